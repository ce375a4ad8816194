"""`solve`, `evaluate`, `check` and `generate`, and the files that they write."""

import csv
import json
import os
import shutil
import subprocess
import sys
import warnings
from datetime import datetime

import openpyxl
import pytest
from plants import CASES, EXPECTED, ROOT

import spinplan
from spinplan.experiments.report.figures import fonts

GREEDY = "A,F,B,G,E,D,C,H"
KEYS = "status sequence profit revenue raw_material_cost changeover_cost holding_cost cycle_time_h bound runs"


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name]["optimum"]])
def test_solve_proves_each_expected_optimum(cli, name):
    status, output, _ = cli("solve", CASES / f"{name}.json", "--json")
    answer = json.loads(output)
    assert (status, answer["status"], answer["format"]) == (0, "optimal", 1)
    assert set(answer) >= {*KEYS.split(), "algorithm", "seed", "iterations", "seconds"}
    assert answer["bound"] == answer["profit"] == pytest.approx(EXPECTED[name]["optimum"]["profit"], abs=0.01)
    assert set(answer["runs"][0]) == {"product", "stage", "start_h", "end_h", "rate_t_h"}


def test_a_quarter_is_too_short(cli, tmp_path):
    status, output, errors = cli("solve", CASES / "polyamide-one-quarter.json", "--out", "s.csv", "--out", "s.json")
    assert status == 3
    assert "infeasible (proven)" in output
    assert "needs at least 3,656 h of 2,160 h" in output
    assert "s.csv is not written" in errors
    answer = json.loads((tmp_path / "s.json").read_text())
    assert [answer[key] for key in KEYS.split()] == ["infeasible", *[None] * 8, []]


def test_an_unproven_failure_says_so(cli):
    status, output, _ = cli("solve", CASES / "polyamide-budget.json", "--algorithm", "greedy")
    assert status == 3
    assert "unknown" in output
    assert "72,952 of 65,000, 7,952 too much" in output


def test_evaluate(cli):
    status, output, _ = cli("evaluate", "polyamide", "--sequence", " A, F,B,G,E,D,C,H,")
    assert status == 0
    assert "38,081,292.62 CNY" in output
    status, output, _ = cli(
        "evaluate", CASES / "forbidden-and-pinned.json", "--sequence", "P1,P6,P2,P3,P4,P5,P7,P8", "--json"
    )
    answer = json.loads(output)
    assert (status, answer["status"], answer["profit"], len(answer["violations"])) == (3, "infeasible", None, 2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve nowhere.json", "nowhere.json: no such file"),
        ("solve polyamide --algorithm tsvds", "did you mean 'ts-vds'"),
        ("solve polyamide --time-limit 0", "time_limit: must be above zero"),
        ("solve polyamide --time-limit nan", "time_limit: must be a finite number"),
        ("solve polyamide --tenure -1", "tenure: must be"),
        ("solve polyamide --tenure 9-3", "runs backwards"),
        ("solve polyamide --threads 0", "threads: must be at least 1"),
        ("solve polyamide --seed -1", "seed: must be at least 0"),
        ("solve polyamide --max-iterations 99999999999999999999", "max_iterations: must be at most"),
        ("solve polyamide --seed x", "--seed"),
        ("solve polyamide --neighbourhoods swaps", "did you mean 'swap'"),
        ("solve polyamide --start A,B", "--start: must name every product; missing 'C'"),
        (f"solve polyamide --first B --start {GREEDY}", "must begin with the plant's first_product"),
        ("solve polyamide --holding-rate 20", "write 20% or 2000%"),
        ("solve polyamide --start-date 4/1/27", "--start-date: must be like"),
        ("solve polyamide --out s.doc", "must end in one of"),
        ("solve polyamide --out nowhere/s.csv", "there is no folder"),
        ("solve polyamide --config nowhere.toml", "nowhere.toml: cannot be read"),
        ("evaluate polyamide --sequence A,A", "'A' is named twice"),
        ("evaluate polyamide --sequence A,Z", "unknown product 'Z'"),
        ("generate family", "did you mean 'families'"),
        ("generate uniform -n 2001", "limit of 2,000"),
    ],
)
def test_a_bad_option_exits_2_before_any_search(cli, arguments, words):
    status, output, errors = cli(*arguments.split())
    assert (status, output) == (2, "")
    assert words in errors


def test_what_ifs_override_the_file(cli):
    def answer(*options):
        return json.loads(cli("solve", "polyamide", "--json", *options)[1])

    assert answer("--shipping", "continuous")["profit"] == pytest.approx(38647138.94, abs=0.01)
    assert answer("--max-cycle", 3696)["profit"] == pytest.approx(38206942.07, abs=0.01)
    assert answer("--holding-rate", "0%")["holding_cost"] == 0
    assert answer("--first", "H")["sequence"][0] == "H"


def test_options_override_a_settings_file(cli, tmp_path):
    (tmp_path / "s.toml").write_text('algorithm = "greedy"\nseed = 4\n')
    answer = json.loads(cli("solve", "polyamide", "--config", "s.toml", "--seed", 5, "--json")[1])
    assert (answer["algorithm"], answer["seed"], ",".join(answer["sequence"])) == ("greedy", 5, GREEDY)


def test_outputs_agree_with_one_another(cli, tmp_path):
    outputs = [part for kind in ("xlsx", "csv", "json", "png", "svg", "pdf") for part in ("--out", f"s.{kind}")]
    status, output, _ = cli("solve", "polyamide", "--compare", GREEDY, "--start-date", "2027-01-04 06:00", *outputs)
    assert status == 0
    assert "188,188.99" in output
    saved = json.loads((tmp_path / "s.json").read_text())
    assert saved["saving"]["changeover_cost"] + saved["saving"]["holding_cost"] == pytest.approx(
        saved["saving"]["profit"]
    )
    assert saved["runs"][0]["end"] == "2027-01-12T14:00:00"  # 200 h on
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines()))
    assert [row["product"] for row in rows[::2]] == saved["sequence"]
    assert sum(float(row["changeover_cost"]) for row in rows[1::2]) == saved["changeover_cost"]
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert book.sheetnames == ["summary", "timetable", "costs"]
    assert dict(book["summary"].values)["Profit"] == saved["profit"]
    assert book["timetable"]["B2"].value == datetime(2027, 1, 12, 14)
    for kind, start in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        assert (tmp_path / f"s.{kind}").read_bytes().startswith(start)
    assert len(list(tmp_path.iterdir())) == 6  # no scratch files


def test_names_stay_text(cli, tmp_path):
    names = ["=1+1", "$x^$", "[red]a[/b]", "007", "a,b", "-5", "@me", "#N/A"]
    spinplan.write(
        spinplan.read("polyamide").replace(products=names, name="$\\bad$", stages=["=2"]), tmp_path / "p.json"
    )
    order = ",".join(f'"{name}"' for name in names)
    status, output, _ = cli(
        "evaluate", "p.json", "--sequence", order, "--out", "s.xlsx", "--out", "s.csv", "--out", "s.svg"
    )
    assert status == 0
    assert ", ".join(names) in output
    cells = [row[2] for row in openpyxl.load_workbook(tmp_path / "s.xlsx")["timetable"].iter_rows(min_row=2)][::2]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]
    assert "'=2,run,'=1+1," in (tmp_path / "s.csv").read_text("utf-8-sig")
    assert "$x^$" in (tmp_path / "s.svg").read_text().replace("\\", "")  # as mathematics it would not parse


def test_without_a_font_one_warning_says_what_to_install(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_system_fonts", list)
    fonts._warn_once.cache_clear()
    spinplan.write(spinplan.read("polyamide").replace(products=list("甲乙丙丁戊己庚辛")), tmp_path / "p.json")
    warnings.simplefilter("always")
    status, _, errors = cli("solve", "p.json", "--out", "a.png", "--out", "b.pdf")
    assert (status, errors.count("warning"), errors.count("Noto Sans CJK")) == (0, 1, 1)


def test_the_input_is_never_overwritten(cli, tmp_path):
    shutil.copy(CASES / "polyamide.json", tmp_path / "p.json")
    shutil.copytree(ROOT / "tests/inputs/plain", tmp_path / "plain")
    (tmp_path / "link.json").symlink_to("p.json")
    for arguments in (
        "solve p.json --out link.json",
        "convert p.json ./p.json",
        "solve plain --out plain/products.csv",
    ):
        status, _, errors = cli(*arguments.split())
        assert (status, "is the input" in errors) == (2, True)
    assert [cli("template", "t.xlsx")[0] for _ in range(2)] == [0, 2]
    assert [cli("solve", "plain", "--out", "plain/schedule.csv")[0] for _ in range(2)] == [0, 0]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    from spinplan.plant.files import disk

    (tmp_path / "old.csv").write_text("old")
    with pytest.raises(spinplan.InputError, match="No space"), disk.replacing(tmp_path / "old.csv") as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_check_shows_units_loads_and_the_bottleneck(cli):
    status, output, _ = cli("check", ROOT / "tests/inputs/chinese-gbk")
    assert status == 0
    assert "is the raw price, in 万元/吨" in output
    assert "3,656.06" in output
    assert (
        "Bottleneck: spinning; with some orders perhaps melting or winding"
        in cli("check", CASES / "three-stages-period-end.json")[1]
    )
    assert cli("check", "polyamide", "--max-cycle", 2160)[0] == 3


@pytest.mark.parametrize("kind", ["perturbed", "families", "uniform"])
def test_generate_is_seeded(cli, kind):
    first, again, other = (
        cli("generate", kind, "-n", 13, "--stages", 3, "--shipping", "continuous", "--seed", seed)[1]
        for seed in (1, 1, 2)
    )
    plant = json.loads(first)
    assert first == again
    assert plant["changeover_cost"] != json.loads(other)["changeover_cost"]
    assert (len(plant["products"]), len(plant["stages"]), plant["shipping"]) == (13, 3, "continuous")


def test_files_are_saved_though_the_reader_of_a_pipe_has_gone(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    line = [sys.executable, "-m", "spinplan", "evaluate", "polyamide", "--sequence", GREEDY]
    subprocess.run([*line, "--out", tmp_path / "a.csv", "--out", tmp_path / "a.json"], stdout=writing, stderr=writing)
    os.close(writing)
    assert json.loads((tmp_path / "a.json").read_text())["sequence"] == GREEDY.split(",")
    assert (tmp_path / "a.csv").exists()


def test_help_imports_neither_numba_nor_numpy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "spinplan", "--help"], capture_output=True, text=True
    )
    assert "solve" in done.stdout
    assert "numba" not in done.stderr
    assert "numpy" not in done.stderr
