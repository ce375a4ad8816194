"""A plant is saved as a workbook or a folder of CSV files, but only if they would give the same plant back."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from spinplan.plant.errors import InputError, some
from spinplan.plant.model import Plant
from spinplan.plant.tables.layout.terms import CHANGEOVERS, EXTRAS, OPTIONS
from spinplan.plant.tables.sheets.csv_folder import write_folder
from spinplan.plant.tables.sheets.sheet import Rows
from spinplan.plant.tables.storage import read_tables
from spinplan.plant.tables.writing.tables import tables_of


def write_tables(plant: Plant, path: Path) -> None:
    if len(plant.products) == 1 and plant.lines:  # then there are no changeovers to read back
        blanks: dict[str, Any] = dict.fromkeys([*CHANGEOVERS, *EXTRAS])
        plant = plant.replace(lines=[replace(line, **blanks) for line in plant.lines])
    if not plant.orders and (unused := sorted(plant.features.intersection([*OPTIONS, "crew"]))):
        raise InputError(f"{path}: the tables of a cycle cannot hold {some(unused)}; save it as .json")
    tables = tables_of(plant)
    try:
        # In memory, a date and time at midnight could not be told from a date.
        typed = {
            name: [[str(c) if isinstance(c, date) else c for c in row] for row in rows] for name, rows in tables.items()
        }
        problem = some(f"its {key}" for key in plant.differences(read_tables(typed, {})[0]))
    except InputError as error:
        problem = f"it ({error})"
    if problem:
        cause = "since a name in it is too like another, or like a word or a mark that tables use"
        effect = f"they would not give back {problem}"
        raise InputError(f"{path}: tables cannot hold this plant, {cause}: {effect}; save it as .json")
    _write(tables, path, ".json or .xlsx")


def write_template(example: Plant, holding_rate: float, path: Path) -> None:
    if path.is_file():
        raise InputError(f"{path}: exists already, and may hold your data; name a new file")
    text = (Path(__file__).parent / f"{'orders' if example.orders else 'cycle'}.txt").read_text(encoding="utf-8")
    _write({"instructions": [[line] for line in text.splitlines()], **tables_of(example, holding_rate)}, path, ".xlsx")


def _write(tables: dict[str, Rows], path: Path, suffixes: str) -> None:
    if path.suffix.lower() == ".xlsx":
        from spinplan.plant.tables.sheets.workbook_writer import write_workbook

        write_workbook(tables, path)
    elif path.suffix and not path.is_dir():
        raise InputError(f"{path}: the name must end in {suffixes}, or have no extension for a folder of CSV files")
    else:
        write_folder(tables, path)
