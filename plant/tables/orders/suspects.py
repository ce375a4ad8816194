"""Which of the unused columns of a table of orders could make the plan wrong."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from spinplan.plant.errors import InputError, some
from spinplan.plant.tables.doubts.columns import Suspect, Suspicion, naming_lines, tell_spare
from spinplan.plant.tables.orders.columns import may_be_money
from spinplan.plant.tables.parsing.contents import CANCELLED, FINISHED, holds, is_clock_time, looks_like_date, status_of
from spinplan.plant.tables.parsing.headers import SURE, bracketed, is_declared
from spinplan.plant.tables.parsing.numbers import looks_numeric
from spinplan.plant.tables.parsing.units import SIZES
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, pattern
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.sheets.sheet import folded

_SAYS_QUANTITY = re.compile("(?i)qty|quantit|menge|cantidad|数量")
_SAYS_OPEN = pattern("open|remaining|outstanding|balance|rest|left|offen|未|剩余")
_SAYS_RELEASE = pattern("release|earliest|ready|availability|available|frühester|最早|到料|齐套")
_SAYS_WHEN = pattern(f"{WORDS['dates']}|{WORDS['calendar_week']}|week|woche|semaine|due")
_SAYS_DUE = re.compile("(?i)due|deliver|finish|end|ship|need|requ|promis|lief|termin|livr|entrega|交|完")


def tell_other_columns(columns: Columns, names: dict[int, str], lines: Sequence[str]) -> None:
    due = _likeliest_due(columns)
    tell_spare(
        columns,
        due.get,
        partial(_as_time_of_day, columns),
        partial(_as_release, columns),
        partial(_as_quantity, columns, list(names)),
        partial(_as_status, columns, names),
        naming_lines(columns, lines),
        partial(_as_precedence, columns, names),
        ending=" in planning, and only shown beside the orders",
    )


def as_orders(columns: Columns, rows: list[int]) -> list[Suspect]:
    """For a table of products with their demand, which may be meant as a list of orders."""
    names = {row: columns.text(row, "product") for row in rows}

    def as_status(column: int) -> Suspicion | None:
        found = _as_status(columns, names, column)
        return found and Suspicion(found.reason)

    return [_likeliest_due(columns).get, as_status] if columns.of("demand_t") else []


def _as_release(columns: Columns, column: int) -> Suspicion | None:
    is_release = _SAYS_RELEASE.search(columns.titles.get(column, "")) and holds(columns.cells(column), looks_like_date)
    return Suspicion(", but it may say when an order can start", "release") if is_release else None


def _likeliest_due(columns: Columns) -> dict[int, Suspicion]:
    """Where no order has a date: one of the columns that hold dates, which speaks for the others too."""
    if any(columns.cells(column) for column in columns.of("due_h")):
        return {}

    def is_dated(column: int) -> bool:
        cells, title = columns.cells(column), columns.titles.get(column, "")
        return holds(cells, looks_like_date) or bool(_SAYS_WHEN.search(title) and holds(cells, looks_numeric))

    dated = [c for c in columns.spare if not is_declared(columns.titles.get(c, "")) and is_dated(c)]
    if not dated:
        return {}
    best = max(dated, key=lambda column: (bool(_SAYS_DUE.search(columns.titles.get(column, ""))), column))
    others = some(repr(columns.titles.get(column, "")) for column in dated if column != best)
    likewise = f" (as do {others})" if others else ""
    return {best: Suspicion(f", so no order has a due date, but it holds dates{likewise}", "due")}


def _as_time_of_day(columns: Columns, column: int) -> Suspicion | None:
    is_beside_due = column - 1 in columns.of("due_h") and column - 1 not in columns.clock_columns
    is_clock = is_beside_due and holds(columns.cells(column), is_clock_time)
    return Suspicion(", but it may hold the times of the due dates", "due") if is_clock else None


def _as_quantity(columns: Columns, rows: list[int], column: int) -> Suspicion | None:
    if not columns.of("quantity_t") or not holds(columns.cells(column), looks_numeric):
        return None
    chosen, title = columns.of("quantity_t")[0], columns.titles.get(column, "")
    rank, pairs = columns.headers[chosen].rank, []
    for row in rows:
        with suppress(InputError):
            pairs.append([columns.numbers.split(columns.sheet, row, c)[0] for c in (column, chosen)])
    if rank < SURE or all(own in (0, other) for own, other in pairs):  # the open quantity, or the user's choice
        return None
    sizes = [SIZES.get(folded(text)) for text in (*bracketed(title), columns.numbers.measures.quantity_unit)]
    could_be = (
        _SAYS_QUANTITY.search(title)
        or (len(sizes) == 2 and sizes[0] and sizes[1] and sizes[0].measure == sizes[1].measure)
        or _SAYS_OPEN.search(title)
        or may_be_money(columns, chosen)
        or (all(own <= other for own, other in pairs) and 3 * sum(own == other for own, other in pairs) > len(pairs))
    )
    reason = f", but it could be the quantity, in place of {columns.titles[chosen]!r}"
    return Suspicion(reason, "quantity") if could_be else None


def _as_status(columns: Columns, names: dict[int, str], column: int) -> Suspicion | None:
    says_cancelled = pattern(VOCABULARY["statuses"][CANCELLED]["words"]).search
    texts = {name: columns.sheet.text(row, column) for row, name in names.items()}
    closed = {
        name: text for name, text in texts.items() if status_of(text) in (FINISHED, CANCELLED) or says_cancelled(text)
    }
    if closed:
        listed = some(map(repr, closed))
        return Suspicion(f", so {listed} is planned although it says {next(iter(closed.values()))!r}", "status")
    title = columns.titles.get(column, "")
    is_flag = status_of(title.rstrip("?")) in (FINISHED, CANCELLED)
    if is_flag and set(map(folded, texts.values())) - {"", "0", "no", "n", "false", "否"}:
        return Suspicion(", so the orders that it marks are planned too")
    return None


def _as_precedence(columns: Columns, names: dict[int, str], column: int) -> Suspicion | None:
    known = {name for name in names.values() if not (name.isdigit() and len(name) < 4)}  # which could be any figure
    pairs = [(text, name) for row, name in names.items() if (text := columns.sheet.text(row, column))]
    names_others = holds(pairs, lambda pair: pair[0] in known and pair[0] != pair[1])
    return Suspicion(", but it names other orders; spinplan does not model precedence") if names_others else None
