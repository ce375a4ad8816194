"""Tuning."""

import csv
import json
import shutil

import numpy as np
import pytest
from plants import ROOT, random_plant
from studies import rows_of

from spinplan.experiments.tuning.procedure import split


@pytest.mark.parametrize("count", [1, 3, 30])
def test_training_and_test_instances_are_apart(count):
    plants = [(str(seed), random_plant(seed % 29, 5)) for seed in range(count)]  # the last is a copy of the first
    train, test = split(plants, seed=0)
    assert min(len(train), len(test)) >= 12
    assert not {instance.digest for instance in train} & {instance.digest for instance in test}


def test_tuning_a_plant_writes_settings_that_solve_takes(cli, tmp_path):
    shutil.copytree(ROOT / "tests/inputs/plain", tmp_path / "mine")
    assert cli("tune", "mine", "--quick", "--trials", 4, "--effort", 2, "--workers", 0)[0] == 0
    trials = list(csv.DictReader((tmp_path / "tuning/trials.csv").read_text().splitlines()))
    assert (len(trials), trials[0]["cost_change_percent"], json.loads(trials[0]["settings"])["tenure"]) == (4, "0", 7)
    assert {row["label"] for row in rows_of(tmp_path / "tuning/unseen/runs.csv")} >= {"tuned", "paper's ts-vds"}
    assert all((tmp_path / "tuning" / name).exists() for name in ("tenure/tenure.pdf", "stopping/front.png"))
    status, output, _ = cli("solve", "mine", "--config", "tuning/settings.toml", "--json")
    assert (status, json.loads(output)["algorithm"][:2]) == (0, "ts")
    assert np.isfinite(json.loads(output)["profit"])


@pytest.mark.parametrize("algorithm", ["ts", "its-vds"])
def test_one_search_is_tuned_alone(cli, tmp_path, monkeypatch, algorithm):
    monkeypatch.setattr("spinplan.experiments.tuning.space._EVALUATIONS", 2000)
    monkeypatch.setattr("spinplan.experiments.tuning.procedure.write_report", lambda folder: None)
    assert cli("tune", "--algorithm", algorithm, "--quick", "--trials", 3, "--workers", 0)[0] == 0
    trials = [json.loads(row["settings"]) for row in rows_of(tmp_path / "tuning/trials.csv")]
    rows = [row for path in tmp_path.glob("tuning/*/runs.csv") for row in rows_of(path) if row["reference"] == "0"]
    assert {one["algorithm"] for one in (*trials, *rows)} == {algorithm}
    assert [("tenure" in one, "chain_depth" in one) for one in trials] == [(algorithm == "ts", algorithm != "ts")] * 3


def test_a_search_without_a_stop_is_not_tuned(cli):
    status, _, errors = cli("tune", "--algorithm", "exact")
    assert (status, "cannot be tuned" in errors) == (2, True)
