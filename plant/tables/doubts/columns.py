"""Telling of the columns that are not read: a doubt for each that could matter, and one line for the rest."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from spinplan.plant.errors import some
from spinplan.plant.orders import ONLY_LINE
from spinplan.plant.tables.layout.columns import is_headed
from spinplan.plant.tables.layout.header_rows import option_for
from spinplan.plant.tables.parsing.contents import holds
from spinplan.plant.tables.parsing.headers import IGNORE, find_term, is_declared, is_ignored, term
from spinplan.plant.tables.parsing.labels import split_names
from spinplan.plant.tables.parsing.numbers import looks_numeric
from spinplan.plant.tables.parsing.units import OWN_UNIT, QUANTITY, SIZES, uncoded
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern, unmodelled
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.sheets.sheet import folded, letters_of


class Suspicion(NamedTuple):
    reason: str  # follows "the column is not used"
    name: str = ""  # that --column would give it, if there is one


Suspect = Callable[[int], Suspicion | None]


def tell_spare(columns: Columns, *suspects: Suspect, ending: str = "") -> None:
    """`ending` is for the line of the harmless ones."""
    log = columns.log
    suspects = (*suspects, partial(_in_any_table, columns))
    harmless: dict[str, list[str]] = {}
    for column in columns.spare:
        title, place = columns.titles.get(column, ""), columns.place_of(column)
        name = repr(title) if title else f"{letters_of(columns.sheet.offset[1] + column)}, which has no title,"
        found = (suspect(column) for suspect in suspects)
        if is_ignored(title):
            log.notes.append(f"{place}: the column {name} is ignored")
        elif suspicion := next(filter(None, found), None):
            hidden = "hidden " * (column in columns.sheet.hidden_columns)
            log.doubt(place, f"the {hidden}column {name} is not used{suspicion.reason}", _remedy(title, suspicion))
        elif is_headed(title, "remarks") or not title:
            (log.notes if title else log.warnings).append(f"{place}: the column {name} is not used")
        else:
            harmless.setdefault(place, []).append(name)
    for place, names in harmless.items():
        listed = f"column {names[0]} is" if len(names) == 1 else f"columns {some(names, 40)} are"
        log.warnings.append(f"{place}: the {listed} not used{ending}")


def _remedy(title: str, suspicion: Suspicion) -> str:
    if not title:
        return "give it a title, or delete it"
    if not suspicion.name:
        return f"check the plan against it, and then give {option_for(IGNORE, title)}"
    return f"read it with {option_for(suspicion.name, title)}, or else give {option_for(IGNORE, title)}"


def _in_any_table(columns: Columns, column: int) -> Suspicion | None:
    """Remarks are not meant to be read, unless they speak of what we do not model."""
    title, texts = columns.titles.get(column, ""), columns.texts(column)
    if is_declared(title):
        return Suspicion(f": this table has no use for it as {next(iter(title.meanings))!r}")  # type: ignore[attr-defined]
    if _holds_other_units(columns, texts):
        return Suspicion(", but it holds units", "unit")
    if pattern(WORDS["changeover"]).search(title) and holds(columns.cells(column), looks_numeric):
        return Suspicion(", but it may hold what a changeover takes")
    remark = unmodelled(" ".join(texts) if is_headed(title, "remarks") else title)
    is_all_the_same = remark.endswith("priorities") and len(texts) > 1 and len(set(texts)) == 1
    return Suspicion(remark) if remark and not is_all_the_same else None


def _holds_other_units(columns: Columns, texts: list[str]) -> bool:
    """Than the header of a quantity has. Beside tonnes, M and L are sizes."""
    if not holds(texts, lambda text: folded(uncoded(text)) in SIZES):
        return False
    sizes = {SIZES.get(folded(uncoded(text)), OWN_UNIT) for text in texts}
    for column, header in columns.headers.items():
        if columns.kind_of(column) == QUANTITY and column not in columns.unit_columns:
            own = [size for _, size, _ in header.unit.amounts]
            if not own or any(size != own[0] and size.measure == own[0].measure for size in sizes):
                return True
    return False


def naming_lines(columns: Columns, lines: Sequence[str]) -> Suspect:
    known = set(map(folded, lines))

    def suspect(column: int) -> Suspicion | None:
        title = columns.titles.get(column, "")
        if list(lines) == [ONLY_LINE] and find_term(title, {"line": term("line")}):
            return Suspicion(", since there is no table of lines")
        if folded(title) in known:
            is_figures = bool(columns.of("product")) and holds(columns.cells(column), looks_numeric)
            return Suspicion(", but it is headed by a line", f"rate: {title}" * is_figures)
        texts = [text for text in columns.texts(column) if not text.isdigit()]  # which may count anything
        is_lines = holds(texts, lambda text: folded(text) in known or set(map(folded, split_names(text))) <= known)
        return Suspicion(", but it holds the names of lines", "line") if is_lines else None

    return suspect
