"""Packs, the crew, waste, minimum campaigns, stock and lots in the plain evaluation, and in JSON files."""

import json
from dataclasses import replace

import numpy as np
import pytest
from days import book
from hypothesis import given
from packs import EXPECTED_PACKS, PACK_CASES, lawful_schedule, pack_books, simulate_plant
from plants import ROOT

import spinplan
from spinplan import InputError, Line, Order
from spinplan.plant.books.timetable import book_entries, book_runs, book_stock
from spinplan.plant.facts import Interval
from spinplan.plant.files.json_file import from_json, to_json
from spinplan.plant.profit import breakdown
from spinplan.plant.remarks import with_remarks

NYLON = ROOT / "experiments" / "benchmarks" / "nylon"
BY_HAND = spinplan.read(PACK_CASES / "by-hand.json")
SIMULATED = ("unequal", "shifts", "stops", "whole", "batch", "release", "waits", "final", "wear", "minimum", "crew")


def figures_of(plant, lines):
    return breakdown(plant, plant.order_of(lines)).figures()


@pytest.mark.parametrize("name", EXPECTED_PACKS)
def test_the_figures_are_those_of_a_separate_evaluator(name):
    plant, best, given_plan = spinplan.read(PACK_CASES / f"{name}.json"), *EXPECTED_PACKS[name].values()
    for lines, expected in ((best["lines"], best), (given_plan["lines"], given_plan["figures"])):
        expected = {key: value for key, value in expected.items() if key != "lines"}
        assert {key: figures_of(plant, lines)[key] for key in expected} == pytest.approx(expected, abs=1e-3)


def test_so_are_those_of_four_large_plans():
    for name, plan in json.loads((PACK_CASES.parent / "nylon-plans.json").read_text()).items():
        figures = figures_of(spinplan.read(NYLON / f"{name}.json"), plan["lines"])
        assert {key: figures[key] for key in plan["figures"]} == pytest.approx(plan["figures"], abs=1e-3)


@given(pack_books(most=9, features=SIMULATED, always=["whole hours"]))
def test_the_timetable_is_that_of_a_simulation_hour_by_hour(plant):
    orders = [replace(order, run_h=np.maximum(order.run_h, 1)) for order in plant.orders]
    plant = plant.replace(orders=orders, lines=[replace(line, max_rate_t_h=None) for line in plant.lines])
    schedule = lawful_schedule(plant)
    hours, totals = simulate_plant(plant, [[plant.orders[i] for i in own] for own in plant.book.split(schedule)])
    figures = breakdown(plant, schedule).figures()
    assert {key: figures[key] for key in totals} == pytest.approx(totals, abs=1e-6)
    ends = {(run.order, run.stage): run.end_h for run in book_runs(plant, schedule)}
    assert ends == pytest.approx({key: own[-1] + 1 for key, own in hours.items()})


def test_the_example_has_its_pack_change_its_waits_and_its_top_up():
    schedule = BY_HAND.order_of([["1", "2"], ["3", "4"]])
    found = [one for one in book_entries(BY_HAND, schedule) if isinstance(one, Interval)]
    assert [(one.kind, one.start_h, one.end_h, one.order) for one in found] == [
        ("waiting", 5, 7, "1"),
        ("pack change", 7, 9, "1"),
        ("waiting", 12, 24, "2"),
        ("top-up", 29, 32, "2"),
    ]
    figures = breakdown(BY_HAND, schedule).figures()
    # One pack is used up, and the changeovers take out two that have run 3 and 4 of their 10 hours.
    assert (figures["packs_used"], figures["pack_life_lost"]) == (3, pytest.approx((0 + 0.7 + 0.6) / 3))
    hours, tonnes = book_stock(BY_HAND, schedule)
    assert (np.interp(8.5, hours, tonnes), tonnes[-1]) == pytest.approx((5 + 1.5, 3))


def test_a_pack_that_ends_with_a_run_is_changed_only_after_the_next_changeover():
    plant = book([("1", "A", 10), ("2", "B", 1)], pack_life_h=[10, 10, None], pack_change_h=2)
    changes = [one for one in book_entries(plant, plant.order_of(["1", "2"])) if isinstance(one, Interval)]
    assert [(one.start_h, one.end_h) for one in changes] == [(14, 16)]
    assert figures_of(plant.replace(orders=plant.orders[:1]), ["1"])["pack_changes"] == 0


def test_stock_serves_by_first_date_and_what_is_left_is_cut_into_equal_lots():
    orders = [
        Order("undated", "A", 3),
        Order("large", "A", 25, 50, 30, run_h=(50,), move_cost=6),
        Order("urgent", "A", 4, 90, deadline_h=10),
        Order("fixed", "A", 12, 1),
        Order("optional", "A", 12, 99, reject_cost=0),
    ]
    plant = book(orders, [Line("L", fixed_orders=["fixed"])], stock_t=[8, 0, 0], max_lot_t=[10, None, None])
    assert plant.from_stock == {"urgent": 4, "large": 4}
    assert plant.book.names == ["undated", "large/1", "large/2", "large/3", "fixed", "optional"]
    lot = plant.book.orders[2]
    assert (lot.quantity_t, lot.run_h[0], lot.late_cost_per_h, lot.move_cost) == pytest.approx((7, 14, 10, 2))
    assert plant.replace(price_per_t=[100, 0, 0]).revenue == 100 * (56 - 8)
    assert plant.in_lots().book.orders == plant.book.orders
    assert plant.in_lots().from_stock == plant.from_stock


def test_waste_counts_in_a_cycle_too():
    plant = spinplan.read("polyamide-continuous").replace(cycles=2)
    wasteful = plant.replace(changeover_waste_t=np.full((8, 8), 0.5), waste_cost_per_t=100)
    before, after = (figures_of(one, plant.products) for one in (plant, wasteful))
    assert (after["waste_t"], after["changeover_cost"] - before["changeover_cost"]) == pytest.approx((8, 800))
    assert spinplan.solve(wasteful).profit == pytest.approx(spinplan.solve(plant).profit - 800)
    assert with_remarks(wasteful.replace(crew={})).warnings == ("crew: is not used: it is for order books",)


@given(pack_books())
def test_a_json_file_gives_the_plant_back(plant):
    assert from_json(text := to_json(plant)) == plant
    assert json.loads(text)["format"] == 4 or not plant.features & {"crew", "pack_life_h", "min_campaign_t"}


NIGHTS = [{"days": ["Mon"], "from": "22:00", "to": "04:00"}]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shifts": NIGHTS}, "crew: never works while line 'L1' does"),
        ({"pack_life_h": [0, 10]}, "pack_life_h: product 'A': must be above zero, but is 0"),
        ({"pack_life_h": [1e-6, 10]}, "the orders may use 12,000,001 packs, over the limit of 50,000"),
        ({"max_lot_t": [1e-9, None]}, "max_lot_t: the orders make 12,000,000,002 lots, .* order '1' alone"),
        ({"max_lot_t": [None, 0]}, "max_lot_t: product 'B': must be above zero"),
        ({"max_lot_t": [4, None], "orders": [("1", "A", 8), ("1/2", "A", 1)]}, "'1/2': has the name of a lot"),
        ({"interrupt_runs": False, "min_campaign_t": [0, 11]}, "order '2': it may outlast a fresh pack.* up to 11 h"),
        ({"start_date": None}, "crew: shifts: need the day of hour 0"),
        ({"crew": {"teams": 0}}, "crew: teams: must be at least 1"),
        ({"crew": {"team": 1}}, "crew: unknown key 'team'; did you mean 'teams'"),
        ({"crew": [1]}, "crew: must be an object"),
        ({"new_pack": [[0, 2], [0, 0]]}, "new_pack: from product 'A', to product 'B': must be true or false"),
        ({"changeover_waste_t": [[0, -1], [0, 0]]}, "changeover_waste_t: .* must not be negative"),
        ({"lines": [Line("L1", pack_worn=50)]}, "line 'L1': pack_worn: must be a share from 0 to 1, not 50"),
    ],
)
def test_what_cannot_be_planned_gets_one_error_at_once(changes, message):
    changes |= {"orders": [Order(*order) for order in changes["orders"]]} if "orders" in changes else {}
    with pytest.raises(InputError, match=message):
        BY_HAND.replace(**changes)


def test_an_order_must_fit_between_two_pauses_with_its_top_up():
    with pytest.raises(InputError, match=r"order '1': it fits between no two pauses.* 9 h with its top-up"):
        book([("1", "A", 2)], shifts=NIGHTS, interrupt_runs=False, min_campaign_t=[9, 0, 0])


def test_a_flag_in_a_json_file_must_be_one():
    data = json.loads(to_json(BY_HAND)) | {"needs_crew": [[False, "yes"], [True, False]]}
    with pytest.raises(InputError, match="needs_crew: from product 'A', to product 'B': must be true or false"):
        from_json(json.dumps(data))


def test_keys_without_effect_are_named():
    assert with_remarks(BY_HAND.replace(timing="just-in-time", pack_life_h=None, min_campaign_t=None)).warnings == (
        "timing: the orders are planned as early, because just-in-time does not go with a crew",
        *(f"{key}: is not used: there is no pack_life_h" for key in ("pack_change_cost", "pack_change_h", "pack_worn")),
        "surplus_cost_per_t: is not used: there is no min_campaign_t",
    )
