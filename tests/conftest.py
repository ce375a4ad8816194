import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

if not os.environ.get("SPINPLAN_BENCH"):
    # An index out of range in a kernel raises in the tests, where it would otherwise corrupt memory.
    os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
    # Optimising less saves a tenth of the time. `.ci/run` tests at the level that users get.
    os.environ.setdefault("NUMBA_OPT", "1")

# As in the command line: idle threads of OpenBLAS would spin, and compiling makes many lasting objects, which the
# collector would go through again and again.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(200_000)

# Seeded and quick. There is no deadline, because the first example pays for compiling.
settings.register_profile(
    "spinplan",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("SPINPLAN_EXAMPLES", "30")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("spinplan")

# Compiling takes most of the time, and a process can share only whole kernels with another. So one worker of
# `make test` begins with all tests that compile the code of order books, and the other with those of cycles.
FIRST_FILES = {
    "books": [
        "test_orders",
        "test_proposals",
        "test_tabu_on_books",
        "search/test_order_books",
        "test_hybrid",
        "search/test_working_time",
    ],
    "cycles": [
        "kernels/test_cycle",
        "test_tabu",
        "test_tabu_parts",
        "test_own_parts",
        "test_every_search",
        "test_exact",
        "test_bounds",
    ],
}
# Of the other files, these take longest. They come next, so that both workers end at about the same time.
LONG_FILES = ["packs", "test_project", "test_web_page", "test_running", "test_tuning", "test_compiling", "test_c8dfe83"]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    def place(item):
        marker = item.get_closest_marker("xdist_group")
        for group, files in FIRST_FILES.items():
            for number, name in enumerate(files):
                if item.path.match(f"{name}.py"):
                    return marker.args[0] if marker else group, number
        return marker.args[0] if marker else "/".join(item.path.parts[-2:]), len(items)

    def is_short(group):
        return Path(group).stem not in LONG_FILES

    places = {item: place(item) for item in items}
    for item, (group, _) in places.items():
        item.add_marker(pytest.mark.xdist_group(group))
    items.sort(key=lambda item: (places[item][0] not in FIRST_FILES, is_short(places[item][0]), *places[item]))


@pytest.fixture(scope="session", autouse=True)
def few_kits():
    """All our tabu searches use the kit of all parts, but for those on a cycle that the kit of ts-vds serves.

    And all books with packs or a crew share the general variant of the kernels.

    That spares over a dozen compilations. `.ci/run` sets SPINPLAN_EVERY_KIT, and so tests the kits that users get.
    """
    from spinplan.kernels.orders.problem import VARIANTS
    from spinplan.search.tabu import design
    from spinplan.search.tabu.kits import Assembly

    def assemble(context, catalogue, values, kits, version):
        if "attribute" in context.search.parameters and catalogue == design.PARTS:
            kits = [] if context.plant.orders else kits[:1]
        return Assembly(context, catalogue, values, kits, version)

    is_on = not os.environ.get("SPINPLAN_EVERY_KIT")
    with pytest.MonkeyPatch.context() as patch:
        if is_on:
            patch.delitem(VARIANTS, "PlainWithPacks")
        patch.setattr(design, "Assembly", assemble if is_on else Assembly)
        yield is_on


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


@pytest.fixture
def no_figures(monkeypatch):
    """Reports build their figures but do not render them, which takes most of their time."""
    monkeypatch.setattr("spinplan.experiments.report.pages.save", lambda figure, path: None)


@pytest.fixture
def no_pdfs(monkeypatch):
    """Reports render their figures only once, as PNG."""
    from spinplan.experiments.report.pages import save

    def save_png(figure, path):
        if path.suffix == ".png":
            save(figure, path)

    monkeypatch.setattr("spinplan.experiments.report.pages.save", save_png)
