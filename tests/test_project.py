"""The manual's examples run, and imports point down."""

import re
import shlex

import pytest
from plants import ROOT
from studies import rows_of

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


def test_the_example_of_a_search_of_ones_own(tmp_path, monkeypatch):
    (study,), (script,) = blocks("docs/studies.md", "toml")[:1], blocks("docs/studies.md", "python")
    (tmp_path / "mine.toml").write_text(study)
    monkeypatch.chdir(tmp_path)
    exec(script.replace('"my-results"', '"my-results", workers=0'), {"__name__": "__main__"})
    rows = [row for row in rows_of(tmp_path / "my-results/mine/runs.csv") if row["algorithm"] == "descent"]
    assert rows
    assert all(row["status"] == "feasible" and int(row["evaluations"]) > 0 for row in rows)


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
