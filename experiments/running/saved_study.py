"""A study's saved form: runs.csv, traces.csv.gz and manifest.json.

Format 2 adds the columns from `cost` on, and the manifest's `trial` and `notes`.
"""

import csv
import gzip
import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, check_format, located, shown
from spinplan.plant.files import disk
from spinplan.plant.files.csv_text import csv_cell, csv_reader, unguarded
from spinplan.plant.files.encoding import decode
from spinplan.plant.files.json_file import parse_json
from spinplan.plant.tables.sheets.sheet import folded

FORMAT = 2
RUNS, TRACES, MANIFEST = "runs.csv", "traces.csv.gz", "manifest.json"
FAILED = "failed"
# A trace has a row for the start, for each new best and for the end.
ITERATION, EVALUATIONS, SECONDS, COST = range(4)


class Row(NamedTuple):
    """One run. Figures are None where it found no feasible order."""

    run: int
    instance: str
    data: str  # a digest of the plant, the same in every study
    group: str
    products: int
    stages: int
    shipping: str
    label: str
    algorithm: str
    settings: str  # JSON
    budget: str
    reference: int
    seed: int
    status: str
    profit: float | None = None
    changeover_cost: float | None = None
    holding_cost: float | None = None
    start_profit: float | None = None  # of `greedy`, whatever the run started from
    gap: float | None = None  # to the run's own bound, as a share of its cost
    iterations: int | None = None
    evaluations: int | None = None
    seconds: float | None = None
    sequence: str = ""  # product numbers from 0; of references, and of runs below a published cost
    error: str = ""
    cost: float | None = None  # what the aim minimises: all costs that the order changes, or the length
    length_h: float | None = None  # of the whole period
    firm_late_h: float | None = None
    cycles: int | None = None

    @property
    def is_timed(self) -> bool:
        return '"time_limit"' in self.settings


def save_rows(folder: Path, rows: Iterable[tuple[Row, str]], manifest: dict[str, Any]) -> None:
    """Write rows and their traces as they come, so that none need be held."""
    with (
        disk.replacing(folder / RUNS) as runs_path,
        disk.replacing(folder / TRACES) as traces_path,
        runs_path.open("w", encoding="utf-8", newline="") as runs_file,
        traces_path.open("wb") as packed,
        gzip.GzipFile("", "wb", 6, packed, mtime=0) as traces_file,
    ):
        writer = csv.writer(runs_file, lineterminator="\n")
        writer.writerow(Row._fields)
        traces_file.write(b"run,iteration,evaluations,seconds,cost\n")
        for row, trace in rows:
            writer.writerow(map(csv_cell, row))
            traces_file.write("".join(f"{row.run},{point}\n" for point in trace.split()).encode())
    disk.write_text(folder / MANIFEST, json.dumps({"format": FORMAT, **manifest}, indent=2, ensure_ascii=False) + "\n")


@dataclass
class SavedStudy:
    folder: Path
    manifest: dict[str, Any]
    rows: list[Row]

    @property
    def is_trial(self) -> bool:
        return bool(self.manifest.get("trial"))

    def traces(self) -> Iterator[tuple[Row, Floats]]:
        """One at a time. A cost is NaN while no feasible order is known."""
        by_number = {row.run: row for row in self.rows}
        number = -1
        points = list[list[float]]()
        try:
            with gzip.open(self.folder / TRACES, "rt") as lines:
                for line in lines:
                    if line[0].isdigit():
                        run, *point = map(float, line.split(","))
                        if run != number and number in by_number:
                            yield by_number[number], np.array(points)
                        points, number = points if run == number else [], int(run)
                        points.append(point)
        except (OSError, EOFError, ValueError) as error:
            raise InputError(
                f"{self.folder / TRACES}: cannot be read: {getattr(error, 'strerror', None) or error}"
            ) from None
        if number in by_number:
            yield by_number[number], np.array(points)


def load_manifest(folder: Path) -> dict[str, Any]:
    with located(folder / MANIFEST):
        manifest = parse_json(decode(disk.read_bytes(folder / MANIFEST)))
        if not isinstance(manifest, dict) or not {"format", "title", "report"} <= set(manifest):
            raise InputError("is not the manifest of a study")
        check_format(manifest["format"], FORMAT)
    return manifest


def load_study(folder: Path) -> SavedStudy:
    manifest = load_manifest(folder)
    with located(folder / RUNS):
        return SavedStudy(folder, manifest, _parse_rows(decode(disk.read_bytes(folder / RUNS)), manifest["format"]))


def _from_format_1(row: Row) -> Row:
    if row.changeover_cost is None or row.holding_cost is None:
        return row
    return row._replace(cost=row.changeover_cost + row.holding_cost)


def _parse_rows(text: str, version: int) -> list[Row]:
    """Also after a spreadsheet has saved the file again. Row by row, since there may be very many."""
    reader, kinds = csv_reader(text), get_type_hints(Row)
    lines = (cells for cells in reader if any(map(str.strip, cells)))
    decimal_mark = "," if reader.dialect.delimiter == ";" else "."
    floats = {name for name, kind in kinds.items() if kind == float | None}
    texts: dict[str, str] = {}  # shared, since most repeat

    def value(cell: str, name: str, kind: Any) -> Any:
        if kind is str:
            return texts.get(cell) or texts.setdefault(cell, unguarded(cell))
        if not cell and kind is not int:
            return None
        try:
            number = float(cell.replace(decimal_mark, "."))
            if not math.isnan(number):
                return number if name in floats else int(cell)
        except ValueError:
            pass
        raise InputError(f"line {reader.line_num}, column {name}: {shown(cell)} is not a number as spinplan writes it")

    try:
        header = [folded(name) for name in next(lines, [])]
        names = Row._fields[: Row._fields.index("cost")] if version == 1 else Row._fields
        if missing := [name for name in names if name not in header]:
            raise InputError(f"has no column {missing[0]!r} in its first row")
        columns = [(header.index(name), name, kinds[name]) for name in names]
        rows = (Row(*(value(cells[column].strip(), name, kind) for column, name, kind in columns)) for cells in lines)
        return list(map(_from_format_1, rows) if version == 1 else rows)
    except (IndexError, csv.Error) as error:
        cause = "the row is too short" if isinstance(error, IndexError) else error
        raise InputError(f"line {reader.line_num}: {cause}") from None
