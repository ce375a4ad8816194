"""These functions guess which rows below a header hold a record, and which are only totals or notes."""

import math
import re
from contextlib import suppress

from spinplan.plant.errors import InputError, shown, some
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing.numbers import Numbers, looks_numeric
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern, unmodelled
from spinplan.plant.tables.sheets.sheet import Log, Sheet


def add_table(table: Table, layout: Layout, may_be_bare: bool = False) -> None:
    """Find a table's records, and add it to the layout. With `may_be_bare`, a name alone is a record."""
    sheet, log = table.sheet, layout.log
    naming = [*table.of("order"), *table.of("product")]
    table.rows = _without_totals(table, naming, may_be_bare, layout)
    for row in sorted(set(table.body) - set(table.rows)):
        if (filled := sheet.filled(row)) and not table.headers.keys() & filled:  # beside the table
            tell_note(sheet, row, " ".join(sheet.text(row, column) for column in filled), log)
    if sheet.struck:
        _drop_struck(table, naming or list(table.headers), log)
    layout.tables.append(table)


def _drop_struck(table: Table, naming: list[int], log: Log) -> None:
    """A row counts as struck out if its names are."""
    sheet = table.sheet
    names = {row: [column for column in naming if table.is_filled(row, column)] for row in table.rows}
    struck = {row: own[0] for row, own in names.items() if own and all((row, c) in sheet.struck for c in own)}
    if listed := some((repr(sheet.text(*cell)) for cell in struck.items()), 10):
        remedy = "delete them, or take the line off to have them read"
        log.doubt(sheet.place, f"the rows of {listed} are struck out, and are left out", remedy)
    table.rows = [row for row in table.rows if row not in struck]
    if listed := sheet.listed((row, c) for row in table.rows for c in table.headers if (row, c) in sheet.struck):
        log.doubt(sheet.place, f"the cells {listed} are struck out, and are read all the same", "clear or mend them")


def _without_totals(table: Table, naming: list[int], may_be_bare: bool, layout: Layout) -> list[int]:
    """Give the rows that are no totals, notes or repeated headers. `naming` are the columns that name a row."""
    sheet, log = table.sheet, layout.log
    titles = [sheet.rows[row] for row in table.head]
    texts_of = {row: [sheet.text(row, c) for c in sheet.filled(row) if c in table.headers] for row in table.body}
    filled = {row: texts for row, texts in texts_of.items() if texts and sheet.rows[row] not in titles}
    last = max((row for row, texts in filled.items() if len(texts) > 1), default=0)
    records = list[int]()
    unlabelled = list[int]()
    subtotalled = 0
    for row, texts in filled.items():
        # In a table that we wrote, a full row is a record, whatever its names are.
        is_full = table.kind == "lines" or (len(texts) > 2 and all(sheet.cell(row, c) is not None for c in naming))
        is_sure = is_full and "format" in layout.settings
        # A lone word below the table may be a product whose figures were forgotten; a sentence is not.
        is_apart = row > last and row - 1 not in records[-1:]
        is_apart &= not may_be_bare or (bool(records) and len(texts[0].split()) > 3)
        is_comment = re.match(r"# (?!\d+$)|##|```" if may_be_bare else "#|```", texts[0])  # a line may be "# 1"
        if len(texts) == 1 and not is_sure and (is_comment or (is_apart and " " in texts[0])):
            tell_note(sheet, row, texts[0], log)
            continue
        says_total = not is_sure and any(map(pattern(WORDS["totals"]).search, texts))
        may_be_total = says_total or (not is_sure and _has_blank(sheet, row, naming))
        groups = (records[subtotalled:], records) if may_be_total else ()
        summed = [above for above in groups if _adds_up(table, row, above, layout.numbers)]
        # Total may also be a name. So it is in a full row, and where a name alone is a record.
        is_short = len(texts) < min(3, len(table.headers)) and bool(pattern(WORDS["totals"]).search(texts[0]))
        is_name = may_be_bare and not any(map(looks_numeric, sheet.rows[row]))
        if says_total and (summed or (is_short and not is_name)):
            log.notes.append(f"{sheet.at_row(row)}: is taken for a total")
            subtotalled = len(records)
        elif any(_lacks_own_name(table, row, above, naming) for above in summed):
            unlabelled.append(sheet.number_of(row))
            subtotalled = len(records)
        else:
            check_width(sheet, row, max(map(len, titles)), log)
            records.append(row)
    if unlabelled:
        log.warn(sheet.place, f"rows that add up those above them are taken for totals ({some(unlabelled)})")
    return records


def _has_blank(sheet: Sheet, row: int, naming: list[int]) -> bool:
    """SAP marks a subtotal with asterisks."""
    return any(not sheet.text(row, column).strip("*") for column in naming)


def _lacks_own_name(table: Table, row: int, above: list[int], naming: list[int]) -> bool:
    """Tell whether a row has no product, or only that of the rows above and figures. Else it is an order's item."""
    sheet = table.sheet
    others = (sheet.cell(row, column) for column in table.headers if column not in naming)
    is_bare = all(cell is None or looks_numeric(cell) for cell in others)
    is_alike = all(sheet.cell(other, naming[-1]) == sheet.cell(row, naming[-1]) for other in reversed(above))
    return _has_blank(sheet, row, naming[-1:]) or (is_bare and is_alike)


def _adds_up(table: Table, row: int, above: list[int], numbers: Numbers) -> bool:
    """Tell whether some figure in `row` is its column's sum."""
    sheet = table.sheet
    for column in table.headers:
        with suppress(InputError):
            total = numbers.split(sheet, row, column)[0]
            parts = [numbers.split(sheet, r, column)[0] for r in above if sheet.cell(r, column) is not None]
            is_sum = math.isclose(sum(parts), total, rel_tol=1e-3)
            if parts and is_sum and (total > max(parts) or len(sheet.filled(row)) < len(sheet.filled(above[-1]))):
                return True
    return False


def tell_note(sheet: Sheet, row: int, text: str, log: Log) -> None:
    """Free text is worth a warning only where it seems to bear on the plan."""
    if (remark := unmodelled(text)) or pattern(WORDS["rules"]).search(text):
        log.doubt(sheet.at_row(row), f"the note {shown(text)} is not used{remark}", "see to it, and then delete it")
    else:
        log.notes.append(f"{sheet.at_row(row)}: {shown(text)} is taken for a note")


def check_width(sheet: Sheet, row: int, width: int, log: Log) -> None:
    """A decimal comma outside quotes splits a number in two, and shifts all that follow."""
    if sheet.delimiter == "," and any(map(looks_numeric, sheet.rows[row][width:])):
        log.fault(sheet.at(row, width), "the row has more cells than the header; a number with a comma needs quotes")
