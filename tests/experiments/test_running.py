"""Resuming, failures, workers and Dask."""

import errno
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from plants import ROOT
from studies import SMALL, rows_of, study_of

import spinplan
from spinplan.experiments import run_studies
from spinplan.experiments.running import fingerprints
from spinplan.experiments.running.fingerprints import function_digest
from spinplan.experiments.running.pools import Pool, open_pool
from spinplan.experiments.running.results_folder import locked
from spinplan.experiments.running.runner import run_study
from spinplan.experiments.running.saved_study import load_study
from spinplan.experiments.studies import study as study_module
from spinplan.search import declare

LONG = SMALL.replace("seeds = 2", "seeds = 25", 1)


@pytest.fixture(scope="module")
def local_rows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    run_study(study_of(folder, LONG), folder, Pool())
    return rows_of(folder / "runs.csv")


def test_rows_are_what_solve_gives(local_rows):
    from spinplan.experiments.studies.generators import generate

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
    assert {"numba", "scipy", "highspy"} <= set(manifest["versions"])


def test_a_run_is_not_charged_for_time_in_which_it_has_no_core(tmp_path):
    @declare("sleeper", stop=None)
    def sleeper(context):
        time.sleep(0.3)

    study = study_of(tmp_path, '[[instances]]\nplant = "polyamide"\n[[algorithms]]\nalgorithm = "greedy"')
    run_study(study.with_search("sleeper", sleeper), tmp_path, Pool())
    assert load_study(tmp_path).rows[1].seconds < spinplan.solve("polyamide", sleeper).seconds / 2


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
from spinplan.experiments.running.pools import Pool
from spinplan.experiments.running.runner import run_study
die = lambda study, done, total: done == 70 and os.kill(os.getpid(), {signal.SIGKILL:d})
run_study(read_study("small.toml"), pathlib.Path("out"), Pool(), die)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -signal.SIGKILL
    journal = tmp_path / "out/journal.jsonl"
    journal.write_bytes(journal.read_bytes()[:-30])  # as if it died in the middle of a line
    with open_pool(2) as pool:
        assert run_study(study, tmp_path / "out", pool).reused == 69
    assert rows_of(tmp_path / "out/runs.csv") == local_rows


@pytest.mark.filterwarnings("ignore:.*has no traces")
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
    (tmp_path / "broken.py").write_text(
        "from spinplan.search import declare\nsearch = declare('broken', stop=None)(lambda context: 1 / 0)"
    )
    study_of(tmp_path, '[[instances]]\nplant = "polyamide"\n[[algorithms]]\nalgorithm = "broken.py"')
    for _ in range(2):
        status, output, errors = cli("experiments", "small.toml", "--workers", 0)
        assert (status, "1 runs, 0 reused, 1 failed" in output, "division by zero" in errors) == (1, True, True)
    assert "1 failed run" in (tmp_path / "results/README.md").read_text()


@pytest.mark.slow
def test_dask_gives_the_local_rows_though_a_worker_is_killed(tmp_path, local_rows, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "3s")  # or it may wait 30 s for the dead worker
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
            # The workers never see the user's folder.
            shutil.copytree(ROOT / "examples", tmp_path / "gone")
            own = study_of(tmp_path, SMALL.replace('"ts"\ntenure = [1, 7]', '"gone/annealing.py:annealing"'))
            shutil.rmtree(tmp_path / "gone")
            assert run_study(own, tmp_path / "remote", pool).failures == []
        assert workers[0].wait() != 0
    run_study(own, tmp_path / "here", Pool())
    assert rows_of(tmp_path / "remote/runs.csv") == rows_of(tmp_path / "here/runs.csv")
    assert tally.failures == []
    assert rows_of(tmp_path / "runs.csv") == local_rows


def test_a_trial_run_is_marked_and_destroys_nothing(cli, tmp_path, no_figures):
    def files(folder):
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and "trial" not in path.parts}

    study_of(tmp_path, SMALL.replace("seeds = 2", "seeds = 3", 1).replace("true", "false"))
    command, out = ["experiments", "small.toml", "--workers", 0, "--out", "out"], tmp_path / "out"
    for _ in range(2):  # a trial may replace a trial
        assert cli(*command, "--quick")[0] == 0
    assert all(
        "Trial run" in (out / name).read_text() for name in ("README.md", "small/README.md", "small/overall.tex")
    )
    assert json.loads((out / "small/manifest.json").read_text())["trial"]
    assert "24 runs, 16 reused" in cli(*command)[1]
    full = files(out)
    assert not any(b"Trial run" in content or b"trial run" in content for content in full.values())
    status, _, errors = cli(*command, "--quick")
    assert (status, "out/trial" in errors, files(out)) == (0, True, full)
    assert len(rows_of(out / "trial/small/runs.csv")) == 16


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize(("sent", "status"), [(signal.SIGTERM, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_a_folder_is_locked_until_its_command_ends_in_any_way(cli, tmp_path, sent, status, no_figures):
    study_of(
        tmp_path, SMALL.replace("seeds = 2", "seeds = 1000", 1).replace("max_iterations = 20", "time_limit = 0.05")
    )
    line, journal = ["experiments", "small.toml", "--workers", "1"], tmp_path / "results/small/journal.jsonl"
    with subprocess.Popen(
        [sys.executable, "-m", "spinplan", *line], stderr=subprocess.PIPE, start_new_session=True
    ) as first:
        try:
            while not (journal.exists() and journal.stat().st_size) and first.poll() is None:
                time.sleep(0.05)
            second = cli(*line)
        finally:
            os.killpg(first.pid, sent)  # as a scheduler does: the workers get it too
        errors = first.stderr.read()
    assert (second[0], "another spinplan command is writing here" in second[2]) == (2, True)
    assert (first.returncode, b"the same command resumes" in errors) == (status, sent == signal.SIGTERM)
    assert "error" not in journal.read_text()
    study_of(tmp_path, SMALL.replace("seeds = 2", "seeds = 1").replace("max_iterations = 20", "time_limit = 0.05"))
    assert "0 reused" not in cli(*line[:2], "--workers", 0)[1].replace("0 failed", "")


def test_an_overshot_budget_is_flagged(tmp_path, no_figures):
    def greedy_for_work(plant, seed, max_evaluations, factor):
        return range(len(plant.products)), factor * max_evaluations

    study = study_of(tmp_path, SMALL.replace("max_iterations = 20\ntraces = true", "max_evaluations = 5000"))
    run_studies([study.with_search("mine", greedy_for_work, factor=[1, 3])], tmp_path / "out", workers=0)
    for page in ("README.md", "small/README.md"):
        text = (tmp_path / "out" / page).read_text()
        assert "mine factor=3 overshot its budget of 5,000 evaluations in 8 of 8 runs" in text
        assert text.count("overshot") == 1


def test_a_git_install_records_its_commit(tmp_path, monkeypatch):
    (info := tmp_path / "spinplan-0.1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: spinplan\nVersion: 0.1.0\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(fingerprints, "_ROOT", tmp_path)
    assert fingerprints.commit() is None
    (info / "direct_url.json").write_text('{"url": "file:///x", "vcs_info": {"vcs": "git", "commit_id": "abc123"}}')
    assert fingerprints.commit() == "abc123"


@pytest.mark.skipif(os.name != "posix", reason="tests the modes and locks of POSIX")
class TestTheLockFile:
    def test_is_open_to_colleagues_and_does_not_stay(self, tmp_path):
        with locked(tmp_path):
            (lock,) = tmp_path.iterdir()
            assert lock.stat().st_mode & 0o666 == 0o666
        assert not list(tmp_path.iterdir())

    @pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
    def test_is_done_without_where_there_are_no_locks(self, tmp_path, monkeypatch, code):
        def refuse(*arguments):
            raise OSError(code, os.strerror(code))

        monkeypatch.setattr("fcntl.flock", refuse)
        with pytest.warns(UserWarning, match="cannot be locked"), locked(tmp_path):
            (tmp_path / "result").touch()
        assert [path.name for path in tmp_path.iterdir()] == ["result"]
