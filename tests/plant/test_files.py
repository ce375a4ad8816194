"""JSON and TSPLIB files."""

import json
from functools import reduce
from operator import getitem

import pytest
from plants import CASES

import spinplan

TEXT = (CASES / "polyamide.json").read_text()
GONE = object()
ATSP = "NAME: three\nTYPE: ATSP\nDIMENSION : 3\nEDGE_WEIGHT_FORMAT: FULL_MATRIX \nEDGE_WEIGHT_SECTION\n"
ATSP += "99 1 5\n7 99\n2 4 9 99\nEOF\n"


def edited(path, value):
    data = json.loads(TEXT)
    owner = reduce(getitem, path[:-1], data)
    if value is GONE:
        del owner[path[-1]]
    else:
        owner[path[-1]] = value
    return json.dumps(data)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (edited(["shipping"], GONE), "missing key 'shipping'"),
        (edited(["products", 2, "demand_t"], GONE), "product 'C': missing key 'demand_t'"),
        (edited(["products", 2, "demand"], 1), "product 'C': unknown key 'demand'; did you mean 'demand_t'?"),
        (edited(["max_cycle"], 1), "did you mean 'max_cycle_h'?"),
        (edited(["changeover_cost", 3], [1, 2]), "changeover_cost: from product 'D': must be a list of 8"),
        (edited(["changeover_time_h"], [[0] * 8] * 8), "changeover_time_h: must be a list of 1, one for each stage"),
        (edited(["products", 1, "max_rate_t_h"], 0.5), "product 'B': max_rate_t_h: must be a list of 1"),
        (edited(["products", 1, "price_per_t"], float("nan")), "product 'B': price_per_t: must be a finite number"),
        (edited(["products", 1, "price_per_t"], "5"), "product 'B': price_per_t: must be a finite number, not '5'"),
        (edited(["products", 1, "price_per_t"], 10**400), "product 'B': price_per_t: must be a finite number"),
        (edited(["products", 1, "price_per_t"], 1e300), "price_per_t: product 'B': 1e+300 is too large"),
        (edited(["changeover_cost", 0, 1], True), "from product 'A', to product 'B': must be a finite number"),
        (edited(["changeover_cost", 0, 1], -1), "from product 'A', to product 'B': must not be negative"),
        (edited(["changeover_time_h", 0, 0, 1], None), "only a null cost forbids"),
        (edited(["products", 4, "max_rate_t_h"], [0]), "product 'E', stage 'spinning': must be above zero"),
        (edited(["products", 4, "name"], "A"), "duplicate name 'A' (entries 1 and 5)"),
        (edited(["products", 4, "name"], "\x1b[2J"), "control character"),
        (edited(["products"], []), "products: there must be at least one"),
        (edited(["products"], [{}] * 2001), "products: 2,001 is more than the limit of 2,000"),
        (edited(["stages"], list("abcdefghijk")), "stages: 11 is more than the limit of 10"),
        (edited(["shipping"], "period end"), "did you mean 'period-end'?"),
        (edited(["max_cycle_h"], -1), "max_cycle_h: must not be negative"),
        (edited(["format"], 5), "format: 5 is newer than this spinplan reads"),
        (TEXT.replace('"demand_t": 150,', '"demand_t": 150, "demand_t": 1,', 1), "'demand_t' is given twice in 'B'"),
        (TEXT[:900], "ends too early"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", "one JSON object"),
        ("", "empty"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_bad_plant_file_gets_one_message(cli, tmp_path, text, words):
    (tmp_path / "bad.json").write_text(text)
    status, output, errors = cli("solve", "bad.json", "--json")
    assert (status, output) == (2, "")
    assert errors.startswith("error: bad.json: ")
    assert words in errors
    assert errors.count("\n") == 1


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(2**28 + 1)
    with pytest.raises(spinplan.InputError, match="larger than the limit of 256 MB"):
        spinplan.read(tmp_path / "huge.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_json_as_editors_save_it(tmp_path, encoding):
    (tmp_path / "p.json").write_bytes(TEXT.replace("spinning", "Spülen").replace("\n", "\r\n").encode(encoding))
    assert spinplan.read(tmp_path / "p.json") == spinplan.read("polyamide").replace(stages=["Spülen"])


def test_a_tsplib_file_earns_minus_its_tour_length(tmp_path):
    (tmp_path / "t.ATSP").write_text(ATSP)
    result = spinplan.solve(tmp_path / "t.ATSP")
    assert (result.sequence, result.profit) == (("1", "2", "3"), -7)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("9 99\nEOF", "", "has 7 numbers, but DIMENSION 3 needs 9"),
        ("FULL_MATRIX", "DIAGONAL", "only FULL_MATRIX"),
        (": 3", ": 3000", "limit of 2,000"),
        (" 5\n", " five\n", "from product 1, to product 3: 'five' is not a number"),
    ],
)
def test_a_bad_tsplib_file(tmp_path, old, new, words):
    (tmp_path / "t.atsp").write_text(ATSP.replace(old, new))
    with pytest.raises(spinplan.InputError, match=words):
        spinplan.read(tmp_path / "t.atsp")
