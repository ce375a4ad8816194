"""A result is saved as an .xlsx workbook that is made to be read and printed."""

import io
import math
import textwrap
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

import xlsxwriter
from rich.cells import cell_len

from spinplan.export.crew_list import crew_rows
from spinplan.export.order_lists import OrderLists
from spinplan.export.tables import cost_rows, rejected_rows, summary_rows
from spinplan.export.timetable import activities, worded_rows
from spinplan.plant.files import disk
from spinplan.plant.plans import sheet_names as names
from spinplan.plant.tables.sheets.workbook_writer import format_of, save_packed, write_cell
from spinplan.search.outcomes.result import Result

_WIDEST, _WIDEST_IN_LIST, _MARGIN = 100, 32, 2.3  # characters
_LINE_PT, _HIGHEST_PT = 15, 409


def save_workbook(result: Result, path: Path, current: Result | None) -> None:
    found = activities(result)
    lists = OrderLists(result, found) if result.lines else None
    issued = datetime.now().replace(second=0, microsecond=0)
    tables = {names.SUMMARY: summary_rows(result, current, issued)}
    if lists:
        sheets = names.line_sheets(result.plant.book.lines)
        tables[names.ORDERS] = lists.all_orders()
        tables |= {sheets[line]: rows for line, rows in lists.of_lines(issued).items()}
        tables |= {names.CREW: crew_rows(result.plant, found)} if result.plant.crew else {}
        tables |= {names.WHOLE_ORDERS: rows} if len(rows := lists.whole_orders()) > 1 else {}
        tables |= {names.CHANGES: lists.changes()} if result.changes else {}
        tables |= {names.LATE: lists.late()} if result.late_orders else {}
        tables |= {names.REJECTED: rejected_rows(result)} if result.rejected else {}
    tables |= {names.TIMETABLE: worded_rows(result, found), names.COSTS: cost_rows(result, current)}
    write_report(tables, path)


def write_report(tables: Mapping[str, Sequence[Sequence[object]]], path: Path) -> None:
    """A sheet for each table, which shows two decimals but keeps all, has filters, and prints one page wide."""
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as book:
        for name, rows in tables.items():
            _fill(book, name, rows)
    with disk.replacing(path) as scratch:
        save_packed(packed, scratch)


def _fill(book: Any, name: str, rows: Sequence[Sequence[object]]) -> None:
    sheet = book.add_worksheet(name)
    columns = len(rows[0])
    rows = [[*row, *[None] * (columns - len(row))] for row in rows]
    _lay_out(sheet, rows, [_column_width(rows, column) for column in range(columns)])
    styles = _Styles(book, is_list=columns > 2 or not any(isinstance(row[-1], str) for row in rows[1:]))
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            if value is not None:
                write_cell(sheet, number, column, value, styles.of(value, is_header=number == 0))


def _lay_out(sheet: Any, rows: Sequence[Sequence[object]], widths: list[int]) -> None:
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(width=1, height=0)
    sheet.repeat_rows(0)
    sheet.set_margins(left=0.5, right=0.5, top=0.8, bottom=0.7)
    sheet.set_header("&L&14&A", {"margin": 0.35})  # the sheet's name
    sheet.set_footer("&R&P / &N", {"margin": 0.35})
    sheet.hide_gridlines(0)  # which hides none, and so prints them
    if len(widths) > 2:
        sheet.autofilter(0, 0, len(rows) - 1, len(widths) - 1)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width + _MARGIN)
    for number, row in enumerate(rows):
        # Spreadsheets do not all fit a row's height to its wrapped text.
        if (lines := max(map(_lines, row, widths))) > 1:
            sheet.set_row(number, min(_LINE_PT * lines + 2, _HIGHEST_PT))


def _column_width(rows: Sequence[Sequence[object]], column: int) -> int:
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
    """Each look is made once."""

    def __init__(self, book: Any, is_list: bool) -> None:
        self.book, self.is_list = book, is_list
        self.known: dict[tuple[str, bool], Any] = {}

    def of(self, value: object, is_header: bool) -> Any:
        if (look := (self._format(value), is_header)) not in self.known:
            self.known[look] = self._style(*look)
        return self.known[look]

    def _format(self, value: object) -> str:
        if isinstance(value, float):
            return "#,##0.00" if abs(value) >= 10 or round(value, 2) == value else "0.00#"
        return format_of(value)

    def _style(self, number_format: str, is_header: bool) -> Any:
        is_text = number_format == "@"
        is_left = is_text or "yy" in number_format or not self.is_list
        look = {"num_format": number_format, "bold": is_header, "text_wrap": is_text}
        return self.book.add_format(look | {"align": "left" if is_left else "right", "valign": "top", "indent": 1})
