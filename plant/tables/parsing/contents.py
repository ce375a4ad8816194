"""These functions tell what cells look like, whatever their header says."""

import re
from collections.abc import Callable, Collection
from datetime import timedelta
from typing import Any

from spinplan.plant.listing import RUNNING, UNSTARTED
from spinplan.plant.tables.parsing.date_spellings import is_spelt_as_date
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, pattern
from spinplan.plant.tables.sheets.sheet import Cell, DateCell, as_text, plain_text

CANCELLED, FINISHED, OPEN = "cancelled", "finished", "open"
STATUSES = CANCELLED, FINISHED, RUNNING, UNSTARTED, OPEN
_SAMPLE = 200  # cells
_CLOCK = re.compile(r"(?i)(?:[01]?\d|2[0-4]):[0-5]\d(?::[0-5]\d)? ?(?:[ap]\.?m\.?)?")


def holds(cells: Collection[Any], looks_right: Callable[[Any], object]) -> bool:
    """Tell whether most of these cells look right."""
    sample = list(cells)[:_SAMPLE]
    return 2 * sum(bool(looks_right(cell)) for cell in sample) > len(sample)


def looks_like_date(cell: Cell) -> bool:
    return isinstance(cell, DateCell) or is_spelt_as_date(plain_text(cell))


def is_clock_time(cell: Cell) -> bool:
    return cell <= timedelta(days=1) if isinstance(cell, timedelta) else bool(_CLOCK.fullmatch(as_text(cell)))


def status_of(text: str) -> str | None:
    """Give one of the `STATUSES`, if `text` is a known status of an order."""
    for status in STATUSES:
        known = VOCABULARY["statuses"][status]
        if pattern(known["words"]).fullmatch(text) or set(text.split()) & set(known.get("codes", "").split("|")):
            return status
    return None


def flag_of(text: str) -> bool | None:
    """Read yes or no. A tick is a yes."""
    words = VOCABULARY["choices"]["flag"]
    is_yes = pattern(f"{words['yes']}|{WORDS['ticked']}").fullmatch(text)
    return True if is_yes else False if pattern(words["no"]).fullmatch(text) else None
