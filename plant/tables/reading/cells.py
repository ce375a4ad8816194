"""Tables with a header and one record to a row: their columns, once it is known which is which."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from spinplan.plant.errors import InputError, shown
from spinplan.plant.tables.layout.header_rows import option_for
from spinplan.plant.tables.layout.heading import Heading
from spinplan.plant.tables.parsing.headers import Header
from spinplan.plant.tables.parsing.numbers import Numbers, looks_numeric
from spinplan.plant.tables.parsing.units import EXAMPLES, QUANTITY, Kind, Unit, uncoded
from spinplan.plant.tables.sheets.sheet import DASHES, Log, Unusable

Owners = Mapping[int, str]  # the rows to read, each with what messages call it, such as "order '7'"
Reader = Callable[[int, int], Any]  # of a row and a column. An InputError says what is wrong, but not where.


@dataclass(eq=False)
class Columns(Heading):
    numbers: Numbers
    log: Log
    headers: dict[int, Header] = field(default_factory=dict)  # of the columns that are read
    unit_columns: dict[int, int] = field(default_factory=dict)  # for a column of figures, that of its units
    clock_columns: dict[int, int] = field(default_factory=dict)  # for a column of dates, that of their times
    spare: list[int] = field(default_factory=list)  # filled, and of no use so far

    def of(self, *keys: str) -> list[int]:
        return [column for column, header in self.headers.items() if header.key in keys]

    def kind_of(self, column: int) -> Kind | None:
        """What a column that is read measures. None for text."""
        return self.terms[self.headers[column].key].kind

    def text(self, row: int, key: str) -> str:
        """Empty where the table has no such column."""
        return "".join(self.sheet.text(row, column) for column in self.of(key)[:1])

    def unit_at(self, row: int, column: int) -> Unit:
        """The header's, or the row's own. A figure that has neither counts in the unit of the row's quantity."""
        header = self.headers[column]
        measures = self.numbers.measures
        kind = self.kind_of(column) or QUANTITY
        if column in self.unit_columns and (text := self.sheet.text(row, self.unit_columns[column])):
            if (own := measures.parse(uncoded(text), kind)) is None:
                raise InputError(f"unknown unit {shown(text)}; known here: {EXAMPLES[kind]}")
            if header.unit.text and not measures.agree(own, header.unit):
                raise InputError(f"its unit, {text}, contradicts the header's, {header.unit.text}")
            return own
        counted = [c for c in self.unit_columns if self.kind_of(c) == QUANTITY and c != column]
        if header.unit.text or not counted or len(parts := [part for part in kind if part in ("quantity", "raw")]) != 1:
            return header.unit
        power = -1 if kind[0] in ("money", "time") else 1
        return replace(
            header.unit, amounts=tuple((parts[0], size, power) for _, size, _ in self.unit_at(row, counted[0]).amounts)
        )

    def figure(self, row: int, column: int, least: float = 0.0) -> float:
        kind = self.kind_of(column) or QUANTITY
        if kind == QUANTITY and (row, column) in self.sheet.copies:
            raise InputError("is merged with the cell above; give each row its own quantity")
        return self.numbers.read(self.sheet, row, column, kind, self.unit_at(row, column), least)

    def is_filled(self, row: int, column: int) -> bool:
        return self.sheet.cell(row, column) not in (None, *DASHES)

    def each(self, key: str, owners: Owners, read: Reader, also_blank: bool = False) -> dict[int, Any]:
        """As `read_column`, of the column for a term. Empty if there is none."""
        return self.read_column(self.of(key)[0], owners, read, also_blank) if self.of(key) else {}

    def read_column(self, column: int, owners: Owners, read: Reader, also_blank: bool = False) -> dict[int, Any]:
        """By row, what `read` makes of each filled cell. Faults are logged.

        Where no cell can be read, the column may well be something else, and that is one fault.
        """
        title, values, faults = self.titles[column], {}, []
        for row in (row for row in owners if also_blank or self.is_filled(row, column)):
            try:
                values[row] = read(row, column)
            except InputError as error:
                faults.append((self.sheet.at(row, column), f"{owners[row]}, {title}: {error}"))
        if len(faults) > 2 and not values and not self._holds_figures(column):
            advice = f"if it is something else, give {option_for('ignore', title)}"
            faults = [(faults[0][0], f"{faults[0][1]} (no cell of this column can be read; {advice})")]
        for fault in faults:
            self.log.fault(*fault)
        return values

    def _holds_figures(self, column: int) -> bool:
        return bool(self.kind_of(column)) and all(map(looks_numeric, self.cells(column)))

    def names(self, key: str, rows: list[int], may_repeat: bool = False) -> dict[int, str]:
        """By row. `key` is also the word for what they name."""
        sheet, column = self.sheet, self.of(key)[0]
        names = {row: str(sheet.text(row, column)) for row in rows}
        firsts: dict[str, int] = {}
        with self.log.as_a_whole():
            for row, name in names.items():
                if not name:
                    reason = cell.reason if isinstance(cell := sheet.cell(row, column), Unusable) else "is blank"
                    self.log.fault(sheet.at(row, column), f"the {key}'s name {reason}")
                elif (first := firsts.setdefault(name, row)) != row and not may_repeat:
                    problem = f"duplicate {key} {name!r}, first in row {sheet.number_of(first)}"
                    self.log.fault(sheet.at(row, column), problem)
        return names
