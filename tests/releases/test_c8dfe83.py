"""What release c8dfe83 promised: its programs run, its files open, and its searches give the same orders."""

import json
import runpy
import shutil
from pathlib import Path

import pytest
import recorded
from comparing import holds, rows

import spinplan

RELEASE = Path(__file__).parent / "c8dfe83"
RECORD = json.loads((RELEASE / "recorded.json").read_text())
FLAGS = {
    "solve": "--algorithm --seed --threads --time-limit --max-iterations --max-stall --max-evaluations --target-profit "
    "--start --tenure --neighbourhoods --chain-depth --aspiration --no-aspiration --config --shipping --holding-rate "
    "--max-cycle --first --compare --out --start-date --json",
    "evaluate": "--sequence --shipping --holding-rate --max-cycle --first --out --start-date --json",
    "check": "--shipping --holding-rate --max-cycle --first",
    "template": "",
    "convert": "--shipping --holding-rate --max-cycle --first",
    "generate": "--products -n --stages --shipping --seed --holding-rate --out",
    "experiments": "--out --quick --workers --scheduler",
    "tune": "--out --trials --effort --seed --quick --workers --scheduler",
    "report": "",
}
pytestmark = pytest.mark.filterwarnings("ignore:.*takes no")


def test_a_program_that_uses_every_public_name_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(RELEASE / "program.py"))["tally"].runs == 6


@pytest.mark.parametrize("command", FLAGS)
def test_every_command_keeps_its_flags(cli, command):
    status, output, _ = cli(command, "--help")
    assert status == 0
    assert set(FLAGS[command].split()) <= set(output.replace(",", " ").split())


def test_the_generators_give_the_same_plants():
    assert recorded.plant_digests() == RECORD["plants"]


@pytest.mark.parametrize("algorithm", ["greedy", "ts", "ts-vds", "ts-ff"])
def test_the_same_seeds_give_the_same_orders(algorithm):
    assert recorded.searches(algorithm) == RECORD[algorithm]


def test_its_plant_files_open_and_are_written_as_they_were(tmp_path):
    plant = spinplan.read(RELEASE / "plant.json")
    assert plant == spinplan.read(RELEASE / "plant.xlsx") == spinplan.read(RELEASE / "tables")
    assert (plant.max_cycle_h, len(plant.stages)) == (9000, 3)
    spinplan.write(plant, tmp_path / "plant.json")
    assert (tmp_path / "plant.json").read_text() == (RELEASE / "plant.json").read_text()
    assert spinplan.solve(RELEASE / "template.xlsx").profit == pytest.approx(38_269_481.60, abs=0.01)


def test_its_settings_file_gives_its_result_and_timetable(cli, tmp_path):
    old = json.loads((RELEASE / "result.json").read_text())
    options = ["--compare", ",".join(old["current"]["sequence"]), "--start-date", "2027-01-04", "--out", "t.csv"]
    status, output, _ = cli("solve", RELEASE / "plant.json", "--config", RELEASE / "settings.toml", "--json", *options)
    del old["seconds"]
    assert status == 0
    assert holds(json.loads(output), old)
    assert holds(rows(tmp_path / "t.csv"), rows(RELEASE / "timetable.csv"))


def test_its_study_file_gives_its_rows(cli, tmp_path, no_figures):
    assert cli("experiments", RELEASE / "study.toml", "--workers", 0)[0] == 0
    old = [{key: row[key] for key in row if key != "seconds"} for row in rows(RELEASE / "saved/comparison/runs.csv")]
    assert holds(rows(tmp_path / "results/comparison/runs.csv"), old)


def test_its_saved_studies_are_reported_and_left_as_they_are(cli, tmp_path, no_pdfs):
    shutil.copytree(RELEASE / "saved", tmp_path / "saved")
    assert cli("report", "saved")[0] == 0
    assert "2152.09" in (tmp_path / "saved/README.md").read_text()
    for study in ("comparison", "stopping", "table5", "tenure"):
        assert list((tmp_path / "saved" / study).glob("*.png"))
        assert rows(tmp_path / "saved" / study / "runs.csv") == rows(RELEASE / "saved" / study / "runs.csv")
