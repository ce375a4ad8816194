"""There may be several tables of shifts and of stops, such as holidays beside maintenance, and one of the crew."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

from spinplan.plant.books.dated_shifts import DatedShift, as_weekly
from spinplan.plant.books.shifts import DAYS, MAX_STOPS, MAX_TEAMS, Crew, Shift, Stoppage, check_stop, clock_of
from spinplan.plant.errors import InputError, shown, some
from spinplan.plant.orders import MAX_LINES, Line
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.moments import is_placeholder
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing.labels import find_loosely
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, pattern
from spinplan.plant.tables.parsing.week import days_of, minutes_of_day
from spinplan.plant.tables.reading.cells import Cells

_Lines = tuple[str, ...] | None  # None for every line, and empty where a cell says "other" or the like
_CREW = " crew"  # it stands among the lines of a stop, and no line has such a name


def read_calendars(layout: Layout, lines: list[Line]) -> tuple[dict[str, Any], list[Line], float | None]:
    """Give the plant's `shifts`, `stops` and `crew`, the lines with their own, and the hour up to which dates hold."""
    shifts = _shifts_in_force(layout)
    stops = [row for table in layout.of("stops") for row in _stops(table, layout)]
    start = layout.moments.start or datetime(2000, 1, 1)  # without one, there is a fault already
    own = {name for shift, names in shifts if not (shift.is_break or shift.is_exception) for name in names or ()}
    if own and any(names is None and not (shift.is_break or shift.is_exception) for shift, names in shifts):
        problem = f"{some(map(repr, sorted(own)))} works only the shifts that name it, and not those with a blank Line"
        remedy = "name it there too, or write Other in place of the blank"
        layout.log.doubt(layout.of("shifts")[0].sheet.place, problem, remedy)

    def worked_by(line: str) -> list[DatedShift]:
        """A break or a single date holds for every line, unless it says otherwise."""
        is_for = [line in names if names else line not in own for _, names in shifts]
        is_for_all = [names is None and (shift.is_break or shift.is_exception) for shift, names in shifts]
        return [shift for (shift, _), *holds in zip(shifts, is_for, is_for_all, strict=True) if any(holds)]

    named = {name for _, names in shifts for name in names or ()}
    weekly = {name: as_weekly(worked_by(name), start) for name in ("", *sorted(named))}
    shared_stops = [stop for stop, names in stops if not names] + list(() if named else weekly[""].stops)
    for number, line in enumerate(lines):
        closed = weekly.get(line.name, weekly[""]).stops if named else ()
        own_stops = (*(stop for stop, names in stops if line.name in (names or ())), *closed)
        lines[number] = replace(line, shifts=weekly[line.name].shifts if line.name in named else None, stops=own_stops)
    crew, crew_until_h = _crew(layout, tuple(stop for stop, names in stops if _CREW in (names or ())), start)
    ends = (crew_until_h, *(one.until_h for one in weekly.values()))
    until_h = min((end for end in ends if end is not None), default=None)
    return {"shifts": weekly[""].shifts, "stops": shared_stops, "crew": crew}, lines, until_h


def _crew(layout: Layout, stops: tuple[Stoppage, ...], start: datetime) -> tuple[Crew | None, float | None]:
    """Give the crew, and the hour up to which the dates of its shifts hold. A row may have its teams alone."""
    if not (tables := [table for table in layout.of("crew") if table.rows]):
        if stops:
            layout.log.fault(layout.of("stops")[0].sheet.place, "the crew has a stop, but there is no table named crew")
        return None, None
    place, teams, shifts = some(table.sheet.place for table in tables), set[int](), list[DatedShift]()
    for table in tables:
        cells = Cells(table, layout, dict.fromkeys(table.rows, "the crew"))
        teams.update(cells.each("teams", partial(_teams, cells)).values())
        timed = [row for row in table.rows if any(table.text(row, key) for key in ("days", "date", "begin", "finish"))]
        shifts += [shift for shift, _ in _shifts(replace(table, rows=timed), layout)]
    if len(names := {table.text(row, "crew_name") for table in tables for row in table.rows} - {""}) > 1:
        problem = f"names the crews {some(map(repr, sorted(names)))}; spinplan does not model several crews or skills"
        layout.log.doubt(place, f"{problem}, so they are planned as one", "if that is right, give them one name")
    if len(teams) > 1:
        layout.log.fault(place, f"all rows must have the same number of Teams, but they have {some(sorted(teams))}")
    elif not teams:
        layout.log.warn(place, "there is no number of Teams, so the crew is taken to be one team")
    weekly = as_weekly(shifts, start)
    return Crew(max(teams, default=1), weekly.shifts, (*stops, *weekly.stops)), weekly.until_h


def _teams(cells: Cells, row: int, column: int) -> int:
    count, rest = cells.numbers.split(cells.sheet, row, column)
    if rest or not count.is_integer() or not 1 <= count <= MAX_TEAMS:
        raise InputError(f"must be a whole number from 1 to {MAX_TEAMS:,}, not {shown(cells.sheet.text(row, column))}")
    return int(count)


def _shifts_in_force(layout: Layout) -> list[tuple[DatedShift, _Lines]]:
    """Several tables add up. But where a declared one has some of the same hours, it is meant to take their place."""
    tables = {table.sheet: list(_shifts(table, layout)) for table in layout.of("shifts")}
    declared: dict[_Lines, set[int]] = {}
    for shift, names in (row for sheet in layout.declared for row in tables.get(sheet, ())):
        declared.setdefault(names, set()).update(shift.weekly_minutes)
    for sheet in (sheet for sheet in tables if declared and sheet not in layout.declared):
        replaced = {names for shift, names in tables[sheet] if shift.weekly_minutes & declared.get(names, set())}
        tables[sheet] = [row for row in tables[sheet] if row[1] not in replaced or not row[0].weekly_minutes]
        if replaced:
            layout.log.warn(sheet.place, "its weekly shifts give way to those that --table names for the same lines")
    if len(places := [sheet.place for sheet in tables if not all(row[0].is_break for row in tables[sheet])]) > 1:
        layout.log.warn(some(places), "the shifts of all these are worked; --table ignore=NAME leaves one out")
    return [row for rows in tables.values() for row in rows]


def _cells(table: Table, layout: Layout, shared: str) -> tuple[Cells, dict[int, _Lines]]:
    """Give a table's cells, and each row's lines. The words of `shared` stand for the plant as a whole."""
    if len(table.rows) > MAX_STOPS + MAX_LINES:
        layout.log.refuse(table.sheet.place, f"has more than the limit of {MAX_STOPS:,} rows")
    cells = Cells(table, layout, dict.fromkeys(table.rows, f"the {table.kind.removesuffix('s')}"))

    def named(row: int, column: int) -> tuple[str, ...]:
        text = table.sheet.text(row, column)
        is_crew = pattern(VOCABULARY["tables"]["crew"]).fullmatch(text) and find_loosely(text, layout.lines) is None
        return (_CREW,) if is_crew and table.kind == "stops" else cells.lines(row, column, shared)

    lines = cells.each("line", named)
    # "All" includes the lines that have shifts of their own, and so counts as the blank does.
    is_other = pattern(WORDS["other"]).fullmatch
    return cells, {row: lines.get(row) or (() if is_other(table.text(row, "line")) else None) for row in table.rows}


def _shifts(table: Table, layout: Layout) -> Iterator[tuple[DatedShift, _Lines]]:
    cells, lines = _cells(table, layout, WORDS["any"])
    moments, sheet, breaks = layout.moments, table.sheet, pattern(WORDS["breaks"])
    if lines and moments.start is None and not moments.lacks_start:
        moments.lacks_start = True
        layout.log.fault(sheet.place, "shifts need the day of hour 0: add the setting start_date, or give --start-date")

    def clock(row: int, column: int) -> str:
        is_day_off = row in dates and not any(table.is_filled(row, own) for own in table.of("begin", "finish"))
        return "" if is_day_off else clock_of(minutes_of_day(sheet.cell(row, column)))

    def day(row: int, column: int) -> date | None:
        if is_placeholder(sheet.cell(row, column)):
            return None
        if (found := moments.date_at(table, row, column)) is None:
            raise InputError("must be a date, such as 2027-01-08")
        return found.moment.date()

    def weekdays(row: int, column: int) -> tuple[str, ...]:
        own = dates.get(row)
        days = DAYS if own and not table.is_filled(row, column) else days_of(sheet.cell(row, column))
        if own and DAYS[own.weekday()] not in days:
            raise InputError(f"{own} is a {own:%A}")
        return days

    dates, firsts, lasts = (cells.each(key, day) for key in ("date", "valid_from", "valid_to"))
    days = cells.each("days", weekdays, also_blank=True) if table.of("days") else dict.fromkeys(dates, DAYS)
    begins, ends = (cells.each(key, clock, also_blank=True) for key in ("begin", "finish"))
    pauses = [cells.each(key, clock) for key in ("break_begin", "break_finish")]
    for row in lines:
        if (row in pauses[0]) != (row in pauses[1]) or not (row in days or table.of("days")):
            problem = "the break lacks its start or its end" if row in days else "the shift has no date"
            layout.log.fault(sheet.at_row(row), problem)
        elif row in days and row in begins and row in ends:
            shift = Shift(days[row], begins[row], ends[row]) if begins[row] else Shift((), "00:00", "24:00")
            is_break = bool(breaks.search(table.text(row, "shift")) or breaks.fullmatch(sheet.name))
            first, last = dates.get(row) or firsts.get(row) or date.min, dates.get(row) or lasts.get(row) or date.max
            if last < first:
                layout.log.fault(sheet.at_row(row), f"the shift is valid until {last}, which is before {first}")
            yield (own := DatedShift(shift, is_break, first, last, bool(dates.get(row)))), lines[row]
            if row in pauses[0]:
                yield own._replace(shift=Shift(shift.days, pauses[0][row], pauses[1][row]), is_break=True), lines[row]
    if dates and len(dates) < len(lines):
        layout.log.warn(sheet.place, "on a date that has rows of its own, the weekly shifts are not worked")


def _stops(table: Table, layout: Layout) -> Iterator[tuple[Stoppage, _Lines]]:
    cells, lines = _cells(table, layout, WORDS["all"])
    for row in lines:
        reader = _StopReader(cells, row)
        try:
            from_h, to_h = reader.span()
        except InputError as error:
            layout.log.fault(reader.place, str(error))
        else:
            yield Stoppage(from_h, to_h, table.text(row, "reason") if "reason" in reader.filled else ""), lines[row]


class _StopReader:
    """In this row, From and To hold dates or hours from the start. Beside a Date, they hold times of that day."""

    def __init__(self, cells: Cells, row: int) -> None:
        self.cells, self.row, self.moments = cells, row, cells.layout.moments
        self.filled = {header.key: column for column, header in cells.headers.items() if cells.is_filled(row, column)}
        self.place = cells.sheet.at_row(row)  # of the cell that was read last

    def span(self) -> tuple[float, float]:
        if not self.filled.keys() & {"date", "begin"}:
            raise InputError("the stop has no From and no Date")
        from_h, to_h = self._within_day() if "date" in self.filled else (self._hours("begin"), None)
        if to_h is None and "finish" in self.filled:
            to_h = self._hours("finish")
            # A To of the day before ends just when the stop begins, and is a slip all the same.
            found = self.moments.date_at(self.cells, self.row, self.filled["finish"])
            to_h -= 24 * bool(to_h == from_h and found and not found.has_time)
        if "duration" in self.filled:
            self._cell("duration")
            lasts_until = from_h + self.cells.figure(self.row, self.filled["duration"])
            if to_h is not None and abs(to_h - lasts_until) > 0.1:
                self.cells.log.doubt(self.place, "does not fit the stop's To, which is used", "make them agree")
            to_h = lasts_until if to_h is None else to_h
        to_h = self._midnight_before(from_h) + 24 if to_h is None else to_h
        if self.moments.start or not self.moments.lacks_start:
            check_stop(from_h, to_h)
        return from_h, to_h

    def _within_day(self) -> tuple[float, float | None]:
        if not self.moments.is_date(self._cell("date")):
            raise InputError("must be a date, such as 2027-01-08")
        midnight = self._midnight_before(day := self._hours("date"))
        from_h = midnight + minutes_of_day(self._cell("begin")) / 60 if "begin" in self.filled else day
        if "finish" not in self.filled:
            return from_h, None
        to_h = midnight + minutes_of_day(self._cell("finish")) / 60
        return from_h, to_h + 24 * (to_h <= from_h)  # as for a shift

    def _cell(self, key: str) -> Any:
        self.place = f"{self.cells.sheet.at(self.row, self.filled[key])}: {self.cells.titles[self.filled[key]]}"
        return self.cells.sheet.cell(self.row, self.filled[key])

    def _hours(self, key: str) -> float:
        if isinstance(cell := self._cell(key), str) and ":" in cell and cell.replace(":", "").isdigit():
            raise InputError("holds a time but no date; write a date too, or hours from the start")
        return self.cells.hours(self.row, self.filled[key], is_end=key == "finish")

    def _midnight_before(self, hours: float) -> float:
        if (start := self.moments.start) is None:
            if self.moments.lacks_start:  # said already
                return hours
            raise InputError("a blank To means the end of that day, which needs the setting start_date")
        since_midnight = (start - datetime.combine(start, time())) / timedelta(hours=1)
        return (hours + since_midnight + 1e-9) // 24 * 24 - since_midnight
