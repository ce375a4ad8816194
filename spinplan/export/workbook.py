"""A result as a workbook."""

from datetime import datetime
from pathlib import Path

from spinplan.export.crew_list import crew_rows
from spinplan.export.order_lists import OrderLists
from spinplan.export.report_writer import write_report
from spinplan.export.tables import cost_rows, rejected_rows, summary_rows
from spinplan.export.timetable import activities, worded_rows
from spinplan.plant.plans import sheet_names as names
from spinplan.search.outcomes.result import Result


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
