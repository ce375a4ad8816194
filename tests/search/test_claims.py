"""No false claim and no lost result. The plants in tests/hard-cases/ once gave one or the other."""

import itertools
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import ROOT, random_plant, scaled

import spinplan
from spinplan import Line, Order, Plant
from spinplan.kernels.orders import problem as book_arrays
from spinplan.plant import profit
from spinplan.plant.errors import CostMismatch
from spinplan.search.choosing.options import settings_of
from spinplan.search.running.signals import Terminated
from spinplan.search.solving import cycles, run

HARD = ROOT / "tests" / "hard-cases"
on_books = pytest.mark.xdist_group("books")


def test_slow_changeovers_are_not_taken_for_forbidden_ones():
    result = spinplan.solve(HARD / "false-infeasible-time-aim.json")
    assert (result.status, result.length_h) == ("optimal", 15)


@pytest.mark.parametrize("seed", range(12))
def test_infeasible_is_claimed_only_where_no_cycle_is_allowed(seed):
    """Each product is slow to leave on a stage of its own."""
    random, n = np.random.default_rng(seed), 5
    plant = spinplan.read(HARD / "false-infeasible-time-aim.json")
    plant = plant.replace(changeover_cost=np.where(random.random((n, n)) < 0.45, np.inf, 0.0))
    orders = ([0, *rest, 0] for rest in itertools.permutations(range(1, n)))
    exists = any(plant.changeover_cost[order[:-1], order[1:]].sum() == 0 for order in orders)
    assert spinplan.solve(plant).status == ("optimal" if exists else "infeasible")


def tempting(count, late_h, overdue_h=None):
    """Making b last saves a changeover, and makes it late by so much."""
    orders = [Order(f"a{k}", "A", 1) for k in range(count)] + [Order("b", "B", 10, due_h=count + 10 - late_h)]
    if overdue_h:
        orders[0] = Order("a0", "A", 1, due_h=-overdue_h)
    return Plant(
        shipping="to-order",
        stages=["s"],
        products=["A", "B"],
        max_rate_t_h=[[1], [1]],
        changeover_cost=[[0, 1000], [1000, 0]],
        lines=[Line("L", "A")],
        orders=orders,
    )


@on_books
@pytest.mark.parametrize("algorithm", ["auto", "hybrid", "ts"])
@pytest.mark.parametrize("late_h", [4e-3, 5e-4, 1e-5])
@pytest.mark.parametrize(("count", "overdue_h"), [(1, None), (7, 20), (11, None), (40, None), (11, 20)])
def test_a_firm_date_is_not_sold_for_money(algorithm, late_h, count, overdue_h):
    plant = tempting(count, late_h, overdue_h)
    result = spinplan.solve(plant, algorithm, start=[order.name for order in plant.orders], max_iterations=50)
    assert (result.firm_late_h, result.profit) == (overdue_h + 1 if overdue_h else 0, -2000)


@on_books
def test_a_bound_alone_never_makes_a_late_schedule_optimal(monkeypatch):
    monkeypatch.setattr(book_arrays, "_FIRM_RESOLUTION", 1.0)
    result = spinplan.solve(HARD / "firm-date-traded-12.json")
    assert (result.firm_late_h > 0, result.status, result.gap) == (True, "feasible", None)


@pytest.mark.parametrize("plant", ["polyamide", pytest.param("polyamide-two-lines", marks=on_books)])
def test_a_cost_that_the_kernels_do_not_know_fails_loudly(cli, monkeypatch, plant):
    known = spinplan.solve(plant, "greedy")
    monkeypatch.setitem(profit.COST_TERMS, "time_cost", profit.CostTerm("", lambda _, facts: 40 * facts.changeover_h))
    with pytest.raises(CostMismatch):
        spinplan.evaluate(plant, known.lines or known.sequence)
    status, output, errors = cli("solve", plant, "--max-iterations", 5)
    assert (status, output, "state it in kernels/ too" in errors) == (1, "", True)


def test_a_limit_that_the_kernels_do_not_know_is_no_proof_of_infeasibility(monkeypatch):
    for module in ("run", "claims"):
        monkeypatch.setattr(f"spinplan.search.solving.{module}.violations", lambda plant, figures: ("steam: too much",))
    with pytest.raises(CostMismatch, match="steam"):
        spinplan.solve("polyamide")


def test_the_bound_of_an_unknown_result_holds_for_every_number_of_cycles():
    path = HARD / "cycles-auto-unknown-bound.json"
    result = spinplan.solve(path, "greedy")
    assert (result.status, result.bound >= spinplan.solve(path).profit) == ("unknown", True)


def test_free_changeovers_need_few_searches(monkeypatch):
    searched, solve = [], run._run
    monkeypatch.setattr(run, "_run", lambda plant, *rest, **more: searched.append(1) or solve(plant, *rest, **more))
    result = spinplan.solve(HARD / "cycles-auto-slow.json")
    assert (result.status, result.cycles) == ("optimal", 1000)
    assert len(searched) <= 3


@settings(max_examples=scaled(12))
@given(st.integers(0, 2**32), st.integers(1, 3), st.sets(st.sampled_from(["budget", "forbidden"])), st.booleans())
def test_every_floor_holds_for_its_number_of_cycles(seed, stages, limits, is_free):
    plant = random_plant(seed, 4, stages, "continuous", limits)
    if is_free:
        plant = plant.replace(changeover_cost=np.where(plant.changeover_cost < np.inf, 0, np.inf))
    results = {count: spinplan.solve(plant.with_cycles(count)) for count in (1, 2, 3, 5, 9, 40, 1000)}
    auto, known = plant.replace(cycles="auto"), cycles._Known(plant)
    bounds = [spinplan.solve(auto, "greedy").bound]
    bounds += [spinplan.evaluate(auto, results[1].sequence).bound] if results[1].feasible else []
    for result in results.values():
        known.add(result)
    for count, result in results.items():
        if result.feasible:
            assert known.floors[count - 1] <= result.cost * (1 + 1e-9)
            assert min(bounds) >= result.profit - 1e-6


@pytest.mark.parametrize(
    "place", ["spinplan.search.solving.cycles.breakdown", "spinplan.search.solving.run.start_order"]
)
@pytest.mark.parametrize(("interruption", "name"), [(KeyboardInterrupt, "Ctrl-C"), (Terminated, "SIGTERM")])
def test_an_interruption_between_two_numbers_of_cycles_keeps_the_schedule(monkeypatch, place, interruption, name):
    module, _, function = place.rpartition(".")
    usual, calls = getattr(sys.modules[module], function), itertools.count()

    def interrupted(*arguments):
        if next(calls) == 1:
            raise interruption
        return usual(*arguments)

    monkeypatch.setattr(place, interrupted)
    with pytest.raises(KeyboardInterrupt) as stop:
        spinplan.solve(spinplan.read("polyamide-continuous", cycles="auto"))
    result = stop.value.result
    assert (result.stopped_by, result.feasible, result.bound >= 40_616_027.77) == (name, True, True)


def test_a_search_without_memory_keeps_its_schedule():
    def exhaust(context):
        raise MemoryError

    result = run.run(random_plant(0, 30), settings_of(algorithm="ts"), exhaust)
    assert (result.status, result.stopped_by, len(result.warnings)) == ("feasible", "lack of memory", 1)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_a_solver_that_cannot_be_imported_only_weakens_the_bound(monkeypatch, algorithm):
    plant = random_plant(3, 25, 2, "continuous")
    best = spinplan.solve(plant, "exact")
    monkeypatch.setitem(sys.modules, "highspy", None)
    result = spinplan.solve(plant, algorithm, max_iterations=200)
    assert (result.status, "highspy cannot be imported" in result.warnings[0]) == ("feasible", True)
    assert result.bound > best.profit >= result.profit - 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_a_lone_product_costs_nothing_in_any_number_of_cycles(seed):
    plant = random_plant(seed, 1, stages=1, shipping="continuous")
    for count in range(1, 31):
        result = spinplan.solve(plant.with_cycles(count))
        assert (result.status, result.cost) == ("optimal", 0)


@pytest.mark.parametrize("seed", range(10))
def test_terms_that_nearly_cancel_raise_no_false_alarm(seed):
    plant = random_plant(seed, 3, stages=1, shipping="continuous")
    plant = plant.replace(demand_t=plant.demand_t * [1, 1e-9, 1e-9], changeover_cost=None, changeover_time_h=None)
    for count in (1, 3, 7, 30):
        assert spinplan.solve(plant.with_cycles(count)).status == "optimal"
