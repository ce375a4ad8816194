"""What the report says, on made-up rows whose right findings are known."""

import itertools
import json
import re
import zipfile
from types import SimpleNamespace

import numpy as np
import pytest

from spinplan.experiments.report.document import write_report
from spinplan.experiments.report.stopping import replay
from spinplan.experiments.running.saved_study import Row, save_rows

COUNTED, TIMED = {"max_evaluations": 1000}, {"time_limit": 1}


@pytest.fixture
def report(tmp_path, no_figures):
    """Saves a study whose `cost(run)` is given. Gives the front page, and the study's own with its details."""

    def written(kind, entrants, budgets, cost, modes=("period-end",), sizes=(10,), count=12, **more):
        trace, seeds = more.pop("trace", lambda row: ""), more.pop("seeds", 1)
        keys = itertools.product(modes, sizes, range(count), entrants, budgets, range(seeds))
        rows = []
        for run, (mode, size, number, label, budget, seed) in enumerate(keys, 1):
            name = f"{('uniform', 'families')[number % 2]}-n{size}-m1-{mode}-s{number}"
            settings = entrants[label] | budgets[budget]
            algorithm, figures = settings.pop("algorithm", label), settings.pop("figures", {})
            row = Row(run, name, name, "", size, 1, mode, label, algorithm, json.dumps(settings), budget, 0, seed, "")
            row = row._replace(status="feasible", iterations=1000, evaluations=1000, seconds=1)._replace(**figures)
            row = row._replace(cost=cost(SimpleNamespace(**row._asdict(), number=number)))
            rows.append((row, trace(row)))
        (tmp_path / "study").mkdir(exist_ok=True)
        save_rows(tmp_path / "study", rows, {"title": "A study", "report": kind, "cpu": "an abacus", **more})
        write_report(tmp_path)
        front, *own = (path.read_text("utf-8") for path in (tmp_path / "README.md", *tmp_path.glob("study/*.md")))
        return front, "".join(own)

    return written


def test_a_verdict_stands_under_each_budget_and_the_answer_rests_on_the_last(report):
    def cost(run):
        saved = {"time_limit=0.5": 5 + run.number, "time_limit=1": 9 * (-1) ** run.number, "time_limit=2": 0}
        return 100 + (run.label == "old") * saved[run.budget]

    budgets = {f"time_limit={limit}": {"time_limit": limit} for limit in (0.5, 1, 2)}
    front, page = report("lead", {"old": {}, "new": {}}, budgets, cost)
    assert "| A study | Either will do. | new: the same within 0.1% |" in front
    assert "CPU time on an abacus" in front
    assert "| plants | algorithm | 0.5 s | 1 s | 2 s |" in page
    assert re.search(
        r"new \| better by \d+% \(\d+ to \d+\) \| too few runs \([\d,]+ plants would tell\) \| the same", page
    )


def test_each_kind_of_plant_has_its_own_winner(report):
    def cost(run):
        is_book = run.shipping == "to-order"
        return 100 + {"base": 1, "a": 30 * is_book, "b": 2 * (not is_book)}[run.label] * (1 + run.number)

    front, page = report("comparison", {"base": {}, "a": {}, "b": {}}, {"": {}}, cost, modes=("period-end", "to-order"))
    assert "| On period-end cycles, prefer a to base. On order books, prefer b to base. |" in front
    assert "| a: better by 6%<br>b: worse by 6% | a: worse by 188%<br>b: better by 6% |" in front
    assert "| period-end cycles | a | 1.00 | 0.96 |" in page


def test_too_few_runs_are_no_verdict_and_the_front_page_says_how_many_would_do(report):
    front, _ = report(
        "comparison", {"old": {}, "new": {}}, {"": {}}, lambda run: 90 + 10 * (run.label == "old"), count=5
    )
    assert "| There are too few runs to tell. | new: too few runs (6 plants would tell) |" in front
    assert "| 1 of 1 | 6 |" in front


def test_a_study_sets_its_questions_and_its_margin_and_an_added_search_gets_a_question(report):
    costs = {"a": 110, "b": 100.5, "c": 100, "added": 120}
    questions = [{"title": "Is c better?", "baseline": "b", "rivals": ["c"]}]
    study = "comparison", dict.fromkeys(costs, COUNTED), {"": {}}, lambda run: costs[run.label]
    assert "| Is c better? | Prefer c to b. |" in report(*study, questions=questions)[0]
    front, _ = report(*study, questions=questions, margin=1)
    assert "| Is c better? | Either will do. | c: the same within 1% |" in front
    assert "| Do the other algorithms beat a? | Keep a. |" in front


def test_results_are_broken_down_by_generator_and_by_instance(report, tmp_path):
    def cost(run):
        return 100 + 2 * run.seed + 10 * (run.instance.startswith("uniform") == (run.label == "a"))

    _, page = report("comparison", {"a": {}, "b": {}}, {"": {}}, cost, count=16, seeds=3)
    assert "| period-end cycles | uniform | b | 10 | 8 | 12.00 | 2.00 |" in page
    assert "| period-end cycles, families | b | worse by 10" in page
    assert "| uniform-n10-m1-period-end-s0 | a | 3 | 100 | 110 | 112 | 2 | 12.00 |" in page
    assert "a & 3 & 100 & 110 & 112 & 2 & 12.00" in (tmp_path / "study/instances.tex").read_text()


def test_an_ablation_names_the_part_whose_loss_costs_most(report):
    costs = {"whole": 101, "no wheels": 150, "no horn": 102, "no roof": 100, "a sail": 120}
    front, _ = report("ablation", dict.fromkeys(costs, COUNTED), {"": {}}, lambda run: costs[run.label])
    assert "| Above all keep its wheels. | no wheels: worse by 49% (49 to 49) |" in front


def test_a_large_grid_is_reported(report):
    grid = {f"tenure={tenure}": {"algorithm": "ts"} for tenure in range(30)}
    front, _ = report("comparison", grid, {"a": {}, "b": {}}, lambda run: 100 - 9 * (run.label == "tenure=17"))
    assert "| Prefer tenure=17 to tenure=0. | tenure=17: better by 10% (10 to 10) |" in front


def test_unequal_effort_and_a_budget_too_small_to_begin_are_flagged(report):
    entrants = {"a": {}, "slow": {"figures": {"seconds": 9}}, "idle": {"figures": {"evaluations": 0}}}
    front, _ = report("comparison", entrants, {"": COUNTED}, lambda run: 100)
    assert "slow takes 9 times as long as a, so they are not compared at equal effort" in front
    assert "to begin" not in front
    front, _ = report("comparison", entrants, {"time_limit=1": TIMED}, lambda run: 100)
    assert "The budget of 1 s is too small for 'idle' to begin: 12 of its 12 runs" in front


def test_each_search_gets_a_tenure_of_its_own(report):
    def cost(run):
        return (
            100
            - (run.label == "ts reactive" and run.shipping == "to-order") * (2 + run.number)
            + 2 * ("0" in run.label)
        )

    tenures = {
        f"{search} {tenure}": {"algorithm": search, "tenure": tenure}
        for search in ("ts", "mine")
        for tenure in (0, 7, "reactive")
    }
    front, _ = report("tenure", tenures | {"sa": {}}, {"": {}}, cost, modes=("continuous", "to-order"))
    assert (
        "| Which tenure suits ts? | Prefer ts reactive to ts 7. | ts 0: worse by 2.0%<br>ts reactive: the same" in front
    )
    assert "| Which tenure suits mine? | Keep mine 7. |" in front


def test_the_cheapest_stopping_rule_that_is_enough_on_all_cycles_is_recommended(report):
    def trace(row):
        late = {"period-end": 20, "continuous": 130, "to-order": 990}[row.shipping]
        return f"0,0,0,200 10,100,0,110 {late},{10 * late},0,100 1000,10000,0,100"

    modes = "period-end", "continuous", "to-order"
    front, _ = report("stopping", {"mine": {}}, {"": TIMED}, lambda run: 100, modes, trace=trace)
    assert "| On cycles, stop after 150 iterations. On order books, keep running. |" in front


def test_runs_hardly_longer_than_the_papers_rule_recommend_no_rule(report):
    entrants = {"mine": {"figures": {"iterations": 99}}}
    front, _ = report("stopping", entrants, {"": TIMED}, lambda run: 100, trace=lambda row: "0,0,0,100 20,200,0,100")
    assert "| Give this study a larger budget. | the paper's rule: the same within 0.1% |" in front


def test_stalls_count_only_from_the_first_feasible_sequence():
    trace = np.array([[0, 0, 0, np.nan], [40, 400, 0, 110], [70, 700, 0, 100], [500, 5000, 0, 100]])
    assert [replay(trace, rule)[::2] for rule in ((99, 16), (99, 50))] == [(56, 110), (99, 100)]
    assert np.isnan(replay(trace, (25, 16))[2])


def test_a_short_run_says_what_it_is_too_small_to_show(report):
    study = "comparison", {"a": {}, "b": {}}, {"": {}}, lambda run: 100
    assert "too small to show what happens beyond 10 products or orders" in report(*study, size="short")[0]
    assert "too small" not in report(*study, size="full")[0]


def test_a_term_is_explained_before_the_table_that_uses_it(report):
    front, _ = report("comparison", {"ils": {}, "ts": {}}, {"": {}}, lambda run: 100)
    terms = front.partition("| question")[0]
    assert ("*ts* is the tabu search" in terms, "A *cycle* of products" in terms) == (True, True)
    assert "annealing" not in terms and "order book" not in terms


def test_the_front_page_opens_with_a_line_of_evidence_and_gives_the_rest_below(report):
    def cost(run):
        savings = {"period-end": 2, "continuous": 4, "to-order": 20 * (-1) ** run.number}
        return 100 - savings[run.shipping] * (run.label == "hybrid") + 9 * (run.label == "sa")

    modes = "period-end", "continuous", "to-order"
    front, _ = report("comparison", {"ts": {}, "sa": {}, "hybrid": {}}, {"": {}}, cost, modes)
    opening, _, below = front.partition("## The evidence")
    line = "hybrid: better by 2.0% on period-end cycles; by 4.2% on continuous cycles; too few runs on order books"
    assert f"| A study | On cycles, prefer hybrid to ts. | {line} |" in opening
    assert ("annealing" in opening, below.index("annealing") < below.index("sa: worse by")) == (False, True)
    assert front.count("*ts* is the tabu search") == 1


def test_iohinspector_opens_the_export(report, tmp_path):
    import iohinspector

    def cost(run):
        return 100 + run.number * (run.label == "a/b")

    def trace(row):
        return f"0,0,0,nan 0,0,0,150 3,499,0,{row.cost} 9,999,0,{row.cost}"

    modes = "period-end", "to-order"
    _, page = report("comparison", {"a/b": {}, "c": {}}, {"": COUNTED}, cost, modes, (10, 20), count=3, trace=trace)
    assert "| period-end cycles, 10 products | a/b | 499 | 499 | 999 | 2,499 |" in page
    with zipfile.ZipFile(tmp_path / "study/iohanalyzer.zip") as archive:
        archive.extractall(tmp_path / "ioh")
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "ioh"))
    assert len(manager.overview) == 2 * 2 * 2 * 3
    assert set(manager.overview["function_name"]) == set(modes)
    runs = manager.select(algorithms=["a/b"], dimensions=[20], function_ids=[3]).load(False, True)
    points = runs.sort("run_id", "evaluations").select("evaluations", "raw_y").to_numpy().reshape(3, 3, 2)
    np.testing.assert_array_equal(points, [[[1, 50], [500, gap], [1000, gap]] for gap in range(3)])
