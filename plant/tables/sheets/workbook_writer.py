"""A plant's tables are written as an .xlsx workbook, row by row, so that a large one needs little memory."""

import io
import math
import tempfile
import zipfile
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any

import xlsxwriter
from rich.cells import cell_len
from xlsxwriter.exceptions import FileCreateError

from spinplan.plant.files import disk
from spinplan.plant.tables.sheets.sheet import Rows

_WIDEST, _MARGIN = 100, 3  # characters


def write_workbook(tables: Mapping[str, Rows], path: Path) -> None:
    """Write one sheet for each table, with its first row in bold and frozen."""
    packed = io.BytesIO()
    with disk.replacing(path) as scratch, tempfile.TemporaryDirectory() as folder:
        book = xlsxwriter.Workbook(packed, {"constant_memory": True, "tmpdir": folder})
        header = book.add_format({"num_format": "@", "bold": True})
        styles = {code: book.add_format({"num_format": code}) for code in map(format_of, ("", date.min, datetime.min))}
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            for column in range(max(map(len, rows))):
                sheet.set_column(column, column, _width(rows, column) + _MARGIN)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    write_cell(sheet, number, column, value, styles.get(format_of(value)) if number else header)
        try:
            book.close()
        except FileCreateError as error:  # which wraps the system's own
            raise error.args[0] from None
        save_packed(packed, scratch)


def save_packed(packed: io.BytesIO, path: Path) -> None:
    """Save a workbook, unless we would refuse to read it."""
    with zipfile.ZipFile(packed) as archive:
        disk.check_unpacked(archive)
    path.write_bytes(packed.getbuffer())


def format_of(value: object) -> str:
    if isinstance(value, date):
        return "yyyy-mm-dd" + " hh:mm" * isinstance(value, datetime)
    return "@" if isinstance(value, str) else "General"


def write_cell(sheet: Any, row: int, column: int, value: object, style: Any) -> None:
    """Write a value by its type, so that text is never taken for a formula, a link or a number."""
    if value in ("", None) or (isinstance(value, float) and not math.isfinite(value)):
        sheet.write_blank(row, column, None, None if value is None else style)
    elif isinstance(value, str):
        sheet.write_string(row, column, value, style)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, style)
    else:
        sheet.write_number(row, column, _Exact(value) if isinstance(value, float) else value, style)


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17 to be read back the same."""

    def __format__(self, spec: str) -> str:
        return repr(self).removesuffix(".0")


def _width(rows: Rows, column: int) -> int:
    values = (row[column] for row in rows[:50] if column < len(row))
    texts = (f"{value:.9g}" if isinstance(value, float) else str(value or "") for value in values)
    return min(max([6, *map(cell_len, texts)]), _WIDEST)
