"""Resuming, failures, workers and Dask."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from studies import SMALL, rows_of, study_of

import spinplan
from spinplan.experiments import study as study_module
from spinplan.experiments.fingerprints import function_digest
from spinplan.experiments.pools import Pool, open_pool
from spinplan.experiments.runner import run_study

LONG = SMALL.replace("seeds = 2", "seeds = 25", 1)


@pytest.fixture(scope="module")
def local_rows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    run_study(study_of(folder, LONG), folder, Pool())
    return rows_of(folder / "runs.csv")


def test_rows_are_what_solve_gives(local_rows):
    from spinplan.experiments import generate

    row = local_rows[-1]
    result = spinplan.solve(generate("uniform", 9, seed=1), "ts", seed=24, **json.loads(row["settings"]))
    assert len(local_rows) == 4 * 2 * 25
    assert (row["instance"], row["label"]) == ("uniform-n9-m1-period-end-s1", "ts tenure=7")
    assert (float(row["profit"]), int(row["evaluations"])) == (round(result.profit, 4), result.evaluations)


def test_only_runs_with_the_same_settings_data_and_code_are_reused(tmp_path, monkeypatch):
    text = SMALL.replace("[[algorithms]]", '[[instances]]\nplant = "p.json"\n[[algorithms]]')

    def reused(text):
        return run_study(study_of(tmp_path, text), tmp_path / "out", Pool()).reused

    spinplan.write(spinplan.read("polyamide"), tmp_path / "p.json")
    assert [reused(text), reused(text)] == [0, 20]
    assert reused(text := text.replace("[1, 7]", "[2, 7]")) == 10
    spinplan.write(spinplan.read("polyamide", max_cycle_h=4000), tmp_path / "p.json")
    assert reused(text) == 16
    monkeypatch.setattr(study_module, "code_digest", lambda: "edited")
    assert reused(text) == 0
    manifest = json.loads((tmp_path / "out/manifest.json").read_text())
    assert {"format", "versions", "commit", "cpu"} <= set(manifest)


def test_an_own_search_is_known_by_what_it_closes_over():
    def search_with(setting):
        return lambda plant, seed: setting

    assert function_digest(search_with(1)) == function_digest(search_with(1)) != function_digest(search_with(2))
    nameless = eval("lambda plant, seed: 1")
    assert function_digest(nameless) != function_digest(nameless)


@pytest.mark.skipif(os.name != "posix", reason="uses SIGKILL")
def test_a_killed_study_resumes_on_two_workers_with_the_same_rows(tmp_path, local_rows):
    study = study_of(tmp_path, LONG)
    script = f"""
import os, pathlib
from spinplan.experiments import read_study
from spinplan.experiments.pools import Pool
from spinplan.experiments.runner import run_study
die = lambda study, done, total: done == 70 and os.kill(os.getpid(), {signal.SIGKILL:d})
run_study(read_study("small.toml"), pathlib.Path("out"), Pool(), die)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -signal.SIGKILL
    journal = tmp_path / "out/journal.jsonl"
    journal.write_bytes(journal.read_bytes()[:-30])  # as if it died in the middle of a line
    with open_pool(2) as pool:
        assert run_study(study, tmp_path / "out", pool).reused == 69
    assert rows_of(tmp_path / "out/runs.csv") == local_rows


def test_failed_runs_are_recorded_and_tried_again(tmp_path):
    def faulty(plant, seed, **_):
        if len(plant.products) == 9 and plant.name.endswith("s1"):
            return os._exit(1) if seed else 1 / 0
        return [0] * 6 if seed and plant.name.endswith("s1") else range(len(plant.products))

    study = study_of(tmp_path).with_search("faulty", faulty)
    with open_pool(1) as pool:
        tally = run_study(study, tmp_path / "out", pool)
    errors = [row["error"] for row in rows_of(tmp_path / "out/runs.csv") if row["status"] == "failed"]
    assert errors == [
        "InputError: sequence: product 'P1' is named twice",
        "ZeroDivisionError: division by zero",
        "the worker process died",
    ]
    assert (tally.runs, len(tally.failures)) == (24, 3)


def test_a_failed_run_is_reported_and_fails_the_command(cli, tmp_path):
    spinplan.write(spinplan.read("polyamide", first_product="B"), tmp_path / "p.json")
    study_of(
        tmp_path,
        '[[instances]]\nplant = "p.json"\n[[algorithms]]\nalgorithm = "ts"\nstart = ["A","B","C","D","E","F","G","H"]',
    )
    for _ in range(2):
        status, output, errors = cli("experiments", "small.toml", "--workers", 0)
        assert (status, "1 runs, 0 reused, 1 failed" in output, "first_product" in errors) == (1, True, True)
    assert "1 failed run" in (tmp_path / "results/README.md").read_text()


def test_dask_gives_the_local_rows_though_a_worker_is_killed(tmp_path, local_rows):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments):
            process = stack.enter_context(
                subprocess.Popen([*dask, *arguments, *common], cwd=tmp_path, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", str(port))
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        with open_pool(scheduler=address) as pool:
            pool._client.wait_for_workers(2, timeout=60)
            tally = run_study(
                study_of(tmp_path, LONG), tmp_path, pool, lambda _, done, __: done == 100 and workers[0].kill()
            )
        assert workers[0].wait() != 0
    assert tally.failures == []
    assert rows_of(tmp_path / "runs.csv") == local_rows
