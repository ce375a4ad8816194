"""What release 45e645d promised: its programs run, and its saved plans open."""

import json
import runpy
from pathlib import Path

import pytest

import spinplan

RELEASE = Path(__file__).parent / "45e645d"
FLAGS = {"solve": "--previous --freeze --move-cost --timing --column --table", "evaluate": "--plan"}
pytestmark = pytest.mark.xdist_group("books")


@pytest.mark.slow
def test_a_program_that_uses_its_new_names_runs():
    names = runpy.run_path(str(RELEASE / "program.py"))
    assert names["seen"] == ((), ("rush",), (), {}, "its-vds")
    assert names["own"].profit > spinplan.solve(names["book"], "greedy").profit


@pytest.mark.parametrize("command", FLAGS)
def test_every_command_keeps_its_flags(cli, command):
    assert set(FLAGS[command].split()) <= set(cli(command, "--help")[1].split())


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", "plan.csv"])
def test_its_saved_plans_open(name):
    old, result = (
        json.loads((RELEASE / "plan.json").read_text()),
        spinplan.evaluate("polyamide-two-lines", RELEASE / name),
    )
    assert (list(result.sequence), result.profit) == (old["sequence"], pytest.approx(old["profit"]))
