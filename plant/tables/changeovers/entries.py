"""One changeover matrix, filled from entries between products or between families."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.checks import LARGEST
from spinplan.plant.errors import InputError
from spinplan.plant.tables.parsing.columns import DASHES, FORBIDDEN, FORBIDDEN_MARKS
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import Kind, Unit
from spinplan.plant.tables.products_table import Products
from spinplan.plant.tables.sheets.sheet import Cell, Log, Sheet, folded


class Group(NamedTuple):
    """What a label stands for."""

    name: str
    members: tuple[int, ...]
    is_product: bool


class Groups:
    def __init__(self, products: Products) -> None:
        members: dict[str, list[int]] = {}
        spelling: dict[str, str] = {}
        for i, family in enumerate(products.families):
            if family:
                members.setdefault(spelling.setdefault(folded(family), family), []).append(i)
        self.products = [Group(name, (i,), True) for i, name in enumerate(products.names)]
        self.families = [Group(name, tuple(numbers), False) for name, numbers in members.items()]
        self._labels = Labels(products.names), Labels(list(members))
        self._found: dict[tuple[str, bool], Group | None] = {}
        self.names = [*products.names, *members]

    def find(self, label: str, families_first: bool = False) -> Group | None:
        if (label, families_first) not in self._found:
            self._found[label, families_first] = self._search(label, families_first)
        return self._found[label, families_first]

    def _search(self, label: str, families_first: bool) -> Group | None:
        pools = list(zip(self._labels, (self.products, self.families), strict=True))
        for labels, groups in reversed(pools) if families_first else pools:
            if (number := labels.find(label)) is not None:
                return groups[number]
        return None

    def are_families(self, labels: list[str]) -> bool:
        """Whether a table is between families. It matters where a family is named after a product."""
        known = [label for label in set(labels) if self.find(label)]
        covers_products = len({self._labels[0].find(label) for label in known} - {None}) == len(self.products)
        return not covers_products and all(self._labels[1].find(label) is not None for label in known)


class Matrix:
    """NaN where nothing is known yet, infinite where the changeover is forbidden.

    An entry between two products overrides one with a family, which overrides one between two.
    """

    def __init__(self, needed: NDArray[np.bool_], what: str, kind: Kind, place: str) -> None:
        self.needed, self.what, self.kind, self.place, n = needed, what, kind, place, len(needed)
        self.values = np.full((n, n), np.nan)
        self.rank: NDArray[np.int8] = np.full((n, n), -1, np.int8)
        self.blanks: list[tuple[Sheet, int, int, Group, Group]] = []

    def enter_plain(self, cells: list[Cell], unit: Unit, origin: Group, targets: dict[int, Group]) -> dict[int, Group]:
        """Enter a row's plain numbers between products all at once, and return the other columns."""
        if not origin.is_product or (self.rank[origin.members[0]] == 2).any():
            return targets
        plain, others = {}, {}
        for column, target in targets.items():
            cell = cells[column] if column < len(cells) else None
            if isinstance(cell, float) and target.is_product and 0 <= (value := unit.convert(cell)) <= LARGEST:
                plain[target.members[0]] = value
            else:
                others[column] = target
        self.values[origin.members[0], list(plain)] = list(plain.values())
        self.rank[origin.members[0], list(plain)] = 2
        return others

    def enter(
        self,
        sheet: Sheet,
        row: int,
        column: int,
        unit: Unit,
        pair: tuple[Group, Group],
        numbers: Numbers,
        log: Log,
    ) -> None:
        origin, target = pair
        if len(origin.members) == 1 and origin.members == target.members:
            return  # the diagonal
        cell = sheet.cell(row, column)
        if cell is None or cell in DASHES:
            self.blanks.append((sheet, row, column, origin, target))
            return
        try:
            is_mark = isinstance(cell, str) and cell.lower() in FORBIDDEN_MARKS
            value = np.inf if is_mark else numbers.read(sheet, row, column, self.kind, unit)
        except InputError as error:
            log.fault(sheet.at(row, column), f"{self.what} from {origin.name!r} to {target.name!r}: {error}")
            value = 0.0  # so that it is not reported as missing too
        rank = origin.is_product + target.is_product
        if rank == 2:
            i, j = origin.members[0], target.members[0]
            clash = self.rank[i, j] == 2 and self.values[i, j] != value
            self.values[i, j], self.rank[i, j] = value, rank
        else:
            block = np.ix_(origin.members, target.members)
            clash = ((self.rank[block] == rank) & (self.values[block] != value) & (block[0] != block[1])).any()
            self.values[block] = np.where(self.rank[block] > rank, self.values[block], value)
            self.rank[block] = np.maximum(self.rank[block], rank)
        if clash:
            log.fault(
                sheet.at(row, column),
                f"{self.what} from {origin.name!r} to {target.name!r} contradicts an earlier entry",
            )

    def check_complete(self, names: list[str], forbidden: NDArray[np.bool_], log: Log) -> None:
        """A blank is never zero."""
        missing = (
            np.isnan(self.values) & ~forbidden & ~np.eye(len(names), dtype=bool) & np.outer(self.needed, self.needed)
        )
        for sheet, row, column, origin, target in self.blanks:
            block = np.ix_(origin.members, target.members)
            if missing[block].any():
                missing[block] = False
                found = "is blank" if sheet.cell(row, column) is None else "is a dash"
                advice = f"write a number, 0 if there is none, or {FORBIDDEN} to forbid the changeover"
                log.fault(
                    sheet.at(row, column),
                    f"{self.what} from {origin.name!r} to {target.name!r} {found}; {advice}",
                )
        absent = np.argwhere(missing)
        if len(absent):
            pairs = ", ".join(f"{names[i]!r} to {names[j]!r}" for i, j in absent[:4])
            more = f" and {len(absent) - 4:,} more" if len(absent) > 4 else ""
            log.fault(self.place, f"no {self.what} from {pairs}{more}")
