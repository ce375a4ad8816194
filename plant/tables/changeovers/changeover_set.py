"""All of a plant's changeover tables, by what each is for."""

import re
from typing import NamedTuple

from spinplan.plant.errors import InputError, unknown
from spinplan.plant.orders import Line
from spinplan.plant.tables.layout.groups import Attribute, Groups
from spinplan.plant.tables.parsing.headers import Header, term, words
from spinplan.plant.tables.parsing.labels import find_loosely, line_and_stage
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import MONEY, TIME
from spinplan.plant.tables.parsing.vocabulary import pattern
from spinplan.plant.tables.reading.entries import Matrix
from spinplan.plant.tables.reading.products import Products
from spinplan.plant.tables.reading.rates import UNNAMED_STAGE
from spinplan.plant.tables.sheets.sheet import Log, Sheet

COST, HOURS = "changeover_cost", "changeover_time_h"
FIGURES = {
    COST: term(COST, "changeover cost", MONEY, by_line=True),
    HOURS: term(HOURS, "changeover time", TIME, by_stage=True),
}


class TableFault(Exception):
    """(place, problem): the rest of one table cannot be read."""


class Slot(NamedTuple):
    """What a matrix is for. None stands for all lines, all stages, or the products themselves."""

    figure: str
    line: int | None = None
    stage: int | None = None
    attribute: int | None = None


class ChangeoverSet:
    def __init__(self, products: Products, stages: list[str], lines: list[Line], numbers: Numbers, log: Log) -> None:
        self.products, self.stages, self.lines, self.numbers, self.log = products, stages, lines, numbers, log
        self.line_names = [line.name for line in lines]
        columns = products.columns
        self.family_columns = columns.of("family") if columns else []
        self.groups = Groups(products.names, products.labels(self.family_columns[0]) if self.family_columns else [])
        titled = {c: columns.titles[c] for c in columns.spare if columns.titles.get(c)} if columns else {}
        self.attributes = [Attribute.of(title, column, products.labels(column)) for column, title in titled.items()]
        self.matrices: dict[Slot, Matrix] = {}
        self.used_columns: set[int] = set()  # of the products
        self.is_doubtful = False  # of the table in hand
        self._listed: set[Slot] = set()

    @property
    def qualifiers(self) -> list[str]:
        """The names that may follow a header."""
        return [*self.stages, *self.line_names, *(attribute.name for attribute in self.attributes)]

    def attribute_named(self, label: str) -> int | None:
        """A title's unit does not count: "Width" finds "Width (mm)"."""
        names = [attribute.name for attribute in self.attributes]
        found = find_loosely(label, names)
        return find_loosely(label, [re.sub(r"\s*[(\[（].*", "", name) for name in names]) if found is None else found

    def attribute_of(self, labels: list[str], hints: list[str]) -> int | None:
        """The attribute that a table's name or titles mention, or whose values its labels are; None for products."""
        counts = [attribute.groups.count(labels) for attribute in self.attributes]
        hinted = [
            number
            for number, attribute in enumerate(self.attributes)
            if attribute.column not in self.family_columns
            and any(pattern(words(attribute.name.partition("(")[0]) or "|").search(hint) for hint in hints)
        ]
        own = self.groups.count(labels)
        for numbers, least in ((hinted, max(own, 1)), (range(len(counts)), own + 1)):
            if best := [number for number in numbers if counts[number] >= max(least, *(counts[k] for k in numbers))]:
                if len(best) > 1:
                    names = " and ".join(repr(self.attributes[number].name) for number in best)
                    raise InputError(
                        f"its labels fit the columns {names} of the products; name one of them in the table"
                    )
                return best[0]
        return None

    def groups_of(self, attribute: int | None) -> Groups:
        return self.groups if attribute is None else self.attributes[attribute].groups

    def matrix_for(self, sheet: Sheet, header: Header, attribute: int | None, place: str, is_list: bool) -> Matrix:
        qualifiers = [
            part
            for part in re.split("[:：]", header.stage)
            if attribute is None or self.attribute_named(part.strip()) != attribute
        ]
        line, label = line_and_stage(":".join(qualifiers).strip(), self.line_names)
        if label and header.key == COST:
            raise TableFault(
                place, unknown("line", label, self.line_names) if self.lines else f"unknown unit {label!r}"
            )
        stages = self.stages
        stage = self._stage(label, place) if label else None
        what = (
            "cost"
            if header.key == COST
            else "time"
            if stage is None or len(stages) == 1
            else f"time on {stages[stage]!r}"
        )
        what += "" if line is None else f" of line {self.line_names[line]!r}"
        what += "" if attribute is None else f" by {self.attributes[attribute].name!r}"
        slot = Slot(header.key, line, None if len(stages) == 1 else stage, attribute)
        # A list, or with families a matrix too, may hold the exceptions to another table.
        may_add = is_list or slot in self._listed or self.groups.families
        if (matrix := self.matrices.get(slot)) is None:
            names = [group.name for group in self.groups_of(attribute).items]
            matrix = self.matrices[slot] = Matrix(
                names, what, FIGURES[header.key].kind or MONEY, sheet.place, attribute is not None
            )
        elif not (is_list and matrix.place == sheet.place) and (self.is_doubtful or not may_add):
            raise TableFault(place, f"the changeover {what} is given in {matrix.place} already")
        if label and len(stages) == 1:
            stages[0] = (
                label if stages == [UNNAMED_STAGE] and not words(label).removeprefix("stage ").isdigit() else stages[0]
            )
        self._listed |= {slot} if is_list else set()
        self.used_columns |= set() if attribute is None else {self.attributes[attribute].column}
        return matrix

    def _stage(self, label: str, place: str) -> int:
        stages = self.stages
        if (stage := find_loosely(label, stages)) is not None:
            return stage
        if (number := re.fullmatch(r"(?:stage )?(\d{1,2})", words(label))) and 0 < int(number[1]) <= len(stages):
            return int(number[1]) - 1
        if len(stages) > 1 or len(self.lines) > 1 or not (stages == [UNNAMED_STAGE] or (number and self.is_doubtful)):
            raise TableFault(place, unknown("stage or line" if self.lines else "stage", label, self.qualifiers))
        return 0
