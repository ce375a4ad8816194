"""How near `hybrid` comes to the best known cost of generated books: `python book_search.py [PART ...]`.

The parts are factories, restated, shapes and operators. With `--against COMMIT`, that commit's default search takes
turns with this one. A book's best known cost is the least that any run has found, long ones included. Two books are
measured at a time, each on one core. Run it with nothing else running.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import book_sets
import numpy as np
from against_release import ROOT, unpack

import spinplan
from spinplan.search.iterated.parameters import DEFAULT_OPERATORS, OPERATORS

SEED = 800
WORKER = """
import json, sys, spinplan
for line in sys.stdin:
    path, options = json.loads(line)
    result = spinplan.solve(path, **options)
    print(result.objective if result.feasible and not result.firm_late_h else "inf", flush=True)
"""


def costs(plant, runs, sources):
    """Gives the cost (sources, runs) of each run, which is a dictionary of options. The sources take turns."""
    with tempfile.TemporaryDirectory() as folder:
        spinplan.write(plant, path := f"{folder}/book.json")
        workers = [worker(source) for source in sources.values()]
        found = [[solve(own, path, options) for own in workers] for options in [{"max_iterations": 1}, *runs]]
        for own in workers:
            own.communicate()
    return np.array(found[1:]).T


def worker(source):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"} | ({} if source == ROOT else {"PYTHONPATH": str(source)})
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-P", "-c", WORKER], env=environment, **pipes)


def solve(process, path, options):
    print(json.dumps([path, options]), file=process.stdin, flush=True)
    return float(process.stdout.readline())


def measured(plants, runs, sources):
    with ThreadPoolExecutor(2) as pool:
        return np.array(list(pool.map(lambda plant: costs(plant, runs, sources), plants)))


def timed(seconds, seeds):
    return [{"time_limit": seconds, "seed": seed} for seed in range(seeds)]


def show(title, rows, columns, percent):
    print(f"{title}\n{'':46}", *(f"{name:>10}" for name in columns))
    summary = [("mean", percent.mean(axis=0)), ("worst", percent.max(axis=0))]
    for name, values in [*zip(rows, percent, strict=True), *summary]:
        print(f"  {name:<44}", *(f"{value:z10.2f}" for value in values), flush=True)


def above_the_best(books, seconds, long_seconds, sources):
    found = measured(books.values(), [*timed(seconds, 3), {"time_limit": long_seconds, "seed": 9}], sources)
    percent = 100 * (found[:, :, :-1].mean(axis=2) / found.min(axis=(1, 2))[:, None] - 1)
    show(f"Percent above the best after {seconds} s, over three seeds", books, sources, percent)


def factories(sources):
    above_the_best(book_sets.factories(SEED), 10, 90, sources)


def shapes(sources):
    above_the_best(book_sets.odd_shapes(SEED), 5, 20, sources)


def restated(sources):
    names, rises = [], []
    for name, plant in book_sets.to_restate(SEED).items():
        others = book_sets.restated(plant)
        plain, *found = measured([plant, *others.values()], timed(4, 3), sources).mean(axis=2)
        names += [f"{name}, {way}" for way in others]
        rises += [100 * (own / plain - 1) for own in found]
    show("Percent by which a restatement raises the cost after 4 s, over three seeds", names, sources, np.array(rises))


def operators(_):
    books = dict(list(book_sets.factories(SEED).items())[:4]) | book_sets.odd_shapes(SEED)
    books |= book_sets.without_campaigns(SEED)
    usual = set(DEFAULT_OPERATORS)
    changes = {("-" if name in usual else "+") + name: usual ^ {name} for name in OPERATORS}
    choices = [sorted(chosen) for chosen in (usual, *changes.values())]
    runs = [options | {"operators": chosen} for chosen in choices for options in timed(1, 5)]
    found = measured(books.values(), runs, {"here": ROOT}).reshape(len(books), len(choices), -1).mean(axis=2)
    percent = 100 * (found[:, 1:] / found[:, :1] - 1)
    show(
        "Percent by which the cost after 1 s rises with an operator less or more, over five seeds",
        books,
        changes,
        percent,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--against", metavar="COMMIT")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as other:
        compared = {"here": ROOT}
        if arguments.against:
            unpack(arguments.against, Path(other))
            compared[arguments.against] = Path(other)
        for part in factories, restated, shapes, operators:
            if part.__name__ in arguments.parts or not arguments.parts:
                part(compared)
