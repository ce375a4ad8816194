"""Study files, reports and tuning."""

import csv
import json
import shutil
import zipfile
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from plants import ROOT
from studies import SMALL, rows_of, study_of

import spinplan
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.report.stopping import replay
from spinplan.experiments.report.yardstick import Yardstick
from spinplan.experiments.running.laboratory import run_studies
from spinplan.experiments.running.pools import Pool
from spinplan.experiments.running.runner import run_study
from spinplan.experiments.running.saved_study import Row, load_study
from spinplan.experiments.studies.generators import generate
from spinplan.experiments.studies.resizing import scaled
from spinplan.experiments.studies.study_file import BUILT_IN, read_study
from spinplan.plant.errors import InputError

QUESTION = '[[questions]]\ntitle = "Why?"\n'


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("tenure =", "tenur =", "[[algorithms]] number 1: unknown key 'tenur'; did you mean 'tenure'?"),
        ("[1, 7]", "[1, -7]", "tenure: must be at least 0"),
        ("[1, 7]", "[7, 7]", "is listed twice"),
        ("[1, 7]", "[]", "tenure: the list is empty"),
        ('"ts"', '"tabu"', "unknown algorithm 'tabu'"),
        ('"uniform"', '"unifrom"', "[[instances]] number 1: unknown generator 'unifrom'; did you mean 'uniform'?"),
        ("[6, 9]", '"six"', "products: must be a whole number"),
        ("[[instances]]", '[[instances]]\nplant = "gone/*.json"\n[[instances]]', "no file matches 'gone/*.json'"),
        ("max_iterations = 20", "time_limit = -1", "time_limit: must not be negative"),
        ("seeds = 2\n[[i", "seeds = 0\n[[i", "seeds: must be at least 1"),
        ("seeds = 2\n[[i", "format = 2\n[[i", "newer"),
        ("seeds = 2\n[[i", 'name = "../up"\n[[i', "must do for a folder"),
        ("seeds = 2\n[[i", 'report = "stopping"\n[[i', "max_iterations of 99 or more"),
        ("max_iterations = 20", 'max_iterations = "n log n"', "max_iterations: must be a number, or grow with"),
        ("max_iterations = 20", 'only = ["ts tenure=8"]', "only: unknown algorithm 'ts tenure=8'"),
        ("max_iterations = 20", 'only = ["ts tenure=7"]', "only: must name the first algorithm"),
        ("[budget]", "[budget", "not valid TOML"),
        ("tenure =", "max_products = 5\ntenure =", "is the baseline, but would never run"),
        ("seeds = 2\n[[i", "margin = 0\n[[i", "margin: must be"),
        ("seeds = 2\n[[i", "full = 3\n[[i", "full: must be a table"),
        ("[budget]", "[full]\nseed = 5\n[budget]", "full: unknown key 'seed'; did you mean 'seeds'?"),
        ("[budget]", f'{QUESTION}rivals = "ts tenure=8"\n[budget]', "[[questions]] number 1: rivals: unknown algo"),
        ("[budget]", f'{QUESTION}rivals = "ts tenure=1"\n[budget]', "and not the baseline"),
        ("[budget]", f'{QUESTION}[budget]\nonly = ["ts tenure=7"]', "'ts tenure=1' and 'ts tenure=7' share no budget"),
        ("seeds = 2\n[[i", f'report = "table5"\n{QUESTION}[[i', "takes no [[questions]]"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(cli, tmp_path, old, new, words):
    (tmp_path / "bad.toml").write_text(SMALL.replace(old, new))
    status, _, errors = cli("experiments", "table5", "bad.toml")
    assert (status, errors.startswith("error: bad.toml: ")) == (2, True)
    assert words in errors
    assert not (tmp_path / "results").exists()


def test_lists_make_a_grid_and_a_settings_file_is_a_base(tmp_path):
    (tmp_path / "tuned.toml").write_text('algorithm = "ts-vds"\nneighbourhoods = ["insert", "swap"]\ntenure = 3')
    extra = '[[algorithms]]\nconfig = "tuned.toml"\ntenure = "1n"\naspiration = [true, false]\n[budget]'
    study = study_of(tmp_path, SMALL.replace("[budget]", extra))
    assert [entrant.label for entrant in study.entrants] == [
        "ts tenure=1",
        "ts tenure=7",
        "tuned aspiration=true",
        "tuned aspiration=false",
    ]
    assert study.entrants[-1].options == {
        "algorithm": "ts-vds",
        "neighbourhoods": ["insert", "swap"],
        "tenure": "1n",
        "aspiration": False,
    }
    with pytest.raises(spinplan.InputError, match=r"must take \(plant, seed, max_iterations\)"):
        study.with_search("mine", lambda plant, seed: None)


def test_a_budget_may_grow_with_the_size_and_be_for_some_algorithms(tmp_path):
    more = '[[budget]]\nmax_evaluations = "2.5 n^2"\ntime_limit = "0.1n"\nonly = ["ts tenure=1"]\n[[budget]]'
    tasks = [task for task in study_of(tmp_path, SMALL.replace("[budget]", more)).tasks() if task.budget.only]
    assert {task.entrant.label for task in tasks} == {"ts tenure=1"}
    assert {(task.options["max_evaluations"], task.options["time_limit"]) for task in tasks} == {(90, 0.6), (203, 0.9)}


def test_a_start_that_the_plant_forbids_is_named_before_anything_runs(tmp_path):
    spinplan.write(spinplan.read("polyamide", first_product="B"), tmp_path / "p.json")
    with pytest.raises(InputError, match=r"algorithm 'ts', on p.json: start: must begin with"):
        study_of(
            tmp_path, f'[[instances]]\nplant = "p.json"\n[[algorithms]]\nalgorithm = "ts"\nstart = {list("ABCDEFGH")}'
        )


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_two_sizes_of_a_study_have_one_design(name):
    short, full = read_study(name), read_study(name, full=True)
    assert (short.entrants, short.questions, short.report) == (full.entrants, full.questions, full.report)
    assert len(full.seeds) >= 5 or name == "cycles"  # which proves its optima
    if len({entrant.options["algorithm"] for entrant in short.entrants}) > 3 or short.report == "ablation":
        assert all(set(budget.rules) == {"time_limit"} for budget in (*short.budgets, *full.budgets))


def test_the_main_study_reaches_seconds_on_large_plants():
    study = read_study("searches", full=True)
    sizes = Counter((instance.shipping, instance.products) for instance in study.instances)
    assert {("period-end", 500), ("continuous", 500), ("to-order", 400)} <= set(sizes)
    assert study.budgets[-1].rules_at(500) == {"time_limit": 2}


def test_a_function_without_a_budget_can_enter_a_built_in_study():
    with pytest.warns(UserWarning, match="mine takes no budget"):
        study = read_study("ablation").with_search("mine", lambda plant, seed: None)
    assert next(task for task in study.tasks() if task.entrant.label == "mine").options == {"algorithm": "mine"}


def test_the_full_size_is_packed_resumes_and_is_safe_from_the_short_one(cli, tmp_path, no_figures):
    study_of(tmp_path, SMALL + "[full]\nseeds = 3\n")
    command = "experiments", "small.toml", "--workers", 0
    assert "24 runs, 0 reused" in cli(*command, "--full")[1]
    status, output, _ = cli(*command)
    assert (status, "16 runs" in output, "This is the short run" in output) == (0, True, True)
    assert "24 runs, 24 reused" in cli(*command, "--full")[1]
    assert [path.name for path in tmp_path.glob("results-full/small/runs*")] == ["runs.csv.gz"]
    full, short = (load_study(tmp_path / folder / "small") for folder in ("results-full", "results"))
    assert [row.cost for row in full.rows if row.seed < 2] == [row.cost for row in short.rows]
    assert [trace[-1, 3] for _, trace in full.traces()] == pytest.approx([row.cost for row in full.rows])
    status, _, errors = cli(*command, "--out", "results-full")
    assert (status, "holds small at its full size" in errors) == (2, True)


@pytest.mark.xdist_group("books")
def test_a_run_with_an_order_that_must_be_late_has_a_trace(tmp_path, no_figures):
    book = generate("orders", 14, seed=3)
    doomed = replace(book.orders[0], due_h=1.0, late_cost_per_h=None)
    spinplan.write(book.replace(orders=[doomed, *book.orders[1:]]), tmp_path / "late.json")
    text = '[[instances]]\nplant = "late.json"\n[[algorithms]]\nalgorithm = ["ts", "hybrid"]\n'
    run_studies(
        [study_of(tmp_path, text + "[budget]\nmax_iterations = 30\ntraces = true")], tmp_path / "out", workers=0
    )
    study = load_study(tmp_path / "out/small")
    for row, trace in study.traces():
        assert (row.firm_late_h > 0, np.isfinite(trace[:, 3]).sum() > 1) == (True, True)
        assert trace[-1, 3] == pytest.approx(row.cost, rel=1e-5)
    with zipfile.ZipFile(tmp_path / "out/small/iohanalyzer.zip") as archive:
        listings = [json.loads(archive.read(name)) for name in archive.namelist() if name.endswith(".json")]
    exported = [listing["scenarios"][0]["runs"][0]["best"]["y"] for listing in listings]
    assert exported == pytest.approx(list(map(Yardstick.of(study.rows).gap, study.rows)), abs=1e-3)


def test_scaling_adds_generated_instances_and_keeps_the_others(tmp_path):
    study = study_of(tmp_path, SMALL.replace("[[algorithms]]", '[[instances]]\nplant = "polyamide"\n[[algorithms]]'))
    with pytest.warns(UserWarning, match="only generated plants"):
        larger = scaled(study, 3)
    assert larger.instances[:5] == study.instances
    assert len({instance.digest for instance in larger.instances}) == 3 * 4 + 1


def test_scale_resumes_from_the_runs_that_there_are(cli, tmp_path, no_figures):
    study_of(tmp_path, SMALL.replace("true", "false"))
    assert cli("experiments", "small.toml", "--workers", 0)[0] == 0
    assert "32 runs, 16 reused" in cli("experiments", "small.toml", "--workers", 0, "--scale", 2)[1]


@pytest.mark.parametrize("name", ["scaling", "budgets", "due-dates", "order-tenure"])
def test_the_studies_of_earlier_releases_are_still_found_by_name(name):
    assert read_study(name).name == name not in BUILT_IN


@pytest.mark.slow
def test_table_5_is_computed_and_redrawn_without_a_search(cli, tmp_path, monkeypatch):
    status, output, _ = cli("experiments", "table5", "--quick", "--workers", 0, "--out", "out")
    assert status == 0
    assert output.index("2152.09") < output.index("2,128 runs") < output.index("Only with block moves alone")
    details = (tmp_path / "out/table5/details.md").read_text()
    assert details.count("holding rate, ") == 4 * 32
    assert "| calibrated holding rate, period-end | insert | " in details
    rows = list(csv.DictReader((tmp_path / "out/table5.csv").read_text().splitlines()))
    assert (rows[0]["start"], rows[0]["optimum"], rows[0]["optimum_gain_percent"]) == ("2031.42", "2152.09", "5.94")
    assert (rows[-1]["table"], rows[-1]["ts_vds_gain_percent"]) == ("as published", "6.72")
    drawn = {
        path: path.read_bytes()
        for path in (tmp_path / "out").rglob("*")
        if path.suffix in (".png", ".pdf", ".tex", ".md")
    }
    assert {"gantt.png", "gantt.pdf", "published.tex", "table5.md", "README.md"} <= {path.name for path in drawn}
    assert b"/Type3" not in drawn[tmp_path / "out/table5/gantt.pdf"]
    for path in drawn:
        path.unlink()
    monkeypatch.setattr(
        "spinplan.search.running.context.Context.__post_init__", lambda context: pytest.fail("a search was run")
    )
    assert cli("report", "out")[0] == 0
    assert {path: path.read_bytes() for path in drawn} == drawn


@pytest.mark.parametrize("report", ["table5", "tenure", "stopping"])
def test_the_papers_reports_take_any_searches(tmp_path, no_figures, report):
    searches = ["ts-vds", "greedy", f"{ROOT}/examples/annealing.py"]
    text = SMALL.replace('"ts"\ntenure = [1, 7]', json.dumps(searches)).replace(
        "max_iterations = 20", "max_evaluations = 9000"
    )
    (tally,) = run_studies([study_of(tmp_path, f'report = "{report}"{text}')], tmp_path / "out", workers=0)
    page = (tmp_path / "out/small/README.md").read_text()
    expected = {"table5": "| annealing best |", "tenure": "annealing: ", "stopping": "When should annealing stop?"}
    assert (tally.failures, expected[report] in page) == ([], True)


@pytest.mark.parametrize(
    ("searches", "question", "answer", "lead"),
    [
        (["greedy", "exact"], "Does exact lead greedy by", "Yes, by half as much or more.", "5.94"),
        (["exact", "greedy"], "Does greedy lead exact by", "No.", "-5.94"),
        (["ts-vds", "ts"], "Do chains lead by", "No.", "0.00"),
    ],
)
def test_table_5_names_the_two_searches_whose_lead_it_gives(tmp_path, no_figures, searches, question, answer, lead):
    text = 'report = "table5"\n[[instances]]\nplant = "polyamide-calibrated"\n'
    run_studies([study_of(tmp_path, f"{text}[[algorithms]]\nalgorithm = {searches}\n")], tmp_path / "out", workers=0)
    page = (tmp_path / "out/README.md").read_text()
    assert f"| {question} " in page
    assert f"| {answer} | a lead of {lead} points of gain, where the paper has 3 |" in page
    assert "computed anew. Profit" in page
    assert ("mean as published" in page) == ("ts" in searches)


def test_the_sentences_follow_the_data(tmp_path, no_figures):
    text = '[[instances]]\ngenerator = "uniform"\nproducts = 12\nseeds = 8\n[[algorithms]]\nalgorithm = "ts"\n'
    text += '[[algorithms]]\nalgorithm = "greedy"\n[[algorithms]]\nalgorithm = "ts"\nlabel = "=same_$"\n'
    run_studies([study_of(tmp_path, text)], tmp_path / "out", workers=0)
    report = (tmp_path / "out/small/README.md").read_text()
    assert "greedy: worse by" in report
    assert r"=same\_\$: the same within 0.1%" in report
    assert rows_of(tmp_path / "out/small/runs.csv")[2]["label"] == "'=same_$"


def test_a_readme_of_the_users_is_not_overwritten(cli, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert cli("experiments", "table5", "--out", ".")[0] == 2
    assert (tmp_path / "README.md").read_text() == "mine"


def test_seeds_are_averaged_first_and_no_order_counts_as_a_loss():
    def row(instance, cost):
        return Row(0, instance, instance, "", 8, 1, "", "x", "x", "{}", "", 0, 0, "", cost=cost)

    yardstick = Yardstick({"a": 100.0, "b": 100.0}, {"a"})
    rows = [row("a", 100.0), row("a", 100.0), row("a", 106.0), row("b", None)]
    runs = Runs(rows, None, yardstick)
    assert (runs.mean_gap, runs.optimum_rate) == ((2 + 100) / 2, pytest.approx(2 / 3))


def test_a_timed_run_changes_the_gap_of_no_counted_run():
    def row(settings, cost, late_h=0.0):
        return Row(0, "a", "a", "", 8, 1, "", "x", "x", settings, "", 0, 0, "", cost=cost, firm_late_h=late_h)

    rows = [
        row("{}", 1.0, late_h=2),
        row("{}", 10.0),
        row("{}", 8.0),
        row('{"time_limit":1}', 4),
        row('{"time_limit":1}', 5),
    ]
    yardstick = Yardstick.of(rows[:3]).with_timed_runs(rows)
    assert list(map(yardstick.gap, rows)) == [100, 25, 0, 0, 25]


@pytest.mark.parametrize(("separator", "decimal_mark"), [(";", ","), ("\t", "."), (",", ".")])
def test_rows_saved_again_by_a_spreadsheet_are_the_same_rows(tmp_path, separator, decimal_mark):
    original = ROOT / "results/searches"
    shutil.copy(original / "manifest.json", tmp_path)
    header, *rows = csv.reader((original / "runs.csv").read_text().splitlines())
    rows = [[cell.replace(".", decimal_mark) if cell[:1].isdigit() else cell for cell in row] for row in rows]
    with (tmp_path / "runs.csv").open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, delimiter=separator).writerows([[f" {name.title()} " for name in header], ["  "], *rows])
    assert load_study(tmp_path).rows == load_study(original).rows


@pytest.mark.parametrize("cell", ["n/a", "NaN"])
def test_a_spoilt_figure_in_saved_rows_is_named(tmp_path, cell):
    shutil.copytree(ROOT / "results/table5", tmp_path, dirs_exist_ok=True)
    path = tmp_path / "runs.csv"
    path.write_text(path.read_text().replace(",77144,", f",{cell},", 1))
    with pytest.raises(spinplan.InputError, match=f"runs.csv: line 2, column changeover_cost: '{cell}'"):
        load_study(tmp_path)


def test_one_long_trace_answers_for_shorter_rules(tmp_path):
    text = SMALL.replace("[6, 9]", "25").replace("= 20", "= 300").replace("[1, 7]", "7")
    run_study(study_of(tmp_path, text), tmp_path, Pool())
    traces = list(load_study(tmp_path).traces())
    assert len(traces) == 4
    for row, trace in traces:
        for most, stall in ((5, 5), (99, 16), (300, 2), (200, 60)):
            real = spinplan.solve(
                generate("uniform", 25, seed=int(row.instance[-1])),
                "ts",
                seed=row.seed,
                max_iterations=most,
                max_stall=stall,
            )
            assert replay(trace, (most, stall)) == (
                real.iterations,
                pytest.approx(real.evaluations, rel=0.02),
                pytest.approx(real.cost),
            )


def test_the_committed_results_open():
    studies = [load_study(ROOT / folder / name) for folder in ("results", "results-full") for name in BUILT_IN]
    assert all(len(study.rows) == study.manifest["runs"] for study in studies)
    packed = [*ROOT.glob("results-full/*/*.csv.gz"), *ROOT.glob("results-full/*/*.zip")]
    assert sum(path.stat().st_size for path in packed) < 10_000_000


def test_generated_order_books_have_the_shape_that_was_asked_for():
    loose, tight = (
        generate("orders", 90, 2, seed=1, lines=3, tightness=value, changeover_weight=0.5) for value in (0.1, 0.7)
    )
    assert (len(loose.orders), len(loose.lines), len(loose.stages)) == (90, 3, 2)
    assert loose == generate("orders", 90, 2, seed=1, lines=3, tightness=0.1, changeover_weight=0.5)
    assert tight.book.due_h.mean() == pytest.approx(loose.book.due_h.mean() / 3, rel=0.15)
    assert loose.changeover_time_h.mean() == pytest.approx(0.5 * loose.book.run_time_h.mean(), rel=0.2)
    assert np.ptp(generate("orders", 90, spread=0).book.due_h) == 0
    for arguments, shape in (
        (("uniform", 5, 1, "to-order"), {}),
        (("uniform",), {"lines": 2}),
        (("orders",), {"tightness": 2}),
    ):
        with pytest.raises(InputError):
            generate(*arguments, **shape)
