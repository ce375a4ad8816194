"""A plant is written as the text of its JSON file."""

import json
import math
from datetime import datetime
from typing import Any

import numpy as np

from spinplan.plant.books.shifts import Crew, Shift, Stoppage
from spinplan.plant.fields import PRODUCT_FIELDS, PRODUCT_OPTIONS
from spinplan.plant.files.json_file import HEAD_KEYS, LIMIT_KEYS
from spinplan.plant.model import Plant
from spinplan.plant.orders import Line, Order, fields_of, is_set

_LISTS = ("new_pack", "needs_crew", "changeover_waste_t", "orders", "lines", "shifts", "stops")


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
        fields += [
            one.key for one in PRODUCT_OPTIONS if one.key in plant.features and 0 < getattr(plant, one.key)[i] < np.inf
        ]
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
