"""The list of instances to race on, with the profit to reach on each."""

import math
from pathlib import Path

from spinplan.plant import disk
from spinplan.plant.encoding import decode
from spinplan.plant.errors import InputError, located, shown
from spinplan.plant.tables.csv_folder import parse_csv
from spinplan.plant.tables.numbers import Numbers
from spinplan.plant.tables.sheet import as_text, folded


def best_known(folder: Path) -> dict[str, float]:
    """From best-known.csv, with the columns file and profit."""
    path, profits = folder / "best-known.csv", {}
    with located(path):
        sheet = parse_csv(path, decode(disk.read_bytes(path)))
        numbers, lines = Numbers([sheet], "write it with two decimals"), enumerate(sheet.rows)
        headers = ([folded(as_text(cell)) for cell in cells] for _, cells in lines)
        header = next((names for names in headers if {"file", "profit"} <= set(names)), None)
        if header is None:
            raise InputError("needs the columns file and profit")
        for row in (row for row, cells in lines if any(cells)):
            name = sheet.text(row, header.index("file"))
            with located(f"row {row + 1}, profit"):
                profits[name], rest = numbers.split(sheet, row, header.index("profit"))
                if rest or not math.isfinite(profits[name]):
                    raise InputError(f"{shown(sheet.text(row, header.index('profit')))} is not a plain number")
            if not name:
                raise InputError(f"row {row + 1}: names no file")
        if not profits:
            raise InputError("lists no instance")
    return profits
