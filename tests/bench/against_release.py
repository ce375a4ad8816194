"""The time of a search here, over its time in an earlier commit: `python against_release.py COMMIT [WORDS]`.

Both run in processes of their own, in turns, and the ratio is the median over those rounds. Only the cases whose names
hold all the WORDS are run. With the word `compiling`, first solves with an empty cache are timed instead.
Run it with nothing else running.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
ROUNDS = 11
PLANTS = {
    "book, 50 orders": {"kind": "orders", "products": 50},
    "book, 60 orders, 1 line": {"kind": "orders", "products": 60, "lines": 1},
    "book, 300 orders, 5 lines": {"kind": "orders", "products": 300, "lines": 5},
    "book, 1,000 orders, 5 lines": {"kind": "orders", "products": 1000, "lines": 5},
    "book, 100 orders, 3 stages": {"kind": "orders", "products": 100, "stages": 3, "lines": 3},
    "book, 100 orders, shifts": {"kind": "orders", "products": 100, "lines": 3, "calendar": "two-shifts", "stops": 2},
    "cycle, period-end": {"kind": "families", "products": 100},
    "cycle, continuous, 3 stages": {"kind": "families", "products": 100, "stages": 3, "shipping": "continuous"},
}
SEARCHES = {"its-vds": 4_000_000, "ts": 10_000_000, "ts-vds": 10_000_000, "examples/annealing.py": 200_000}
WORKER = """
import json, os, sys, spinplan
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])  # the cores' speeds swing apart
from spinplan.experiments import generate
for line in sys.stdin:
    plant, search, evaluations = json.loads(line)
    result = spinplan.solve(generate(**plant), search, max_evaluations=evaluations)
    print(result.seconds / max(result.evaluations, 1), flush=True)
"""


def unpack(commit, folder):
    """Laid out as the installed package is."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    for layer in ("plant", "kernels", "search", "experiments"):
        shutil.move(folder / layer, folder / "spinplan")


def worker(folder, **environment):
    environment["OPENBLAS_NUM_THREADS"] = "1"
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": os.environ | environment}
    return subprocess.Popen([sys.executable, "-P", "-c", WORKER], cwd=folder, **options)


def nanoseconds(process, case):
    print(json.dumps(case), file=process.stdin, flush=True)
    return 1e9 * float(process.stdout.readline())


def compiling(folder):
    print("Seconds of a first solve with an empty cache: then, now, and their ratio")
    for name in ("book, 50 orders", "book, 100 orders, shifts"):
        seconds = []
        for place in (folder, ROOT) * 6:
            with (
                tempfile.TemporaryDirectory() as cache,
                worker(place, PYTHONPATH=folder if place == folder else "", NUMBA_CACHE_DIR=cache) as one,
            ):
                nanoseconds(one, (PLANTS["cycle, period-end"], "greedy", 1))  # imports what both have in common
                began = time.perf_counter()
                nanoseconds(one, (PLANTS[name], "hybrid", 1000))
                seconds.append(time.perf_counter() - began)
        then, now = seconds[2::2], seconds[3::2]  # the first round also compiles the Python source
        ratio = statistics.median(after / before for before, after in zip(then, now, strict=True))
        print(f"  {name:<30}{statistics.median(then):7.1f}{statistics.median(now):7.1f}{ratio:7.3f}", flush=True)


def main(commit, *words):
    with tempfile.TemporaryDirectory() as folder:
        unpack(commit, Path(folder))
        if words == ("compiling",):
            compiling(folder)
            return
        with worker(folder, PYTHONPATH=folder) as old, worker(ROOT) as new:
            print(f"Nanoseconds for an evaluation: at {commit}, here, and their ratio")
            for name, plant in PLANTS.items():
                for search, evaluations in SEARCHES.items():
                    is_comparable = search != "its-vds" or plant["kind"] != "orders"  # there it counts other moves
                    if is_comparable and all(word in f"{name} {search}" for word in words):
                        case = plant, search, evaluations * (4 if plant["kind"] == "families" else 1)
                        rounds = [(nanoseconds(old, case), nanoseconds(new, case)) for _ in range(ROUNDS)]
                        then, now = map(statistics.median, zip(*rounds, strict=True))
                        ratio = statistics.median(after / before for before, after in rounds)
                        print(f"  {name:<30}{search:<24}{then:7.1f}{now:7.1f}{ratio:6.2f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
