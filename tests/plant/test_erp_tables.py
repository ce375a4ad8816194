"""Order books as other programs export them, in other forms than tests/order-files has."""

import csv
import pickle
from datetime import date, datetime, time

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import spinplan
from spinplan import InputError

TABLES = {
    "orders": "Order,Product,Quantity (t),Due\nA1,Red,10,2027-01-08\nA2,Blue,20,2027-01-13",
    "products": "Product,Rate (t/h)\nRed,1\nBlue,2",
    "lines": "Line,Current product\nNorth,Red\nSouth,Blue",
    "changeovers": "From,To,Time (h)\n*,*,1",
}
PLAIN = [("A1", "Red", 10, 114), ("A2", "Blue", 20, 234)]
FOREIGN = "Ordre;Réf. art.;Qté (kg);Livraison\nA1;Red;10000;08/01/2027\nA2;Blue;20000;13/01/2027"
FRENCH = {"Order": "ordre", "product": "Réf. art.", "QUANTITY": "Qté (kg)", "due": "Livraison"}


@pytest.fixture
def read(tmp_path):
    """Tables as CSV text, in place of those above. Each call has a folder of its own, named by a number."""

    def save_and_read(options=(), **tables):
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        folder.mkdir()
        for name, text in (TABLES | tables).items():
            if text:
                (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        return spinplan.read(folder, start_date="2027-01-04 06:00", **dict(options))

    return save_and_read


def orders(plant):
    return [(order.name, order.product, order.quantity_t, order.due_h) for order in plant.orders]


def doubted(plant, *words):
    return any(all(word in doubt for word in words) for doubt in plant.doubts)


def with_column(title, first, second):
    return "\n".join(
        f"{row},{cell}" for row, cell in zip(TABLES["orders"].split("\n"), (title, first, second), strict=True)
    )


@pytest.mark.parametrize(
    "said",
    [
        {"options": {"columns": FRENCH}},
        {"columns": "Column,Header\n" + "\n".join(map(",".join, FRENCH.items()))},
        {"columns": "\n".join(f"{header},{name}" for name, header in FRENCH.items())},
        {"columns": "\n".join(map("=".join, FRENCH.items())).replace("Qté (kg)", "Qté")},
    ],
)
def test_the_user_says_what_the_columns_are(read, said):
    plant = read(orders=FOREIGN, **said)
    assert (orders(plant), plant.warnings) == (PLAIN, ())


def test_a_missing_column_lists_the_headers_and_gives_the_option(read):
    with pytest.raises(InputError, match=r"'Ordre', 'Réf. art.', .*--column product=HEADER --column quantity=HEADER"):
        read(orders=FOREIGN)
    with pytest.raises(InputError, match="no table has the header 'Livrasion'; did you mean 'Livraison'"):
        read({"columns": FRENCH | {"due": "Livrasion"}}, orders=FOREIGN)
    with pytest.raises(InputError, match="unknown column name 'quantty'; did you mean 'quantity'"):
        read({"columns": {"quantty": "Qté (kg)"}}, orders=FOREIGN)


def test_a_declared_column_wins_and_counts_only_where_it_has_a_use(read):
    table = "Name,Product,Qty,Menge,Due\nA1,Red,1,10000,2027-01-08\nA2,Blue,2,20000,2027-01-13"
    columns = {"order": "Name", "quantity (kg)": "Menge", "ignore": ["Qty"], "rate": "Tempo t/h", "line": "Anlage"}
    plant = read({"columns": columns}, orders=table, products="Name,Tempo t/h\nRed,1\nBlue,2", lines="Anlage\nN\nS")
    assert (orders(plant), plant.book.lines, plant.warnings) == (PLAIN, ["N", "S"], ())
    assert doubted(read({"columns": {"due": "Bis"}}, lines="Line,Bis\nNorth,3"), "'Bis'", "no use for it as 'due'")


def test_the_user_says_what_a_table_is(read, tmp_path):
    with pytest.raises(InputError, match="--table orders=Aufträge"):
        read(orders=None, Aufträge=FOREIGN)
    assert orders(read({"columns": FRENCH, "tables": {"orders": "aufträge"}}, orders=None, Aufträge=FOREIGN)) == PLAIN
    assert orders(read({"columns": FRENCH}, orders=None, Aufträge=FOREIGN, tables="orders,Aufträge")) == PLAIN
    (tmp_path / "today.csv").write_text(TABLES["orders"].replace("A2", "A3"))
    plant = read({"tables": {"orders": str(tmp_path / "today.csv"), "ignore": "orders"}})
    assert (plant.book.names, plant.warnings) == (["A1", "A3"], ())


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"orders": TABLES["orders"].replace("Due", "Wunsch")}, ("no order has a due date", "--column due=Wunsch")),
        ({"orders": "Order,Product,Qty (t),KW\nA1,Red,1,2\nA2,Red,1,3"}, ("--column due=KW",)),
        ({"orders": with_column("Offen", 10, 5)}, ("what is left to make", "--column quantity=Offen")),
        ({"orders": with_column("Confirmed qty", 7, 5)}, ("made already", "--column made=")),
        ({"orders": "Order,Product,Amount,Menge\nA1,Red,900,1\nA2,Red,800,2"}, ("'Menge' is not used",)),
        ({"orders": with_column("Anlage", "North", "south")}, ("names of lines", "--column line=Anlage")),
        ({"orders": with_column("ME", "KG", "TO").replace(" (t)", "")}, ("holds units", "--column unit=ME")),
        ({"orders": with_column("Zustand", "offen", "erledigt")}, ("'A2'", "--column status=Zustand")),
        ({"orders": with_column("Note", "", "cancelled by phone")}, ("'A2' is planned",)),
        ({"orders": with_column("Done?", "", "x")}, ("'Done?'",)),
        ({"orders": with_column("Status", "Open", "On hold")}, ("'On hold'", "closed_status")),
        ({"orders": with_column("Nach", "", "A1")}, ("does not model precedence",)),
        ({"orders": with_column("Priority", "low", "high")}, ("does not model priorities",)),
        ({"orders": TABLES["orders"].replace("2027-01-13", "2072-01-13")}, ("'A2'", "years after the start")),
        ({"orders": TABLES["orders"].replace(",10,", ",100000,")}, ("check the units",)),
        ({"products": "Product,Rate (t/h): Ost,Rate (t/h): West\nRed,1,1\nBlue,2,2"}, ("'Ost', 'West'", "stage")),
        ({"orders": TABLES["orders"].replace(",10,", ",10.000,")}, ("'10.000'", "decimal_mark")),
        ({"orders": with_column("Material ready", "2027-01-05", "")}, ("--column release=",)),
        (
            {"orders": None, "products": "Product,Demand (t),Rate (t/h),Bis\nRed,1,1,2027-01-08\nBlue,1,1,"},
            ("due=Bis",),
        ),
        ({"orders": None, "Open": TABLES["orders"], "Done": TABLES["orders"]}, ("Done.csv", "--table orders=Done")),
        ({"orders": TABLES["orders"].replace("Quantity (t)", "Amount")}, ("may be money", "quantity=Amount")),
        ({"orders": with_column("Order qty", 7, 5)}, ("'Order qty' could be it too",)),
        ({"orders": with_column("ME", "KG", "t")}, ("holds units",)),
        ({"lines": "Line,Läuft\nNorth,Red"}, ("--column current-product=Läuft",)),
        ({"extra": "Was,Wie\nRed,1\nBlue,2"}, ("extra.csv", "--table ignore=extra")),
    ],
)
def test_what_could_make_the_plan_wrong_is_a_doubt(read, tables, words):
    plant = read(**tables)
    assert doubted(plant, *words), plant.warnings
    assert plant.warnings[-len(plant.doubts) :] == plant.doubts


def test_harmless_columns_share_a_line_and_are_kept(read):
    titles = "Customer,Order date,Net value (EUR),Plant,Size"
    plant = read(orders=with_column(titles, "Acme,2026-12-01,900,P1,M", "007,2026-12-02,50.5,P1,L"))
    assert (len(plant.warnings), plant.doubts) == (1, ())
    assert pickle.loads(pickle.dumps(plant)).listing.extras["Customer"] == {"A1": "Acme", "A2": "007"}
    stages = read(products="Product,Rate (t/h): spinning,Rate (t/h): winding\nRed,1,1\nBlue,2,2")
    assert (
        stages.warnings
        == read(products="Product,Rate (t/h): a,Rate (t/h): b\nRed,1,1\nBlue,2,2", settings="stages,a b").warnings
        == ()
    )


@pytest.mark.parametrize(
    "table",
    [
        "No.,Status,Source No.,Description,Quantity,Due Date\n"
        "A1,Released,Red,r,10,1/8/2027\nA2,Firm Planned,Blue,b,20,1/13/2027",
        "Order,Material,Order quantity (GMEIN),Delivered quantity (GMEIN),Unit of measure (=GMEIN),Basic finish date,"
        "System Status\nA1,Red,12000,2000,KG,08.01.2027,REL PDLV\nA2,Blue,20,0,TO,13.01.2027,CRTD\n"
        "A3,Gone,1,0,ST,01.01.2027,REL TECO\nA4,Red,5,5,TO,01.01.2027,REL",
        "Order (AUFNR),Material (MATNR),Qty (open),Due date (confirmed),UoM\n"
        "A1,Red,10,2027-01-08,t\nA2,Blue,20,2027-01-13,t",
        "Sales order,Production order,Product,Qty (t),Due\nS,A1,Red,10,2027-01-08\nS,A2,Blue,20,2027-01-13",
        "生产订单,物料编码,订单数量(吨),未完工数量(吨),交货日期,状态\nA1,Red,15,10,2027/1/8,部分完成\nA2,Blue,20,20,2027/1/13,下达\n"
        "A3,Red,5,5,2027/1/1,已关闭",
        "Reference,Product,Quantity To Produce,Deadline\nA1,[R-1] Red,10,2027-01-08\nA2,[Blue] Sky,20,2027-01-13",
        "Order,Product,Qty (t),Due\nA1,Red,10,2027-01-08\n*,Red,10,\nA2,Blue,20,2027-01-13\n*,Blue,20,\n**,,30,",
        "Order,Product,Qty (t),Ship date,Time\nA1,Red,10,2027-01-09,00:00\nA2,Blue,20,2027-01-13,",
    ],
)
def test_habits_of_erp_systems(read, table):
    plant = read(orders=table)
    assert (orders(plant), plant.doubts) == (PLAIN, ())


def test_what_is_delivered_is_subtracted_from_a_chosen_quantity_only_on_request(read):
    table = "Order,Product,Menge (kg),Delivered qty\nA1,Red,12000,2000"
    chosen = {"quantity": "Menge (kg)"}
    plants = [read({"columns": chosen | more}, orders=table) for more in ({}, {"delivered": "Delivered qty"})]
    assert [plant.orders[0].quantity_t for plant in plants] == [12, 10]


def test_items_of_an_order(read):
    plant = read(orders="Order,Customer,Product,Qty (t),Due\n7,Acme,Red,10,2027-01-08\n,,Blue,10,\n8,Zed,Red,1,")
    assert orders(plant) == [("7/Red", "Red", 10, 114), ("7/Blue", "Blue", 10, 114), ("8", "Red", 1, None)]
    assert plant.listing.extras["Customer"]["7/Blue"] == "Acme"
    with pytest.raises(InputError, match=r"more.csv, cell A2: duplicate order 'A1', first in export.csv, row 2"):
        read(orders=None, export=TABLES["orders"], more=TABLES["orders"])


def test_further_statuses_can_be_closed(read):
    plant = read(orders=with_column("Status", "Läuft", "Gesperrt"), settings="closed_status,gesperrt")
    assert (plant.book.names, plant.doubts, plant.listing.finished) == (["A1"], (), {"A2": "Blue"})


@pytest.mark.parametrize(
    "tables",
    [
        {"products": "Product,Line,Rate (kg/h)\nRed,North,1000\nBlue,North,2000\nBlue,South,4000"},
        {
            "products": None,
            "lines": None,
            "ops": "Material,Work center,Cycle time (min/t)\nRed,North,60\nBlue,North,30\nBlue,South,15",
        },
        {
            "products": None,
            "rates": "Product,Machine,Rate,Unit\nRed,North,1,t/h\nBlue,North,48,t/day\nBlue,South,4,t/h",
        },
        {
            "products": None,
            "ops": "Setup,Rate,Line,Product\nmin,t/h,,\n0,1,North,Red\n0,2,North,Blue\n0,4,South,Blue\n0,7,,Total",
            "changeovers": None,
        },
        {"routing": "Product,Line,t/h\nRed,North,1\nBlue,North,2\nBlue,South,4"},
        {"products": "Product\nRed\nBlue", "rates": "Product,North,South\nRed,1,\nBlue,2,4"},
        {"products": None, "Sheet2": "Rates in May\nkg/h,North,South\nRed,1000,x\nBlue,2000,4000"},
        {"products": None, "speeds": "Time per unit (min/t),Red,Blue\nNorth,60,30\nSouth,-,15"},
        {"products": None, "rates": "Product,North (kg/h),South (min/t)\nRed,1000,\nBlue,2000,15"},
        {"products": None, "rates": "South,North,kg/h\nx,1000,Red\n4000,2000,Blue"},
        {"products": None, "rates": "Product,Line,t/h\nRed,North,1\nBlue,North,2\nBLUE,South,4"},
        {"products": None, "Rates (kg per h)": ",Red,Blue\nNorth,1000,2000\nSouth,x,4000"},
        {"products": "Product,t/h: North,Time (min/t): South\nRed,1,x\nBlue,2,15"},
        {"routing": "Product,Line,Rate (t/h)\nRed,North,1\nBlue,South,4\nBlue,any,2"},
        {
            "products": "Product,Hours per tonne,Allowed lines\nRed,1,North\nBlue,0.5,all",
            "lines": "Line,Speed factor\nNorth,100%\nSouth,2",
        },
    ],
)
def test_rates_as_people_keep_them(read, tables):
    plant = read(**tables)
    assert (np.where(plant.book.may_run, plant.book.run_time_h[:, :, 0], 0).tolist(), plant.doubts) == (
        [[10, 10], [0, 5]],
        (),
    )


def test_a_routing_with_one_row_for_each_product_gives_the_lines(read):
    routing = "Product,Line,Rate (t/h)\nRed,North,1\nBlue,South,2"
    assert read(products=None, lines=None, rates=routing).book.may_run.tolist() == [[True, False], [False, True]]
    assert doubted(read(products=routing, lines=None), "'Line'", "no table of lines")
    assert doubted(read(products=None, rates=f"{routing}\nBleu,North,2"), "no order names 'Bleu'; write 'Blue'")
    assert read(products=None, rates=f"{routing}\nBlue 2,North,2\nGreen,North,1").warnings == ()


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"products": "Product,Time\nRed,1\nBlue,2"}, "a time per unit needs its unit"),
        ({"products": None, "orders": with_column("Time", 5, 6)}, "the orders need run times"),
        ({"products": "Product,Rate (t/h)\nRed,1\nBlue,2 h/t"}, "cell B3: .* contradicts the header's unit"),
        ({"products": "Product,Rate (t/h),Rate (t/h): Nort\nRed,1,3\nBlue,2,3"}, "did you mean 'North'"),
        ({"rates": "Product,Line,Rate (t/h)\nRed,North,1\nBlue,Soutth,2"}, "cell B3: .* did you mean 'South'.$"),
        ({"lines": None, "orders": with_column("Line", "North", "")}, "list the lines in a table named lines"),
    ],
)
def test_a_rate_or_a_line_is_not_guessed(read, tables, words):
    with pytest.raises(InputError, match=words):
        read(**tables)


@pytest.mark.parametrize("lines", ["Line,Current product\nS,\nN,Red", "Line,Size,Current product\nS,M,\nN,L,Red"])
def test_a_first_row_with_a_name_like_a_unit_is_no_part_of_the_header(read, lines):
    assert [line.name for line in read(lines=lines).lines] == ["S", "N"]


def test_of_two_columns_for_one_figure_neither_is_dropped_in_silence(read):
    plant = read(products=None, lines="Line,Speed (t/h),Capacity (t/day)\nNorth,1,48\nSouth,2,96")
    assert plant.book.run_time_h[:, 0, 0].tolist() == [10, 5]
    assert doubted(plant, "'Capacity (t/day)' could be it too")
    products = "Product,Rate (t/h),Setup time (h),Cleaning time (h)\nRed,1,1,5\nBlue,2,2,5"
    plant = read(products=products, changeovers=None)
    assert plant.changeover_time_h[0].tolist() == [[0, 2], [1, 0]]
    assert doubted(plant, "'Cleaning time (h)' is not used")


def test_rates_on_the_lines_or_on_the_orders(read, tmp_path):
    by_line = read(products=None, lines=None, speeds="Line,Speed (kg/h)\nNorth,1000\nSouth,2000")
    assert by_line.book.run_time_h[:, :, 0].tolist() == [[10, 20], [5, 10]]
    assert doubted(read(lines="Line,Speed (t/h)\nNorth,1"), "the products have rates")
    for lines in ("Line,Speed\nNorth,1\nSouth,0.5", "Line,Speed (%)\nNorth,100\nSouth,50"):
        assert read(lines=lines).book.run_time_h[:, :, 0].tolist() == [[10, 10], [20, 20]]
    assert read(products=None, orders=with_column("Duration (min)", 30, 60)).orders[0].run_h == (0.5,)
    by_order = read(products=None, orders=with_column("Rate (t/h)", 5, 4))
    assert ([order.run_h for order in by_order.orders], by_order.max_rate_t_h.tolist()) == ([(2,), (5,)], [[5], [4]])
    assert read(orders=with_column("Rate", 900, 800)).orders[0].run_h is None
    with pytest.raises(InputError, match="row 3: order 'A2': it has no run time, and no table gives a rate for 'Blue'"):
        read(products=None, orders=with_column("Run time (h)", 5, ""))
    (tmp_path / "jobs.csv").write_text("Job,Product,Qty (t),Run time (min)\n1,Red,2,30")
    assert spinplan.read(tmp_path / "jobs.csv").orders[0].run_h == (0.5,)


@pytest.mark.xdist_group("books")
def test_a_setup_is_needed_whenever_the_line_is_not_set_up(read, tmp_path):
    products = "Product,Rate (t/h),Setup time (min),Setup cost\nRed,1,30,7\nBlue,2,120,11"
    plant = read(products=products, changeovers=None, lines="Line,Current product\nNorth,Red\nSouth,")
    figures = [spinplan.evaluate(plant, lines) for lines in ([["A1", "A2"], []], [[], ["A1", "A2"]])]
    assert [(one.changeover_time_h, one.changeover_cost) for one in figures] == [(2, 11), (2.5, 18)]
    spinplan.write(plant, tmp_path / "again.xlsx")
    assert spinplan.read(tmp_path / "again.xlsx", strict=True) == plant
    routing = "Product,Line,Rate (t/h),Setup time (h)\nRed,North,1,1\nRed,South,1,2\nBlue,North,1,3\nBlue,South,1,4"
    by_line = read(products=routing, changeovers=None, lines=None)
    assert [spinplan.evaluate(by_line, lines).changeover_time_h for lines in ([["A1"], ["A2"]], [["A2"], ["A1"]])] == [
        5,
        5,
    ]
    assert spinplan.evaluate(by_line, [["A1", "A2"], []]).changeover_time_h == 4
    both = read(products=products, changeovers="From,To,Time (h)\nRed,Blue,9")
    assert (both.changeover_time_h[0].tolist(), doubted(both, "'Setup time (min)'")) == ([[0, 9], [0.5, 0]], True)


@pytest.mark.parametrize(
    ("first", "second", "order"),
    [
        ("08.01.27", "13.01.27", ""),
        ("27/01/08", "27/01/13", ""),
        ("27/1/8", "27/1/13", ""),
        ("270108", "270113", ""),
        ("080127", "130127", ""),
        ("08012027", "13012027", ""),
        ("20270108", "20270113", "day-first"),
        ("08.01", "13.01", ""),
        ("8.1.", "13.1.", ""),
        ("1/8", "1/13", ""),
        ("8 Jan", "13-Jan", ""),
        ("8-Jan-27", "13-Jan-27", ""),
        ("27年1月8日", "1月13号", ""),
        ("Fri 08 01 2027", "Wed 13 01 2027", ""),
        ("01.08.2027", "01.13.2027", "month-first"),
        ("010827", "01.13.27", "month-first"),
        ("27-Jan-08", "27.01.13", "year-first"),
        ("8.1", "13.1", "day-first"),
    ],
)
def test_spellings_of_dates(read, first, second, order):
    table = f"Order,Product,Quantity (t),Due date\nA1,Red,10,{first}\nA2,Blue,20,{second}"
    plant = read(orders=table, settings=order and f"date_order,{order}")
    assert (orders(plant), plant.doubts) == (PLAIN, ())


@pytest.mark.parametrize(
    ("title", "week"), [("Due", "KW 1"), ("Due", "2027-W01"), ("Due", "第1周"), ("Due", "CW01/27"), ("KW", "1")]
)
def test_a_calendar_week_ends_on_sunday(read, title, week):
    plant = read({"columns": {"due": title}}, orders=f"Order,Product,Quantity (t),{title}\nA1,Red,10,{week}")
    assert (plant.orders[0].due_h, plant.doubts) == (162, ())


@pytest.mark.parametrize("text", ["02/03/2027", "26-07-27", "2/3"])
def test_only_dates_decide_the_order_of_day_and_month(read, text):
    table = f"Order,Product,Quantity (t),Due,Batch\n1-20-48,Red,10,{text},13/01/2027"
    with pytest.raises(InputError, match="date_order"):
        read(orders=table)


@pytest.mark.parametrize("text", ["31.12.9999", "12/31/9999", "00.00.0000", "1753-01-01", "TBD"])
def test_a_placeholder_is_no_date(read, text):
    plant = read(orders=TABLES["orders"].replace("2027-01-13", text))
    assert (plant.orders[1].due_h, text in plant.warnings[0]) == (None, True)


def test_midnight_can_be_the_end_of_its_day(read):
    table = TABLES["orders"].replace("-08", "-08 00:00:00").replace("-13", "-13 00:00:00")
    assert doubted(read(orders=table), "0:00", "midnight")
    assert orders(read(orders=table, settings="midnight,end-of-day")) == PLAIN


def test_a_product_may_be_called_other(tmp_path):
    (tmp_path / "list.csv").write_text("From,To,Time (h)\nA,B,1\nB,A,1\nA,Other,2\nB,Other,2\nOther,A,3\nOther,B,3")
    assert spinplan.read(tmp_path / "list.csv").products == ("A", "B", "Other")


def test_cells_that_are_struck_out(tmp_path):
    book = openpyxl.Workbook()
    for name, text in TABLES.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.splitlines()):
            sheet.append(row)
    book["orders"]["C2"].font = book["lines"]["A3"].font = book["lines"]["B3"].font = openpyxl.styles.Font(strike=True)
    book.save(tmp_path / "p.xlsx")
    plant = spinplan.read(tmp_path / "p.xlsx", start_date="2027-01-04 06:00")
    assert (orders(plant), plant.book.lines) == (PLAIN, ["North"])
    assert (doubted(plant, "C2", "read all the same"), doubted(plant, "'South'", "left out")) == (True, True)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_data_frames(frame):
    due = [datetime(2027, 1, 8), None, datetime(2027, 1, 13)]
    book = {"Nr": [10**17 + 1, 2, 3], "Product": ["Red", "Red", "Blue"], "Qty (t)": [10, 1, 20], "Due": due}
    book |= {
        "Release": [None, date(2027, 1, 5), None],
        "Release time": [None, time(8), None],
        "Late cost (per h)": [1.5, None, None],
    }
    tables = {"orders": frame(book), "products": frame({"Product": ["Red", "Blue"], "Rate (t/h)": [1, 2]})}
    tables["changeover_time (h)"] = pd.DataFrame([[np.nan, 3], [4, 0]], ["Red", "Blue"], ["Red", "Blue"])
    plant = spinplan.read(tables, start_date="2027-01-04 06:00", columns={"order": "Nr"}, strict=True)
    assert orders(plant) == [("100000000000000001", "Red", 10, 114), ("2", "Red", 1, None), ("3", "Blue", 20, 234)]
    assert (plant.orders[1].release_h, plant.changeover_time_h[0].tolist()) == (26, [[0, 3], [4, 0]])
    with pytest.raises(InputError, match=r"table 'orders', cell C3: order '2', Qty \(t\): is blank"):
        spinplan.read(
            tables | {"orders": frame(book | {"Qty (t)": [1, None, 2]})},
            start_date="2027-01-04",
            columns={"order": "Nr"},
        )
    with pytest.raises(InputError, match="table 'orders': must be a DataFrame"):
        spinplan.read({"orders": "orders.csv"})
