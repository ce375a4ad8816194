"""What planners' tables often have is read, and whatever else is filled is doubted."""

from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plants import ROOT

import spinplan
from spinplan import InputError, Line, Order

TABLES = {
    "orders": "Order,Product,Quantity (t)\n1,A,10\n2,B,20",
    "products": "Product,Rate (t/h)\nA,1\nB,2",
    "lines": "Line\nNorth\nSouth",
    "changeovers": "From,To,Time (h)\n*,*,1",
    "shifts": "Days,From,To\nMon-Fri,06:00,22:00",
    "stops": "From,To\n2027-02-01,2027-02-02",
}
START = datetime(2027, 1, 4, 6)
WEEK = [(16 + 24 * day, 24 + 24 * day) for day in range(4)]  # the nights of those shifts


@pytest.fixture
def read(tmp_path):
    def save_and_read(options=(), **tables):
        (folder := tmp_path / str(len(list(tmp_path.iterdir())))).mkdir()
        for name, text in (TABLES | tables).items():
            if text is not None:
                (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        return spinplan.read(folder, start_date=START, **dict(options))

    return save_and_read


def with_column(table, title, cell):
    header, *rows = TABLES[table].split("\n")
    return {table: "\n".join([f"{header},{title}", *(f"{row},{cell}" for row in rows)])}


def pauses(plant, until_h=112, line=0):
    return [tuple(span) for span in plant.book.calendars[line].pauses(0, until_h).tolist()]


def test_the_tables_of_this_file_raise_nothing(read):
    assert (read().warnings, pauses(read())) == ((), WEEK)


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("cell", ["3", "abc", "2027-01-09"])
def test_any_unknown_column_that_is_filled_is_a_doubt(read, table, cell):
    (doubt,) = read(**with_column(table, "Zork", cell)).doubts
    assert (doubt.startswith(f"{table}.csv: the column 'Zork' is not used"), "ignore=Zork" in doubt) == (True, True)
    assert read({"columns": {"ignore": "Zork"}}, **with_column(table, "Zork", cell)).warnings == ()
    assert read(**with_column(table, "Zork", "")).warnings == ()


@pytest.mark.parametrize(("table", "is_doubted"), [("orders", False), ("products", False), ("lines", True)])
@pytest.mark.parametrize("title", ["Customer", "Description", "Note"])
def test_only_orders_and_products_may_be_described(read, table, title, is_doubted):
    assert bool(read(**with_column(table, title, "abc")).doubts) == is_doubted


@pytest.mark.parametrize("text", ["", "header"])
@pytest.mark.parametrize("table", ["shifts", "stops", "changeovers"])
def test_a_table_that_is_named_but_empty_is_a_doubt(read, table, text):
    plant = read(**{table: text and TABLES[table].split("\n")[0]})
    assert any(doubt.startswith(f"{table}.csv: is empty") for doubt in plant.doubts), plant.warnings


def test_the_hours_of_a_crew_are_not_those_of_the_lines(read):
    plant = read(shifts=None, stops=None, crew=TABLES["shifts"])
    assert (plant.shifts, plant.crew.shifts) == ((), read().shifts)
    assert pauses(read({"tables": {"shifts": "crew"}}, shifts=None, crew=TABLES["shifts"])) == WEEK


@pytest.mark.parametrize("title", ["Confirmed (t)", "Fertig (t)", "Actual (t)"])
def test_no_remedy_plans_what_is_already_made(read, title):
    (doubt,) = read(**with_column("orders", title, 4)).doubts
    assert ("--column quantity" in doubt, "--column made" in doubt) == (False, True)
    plant = read({"columns": {"made": title}}, **with_column("orders", title, 4))
    assert [order.quantity_t for order in plant.orders] == [6, 16]


def test_what_is_made_is_offered_but_not_taken_off_a_quantity_that_the_user_chose(read):
    plant = read({"columns": {"quantity": "Quantity (t)"}}, **with_column("orders", "Gutmenge (t)", 4))
    assert (plant.orders[0].quantity_t, "--column made=" in plant.doubts[0]) == (10, True)


def test_what_is_made_shortens_a_run_time(read):
    plant = read(orders="Order,Product,Quantity (t),Done (kg),Run time (h)\n1,A,10,7500,8\n2,B,20,0,5\n3,B,1,1000,2")
    assert [(order.quantity_t, order.run_h) for order in plant.orders] == [(2.5, (2,)), (20, (5,))]


@pytest.mark.parametrize(("second", "running"), [("B,20,0", {"1"}), ("B,20,5", set())])
def test_deliveries_show_what_is_running_only_if_all_of_them_could(read, second, running):
    orders = f"Order,Product,Quantity (t),Delivered (t)\n1,A,10,4\n2,{second}"
    plant = read(orders=orders, lines="Line,Current product\nNorth,A\nSouth,")
    assert {name for line in plant.lines for name in line.fixed_orders} == running


@pytest.mark.parametrize(
    ("shifts", "expected"),
    [
        ("Days,From,To,Break from,Break to\nMon-Sun,06:00,06:00,12:00,12:30", [(6, 6.5), (30, 30.5)]),
        ("Shift,Days,From,To\nDay,Mon-Sun,06:00,06:00\nLunch break,Tue,12:00,13:00", [(30, 31)]),
        ("Date,From,To\n2027-01-04,06:00,14:00\n2027-01-05,10:00,06:00\n2027-02-01,06:00,07:00", [(8, 28)]),
        ("Days,Date,From,To\nMon-Sun,,06:00,06:00\n,2027-01-05,06:00,08:00", [(26, 48)]),
        ("Days,Date,From,To\nMon-Sun,,06:00,06:00\n,2027-01-05,,", [(24, 48)]),
        ("Days,From,To,Valid from,Valid to\nMon-Sun,06:00,14:00,,2027-01-04\nMon-Sun,06:00,22:00,2027-01-05,", None),
    ],
)
def test_breaks_and_dates_of_shifts(read, shifts, expected):
    plant = read(shifts=shifts)
    assert (pauses(plant, 48), plant.doubts) == (expected or [(8, 24), (40, 48)], ())


@pytest.mark.parametrize(("shifts", "others"), [(TABLES["shifts"], [(16, 24)]), (None, [])])
def test_breaks_may_have_a_table_of_their_own(read, shifts, others):
    plant = read(shifts=shifts, breaks="Days,From,To\nMon-Fri,12:00,13:00")
    assert (pauses(plant, 24), plant.warnings) == ([(6, 7), *others], ())


def test_a_line_that_is_not_active_gets_no_orders(read):
    assert read(lines="Line,Active\nNorth,yes\nSouth,no").book.may_run.all(axis=1).tolist() == [True, False]


@pytest.mark.xdist_group("books")
def test_a_plan_beyond_the_last_dated_shift_is_doubted(read):
    plant = read(shifts="Date,From,To\n2027-01-04,06:00,10:00", stops=None)
    assert any("shifts" in doubt for doubt in spinplan.evaluate(plant, [["1"], ["2"]]).doubts)


@pytest.mark.parametrize(
    ("other", "days"), [("Mon-Wed,06:00,22:00", 3), ("Mon-Sat,06:00,22:00", 6), ("Sat,06:00,22:00", 6)]
)
def test_shifts_that_are_named_replace_those_that_they_overlap_and_add_to_others(read, other, days):
    plant = read({"tables": {"shifts": "trial"}}, trial=f"Days,From,To\n{other}")
    assert (plant.book.calendars[0].worked(168), len(plant.warnings), plant.doubts) == (16 * days, 1, ())


@pytest.mark.parametrize(
    "stops",
    ["From,Duration (h)\n2027-01-04 08:00,1.5", "Date,From,Duration (min)\n2027-01-04,08:00,90"],
)
def test_a_stop_may_have_a_duration(read, stops):
    assert pauses(read(stops=stops), 10) == [(2, 3.5)]


@pytest.mark.parametrize(
    ("status", "may_run", "doubts"), [("Out of service", False, 0), ("Running", True, 0), ("Hm", True, 1)]
)
def test_a_line_may_be_out_of_service(read, status, may_run, doubts):
    plant = read(lines=f"Line,Status\nNorth,\nSouth,{status}")
    assert (plant.book.may_run.all(axis=1).tolist(), len(plant.doubts)) == ([True, may_run], doubts)


@pytest.mark.parametrize(("title", "cell"), [("OEE", "80%"), ("OEE (%)", 80), ("Efficiency", 0.8)])
def test_a_product_may_have_an_oee(read, title, cell):
    assert read(**with_column("products", title, cell)).book.run_time_h[0, :, 0].tolist() == [12.5, 12.5]


def test_an_order_may_name_the_family_of_its_product(read):
    orders = "Order,Product,Quantity (t),Family\n1,A,10,light\n2,B,20,dark"
    plant = read(orders=orders, changeovers="From,To,Time (h)\nlight,dark,1\ndark,light,7")
    assert (plant.changeover_time_h[0].tolist(), plant.warnings) == ([[0, 1], [7, 0]], ())


@pytest.mark.parametrize(
    ("due", "setting", "hours"),
    [
        ("6/1-2027", "date_order,day-first", 66),
        ("1.6/2027", "date_order,month-first", 66),
        ("2027-01-06 24:00", "midnight,end-of-day", 66),
        ("2027-01-06 00:00", "midnight,end-of-day", 66),
        ("2027年1月6日(水) 14時", "midnight,start-of-day", 56),
        ("令和9年1月6日", "midnight,start-of-day", 66),
    ],
)
def test_dates_that_are_easily_misread(read, due, setting, hours):
    assert read(**with_column("orders", "Due", due), settings=setting).orders[0].due_h == hours


def in_memory(start=START, **columns):
    orders = {"Order": ["1", "2"], "Product": ["A", "A"], "Quantity (t)": [1, 1], "Run time (h)": [1, 1]} | columns
    return orders, lambda frame: spinplan.read({"orders": frame}, start_date=start)


@pytest.mark.parametrize("library", [pd, pl])
def test_a_bare_date_in_a_frame_lasts_all_day_beside_one_with_a_time(library):
    orders, read = in_memory(Due=[datetime(2027, 1, 6), datetime(2027, 1, 6, 14)])
    assert [order.due_h for order in read(library.DataFrame(orders)).orders] == [66, 56]


@pytest.mark.parametrize("unit", ["m", "s", "ns"])
def test_a_timedelta_of_numpy_is_a_length_of_time(unit):
    hours = np.timedelta64(90, "m").astype(f"m8[{unit}]")
    plant = spinplan.read({"orders": [["Order", "Product", "Run time (h)"], ["1", "A", hours]]})
    assert plant.orders[0].run_h == (1.5,)


def test_a_date_of_python_will_do_as_the_start():
    orders, read = in_memory(date(2027, 1, 4), Due=["2027-01-04", "2027-01-05"])
    assert [order.due_h for order in read(pd.DataFrame(orders)).orders] == [24, 48]


@pytest.mark.parametrize("cell", [time(0, 1, 12), timedelta(seconds=72), "01:12.0"])
def test_a_cycle_time_in_minutes_and_seconds(tmp_path, cell):
    workbook = openpyxl.Workbook()
    workbook.active.title = "orders"
    workbook.active.append(["Order", "Product", "Quantity (pcs)"])
    workbook.active.append(["1", "A", 100])
    products = workbook.create_sheet("products")
    products.append(["Product", "Cycle time (mm:ss.0)" if isinstance(cell, str) else "Cycle time"])
    products.append(["A", cell])
    products["B2"].number_format = "mm:ss.0"
    workbook.save(tmp_path / "p.xlsx")
    assert spinplan.read(tmp_path / "p.xlsx").book.run_time_h[0, 0, 0] == pytest.approx(2)


def test_check_prints_the_layout(cli):
    output = cli("check", ROOT / "tests/week-cases/half-done")[1]
    assert "orders.csv: is the table of orders" in output
    assert "the column 'Delivered (kg)' is the quantity that is delivered already, in kg" in output


def test_check_lists_the_stops_of_the_user_before_those_of_dated_shifts(cli, read):
    shifts = "Days,From,To,Valid from,Valid to\nMon-Fri,06:00,22:00,,2027-05-31\nMon-Fri,06:00,14:00,2027-06-01,"
    plant = read(shifts=shifts, stops="Line,From,To,Reason\nSouth,2027-02-01,2027-02-02,overhaul")
    spinplan.write(plant, "plant.json")
    first, second, *_ = cli("check", "plant.json")[1].partition("Stops of line")[2].splitlines()[1:]
    assert (first.endswith("overhaul"), second.endswith("no shift")) == (True, True)


WORDS = (
    "Total|Sum|合计|Subtotal|All|Other|Line|Line 1|line|Product|From|x|-|1|007|1.5|=A1|# 2|a, b|North|Note|2027-01-04"
)
NAMES = st.lists(st.sampled_from(WORDS.split("|")), min_size=1, max_size=3, unique_by=str.lower)


@given(NAMES, NAMES, NAMES, NAMES, st.sampled_from(["p.xlsx", "folder"]), st.randoms(use_true_random=True))
def test_whatever_is_written_reads_back_the_same(tmp_path_factory, products, stages, lines, orders, kind, random):
    """Names are words that tables use themselves, and lines, stages, products and orders may share them."""

    def figures(*shape):
        return np.reshape([random.randint(1, 9) for _ in range(np.prod(shape))], shape)

    n, m = len(products), len(stages)
    own = {"max_rate_t_h": figures(n, m), "changeover_cost": figures(n, n), "changeover_time_h": figures(m, n, n)}
    plant = spinplan.Plant(
        shipping="to-order",
        stages=stages,
        products=products,
        max_rate_t_h=figures(n, m),
        changeover_cost=figures(n, n),
        changeover_time_h=figures(m, n, n),
        orders=[Order(name, random.choice(products), 2, line=random.choice([None, *lines])) for name in orders],
        lines=[
            Line(name, random.choice([None, *products]), **own if n > 1 and k else {}) for k, name in enumerate(lines)
        ],
    )
    try:
        spinplan.write(plant, path := tmp_path_factory.mktemp("plant") / kind)
    except InputError as error:  # a header cannot tell a line that is all punctuation from no line
        assert ("-" in lines + stages, "save it as .json" in str(error)) == (True, True)
    else:
        assert plant.differences(spinplan.read(path)) == []


def test_a_plant_that_tables_cannot_hold_is_refused_and_not_changed(tmp_path):
    plant = spinplan.read(ROOT / "tests/week-cases/line-total.json")
    with pytest.raises(InputError, match=r"tables cannot hold this plant.*save it as \.json"):
        spinplan.write(plant.replace(lines=[Line("a"), Line("a\u200b")]), tmp_path / "p.xlsx")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("kind", ["p.xlsx", "folder"])
@pytest.mark.parametrize("name", ["line-total.json", "stage-line.json"])
def test_a_line_named_total_and_a_stage_named_like_a_line_are_kept(tmp_path, name, kind):
    plant = spinplan.read(ROOT / "tests/week-cases" / name)
    spinplan.write(plant, tmp_path / kind)
    assert plant.differences(spinplan.read(tmp_path / kind)) == []
