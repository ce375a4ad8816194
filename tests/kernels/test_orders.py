"""Deltas, moves and scans of an order book against the plain recurrence."""

import itertools

import numba
import numpy as np
import pytest
import twins
from books import FEATURES, WORKING_TIME, books, random_book, some_schedule, working_books
from hypothesis import given
from rules import by_the_rules, kernel_cost

from spinplan import InputError, kernels
from spinplan.experiments import generate
from spinplan.kernels.interface import full_cost, refresh
from spinplan.kernels.orders.deltas import quick_change, trade_change
from spinplan.kernels.orders.place_floors import place_floors
from spinplan.kernels.orders.swap_floors import swap_floors
from spinplan.kernels.orders.tour import refresh_within
from spinplan.kernels.orders.vector_sum import shifted_cost


@numba.njit
def trade(problem, tour, i, j, k, stop, threshold, is_quick):
    if is_quick:
        return quick_change(problem, tour, i, j, k, stop, threshold)
    return trade_change(problem, tour, i, j, k, stop, threshold)


class Setting:
    def __init__(self, plant, guide=0.0):
        self.plant, self.order, self.problem = plant, some_schedule(plant), kernels.make_problem(plant)
        self.tour, self.size = kernels.make_tour(self.problem, self.order), len(self.order)
        self.tour.penalty.guide = guide * self.problem.per_hour
        refresh(self.problem, self.tour)
        self.before = self.cost(self.order)

    def cost(self, order):
        return kernel_cost(self.plant, self.problem, self.tour.penalty, order)

    def change(self, order):
        after = self.cost(order)
        return pytest.approx(
            after - self.before,
            rel=0,
            abs=1e-12 * (after + self.before) + 1e-12 * self.problem.firm_weight * self.problem.firm.any(),
        )

    def is_block(self, start, length):
        return max(self.order[start : start + length]) < self.problem.movable


@given(books() | working_books(most=6))
def test_every_delta_is_the_difference_of_two_evaluations(plant):
    s = Setting(plant)
    for start, length in ((i, j - i) for i, j in itertools.combinations(range(1, s.size + 1), 2)):
        assert kernels.reverse_delta(s.problem, s.tour, start, length) == s.change(
            twins.reversed_block(s.order, start, length)
        )
        for to in range(1, s.size - length + 1):
            expected = s.change(twins.moved_block(s.order, start, length, to))
            assert kernels.block_delta(s.problem, s.tour, start, length, to) == expected
            assert length > 1 or kernels.insert_delta(s.problem, s.tour, start, to) == expected
    for i, j in itertools.product(range(1, s.size), repeat=2):
        assert kernels.swap_delta(s.problem, s.tour, i, j) == s.change(twins.swapped(s.order, i, j))


@given(books(most=14) | working_books(most=14))
def test_a_trade_is_exact_below_its_threshold_and_never_too_high(plant):
    s, random = Setting(plant, guide=0.3), np.random.default_rng(0)
    for _ in range(40):
        i, j, k, stop = np.sort(random.integers(1, s.size + 1, 4)).tolist()
        change = s.change(s.order[:i] + s.order[k:stop] + s.order[j:k] + s.order[i:j] + s.order[stop:])
        assert trade(s.problem, s.tour, i, j, k, stop, change.expected + 2 * change.tolerance + 1e-9, False) == change
        for threshold in (-np.inf, change.expected - 1, 0.0):
            assert trade(s.problem, s.tour, i, j, k, stop, threshold, False) <= change.expected + change.tolerance


@given(books(most=14) | working_books(most=14))
def test_refreshing_the_lines_that_have_changed_is_enough(plant):
    s = Setting(plant)
    first, stop = np.sort(np.random.default_rng(0).integers(1, s.size + 1, 2)).tolist()
    s.tour.order[:] = twins.reversed_block(s.order, first, stop - first)
    refresh_within(s.problem, s.tour, first, stop)
    fresh = kernels.make_tour(s.problem, s.tour.order)
    assert s.tour.sums.cost == fresh.sums.cost
    assert s.tour.gaps.tolist() == fresh.gaps.tolist()


@given(books(most=20) | working_books(most=20))
def test_the_ceiling_separates_feasible_from_infeasible(plant):
    s = Setting(plant)
    figures = by_the_rules(plant, s.order)
    assert [s.tour.sums.cost, full_cost(s.problem, s.tour.penalty, s.tour.order)] == pytest.approx([s.before] * 2)
    assert s.before <= s.problem.ceiling / 2 if figures["feasible"] else s.before >= s.problem.ceiling
    assert not figures["feasible"] or figures["objective"] < s.problem.on_time_ceiling


@given(books(most=12) | working_books(most=8))
def test_scans_find_the_best_move_and_making_it_gives_that_cost(plant):
    s = Setting(plant, guide=0.3)
    for length in (0, 1, 2, 3):
        if length:
            places = itertools.permutations(range(1, s.size - length + 1), 2)
            neighbours = {
                (i, to): twins.moved_block(s.order, i, length, to) for i, to in places if s.is_block(i, length)
            }
            delta, *move = kernels.best_block(s.problem, s.tour, length)
        else:
            pairs = itertools.permutations([i for i in range(s.size) if s.is_block(i, 1)], 2)
            neighbours = {pair: twins.swapped(s.order, *pair) for pair in pairs}
            delta, *move = kernels.best_swap(s.problem, s.tour)
        if not neighbours:
            assert (delta, *move) == (np.inf, -1, -1)
            continue
        assert delta == s.change(min(neighbours.values(), key=s.cost))
        assert delta == s.change(neighbours[tuple(move)])
        if length:
            kernels.apply_block(s.problem, s.tour, move[0], length, move[1])
        else:
            kernels.apply_swap(s.problem, s.tour, *move)
        s.order = neighbours[tuple(move)]
        s.before = s.cost(s.order)
        assert (s.tour.order.tolist(), s.tour.sums.cost) == (s.order, pytest.approx(s.before))


@pytest.mark.parametrize("lines", [1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_the_floors_of_a_scan_lie_below_the_deltas(lines, seed):
    plant, random = generate("orders", 14, seed=seed, lines=lines), np.random.default_rng(seed)
    problem = kernels.make_problem(plant)
    tour = kernels.make_tour(problem, plant.book.join(np.array_split(random.permutation(14), lines)))
    places = [g for g in range(problem.size) if tour.order[g] < 14]
    for i in places:
        place_floors(problem, tour, i, i + 1)
        for g in set(range(1, problem.size + 1)) - {i, i + 1}:
            assert tour.floors[g] <= kernels.insert_delta(problem, tour, i, g - (g > i)) + 1e-6
        swap_floors(problem, tour, i, 0)
        for j in set(places) - {i - 1, i, i + 1}:
            assert tour.deltas[tour.order[j]] <= kernels.swap_delta(problem, tour, i, j) + 1e-6


def test_the_vector_sum_is_its_twin():
    compiled, rows = (
        numba.njit(lambda *arguments: shifted_cost(*arguments)),
        np.random.default_rng(0).normal(size=(3, 15)),
    )
    for start, stop in itertools.combinations_with_replacement(range(12), 2):
        arguments = (rows[0], abs(rows[1]), abs(rows[2]), start, stop, 0.25)
        assert compiled(*arguments) == pytest.approx(shifted_cost(*arguments))


def test_a_tour_begins_with_a_marker():
    problem = kernels.make_problem(random_book(0, 3))
    assert kernels.make_tour(problem, [2, 0, 1]).order.tolist() == [3, 2, 0, 1, 4]
    with pytest.raises(InputError, match="must begin with the marker"):
        kernels.make_tour(problem, [0, 3, 1, 4, 2])


@given(books(most=11) | books(most=11, features=(*FEATURES, "fixed", "own hours", "hourly", "batch")))
def test_the_quick_floors_turn_down_no_move_below_the_threshold(plant):
    s = Setting(plant, guide=0.3)
    lines, cuts = s.tour.gaps["line"], itertools.combinations_with_replacement(range(1, s.size + 1), 4)
    trades = [
        (i, j, k, stop)
        for i, j, k, stop in cuts
        if (lines[i - 1], lines[k - 1]) == (lines[j - 1], lines[stop - 1])
        and (i < j) + (k < stop) >= 1 + (lines[i - 1] == lines[k - 1])
    ]
    for i, j, k, stop in trades[:: len(trades) // 60 + 1]:
        change = s.change(s.order[:i] + s.order[k:stop] + s.order[j:k] + s.order[i:j] + s.order[stop:])
        assert trade(s.problem, s.tour, i, j, k, stop, change.expected + 2 * change.tolerance + 1e-9, True) == change


def test_order_books_are_compiled_for_in_two_ways_only():
    plants = [
        random_book(seed, 1 + seed % 4, 1 + seed % 3, 1 + seed % 2, [name])
        for seed, name in enumerate((*FEATURES, *WORKING_TIME))
    ]
    assert len({numba.typeof(kernels.make_problem(plant)) for plant in plants}) == 2
