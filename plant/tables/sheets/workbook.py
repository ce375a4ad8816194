"""An .xlsx workbook as sheets."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

import openpyxl

from spinplan.plant.errors import InputError
from spinplan.plant.files import disk
from spinplan.plant.tables.sheets.sheet import Cell, DateCell, Sheet, Unusable, clean

# A lone cell far out makes every row up to it, and every cell before it in its row.
_MOST_CELLS = 50_000_000
_MOST_ROWS = 1_048_576
_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</f>|<f\b[^>]*/>)\s*(?:<v\s*/>|<v></v>|</c>)")
_UNSAVED = Unusable("is a formula with no saved value; open the workbook in a spreadsheet program and save it")


def read_workbook(path: Path) -> list[Sheet]:
    data = disk.read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook or has a password; save it as .xlsx without one")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unpacked(archive)
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            unsaved = any(_FORMULA_WITHOUT_VALUE.search(part) for part in parts)
        with warnings.catch_warnings(action="ignore"):  # of features that openpyxl would not write back
            sheets = _read_values(path, data)
            if unsaved:
                _mark_unsaved_formulas(sheets, data)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type for a damaged file: whatever breaks first escapes
        raise InputError(f"is not a readable .xlsx workbook ({' '.join(str(error).split())[:100]})") from None
    return sheets


def check_unpacked(archive: zipfile.ZipFile) -> None:
    # zipfile unpacks no more than the size that an entry declares.
    disk.check_bytes(sum(entry.file_size for entry in archive.infolist()), "the unpacked workbook")


def _worksheets(data: bytes, data_only: bool) -> Iterator[Any]:
    with closing(
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)
    ) as book:
        for worksheet in book.worksheets:
            worksheet.reset_dimensions()  # some programs declare wrong ones
            yield worksheet


def _read_values(path: Path, data: bytes) -> list[Sheet]:
    sheets, cells = [], 0
    for worksheet in _worksheets(data, data_only=True):
        rows: list[list[Cell]] = []
        for row in worksheet.iter_rows():
            cells += len(row)
            if cells > _MOST_CELLS or len(rows) >= _MOST_ROWS:
                raise InputError(f"sheet {worksheet.title!r}: the workbook spans more than {_MOST_CELLS:,} cells")
            rows.append([_value(cell) for cell in row])
        sheets.append(Sheet(worksheet.title, f"sheet {worksheet.title!r}", path, rows))
    return sheets


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return None
    if cell.data_type == "n":
        if not cell.has_style:
            return float(value)
        shown_as = cell.number_format
        if shown_as.endswith("%"):
            return f"{value * 100:.14e}%"
        if shown_as.startswith("00") and not shown_as.strip("0") and value == int(value):  # a code such as 007
            return f"{int(value):0{len(shown_as)}d}"
        return float(value)
    if cell.data_type == "e":
        return Unusable(f"holds the error {value}")
    if isinstance(value, str):
        return clean(value)
    if isinstance(value, time):
        return timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    # A date is a number of days, so only its format tells midnight from no time at all.
    shows_time = "h" in re.sub(r'"[^"]*"|\[[^]]*\]|\\.', "", cell.number_format).lower()
    return DateCell(f"holds a date, {value:%Y-%m-%d}", moment, shows_time or moment.time() != time())


def _mark_unsaved_formulas(sheets: list[Sheet], data: bytes) -> None:
    """Such a cell reads as empty, and an empty limit would silently be no limit."""
    both = zip(sheets, _worksheets(data, data_only=False), _worksheets(data, data_only=True), strict=True)
    for sheet, formulas, values in both:
        for r, (formula_row, value_row) in enumerate(zip(formulas.iter_rows(), values.iter_rows(), strict=True)):
            for c, (formula, value) in enumerate(zip(formula_row, value_row, strict=True)):
                if formula.data_type == "f" and value.value is None and value.data_type == "n":
                    sheet.rows[r][c] = _UNSAVED
