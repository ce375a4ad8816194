"""Workbooks and CSV folders, as people save them."""

import csv
import io
import random
import shutil
import tempfile
import zipfile
from contextlib import suppress
from datetime import time
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from plants import CASES, ROOT, plants

import spinplan
from spinplan import InputError
from spinplan.plant.profit import breakdown

INPUTS = ROOT / "tests" / "inputs"
PLAIN = spinplan.read(INPUTS / "plain")
COST, TIME, PRODUCTS, SETTINGS = "changeover_cost", "changeover_time", "products", "settings"


@pytest.fixture
def tables():
    return {path.stem: list(csv.reader(path.read_text().splitlines())) for path in (INPUTS / "plain").iterdir()}


@pytest.fixture
def read(tmp_path):
    def save_and_read(tables, encoding="utf-8", delimiter=",", **overrides):
        folder = Path(tempfile.mkdtemp(dir=tmp_path)) / "plain"
        folder.mkdir()
        for name, rows in tables.items():
            with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
                csv.writer(file, delimiter=delimiter).writerows(rows)
        return spinplan.read(folder, **overrides)

    return save_and_read


def workbook(tables):
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def mapped(tables, change):
    return {name: [[change(cell) for cell in row] for row in rows] for name, rows in tables.items()}


def rescale(rows, column, header, factor):
    rows[0][column] = header
    for row in rows[1:]:
        row[column] = f"{float(row[column]) * factor:.10g}"


@pytest.mark.parametrize("folder", ["plain", "semicolon", "pair-list", "chinese-gbk"])
def test_each_sample_folder_has_the_known_optimum(folder):
    plant = spinplan.read(INPUTS / folder)
    assert plant.replace(name="plain") == PLAIN
    assert spinplan.solve(plant).profit == pytest.approx(38_269_481.60, abs=0.005)


names = st.text(
    st.characters(exclude_categories=["C", "Z"]) | st.sampled_from(" =-'\",;:()[]0"), min_size=1, max_size=8
)
odd_names = st.sampled_from(
    ["007", "7", "=1+1", "'=x", "x", "X", "-", "1,011", "from", "to", "Total", "#1", "t", "TRUE", "1e3", "from/to"]
)


@settings(phases=[Phase.generate])  # shrinking three files takes minutes
@given(plants(most=5), st.lists((names | odd_names).map(str.strip).filter(bool), min_size=10, max_size=10, unique=True))
def test_every_form_gives_the_plant_back(plant, texts):
    products = texts[: len(plant.products)]
    first = None if plant.first is None else products[plant.first]
    plant = plant.replace(
        products=products,
        first_product=first,
        stages=texts[5 : 5 + len(plant.stages)],
        name=texts[8],
        currency=texts[9],
    )
    with tempfile.TemporaryDirectory() as folder:
        for name in ("p.json", "p.xlsx", "p"):
            spinplan.write(plant, Path(folder) / name)
            assert spinplan.read(Path(folder) / name) == plant


def test_convert_and_template(cli, tmp_path):
    source = CASES / "three-stages-forbidden.json"
    assert [
        cli("convert", *pair)[0] for pair in ((source, "a.xlsx"), ("a.xlsx", "b"), ("b", "c.json"), (source, "b"))
    ] == [0, 0, 0, 2]
    assert spinplan.read(tmp_path / "c.json") == spinplan.read(source)
    for name in ("t.xlsx", "t"):
        cli("template", name)
        assert spinplan.read(tmp_path / name).replace(name="plain", stages=["line"]) == PLAIN
    assert openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames[0] == "instructions"


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8", "锦纶é"),
        ("utf-8-sig", "é"),
        ("utf-16", "锦纶"),
        ("utf-16-le", "é"),
        ("gbk", "锦纶"),
        ("gbk", "A型"),
        ("cp1252", "Größe"),
        ("cp1252", "Écru 5µ"),
    ],
)
def test_encodings_and_delimiters(tables, read, encoding, name, delimiter):
    renamed = mapped(tables, lambda cell: name if cell == "A" else cell)
    assert read(renamed, encoding, delimiter).products[:2] == (name, "B")


def test_a_code_page_that_could_be_either_is_refused(tables, read):
    with pytest.raises(InputError, match="could be GBK or Windows-1252; save the file as UTF-8"):
        read(mapped(tables, lambda cell: "ÄÖ" if cell == "A" else cell), "cp1252")


@pytest.mark.parametrize(
    ("mark", "group", "delimiter"),
    [(",", ".", ";"), (",", "\xa0", "\t"), (".", ",", ","), (".", "'", ";"), (",", "", ",")],
)
def test_decimal_marks_and_thousands(tables, read, mark, group, delimiter):
    def spelt(cell):
        with suppress(ValueError):
            return f"{float(cell):,g}".translate({ord("."): mark, ord(","): group})
        return cell

    assert read(mapped(tables, spelt), delimiter=delimiter) == PLAIN


def test_a_number_with_nothing_to_go_by_asks_for_the_decimal_mark(tables, read):
    rescale(tables[PRODUCTS], 5, "Rate (kg/h)", 1000)
    tables = mapped(tables, lambda cell: cell.replace(".", ","))
    with pytest.raises(
        InputError, match=r"cell E2: product 'A', raw_usage: '1,011' may mean 1.011 or 1011.*decimal_mark"
    ):
        read(tables, delimiter=";")
    tables[SETTINGS].append(["Decimal mark", "comma"])
    assert read(tables, delimiter=";") == PLAIN


def test_round_thousands_among_decimal_commas_are_not_taken_for_decimals(tables, read):
    tables = mapped(tables, lambda cell: "18,000" if cell == "18000" else cell.replace(".", ","))
    with pytest.raises(InputError, match="'18,000' may mean 18 or 18000"):
        read(tables, delimiter=";")
    tables[PRODUCTS][1][5] = "0,720"
    assert read(tables, delimiter=";").price_per_t[0] == 18


@pytest.mark.parametrize(
    ("column", "header", "factor"),
    [
        (1, "Demand (kg)", 1000),
        (1, "DEMAND [tonnes]", 1),
        (1, "demand_kg", 1000),
        (2, "Price (CNY/kg)", 1e-3),
        (2, "Price per kg (CNY)", 1e-3),
        (2, "Price (10,000 CNY per t)", 1e-4),
        (3, "原料价格（万元/吨）", 1e-4),
        (4, "Raw usage (kg/t)", 1000),
        (4, "Raw usage (%)", 100),
        (5, "Rate (t/day)", 24),
        (5, "Rate kg/h", 1000),
    ],
)
def test_units_in_headers(tables, read, column, header, factor):
    rescale(tables[PRODUCTS], column, header, factor)
    assert read(tables) == PLAIN


@pytest.mark.parametrize("where", ["corner", "title", "name"])
def test_a_matrix_takes_its_unit_from_anywhere(tables, read, where):
    for column, name in enumerate(PLAIN.products, 1):
        rescale(tables[TIME], column, name, 60)
    if where == "corner":
        tables[TIME][0][0] = "from \\ to (min)"
    elif where == "title":
        tables[TIME][:0] = [["Changeover times, in minutes"], []]
    else:
        tables["Changeover time (min)"] = tables.pop(TIME)
    assert read(tables) == PLAIN


def test_untidy_tables_give_the_tidy_result(tables, read):
    for name in (COST, TIME):
        for k, row in enumerate(tables[name][1:], 1):
            row[k] = "-" if k % 2 else ""
        tables[name] = [row[::-1] for row in (tables[name][0], *tables[name][:0:-1])]
    tables[PRODUCTS].append(["Total", "2100", "292000", "132000", "8.118", "4.75"])
    for name, rows in tables.items():
        body = [["", *row, "Price list" if k == 0 else "see note"] for k, row in enumerate(rows)]
        tables[name] = [["Plant 7, spring plan"], [], *body[:3], [""] * 4, *body[3:], [], ["Exported on Monday"]]
    tables = {
        name.upper().replace("_", " "): rows
        for name, rows in mapped(tables, lambda cell: f" {cell.lower()}\xa0").items()
    }
    assert read(tables) == PLAIN.replace(products=list("abcdefgh"), currency="cny")


def test_a_row_of_units_under_the_header(tables, read):
    rescale(tables[PRODUCTS], 5, "Rate", 1000)
    tables[PRODUCTS].insert(1, ["", "t", "CNY/t", "", "", "kg/h"])
    assert read(tables) == PLAIN


def test_families_with_an_exception_and_a_forbidden_changeover(tables, read):
    for row, family in zip(tables[PRODUCTS], ["Family", *"ffffgggh"], strict=True):
        row.append(family * 2 if len(family) == 1 else family)
    tables[COST] = [["", "ff", "GG", "hh"], ["ff", 1, 2, "x"], ["gg", 4, 5, 6], ["hh", 7, 8, ""]]
    del tables[TIME]
    pairs = [[a, b, 3] for a in ("ff", "gg", "hh") for b in ("ff", "gg", "hh")]
    tables["changeovers"] = [["From", "To", "Time (h)"], ["A", "B", 9], *pairs, ["gg", "A", 4]]
    plant = read(tables)
    assert plant.changeover_cost[[0, 0, 0, 4, 4, 7], [1, 4, 7, 0, 5, 4]].tolist() == [1, 2, np.inf, 4, 5, 8]
    assert plant.changeover_time_h[0, [0, 1, 5, 5], [1, 0, 0, 1]].tolist() == [9, 3, 4, 3]
    tables[COST][1][1] = ""
    with pytest.raises(InputError, match="cell B2: cost from 'ff' to 'ff' is blank"):
        read(tables)


def test_a_time_table_for_each_stage_or_one_for_all(tables, read):
    tables[PRODUCTS][0][5] = "Spinning rate (t/h)"
    for row, cell in zip(tables[PRODUCTS], ["Rate (kg/h): winding", *["900"] * 8], strict=True):
        row.append(cell)
    assert (read(tables).changeover_time_h == PLAIN.changeover_time_h).all()
    tables["changeover_time_Winding"] = mapped(tables, lambda cell: "1" if cell.isdigit() else cell)[TIME]
    plant = read(tables)
    assert plant.stages == ("Spinning", "winding")
    assert (plant.changeover_time_h[:, 0, 1].tolist(), plant.max_rate_t_h[0].tolist()) == ([5, 1], [0.72, 0.9])


def test_holding_cost_is_never_assumed(tables, read):
    del tables[SETTINGS]
    with pytest.raises(InputError, match="no holding cost"):
        read(tables)
    assert read(tables, holding_rate=0.2) == PLAIN.replace(currency="")
    for row, cell in zip(tables[PRODUCTS], ["Holding (per t per day)", *["12"] * 8], strict=True):
        row.append(cell)
    assert read(tables).holding_per_t_h.tolist() == [0.5] * 8


@pytest.mark.parametrize(
    ("table", "row", "column", "cell", "words"),
    [
        (PRODUCTS, 0, 1, "Demand (ton)", "products.csv, cell B1: column 'Demand (ton)': unknown unit 'ton'"),
        (PRODUCTS, 0, 5, "max_rate_pcs_h", "is in pcs, but the plant counts in t"),
        (PRODUCTS, 0, 1, "Demand (h)", "unknown unit 'h'"),
        (PRODUCTS, 0, 2, "Price (EUR/t)", "is in EUR, but the plant is in CNY"),
        (PRODUCTS, 0, 1, "demnad", "no column 'Demand (t)'; is 'demnad' meant?"),
        (PRODUCTS, 3, 1, "-4", "products.csv, cell B4: product 'C', demand_t: must not be negative"),
        (PRODUCTS, 3, 1, "450 kg", "contradicts the header's unit"),
        (PRODUCTS, 3, 5, "0", "cell F4: product 'C', max_rate_t_h: must be above zero"),
        (PRODUCTS, 3, 0, "A", "cell D4: duplicate product 'A': its raw_price_per_t differs"),
        (COST, 2, 3, "", "changeover_cost.csv, cell D3: cost from 'B' to 'C' is blank"),
        (COST, 2, 3, "-", "cell D3: cost from 'B' to 'C' is a dash"),
        (COST, 0, 3, "Cc", "no column for product 'C'; D1 has the unknown 'Cc'"),
        (COST, 2, 0, "A", "cell A3: a second row for 'A'"),
        (TIME, 0, 0, "fortnights", "changeover_time.csv, cell A1: unknown unit 'fortnights'"),
        (SETTINGS, 1, 0, "shiping", "settings.csv, cell A2: unknown setting 'shiping'; did you mean 'shipping'?"),
        (SETTINGS, 3, 1, "20", "cell B4: holding_rate_per_year: 20 would be 2000% a year"),
    ],
)
def test_a_fault_names_its_place(tables, read, table, row, column, cell, words):
    tables[table][row][column] = cell
    with pytest.raises(InputError) as error:
        read(tables)
    assert words in str(error.value)


def test_several_faults_come_at_once(cli, tables, tmp_path):
    tables[PRODUCTS][2][1], tables[COST][1][2], tables[TIME][8][1] = "lots", None, "#REF!"
    workbook(tables).save(tmp_path / "p.xlsx")
    status, _, errors = cli("check", "p.xlsx")
    assert status == 2
    for place in (
        "p.xlsx",
        "sheet 'products', cell B3: product 'B'",
        "sheet 'changeover_cost', cell C2",
        "cell B9: time from 'H' to 'A': holds the error #REF!",
    ):
        assert place in errors


def test_a_newer_format_is_refused(tables, read):
    tables[SETTINGS] += [["format", "5"], ["crews", "3"]]
    with pytest.raises(InputError, match=r"format: 5 is newer than this spinplan reads \(4\); upgrade spinplan$"):
        read(tables)


def test_a_bare_decimal_comma_cannot_shift_a_row(tmp_path):
    shutil.copytree(INPUTS / "plain", tmp_path / "p")
    path = tmp_path / "p" / "products.csv"
    path.write_text(path.read_text().replace("1.011", "1,011"))
    with pytest.raises(InputError, match="cell G2: the row has more cells than the header"):
        spinplan.read(tmp_path / "p")


def test_a_workbook_with_text_numbers_codes_formats_and_formulas(tables, tmp_path):
    book = workbook(mapped(tables, lambda cell: 7 if cell == "A" else cell))
    for place, value, shown_as in (
        ("products!A2", 7, "000"),
        ("settings!B4", 0.2, "0%"),
        ("changeover_time!C2", time(5), "h:mm"),
    ):
        cell = book[place.split("!")[0]][place.split("!")[1]]
        cell.value, cell.number_format = value, shown_as
    book[PRODUCTS]["B2"] = "=100+100"
    book[PRODUCTS].title = "Sheet7"
    book.save(tmp_path / "new.xlsx")
    with pytest.raises(InputError, match=r"cell B2: product '007', demand_t: is a formula with no saved value"):
        spinplan.read(tmp_path / "new.xlsx")
    with zipfile.ZipFile(tmp_path / "new.xlsx") as new, zipfile.ZipFile(tmp_path / "plain.xlsx", "w") as saved:
        for name in new.namelist():
            saved.writestr(
                name, new.read(name).replace(b"</f><v />", b"</f><v>200</v>").replace(b"</f><v></v>", b"</f><v>200</v>")
            )
    assert spinplan.read(tmp_path / "plain.xlsx") == PLAIN.replace(products=["007", *"BCDEFGH"])


def test_the_size_limit_holds_for_the_unpacked_workbook(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a", "w") as part,
    ):
        for _ in range(257):
            part.write(bytes(2**20))
    with pytest.raises(InputError, match="the unpacked workbook is larger than the limit of 256 MB"):
        spinplan.read(tmp_path / "big.xlsx")


def mutated(data, chance):
    pieces = [
        b"",
        b",",
        b";",
        b'"',
        b"\n",
        b"x",
        b"-",
        b"0",
        b"1e999",
        b"(",
        b":",
        b"\xff",
        b"\0",
        b"%",
        b"null",
        b"[",
        b"A",
        b"<",
    ]
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(data) + 1)
        data = data[:at] + chance.choice(pieces) + data[at + chance.choice([0, 1, 1, 5, 40, 4000]) :]
    return data


@pytest.mark.parametrize("source", ["plain", "semicolon", "pair-list", "chinese-gbk", "written", "p.json", "p.xlsx"])
def test_a_mutated_file_ends_in_a_plant_or_a_clear_error(tmp_path, source):
    target, chance, refused = tmp_path / source, random.Random(source), 0
    if (INPUTS / source).exists():
        shutil.copytree(INPUTS / source, target)
    else:
        spinplan.write(spinplan.read(CASES / "forbidden-and-pinned.json"), target)
    rounds = settings().max_examples * (1 if source == "p.xlsx" else 3)
    for _ in range(rounds):
        path = chance.choice(sorted(target.iterdir())) if target.is_dir() else target
        original = path.read_bytes()
        path.write_bytes(mutated(original, chance))
        if source == "p.xlsx" and chance.random() < 0.8:  # damage within the archive, mostly
            with zipfile.ZipFile(io.BytesIO(original)) as old, zipfile.ZipFile(path, "w") as new:
                victim = chance.choice(old.namelist())
                for name in old.namelist():
                    new.writestr(name, mutated(old.read(name), chance) if name == victim else old.read(name))
        try:
            plant = spinplan.read(target)
            assert np.isfinite(breakdown(plant, np.arange(len(plant.products))).costs["holding_cost"])
        except InputError as error:
            assert str(error).startswith(str(target))
            refused += 1
        path.write_bytes(original)
    assert 0 < refused < rounds
