"""Each CSV file of a folder is a sheet."""

import csv
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from spinplan.plant.errors import InputError, located
from spinplan.plant.files import disk
from spinplan.plant.files.csv_text import csv_reader, csv_text, unguarded
from spinplan.plant.files.encoding import decode
from spinplan.plant.tables.sheets.sheet import Cell, Log, Sheet, clean

SUFFIXES = ".csv", ".tsv", ".txt"


def read_folder(folder: Path, log: Log) -> list[Sheet]:
    try:
        visible = [path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$"))]
        paths = sorted(path for path in visible if path.suffix.lower() in SUFFIXES)
        disk.check_bytes(sum(path.stat().st_size for path in paths), "the folder")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if not paths:
        raise InputError("the folder holds no .csv files")
    for path in sorted(path for path in visible if path.suffix.startswith(".xls")):
        log.warn(path.name, "is not used: of a folder, only the CSV files are read, and the files that --table names")
    contents = {}
    for path in paths:
        with located(path.name):
            contents[path] = disk.read_bytes(path)
    sheets = []
    for path, data in contents.items():
        try:
            sheets.append(parse_csv(path, decode(data, contents.values())))
        except InputError as error:
            if path.suffix.lower() == ".txt":  # may be anything
                log.warn(path.name, f"is not used: {error}")
            else:
                log.fault(path.name, str(error))
    log.raise_faults()
    return sheets


def parse_csv(path: Path, text: str) -> Sheet:
    rows: list[list[Cell]] = []
    reader = csv_reader(text)
    try:
        for row in reader:
            rows.append([_cell(cell) for cell in row])
            if row and row[-1].count("\n") > 1 and row[-1].endswith("\n") and text.endswith(row[-1][-20:]):
                raise InputError(f"row {len(rows)}: a quotation mark is never closed")
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: is not CSV: {error}") from None
    return Sheet(path.stem, path.name, path, rows, reader.dialect.delimiter)


def _cell(text: str) -> Cell:
    if text.startswith('="') and text.endswith('"') and len(text) > 2:  # how exports keep 007 from becoming 7
        text = text[2:-1]
    stripped = clean(text)
    return stripped and unguarded(stripped)


def write_folder(tables: Mapping[str, Sequence[Sequence[object]]], folder: Path) -> None:
    """Write all files or none. Old files could mix with the new, so the folder must be new or empty."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: exists already; name a new or an empty folder")
    scratch = disk.beside(folder.resolve())
    try:
        with disk.writing(folder):
            scratch.mkdir()
            for name, rows in tables.items():
                # The mark tells Excel that the file is UTF-8.
                (scratch / f"{name}.csv").write_text(csv_text(rows), encoding="utf-8-sig", newline="")
            if folder.exists():
                folder.resolve().rmdir()
            scratch.rename(folder.resolve())
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
