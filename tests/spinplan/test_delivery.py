"""Whatever goes wrong after the search, all that can be delivered is."""

import json
import os
import signal
import subprocess
import sys

import openpyxl
import pytest
from plants import ROOT

import spinplan
from spinplan.export import files

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses signals, limits and devices of Linux")
KINDS = ("xlsx", "json", "csv", "html", "png")


def outs(*kinds):
    return [part for kind in kinds for part in ("--out", f"s.{kind}")]


def written(folder):
    return {path.suffix[1:] for path in folder.glob("s.*")}


def spinplan_in(folder, *arguments, **how):
    how = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | how
    return subprocess.run([sys.executable, "-m", "spinplan", *arguments], cwd=folder, text=True, **how)


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_writing_costs_no_file(cli, tmp_path, monkeypatch, sent):
    save = files.save_result
    monkeypatch.setattr(files, "save_result", lambda *arguments: signal.raise_signal(sent) or save(*arguments))
    assert cli("solve", "polyamide", *outs("csv", "json"))[0] == 0
    assert written(tmp_path) == {"csv", "json"}


@pytest.mark.parametrize(("fault", "words"), [(MemoryError, "not enough memory"), (ValueError("odd"), "odd")])
def test_a_file_that_fails_costs_no_other(cli, tmp_path, monkeypatch, fault, words):
    def fail(*arguments):
        raise fault

    monkeypatch.setattr("spinplan.export.workbook.summary_rows", fail)
    status, output, errors = cli("solve", "polyamide", *outs("xlsx", "json"))
    assert (status, "optimal" in output, written(tmp_path)) == (2, True, {"json"})
    assert "s.xlsx: cannot be written" in errors and words in errors


@pytest.mark.parametrize("products", [8, 150])  # a plant fails when its sheet is closed, or while it is filled
@pytest.mark.parametrize("command", ["solve p.json --algorithm greedy --out s.xlsx", "convert p.json s.xlsx"])
def test_a_full_disk_gives_one_line_for_the_workbook(cli, tmp_path, products, command):
    import resource

    cli("generate", "uniform", "-n", products, "--out", "p.json")
    done = spinplan_in(
        tmp_path,
        *command.split(),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)),
    )
    complaints = [line for line in done.stderr.splitlines() if "compiling" not in line]
    assert (done.returncode, complaints) == (2, ["error: s.xlsx: cannot be written: File too large"])
    assert [path.name for path in tmp_path.iterdir()] == ["p.json"]


@pytest.mark.parametrize("command", [["solve", "polyamide", *outs("json")], ["check", "polyamide"]])
def test_a_full_standard_output_gives_one_line(tmp_path, command):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = spinplan_in(tmp_path, *command, stdout=full)
    assert (done.returncode, done.stderr.count("No space left"), "Traceback" in done.stderr) == (2, 1, False)
    assert written(tmp_path) == ({"json"} if "solve" in command else set())


def test_lack_of_memory_gives_one_line(cli, monkeypatch):
    def exhaust(*arguments):
        raise MemoryError

    monkeypatch.setattr("spinplan.plant.files.any_form.from_json", exhaust)
    assert cli("solve", "polyamide") == (1, "", "error: there is not enough memory\n")


def test_a_file_name_that_is_not_utf_8_breaks_no_output(cli, tmp_path):
    folder = tmp_path / os.fsdecode(b"caf\xe9")
    folder.mkdir()
    for table in (ROOT / "tests/inputs/plain").glob("*.csv"):
        (folder / table.name).write_bytes(table.read_bytes())
    (folder / os.fsdecode(b"n\xf6tes\x01.csv")).write_text("some,remarks\nof,mine\n")
    assert cli("solve", folder, *outs("xlsx", "json", "html"))[0] == 0
    assert r"n\xf6tes\x01" in json.loads((tmp_path / "s.json").read_text())["warnings"][0]
    assert r"n\xf6tes\x01" in dict(openpyxl.load_workbook(tmp_path / "s.xlsx")["summary"].values)["Doubt"]


@pytest.mark.xdist_group("books")
@pytest.mark.parametrize(
    ("start", "due_h", "due"),
    [("2027-01-04", 69_889_800, "9999-12-31 23:59:59"), ("2027-01-04", 1e12, ""), ("9999-12-30", 500, "")],
)
def test_dates_at_the_end_of_the_calendar_cost_no_file(cli, tmp_path, start, due_h, due):
    book = spinplan.read("polyamide-two-lines")
    spinplan.write(book.replace(orders=[*book.orders[:3], spinplan.Order("far", "A", 10, due_h)]), tmp_path / "p.json")
    assert cli("solve", "p.json", "--algorithm", "greedy", "--start-date", start, *outs(*KINDS))[0] == 0
    assert written(tmp_path) == set(KINDS)
    (row,) = (line for line in (tmp_path / "s.csv").read_text().splitlines() if ",run," in line and ",far," in line)
    assert row.rpartition(",")[2] == due
    assert (
        cli("check", "p.json", "--start-date", start)[0] == cli("convert", "p.json", "t", "--start-date", start)[0] == 0
    )
