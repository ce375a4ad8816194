"""One sheet may hold several tables, and one table may go over several sheets."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from spinplan.plant.tables.sheets.sheet import Cell, Sheet


def stacked_tables(sheet: Sheet, is_table: Callable[[Sheet], object]) -> list[Sheet]:
    """Split a sheet where another table begins after an empty row. Titles go with the table below them."""
    filled = [row for row in range(len(sheet.rows)) if any(cell is not None for cell in sheet.rows[row])]
    starts = [row for above, row in zip([-2, *filled], filled, strict=False) if row > above + 1]
    cuts = list[int]()
    heads = list[list[Cell]]()
    titles_from, columns = None, range(max(map(len, sheet.rows)))
    for start, stop in zip(starts, [*starts[1:], len(sheet.rows)], strict=True) if 1 < len(starts) < 200 else ():
        first = start if titles_from is None else titles_from
        head = next((sheet.rows[row] for row in range(start, stop) if len(sheet.filled(row)) > 1), None)
        titles_from = first if head is None else None
        is_new = head not in heads or first < start or head != sheet.rows[start]  # a header may come again on each page
        if head and is_new and is_table(_cut(sheet, range(first, stop), columns)):
            cuts.append(first)
            heads.append(head)
    if len(cuts) < 2:
        return [sheet]
    return [_cut(sheet, range(*edges), columns) for edges in itertools.pairwise([0, *cuts[1:], len(sheet.rows)])]


def tables_abreast(sheet: Sheet, is_table: Callable[[Sheet], object]) -> list[Sheet]:
    """Split a sheet where empty columns part it into several tables."""
    rows = range(len(sheet.rows))
    filled = sorted({column for row in rows for column in sheet.filled(row)})
    starts = [column for left, column in zip([-2, *filled], filled, strict=False) if column > left + 1]
    if not 1 < len(starts) < 20:
        return [sheet]
    parts = [_cut(sheet, rows, range(*edges)) for edges in itertools.pairwise([*starts, filled[-1] + 1])]
    return parts if all(map(is_table, parts)) else [sheet]


def _cut(sheet: Sheet, rows: range, columns: range) -> Sheet:
    def within(cells: frozenset[tuple[int, int]]) -> frozenset[tuple[int, int]]:
        return frozenset((row - rows.start, c - columns.start) for row, c in cells if row in rows and c in columns)

    return replace(
        sheet,
        rows=[cells[columns.start : columns.stop] for cells in sheet.rows[rows.start : rows.stop]],
        hidden_columns=frozenset(column - columns.start for column in sheet.hidden_columns if column in columns),
        copies=within(sheet.copies),
        struck=within(sheet.struck),
        offset=(sheet.offset[0] + rows.start, sheet.offset[1] + columns.start),
    )


def transposed(sheet: Sheet, top: int) -> Sheet:
    """Give the sheet from the row `top` on, with its rows as columns."""
    cells = itertools.product(range(top, len(sheet.rows)), range(max(map(len, sheet.rows))))
    return JoinedSheet.of(sheet, {(column, row - top): (sheet, row, column) for row, column in cells})


@dataclass(eq=False)
class JoinedSheet(Sheet):
    """The cells of this sheet remember which sheet they came from."""

    origins: dict[tuple[int, int], tuple[Sheet, int, int]] = field(default_factory=dict)

    @classmethod
    def of(cls, like: Sheet, origins: dict[tuple[int, int], tuple[Sheet, int, int]]) -> "JoinedSheet":
        height, width = (max(numbers) + 1 for numbers in zip(*origins, strict=True))
        whole = cls(like.name, like.place, like.path, [[None] * width for _ in range(height)], like.delimiter)
        whole.meanings, whole.origins = like.meanings, origins
        for (row, column), (sheet, *cell) in origins.items():
            whole.rows[row][column] = sheet.cell(*cell)
        whole.copies = frozenset(at for at, (sheet, row, c) in origins.items() if at[0] and (row, c) in sheet.copies)
        whole.hidden_columns = frozenset(at[1] for at, (sheet, _, c) in origins.items() if c in sheet.hidden_columns)
        return whole

    def at(self, row: int, column: int) -> str:
        if (row, column) not in self.origins:  # the product has no row in that column's table
            return self.origins[0, column][0].place if (0, column) in self.origins else self.place
        sheet, *cell = self.origins[row, column]
        return sheet.at(*cell)

    def number_of(self, row: int) -> int:
        sheet, own, _ = self.origins[row, 0]
        return sheet.number_of(own)
