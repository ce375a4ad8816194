"""A sheet may come from a list of rows, or from a data frame of pandas or Polars, neither of which is imported."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from spinplan.plant.errors import InputError
from spinplan.plant.tables.sheets.sheet import Cell, DateCell, Sheet, Unusable, clean

_EXACT = 10**15  # a longer whole number is a code, and a float would lose its last digits


def sheet_of_frame(name: object, frame: Any) -> Sheet:
    """Rows are numbered as in a spreadsheet, where the header is row 1."""
    place = f"table {str(name)!r}"
    if hasattr(frame, "itertuples"):
        rows = _pandas_rows(frame)
    elif hasattr(frame, "iter_rows"):
        rows = [frame.columns, *frame.iter_rows()]
    elif isinstance(frame, list | tuple) and all(isinstance(row, list | tuple) for row in frame):
        rows = list(frame)
    else:
        allowed = "a DataFrame of pandas or Polars, or a list of rows"
        raise InputError(f"{place}: must be {allowed}, not a {type(frame).__name__}")
    # A frame has no formats to tell a date from its midnight, so that is open in a column that has other times.
    timed = {c for row in rows for c, value in enumerate(row) if _is_moment(value) and value.time() != time()}
    cells = [[_cell(value, c in timed) for c, value in enumerate(row)] for row in rows]
    return Sheet(str(name), place, Path(), cells)


def _pandas_rows(frame: Any) -> list[Sequence[Any]]:
    """The index is a column too, unless it only counts the rows."""
    index = frame.index
    is_count = index.names == [None] and index.dtype.kind in "iu" and set(index) != set(frame.columns)
    front = [] if is_count else list(index.names)
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    heads = [[*(front if level is levels[0] else [None] * len(front)), *level] for level in levels]
    labels = [[] if is_count else label if index.nlevels > 1 else [label] for label in index]
    body = [[*label, *row] for label, row in zip(labels, frame.itertuples(index=False, name=None), strict=True)]
    return [*heads, *body]


def _is_missing(value: object) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value


def _is_moment(value: object) -> bool:
    return isinstance(value, datetime) and not _is_missing(value)


def _cell(value: Any, is_timed: bool) -> Cell:
    if isinstance(value, np.datetime64 | np.timedelta64):  # in finer units, `tolist` gives a plain number
        value = value.astype(f"{value.dtype.kind}8[us]")
    if hasattr(value, "tolist"):  # NumPy's
        value = value.tolist()
    if _is_missing(value):
        return None
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Integral) and abs(int(value)) >= _EXACT:
        return str(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, datetime) and value.tzinfo:
        return Unusable("has a time zone; give the plant's local time")
    if isinstance(value, date):
        moment = datetime.combine(value, value.time() if isinstance(value, datetime) else time())
        is_open = is_timed and isinstance(value, datetime) and moment.time() == time()
        return DateCell(f"holds a date, {moment:%Y-%m-%d}", moment, None if is_open else moment.time() != time())
    if isinstance(value, time):
        return datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    if isinstance(value, timedelta):
        return timedelta(seconds=value.total_seconds())
    return clean(", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value))
