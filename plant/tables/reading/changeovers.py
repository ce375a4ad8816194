"""The cells of all matrices and lists of changeovers are entered into one `Matrix` for each slot."""

from functools import partial

from spinplan.plant.errors import some
from spinplan.plant.tables.layout.groups import PRODUCT
from spinplan.plant.tables.layout.layout import Layout, ListLayout, MatrixLayout, Slot
from spinplan.plant.tables.layout.terms import CHANGEOVERS, EXTRAS
from spinplan.plant.tables.reading.cells import Cells
from spinplan.plant.tables.reading.entries import Matrix
from spinplan.plant.tables.reading.product_cells import Mask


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
