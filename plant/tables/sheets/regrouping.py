"""Sheets that are not one table each: several tables on one sheet, and one table over several sheets."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from spinplan.plant.tables.sheets.sheet import Cell, Sheet


def stacked_tables(sheet: Sheet, is_table: Callable[[Sheet], bool]) -> list[Sheet]:
    """`sheet` itself, unless another table begins after an empty row. Titles go with the table below them."""
    filled = [row for row in range(len(sheet.rows)) if any(cell is not None for cell in sheet.rows[row])]
    starts = [row for above, row in zip([-2, *filled], filled, strict=False) if row > above + 1]
    cuts = list[int]()
    heads = list[list[Cell]]()
    titles_from = None
    for start, stop in zip(starts, [*starts[1:], len(sheet.rows)], strict=True) if 1 < len(starts) < 200 else ():
        first = start if titles_from is None else titles_from
        head = next((sheet.rows[row] for row in range(start, stop) if len(sheet.filled(row)) > 1), None)
        titles_from = first if head is None else None
        if (
            head
            and (head not in heads or first < start or head != sheet.rows[start])
            and is_table(_part(sheet, first, stop))
        ):
            cuts.append(first)
            heads.append(head)
    if len(cuts) < 2:
        return [sheet]
    return [_part(sheet, start, stop) for start, stop in zip([0, *cuts[1:]], [*cuts[1:], len(sheet.rows)], strict=True)]


def _part(sheet: Sheet, start: int, stop: int) -> Sheet:
    copies = frozenset((row - start, column) for row, column in sheet.copies if start <= row < stop)
    return replace(sheet, rows=sheet.rows[start:stop], copies=copies, offset=start)


@dataclass(eq=False)
class JoinedSheet(Sheet):
    """Its cells remember where they came from."""

    origins: dict[tuple[int, int], tuple[Sheet, int, int]] = field(default_factory=dict)

    def at(self, row: int, column: int) -> str:
        if (row, column) not in self.origins:  # the product has no row in that column's table
            return self.origins[0, column][0].place if (0, column) in self.origins else self.place
        sheet, *cell = self.origins[row, column]
        return sheet.at(*cell)

    def number_of(self, row: int) -> int:
        sheet, own, _ = self.origins[row, 0]
        return sheet.number_of(own)
