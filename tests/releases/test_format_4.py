"""Files of format 4, as spinplan wrote them. They must open in every later release, so never write them anew."""

import json
from pathlib import Path

import pytest
from comparing import holds

import spinplan

FILES = Path(__file__).parent / "format-4"


def test_its_plant_files_hold_one_book():
    plant = spinplan.read(FILES / "book.json")
    assert plant == spinplan.read(FILES / "book.xlsx") == spinplan.read(FILES / "tables")
    assert (plant.file_format, plant.orders[0].changeover_left_h, plant.orders[1].frozen_start_h) == (4, (3,), (12.5,))


@pytest.mark.xdist_group("books")
@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_its_plans_give_their_times(kind):
    result = spinplan.evaluate(FILES / "book.json", FILES / f"plan.{kind}")
    assert holds(result.to_dict()["runs"], json.loads((FILES / "plan.json").read_text())["runs"])
    assert ([run.start_h for run in result.runs], result.cost) == ([3, 12.5, 21.5], 500)
