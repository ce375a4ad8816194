"""`spinplan compile`."""

import subprocess
import sys

import pytest

import spinplan
from spinplan.experiments import generate


@pytest.mark.xdist_group("books")
@pytest.mark.slow
def test_after_compiling_a_new_process_compiles_nothing(cli, few_kits):
    status, output, _ = cli("compile", "--workers", 0)
    assert (status, "are compiled, and kept in" in output) == (0, True)
    spinplan.write(generate("orders", 30, releases=0.5), "book.json")
    book = spinplan.read("book.json")
    spinplan.save(spinplan.solve(book.replace(orders=book.orders[1:]), "greedy"), "plan.json")
    tabu = "polyamide --algorithm ts-vds" if few_kits else "polyamide-two-lines --algorithm ts-ff"
    for line in "book.json", "book.json --previous plan.json", tabu, "polyamide":
        command = "-m", "spinplan", "solve", *line.split(), "--max-iterations", "5"
        done = subprocess.run([sys.executable, *command], capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, ""), line


def test_without_a_cache_folder_there_is_nothing_to_compile_for(cli, monkeypatch):
    monkeypatch.setattr("spinplan.kernels.compiling.cache.cache_folder", lambda: None)
    status, _, errors = cli("compile")
    assert (status, "set NUMBA_CACHE_DIR" in errors) == (2, True)


def test_the_notice_names_each_subject_once():
    script = """
from spinplan.kernels.compiling.decorators import kernel
from spinplan.kernels.compiling.clock import compiling_for
for subject in "one thing", "one thing", "another":
    with compiling_for(subject):
        kernel(lambda: 1)()
"""
    errors = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert [line.split(" (")[0] for line in errors.splitlines()] == [
        "spinplan: compiling one thing",
        "spinplan: compiling another",
    ]
