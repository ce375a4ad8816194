"""What people are handed: the workbook, the terminal's summary and the chart."""

from datetime import datetime, timedelta
from itertools import pairwise

import days
import matplotlib
import openpyxl
import pytest
from matplotlib import dates

import spinplan
from spinplan import InputError, Line
from spinplan.experiments import generate
from spinplan.export.colours import DISTINCT, product_colours

pytestmark = pytest.mark.xdist_group("books")
ORDERS = """\
Order,Customer,Product,Quantity (t),Due,Late cost (per h),Release,Stage
past,=Acme,Red,1,2027-02-27,1,,new
long,Zed,Red,100,2027-03-02,1,,old
waits,Zed,Red,1,2027-03-02 00:00,1,2027-03-03,old
traded,Zed,Blue,5,2027-03-01 14:00,1,,old
first,Zed,Red,6,2027-03-01 12:00,,,old
far,Zed,Blue,1,2027-09-16,1,,old
"""


@pytest.fixture
def book(tmp_path):
    (folder := tmp_path / "book").mkdir()
    tables = {
        "orders": ORDERS,
        "products": "Product,Rate (t/h)\nRed,1\nBlue,1",
        "settings": "start_date,2027-03-01 06:00",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def records(sheet):
    header, *rows = sheet.values
    return {row[header.index("Order")]: dict(zip(header, row, strict=True)) for row in rows}


def test_each_late_order_has_its_reason(book):
    assert spinplan.solve(book).late_reasons == {
        "past": "overdue at the start",
        "long": "too late even if run first",
        "waits": "waiting for its release",
        "traded": "traded against other orders",
    }


def test_the_workbook_has_the_orders_as_they_were_typed(book, tmp_path):
    result = spinplan.solve(book)
    spinplan.save(result, tmp_path / "p.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "p.xlsx")
    assert workbook.sheetnames == ["summary", "orders", "line", "late orders", "timetable", "costs"]
    orders, late = records(workbook["orders"]), records(workbook["late orders"])
    assert list(orders) == list(records(workbook["line"])) == list(result.sequence)
    assert (orders["past"]["Customer"], late["long"]["Why late"]) == ("=Acme", "too late even if run first")
    assert late["long"]["Due"] == late["waits"]["Due"] == datetime(2027, 3, 2)
    formats = {row[0].value: row[2].number_format for row in workbook["late orders"].iter_rows()}
    assert (formats["long"], formats["waits"]) == ("yyyy-mm-dd", "yyyy-mm-dd hh:mm")
    assert all(cell.data_type != "f" for sheet in workbook for row in sheet.iter_rows() for cell in row)
    assert spinplan.evaluate(book, tmp_path / "p.xlsx").lines == result.lines  # despite their column Stage


def test_without_prices_the_terminal_speaks_of_cost(cli, book):
    output = cli("solve", book)[1]
    assert ("Total cost" in output, "rofit" in output, "2027-09-16\n" in output) == (True, False, True)


def test_a_large_book_is_shown_by_campaigns():
    text = str(spinplan.solve(generate("factory", 300), "greedy"))
    assert (len(text.splitlines()) < 50, " campaigns, " in text) == (True, True)


def test_doubts_come_last_and_are_counted(cli, book):
    (book / "orders.csv").write_text(ORDERS.replace("Due", "Termin").replace("Stage", "Note"))
    status, output, errors = cli("solve", book, "--out", "p.csv")
    assert (status, "; 1 doubt about the input" in output.splitlines()[1]) == (0, True)
    assert "--column due=Termin" in errors.splitlines()[-1] == output.splitlines()[-1]


def test_the_chart_fits_the_schedule_and_names_its_campaigns(book):
    result = spinplan.solve(book)
    chart = spinplan.plot(result).axes[0]
    left, right = chart.get_xlim()
    assert (dates.num2date(left).hour, 24 * (right - left)) == (6, pytest.approx(result.cycle_time_h, rel=0.05))
    assert "Red" in [text.get_text() for text in chart.texts]


def test_there_is_nothing_to_save_without_a_schedule(tmp_path):
    result = spinplan.solve(spinplan.read("polyamide", max_cycle_h=1))
    for call in (lambda: spinplan.save(result, tmp_path / "p.png"), lambda: spinplan.plot(result)):
        with pytest.raises(InputError, match="there is no feasible schedule"):
            call()


def test_a_lines_sheet_has_its_stops_its_changeovers_and_its_time_of_issue(tmp_path):
    stop = {"from_h": 15, "to_h": 17, "reason": "=service"}
    plant = days.book([("1", "A", 10), ("2", "B", 5), ("3", "B", 1)], [Line("North", stops=[stop]), "South"])
    spinplan.save(spinplan.evaluate(plant, [["1", "2", "3"], []]), tmp_path / "p.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "p.xlsx")
    header, *rows = workbook["North"].values
    assert [row[:2] for row in rows] == [("1", "A"), ("2", "B"), (None, "STOP: =service"), ("3", "B")]
    assert rows[1][header.index("Changeover begins")] == datetime(2027, 1, 4, 16)
    assert abs(datetime.fromisoformat(header[-1].removeprefix("Issued ")) - datetime.now()) < timedelta(hours=1)
    assert workbook["South"].max_row == 1
    assert spinplan.evaluate(plant, tmp_path / "p.xlsx").lines == {"North": ("1", "2", "3"), "South": ()}


@pytest.mark.parametrize("seed", range(3))
def test_neighbouring_campaigns_differ_in_colour_and_the_legend_names_them(seed):
    plant = generate("factory", 300, seed=seed)
    result = spinplan.solve(plant, "greedy")
    colours = product_colours(result)
    pairs = [(one.product, other.product) for one, other in pairwise(result.runs) if one.line == other.line]
    assert len(colours) > DISTINCT
    assert all(colours[one] != colours[other] for one, other in pairs if one != other)
    listed = {text.get_text().split()[-1] for text in spinplan.plot(result).legends[0].get_texts()}
    assert listed >= {run.product for run in result.runs}


def test_the_workbook_has_no_gap_where_the_bound_is_useless(tmp_path):
    result = spinplan.solve(generate("factory", 100), "greedy")
    spinplan.save(result, tmp_path / "p.xlsx")
    labels = [str(row[0]).lower() for row in openpyxl.load_workbook(tmp_path / "p.xlsx")["summary"].values]
    assert (result.has_useless_bound, [label for label in labels if "gap" in label]) == (True, [])


def test_the_chart_ignores_the_time_zone_of_matplotlib():
    result = spinplan.evaluate(days.book([("1", "A", 10)]), ["1"])

    def ticks(zone):
        with matplotlib.rc_context({"timezone": zone}):
            return [(text.get_position(), text.get_text()) for text in spinplan.plot(result).axes[1].get_xticklabels()]

    assert ticks("Asia/Shanghai") == ticks("UTC")
    assert ticks("UTC")[0][1] == "04 Jan\n06:00"
