"""Each kind of thing that planners' tables hold, in more forms than tests/field has."""

import re
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest

import spinplan
from spinplan import InputError
from spinplan.plant.tables.sheets.number_format import as_shown
from spinplan.plant.tables.sheets.sheet import Formatted

PRODUCTS = "Product,Demand (t),Rate (t/h)\nA,10,1\nB,20,2\nC,30,3"
TIMES = "h,A,B,C\nA,,1,2\nB,3,,4\nC,5,6,"
HOURS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
COLOURED = "Product,Demand (t),Rate (t/h),Colour,Width (mm)\nA,1,1,white,10\nB,1,1,black,10\nC,1,1,Black,20"


@pytest.fixture
def read(tmp_path):
    """Tables as CSV text, in place of the two above. With `edit`, they are saved as a workbook after it has run."""

    def save_and_read(edit=None, **tables):
        tables = {
            name: text for name, text in ({"products": PRODUCTS, "changeover_time": TIMES} | tables).items() if text
        }
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        folder.mkdir()
        book = openpyxl.Workbook()
        for name, text in tables.items():
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
            sheet = book.create_sheet(name)
            for line in text.splitlines():
                sheet.append(
                    [float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None for cell in line.split(",")]
                )
        if edit is None:
            return spinplan.read(folder)
        edit(book)
        book.save(folder / "p.xlsx")
        return spinplan.read(folder / "p.xlsx")

    return save_and_read


def hours(plant):
    return plant.changeover_time_h[0].tolist()


def warned(plant, *words):
    return any(all(word in warning for word in words) for warning in plant.warnings)


FLIPPED = "{corner},A,B,C\nA,,3,5\nB,1,,6\nC,2,4,"


@pytest.mark.parametrize(
    "table",
    [
        *(
            FLIPPED.format(corner=f"{corner} (h)")
            for corner in (
                "to/from",
                "To \\ From",
                "From → / To ↓",
                "next product\\previous product",
                "转换后\\转换前",
                "到\\从",
                "To↓",
                "TO (rows) / FROM (columns)",
            )
        ),
        *(
            f"{title}\n" + FLIPPED.format(corner="h")
            for title in (
                "Rows: to; columns: from",
                "From column to row",
                "Changeover times (to \\ from)",
                "行为后产品，列为前产品",
                "To down the side",
                ",From product",
                "Rows = next product",
            )
        ),
        FLIPPED.format(corner="h") + "\n\nThe rows are the product changed to and the columns the one changed from",
        ",h,A,B,C\nTo,A,,3,5\n,B,1,,6\n,C,2,4,",
        *(
            TIMES.replace("h", f"{corner} (h)", 1)
            for corner in ("From \\ To", "From → To", "To →", "前\\后", "From", "SKU")
        ),
        *(
            f"{title}\n{TIMES}"
            for title in (
                "Add rows to extend the table",
                "Plan from January to March",
                ",To",
                "Rows: from; columns: to",
            )
        ),
        "To (h),A,B,C\nFrom\nA,,1,2\nB,3,,4\nC,5,6,",
    ],
)
def test_a_matrix_runs_the_way_that_it_says(read, table):
    plant = read(changeover_time=table)
    assert (hours(plant), plant.warnings) == (HOURS, ())


def test_a_doubtful_direction_is_told_and_a_contradiction_refused(read):
    plant = read(changeover_time=FLIPPED.format(corner="To (h)"))
    assert (hours(plant), warned(plant, "taken to head the rows")) == (HOURS, True)
    with pytest.raises(InputError, match=r"cell A2: says that 'to' is down the side, but .* cell A1 says that 'from'"):
        read(changeover_time="Rows: from\n" + FLIPPED.format(corner="to/from"))


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (0.2, "0%", (20, "%")),
        (0.2, "0.0%_);[Red](0.0%)", (20, "%")),
        (-0.2, "0.0% ;-0.0% ;-", (-20, "%")),
        (20, '0"%"', (20, "%")),
        (20, "0\\ \\%", (20, "%")),
        (5, '#,##0.0" kg/h"', (5, "kg/h")),
        (5, 'General"吨"', (5, "吨")),
        (5, '_-* #,##0.00\\ "€"_-;\\-* #,##0.00\\ "€"_-;_-* "-"??\\ "€"_-;_-@_-', (5, "€")),
        (5, "[$$-409]#,##0", (5, "USD")),
        (5, "[$CHF-807] #,##0", (5, "CHF")),
        (90, '[<60]0" s";0" min"', (90, "min")),
        (5000, '#,##0,"k"', 5000),
        (50000, '0\\.0,"万"', 50000),
        (5, "#,##0.00_);(#,##0.00)", 5),
        (5, "0.00E+00", 5),
        (0.5, "# ?/?", 0.5),
        (7, "000", "007"),
    ],
)
def test_number_formats(value, code, shown):
    cell = as_shown(float(value), code)
    assert ((cell.value, cell.beside) if isinstance(cell, Formatted) else cell) == shown


@pytest.mark.parametrize("text", ["1:30", "01:30:00", "1h30", "1h 30m", "1 h 30 min", "1小时30分", "90 min", "1.5h"])
def test_times_as_they_are_typed(read, text):
    assert hours(read(changeover_time=TIMES.replace("h", "", 1).replace(",1,", f",{text},")))[0][1] == 1.5


def test_a_clock_time_under_minutes_needs_its_header(read):
    table = "mm:ss,A,B,C\nA,,1:30,2:00\nB,3:00,,4:00\nC,5:00,6:00,"
    assert hours(read(changeover_time=table))[0][1] == 1.5 / 60
    with pytest.raises(InputError, match="'1:30' may be hours or minutes"):
        read(changeover_time=table.replace("mm:ss", "min"))


def test_formats_give_units_and_long_durations(read):
    def edit(book):
        for place, value, code in (("C2", 60, '0" min"'), ("D2", 26 / 24, "h:mm"), ("B3", 3 / 24, '[h]"小时"mm"分"')):
            book["changeover_time"][place].value, book["changeover_time"][place].number_format = value, code
        book["changeover_time"]["A1"] = None
        book["products"]["B2"].number_format = '0" or so"'

    plant = read(edit)
    assert (hours(plant)[0], hours(plant)[1][0]) == ([0, 1, 26], 3)
    assert (warned(plant, "or so"), warned(plant, "no unit", "hours")) == (True, True)


@pytest.mark.parametrize(
    ("products", "unit", "demand", "rate"),
    [
        ("Product,Demand (lb),Rate (lbs/min)\nA,120,1", "lb", 120, 60),
        ("Product,Demand (km),Speed (m/min)\nA,120,1000", "km", 120, 60),
        ("SKU,Qty (cases),Output (cases/h)\nA,120,60", "cases", 120, 60),
        ("物料,数量（升）,产能（升/小时）\nA,120,60", "L", 120, 60),
        ("Product,UoM,Quantity,Rate\nA,kg,120,60", "t", 0.12, 0.06),
        ("Product,Demand,Unit,Rate,Unit\nA,2,t,60,kg/h", "t", 2, 0.06),
        ("Product,Demand,Rate\n,pcs,pcs/min\nA,120,1", "pcs", 120, 60),
        ("Product,Plan,\n,Demand (t),Rate (t/h)\nA,120,60", "t", 120, 60),
        ("Product,Feb demand (t),Rate (t/h)\nA,120,60", "t", 120, 60),
        ("Material,Product,Demand (t),Quantity (pcs),Rate (t/h),Speed (m/min)\nPA6,A,120,7,60,4000", "t", 120, 60),
    ],
)
def test_quantities_and_headers(read, tmp_path, products, unit, demand, rate):
    plant = read(products=products, changeover_time=None)
    assert (plant.products, plant.quantity_unit, plant.demand_t[0], plant.max_rate_t_h[0, 0]) == (
        ("A",),
        unit,
        demand,
        rate,
    )
    spinplan.write(plant, tmp_path / "again.xlsx")
    assert spinplan.read(tmp_path / "again.xlsx", strict=True) == plant


def test_measures_must_agree_but_raw_material_has_its_own(read):
    with pytest.raises(InputError, match="is in pcs, but the plant counts in t"):
        read(products=PRODUCTS.replace("(t)", "(pcs)"))
    head = "Product,Demand (pcs),Rate (pcs/h),Price (per piece),Holding,Raw price (per kg),Raw usage"
    assert read(products=f"{head} (g/pc)\nA,100,1,9,0,4,500").raw_material_cost == pytest.approx(200)
    with pytest.raises(InputError, match="the raw price is per kg, but the raw usage is in pcs"):
        read(products=f"{head}\nA,100,1,9,0,4,500")


@pytest.mark.parametrize(
    "header",
    [
        "Product,Demand (t),Rate (t/h),\n,,spinning,winding",
        ",,spinning,winding\nProduct,Demand (t),Rate (t/h),Rate (t/h)",
    ],
)
def test_stages_in_a_header_of_two_rows(read, header):
    plant = read(products=f"{header}\nA,10,1,4\nB,20,2,5\nC,30,3,6")
    assert (plant.stages, plant.max_rate_t_h[0].tolist(), plant.warnings) == (("spinning", "winding"), [1, 4], ())


def test_subtotals_are_not_products(read):
    plant = read(products="Product,Demand (t),Rate (t/h)\nA,10,1\nB,20,2\nFine total,30,3\nC,30,3\n小计,30,\nTotal,60,")
    assert (plant.products, plant.warnings) == (("A", "B", "C"), ())


def test_whatever_is_filled_and_not_used_is_named(read):
    plant = read(
        products="Product,Demand (t),Rate (t/h),Must run after,,Family\nA,10,1,B,7,f\nB,20,2,,,\nC,30,3,,,".replace(
            ",7,", ",odd,"
        ),
        changeover_time=TIMES.replace("A,,", "A,9,"),
        shifts="Day,Open\nMonday,yes",
    )
    for words in (
        ("'Must run after'", "precedence"),
        ("column E",),
        ("'Family'",),
        ("shifts.csv", "downtime"),
        ("to itself", "'A'"),
    ):
        assert warned(plant, *words), words


def test_hidden_things_are_named_and_visible_ones_preferred(read):
    def edit(book):
        book["products"].column_dimensions["B"].hidden = book["products"].row_dimensions[3].hidden = True
        book["changeover_time"].sheet_state = "hidden"

    plant = read(edit, products="Product,Demand (t),Demand (t),Rate (t/h)\nA,9,10,1\nB,9,20,2\nC,9,30,3")
    assert plant.demand_t.tolist() == [10, 20, 30]
    assert all(warned(plant, "hidden", word) for word in ("(3)", "(B)", "changeover_time"))


def test_merged_cells_hold_for_each_row_but_a_quantity_is_not_shared(read):
    plant = read(lambda book: book["products"].merge_cells("C2:C3"))
    assert (plant.max_rate_t_h[:, 0].tolist(), warned(plant, "merged", "C2:C3")) == ([1, 1, 3], True)
    with pytest.raises(InputError, match=r"cell B3: product 'B', Demand .t.: is merged"):
        read(lambda book: book["products"].merge_cells("B2:B3"))


@pytest.mark.parametrize("saved", [b"<x:v>0</x:v>", b""])
def test_a_formula_that_was_never_calculated_in_prefixed_xml(read, tmp_path, saved):
    read(lambda book: None)
    with zipfile.ZipFile(tmp_path / "0/p.xlsx") as old, zipfile.ZipFile(tmp_path / "p.xlsx", "w") as new:
        for name in old.namelist():
            xml = old.read(name)
            if "worksheets/" in name:
                xml = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")
                xml = xml.replace(b"<x:v>20</x:v>", b"<x:f>2*10</x:f>" + saved)
            new.writestr(name, xml)
    with pytest.raises(InputError, match=r"cell B3: product 'B', Demand .t.: is a formula with no saved value"):
        spinplan.read(tmp_path / "p.xlsx")


@pytest.mark.parametrize(
    "name",
    [
        "changeover_time (2)",
        "changeover_time - Copy",
        "changeover_time_old",
        "Copy of changeover_time",
        "转换时间旧",
        "Sheet9",
    ],
)
def test_an_old_copy_does_not_block_the_file(read, name):
    plant = read(
        **{name: "Changeover time (h),A,B,C\nA,,9,9\nB,9,,9\nC,9,9,", "products (2)": PRODUCTS.replace("10", "99")}
    )
    assert (hours(plant), plant.demand_t[0], plant.stages) == (HOURS, 10, ("line",))
    assert (warned(plant, name, "not used"), warned(plant, "products (2)", "not used")) == (True, True)


@pytest.mark.parametrize("nothing", ["0", "", "-"])
def test_a_product_without_demand_is_left_out_but_may_be_named(read, nothing):
    plant = read(products=PRODUCTS + f"\nD,{nothing},")
    assert (plant.products, warned(plant, "no demand", "'D'")) == (("A", "B", "C"), True)
    assert spinplan.evaluate(plant, list("ADBC")).changeover_time_h == 10


def test_a_plant_with_an_empty_product_survives_the_tables(read, tmp_path):
    spinplan.write(plant := read().replace(demand_t=[0, 1, 2]), tmp_path / "p.xlsx")
    assert spinplan.read(tmp_path / "p.xlsx", strict=True) == plant


def test_rows_of_one_product_add_up(read):
    rows = "Product,Demand (t),Rate (t/h),Price (per t),Holding\nA,10,1,5,0\nB,20,2,5,0\nC,30,3,5,0\nA,30,,9,"
    plant = read(products=rows)
    assert (plant.demand_t[0], plant.price_per_t[0], warned(plant, "added up")) == (40, 8, True)
    dated = read(products="Product,Demand (t),Rate (t/h),Due (h)\nA,10,1,50\nB,20,2,\nC,0,3,\nA,30,1,90")
    assert [(order.name, order.due_h) for order in dated.orders] == [("A", 50), ("A (2)", 90), ("B", None)]


def test_products_over_two_tables(read):
    by_columns = read(products="Product,Demand (t)\nA,10\nB,20\nC,30", rates="Item,Rate (t/h)\nc,3\nA,1\nB,2\nZ,4")
    by_rows = read(
        products=None, one="Product,Demand (t),Rate (t/h)\nA,10,1", two="Product,Demand (t),Rate (t/h)\nB,20,2\nC,30,3"
    )
    assert by_columns.replace(name="2") == by_rows.replace(name="2") == read()
    with pytest.raises(InputError, match=r"rates.csv, cell B3: product 'A', Rate \(t/h\): 'fast'"):
        read(products="Product,Demand (t)\nA,10\nB,20\nC,30", rates="Item,Rate (t/h)\nC,3\nA,fast\nB,2")


def test_one_triangle_needs_the_setting(read):
    triangle = "h,A,B,C\nA,,1,2\nB,,,4\nC,,,"
    with pytest.raises(InputError, match="add the setting symmetric"):
        read(changeover_time=triangle)
    assert hours(read(changeover_time=triangle, settings="symmetric,yes")) == [[0, 1, 2], [1, 0, 4], [2, 4, 0]]


@pytest.mark.parametrize("table", [TIMES, "From,To,Minutes\n*,*,600\nA,B,60\nB,C,240\nC,A,300"])
def test_changeovers_alone_give_the_shortest_schedule(cli, tmp_path, table):
    (tmp_path / "mine.csv").write_text(table)
    status, output, errors = cli("solve", "mine.csv", "--out", "a.png", "--out", "a.xlsx", "--strict")
    assert (status, "10.00 h" in output, "rofit" in output, "warning" in errors) == (0, True, False, False)


@pytest.mark.parametrize(
    "tables",
    [
        {"changeovers": "Attribute,From,To,Time (h)\ncolour,white,black,1\ncolour,black,white,4\nWidth,*,*,2"},
        {
            "changeover_time_colour": "h,white,black\nwhite,,1\nblack,4,",
            "width": "Changeover time (h): Width,10,20\n10,,2\n20,2,",
        },
        {"colours": "h,white,black\nwhite,,1\nblack,4,", "widths": "From width,To width,Time (h)\n10,20,2\n20,10,2"},
    ],
)
def test_changeovers_by_attribute(read, tables):
    plant = read(products=COLOURED, changeover_time=None, **tables)
    assert (hours(plant), plant.warnings) == ([[0, 1, 3], [4, 0, 2], [6, 2, 0]], ())
    longest = read(products=COLOURED, changeover_time=None, settings="combine,longest", **tables)
    assert hours(longest) == [[0, 1, 2], [4, 0, 2], [4, 2, 0]]
    excepted = read(products=COLOURED, changeover_time="From,To,Time (h)\nC,A,9\nA,B,x", **tables)
    assert (hours(excepted)[2], excepted.changeover_cost[0, 1]) == ([9, 2, 0], np.inf)


def test_a_rule_that_is_missing_is_never_zero(read):
    with pytest.raises(InputError, match="no time by 'Colour' from 'black' to 'white'"):
        read(products=COLOURED, changeover_time="Attribute,From,To,Time (h)\nColour,white,black,1")


@pytest.mark.parametrize("step", [1, -1])
def test_the_more_specific_entry_wins_in_any_order(read, step):
    rules = ["*,*,1", "A,*,2", "any,C,3", "B,C,4"][::step]
    plant = read(changeover_time="\n".join(["From,To,Time (h)", *rules]))
    assert (hours(plant), warned(plant, "'A' to 'C'", "larger")) == ([[0, 2, 3], [1, 0, 4], [1, 1, 0]], True)
    assert hours(read(changeover_time="h,A,*\nB,5,6\n*,7,1")) == [[0, 1, 1], [5, 0, 6], [7, 1, 0]]


def test_check_shows_changeovers_as_they_were_read(cli, read, tmp_path):
    read(changeover_time="min,A,B,C\nA,,45,2\nB,300,,4\nC,5,6,")
    output = cli("check", tmp_path / "0")[1]
    assert all(
        text in output for text in ("A to B: 45 min", "B to A: 5 h", "the column 'Demand (t)' is the demand, in t")
    )


def test_dates_in_a_workbook(read):
    def edit(book):
        book["orders"]["D2"] = datetime(2027, 1, 5, 12)
        book["settings"]["B1"] = datetime(2027, 1, 4)

    plant = read(
        edit,
        products="Product,Rate (t/h)\nA,1\nB,1\nC,1",
        orders="SO,Material,Qty (t),Ship date\nx1,A,5,\nx2,B,0,",
        settings="start date,",
    )
    assert (plant.orders, warned(plant, "no quantity", "x2")) == ((spinplan.Order("x1", "A", 5, 36),), True)


def test_a_column_of_remarks_is_no_product_of_a_bare_matrix(read):
    plant = read(products=None, changeover_time="h,A,B,C,Remarks\nA,,1,2,new\nB,3,,4,\nC,5,6,,")
    assert hours(plant) == HOURS


def test_barring_a_line_that_is_not_listed_points_to_the_table_of_lines(read):
    with pytest.raises(InputError, match=r"cell C2.*names no line from the table of lines"):
        read(products="Product,Demand (t),Rate (t/h): South\nA,1,x\nB,1,1\nC,1,1")
