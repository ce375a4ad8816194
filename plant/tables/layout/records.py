"""Which rows below a header hold a record, and which are only totals or notes."""

import math
from contextlib import suppress

from spinplan.plant.errors import InputError, shown, some
from spinplan.plant.tables.parsing.numbers import looks_numeric
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern, unmodelled
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.sheets.sheet import Log, Sheet


def records_of(columns: Columns, may_be_bare: bool = False) -> list[int]:
    """With `may_be_bare`, a name alone is a record. A column that no record fills is no longer spare."""
    sheet = columns.sheet
    naming = [*columns.of("order"), *columns.of("product")]
    rows = _without_totals(columns, naming, may_be_bare)
    columns.spare = [c for c in columns.spare if any(sheet.cell(row, c) is not None for row in rows)]
    for row in sorted(set(columns.body) - set(rows)):
        if (filled := sheet.filled(row)) and not columns.headers.keys() & filled:  # beside the table
            tell_note(sheet, row, " ".join(sheet.text(row, column) for column in filled), columns.log)
    return _without_struck(columns, rows, naming or list(columns.headers)) if sheet.struck else rows


def _without_struck(columns: Columns, rows: list[int], naming: list[int]) -> list[int]:
    """A row counts as struck out if its names are."""
    sheet, log = columns.sheet, columns.log
    names = {row: [column for column in naming if columns.is_filled(row, column)] for row in rows}
    struck = {row: own[0] for row, own in names.items() if own and all((row, c) in sheet.struck for c in own)}
    if struck:
        listed = some((repr(sheet.text(*cell)) for cell in struck.items()), 10)
        remedy = "delete them, or take the line off to have them read"
        log.doubt(sheet.place, f"the rows of {listed} are struck out, and are left out", remedy)
    rows = [row for row in rows if row not in struck]
    if listed := sheet.listed((row, c) for row in rows for c in columns.headers if (row, c) in sheet.struck):
        log.doubt(sheet.place, f"the cells {listed} are struck out, and are read all the same", "clear or mend them")
    return rows


def _without_totals(columns: Columns, naming: list[int], may_be_bare: bool) -> list[int]:
    """Nor notes, or the header where it is repeated. `naming` are the columns that say what a row is about."""
    sheet, log = columns.sheet, columns.log
    titles = [sheet.rows[row] for row in columns.head]
    filled = {
        row: texts
        for row in columns.body
        if sheet.rows[row] not in titles
        and (texts := [sheet.text(row, c) for c in columns.headers if sheet.cell(row, c) is not None])
    }
    last = max((row for row, texts in filled.items() if len(texts) > 1), default=0)
    records = list[int]()
    unlabelled = list[int]()
    subtotalled = 0
    for row, texts in filled.items():
        # A lone word below the table may be a product whose figures were forgotten; a sentence is not.
        is_apart = row > last and row - 1 not in records
        is_apart &= not may_be_bare or (bool(records) and len(texts[0].split()) > 3)
        if len(texts) == 1 and (texts[0].startswith(("#", "```")) or (is_apart and " " in texts[0])):
            tell_note(sheet, row, texts[0], log)
        elif _is_total(texts, len(columns.headers)) or (
            any(map(pattern(WORDS["totals"]).search, texts))
            and any(_adds_up(columns, row, above) for above in (records[subtotalled:], records))
        ):
            log.notes.append(f"{sheet.at_row(row)}: is taken for a total")
            subtotalled = len(records)
        elif any(
            _lacks_own_name(columns, row, above, naming) and _adds_up(columns, row, above)
            for above in ((records[subtotalled:], records) if _has_blank(sheet, row, naming) else ())
        ):
            unlabelled.append(sheet.number_of(row))
            subtotalled = len(records)
        else:
            check_width(sheet, row, max(map(len, titles)), log)
            records.append(row)
    if unlabelled:
        log.warnings.append(
            f"{sheet.place}: rows that add up those above them are taken for totals ({some(unlabelled)})"
        )
    return records


def _has_blank(sheet: Sheet, row: int, naming: list[int]) -> bool:
    """SAP marks a subtotal with asterisks."""
    return any(not sheet.text(row, column).strip("*") for column in naming)


def _lacks_own_name(columns: Columns, row: int, above: list[int], naming: list[int]) -> bool:
    """It has no product; or it has only that of the rows above, and figures. Else it is an item of their order."""
    sheet = columns.sheet
    if not above or _has_blank(sheet, row, naming[-1:]):
        return bool(above)
    others = (sheet.cell(row, column) for column in columns.headers if column not in naming)
    is_bare = all(cell is None or looks_numeric(cell) for cell in others)
    return is_bare and all(sheet.cell(other, naming[-1]) == sheet.cell(row, naming[-1]) for other in reversed(above))


def tell_note(sheet: Sheet, row: int, text: str, log: Log) -> None:
    """Free text is worth a warning only where it seems to bear on the plan."""
    if (remark := unmodelled(text)) or pattern("minutes|min|kg|分钟|千克|公斤|万元|must|never|不得|必须").search(text):
        log.doubt(sheet.at_row(row), f"the note {shown(text)} is not used{remark}", "see to it, and then delete it")
    else:
        log.notes.append(f"{sheet.at_row(row)}: {shown(text)} is taken for a note")


def _is_total(texts: list[str], width: int) -> bool:
    """By its name, if it has too few cells for a record. Total may also be a product's name."""
    return len(texts) < min(3, width) and bool(pattern(WORDS["totals"]).search(texts[0]))


def _adds_up(columns: Columns, row: int, above: list[int]) -> bool:
    """Whether some figure in `row` is its column's sum."""
    sheet = columns.sheet
    for column in columns.headers:
        with suppress(InputError):
            total = columns.numbers.split(sheet, row, column)[0]
            parts = [columns.numbers.split(sheet, r, column)[0] for r in above if sheet.cell(r, column) is not None]
            is_sum = math.isclose(sum(parts), total, rel_tol=1e-3)
            if parts and is_sum and (total > max(parts) or len(sheet.filled(row)) < len(sheet.filled(above[-1]))):
                return True
    return False


def check_width(sheet: Sheet, row: int, width: int, log: Log) -> None:
    """A decimal comma outside quotes splits a number in two, and shifts all that follow."""
    if sheet.delimiter == "," and any(map(looks_numeric, sheet.rows[row][width:])):
        log.fault(sheet.at(row, width), "the row has more cells than the header; a number with a comma needs quotes")
