"""Tables as an .xlsx workbook."""

import io
import math
import textwrap
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties
from rich.cells import cell_len

from spinplan.plant.files import disk
from spinplan.plant.tables.sheets.workbook import check_unpacked

_WIDEST, _WIDEST_IN_LIST, _MARGIN = 100, 32, 3  # characters
_LINE_PT, _HIGHEST_PT = 15, 409


def write_workbook(tables: Mapping[str, Sequence[Sequence[object]]], path: Path, is_report: bool = False) -> None:
    """One sheet for each table, its first row in bold and frozen.

    A report shows two decimals but keeps all, has filters on its lists, and prints one page wide.
    """
    book = openpyxl.Workbook(write_only=True)
    packed = io.BytesIO()
    with disk.replacing(path) as scratch:
        try:
            for name, rows in tables.items():
                _fill(book.create_sheet(name), rows, is_report)
            for sheet in book:
                sheet.close()
        except BaseException:
            _abandon(book)
            raise
        book.save(packed)
        with zipfile.ZipFile(packed) as archive:  # write nothing that we would refuse to read
            check_unpacked(archive)
        scratch.write_bytes(packed.getbuffer())


def _fill(sheet: Any, rows: Sequence[Sequence[object]], is_report: bool) -> None:
    sheet.freeze_panes = "B2"
    columns = max(map(len, rows))
    # Unless a sheet declares its extent, openpyxl reads it twice: once to find that.
    extent = f"A1:{get_column_letter(columns)}{len(rows)}"
    sheet.calculate_dimension = extent.__str__
    widths = [_report_width(rows, column) if is_report else _plain_width(rows, column) for column in range(columns)]
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width + _MARGIN
    if is_report:
        _lay_out_report(sheet, extent, widths)
    styles = _Styles(sheet, is_report, is_list=columns > 2 or not any(isinstance(row[-1], str) for row in rows[1:]))
    for number, row in enumerate(rows, 1):
        # Spreadsheets do not all fit a row's height to its wrapped text.
        if is_report and (lines := max(map(_lines, row, widths))) > 1:
            sheet.row_dimensions[number].height = min(_LINE_PT * lines + 2, _HIGHEST_PT)
        sheet.append([styles.cell(value, is_header=number == 1) for value in row])


def _abandon(book: Any) -> None:
    """A sheet streams to a temporary file. Left open, it would fail again when it is collected, with a traceback."""
    for sheet in book:
        for stream in (sheet._rows, sheet._writer):
            with suppress(Exception):
                stream.close()


def _lay_out_report(sheet: Any, extent: str, widths: list[int]) -> None:
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight, sheet.print_title_rows = 1, 0, "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.page_margins = PageMargins(left=0.5, right=0.5, top=0.8, bottom=0.7, header=0.35, footer=0.35)
    sheet.oddHeader.left.text, sheet.oddHeader.left.size = "&A", 14  # the sheet's name
    sheet.print_options.gridLines = True
    sheet.oddFooter.right.text = "&P / &N"
    if len(widths) > 2:
        sheet.auto_filter.ref = extent


def _plain_width(rows: Sequence[Sequence[object]], column: int) -> int:
    values = (row[column] for row in rows[:50] if column < len(row))
    widest = max(
        (cell_len(f"{value:.9g}" if isinstance(value, float) else str(value or "")) for value in values), default=0
    )
    return min(max(widest, 6), _WIDEST)


def _report_width(rows: Sequence[Sequence[object]], column: int) -> int:
    """A header wraps between its words, and leaves room for the filter's button."""
    words = (cell_len(word) + 2 for word in str(rows[0][column]).split())
    widest = max([6, *words, *(_width(row[column]) for row in rows[1:])])
    return min(widest, _WIDEST_IN_LIST if len(rows[0]) > 2 else _WIDEST)


def _width(value: object) -> int:
    if isinstance(value, date):
        return 16 if isinstance(value, datetime) else 10
    if isinstance(value, float):
        return len(f"{value:,.2f}") + 1
    return math.ceil(cell_len(text := str(value or "")) + 0.3 * sum(map(str.isupper, text)))


def _lines(value: object, width: int) -> int:
    if not isinstance(value, str) or _width(value) <= width:
        return 1
    return len(textwrap.wrap(value, max(width * len(value) // _width(value), 1) + 1))


class _Styles:
    """Styling a cell is slow, so each look is made once."""

    def __init__(self, sheet: Any, is_report: bool, is_list: bool) -> None:
        self.sheet, self.is_report, self.is_list = sheet, is_report, is_list
        self.known: dict[tuple[str, bool], Any] = {}

    def cell(self, value: Any, is_header: bool) -> Any:
        is_long = isinstance(value, float) and float(f"{value:.16g}") != value  # openpyxl writes 16 digits
        if value is None or not (self.is_report or is_long or isinstance(value, str | date)):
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
        if isinstance(value, float) and self.is_report:
            return "#,##0.00" if abs(value) >= 10 or round(value, 2) == value else "0.00#"
        return "@" if isinstance(value, str) else "General"

    def _style(self, number_format: str, is_header: bool) -> Any:
        cell: Any = WriteOnlyCell(self.sheet)
        is_text = number_format == "@"
        cell.number_format = number_format
        if is_header:
            cell.font = Font("Calibri", 11, bold=True)
        if self.is_report:
            is_left = is_text or "yy" in number_format or not self.is_list
            cell.alignment = Alignment("left" if is_left else "right", "top", wrap_text=is_text, indent=1)
        return cell._style
