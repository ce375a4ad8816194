"""A layout says what each table and each column is, and how numbers and dates are written."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from spinplan.plant.fields import TO_ORDER
from spinplan.plant.tables.layout.groups import Attribute, Group, Groups
from spinplan.plant.tables.layout.moments import Moments
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.layout.terms import CHANGEOVERS, EXTRAS
from spinplan.plant.tables.parsing.headers import without_brackets
from spinplan.plant.tables.parsing.labels import find_loosely
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import Unit
from spinplan.plant.tables.sheets.sheet import Log, Sheet

UNNAMED_STAGE = "line"
Position = tuple[int, int]  # of a cell


class Slot(NamedTuple):
    """A matrix of changeovers is for this. None stands for all lines, all stages, or the products themselves."""

    figure: str
    line: int | None = None
    stage: int | None = None
    attribute: int | None = None


class MatrixLayout(NamedTuple):
    sheet: Sheet
    slots: list[Slot]  # it has one
    groups: list[Group]  # all that it names
    unit: Unit
    sides: dict[str, dict[Group, Position]]  # the labels of each "row" and each "column"
    strangers: dict[str, dict[Position, str]]  # and those that stand for nothing
    is_flipped: bool  # whether "to" is down the side


class ListLayout(NamedTuple):
    sheet: Sheet
    slots: list[Slot]
    groups: list[Group]
    table: Table
    entries: list[tuple[Slot, Group, Group, Position]]  # from one group to another


@dataclass
class Layout:
    settings: dict[str, Any]
    places: dict[str, str]  # of the settings that a table gives
    numbers: Numbers
    moments: Moments
    log: Log
    shipping: str = ""
    tables: list[Table] = field(default_factory=list)
    products: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)  # none where no table names them
    stages: list[str] = field(default_factory=lambda: [UNNAMED_STAGE])
    groups: Groups = field(default_factory=lambda: Groups([], []))  # the products and their families
    attributes: list[Attribute] = field(default_factory=list)
    changeovers: list[MatrixLayout | ListLayout] = field(default_factory=list)
    declared: list[Sheet] = field(default_factory=list)  # the user has said what these are
    unused: dict[Sheet, tuple[str, str]] = field(default_factory=dict)  # each with what it could be, and why it is not

    @property
    def is_book(self) -> bool:
        return self.shipping == TO_ORDER

    def of(self, *kinds: str) -> list[Table]:
        return [table for kind in kinds for table in self.tables if table.kind == kind]

    @property
    def qualifiers(self) -> list[str]:
        """These names may follow the header of a changeover."""
        return [*self.stages, *self.lines, *(attribute.name for attribute in self.attributes)]

    @property
    def end_products(self) -> list[str]:
        """The lines start from these products or end with them, so they count even if nobody wants them."""
        names = [self.settings.get(key, "") for key in ("first", "first_product", "current_product")]
        for table in self.of("lines"):
            cells = itertools.product(table.of("current_product", "final_product"), table.rows)
            names += [table.sheet.text(row, column) for column, row in cells if table.is_filled(row, column)]
        return list(filter(None, names))

    def attribute_named(self, label: str) -> int | None:
        """A title's unit does not count: "Width" finds "Width (mm)"."""
        names = [attribute.name for attribute in self.attributes]
        found = find_loosely(label, names)
        return find_loosely(label, [without_brackets(name).strip() for name in names]) if found is None else found

    def groups_of(self, attribute: int | None) -> Groups:
        return self.groups if attribute is None else self.attributes[attribute].groups

    def figure_in(self, slot: Slot) -> str:
        """Say in words what a matrix holds."""
        what = (CHANGEOVERS | EXTRAS)[slot.figure].label.partition(" ")[2]
        what += "" if slot.stage is None else f" on {self.stages[slot.stage]!r}"
        what += "" if slot.line is None else f" of line {self.lines[slot.line]!r}"
        return what + ("" if slot.attribute is None else f" by {self.attributes[slot.attribute].name!r}")

    def describe(self) -> Iterator[str]:
        """Give a line of text for each table, and one for each of its columns."""
        for table in self.tables:
            yield f"{table.sheet.place}: is the table of {table.kind}"
            meanings = {column: _meaning(table, column) for column in table.headers}
            meanings |= {own: f"the unit of {table.titles[c]!r}" for c, own in table.unit_columns.items()}
            meanings |= {own: f"the time of {table.titles[c]!r}" for c, own in table.clock_columns.items()}
            for column, meaning in sorted((meanings | table.others).items()):
                yield f"  the column {table.titles[column]!r} is {meaning}"
        for matrix in (one for one in self.changeovers if isinstance(one, MatrixLayout)):
            ways = "from each column to each row" if matrix.is_flipped else "from each row to each column"
            yield f"{matrix.sheet.place}: is the changeover {self.figure_in(matrix.slots[0])}{_in(matrix.unit)}, {ways}"


def _meaning(table: Table, column: int) -> str:
    header = table.headers[column]
    stage = f" of {header.stage!r}" if header.stage else ""
    unit = ", in each row's own unit" if column in table.unit_columns else _in(header.unit)
    return f"the {table.terms[header.key].label or header.key.replace('_', ' ')}{stage}{unit}"


def _in(unit: Unit) -> str:
    text = unit.text.replace("per_", "per ").replace("_", "/")
    return f", {'' if text.startswith('per') else 'in '}{text}" if text else ""
