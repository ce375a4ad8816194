"""Telling of the tables that are not read."""

from collections.abc import Sequence

from spinplan.plant.tables.layout.header_rows import quoted
from spinplan.plant.tables.layout.roles import COPY_MARK, Tables, is_a_saved_plan
from spinplan.plant.tables.parsing.headers import IGNORE
from spinplan.plant.tables.parsing.vocabulary import unmodelled
from spinplan.plant.tables.sheets.sheet import Log, Sheet, as_text, folded


def tell_unused(sheet: Sheet, log: Log, reason: str = "", could_be: str = "") -> None:
    """It is a doubt if it `could_be` one of our tables, or speaks of what we do not model; but an old copy is none."""
    heads = " ".join([sheet.name, *(as_text(cell) for row in sheet.rows[:3] for cell in row[:20])])
    remark = f": {reason}" if reason else unmodelled(heads)
    problem = f"{'the hidden sheet' if sheet.is_hidden else 'the table'} is not used{remark}"
    if not (remark or could_be) or sheet.is_hidden or COPY_MARK.search(sheet.name):
        log.warnings.append(f"{sheet.place}: {problem}")
        return
    reading = f"read it with --table {could_be}={quoted(sheet.name)}, or else" if could_be else "see to it, and then"
    log.doubt(sheet.place, problem, f"{reading} give --table {IGNORE}={quoted(sheet.name)}")


def tell_all_unused(tables: Tables, names: Sequence[str], log: Log) -> None:
    """`names` are those of the products and lines. A table that holds some of them may well matter."""
    known = {folded(name) for name in names if len(name) > 3 or not name.isdigit()}
    for sheet, role in tables.unused.items():
        texts = {folded(as_text(cell)) for row in sheet.rows[:200] for cell in row}
        if is_a_saved_plan(sheet):
            log.warnings.append(f"{sheet.place}: the table is not used: it is a plan")
        else:
            is_related = len(texts & known) > 1
            tell_unused(sheet, log, could_be=role.table.replace("routing", "rates") if role else "NAME" * is_related)
