"""A changeover table as a from/to list."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from spinplan.plant.errors import InputError, some, unknown
from spinplan.plant.tables.changeovers.changeover_set import FIGURES, HOURS, ChangeoverSet, TableFault
from spinplan.plant.tables.doubts.columns import naming_lines, tell_spare
from spinplan.plant.tables.layout.columns import read_columns
from spinplan.plant.tables.layout.groups import FAMILY, is_other, is_wildcard
from spinplan.plant.tables.layout.header_rows import HEADER_WITHIN
from spinplan.plant.tables.layout.heading import find_heading, heading_of
from spinplan.plant.tables.layout.matrices import square_labels
from spinplan.plant.tables.layout.records import records_of
from spinplan.plant.tables.parsing.headers import Header, Term, find_term, term, unit_and_stage
from spinplan.plant.tables.parsing.labels import find_loosely, line_and_stage
from spinplan.plant.tables.parsing.units import Unit
from spinplan.plant.tables.parsing.vocabulary import WORDS
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.reading.entries import Matrix, Pair
from spinplan.plant.tables.sheets.sheet import Sheet

_NEEDS = "a list needs the columns From, To, and Cost or Time"
_ENDS = {key: term(key) for key in ("from", "to")}
_TIME = {HOURS: replace(FIGURES[HOURS], by_unit=WORDS["changeover"])}  # also as "Minutes" or "Changeover (min)"
_TERMS = _ENDS | FIGURES | _TIME | {key: term(key) for key in ("stage", "line", "attribute")}


def _terms_for(sheet: Sheet) -> dict[str, Term]:
    """With this table's own words: "From colour" and "To colour"."""
    texts = {
        cell for row in sheet.rows[:HEADER_WITHIN] for cell in row[:30] if isinstance(cell, str) and "|" not in cell
    }
    nouns = [
        {
            match[1] or match[2]
            for text in texts
            if (match := re.fullmatch(rf"(?i){end}[ _](.+)|(.+)[ _]{end}", text.lower()))
        }
        for end in _ENDS
    ]
    shared, terms = sorted(nouns[0] & nouns[1]), dict(_TERMS)
    for end, own in _ENDS.items():
        terms[end] = replace(own, also="|".join([own.also, *(f"{end} {noun}|{noun} {end}" for noun in shared)]))
    return terms


def is_list(sheet: Sheet) -> bool:
    heading = find_heading(sheet, _terms_for(sheet), _ENDS)
    return bool(heading and set(heading.headed(*FIGURES)) - {min(heading.titles)} and not square_labels(sheet))


def listed_labels(sheet: Sheet) -> list[str]:
    """For a plant that has no table of products."""
    heading = heading_of(sheet, _terms_for(sheet), _ENDS)
    ends = [column for end in _ENDS for column in heading.headed(end)[:1]]
    rows = (row for row in heading.body if sheet.rows[row] != sheet.rows[heading.head[-1]])
    pairs = [pair for row in rows if all(pair := tuple(sheet.text(row, column) for column in sorted(ends)))]
    labels = [label for pair in pairs for label in pair]
    named = {label for label in labels if not is_wildcard(label)}
    # Where the pairs of the named products are all given, Other has nothing left to stand for but itself.
    is_complete = set(itertools.permutations(named, 2)) <= set(pairs)
    return [label for label in labels if label in named or (is_complete and is_other(label))]


def read_list(sheet: Sheet, figure: str | None, rest_of_name: str, into: ChangeoverSet) -> None:
    """`figure` and `rest_of_name` are what the table's name says, if anything."""
    terms = {key: own for key, own in _terms_for(sheet).items() if key != "line" or into.lines}
    earlier = len(into.log.faults)
    log = into.log
    columns = read_columns(heading_of(sheet, terms, _ENDS), into.numbers, log, into.qualifiers)
    figures = {column: header for column, header in columns.headers.items() if header.key in FIGURES}
    missing = [end.title() for end in _ENDS if not columns.of(end)]
    if missing := missing + ([] if figures or len(log.faults) > earlier else ["Time"]):
        raise TableFault(columns.place, columns.lacking(*missing, advice=f"{_NEEDS}; "))
    try:
        named = (
            unit_and_stage(rest_of_name, FIGURES[figure], into.numbers.measures, into.qualifiers)
            if figure
            else (Unit(), "")
        )
    except InputError as error:
        raise TableFault(sheet.place, str(error)) from None
    for column, header in figures.items():
        if header.key == figure and not header.unit.text:
            columns.headers[column] = replace(header, unit=named[0])
    matrices: dict[tuple[int, str, int | None], Matrix] = {}
    for row, attribute, pair in _pairs(columns, into):
        row_line = columns.text(row, "line")
        if is_wildcard(row_line) and find_loosely(row_line, into.line_names) is None:
            row_line = ""
        if row_line and find_loosely(row_line, into.line_names) is None:
            log.fault(sheet.at(row, columns.of("line")[0]), unknown("line", row_line, into.line_names))
            continue
        row_stage = columns.text(row, "stage")
        for column, header in figures.items():
            stage = (
                header.stage
                or row_stage * (header.key == HOURS)
                or named[1] * (header.key == figure or bool(into.lines))
            )
            if header.key != HOURS and not header.stage and line_and_stage(stage, into.line_names)[1]:
                stage = ""  # a cost is paid once, on whatever stage
            stage = ": ".join(part for part in (row_line, stage) if part and part != "*")
            if (key := (column, stage, attribute)) not in matrices:
                place = sheet.at(row, column) if row_stage else columns.at(column)
                matrices[key] = into.matrix_for(sheet, Header(header.key, stage=stage), attribute, place, is_list=True)
            matrices[key].enter(sheet, row, column, partial(columns.unit_at, row, column), pair, into.numbers, log)
    tell_spare(columns, naming_lines(columns, into.line_names))


def _pairs(columns: Columns, into: ChangeoverSet) -> Iterator[tuple[int, int | None, Pair]]:
    """Each row with its attribute, if it has one, and what its two labels stand for."""
    sheet = columns.sheet
    ends = (columns.of("from")[0], columns.of("to")[0])
    by_name = dict[str, list[int]]()
    for row in records_of(columns):
        by_name.setdefault(columns.text(row, "attribute"), []).append(row)
    for name, rows in by_name.items():
        labels = list({sheet.text(row, column) for row in rows for column in ends})
        attribute = _attribute(columns, name, rows[0], labels, into)
        groups, strangers = into.groups_of(attribute), set()
        by_family = groups.are_families(labels)
        for row in rows:
            origin, target = (groups.find(sheet.text(row, column), by_family) for column in ends)
            if origin and target:
                into.used_columns |= set(into.family_columns) if FAMILY in (origin.level, target.level) else set()
                yield row, attribute, (origin, target)
            elif attribute is not None and (label := sheet.text(row, ends[origin is not None])):
                strangers.add(label)
            else:
                column = ends[origin is not None]
                into.log.fault(
                    sheet.at(row, column), unknown("product or family", sheet.text(row, column), groups.names)
                )
        if strangers and attribute is not None:
            into.log.warnings.append(
                f"{sheet.place}: no product has the {into.attributes[attribute].name} "
                f"{some(map(repr, sorted(strangers)))}, so those rows are not used"
            )


def _attribute(columns: Columns, name: str, row: int, labels: list[str], into: ChangeoverSet) -> int | None:
    """`name` is what the column Attribute says."""
    if name and (attribute := into.attribute_named(name)) is not None:
        return attribute
    if name and not find_term(name, {"product": term("product")}):
        known = [attribute.name for attribute in into.attributes] or ["none"]
        raise TableFault(
            columns.sheet.at(row, columns.of("attribute")[0]),
            f"{unknown('attribute', name, known)} (a column of the products)",
        )
    try:
        return None if name else into.attribute_of(labels, [columns.sheet.name, *columns.titles.values()])
    except InputError as error:
        raise TableFault(columns.sheet.place, str(error)) from None
