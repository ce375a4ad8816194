"""A filled table that is not read is a doubt, unless it is an old copy, a plan, or mere text."""

from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.roles import COPY_MARK, is_a_saved_plan
from spinplan.plant.tables.parsing.headers import IGNORE, quoted
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern, unmodelled
from spinplan.plant.tables.sheets.sheet import as_text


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
