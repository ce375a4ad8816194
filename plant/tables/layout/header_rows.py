"""These functions find a table's header, which may have a second row of units, stages or groups."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

from spinplan.plant.tables.parsing.headers import Term, find_term, split_stage
from spinplan.plant.tables.parsing.numbers import looks_numeric
from spinplan.plant.tables.parsing.units import EXAMPLES, parse_unit
from spinplan.plant.tables.sheets.sheet import Sheet

HEADER_WITHIN = 60  # rows


def find_header_row(sheet: Sheet, terms: Mapping[str, Term], needed: Collection[str] = ()) -> int | None:
    """Find the row that names the most terms: all that are `needed`, or else two. Titles may stand above it."""
    best = None
    most = 0 if needed else 1
    above = dict[int, str]()
    for row, cells in enumerate(sheet.rows[:HEADER_WITHIN]):
        texts = ((column, cell) for column, cell in enumerate(cells[:200]) if isinstance(cell, str))
        named = ((column, find_term(cell, terms, sheet.said(row, column))) for column, cell in texts)
        own = {column: found.key for column, found in named if found}
        keys = {*own.values(), *(key for column, key in above.items() if own and sheet.cell(row, column) is None)}
        if len(keys) > most and keys.issuperset(needed):
            best, most = row, len(keys)
        above = own
    return best


def likely_header_row(sheet: Sheet) -> int:
    """In any language, the header is likely to be the first row that is nearly as full as the fullest."""
    counts = [len(sheet.filled(row)) for row in range(min(len(sheet.rows), HEADER_WITHIN))]
    return next((row for row, count in enumerate(counts) if count > 0.6 * max(counts)), 0)


def header_titles(sheet: Sheet, row: int, terms: Mapping[str, Term]) -> tuple[dict[int, str], int]:
    """Give each column's whole title, and the first row below the header."""
    if _is_lower_row(sheet, row + 1, terms):
        return _joined(sheet, row, terms), row + 2
    above = [sheet.cell(row - 1, column) for column in sheet.filled(row - 1)]
    if len(above) > 1 and all(isinstance(cell, str) for cell in above):
        return _joined(sheet, row - 1, terms), row + 1
    return {column: sheet.text(row, column) for column in sheet.filled(row)}, row + 1


def _is_lower_row(sheet: Sheet, row: int, terms: Mapping[str, Term]) -> bool:
    """A header's lower row has no figure, leaves some titles alone, and either gives a unit or divides a title.

    An M may be a name or a size. In a row that fills a column such as Line, it is a unit only below a figure's title.
    """
    upper = sheet.filled(row - 1)
    lower = [column for column in sheet.filled(row) if (row, column) not in sheet.copies]
    if not lower or set(upper) <= set(lower):
        return False
    if any(looks_numeric(cell := sheet.cell(row, column)) or not isinstance(cell, str) for column in lower):
        return False
    named = {column: find_term(sheet.text(row - 1, column), terms, sheet.said(row - 1, column)) for column in upper}
    is_figure = {column: bool(terms[found.key].kind) for column, found in named.items() if found}
    is_record = not all(is_figure.get(column, True) for column in lower)
    has_unit = any(is_figure.get(column, not is_record) and _as_unit(sheet.text(row, column)) for column in lower)
    return has_unit or any(is_figure.get(column - 1) for column in lower if column not in upper and column - 1 in lower)


def _as_unit(text: str) -> str:
    bare = text.strip("()[]（） ")
    return bare if any(parse_unit(bare, kind) for kind in EXAMPLES) else ""


def _joined(sheet: Sheet, row: int, terms: Mapping[str, Term]) -> dict[int, str]:
    """Join the titles of `row` and the next. An upper title spans the columns up to the next one."""
    pairs, upper = {}, ""
    for column in sorted({*sheet.filled(row), *sheet.filled(row + 1)}):
        lower = "" if (row + 1, column) in sheet.copies else sheet.text(row + 1, column).strip("- ")
        upper = sheet.text(row, column) or (upper if lower and column - 1 in pairs else "")
        pairs[column] = upper, lower
    repeated = Counter(found.key for _, lower in pairs.values() if (found := find_term(lower, terms)))
    titles = {column: _title(upper, lower, terms, repeated) for column, (upper, lower) in pairs.items()}
    for column, (upper, lower) in pairs.items():  # a header whose meaning is stated stands alone, but for its unit
        if sheet.said(row + 1, column):
            titles[column] = lower
        elif sheet.said(row, column):
            titles[column] = f"{upper} ({unit})" if (unit := _as_unit(lower)) else upper
    return titles


def _title(upper: str, lower: str, terms: Mapping[str, Term], repeated: Counter[str]) -> str:
    if not (upper and lower):
        return upper or lower
    above, below, both = (find_term(text, terms) for text in (upper, lower, f"{upper} {lower}"))
    if below and not (_as_unit(lower) and above):
        if both and terms[both.key].kind and len(both.rest) <= len(below.rest) and both.key != below.key:
            return f"{upper} {lower}"  # "Raw material" above "Price"
        is_stage = terms[below.key].by_stage and repeated[below.key] > 1 and not split_stage(lower)[1]
        return f"{lower}: {upper}" if is_stage else lower
    if above is None:
        return f"{upper} ({unit})" if (unit := _as_unit(lower)) else lower
    if terms[above.key].kind is None:
        return upper
    name, stage = split_stage(upper)
    is_alone = "/" in lower or lower.startswith(("(", "[")) or not terms[above.key].by_stage
    if _as_unit(lower) or (is_alone and not re.search(r"[(\[（]", name)):
        return f"{name} ({lower.strip('()[]（）')})" + f":{stage}" * bool(stage)
    return f"{upper}: {lower}" if terms[above.key].by_stage else f"{upper} {lower}"
