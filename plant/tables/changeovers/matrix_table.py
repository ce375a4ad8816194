"""A changeover table as a labelled matrix."""

import re
from collections.abc import Iterator

from spinplan.plant.errors import InputError
from spinplan.plant.tables.changeovers.changeover_set import FIGURES, ChangeoverSet, TableFault
from spinplan.plant.tables.changeovers.entries import Group, Groups, Matrix
from spinplan.plant.tables.parsing.columns import HEADER_WITHIN, check_width, describe
from spinplan.plant.tables.parsing.headers import Header, Term, bracketed, find_term, unit_and_stage
from spinplan.plant.tables.parsing.units import MONEY, Unit, parse_unit
from spinplan.plant.tables.sheets.sheet import Sheet

_CORNER_WORDS = re.compile(
    r"(?i)\b(?:from|to|products?|family|families|rows?|columns?|changeovers?)\b|产品编号|产品|[从到至\\↓→>]"
)
_Cell = tuple[int, int]


def read_matrix(sheet: Sheet, figure: str, rest_of_name: str, into: ChangeoverSet) -> None:
    top, left = _find_corner(sheet, into.groups)
    header = _header(sheet, (top, left), figure, rest_of_name, into)
    matrix = into.matrix_for(sheet, header, sheet.at(top, left))
    across = {(top, column): sheet.text(top, column) for column in range(len(sheet.rows[top])) if column != left}
    below = (row for row in range(top + 1, len(sheet.rows)) if sheet.rows[row] != sheet.rows[top])
    down = {(row, left): sheet.text(row, left) for row in below}
    by_family = into.groups.are_families([*across.values(), *down.values()])
    targets = {cell[1]: group for group, cell in _axis(sheet, across, by_family, "column", matrix, into).items()}
    into.log.notes.append(
        f"{sheet.place}: a matrix between {'families' if by_family else 'products'} of {describe(header)}"
    )
    for origin, (row, _) in _axis(sheet, down, by_family, "row", matrix, into).items():
        check_width(sheet, row, top, into.log)
        for column, target in matrix.enter_plain(sheet.rows[row], header.unit, origin, targets).items():
            matrix.enter(sheet, row, column, header.unit, (origin, target), into.numbers, into.log)


def _find_corner(sheet: Sheet, groups: Groups) -> _Cell:
    """The row of the column labels and the column of the row labels."""
    labelled = [
        [column for column in range(len(cells)) if groups.find(sheet.text(row, column))]
        for row, cells in enumerate(sheet.rows[:HEADER_WITHIN])
    ]
    most = max((len({sheet.text(row, c) for c in columns}) for row, columns in enumerate(labelled)), default=0)
    if not most:
        raise TableFault(sheet.place, f"no row names the products ({', '.join(groups.names[:3])}, ...) as columns")
    # The first such row: with numbers for names, rows of figures look like labels too.
    top = next(row for row, columns in enumerate(labelled) if len(columns) >= min(most, max(2, most // 2)))

    def labels_in(column: int) -> int:
        return len({groups.find(sheet.text(row, column)) for row in range(top + 1, len(sheet.rows))} - {None})

    # Usually the first column. The corner is no label, unless a product has the corner's text for a name.
    unlabelled = set(range(max(map(len, sheet.rows[top:])))) - set(labelled[top])
    return top, max(sorted({0, *unlabelled}, key=lambda column: (column not in unlabelled, column))[:50], key=labels_in)


def _header(sheet: Sheet, corner: _Cell, figure: str, rest_of_name: str, into: ChangeoverSet) -> Header:
    """Unit and stage may stand in the corner, in the table's name, or in a title."""
    term, numbers = FIGURES[figure], into.numbers
    if re.match(r"(?i)to\s*[/\\]\s*from", sheet.text(*corner)):
        raise TableFault(sheet.at(*corner), "rows must be 'from' and columns 'to'; if they are, write from/to here")
    texts = [(sheet.at(*corner), _corner_text(sheet.text(*corner), term)), (sheet.place, rest_of_name)]
    unit, stage = Unit(), ""
    for place, text in (*texts, *_title_units(sheet, corner[0], term, numbers.currency)):
        try:
            new_unit, new_stage = unit_and_stage(text, term, numbers.currency, into.qualifiers)
            numbers.note_currency(new_unit)
        except InputError as error:
            raise TableFault(place, str(error)) from None
        if unit.text and new_unit.text and unit.factor != new_unit.factor:
            raise TableFault(place, f"the unit {new_unit.text!r} contradicts the table's other unit, {unit.text!r}")
        unit, stage = unit if unit.text else new_unit, stage or new_stage
    return Header(figure, unit, stage)


def _corner_text(text: str, term: Term) -> str:
    """Without the words that say neither unit nor stage."""
    if text.startswith("Unnamed: "):  # what pandas makes of an empty corner
        return ""
    head, colon, stage = text.partition(":")
    named = find_term(head, {"figure": Term(term.names, term.kind)})
    return _CORNER_WORDS.sub(" ", named[1] if named else head).strip(" /-") + colon + stage


def _title_units(sheet: Sheet, top: int, term: Term, currency: str) -> Iterator[tuple[str, str]]:
    """A title is free text, but what it says of the unit counts: "Time (min)", "in minutes", "单位：万元"."""
    for row in range(top):
        for column, cell in enumerate(sheet.rows[row]):
            if not isinstance(cell, str):
                continue
            for unit in (*bracketed(cell), re.split(r"(?i)[:：,]|\bin\b", cell)[-1]):
                if parse_unit(unit, term.kind or MONEY, currency):
                    yield sheet.at(row, column), unit
            named = find_term(cell, {"figure": term})
            if named and re.fullmatch(r"\s*[(\[（]\D*[)\]）]", named[1]):  # in the unit's place, known or not
                yield sheet.at(row, column), named[1]


def _axis(
    sheet: Sheet, labels: dict[_Cell, str], by_family: bool, way: str, matrix: Matrix, into: ChangeoverSet
) -> dict[Group, _Cell]:
    found: dict[Group, tuple[int, int]] = {}
    strangers = {}
    for cell, label in labels.items():
        group = into.groups.find(label, by_family)
        if group in found:
            into.log.fault(sheet.at(*cell), f"a second {way} for {label!r}")
        elif group:
            found[group] = cell
        elif label:
            strangers[cell] = label
    covered = {member for group in found for member in group.members}
    absent = [name for i, name in enumerate(into.products.names) if i not in covered and matrix.needed[i]]
    if absent and not into.groups.families:
        others = "".join(
            f"; {sheet.at(*cell).rpartition(' ')[2]} has the unknown {label!r}"
            for cell, label in list(strangers.items())[:3]
        )
        into.log.fault(
            sheet.place,
            f"no {way} for product {', '.join(map(repr, absent[:5]))}{', ...' * (len(absent) > 5)}{others}",
        )
        matrix.values[:] = 0.0  # so that each of its entries is not reported as missing too
    elif strangers:
        into.log.warnings.append(
            f"{sheet.place}: {way}s that are no product are ignored: {', '.join(list(strangers.values())[:8])}"
        )
    return found
