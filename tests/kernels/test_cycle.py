"""Deltas, moves and scans against two plain evaluations."""

import itertools
import sys

import numba
import numpy as np
import pytest
import twins
from hypothesis import given
from plants import plants, random_plant, some_order

from spinplan import InputError, kernels
from spinplan.kernels.cycle.scans import swap_deltas
from spinplan.kernels.interface import full_cost
from spinplan.plant.cycle import stage_loads
from spinplan.plant.profit import breakdown, violations


class Setting:
    def __init__(self, plant):
        self.plant, self.order, self.n = plant, some_order(plant), len(plant.products)
        self.problem = kernels.make_problem(plant)
        self.tour = kernels.make_tour(self.problem, self.order)
        self.before = self.cost(self.order)

    def cost(self, order):
        return twins.cost(self.plant, self.problem, self.tour.penalty, order)

    def change(self, order):
        after = self.cost(order)
        rounding = 1e-12 * (after + self.before) + 1e-14 * self.problem.ceiling * self.n
        if np.isinf(self.plant.changeover_cost).any():  # sums that hold a forbidden changeover round more
            rounding *= 1 + self.tour.penalty.per_cost
        return pytest.approx(after - self.before, abs=rounding, rel=0)

    def blocks(self):
        for length in range(1, self.n + 1):
            for start in range(self.n - length + 1):
                yield start, length


def check_every_delta(plant):
    s = Setting(plant)
    for start, length in s.blocks():
        assert kernels.reverse_delta(s.problem, s.tour, start, length) == s.change(
            twins.reversed_block(s.order, start, length)
        )
        for to in range(s.n - length + 1):
            expected = s.change(twins.moved_block(s.order, start, length, to))
            assert kernels.block_delta(s.problem, s.tour, start, length, to) == expected
            assert length > 1 or kernels.insert_delta(s.problem, s.tour, start, to) == expected
    for i, j in itertools.product(range(s.n), repeat=2):
        assert kernels.swap_delta(s.problem, s.tour, i, j) == s.change(twins.swapped(s.order, i, j))


@given(plants())
def test_every_delta_is_the_difference_of_two_evaluations(plant):
    check_every_delta(plant)


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("shipping", ["period-end", "continuous"])
@pytest.mark.parametrize(("stages", "limits"), [(1, ()), (3, ()), (2, ("budget", "cycle"))])
def test_deltas_of_the_smallest_plants(n, shipping, stages, limits):
    check_every_delta(random_plant(n, n, stages, shipping, limits))


def test_deltas_hold_when_the_bottleneck_moves():
    plant = random_plant(5, 7, 3, "continuous")
    order = some_order(plant)
    neighbours = (twins.swapped(order, i, j) for i, j in itertools.combinations(range(7), 2))
    assert {stage_loads(plant, np.array(new)).argmax() for new in neighbours} == {0, 1, 2}
    check_every_delta(plant)


@given(plants(most=30))
def test_the_ceiling_separates_feasible_from_infeasible(plant):
    s = Setting(plant)
    figures = breakdown(plant, np.array(s.order))
    assert s.tour.sums.cost == pytest.approx(s.before)
    assert full_cost(s.problem, s.tour.penalty, s.tour.order) == pytest.approx(s.before)
    if violations(plant, figures):
        assert s.tour.sums.cost >= s.problem.ceiling
    else:
        assert s.tour.sums.cost == pytest.approx(figures.cost)
        assert s.tour.sums.cost < s.problem.ceiling / 2


@given(plants(least=2, most=12))
def test_applied_moves_give_the_twin_order_and_cost(plant):
    s, random = Setting(plant), np.random.default_rng(0)
    order = s.order
    for _ in range(5):
        i, j = random.integers(s.n, size=2).tolist()
        length = int(random.integers(1, s.n - max(i, j) + 1))
        kernels.apply_insert(s.problem, s.tour, i, j)
        kernels.apply_block(s.problem, s.tour, j, length, i)
        kernels.apply_swap(s.problem, s.tour, i, j)
        kernels.apply_reverse(s.problem, s.tour, i, length)
        order = twins.moved_block(twins.moved_block(order, i, 1, j), j, length, i)
        order = twins.reversed_block(twins.swapped(order, i, j), i, length)
        assert s.tour.order.tolist() == order
        assert s.tour.position.tolist() == np.argsort(order).tolist()
        assert s.tour.sums.cost == pytest.approx(s.cost(order))


def check_scan(s, found, neighbours):
    """`found` must be the best of the `neighbours`, by move, that are another schedule."""
    if s.plant.shipping == "continuous":
        same = set(twins.changeovers(s.order))
        neighbours = {move: new for move, new in neighbours.items() if set(twins.changeovers(new)) != same}
    elif s.plant.first is not None:
        neighbours = {move: new for move, new in neighbours.items() if new[0] == s.plant.first}
    if not neighbours:
        assert found == (np.inf, -1, -1)
        return
    assert found[0] == s.change(min(neighbours.values(), key=s.cost))
    assert found[0] == s.change(neighbours[found[1:]])


@given(plants(most=14, limits=("forbidden", "first")) | plants())
def test_scans_find_the_best_move(plant):
    s = Setting(plant)
    for length in {1, min(2, s.n), s.n // 2 + 1, max(s.n - 1, 1)}:
        places = itertools.permutations(range(s.n - length + 1), 2)
        neighbours = {(start, to): twins.moved_block(s.order, start, length, to) for start, to in places}
        check_scan(s, kernels.best_block(s.problem, s.tour, length), neighbours)
    pairs = itertools.permutations(range(s.n), 2)
    check_scan(s, kernels.best_swap(s.problem, s.tour), {pair: twins.swapped(s.order, *pair) for pair in pairs})


@numba.njit
def swaps_below(problem, tour, i, threshold):
    return swap_deltas(problem, tour, i, 0, threshold, threshold)


@given(plants(most=14, limits=("forbidden", "first")))
def test_a_swap_is_never_ruled_out_by_a_threshold_that_it_meets(plant):
    s = Setting(plant)
    if s.n == 2 and plant.shipping == "continuous":  # the one swap gives the same cycle
        return
    for i, j in itertools.permutations(range(s.problem.first_free, s.n), 2):
        change = s.change(twins.swapped(s.order, i, j))
        assert swaps_below(s.problem, s.tour, i, change.expected + change.tolerance + 1e-9)
        assert s.tour.deltas[s.order[j]] == change


@pytest.mark.parametrize("order", [[0, 1], [0, 1, 1], [0, 1, 3], [-1, 0, 1], [0.0, 1.0, 2.0], [[0, 1, 2]]])
def test_only_a_permutation_reaches_a_kernel(order):
    with pytest.raises(InputError, match="each of the product numbers"):
        kernels.make_tour(kernels.make_problem(random_plant(0, 3)), order)


def test_jitted_code_can_read_a_tour_without_leaking_it():
    first_two = numba.njit(lambda tour: tour.order[:2].copy())
    s = Setting(random_plant(0, 5))
    first_two(s.tour)
    references = sys.getrefcount(s.tour.order)
    for _ in range(10):
        assert first_two(s.tour).tolist() == s.order[:2]
    leaked = sys.getrefcount(s.tour.order) - references
    assert leaked == 0
