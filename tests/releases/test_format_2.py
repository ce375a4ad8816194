"""Files of format 2, as spinplan wrote them. They must open in every later release, so never write them anew."""

import json
import shutil
from pathlib import Path

import pytest

import spinplan

FILES = Path(__file__).parent / "format-2"


def test_its_plant_files_hold_one_book():
    plant = spinplan.read(FILES / "book.json", strict=True)
    assert plant == spinplan.read(FILES / "book.xlsx", strict=True) == spinplan.read(FILES / "tables", strict=True)
    assert (len(plant.orders), [line.current_product for line in plant.lines]) == (6, ["Black", "White"])


def test_its_result_holds_for_its_plant():
    saved = json.loads((FILES / "result.json").read_text())
    result = spinplan.evaluate(FILES / "book.json", saved["lines"])
    assert result.profit == saved["profit"] == pytest.approx(-2065)
    assert set(saved) <= set(result.to_dict())


def test_its_saved_study_is_reported(cli, tmp_path):
    shutil.copytree(FILES / "saved", tmp_path / "saved")
    assert cli("report", "saved")[0] == 0
    assert "ts-vds" in (tmp_path / "saved/study/README.md").read_text()


def test_its_study_file_runs(cli, no_figures):
    assert cli("experiments", FILES / "study.toml", "--workers", 0)[0] == 0
