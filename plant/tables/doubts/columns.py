"""What is filled and not read is a doubt, unless it is harmless.

A harmless column plainly only describes an order or a product. A harmless table is an old copy, a plan, or mere text.
"""

import re
from collections.abc import Iterator

from spinplan.plant.errors import some
from spinplan.plant.model import Plant
from spinplan.plant.tables.layout import terms
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.roles import COPY_MARK, is_a_saved_plan
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing import headers
from spinplan.plant.tables.parsing.contents import CANCELLED, FINISHED, holds, is_clock_time, looks_like_date, status_of
from spinplan.plant.tables.parsing.headers import IGNORE, option_for, quoted, without_brackets
from spinplan.plant.tables.parsing.labels import Labels, split_names
from spinplan.plant.tables.parsing.numbers import looks_numeric
from spinplan.plant.tables.parsing.units import OWN_UNIT, QUANTITY, SIZES, uncoded
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, pattern, unmodelled
from spinplan.plant.tables.sheets.sheet import as_text, folded, letters_of

Hint = tuple[str, str]  # what follows "the column is not used", and the name that --column would give it, if any


def doubt_columns(layout: Layout, plant: Plant) -> None:
    for table in layout.tables:
        harmless: dict[str, list[str]] = {}
        for column in table.unused:
            title, place = table.titles.get(column, ""), table.place_of(column)
            name = repr(title) if title else f"{letters_of(table.sheet.offset[1] + column)}, which has no title,"
            hint = next(_by_content(table, column, layout, plant), None)
            if IGNORE in table.said(column):
                layout.log.notes.append(f"{place}: the column {name} is ignored")
            elif hint or not _is_harmless(table, column):
                reason, meaning = hint or next(_by_title(table, column, layout), ("", ""))
                hidden = "hidden " * (column in table.sheet.hidden_columns)
                layout.log.doubt(place, f"the {hidden}column {name} is not used{reason}", _remedy(title, meaning))
            elif not pattern(WORDS["notes"]).fullmatch(title):
                harmless.setdefault(place, []).append(name)
        for place, names in harmless.items():
            listed = f"column {names[0]} is" if len(names) == 1 else f"columns {some(names, 40)} are"
            ending = " in planning, and only shown beside the orders" * (table.kind == "orders")
            layout.log.warn(place, f"the {listed} not used{ending}")
        _doubt_readings(table, layout)


def _remedy(title: str, meaning: str) -> str:
    """A column that is read as the wrong thing makes a plan worse, so no reading is advised without its condition."""
    if not title:
        return "give it a title, or delete it"
    reading = f"if so, give {option_for(meaning, title)}; otherwise " if meaning else ""
    return f"{reading}check the plan against it, and then give {option_for(IGNORE, title)}"


def _is_harmless(table: Table, column: int) -> bool:
    """It counts the rows, repeats a column that is read, or describes; or a surer column of its kind is read."""
    title, cells, named = table.titles.get(column, ""), table.cells(column), table.named.get(column)
    is_counter = table.texts(column) in ([str(k + first) for k in range(len(cells))] for first in (0, 1))
    if is_counter and pattern(WORDS["counters"]).fullmatch(title.rstrip(".:0 ") or "#"):
        return True
    rivals = table.of(named.key) if named else []
    if any(cells == table.cells(other) for other in rivals):
        return True
    if table.kind not in ("orders", "products") or table.is_declared(column):
        return False
    is_outranked = any(table.headers[other].rank in (headers.FIRST, headers.FIRST + 1) for other in rivals)
    is_a_name = bool(table.term_of(column, terms.texts("order", "product", "item", "name", "family")))
    rest, count = pattern(WORDS["descriptive"]).subn(" ", without_brackets(title))
    is_described = bool(count) and not re.search(r"[^\W\d_]", pattern(WORDS["filler"]).sub("", rest))
    is_all_the_same = unmodelled(title).endswith("priorities") and len(set(cells)) == 1 < len(cells)
    return is_outranked or is_a_name or is_described or is_all_the_same


def _by_content(table: Table, column: int, layout: Layout, plant: Plant) -> Iterator[Hint]:
    """Give what the cells show to bear on the plan, whatever their title says."""
    title, texts, cells = table.titles.get(column, ""), table.texts(column), table.cells(column)
    is_book = table.kind == "orders" or bool(table.of("demand_t"))
    if is_book and not any(map(table.cells, table.of("due_h"))) and holds(cells, looks_like_date):
        yield ", so no order has a due date, but it may hold these", "due"
    says_cancelled = pattern(VOCABULARY["statuses"][CANCELLED]["words"]).search
    naming = "order" if table.of("order") else "product"
    names = {table.text(row, naming): table.sheet.text(row, column) for row in table.rows}
    made = [name for name in names if is_book and name not in plant.listing.left_out]
    closed = [name for name in made if status_of(names[name]) in (FINISHED, CANCELLED) or says_cancelled(names[name])]
    if closed:
        said = f", so {some(map(repr, closed))} is planned although it says {names[closed[0]]!r}"
        yield (f"{said}, which may be its status", "status") if table.kind == "orders" else (said, "")
    lines = set(map(folded, layout.lines))
    words = [text for text in texts if not text.isdigit()]  # figures may count anything
    names_lines = holds(words, lambda text: folded(text) in lines or set(map(folded, split_names(text))) <= lines)
    if table.kind != "lines" and names_lines:
        yield ", but it holds the names of lines, which may be where each row belongs", "line"
    orders = {name for name in names if not (name.isdigit() and len(name) < 4)}
    filled = [name for name in names if names[name]]
    if table.of("order") and holds(filled, lambda name: names[name] in orders - {name}):
        yield ", but it names other orders; spinplan does not model precedence", ""
    if _holds_other_units(table, texts):
        yield ", but it holds units, which may be the quantity's", "unit"
    if pattern(WORDS["notes"]).fullmatch(title) and (remark := unmodelled(" ".join(texts))):
        yield remark, ""


def _by_title(table: Table, column: int, layout: Layout) -> Iterator[Hint]:
    """Give what a column that is a doubt anyway may be."""
    title, cells, named = table.titles.get(column, ""), table.cells(column), table.term_of(column, table.terms)
    is_figures, products = holds(cells, looks_numeric), Labels(layout.products)
    if table.is_declared(column):
        yield f": this table has no use for it as {next(iter(table.said(column)))!r}", ""
    if named and (rivals := table.of(named.key)):
        label = table.terms[named.key].label or named.key
        yield f": {table.titles[rivals[0]]!r} is read as the {label}, but {title!r} could be it too", ""
    if not layout.lines and table.term_of(column, terms.texts("line")):
        yield ", since there is no table of lines", ""
    if folded(title) in map(folded, layout.lines):
        may_be_rates = is_figures and table.kind == "products"
        yield ", but it is headed by a line, and may hold its rates", f"rate: {title}" * may_be_rates
    if table.kind == "lines" and holds(table.texts(column), lambda text: products.find(text) is not None):
        yield ", but it may hold the current products", "current product"
    if column - 1 in table.of("due_h") and holds(cells, is_clock_time):
        yield ", but it may hold the times of the due dates", "due"
    for name, hint in VOCABULARY["hints"].items() if table.kind == "orders" else ():
        says_so = pattern(hint["words"]).search(title) or (named and named.key == name)
        if says_so and (is_figures or (name in ("release", "due") and holds(cells, looks_like_date))):
            yield f", but it may {hint['may']}", name
    if pattern(WORDS["changeover"]).search(title) and is_figures:
        yield ", but it may hold what a changeover takes", ""
    yield unmodelled(title), ""


def _holds_other_units(table: Table, texts: list[str]) -> bool:
    """Tell whether a column holds units that differ from that of a quantity. Beside tonnes, M and L are sizes."""
    sizes = {SIZES.get(folded(uncoded(text)), OWN_UNIT) for text in set(texts)}
    for column in table.headers if holds(texts, lambda text: folded(uncoded(text)) in SIZES) else ():
        if table.kind_of(column) == QUANTITY and column not in table.unit_columns:
            own = [size for _, size, _ in table.headers[column].unit.amounts]
            if not own or any(size != own[0] and size.measure == own[0].measure for size in sizes):
                return True
    return False


def _doubt_readings(table: Table, layout: Layout) -> None:
    """Doubt the columns that are read, but whose headers may mean something else."""
    for column, header in table.headers.items():
        title, place = table.titles[column], table.place_of(column)
        is_bare = not header.unit.text and column not in table.unit_columns
        if header.key == "quantity_t" and header.rank >= headers.LAST and is_bare:
            remedy = f"if it is right, give {option_for('quantity', title)}"
            layout.log.doubt(place, f"{title!r} is read as the quantity, but may be money", remedy)
        if header.unit.is_per_period:
            layout.log.warn(place, f"{title!r} is taken as it stands, as all that is to be made")


def doubt_tables(layout: Layout) -> None:
    for sheet, (could_be, reason) in layout.unused.items():
        heads = " ".join([sheet.name, *(as_text(cell) for row in sheet.rows[:3] for cell in row[:20])])
        remark = ": it is a plan" if is_a_saved_plan(sheet) else f": {reason}" if reason else unmodelled(heads)
        problem = f"{'the hidden sheet' if sheet.is_hidden else 'the table'} is not used{remark}"
        is_prose = all(len(sheet.filled(row)) < 2 for row in range(len(sheet.rows)))
        is_text = not (remark or could_be) and (is_prose or pattern(WORDS["text_tables"]).search(sheet.name))
        if is_text or sheet.is_hidden or COPY_MARK.search(sheet.name) or is_a_saved_plan(sheet):
            layout.log.warn(sheet.place, problem)
        else:
            name, table = quoted(sheet.name), could_be.removesuffix("_h")
            reading = f"if it holds the {table}, give --table {table}={name}; otherwise " * bool(table)
            remedy = f"{reading}check the plan against it, and give --table {IGNORE}={name}"
            layout.log.doubt(sheet.place, problem, remedy)
