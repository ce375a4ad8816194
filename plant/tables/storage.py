"""A workbook, a folder or one CSV file: tell which, and read or write it. openpyxl is imported only for the first."""

from pathlib import Path

from spinplan.plant.errors import InputError, legible
from spinplan.plant.files import disk
from spinplan.plant.files.encoding import decode
from spinplan.plant.model import Plant
from spinplan.plant.tables.assemble import Overrides, assemble
from spinplan.plant.tables.changeovers.list_table import is_list
from spinplan.plant.tables.changeovers.matrix_table import square_labels
from spinplan.plant.tables.instructions import instructions
from spinplan.plant.tables.layout import tables_of
from spinplan.plant.tables.sheets.csv_folder import parse_csv, read_folder, write_folder
from spinplan.plant.tables.sheets.sheet import Log, Rows


def read_tables(path: Path, overrides: Overrides) -> tuple[Plant, list[Path], list[str]]:
    """The plant, the files that it came from, and how they were understood."""
    log = Log()
    if path.is_dir():
        sheets, name = read_folder(path, log), path.resolve().name
    elif path.suffix.lower() in (".csv", ".tsv"):
        sheets = [parse_csv(path, decode(disk.read_bytes(path)))]
        name = path.stem
        if not (is_list(sheets[0]) or square_labels(sheets[0])):
            raise InputError(
                "one CSV file can hold changeovers alone; for a plant of several tables, name the folder that "
                "holds them"
            )
    else:
        from spinplan.plant.tables.sheets.workbook import read_workbook

        sheets, name = read_workbook(path, log), path.stem
    return *assemble(sheets, legible(name), overrides, log), log.notes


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
