"""These functions guess the layout of a changeover matrix: its corner, its labels, its direction and its unit."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

from spinplan.plant.errors import InputError, located, shown
from spinplan.plant.tables.layout.direction import is_lone_to, statements, without_direction
from spinplan.plant.tables.layout.groups import Group, Groups, is_other
from spinplan.plant.tables.layout.header_rows import HEADER_WITHIN
from spinplan.plant.tables.layout.layout import Layout, MatrixLayout, Position
from spinplan.plant.tables.layout.records import check_width, tell_note
from spinplan.plant.tables.layout.slots import attribute_of, slot_of
from spinplan.plant.tables.layout.terms import CHANGEOVERS, HOURS
from spinplan.plant.tables.parsing.headers import Term, bracketed, find_term, split_stage, unit_and_stage, words
from spinplan.plant.tables.parsing.labels import is_wildcard, line_and_stage
from spinplan.plant.tables.parsing.numbers import looks_numeric
from spinplan.plant.tables.parsing.units import MONEY, Unit
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.sheets.sheet import DASHES, FORBIDDEN_MARKS, Cell, Sheet, Unusable, folded

_ASIDE = pattern(f"{WORDS['totals']}|{WORDS['notes']}")


def square_labels(sheet: Sheet) -> tuple[str, list[str]] | None:
    """Give the corner's text and the labels, if a row's labels come again down a column. No products are needed."""
    for top in range(min(len(sheet.rows) - 2, HEADER_WITHIN)):
        for left in range(4 if len(sheet.filled(top)) > 1 else 0):
            across = [text for column in sheet.filled(top) if column > left and (text := sheet.text(top, column))]
            down = {folded(sheet.text(row, left)) for row in range(top + 1, len(sheet.rows))}
            shared = {folded(label) for label in across} & down
            if len(shared) > max(1, 0.7 * len(across)):
                named = [label for label in across if folded(label) in shared or not _ASIDE.search(label)]
                products = [label for label in named if is_other(label) and folded(label) in down]
                named = [label for label in named if not is_wildcard(label) or label in products]
                return sheet.text(top, left), list(dict.fromkeys(named))
    return None


def guess_matrix(sheet: Sheet, figure: str | None, rest_of_name: str, layout: Layout) -> MatrixLayout:
    """`figure` and `rest_of_name` are what the table's name says."""
    with located(sheet.place):
        attribute = _attribute(sheet, layout) if layout.attributes else None
        groups = layout.groups_of(attribute)
        top, left = corner = _find_corner(sheet, groups)
    around = _texts_around(sheet, corner, groups)
    unit, qualifier = _unit_and_stage(sheet, corner, around, CHANGEOVERS[figure or HOURS], rest_of_name, layout)
    with located(sheet.at(top, left)):
        slot = slot_of(figure or HOURS, qualifier, attribute, layout)
    cells = {
        "row": [(row, left) for row in range(top + 1, len(sheet.rows)) if sheet.rows[row] != sheet.rows[top]],
        "column": [(top, column) for column in sheet.filled(top) if column != left],
    }
    by_family = groups.are_families([sheet.text(*cell) for side in cells.values() for cell in side])
    sides: dict[str, dict[Group, Position]] = {way: {} for way in cells}
    strangers: dict[str, dict[Position, str]] = {way: {} for way in cells}
    for way, cell in ((way, cell) for way, side in cells.items() for cell in side if cell not in around):
        if (group := groups.find(label := sheet.text(*cell), by_family)) in sides[way]:
            layout.log.fault(sheet.at(*cell), f"a second {way} for {label!r}")
        elif group:
            sides[way][group] = cell
        elif label and not pattern(WORDS["totals"]).fullmatch(label):
            strangers[way][cell] = label
    for row, _ in sides["row"].values():
        check_width(sheet, row, len(sheet.rows[top]), layout.log)
    is_flipped = _is_flipped(sheet, corner, around, layout)
    return MatrixLayout(sheet, [slot], [*sides["row"], *sides["column"]], unit, sides, strangers, is_flipped)


def check_sound(matrix: MatrixLayout, layout: Layout) -> None:
    """Refuse a matrix that is about other things, or that holds anything but figures and marks."""
    sheet, items = matrix.sheet, layout.groups_of(matrix.slots[0].attribute).items
    for way, side in matrix.sides.items():
        if matrix.strangers[way] and len({member for group in side for member in group.members}) < len(items):
            raise InputError(f"{sheet.place}: it has other {way}s than the products")
    for (row, _), (_, column) in itertools.product(*(side.values() for side in matrix.sides.values())):
        cell, text = sheet.cell(row, column), sheet.text(row, column).lower()
        if isinstance(cell, Unusable) or not (text in ("", *DASHES, *FORBIDDEN_MARKS) or re.search(r"\d", text)):
            raise InputError(f"{sheet.place}: cell {sheet.listed([(row, column)])} holds no figure")


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and not looks_numeric(cell)


def _attribute(sheet: Sheet, layout: Layout) -> int | None:
    """Numbers are labels only where they come along the top and down the side."""
    cells = (cell for row in sheet.rows[:HEADER_WITHIN] for cell in row[:200])
    texts = list(map(str, filter(_is_text, cells)))
    return attribute_of(found[1] if (found := square_labels(sheet)) else texts, [sheet.name, *texts[:4]], layout)


def _find_corner(sheet: Sheet, groups: Groups) -> Position:
    """Find the row of the column labels and the column of the row labels."""
    rows = range(min(len(sheet.rows), HEADER_WITHIN))
    labelled = [[column for column in sheet.filled(row) if groups.find(sheet.text(row, column))] for row in rows]
    most = max((len({sheet.text(row, c) for c in columns}) for row, columns in enumerate(labelled)), default=0)
    if not most:
        raise InputError(f"no row names the products ({', '.join(groups.names[:3])}, ...) as columns")
    # The first such row: with numbers for names, rows of figures look like labels too.
    top = next(row for row, columns in enumerate(labelled) if len(columns) >= min(most, max(2, most // 2)))

    def labels_in(column: int) -> int:
        return len({groups.find(sheet.text(row, column)) for row in range(top + 1, len(sheet.rows))} - {None})

    # Usually the first column. The corner is no label, unless a product has the corner's text for a name.
    unlabelled = set(range(max(map(len, sheet.rows[top:])))) - set(labelled[top])
    return top, max(sorted({0, *unlabelled}, key=lambda column: (column not in unlabelled, column))[:50], key=labels_in)


def _texts_around(sheet: Sheet, corner: Position, groups: Groups) -> dict[Position, str]:
    """Give the titles, bands and notes, which are all text that is neither a label nor among the figures."""
    top, left = corner
    labels = [column for column in sheet.filled(top) if groups.find(sheet.text(top, column))]
    first, last = min(left, *labels), max(left, *labels)
    texts = {}
    for row, cells in enumerate(sheet.rows):
        filled = sheet.filled(row) if row < top or not groups.find(sheet.text(row, left)) else []
        is_prose = len(filled) in (1, 2) and all(_is_text(cells[column]) for column in filled)
        is_free = row < top or (row > top and is_prose)
        for column in filled if is_free else (*range(min(first, len(cells))), *range(last + 1, len(cells))):
            is_label = row == top and column > left and len(str(cells[column]).split()) < 3
            if _is_text(cells[column]) and not is_label and (row, column) not in sheet.copies:
                texts[row, column] = sheet.text(row, column)
    return texts


def _corner_parts(text: str, layout: Layout) -> tuple[str, str]:
    """Give what may speak of the direction, and the stage after a colon."""
    if text.startswith("Unnamed: "):  # what pandas makes of an empty corner
        return "", ""
    head, stage = split_stage(text)
    names_line = line_and_stage(stage.strip(), layout.lines)[1] != stage.strip()
    is_known = names_line or words(stage) in map(words, layout.qualifiers)
    if not stage or is_known or without_direction(stage.replace(":", " ")):
        return head, stage
    return f"{head} {stage.replace(':', ' ')}", ""  # as in "Rows: to"


def _is_flipped(sheet: Sheet, corner: Position, around: dict[Position, str], layout: Layout) -> bool:
    """Tell whether "to" is down the side."""
    text = _corner_parts(sheet.text(*corner), layout)[0]
    said = dict(statements(sheet, corner, text, around))
    if len(set(said.values())) > 1:
        one, other = (next(place for place, value in said.items() if value == way) for way in (True, False))
        raise InputError(f"{one}: says that 'to' is down the side, but {other} says that 'from' is")
    if not said and is_lone_to(text):
        problem = f"{shown(text)} is taken to head the rows, so changeovers go from each column to each row"
        layout.log.doubt(sheet.at(*corner), problem, "write From/To or To/From here")
        return True
    return any(said.values())


def _unit_and_stage(
    sheet: Sheet, corner: Position, around: dict[Position, str], own: Term, rest_of_name: str, layout: Layout
) -> tuple[Unit, str]:
    """A matrix's unit and stage may stand in its corner, in its name, in a title, or in a note."""
    measures, log = layout.numbers.measures, layout.log
    head, stage = _corner_parts(sheet.text(*corner), layout)
    bare = named.rest if (named := find_term(head, {"figure": replace(own, by_stage=False)})) else head
    bare = without_direction(pattern(WORDS["labels"]).sub(" ", bare))  # such a word only heads the labels
    rest = re.sub(r"(?i)(?<![a-z])(?:from[\s_\-]to|to[\s_\-]from|matrix|table)(?![a-z])", "", rest_of_name)
    texts = [(sheet.place, rest, True)]
    for (row, column), text in around.items():
        units = list(_units_in(text, own, layout))
        texts += [(sheet.at(row, column), unit, row <= corner[0]) for unit in units]
        if not units and row > corner[0] and not any(statements(sheet, corner, "", {(row, column): text})):
            tell_note(sheet, row, text, log)
    known = [*layout.qualifiers, *(words(name.partition("(")[0]) for name in layout.qualifiers)]
    is_known = measures.parse(bare, own.kind or MONEY) or words(bare) in map(words, known)
    is_mere_word = bare.isalpha() and not is_known
    if is_mere_word and any(measures.parse(text.strip(" _-"), own.kind or MONEY) for _, text, _ in texts):
        log.warn(sheet.at(*corner), f"{bare!r} is taken to head the labels, and to be no unit")
        bare = ""
    texts.insert(0, (sheet.at(*corner), bare + f":{stage}" * bool(stage), True))
    unit, stage = Unit(), ""
    for place, text, is_binding in texts:
        with located(place):
            new_unit, new_stage = unit_and_stage(text, own, measures, known)
            measures.adopt(new_unit)
        if unit.text and new_unit.text and unit.factor != new_unit.factor:
            problem = f"the unit {new_unit.text!r} contradicts the table's other unit, {unit.text!r}"
            if is_binding:
                raise InputError(f"{place}: {problem}")
            log.doubt(place, f"{problem}, which is the one that is used", "make them agree")
        elif new_unit.text and not unit.text and not is_binding:
            log.warn(place, f"the table's unit is taken from this note: {new_unit.text.strip()}")
        unit = unit if unit.text else new_unit
        stage = stage or new_stage
    return unit, stage


def _units_in(text: str, own: Term, layout: Layout) -> Iterator[str]:
    """A title is free text, but what it says of the unit counts: "Time (min)", "in minutes", "单位：万元"."""
    ending = re.split(r"(?i)[:：,，]|\b(?:in|are)\b|为", text.rstrip(".。)） "))[-1].strip("(（ ")
    yield from (unit for unit in (*bracketed(text), ending) if layout.numbers.measures.parse(unit, own.kind or MONEY))
    named = find_term(text, {"figure": own})
    if named and re.fullmatch(r"\s*[(\[（]\D*[)\]）]", named.rest) and (rest := without_direction(named.rest)):
        yield rest if len(rest.split()) == 1 else ""  # in the unit's place, known or not
