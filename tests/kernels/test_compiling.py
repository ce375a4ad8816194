"""The cache on disk, tried on a copy of the package."""

import os
import shutil
import subprocess
import sys

import pytest
from plants import ROOT

PROBE = """
import numpy as np
from spinplan.kernels.rearranging import copy_into
from spinplan.search.deep.probe import probe
order = np.zeros(3, np.uint32)
copy_into(order, np.array([0, 2, 1], np.uint32))
print(probe(), *order)
"""
IMPORTS = "from spinplan.kernels.compiling.decorators import helper, kernel\n"
CALLER = IMPORTS + "from .callee import value\n@kernel\ndef probe():\n    return value()\n"
CALLEE = IMPORTS + "@helper\ndef value():\n    return {}\n"


@pytest.fixture
def package(tmp_path):
    for folder in ("spinplan", "spinplan/kernels", "spinplan/plant"):
        shutil.copytree(ROOT / folder.split("/")[-1], tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "spinplan/search/deep").mkdir(parents=True)
    (tmp_path / "spinplan/search/deep/probe.py").write_text(CALLER)
    (tmp_path / "spinplan/search/deep/callee.py").write_text(CALLEE.format(1))
    return tmp_path


def probe(package, cache, script=PROBE):
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(cache))
    environment = os.environ | homes | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run([sys.executable, "-c", script], cwd=package, env=environment, capture_output=True, text=True)
    return done.stdout.strip(), done.stderr


def test_compiles_once_says_so_and_sees_an_edit_to_a_callee(package):
    notice = "spinplan: compiling kernels (it is kept for later runs) ...\n"
    (package / "spinplan/kernels/__pycache__").touch()  # the install cannot be written to, even by root
    assert probe(package, package / "cache") == ("1 0 2 1", notice)
    assert probe(package, package / "cache") == ("1 0 2 1", "")
    (package / "spinplan/search/deep/callee.py").write_text(CALLEE.format(2))
    assert probe(package, package / "cache") == ("2 0 2 1", notice)


def test_a_setting_that_changes_the_code_has_its_own_cache(package, monkeypatch):
    script = "from spinplan.kernels.compiling.cache import cache_folder\nprint(cache_folder())"
    folders = set()
    for checks_bounds, level in ("03", "13", "01"):
        monkeypatch.setenv("NUMBA_BOUNDSCHECK", checks_bounds)
        monkeypatch.setenv("NUMBA_OPT", level)
        folders.add(probe(package, package / "cache", script)[0])
    assert len(folders) == 3


def test_runs_where_nothing_can_be_written(package):
    (package / "spinplan/kernels/__pycache__").touch()
    output, errors = probe(package, package / "spinplan/kernels/__pycache__/no")
    assert output == "1 0 2 1"
    assert "no cache folder is writable" in errors


def test_a_kernel_cannot_allocate():
    import numba
    import numpy as np

    from spinplan.kernels.compiling.decorators import _OPTIONS

    with pytest.raises(Exception, match="NRT"):
        numba.njit(**_OPTIONS)(lambda: np.zeros(3).sum())()


@pytest.mark.slow
def test_a_damaged_cache_is_compiled_again_and_mended(package):
    damages = [
        ("*.nbi", lambda data: b""),
        ("*.nbi", lambda data: data[:30]),
        ("*.nbc", lambda data: data[: len(data) // 2]),
        ("*.nbc", lambda data: data[:500] + bytes(200) + data[700:]),  # still a pickle, but no longer code
    ]
    probe(package, package / "cache")
    for pattern, damage in damages:
        paths = list((package / "cache").rglob(pattern))
        assert len(paths) == 2
        for path in paths:
            path.write_bytes(damage(path.read_bytes()))
        output, errors = probe(package, package / "cache")
        assert (output, errors.count("\n"), "compiling" in errors) == ("1 0 2 1", 1, True)
    assert probe(package, package / "cache") == ("1 0 2 1", "")


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_full_disk_costs_only_the_cache(package):
    full = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    output, errors = probe(package, package / "cache", full + PROBE)
    assert (output, "Traceback" in errors) == ("1 0 2 1", False)
    assert not [path for path in (package / "cache").rglob("*") if path.is_file()]
