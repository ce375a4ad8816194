"""Tables as an .xlsx workbook."""

import io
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
from openpyxl.worksheet.properties import PageSetupProperties
from rich.cells import cell_len

from spinplan.plant.files import disk
from spinplan.plant.tables.sheets.workbook import check_unpacked

_WIDEST = 110  # characters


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
    # Unless a sheet declares its extent, openpyxl reads it twice: once to find that.
    extent = f"A1:{get_column_letter(max(map(len, rows)))}{len(rows)}"
    sheet.calculate_dimension = extent.__str__
    if is_report:
        _lay_out_report(sheet, extent, len(rows[0]))
    for column in range(max(map(len, rows))):
        widest = max((_width(row[column], is_report) for row in rows[:50] if column < len(row)), default=0)
        width = min(max(widest + 3 + 2 * is_report, 9), _WIDEST)
        sheet.column_dimensions[get_column_letter(column + 1)].width = width
    for number, row in enumerate(rows):
        sheet.append([_written(sheet, value, number == 0, is_report) for value in row])


def _abandon(book: Any) -> None:
    """A sheet streams to a temporary file. Left open, it would fail again when it is collected, with a traceback."""
    for sheet in book:
        for stream in (sheet._rows, sheet._writer):
            with suppress(Exception):
                stream.close()


def _lay_out_report(sheet: Any, extent: str, columns: int) -> None:
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight, sheet.print_title_rows = 1, 0, "1:1"
    sheet.page_setup.orientation = "landscape"
    if columns > 2:
        sheet.auto_filter.ref = extent


def _width(value: object, is_report: bool) -> int:
    if isinstance(value, float):
        return len(f"{value:,.2f}" if is_report else f"{value:.9g}")
    return cell_len(str(value or ""))


def _written(sheet: Any, value: Any, bold: bool, is_report: bool) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, value)
        cell.data_type, cell.number_format = "s", "@"  # never a formula, an error or a number
        if is_report and len(value) > _WIDEST:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        if bold:
            cell.font = Font("Calibri", 11, bold=True)
    elif isinstance(value, date):
        cell = WriteOnlyCell(sheet, value)  # type: ignore[arg-type]
        cell.number_format = "yyyy-mm-dd" + " hh:mm" * isinstance(value, datetime)
    elif isinstance(value, float) and (is_report or float(f"{value:.16g}") != value):
        cell = WriteOnlyCell(sheet, repr(value))  # openpyxl writes 16 digits, and a float may need 17
        cell.data_type = "n"
        if is_report:
            cell.number_format = "#,##0.00" if abs(value) >= 10 or value == 0 else "0.00#"
    else:
        return value
    return cell
