"""Numbers may be written as text, with either decimal mark.

A length of time need not be a plain number: it may be 5:00, 1h30, 1 h 30 min or 1小时30分.
"""

import re
from collections.abc import Sequence
from datetime import timedelta
from functools import cache
from pathlib import Path

from spinplan.plant.checks import range_fault
from spinplan.plant.errors import InputError, shown
from spinplan.plant.tables.parsing.units import EXAMPLES, MONEY, QUANTITY, SIZES, TIME, Kind, Measures, Unit
from spinplan.plant.tables.sheets.sheet import Cell, Formatted, Sheet, Unusable, plain_text

_PARTS = re.compile(r"([^\d\s.,+\-]{0,3})\s*([+\-]?[.,]?\d(?:[\d.,'’ ]*\d)?[.,]?(?:[eE][+\-]?\d+)?)\s*(.*)")
# With a point as the decimal mark. Grouping is by threes, or as in India.
_POINTED = re.compile(r"[+\-]?(?:\d*|[1-9]\d{0,2}(?:,\d{2})*(?:[,'’ ]\d{3})+)(?:\.\d*)?(?:[eE][+\-]?\d+)?")
_PLAIN = re.compile(r"\d+(?:\.(?:\d{1,2}|\d{4,}))?")  # the usual case, and never ambiguous
_SWAP_MARKS = str.maketrans(".,", ",.")
_NO_GROUPING = str.maketrans("", "", ",'’ ")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d(?:\.\d+)?)(?::([0-5]\d(?:\.\d+)?))?\s*(?:h|hrs?)?")
_PART = re.compile(r"(\d+)\s*([^\W\d]*)[\s,]*")


def _parts(text: str) -> tuple[str, str, str] | None:
    match = _PARTS.fullmatch(plain_text(text).replace("−", "-"))
    return (match[1], match[2], match[3]) if match else None


def _readings(digits: str) -> dict[str, float]:
    """Give the value under each decimal mark that makes sense of `digits`."""
    spellings = {".": digits, ",": digits.translate(_SWAP_MARKS)}
    return {mark: float(text.translate(_NO_GROUPING)) for mark, text in spellings.items() if _POINTED.fullmatch(text)}


def looks_numeric(cell: Cell) -> bool:
    if isinstance(cell, str) and (parts := _parts(cell)):
        before, digits, after = parts
        return not before.isalpha() and bool(_readings(digits)) and len(after) < 3
    return isinstance(cell, float | Formatted)


def _marks_shown(sheet: Sheet) -> set[str]:
    """Give the decimal marks of those cells that can be read in only one way."""
    texts = {cell for row in sheet.rows for cell in row if isinstance(cell, str) and ("," in cell or "." in cell)}
    # Names such as "1.5 dtex" and lists such as "1, 2" show nothing.
    numbers = (_parts(text) for text in texts if looks_numeric(text) and ", " not in text)
    readings = (_readings(parts[1]) for parts in numbers if parts)
    return {mark for own in readings if len(own) == 1 for mark in own}


def _pads_decimals(sheet: Sheet) -> bool:
    texts = (cell for row in sheet.rows for cell in row if isinstance(cell, str))
    return any(re.fullmatch(r"(?:0|\d{4,}|.*\.\d{3}),\d\d0", text) for text in texts)


class Numbers:
    """This reads the figures of one plant's sheets."""

    def __init__(
        self, sheets: Sequence[Sheet], remedy: str = "add the setting decimal_mark, as point or comma"
    ) -> None:
        self.sheets = sheets
        self.remedy = remedy  # for a number that can be read in two ways
        self.decimal_mark = ""  # from the settings
        self.measures = Measures()
        self.unitless: dict[tuple[str, Kind], None] = {}  # the tables that gave no unit for a kind of figure
        self.odd_formats: dict[tuple[str, str], None] = {}  # and what cells show beside a number that is no unit
        self.maybe_thousands: dict[str, str] = {}  # by table, the first number such as 40.000 that nothing settles
        self._pads, self._marks_of = cache(_pads_decimals), cache(_marks_shown)

    def read(self, sheet: Sheet, row: int, column: int, kind: Kind, unit: Unit, least: float = 0.0) -> float:
        """Give the cell's figure in the plant's own units. An InputError says what is wrong, but not where."""
        cell = sheet.cell(row, column)
        value = duration_of(cell, unit) if kind == TIME or unit.is_inverse else None
        if value is not None and unit.is_inverse:
            value = self.measures.adopt(unit).convert(float(f"{value / unit.hours:.12g}"))
        elif value is None:
            value, beside = self.split(sheet, row, column)
            own = self._cell_unit(beside, kind, unit, sheet, cell) if beside else unit
            if own.is_clock and value:
                raise InputError(f"{value:g} is a plain number, but the header says {own.text}; write it like 1:30")
            if value and not own.text:
                self.unitless[sheet.place, kind] = None
            value = self.measures.adopt(own).convert(value)
        if fault := range_fault(value, least):
            raise InputError(fault)
        return value

    def split(self, sheet: Sheet, row: int, column: int) -> tuple[float, str]:
        """Give the number in a cell, and what is written around it."""
        cell = sheet.cell(row, column)
        if isinstance(cell, float):
            return cell, ""
        if isinstance(cell, Formatted):
            return cell.value, cell.beside
        if not isinstance(cell, str):
            reason = "is blank" if cell is None else "holds a time of day"
            raise InputError(cell.reason if isinstance(cell, Unusable) else reason)
        if _PLAIN.fullmatch(cell):
            return float(cell), ""
        parts = _parts(cell)
        readings = _readings(parts[1]) if parts else {}
        if not parts or not readings:
            raise InputError(f"{shown(cell)} is not a number")
        if len(set(readings.values())) > 1:
            mark = self._decimal_mark(sheet, "." in parts[1])
            # 18,000 for eighteen would be odd, unless the sheet pads its other decimals too.
            if mark == "," and parts[1].endswith(",000") and not self.decimal_mark and not self._pads(sheet):
                mark = None
            if mark is None:
                low, high = sorted(readings.values())
                problem = f"{shown(cell)} may mean {low:g} or {high:g}, and the other numbers do not settle it"
                raise InputError(f"{problem}; {self.remedy}")
            is_settled = self.decimal_mark or any(map(self._marks_of, self.sheets))
            if parts[1].endswith("0") and mark == "." and not is_settled:
                self.maybe_thousands.setdefault(sheet.place, cell)
            readings = {mark: readings[mark]}
        return next(iter(readings.values())), f"{parts[0]} {parts[2]}".strip()

    def _cell_unit(self, text: str, kind: Kind, header: Unit, sheet: Sheet, cell: Cell) -> Unit:
        measures = self.measures
        seen = shown(f"{cell.value:g} {cell.beside}" if isinstance(cell, Formatted) else cell)
        if kind[0] == "money" and (money := measures.parse(text, MONEY)) and money.factor == 1:
            measures.adopt(money)  # a mere currency sign
            return header
        own = measures.parse(text, kind)
        if own is None:
            if not isinstance(cell, Formatted) or text == "%" or any(measures.parse(text, other) for other in EXAMPLES):
                raise InputError(f"{seen} is not a number in a known unit; known here: {EXAMPLES[kind]}")
            self.odd_formats[sheet.place, text] = None
            return header
        is_plain = text == "%" or header.is_clock or not header.text
        if not is_plain and not measures.agree(own, header):
            raise InputError(f"{seen} contradicts the header's unit, {header.text}")
        return own

    def _decimal_mark(self, sheet: Sheet, has_point: bool) -> str | None:
        """A number such as 1,011 is read as the settings say, or its sheet shows, or the sheets saved like it."""
        if self.decimal_mark:
            return self.decimal_mark
        marks = self._marks_of(sheet)
        if not marks:
            marks = set().union(*(self._marks_of(other) for other in self.sheets if other.delimiter == sheet.delimiter))
        if len(marks) == 1:
            return next(iter(marks))
        # Semicolons are what programs write where the comma is the decimal mark.
        return "." if has_point and not marks and sheet.delimiter != ";" else None


def quantity_of(text: str, unit: str) -> float:
    """Read a quantity such as 6, 6.5 or "6500 kg", and give it in `unit`."""
    sheet = Sheet("", "", Path(), [[text.strip()]])
    numbers = Numbers([sheet], "write it without a thousands separator")
    numbers.measures.count_in(unit)
    return numbers.read(sheet, 0, 0, QUANTITY, Unit())


def yearly_share(value: float, sign: str) -> float:
    """Read a holding rate, such as 0.2 or 20%."""
    if sign not in ("", "%"):
        raise InputError(f"must be a share such as 0.2 or 20%, not one in {shown(sign)}")
    if fault := range_fault(value):
        raise InputError(fault)
    if not sign and value > 2:
        raise InputError(f"{value:g} would be {100 * value:g}% a year; write {value:g}% or {100 * value:g}%")
    return value / 100 if sign else value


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
