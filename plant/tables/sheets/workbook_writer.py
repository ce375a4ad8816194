"""A plant's tables as an .xlsx workbook."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

from spinplan.plant.files import disk
from spinplan.plant.tables.sheets.workbook import check_unpacked

_WIDEST, _MARGIN = 100, 3  # characters


def write_workbook(tables: Mapping[str, Sequence[Sequence[object]]], path: Path) -> None:
    """One sheet for each table, its first row in bold and frozen."""
    book = openpyxl.Workbook(write_only=True)
    packed = io.BytesIO()
    with disk.replacing(path) as scratch:
        try:
            for name, rows in tables.items():
                _fill(book.create_sheet(name), rows)
            for sheet in book:
                sheet.close()
        except BaseException:
            _abandon(book)
            raise
        book.save(packed)
        save_packed(packed, scratch)


def save_packed(packed: io.BytesIO, path: Path) -> None:
    """Unless we would refuse to read it."""
    with zipfile.ZipFile(packed) as archive:
        check_unpacked(archive)
    path.write_bytes(packed.getbuffer())


def _fill(sheet: Any, rows: Sequence[Sequence[object]]) -> None:
    sheet.freeze_panes = "B2"
    columns = max(map(len, rows))
    # Unless a sheet declares its extent, openpyxl reads it twice: once to find that.
    extent = f"A1:{get_column_letter(columns)}{len(rows)}"
    sheet.calculate_dimension = extent.__str__
    for column in range(columns):
        sheet.column_dimensions[get_column_letter(column + 1)].width = _width(rows, column) + _MARGIN
    styles = _Styles(sheet)
    for number, row in enumerate(rows):
        sheet.append([styles.cell(value, is_header=number == 0) for value in row])


def _abandon(book: Any) -> None:
    """A sheet streams to a temporary file. Left open, it would fail again when it is collected, with a traceback."""
    for sheet in book:
        for stream in (sheet._rows, sheet._writer):
            with suppress(Exception):
                stream.close()


def _width(rows: Sequence[Sequence[object]], column: int) -> int:
    values = (row[column] for row in rows[:50] if column < len(row))
    widest = max(
        (cell_len(f"{value:.9g}" if isinstance(value, float) else str(value or "")) for value in values), default=0
    )
    return min(max(widest, 6), _WIDEST)


class _Styles:
    """Styling a cell is slow, so each look is made once."""

    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet
        self.known: dict[tuple[str, bool], Any] = {}

    def cell(self, value: Any, is_header: bool) -> Any:
        is_long = isinstance(value, float) and float(f"{value:.16g}") != value  # openpyxl writes 16 digits
        if value is None or not (is_long or isinstance(value, str | date)):
            return value
        cell = WriteOnlyCell(self.sheet, repr(value) if is_long else value)
        if is_long or isinstance(value, str):
            cell.data_type = "n" if is_long else "s"  # text is never a formula, an error or a number
        if (look := (self._format(value), is_header)) not in self.known:
            self.known[look] = self._style(*look)
        cell._style = self.known[look]  # type: ignore[attr-defined]
        return cell

    def _format(self, value: object) -> str:
        if isinstance(value, date):
            return "yyyy-mm-dd" + " hh:mm" * isinstance(value, datetime)
        return "@" if isinstance(value, str) else "General"

    def _style(self, number_format: str, is_header: bool) -> Any:
        cell: Any = WriteOnlyCell(self.sheet)
        cell.number_format = number_format
        if is_header:
            cell.font = Font("Calibri", 11, bold=True)
        return cell._style
