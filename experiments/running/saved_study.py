"""A study is saved as runs.csv, traces.csv.gz and manifest.json.

Format 2 adds the columns from `cost` on, and the manifest's `trial` and `notes`. In format 3 the rows may be packed as
runs.csv.gz, their seconds are CPU time, and the manifest may have `size`, `appendix`, `margin` and `questions`.
"""

import csv
import gzip
import io
import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TextIO, get_type_hints

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, check_format, located, shown
from spinplan.plant.fields import TO_ORDER
from spinplan.plant.files import disk
from spinplan.plant.files.csv_text import csv_cell, csv_reader, unguarded
from spinplan.plant.files.encoding import decode
from spinplan.plant.files.json_file import parse_json
from spinplan.plant.tables.sheets.sheet import folded

FORMAT = 3
RUNS, TRACES, MANIFEST = "runs.csv", "traces.csv.gz", "manifest.json"
_PACKED_RUNS = f"{RUNS}.gz"
FAILED = "failed"
# A trace has a row for the start, for each new best and for the end.
ITERATION, EVALUATIONS, SECONDS, COST = range(4)


class Row(NamedTuple):
    """This describes one run. Its figures are None where it found no feasible order."""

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

    @property
    def size(self) -> str:
        return f"{self.products} {'orders' if self.shipping == TO_ORDER else 'products'}"

    @property
    def generator(self) -> str:
        """This is the kind of a generated plant, which begins its name. Any other plant has its group instead."""
        found = re.fullmatch(r"([a-z]+)-n\d+-m\d+-.*-s\d+", self.instance)
        return found[1] if found else self.group or "files"


@contextmanager
def _writing(path: Path) -> Iterator[TextIO]:
    """A name that ends in .gz gets packed text, without a date, so that the same rows give the same bytes."""
    with disk.replacing(path) as scratch, scratch.open("wb") as file:
        target = gzip.GzipFile("", "wb", 6, file, mtime=0) if path.suffix == ".gz" else file
        with io.TextIOWrapper(target, encoding="utf-8", newline="") as text:
            yield text


def save_rows(folder: Path, rows: Iterable[tuple[Row, str]], manifest: dict[str, Any], is_packed: bool = False) -> None:
    """Write rows and their traces as they come, so that none need be held."""
    name, other = (_PACKED_RUNS, RUNS) if is_packed else (RUNS, _PACKED_RUNS)
    with _writing(folder / name) as table, _writing(folder / TRACES) as traces_file:
        writer = csv.writer(table, lineterminator="\n")
        writer.writerow(Row._fields)
        traces_file.write("run,iteration,evaluations,seconds,cost\n")
        for row, trace in rows:
            writer.writerow(map(csv_cell, row))
            traces_file.write("".join(f"{row.run},{point}\n" for point in trace.split()))
    with disk.writing(folder / other):
        (folder / other).unlink(missing_ok=True)
    disk.write_text(folder / MANIFEST, json.dumps({"format": FORMAT, **manifest}, indent=2, ensure_ascii=False) + "\n")


def runs_file(folder: Path) -> Path:
    """Give the file of a study's rows, which may be packed."""
    is_packed = (folder / _PACKED_RUNS).exists() and not (folder / RUNS).exists()
    return folder / (_PACKED_RUNS if is_packed else RUNS)


@dataclass
class SavedStudy:
    folder: Path
    manifest: dict[str, Any]
    rows: list[Row]

    @property
    def title(self) -> str:
        return str(self.manifest["title"])

    @property
    def is_trial(self) -> bool:
        return bool(self.manifest.get("trial"))

    def traces(self, rows: Iterable[Row] | None = None) -> Iterator[tuple[Row, Floats]]:
        """Give the traces of all rows, or of these, one at a time.

        A cost is NaN while a limit is broken, or firm orders are later than at the end of the run.
        """
        by_number = {str(row.run): row for row in (self.rows if rows is None else rows)}
        try:
            with gzip.open(self.folder / TRACES, "rt") as lines:
                for number, own in itertools.groupby(lines, key=lambda line: line.partition(",")[0]):
                    if row := by_number.get(number):
                        trace = np.array([line.split(",")[1:] for line in own], float)
                        if np.isnan(trace[-1, COST]) and row.cost is not None:  # a late run, before format 3
                            trace[-1, COST] = row.cost
                        yield row, trace
        except (OSError, EOFError, ValueError, IndexError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{self.folder / TRACES}: cannot be read: {cause}") from None


def load_manifest(folder: Path) -> dict[str, Any]:
    with located(folder / MANIFEST):
        manifest = parse_json(decode(disk.read_bytes(folder / MANIFEST)))
        if not isinstance(manifest, dict) or not {"format", "title", "report"} <= set(manifest):
            raise InputError("is not the manifest of a study")
        check_format(manifest["format"], FORMAT)
    return manifest


def load_study(folder: Path) -> SavedStudy:
    manifest = load_manifest(folder)
    with located(path := runs_file(folder)):
        content = disk.read_bytes(path)
        text = decode(disk.unzipped(content) if path.suffix == ".gz" else content)
        return SavedStudy(folder, manifest, _parse_rows(text, manifest["format"]))


def _from_format_1(row: Row) -> Row:
    if row.changeover_cost is None or row.holding_cost is None:
        return row
    return row._replace(cost=row.changeover_cost + row.holding_cost)


def _parse_rows(text: str, version: int) -> list[Row]:
    """Read rows one by one, since there may be very many, also after a spreadsheet has saved them again."""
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
