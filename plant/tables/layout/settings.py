"""The optional table of settings has a name and a value to a row. Some say how the other tables are written."""

from dataclasses import replace
from typing import Any

from spinplan.plant.errors import InputError, check_format, shown, unknown
from spinplan.plant.fields import MAX_CYCLES, NEWER_FIELDS
from spinplan.plant.files.json_file import FORMAT
from spinplan.plant.tables.layout.header_rows import find_header_row
from spinplan.plant.tables.layout.records import tell_note
from spinplan.plant.tables.layout.terms import texts
from spinplan.plant.tables.parsing.headers import Found, Term, find_term, header_of, words
from spinplan.plant.tables.parsing.numbers import Numbers, yearly_share
from spinplan.plant.tables.parsing.units import MONEY, PER_HOUR, PRICE, RATIO, TIME
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY
from spinplan.plant.tables.sheets.sheet import Log, Sheet, Unusable

HEADERS = texts("setting", "value")
_KINDS = {"holding_rate_per_year": RATIO, "max_cycle_h": TIME, "changeover_budget": MONEY}
_KINDS |= dict.fromkeys(("time_cost_per_h", "changeover_cost_per_h"), PER_HOUR)
_KINDS |= {"pack_change_h": TIME, "pack_change_cost": MONEY, "waste_cost_per_t": PRICE}
# They are read in the vocabulary's order: the later need the earlier.
_SETTINGS = {key: Term(names, _KINDS.get(key)) for key, names in VOCABULARY["settings"].items()}
_CHOICES = {
    key: {word: meaning for meaning, spellings in meanings.items() for word in spellings.split("|")}
    for key, meanings in VOCABULARY["choices"].items()
}
_FLAGS = ["symmetric", "keep_zero_demand", *(key for key, absent in NEWER_FIELDS.items() if isinstance(absent, bool))]
_CHOICES |= dict.fromkeys(_FLAGS, _CHOICES.pop("flag"))


def read_settings(sheet: Sheet, numbers: Numbers, log: Log) -> tuple[dict[str, Any], dict[str, str]]:
    """Give the settings and their places. The start date stays a cell, since other dates may show how to read it."""
    cells = _locate(sheet, log)
    settings: dict[str, Any] = {}
    places = {key: f"{sheet.at(*cells[key][1:])}: {key}" for key in _SETTINGS if key in cells}
    for key, place in places.items():
        named, row, column = cells[key]
        if sheet.cell(row, column) is None and key != "name":
            continue
        try:
            settings[key] = _value(named, sheet, row, column, numbers)
        except InputError as error:
            if key == "format":  # a newer format explains all other faults
                raise InputError(f"{place}: {str(error).removeprefix('format: ')}") from None
            log.fault(place, str(error))
        numbers.decimal_mark = settings.get("decimal_mark", "")
        if key == "currency":
            numbers.measures.currency = settings.get(key, "")
        elif key == "quantity_unit" and key in settings:
            numbers.measures.count_in(settings[key])
    return settings, places


def _locate(sheet: Sheet, log: Log) -> dict[str, tuple[Found, int, int]]:
    """Give each setting's name, and the row and the column of its value."""
    top = find_header_row(sheet, HEADERS)
    header = [] if top is None else sheet.rows[top]
    titles = [(column, cell) for column, cell in enumerate(header) if isinstance(cell, str)]
    headed = {found.key: column for column, title in reversed(titles) if (found := find_term(title, HEADERS))}
    cells: dict[str, tuple[Found, int, int]] = {}
    for row in range(0 if top is None else top + 1, len(sheet.rows)):
        if not (filled := sheet.filled(row)) or sheet.rows[row] == header:
            continue
        left, right = (headed["setting"], headed["value"]) if len(headed) == 2 else (filled[0], filled[0] + 1)
        named = find_term(name := sheet.text(row, left), _SETTINGS)
        if named is None and (sheet.cell(row, right) is None or name.startswith("#")):
            tell_note(sheet, row, name, log)
        elif named is None:
            log.fault(sheet.at(row, left), unknown("setting", name, _SETTINGS) if name else "the name is blank")
        elif named.key in cells:
            log.fault(sheet.at(row, left), f"{named.key} is set twice")
        else:
            cells[named.key] = named, row, right
            is_split = sheet.text(row, right)[-1:].isdigit() and sheet.text(row, right + 1)[:1].isdigit()
            if is_split and sheet.delimiter == "," and not any(header[right + 1 : right + 2]):
                log.fault(sheet.at(row, right), f"{named.key}: a number with a comma needs quotes")
    return cells


def _value(named: Found, sheet: Sheet, row: int, column: int, numbers: Numbers) -> Any:
    key, text = named.key, sheet.text(row, column)
    if key == "start_date":
        return sheet.cell(row, column)
    if isinstance(cell := sheet.cell(row, column), Unusable):
        raise InputError(cell.reason)
    if key == "format":
        check_format(version := numbers.split(sheet, row, column)[0], FORMAT)
        return version
    if key in _CHOICES:
        choices = {words(word) or word: meaning for word, meaning in _CHOICES[key].items()}
        if (choice := choices.get(words(text) or text)) is None:
            raise InputError(unknown("value", text, _CHOICES[key]))
        return choice == "yes" if key in _FLAGS else choice
    if key == "cycles" and text.lower() != "auto":
        count, rest = numbers.split(sheet, row, column)
        if rest or not count.is_integer() or not 1 <= count <= MAX_CYCLES:
            raise InputError(f"must be auto, or a whole number from 1 to {MAX_CYCLES:,}, not {shown(text)}")
        return int(count)
    if (kind := _SETTINGS[key].kind) is None:
        return "auto" if key == "cycles" else text
    header = header_of(named, _SETTINGS[key], numbers.measures, ())
    beside = sheet.text(row, column + 1)  # a unit may stand after the value
    if not header.unit.text and beside and (unit := numbers.measures.parse(beside, kind)):
        header = replace(header, unit=unit)
    if key == "holding_rate_per_year":
        value, sign = numbers.split(sheet, row, column)
        return yearly_share(value, sign or header.unit.text)
    return numbers.read(sheet, row, column, kind, header.unit)
