"""Solving books with working time, and the third level of the ranking."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from books import random_book
from plants import ROOT

import spinplan
from spinplan import Line, Order
from spinplan.experiments import generate
from spinplan.export.gantt import plot_schedule

CASES = ROOT / "tests" / "working-cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_every_expected_figure(cli, name):
    path, best, given = CASES / f"{name}.json", EXPECTED[name]["best"], EXPECTED[name]["given"]
    for lines, figures in ((best["lines"], best), (given["lines"], given["figures"])):
        options = [part for orders in lines.values() for part in ("--sequence", ",".join(orders))]
        answer = json.loads(cli("evaluate", path, "--json", *options)[1])
        wanted = {key: value for key, value in figures.items() if key != "lines"}
        assert {key: answer[key] for key in wanted} == pytest.approx(wanted, abs=0.01)
        assert sorted(answer["sequence"] + answer["rejected"]) == [f"O{k}" for k in range(1, 7)]
    assert {run["order"]: run["end_h"] for run in answer["runs"]} == pytest.approx(given["end_h"], abs=0.01)
    for algorithm in ("auto", "hybrid"):
        answer = json.loads(cli("solve", path, "--json", "--algorithm", algorithm)[1])
        assert algorithm == "hybrid" or answer["status"] == "optimal"
        for key in ("firm_late_h", "cycle_time_h" if answer["aim"] == "time" else "profit", "changeover_time_h"):
            assert answer[key] == pytest.approx(best[key], abs=0.01)


def campaigns(**fields):
    """Four products in turn, which need no more than three changeovers of 2 h."""
    orders = [Order(f"O{k}", "ABCD"[k % 4], 1, 500 + k, 10) for k in range(40)]
    usual = {"max_rate_t_h": np.ones((4, 1)), "changeover_time_h": np.full((1, 4, 4), 2), "orders": orders}
    return spinplan.Plant(shipping="to-order", stages=["s"], products=list("ABCD"), **usual | fields)


@pytest.mark.parametrize("algorithm", ["auto", "hybrid", "exact"])
def test_a_closed_gap_does_not_end_the_search_for_fewer_changeovers(algorithm):
    result = spinplan.solve(campaigns(), algorithm, start="random")
    assert (result.status, result.stopped_by, result.changeover_time_h) == ("optimal", "proof", 6)


def test_a_target_does():
    assert spinplan.solve(campaigns(), start="random", target_profit=0).changeover_time_h > 30


@pytest.mark.parametrize("late_cost", [None, 1e6])
def test_an_order_that_must_be_late_hides_no_needless_changeover(late_cost):
    overdue = [Order(f"late {k}", "A", 300, -1000, late_cost, "other") for k in range(2)]
    orders = [*(replace(order, line="main") for order in campaigns().orders), *overdue]
    result = spinplan.solve(campaigns(orders=orders, lines=[Line("main"), Line("other")]), start="random")
    assert (len(result.late_orders), result.changeover_time_h) == (2, 6)


def test_holding_that_rewards_changeovers_is_warned_of():
    held = campaigns(holding_per_t_h=np.ones(4))
    (warning,) = spinplan.solve(held, "greedy").warnings
    assert "timing" in warning and "changeover_cost_per_h" in warning
    for remedy in ({"timing": "just-in-time"}, {"changeover_cost_per_h": 1}):
        assert spinplan.solve(held.replace(**remedy), "greedy").warnings == ()


@pytest.mark.parametrize("fixed", [25, 30])
@pytest.mark.parametrize("algorithm", ["hybrid", "ts-vds"])
def test_fixed_orders_stay_in_front(algorithm, fixed):
    plant = generate("orders", 30, releases=0.5)
    names = plant.book.names[:fixed]
    plant = plant.replace(lines=[replace(line, fixed_orders=names[k::2]) for k, line in enumerate(plant.lines)])
    result = spinplan.solve(plant, algorithm, start="random", max_evaluations=100_000)
    assert [
        orders[: len(line.fixed_orders)] for orders, line in zip(result.lines.values(), plant.lines, strict=True)
    ] == [line.fixed_orders for line in plant.lines]
    moved = spinplan.evaluate(plant, [orders[::-1] for orders in result.lines.values()])
    assert "fixed_orders: line 'line 1' must open with 'O1', 'O3'" in moved.violations[0]


def test_a_few_orders_behind_many_fixed_ones_are_still_kicked():
    plant = random_book(458719172, 7, 1, 1, ["aim time", "deadline", "fixed"])
    assert spinplan.solve(plant, "hybrid").objective == pytest.approx(spinplan.solve(plant, "exact").objective)


def test_being_free_to_reject_makes_no_start_worse():
    plant = generate("orders", 60).replace(price_per_t=np.zeros(20), raw_price_per_t=np.zeros(20))
    optional = plant.replace(orders=[replace(order, reject_cost=15_000) for order in plant.orders])
    assert spinplan.solve(optional, "greedy").profit >= spinplan.solve(plant, "greedy").profit


def test_exact_proves_eight_orders_on_three_lines_with_everything():
    features = ["due", "firm", "unequal", "shifts", "stops", "whole", "jit", "release", "deadline", "reject", "final"]
    plant = random_book(5, 8, 3, 2, features)
    optimum, found = spinplan.solve(plant, "exact"), spinplan.solve(plant, "hybrid")
    assert (optimum.status, optimum.profit) == ("optimal", pytest.approx(found.profit))


def test_a_schedule_beyond_the_reach_of_its_calendar_is_refused():
    plant = generate("orders", 2, calendar="two-shifts")
    plant = plant.replace(orders=[Order(name, "P1", 1, run_h=[150_000]) for name in "ab"])
    assert spinplan.evaluate(plant, [["a"], ["b"]]).feasible
    with pytest.raises(spinplan.InputError, match=r"line 'line 1': its orders take until hour .* 50 years"):
        spinplan.evaluate(plant, [["a", "b"], []])


def test_every_output_shows_pauses_waiting_and_rejected_orders(cli, tmp_path):
    status, output, _ = cli("solve", CASES / "everything.json", "--out", "plan.xlsx", "--out", "plan.csv")
    assert (status, "Rejected     2 of 6 orders: O1, O3" in output) == (0, True)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    titles, *rows = book["timetable"].values
    rows = [dict(zip(titles, row, strict=True)) for row in rows]
    assert {row["Activity"] for row in rows} == {"run", "changeover", "pause", "waiting"}
    for row in rows:
        assert row["End (h)"] - row["Start (h)"] == pytest.approx(
            row["Duration (h)"] + (row["Paused (h)"] or 0), abs=1e-5
        )
    assert [row[0] for row in book["rejected orders"].values] == ["Order", "O1", "O3"]
    assert (tmp_path / "plan.csv").read_text("utf-8-sig").count(",rejected,") == 2

    figure = plot_schedule(spinplan.solve(CASES / "everything.json"))
    assert {"pause", "waiting"} <= {text.get_text().strip() for text in figure.legends[0].get_texts()}
    assert figure.axes[1].get_title("left") == "Rejected: O1, O3"


def test_a_plan_may_reject_every_order(cli, tmp_path):
    orders = [Order(f"O{k}", "A", 1, -5, reject_cost=3) for k in range(12)]
    spinplan.write(campaigns(orders=orders, price_per_t=np.full(4, 100)), tmp_path / "p.json")
    outputs = [part for kind in ("svg", "html", "xlsx", "csv") for part in ("--out", f"plan.{kind}")]
    status, output, _ = cli("solve", "p.json", "--json", *outputs)
    answer = json.loads(output)
    assert (status, answer["sequence"], answer["revenue"], answer["profit"], answer["lost_margin"]) == (
        0,
        [],
        0,
        -36,
        1200,
    )


@pytest.mark.parametrize("setting", [{"aim": "time"}, {"time_cost_per_h": 5}, {"max_cycle_h": 400}])
def test_just_in_time_gives_way_to_a_setting_that_asks_for_a_short_schedule(setting):
    waiting = random_book(1, 5, 2, features=["due", "jit"])
    asked, early = (spinplan.solve(waiting.replace(timing=timing, **setting)) for timing in ("just-in-time", "early"))
    assert asked.runs == early.runs != spinplan.evaluate(waiting, early.lines).runs
    [warning] = set(asked.warnings) - set(early.warnings)
    assert ("planned as early" in warning, next(iter(setting)) in warning) == (True, True)


def test_the_template_of_orders_can_be_solved_for_time(cli):
    assert cli("template", "--orders", "mine.xlsx")[0] == 0
    status, _, errors = cli("solve", "mine.xlsx", "--aim", "time")
    assert (status, errors.count("planned as early")) == (0, 1)
