"""The plant file: JSON, format 1."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from spinplan.plant import checks
from spinplan.plant.checks import Axis, Floats
from spinplan.plant.errors import InputError, check_format, check_keys, located, shown
from spinplan.plant.model import PRODUCT_FIELDS, Plant

FORMAT = 1
_HEAD = ("name", "currency", "shipping", "stages")
_LIMITS = ("max_cycle_h", "changeover_budget", "first_product")


def parse_json(text: str) -> Any:
    """JSON with every number a float, and with errors that name the place."""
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


def from_json(text: str) -> Plant:
    data = parse_json(text)
    if not isinstance(data, dict):
        raise InputError("a plant file holds one JSON object, {...}")
    check_format(data.get("format", FORMAT), FORMAT)
    check_keys(data, ("format", *_HEAD, "products", "changeover_cost", "changeover_time_h"), _LIMITS)
    stages = checks.names("stages", data["stages"])
    entries = data["products"]
    if not isinstance(entries, list):
        raise InputError(f"products: must be a list, not {shown(entries)}")
    checks.check_size(len(entries), len(stages))
    rows = [_product(entry, number, stages) for number, entry in enumerate(entries, 1)]
    products = checks.names("products", [entry["name"] for entry in entries])

    pair = [("from product", products), ("to product", products)]
    cost = _numbers("changeover_cost", data["changeover_cost"], pair, null=math.inf)
    axes = [("stage", stages), *pair]
    time = _numbers("changeover_time_h", data["changeover_time_h"], axes, null=math.inf)
    # A changeover that never happens needs no time.
    time[(time == math.inf) & ((cost == math.inf) | np.eye(len(products), dtype=bool))] = 0.0
    if (time == math.inf).any():
        where = checks.place(axes, np.argwhere(time == math.inf)[0].tolist())
        raise InputError(f"changeover_time_h: {where}: is null, but only a null cost forbids a changeover")
    fields: dict[str, Any] = {key: data.get(key) for key in (*_HEAD, *_LIMITS)}
    fields |= {field: [row[field] for row in rows] for field in rows[0]}
    return Plant(products=products, changeover_cost=cost, changeover_time_h=time, **fields)


def _product(entry: object, number: int, stages: tuple[str, ...]) -> dict[str, Floats]:
    if not isinstance(entry, dict):
        raise InputError(f"products: entry {number} must be an object, not {shown(entry)}")
    with located(f"product {shown(entry['name']) if 'name' in entry else number}"):
        check_keys(entry, ("name", *PRODUCT_FIELDS, "max_rate_t_h"), ("min_rate_t_h",))
        row = {field: _numbers(field, entry[field], []) for field in PRODUCT_FIELDS}
        for field in ("max_rate_t_h", "min_rate_t_h"):
            rates = entry["max_rate_t_h"] if entry.get(field) is None else entry[field]
            row[field] = _numbers(field, rates, [("stage", stages)])
    return row


def _numbers(field: str, value: object, axes: Sequence[Axis], null: float | None = None) -> Floats:
    """Nested lists as an array. NumPy alone would take text, true and null for numbers."""
    result = np.empty([len(labels) for _, labels in axes])

    def fill(item: Any, index: tuple[int, ...]) -> None:
        def fault(problem: str) -> InputError:
            return InputError(": ".join(filter(None, (field, checks.place(axes, index), problem))))

        if len(index) == len(axes):
            if item is None and null is not None:
                result[index] = null
            elif isinstance(item, float) and math.isfinite(item):
                result[index] = item
            else:
                raise fault(f"must be a finite number, not {shown(item)}")
            return
        word, labels = axes[len(index)]
        if not isinstance(item, list) or len(item) != len(labels):
            found = f"has {len(item)}" if isinstance(item, list) else f"is {shown(item)}"
            raise fault(f"must be a list of {len(labels)}, one for each {word.split()[-1]}, but {found}")
        if len(index) == len(axes) - 1 and set(map(type, item)) == {float} and math.isfinite(sum(item)):
            result[index] = item
        else:
            for i, inner in enumerate(item):
                fill(inner, (*index, i))

    fill(value, ())
    return result


def to_json(plant: Plant) -> str:
    """The file's text: one product or matrix row to a line, and every number exact."""
    entries = {"format": str(FORMAT)} | {key: _dump(getattr(plant, key)) for key in _HEAD}
    entries |= {key: _dump(getattr(plant, key)) for key in _LIMITS if getattr(plant, key) is not None}
    products = []
    for i, name in enumerate(plant.products):
        fields = [*PRODUCT_FIELDS, "max_rate_t_h"]
        if (plant.min_rate_t_h[i] != plant.max_rate_t_h[i]).any():
            fields.append("min_rate_t_h")
        products.append({"name": name} | {field: _plain(getattr(plant, field)[i].tolist()) for field in fields})
    entries["products"] = _lines(products)
    entries["changeover_cost"] = _lines(_plain(plant.changeover_cost.tolist()))
    stages = (_lines(_plain(matrix.tolist())) for matrix in plant.changeover_time_h)
    entries["changeover_time_h"] = f"[{', '.join(stages)}]"
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in entries.items()) + "\n}\n"


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return None if value == math.inf else int(value) if value.is_integer() else value


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _lines(items: list[Any]) -> str:
    return "[\n" + ",\n".join(f"    {_dump(item)}" for item in items) + "\n  ]"
