"""A user's program that uses every public name and argument of release c8dfe83. It must never need an edit."""

import json
import pickle
from pathlib import Path

import numba
import numpy as np

import spinplan
from spinplan import InputError, Plant, Result, evaluate, read, solve, write
from spinplan.experiments import generate, read_study, run_studies
from spinplan.kernels import (
    Problem,
    Tour,
    apply_block,
    apply_insert,
    apply_reverse,
    apply_swap,
    best_block,
    best_swap,
    block_delta,
    insert_delta,
    make_problem,
    make_tour,
    reverse_delta,
    swap_delta,
)

assert isinstance(spinplan.__version__, str)

# Plants.
plant = read("polyamide", shipping="period-end", holding_rate=0.2, max_cycle_h=4000, first_product="A")
built = Plant(
    name="two",
    currency="EUR",
    shipping="continuous",
    stages=["spinning"],
    products=["A", "B"],
    demand_t=[200, 150],
    price_per_t=[2300, 4600],
    raw_price_per_t=[1400, 1900],
    raw_usage=[1.01, 1.02],
    holding_per_t_h=[0.05, 0.1],
    max_rate_t_h=[[0.72], [0.68]],
    min_rate_t_h=[[0.72], [0.6]],
    changeover_cost=[[0, 1000], [870, 0]],
    changeover_time_h=[[[0, 5], [4, 0]]],
    max_cycle_h=None,
    changeover_budget=2000,
    first_product="B",
)
for name in ("two.json", "two.xlsx", "two-tables"):
    write(plant=built, path=name)
    assert read(source=Path(name)) == built == pickle.loads(pickle.dumps(built))
assert json.loads(Path("two.json").read_text())["format"] == 1
assert built.replace(name="other").demand_t.tolist() == [200, 150]
try:
    built.replace(demand_t=[-1, 1])
except InputError as error:
    assert isinstance(error, ValueError)
else:
    raise AssertionError("a negative demand was taken")

# Results.
for algorithm in ("auto", "exact", "greedy", "its-vds", "ts", "ts-vds", "ts-ff"):
    best = solve(
        plant=plant,
        algorithm=algorithm,
        seed=1,
        threads=2,
        start=list("AFBGEDCH"),
        tenure="0.5n",
        neighbourhoods=["insert", "swap", "block"],
        aspiration=False,
        chain_depth=4,
        max_iterations=30,
        max_stall=20,
        max_evaluations=10**6,
        time_limit=600,
        target_profit=1e9,
    )
    assert isinstance(best, Result) and best.sequence[0] == "A" and best.seed == 1
    assert best.trace.dtype.names == ("iteration", "evaluations", "seconds", "profit", "best_profit")
best, today = solve("polyamide"), evaluate(plant="polyamide", sequence=list("AFBGEDCH"))
assert (best.status, best.algorithm, best.stopped_by, best.gap, best.violations) == ("optimal", "exact", "proof", 0, ())
assert (round(best.profit, 2), round(best.bound, 2), round(today.profit, 2)) == (38269481.6, 38269481.6, 38081292.62)
assert abs(best.revenue - best.raw_material_cost - best.changeover_cost - best.holding_cost - best.profit) < 1e-6
assert min(best.cycle_time_h, best.iterations, best.evaluations, best.seconds) >= 0
run = today.runs[0]
assert (run.product, run.stage, run.start_h, run.rate_t_h) == ("A", "spinning", 0, 0.72) and run.end_h > 0

# Kernels, from Python and from compiled code.
made = generate(kind="families", products=12, stages=1, shipping="period-end", seed=2, holding_rate=0.3)
problem = make_problem(plant=made)
tour = make_tour(problem=problem, order=np.arange(12))
assert isinstance(problem, Problem) and isinstance(tour, Tour)
assert (problem.size, problem.first_free) == (12, 0) and tour.sums.cost < problem.ceiling
for delta, apply, arguments in (
    (insert_delta, apply_insert, {"start": 1, "to": 7}),
    (block_delta, apply_block, {"start": 2, "length": 3, "to": 6}),
    (swap_delta, apply_swap, {"i": 0, "j": 9}),
    (reverse_delta, apply_reverse, {"start": 3, "length": 5}),
):
    expected = tour.sums.cost + delta(problem=problem, tour=tour, **arguments)
    apply(problem=problem, tour=tour, **arguments)
    scored = evaluate(made, [made.products[i] for i in tour.order])
    assert np.allclose([tour.sums.cost, scored.changeover_cost + scored.holding_cost], expected, rtol=1e-12)
change, start, to = best_block(problem=problem, tour=tour, length=2)
assert np.isclose(change, block_delta(problem, tour, start, 2, to))
change, i, j = best_swap(problem=problem, tour=tour)
assert np.isclose(change, swap_delta(problem, tour, i, j))


@numba.njit
def descend(problem, tour, sweeps):
    evaluations = 0
    for _ in range(sweeps):
        for start in range(problem.first_free, problem.size):
            for to in range(problem.first_free, problem.size):
                evaluations += 1
                if insert_delta(problem, tour, start, to) < -1e-6 and tour.sums.cost < problem.ceiling:
                    apply_insert(problem, tour, start, to)
    return evaluations


def descent(plant, seed, shift, max_iterations):
    problem = make_problem(plant)
    tour = make_tour(problem, np.random.default_rng(seed + shift).permutation(problem.size))
    evaluations = descend(problem, tour, max_iterations)
    return tour.order, evaluations


# Studies.
Path("mine.toml").write_text(
    '[[instances]]\ngenerator = "uniform"\nseeds = 2\n[[algorithms]]\nalgorithm = "ts"\n[budget]\nmax_iterations = 5\n'
)
study, seen = read_study(source="mine.toml").with_search(label="descent", function=descent, shift=[0, 1]), []
(tally,) = run_studies(studies=[study], out="out", workers=0, scheduler=None, progress=lambda *done: seen.append(done))
assert (tally.study, tally.runs, tally.reused, tally.failures, seen[-1]) == ("mine", 6, 0, [], ("mine", 6, 6))
assert Path("out/README.md").exists() and Path("out/mine/runs.csv").exists()
