"""Public files, and the command that runs them. The files here are made up, in the public sets' formats."""

import gzip
import itertools
import json

import numpy as np
import pytest
from studies import rows_of

import spinplan
from spinplan import InputError
from spinplan.experiments.benchmarks import catalogue
from spinplan.experiments.benchmarks.catalogue import Known

MATRIX = np.array([[0, 3, 4, 5], [3, 0, 5, 4], [4, 5, 0, 3], [5, 4, 3, 0]])
SQUARE = (
    "NAME : square\nTYPE : TSP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n4 "
    "3 4\n3 0 4\nEOF\n"
)
TARDINESS = (
    "Problem Instance: 1\nBegin Problem Specification\nProcess Times:\n3\n5\nWeights:\n2\n1\nDuedates:\n4\n6\n"
    "Setup Times:\n-1\t0\t2\n-1\t1\t1\n0\t1\t4\n1\t0\t7\nEnd Problem Specification\n"
)
MAKESPAN = "3 2 1\n2\n0 4 1 9\n0 5 1 9\n0 20 1 6\nSSD\nM0\n0 1 1\n3 0 1\n1 1 0\nM1\n0 2 2\n2 0 2\n2 2 0\n"
TIME_WINDOWS = "3\n0 5 1.5\n5 0 2\n1 9 0\n0 100\n0 6\n20 30\n# a comment\n"
ACCEPTANCE = "0,0,3,0\n0,4,2,0\n0,5,6,9\n0,6,9,9\n0,10,8,0\n0,10,2,0\n0,1,2,0\n0,0,3,0\n0,1,0,0\n0,0,0,0\n"
FLOW = "3  2\n2\n\t0\t2\t1\t3\n\t0\t4\t1\t1\n\t0\t1\t1\t5\nDuedate\n5\n5\n6\n"


def read(tmp_path, name, text):
    (tmp_path / name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return spinplan.read(tmp_path / name)


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("UPPER_ROW", "3 4 5 5 4 3"),
        ("LOWER_ROW", "3 4 5 5 4 3"),
        ("UPPER_COL", "3 4 5 5 4 3"),
        ("UPPER_DIAG_ROW", "0 3 4 5 0 5 4 0 3 0"),
        ("LOWER_DIAG_COL", "0 3 4 5 0 5 4 0 3 0"),
        ("LOWER_DIAG_ROW", "0 3 0 4 5 0 5 4 3 0"),
    ],
)
def test_triangles(tmp_path, layout, numbers):
    text = (
        "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: "
        f"{layout}\nEDGE_WEIGHT_SECTION\n{numbers}"
    )
    assert (read(tmp_path, "t.tsp.gz", text).changeover_cost == MATRIX).all()


@pytest.mark.parametrize(
    ("kind", "points", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "1.2 2", 3),
        ("MAX_2D", "1 7", 7),
        ("ATT", "10 0", 4),
        ("GEO", "0 1.30", 167),
    ],
)
def test_weight_types(tmp_path, kind, points, distance):
    text = f"NAME: t\nTYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 0 0\n2 {points}\n"
    assert read(tmp_path, "t.tsp", text).changeover_cost[0, 1] == distance


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("t.vrp", SQUARE.replace(": TSP", ": CVRP"), "only TSP and ATSP are read, not 'CVRP'"),
        ("t.tsp", SQUARE.replace("EUC_2D", "XRAY1"), "'XRAY1' is not read"),
        ("t.tsp", SQUARE.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "FIXED_EDGES_SECTION: an edge"),
        ("t.tsp", SQUARE.replace("4 3 4", "2 3 4"), "each of the nodes 1 to 4 once"),
        ("n2w5.txt", TIME_WINDOWS.replace("20 30", "20"), "the matrix and the time windows: must be 16 numbers"),
        ("orders.txt", ACCEPTANCE[:-10], "the rows: must be 40 numbers"),
        ("Ta0_2.txt", FLOW[:-2], "Duedate: must be 3 numbers"),
        ("t.instance", TARDINESS.replace("1\t0\t7\n", ""), "Setup Times: must be 12 numbers"),
        ("wt.txt", "2\n3 5\n2 1\n4 6\n", "must give the number of lines"),
        ("t.txt", MAKESPAN[:-12], "M1: must be 9 numbers"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, name, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, name, text)


@pytest.mark.parametrize(
    ("name", "text", "best"),
    [("t.instance", TARDINESS, 10), ("wt3-2m-1.txt", "3\n3 5 4\n2 1 3\n4 6 4\n", 2), ("t.txt.gz", MAKESPAN, 10)],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_the_sets_of_orders(tmp_path, name, text, best, line_end):
    assert spinplan.solve(read(tmp_path, name, text.replace("\n", line_end))).objective == pytest.approx(best)


def test_latency_is_the_sum_of_the_arrivals(tmp_path):
    read(tmp_path, "square.tsp", SQUARE)
    tours = ([0, *middle, 0] for middle in itertools.permutations([1, 2, 3]))
    best = min(np.cumsum(MATRIX[tour[:-1], tour[1:]]).sum() for tour in tours)
    assert spinplan.solve(f"{tmp_path}/square.tsp:latency").cost == pytest.approx(best)


def test_the_command_finds_runs_resumes_and_saves_what_is_below_a_value(cli, tmp_path, monkeypatch):
    known = (
        Known("tsp", "square", 14, True, "a book"),
        Known("latency", "square", 40, False, "a paper"),
        Known("tsp", "absent", 1, True, ""),
    )
    monkeypatch.setattr(catalogue, "known_costs", lambda: known)
    (tmp_path / "data/deep").mkdir(parents=True)
    read(tmp_path / "data/deep", "Square.tsp.gz", SQUARE)
    command = [
        "benchmarks",
        "data",
        "--algorithm",
        "hybrid",
        "--algorithm",
        "greedy",
        "--seeds",
        2,
        "--time-limit",
        0.2,
        "--workers",
        0,
        "--out",
        "out",
    ]
    assert cli(*command)[0] == 0
    assert "tsp: 4 runs, 4 reused" in cli(*command)[1]
    assert "hybrid reaches the target in 100% of its runs" in (tmp_path / "out/README.md").read_text()
    assert "below the value in a paper" in (tmp_path / "out/latency/README.md").read_text()
    saved = json.loads((tmp_path / "out/latency/square-schedule.json").read_text())
    assert (
        spinplan.evaluate("data/deep/Square.tsp.gz:latency", saved["sequence"]).cost
        == pytest.approx(saved["cost"])
        == 34
    )
    assert "holds no instance" in cli("benchmarks", "out")[2]


def test_our_own_set_needs_no_folder(cli, tmp_path):
    assert [benchmark.known.instance for benchmark in catalogue.find_benchmarks(None, ["factory"])] == [
        "factory-100",
        "factory-300",
        "factory-300x3",
    ]
    assert cli("benchmarks", "--only", "limits", "--most", 1, "--seeds", 1, "--workers", 0, "--time-limit", 30)[0] == 0
    (row,) = rows_of(tmp_path / "results/benchmarks/limits/runs.csv")
    assert float(row["profit"]) == pytest.approx(37_666_417.25, abs=0.01)


@pytest.mark.xdist_group("books")
def test_the_sets_with_working_time(cli, tmp_path, monkeypatch, no_figures):
    """The tour 0 2 1 would be late, and after the first order of acceptance the second would miss its deadline."""
    files = {
        "time-windows": ("n2w5.txt", TIME_WINDOWS, 8),
        "acceptance": ("o.txt", ACCEPTANCE, -10),
        "flow-tardiness": ("Ta0_2.txt", FLOW, 2),
    }
    (tmp_path / "data").mkdir()
    for name, text, cost in files.values():
        assert spinplan.solve(read(tmp_path / "data", name, text)).profit == -cost
    known = [
        Known(kind, name.removesuffix(".txt"), cost, True, "enumeration") for kind, (name, _, cost) in files.items()
    ]
    monkeypatch.setattr("spinplan.experiments.benchmarks.catalogue.known_costs", lambda: known)
    assert cli("benchmarks", "data", "--seeds", 1, "--workers", 0, "--out", "out")[0] == 0
    for kind in files:
        assert "reaches the target in 100% of its runs" in (tmp_path / "out" / kind / "README.md").read_text()


def test_the_help_names_every_set(cli):
    printed = "".join(cli("benchmarks", "--help")[1].split())  # a name may be broken at its hyphen
    assert [name for name in catalogue.SETS if name not in printed] == []
