"""`python -m spinplan.experiments.peers DATA` finds the instances to race on, and starts the race."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from spinplan.experiments.benchmarks.catalogue import SETS, Benchmark, evenly, find_benchmarks
from spinplan.experiments.peers.race import PEERS, Course, Lap, kind_of, race
from spinplan.experiments.peers.verdict import write_verdict
from spinplan.experiments.running.results_folder import locked
from spinplan.plant.errors import InputError, located, shown
from spinplan.plant.files import disk
from spinplan.plant.files.any_form import find, read
from spinplan.plant.files.encoding import decode
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.sheets.csv_folder import parse_csv
from spinplan.plant.tables.sheets.sheet import Sheet, as_text, folded

_SLOW_SETS = ("latency", "tardiness", "parallel-tardiness", "makespan", "acceptance", "flow-tardiness")
_MOST_OF_SLOW = 4


def best_known(folder: Path) -> dict[str, float]:
    """Read best-known.csv, which has the columns file and profit."""
    path, profits = folder / "best-known.csv", {}
    with located(path):
        sheet = parse_csv(path, decode(disk.read_bytes(path)))
        numbers = Numbers([sheet], "write it with two decimals")
        top, file_column, profit_column = _header(sheet)
        for row in range(top + 1, len(sheet.rows)):
            if not any(sheet.rows[row]):
                continue
            name = sheet.text(row, file_column)
            with located(f"row {row + 1}, profit"):
                profits[name], rest = numbers.split(sheet, row, profit_column)
                if rest or not math.isfinite(profits[name]):
                    raise InputError(f"{shown(sheet.text(row, profit_column))} is not a plain number")
            if not name:
                raise InputError(f"row {row + 1}: names no file")
        if not profits:
            raise InputError("lists no instance")
    return profits


def _header(sheet: Sheet) -> tuple[int, int, int]:
    """Find the header's row, and the columns of the file and the profit."""
    for row, cells in enumerate(sheet.rows):
        names = [folded(as_text(cell)) for cell in cells]
        if "file" in names and "profit" in names:
            return row, names.index("file"), names.index("profit")
    raise InputError("needs the columns file and profit")


def _course(benchmark: Benchmark) -> Course:
    plant, known = benchmark.plant(), benchmark.known
    offset = benchmark.offset(plant)
    return Course(known.instance, known.set, plant, known.cost + offset, offset)


def courses(data: Path, only: list[str], most: int | None) -> Iterator[Course]:
    """Give the known instances under `data`, and whatever else its best-known.csv lists."""
    profits = best_known(data) if (data / "best-known.csv").exists() else {}
    listed = {find(data / name): profit for name, profit in profits.items()}
    try:
        found = find_benchmarks(data, only, most)
    except InputError:
        if not listed or set(only) - set(SETS):
            raise
        found = []
    known = {benchmark.file_name for benchmark in (find_benchmarks(data) if found else ())}
    for kind in (kind for kind in SETS if any(kind in peer.seconds for peer in PEERS.values())):
        own = [_course(benchmark) for benchmark in found if benchmark.known.set == kind]
        own = [course for course in own if any(peer.takes(kind, course.plant) for peer in PEERS.values())]
        yield from evenly(own, _MOST_OF_SLOW if kind in _SLOW_SETS and not most else None)
    for path, profit in listed.items():
        if path.name not in known and (kind := kind_of(plant := read(path))) in (only or SETS):
            if plant.orders and plant.features:
                raise InputError(f"{path}: no peer's model has {', '.join(sorted(plant.features))}")
            yield Course(path.stem, kind, plant, plant.margin - profit)


def main(
    data: Annotated[
        Path,
        typer.Argument(help="A folder with public instances, or with a best-known.csv (file, profit) of your own."),
    ],
    out: Path = Path("results/peers"),
    seeds: Annotated[int, typer.Option(min=1)] = 10,
    only: Annotated[list[str] | None, typer.Option(metavar="SET", help="Race only on this set.")] = None,
    most: Annotated[
        int | None, typer.Option(min=1, help="Instances of each set: by default all, but 4 of each slow set.")
    ] = None,
) -> None:
    """Race the peers."""
    try:
        planned = list(courses(data, only or [], most))
        laps = list[Lap]()
        with locked(out):
            for number, course in enumerate(planned, 1):
                print(f"{course.kind} {course.name} ({number} of {len(planned)})", file=sys.stderr, flush=True)
                laps += race(course, seeds)
            write_verdict(laps, out)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(2) from None
    print(f"Report: {out / 'README.md'}")


if __name__ == "__main__":
    typer.run(main)
