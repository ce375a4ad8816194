"""Calendars, release dates, waiting, and optional and fixed orders: their figures, their files and their faults."""

import json
from datetime import datetime

import numpy as np
import pytest
from books import random_book, some_schedule, working_books
from hypothesis import given, settings
from plants import ROOT
from rules import by_line, by_the_rules
from simulation import simulate

import spinplan
from spinplan import InputError, Line, Order
from spinplan.experiments import generate
from spinplan.plant.books.timetable import book_entries, book_runs, book_stock
from spinplan.plant.facts import Interval
from spinplan.plant.profit import breakdown, objective, violations

CASES = ROOT / "tests" / "working-cases"
WEEKDAYS = [{"days": ["Mon", "Tue", "Wed", "Thu", "Fri"], "from": "06:00", "to": "22:00"}]
NEVER = [{"days": [], "from": "06:00", "to": "22:00"}]


def book(*orders, **fields):
    usual = {"start_date": datetime(2027, 1, 4), "shifts": WEEKDAYS, "changeover_time_h": [[[0, 1], [1, 0]]]}
    orders = orders or [Order("1", "A", 20), Order("2", "B", 5)]
    return spinplan.Plant(
        shipping="to-order", stages=["s"], products=["A", "B"], max_rate_t_h=[[1], [1]], orders=orders, **usual | fields
    )


def spans(plant, *sequences):
    runs = book_runs(plant, plant.order_of(list(sequences)))
    return [(round(run.start_h, 6), round(run.end_h, 6)) for run in runs]


@given(working_books(most=12))
def test_the_figures_are_those_of_the_rules(plant):
    for schedule in (some_schedule(plant), plant.book.join(by_line(plant, some_schedule(plant, 1))[0]).tolist()):
        figures, expected = breakdown(plant, np.array(schedule)), by_the_rules(plant, schedule)
        assert (not violations(plant, figures)) == expected["feasible"]
        facts = figures.facts
        assert [facts.firm_late_h, facts.length_h, facts.changeover_h] == pytest.approx(
            [expected["firm"], expected["length"], expected["hours"]]
        )
        if not expected["broken"]:
            assert objective(plant, figures) == pytest.approx(expected["objective"])
            assert figures.profit == pytest.approx(plant.margin - expected["money"])


@settings(max_examples=2 * settings().max_examples)
@given(working_books(most=6, lines=2, always=["whole hours", "shifts"]))
def test_the_timetable_is_what_happens_hour_by_hour(plant):
    plant = plant.replace(orders=[vars(order) | {"run_h": np.maximum(order.run_h, 1)} for order in plant.orders])
    places = np.random.default_rng(0).random(plant.book.may_run.shape) + plant.book.may_run
    made = [np.flatnonzero(places.argmax(axis=0) == line) for line in range(len(plant.lines))]
    expected = {}
    for line, orders in zip(plant.lines, made, strict=True):
        expected |= simulate(plant, line, [plant.orders[i] for i in orders])
    calendars = dict(zip(plant.book.lines, plant.book.calendars, strict=True))
    found = {}
    for run in book_runs(plant, plant.book.join(made)):
        pieces = calendars[run.line].pieces(run.start_h, run.end_h)
        assert (pieces[0][0], pieces[-1][1]) == pytest.approx((run.start_h, run.end_h))
        found[run.order, run.stage] = [hour for start, end in pieces for hour in range(round(start), round(end))]
    assert found == expected


def test_an_end_on_a_pause_is_before_it_and_a_start_after_it():
    tenths = [Order(str(k), "A", 0.1) for k in range(160)]
    plant = book(*tenths, Order("next", "A", 1))
    assert spans(plant, [order.name for order in plant.orders])[-2:] == [(21.9, 22), (30, 31)]


def test_a_run_of_no_time_does_not_end_before_its_release():
    assert spans(book(Order("1", "A", 1, release_h=25, run_h=[0])), ["1"]) == [(25, 25)]


def test_a_line_with_an_empty_list_of_shifts_always_works():
    plant = book(lines=[Line("day"), Line("always", shifts=[])])
    assert spans(plant, ["2"], ["1"]) == [(6, 11), (0, 20)]


def test_the_timetable_tells_of_pauses_and_waiting():
    orders = Order("1", "A", 10, release_h=8), Order("2", "A", 10), Order("3", "A", 2, due_h=60)
    plant = book(
        *orders, interrupt_runs=False, timing="just-in-time", stops=[{"from_h": 50, "to_h": 56, "reason": "audit"}]
    )
    entries = book_entries(plant, plant.order_of(["1", "2", "3"]))
    assert [(one.start_h, one.end_h, one.reason) for one in entries if isinstance(one, Interval)] == [
        (0, 6, "no shift"),
        (6, 8, "for its release"),
        (18, 22, "to run without a pause"),
        (22, 30, "no shift"),
        (40, 58, "so as not to be early"),
        (46, 56, "audit"),
    ]


def test_no_stock_is_made_in_a_pause():
    plant = book(Order("1", "A", 20, due_h=40))
    assert np.interp([6, 22, 30, 34, 39, 41], *book_stock(plant, plant.order_of(["1"]))).tolist() == [
        0,
        16,
        16,
        20,
        20,
        0,
    ]


@pytest.mark.parametrize(
    ("orders", "fields", "words"),
    [
        ([], {"start_date": None}, "shifts: need the day of hour 0"),
        ([], {"start_date": None, "shifts": None, "lines": [Line("L", shifts=WEEKDAYS)]}, "line 'L': shifts: need"),
        ([], {"shifts": NEVER}, "order '1': line 'line' has no working time"),
        ([], {"lines": [Line("L", shifts=NEVER, fixed_orders=["2"]), Line("M")]}, "order '2': line 'L' has no working"),
        ([], {"shifts": [WEEKDAYS[0] | {"to": "25:00"}]}, "shifts: entry 1: to: must be a time of day"),
        ([], {"shifts": [WEEKDAYS[0] | {"days": ["Mun"]}]}, "shifts: entry 1: unknown day 'Mun'"),
        ([], {"shifts": WEEKDAYS * 101}, "shifts: 101 is more than the limit of 100"),
        ([], {"lines": [Line("L", stops=[{"from_h": 9, "to_h": 5}])]}, "line 'L': stops: entry 1: .* before it begins"),
        ([], {"stops": [{"from_h": 9, "to_h": 1e9}]}, "stops: entry 1: .* no further than 50 years"),
        ([], {"stops": [{"from_h": 1, "to_h": 2}] * 10_001}, "stops: 10,001 is more than the limit of 10,000"),
        ([Order("1", "A", 1e12)], {}, "order '1': it cannot end soon enough: .* 50 years"),
        ([Order(str(k), "A", 1e5) for k in range(3)], {}, "orders: they take 300,000 working hours, but"),
        ([Order("1", "A", 1, 1e8)], {"timing": "just-in-time"}, "order '1': it would wait for its due date, but"),
        ([], {"interrupt_runs": False}, "order '1': it fits between no two pauses, .* 20 h .* at most 16 h"),
        ([], {"interrupt_runs": "no"}, "interrupt_runs: must be true or false"),
        (
            [],
            {"lines": [Line("L", fixed_orders=["1"]), Line("M", fixed_orders=["1"])]},
            "line 'M': .* '1' is fixed twice",
        ),
        ([], {"lines": [Line("L", fixed_orders=["1", "1"])]}, "line 'L': fixed_orders: duplicate name '1'"),
        ([], {"lines": [Line("L", fixed_orders=["7"])]}, "line 'L': fixed_orders: unknown order '7'"),
        ([], {"lines": [Line("L", max_rate_t_h=[None, [1]], fixed_orders=["1"]), Line("M")]}, "this line cannot make"),
        ([Order("1", "A", 1, line="M")], {"lines": [Line("L", fixed_orders=["1"]), Line("M")]}, "must run on line 'M'"),
        ([Order("1", "A", 1, line=[])], {}, "order '1': line: there must be at least one"),
        ([Order("1", "A", 1, run_h=[1, 2])], {}, "order '1': run_h: must be a list of 1"),
        ([Order("1", "A", 1, reject_cost=5)], {"aim": "time"}, "order '1': reject_cost: does not go with the aim time"),
        ([], {"timing": "late"}, "timing: unknown timing 'late'"),
    ],
)
def test_a_fault_names_its_place(orders, fields, words):
    with pytest.raises(InputError, match=words):
        book(*orders, **fields)


def test_an_option_can_give_the_start_date_that_a_file_lacks(cli, tmp_path):
    data = json.loads((CASES / "shifts.json").read_text())
    start = data.pop("start_date")
    (tmp_path / "p.json").write_text(json.dumps(data))
    status, _, errors = cli("check", "p.json")
    assert (status, errors.startswith("error: p.json: "), "give --start-date" in errors) == (2, True, True)
    assert spinplan.read("p.json", start_date=start) == spinplan.read(CASES / "shifts.json")


def test_check_shows_the_working_time(cli):
    status, output, _ = cli("check", CASES / "everything.json")
    assert status == 0
    for words in (
        "Release",
        "Deadline",
        "L1, position 2",
        "Mon-Sat",
        "hour 127",
        "timing just-in-time",
        "Final product",
    ):
        assert words in output


def test_a_plant_keeps_the_oldest_format_that_holds_it(tmp_path):
    two_lines, cycle = random_book(1, 3), spinplan.read("polyamide")
    named = two_lines.replace(orders=[Order("1", "P0", 1, line=["L0", "L1"])])
    plants = cycle, cycle.replace(timing="early", shifts=[]), two_lines, named, cycle.replace(changeover_cost_per_h=1)
    for plant, wanted in zip(plants, (1, 1, 2, 3, 3), strict=True):
        spinplan.write(plant, tmp_path / "p.json")
        assert json.loads((tmp_path / "p.json").read_text())["format"] == wanted
        assert spinplan.read(tmp_path / "p.json") == plant


def test_a_cycle_pays_for_changeover_hours_and_warns_of_downtime():
    plain = generate("families", 7, 2, "continuous")
    hourly = spinplan.solve(plain.replace(changeover_cost_per_h=900, shifts=WEEKDAYS))
    folded = spinplan.solve(
        plain.replace(changeover_cost=plain.changeover_cost + 900 * plain.changeover_time_h.sum(axis=0))
    )
    assert (hourly.profit, hourly.changeover_cost) == pytest.approx((folded.profit, folded.changeover_cost))
    assert hourly.warnings == ("shifts: is not used: a cycle does not model downtime",)


def test_the_generator_adds_working_time_to_the_same_orders():
    plain = generate("orders", 60, seed=3)
    working = generate("orders", 60, seed=3, releases=0.5, calendar="two-shifts", stops=2)
    assert (plain.features, working.features) == (set(), {"release_h", "shifts", "stops"})
    assert working.name == "orders-n60-m1-l2-t0.4-r0.8-c0.25-releases0.5-two-shifts-stops2-s3"
    assert [order.quantity_t for order in working.orders] == [order.quantity_t for order in plain.orders]
    assert 20 < np.count_nonzero(working.book.release_h) < 40
    assert (working.book.release_h <= working.book.due_h).all()
    assert working.book.due_h.mean() / plain.book.due_h.mean() == pytest.approx(168 / 80, rel=0.1)


def test_many_shifts_take_no_more_room_than_a_week_has():
    plant = spinplan.read(ROOT / "tests/week-cases/many-shifts.json")
    assert (len(plant.lines), max(len(calendar.breaks.spans) for calendar in plant.book.calendars) <= 7 * 96) == (
        50,
        True,
    )


def test_a_run_of_no_hours_counts_in_the_length():
    result = spinplan.evaluate(ROOT / "tests/week-cases/zero-run.json", ["x"])
    assert (result.cycle_time_h, result.runs[0].end_h, result.violations[0].partition(":")[0]) == (
        20,
        20,
        "max_cycle_h",
    )
