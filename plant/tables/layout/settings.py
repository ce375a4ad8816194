"""The optional table of settings: a name and a value to a row."""

from dataclasses import dataclass, field, replace
from typing import Any

from spinplan.plant.errors import InputError, check_format, shown, unknown
from spinplan.plant.fields import MAX_CYCLES, NEWER_FIELDS
from spinplan.plant.files.json_file import FORMAT
from spinplan.plant.tables.layout.header_rows import find_header_row
from spinplan.plant.tables.layout.records import tell_note
from spinplan.plant.tables.parsing.headers import Term, find_term, header_of, term, words
from spinplan.plant.tables.parsing.moments import Moments
from spinplan.plant.tables.parsing.numbers import Numbers, yearly_share
from spinplan.plant.tables.parsing.units import MONEY, PER_HOUR, RATIO, TIME
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY
from spinplan.plant.tables.sheets.sheet import Log, Sheet, Unusable

HEADERS = {key: term(key) for key in ("setting", "value")}
_KINDS = {
    "time_cost_per_h": PER_HOUR,
    "holding_rate_per_year": RATIO,
    "max_cycle_h": TIME,
    "changeover_cost_per_h": PER_HOUR,
    "changeover_budget": MONEY,
}
# They are read in the vocabulary's order: the later need the earlier.
_SETTINGS = {key: Term(names, _KINDS.get(key)) for key, names in VOCABULARY["settings"].items()}
_CHOICES = {
    key: {word: meaning for meaning, spellings in meanings.items() for word in spellings.split("|")}
    for key, meanings in VOCABULARY["choices"].items()
}
_FLAGS = [key for key, absent in NEWER_FIELDS.items() if isinstance(absent, bool)]
_CHOICES |= dict.fromkeys(("symmetric", "keep_zero_demand", *_FLAGS), _CHOICES.pop("flag"))


@dataclass
class TableSettings:
    texts: dict[str, str] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)

    @property
    def flags(self) -> dict[str, Any]:
        """Those of the plant that are set."""
        return {key: self.texts[key] == "yes" for key in _FLAGS if key in self.texts}


def read_settings(sheet: Sheet, moments: Moments, log: Log) -> TableSettings:
    settings, cells = TableSettings(), _locate(sheet, log)
    for key in (key for key in _SETTINGS if key in cells):
        row, name_column, column = cells[key]
        settings.places[key] = f"{sheet.at(row, column)}: {key}"
        try:
            cell = sheet.cell(row, column)
            if key == "start_date" and cell is not None:
                moments.date_order = settings.texts.get("date_order", "")
                moments.dates_elsewhere.append(cell)
                if (start := moments.date_of(cell)).lacks_year:
                    raise InputError(f"{shown(cell)} lacks the year; write it like 2027-01-04")
                moments.start = start.moment
            elif isinstance(cell, Unusable):
                raise InputError(cell.reason)
            elif cell is not None or key == "name":
                _read_one(key, sheet, row, name_column, column, moments.numbers, settings)
        except InputError as error:
            log.fault(settings.places[key], str(error).removeprefix("format: "))
            if key == "format":
                log.faults = log.faults[-1:]  # a newer format explains all other faults
                log.raise_faults()
            moments.lacks_start |= key == "start_date"  # its fault is known
    moments.date_order = settings.texts.get("date_order", "")
    moments.midnight = settings.texts.get("midnight", "")
    return settings


def _locate(sheet: Sheet, log: Log) -> dict[str, tuple[int, int, int]]:
    """Each setting's row, and the columns of its name and its value."""
    header_row = find_header_row(sheet, HEADERS)
    titles = {} if header_row is None else {c: sheet.text(header_row, c) for c in reversed(sheet.filled(header_row))}
    headed = {found.key: c for c, title in titles.items() if (found := find_term(title, HEADERS))}
    is_headed = len(headed) == len(HEADERS)
    cells: dict[str, tuple[int, int, int]] = {}
    for row in range(0 if header_row is None else header_row + 1, len(sheet.rows)):
        filled = [c for c, cell in enumerate(sheet.rows[row]) if cell is not None]
        if not filled or (header_row is not None and sheet.rows[row] == sheet.rows[header_row]):
            continue
        left = headed["setting"] if is_headed else filled[0]
        right = headed["value"] if is_headed else left + 1
        name = sheet.text(row, left)
        named = find_term(name, _SETTINGS)
        if named is None:
            if sheet.cell(row, right) is not None and not name.startswith("#"):  # else a title or a note
                log.fault(sheet.at(row, left), unknown("setting", name, _SETTINGS) if name else "the name is blank")
            else:
                tell_note(sheet, row, name, log)
        elif named.key in cells:
            log.fault(sheet.at(row, left), f"{named.key} is set twice")
        else:
            cells[named.key] = row, left, right
            split = (
                sheet.delimiter == ","
                and sheet.text(row, right)[-1:].isdigit()
                and sheet.text(row, right + 1)[:1].isdigit()
            )
            if split and (header_row is None or sheet.cell(header_row, right + 1) is None):
                log.fault(sheet.at(row, right), f"{named.key}: a number with a comma needs quotes")
    return cells


def _read_one(
    key: str, sheet: Sheet, row: int, name_column: int, column: int, numbers: Numbers, settings: TableSettings
) -> None:
    text, kind = sheet.text(row, column), _SETTINGS[key].kind
    if key == "format":
        check_format(version := numbers.split(sheet, row, column)[0], FORMAT)
        settings.figures[key] = version
    elif key in _CHOICES:
        choices = {words(word) or word: meaning for word, meaning in _CHOICES[key].items()}
        if (words(text) or text) not in choices:
            raise InputError(unknown("value", text, _CHOICES[key]))
        settings.texts[key] = choices[words(text) or text]
    elif key == "cycles" and text.lower() != "auto":
        count, rest = numbers.split(sheet, row, column)
        if rest or not count.is_integer() or not 1 <= count <= MAX_CYCLES:
            raise InputError(f"must be auto, or a whole number from 1 to {MAX_CYCLES:,}, not {shown(text)}")
        settings.figures[key] = count
    elif kind is None:
        settings.texts[key] = text
    else:
        beside = sheet.text(row, column + 1)  # a unit may stand after the value
        named = find_term(sheet.text(row, name_column), _SETTINGS)
        assert named
        header = header_of(named, _SETTINGS[key], numbers.measures, ())
        if not header.unit.text and beside and (unit := numbers.measures.parse(beside, kind)):
            header = replace(header, unit=unit)
        if key == "holding_rate_per_year":
            value, sign = numbers.split(sheet, row, column)
            settings.figures[key] = yearly_share(value, sign or header.unit.text)
        else:
            settings.figures[key] = numbers.read(sheet, row, column, kind, header.unit)
    numbers.decimal_mark = settings.texts.get("decimal_mark", "")
    if key == "currency":
        numbers.measures.currency = text
    elif key == "quantity_unit":
        numbers.measures.count_in(text)
