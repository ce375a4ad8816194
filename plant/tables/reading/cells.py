"""A table's cells are read as its layout says. A fault names its cell, its record and its column."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from spinplan.plant import checks
from spinplan.plant.errors import InputError, shown
from spinplan.plant.orders import ONLY_LINE, Field, Holds, fields_of
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.moments import is_placeholder, says_date
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing.date_spellings import SERIAL_DAYS
from spinplan.plant.tables.parsing.headers import option_for
from spinplan.plant.tables.parsing.labels import Labels, find_loosely
from spinplan.plant.tables.parsing.numbers import looks_numeric
from spinplan.plant.tables.parsing.units import EXAMPLES, QUANTITY, TIME, Unit, uncoded
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.sheets.sheet import DASHES, FORBIDDEN_MARKS, Unusable

Reader = Callable[[int, int], Any]  # of a row and a column. An InputError says what is wrong, but not where.


class Cells(Table):
    """`owners` are the rows to read, each with what messages call it, such as "order '7'"."""

    def __init__(self, table: Table, layout: Layout, owners: Mapping[int, str]) -> None:
        vars(self).update(vars(table))
        self.layout, self.log, self.numbers, self.owners = layout, layout.log, layout.numbers, owners
        self._products, self._lines = Labels(layout.products), Labels(layout.lines or [ONLY_LINE])

    def is_filled(self, row: int, column: int) -> bool:
        """A dash is as good as a blank, unless a product or a line has it for a name."""
        cell = self.sheet.cell(row, column)
        is_name = cell in DASHES and not self.kind_of(column) and cell in (*self.layout.products, *self.layout.lines)
        return is_name or super().is_filled(row, column)

    def each(self, key: str, read: Reader | None = None, also_blank: bool = False) -> dict[int, Any]:
        """Read the column for a term by row, if there is one."""
        return self.read(self.of(key)[0], self.owners, read, also_blank) if self.of(key) else {}

    def read(self, column: int, rows: Iterable[int], read: Reader | None, also_blank: bool) -> dict[int, Any]:
        """Where no cell of a column can be read, it may well be something else, and that is one fault."""
        title, values, faults = self.titles[column], {}, []
        for row in (row for row in rows if also_blank or self.is_filled(row, column)):
            try:
                values[row] = (read or self.figure)(row, column)
            except InputError as error:
                faults.append((self.sheet.at(row, column), f"{self.owners[row]}, {title}: {error}"))
        is_unreadable = len(faults) > 2 and not values
        if is_unreadable and not (self.kind_of(column) and all(map(looks_numeric, self.cells(column)))):
            advice = f"if it is something else, give {option_for('ignore', title)}"
            faults = [(faults[0][0], f"{faults[0][1]} (no cell of this column can be read; {advice})")]
        for fault in faults:
            self.log.fault(*fault)
        return values

    def fields(self, kind: type) -> dict[int, dict[str, Any]]:
        """Read by row what it fills of the fields that plant/orders.py declares, each by what it holds."""
        readers: dict[Holds, Reader] = {
            Holds.BEGINNING: partial(self._date_or_none, is_end=False),
            Holds.END: partial(self._date_or_none, is_end=True),
            Holds.MONEY: self._price,
            Holds.MONEY_PER_H: self._price,
            Holds.SHARE: self._share,
            Holds.PRODUCT: self.product,
            Holds.LINES: lambda row, column: self.lines(row, column) or None,
        }
        found: dict[int, dict[str, Any]] = {row: {} for row in self.owners}
        for field in (field for field in fields_of(kind) if field.title and self.of(field.key)):
            is_by_stage = field.holds == Holds.STAGE_HOURS
            values = self._stage_hours(field) if is_by_stage else self.each(field.key, readers.get(field.holds))
            for row in (row for row, value in values.items() if value is not None):
                found[row][field.key] = values[row]
        return found

    def unit_at(self, row: int, column: int) -> Unit:
        """Give the header's unit, or the row's own. A figure that has neither counts in that of the row's quantity."""
        unit, measures = self.headers[column].unit, self.numbers.measures
        kind = self.kind_of(column) or QUANTITY
        if column in self.unit_columns and (text := self.sheet.text(row, self.unit_columns[column])):
            if (own := measures.parse(uncoded(text), kind)) is None:
                raise InputError(f"unknown unit {shown(text)}; known here: {EXAMPLES[kind]}")
            if unit.text and not measures.agree(own, unit):
                raise InputError(f"its unit, {text}, contradicts the header's, {unit.text}")
            return own
        counted = [c for c in self.unit_columns if self.kind_of(c) == QUANTITY and c != column]
        if unit.text or not counted or len(parts := [part for part in kind if part in ("quantity", "raw")]) != 1:
            return unit
        power = -1 if kind[0] in ("money", "time") else 1
        sizes = [size for _, size, _ in self.unit_at(row, counted[0]).amounts]
        return replace(unit, amounts=tuple((parts[0], size, power) for size in sizes))

    def figure(self, row: int, column: int, least: float = 0.0) -> float:
        kind = self.kind_of(column) or QUANTITY
        if kind == QUANTITY and (row, column) in self.sheet.copies:
            raise InputError("is merged with the cell above; give each row its own quantity")
        return self.numbers.read(self.sheet, row, column, kind, self.unit_at(row, column), least)

    def rate(self, row: int, column: int) -> float:
        return self.figure(row, column, checks.SMALLEST_RATE)

    def factor(self, row: int, column: int) -> float:
        value, sign = self.numbers.split(self.sheet, row, column)
        value /= 100 if "%" in sign + self.titles[column] else 1
        if sign not in ("", "%") or not 0 < value <= 10:
            raise InputError(f"must be like 0.8 or 80%, not {shown(self.sheet.text(row, column))}")
        return value

    def _share(self, row: int, column: int) -> float:
        value, sign = self.numbers.split(self.sheet, row, column)
        value /= 100 if "%" in sign + self.titles[column] else 1
        if sign not in ("", "%") or not 0 <= value <= 1:
            raise InputError(f"must be from 0% to 100%, like 0.8 or 80%, not {shown(self.sheet.text(row, column))}")
        return value

    def product(self, row: int, column: int) -> str:
        return self._products.named("product", self._name(row, column))

    def lines(self, row: int, column: int, shared: str = WORDS["all"]) -> tuple[str, ...]:
        """Read a cell that names lines. The words of `shared` stand for them all, and give none."""
        if self._lines.find(text := self._name(row, column)) is None:
            if pattern(shared).fullmatch(text):
                return ()
            if not self.layout.lines:
                raise InputError(f"unknown line {shown(text)}; list the lines in a table named lines")
        return self._lines.listed("line", text)

    def hours(self, row: int, column: int, is_end: bool) -> float:
        """Read a date, or hours from the start. Where it `is_end`, a date without a time means the end of that day."""
        moments, unitless = self.layout.moments, self.numbers.unitless
        if found := moments.date_at(self, row, column):
            return moments.hours(found, is_end)
        was_told = (key := (self.sheet.place, TIME)) in unitless
        hours = self.figure(row, column, -checks.LARGEST)
        if key in unitless and not was_told:  # unlike a length of time, it can hardly be in minutes
            del unitless[key]
            self.log.warn(self.sheet.place, "no unit is given for the times, so they are taken to be in hours")
        may_be_date = not self.headers[column].unit.text and (says_date(self.titles[column]) or moments.start)
        if may_be_date and SERIAL_DAYS[0] <= hours < SERIAL_DAYS[1]:
            advice = "format it as a date, or add (h) to the header"
            raise InputError(f"{hours:g} may be a date that has lost its format; {advice}")
        return hours

    def _name(self, row: int, column: int) -> str:
        if isinstance(cell := self.sheet.cell(row, column), Unusable) or cell is None:
            raise InputError(cell.reason if cell else "is blank")
        return self.sheet.text(row, column)

    def _date_or_none(self, row: int, column: int, is_end: bool) -> float | None:
        return None if is_placeholder(self.sheet.cell(row, column)) else self.hours(row, column, is_end)

    def _price(self, row: int, column: int) -> float | None:
        return None if self.sheet.text(row, column).lower() in ("firm", *FORBIDDEN_MARKS) else self.figure(row, column)

    def _stage_hours(self, field: Field) -> dict[int, Any]:
        """Read a column for each stage. With one stage, the header need not name it."""
        given, stages = self.of(field.key), self.layout.stages
        by_stage = {find_loosely(self.headers[column].stage or stages[0], stages): column for column in given}
        if set(by_stage) != set(range(len(stages))) or len(given) != len(stages):
            if any(map(self.texts, given)):
                remedy = f"there must be one for each stage, as in '{field.title} (h): {stages[0]}'"
                self.log.doubt(self.sheet.place, f"the column {self.titles[given[0]]!r} is not used", remedy)
            return {}

        def read(row: int, _: int) -> tuple[float, ...] | None:
            filled = [self.is_filled(row, column) for column in given]
            if any(filled) and not all(filled):
                raise InputError("is filled for some stages only; write 0 where a stage takes no time")
            return tuple(self.figure(row, by_stage[m]) for m in range(len(stages))) if all(filled) else None

        return self.each(field.key, read, also_blank=True)
