"""These functions guess the layout of a list of changeovers, which has a row for each pair."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from spinplan.plant.errors import InputError, located, some, unknown
from spinplan.plant.tables.layout import terms
from spinplan.plant.tables.layout.columns import add_columns, guess_columns, has_figures
from spinplan.plant.tables.layout.groups import Group, is_other
from spinplan.plant.tables.layout.header_rows import HEADER_WITHIN
from spinplan.plant.tables.layout.layout import Layout, ListLayout, Slot
from spinplan.plant.tables.layout.matrices import square_labels
from spinplan.plant.tables.layout.records import add_table
from spinplan.plant.tables.layout.slots import attribute_of, slot_of
from spinplan.plant.tables.layout.table import Table, find_heading, heading_of
from spinplan.plant.tables.layout.terms import CHANGEOVERS, EXTRAS, HOURS, WASTE
from spinplan.plant.tables.parsing.contents import flag_of
from spinplan.plant.tables.parsing.headers import Header, Term, find_term, unit_and_stage
from spinplan.plant.tables.parsing.labels import find_loosely, is_wildcard, line_and_stage
from spinplan.plant.tables.parsing.vocabulary import WORDS
from spinplan.plant.tables.sheets.sheet import Sheet

_ENDS = terms.texts("from", "to")
_TIME = {HOURS: replace(CHANGEOVERS[HOURS], by_unit=WORDS["changeover"])}  # also as "Minutes" or "Changeover (min)"
_TERMS = CHANGEOVERS | _TIME | terms.texts("stage", "line", "attribute")


def _terms_for(sheet: Sheet) -> dict[str, Term]:
    """Give the terms with this table's own words, such as "From colour" and "To colour"."""
    cells = (cell for row in sheet.rows[:HEADER_WITHIN] for cell in row[:30])
    texts = {cell.lower() for cell in cells if isinstance(cell, str) and "|" not in cell}
    matches = ([re.fullmatch(rf"{end}[ _](.+)|(.+)[ _]{end}", text) for text in texts] for end in _ENDS)
    nouns = sorted(set.intersection(*({match[1] or match[2] for match in own if match} for own in matches)))
    also = {end: "|".join([own.also, *(f"{end} {noun}|{noun} {end}" for noun in nouns)]) for end, own in _ENDS.items()}
    return {end: replace(own, also=also[end]) for end, own in _ENDS.items()} | _TERMS


def is_list(sheet: Sheet) -> bool:
    heading = find_heading(sheet, _terms_for(sheet), _ENDS)
    return bool(heading and set(heading.headed(*CHANGEOVERS)) - {min(heading.titles)} and not square_labels(sheet))


def listed_labels(sheet: Sheet) -> list[str]:
    """Give the products that a list names, for a plant that has no table of them."""
    heading = heading_of(sheet, _terms_for(sheet), _ENDS)
    ends = [column for end in _ENDS for column in heading.headed(end)[:1]]
    rows = (row for row in heading.body if sheet.rows[row] != sheet.rows[heading.head[-1]])
    pairs = [pair for row in rows if all(pair := tuple(sheet.text(row, column) for column in sorted(ends)))]
    labels = [label for pair in pairs for label in pair]
    named = {label for label in labels if not is_wildcard(label)}
    # Where the pairs of the named products are all given, Other has nothing left to stand for but itself.
    is_complete = set(itertools.permutations(named, 2)) <= set(pairs)
    return [label for label in labels if label in named or (is_complete and is_other(label))]


def guess_list(sheet: Sheet, figure: str | None, rest_of_name: str, layout: Layout) -> ListLayout:
    """`figure` and `rest_of_name` are what the table's name says, if anything."""
    own = {key: term for key, term in _terms_for(sheet).items() if key != "line" or layout.lines}
    faults = len(layout.log.faults)
    table = guess_columns("changeovers", heading_of(sheet, own, _ENDS), layout)
    add_columns(table, EXTRAS, layout, partial(_holds_extra, table))
    missing = [end.title() for end in _ENDS if not table.of(end)]
    missing += ["Time"] * bool(table.rows and not table.of(*CHANGEOVERS, *EXTRAS) and len(layout.log.faults) == faults)
    if missing:
        advice = "a list needs the columns From, To, and Cost or Time; "
        raise InputError(f"{table.place}: {table.lacking(*missing, advice=advice)}")
    named = ""  # the line or stage in the table's name
    if figure:
        with located(sheet.place):
            unit, named = unit_and_stage(rest_of_name, CHANGEOVERS[figure], layout.numbers.measures, layout.qualifiers)
        bare = [column for column in table.of(figure) if not table.headers[column].unit.text]
        table.headers |= {column: replace(table.headers[column], unit=unit) for column in bare}
    add_table(table, layout)
    slots: dict[tuple[int, str, str, int | None], Slot] = {}
    entries = []
    for (row, attribute, pair), column in itertools.product(_pairs(table, layout), table.of(*CHANGEOVERS, *EXTRAS)):
        if table.headers[column].key in EXTRAS and not table.is_filled(row, column):
            continue
        header, line, stage = table.headers[column], table.text(row, "line"), table.text(row, "stage")
        if (key := (column, line, stage, attribute)) not in slots:
            if find_loosely(line, layout.lines) is None and line and not is_wildcard(line):
                raise InputError(f"{sheet.at(row, table.of('line')[0])}: {unknown('line', line, layout.lines)}")
            by_name = named * (header.key == figure or bool(layout.lines))
            label = header.stage or stage * (header.key == HOURS) or by_name
            if header.key != HOURS and not header.stage and line_and_stage(label, layout.lines)[1]:
                label = ""  # a cost is paid once, on whatever stage
            parts = line * (find_loosely(line, layout.lines) is not None), label * (label != "*")
            with located(sheet.at(row, column) if stage else table.at(column)):
                slots[key] = slot_of(header.key, ": ".join(filter(None, parts)), attribute, layout)
        entries.append((slots[key], *pair, (row, column)))
    groups = [group for _, *pair, _ in entries for group in pair]
    return ListLayout(sheet, list(dict.fromkeys(slots.values())), groups, table, entries)


def _holds_extra(table: Table, column: int, header: Header) -> bool:
    """A column Crew may also name people, or count them."""
    if header.key == WASTE:
        return has_figures(table, column, header)
    texts = [table.sheet.text(row, column) for row in table.rows if table.is_filled(row, column)]
    others = [text for text in texts if flag_of(text) is None]
    return not any(map(str.isdigit, others)) and (not others or len(others) < len(texts))


def _pairs(table: Table, layout: Layout) -> Iterator[tuple[int, int | None, tuple[Group, Group]]]:
    """Give each row with its attribute, if it has one, and what its two labels stand for."""
    sheet, ends = table.sheet, (table.of("from")[0], table.of("to")[0])
    by_name = dict[str, list[int]]()
    for row in table.rows:
        by_name.setdefault(table.text(row, "attribute"), []).append(row)
    for name, rows in by_name.items():
        labels = list({sheet.text(row, column) for row in rows for column in ends})
        with located(sheet.at(rows[0], table.of("attribute")[0]) if name else sheet.place):
            hints = [sheet.name, *table.titles.values()]
            attribute = _named(name, layout) if name else attribute_of(labels, hints, layout)
        groups, strangers = layout.groups_of(attribute), set()
        by_family = groups.are_families(labels)
        for row in rows:
            origin, target = (groups.find(sheet.text(row, column), by_family) for column in ends)
            label = sheet.text(row, column := ends[origin is not None])
            if origin and target:
                yield row, attribute, (origin, target)
            elif attribute is not None and label:
                strangers.add(repr(label))
            else:
                layout.log.fault(sheet.at(row, column), unknown("product or family", label, groups.names))
        if strangers and attribute is not None:
            what = f"{layout.attributes[attribute].name} {some(sorted(strangers))}"
            layout.log.warn(sheet.place, f"no product has the {what}, so those rows are not used")


def _named(name: str, layout: Layout) -> int | None:
    """Give the attribute that the column Attribute names, or None if that names the product."""
    if (attribute := layout.attribute_named(name)) is None and not find_term(name, terms.texts("product")):
        known = [attribute.name for attribute in layout.attributes] or ["none"]
        raise InputError(f"{unknown('attribute', name, known)} (a column of the products)")
    return attribute
