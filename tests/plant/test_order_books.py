"""Order books: their timetables, their files, and what is refused."""

import csv
import json
import tempfile
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from books import ORDER_CASES, books, random_book, some_schedule, working_books
from hypothesis import Phase, given, settings
from plants import ROOT, scaled
from rules import by_the_rules

import spinplan
from spinplan import InputError
from spinplan.plant.books.timetable import book_entries, book_runs, book_stock
from spinplan.plant.facts import Changeover

TABLES = {
    "orders": "Order,Product,Quantity (t),Due (h),Late cost (per h),Line\n1,A,10,2027-01-05,,\n2,B,20,30,5,L2\n",
    "lines": "Line,Current product,Available from\nL1,B,\nL2,,2027-01-04 08:30\n",
    "products": "Product,Rate (t/h): L1,Rate (t/h): L2\nA,1,x\nB,2,4\n",
    "changeover_time": "h,A,B\nA,,1\nB,2,\n",
    "settings": "Setting,Value\nstart_date,2027-01-04 06:00\n",
}


def folder_of(tmp_path, *edits):
    tables = dict(TABLES)
    for name, old, new in edits:
        assert old in tables[name]
        tables[name] = tables[name].replace(old, new)
    (tmp_path / "book").mkdir()
    for name, text in tables.items():
        (tmp_path / "book" / f"{name}.csv").write_text(text, encoding="utf-8")
    return tmp_path / "book"


@given(books(most=12) | working_books(most=12))
def test_the_timetable_obeys_the_recurrence(plant):
    schedule = np.array(some_schedule(plant))
    expected, runs = by_the_rules(plant, schedule.tolist()), book_runs(plant, schedule)
    assert len(runs) == len(expected["runs"])
    for run in runs:
        line, *times = expected["runs"][run.order, run.stage]
        assert (run.line, [run.start_h, run.end_h]) == (line, pytest.approx(times))
    for switch in (entry for entry in book_entries(plant, schedule) if isinstance(entry, Changeover) and entry.order):
        assert switch.origin != switch.target or plant.book.has_begun_changeover[plant.book.numbers[switch.order]]
        _, start_h, end_h = expected["runs"][switch.order, switch.stage]
        assert switch.end_h <= start_h + 1e-9 or start_h == end_h  # a run of no time may stand before a pause


def test_the_area_under_the_stock_is_the_holding_cost():
    plant = random_book(2, 9, 2, 2)
    result = spinplan.solve(plant.replace(holding_per_t_h=np.ones(len(plant.products))), "greedy")
    hours, tonnes = book_stock(plant, result.order)
    assert np.trapezoid(tonnes, hours) == pytest.approx(result.holding_cost)


@settings(max_examples=scaled(40), phases=[Phase.generate])
@given(books() | working_books())
def test_every_form_gives_the_book_back(plant):
    for own in (plant, plant.replace(start_date=datetime(2027, 1, 4, 6), quantity_unit="kg")):
        with tempfile.TemporaryDirectory() as folder:
            for name in ("p.json", "p.xlsx", "p"):
                spinplan.write(own, Path(folder) / name)
                again = spinplan.read(Path(folder) / name)
                assert (again.orders, again.start_date, again.quantity_unit) == (
                    own.orders,
                    own.start_date,
                    own.quantity_unit,
                )
                schedule = some_schedule(own)
                assert (
                    by_the_rules(again, schedule) == by_the_rules(own, schedule)
                    or not by_the_rules(own, schedule)["feasible"]
                )
                assert again == own or name != "p.json"


def test_tables_with_dates_lines_and_rates_by_line(tmp_path):
    plant = spinplan.read(folder_of(tmp_path))
    assert plant.orders == (spinplan.Order("1", "A", 10, 42), spinplan.Order("2", "B", 20, 30, 5, "L2"))
    assert [(line.current_product, line.available_from_h) for line in plant.lines] == [("B", 0), (None, 2.5)]
    result = spinplan.solve(plant)
    assert (result.lines, result.cycle_time_h, result.warnings) == ({"L1": ("1",), "L2": ("2",)}, 12, ())


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *(
            (text, 282)
            for text in ("15.01.2027", "15/1/27", "1/15/2027", "15 Jan 2027", "2027年1月15日", "2027/1/15", "20270115")
        ),
        *((text, 272) for text in ("2027-01-15T14:00:00", "15.1.2027 14:00", "1/15/2027 2:00 PM", "2027年1月15日14时")),
        ("48 h", 48),
        ("-5", -5),
    ],
)
def test_spellings_of_a_due_date(tmp_path, text, hours):
    assert spinplan.read(folder_of(tmp_path, ("orders", "2027-01-05", text))).orders[0].due_h == hours


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("orders", "1,A", "1,Z"), "orders.csv, cell B2: order '1', Product: unknown product 'Z'"),
        (("orders", "5,L2", "5,L3"), "orders.csv, cell F3: order '2', Line: unknown line 'L3'"),
        (("orders", "2,B", "1,B"), "orders.csv, cell A3: duplicate order '1', first in row 2"),
        (("products", "A,1,x", "A,x,x"), "orders.csv, row 2: order '1': no line can make its product, 'A'"),
        (("orders", "05,,", "05,,L2"), "orders.csv, row 2: order '1': it must run on line 'L2', which cannot make"),
        (
            ("settings", "start_date,2027-01-04 06:00", ""),
            "lines.csv, cell C3: line 'L2', Available from: a date needs hour 0",
        ),
        (("orders", "2027-01-05", "05/01/2027"), "may have the day or the month first; write it like"),
        (("lines", "L1,B", "L1,Q"), "lines.csv, cell B2: line 'L1', Current product: unknown product 'Q'"),
        (
            ("orders", "1,A,10,2027-01-05,,\n", "".join(f"o{k},A,1,,,\n" for k in range(5000))),
            "orders.csv: has 5,001 orders",
        ),
        (("lines", "L1,B,\n", "".join(f"M{k},B,\n" for k in range(50))), "lines.csv: has 51 lines"),
        (("settings", "start_date,2027", "first_product,A\nstart_date,2027"), "current_product"),
    ],
    ids=range(11),
)
def test_bad_tables_name_the_place(cli, tmp_path, edit, message):
    status, output, errors = cli("solve", folder_of(tmp_path, edit))
    assert (status, output) == (2, "")
    assert message in errors


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda data: data["orders"][1].update(product="Z"), "order 'B': product: unknown product 'Z'"),
        (lambda data: data["orders"][1].update(line="line 3"), "order 'B': line: unknown line 'line 3'"),
        (lambda data: data["orders"][1].update(name="A"), "orders: duplicate name 'A'"),
        (lambda data: data["orders"][1].update(due="soon"), "order 'B': unknown key 'due'; did you mean 'due_h'"),
        (
            lambda data: data["lines"][0].update(available_from_h=-1),
            "line 'line 1': available_from_h: must not be negative",
        ),
        (lambda data: data.update(orders=data["orders"] * 700), "orders: 5,600 is more than the limit of 5,000"),
        (lambda data: data.update(lines=data["lines"] * 26), "lines: 52 is more than the limit of 50"),
        (lambda data: data.update(cycles=2), "cycles: several cycles need continuous shipping"),
    ],
)
def test_bad_json_names_the_place(tmp_path, edit, message):
    edit(data := json.loads((ORDER_CASES / "polyamide-two-lines.json").read_text()))
    (tmp_path / "p.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=message):
        spinplan.read(tmp_path / "p.json")


def test_another_shipping_mode_reports_what_it_leaves_unused():
    plant = spinplan.read(ROOT / "tests/field/due-column", shipping="period-end")
    assert (plant.orders, any("Due" in warning for warning in plant.warnings)) == ((), True)


def test_the_outputs_name_lines_orders_and_lateness(cli, tmp_path):
    folder = folder_of(tmp_path, ("orders", "2,B,20,30", "2,B,20,5"))
    options = ["--out", "t.csv", "--out", "t.xlsx", "--out", "t.png", "--compare", "1", "--compare", "2"]
    status, output, _ = cli("solve", folder, *options)
    assert (status, "2 by 2.5 h: too late even if run first" in output) == (0, True)
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["line"], row["activity"], row["order"], row["end"], row["late_h"]) for row in rows] == [
        ("L1", "changeover", "1", "2027-01-04 08:00:00", ""),
        ("L1", "run", "1", "2027-01-04 18:00:00", "0"),
        ("L2", "run", "2", "2027-01-04 13:30:00", "2.5"),
    ]
    assert "once for each of the 2 lines" in cli("evaluate", folder, "--sequence", "1,2")[2]
    assert cli("evaluate", folder, "--sequence", "1,2", "--sequence", "")[0] == 3


def test_the_template_of_orders_is_the_bundled_book(cli):
    assert cli("template", "t.xlsx", "--orders")[0] == cli("check", "t.xlsx", "--strict")[0] == 0
    bundled = spinplan.read("polyamide-two-lines", timing="just-in-time")
    assert spinplan.solve("t.xlsx").profit == pytest.approx(spinplan.solve(bundled).profit)
