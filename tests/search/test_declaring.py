"""A search is declared once, and may live in a user's file."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from plants import ROOT, random_plant

import spinplan
import spinplan.experiments
from spinplan import InputError
from spinplan.search import Choice, Flag, Number, Stop, Whole, declare, drive, end_iteration, may_go_on, offer
from spinplan.search.choosing.registry import find_search

ANNEALING = f"{ROOT}/examples/annealing.py:annealing"
# It counts `step()` evaluations an iteration, so its result shows which code has run.
COUNTING = """
import numba
from pathlib import Path
from helper import step
from spinplan.kernels import kernel
from spinplan.search import Stop, count_evaluations, declare, drive, end_iteration, may_go_on

FACTOR = int(Path(__file__).with_name("factor.txt").read_text())

@kernel
def loop(problem, tour, tracker):
    while may_go_on(tracker):
        count_evaluations(tracker, FACTOR * step() + 0)
        end_iteration(tracker, tour.sums.cost)

@declare("counting", stop=Stop(max_iterations=1))
def counting(context):
    drive(context, loop)
"""
HELPER = "import numba\n@numba.njit(cache=True)\ndef step():\n    return {}\n"


def counting_files(folder):
    (folder / "mine.py").write_text(COUNTING)
    (folder / "helper.py").write_text(HELPER.format(1))
    (folder / "factor.txt").write_text("1")


def edit(path, old, new):
    """Unseen by whatever trusts a file's date and size."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


EDITS = [("helper.py", "return 1", "return 2", 2), ("factor.txt", "1", "3", 6), ("mine.py", "+ 0", "+ 1", 7)]


@pytest.mark.slow
def test_compiled_code_is_kept_but_never_stale(tmp_path):
    def run():
        line = [sys.executable, "-m", "spinplan", "solve", "polyamide", "--algorithm", "mine.py", "--json"]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=True)
        return json.loads(done.stdout)["evaluations"], "compiling" in done.stderr

    counting_files(tmp_path)
    (tmp_path / "mine.py").write_text(f"{COUNTING}# {tmp_path} {os.getpid()}")  # new to the cache
    assert [run(), run()] == [(1, True), (1, False)]
    for name, old, new, expected in EDITS[:2]:
        edit(tmp_path / name, old, new)
        assert run() == (expected, True)


def test_an_edit_is_seen_within_one_process(tmp_path):
    counting_files(tmp_path)
    assert spinplan.solve("polyamide", f"{tmp_path}/mine.py:counting").evaluations == 1
    for name, old, new, expected in EDITS:
        edit(tmp_path / name, old, new)
        assert spinplan.solve("polyamide", f"{tmp_path}/mine.py:counting").evaluations == expected


def test_saved_runs_are_reused_only_while_the_search_is_unchanged(cli, tmp_path, no_figures):
    (folder := tmp_path / "study").mkdir()
    counting_files(folder)
    (folder / "s.toml").write_text(
        '[[instances]]\nplant = "polyamide"\n[[algorithms]]\nalgorithm = ["greedy", "mine.py:counting"]'
    )

    def tally():
        return cli("experiments", "study/s.toml", "--workers", 0)[1].splitlines()[0]

    assert [tally(), tally()] == ["s: 2 runs, 0 reused, 0 failed", "s: 2 runs, 2 reused, 0 failed"]
    edit(folder / "helper.py", "return 1", "return 2")
    assert tally() == "s: 2 runs, 1 reused, 0 failed"


def test_the_example_finds_the_optimum_and_takes_its_parameters(cli):
    status, output, _ = cli("solve", "polyamide", "--algorithm", ANNEALING, "--set", "temperature=0.1", "--json")
    answer = json.loads(output)
    assert (status, answer["algorithm"], answer["iterations"]) == (0, "annealing", 1000)
    assert answer["profit"] == pytest.approx(38_269_481.60, abs=0.01)
    cold, hot = (spinplan.solve(random_plant(0, 20), ANNEALING, temperature=t, max_iterations=50) for t in (0, 9))
    assert (np.diff(cold.trace["profit"]) > -1e-6).all()
    assert (np.diff(hot.trace["profit"]) < -1).any()
    assert "--set cooling=0.995" in cli("searches", ANNEALING)[1]


def test_a_settings_file_finds_a_search_from_its_own_folder(cli, tmp_path):
    (tmp_path / "sub").mkdir()
    shutil.copy(ROOT / "examples/annealing.py", tmp_path / "sub/a.py")
    (tmp_path / "sub/s.toml").write_text('algorithm = "a.py:annealing"\ncooling = 0.9\nmax_iterations = 7')
    assert json.loads(cli("solve", "polyamide", "--config", "sub/s.toml", "--json")[1])["iterations"] == 7
    status, _, errors = cli("solve", "polyamide", "--config", "sub/s.toml", "--algorithm", "ts")
    assert (status, "sub/s.toml: unknown setting 'cooling'" in errors) == (2, True)


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("temprature=1", "did you mean 'temperature'"),
        ("temperature=hot", "temperature: must be a number from 0, not 'hot'"),
        ("temperature=nan", "temperature: must be a number"),
        ("cooling=1", "cooling: must be a number from 0.5 up to 0.99999"),
        ("longest_block=2.5", "longest_block: must be a whole number"),
        ("temperature", "must be NAME=VALUE"),
        ("seed=1", "an option of its own: --seed"),
    ],
)
def test_a_bad_parameter_is_named(cli, assignment, words):
    status, output, errors = cli("solve", "polyamide", "--algorithm", ANNEALING, "--set", assignment)
    assert (status, output) == (2, "")
    assert words in errors


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        (None, "x", "mine.py: cannot be read"),
        ("def broken(:", "x", "mine.py: line 1: invalid syntax"),
        ("\nimport nowhere", "x", "line 2 of mine.py: ModuleNotFoundError"),
        ("x = 1", "x", "declares no search"),
        ("@declare('mine', stop=None)\ndef f(context): pass", "mien", "did you mean 'mine'"),
        ("@declare('ts', stop=None)\ndef f(context): pass", "ts", "is the name of a built-in search"),
        ("@declare('x', stop=Stop())\ndef f(context): pass", "x", "stop: must be a Stop with a limit"),
        ("@declare('x', stop=None, a=Flag(True))\ndef f(context): pass", "x", "must take (context, a)"),
        ("@declare('x', stop=None, a=3)\ndef f(context, a): pass", "x", "a: must be a Number"),
        ("@declare('x', stop=None, seed=Flag(True))\ndef f(context, seed): pass", "x", "cannot be named 'seed'"),
        ("Whole(1, tune=(2, 3))", "x", "must hold the default"),
        ("@declare('x', stop=None)\ndef f(context): 1 / 0", "x", "failed: line 3 of mine.py: ZeroDivisionError"),
        ("@declare('x', stop=None)\ndef f(context): context.offer([1, 1])", "x", "each of the product numbers"),
    ],
)
def test_a_fault_in_the_file_gets_one_message(cli, tmp_path, text, name, words):
    if text is not None:
        (tmp_path / "mine.py").write_text("from spinplan.search import *\n" * text.startswith(("@", "W")) + text)
    status, output, errors = cli("solve", "polyamide", "--algorithm", f"mine.py:{name}")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert words in errors


def test_a_parameter_that_the_search_does_not_take_is_reported(cli, tmp_path):
    with pytest.warns(UserWarning, match="hybrid takes no tenure"):
        assert spinplan.solve("polyamide", "hybrid", tenure=3).feasible
    with pytest.raises(InputError, match="unknown setting 'humidity'"):
        spinplan.solve("polyamide", "ts", humidity=3)
    assert "ts takes no chain_depth" in cli("solve", "polyamide", "--algorithm", "ts", "--chain-depth", 3)[2]
    (tmp_path / "s.toml").write_text(
        '[[instances]]\nplant = "polyamide"\n[[algorithms]]\nalgorithm = "greedy"\ntenure = 3'
    )
    with pytest.warns(UserWarning, match="study 's': greedy takes no tenure"):
        spinplan.experiments.run_studies([spinplan.experiments.read_study("s.toml")], "out", workers=0)
    assert "greedy takes no tenure" in (tmp_path / "out/README.md").read_text()


def test_a_loop_in_plain_python_gets_typed_values_and_its_own_state():
    seen = []

    def loop(problem, tour, tracker, calls):
        while may_go_on(tracker) and calls[0] < 5:
            calls[0] += 1
            offer(tracker, tour.order[::-1], -1.0)  # a false cost
            end_iteration(tracker, tour.sums.cost)

    @declare("plain", stop=Stop(max_iterations=99), a=Number(1), b=Whole(2), c=Flag(False), d=Choice("x", ["x", "y"]))
    def plain(context, **values):
        seen.append(repr(values))
        drive(context, loop, np.zeros(1))

    result = spinplan.solve("polyamide", plain, threads=2, b=4, d="y")
    assert seen == ["{'a': 1.0, 'b': 4, 'c': False, 'd': 'y'}"]
    assert (result.iterations, result.stopped_by, result.status) == (5, "finishing", "feasible")
    assert result.profit == spinplan.solve("polyamide", "greedy").profit


def test_a_search_keeps_its_own_time_limit():
    @declare("idle", stop=Stop(time_limit=0.05))
    def idle(context):
        drive(
            context,
            lambda problem, tour, tracker: [
                end_iteration(tracker, 0.0) for _ in iter(lambda: may_go_on(tracker), False)
            ],
        )

    assert spinplan.solve("polyamide", idle).stopped_by == "time limit"
    assert find_search(idle) is idle
