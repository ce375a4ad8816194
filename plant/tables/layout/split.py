"""Products that are split over several tables, by columns as in the paper, or by rows."""

import itertools
from typing import NamedTuple

from spinplan.plant.tables.layout.heading import find_heading
from spinplan.plant.tables.parsing.headers import find_term, split_stage, words
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.products.columns import PRODUCT_TERMS
from spinplan.plant.tables.sheets.regrouping import JoinedSheet
from spinplan.plant.tables.sheets.sheet import Sheet


class Part(NamedTuple):
    sheet: Sheet
    header_row: int
    titles: dict[int, str]  # with the products' names first
    rows: list[int]

    @classmethod
    def of(cls, sheet: Sheet) -> "Part | None":
        heading = find_heading(sheet, PRODUCT_TERMS, (), ["product"])
        if heading is None or not heading.headed("product"):
            return None
        titles, top, first, key = heading.titles, heading.head.start, heading.head.stop, heading.headed("product")[0]
        rows = [
            row
            for row in range(first, len(sheet.rows))
            if len(sheet.filled(row)) >= min(len(titles), 2) and sheet.rows[row] != sheet.rows[top]
        ]
        return cls(sheet, first - 1, {key: titles[key]} | titles, rows)

    @property
    def names(self) -> list[str]:
        return [self.sheet.text(row, next(iter(self.titles))) for row in self.rows]

    @property
    def figures(self) -> set[tuple[str, str]]:
        """Each with its stage."""
        named = (find_term(title, PRODUCT_TERMS) for title in self.titles.values())
        return {(one.key, words(split_stage(one.rest)[1])) for one in named if one and PRODUCT_TERMS[one.key].kind}

    def adds_columns_to(self, parts: list["Part"]) -> bool:
        shared = map(Labels(parts[0].names).find, self.names)
        is_new = self.figures and all(self.figures.isdisjoint(part.figures) for part in parts)
        return bool(is_new) and any(number is not None for number in shared)

    def adds_rows_to(self, parts: list["Part"]) -> bool:
        is_alike = all(list(part.titles.values()) == list(self.titles.values()) for part in parts)
        return is_alike and all(set(self.names).isdisjoint(part.names) for part in parts)


def joined(parts: list[Part]) -> Sheet:
    """One table, with a row for each product and the columns of all parts. A product's further rows stay apart."""
    first = parts[0].sheet
    whole = JoinedSheet(first.name, " and ".join(dict.fromkeys(part.sheet.place for part in parts)), first.path, [[]])
    whole.delimiter, names, copies, hidden = first.delimiter, list[str](), set(), set()
    for part in parts:
        if part is parts[0] or list(part.titles.values()) != list(parts[0].titles.values()):
            places = [0, *range(max(len(whole.rows[0]), 1), max(len(whole.rows[0]), 1) + len(part.titles) - 1)]
        else:
            places = list(range(len(part.titles)))
        known = Labels(list(dict.fromkeys(names)))
        taken = set()
        targets = {part.header_row: 0}
        first_rows = [names.index(name) + 1 for name in dict.fromkeys(names)]
        for row, name in zip(part.rows, part.names, strict=True):
            if (number := known.find(name)) is None or number in taken:
                names.append(name if number is None else names[first_rows[number] - 1])
                whole.rows.append([])
            targets[row] = len(names) if number is None or number in taken else first_rows[number]
            taken.add(number)
        for (row, target), (place, column) in itertools.product(targets.items(), zip(places, part.titles, strict=True)):
            cells = whole.rows[target]
            cells += [None] * (place + 1 - len(cells))
            if (target, place) not in whole.origins:
                cells[place] = part.sheet.cell(row, column) if target else part.titles[column]
                whole.origins[target, place] = part.sheet, row, column
                copies |= {(target, place)} if (row, column) in part.sheet.copies and target else set()
                hidden |= {place} if column in part.sheet.hidden_columns else set()
    whole.copies, whole.hidden_columns = frozenset(copies), frozenset(hidden)
    return whole
