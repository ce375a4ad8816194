"""The manual's examples run, and imports point down."""

import ast
import graphlib
import importlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import openpyxl
import pytest
from plants import ROOT
from studies import rows_of, study_of

import spinplan

EXTENDING = "docs/extending.md"
LAYERS = ["plant", "kernels", "search", "experiments"]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def follow(page, cli, folder):
    """Write a page's tables and run its commands as they come, and give each one's errors.

    A block of text is part of the last command's output.
    """
    text = (ROOT / page).read_text(encoding="utf-8").replace("\\\n", "")
    for name, kind, block in re.findall(r"(?:^`([\w/]+\.csv)`.*?)?^```(\w+)\n(.*?)```", text, re.MULTILINE | re.DOTALL):
        if kind == "csv":
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(block)
        for line in block.splitlines() if kind == "sh" else ():
            status, output, errors = cli(*shlex.split(line)[1:])
            assert status == 0, errors
            yield errors
        if kind == "python":
            exec(block, {})
        assert kind != "text" or block in output, output


def test_the_way_from_template_to_gantt_chart(cli, tmp_path):
    commands = [shlex.split(line) for block in blocks("docs/your-plant.md", "sh") for line in block.splitlines()]
    assert len(commands) >= 5
    for command in commands:
        assert command[0] == "spinplan"
        assert cli(*command[1:])[0] == 0, command
    assert (tmp_path / "gantt.png").stat().st_size > 10_000


@pytest.mark.xdist_group("books")
def test_the_way_from_an_order_list_to_a_gantt_chart(cli, tmp_path):
    errors = list(follow("docs/orders.md", cli, tmp_path))
    assert (len(errors), "warning" in "".join(errors)) == (7, False)
    assert min((tmp_path / name).stat().st_size for name in ("orders.png", "shifts.png")) > 10_000


@pytest.mark.xdist_group("packs")
def test_the_way_from_a_workbook_to_the_crew_s_list(cli, tmp_path):
    assert "warning" not in "".join(follow("docs/packs.md", cli, tmp_path))
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["crew by day"].values)[:4]
    page = (ROOT / "docs/packs.md").read_text(encoding="utf-8")
    assert all(f"| {' | '.join(map(str, row[:8]))} |" in page for row in rows)


@pytest.mark.xdist_group("books")
def test_a_planners_week(cli, tmp_path):
    doubted = []
    for errors in follow("docs/week.md", cli, tmp_path):
        doubted.append("doubt" in errors)
        if "wrote tuesday.xlsx" in errors:  # the page then moves an order by hand
            book = openpyxl.load_workbook(tmp_path / "tuesday.xlsx")
            book["North"].append([cell.value for cell in book["South"][4]])
            book["South"].delete_rows(4)
            book.save(tmp_path / "by-hand.xlsx")
    assert doubted == [True, *[False] * 5]
    assert (tmp_path / "plan.html").exists()


@pytest.mark.xdist_group("books")
def test_the_readme_shows_what_its_command_prints(cli):
    status, output, _ = cli(*shlex.split(blocks("README.md", "sh")[1])[1:])
    assert (status, output.startswith(blocks("README.md", "text")[0])) == (0, True)


def test_the_readme_has_the_figures_of_the_report():
    research = (ROOT / "README.md").read_text(encoding="utf-8").partition("## The research")[2].partition("\n## ")[0]
    report = (ROOT / "results-full/README.md").read_text("utf-8")
    rows = [line for line in research.splitlines() if line.startswith("|")]
    assert len(rows) >= 10
    assert set(rows) <= set(report.splitlines())


@pytest.mark.xdist_group("packs")
def test_the_plants_and_rules_of_the_manual(tmp_path):
    for text, cost in zip(blocks("docs/plant-file.md", "json"), (7169.18, 91.76, 160, 460), strict=True):
        (tmp_path / "plant.json").write_text(text)
        assert spinplan.solve(tmp_path / "plant.json").cost == pytest.approx(cost, abs=0.01)
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/changeovers.csv").write_text(blocks("docs/tables.md", "csv")[0])
    (tmp_path / "rules/products.csv").write_text(
        "Product,Colour,Denier,Demand (t),Rate (t/h)\nA,Black,70,1,1\nB,White,70,1,1\nC,White,40,1,1\n"
    )
    minutes = 60 * spinplan.read(tmp_path / "rules", strict=True).changeover_time_h[0]
    assert minutes.round(6).tolist() == [[0, 120, 165], [30, 0, 45], [75, 45, 0]]


def test_the_study_of_the_manual_is_valid(tmp_path):
    assert len(study_of(tmp_path, blocks("docs/studies.md", "toml")[0]).entrants) == 2


@pytest.mark.xdist_group("books")  # it tunes on them too
@pytest.mark.slow
def test_adding_a_search(cli, tmp_path, no_figures):
    search, script, *_ = blocks(EXTENDING, "python")
    (tmp_path / "mine.py").write_text(search)
    (tmp_path / "mine.toml").write_text(blocks(EXTENDING, "toml")[0])
    for line in blocks(EXTENDING, "sh")[0].splitlines():
        status, output, _ = cli(*shlex.split(line)[1:], *["--workers", 0, "--trials", 3] * (" tune " in line))
        assert (status, "threshold" in output) == (0, True), line
    assert {row["algorithm"] for row in rows_of(tmp_path / "tuning/unseen/runs.csv")} == {"threshold"}
    with pytest.warns(UserWarning, match="shuffle has no traces"):
        exec(script, {"__name__": "__main__"})
    rows = rows_of(tmp_path / "my-results/mine/runs.csv")
    assert {row["label"] for row in rows} == {
        "ts",
        "threshold threshold=0.0001",
        "threshold threshold=0.001",
        "shuffle",
    }
    assert all(row["status"] == "feasible" for row in rows)


@pytest.mark.xdist_group("cycles")
@pytest.mark.slow
def test_from_an_idea_to_a_table(cli, tmp_path, no_pdfs):
    page = "docs/own-parts.md"
    (tmp_path / "busy.py").write_text(blocks(page, "python")[0])
    (tmp_path / "busy.toml").write_text(blocks(page, "toml")[0].replace("0.25", "0.02"))
    for line in "".join(blocks(page, "sh")).splitlines():
        status, _, errors = cli(*shlex.split(line)[1:], *["--workers", 0] * (" experiments " in line))
        assert status == 0, errors
    assert min((tmp_path / name).stat().st_size for name in ("run.png", "busy.png")) > 10_000
    assert "ts-busy weight=0.03" in (tmp_path / "busy-results/busy/README.md").read_text()


CHECK_THE_NEW_TERM = """
import spinplan, twins
from plants import random_plant
for shipping, stages, limits in [("period-end", 1, ()), ("continuous", 1, ()), ("continuous", 3, ["budget"])]:
    plant = random_plant(1, 6, stages, shipping, limits)
    best, result = twins.best_profit(plant), spinplan.solve(plant, "hybrid", max_iterations=50)
    assert abs(result.profit - best) < 1e-6 and result.energy_cost > 0 and result.bound >= best - 1e-6
    assert abs(result.trace["best_profit"][-1] - best) < 1e-6
    assert abs(plant.margin - twins.branched(plant).least_cost - best) < 1e-6
"""


CHECK_THE_NEW_FIELD = """
import dataclasses, spinplan
from books import random_book
for number, features in enumerate([["due", "firm"], ["due", "jit"], ["due", "shifts", "deadline", "reject"]]):
    book = random_book(number, 5, 2, 2, features)
    waiting = book.replace(orders=[dataclasses.replace(order, wait_h=7 * k) for k, order in enumerate(book.orders)])
    def sooner(order, hours):
        dates = {key: date - hours for key in ("due_h", "deadline_h") if (date := getattr(order, key)) is not None}
        return dataclasses.replace(order, **dates)
    best = spinplan.solve(book.replace(orders=[sooner(order, 7 * k) for k, order in enumerate(book.orders)]))
    assert best.profit != spinplan.solve(book).profit
    for algorithm in ("exact", "hybrid", "ts"):
        result = spinplan.solve(waiting, algorithm, max_iterations=30 if algorithm == "ts" else 12)
        assert abs(result.profit - best.profit) + abs(result.firm_late_h - best.firm_late_h) < 1e-6, (number, algorithm)
        assert result.bound >= best.profit - 1e-6
    for name in ("book.json", f"tables-{number}"):
        spinplan.write(waiting, name)
        assert spinplan.read(name) == waiting
"""
CHECK_THE_CARRIED_FIELD = """
import dataclasses, itertools, spinplan
from books import random_book
from spinplan.plant.profit import breakdown
from spinplan.search.exact import order_book
order_book.branch_and_bound = None  # it is not known to hold for the new field, so the proof must try every schedule
for number, features in enumerate([["due"], ["due", "jit"], ["due", "shifts", "release"]]):
    book = random_book(number, 5, 2, 2, features)
    cleaned = book.replace(lines=[dataclasses.replace(line, cleaning_h=9 + k) for k, line in enumerate(book.lines)])
    names = [order.name for order in book.orders]
    plans = [[list(turn[:k]), list(turn[k:])] for turn in itertools.permutations(names) for k in (0, 2, 3, 5)]
    best = max(plans, key=lambda plan: breakdown(cleaned, cleaned.order_of(plan)).profit)
    assert spinplan.evaluate(cleaned, plans[0]).profit != spinplan.evaluate(book, plans[0]).profit
    for algorithm in ("hybrid", "ts", "exact"):
        result = spinplan.solve(cleaned, algorithm, max_iterations=30 if algorithm == "ts" else 12)
        assert result.profit >= spinplan.evaluate(cleaned, best).profit - 1e-6, (number, algorithm)
    assert result.stopped_by == "proof", result.stopped_by
"""
BUILT_IN_MOVE = """
from spinplan.kernels.compiling.decorators import helper
from spinplan.search.tabu.neighbourhoods.insert import weigh_places


@helper
def scan(problem, tour, memory, tracker, position):
    if position + 1 < problem.size and not memory.moved[tour.order[position + 1]]:
        weigh_places(problem, tour, memory, tracker, position, 2)
"""


@pytest.fixture
def clone(tmp_path):
    """Applies one of the manual's diffs to a copy of the package. Gives a call that runs Python there, uncompiled."""

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(ROOT / "tests/support"), "NUMBA_DISABLE_JIT": "1"}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def edited(diff):
        for folder in ("spinplan", *LAYERS):
            shutil.copytree(ROOT / folder, tmp_path / "spinplan" / folder.replace("spinplan", ""))
        for edit in diff.split("--- ")[1:]:
            name, hunks = edit.split("\n", 1)
            text = (path := tmp_path / "spinplan" / name).read_text()
            for hunk in hunks.split("@@\n"):
                old, new = (
                    "".join(f"\n{line[1:]}" for line in hunk.splitlines() if line[0] != sign) + "\n" for sign in "+-"
                )
                assert text.count(old) == 1
                text = text.replace(old, new)
            path.write_text(text)
        return run

    return edited


@pytest.mark.slow
def test_adding_a_cost_term_and_a_built_in_move(clone, tmp_path):
    run = clone(blocks(EXTENDING, "diff")[0])
    (tmp_path / "spinplan/search/tabu/neighbourhoods/pair.py").write_text(BUILT_IN_MOVE)
    command = "-m", "spinplan", "solve", "polyamide", "--algorithm", "ts-vds", "--set", "neighbourhoods=pair"
    assert "Energy" in run(*command)
    alone = json.loads(run(*command, "--json"))
    assert alone["profit"] + alone["energy_cost"] > 38_081_293  # the greedy order's
    run("-c", CHECK_THE_NEW_TERM)


@pytest.mark.slow
def test_adding_a_field_of_an_order(clone):
    diff = blocks(EXTENDING, "diff")[1]
    assert diff.count("--- ") <= 6
    run = clone(diff)
    run("-c", CHECK_THE_NEW_FIELD)
    assert "Wait (h)" in run("-m", "spinplan", "check", "book.json")


@pytest.mark.slow
def test_adding_a_field_that_a_line_carries_along(clone):
    diff = blocks(EXTENDING, "diff")[2]
    assert diff.count("--- kernels/") == 3
    clone(diff)("-c", CHECK_THE_CARRIED_FIELD)


@pytest.mark.xdist_group("books")
@pytest.mark.slow
def test_searching_with_the_operators(cli, tmp_path):
    (tmp_path / "campaigns.py").write_text(blocks(EXTENDING, "python")[3])
    making, *solving = (shlex.split(line)[1:] for line in blocks(EXTENDING, "sh")[2].splitlines())
    assert cli(*making)[0] == 0
    start = spinplan.solve("factory.json", "greedy")
    for command in solving[0], [*solving[1], "--neighbourhoods", "campaign"]:
        assert json.loads(cli(*command, "--json")[1])["profit"] > start.profit + 0.1 * start.cost


@pytest.mark.slow
def test_adding_moves(cli, tmp_path):
    (tmp_path / "moves.py").write_text(blocks(EXTENDING, "python")[2])
    command = shlex.split(blocks(EXTENDING, "sh")[1])[1:]
    assert cli(*command)[0] == 0
    for moves in ("pair", "flip"):
        answer = json.loads(cli(*command[:-1], f"neighbourhoods={moves}", "--start", "random", "--json")[1])
        start = spinplan.solve("polyamide", "ts", start="random", max_iterations=0)
        assert (answer["algorithm"], answer["profit"] > start.profit) == ("ts-mine", True)
    paper = spinplan.solve("polyamide", "ts-vds", start="random")
    same = spinplan.solve("polyamide", "moves.py", start="random", neighbourhoods=["insert", "swap", "block"])
    assert (same.sequence, same.evaluations) == (paper.sequence, paper.evaluations)
    assert "pair,flip" in cli("searches", "moves.py")[1]
    assert (
        "unknown neighbourhood 'pair'" in cli("solve", "polyamide", "--algorithm", "ts", "--neighbourhoods", "pair")[2]
    )


def test_the_example_search_uses_public_names_only():
    imports = re.findall(
        r"^from (spinplan\S*) import (\([^)]*\)|.*)", (ROOT / "examples/annealing.py").read_text(), re.M
    )
    assert {module for module, _ in imports} == {"spinplan.kernels", "spinplan.search"}
    for module, names in imports:
        assert set(re.findall(r"\w+", names)) <= set(importlib.import_module(module).__all__)


def test_links_in_the_manual_and_the_report_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("results*/**/*.md")]:
        for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M) if heading else []
            assert not heading or heading in [
                re.sub(r"[^\w\- ]", "", title).lower().replace(" ", "-") for title in titles
            ], (page, heading)


def test_the_python_examples(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for script in blocks("README.md", "python") + blocks("docs/reference.md", "python"):
        exec(script, {})
    assert "38269481.6" in capsys.readouterr().out


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    text = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / layer).rglob("*.py"))
    imported = set(re.findall(r"^\s*(?:from|import) spinplan\.?(\w*)", text, re.MULTILINE))
    assert imported <= set(LAYERS[: LAYERS.index(layer) + 1])
    assert layer != "plant" or "numba" not in text


def test_no_imports_run_in_a_circle():
    """Not even those for types, or within a function."""
    paths = {}
    for path in (path for folder in ("spinplan", *LAYERS) for path in (ROOT / folder).rglob("*.py")):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        paths[name if name.startswith("spinplan") else f"spinplan.{name}"] = path
    imports = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                module = f"{node.module}.{alias.name}"
                imports[name].add(module if module in paths else node.module)
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > len(paths)
