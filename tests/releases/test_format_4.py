"""Files of format 4, as spinplan wrote them. They must open in every later release, so never write them anew."""

import json
from dataclasses import replace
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


def test_its_files_with_packs_and_a_crew_hold_one_book():
    plant = spinplan.read(FILES / "packs.json")
    assert plant == spinplan.read(FILES / "packs.xlsx") == spinplan.read(FILES / "packs")
    assert (plant.crew.teams, plant.lines[0].pack_worn, plant.from_stock) == (1, 0.7, {"O1": 5})


@pytest.mark.xdist_group("packs")
@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_its_plans_with_packs_give_their_wear_and_their_times(kind):
    plant = spinplan.read(FILES / "packs.json")
    unworn = plant.replace(lines=[replace(line, pack_worn=None) for line in plant.lines])
    result, saved = (
        spinplan.evaluate(unworn, FILES / f"packs-plan.{kind}"),
        json.loads((FILES / "packs-plan.json").read_text()),
    )
    assert [line.pack_worn for line in result.plant.lines] == [0.7, 0.45]
    assert holds(result.to_dict()["runs"], saved["runs"])
