"""Saved plans as input, and revising them."""

import csv
import itertools
import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from books import books, random_book, some_schedule, working_books
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from plants import ROOT, scaled

import spinplan
from spinplan import InputError, Line, Order
from spinplan.experiments import generate
from spinplan.kernels import insert_delta, make_problem, make_tour
from spinplan.plant.profit import breakdown, violations
from spinplan.search import Number, declare
from spinplan.search.solving.replanning import Placer

pytestmark = pytest.mark.xdist_group("books")
LINES = {"North": ["007", "a,b", "=3"], "orders": ["4", "5"], "A/B": []}
START = datetime(2027, 1, 4, 6)


def small_book(stages=1, **changes):
    """Each order takes 10 h on a stage, and each changeover 1 h and 100."""
    orders = [
        Order(name, product, 10, 42, 5) for name, product in zip(itertools.chain(*LINES.values()), "AABBC", strict=True)
    ]
    fields = {"orders": orders, "lines": [Line(name) for name in LINES], "start_date": START}
    return spinplan.Plant(
        shipping="to-order",
        stages=[f"S{m}" for m in range(stages)],
        products=list("ABC"),
        max_rate_t_h=np.ones((3, stages)),
        changeover_cost=np.full((3, 3), 100),
        changeover_time_h=np.ones((stages, 3, 3)),
        **fields | changes,
    )


def lines_of(result):
    return {line: list(names) for line, names in result.lines.items()}


def saved(plant, path):
    spinplan.save(spinplan.evaluate(plant, LINES), path)
    return path


@pytest.mark.parametrize("stages", [1, 3])
@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_every_saved_plan_reads_back(tmp_path, kind, stages):
    plant = small_book(stages)
    again = spinplan.evaluate(plant, saved(plant, tmp_path / f"p.{kind}"))
    assert (lines_of(again), again.warnings) == (LINES, ())


@pytest.mark.parametrize("name", ["result.json", "timetable.csv", "plan.xlsx"])
def test_plans_of_release_14375b6(name):
    release = ROOT / "tests/releases/14375b6"
    assert lines_of(spinplan.evaluate(release / "book.json", release / name)) == {"North": ["1", "2"], "South": ["3"]}


@pytest.mark.parametrize("name", ["result.json", "timetable.csv"])
def test_cycles_of_release_c8dfe83(name):
    release = ROOT / "tests/releases/c8dfe83"
    result = spinplan.evaluate(release / "plant.json", release / name)
    assert list(result.sequence) == json.loads((release / "result.json").read_text())["sequence"]


def swap_rows(sheet, one, other):
    rows = [
        next(
            row
            for row in sheet.iter_rows()
            if name in [c.value for c in row] and "changeover" not in [c.value for c in row]
        )
        for name in (one, other)
    ]
    for upper, lower in zip(*rows, strict=True):
        upper.value, lower.value = lower.value, upper.value


@pytest.mark.parametrize("stages", [1, 2])
@pytest.mark.parametrize("sheet", ["orders", "North", "timetable"])
def test_rows_may_be_moved_on_any_sheet(tmp_path, sheet, stages):
    book = openpyxl.load_workbook(path := saved(plant := small_book(stages), tmp_path / "p.xlsx"))
    swap_rows(book[sheet], "007", "a,b")
    book.save(path)
    assert spinplan.evaluate(plant, path).lines["North"] == ("a,b", "007", "=3")
    swap_rows(book["orders (2)" if sheet == "orders" else "orders"], "4", "5")
    book.save(path)
    with pytest.raises(InputError, match="moved in different ways: sheet"):
        spinplan.evaluate(plant, path)


def test_an_order_may_be_moved_to_another_line(tmp_path):
    plant, wanted = small_book(), {"North": ["007", "a,b", "=3"], "orders": ["4"], "A/B": ["5"]}
    book = openpyxl.load_workbook(path := saved(plant, tmp_path / "p.xlsx"))
    book["A_B"].append([cell.value for cell in book["orders (2)"][3]])
    book["orders (2)"].delete_rows(3)
    book.save(path)
    assert lines_of(spinplan.evaluate(plant, path)) == wanted
    rows = list(csv.DictReader(saved(plant, tmp_path / "p.csv").read_text("utf-8-sig").splitlines()))
    rows[-1]["line"] = "a/b"
    pd.DataFrame(rows).replace("007", "7").to_csv(tmp_path / "p.csv", sep=";", index=False)  # as a spreadsheet saves it
    assert lines_of(spinplan.evaluate(plant, tmp_path / "p.csv")) == wanted


def test_a_sheet_that_was_sorted_for_looking_at_keeps_its_plan(tmp_path):
    result = spinplan.solve(generate("orders", 30, lines=2), "greedy")
    spinplan.save(result, tmp_path / "p.csv")
    pd.read_csv(tmp_path / "p.csv").sort_values("order").to_csv(tmp_path / "p.csv", index=False)
    again = spinplan.evaluate(result.plant, tmp_path / "p.csv")
    assert (again.lines, "sorted by 'order'" in again.doubts[0]) == (result.lines, True)


def test_any_table_of_line_and_order():
    table = pd.DataFrame({"Machine": ["North"] * 5, "Job": ["5", "4", "007", "=3", "a,b"], "Seq": [5, 4, 1, 3, 2]})
    assert spinplan.evaluate(small_book(), table).sequence == ("007", "a,b", "=3", "4", "5")
    with pytest.raises(InputError, match=r"lacks order '5'; `solve --previous` adds"):
        spinplan.evaluate(small_book(), table[1:])
    with pytest.raises(InputError, match="a plan needs the columns Line and Order; the headers are 'Job', 'Seq'"):
        spinplan.evaluate(small_book(), table[["Job", "Seq"]])


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_a_day_later(tmp_path, kind):
    """The first order is done, and the line is running late. The frozen ones stay, although the rush order is late."""
    path = saved(plant := small_book(), tmp_path / f"p.{kind}")
    rush = Order("rush", "C", 10, 12, 1000, line="North")
    today = plant.replace(orders=[*plant.orders[1:], rush], start_date=datetime(2027, 1, 4, 18))
    result = spinplan.solve(today, previous=path, freeze="2027-01-05 04:00", move_cost=1e4)
    assert result.lines == {"North": ("a,b", "=3", "rush"), "orders": ("4", "5"), "A/B": ()}
    assert result.changes == (("rush",), ("007",), {}, ("rush",), ("a,b", "=3", "4", "5"))
    assert (result.plant.lines[0].current_product, "'a,b' is taken to be running" in result.warnings[0]) == ("A", True)
    assert result.late_reasons == {"rush": "too late even if run first after the fixed orders"}
    spinplan.save(result, path := tmp_path / f"next.{kind.replace('csv', 'json')}")
    for later in (spinplan.evaluate(today, path), spinplan.solve(today, previous=path)):
        assert later.plant.lines[0].current_product == "A"


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_a_rejected_order_is_not_new_and_an_item_keeps_its_place(tmp_path, kind):
    orders = [Order("7/10", "A", 10), Order("7/20", "B", 10), Order("8", "C", 10, reject_cost=0)]
    before = spinplan.evaluate(plant := small_book(orders=orders), {"North": ["7/10", "7/20"]})
    spinplan.save(before, path := tmp_path / f"p.{kind}")
    result = spinplan.solve(plant.replace(orders=[replace(orders[1], name="7"), orders[2]]), previous=path, freeze=12)
    assert (result.changes.new, result.changes.gone, result.changes.frozen) == ((), ("7/10",), ("7",))


def test_the_move_cost_is_a_cost_of_its_own():
    plant = small_book()
    free, cheap, dear = (spinplan.solve(plant, previous=LINES, move_cost=cost) for cost in (None, 30, 150))
    assert (free.cost, set(free.changes.moved)) == (0, {"=3", "5"})
    assert (cheap.move_cost, cheap.cost, cheap.status) == (60, 60, "optimal")
    assert (dear.move_cost, dear.changes.moved, dear.cost) == (0, {}, 200)


@pytest.mark.parametrize("features", [["due"], ["due", "unequal", "reject", "shifts"]])
def test_the_searches_find_the_best_plan_with_a_move_cost(features):
    plant = random_book(3, 5, 2, features=features)
    previous = {"L0": ["O0", "O1"], "L1": ["O2", "O3"]}
    results = [
        spinplan.solve(plant, name, previous=previous, move_cost=150, max_iterations=200)
        for name in ("exact", "hybrid", "ts")
    ]
    plant = results[0].plant
    names = plant.book.names
    best = -np.inf
    for rest in itertools.permutations([*range(5), *range(6, len(results[0].order))]):
        figures = breakdown(plant, np.array([len(names), *rest]))
        best = best if violations(plant, figures) else max(best, figures.profit)
    assert [result.profit for result in results[:2]] == pytest.approx([best] * 2)
    assert results[2].profit <= best + 1e-6 <= results[2].bound + 2e-6


def test_no_order_changes_line_for_nothing():
    plant = small_book(orders=[Order(name, name[0], 10) for name in ("A1", "A2", "B1", "C1", "C2", "B2")])
    previous = {"North": ["C1", "C2"], "orders": ["B1"], "A/B": ["A1", "A2"]}
    for start in itertools.permutations(previous.values()):
        result = spinplan.solve(plant, previous=dict(zip(LINES, start, strict=True)) | {"North": [*start[0], "B2"]})
        assert (result.cost, set(result.changes.moved) - {"B2"}) == (0, set())


def test_a_rush_order_leaves_a_large_plan_much_as_it_was():
    plant = generate("factory", 120, seed=2)
    before = spinplan.solve(plant, max_iterations=8000)
    rush = replace(plant.orders[0], name="rush", due_h=100)
    today = plant.replace(orders=[*plant.orders, rush])
    placed, mended = (spinplan.solve(today, previous=before, move_cost=1e5, max_iterations=n) for n in (0, 1000))
    assert [name for name in placed.sequence if name != "rush"] == list(before.sequence)
    assert (mended.cost < placed.cost, len(mended.changes.moved) < 5) == (True, True)


@settings(max_examples=scaled(25))
@given(books(2, 7))
def test_an_order_is_put_in_the_best_of_all_places(plant):
    problem, schedule = make_problem(plant), np.array(some_schedule(plant))
    tour = make_tour(problem, schedule)
    deltas = [insert_delta(problem, tour, int(tour.position[0]), to) for to in range(1, problem.size)]
    placer = Placer(plant, 1, np.inf)
    best = placer.placed(schedule, 0, np.ones(len(plant.lines), bool))
    assert placer.cost(best) == pytest.approx(tour.sums.cost + min(deltas), abs=1e-9 * tour.sums.cost)


@settings(max_examples=scaled(20))
@given(working_books(3, 7), st.integers(0, 60), st.sampled_from([None, 40]), st.sampled_from(["json", "csv", "xlsx"]))
def test_any_book_keeps_its_frozen_orders(tmp_path_factory, plant, freeze, move_cost, kind):
    fixed = {name for line in plant.lines for name in line.fixed_orders}
    before = spinplan.solve(plant)
    assume(before.feasible and before.sequence and plant.orders[0].name not in fixed)
    spinplan.save(before, path := tmp_path_factory.mktemp("plan") / f"p.{kind}")
    assert spinplan.evaluate(plant, path).lines == before.lines
    today = plant.replace(orders=[*plant.orders, replace(plant.orders[0], name="rush")])
    result = spinplan.solve(today, previous=path, freeze=freeze + 0.37, move_cost=move_cost)
    assume(result.feasible)
    early = {run.order for run in before.runs if run.start_h < freeze + 0.37}
    for line, names in before.lines.items():
        front = [name for name in names if name in early]
        assert list(result.lines[line][: len(front)]) == front
    assert (result.changes.new, result.changes.gone) == (("rush",), ())
    assert result.move_cost == (move_cost or 0) * len(result.changes.moved)


def test_an_order_can_be_placed_on_an_empty_line_and_at_the_end_of_a_line():
    plant = small_book()
    placer, schedule = Placer(plant, 1, np.inf), plant.order_of(LINES)
    for number, line in enumerate(LINES):
        placed = placer.placed(schedule, plant.book.numbers["5"], np.arange(3) == number)
        assert "5" in plant.book.named(placed)[line]


def changed_overnight(plant, random):
    """A line goes down, and some orders are cancelled, added, or due at another time."""
    lines = list(plant.lines)
    down = random.integers(len(lines))
    outages = {"available_from_h": 5000.0}, {"stops": [{"from_h": 0, "to_h": random.uniform(1, 900)}]}
    lines[down] = replace(lines[down], **outages[random.integers(2)])
    kept = [order for order in plant.orders if random.random() < 0.9]
    orders = [replace(order, due_h=random.uniform(0, 300)) if random.random() < 0.1 else order for order in kept]
    added = [replace(order, name=f"new {order.name}") for order in plant.orders if random.random() < 0.1]
    return plant.replace(orders=orders + added, lines=lines)


@pytest.mark.parametrize("seed", range(scaled(12)))
def test_any_book_can_be_revised_after_any_changes(seed):
    random = np.random.default_rng(seed)
    plant = generate(("orders", "factory")[seed % 2], 30, seed=seed, lines=2 + seed % 3)
    before = spinplan.solve(plant, "hybrid", max_iterations=200)  # named, it spends no work on a bound
    today = changed_overnight(plant, random)
    options = {"freeze": (None, 24)[random.integers(2)], "move_cost": (None, 100)[random.integers(2)]}
    result = spinplan.solve(today, "hybrid", previous=before, max_iterations=200, **options)
    assert sorted(result.sequence) == sorted(order.name for order in today.orders)
    assert spinplan.evaluate(today, result.lines).profit == pytest.approx(result.profit + result.move_cost)


def test_a_search_of_ones_own_keeps_a_parameter_named_freeze():
    @declare("cold", stop=None, freeze=Number(0.5))
    def cold(context, freeze):
        context.warnings.append(f"at {freeze}")

    assert spinplan.solve("polyamide", cold, freeze=0.25).warnings == ("at 0.25",)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve b.json --freeze 8", "freeze: needs a previous plan"),
        ("solve b.json --previous p.json --freeze soon", "freeze: must be hours, or a date"),
        ("solve b.json --previous p.json --freeze 2026-01-01", "is before the start"),
        ("solve b.json --previous p.json --move-cost -1", "move_cost: must not be negative"),
        ("solve b.json --previous p.json --start random", "does not go with a previous plan"),
        ("solve b.json --previous b.json", "b.json: is a plant, and not a plan"),
        ("solve b.json --previous none.xlsx", "none.xlsx: cannot be read"),
        ("solve polyamide --previous p.json", "is for order books"),
        ("solve b.json --column due", "--column: must be like"),
        ("solve b.json --column due=Due", "has no tables"),
        ("solve b.json --previous p.json --out p.json", "is the input"),
        ("evaluate b.json", "give either --plan FILE or --sequence"),
        ("evaluate b.json --plan p.json --out p.json", "is the input"),
    ],
)
def test_bad_options(cli, tmp_path, arguments, words):
    spinplan.write(small_book(), tmp_path / "b.json")
    saved(small_book(), tmp_path / "p.json")
    status, output, errors = cli(*arguments.split())
    assert (status, output, words in errors) == (2, "", True), errors


def test_start_and_compare_take_a_plan(cli, tmp_path):
    spinplan.write(small_book(), tmp_path / "b.json")
    saved(small_book(), tmp_path / "p.csv")
    kept = json.loads(
        cli("solve", "b.json", "--algorithm", "ts", "--max-iterations", 0, "--start", "p.csv", "--json")[1]
    )
    best = json.loads(cli("solve", "b.json", "--compare", "p.csv", "--json", "--out", "best.xlsx")[1])
    scored = json.loads(cli("evaluate", "b.json", "--plan", "best.xlsx", "--compare", "p.csv", "--json")[1])
    assert (kept["lines"], best["saving"]["profit"], scored["saving"]["profit"]) == (LINES, 200, 200)
