"""One changeover matrix, filled entry by entry. The more specific entry wins."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.checks import LARGEST
from spinplan.plant.errors import InputError, some
from spinplan.plant.tables.layout.groups import PRODUCT, Group
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import Kind, Unit
from spinplan.plant.tables.sheets.sheet import DASHES, FORBIDDEN, FORBIDDEN_MARKS, Log, Sheet

Pair = tuple[Group, Group]
Mask = NDArray[np.bool_]


class Matrix:
    """Between products, or between an attribute's values. NaN where nothing is known, infinite where forbidden."""

    def __init__(self, names: list[str], what: str, kind: Kind, place: str, has_diagonal: bool) -> None:
        self.names, self.what, self.kind, self.place, self.has_diagonal = names, what, kind, place, has_diagonal
        shape = len(names), len(names)
        self.values = np.full(shape, np.nan)
        self.level: NDArray[np.int8] = np.full(shape, -1, np.int8)  # of the entry that holds: both sides' together
        self._origin_level = self.level.copy()
        self._crossed = np.zeros(shape, bool)  # two entries of one level apply, such as A to * and * to B
        self._blanks: list[tuple[Sheet, int, int, Pair]] = []
        self._diagonal: list[str] = []

    def enter_plain(self, origin: Group, cells: dict[Group, float], unit: Unit) -> bool:
        """A whole row of plain numbers between products at once. False if they need a closer look."""
        i = origin.members[0]
        values = [unit.convert(value) for value in cells.values()]
        if (self.level[i] == 2 * PRODUCT).any() or not all(0 <= value <= LARGEST for value in values):
            return False
        columns = [group.members[0] for group in cells]
        self.values[i, columns] = values
        self.level[i, columns] = 2 * PRODUCT
        self._origin_level[i, columns] = PRODUCT
        self._crossed[i, columns] = False
        return True

    def enter(
        self, sheet: Sheet, row: int, column: int, unit: Callable[[], Unit], pair: Pair, numbers: Numbers, log: Log
    ) -> None:
        origin, target = pair
        cell = sheet.cell(row, column)
        about = f"{self.what} from {origin.name!r} to {target.name!r}"
        if len(origin.members) == 1 and origin.members == target.members and not self.has_diagonal:
            with suppress(InputError):
                if origin.level == PRODUCT and numbers.split(sheet, row, column)[0]:
                    self._diagonal.append(repr(origin.name))
            return
        if cell is None or cell in DASHES:
            self._blanks.append((sheet, row, column, pair))
            return
        try:
            is_mark = isinstance(cell, str) and cell.lower() in FORBIDDEN_MARKS
            value = np.inf if is_mark else numbers.read(sheet, row, column, self.kind, unit())
        except InputError as error:
            log.fault(sheet.at(row, column), f"{about}: {error}")
            value = 0.0  # so that it is not reported as missing too
        if self._put(pair, value):
            log.fault(sheet.at(row, column), f"{about} contradicts an earlier entry")

    def _put(self, pair: Pair, value: float) -> bool:
        """Whether the same two labels had another value before."""
        (origin, target), level = pair, pair[0].level + pair[1].level
        if level == 2 * PRODUCT:
            cell = origin.members[0], target.members[0]
            is_clash = self.level[cell] == level and self.values[cell] != value
            self.values[cell] = value
            self.level[cell] = level
            self._origin_level[cell] = PRODUCT
            self._crossed[cell] = False
            return bool(is_clash)
        block = np.ix_(origin.members, target.members)
        old, is_between = self.values[block], block[0] != block[1]
        wins = (self.level[block] < level) & is_between
        ties = (self.level[block] == level) & (old != value) & is_between
        is_clash = (ties & (self._origin_level[block] == origin.level) & ~self._crossed[block]).any()
        self.values[block] = np.where(wins, value, np.where(ties, np.maximum(old, value), old))
        self._crossed[block] = (self._crossed[block] | ties) & ~wins
        self._origin_level[block] = np.where(wins, origin.level, self._origin_level[block])
        self.level[block] = np.where(wins, level, self.level[block])
        return bool(is_clash)

    def settle(self, is_symmetric: bool, log: Log) -> None:
        """Mirror it if the settings say so, and tell what was assumed."""
        upper = np.triu(np.ones(self.values.shape, bool), 1)
        for half in (upper, upper.T) if len(self.names) > 3 else ():
            if (self.values[half] == 0).all() and (self.values[half.T] > 0).all():
                if is_symmetric:
                    self.values[half], self.level[half] = np.nan, -1
                else:
                    remedy = "if it mirrors the other, add the setting symmetric, as yes"
                    log.doubt(self.place, "one triangle is all 0, and is read so", remedy)
        if is_symmetric:
            is_mirrored = self.level < self.level.T
            self.values = np.where(is_mirrored, self.values.T, self.values)
            self.level = np.maximum(self.level, self.level.T)
        if self._crossed.any():
            log.warnings.append(
                f"{self.place}: two equally specific entries give the {self.what} from "
                f"{self._pairs(self._crossed)}; the larger is used"
            )
        if self._diagonal:
            log.warnings.append(
                f"{self.place}: the {self.what} from a product to itself is not used ({some(self._diagonal, 3)})"
            )

    def _pairs(self, mask: Mask) -> str:
        pairs = np.argwhere(mask)
        named = ", ".join(f"{self.names[i]!r} to {self.names[j]!r}" for i, j in pairs[:4])
        return named + f" and {len(pairs) - 4:,} more" * (len(pairs) > 4)

    def check_complete(self, needed: Mask, log: Log) -> None:
        """A blank is never zero."""
        missing = np.isnan(self.values) & needed & ~np.eye(len(self.names), dtype=bool)
        if missing.sum() > 1 and not (missing & missing.T).any() and 3 * missing.sum() >= needed.sum() - len(needed):
            log.fault(
                self.place,
                f"the {self.what} is given one way only, and not from {self._pairs(missing)}; "
                "if it is the same both ways, add the setting symmetric, as yes",
            )
            return
        for sheet, row, column, (origin, target) in self._blanks:
            if missing[block := np.ix_(origin.members, target.members)].any():
                missing[block] = False
                found = "is blank" if sheet.cell(row, column) is None else "is a dash"
                advice = f"write a number, 0 if there is none, or {FORBIDDEN} to forbid the changeover"
                log.fault(
                    sheet.at(row, column), f"{self.what} from {origin.name!r} to {target.name!r} {found}; {advice}"
                )
        if missing.any():
            log.fault(self.place, f"no {self.what} from {self._pairs(missing)}")
