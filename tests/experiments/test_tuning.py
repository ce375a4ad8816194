"""Tuning."""

import json
import re
import shutil
import tomllib
from collections import Counter

import numpy as np
import optuna
import pytest
from plants import ROOT, random_plant
from studies import SMALL, rows_of, study_of

from spinplan.experiments.report.document import Report
from spinplan.experiments.tuning.race import importance_of
from spinplan.experiments.tuning.space import Space
from spinplan.experiments.tuning.training import plan_training, split
from spinplan.kernels import make_problem


@pytest.mark.parametrize("count", [1, 3, 30])
def test_training_and_test_instances_are_apart(count):
    plants = [(str(seed), random_plant(seed % 29, 5)) for seed in range(count)]  # the last is a copy of the first
    train, test = split(plants, seed=0)
    assert min(len(train), len(test)) >= 12
    assert not {instance.digest for instance in train} & {instance.digest for instance in test}


@pytest.fixture
def only_races(monkeypatch):
    """Tuning neither sweeps nor reports, and an effort of 1 is small."""
    monkeypatch.setattr("spinplan.experiments.tuning.procedure._EVALUATIONS", 2000)
    monkeypatch.setattr("spinplan.experiments.tuning.procedure._sweeps", lambda *_: [])
    monkeypatch.setattr("spinplan.experiments.tuning.procedure.write_report", lambda folder, **_: Report(folder, []))


def test_tuning_a_plant_writes_settings_that_solve_takes(cli, tmp_path, no_figures):
    shutil.copytree(ROOT / "tests/inputs/plain", tmp_path / "mine")
    assert cli("tune", "mine", "--quick", "--trials", 12, "--effort", 2, "--workers", 0)[0] == 0
    trials = rows_of(tmp_path / "tuning/trials.csv")
    assert (len(trials), trials[0]["cost_change_percent"], json.loads(trials[0]["settings"])["tenure"]) == (12, "0", 7)
    assert {row["label"] for row in rows_of(tmp_path / "tuning/unseen/runs.csv")} >= {"tuned", "untuned ts-vds"}
    assert all((tmp_path / "tuning" / name / "README.md").exists() for name in ("tenure", "stopping", "depth"))
    assert "Do the tuned settings hold on unseen plants?" in (tmp_path / "tuning/README.md").read_text()
    status, output, _ = cli("solve", "mine", "--config", "tuning/settings.toml", "--json")
    assert (status, json.loads(output)["algorithm"]) == (0, "ts-vds")
    assert np.isfinite(json.loads(output)["profit"])


def test_a_study_gives_the_plants_and_the_budget_and_poor_settings_drop_out(cli, tmp_path, only_races):
    text = '[[instances]]\ngenerator = "uniform"\nproducts = 25\nseeds = 12\n[budget]\nmax_evaluations = "20 n^2"'
    (tmp_path / "mine.toml").write_text(text)
    assert cli("tune", "mine.toml", "--trials", 15, "--workers", 0)[0] == 0
    trials = rows_of(tmp_path / "tuning/trials.csv")
    finishers = [row for row in trials if row["instances"] == "12"]
    assert trials[0] in finishers and sum(row["instances"] == "4" for row in trials) >= 3
    best = min(finishers, key=lambda row: float(row["cost_change_percent"]))
    written = tomllib.loads((tmp_path / "tuning/settings.toml").read_text())
    assert written == json.loads(best["settings"]) | {"format": 1, "max_evaluations": 12_500}
    assert not re.search("campaign|oscillation|late_share", "".join(row["settings"] for row in trials))
    unseen = rows_of(tmp_path / "tuning/unseen/runs.csv")
    assert {int(row["instance"].rpartition("s")[2]) for row in unseen} == set(range(12, 24))
    assert {json.loads(row["settings"])["max_evaluations"] for row in unseen} == {12_500}


def test_a_study_gives_the_search_to_start_from_and_every_mode_is_on_both_sides(tmp_path):
    study_of(tmp_path, SMALL.replace("[[algorithms]]", '[[instances]]\nplant = "polyamide-two-lines"\n[[algorithms]]'))
    with pytest.warns(UserWarning, match="one algorithm and one budget: ts, and 20 iterations"):
        baseline, seen, unseen = plan_training([str(tmp_path / "small.toml")], None, None, 0)
    assert (baseline["algorithm"].name, baseline["tenure"], seen.budgets[0].rules) == ("ts", 1, {"max_iterations": 20})
    assert Counter(instance.shipping for instance in unseen.instances) == {"period-end": 12, "to-order": 12}
    assert not {one.digest for one in seen.instances} & {one.digest for one in unseen.instances}
    assert not set(seen.seeds) & set(unseen.seeds)


@pytest.mark.parametrize(("given", "first"), [((15, 3), (15, 3)), ((0, 100), (7, 6))])
def test_the_race_begins_at_the_given_settings_where_they_are_in_its_range(given, first):
    options = {"algorithm": "ts-vds", "tenure": given[0], "chain_depth": given[1]}
    answers = Space.of(options, [make_problem(random_plant(0, 5))]).first_trial()
    assert (answers["tenure"], answers["chain_depth"]) == first


def test_the_settings_for_all_modes_take_in_the_parts_for_the_other_kind_of_plant():
    space = Space.of({"algorithm": "ts-vds"}, [make_problem(random_plant(0, 5))])
    on_cycles = {"neighbourhoods": ["relink"], "long_term": ["none"], "candidates": ["all"]}
    on_books = {"neighbourhoods": ["swap", "campaign"], "long_term": ["elite", "oscillation"], "candidates": ["near"]}
    wider = {"neighbourhoods": ["relink", "campaign"], "long_term": ["oscillation"]}
    assert space.widened(on_cycles, [on_books]) == on_cycles | wider


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["small.toml", "polyamide"], "small.toml: a study must come alone"),
        (["small.toml", "--effort", 2], "small.toml has a budget already"),
        (["--algorithm", "exact"], "cannot be tuned"),
        (["gone.toml"], "gone.toml: no such file"),
    ],
)
def test_what_cannot_be_tuned_is_named_before_anything_runs(cli, tmp_path, arguments, words):
    study_of(tmp_path)
    status, _, errors = cli("tune", *arguments)
    assert (status, words in errors, (tmp_path / "tuning").exists()) == (2, True, False)


@pytest.mark.parametrize("algorithm", ["ts", "hybrid"])
def test_the_untuned_search_gets_the_effort_of_the_tuned_one(cli, tmp_path, only_races, algorithm):
    assert cli("generate", "uniform", "-n", 25, "--out", "p.json")[0] == 0
    options = "--algorithm", algorithm, "--quick", "--trials", 4, "--effort", 10, "--workers", 0
    assert cli("tune", "p.json", *options)[0] == 0
    evaluations = Counter()
    for row in rows_of(tmp_path / "tuning/unseen/runs.csv"):
        evaluations[row["label"]] += int(row["evaluations"])
    assert evaluations[f"untuned {algorithm}"] == pytest.approx(evaluations["tuned"], rel=0.1)


@pytest.mark.xdist_group("books")
def test_without_plants_each_shipping_mode_gets_settings_of_its_own(cli, tmp_path, only_races):
    assert cli("tune", "--algorithm", "ts", "--quick", "--trials", 3, "--effort", 0.2, "--workers", 0)[0] == 0
    trials = rows_of(tmp_path / "tuning/trials.csv")
    for mode in ("period-end", "continuous", "to-order"):
        best = min(
            (row for row in trials if row["shipping"] == mode), key=lambda row: float(row["cost_change_percent"])
        )
        written = tomllib.loads((tmp_path / f"tuning/settings-{mode}.toml").read_text())
        assert json.loads(best["settings"]).items() <= written.items()
    unseen = rows_of(tmp_path / "tuning/unseen/runs.csv")
    assert {row["shipping"] for row in unseen if row["label"] == "tuned for to-order"} == {"to-order"}
    assert len({row["shipping"] for row in unseen if row["label"] == "tuned"}) == 3


def test_the_setting_that_decides_the_outcome_is_the_most_important():
    def outcome(trial):
        trial.suggest_float("tenure_share", 0, 1)
        trial.suggest_categorical("tenure_kind", ("a", "b"))
        return trial.suggest_int("max_stall", 1, 100)

    search = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=0))
    search.optimize(outcome, n_trials=100)
    shares = importance_of(search, ["tenure", "max_stall"])
    assert (set(shares), sum(shares.values())) == ({"tenure", "max_stall"}, pytest.approx(1, abs=1e-3))
    assert shares["max_stall"] > 0.7


@pytest.mark.parametrize("algorithm", ["ts", "hybrid"])
def test_one_search_is_tuned_alone(cli, tmp_path, only_races, algorithm):
    assert cli("tune", "polyamide", "--algorithm", algorithm, "--quick", "--trials", 3, "--workers", 0)[0] == 0
    trials = [json.loads(row["settings"]) for row in rows_of(tmp_path / "tuning/trials.csv")]
    rows = [row for path in tmp_path.glob("tuning/*/runs.csv") for row in rows_of(path) if row["reference"] == "0"]
    assert {one["algorithm"] for one in (*trials, *rows)} == {algorithm}
    # On this plant hybrid makes no chains, and its other parameters are for order books.
    assert [set(one) & {"tenure", "chain_depth", "temperature"} for one in trials] == [
        {"tenure"} if algorithm == "ts" else set()
    ] * 3
