"""Deltas, moves and scans of an order book against the plain recurrence."""

import itertools

import numba
import numpy as np
import pytest
import twins
from books import FEATURES, WORKING_TIME, books, planted, random_book, some_schedule, working_books
from hypothesis import assume, given
from rules import by_the_rules, kernel_cost

from spinplan import InputError, kernels
from spinplan.kernels.interface import full_cost, refresh
from spinplan.kernels.orders.filters.places import place_floors
from spinplan.kernels.orders.filters.swaps import swap_floors
from spinplan.kernels.orders.grading import options_after, with_grades
from spinplan.kernels.orders.tour_view import refresh_within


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
            abs=1e-12 * (after + self.before)
            + 1e-12 * self.problem.firm_weight * np.isfinite(self.problem.firm_date).any(),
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


@pytest.mark.parametrize("listed", [0, 7, 15])
@pytest.mark.parametrize("seed", range(4))
def test_breaks_beyond_those_that_are_listed_are_found_from_their_week(monkeypatch, seed, listed):
    monkeypatch.setattr("spinplan.kernels.orders.clocks._LISTED_BREAKS", listed)
    s = Setting(random_book(seed, 40, 1, 1, ["due", "shifts", "stops"]))
    assert s.problem.lines[0].listed_until < s.problem.run[0].sum() or listed > 7
    assert s.tour.sums.cost == pytest.approx(s.before, rel=1e-12)


@given(books(most=14) | working_books(most=14))
def test_refreshing_the_lines_that_have_changed_is_enough(plant):
    s = Setting(plant)
    first, stop = np.sort(np.random.default_rng(0).integers(1, s.size + 1, 2)).tolist()
    s.tour.order[:] = twins.reversed_block(s.order, first, stop - first)
    refresh_within(s.problem, s.tour, first, stop)
    fresh = kernels.make_tour(s.problem, s.tour.order)
    assert s.tour.sums.cost == fresh.sums.cost
    assert s.tour.places.tolist() == fresh.places.tolist()
    assert (s.tour.position.tolist(), s.tour.slot_of.tolist()) == (fresh.position.tolist(), fresh.slot_of.tolist())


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


@given(books(most=9) | books(most=9, features=(*FEATURES, "fixed", "own hours", "hourly", "batch")))
def test_the_floors_of_a_scan_lie_below_the_deltas(plant):
    s = Setting(plant, guide=0.3)
    assume(s.problem.has_scan_filters)
    problem, tour = s.problem, s.tour
    places = [g for g in range(s.size) if s.is_block(g, 1)]
    for i, length in itertools.product(places, (1, 3)):
        if i + length <= s.size and s.is_block(i, length):
            slot = tour.slot_of[s.order[i]]
            place_floors(problem, tour, slot, slot + length)
            for g in set(range(1, s.size + 1)) - set(range(i, i + length + 1)):
                delta = kernels.block_delta(problem, tour, i, length, g - length * (g > i))
                assert tour.floors[g] <= delta + 1e-12 * (abs(delta) + s.before) + 1e-6
    for i in places:
        swap_floors(problem, tour, tour.slot_of[s.order[i]], 0)
        for j in set(places) - {i - 1, i, i + 1}:
            delta = kernels.swap_delta(problem, tour, i, j)
            assert tour.deltas[s.order[j]] <= delta + 1e-12 * (abs(delta) + s.before) + 1e-6


def test_a_tour_begins_with_a_marker():
    problem = kernels.make_problem(random_book(0, 3))
    assert kernels.make_tour(problem, [2, 0, 1]).order.tolist() == [3, 2, 0, 1, 4]
    with pytest.raises(InputError, match="must begin with the marker"):
        kernels.make_tour(problem, [0, 3, 1, 4, 2])


def test_a_longer_step_back_is_graded_worse():
    problem = kernels.make_problem(planted(30, 1, "dark", seed=0))
    graded = with_grades(problem).arc[0] / problem.ceiling
    assert graded[5, :5].tolist() == [3.5, 3.0, 2.5, 2.0, 1.5]
    assert (graded[5, 5:] == problem.arc[0, 5, 5:] / problem.ceiling).all()
    assert options_after(problem).tolist() == [*range(10, 0, -1), 10]


def test_order_books_are_compiled_for_in_two_ways_only():
    plants = [
        random_book(seed, 1 + seed % 4, 1 + seed % 3, 1 + seed % 2, [name])
        for seed, name in enumerate((*FEATURES, *WORKING_TIME))
    ]
    assert len({numba.typeof(kernels.make_problem(plant)) for plant in plants}) == 2
