"""Revising, promising and reporting where there are packs, a crew, stock and lots."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
from days import DAY, MONDAY, TUESDAY, book, later
from matplotlib.colors import to_hex
from packs import PACK_CASES, pack_book
from plants import scaled

import spinplan
from spinplan import Line, Order
from spinplan.experiments import generate
from spinplan.export.colours import COLOURS
from spinplan.export.timetable import activities

pytestmark = pytest.mark.xdist_group("packs")
BY_HAND = spinplan.read(PACK_CASES / "by-hand.json")
PLAN = [["1", "2"], ["3", "4"]]
KINDS = ("json", "csv", "xlsx")


def hours_later(plant, result, hours):
    """The plant as it is if the plan has been followed. Only the plan knows its packs and its current products."""
    left = {}
    for row in activities(result):
        if row["activity"] == "run" and row["stage"] == plant.stages[-1]:
            made_h = sum(max(min(end, hours) - start, 0) for start, end in row["pieces"])
            whole = result.plant.whole_orders.get(row["order"], row["order"])
            left[whole] = left.get(whole, 0) + max(row["quantity_t"] - made_h * row["rate_t_h"], 0)
    orders = [
        replace(order, quantity_t=left[order.name], due_h=order.due_h and order.due_h - hours)
        for order in plant.orders
        if left[order.name] > 1e-5
    ]
    busy = {row["line"] for row in activities(result) if "stage" in row and row["start_h"] < hours - 1e-5}
    lines = [
        replace(
            line,
            current_product=None if line.name in busy else line.current_product,
            pack_worn=None,
            available_from_h=max(line.available_from_h - hours, 0),
            stops=later(line.stops),
        )
        for line in plant.lines
    ]
    crew = plant.crew and plant.crew._replace(stops=later(plant.crew.stops))
    start = plant.start_date + timedelta(hours=hours)
    return orders and plant.replace(orders=orders, lines=lines, start_date=start, stops=later(plant.stops), crew=crew)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("hours", "worn"), [(2, [0.7, 0.2]), (5.5, [1, 0.4]), (8, [0, 0.1]), (10, [0.1, 0.3]), (25, [0.3, 0.6])]
)
def test_a_revision_carries_the_wear_forward_and_says_so(tmp_path, kind, hours, worn):
    """In turn: before the pack change, waiting for it, within it, after it, and in the next changeover."""
    plant = BY_HAND.replace(min_campaign_t=None)
    spinplan.save(before := spinplan.evaluate(plant, PLAN), path := tmp_path / f"plan.{kind}")
    result = spinplan.solve(hours_later(plant, before, hours), previous=path, freeze=99)
    assert [line.pack_worn for line in result.plant.lines] == pytest.approx(worn, abs=1e-5)
    assert f"line 'L2': its pack is taken to be {worn[1]:.0%} worn, going by the previous plan" in result.warnings
    ends = {run.order: run.end_h - hours for run in before.runs if run.end_h > hours}
    assert ({run.order: run.end_h for run in result.runs}, result.doubts) == (pytest.approx(ends, abs=1e-4), ())


def test_the_tables_own_wear_wins_and_a_plan_without_any_is_doubted():
    today = hours_later(BY_HAND, before := spinplan.evaluate(BY_HAND, PLAN), 5)
    stated = today.replace(lines=[replace(line, pack_worn=0.25) for line in today.lines])
    result = spinplan.solve(stated, previous=before)
    assert [line.pack_worn for line in result.plant.lines] == [0.25, 0.25]
    assert "does not say how worn its pack is" in spinplan.solve(today, previous=PLAN).doubts[-1]


def chain_of(seed):
    if seed % 3 == 0:
        return generate("nylon", 40, seed=seed, lines=4).replace(pack_life_h=np.full(14, 60))
    features = ["due", "wear", "crew", "lots", "minimum", *["whole"] * (seed % 4 == 1), *["shifts"] * (seed % 2)]
    return pack_book(seed, 24, 3, 1 + (seed % 5 == 2), features).replace(min_campaign_t=None)


@pytest.mark.parametrize("seed", range(scaled(5)))
def test_a_plan_that_is_followed_for_days_holds(tmp_path, seed):
    """With all of it frozen, nothing shifts; and each day's file gives its own figures back."""
    plant = chain_of(seed).replace(min_campaign_t=None)
    result = spinplan.solve(plant, "hybrid", max_iterations=100)
    for day in range(8):
        spinplan.save(before := result, path := tmp_path / f"{day}.{KINDS[(seed + day) % 3]}")
        assert spinplan.evaluate(plant, path).cost == pytest.approx(before.cost, rel=1e-6, abs=1e-2)
        if not (plant := hours_later(plant, before, DAY)):
            break
        result = spinplan.solve(plant, "hybrid", previous=path, freeze=10_000, max_iterations=2)
        ends = sorted((run.line, run.end_h - DAY) for run in before.runs if run.end_h > DAY + 1e-4)
        found = sorted((run.line, run.end_h) for run in result.runs if run.end_h > 1e-4)
        assert (found, result.doubts) == ([(line, pytest.approx(end, abs=1e-3)) for line, end in ends], ())


LOTS = book([("7", "A", 30, 60, 9), ("8", "B", 5, 99, 1)], max_lot_t=[10, None, None])


@pytest.mark.parametrize(("quantity", "lots"), [(35, 4), (18, 2), (9, 1)])
def test_a_plan_is_revised_when_an_order_s_lots_change(quantity, lots):
    before = spinplan.solve(LOTS)
    plant = LOTS.replace(orders=[replace(LOTS.orders[0], quantity_t=quantity), LOTS.orders[1]])
    result = spinplan.solve(plant, previous=before, freeze=5)
    runs = [run for run in result.runs if run.product == "A"]
    assert [run.end_h - run.start_h for run in runs] == pytest.approx([quantity / lots] * lots)
    assert (runs[0].start_h, result.doubts) == (0, ())


def test_an_order_that_has_begun_keeps_its_lots():
    before = spinplan.evaluate(LOTS, ["7/1", "7/2", "7/3", "8"])
    result = spinplan.solve(hours_later(LOTS, before, 14), previous=before, freeze=10)
    assert [(run.order, run.end_h) for run in result.runs][:2] == [("7/2", 6), ("7/3", 16)]
    assert "order '7' keeps the lots of the previous plan, less what is made" in result.warnings


def test_a_promise_counts_the_stock_that_is_left_and_cuts_lots():
    plant = LOTS.replace(stock_t=[0, 9, 0], max_lot_t=[10, 3, None])
    plan = spinplan.solve(plant)
    covered = spinplan.promise(plant, plan, "B", 4)
    assert (covered.earliest.end, covered.earliest.cost, covered.to_dict()["from_stock_t"]) == (MONDAY, 0, 4)
    assert "Where  from stock" in str(covered)
    partly = spinplan.promise(plant, plan, "B", 10)
    assert (partly.from_stock_t, partly.earliest.end_h) == (4, 6)
    assert partly.earliest.lines["North"][:2] == ("new order/1", "new order/2")


def test_a_promise_counts_the_pack_and_the_crew():
    crew = {"shifts": [{"days": ["Mon", "Tue"], "from": "06:00", "to": "12:00"}]}
    lines = [Line("L", "A", pack_worn=0.3, fixed_orders=["1"])]
    plant = book([("1", "A", 5)], lines, pack_life_h=[10] * 3, pack_change_h=1, crew=crew)
    # The pack is used up at 13:00, and is changed next morning.
    assert spinplan.promise(plant, [["1"]], "A", 6).earliest.end == TUESDAY + timedelta(hours=1 + 4)


def test_the_summary_the_late_reason_and_the_json_tell_of_packs_and_the_crew():
    result = spinplan.evaluate(BY_HAND, PLAN)
    for text in (
        "Packs        3 used, of which 1 for wear; 43% of the life of those that they replace is thrown away",
        "Top-ups      3 t more than ordered",
        "Crew         1 team; the lines wait 14 h for it",
        "2 by 8 h: held up by waiting for the crew",
    ):
        assert text in str(result)
    data = result.to_dict()
    assert (data["format"], data["pack_changes"], data["crew_wait_h"], data["from_stock"]) == (4, 1, 14, {})
    assert [one["kind"] for one in data["runs"][0]["intervals"]] == ["waiting", "pack change"]


def test_the_workbook_lists_the_crew_s_days_and_totals_the_lots(tmp_path):
    plant = BY_HAND.replace(max_lot_t=[None, 4], stock_t=[1, 0], orders=[*BY_HAND.orders, Order("5", "A", 1)])
    spinplan.save(spinplan.evaluate(plant, [["1", "2"], ["3", "4/1", "4/2", "5"]]), tmp_path / "plan.xlsx")
    sheets = {sheet.title: list(sheet.values)[1:] for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx")}
    assert [row[:6] for row in sheets["crew by day"]] == [
        ("Mon 2027-01-04", 1, "09:00", "12:00", "L2", "changeover with a new pack"),
        ("Mon 2027-01-04", 1, "12:00", "14:00", "L1", "pack change"),
        ("Mon 2027-01-04", 1, "17:00", "18:00", "L1", "changeover with a new pack"),
        ("Tue 2027-01-05", 1, "06:00", "08:00", "L1", "changeover with a new pack (continued)"),
        ("Tue 2027-01-05", 1, "08:00", "11:00", "L2", "changeover with a new pack"),
    ]
    assert [row[:5] for row in sheets["whole orders"]] == [("3", 1, 3, 1, "L2"), ("4", None, 6, 2, "L2")]


def test_a_lot_is_not_offered_the_place_of_its_own_order_s_other_lot():
    line = {"shipping": "to-order", "stages": ["spinning"], "products": ["A"], "max_rate_t_h": [[1]]}
    lots = spinplan.Plant(**line, max_lot_t=[5], orders=[Order("1", "A", 10, due_h=5, late_cost_per_h=2)])
    apart = spinplan.Plant(**line, orders=lots.book.orders)
    assert "it would cost 0 and delay 1/1" in str(spinplan.evaluate(apart, ["1/1", "1/2"]).why_late["1/2"])
    assert str(spinplan.evaluate(lots, ["1/1", "1/2"]).why_late["1/2"]) == "traded against other orders"


def test_the_chart_shows_all_waiting_for_the_crew_also_while_a_job_is_left_for_the_night():
    result = spinplan.evaluate(BY_HAND, PLAN)
    bars = spinplan.plot(result).axes[0].collections
    orange = [one for one in bars if any(to_hex(colour) == COLOURS["crew"].lower() for colour in one.get_facecolor())]
    days = sum(path.get_extents().width for one in orange for path in one.get_paths())
    assert 24 * days == pytest.approx(result.crew_wait_h)


def test_the_chart_has_a_row_for_the_crew():
    figure = spinplan.plot(spinplan.evaluate(BY_HAND, PLAN))
    assert [label.get_text().strip() for label in figure.axes[0].get_yticklabels()] == ["L1", "L2", "crew"]
    legend = {text.get_text().strip() for text in figure.legends[0].get_texts()}
    assert legend >= {"pack change", "waiting for the crew", "top-up"}
