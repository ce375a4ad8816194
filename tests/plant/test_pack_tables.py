"""Packs, the crew, waste, minimum campaigns, stock and lots in tables."""

import json
import shutil

import numpy as np
import pytest
from hypothesis import given
from packs import PACK_CASES, pack_books

import spinplan
from spinplan import InputError
from spinplan.plant.books.shifts import DAYS, Crew, Shift, Stoppage
from spinplan.plant.tables.storage import read_tables
from spinplan.plant.tables.writing.tables import tables_of

TABLES = PACK_CASES.parent / "pack-tables"
DAY_SHIFT = Shift(DAYS[:5], "06:00", "18:00")


@pytest.fixture
def read(tmp_path):
    """Reads the example with some of its tables replaced."""

    def with_tables(**tables):
        shutil.copytree(TABLES / "by-hand", tmp_path, dirs_exist_ok=True)
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text.replace("; ", "\n"), encoding="utf-8")
        return spinplan.read(tmp_path)

    return with_tables


@pytest.mark.xdist_group("packs")
@pytest.mark.parametrize(("name", "expected"), json.loads((TABLES / "expected.json").read_text()).items())
def test_the_shared_folders_give_their_figures(name, expected):
    result = spinplan.solve(TABLES / name)
    assert {key: getattr(result, key) for key in expected["equals"]} == pytest.approx(expected["equals"])
    assert result.warnings == ()


@given(pack_books())
def test_tables_give_the_plant_back(plant):
    typed = {
        name: [[str(cell) if hasattr(cell, "year") else cell for cell in row] for row in rows]
        for name, rows in tables_of(plant).items()
    }
    assert len(plant.products) == 1 or plant.differences(read_tables(typed, {})[0]) == []


def test_rules_by_attribute_need_one_yes_and_add_their_waste(read):
    plant = read(
        products="Product,Rate (t/h),Pack life (days),Polymer,Colour; A,1,2,PA6,raw; B,1,2,PA6,black; C,1,2,PA66,black",
        changeovers="Attribute,From,To,Time (h),New pack,Crew,Waste (kg); Polymer,*,*,4,yes,yes,300; "
        "Colour,*,*,1,no,no,50; Product,C,B,2,,no,",
    )
    assert plant.new_pack.tolist() == [[False, False, True], [False, False, True], [True, True, False]]
    assert plant.needs_crew.tolist() == [[False, False, True], [False, False, True], [True, False, False]]
    assert plant.changeover_waste_t == pytest.approx(np.array([[0, 0.05, 0.35], [0.05, 0, 0.3], [0.35, 0.3, 0]]))
    assert (plant.pack_life_h.tolist(), plant.lines[0].pack_worn, plant.warnings) == ([48] * 3, 5 / 48, ())


def test_a_line_s_rows_go_before_those_for_all_and_a_blank_crew_is_told(read):
    plant = read(changeovers="Line,From,To,Time (h),New pack,Crew; ,*,*,3,x,; ,A,B,3,,yes; L2,*,*,3,,; L2,B,A,3,no,")
    assert plant.lines[1].new_pack.tolist() == [[False, True], [False, False]]
    assert (plant.lines[0].new_pack, plant.needs_crew.tolist()) == (None, [[False, True], [False, False]])
    assert "a changeover for which no row says yes or no under Crew is taken to need no crew" in plant.warnings


@pytest.mark.parametrize("column", ["Pack worn (%); L1,A,50", "Pack worn; L1,A,50%", "Pack age (min); L1,A,300"])
def test_a_pack_s_wear_may_be_a_share_or_an_age(read, column):
    assert read(lines=f"Line,Current product,{column}; L2,A,").lines[0].pack_worn == 0.5


def test_the_crew_has_its_own_stops_and_may_have_a_chinese_name(read, tmp_path):
    plant = read(stops="Line,From (h),To (h),Reason; Crew,24,36,training; ,40,44,")
    assert plant.crew == Crew(1, (DAY_SHIFT,), (Stoppage(24, 36, "training"),))
    assert (plant.stops, plant.lines[0].stops) == ((Stoppage(40, 44),), ())
    (tmp_path / "crew.csv").unlink()
    with pytest.raises(InputError, match=r"stops.csv: the crew has a stop, but there is no table named crew"):
        spinplan.read(tmp_path)
    (tmp_path / "班组.csv").write_text("班组数\n2\n", encoding="utf-8")
    assert spinplan.read(tmp_path).crew[:2] == (2, ())


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"crew": "Teams,Days,From,To; 1,Mon,06:00,18:00; 2,Tue,06:00,18:00"},
            "same number of Teams, but they have 1, 2",
        ),
        ({"crew": "Teams,Days,From,To; 0.5,Mon,06:00,18:00"}, "cell A2: the crew, Teams: must be a whole number"),
        ({"shifts": "Days,From,To; Sat,00:00,24:00"}, "crew: never works while line 'L1' does"),
        ({"products": "Product,Rate (t/h),Pack life (h); A,1,0; B,1,9"}, "cell C2: .*must be above zero"),
        ({"products": "Product,Rate (t/h); A,1; B,1"}, "Pack age .h.: needs a Current product that has a Pack life"),
        ({"products": "Product,Rate (t/h),Pack life (h),Max lot (g); A,1,9,1; B,1,9,"}, "more than the limit of 5,000"),
        ({"lines": "Line,Pack worn; L1,50; L2,"}, "cell B2: line 'L1', Pack worn: must be from 0% to 100%"),
        ({"changeovers": "From,To,Time (h),New pack; A,B,3,yes; B,A,3,yse"}, "cell D3: .*must be yes or no, not 'yse'"),
    ],
)
def test_a_fault_names_its_place(read, tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)


@pytest.mark.parametrize(
    ("tables", "doubt"),
    [
        ({"crew": "Crew,Teams,Days,From,To; Fitters,1,Mon,6:00,18:00; Cleaners,1,Tue,6:00,18:00"}, "several crews"),
        ({"crew": "Name,Phone; Fitter 1,101; Fitter 2,102"}, "a table of the crew needs the column Teams"),
        ({"changeovers": "From,To,Time (h),Crew; A,B,3,2; B,A,3,1"}, "the column 'Crew' is not used"),
        ({"products": "Product,Rate (t/h),Pack life (h),Stock; A,1,9,yes; B,1,9,no"}, "the column 'Stock' is not used"),
    ],
)
def test_what_only_looks_like_these_is_a_doubt(read, tables, doubt):
    assert [doubt in text for text in read(**tables).doubts] == [True]


def test_of_a_running_order_only_the_first_lot_is_fixed(read):
    plant = read(
        orders="Order,Product,Quantity (t),Line,Status; 1,A,8,L1,running; 2,A,1,L1,open",
        products="Product,Rate (t/h),Pack life (h),Max lot (t),Stock (t); A,1,10,4,1; B,1,10,,",
    )
    assert (plant.lines[0].fixed_orders, plant.book.names) == (("1/1",), ["1/1", "1/2", "2"])
    assert (plant.whole_orders["1/2"], plant.from_stock) == ("1", {"1/2": 1})


def test_a_line_that_is_not_set_up_keeps_the_products_packs(read):
    plant = read(
        products="Product,Rate (t/h),Pack life (h),Setup time (h); A,1,10,1; B,1,10,2",
        lines="Line; L1; L2",
        changeovers="From,To,New pack,Crew; A,B,yes,no; B,A,no,yes",
    )
    assert (plant.pack_life_h.tolist(), plant.needs_crew[2].tolist()) == ([10, 10, np.inf], [True, True, False])


def test_the_template_offers_all_of_it_and_check_shows_it(cli):
    assert cli("template", "--orders", "mine.xlsx")[0] == 0
    status, output, errors = cli("check", "mine.xlsx", "--strict")
    assert (status, errors, "sheet 'crew': is the table of crew" in output) == (0, "", True)
    output = cli("check", PACK_CASES / "everything.json")[1]
    for text in ("Pack life (h)", "70%", "From stock (t)", "the crew", "Crew: 1 team", "of waste", "with a new pack"):
        assert text in output
