"""A file lists the instances to race on, with the profit to reach on each."""

import math
from pathlib import Path

from spinplan.plant.errors import InputError, located, shown
from spinplan.plant.files import disk
from spinplan.plant.files.encoding import decode
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.sheets.csv_folder import parse_csv
from spinplan.plant.tables.sheets.sheet import Sheet, as_text, folded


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
