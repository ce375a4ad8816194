"""What the report says, on made-up rows whose right findings are known."""

import json
import zipfile

import numpy as np
import pytest

from spinplan.experiments.report.document import write_report
from spinplan.experiments.running.saved_study import Row, save_rows

COUNTED, TIMED = {"max_evaluations": 1000}, {"time_limit": 1}


@pytest.fixture
def report(tmp_path, no_figures):
    """Saves a study whose `cost(label, budget, shipping, size, number)` is given. Gives the front page and its own."""

    def written(kind, entrants, budgets, cost, modes=("period-end",), sizes=(10,), count=12, trace=lambda row: ""):
        keys = [
            (mode, size, number, label, budget)
            for mode in modes
            for size in sizes
            for number in range(count)
            for label in entrants
            for budget in budgets
        ]
        rows = []
        for run, (mode, size, number, label, budget) in enumerate(keys, 1):
            name, settings = f"{mode}-{size}-{number}", json.dumps(entrants[label] | budgets[budget])
            row = Row(run, name, name, "", size, 1, mode, label, label, settings, budget, 0, 0, "feasible")
            row = row._replace(cost=cost(label, budget, mode, size, number), iterations=9, evaluations=1000, seconds=1)
            rows.append((row, trace(row)))
        (tmp_path / "study").mkdir(exist_ok=True)
        save_rows(tmp_path / "study", rows, {"title": "A study", "report": kind})
        write_report(tmp_path)
        return [(tmp_path / page).read_text("utf-8") for page in ("README.md", "study/README.md")]

    return written


def test_a_claim_names_its_budget_and_the_one_that_disagrees(report):
    def cost(label, budget, mode, size, number, luck=0):
        wins = {"short": size == 20, "long": False, "timed": luck}[budget]
        return 100 - (label == "new") * wins * (5 + number)

    study = "lead", {"old": {}, "new": {}}, {"short": COUNTED, "long": COUNTED, "timed": TIMED}
    front, page = report(*study, cost, sizes=(10, 20))
    assert "rest on the budget of long" in front
    assert "new shows no difference from old over 24 instances" in front
    assert "The budget of short disagrees. There new is significantly better under period-end shipping" in front
    assert "at 20 products" in front
    assert "The time limit of timed, whose results vary by machine, gives the same verdicts" in page
    lucky_front, page = report(*study, lambda *key: cost(*key, luck=2), sizes=(10, 20))
    assert lucky_front == front
    assert "The time limit of timed, whose results vary by machine, disagrees" in page


def test_each_shipping_mode_has_its_own_winner(report):
    def cost(label, budget, mode, size, number):
        return 100 + {"base": 1, "a": 30 * (mode == "to-order"), "b": 2 * (mode != "to-order")}[label] * (1 + number)

    front, page = report("comparison", {"base": {}, "a": {}, "b": {}}, {"": {}}, cost, modes=("period-end", "to-order"))
    cycles, books = (line for line in front.splitlines() if "these are the savings" in line)
    assert "Significantly better: a (6.500%, median 6.500%). Significantly worse: b" in cycles
    assert "Significantly better: b (6.500%, median 6.500%). Significantly worse: a" in books
    assert "Under period-end shipping, a has the best mean rank, significantly ahead of all others" in front
    assert "Under to-order shipping, b has the best mean rank" in front
    assert "| period-end | a | 1.00 | 0.000 | 0.000 | 0.96 |" in page


def test_too_few_instances_are_not_called_insignificant(report):
    front, page = report(
        "comparison", {"old": {}, "new": {}}, {"": {}}, lambda label, *_: 90 + 10 * (label == "old"), count=5
    )
    assert "but 5 instances are too few for any result to be significant" in front
    assert "| too few instances |" in page and "| not significant |" not in page


def test_the_tenure_is_recommended_by_kind_and_size(report):
    def cost(label, budget, mode, size, number):
        return 100 - (label == "reactive" and mode == "to-order" and size > 10) * (1 + number) + (label == "0")

    tenures = {"0": {"tenure": 0}, "7": {}, "reactive": {"tenure": "reactive"}}
    front, _ = report("tenure", tenures, {"": {}}, cost, modes=("continuous", "to-order"), sizes=(10, 25, 50))
    assert front.endswith(
        "Under continuous shipping, use tenure 7 at 10 to 50 products. "
        "Under to-order shipping, use tenure 7 at 10 orders and reactive tenure at 25 to 50 orders.\n"
    )


def test_the_cheapest_stopping_rule_that_is_enough_is_recommended(report):
    def trace(row):
        late = {10: 20, 20: 130, 30: 990}[row.products]
        return f"0,0,0,200 10,100,0,110 {late},{10 * late},0,100 1000,10000,0,100"

    budget = {"": {"max_iterations": 1000}}
    front, _ = report("stopping", {"ts": {}}, budget, lambda *_: 100, sizes=(10, 20, 30), count=2, trace=trace)
    assert front.endswith(
        "use 99/16 at 10 products, 250/150 at 20 products and at least 1,000 iterations at 30 products.\n"
    )


def test_iohinspector_opens_the_export(report, tmp_path):
    import iohinspector

    def cost(label, budget, mode, size, number):
        return 100 + number * (label == "a/b")

    def trace(row):
        return f"0,0,0,nan 0,0,0,150 3,499,0,{row.cost} 9,999,0,{row.cost}"

    modes = "period-end", "to-order"
    _, page = report("comparison", {"a/b": {}, "c": {}}, {"": COUNTED}, cost, modes, (10, 20), count=3, trace=trace)
    assert "| period-end, 10 products | a/b | 499 | 499 | 999 | 2,499 |" in page
    with zipfile.ZipFile(tmp_path / "study/iohanalyzer.zip") as archive:
        archive.extractall(tmp_path / "ioh")
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "ioh"))
    assert len(manager.overview) == 2 * 2 * 2 * 3
    assert set(manager.overview["function_name"]) == set(modes)
    runs = manager.select(algorithms=["a/b"], dimensions=[20], function_ids=[3]).load(False, True)
    points = runs.sort("run_id", "evaluations").select("evaluations", "raw_y").to_numpy().reshape(3, 3, 2)
    np.testing.assert_array_equal(points, [[[1, 50], [500, gap], [1000, gap]] for gap in range(3)])
