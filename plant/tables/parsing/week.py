"""Days of the week and times of day are read as people write them for shifts."""

import re
from datetime import timedelta

from spinplan.plant.books.shifts import DAYS, day_named
from spinplan.plant.errors import InputError, shown
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, pattern
from spinplan.plant.tables.sheets.sheet import Cell, DateCell, Unusable, as_text, folded

_THROUGH = re.compile(r"\s*(?:[-–—~至到]|\.\.|\b(?:to|through|thru)\b)\s*")
_BETWEEN = re.compile(r"[\s,;/+&、]+(?:and\s+)?")
_CLOCK = re.compile(r"(\d{1,2})(?:(?:[:.h时点] ?)?([0-5]\d)分?(?::00)?|[时点])? ?(?:([ap])\.? ?m\.?|h|hrs)?")


def days_of(cell: Cell) -> tuple[str, ...]:
    """Read one day, a list, or a range such as Mon-Fri. A range may run over the end of the week."""
    text = folded(as_text(cell))
    if not text or re.search(r"\d", text):
        raise InputError(f"must name days, as in Mon-Fri or Sat, Sun{f', not {shown(as_text(cell))}' if text else ''}")
    for meaning, spellings in VOCABULARY["days"].items():
        text = pattern(spellings).sub(f" {meaning} ", text)
    days = set()
    for part in filter(None, _BETWEEN.split(_THROUGH.sub("-", text))):
        ends = [DAYS.index(day_named(word.rstrip("."))) for word in part.split("-")]
        if len(ends) > 2:  # as in Mon-Wed-Fri
            days |= set(ends)
        else:
            days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return tuple(DAYS[day] for day in sorted(days))


def minutes_of_day(cell: Cell) -> int:
    """Read a time of day up to 24:00, such as 6:00, 6 am, 0600 or 6."""
    if isinstance(cell, Unusable):
        raise InputError(f"{cell.reason}, but must be a time of day" if isinstance(cell, DateCell) else cell.reason)
    minutes = None
    if isinstance(cell, timedelta):
        minutes = round(cell / timedelta(minutes=1))
    elif (found := _CLOCK.fullmatch(folded(as_text(cell)))) and not (isinstance(cell, float) and cell % 1):
        hours = int(found[1])
        is_unclear = "." in found[0] and found[2] not in (None, "00", "30")
        if found[3] and 1 <= hours <= 12:
            hours = hours % 12 + 12 * (found[3] == "p")
        minutes = None if is_unclear else 60 * hours + int(found[2] or 0)  # 6.50 may be half past six
    if minutes is None or not 0 <= minutes <= 24 * 60:
        written = "is blank" if cell is None else f"{shown(as_text(cell) or str(cell))} is no time of day"
        raise InputError(f"{written}; write it like 06:00, up to 24:00")
    return minutes


def spelt_days(days: tuple[str, ...]) -> str:
    numbers = [DAYS.index(day) for day in days]
    if len(days) > 2 and numbers[-1] - numbers[0] == len(days) - 1:
        return f"{days[0]}-{days[-1]}"
    return ", ".join(days) or "none"
