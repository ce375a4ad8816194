"""A length of time need not be a plain number: it may be 5:00, 1h30, 1 h 30 min or 1小时30分."""

import re
from datetime import timedelta

from spinplan.plant.errors import InputError, shown
from spinplan.plant.tables.parsing.units import SIZES, Unit
from spinplan.plant.tables.sheets.sheet import Cell, plain_text

_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d(?:\.\d+)?)(?::([0-5]\d(?:\.\d+)?))?\s*(?:h|hrs?)?")
_PART = re.compile(r"(\d+)\s*([^\W\d]*)[\s,]*")


def duration_of(cell: Cell, header: Unit) -> float | None:
    """Give the hours in `cell`, or None if it holds no such length of time."""
    if isinstance(cell, timedelta):
        return cell / timedelta(hours=1)
    if not isinstance(cell, str) or cell.isdigit():
        return None
    text = plain_text(cell).lower()
    if clock := _CLOCK.fullmatch(text):
        days, first, second, third = (float(part or 0) for part in clock.groups())
        if clock[4] is None and ("." in clock[3] or header.hours < 1) and text[-1].isdigit():
            if not (header.is_clock or "." in clock[3]):
                remedy = f"put hh:mm or mm:ss in the header, not {header.text}"
                raise InputError(f"{shown(cell)} may be hours or minutes; {remedy}")
            return (60 * first + second) / 3600
        return 24 * days + (3600 * first + 60 * second + third) / 3600
    parts = _PART.findall(text)
    if len(parts) < 2 or _PART.sub("", text):
        return None
    if not parts[-1][1] and SIZES.get(parts[-2][1]) == SIZES["h"] and int(parts[-1][0]) < 60:
        parts[-1] = parts[-1][0], "min"
    sizes = [SIZES.get("min" if word == "m" else word) for _, word in parts]
    hours = [size.size for size in sizes if size and size.measure == "time"]
    if len(hours) != len(parts) or hours != sorted(set(hours), reverse=True):
        return None
    return float(sum(int(count[:18]) * size for (count, _), size in zip(parts, hours, strict=True)))
