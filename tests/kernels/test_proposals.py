"""Proposals, their prices and the operators that make them, against the plain recurrence."""

import itertools

import numba
import numpy as np
import pytest
from books import FEATURES, WORKING_TIME, books, random_book, some_schedule, working_books
from hypothesis import given
from rules import by_the_rules, kernel_cost

import spinplan
from spinplan import Line, Order, kernels
from spinplan.experiments import generate
from spinplan.kernels.interface import refresh
from spinplan.kernels.orders.filters.neighbours import neighbours_floor
from spinplan.kernels.orders.pricing import price
from spinplan.kernels.orders.proposal import exchange_segments, make_proposal, write_sequence
from spinplan.kernels.orders.retiming import reprice, true_cost
from spinplan.search.choosing.options import settings_of
from spinplan.search.greedy.order_book import dispatch
from spinplan.search.running.context import Context

OPERATORS = [getattr(kernels, name) for name in kernels.__all__ if name.startswith("propose_")]
SHIFTING = (*FEATURES, "release", "waits", "deadline", "final", "reject", "batch", "own hours", "jit")
any_books = books(most=14) | working_books(most=14) | books(most=14, features=SHIFTING)


@numba.njit
def priced(problem, tour, limit):
    return price(problem, tour, limit)


@numba.njit
def floor_of(problem, tour, first, middle, stop):
    return neighbours_floor(problem, tour, first, middle, stop)


def outcome(tour):
    sequence = tour.order.copy()
    write_sequence(tour, sequence)
    return sequence.tolist()


def random_exchanges(problem, tour, count):
    """Each is the proposal in hand in its turn. A segment may be empty."""
    random = np.random.default_rng(0)
    for _ in range(count):
        rows = tour.rows[random.integers(len(tour.rows), size=2)]
        cuts = [np.sort(random.integers(row["first"] + 1, row["stop"] + 1, 4)).tolist() for row in rows]
        other = cuts[0][2:] if rows[0] == rows[1] else cuts[1][1:3]
        exchange_segments(problem, tour, tuple(cuts[0][:2]), tuple(other))
        yield


@given(any_books)
def test_a_price_is_exact_below_its_limit_with_the_filters_and_without(plant):
    filtered = kernels.make_problem(plant)
    problems = [filtered]
    if not filtered.is_plain:  # that is compiled with its shortcuts
        slower = filtered._replace(has_shifts=False)
        problems += [slower, slower._replace(has_slope_filter=False)]
    for problem in problems:
        tour = kernels.make_tour(problem, some_schedule(plant))
        tour.penalty.guide = 0.3 * problem.per_hour
        refresh(problem, tour)
        before = kernel_cost(plant, problem, tour.penalty, tour.order.tolist())
        for _ in random_exchanges(problem, tour, 15):
            after = kernel_cost(plant, problem, tour.penalty, outcome(tour))
            rounding = 1e-12 * (before + after + problem.firm_weight * np.isfinite(problem.firm_date).any()) + 1e-9
            change = after - before
            assert priced(problem, tour, change + 2 * rounding) == pytest.approx(change, rel=0, abs=rounding)
            assert priced(problem, tour, change - 1 - rounding) >= change - rounding


def test_the_filters_discard_most_moves_without_timing_the_lines():
    problem = kernels.make_problem(plant := generate("orders", 200, lines=2, releases=0.2))
    steps = []
    for own in (problem, problem._replace(has_shifts=False, has_slope_filter=False)):
        tour = kernels.make_tour(own, spinplan.solve(plant, "greedy").order)
        for place in range(5, 90):
            exchange_segments(own, tour, (place, place + 1), (place + 5, place + 6))
            priced(own, tour, 0.0)
        steps.append(tour.work.steps)
    assert steps[0] < steps[1] / 3


def test_a_feature_that_a_shortcut_does_not_name_turns_it_off(monkeypatch):
    def shortcuts(plant):
        problem = kernels.make_problem(plant)
        return {problem.has_scan_filters, problem.has_shifts, problem.has_slope_filter, problem.has_proof}

    plant = random_book(0, 6, features=["due", "own hours"])
    assert shortcuts(plant) == {True}
    monkeypatch.setitem(vars(plant), "features", plant.features | {"something new"})
    assert shortcuts(plant) == {False}
    assert not kernels.make_problem(plant).is_plain


@given(any_books)
def test_at_lower_prices_a_move_changes_the_cost_by_its_price_and_the_true_cost_is_known(plant):
    problem = kernels.make_problem(plant)
    tour, strict = kernels.make_tour(problem, some_schedule(plant)), problem.strict_penalty()
    prices = tour.prices
    prices.firm, prices.forbidden, prices.steepness, prices.base, prices.overrun = 70, 900 / problem.ceiling, 0.1, 30, 3
    tour.late_share[:] = np.random.default_rng(0).random(problem.movable)
    reprice(problem, tour)
    for _ in random_exchanges(problem, tour, 6):
        before, change, sequence = tour.sums.cost, priced(problem, tour, np.inf), outcome(tour)
        rounding = 1e-12 * (2 * before + abs(change)) + 1e-9
        assert priced(problem, tour, change + 2 * rounding) == pytest.approx(change, rel=0, abs=rounding)
        make_proposal(problem, tour)
        assert (outcome(tour), tour.sums.cost) == (sequence, pytest.approx(before + change, rel=0, abs=rounding))
        assert true_cost(problem, tour, strict) == pytest.approx(kernel_cost(plant, problem, strict, sequence))


@pytest.mark.parametrize("seed", range(12))
def test_every_operator_proposes_another_schedule_and_leaves_fixed_orders_alone(seed):
    features = [name for k, name in enumerate((*FEATURES, *WORKING_TIME)) if (k + seed) % 3 == 0]
    plant = random_book(seed, 7, 1 + seed % 3, 1, [*features, "fixed"])
    problem = kernels.make_problem(plant)
    tour = kernels.make_tour(problem, dispatch(Context(plant, settings_of())))
    start, count = tour.order.tolist(), 0
    targets = [slot for row in tour.rows for slot in range(row["first"] + 1, row["stop"] + 1)]
    for operator, order, target, reach in itertools.product(OPERATORS, range(7), targets, (0, 2)):
        if operator(problem, tour, order, target, reach):
            sequence, count = outcome(tour), count + 1
            assert sorted(sequence) == sorted(start) and sequence != start, operator
            for fixed, orders in zip(plant.book.fixed, plant.book.split(np.array(sequence)), strict=True):
                assert orders[: len(fixed)].tolist() == fixed, operator
    assert count > 0


def after(operator, lines, order, target, reach, optional=""):
    """The lines after a move. Each word is an order, whose letter is its product; a and b are much alike."""
    words = " ".join([*lines, optional]).split()
    plant = spinplan.Plant(
        shipping="to-order",
        stages=["s"],
        products=list("abc"),
        max_rate_t_h=np.ones((3, 1)),
        changeover_cost=[[0, 1, 9], [1, 0, 9], [9, 9, 0]],
        orders=[Order(word, word[0], 1, reject_cost=1 if optional else None) for word in words],
        lines=[Line(f"L{k}", line[0]) for k, line in enumerate(lines)],
    )
    problem = kernels.make_problem(plant)
    tour = kernels.make_tour(problem, plant.order_of([line.split() for line in lines]))
    assert operator(problem, tour, words.index(order), tour.slot_of[words.index(target)], reach)
    before, delta = tour.sums.cost, kernels.proposal_delta(problem, tour, np.inf)
    kernels.apply_proposal(problem, tour)
    assert before + delta == tour.sums.cost == by_the_rules(plant, tour.order.tolist())["objective"]
    return [" ".join(names) for names in plant.book.named(tour.order).values()]


@pytest.mark.parametrize(
    ("operator", "lines", "order", "target", "reach", "expected"),
    [
        ("insert", ["a1 c1 a2", "b1 b2 c2 c3"], "c1", "b2", 1, ["a1 a2", "b1 b2 c1 c2 c3"]),
        ("swap", ["a1 c1 a2 b1"], "c1", "b1", 3, ["a1 b1 a2 c1"]),
        ("swap", ["a1 c1 a2 c4 c5", "c2 a3 c3"], "c1", "a3", 1, ["a1 a3 a2 c4 c5", "c2 c1 c3"]),
        ("block", ["a1 c1 c2 a2", "c3 c4"], "c1", "c4", 1, ["a1 a2", "c3 c1 c2 c4"]),
        ("campaign", ["b1 b2 b3 c1 c2 a1 a2 a3", "c3 c4"], "c2", "c4", 2, ["b1 b2 b3 a1 a2 a3", "c3 c1 c2 c4"]),
        ("exchange", ["a1 a2 c1 c2 a3 a4", "c3 a5 a6 c4"], "c1", "a5", 1, ["a1 a2 a5 a6 a3 a4", "c3 c1 c2 c4"]),
        ("line_ends", ["a1 a2 c1 c2", "c3 c4 b1 b2"], "c2", "c4", 1, ["a1 a2 b1 b2", "c3 c4 c1 c2"]),
    ],
)
def test_an_operator_makes_the_move_that_it_is_named_for(operator, lines, order, target, reach, expected):
    assert after(getattr(kernels, f"propose_{operator}"), lines, order, target, reach) == expected


def test_a_relink_is_the_best_exchange_of_neighbouring_segments_that_gives_the_order_another_successor():
    assert after(kernels.propose_relink, ["a1 c1 c2 a2 a3 c3"], "a1", "a1", 9) == ["a1 a2 a3 c1 c2 c3"]


@given(books(most=8))
def test_the_floor_for_neighbouring_segments_is_below_their_price(plant):
    problem = kernels.make_problem(plant)
    tour = kernels.make_tour(problem, some_schedule(plant))
    for row in tour.rows:
        for first, middle, stop in itertools.combinations(range(row["movable"], row["stop"] + 1), 3):
            exchange_segments(problem, tour, (first, middle), (middle, stop))
            rounding = 1e-12 * (tour.sums.cost + problem.ceiling)
            assert floor_of(problem, tour, first, middle, stop) <= priced(problem, tour, np.inf) + rounding


def test_an_order_is_rejected_or_takes_the_place_of_one_that_then_is():
    assert after(kernels.propose_rejection, ["a1 c1 a2"], "c1", "a1", 0, optional="a3") == ["a1 a2"]
    assert after(kernels.propose_rejection, ["a1 c1 a2"], "a3", "c1", 0, optional="a3") == ["a1 a3 a2"]
    assert after(kernels.propose_insert, ["a1 c1 a2"], "a3", "a1", 0, optional="a3") == ["a3 a1 c1 a2"]


def test_each_aim_leads_where_it_says():
    plant = generate("factory", 60, lines=3)
    problem, book = kernels.make_problem(plant), plant.book
    tour, candidates = (
        kernels.make_tour(problem, spinplan.solve(plant, "greedy").order),
        kernels.make_candidates(problem),
    )
    slots, stays = tour.slots, 0
    for order, draw in itertools.product(range(60), (0.01, 0.6, 0.99)):
        own = tour.slot_of[order]
        aims = kernels.ALONG, kernels.ACROSS, kernels.DATE, kernels.NEIGHBOUR
        along, across, dated, near = (
            kernels.draw_target(problem, tour, candidates, order, aim, 0, draw) for aim in aims
        )
        assert abs(along - own) == 1
        for target, hour in (across, slots[own]["done"]), (dated, book.due_h[order]):
            assert book.may_run[slots[target]["line"], order]
            assert slots[target - 1]["done"] < hour <= slots[target]["done"]
        stays += slots[across]["line"] == slots[own]["line"] and book.may_run[:, order].sum() > 1
        assert tour.items[near] in candidates.neighbours[order]
    assert stays < 10
    nearest = book.product[candidates.neighbours[:, 0]]
    assert (nearest == book.product)[np.bincount(book.product)[book.product] > 1].mean() > 0.8
