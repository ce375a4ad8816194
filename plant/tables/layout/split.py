"""Products may be split over several tables, by columns as in the paper, or by rows. This module joins them."""

import itertools
from typing import NamedTuple

from spinplan.plant.tables.layout.table import find_heading
from spinplan.plant.tables.layout.terms import PRODUCTS
from spinplan.plant.tables.parsing.headers import split_stage, words
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.sheets.regrouping import JoinedSheet
from spinplan.plant.tables.sheets.sheet import Sheet, folded


class Part(NamedTuple):
    sheet: Sheet
    header_row: int
    titles: dict[int, str]  # with the products' names first
    names: dict[int, str]  # by row
    figures: set[tuple[str, str]]  # each with its stage
    meanings: dict[str, dict[str, int]]  # that are stated, by folded title

    @classmethod
    def of(cls, sheet: Sheet) -> "Part | None":
        heading = find_heading(sheet, PRODUCTS, (), ["product"])
        if heading is None or not heading.headed("product"):
            return None
        titles, key = heading.titles, heading.headed("product")[0]
        rows = (row for row in heading.body if sheet.rows[row] != sheet.rows[heading.head.start])
        names = {row: sheet.text(row, key) for row in rows if len(sheet.filled(row)) >= min(len(titles), 2)}
        measured = [one for one in heading.named.values() if PRODUCTS[one.key].kind]
        figures = {(one.key, words(split_stage(one.rest)[1])) for one in measured}
        meanings = {folded(title): dict(said) for column, title in titles.items() if (said := heading.said(column))}
        return cls(sheet, heading.head.stop - 1, {key: titles[key]} | titles, names, figures, meanings)

    def adds_columns_to(self, parts: list["Part"]) -> bool:
        shared = map(Labels(list(parts[0].names.values())).find, self.names.values())
        is_new = self.figures and all(self.figures.isdisjoint(part.figures) for part in parts)
        return bool(is_new) and any(number is not None for number in shared)

    def adds_rows_to(self, parts: list["Part"]) -> bool:
        return all(self.is_like(part) and set(self.names.values()).isdisjoint(part.names.values()) for part in parts)

    def is_like(self, other: "Part") -> bool:
        return list(self.titles.values()) == list(other.titles.values())


def joined(parts: list[Part]) -> Sheet:
    """Give one table with a row for each product, and the columns of all parts. A product's further rows stay apart."""
    origins: dict[tuple[int, int], tuple[Sheet, int, int]] = {}
    rows: dict[tuple[str, int], int] = {}  # by a product's name, and how often its part has named it before
    header = [next(iter(parts[0].titles.values()))]
    for part in parts:
        first = 1 if part.is_like(parts[0]) else len(header)
        header[first : first + len(part.titles) - 1] = list(part.titles.values())[1:]
        known = Labels(list(dict.fromkeys(name for name, _ in rows)))
        targets, counts = {part.header_row: 0}, dict[str, int]()
        for row, name in part.names.items():
            name = name if (number := known.find(name)) is None else known.names[number]
            counts[name] = counts.get(name, 0) + 1
            targets[row] = rows.setdefault((name, counts[name]), len(rows) + 1)
        places = zip([0, *range(first, first + len(part.titles) - 1)], part.titles, strict=True)
        for (row, target), (place, column) in itertools.product(targets.items(), places):
            origins.setdefault((target, place), (part.sheet, row, column))
    whole = JoinedSheet.of(parts[0].sheet, origins)
    whole.place = " and ".join(dict.fromkeys(part.sheet.place for part in parts))
    whole.rows[0] = list(header)
    whole.meanings = {title: said for part in parts for title, said in part.meanings.items()}
    for (name, _), row in rows.items():
        whole.rows[row][0] = name or whole.rows[row][0]
    return whole
