"""A plant file is JSON. Format 2 adds order books, format 3 their working time, and format 4 packs and a crew."""

import json
import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from spinplan.plant import checks
from spinplan.plant.books.shifts import Crew, Shift, Stoppage
from spinplan.plant.checks import Axis, Floats
from spinplan.plant.dates import start_date_of
from spinplan.plant.errors import InputError, check_format, check_keys, located, shown
from spinplan.plant.fields import NEWER_FIELDS, PRODUCT_FIELDS, PRODUCT_OPTIONS, TO_ORDER
from spinplan.plant.model import Plant
from spinplan.plant.orders import MAX_LINES, Holds, Line, Order, fields_of, is_set

FORMAT = 4
HEAD_KEYS = ("name", "currency", "shipping", "stages")
_MATRICES = ("changeover_cost", "changeover_time_h")
_OPTIONS = [field.key for field in PRODUCT_OPTIONS]
LIMIT_KEYS = ("max_cycle_h", "changeover_budget", "first_product")
_LISTS = ("new_pack", "needs_crew", "changeover_waste_t", "orders", "lines", "shifts", "stops")


def parse_json(text: str) -> Any:
    """Parse JSON with every number as a float, and with errors that name the place."""
    if not text.strip():
        raise InputError("the file is empty")
    try:
        return json.loads(text, parse_int=float, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file ends too early (truncated?)" if cut_short else error.msg
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            owner = f" in {shown(result['name'])}" if "name" in result else ""
            raise InputError(f"key {shown(key)} is given twice{owner}")
        result[key] = value
    return result


def from_json(text: str, **settings: Any) -> Plant:
    """`settings` take the place of the file's own."""
    data = parse_json(text)
    if not isinstance(data, dict):
        raise InputError("a plant file holds one JSON object, {...}")
    check_format(data.get("format", FORMAT), FORMAT)
    is_book = data.get("shipping") == TO_ORDER
    is_lenient = is_book or data.get("format") != 1  # format 1 has no defaults for money and changeovers
    needed = ("format", *HEAD_KEYS, "products", *["orders"] * is_book, *(() if is_lenient else _MATRICES))
    check_keys(data, needed, (*LIMIT_KEYS, *_MATRICES, *(key for key in NEWER_FIELDS if key not in _OPTIONS)))
    stages = checks.names("stages", data["stages"])
    entries = data["products"]
    if not isinstance(entries, list):
        raise InputError(f"products: must be a list, not {shown(entries)}")
    checks.check_size(len(entries), len(stages))
    if data.get("orders") and not is_book:
        raise InputError(f"orders: need shipping {TO_ORDER!r}, but it is {shown(data['shipping'])}")
    rows = [_product(entry, number, stages, is_book, is_lenient) for number, entry in enumerate(entries, 1)]
    products = checks.names("products", [entry["name"] for entry in entries])

    fields: dict[str, Any] = {key: data[key] for key in (*HEAD_KEYS, *LIMIT_KEYS) if key in data}
    fields |= {key: data[key] for key in NEWER_FIELDS if data.get(key) is not None}
    fields |= {field: [row[field] for row in rows] for field in rows[0]} | _changeovers(data, products, stages)
    if isinstance(cycles := fields.get("cycles"), float) and cycles.is_integer():
        fields["cycles"] = int(cycles)
    if "start_date" in fields:
        fields["start_date"] = start_date_of("start_date", checks.text("start_date", fields["start_date"]))
    if isinstance(lines := fields.get("lines"), list) and len(lines) <= MAX_LINES:
        cost = fields.get("changeover_cost")
        fields["lines"] = [_line(entry, number, products, stages, cost) for number, entry in enumerate(lines, 1)]
    return Plant(products=products, **fields | settings)


def _changeovers(
    data: dict[str, Any], products: tuple[str, ...], stages: tuple[str, ...], cost: Floats | None = None
) -> dict[str, Floats]:
    """Give the matrices that `data` has. `cost` is the one that holds where it has none of its own."""
    pair = [("from product", products), ("to product", products)]
    found = {}
    if _is_given(data, "changeover_cost"):
        found["changeover_cost"] = cost = _numbers("changeover_cost", data["changeover_cost"], pair, null=math.inf)
    if _is_given(data, "changeover_time_h"):
        axes = [("stage", stages), *pair]
        time = _numbers("changeover_time_h", data["changeover_time_h"], axes, null=math.inf)
        found["changeover_time_h"] = time
        # A changeover that never happens needs no time.
        time[(time == math.inf) & ((cost is not None and cost == math.inf) | np.eye(len(products), dtype=bool))] = 0.0
        if (time == math.inf).any():
            where = checks.place(axes, np.argwhere(time == math.inf)[0].tolist())
            raise InputError(f"changeover_time_h: {where}: is null, but only a null cost forbids a changeover")
    for field in fields_of(Line):
        if field.holds in (Holds.FLAG_MATRIX, Holds.QUANTITY_MATRIX) and data.get(field.key) is not None:
            kind = bool if field.holds == Holds.FLAG_MATRIX else float
            found[field.key] = _numbers(field.key, data[field.key], pair, null=0.0, kind=kind)
    return found


def _line(entry: Any, number: int, products: tuple[str, ...], stages: tuple[str, ...], cost: Floats | None) -> Any:
    """Turn the lists of a line into arrays. The plant checks the rest."""
    if not isinstance(entry, dict):
        return entry
    with located(f"line {shown(entry['name']) if 'name' in entry else number}"):
        arrays = _changeovers(entry, products, stages, cost)
        if isinstance(rates := entry.get("max_rate_t_h"), list):
            rates = [[None] * len(stages) if row is None else row for row in rates]
        if rates is not None:
            axes = [("product", products), ("stage", stages)]
            arrays["max_rate_t_h"] = _numbers("max_rate_t_h", rates, axes, null=math.nan)
    return entry | arrays


def _is_given(data: dict[str, Any], key: str) -> bool:
    """Null stands for an absent key, but not for one that format 1 needs."""
    return data.get(key) is not None or (key in data and data.get("format") == 1)


def _product(entry: object, number: int, stages: tuple[str, ...], is_book: bool, is_lenient: bool) -> dict[str, Floats]:
    if not isinstance(entry, dict):
        raise InputError(f"products: entry {number} must be an object, not {shown(entry)}")
    with located(f"product {shown(entry['name']) if 'name' in entry else number}"):
        if is_book and (stray := [key for key in ("demand_t", "min_rate_t_h") if key in entry]):
            raise InputError(f"{stray[0]}: is for cycles only; each order has its quantity, and runs at full rate")
        figures = PRODUCT_FIELDS[is_book:]
        defaults = {field: float(field == "raw_usage") for field in PRODUCT_FIELDS[1:] if is_lenient}
        needed = ("name", *(key for key in figures if key not in defaults), "max_rate_t_h")
        check_keys(entry, needed, (*defaults, "min_rate_t_h", *_OPTIONS))
        row = {field: _numbers(field, (defaults | entry)[field], []) for field in figures}
        row |= {field: _numbers(field, entry.get(field), [], null=math.nan) for field in _OPTIONS}
        for field in ("max_rate_t_h", "min_rate_t_h"):
            rates = entry["max_rate_t_h"] if entry.get(field) is None else entry[field]
            row[field] = _numbers(field, rates, [("stage", stages)])
    return row


def _numbers(
    field: str, value: object, axes: Sequence[Axis], null: float | None = None, kind: type[float] = float
) -> Floats:
    """Turn nested lists of numbers or flags into an array. NumPy alone would take text, true and null for numbers."""
    result = np.empty([len(labels) for _, labels in axes])

    def fill(item: Any, index: tuple[int, ...]) -> None:
        def fault(problem: str) -> InputError:
            return InputError(": ".join(filter(None, (field, checks.place(axes, index), problem))))

        if len(index) == len(axes):
            if item is None and null is not None:
                result[index] = null
            elif type(item) is kind and math.isfinite(item):
                result[index] = item
            else:
                raise fault(f"must be {'true or false' if kind is bool else 'a finite number'}, not {shown(item)}")
            return
        word, labels = axes[len(index)]
        if not isinstance(item, list) or len(item) != len(labels):
            found = f"has {len(item)}" if isinstance(item, list) else f"is {shown(item)}"
            raise fault(f"must be a list of {len(labels)}, one for each {word.split()[-1]}, but {found}")
        if len(index) == len(axes) - 1 and set(map(type, item)) == {kind} and math.isfinite(sum(item)):
            result[index] = item
        else:
            for i, inner in enumerate(item):
                fill(inner, (*index, i))

    fill(value, ())
    return result


def to_json(plant: Plant) -> str:
    """Write one product or matrix row to a line, with every number exact, in the oldest format that will do."""
    entries = {"format": str(plant.file_format)} | {key: _dump(getattr(plant, key)) for key in HEAD_KEYS}
    entries |= {key: _dump(getattr(plant, key)) for key in LIMIT_KEYS if getattr(plant, key) is not None}
    entries |= {key: _dump(_plain(getattr(plant, key))) for key in plant.newer_settings}
    products = []
    for i, name in enumerate(plant.products):
        fields = [*PRODUCT_FIELDS[bool(plant.orders) :], "max_rate_t_h"]
        if (plant.min_rate_t_h[i] != plant.max_rate_t_h[i]).any():
            fields.append("min_rate_t_h")
        options = (one.key for one in PRODUCT_OPTIONS if one.key in plant.features)
        fields += [key for key in options if 0 < getattr(plant, key)[i] < np.inf]
        products.append({"name": name} | {field: _plain(getattr(plant, field)[i].tolist()) for field in fields})
    entries["products"] = _lines(products)
    entries["changeover_cost"] = _lines(_plain(plant.changeover_cost.tolist()))
    stages = (_lines(_plain(matrix.tolist())) for matrix in plant.changeover_time_h)
    entries["changeover_time_h"] = f"[{', '.join(stages)}]"
    entries |= {key: _lines(_plain(getattr(plant, key))) for key in _LISTS if key in plant.newer_fields}
    entries |= {"crew": _dump(_plain(plant.crew))} if plant.crew else {}
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in entries.items()) + "\n}\n"


def _entry(item: Order | Line) -> dict[str, Any]:
    unset = {field.key for field in fields_of(type(item)) if not is_set(item, field)}
    entry = {key: _plain(value) for key, value in vars(item).items() if key not in unset}
    if "max_rate_t_h" in entry:
        entry["max_rate_t_h"] = [None if None in row else row for row in entry["max_rate_t_h"]]
    return entry


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return None if not math.isfinite(value) else int(value) if value.is_integer() else value
    if isinstance(value, Order | Line):
        return _entry(value)
    if isinstance(value, Shift | Stoppage | Crew):
        return {key: _plain(item) for key, item in value.entry().items()}
    if isinstance(value, np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.isoformat(" ") if isinstance(value, datetime) else value


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _lines(items: list[Any]) -> str:
    return "[\n" + ",\n".join(f"    {_dump(item)}" for item in items) + "\n  ]"
