"""The manual's examples run, and imports point down."""

import importlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from plants import ROOT
from studies import rows_of, study_of

import spinplan
from spinplan.experiments.studies.study import Entrant

EXTENDING = "docs/extending.md"
SHORT_REFERENCE = Entrant("its-vds", {"algorithm": "its-vds", "max_evaluations": 50_000}, reference=True)
LAYERS = ["plant", "kernels", "search", "experiments"]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_way_from_template_to_gantt_chart(cli, tmp_path):
    commands = [shlex.split(line) for block in blocks("docs/your-plant.md", "sh") for line in block.splitlines()]
    assert len(commands) >= 5
    for command in commands:
        assert command[0] == "spinplan"
        assert cli(*command[1:])[0] == 0, command
    assert (tmp_path / "gantt.png").stat().st_size > 10_000


@pytest.mark.xdist_group("books")
def test_the_way_from_an_order_list_to_a_gantt_chart(cli, tmp_path):
    page = "docs/orders.md"
    (tmp_path / "plan").mkdir()
    names = re.findall(r"^`(plan/\w+.csv)`", (ROOT / page).read_text(encoding="utf-8"), re.MULTILINE)
    for name, table in zip(names, blocks(page, "csv"), strict=True):
        (tmp_path / name).write_text(table)
    outcomes = [cli(*shlex.split(line)[1:]) for block in blocks(page, "sh") for line in block.splitlines()]
    assert [(status, "warning" in errors) for status, _, errors in outcomes] == [(0, False)] * 5
    assert blocks(page, "text")[0] in outcomes[1][1]
    assert (tmp_path / "orders.png").stat().st_size > 10_000


@pytest.mark.xdist_group("books")
def test_the_readme_shows_what_its_command_prints(cli):
    status, output, _ = cli(*shlex.split(blocks("README.md", "sh")[0].splitlines()[-1])[1:])
    assert (status, output.startswith(blocks("README.md", "text")[0])) == (0, True)


def test_the_readme_has_the_figures_of_the_report():
    research = (ROOT / "README.md").read_text(encoding="utf-8").partition("## The research")[2].partition("\n## ")[0]
    quoted, reported = (
        set(re.findall(r"\d+\.\d+", text)) for text in (research, (ROOT / "results/README.md").read_text("utf-8"))
    )
    assert len(quoted) > 15
    assert quoted <= reported


def test_the_plants_and_rules_of_the_manual(tmp_path):
    for text, cost in zip(blocks("docs/plant-file.md", "json"), (7169.18, 91.76), strict=True):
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
def test_adding_a_search(cli, tmp_path, monkeypatch, no_figures):
    monkeypatch.setattr("spinplan.experiments.tuning.procedure._REFERENCE", SHORT_REFERENCE)
    search, script, _ = blocks(EXTENDING, "python")
    (tmp_path / "mine.py").write_text(search)
    (tmp_path / "mine.toml").write_text(blocks(EXTENDING, "toml")[0])
    for line in blocks(EXTENDING, "sh")[0].splitlines():
        status, output, _ = cli(*shlex.split(line)[1:], *["--workers", 0] * (" tune " in line))
        assert (status, "threshold" in output) == (0, True), line
    assert {row["algorithm"] for row in rows_of(tmp_path / "tuning/unseen/runs.csv")} == {"threshold", "its-vds"}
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


CHECK_THE_NEW_TERM = """
import spinplan, twins
from plants import random_plant
for shipping, stages, limits in [("period-end", 1, ()), ("continuous", 1, ()), ("continuous", 3, ["budget"])]:
    plant = random_plant(1, 6, stages, shipping, limits)
    best, result = twins.best_profit(plant), spinplan.solve(plant, "its-vds", max_iterations=50)
    assert abs(result.profit - best) < 1e-6 and result.energy_cost > 0 and result.bound >= best - 1e-6
    assert abs(result.trace["best_profit"][-1] - best) < 1e-6
    assert abs(plant.margin - twins.branched(plant).least_cost - best) < 1e-6
"""


def test_adding_a_move_and_a_cost_term(tmp_path):
    def run(*arguments, **environment):
        environment |= {"PYTHONPATH": str(ROOT / "tests/support"), "NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_OPT": "0"}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    package = tmp_path / "spinplan"
    for folder in ("spinplan", *LAYERS):
        shutil.copytree(ROOT / folder, package / folder.replace("spinplan", ""))
    (package / "search/tabu/neighbourhoods/pair.py").write_text(blocks(EXTENDING, "python")[2])
    for edit in blocks(EXTENDING, "diff")[0].split("--- ")[1:]:
        name, old, new = edit.splitlines()
        text = (package / name).read_text()
        assert text.count(f"\n{old[1:]}\n") == 1
        (package / name).write_text(text.replace(f"\n{old[1:]}\n", f"\n{old[1:]}\n{new[1:]}\n"))
    command = shlex.split(blocks(EXTENDING, "sh")[1])
    assert "Energy" in run("-m", *command)
    alone = json.loads(run("-m", *command[:-1], "neighbourhoods=pair", "--json", NUMBA_DISABLE_JIT="1"))
    assert alone["profit"] + alone["energy_cost"] > 38_081_293  # the greedy order's
    run("-c", CHECK_THE_NEW_TERM, NUMBA_DISABLE_JIT="1")


def test_the_example_search_uses_public_names_only():
    imports = re.findall(
        r"^from (spinplan\S*) import (\([^)]*\)|.*)", (ROOT / "examples/annealing.py").read_text(), re.M
    )
    assert {module for module, _ in imports} == {"spinplan.kernels", "spinplan.search"}
    for module, names in imports:
        assert set(re.findall(r"\w+", names)) <= set(importlib.import_module(module).__all__)


def test_links_in_the_manual_and_the_report_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("results/**/*.md")]:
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
