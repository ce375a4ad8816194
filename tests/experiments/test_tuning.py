"""Tuning."""

import csv
import json
import shutil
import tomllib
from collections import Counter

import numpy as np
import optuna
import pytest
from plants import ROOT, random_plant
from studies import rows_of

from spinplan.experiments.report.document import Report
from spinplan.experiments.running.runner import Tally
from spinplan.experiments.tuning.importance import importance_of
from spinplan.experiments.tuning.procedure import split


@pytest.mark.parametrize("count", [1, 3, 30])
def test_training_and_test_instances_are_apart(count):
    plants = [(str(seed), random_plant(seed % 29, 5)) for seed in range(count)]  # the last is a copy of the first
    train, test = split(plants, seed=0)
    assert min(len(train), len(test)) >= 12
    assert not {instance.digest for instance in train} & {instance.digest for instance in test}


def test_tuning_a_plant_writes_settings_that_solve_takes(cli, tmp_path):
    shutil.copytree(ROOT / "tests/inputs/plain", tmp_path / "mine")
    assert cli("tune", "mine", "--quick", "--trials", 12, "--effort", 2, "--workers", 0)[0] == 0
    trials = list(csv.DictReader((tmp_path / "tuning/trials.csv").read_text().splitlines()))
    assert (len(trials), trials[0]["cost_change_percent"], json.loads(trials[0]["settings"])["tenure"]) == (12, "0", 7)
    assert {row["label"] for row in rows_of(tmp_path / "tuning/unseen/runs.csv")} >= {
        "tuned",
        "paper's ts-vds at equal effort",
    }
    assert all((tmp_path / "tuning" / name).exists() for name in ("tenure/tenure.pdf", "stopping/front.png"))
    assert "The setting that mattered most in tuning is" in (tmp_path / "tuning/README.md").read_text()
    status, output, _ = cli("solve", "mine", "--config", "tuning/settings.toml", "--json")
    assert (status, json.loads(output)["algorithm"][:2]) == (0, "ts")
    assert np.isfinite(json.loads(output)["profit"])


@pytest.mark.parametrize("algorithm", ["ts", "hybrid"])
def test_the_untuned_search_gets_the_effort_of_the_tuned_one(cli, tmp_path, monkeypatch, algorithm):
    monkeypatch.setattr("spinplan.experiments.tuning.space._EVALUATIONS", 2000)
    monkeypatch.setattr("spinplan.experiments.tuning.procedure.write_report", lambda folder, **_: Report(folder, []))
    assert cli("generate", "uniform", "-n", 25, "--out", "p.json")[0] == 0
    options = "--algorithm", algorithm, "--quick", "--trials", 8, "--effort", 10, "--workers", 0
    assert cli("tune", "p.json", *options)[0] == 0
    evaluations = Counter()
    for row in rows_of(tmp_path / "tuning/unseen/runs.csv"):
        evaluations[row["label"]] += int(row["evaluations"])
    assert evaluations[f"default {algorithm} at equal effort"] == pytest.approx(evaluations["tuned"], rel=0.1)


@pytest.mark.xdist_group("books")
def test_without_plants_each_shipping_mode_gets_settings_of_its_own(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "spinplan.experiments.tuning.procedure.run_study", lambda study, *_: Tally(study.name, 0, 0, [])
    )
    monkeypatch.setattr("spinplan.experiments.tuning.procedure.write_report", lambda folder, **_: Report(folder, []))
    assert cli("tune", "--algorithm", "ts", "--quick", "--trials", 6, "--effort", 3, "--workers", 0)[0] == 0
    trials = rows_of(tmp_path / "tuning/trials.csv")
    for suffix in ("", " period-end", " continuous", " to-order"):
        affordable = [row for row in trials if float(row[f"effort_ratio{suffix}"]) <= 3]
        best = min(
            affordable, key=lambda row: [float(row[key + suffix]) for key in ("cost_change_percent", "effort_ratio")]
        )
        written = tomllib.loads((tmp_path / f"tuning/settings{suffix.replace(' ', '-')}.toml").read_text())
        assert written == json.loads(best["settings"]) | {"format": 1}
    for row in trials:  # by the worst mode, and not by their mean
        assert float(row["cost_change_percent"]) == max(
            float(row[key]) for key in row if key.startswith("cost_change_percent ")
        )


def test_the_setting_that_decides_the_outcome_is_the_most_important():
    def outcome(trial):
        trial.suggest_float("tenure_share", 0, 1)
        trial.suggest_categorical("tenure_kind", ("a", "b"))
        return trial.suggest_int("max_stall", 1, 100)

    search = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=0))
    search.optimize(outcome, n_trials=100)
    shares = importance_of(search, 0, ["tenure", "max_stall"])
    assert (set(shares), sum(shares.values())) == ({"tenure", "max_stall"}, pytest.approx(1, abs=1e-3))
    assert shares["max_stall"] > 0.7


@pytest.mark.parametrize("algorithm", ["ts", "hybrid"])
def test_one_search_is_tuned_alone(cli, tmp_path, monkeypatch, algorithm):
    monkeypatch.setattr("spinplan.experiments.tuning.space._EVALUATIONS", 2000)
    monkeypatch.setattr("spinplan.experiments.tuning.procedure.write_report", lambda folder, **_: Report(folder, []))
    assert cli("tune", "polyamide", "--algorithm", algorithm, "--quick", "--trials", 3, "--workers", 0)[0] == 0
    trials = [json.loads(row["settings"]) for row in rows_of(tmp_path / "tuning/trials.csv")]
    rows = [row for path in tmp_path.glob("tuning/*/runs.csv") for row in rows_of(path) if row["reference"] == "0"]
    assert {one["algorithm"] for one in (*trials, *rows)} == {algorithm}
    # On this plant hybrid makes no chains, and its other parameters are for order books.
    assert [set(one) & {"tenure", "chain_depth", "temperature"} for one in trials] == [
        {"tenure"} if algorithm == "ts" else set()
    ] * 3


def test_a_search_without_a_stop_is_not_tuned(cli):
    status, _, errors = cli("tune", "--algorithm", "exact")
    assert (status, "cannot be tuned" in errors) == (2, True)
