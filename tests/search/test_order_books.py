"""The searches, the proof and the bounds on order books."""

import json

import numpy as np
import pytest
from books import EXPECTED_BOOKS, ORDER_CASES, books, random_book, working_books
from hypothesis import assume, given, settings
from plants import ROOT
from rules import by_the_rules, feasible_schedules

import spinplan
from spinplan.search.bounds.effort import Effort
from spinplan.search.bounds.order_book import book_floors, least_changeover_hours
from spinplan.search.bounds.paths.order_book import raise_by_paths
from spinplan.search.choosing.options import settings_of
from spinplan.search.running.context import Context

ANNEALING = f"{ROOT}/examples/annealing.py"


def rank(result):
    return pytest.approx((result.firm_late_h, result.objective), abs=1e-6) if result.feasible else None


@pytest.mark.parametrize("name", EXPECTED_BOOKS)
def test_every_expected_figure(cli, name):
    path, best, given = ORDER_CASES / f"{name}.json", *map(EXPECTED_BOOKS[name].get, ("best", "given"))
    for case, figures in ((given, given["figures"]), (best, best)) if best else [(given, None)]:
        options = [part for orders in case["lines"].values() for part in ("--sequence", ",".join(orders))]
        status, output, _ = cli("evaluate", path, "--json", *options)
        answer, wanted = json.loads(output), {key: value for key, value in (figures or {}).items() if key != "lines"}
        assert (status, answer["lines"]) == (0 if figures else 3, case["lines"])
        assert {key: answer[key] for key in wanted} == pytest.approx(wanted, abs=0.01)
    status, output, _ = cli("solve", path, "--json")
    answer = json.loads(output)
    assert (status, answer["status"]) == ((0, "optimal") if best else (3, "infeasible"))
    for key in ("firm_late_h", "cycle_time_h" if answer["aim"] == "time" else "profit") if best else ():
        assert answer[key] == pytest.approx(best[key], abs=0.01)


@settings(max_examples=2 * settings().max_examples)
@given(books(most=5) | books(least=6, most=6, lines=1) | working_books(most=4) | working_books(5, 5, lines=2))
def test_exact_and_the_bounds_agree_with_enumeration(plant):
    schedules, result = list(feasible_schedules(plant)), spinplan.solve(plant, "exact")
    assert result.status == ("optimal" if schedules else "infeasible")
    if schedules:
        best = min((round(one["firm"], 7), round(one["objective"], 7), one["hours"]) for one in schedules)
        assert (best[:2], best[2]) == (rank(result), pytest.approx(result.changeover_time_h))
        assert least_changeover_hours(plant) <= min(one["hours"] for one in schedules) + 1e-7
        floors = book_floors(plant)
        for floor, key in zip(floors, ("length", "spent", "money", "objective"), strict=True):
            assert floor <= min(one[key] for one in schedules) + 1e-7


@pytest.mark.parametrize(
    "others", [["greedy"], pytest.param(["ts", "ts-vds", "ts-ff", ANNEALING], marks=pytest.mark.slow)]
)
@given(books(most=8) | working_books(most=8))
def test_every_search_tells_the_truth_and_hybrid_finds_the_optimum(others, plant):
    optimum = spinplan.solve(plant, "exact")
    for algorithm in (*others, "hybrid"):
        result = spinplan.solve(plant, algorithm, max_iterations=3000 if algorithm == "hybrid" else 30)
        json.dumps(result.to_dict(), allow_nan=False)
        assert result.status != ("infeasible" if optimum.feasible else "feasible")
        if result.feasible:
            figures = by_the_rules(plant, result.order.tolist())
            assert figures["feasible"]
            assert (figures["firm"], figures["objective"]) == rank(result)
            assert result.status != "optimal" or (figures["firm"], figures["objective"]) == rank(optimum)
            assert result.bound >= optimum.profit - 1e-6
    assert ((result.firm_late_h, result.objective) if result.feasible else None) == rank(optimum)
    assert result.changeover_time_h == pytest.approx(optimum.changeover_time_h)


@given(working_books(least=4, most=8) | working_books(least=4, most=8, lines=2, always=["whole hours"]))
def test_the_bound_of_the_paths_is_below_the_optimum(plant):
    optimum = spinplan.solve(plant, "exact")
    assume(optimum.feasible and optimum.aim == "profit" and not optimum.firm_late_h)
    context = Context(plant, settings_of())
    context.offer(optimum.order)
    context.cost *= 1.5  # or the ascent would stop at the optimum
    raise_by_paths(context, Effort(context, 1e6))
    assert context.least_cost <= optimum.cost * (1 + 1e-9) + 1e-9


def test_exact_proves_ten_orders_on_three_lines_and_bounds_more():
    plant = random_book(1, 10, 3, 2, ["due", "unequal", "time cost"])
    optimum = spinplan.solve(plant, "exact")
    assert (optimum.status, optimum.profit) == (
        "optimal",
        pytest.approx(spinplan.solve(plant, "hybrid", max_iterations=5000).profit),
    )
    larger = spinplan.solve(random_book(1, 25), "exact", max_iterations=50)
    assert (larger.status, larger.bound > larger.profit, "too large" in larger.stopped_by) == ("feasible", True, True)


@given(books(most=15, features=("due", "unequal", "pinned")))
def test_greedy_is_its_twin(plant):
    book, waiting, lines = plant.book, list(range(len(plant.orders))), [[] for _ in plant.lines]

    def free(line):
        return by_the_rules(plant, [len(plant.orders) + line, *lines[line]])["length"] or book.available_from_h[line]

    def key(line, order):
        before = book.product[lines[line][-1]] if lines[line] else book.current[line]
        pair = book.product[order] if before is None else before, book.product[order]
        hours = book.changeover_time_h[line][-1][pair] + book.run_time_h[line, order, -1]
        wasted = hours - book.run_time_h[book.may_run[:, order], order, -1].min()
        return np.nan_to_num(book.due_h[order], nan=np.inf), book.changeover_cost[line][pair], wasted

    while waiting:
        line = min((k for k in range(len(lines)) if book.may_run[k, waiting].any()), key=free)
        lines[line].append(
            min((order for order in waiting if book.may_run[line, order]), key=lambda order: key(line, order))
        )
        waiting.remove(lines[line][-1])
    assert spinplan.solve(plant, "greedy").order.tolist() == book.join(lines).tolist()


@pytest.mark.parametrize("algorithm", ["ts", "ts-vds", "hybrid"])
@pytest.mark.parametrize("features", [["due", "firm"], ["aim time", "unequal"]])
def test_seeds_fix_the_result_and_a_start_is_never_made_worse(algorithm, features, monkeypatch):
    plant = random_book(3, 30, 3, 1, features)
    first = spinplan.solve(plant, algorithm, threads=2, max_iterations=200)
    monkeypatch.setattr("spinplan.search.running.driver._SLICE_S", 1e-9)
    again = spinplan.solve(plant, algorithm, threads=2, max_iterations=200)
    assert (first.lines, first.evaluations) == (again.lines, again.evaluations)
    greedy, later = (
        spinplan.solve(plant, "greedy"),
        spinplan.solve(plant, algorithm, start=first.lines, max_iterations=1),
    )
    assert (
        (later.firm_late_h, later.objective)
        <= (first.firm_late_h, first.objective)
        < (greedy.firm_late_h, greedy.objective)
    )
