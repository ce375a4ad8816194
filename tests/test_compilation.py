"""The cache on disk, tried on a copy of the package."""

import os
import shutil
import subprocess
import sys

import pytest
from plants import ROOT

PROBE = """
import numpy as np
from spinplan.kernels.greedy import follow_cheapest
from spinplan.kernels.probe import probe
order = np.arange(3, dtype=np.uint32)
follow_cheapest(np.array([[0.0, 2, 1], [1, 0, 1], [1, 1, 0]]), order)
print(probe(), *order)
"""
CALLER = "from .callee import value\nfrom .jit import kernel\n@kernel\ndef probe():\n    return value()\n"
CALLEE = "from .jit import helper\n@helper\ndef value():\n    return {}\n"


@pytest.fixture
def package(tmp_path):
    for folder in ("spinplan", "spinplan/kernels", "spinplan/plant"):
        shutil.copytree(ROOT / folder.split("/")[-1], tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "spinplan/kernels/probe.py").write_text(CALLER)
    (tmp_path / "spinplan/kernels/callee.py").write_text(CALLEE.format(1))
    return tmp_path


def probe(package, cache):
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(cache))
    environment = os.environ | homes | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run([sys.executable, "-c", PROBE], cwd=package, env=environment, capture_output=True, text=True)
    return done.stdout.strip(), done.stderr


def test_compiles_once_says_so_and_sees_an_edit_to_a_callee(package):
    notice = "spinplan: compiling kernels (only needed once) ...\n"
    (package / "spinplan/kernels/__pycache__").touch()  # the install cannot be written to, even by root
    assert probe(package, package / "cache") == ("1 0 2 1", notice)
    assert probe(package, package / "cache") == ("1 0 2 1", "")
    (package / "spinplan/kernels/callee.py").write_text(CALLEE.format(2))
    assert probe(package, package / "cache") == ("2 0 2 1", notice)


def test_runs_where_nothing_can_be_written(package):
    (package / "spinplan/kernels/__pycache__").touch()
    output, errors = probe(package, package / "spinplan/kernels/__pycache__/no")
    assert output == "1 0 2 1"
    assert "no cache folder is writable" in errors


def test_a_kernel_cannot_allocate():
    import numba
    import numpy as np

    from spinplan.kernels.jit import _OPTIONS

    with pytest.raises(Exception, match="NRT"):
        numba.njit(**_OPTIONS)(lambda: np.zeros(3).sum())()
