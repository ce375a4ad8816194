"""A plant's tables are a workbook, a folder or one CSV file. They are read in three steps: guess, read and doubt."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spinplan.plant.errors import InputError, legible, located, some
from spinplan.plant.files import disk
from spinplan.plant.files.encoding import decode
from spinplan.plant.model import Plant
from spinplan.plant.tables.doubts.columns import doubt_columns, doubt_tables
from spinplan.plant.tables.doubts.plant import doubt_dates, doubt_plant
from spinplan.plant.tables.layout.choosing import choose_tables
from spinplan.plant.tables.layout.declarations import Pairs, declarations, declare_columns, declared_tables, is_named
from spinplan.plant.tables.layout.guess import guess
from spinplan.plant.tables.parsing.headers import quoted
from spinplan.plant.tables.reading.assemble import assemble
from spinplan.plant.tables.sheets.csv_folder import SUFFIXES, parse_csv, read_folder
from spinplan.plant.tables.sheets.frames import sheet_of_frame
from spinplan.plant.tables.sheets.sheet import Log, Sheet


def read_tables(
    source: Path | Mapping[Any, Any], overrides: dict[str, Any], columns: Pairs = (), tables: Pairs = ()
) -> tuple[Plant, list[Path], list[str]]:
    """Give the plant, the files that it came from, and their layout in words. `overrides` are settings."""
    log = Log()
    if isinstance(source, Mapping):
        sheets, name, folder = [sheet_of_frame(*item) for item in source.items()], "plant", Path()
    elif source.is_dir():
        sheets, name, folder = read_folder(source, log), source.resolve().name, source
    else:
        sheets, name, folder = read_file(source, log), source.stem, source.parent
    files = [sheet.path for sheet in sheets if sheet.path.name]
    named = declarations("table", tables, sheets, log)
    for theirs in (one.theirs for one in named if not any(is_named(sheet, one.theirs) for sheet in sheets)):
        for path in [path for path in (Path(theirs), folder / theirs) if os.path.isfile(path)][:1]:  # noqa: PTH113
            sheets.append(_outside(path, theirs, log))
            files.append(path)
    declare_columns(declarations("column", columns, sheets, log), sheets, log)
    found = choose_tables(sheets, declared_tables(named, sheets, log), log)
    if files == [source] and any(sheet.delimiter for sheet in sheets) and not (found.changeovers or found.orders):
        advice = "for a plant of several tables, name the folder that holds them"
        raise InputError(f"one CSV file can hold changeovers alone, or orders with their run times; {advice}")
    try:
        layout = guess(found, overrides, log)
        plant = assemble(layout, legible(name))
    except InputError as error:  # it may come of a table that was not recognised
        strangers = [sheet for sheet, role in found.roles.items() if role is None and len(sheet.rows) > 1]
        if not strangers or not log.is_lacking:
            raise
        option = f"--table {'products' if found.orders else 'orders'}={quoted(strangers[0].name)}"
        advice = f"Not recognised: {some(sheet.place for sheet in strangers)}. Say what a table is, as with {option}"
        raise InputError(f"{error}\n  {advice}") from None
    doubt_dates(layout)
    doubt_columns(layout, plant)
    doubt_tables(layout)
    doubt_plant(layout, plant)
    unused = {sheet.path for sheet in found.roles} - {sheet.path for sheet in found.sources}
    used = [path for path in files if path not in unused]
    return plant.with_warnings(log.warnings), used, [*layout.describe(), *log.notes]


def read_file(path: Path, log: Log) -> list[Sheet]:
    if path.suffix.lower() in SUFFIXES:
        return [parse_csv(path, decode(disk.read_bytes(path)))]
    disk.check_workbook_kind(path)
    from spinplan.plant.tables.sheets.workbook import read_workbook  # only those who have one wait for openpyxl

    return read_workbook(path, log)


def _outside(path: Path, name: str, log: Log) -> Sheet:
    """Give the longest sheet of a file that --table names."""
    with located(name):
        sheets = read_file(path, log)
    sheet = max(sheets, key=lambda sheet: (not sheet.is_hidden, len(sheet.rows)))
    log.warnings = [text for text in log.warnings if not text.startswith(f"{path.name}: is not used")]
    log.warnings += [f"{name}: {other.place} is not used" for other in sheets if other is not sheet and other.rows]
    sheet.name, sheet.place = name, name if sheet.delimiter else f"{name}, {sheet.place}"
    return sheet
