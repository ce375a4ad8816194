"""Which column is which, by its header and by what it holds."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from spinplan.plant.errors import InputError
from spinplan.plant.tables.layout.header_rows import option_for
from spinplan.plant.tables.layout.heading import Heading
from spinplan.plant.tables.parsing.contents import holds, is_clock_time, looks_like_date
from spinplan.plant.tables.parsing.headers import (
    SURE,
    Found,
    Header,
    Term,
    bracketed,
    find_term,
    header_of,
    is_declared,
    term,
    without_brackets,
    words,
)
from spinplan.plant.tables.parsing.numbers import Numbers, looks_numeric
from spinplan.plant.tables.parsing.units import MONEY, QUANTITY, RATE, TIME, Unit, parse_unit, uncoded
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.sheets.sheet import Log

_ANY_TABLE = {key: term(key) for key in ("currency", "remarks", "unit")}
_FIELD_CODE = re.compile(r"=?[A-Z]*(?:MEIN[A-Z]?|[A-Z]{3}ME)")  # SAP's names for a column of units, as GMEIN


class _Candidate(NamedTuple):
    """A column that is headed for a term."""

    rank: tuple[int, ...]  # the lowest is read
    column: int
    named: Found
    header: Header | InputError


def read_columns(
    heading: Heading,
    numbers: Numbers,
    log: Log,
    stages: Collection[str] = (),
    is_likely: Callable[[int], bool] = lambda column: True,
) -> Columns:
    """Of several columns for one term, that is read which `is_likely` by what it holds, visible, and surest by name."""
    sheet, titles = heading.sheet, heading.titles
    columns = Columns(sheet, heading.head, heading.terms, titles, numbers, log)
    clocks = _clock_columns(columns)
    offered = [column for column in titles if column not in clocks.values()]
    _assign(columns, _candidates(columns, offered, heading.terms, stages, is_likely), is_strict=True)
    columns.clock_columns = {dates: times for dates, times in clocks.items() if dates in columns.headers}
    filled = {column for row in columns.body for column in sheet.filled(row)}
    others = filled - columns.headers.keys() - set(columns.clock_columns.values())
    by_choice = sorted(others, key=lambda column: (not is_declared(titles.get(column, "")), column))
    columns.spare = sorted(column for column in by_choice if not _is_about_units(columns, column, log))
    _tell_meanings(columns, columns.headers)
    return columns


def claim(
    columns: Columns,
    terms: Mapping[str, Term],
    fits: Callable[[int, Header], object] = lambda column, header: True,
    stages: Collection[str] = (),
) -> None:
    """Also read spare columns for terms whose words may mean other things, such as Time. A misfit stays spare."""
    columns.terms = {**columns.terms, **terms}
    known = set(columns.headers)
    fitting = [
        one
        for one in _candidates(columns, columns.spare, terms, stages, lambda column: True)
        if is_declared(columns.titles[one.column]) or (isinstance(one.header, Header) and fits(one.column, one.header))
    ]
    _assign(columns, fitting, is_strict=False)
    taken = [column for column in columns.headers if column not in known]
    columns.spare = [column for column in columns.spare if column not in taken]
    _tell_meanings(columns, taken)


def _candidates(
    columns: Columns,
    offered: list[int],
    terms: Mapping[str, Term],
    stages: Collection[str],
    is_likely: Callable[[int], bool],
) -> list[_Candidate]:
    found = []
    for column in offered:
        title = columns.titles.get(column, "")
        if (named := find_term(title, terms)) and (header := _header(columns, column, named, stages)):
            is_guess = not is_declared(title)
            flaws = is_guess and not is_likely(column), is_guess and column in columns.sheet.hidden_columns
            rank = (True, *flaws) if isinstance(header, InputError) else (False, *flaws, header.rank)
            found.append(_Candidate(rank, column, named, header))
    return sorted(found)


def _header(columns: Columns, column: int, named: Found, stages: Collection[str]) -> Header | InputError | None:
    """A bracket that is no unit does no harm where the column needs none, or gets it from elsewhere."""
    title, own, measures = columns.titles[column], columns.terms[named.key], columns.numbers.measures
    try:
        return header_of(named, own, measures, stages)
    except InputError as error:
        fault = error
    is_money = any(parse_unit(text, MONEY) for text in bracketed(title))
    has_no_use = holds(columns.cells(column), looks_like_date) or all(map(_FIELD_CODE.fullmatch, bracketed(title)))
    has_no_use |= own.kind == QUANTITY and any(is_headed(other, "unit") for other in columns.titles.values())
    if (has_no_use and not is_money) or is_declared(title):
        with suppress(InputError):
            header = header_of(named, own, measures, stages, lenient=True)
            if not has_no_use:
                problem = f"what {title!r} has in brackets is no known unit"
                remedy = "give the unit in brackets before the = of --column"
                columns.log.doubt(columns.place_of(column), problem, remedy)
            return header
    return fault if any(map(looks_numeric, columns.cells(column))) else None


def _clock_columns(columns: Columns) -> dict[int, int]:
    """For each column of dates, one of times of day that has the same name, or is next to it and only says Time."""

    def stem(title: str) -> set[str]:
        return set(words(pattern(f"{WORDS['clock']}|{WORDS['dates']}").sub(" ", without_brackets(title))).split())

    keys = {column: found.key for column, found in columns.named.items()}
    dated = [c for c in keys if columns.terms[keys[c]].kind == TIME and holds(columns.cells(c), looks_like_date)]
    timed = [c for c in columns.titles if holds(columns.cells(c), is_clock_time)] if dated else []
    return {
        dates: times
        for dates in dated
        for times in timed
        if keys.get(times) == keys[dates]
        or stem(columns.titles[times]) == stem(columns.titles[dates])
        or (times == dates + 1 and not stem(columns.titles[times]))
    }


def _assign(columns: Columns, candidates: list[_Candidate], is_strict: bool) -> None:
    """With `is_strict`, a column that is surely meant, and cannot be read, is a fault."""
    ranks = {one.column: one.rank for one in candidates}
    for rank, column, named, header in candidates:
        title, rivals = columns.titles[column], columns.of(named.key)
        try:
            if isinstance(header, InputError):
                raise header
            is_equal = {other: ranks.get(other) == rank for other in rivals}
            if not _is_outranked(columns, column, header, is_equal, is_strict):
                columns.numbers.measures.adopt(header.unit)
                columns.headers[column] = header
        except InputError as error:
            # "Demand last year" beside "Demand (t)" is just another column.
            is_spare = any(not (named.is_sure and columns.headers[other].stage) for other in rivals)
            is_meant = named.is_sure or columns.terms[named.key].kind in (QUANTITY, RATE)
            if not is_spare and (is_declared(title) or (is_strict and is_meant)):
                advice = f"; if it is something else, give {option_for('ignore', title)}" * (not is_declared(title))
                columns.log.fault(columns.at(column), f"column {title!r}: {error}{advice}")
    columns.headers = dict(sorted(columns.headers.items()))


def _is_outranked(columns: Columns, column: int, header: Header, is_equal: dict[int, bool], is_strict: bool) -> bool:
    """`is_equal` has the columns that are read for this term already, and tells which have the same rank."""
    stages = {other: columns.headers[other].stage for other in is_equal}
    twins = [other for other, stage in stages.items() if words(stage) == words(header.stage)]
    if twins and is_equal[twins[0]] and columns.kind_of(twins[0]):
        _tell_repeat(columns, column, twins[0], is_strict)
    is_extra = any(not (is_equal[other] or (header.stage and stage)) for other, stage in stages.items())
    return bool(twins) or (header.rank > SURE and is_extra)


def _tell_repeat(columns: Columns, column: int, twin: int, is_strict: bool) -> None:
    title, other = columns.titles[column], columns.titles[twin]
    remedy = f"leave one out, as with {option_for('ignore', title)}"
    if is_declared(title) or (is_strict and words(without_brackets(title)) == words(without_brackets(other))):
        columns.log.fault(columns.at(column), f"{title!r} repeats the column {other!r}; {remedy}")
    elif columns.cells(column) != columns.cells(twin):
        problem = f"{other!r} is read as the {columns.terms[columns.headers[twin].key].label}"
        columns.log.doubt(columns.place_of(column), f"{problem}, but {title!r} could be it too", remedy)


def _tell_meanings(columns: Columns, read: Iterable[int]) -> None:
    for column in read:
        place, title, header = columns.place_of(column), columns.titles[column], columns.headers[column]
        if columns.kind_of(column) or is_declared(title):
            what = describe(header, columns.terms, column in columns.unit_columns)
            columns.log.notes.append(f"{place}: the column {title!r} is {what}")
        if header.unit.is_per_period:
            columns.log.warnings.append(f"{place}: {title!r} is taken as it stands, as all that is to be made")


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
    kinds = {other: kind for other in columns.headers if (kind := columns.kind_of(other))}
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
