"""Which column is which, by its header and by what it holds."""

import re
from collections.abc import Collection, Mapping

from spinplan.plant.errors import InputError
from spinplan.plant.tables.parsing.columns import Columns
from spinplan.plant.tables.parsing.contents import holds, is_clock_time, looks_like_date
from spinplan.plant.tables.parsing.header_rows import option_for
from spinplan.plant.tables.parsing.headers import (
    SURE,
    Header,
    Term,
    bracketed,
    find_term,
    is_declared,
    read_header,
    term,
    without_brackets,
    words,
)
from spinplan.plant.tables.parsing.heading import Heading
from spinplan.plant.tables.parsing.numbers import Numbers, looks_numeric
from spinplan.plant.tables.parsing.units import MONEY, QUANTITY, RATE, TIME, Unit, parse_unit, uncoded
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.sheets.sheet import Log

_ANY_TABLE = {key: term(key) for key in ("currency", "remarks", "unit")}
_FIELD_CODE = re.compile(r"=?[A-Z]*(?:MEIN[A-Z]?|[A-Z]{3}ME)")  # SAP's names for a column of units, as GMEIN


def read_columns(heading: Heading, numbers: Numbers, log: Log, stages: Collection[str] = ()) -> Columns:
    """Of several columns for one figure, the visible one with the surest name is read."""
    sheet, terms, titles = heading.sheet, heading.terms, heading.titles
    columns = Columns(sheet, heading.head, terms, titles, numbers, log)
    clocks = _clock_columns(columns)
    found = {c: header for c in titles if c not in clocks.values() and (header := _header(columns, c, stages, log))}

    def rank(column: int) -> tuple[bool, bool, int]:
        header = found[column]
        is_hidden = column in sheet.hidden_columns and not is_declared(titles[column])
        return isinstance(header, InputError), is_hidden, getattr(header, "rank", 0)

    for column in sorted(found, key=rank):
        _admit(columns, column, found[column], {other: rank(other) == rank(column) for other in columns.headers}, log)
    columns.headers = dict(sorted(columns.headers.items()))
    columns.clock_columns = {dates: times for dates, times in clocks.items() if dates in columns.headers}
    filled = {column for row in columns.body for column in sheet.filled(row)}
    others = filled - columns.headers.keys() - set(columns.clock_columns.values())
    by_choice = sorted(others, key=lambda column: (not is_declared(titles.get(column, "")), column))
    columns.spare = sorted(column for column in by_choice if not _is_about_units(columns, column, log))
    for column, header in columns.headers.items():
        place = columns.place_of(column)
        if terms[header.key].kind or is_declared(titles[column]):
            what = describe(header, terms, column in columns.unit_columns)
            log.notes.append(f"{place}: the column {titles[column]!r} is {what}")
        if header.unit.is_per_period:
            log.warnings.append(f"{place}: {titles[column]!r} is taken as it stands, as all that is to be made")
    return columns


def _header(columns: Columns, column: int, stages: Collection[str], log: Log) -> Header | InputError | None:
    """A bracket that is no unit does no harm where the column needs none, or gets it from elsewhere."""
    title, terms, measures = columns.titles[column], columns.terms, columns.numbers.measures
    try:
        return read_header(title, terms, measures, stages)
    except InputError as error:
        fault = error
    is_money = any(parse_unit(text, MONEY) for text in bracketed(title))
    has_units = any(is_headed(other, "unit") for other in columns.titles.values())
    has_no_use = holds(columns.cells(column), looks_like_date) or all(map(_FIELD_CODE.fullmatch, bracketed(title)))
    has_no_use |= has_units and _kind(columns, column) == QUANTITY
    if (has_no_use and not is_money) or is_declared(title):
        try:
            header = read_header(title, terms, measures, stages, lenient=True)
        except InputError:
            pass
        else:
            if not has_no_use:
                remedy = "give the unit in brackets before the = of --column"
                log.doubt(columns.place_of(column), f"what {title!r} has in brackets is no known unit", remedy)
            return header
    return fault if any(map(looks_numeric, columns.cells(column))) else None


def _kind(columns: Columns, column: int) -> object:
    found = find_term(columns.titles[column], columns.terms)
    return found and columns.terms[found.key].kind


def _clock_columns(columns: Columns) -> dict[int, int]:
    """For each column of dates, one of times of day that has the same name, or is next to it and only says Time."""

    def stem(title: str) -> set[str]:
        return set(words(pattern(f"{WORDS['clock']}|{WORDS['dates']}").sub(" ", without_brackets(title))).split())

    def key(column: int) -> str | None:
        found = find_term(columns.titles[column], columns.terms)
        return found and found.key

    dated = [c for c in columns.titles if _kind(columns, c) == TIME and holds(columns.cells(c), looks_like_date)]
    timed = [c for c in columns.titles if holds(columns.cells(c), is_clock_time)] if dated else []
    return {
        dates: times
        for dates in dated
        for times in timed
        if key(times) == key(dates)
        or stem(columns.titles[times]) == stem(columns.titles[dates])
        or (times == dates + 1 and not stem(columns.titles[times]))
    }


def _admit(columns: Columns, column: int, header: Header | InputError, is_equal: dict[int, bool], log: Log) -> None:
    """`is_equal` tells which of the columns that are in already have the same rank."""
    title = columns.titles[column]
    named = find_term(title, columns.terms)
    assert named
    own = columns.terms[named.key]
    rivals = {other: columns.headers[other] for other in columns.of(named.key)}
    try:
        if isinstance(header, InputError):
            raise header
        twins = [other for other, rival in rivals.items() if words(rival.stage) == words(header.stage)]
        if twins and is_equal[twins[0]] and own.kind:
            _tell_repeat(columns, column, twins[0], header, log)
        is_extra = header.rank > SURE and any(
            not (is_equal[other] or (header.stage and rival.stage)) for other, rival in rivals.items()
        )
        if twins or is_extra:
            columns.rivals[column] = header
        else:
            columns.numbers.measures.adopt(header.unit)
            columns.headers[column] = header
    except InputError as error:
        # "Demand last year" beside "Demand (t)" is just another column.
        is_spare = any(not rival.stage for rival in rivals.values()) or (not named.is_sure and rivals)
        if not is_spare and (named.is_sure or own.kind in (QUANTITY, RATE)):
            advice = f"; if it is something else, give {option_for('ignore', title)}" * (not is_declared(title))
            log.fault(columns.at(column), f"column {title!r}: {error}{advice}")


def _tell_repeat(columns: Columns, column: int, twin: int, header: Header, log: Log) -> None:
    title, other = columns.titles[column], columns.titles[twin]
    remedy = f"leave one out, as with {option_for('ignore', title)}"
    if is_declared(title) or words(without_brackets(title)) == words(without_brackets(other)):
        log.fault(columns.at(column), f"{title!r} repeats the column {other!r}; {remedy}")
    elif columns.cells(column) != columns.cells(twin):
        label = columns.terms[header.key].label
        log.doubt(columns.place_of(column), f"{other!r} is read as the {label}, but {title!r} could be it too", remedy)


def is_headed(title: str, key: str) -> bool:
    """`key` is one of the columns that any table may have."""
    found = find_term(title, _ANY_TABLE)
    return found is not None and found.key == key


def _is_about_units(columns: Columns, column: int, log: Log) -> bool:
    """A column of currencies is checked. One of units is tied to the figure that it names, or the nearest that fits."""
    title = columns.titles.get(column, "")
    texts = list(map(uncoded, columns.texts(column)))
    measures = columns.numbers.measures
    if is_headed(title, "currency"):
        try:
            for text in dict.fromkeys(texts):
                measures.adopt(measures.parse(text, MONEY) or Unit(currency=text))
        except InputError as error:
            log.fault(columns.at(column), f"column {title!r}: {error}; or give {option_for('ignore', title)}")
        return True
    rest, count = pattern(_ANY_TABLE["unit"].names).subn("", title)
    named = find_term(rest.strip(), columns.terms)
    if not is_headed(title, "unit") and (
        is_declared(title) or not count or (words(rest).strip("0123456789") and not named)
    ):
        return False
    kinds = {other: kind for other, header in columns.headers.items() if (kind := columns.terms[header.key].kind)}
    owners = [
        other for other in kinds if other not in columns.unit_columns and (not named or other in columns.of(named.key))
    ]
    fitting = [other for other in owners if any(measures.parse(text, kinds[other]) for text in texts[:5])]
    quantities = [other for other in owners if kinds[other] == QUANTITY]
    # A bare "kg" would do for a price too, but is meant for the quantity unless it directly follows the price.
    candidates = [other for other in fitting if other == column - 1] or [
        other for other in fitting if other in quantities
    ]
    candidates = candidates or fitting or [other for other in quantities if not columns.headers[other].unit.text]
    if candidates:
        columns.unit_columns[min(candidates, key=lambda other: (other > column, abs(other - column)))] = column
    return bool(candidates)


def describe(header: Header, terms: Mapping[str, Term], by_row: bool = False) -> str:
    unit = header.unit.text.replace("per_", "per ").replace("_", "/")
    written = (
        ", in each row's own unit" if by_row else f", {'' if unit.startswith('per') else 'in '}{unit}" if unit else ""
    )
    label = terms[header.key].label or header.key.replace("_", " ")
    return f"the {label}{f' of {header.stage!r}' if header.stage else ''}{written}"
