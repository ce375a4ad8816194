"""Files of format 3, as spinplan wrote them. They must open in every later release, so never write them anew."""

import json
import shutil
from pathlib import Path

import pytest
from comparing import holds, rows

import spinplan

FILES = Path(__file__).parent / "format-3"


def test_its_plant_files_hold_one_book():
    plant = spinplan.read(FILES / "book.json")
    assert plant == spinplan.read(FILES / "book.xlsx") == spinplan.read(FILES / "tables")
    assert (len(plant.shifts), plant.lines[0].fixed_orders, plant.orders[1].run_h) == (2, ("O5", "O6"), (11, 14))


@pytest.mark.xdist_group("books")
def test_its_book_gives_its_result_and_timetable(cli, tmp_path):
    old = json.loads((FILES / "result.json").read_text())
    del old["seconds"]
    assert holds(json.loads(cli("solve", FILES / "book.json", "--json", "--out", "t.csv")[1]), old)
    assert holds(rows(tmp_path / "t.csv"), rows(FILES / "timetable.csv"))


def test_its_packed_study_is_reported_with_its_question_and_margin(cli, tmp_path, no_figures):
    shutil.copytree(FILES / "saved", tmp_path / "saved")
    assert cli("report", "saved")[0] == 0
    assert (
        "| Does a tenure help? | Either will do. | ts tenure=7: the same within 50% |"
        in (tmp_path / "saved/README.md").read_text()
    )
