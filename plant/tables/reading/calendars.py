"""The optional tables of shifts and of stops. There may be several of each, such as holidays beside maintenance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from spinplan.plant.books.shifts import MAX_STOPS, Shift, Stoppage, check_stop
from spinplan.plant.errors import InputError, some
from spinplan.plant.orders import MAX_LINES, Line
from spinplan.plant.tables.declared_columns import Known
from spinplan.plant.tables.doubts.columns import naming_lines, tell_spare
from spinplan.plant.tables.layout.columns import read_columns
from spinplan.plant.tables.layout.heading import find_heading, heading_of
from spinplan.plant.tables.layout.records import records_of
from spinplan.plant.tables.parsing.headers import Term, term
from spinplan.plant.tables.parsing.labels import lines_reader
from spinplan.plant.tables.parsing.moments import Moments
from spinplan.plant.tables.parsing.units import TIME
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.parsing.week import days_of, minutes_of_day
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.sheets.sheet import Log, Sheet

_SHIFT_TERMS = {key: term(key) for key in ("line", "days", "begin", "finish", "shift")}
_STOP_TERMS = {
    "line": term("line"),
    "begin": term("begin", "beginning of a stop", TIME),
    "finish": term("finish", "end of a stop", TIME),
    "date": term("date"),
    "reason": term("reason"),
}
_EXAMPLES = {"days": "Days", "begin": "From", "finish": "To"}
_Entry = TypeVar("_Entry", Shift, Stoppage)


class _Row(NamedTuple, Generic[_Entry]):
    entry: _Entry
    lines: tuple[str, ...] | None  # None where the cell is blank, and empty where it says "other" or the like


def kind_by_content(sheet: Sheet) -> str | None:
    if find_heading(sheet, _SHIFT_TERMS, ("days", "begin", "finish")):
        return "shifts"
    stops = find_heading(sheet, _STOP_TERMS, ("begin", "finish", "reason"))
    return "stops" if stops and any(map(pattern("reason|原因").fullmatch, stops.titles.values())) else None


def read_calendars(
    sheets: Mapping[Sheet, str], lines: list[Line], known: Known, log: Log
) -> tuple[dict[str, Any], list[Line]]:
    """The plant's `shifts` and `stops`, and the lines with their own."""
    shifts = [row for sheet, kind in sheets.items() if kind == "shifts" for row in _shifts(sheet, known, log)]
    stops = [row for sheet, kind in sheets.items() if kind == "stops" for row in _stops(sheet, known, log)]
    lines = [replace(line, shifts=_own(shifts, line.name) or None, stops=_own(stops, line.name)) for line in lines]
    if any(row.lines is None for row in shifts) and (own := [repr(line.name) for line in lines if line.shifts]):
        place = next(sheet.place for sheet, kind in sheets.items() if kind == "shifts")
        log.doubt(
            place,
            f"{some(own)} works only the shifts that name it, and not those with a blank Line",
            "name it there too, or write Other in place of the blank",
        )
    shared = {
        "shifts": [row.entry for row in shifts if not row.lines],
        "stops": [row.entry for row in stops if not row.lines],
    }
    return shared, lines


def _own(rows: Sequence[_Row[_Entry]], line: str) -> tuple[_Entry, ...]:
    return tuple(row.entry for row in rows if line in (row.lines or ()))


def _locate(sheet: Sheet, terms: Mapping[str, Term], known: Known, log: Log, *signs: tuple[str, ...]) -> Columns | None:
    """The table must have all the columns of one of the `signs`."""
    if heading := find_heading(sheet, terms, *signs):
        return read_columns(heading, known.moments.numbers, log)
    heading = heading_of(sheet, terms, ())
    missing = [_EXAMPLES[key] for key in signs[0] if not heading.headed(key)] or ["From"]
    log.fault(sheet.place, f"{heading.lacking(*missing)}. If the table is something else, give it another name")
    return None


def _records(columns: Columns, known: Known, owner: str, shared: str) -> dict[int, tuple[str, ...] | None]:
    """Each row, with its lines. The words of `shared` stand for the plant as a whole."""
    sheet = columns.sheet
    if sum(map(any, sheet.rows[columns.head.stop :])) > MAX_STOPS + MAX_LINES:
        columns.log.refuse(sheet.place, f"has more than the limit of {MAX_STOPS:,} rows")
    rows = records_of(columns, may_be_bare=True)
    tell_spare(columns, naming_lines(columns, known.lines))
    lines = columns.each("line", dict.fromkeys(rows, owner), lines_reader(sheet, known.lines, shared))
    return {row: lines.get(row) for row in rows}


def _shifts(sheet: Sheet, known: Known, log: Log) -> list[_Row[Shift]]:
    if (columns := _locate(sheet, _SHIFT_TERMS, known, log, ("days", "begin", "finish"))) is None:
        return []
    lines = _records(columns, known, "the shift", shared=WORDS["any"])
    if lines and known.moments.start is None and not known.moments.lacks_start:
        known.moments.lacks_start = True
        log.fault(sheet.place, "shifts need the day of hour 0: add the setting start_date, or give --start-date")
    each = partial(columns.each, owners=dict.fromkeys(lines, "the shift"), also_blank=True)

    def clock(row: int, column: int) -> str:
        return "{:02}:{:02}".format(*divmod(minutes_of_day(sheet.cell(row, column)), 60))

    days = each("days", read=lambda row, column: days_of(sheet.cell(row, column)))
    begins, ends = each("begin", read=clock), each("finish", read=clock)
    # "All" includes the lines that have shifts of their own, and so counts as the blank does.
    for row in lines:
        if lines[row] == () and not pattern(WORDS["other"]).fullmatch(columns.text(row, "line")):
            lines[row] = None
    sound = (row for row in lines if row in days and row in begins and row in ends)
    return [_Row(Shift(days[row], begins[row], ends[row]), lines[row]) for row in sound]


def _stops(sheet: Sheet, known: Known, log: Log) -> list[_Row[Stoppage]]:
    if (columns := _locate(sheet, _STOP_TERMS, known, log, ("begin",), ("date",))) is None:
        return []
    places = {key: columns.of(key)[0] for key in _STOP_TERMS if columns.of(key)}
    stops = []
    for row, lines in _records(columns, known, "the stop", shared=WORDS["all"]).items():
        cells = {key: column for key, column in places.items() if columns.is_filled(row, column)}
        reader = _StopReader(columns, row, cells, known.moments)
        try:
            from_h, to_h = reader.span()
            if known.moments.start or not known.moments.lacks_start:
                reader.check(from_h, to_h)
        except InputError as error:
            log.fault(reader.place, str(error))
            continue
        stops.append(_Row(Stoppage(from_h, to_h, columns.text(row, "reason") if "reason" in cells else ""), lines))
    return stops


class _StopReader:
    """Of one row. From and To hold dates or hours from the start; beside a Date, they hold times of that day."""

    def __init__(self, columns: Columns, row: int, filled: dict[str, int], moments: Moments) -> None:
        self.columns, self.row, self.filled, self.moments = columns, row, filled, moments
        self.place = columns.sheet.at_row(row)  # of the cell that was read last

    def span(self) -> tuple[float, float]:
        if "date" in self.filled:
            return self._within_day()
        if "begin" not in self.filled:
            raise InputError("the stop has no From and no Date")
        from_h = self._hours("begin")
        return from_h, self._hours("finish") if "finish" in self.filled else self._midnight_before(from_h) + 24

    def check(self, from_h: float, to_h: float) -> None:
        """A To of the day before ends just when the stop begins, and is a slip all the same."""
        if (
            from_h == to_h
            and "finish" in self.filled
            and (date := self.moments.date_at(self.columns, self.row, self.filled["finish"]))
            and not date.has_time
        ):
            to_h -= 24
        check_stop(from_h, to_h)

    def _within_day(self) -> tuple[float, float]:
        if not self.moments.is_date(self._cell("date")):
            raise InputError("must be a date, such as 2027-01-08")
        day = self._hours("date")
        midnight = self._midnight_before(day)
        from_h = midnight + minutes_of_day(self._cell("begin")) / 60 if "begin" in self.filled else day
        to_h = midnight + (minutes_of_day(self._cell("finish")) / 60 if "finish" in self.filled else 24)
        return from_h, to_h + 24 * (to_h <= from_h)  # as for a shift

    def _cell(self, key: str) -> Any:
        self.place = f"{self.columns.sheet.at(self.row, self.filled[key])}: {self.columns.titles[self.filled[key]]}"
        return self.columns.sheet.cell(self.row, self.filled[key])

    def _hours(self, key: str) -> float:
        if isinstance(cell := self._cell(key), str) and _is_time_alone(cell):
            raise InputError("holds a time but no date; write a date too, or hours from the start")
        return self.moments.hours(self.columns, self.row, self.filled[key], is_due=key == "finish")

    def _midnight_before(self, hours: float) -> float:
        if (start := self.moments.start) is None:
            if self.moments.lacks_start:  # said already
                return hours
            raise InputError("a blank To means the end of that day, which needs the setting start_date")
        since_midnight = (start - datetime.combine(start, time())) / timedelta(hours=1)
        return (hours + since_midnight + 1e-9) // 24 * 24 - since_midnight


def _is_time_alone(text: str) -> bool:
    return ":" in text and text.replace(":", "").isdigit()
