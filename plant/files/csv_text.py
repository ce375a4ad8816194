"""CSV text from a spreadsheet needs its separator found, and text for a spreadsheet must stay text."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable

_DELIMITERS = "\t;,|"  # in order of preference: commas also stand in numbers and in prose
_RUNS_AS_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def csv_reader(text: str) -> "csv._reader":  # type: ignore[name-defined]
    if declared := re.match(r'"?sep=(.)"?[ \t]*(?=[\r\n])', text, re.IGNORECASE):  # Excel's own hint
        return _rows(text[declared.end() :], declared[1])
    return _rows(text, max(_DELIMITERS, key=lambda candidate: _regularity(text[:1_000_000], candidate)))


def _rows(text: str, delimiter: str) -> "csv._reader":  # type: ignore[name-defined]
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _regularity(text: str, delimiter: str) -> int:
    """Give a score that grows with the rows of one and the same width, and less so with that width."""
    try:
        widths = Counter(len(row) for row in itertools.islice(_rows(text, delimiter), 60) if len(row) > 1)
    except csv.Error:
        return 0
    return max((width * count**2 for width, count in widths.items()), default=0)


def guarded(text: str) -> str:
    """Put an apostrophe in front of `text`, if a spreadsheet would take it for a formula."""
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
