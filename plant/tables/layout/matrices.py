"""A changeover table as a labelled matrix."""

import re
from collections.abc import Iterator
from dataclasses import replace

from spinplan.plant.errors import InputError, shown, some
from spinplan.plant.tables.changeovers.changeover_set import FIGURES, ChangeoverSet, TableFault
from spinplan.plant.tables.layout.columns import describe
from spinplan.plant.tables.layout.direction import is_lone_to, statements, without_direction
from spinplan.plant.tables.layout.groups import FAMILY, PRODUCT, Group, Groups, is_other, is_wildcard
from spinplan.plant.tables.layout.header_rows import HEADER_WITHIN
from spinplan.plant.tables.layout.records import check_width, tell_note
from spinplan.plant.tables.parsing.headers import Header, Term, bracketed, find_term, split_stage, unit_and_stage, words
from spinplan.plant.tables.parsing.labels import line_and_stage
from spinplan.plant.tables.parsing.measures import Measures
from spinplan.plant.tables.parsing.numbers import looks_numeric
from spinplan.plant.tables.parsing.units import MONEY, Unit
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, pattern
from spinplan.plant.tables.reading.entries import Matrix
from spinplan.plant.tables.sheets.sheet import Sheet, folded

_Cell = tuple[int, int]

_ASIDE = pattern(f"{WORDS['totals']}|{VOCABULARY['terms']['remarks']['names']}")


def square_labels(sheet: Sheet) -> tuple[str, list[str]] | None:
    """The corner's text and the labels, if a row's labels come again down a column. It needs no list of products."""
    for top in range(min(len(sheet.rows) - 2, HEADER_WITHIN)):
        for left in range(4 if len(sheet.filled(top)) > 1 else 0):
            across = [text for column in sheet.filled(top) if column > left and (text := sheet.text(top, column))]
            down = {folded(sheet.text(row, left)) for row in range(top + 1, len(sheet.rows))}
            shared = {folded(label) for label in across} & down
            if len(shared) > max(1, 0.7 * len(across)):
                named = (label for label in across if folded(label) in shared or not _ASIDE.search(label))
                products = (
                    label for label in named if not is_wildcard(label) or (is_other(label) and folded(label) in down)
                )
                return sheet.text(top, left), list(dict.fromkeys(products))
    return None


def read_matrix(sheet: Sheet, figure: str, rest_of_name: str, into: ChangeoverSet) -> None:
    attribute = _attribute(sheet, into)
    groups = into.groups_of(attribute)
    top, left = corner = _find_corner(sheet, groups)
    across = {(top, column): sheet.text(top, column) for column in sheet.filled(top) if column != left}
    below = (row for row in range(top + 1, len(sheet.rows)) if sheet.rows[row] != sheet.rows[top])
    down = {(row, left): sheet.text(row, left) for row in below}
    around = _texts_around(sheet, corner, groups)
    header = _header(sheet, corner, around, figure, rest_of_name, into)
    matrix = into.matrix_for(sheet, header, attribute, sheet.at(top, left), is_list=False)
    is_flipped = _is_flipped(sheet, corner, around, into)
    by_family = groups.are_families([*across.values(), *down.values()])
    columns, rows = (
        _axis(
            sheet,
            {cell: label for cell, label in labels.items() if cell not in around},
            by_family,
            way,
            matrix,
            attribute,
            into,
        )
        for labels, way in ((across, "column"), (down, "row"))
    )
    between = (
        "families"
        if by_family
        else "products"
        if attribute is None
        else f"values of {into.attributes[attribute].name!r}"
    )
    ways = "from each column to each row" if is_flipped else "from each row to each column"
    into.log.notes.append(f"{sheet.place}: is {describe(header, FIGURES)}, between {between}, {ways}")
    if any(group.level == FAMILY for group in (*rows, *columns)):
        into.used_columns |= set(into.family_columns)
    for row, _ in rows.values():
        check_width(sheet, row, len(sheet.rows[top]), into.log)
    for origin, at in (columns if is_flipped else rows).items():
        targets = {
            group: (cell[0], at[1]) if is_flipped else (at[0], cell[1])
            for group, cell in (rows if is_flipped else columns).items()
        }
        _enter_row(sheet, matrix, origin, targets, header.unit, into)


def _enter_row(
    sheet: Sheet, matrix: Matrix, origin: Group, targets: dict[Group, _Cell], unit: Unit, into: ChangeoverSet
) -> None:
    cells = ((group, sheet.cell(*at)) for group, at in targets.items() if origin.level == PRODUCT and not unit.is_clock)
    plain = {
        group: cell
        for group, cell in cells
        if isinstance(cell, float) and group.level == PRODUCT and group is not origin
    }
    if not (plain and matrix.enter_plain(origin, plain, unit)):
        plain = {}
    if not unit.text and any(plain.values()):
        into.numbers.unitless[sheet.place, matrix.kind] = None
    for target, (row, column) in targets.items():
        if target not in plain:
            matrix.enter(sheet, row, column, lambda: unit, (origin, target), into.numbers, into.log)


def _attribute(sheet: Sheet, into: ChangeoverSet) -> int | None:
    if not into.attributes:
        return None
    # Numbers are labels only where they come along the top and down the side.
    texts = [
        cell
        for row in sheet.rows[:HEADER_WITHIN]
        for cell in row[:200]
        if isinstance(cell, str) and not looks_numeric(cell)
    ]
    try:
        return into.attribute_of(found[1] if (found := square_labels(sheet)) else texts, [sheet.name, *texts[:4]])
    except InputError as error:
        raise TableFault(sheet.place, str(error)) from None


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


def _texts_around(sheet: Sheet, corner: _Cell, groups: Groups) -> dict[_Cell, str]:
    """Titles, bands and notes: all text that is neither a label nor among the figures."""
    top, left = corner
    labels = [column for column in sheet.filled(top) if groups.find(sheet.text(top, column))]
    first = min(left, *labels)
    last = max(left, *labels)
    texts = {}
    for row, cells in enumerate(sheet.rows):
        filled = sheet.filled(row) if row < top or not groups.find(sheet.text(row, left)) else []
        is_free = row < top or (
            row > top
            and all(isinstance(cells[c], str) and not looks_numeric(cells[c]) for c in filled)
            and len(filled) in (1, 2)
        )
        for column in filled if is_free else (*range(min(first, len(cells))), *range(last + 1, len(cells))):
            cell = cells[column]
            is_label = row == top and column > left and len(str(cell).split()) < 3
            if isinstance(cell, str) and not looks_numeric(cell) and not is_label and (row, column) not in sheet.copies:
                texts[row, column] = cell
    return texts


def _corner_parts(text: str, into: ChangeoverSet) -> tuple[str, str]:
    """What may speak of the direction, and the stage after a colon."""
    if text.startswith("Unnamed: "):  # what pandas makes of an empty corner
        return "", ""
    head, stage = split_stage(text)
    is_known = (
        words(stage) in map(words, into.qualifiers) or line_and_stage(stage.strip(), into.line_names)[0] is not None
    )
    if not stage or is_known or without_direction(stage.replace(":", " ")):
        return head, stage
    return f"{head} {stage.replace(':', ' ')}", ""  # as in "Rows: to"


def _is_flipped(sheet: Sheet, corner: _Cell, around: dict[_Cell, str], into: ChangeoverSet) -> bool:
    """Whether "to" is down the side."""
    text = _corner_parts(sheet.text(*corner), into)[0]
    said = dict(statements(sheet, corner, text, around))
    if len(set(said.values())) > 1:
        one, other = (next(place for place, value in said.items() if value == way) for way in (True, False))
        raise TableFault(one, f"says that 'to' is down the side, but {other} says that 'from' is")
    if not said and is_lone_to(text):
        into.log.doubt(
            sheet.at(*corner),
            f"{shown(text)} is taken to head the rows, so changeovers go from each column to each row",
            "write From/To or To/From here",
        )
        return True
    return any(said.values())


def _header(
    sheet: Sheet, corner: _Cell, around: dict[_Cell, str], figure: str, rest_of_name: str, into: ChangeoverSet
) -> Header:
    """Unit and stage may stand in the corner, in the table's name, in a title, or in a note."""
    own, measures = FIGURES[figure], into.numbers.measures
    head, stage = _corner_parts(sheet.text(*corner), into)
    bare = named.rest if (named := find_term(head, {"figure": replace(own, by_stage=False)})) else head
    rest = re.sub(r"(?i)(?<![a-z])(?:from[\s_\-]to|to[\s_\-]from|matrix|table)(?![a-z])", "", rest_of_name)
    texts = [(sheet.at(*corner), without_direction(bare) + f":{stage}" * bool(stage), True), (sheet.place, rest, True)]
    for (row, column), text in around.items():
        units = list(_units_in(text, own, measures))
        texts += [(sheet.at(row, column), unit, row <= corner[0]) for unit in units]
        if not units and row > corner[0] and not any(statements(sheet, corner, "", {(row, column): text})):
            tell_note(sheet, row, text, into.log)
    unit, stage = Unit(), ""
    for place, text, is_binding in texts:
        try:
            new_unit, new_stage = unit_and_stage(
                text, own, measures, [*into.qualifiers, *(words(name.partition("(")[0]) for name in into.qualifiers)]
            )
            measures.adopt(new_unit)
        except InputError as error:
            raise TableFault(place, str(error)) from None
        if unit.text and new_unit.text and unit.factor != new_unit.factor:
            problem = f"the unit {new_unit.text!r} contradicts the table's other unit, {unit.text!r}"
            if is_binding:
                raise TableFault(place, problem)
            into.log.doubt(place, f"{problem}, which is the one that is used", "make them agree")
        elif new_unit.text and not unit.text and not is_binding:
            into.log.warnings.append(f"{place}: the table's unit is taken from this note: {new_unit.text.strip()}")
        unit = unit if unit.text else new_unit
        stage = stage or new_stage
    return Header(figure, unit, stage)


def _units_in(text: str, own: Term, measures: Measures) -> Iterator[str]:
    """A title is free text, but what it says of the unit counts: "Time (min)", "in minutes", "单位：万元"."""
    for unit in (
        *bracketed(text),
        re.split(r"(?i)[:：,，]|\b(?:in|are)\b|为", text.rstrip(".。)） "))[-1].strip("(（ "),
    ):
        if measures.parse(unit, own.kind or MONEY):
            yield unit
    named = find_term(text, {"figure": own})
    if named and re.fullmatch(r"\s*[(\[（]\D*[)\]）]", named.rest) and (rest := without_direction(named.rest)):
        yield rest if len(rest.split()) == 1 else ""  # in the unit's place, known or not


def _axis(
    sheet: Sheet,
    labels: dict[_Cell, str],
    by_family: bool,
    way: str,
    matrix: Matrix,
    attribute: int | None,
    into: ChangeoverSet,
) -> dict[Group, _Cell]:
    found: dict[Group, _Cell] = {}
    strangers, groups = {}, into.groups_of(attribute)
    for cell, label in labels.items():
        group = groups.find(label, by_family)
        if group in found:
            into.log.fault(sheet.at(*cell), f"a second {way} for {label!r}")
        elif group:
            found[group] = cell
        elif label and not pattern(WORDS["totals"]).fullmatch(label):
            strangers[cell] = label
    covered = {member for group in found for member in group.members}
    is_alone = attribute is None and not groups.families and all(line.max_rate_t_h is None for line in into.lines)
    absent = [
        repr(name)
        for i, name in enumerate(matrix.names)
        if is_alone and i not in covered and into.products.is_wanted[i]
    ]
    if absent and strangers and len(absent) <= 2 * len(strangers):  # else another table may hold the rest
        others = (f"; {sheet.listed([cell])} has the unknown {label!r}" for cell, label in list(strangers.items())[:3])
        into.log.fault(sheet.place, f"no {way} for product {some(absent)}{''.join(others)}")
        matrix.values[:] = 0.0  # so that each of its entries is not reported as missing too
    elif strangers:
        kind = "product" if attribute is None else f"product's {into.attributes[attribute].name}"
        into.log.warnings.append(
            f"{sheet.place}: {way}s that are no {kind} are not used: {some(strangers.values(), 8)}"
        )
    return found
