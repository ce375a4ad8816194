import os

import pytest
from hypothesis import HealthCheck, settings

# An index out of range in a kernel raises in the tests, where it would otherwise corrupt memory.
if not os.environ.get("SPINPLAN_BENCH"):
    os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")

# Seeded and quick. There is no deadline, because the first example pays for compiling.
settings.register_profile(
    "spinplan",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("SPINPLAN_EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("spinplan")


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs the command line in this process, in an empty folder, and gives (status, output, errors)."""
    from spinplan.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["spinplan", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run
