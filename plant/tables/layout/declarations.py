"""The user may say what columns and tables are, by options or in the tables `columns` and `tables`."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from spinplan.plant.errors import some, unknown
from spinplan.plant.fields import PRODUCT_OPTIONS
from spinplan.plant.orders import Line, Order, fields_of
from spinplan.plant.tables.layout.header_rows import HEADER_WITHIN, likely_header_row
from spinplan.plant.tables.parsing.headers import BY_OPTION, BY_TABLE, IGNORE, term, without_brackets, words
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, pattern
from spinplan.plant.tables.sheets.sheet import Log, Sheet, clean, folded

COLUMN_NAMES = [
    *("order", "product", "quantity", "unit", "due", "line", IGNORE),
    *("status", "made", "delivered", "order item", "position"),
    *(field.title.lower() for kind in (Order, Line) for field in fields_of(kind) if field.title),
    *("demand", "rate", "min rate", "time per unit", "speed factor", "allowed lines", "setup time", "setup cost"),
    *("price", "raw price", "raw usage", "holding", "family", "from", "to", "time", "cost", "stage", "attribute"),
    *(field.title.lower() for field in PRODUCT_OPTIONS),
    *("pack age", "new pack", "crew", "waste", "teams"),
    *("days", "date", "reason", "duration", "shift", "break from", "break to", "valid from", "valid to"),
]
TABLE_NAMES = [
    *("orders", "products", "rates", "lines", "changeovers", "changeover_time", "changeover_cost"),
    *("shifts", "stops", "crew", "settings", IGNORE),
]
_SPELLINGS = "|".join([*COLUMN_NAMES, *(names for key in VOCABULARY["terms"] for names in term(key).tiers.values())])
Pairs = Sequence[tuple[str, str]]


class Declaration(NamedTuple):
    name: str  # as the manual has it
    theirs: str  # the user's header, or the name of the user's table
    place: str
    rank: int


def declarations(kind: str, options: Pairs, sheets: list[Sheet], log: Log) -> list[Declaration]:
    """`kind` is "column" or "table". The table that holds such declarations is taken out of `sheets`."""
    found = [Declaration(name, theirs, f"--{kind} {name}={theirs}", BY_OPTION) for name, theirs in options]
    is_known = _is_column_name if kind == "column" else _is_table_name
    for sheet in [sheet for sheet in sheets if words(sheet.name) == f"{kind}s"]:
        sheets.remove(sheet)
        given = {folded(one.theirs) for one in found}
        found += [one for one in _listed(sheet, is_known, log) if folded(one.theirs) not in given]
    for one in found:
        if not is_known(one.name):
            log.fault(one.place, unknown(f"{kind} name", one.name, COLUMN_NAMES if kind == "column" else TABLE_NAMES))
    log.raise_faults()
    return found


def _is_column_name(name: str) -> bool:
    found = pattern(_SPELLINGS).match(name.strip())
    return found is not None and len(words(without_brackets(name[found.end() :].partition(":")[0]))) < 4


def _is_table_name(name: str) -> bool:
    return bool(pattern("|".join(map(words, TABLE_NAMES))).match(name.strip()))


def _listed(sheet: Sheet, is_known: Callable[[str], bool], log: Log) -> Iterable[Declaration]:
    """Read two cells to a row, with our names on either side. A first row that only heads the two is passed over."""
    rows = {}
    for row in range(len(sheet.rows)):
        texts = [sheet.text(row, column) for column in sheet.filled(row)]
        texts = [part.strip() for part in texts[0].split("=", 1)] if len(texts) == 1 else texts
        if len(texts) > 1:
            rows[row] = texts[:2]
        elif texts:
            log.warnings.append(f"{sheet.at_row(row)}: {texts[0]!r} is not used: it stands alone")
    heads = pattern("column|columns|header|headers|table|sheet|meaning|means|spinplan|field|列|表头")
    if rows and any(map(heads.search, rows[min(rows)])):
        del rows[min(rows)]
    manual = {*COLUMN_NAMES, *map(words, TABLE_NAMES)}
    scores = [sum(is_known(two[side]) + (words(two[side]) in manual) for two in rows.values()) for side in (0, 1)]
    ours = scores.index(max(scores))
    return [Declaration(two[ours], two[1 - ours], sheet.at_row(row), BY_TABLE) for row, two in rows.items()]


def declare_columns(declared: list[Declaration], sheets: list[Sheet], log: Log) -> None:
    """Tell every sheet what these headers mean. That counts in each table that has a use for such a column."""
    rows = (cells for sheet in sheets if declared for cells in sheet.rows[:HEADER_WITHIN])
    texts = {folded(cell) for cells in rows for cell in cells if isinstance(cell, str)}
    meanings: dict[str, dict[str, int]] = {}
    for name, theirs, place, rank in declared:
        meaning = IGNORE if words(name) == IGNORE else name.strip()
        wanted = folded(clean(theirs) or "")
        fitting = {wanted} & texts or {text for text in texts if folded(without_brackets(text)) == wanted}
        for text in fitting:
            meanings.setdefault(text, {})[meaning] = rank
        if not fitting and meaning == IGNORE:
            log.warn(place, f"no table has the header {theirs!r}")
        elif not fitting:
            log.fault(place, f"no table has the header {theirs!r}; {_headers_like(theirs, sheets)}")
    log.raise_faults()
    for sheet in sheets:
        sheet.meanings = meanings


def _headers_like(text: str, sheets: list[Sheet]) -> str:
    tops = ((sheet, likely_header_row(sheet)) for sheet in sheets)
    headers = list(dict.fromkeys(sheet.text(top, column) for sheet, top in tops for column in sheet.filled(top)))
    near = get_close_matches(text, headers, n=1, cutoff=0.7)
    return f"did you mean {near[0]!r}?" if near else f"the headers are {some(map(repr, headers), 40)}"


def is_named(sheet: Sheet, theirs: str) -> bool:
    return folded(theirs) in (folded(sheet.name), folded(sheet.place))


def declared_tables(declared: list[Declaration], sheets: list[Sheet], log: Log) -> dict[Sheet, str]:
    names: dict[Sheet, str] = {}
    for name, theirs, place, _ in declared:
        if not (own := [sheet for sheet in sheets if is_named(sheet, theirs)]):
            log.fault(place, unknown("sheet or file", theirs, (sheet.name for sheet in sheets)))
        names |= dict.fromkeys(own, "products" if words(name) == "rates" else name.strip().lower())
    log.raise_faults()
    return names
