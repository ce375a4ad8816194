"""Time a move: one delta at a time, in whole scans, and by evaluating the order afresh.

Each loop is compiled and repeats, so that the call from Python does not count.
"""

import platform
import re

import numba
import numpy as np
import pytest

from spinplan import evaluate as evaluate_order
from spinplan import kernels, solve
from spinplan.experiments.studies.generators import generate
from spinplan.kernels.cycle import scans
from spinplan.kernels.interface import full_cost


def with_limits(n):
    """Both limits are a little above what a random order needs, so that many moves break one."""
    plant = generate("uniform", n, 1, "period-end")
    start = evaluate_order(plant, [plant.products[i] for i in np.random.default_rng(0).permutation(n)])
    return plant.replace(max_cycle_h=start.cycle_time_h + 1, changeover_budget=start.changeover_cost + 1000)


PLANTS = {
    "period-end": lambda n: generate("uniform", n, 1, "period-end"),
    "continuous": lambda n: generate("uniform", n, 1, "continuous"),
    "3-stage continuous": lambda n: generate("uniform", n, 3, "continuous"),
    "limits": with_limits,
    "orders, 1 line": lambda n: generate("orders", n, lines=1),
    "orders, 4 lines": lambda n: generate("orders", n, lines=4),
    "orders, 3 stages": lambda n: generate("orders", n, 3, lines=4),
}
BLOCK = 5


@numba.njit
def evaluate(problem, tour, pairs):
    total = 0.0
    for i, j in pairs:
        tour.order[i], tour.order[j] = tour.order[j], tour.order[i]
        total += full_cost(problem, tour.penalty, tour.order)
        tour.order[i], tour.order[j] = tour.order[j], tour.order[i]
    return total


@numba.njit
def deltas(problem, tour, pairs, length):
    total = 0.0
    for k in range(len(pairs)):
        i, j = pairs[k, 0], pairs[k, 1]
        total += kernels.block_delta(problem, tour, i, length, j) if length else kernels.swap_delta(problem, tour, i, j)
    return total


@numba.njit
def scan(problem, tour, length, repeats):
    total = 0.0
    for _ in range(repeats):
        total += kernels.best_block(problem, tour, length)[0] if length else kernels.best_swap(problem, tour)[0]
    return total


@numba.njit(fastmath=True)
def only_load(problem, tour, repeats):
    """Read the rows that an insert scan reads, in its order, and do as little as possible with them."""
    total = 0.0
    for _ in range(repeats):
        for x in tour.order:
            arc, arc_t = problem.arc[x], problem.arc_t[x]
            if problem.positional:
                delay, delay_t = problem.delay[x], problem.delay_t[x]
                for z in range(problem.size):
                    total += arc[z] + arc_t[z] + delay[z] + delay_t[z]
            else:
                for z in range(problem.size):
                    total += arc[z] + arc_t[z]
    return total


MEASURES = [
    "full evaluation",
    "loads alone",
    *(f"{move} {way}" for way in ("delta", "scan") for move in ("insert", "swap", "block")),
    # The speed of some scans depends on how many moves a lower bound rules out.
    "insert good-order scan",
    "swap good-order scan",
]


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("n", [50, 200, 1000])
@pytest.mark.parametrize("plant", PLANTS)
def test_time_a_move(per_move, plant, n, measure):
    if n > 200 and "orders" in plant:
        pytest.skip("takes minutes")
    made, random = PLANTS[plant](n), np.random.default_rng(0)
    problem, order = kernels.make_problem(made), random.permutation(n)
    if "good-order" in measure:
        order = solve(made, "hybrid", max_iterations=300).order
    elif made.orders:
        order = made.book.join(np.array_split(order, len(made.lines)))
    tour, pairs = kernels.make_tour(problem, order), random.integers(bool(made.orders), n - BLOCK, size=(50_000, 2))
    is_plain = not made.orders and not problem.coupled
    key, length = (plant, n, measure), {"insert": 1, "block": BLOCK}.get(measure.split()[0], 0)
    repeats, before = max((2_000_000 if is_plain else 200_000) // n**2, 1), tour.order.copy()
    if measure == "full evaluation":
        per_move(key, 2000, evaluate, problem, tour, pairs[:2000])
    elif measure == "loads alone" and is_plain:
        per_move(key, repeats * n * n, only_load, problem, tour, repeats)
    elif measure.endswith("delta"):
        per_move(key, len(pairs), deltas, problem, tour, pairs, length)
    elif measure.endswith("scan"):
        moves = (n - length + 1) * (n - length) if length else n * (n - 1) // 2
        per_move(key, repeats * moves, scan, problem, tour, length, repeats)
    else:
        pytest.skip("these scans read more than a few rows")
    assert (tour.order == before).all()


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
@pytest.mark.parametrize(
    ("function", "arguments", "instruction"),
    [
        (scans.block_shares, (3, 1), "mulpd"),
        (scans.swap_floors, (3, 0, 0.0), "mulpd"),
        (scans.block_deltas, (3, 1, 0.0, 0.0), r"cmp(?:lt|gt)pd"),
        (scans.swap_deltas, (3, 0, 0.0, 0.0), r"cmp(?:lt|gt)pd"),
    ],
)
def test_the_hot_loops_are_vectorised(function, arguments, instruction):
    problem = kernels.make_problem(generate("uniform", 20))
    compiled = numba.njit(_nrt=False, error_model="numpy")(function)
    compiled(problem, kernels.make_tour(problem, np.arange(20)), *arguments)
    assert re.search(f"{instruction}.*[yz]mm", compiled.inspect_asm(compiled.signatures[0]))
