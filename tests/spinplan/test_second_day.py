"""Planning from where the lines are: running orders, frozen ones, and lines that are down."""

import json
import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from books import random_book
from days import DAY, MONDAY, TUESDAY, book, next_morning
from plants import ROOT, scaled

import spinplan
from spinplan import InputError, Line, Order
from spinplan.experiments import generate

pytestmark = pytest.mark.xdist_group("books")
CASES = ROOT / "tests" / "week-cases"
EXPECTED = json.loads((CASES / "expected.json").read_text("utf-8"))
KINDS = ("json", "csv", "xlsx")
# These cannot be planned right without the user's word. All others give the right figures, and no doubt.
ASKED_ABOUT = ("headers-only-calendar", "row-per-component", "wait-after-run")


@pytest.mark.parametrize("name", EXPECTED)
def test_the_right_outcome(cli, monkeypatch, name):
    want = EXPECTED[name]
    monkeypatch.chdir(CASES)
    status, output, errors = cli("solve", want.get("file", name), "--json", *want.get("args", []))
    if "refused" in want:
        assert (status, all(word in errors for word in want["refused"])) == (2, True)
        return
    answer = json.loads(output)
    if name in ASKED_ABOUT:
        assert any(all(word in text for word in want["or_told"]) for text in answer["doubts"])
    else:
        assert {key: answer[key] for key in want["equals"]} == pytest.approx(want["equals"], abs=0.011)
        assert bool(answer["doubts"]) == (name in ("capacity-as-rate", "line-down.json"))


def times(result):
    return {run.order: (round(run.start_h, 4), round(run.end_h, 4)) for run in result.runs}


def told(texts, *words):
    return any(all(word in text for word in words) for text in texts)


def read(tmp_path, orders, lines="Line\nNorth"):
    tables = {"orders": orders, "lines": lines, "products": "Product,Rate (t/h)\nA,1\nB,1\nC,1"}
    tables["changeovers"] = "From,To,Time (h),Cost\n*,*,4,500"
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return spinplan.read(tmp_path, start_date=TUESDAY)


@pytest.mark.parametrize(("column", "cells", "left"), [("Status", ("Open", "In progress"), 20), ("Made", (0, 15), 5)])
def test_a_running_order_goes_on_although_another_is_urgent(tmp_path, column, cells, left):
    plant = read(tmp_path, f"Order,Product,Quantity (t),Due (h),{column}\n1,A,2,2,{cells[0]}\n2,B,20,99,{cells[1]}")
    result = spinplan.solve(plant)
    assert (times(result), result.changeover_cost, result.doubts) == (
        {"2": (0, left), "1": (left + 4, left + 6)},
        500,
        (),
    )


@pytest.mark.parametrize(
    ("orders", "lines", "words"),
    [
        ("1,B,5,Running,North", "North,A", ("current product is 'A'", "running order '1'")),
        ("1,B,5,Running,", "North,\nSouth,", ("'1' is running", "give its Line")),
        ("1,B,5,Running,North\n2,C,5,Running,North", "North,", ("'1', '2' is running",)),
    ],
)
def test_tables_that_disagree_with_themselves_are_doubted(tmp_path, orders, lines, words):
    plant = read(tmp_path, f"Order,Product,Quantity (t),Status,Line\n{orders}", f"Line,Current product\n{lines}")
    assert told(plant.doubts, *words), plant.doubts


MONDAYS = [("1", "A", 10), ("2", "B", 20), ("3", "C", 4)]  # order 2 runs from hour 14 to 34


@pytest.mark.parametrize(
    ("rows", "first", "words"),
    [
        ("2,B,20,10,\n3,C,4,0,", "2", ()),
        ("2,B,20,0,\n3,C,4,0,", None, ("has order '2' running", "no progress")),
        ("2,B,20,0,\n3,C,4,1,", "3", ("has order '2' running", "'3' comes first")),
        ("2,B,20,10,South\n3,C,4,0,", None, ("the previous plan has it on 'North'",)),
    ],
)
def test_the_tables_win_over_the_plan_with_a_doubt(tmp_path, rows, first, words):
    monday = spinplan.evaluate(book(MONDAYS, ["North", "South"]), [["1", "2", "3"], []])
    plant = read(tmp_path, f"Order,Product,Quantity (t),Made (t),Line\n{rows}", "Line\nNorth\nSouth")
    result = spinplan.solve(plant, previous=monday)
    assert result.plant.lines[0].fixed_orders == ((first,) if first else ())
    assert (len(result.doubts), told(result.doubts, *words)) == ((1, True) if words else (0, False)), result.doubts


@pytest.mark.parametrize("kind", KINDS)
def test_an_order_that_should_be_half_made_and_is_not_is_doubted(tmp_path, kind):
    spinplan.save(spinplan.evaluate(book(MONDAYS), ["1", "2", "3"]), path := tmp_path / f"p.{kind}")
    result = spinplan.solve(book(MONDAYS[1:], start=TUESDAY), previous=path, freeze=24)
    assert told(result.doubts, "order '2'", "began 10 h ago", "Made")
    assert told(result.warnings, "is behind", "'3'", "10 h later")


@pytest.mark.parametrize("kind", [*KINDS, "old json"])
def test_a_changeover_that_has_begun_is_finished_and_not_paid_again(tmp_path, kind):
    monday = spinplan.evaluate(book([("1", "A", 23), ("2", "B", 5)]), ["1", "2"])
    spinplan.save(monday, path := tmp_path / f"p.{kind[-4:].strip()}")
    if kind == "old json":
        data = monday.to_dict()
        data["runs"] = [{key: run[key] for key in run.keys() - {"changeover", "quantity_t"}} for run in data["runs"]]
        path.write_text(json.dumps(data))
    result = spinplan.solve(book([("2", "B", 5)], start=TUESDAY), previous=path)
    assert (times(result), result.changeover_cost, result.changeover_time_h) == ({"2": (3, 8)}, 0, 3)


SPELLINGS = ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d.%m.%y %H:%M", "%Y/%m/%d %H:%M", "%b %d, %Y %I:%M %p", "days", "?"]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_timetable_that_a_spreadsheet_has_saved_keeps_its_dates(tmp_path, spelling):
    def respelt(found):
        moment = datetime.fromisoformat(found[0])
        days = (moment - datetime(1899, 12, 30)).total_seconds() / 86_400
        return f'"{days:.8f}"' if spelling == "days" else f'"{moment:{spelling}}"'

    spinplan.save(spinplan.evaluate(book(MONDAYS), ["1", "2", "3"]), path := tmp_path / "p.csv")
    path.write_text(re.sub(r"2027-01-\d\d [\d:]+", respelt, path.read_text("utf-8-sig")))
    result = spinplan.solve(book([("2", "B", 10), ("3", "C", 4)], start=TUESDAY), previous=path)
    is_read = spelling != "?"
    assert (times(result)["2"] == (0, 10), told(result.warnings, "cannot be read")) == (is_read, not is_read)


@pytest.mark.parametrize("timing", ["early", "just-in-time"])
def test_frozen_orders_keep_their_times_when_one_before_them_is_cancelled(timing):
    orders = [Order(name, "A", 5, 40) for name in "123"]
    before = spinplan.evaluate(book(orders, timing=timing, holding_per_t_h=[1, 1, 1]), ["1", "2", "3"])
    today = before.plant.replace(orders=[orders[0], orders[2], Order("rush", "A", 2, 1)])
    result = spinplan.solve(today, previous=before, freeze=48)
    assert {name: times(result)[name] for name in "13"} == {name: times(before)[name] for name in "13"}


@pytest.mark.parametrize(
    ("outage", "frozen"),
    [
        ({"available_from_h": 100}, ("2",)),
        ({"stops": [{"from_h": 0, "to_h": 30}]}, ("2",)),
        ({"stops": [{"from_h": 15, "to_h": 17}]}, ("2",)),
        ({"stops": [{"from_h": 20, "to_h": 90}]}, ("2", "3")),
    ],
)
def test_orders_that_have_not_begun_are_set_free_from_a_line_that_is_down(outage, frozen):
    orders = [("2", "B", 10), ("3", "C", 4, 19)]
    monday = spinplan.evaluate(book(MONDAYS, ["North", "South"]), [["1", "2", "3"], []])
    result = spinplan.solve(book(orders, [Line("North", **outage), "South"], TUESDAY), previous=monday, freeze=24)
    assert (result.changes.frozen, result.firm_late_h, result.lines["North"][0]) == (frozen, 0, "2")
    assert told(result.warnings, "'North' is down", "'3'") == ("3" not in frozen)


def test_a_stop_that_the_plan_knew_of_frees_nothing():
    plant = book(MONDAYS, stops=[{"from_h": 5, "to_h": 9}])
    before = spinplan.evaluate(plant, ["1", "2", "3"])
    result = spinplan.solve(plant, previous=before, freeze=99)
    assert (result.changes.frozen, result.warnings) == (("1", "2", "3"), ())


def test_a_required_order_pushes_out_optional_ones_in_a_large_book():
    orders = [Order(f"O{k}", "A", 5, reject_cost=100 + k) for k in range(80)]
    before = spinplan.evaluate(book(orders, max_cycle_h=400), [order.name for order in orders])
    result = spinplan.solve(before.plant.replace(orders=[*orders, Order("rush", "A", 9)]), previous=before, freeze=12)
    assert (result.rejected, result.profit) == (("O3", "O4"), -207)


def test_an_infeasible_revision_names_the_limit_and_the_freeze():
    result = spinplan.solve(CASES / "frozen-reason.json", previous=CASES / "frozen-reason-plan.json", freeze=24)
    assert (result.status, [text.partition(":")[0] for text in result.violations]) == (
        "infeasible",
        ["max_cycle_h", "freeze"],
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_name_with_a_character_that_cannot_be_seen_reads_back(tmp_path, kind):
    result = spinplan.solve(CASES / "zwsp.json")
    spinplan.save(result, path := tmp_path / f"p.{kind}")
    assert spinplan.evaluate(CASES / "zwsp.json", path).lines == result.lines


def test_only_a_fixed_order_has_a_frozen_start():
    with pytest.raises(InputError, match="order '1': frozen_start_h: is for fixed orders only"):
        book([Order("1", "A", 1, frozen_start_h=(3,))])


def test_orders_that_shift_by_over_a_day_are_counted():
    before = spinplan.evaluate(plant := book([("1", "A", 5), ("2", "A", 5, 99)]), ["1", "2"])
    rush = [Order("rush", "A", 30, 35)]
    result = spinplan.solve(plant.replace(orders=[*plant.orders, *rush]), previous=before, freeze=1)
    assert (result.changes.shifted, result.changes.moved, len(result.changes)) == ({"2": 30}, {}, 5)
    assert "1 shifted by over a day" in str(result)
    assert result.to_dict()["changes"]["shifted"] == {"2": 30}


CHAINS = ("due", "unequal", "shifts", "stops", "whole", "jit", "batch", "release", "waits", "deadline", "own hours")


def chain_of(seed):
    random = np.random.default_rng(seed)
    if seed % 4 == 0:
        return generate("factory", 60, seed=seed, lines=2).replace(start_date=MONDAY)
    features = ["due", "stops", *(name for name in CHAINS if random.random() < 0.4)]
    plant = random_book(seed, 30, 2, int(random.choice([1, 1, 2, 3])), features)
    return plant.replace(
        orders=[replace(order, run_h=order.run_h and np.add(order.run_h, 0.5)) for order in plant.orders]
    )


# With seed 35 a table's rounding decides a date. With 63, orders wait before one whose changeover has begun.
@pytest.mark.parametrize("seed", sorted({*range(scaled(9)), 35, 63}))
def test_a_plan_that_is_followed_for_ten_days_holds(tmp_path, seed):
    """Nothing that is frozen shifts, the cost never rises, and each day's file gives its own figures back."""
    plant = chain_of(seed)
    result = spinplan.solve(plant, "hybrid", max_iterations=100)
    for day in range(10):
        spinplan.save(result, path := tmp_path / f"{day}.{KINDS[(seed + day) % 3]}")
        again = spinplan.evaluate(plant, path)
        assert (again.cost, again.cycle_time_h) == pytest.approx((result.cost, result.cycle_time_h), rel=1e-6, abs=1e-3)
        plant, rest = next_morning(plant, before := result)
        if plant is None:
            break
        result = spinplan.solve(plant, "hybrid", previous=path, freeze=DAY, max_iterations=20)
        frozen = {run.order for run in before.runs if run.start_h < 2 * DAY - 1e-4} & set(result.sequence)
        planned = {(run.order, run.stage): run for run in before.runs if run.order in frozen}
        for run in (run for run in result.runs if run.order in frozen):
            old = planned[run.order, run.stage]
            assert old.end_h < DAY or (run.line, run.end_h) == (old.line, pytest.approx(old.end_h - DAY, abs=1e-3))
            assert old.start_h < DAY or run.start_h == pytest.approx(old.start_h - DAY, abs=1e-3)
        assert result.firm_late_h <= before.firm_late_h + 1e-3
        assert all(late.late_h > 1e-4 for late in (*result.late_orders, *again.late_orders))
        assert result.cost <= rest + 1e-6 * rest + 1e-2 or result.firm_late_h < sum_firm(before, plant) - 1e-6
        assert result.doubts == ()


def sum_firm(result, today):
    return sum(late.late_h for late in result.late_orders if late.firm and late.order in today.book.numbers)
