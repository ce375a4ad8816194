"""What a planner is asked: when can we deliver, what if, and why is it late?"""

import json

import numpy as np
import openpyxl
import pytest
from books import random_book
from days import MONDAY, book
from plants import ROOT, scaled

import spinplan
from spinplan import InputError, Line, Order

pytestmark = pytest.mark.xdist_group("books")
CASES = ROOT / "tests" / "week-cases"
ORDERS = [Order("1", "A", 10, 10, 5), Order("2", "B", 10, 24, 7), Order("3", "B", 10, 99, 1)]


@pytest.fixture(scope="module")
def plan():
    return spinplan.evaluate(book(ORDERS), ["1", "2", "3"])


def test_a_promise_has_the_earliest_date_and_the_earliest_that_hurts_nobody(plan):
    promise = spinplan.promise(plan.plant, plan, "a", "2000 kg")
    earliest, harmless = promise.earliest, promise.harmless
    assert (earliest.end_h, earliest.cost, earliest.hurts) == (2, 2 * 5 + 2 * 7, {"1": 2, "2": 2})
    assert (harmless.end_h, harmless.after, harmless.cost, harmless.hurts) == (30, "2", 1000, {})
    assert (str(harmless.end), promise.plant.orders[-1].quantity_t) == ("2027-01-05 12:00:00", 2)


def test_a_promise_leaves_frozen_orders_alone(plan):
    assert spinplan.promise(plan.plant, plan, "A", 2, freeze=1).earliest.end_h == 12


def test_a_promise_may_move_an_order_to_another_line():
    lines = [Line("North"), Line("South", max_rate_t_h=[[1], [np.nan], [1]])]
    plan = spinplan.evaluate(book([Order("1", "A", 10, 10)], lines), [["1"], []])
    offers = spinplan.promise(plan.plant, plan, "B", 2).offers
    found = [(offer.end_h, offer.rearranges, offer.lines["South"]) for offer in offers if not offer.hurts]
    assert found == [(2, True, ("1",)), (16, False, ())]


def lateness(result):
    return {late.order: late.late_h for late in result.late_orders}


@pytest.mark.parametrize("seed", range(scaled(6)))
def test_no_place_in_the_plan_beats_a_promise_and_each_offer_is_true(seed):
    features = ["due", "unequal", *[["shifts"], ["jit"], ["release", "stops"]][seed % 3]]
    plant = random_book(seed, 9, 2, 1 + seed % 2, features)
    plan = spinplan.solve(plant, "hybrid", max_iterations=20)
    promise = spinplan.promise(plant, plan, plant.orders[0].product, 3, time_limit=0.02)
    new = promise.plant.orders[-1].name

    def outcome(lines):
        result = spinplan.evaluate(promise.plant, lines)
        hurt = {name for name, hours in lateness(result).items() if hours > lateness(plan).get(name, 0) + 1e-6}
        return max(run.end_h for run in result.runs if run.order == new), hurt, result.cost - plan.cost

    may_run = [line for line, own in zip(plan.lines, promise.plant.book.may_run[:, -1], strict=True) if own]
    places = [(line, plan.lines[line], k) for line in may_run for k in range(len(plan.lines[line]) + 1)]
    outcomes = [outcome({**plan.lines, line: [*own[:k], new, *own[k:]]}) for line, own, k in places]
    assert promise.earliest.end_h <= min(end_h for end_h, _, _ in outcomes) + 1e-6
    assert promise.harmless.end_h <= min(end_h for end_h, hurt, _ in outcomes if not hurt) + 1e-6
    for offer in promise.offers:
        assert outcome(offer.lines) == (pytest.approx(offer.end_h), set(offer.hurts), pytest.approx(offer.cost))


def test_a_promise_on_the_command_line(cli, plan, tmp_path):
    spinplan.write(plan.plant, tmp_path / "p.json")
    spinplan.save(plan, tmp_path / "plan.xlsx")
    asking = "promise", "p.json", "--previous", "plan.xlsx", "--product", "A", "--quantity", "2"
    status, output, _ = cli(*asking)
    assert (status, "2027-01-05 12:00  earliest that hurts no order" in output) == (0, True)
    first = json.loads(cli(*asking, "--json")[1])["offers"][0]
    assert (first["end"], first["hurts"], first["kinds"][0]) == ("2027-01-04T08:00:00", {"1": 2, "2": 2}, "earliest")
    status, output, _ = cli(*asking, "--max-cycle", "35")
    assert (status, output.startswith("No place was found for 2 t of A")) == (3, True)


@pytest.mark.parametrize(
    ("product", "quantity", "words"),
    [("Z", 1, "product: unknown product 'Z'"), ("A", 0, "quantity: must be above zero"), ("A", "5 m", "counts in t")],
)
def test_a_promise_refuses_what_cannot_be_made(plan, product, quantity, words):
    with pytest.raises(InputError, match=words):
        spinplan.promise(plan.plant, plan, product, quantity)


def test_a_quantity_that_may_be_in_another_unit_is_doubted(plan):
    assert "far more than any order" in spinplan.promise(plan.plant, plan, "A", 2000).doubts[0]


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_a_saturday_shift_saves_against_the_plan_as_it_was_saved(cli, tmp_path, kind):
    cli("solve", CASES / "what-if", "--out", f"old.{kind}")
    trial = (
        "solve",
        CASES / "what-if",
        "--table",
        f"shifts={CASES / 'what-if-saturday.csv'}",
        "--compare",
        f"old.{kind}",
    )
    rows = [row.split() for row in cli(*trial, "--out", "new.xlsx")[1].splitlines()]
    assert ["Total", "cost", "(EUR)", "2,600.00", "0.00", "0.00", "2,600.00", "0.00"] in rows
    answer = json.loads(cli(*trial, "--json")[1])
    assert (answer["saving_against_saved"]["profit"], answer["saving"]["profit"]) == (2600, 0)
    assert next(openpyxl.load_workbook(tmp_path / "new.xlsx")["costs"].values)[1:3] == ("As saved", "Retimed")


def test_an_order_that_a_stop_makes_late_names_it():
    broken = book(ORDERS, [Line("North", stops=[{"from_h": 12, "to_h": 40, "reason": "pump"}])])
    result = spinplan.evaluate(broken, ["1", "2", "3"])
    (late,) = result.to_dict()["late_orders"]
    assert result.late_reasons == {"2": late["reason"]} == {"2": "traded against other orders"}
    assert late["explanation"].startswith("held up by the stop 'pump' of line 'North' until 2027-01-05 22:00; on time")
    assert f"2 by 28 h: {late['explanation']}" in " ".join(str(result).split())


def test_an_order_that_is_traded_has_its_price_and_its_victims():
    plant = book([Order("1", "A", 10, 10, 50), Order("2", "A", 4, 4, 3)], currency="EUR", start=MONDAY)
    price = "on time on line 'North', it would cost 170 EUR and delay 1 past the due date"
    assert str(spinplan.solve(plant).why_late["2"]) == f"traded against other orders; {price}"
