"""A workbook, a folder or one CSV file: tell which, and read or write it. openpyxl is imported only for the first."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spinplan.plant.errors import InputError, legible, located
from spinplan.plant.files import disk
from spinplan.plant.files.encoding import decode
from spinplan.plant.model import Plant
from spinplan.plant.tables.layout.declarations import declarations, declare_columns, declared_tables, is_named
from spinplan.plant.tables.layout.roles import find_tables
from spinplan.plant.tables.reading.assemble import Overrides, assemble
from spinplan.plant.tables.sheets.csv_folder import parse_csv, read_folder, write_folder
from spinplan.plant.tables.sheets.frames import sheet_of_frame
from spinplan.plant.tables.sheets.sheet import Log, Rows, Sheet
from spinplan.plant.tables.writing.instructions import instructions
from spinplan.plant.tables.writing.tables import tables_of


def read_tables(source: Path | Mapping[Any, Any], overrides: Overrides) -> tuple[Plant, list[Path], list[str]]:
    """The plant, the files that it came from, and how they were understood."""
    log = Log()
    if isinstance(source, Mapping):
        sheets, name, folder = [sheet_of_frame(*item) for item in source.items()], "plant", Path()
    elif source.is_dir():
        sheets, name, folder = read_folder(source, log), source.resolve().name, source
    else:
        sheets, name, folder = read_file(source, log), source.stem, source.parent
    files = [sheet.path for sheet in sheets if sheet.path.name]
    tables = declarations("table", overrides.tables, sheets, log)
    for theirs in (one.theirs for one in tables if not any(is_named(sheet, one.theirs) for sheet in sheets)):
        for path in [path for path in (Path(theirs), folder / theirs) if os.path.isfile(path)][:1]:  # noqa: PTH113
            sheets.append(_outside(path, theirs, log))
            files.append(path)
    columns = declarations("column", overrides.columns, sheets, log)
    declare_columns(columns, sheets, log)
    found = find_tables(sheets, declared_tables(tables, sheets, log), log)
    if files == [source] and any(sheet.delimiter for sheet in sheets) and not (found.changeovers or found.orders):
        raise InputError(
            "one CSV file can hold changeovers alone, or orders with their run times; for a plant of several tables, "
            "name the folder that holds them"
        )
    plant = assemble(found, legible(name), overrides, log)
    unused = {sheet.path for sheet in found.unused} - {sheet.path for sheet in found.sources}
    return plant, [path for path in files if path not in unused], log.notes


def read_file(path: Path, log: Log) -> list[Sheet]:
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        return [parse_csv(path, decode(disk.read_bytes(path)))]
    disk.check_workbook_kind(path)
    from spinplan.plant.tables.sheets.workbook import read_workbook

    return read_workbook(path, log)


def _outside(path: Path, name: str, log: Log) -> Sheet:
    """A file that --table names: its longest sheet."""
    with located(name):
        sheets = read_file(path, log)
    sheet = max(sheets, key=lambda sheet: (not sheet.is_hidden, len(sheet.rows)))
    log.warnings = [text for text in log.warnings if not text.startswith(f"{path.name}: is not used")]
    log.warnings += [f"{name}: {other.place} is not used" for other in sheets if other is not sheet and other.rows]
    sheet.name, sheet.place = name, name if sheet.delimiter else f"{name}, {sheet.place}"
    return sheet


def write_tables(plant: Plant, path: Path) -> None:
    _write(tables_of(plant), path, ".json or .xlsx")


def write_template(example: Plant, holding_rate: float, path: Path) -> None:
    if path.is_file():
        raise InputError(f"{path}: exists already, and may hold your data; name a new file")
    _write({"instructions": instructions(bool(example.orders)), **tables_of(example, holding_rate)}, path, ".xlsx")


def _write(tables: dict[str, Rows], path: Path, suffixes: str) -> None:
    if path.suffix.lower() == ".xlsx":
        from spinplan.plant.tables.sheets.workbook_writer import write_workbook

        write_workbook(tables, path)
    elif path.suffix and not path.is_dir():
        raise InputError(f"{path}: the name must end in {suffixes}, or have no extension for a folder of CSV files")
    else:
        write_folder(tables, path)
