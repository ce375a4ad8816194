"""What release 14375b6 promised: its programs run, its files open, and its order books cost what they did."""

import json
import runpy
from pathlib import Path

import pytest
import recorded_books
from comparing import holds, rows

import spinplan

RELEASE = Path(__file__).parent / "14375b6"
PLANT_FLAGS = "--aim --cycles --start-date --strict"
FLAGS = {
    "solve": f"--set --target-length {PLANT_FLAGS}",
    **dict.fromkeys(("evaluate", "check", "convert"), PLANT_FLAGS),
    "template": "--orders",
    "generate": "--lines --tightness --spread --changeover-weight",
    "benchmarks": "--algorithm --set --only --most --seeds --time-limit --out --workers --scheduler",
    "searches": "",
    "tune": "--algorithm",
}
pytestmark = pytest.mark.xdist_group("books")


def test_a_program_that_uses_every_public_name_runs(tmp_path, monkeypatch, no_figures):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(RELEASE / "program.py"))["tally"].runs == 2


@pytest.mark.parametrize("command", FLAGS)
def test_every_command_keeps_its_flags(cli, command):
    status, output, _ = cli(command, "--help")
    assert status == 0
    assert set(FLAGS[command].split()) <= set(output.split())


def test_the_same_seeds_give_the_same_books_and_figures():
    assert holds(recorded_books.outcomes(), json.loads((RELEASE / "recorded.json").read_text()))


def test_its_plant_files_open_and_are_written_as_they_were(tmp_path):
    plant, *others = (spinplan.read(RELEASE / name, strict=True) for name in ("book.json", "book.xlsx", "tables"))
    assert others == [plant, plant]
    spinplan.write(plant, tmp_path / "book.json")
    assert (tmp_path / "book.json").read_text() == (RELEASE / "book.json").read_text()
    template = spinplan.read(RELEASE / "template.xlsx", strict=True)
    assert spinplan.solve(template).profit == pytest.approx(39_311_895.20, abs=0.01)


def test_its_book_gives_its_result_and_timetable(cli, tmp_path):
    old = json.loads((RELEASE / "result.json").read_text())
    options = ["--compare", "1,2", "--compare", "3", "--out", "t.csv", "--json"]
    status, output, _ = cli("solve", RELEASE / "book.json", *options)
    del old["seconds"]
    assert status == 0
    assert holds(json.loads(output), old)
    assert rows(tmp_path / "t.csv") == rows(RELEASE / "timetable.csv")


def test_its_study_file_gives_its_rows(cli, tmp_path, no_figures):
    assert cli("experiments", RELEASE / "study.toml", "--workers", 0)[0] == 0
    old = [{key: row[key] for key in row if key != "seconds"} for row in rows(RELEASE / "runs.csv")]
    assert holds(rows(tmp_path / "results/study/runs.csv"), old)
