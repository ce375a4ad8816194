"""Shifts, stops and the newer columns of orders, as people type them."""

from datetime import date, datetime, time

import openpyxl
import pytest

import spinplan
from spinplan import InputError

TABLES = {
    "orders": "Order,Product,Quantity (t)\n1,A,10\n2,B,5\n",
    "lines": 'Line\nN\nS\n"East, old"\n',
    "products": "Product,Rate (t/h)\nA,1\nB,2\n",
    "changeovers": "From,To,Time (h)\n*,*,1\n",
    "settings": "Setting,Value\nstart_date,2027-01-04 06:00\n",
}


@pytest.fixture
def read(tmp_path):
    def read_with(strict=True, **tables):
        for name, text in (TABLES | tables).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return spinplan.read(tmp_path, strict=strict)

    return read_with


@pytest.mark.parametrize(
    ("row", "days", "start", "end"),
    [
        ("Mon-Fri,06:00,22:00", "Mon Tue Wed Thu Fri", "06:00", "22:00"),
        ("monday to wednesday,6,14", "Mon Tue Wed", "06:00", "14:00"),
        ("Fri – Mon,10 pm,6:30 AM", "Mon Fri Sat Sun", "22:00", "06:30"),
        ('"Mon, Tues., Thu-Fri",0600,24:00', "Mon Tue Thu Fri", "06:00", "24:00"),
        ("Sat/Sun,12 am,12:00:00", "Sat Sun", "00:00", "12:00"),
        ("Mon-Wed-Fri,6h,14h30", "Mon Wed Fri", "06:00", "14:30"),
        ("weekdays,6.00,14.30", "Mon Tue Wed Thu Fri", "06:00", "14:30"),
        ("周一至周三、周日,8点,16：30", "Mon Tue Wed Sun", "08:00", "16:30"),
    ],
)
def test_a_shift(read, row, days, start, end):
    assert read(shifts=f"Days,From,To\n{row}\n").shifts == ((tuple(days.split()), start, end),)


@pytest.mark.parametrize(
    ("table", "hours"),
    [
        ("From,To\n2027-01-05,2027-01-06", (18, 66)),
        ("From,To,Reason\n2027-01-05,,Holiday", (18, 42)),
        ("From,To\n2027-01-05 14:00,", (32, 42)),
        ("Start date,End date\n5 Jan 2027 08:00,5 Jan 2027 16:00", (26, 34)),
        ("From (h),To (h)\n3,7.5", (3, 7.5)),
        ("Date\n2027-01-05", (18, 42)),
        ("Date,Holiday\n2027-01-01,New Year", (-78, -54)),
        ("Date,From,To\n2027-01-05,22:00,02:00", (40, 44)),
        ("开始,结束,原因\n2027年1月5日,2027年1月5日,检修", (18, 42)),
    ],
)
def test_a_stop(read, table, hours):
    assert [stop[:2] for stop in read(holidays=table).stops] == [hours]


def test_several_tables_of_stops_and_tables_of_other_names(read):
    plant = read(
        holidays="Date\n2027-01-05\n",
        Sheet1='Line,From (h),To (h),Reason\n"N, East, old",1,2,oil\nall,3,4,power\n',
        Sheet2="Shift,Days,From,To\nearly,Mon,6:00,14:00\n",
    )
    assert sorted(plant.stops) == [(3, 4, "power"), (18, 42, "")]
    assert [line.stops for line in plant.lines] == [((1, 2, "oil"),), (), ((1, 2, "oil"),)]
    assert plant.shifts == ((("Mon",), "06:00", "14:00"),)


def test_a_lines_own_shifts_replace_the_blank_ones_with_a_warning(read):
    table = "Line,Days,From,To\n,Mon-Fri,06:00,22:00\nS,Sat,06:00,14:00\n"
    plant = read(strict=False, shifts=table)
    assert [calendar.hours_a_week for calendar in plant.book.calendars] == [80, 8, 80]
    assert "'S' works only the shifts that name it" in plant.warnings[0]
    assert read(shifts=table.replace("\n,", "\nOther,")) == plant


def test_an_empty_file_of_shifts_is_warned_of(read):
    assert read(strict=False, shifts="").warnings == (
        "shifts.csv: is empty, so it gives no shifts; fill it, or delete it",
    )


def test_times_and_dates_in_a_workbook(tmp_path, read):
    spinplan.write(read(), path := tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(path)
    tables = {
        "班次": [["Days", "From", "To"], ["Mon", time(6), time(0)]],
        "Downtime": [["From", "To"], [datetime(2027, 1, 5, 8), date(2027, 1, 5)]],
    }
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    plant = spinplan.read(path, strict=True)
    assert (plant.shifts, plant.stops) == (((("Mon",), "06:00", "00:00"),), ((26, 42, ""),))


def test_the_newer_columns_of_orders(read):
    plant = read(
        orders="Order,Product,Quantity (t),Due,Deadline,Release,Reject cost,Run time (min),Line,Position\n"
        "1,A,10,2027-01-05,2027-01-06,2027-01-05,40,90,N or S,\n2,B,5,,,,,,S,7\n3,B,5,,,,,,S,2\n",
        lines="Line,Final product\nN,B\nS,\n",
        settings=TABLES["settings"] + "Timing,JIT\nInterrupt runs,no\nChangeover cost (per h),12\n",
    )
    assert plant.orders[0] == spinplan.Order("1", "A", 10, 42, None, ("N", "S"), 18, 66, 40, (1.5,))
    assert [(line.fixed_orders, line.final_product) for line in plant.lines] == [((), "B"), (("3", "2"), None)]
    assert (plant.timing, plant.interrupt_runs, plant.changeover_cost_per_h) == ("just-in-time", False, 12)


def test_a_deadline_alone_is_the_due_date_and_a_position_alone_is_not_used(read):
    plant = read(strict=False, orders="Order,Product,Quantity (t),Deadline (h),Position\n1,A,10,30,10\n")
    assert (plant.orders[0].due_h, plant.features) == (30, set())
    assert plant.warnings == (
        "orders.csv: the column 'Position' is not used in planning, and only shown beside the orders",
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"shifts": "Days,From,To\nMon,6,14\n", "settings": "Setting,Value\n"},
            "shifts.csv: shifts need the day of hour 0",
        ),
        ({"shifts": "Days,From,To\n1-5,6,14\n"}, "shifts.csv, cell A2: .* must name days"),
        ({"shifts": "Days,From,To\nMon,6,\n"}, "shifts.csv, cell C2: .* is blank"),
        ({"shifts": "Days,From,To\nMon,0.25,14\n"}, "shifts.csv, cell B2: .* is no time of day"),
        ({"shifts": "Days,From,To\nMon,6.5,14\n"}, "shifts.csv, cell B2: .* is no time of day"),
        ({"shifts": "Line,Days,From,To\nW,Mon,6,14\n"}, "shifts.csv, cell A2: .* unknown line 'W'"),
        ({"shifts": "Days,From,To\nnone,6,14\n"}, "order '1': line 'N', 'S', 'East, old' has no working time"),
        ({"calendar": "Week,Hours\n1,80\n"}, "calendar.csv: no column 'Days' or 'From' or 'To'.*--column days=HEADER"),
        ({"stops": "From,To\n2027-01-08,2027-01-06\n"}, "stops.csv, cell B2: To: the stop ends .* before it begins"),
        ({"stops": "From,To\n2027-01-08,2027-01-07\n"}, "stops.csv, cell B2: To: the stop ends .* before it begins"),
        ({"stops": "From,To\n2027-01-08,9999-12-31\n"}, "stops.csv, cell B2: .* no further than 50 years"),
        ({"stops": "From,To\n08:00,16:00\n"}, "stops.csv, cell A2: From: holds a time but no date"),
        ({"stops": "From,To\n,2027-01-08\n"}, "stops.csv, row 2: the stop has no From"),
        ({"stops": "From (h),To (h)\n" + "1,2\n" * 20_000}, "stops.csv: has more than the limit of 10,000 rows"),
        ({"orders": "Order,Product,Quantity (t),Line,Position\n1,A,1,,1\n"}, "cell E2: .* must name one line"),
        ({"orders": "Order,Product,Quantity (t),Line,Position\n1,A,1,N,1\n2,A,1,N,1\n"}, "cell E3: .* of row 2"),
    ],
)
def test_a_fault_names_its_place(read, tables, words):
    with pytest.raises(InputError, match=words):
        read(**tables)
