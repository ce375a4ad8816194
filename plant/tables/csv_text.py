"""Keeping text as text in a CSV file that a spreadsheet will open."""

import csv
import io
import re
from collections.abc import Iterable

_RUNS_AS_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guarded(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet would take `text` for a formula."""
    return f"'{text}" if _RUNS_AS_FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RUNS_AS_FORMULA.match(text) else text


def csv_cell(value: object) -> object:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return int(value)
    return guarded(value) if isinstance(value, str) else value


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return text.getvalue()
