"""The cells of all matrices and lists of changeovers are entered into one `Matrix` for each slot.

Of two entries for one changeover, the more specific wins.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.checks import LARGEST
from spinplan.plant.errors import InputError, shown, some
from spinplan.plant.tables.layout.groups import PRODUCT, Group
from spinplan.plant.tables.layout.layout import Layout, ListLayout, MatrixLayout, Position, Slot
from spinplan.plant.tables.layout.terms import CHANGEOVERS, EXTRAS
from spinplan.plant.tables.parsing.contents import flag_of
from spinplan.plant.tables.parsing.units import Kind, Unit
from spinplan.plant.tables.reading.cells import Cells
from spinplan.plant.tables.reading.products import Mask
from spinplan.plant.tables.sheets.sheet import DASHES, FORBIDDEN, FORBIDDEN_MARKS, Sheet


class Matrix:
    """Its sides are products, or an attribute's values. It has NaN where nothing is known, and infinity to forbid."""

    def __init__(self, slot: Slot, kind: Kind | None, place: str, layout: Layout) -> None:
        """Without a `kind` it holds flags, as 1 and 0."""
        self.names = [group.name for group in layout.groups_of(slot.attribute).items]
        self.slot, self.what, self.kind, self.place = slot, layout.figure_in(slot), kind, place
        self.numbers, self.log = layout.numbers, layout.log
        shape = len(self.names), len(self.names)
        self.values = np.full(shape, np.nan)
        self.level: NDArray[np.int8] = np.full(shape, -1, np.int8)  # of the entry that holds: both sides' together
        self._origin_level = self.level.copy()
        self._crossed = np.zeros(shape, bool)  # two entries of one level apply, such as A to * and * to B
        self._blanks: list[tuple[Sheet, Position, Group, Group]] = []
        self._diagonal: list[str] = []

    def enter_plain(self, origin: Group, cells: dict[Group, float], unit: Unit) -> bool:
        """Enter a whole row of plain numbers between products at once, or give False if they need a closer look."""
        i = origin.members[0]
        values = [unit.convert(value) for value in cells.values()]
        if (self.level[i] == 2 * PRODUCT).any() or not all(0 <= value <= LARGEST for value in values):
            return False
        self._put_products((i, [group.members[0] for group in cells]), values)
        return True

    def enter(self, sheet: Sheet, at: Position, unit: Callable[[], Unit], origin: Group, target: Group) -> None:
        cell = sheet.cell(*at)
        about = f"{self.what} from {origin.name!r} to {target.name!r}"
        if len(origin.members) == 1 and origin.members == target.members and self.slot.attribute is None:
            with suppress(InputError):
                if origin.level == PRODUCT and self.numbers.split(sheet, *at)[0]:
                    self._diagonal.append(repr(origin.name))
            return
        if cell is None or cell in DASHES:
            self._blanks.append((sheet, at, origin, target))
            return
        try:
            value = self._read(sheet, at, unit)
        except InputError as error:
            self.log.fault(sheet.at(*at), f"{about}: {error}")
            value = 0.0  # so that it is not reported as missing too
        if self._put(origin, target, value):
            self.log.fault(sheet.at(*at), f"{about} contradicts an earlier entry")

    def _read(self, sheet: Sheet, at: Position, unit: Callable[[], Unit]) -> float:
        text = sheet.text(*at)
        if self.kind is None:
            if (flag := flag_of(text)) is None:
                raise InputError(f"must be yes or no, not {shown(text)}")
            return float(flag)
        is_forbidden = text.lower() in FORBIDDEN_MARKS and self.slot.figure in CHANGEOVERS
        return np.inf if is_forbidden else self.numbers.read(sheet, *at, self.kind, unit())

    def _put(self, origin: Group, target: Group, value: float) -> bool:
        """Enter a value, and tell whether the same two labels had another before."""
        if (level := origin.level + target.level) == 2 * PRODUCT:
            cell = origin.members[0], target.members[0]
            is_clash = self.level[cell] == level and self.values[cell] != value
            self._put_products(cell, value)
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

    def _put_products(self, cells: tuple[int, int | list[int]], values: float | list[float]) -> None:
        self.values[cells] = values
        self.level[cells] = 2 * PRODUCT
        self._origin_level[cells] = PRODUCT
        self._crossed[cells] = False

    def settle(self, is_symmetric: bool) -> None:
        """Mirror it if the settings say so, and tell what was assumed."""
        upper = np.triu(np.ones(self.values.shape, bool), 1)
        for half in (upper, upper.T) if len(self.names) > 3 and self.kind else ():
            if (self.values[half] == 0).all() and (self.values[half.T] > 0).all():
                if is_symmetric:
                    self.values[half], self.level[half] = np.nan, -1
                else:
                    remedy = "if it mirrors the other, add the setting symmetric, as yes"
                    self.log.doubt(self.place, "one triangle is all 0, and is read so", remedy)
        if is_symmetric:
            self.values = np.where(self.level < self.level.T, self.values.T, self.values)
            self.level = np.maximum(self.level, self.level.T)
        if pairs := self._pairs(self._crossed):
            problem = f"two equally specific entries give the {self.what} from {pairs}"
            self.log.warn(self.place, f"{problem}; the larger is used")
        if products := some(self._diagonal, 3):
            self.log.warn(self.place, f"the {self.what} from a product to itself is not used ({products})")

    def _pairs(self, mask: Mask) -> str:
        pairs = np.argwhere(mask)
        named = ", ".join(f"{self.names[i]!r} to {self.names[j]!r}" for i, j in pairs[:4])
        return named + f" and {len(pairs) - 4:,} more" * (len(pairs) > 4)

    def check_complete(self, needed: Mask) -> None:
        """A blank is never zero."""
        missing = np.isnan(self.values) & needed & ~np.eye(len(self.names), dtype=bool)
        if missing.sum() > 1 and not (missing & missing.T).any() and 3 * missing.sum() >= needed.sum() - len(needed):
            advice = "if it is the same both ways, add the setting symmetric, as yes"
            problem = f"the {self.what} is given one way only, and not from {self._pairs(missing)}"
            self.log.fault(self.place, f"{problem}; {advice}")
            return
        for sheet, at, origin, target in self._blanks:
            if missing[block := np.ix_(origin.members, target.members)].any():
                missing[block] = False
                found = "is blank" if sheet.cell(*at) is None else "is a dash"
                advice = f"write a number, 0 if there is none, or {FORBIDDEN} to forbid the changeover"
                self.log.fault(sheet.at(*at), f"{self.what} from {origin.name!r} to {target.name!r} {found}; {advice}")
        if missing.any():
            self.log.fault(self.place, f"no {self.what} from {self._pairs(missing)}")


def read_changeovers(layout: Layout, must_cover: Mask) -> dict[Slot, Matrix]:
    """`must_cover` has the products that a matrix between products cannot do without."""
    matrices: dict[Slot, Matrix] = {}
    for found in layout.changeovers:
        for slot in (slot for slot in found.slots if slot not in matrices):
            matrices[slot] = Matrix(slot, (CHANGEOVERS | EXTRAS)[slot.figure].kind, found.sheet.place, layout)
        if isinstance(found, ListLayout):
            cells = Cells(found.table, layout, {})
            for slot, origin, target, cell in found.entries:
                matrices[slot].enter(found.sheet, cell, partial(cells.unit_at, *cell), origin, target)
        else:
            _read_matrix(found, matrices[found.slots[0]], layout)
            _tell_strangers(found, matrices[found.slots[0]], must_cover, layout)
    return matrices


def _read_matrix(found: MatrixLayout, matrix: Matrix, layout: Layout) -> None:
    sheet, unit = found.sheet, found.unit
    origins, others = (found.sides[way] for way in (("column", "row") if found.is_flipped else ("row", "column")))
    for origin, at in origins.items():
        targets = {group: (cell[0], at[1]) if found.is_flipped else (at[0], cell[1]) for group, cell in others.items()}
        cells = {group: sheet.cell(*cell) for group, cell in targets.items() if group.level == origin.level == PRODUCT}
        plain = {group: cell for group, cell in cells.items() if isinstance(cell, float) and group is not origin}
        if unit.is_clock or not (plain and matrix.enter_plain(origin, plain, unit)):
            plain = {}
        if matrix.kind and not unit.text and any(plain.values()):
            layout.numbers.unitless[sheet.place, matrix.kind] = None
        for target in (target for target in targets if target not in plain):
            matrix.enter(sheet, targets[target], lambda: unit, origin, target)


def _tell_strangers(found: MatrixLayout, matrix: Matrix, must_cover: Mask, layout: Layout) -> None:
    """A label that stands for nothing may be the misspelt name of a product that the matrix lacks."""
    sheet, attribute = found.sheet, found.slots[0].attribute
    for way, strangers in found.strangers.items():
        covered = {member for group in found.sides[way] for member in group.members}
        names = enumerate(matrix.names if attribute is None and not layout.groups.families else ())
        absent = [repr(name) for i, name in names if must_cover[i] and i not in covered]
        if 0 < len(absent) <= 2 * len(strangers):  # else another table may hold the rest
            others = [f"; {sheet.listed([cell])} has the unknown {label!r}" for cell, label in strangers.items()]
            layout.log.fault(sheet.place, f"no {way} for product {some(absent)}{''.join(others[:3])}")
            matrix.values[:] = 0.0  # so that each of its entries is not reported as missing too
        elif strangers:
            kind = "product" if attribute is None else f"product's {layout.attributes[attribute].name}"
            layout.log.warn(sheet.place, f"{way}s that are no {kind} are not used: {some(strangers.values(), 8)}")
