"""Which rows below a header hold a record, and which are only totals or notes."""

import math
from collections.abc import Collection
from contextlib import suppress

from spinplan.plant.errors import InputError, shown, some
from spinplan.plant.tables.parsing.numbers import Numbers, looks_numeric
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern, unmodelled
from spinplan.plant.tables.sheets.sheet import Log, Sheet


def find_records(
    sheet: Sheet,
    head: range,
    columns: Collection[int],
    naming: list[int],
    numbers: Numbers,
    log: Log,
    may_be_bare: bool,
) -> list[int]:
    """`head` are the header's rows, which may be repeated. With `may_be_bare`, a name alone is a record.

    `naming` are those of the `columns` that say what a row is about.
    """
    titles = [sheet.rows[row] for row in head]
    filled = {
        row: texts
        for row in range(head.stop, len(sheet.rows))
        if sheet.rows[row] not in titles
        and (texts := [sheet.text(row, column) for column in columns if sheet.cell(row, column) is not None])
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
        elif _is_total(texts, len(columns)) or (
            any(map(pattern(WORDS["totals"]).search, texts))
            and any(_adds_up(sheet, row, above, columns, numbers) for above in (records[subtotalled:], records))
        ):
            log.notes.append(f"{sheet.at_row(row)}: is taken for a total")
            subtotalled = len(records)
        elif any(
            _lacks_own_name(sheet, row, above, columns, naming) and _adds_up(sheet, row, above, columns, numbers)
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


def _lacks_own_name(sheet: Sheet, row: int, above: list[int], columns: Collection[int], naming: list[int]) -> bool:
    """It has no product; or it has only that of the rows above, and figures. Else it is an item of their order."""
    if not above or _has_blank(sheet, row, naming[-1:]):
        return bool(above)
    others = (sheet.cell(row, column) for column in columns if column not in naming)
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


def _adds_up(sheet: Sheet, row: int, above: list[int], columns: Collection[int], numbers: Numbers) -> bool:
    """Whether some figure in `row` is its column's sum."""
    for column in columns:
        with suppress(InputError):
            *parts, total = (
                numbers.split(sheet, r, column)[0]
                for r in (*above, row)
                if r == row or sheet.cell(r, column) is not None
            )
            is_sum = math.isclose(sum(parts), total, rel_tol=1e-3)
            if parts and is_sum and (total > max(parts) or len(sheet.filled(row)) < len(sheet.filled(above[-1]))):
                return True
    return False


def check_width(sheet: Sheet, row: int, width: int, log: Log) -> None:
    """A decimal comma outside quotes splits a number in two, and shifts all that follow."""
    if sheet.delimiter == "," and any(map(looks_numeric, sheet.rows[row][width:])):
        log.fault(sheet.at(row, width), "the row has more cells than the header; a number with a comma needs quotes")
