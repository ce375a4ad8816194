"""These functions guess which column is which, by its header and by what it holds."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import timedelta
from typing import NamedTuple

from spinplan.plant.errors import InputError
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.table import Heading, Table
from spinplan.plant.tables.layout.terms import texts
from spinplan.plant.tables.parsing import headers
from spinplan.plant.tables.parsing.contents import holds, is_clock_time, looks_like_date
from spinplan.plant.tables.parsing.headers import Found, Header, Term, bracketed, option_for, without_brackets, words
from spinplan.plant.tables.parsing.numbers import looks_numeric
from spinplan.plant.tables.parsing.units import MONEY, QUANTITY, RATE, TIME, Unit, parse_unit, uncoded
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.sheets.sheet import DASHES

_ANY_TABLE = texts("currency", "unit")
_FIELD_CODE = re.compile(r"=?[A-Z]*(?:MEIN[A-Z]?|[A-Z]{3}ME)")  # SAP's names for a column of units, as GMEIN


class _Candidate(NamedTuple):
    """This column is headed for a term."""

    rank: tuple[int, ...]  # the lowest is read
    column: int
    named: Found
    header: Header | InputError


def guess_columns(kind: str, heading: Heading, layout: Layout, is_likely: Callable[[int], bool] | None = None) -> Table:
    """Of several columns for one term, choose that which `is_likely` by what it holds, visible, and surest by name."""
    table = Table(heading.sheet, heading.head, heading.terms, heading.titles, kind, rows=list(heading.body))
    clocks = _clock_columns(table)
    offered = [column for column in table.titles if column not in clocks.values()]
    _assign(table, _candidates(table, offered, table.terms, layout, is_likely), layout, is_strict=True)
    table.clock_columns = {dates: times for dates, times in clocks.items() if dates in table.headers}
    for column in sorted(table.unused, key=lambda column: not table.is_declared(column)):
        if _is_headed(table, column, "currency"):
            _adopt_currencies(table, column, layout)
        else:
            _tie_units(table, column, layout)
    return table


def add_columns(
    table: Table, terms: Mapping[str, Term], layout: Layout, fits: Callable[[int, Header], object] | None = None
) -> None:
    """Add the columns for terms whose words may mean other things too, such as Time, where what they hold `fits`."""
    table.terms = {**table.terms, **terms}
    fitting = []
    for one in _candidates(table, table.unused, terms, layout, None):
        is_fitting = isinstance(one.header, Header) and (not fits or fits(one.column, one.header))
        if is_fitting or table.is_declared(one.column):
            fitting.append(one)
    _assign(table, fitting, layout, is_strict=False)


def has_figures(table: Table, column: int, _: Header) -> bool:
    """Tell whether a column holds a figure, or nothing. One with words alone means something else, as Stock may."""
    texts = [text for text in table.texts(column) if text not in DASHES]
    return not texts or any(re.match(r"\W*\d", text) for text in texts)


def _candidates(
    table: Table, offered: list[int], terms: Mapping[str, Term], layout: Layout, is_likely: Callable[[int], bool] | None
) -> list[_Candidate]:
    found = []
    for column in offered:
        if (named := _term_of(table, column, terms)) and (header := _header(table, column, named, layout)):
            # A word such as Capacity is a rate only where it has a rate's unit, or nothing else is one.
            is_bare = isinstance(header, Header) and not (named.is_sure or header.unit.text)
            flaws = [bool(is_likely and not is_likely(column)), column in table.sheet.hidden_columns]
            flaws.append(is_bare and terms[named.key].kind == RATE)
            flaws = [flaw and not table.is_declared(column) for flaw in flaws]
            rank = (True, *flaws) if isinstance(header, InputError) else (False, *flaws, header.rank)
            found.append(_Candidate(rank, column, named, header))
    return sorted(found)


def _term_of(table: Table, column: int, terms: Mapping[str, Term]) -> Found | None:
    """A cycle time needs no unit in its header if its cells are formatted as times."""
    title = table.titles.get(column, "")
    if pattern(WORDS["cycle_time"]).fullmatch(title) and holds(table.cells(column), lambda c: isinstance(c, timedelta)):
        return headers.find_term(f"{title} (s)", terms, table.said(column))
    return table.term_of(column, terms)


def _header(table: Table, column: int, named: Found, layout: Layout) -> Header | InputError | None:
    """A bracket that is no unit does no harm where the column needs none, or gets it from elsewhere."""
    title, own, measures = table.titles[column], table.terms[named.key], layout.numbers.measures
    try:
        return headers.header_of(named, own, measures, layout.qualifiers)
    except InputError as error:
        fault = error
    is_money = any(parse_unit(text, MONEY) for text in bracketed(title))
    has_no_use = holds(table.cells(column), looks_like_date) or all(map(_FIELD_CODE.fullmatch, bracketed(title)))
    has_no_use |= own.kind == QUANTITY and any(_is_headed(table, other, "unit") for other in table.titles)
    if (has_no_use and not is_money) or table.is_declared(column):
        with suppress(InputError):
            header = headers.header_of(named, own, measures, layout.qualifiers, lenient=True)
            if not has_no_use:
                remedy = "give the unit in brackets before the = of --column"
                layout.log.doubt(table.place_of(column), f"what {title!r} has in brackets is no known unit", remedy)
            return header
    return fault if any(map(looks_numeric, table.cells(column))) else None


def _clock_columns(table: Table) -> dict[int, int]:
    """Find for a column of dates one of times of day that has the same name, or is next to it and only says Time."""

    def stem(column: int) -> set[str]:
        title = without_brackets(table.titles[column])
        return set(words(pattern(f"{WORDS['clock']}|{WORDS['dates']}").sub(" ", title)).split())

    keys = {column: found.key for column, found in table.named.items()}
    dated = [c for c in keys if table.terms[keys[c]].kind == TIME and holds(table.cells(c), looks_like_date)]
    timed = [c for c in table.titles if holds(table.cells(c), is_clock_time)] if dated else []
    return {
        dates: times
        for dates in dated
        for times in timed
        if keys.get(times) == keys[dates] or stem(times) == stem(dates) or (times == dates + 1 and not stem(times))
    }


def _assign(table: Table, candidates: list[_Candidate], layout: Layout, is_strict: bool) -> None:
    """With `is_strict`, a column that is surely meant, and cannot be read, is a fault."""
    ranks = {one.column: one.rank for one in candidates}
    for rank, column, named, header in candidates:
        title, rivals, is_declared = table.titles[column], table.of(named.key), table.is_declared(column)
        equals = [other for other in rivals if ranks.get(other) == rank]
        try:
            if isinstance(header, InputError):
                raise header
            stages = {other: table.headers[other].stage for other in rivals}
            twins = [other for other in rivals if words(stages[other]) == words(header.stage)]
            is_extra = any(other not in equals and not (header.stage and stages[other]) for other in rivals)
            if not twins and not (header.rank > headers.SURE and is_extra):
                layout.numbers.measures.adopt(header.unit)
                table.headers[column] = header
            elif twins and twins[0] in equals and table.kind_of(twins[0]):
                _refuse_repeat(table, column, twins[0], layout, is_strict)
        except InputError as error:
            # "Demand last year" beside "Demand (t)" is just another column.
            is_other = any(not (named.is_sure and table.headers[other].stage) for other in rivals)
            is_meant = named.is_sure or table.terms[named.key].kind in (QUANTITY, RATE)
            if not is_other and (is_declared or (is_strict and is_meant)):
                advice = f"; if it is something else, give {option_for('ignore', title)}" * (not is_declared)
                layout.log.fault(table.at(column), f"column {title!r}: {error}{advice}")
    table.headers = dict(sorted(table.headers.items()))


def _refuse_repeat(table: Table, column: int, twin: int, layout: Layout, is_strict: bool) -> None:
    title, other = table.titles[column], table.titles[twin]
    if table.is_declared(column) or (is_strict and words(without_brackets(title)) == words(without_brackets(other))):
        remedy = f"leave one out, as with {option_for('ignore', title)}"
        layout.log.fault(table.at(column), f"{title!r} repeats the column {other!r}; {remedy}")


def _is_headed(table: Table, column: int, key: str) -> bool:
    found = table.term_of(column, _ANY_TABLE)
    return found is not None and found.key == key


def _adopt_currencies(table: Table, column: int, layout: Layout) -> None:
    title, measures = table.titles[column], layout.numbers.measures
    table.others[column] = "the currency"
    try:
        for text in dict.fromkeys(table.texts(column)):
            measures.adopt(measures.parse(text, MONEY) or Unit(currency=text))
    except InputError as error:
        layout.log.fault(table.at(column), f"column {title!r}: {error}; or give {option_for('ignore', title)}")


def _tie_units(table: Table, column: int, layout: Layout) -> None:
    """Tie a column of units to the figure that it names, or to the nearest that fits."""
    rest, count = pattern(_ANY_TABLE["unit"].names).subn("", table.titles.get(column, ""))
    named = headers.find_term(rest.strip(), table.terms)
    says_unit = count and not table.is_declared(column) and (named or not words(rest).strip("0123456789"))
    if not (says_unit or _is_headed(table, column, "unit")):
        return
    units = list(map(uncoded, table.texts(column)[:5]))
    kinds = {other: kind for other in table.headers if (kind := table.kind_of(other))}
    owners = [c for c in kinds if c not in table.unit_columns and (not named or c in table.of(named.key))]
    fitting = [other for other in owners if any(layout.numbers.measures.parse(text, kinds[other]) for text in units)]
    quantities = [other for other in owners if kinds[other] == QUANTITY]
    # A bare "kg" would do for a price too, but is meant for the quantity unless it directly follows the price.
    candidates = [c for c in fitting if c == column - 1] or [c for c in fitting if c in quantities] or fitting
    if candidates := candidates or [other for other in quantities if not table.headers[other].unit.text]:
        table.unit_columns[min(candidates, key=lambda other: (other > column, abs(other - column)))] = column
