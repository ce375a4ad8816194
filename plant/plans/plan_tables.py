"""A plan may be read from our timetable or workbook, or from any table with the columns Line and Order."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial

from spinplan.plant.errors import InputError, some
from spinplan.plant.facts import FOR_THE_CREW, PACK_CHANGE, PAUSE, TOP_UP, WAITING
from spinplan.plant.plans.plan_dates import read_dates
from spinplan.plant.plans.saved_plan import UNNAMED_LINE, Entry, SavedPlan
from spinplan.plant.plans.sheet_names import (
    COSTS,
    CURRENT_ACTIVITY,
    CURRENT_PRODUCT,
    LABELS,
    REJECTED,
    REPORTS,
    SUMMARY,
    TIMETABLE,
    line_sheets,
)
from spinplan.plant.plans.views import Row, View, the_changed
from spinplan.plant.profit import FIGURES
from spinplan.plant.tables.layout.header_rows import find_header_row, likely_header_row
from spinplan.plant.tables.parsing.headers import Term, find_term, term
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.sheets.sheet import Log, Sheet, as_text, folded

_TERMS = {
    **{key: term(key) for key in ("line", "order", "product", "stage")},
    "activity": Term("activity"),
    "position": Term("position|sequence|seq|sequence no|顺序|生产顺序"),
    "start": Term("start|start date|start time|开始|开始时间"),
    "start_h": Term("start h"),
    "end": Term("end|end date|end time|finish|结束|结束时间"),
    "end_h": Term("end h"),
    "late_h": Term("late h|late by h"),
    "reason": Term("reason"),
    "quantity_t": Term("quantity|quantity t"),
    "duration_h": Term("duration h"),
    "cost": Term("changeover cost"),
    "pack_worn": Term("pack worn"),
}
_NO_RUNS = ("changeover", PAUSE, WAITING, PACK_CHANGE, TOP_UP, "rejected", CURRENT_ACTIVITY)
_SORTED = 5  # rows that start before the one above them, from which on a table may have been sorted


def steers(title: str) -> bool:
    """Tell whether a column of this name would change how a plan is read."""
    found = find_term(title, _TERMS)
    return found is not None and found.key in ("line", "stage", "activity", "position")


def plan_of_sheets(sheets: list[Sheet], lines: Sequence[str], start: datetime | None, log: Log) -> SavedPlan:
    """Read the plan for a plant with these `lines` and this `start`. A cycle has no lines."""
    is_ours = any(sheet.name in (SUMMARY, TIMETABLE) for sheet in sheets)
    reports = {sheet.name: sheet for sheet in sheets if is_ours and sheet.name in (SUMMARY, *REPORTS)}
    table_in = partial(_Table.of, lines=lines, start=start, log=log)
    tables = [table for sheet in sheets if sheet.name not in reports and (table := table_in(sheet))]
    if not (views := _views(tables, lines)):
        tops = (sheet.rows[likely_header_row(sheet)] for sheet in sheets[:1] if sheet.rows)
        headers = [as_text(cell) for top in tops for cell in top if cell]
        wanted = "the columns Line and Order" if lines else "the column Product"
        raise InputError(f"a plan needs {wanted}; the headers are {some(map(repr, headers), 20) or 'none'}")
    if SUMMARY in reports and (summary := _summary(reports[SUMMARY], views[0])):
        views.append(summary)
    view = the_changed(views, log)
    if is_ours or any("activity" in table.columns for table in tables):
        for mixed in (one for one in views if one.mixes_lines):
            log.warnings.append(f"{mixed.place}: the lines' rows are mixed; each order goes to the Line that it names")

    plan = SavedPlan(view.lines, products={row.name: row.product for one in views for row in one.rows if row.product})
    plan.rejected = [name for table in tables for name in table.unplanned()]
    if REJECTED in reports and (rejected := table_in(reports[REJECTED])):
        plan.rejected += [row.name for row in rejected.view().rows]
    if SUMMARY in reports:
        plan.current_products = _by_line(reports[SUMMARY], CURRENT_PRODUCT)
    timed = max(tables, key=lambda table: "activity" in table.columns)
    plan.lists_changeovers = "activity" in timed.columns
    for activity, entry in timed.entries():
        if activity not in _NO_RUNS[1:]:
            plan.timetable.append(entry)
        elif activity in (PACK_CHANGE, TOP_UP) or entry.reason == FOR_THE_CREW:
            plan.intervals.append(entry._replace(reason=activity))
    timed.tell_unread_times()
    plan.current_products |= timed.current_products()
    if all(one.lines == view.lines for one in views) and not view.steps_back:
        plan.figures = _figures(reports[COSTS]) if COSTS in reports else {} if plan.lists_changeovers else None
        if judge := next((table for table in tables if "late_h" in table.columns), None):
            plan.late = [judge.text(row, judge.naming) for row in judge.runs() if judge.number(row, "late_h")]
    return plan


def _views(tables: list["_Table"], lines: Sequence[str]) -> list[View]:
    """Give a view for each table that names its lines, and one for the lines' own sheets if none is missing."""
    listing = [table for table in tables if "line" in table.columns or not lines]
    views = [table.view() for table in listing]
    named = [*dict.fromkeys([*lines, *(line for view in views for line in view.lines)])]
    others = [table for table in tables if table not in listing]
    own_lists = _lists_of_lines(others, named, is_one_line=len(lines) == 1 and not views)
    if own_lists and all(line in own_lists for view in views[:1] for line in view.lines):
        views.append(View("the sheets of the lines", [row for rows in own_lists.values() for row in rows]))
    return views


def _lists_of_lines(tables: list["_Table"], lines: list[str], is_one_line: bool) -> dict[str, list[Row]]:
    """Read each line's orders from the tables that have no column Line."""
    if is_one_line and len(tables) == 1:
        return {lines[0]: [row._replace(line=lines[0]) for row in tables[0].view().rows]}
    owners = {folded(name): line for line, name in line_sheets(lines).items()}
    own = ((owners.get(folded(table.sheet.name)), table) for table in tables)
    return {line: [row._replace(line=line) for row in table.view().rows] for line, table in own if line}


def _by_line(summary: Sheet, label: str) -> dict[str, str]:
    """Read what the summary says of each line, in its rows of this label and a line's name."""
    pairs = ((summary.text(row, 0), summary.text(row, 1)) for row in range(len(summary.rows)))
    return {item.removeprefix(label): value for item, value in pairs if item.startswith(label) and value}


def _figures(costs: Sheet) -> dict[str, float]:
    """Read the sheet of costs. Beside another plan's figures, its own are the last that are no saving."""
    column = max(c for c in costs.filled(0) if not costs.text(0, c).startswith("Saving"))
    figures = dict.fromkeys(FIGURES, 0.0)
    for row in range(1, len(costs.rows)):
        label, value = costs.text(row, 0).partition(" (")[0], costs.cell(row, column)
        if label in LABELS and isinstance(value, float):
            figures[LABELS[label]] = 0.0 - value if label == "Total cost" else value
    return figures


def _summary(sheet: Sheet, other: View) -> View | None:
    """Workbooks of format 2 list each line's orders here too."""
    lines = {line: names.split(",") for line, names in _by_line(sheet, "Sequence: ").items()}
    rows = [Row(line, name.strip(), "", None) for line, names in lines.items() for name in names]
    is_whole = sorted(row.name for row in rows) == sorted(row.name for row in other.rows)
    return View(sheet.place, rows) if is_whole else None


class _Table:
    def __init__(self, sheet: Sheet, top: int, lines: Sequence[str], start: datetime | None, log: Log) -> None:
        self.sheet, self.top, self.lines, self.log = sheet, top, lines, log
        self.naming, self.labels = "order" if lines else "product", Labels(lines)
        self.numbers = Numbers([sheet])
        titles = {c: sheet.text(top, c).replace("(h)", "h") for c in sheet.filled(top)}
        found = sorted((one.rank, c, one.key) for c, title in titles.items() if (one := find_term(title, _TERMS)))
        self.columns = {key: column for _, column, key in reversed(found)}
        places = itertools.product(range(top + 1, len(sheet.rows)), self.columns.keys() & {"start", "end"})
        self.dates = read_dates({(row, key): sheet.cell(row, self.columns[key]) for row, key in places}, start)

    @classmethod
    def of(cls, sheet: Sheet, lines: Sequence[str], start: datetime | None, log: Log) -> "_Table | None":
        top = find_header_row(sheet, _TERMS, ["order" if lines else "product"])
        return None if top is None else cls(sheet, top, lines, start, log)

    def text(self, row: int, key: str) -> str:
        return self.sheet.text(row, self.columns[key]) if key in self.columns else ""

    def number(self, row: int, key: str) -> float | None:
        with suppress(InputError, KeyError):
            return self.numbers.split(self.sheet, row, self.columns[key])[0]
        return None

    def _named(self) -> list[int]:
        """Give the rows that name an order, or in a cycle a product."""
        rows, title = range(self.top + 1, len(self.sheet.rows)), self.text(self.top, self.naming)
        return [row for row in rows if self.text(row, self.naming) not in ("", title)]

    def _is_planned(self, row: int) -> bool:
        return "line" not in self.columns or bool(self.text(row, "line"))

    def runs(self) -> list[int]:
        rows = (row for row in self._named() if self._is_planned(row))
        return [row for row in rows if folded(self.text(row, "activity")) not in _NO_RUNS]

    def unplanned(self) -> list[str]:
        return [self.text(row, self.naming) for row in self._named() if not self._is_planned(row)]

    def current_products(self) -> dict[str, str]:
        rows = (row for row in range(len(self.sheet.rows)) if self.text(row, "activity") == CURRENT_ACTIVITY)
        return {self.row(row).line: self.text(row, "product") for row in rows}

    def entries(self) -> Iterator[tuple[str, Entry]]:
        """Give the rows that have times, each with its activity."""
        for number in range(self.top + 1, len(self.sheet.rows)):
            row, activity = self.row(number), folded(self.text(number, "activity"))
            if row.hour is not None:
                figures = [self._hour(number, "end"), *(self.number(number, key) for key in Entry._fields[-4:])]
                end_h, *others = (float("nan") if value is None else value for value in figures)
                place = row.name, row.line, self.text(number, "stage"), activity != "changeover", row.product
                start = self.dates.get((number, "start"))
                yield activity, Entry(*place, row.hour, end_h, start, self.text(number, "reason"), *others)

    def tell_unread_times(self) -> None:
        readers = {"start": lambda row, key: self.dates.get((row, key)), "start_h": self.number}
        cells = itertools.product(self.runs(), sorted(readers.keys() & self.columns.keys()))
        filled = ((row, key) for row, key in cells if self.text(row, key))
        unread = [(row, self.columns[key]) for row, key in filled if readers[key](row, key) is None]
        if unread:
            problem = f"the start in {self.sheet.listed(unread)} cannot be read"
            self.log.warn(self.sheet.place, f"{problem}, so the plan's times may not show what is running or frozen")

    def _hour(self, row: int, key: str) -> float | None:
        """Give a start or an end in hours. Without a column of these, they count from the first day of the calendar."""
        if "start_h" in self.columns:
            return self.number(row, f"{key}_h")
        moment = self.dates.get((row, key))
        return None if moment is None else (moment - datetime.min).total_seconds() / 3600

    def row(self, row: int) -> Row:
        number = self.labels.find(line := self.text(row, "line") or UNNAMED_LINE)
        line = line if number is None else self.lines[number]
        return Row(line, self.text(row, self.naming), self.text(row, "product"), self._hour(row, "start"))

    def view(self) -> View:
        stages: dict[str, list[int]] = {}
        rows = self._in_sequence()
        first = next(filter(None, (self.text(row, "stage") for row in rows)), "")  # it also has the rows that name none
        for row in rows:
            stages.setdefault(folded(self.text(row, "stage") or first), []).append(row)
        places = (self.sheet.place + f", stage {stage!r}" * (len(stages) > 1) for stage in stages)
        views = [View(place, list(map(self.row, own))) for place, own in zip(places, stages.values(), strict=True)]
        return the_changed(views, self.log) if views else View(self.sheet.place, [])

    def _in_sequence(self) -> list[int]:
        """Sort by Position if there is one. A table that was sorted for looking at keeps the order of its times."""
        rows = self.runs()
        if "position" in self.columns:
            if blank := [row for row in rows if self.number(row, "position") is None]:
                raise InputError(f"{self.sheet.at(blank[0], self.columns['position'])}: the position must be a number")
            return sorted(rows, key=lambda row: self.number(row, "position") or 0.0)
        first_stage = [row for row in rows if self.text(row, "stage") == self.text(rows[0], "stage")]
        if View("", list(map(self.row, first_stage))).steps_back >= _SORTED and (title := self._sorted_by(rows)):
            remedy = "to keep the order of its rows instead, delete its columns of starts"
            self.log.doubt(self.sheet.place, f"is sorted by {title!r}, so its times give the sequence", remedy)
            return sorted(rows, key=lambda row: (self.text(row, "line"), self.row(row).hour or 0.0))
        return rows

    def _sorted_by(self, rows: list[int]) -> str:
        for column in set(self.sheet.filled(self.top)) - {self.columns.get("line"), self.columns.get("stage")}:
            cells = [cell for row in rows if (cell := self.sheet.cell(row, column)) is not None]
            keys = [
                (0, cell) if isinstance(cell, float) else (1, str(getattr(cell, "moment", cell)).casefold())
                for cell in cells
            ]
            if len(set(keys)) > 1 and 2 * len(keys) > len(rows) and sorted(keys) in (keys, keys[::-1]):
                return self.sheet.text(self.top, column)
        return ""
