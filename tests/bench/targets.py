"""Measurements of the whole program, for docs/performance.md. Name some on the command line, or none for all.

Run it on Linux, with nothing else running.
"""

import itertools
import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import spinplan
from spinplan.experiments.benchmarks.catalogue import find_benchmarks
from spinplan.experiments.running.saved_study import load_study
from spinplan.experiments.studies.generators import generate
from spinplan.experiments.studies.order_books import BookShape, with_working_time
from spinplan.search.choosing.options import settings_of
from spinplan.search.solving.run import run

SHIPPING = ("period-end", "continuous")
WORKING_TIME = {"releases": 0.5, "calendar": "two-shifts", "stops": 2}
ALL_DAY = {"from": "06:00", "to": "06:00"}
# A child's peak memory starts from its parent's, so a small process stands in between.
WEIGH = (
    "import resource as r, subprocess as s, sys; s.run(sys.argv[1:]); print(r.getrusage(-1).ru_maxrss, file=sys.stderr)"
)
COPIES = """
from spinplan.search import Part, declare_tabu
from spinplan.search.tabu.attribute.changeover import describe
from spinplan.search.tabu.chain.displaced import extend

tenure = lambda problem, tour, memory, tracker: 7
aspires = lambda problem, tour, memory, tracker: tour.sums.cost + memory.move.delta < tracker.counters.best_cost - 1e-6
penalty = lambda problem, tour, memory, tracker: 0.0
search = declare_tabu(
    "copies",
    "ts-vds",
    a=Part("attribute", describe=describe),
    b=Part("tenure", tenure=tenure),
    c=Part("aspiration", aspires=aspires),
    d=Part("long_term", penalty=penalty),
    e=Part("chain", extend=extend),
)
"""


def command(*arguments, **environment):
    """Seconds, peak MB and output of one run of the command line."""
    began = time.perf_counter()
    line = [sys.executable, "-S", "-c", WEIGH, sys.executable, "-m", "spinplan", *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True, env=os.environ | environment)
    return time.perf_counter() - began, int(done.stderr.split()[-1]) / 1024, done.stdout


def timed_cost(job):
    *plant, search, seconds = job
    algorithm, settings = ("ts-vds-plus", {"chain": "none"}) if search == "no chain" else (search, {})
    return spinplan.solve(generate(*plant), algorithm, time_limit=seconds, **settings).cost


def equal_time(folder):
    """No tuning has seen these seeds. It takes 12 minutes, with two runs at a time."""
    searches = "hybrid", "ts", "ts-vds", "ts-plus", "ts-vds-plus", "no chain", "sa", "ils"
    print("Cost above hybrid in percent, as mean and standard error:", *searches[1:], sep=" | ")
    print("The last two columns are what ts-vds-plus saves against ts-plus, and against itself without its chain.")
    rows = {}
    for n, shipping in itertools.product((100, 500), SHIPPING):
        shapes = list(itertools.product(("perturbed", "families", "uniform"), (1, 3))) * 2
        rows[shipping, n, 1] = [(kind, n, stages, shipping, seed) for seed, (kind, stages) in enumerate(shapes, 3000)]
    for kind, n in (("orders", 100), ("factory", 100), ("factory", 400)):
        rows[kind, n, 2] = [(kind, n, 1, None, seed) for seed in range(3000, 3020)]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for (name, n, seconds), plants in rows.items():
            jobs = [(*plant, search, seconds) for plant in plants for search in searches]
            costs = dict(zip(searches, np.reshape(list(pool.map(timed_cost, jobs)), (len(plants), -1)).T, strict=True))
            gaps = [100 * (costs[search] / costs["hybrid"] - 1) for search in searches[1:]]
            gaps += [100 * (1 - costs["ts-vds-plus"] / costs[other]) for other in ("ts-plus", "no chain")]
            cells = (f"{gap.mean():z.3f} ± {gap.std(ddof=1) / len(gap) ** 0.5:.3f}" for gap in gaps)
            print(f"  {name}, {n}, {seconds} s:", *cells, sep=" | ", flush=True)


def own_parts(folder):
    """The first search has the manual's part. The second has own copies of the parts of ts-vds, and a penalty of 0."""
    print("Time for each evaluation with own parts, over that without: median of nine pairs of runs")
    manual = (Path(__file__).parents[2] / "docs/own-parts.md").read_text()
    (folder / "busy.py").write_text(manual.partition("```python")[2].partition("```")[0])
    (folder / "copies.py").write_text(COPIES)
    for plant in (generate("uniform", 20), generate("uniform", 100), generate("uniform", 500), generate("orders", 100)):
        figures = []
        for file, base in (("busy.py", "ts"), ("copies.py", "ts-vds")):
            pairs = [
                [spinplan.solve(plant, search, max_evaluations=10**7) for search in (str(folder / file), base)]
                for _ in range(9)
            ]
            ratios = [own.seconds / own.evaluations / (usual.seconds / usual.evaluations) for own, usual in pairs]
            figures.append(f"{file} {statistics.median(ratios):.2f}")
        print(f"  {plant.name}:", *figures)


def pace(algorithm, shipping, count=1):
    """Any limit on iterations keeps hybrid from spending time on its bound."""
    result = spinplan.solve(
        generate("families", 100, 1, shipping), algorithm, threads=count, time_limit=0.5, max_iterations=10**12
    )
    return result.evaluations / result.seconds


def tabu(folder):
    print("Cost of ts above hybrid at 5 million evaluations, in percent: mean (median) at 1, 5 and 25 million")
    shapes = {
        "default": [{}] * 24,
        "mixed": [
            {"lines": lines, "tightness": tightness, "changeover_weight": weight}
            for lines, tightness, weight in itertools.product((1, 2, 3), (0.2, 0.6), (0.1, 0.5))
        ]
        * 2,
    }
    for name, own in shapes.items():
        books = [generate("orders", n, seed=seed, **shape) for n in (25, 50) for seed, shape in enumerate(own, 1000)]
        best = np.array([spinplan.solve(book, "hybrid", max_evaluations=5_000_000).cost for book in books])
        for tenure in (7, "reactive"):
            traces = [spinplan.solve(book, "ts", tenure=tenure, max_evaluations=25_000_000).trace for book in books]
            profits = [
                [one["best_profit"][one["evaluations"] <= most].max() for one in traces] for most in (1e6, 5e6, 25e6)
            ]
            gaps = 100 * (([book.margin for book in books] - np.array(profits)) / best - 1)
            by_size = gaps[1].reshape(2, -1).mean(axis=1)
            figures = (f"{row.mean():.1f} ({np.median(row):.1f})" for row in gaps)
            print(
                f"  {name:<8} {tenure:<9}",
                *figures,
                f"at 5 million, 25 orders {by_size[0]:.1f} and 50 {by_size[1]:.1f}",
            )


def threads(folder):
    """Two processes share nothing, and so show what the machine allows at that moment."""
    print("Evaluations a second over those of one thread: median (range) of 15 rounds")
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        for case in (("hybrid", "period-end"), ("hybrid", "continuous"), ("ts", "period-end")):
            ratios = {"two threads": [], "two processes": []}
            for _ in range(15):
                one = pace(*case)
                ratios["two threads"].append(pace(*case, 2) / one)
                ratios["two processes"].append(sum(processes.map(pace, *zip(case, case, strict=True))) / one)
            for way, found in ratios.items():
                spread = f"{min(found):.2f} to {max(found):.2f}"
                print(f"  {' '.join(case)}, {way}: {statistics.median(found):.2f} ({spread})")


def size(folder):
    print("Three stages, from JSON: search s under --time-limit 1, default search s, whole process s, peak MB, gap")
    for shipping, n in itertools.product(SHIPPING, (100, 200, 500, 1000)):
        spinplan.write(plant := generate("families", n, 3, shipping), folder / "p.json")
        spinplan.solve(plant, max_iterations=1)
        limited = json.loads(command("solve", folder / "p.json", "--time-limit", 1, "--json")[2])
        seconds, memory, output = command("solve", folder / "p.json", "--json")
        default = json.loads(output)
        print(
            f"  {shipping:<11} {n:>4}: {limited['seconds']:.3f} {default['seconds']:.1f} "
            f"{seconds:.1f} {memory:.0f} {default['gap']:.1%}"
        )


def order_books(folder):
    print("20 lines, 3 stages, no options: status, search s, whole process s, peak MB, cost below greedy, gap")
    for kind, n in itertools.product(("orders", "factory"), (500, 5000)):
        spinplan.write(plant := generate(kind, n, 3, lines=20), folder / "p.json")
        spinplan.solve(plant, max_iterations=1)
        seconds, memory, output = command("solve", folder / "p.json", "--json")
        found = json.loads(output)
        saved = 1 - (plant.margin - found["profit"]) / spinplan.solve(plant, "greedy").cost
        effort = f"{found['seconds']:.2f} {seconds:.1f} {memory:.0f}"
        print(f"  {kind}, {n:>4}: {found['status']} {effort} {saved:.0%} {found['gap']:.0%}")


def long_runs(folder):
    """It takes 12 minutes on two cores, and runs only if it is named."""
    print("factory books with shifts and releases: % by which 10 s end above 300 s, for five seeds")
    data = os.environ.get("SPINPLAN_DATA")
    found = find_benchmarks(data and Path(data), ["factory"])
    chosen = [benchmark for benchmark in found if benchmark.known.instance in ("factory-300", "factory-1000")]
    for plant in (benchmark.plant() for benchmark in chosen):
        plant = with_working_time(np.random.default_rng(0), plant, BookShape(**WORKING_TIME), plant.book.due_h.max())
        books = [plant.replace(timing=timing) for timing in ("early", "just-in-time")]
        spinplan.solve(plant, max_iterations=1)
        with ThreadPoolExecutor(2) as pool:
            for book, (best, *costs) in zip(books, pool.map(long_and_short, books), strict=True):
                print(f"  {plant.name}, {book.timing}, {best:.0f}:", *(f"{100 * (c / best - 1):.1f}" for c in costs))


def long_and_short(plant):
    return [spinplan.solve(plant, time_limit=10 if seed else 300, seed=seed).cost for seed in range(6)]


def working_time(folder):
    print("100 orders on 3 lines, default stop: search s, nanoseconds an evaluation")
    plain = generate("orders", 100, lines=3)
    shifts = generate("orders", 100, lines=3, **WORKING_TIME)
    books = {"plain": plain, "shifts": shifts, "just in time too": shifts.replace(timing="just-in-time")}
    for name, book in books.items():
        found = spinplan.solve(book, "hybrid", max_evaluations=5_000_000)
        print(f"  {name}: {spinplan.solve(book).seconds:.1f} {1e9 * found.seconds / found.evaluations:.0f}")
    print("exact with shifts, just in time, 3 lines and 3 stages: the longest of five seeds, s")
    for n in (8, 9):
        books = [generate("orders", n, 3, seed=seed, lines=3, **WORKING_TIME) for seed in range(5)]
        times = [spinplan.solve(book.replace(timing="just-in-time"), "exact").seconds for book in books]
        print(f"  {n} orders: {max(times):.2f}")


def ties(folder):
    print("factory-100, due 150 h later, no holding costs: changeover hours for five seeds")
    priced = find_benchmarks(None, ["factory"])[0].plant()
    later = [replace(order, due_h=order.due_h + 150) for order in priced.orders]
    priced = priced.replace(orders=later, holding_per_t_h=np.zeros_like(priced.holding_per_t_h))
    free = priced.replace(changeover_cost=np.zeros_like(priced.changeover_cost))
    for name, book in (("with changeover costs", priced), ("without", free)):
        print(f"  {name}:", *(f"{spinplan.solve(book, seed=seed).changeover_time_h:.1f}" for seed in range(5)))


def factory(folder):
    """The larger books are measured if SPINPLAN_DATA names a folder that holds them."""
    print("factory books without options, five seeds: % above the best known value, and seconds")
    data = os.environ.get("SPINPLAN_DATA")
    for benchmark in find_benchmarks(data and Path(data), ["factory"]):
        results = [spinplan.solve(benchmark.plant(), seed=seed) for seed in range(5)]
        above = [100 * (result.objective / benchmark.known.cost - 1) for result in results]
        seconds = [result.seconds for result in results]
        print(f"  {benchmark.known.instance}: {min(above):.2f} to {max(above):.2f}; {np.mean(seconds):.1f}")


def planted_plans(folder):
    sys.path.append(str(Path(__file__).parents[1] / "support"))
    from books import planted

    print("books in which a plan was planted, without options: of two, how many get a feasible and punctual one")
    rules = (("dark", None), ("steps", None), ("none", 20), ("random", 100), ("dark", 100))
    for (rule, slack_h), (count, lines) in itertools.product(rules, ((60, 3), (200, 4))):
        results = [spinplan.solve(planted(count, lines, rule, seed, slack_h)) for seed in (10, 11)]
        matched = sum(result.feasible and not result.firm_late_h for result in results)
        longest = max(result.seconds for result in results)
        print(f"  {rule}, slack {slack_h}, {count} orders: {matched}, in up to {longest:.0f} s")


def with_attributes(n, seed):
    """A changeover's cost and time are sums over three attributes of eight values each."""
    plant, random = generate("uniform", n, 1, "continuous", seed), np.random.default_rng(seed)
    values, steps = random.integers(8, size=(3, n)), random.uniform(0.2, 1, (3, 8, 8)) * (1 - np.eye(8))
    total = 0.1 + sum(step[np.ix_(own, own)] for own, step in zip(values, steps, strict=True))
    return plant.replace(changeover_cost=(5000 * total).round(), changeover_time_h=(3 * total).round(1)[None])


def gaps(folder):
    """The public sets are measured if SPINPLAN_DATA names their folder."""
    data = os.environ.get("SPINPLAN_DATA")
    public = [(one.known, one.plant()) for one in find_benchmarks(Path(data))] if data else []

    def of_set(name, least, most):
        return [plant for known, plant in public if known.set == name and least <= len(plant.products) <= most]

    sizes = list(itertools.product((100, 200, 300), (0, 1)))
    later = [plant for known, plant in public if known.set == "tardiness" and int(known.instance.split("_")[-1]) > 40]
    cases = {
        ("atsp", None): of_set("atsp", 20, 300),
        ("tsp", None): of_set("tsp", 20, 300),
        ("families, continuous", None): [generate("families", n, 1, "continuous", seed) for n, seed in sizes],
        ("the same, 3 stages", None): [generate("families", n, 3, "continuous", seed) for n, seed in sizes],
        ("attributes, continuous", None): [with_attributes(n, seed) for n, seed in sizes],
        ("families, period-end, 100", 5): [
            generate("families", 100, 1 + seed // 2 * 2, seed=seed) for seed in range(4)
        ],
        ("latency, about 100", 5): of_set("latency", 95, 110),
        ("tardiness 41 to 120", 5): later,
    }
    print("Gap to the bound: plants, mean, largest, proven; without a time limit, the most seconds that the bound adds")
    for (name, limit), plants in ((key, plants) for key, plants in cases.items() if plants):
        spinplan.solve(plants[0], time_limit=limit)
        results = [spinplan.solve(plant, time_limit=limit) for plant in plants]
        found, quick = [result.gap for result in results], replace(settings_of(), tightens=False)
        added = [result.seconds - run(result.plant, quick).seconds for result in results if not limit]
        print(
            f"  {name}: {len(found)} {np.mean(found):.2%} {max(found):.2%} {found.count(0)}",
            f"{max(added):.1f}" if added else "",
        )


def start_up(folder):
    print("Whole process, s: median (least) of nine")
    spinplan.solve("polyamide")
    for arguments in (["--help"], ["solve", "polyamide"]):
        times = [command(*arguments)[0] for _ in range(9)]
        print(f"  {' '.join(arguments)}: {statistics.median(times):.2f} ({min(times):.2f})")
    print("First run with an empty cache: whole process s, of which search")
    spinplan.write(generate("orders", 40), folder / "book.json")
    spinplan.write(generate("orders", 40, **WORKING_TIME), folder / "book-with-shifts.json")
    runs = [
        ("polyamide", "auto"),
        ("polyamide", "hybrid"),
        (Path(__file__).parents[1] / "cases/three-stages-continuous.json", "hybrid"),
        ("polyamide", "ts-vds"),
        ("polyamide", "ts-ff"),
        ("polyamide", "ts-vds-plus"),
        ("polyamide-two-lines", "auto"),
        ("polyamide-two-lines", "hybrid"),
        ("polyamide-two-lines", "ts-vds"),
        (folder / "book.json", "auto"),
        (folder / "book-with-shifts.json", "auto"),
    ]
    for number, (plant, algorithm) in enumerate(runs):
        cache = str(folder / str(number))
        seconds, _, output = command("solve", plant, "--algorithm", algorithm, "--json", NUMBA_CACHE_DIR=cache)
        print(f"  {Path(plant).stem} {algorithm}: {seconds:.1f} {json.loads(output)['seconds']:.1f}")


def interrupt(folder):
    print("From Ctrl-C to the end of the process, s")
    for n, algorithm in ((1000, "hybrid"), (1000, "ts"), (60, "exact")):
        spinplan.write(plant := generate("families", n, 3), folder / "p.json")
        spinplan.solve(plant, algorithm, time_limit=0.1)
        line = [
            sys.executable,
            "-m",
            "spinplan",
            "solve",
            folder / "p.json",
            "--algorithm",
            algorithm,
            "--time-limit",
            "99",
        ]
        with subprocess.Popen(
            line, stdout=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        ) as process:
            time.sleep(6)
            process.send_signal(signal.SIGINT)
            began, printed = time.perf_counter(), b"Sequence" in process.stdout.read()
        print(f"  {algorithm}, {n} products: {time.perf_counter() - began:.2f}", "" if printed else "(nothing printed)")


def exact(folder):
    print("exact on period-end plants, s")
    spinplan.solve("polyamide")
    for n in (16, 18, 20):
        print(f"  {n} products: {spinplan.solve(generate('families', n), 'exact').seconds:.2f}")


def reading(folder):
    print("Reading a 3-stage workbook: s (median of three), microseconds a cell")
    for n in (50, 100, 200, 400):
        spinplan.write(generate("uniform", n, 3), folder / "p.xlsx")
        times = []
        for _ in range(3):
            began = time.perf_counter()
            spinplan.read(folder / "p.xlsx")
            times.append(time.perf_counter() - began)
        print(f"  {n:>4} products: {statistics.median(times):.2f} {1e6 * statistics.median(times) / (4 * n * n):.1f}")


def replanning(folder):
    """The books are generated, and played no part in setting the work of a revision."""
    print("1,000 orders and one rush order, with 8 h frozen: s (median of three), orders moved, cost in % of before")
    for seed, stages in ((11, 1), (12, 1), (13, 3)):
        plant = generate("factory", 1000, stages, seed=seed)
        before = spinplan.solve(plant)
        today = plant.replace(orders=[*plant.orders, replace(plant.orders[seed], name="rush", due_h=100)])
        afresh = spinplan.solve(today)
        homes = {name: line for line, names in before.lines.items() for name in names}
        moved = sum(homes.get(name, line) != line for line, names in afresh.lines.items() for name in names)
        print(f"  seed {seed}, afresh: {afresh.seconds:.1f} {moved} {100 * afresh.cost / before.cost:.1f}")
        saving = "--out", folder / "new.xlsx"
        for kind, options in (("json", ()), ("json", ("--move-cost", 500)), ("xlsx", ()), ("xlsx", saving)):
            spinplan.save(before, folder / f"plan.{kind}")
            spinplan.write(today, folder / f"book.{kind}")
            line = "solve", folder / f"book.{kind}", "--previous", folder / f"plan.{kind}", "--freeze", 8, "--json"
            runs = [command(*line, *options) for _ in range(3)]
            answer = json.loads(runs[0][2])
            cost = 100 * (today.margin - answer["profit"]) / before.cost
            seconds = statistics.median(run[0] for run in runs)
            print(
                f"  seed {seed}, {kind}", *options[:1], f": {seconds:.2f} {len(answer['changes']['moved'])} {cost:.1f}"
            )


def promises(folder):
    """The books played no part in setting the work of a promise."""
    print("A promise on 200 orders, with 24 h frozen, from workbooks: s (median of three) for each of three books")
    week = {"start_date": date(2027, 1, 4), "shifts": [{"days": ["Mon", "Tue", "Wed", "Thu", "Fri"], **ALL_DAY}]}
    shapes = {"plain": (1, {}), "3 stages, shifts, just in time": (3, week | {"timing": "just-in-time"})}
    for name, (stages, changes) in shapes.items():
        seconds = []
        for seed in (21, 22, 23):
            plant = generate("factory", 200, stages, seed=seed).replace(**changes)
            spinplan.write(plant, folder / "book.xlsx")
            spinplan.save(spinplan.solve(plant, time_limit=2), folder / "plan.xlsx")
            asking = "--product", plant.orders[seed].product, "--quantity", 6, "--freeze", 24, "--json"
            runs = [
                command("promise", folder / "book.xlsx", "--previous", folder / "plan.xlsx", *asking) for _ in "123"
            ]
            assert json.loads(runs[0][2])["offers"]
            seconds.append(statistics.median(run[0] for run in runs))
        print(f"  {name}:", *(f"{one:.2f}" for one in seconds))


def nylon_unseen(folder):
    """These seeds played no part in tuning."""
    print("Generated books: % above 120 s of `sa`, for the default search in 10 s with each of three seeds")
    for n, seed in itertools.product((100, 250, 500), (101, 102)):
        plant = generate("nylon", n, seed=seed)
        annealed = spinplan.solve(plant, "sa", time_limit=120).cost
        costs = [spinplan.solve(plant, time_limit=10, seed=seed).cost for seed in range(3)]
        print(f"  {plant.name}:", *(f"{100 * (cost / annealed - 1):.1f}" for cost in costs), flush=True)


def nylon_sizes(folder):
    print("5,000 orders on 50 lines with packs and a crew, no options: whole s and peak MB, twice")
    spinplan.write(generate("nylon", 5000, seed=31), folder / "large.json")
    for _ in range(2):
        seconds, memory, output = command("solve", folder / "large.json", "--json")
        print(f"  {json.loads(output)['status']} {seconds:.1f} {memory:.0f}")
    print("500 orders and a rush order, with 8 h frozen: s (median of three) for a revision, and for a promise")
    for seed in (31, 32, 33):
        plant = generate("nylon", 500, seed=seed)
        spinplan.save(spinplan.solve(plant), folder / "plan.json")
        today = plant.replace(orders=[*plant.orders, replace(plant.orders[seed], name="rush", due_h=100)])
        spinplan.write(today, folder / "book.json")
        given = folder / "book.json", "--previous", folder / "plan.json", "--freeze", 8, "--json"
        lines = ("solve", *given), ("promise", *given, "--product", plant.orders[seed].product, "--quantity", 6)
        print(f"  seed {seed}:", *(f"{statistics.median(command(*line)[0] for _ in '123'):.2f}" for line in lines))


def nylon_peer(folder):
    """This needs the Python of `make peers`, and is run only by name."""
    from spinplan.experiments.peers.answers import score
    from spinplan.experiments.peers.job_shop import job_shop

    print("Without wear, minimums and the crew, 10 s each: PyJobShop's cost and ours; then PyJobShop's with them")
    books = [generate("nylon", n, seed=101) for n in (15, 30, 60)] + [find_benchmarks(None, ["nylon"])[0].plant()]
    for plant in books:
        plain = plant.replace(pack_life_h=None, min_campaign_t=None, crew=None)
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            answer = process.submit(job_shop, plain, 10).result()
        ours = [spinplan.solve(one, time_limit=10).cost for one in (plain, plant)]
        figures = score(plain, answer), ours[0], score(plant, answer), ours[1]
        print(f"  {plant.name}:", *(f"{cost:,.0f}" for cost in figures), flush=True)


def calendars(folder):
    print("2 orders on 50 lines with 96 shifts: whole s and peak MB, with an empty cache and then three times")
    for _ in range(4):
        plant = Path(__file__).parents[1] / "week-cases/many-shifts.json"
        seconds, memory, output = command("solve", plant, "--json", NUMBA_CACHE_DIR=str(folder))
        print(f"  {json.loads(output)['status']} {seconds:.2f} {memory:.0f}")


def runner(folder):
    print(
        "Tiny traced runs on two workers: whole s, ms a run beyond the searches' own (wall, and of both cores), peak MB"
    )
    spinplan.solve("polyamide", "ts")
    for runs in (10_000, 100_000):
        study = f'seeds = {runs // 10}\n[[instances]]\ngenerator = "uniform"\nseeds = 10\n'
        (folder / "tiny.toml").write_text(
            study + '[[algorithms]]\nalgorithm = "ts"\n[budget]\nmax_iterations = 5\ntraces = true\n'
        )
        seconds, memory, _ = command("experiments", folder / "tiny.toml", "--out", folder / str(runs), "--workers", 2)
        searching = sum(row.seconds for row in load_study(folder / str(runs) / "tiny").rows)
        overhead = 1000 * (seconds - searching / 2) / runs
        print(f"  {runs:,} runs: {seconds:.0f} {overhead:.2f} {2 * overhead:.2f} {memory:.0f}")


if __name__ == "__main__":
    searches = equal_time, own_parts, tabu, threads, size, order_books, working_time, ties, factory, planted_plans, gaps
    others = start_up, interrupt, exact, reading, replanning, promises, nylon_sizes, calendars, runner
    by_name = long_runs, nylon_unseen, nylon_peer
    for measure in (*searches, *others, *by_name):
        if measure.__name__ in sys.argv[1:] or (not sys.argv[1:] and measure not in by_name):
            with tempfile.TemporaryDirectory() as scratch:
                measure(Path(scratch))
            sys.stdout.flush()
