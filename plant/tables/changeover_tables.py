"""The changeover tables: labelled matrices, and from/to lists."""

import re
from collections import Counter

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, unknown
from spinplan.plant.tables.changeovers import Group, Groups, Matrix
from spinplan.plant.tables.columns import HEADER_WITHIN, check_width, describe, find_header_row, read_columns
from spinplan.plant.tables.headers import Header, Term, bracketed, find_term, unit_and_stage, words
from spinplan.plant.tables.labels import Labels
from spinplan.plant.tables.numbers import Numbers
from spinplan.plant.tables.products_table import UNNAMED_STAGE, Products
from spinplan.plant.tables.sheet import Log, Sheet
from spinplan.plant.tables.units import MONEY, TIME, Unit, parse_unit

COST, HOURS = "changeover_cost", "changeover_time_h"
FIGURES = {
    COST: Term("changeover cost|changeover costs|setup cost|setup costs|cost|costs|转换费用|切换费用|费用", MONEY),
    HOURS: Term("changeover time|changeover times|setup time|setup times|time|times|转换时间|切换时间|时间", TIME, by_stage=True),
}
ENDS = {
    "from": Term("from|from product|from family|从|前产品|原产品"),
    "to": Term("to|to product|to family|到|至|后产品|新产品"),
}
_LIST_TERMS = ENDS | FIGURES | {"stage": Term("stage|工序|阶段")}
_CORNER_WORDS = re.compile(r"(?i)\b(?:from|to|products?|family|families|rows?|columns?|unnamed: 0)\b|产品编号|产品|[从到至\\↓→>]")


def is_list(sheet: Sheet) -> bool:
    row = find_header_row(sheet, _LIST_TERMS, ENDS)
    return row is not None and any(find_term(sheet.text(row, c), FIGURES) for c in range(1, len(sheet.rows[row])))


class ChangeoverReader:
    def __init__(self, products: Products, numbers: Numbers, log: Log) -> None:
        self.products, self.groups, self.numbers, self.log = products, Groups(products), numbers, log
        self.matrices: dict[tuple[str, int | None], Matrix] = {}  # by figure and stage; None for all stages

    def read(self, sheet: Sheet, figure: str | None, rest_of_name: str) -> None:
        """`figure` and `rest_of_name` are what the table's name says, if anything."""
        try:
            if figure is None or self._looks_like_list(sheet):
                self._read_list(sheet, figure, rest_of_name)
            else:
                self._read_matrix(sheet, figure, rest_of_name)
        except _TableFault as fault:
            self.log.fault(*fault.args)

    def _looks_like_list(self, sheet: Sheet) -> bool:
        row = find_header_row(sheet, _LIST_TERMS, ENDS)
        # Products may be called "from" and "to".
        return row is not None and not (self.groups.find("from") and self.groups.find("to"))

    def _matrix(self, sheet: Sheet, header: Header, place: str, may_exist: bool = False) -> Matrix:
        stages, stage = self.products.stages, None
        if header.stage:
            stage = Labels(stages).find(header.stage)
            if stage is None:
                stage = Labels([words(name) for name in stages]).find(words(header.stage))
            if stage is None and (number := re.fullmatch(r"(?:stage )?(\d{1,2})", words(header.stage))) and 0 < int(number[1]) <= len(stages):
                stage = int(number[1]) - 1
            if stage is None and stages == [UNNAMED_STAGE]:
                stages[0], stage = header.stage, 0
            if stage is None:
                raise _TableFault(place, unknown("stage", header.stage, stages))
        what = "cost" if header.key == COST else "time" if stage is None else f"time on {stages[stage]!r}"
        key = header.key, None if len(stages) == 1 else stage
        if key not in self.matrices:
            self.matrices[key] = Matrix(len(self.products.names), what, FIGURES[header.key].kind or MONEY, sheet.place)
        elif not may_exist and not self.groups.families:  # with families, a second table may hold exceptions
            raise _TableFault(place, f"the changeover {what} is given in {self.matrices[key].place} already")
        return self.matrices[key]

    def _read_matrix(self, sheet: Sheet, figure: str, rest_of_name: str) -> None:
        top, left = self._find_corner(sheet)
        header = self._matrix_header(sheet, top, left, figure, rest_of_name)
        matrix = self._matrix(sheet, header, sheet.at(top, left))
        across = {(top, column): sheet.text(top, column) for column in range(left + 1, len(sheet.rows[top]))}
        down = {(row, left): sheet.text(row, left) for row in range(top + 1, len(sheet.rows)) if sheet.rows[row] != sheet.rows[top]}
        by_family = self.groups.are_families([*across.values(), *down.values()])
        targets, origins = (self._axis(sheet, cells, by_family, way, matrix) for cells, way in ((across, "column"), (down, "row")))
        self.log.notes.append(f"{sheet.place}: a matrix between {'families' if by_family else 'products'} of {describe(header)}")
        for (row, _), origin in origins.items():
            check_width(sheet, row, top, self.log)
            for (_, column), target in targets.items():
                matrix.enter(sheet, row, column, header.unit, (origin, target), self.numbers, self.log)

    def _find_corner(self, sheet: Sheet) -> tuple[int, int]:
        """The row of the column labels and the column of the row labels."""
        labelled = [
            [column for column in range(1, len(cells)) if self.groups.find(sheet.text(row, column))]
            for row, cells in enumerate(sheet.rows[:HEADER_WITHIN])
        ]
        most = max((len({sheet.text(row, c) for c in columns}) for row, columns in enumerate(labelled)), default=0)
        if not most:
            raise _TableFault(sheet.place, f"no row names the products ({', '.join(self.groups.names[:3])}, ...) as columns")
        # The first such row: with numbers for names, rows of figures look like labels too.
        top = next(row for row, columns in enumerate(labelled) if len(columns) >= min(most, max(2, most // 2)))
        below = range(top + 1, len(sheet.rows))
        counts = Counter({column: len({self.groups.find(sheet.text(row, column)) for row in below} - {None}) for column in range(labelled[top][0])})
        return top, counts.most_common(1)[0][0]

    def _matrix_header(self, sheet: Sheet, top: int, left: int, figure: str, rest_of_name: str) -> Header:
        """Unit and stage may stand in the corner, in a title, or in the table's name."""
        term, currency, corner = FIGURES[figure], self.numbers.currency, sheet.text(top, left)
        assert term.kind
        if re.match(r"(?i)to\s*[/\\]\s*from", corner):
            raise _TableFault(sheet.at(top, left), "rows must be 'from' and columns 'to'; if they are, write from/to here")
        head, colon, stage = corner.partition(":") if term.by_stage else (corner, "", "")
        head = _CORNER_WORDS.sub(" ", head if not corner.lower().startswith("unnamed") else "").strip(" /-")
        named = find_term(head, {figure: Term(f"{term.names}|changeover|changeovers", term.kind)})
        texts = [(sheet.at(top, left), (named[1] if named else head) + colon + stage * (not corner.lower().startswith("unnamed"))), (sheet.place, rest_of_name)]
        for row in range(top):
            for column, cell in enumerate(sheet.rows[row]):
                if isinstance(cell, str):
                    # A title is free text, but what it says of the unit counts.
                    units = [*bracketed(cell), re.split(r"(?i)[:：,]|\bin\b", cell)[-1]]
                    texts += [(sheet.at(row, column), unit) for unit in units if parse_unit(unit, term.kind, currency)]
                    if (title := find_term(cell, {figure: term})) and re.fullmatch(r"\s*[(\[（][^\d]*[)\]）]", title[1]):
                        texts.append((sheet.at(row, column), title[1]))
        unit, stage = Unit(), ""
        for place, text in texts:
            try:
                new_unit, new_stage = unit_and_stage(text, term, currency, self.products.stages)
                self.numbers.note_currency(new_unit)
            except InputError as error:
                if place != sheet.place or self.products.stages != [UNNAMED_STAGE] or not re.fullmatch(r"[ _]\w{4,}ing", text):
                    raise _TableFault(place, str(error)) from None
                continue
            if unit.text and new_unit.text and unit.factor != new_unit.factor:
                raise _TableFault(place, f"the unit {new_unit.text!r} contradicts the table's other unit, {unit.text!r}")
            unit, stage = unit if unit.text else new_unit, stage or new_stage
        return Header(figure, unit, stage)

    def _axis(self, sheet: Sheet, labels: dict[tuple[int, int], str], by_family: bool, way: str, matrix: Matrix) -> dict[tuple[int, int], Group]:
        found: dict[Group, tuple[int, int]] = {}
        strangers = {}
        for cell, label in labels.items():
            group = self.groups.find(label, by_family)
            if group in found:
                self.log.fault(sheet.at(*cell), f"a second {way} for {label!r}")
            elif group:
                found[group] = cell
            elif label:
                strangers[cell] = label
        covered = {member for group in found for member in group.members}
        absent = [name for i, name in enumerate(self.products.names) if i not in covered]
        if absent and not self.groups.families:
            others = "".join(f"; {sheet.at(*cell).rpartition(' ')[2]} has the unknown {label!r}" for cell, label in list(strangers.items())[:3])
            self.log.fault(sheet.place, f"no {way} for product {', '.join(map(repr, absent[:5]))}{', ...' * (len(absent) > 5)}{others}")
            matrix.values[:] = 0.0  # so that each of its entries is not reported as missing too
        elif strangers:
            self.log.notes.append(f"{sheet.place}: {way}s that are no product are ignored: {', '.join(list(strangers.values())[:8])}")
        return {cell: group for group, cell in found.items()}

    def _read_list(self, sheet: Sheet, figure: str | None, rest_of_name: str) -> None:
        header_row, earlier = find_header_row(sheet, _LIST_TERMS, ENDS), len(self.log.faults)
        if header_row is None:
            raise _TableFault(sheet.place, "no header row; a list needs the columns From, To, and Cost or Time")
        columns = read_columns(sheet, header_row, _LIST_TERMS, self.numbers, self.log, self.products.stages)
        figures = {column: header for column, header in columns.headers.items() if header.key in FIGURES}
        if not figures and len(self.log.faults) == earlier:
            raise _TableFault(f"{sheet.place}, row {header_row + 1}", "no column Cost or Time")
        try:
            named = unit_and_stage(rest_of_name, FIGURES[figure], self.numbers.currency, self.products.stages) if figure else (Unit(), "")
        except InputError as error:
            raise _TableFault(sheet.place, str(error)) from None
        rows, ends = list(columns.records(self.log)), (columns.of("from")[0], columns.of("to")[0])
        labels = {sheet.text(row, column) for row in rows for column in ends}
        by_family = self.groups.are_families(list(labels))
        groups = {label: self.groups.find(label, by_family) for label in labels}
        matrices: dict[tuple[int, str], Matrix] = {}
        for row in rows:
            origin, target = (groups[sheet.text(row, column)] for column in ends)
            if origin is None or target is None:
                column = ends[origin is not None]
                self.log.fault(sheet.at(row, column), unknown("product or family", sheet.text(row, column), self.groups.names))
                continue
            row_stage = "".join(sheet.text(row, column) for column in columns.of("stage"))
            for column, header in figures.items():
                stage = (header.stage or row_stage or named[1]) * (header.key == HOURS)
                if (column, stage) not in matrices:
                    again = any(seen == column for seen, _ in matrices)
                    matrices[column, stage] = self._matrix(sheet, Header(header.key, stage=stage), sheet.at(row if row_stage else header_row, column), again)
                unit = header.unit if header.unit.text or header.key != figure else named[0]
                matrices[column, stage].enter(sheet, row, column, unit, (origin, target), self.numbers, self.log)

    def finish(self) -> tuple[Floats, Floats]:
        """The cost matrix, and the time matrices by stage."""
        names, stages = self.products.names, self.products.stages
        if len(names) == 1:
            return np.zeros((1, 1)), np.zeros((len(stages), 1, 1))
        cost = self.matrices.get((COST, None))
        times = [self.matrices.get((HOURS, m)) or self.matrices.get((HOURS, None)) for m in range(len(stages))]
        forbidden = np.zeros((len(names), len(names)), bool)
        for matrix in self.matrices.values():
            forbidden |= matrix.values == np.inf
        if not self.log.faults:
            if cost is None:
                self.log.fault("changeover_cost", "no such table, and no list with a Cost column")
            if lacking := [stage for stage, time in zip(stages, times, strict=True) if time is None]:
                which = f" for stage {', '.join(map(repr, lacking))}" if len(stages) > 1 else ""
                self.log.fault("changeover_time", f"no such table{which}, and no list with a Time column")
        for matrix in self.matrices.values():
            matrix.check_complete(names, forbidden, self.log)
        self.log.raise_faults()
        assert cost
        hours = np.stack([np.where(np.isfinite(time.values), time.values, 0.0) for time in times if time])
        return np.where(forbidden, np.inf, cost.values), hours


class _TableFault(Exception):
    """(place, problem): the rest of one table cannot be read."""
