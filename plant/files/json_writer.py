"""A plant as the text of its JSON file."""

import json
import math
from datetime import datetime
from typing import Any

import numpy as np

from spinplan.plant.files.json_file import HEAD_KEYS, LIMIT_KEYS
from spinplan.plant.model import PRODUCT_FIELDS, Plant
from spinplan.plant.orders import Line, Order


def to_json(plant: Plant) -> str:
    """The file's text: one product or matrix row to a line, and every number exact."""
    entries = {"format": "2" if plant.newer_fields else "1"} | {key: _dump(getattr(plant, key)) for key in HEAD_KEYS}
    entries |= {key: _dump(getattr(plant, key)) for key in LIMIT_KEYS if getattr(plant, key) is not None}
    settings = [key for key in plant.newer_fields if key not in ("orders", "lines")]
    entries |= {key: _dump(_plain(getattr(plant, key))) for key in settings}
    products = []
    for i, name in enumerate(plant.products):
        fields = [*PRODUCT_FIELDS[bool(plant.orders) :], "max_rate_t_h"]
        if (plant.min_rate_t_h[i] != plant.max_rate_t_h[i]).any():
            fields.append("min_rate_t_h")
        products.append({"name": name} | {field: _plain(getattr(plant, field)[i].tolist()) for field in fields})
    entries["products"] = _lines(products)
    entries["changeover_cost"] = _lines(_plain(plant.changeover_cost.tolist()))
    stages = (_lines(_plain(matrix.tolist())) for matrix in plant.changeover_time_h)
    entries["changeover_time_h"] = f"[{', '.join(stages)}]"
    for key in ("orders", "lines") if plant.orders else ():
        entries[key] = _lines([_entry(item) for item in getattr(plant, key)])
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in entries.items()) + "\n}\n"


def _entry(item: Order | Line) -> dict[str, Any]:
    entry = {key: _plain(value) for key, value in vars(item).items() if value is not None}
    if "max_rate_t_h" in entry:
        entry["max_rate_t_h"] = [None if None in row else row for row in entry["max_rate_t_h"]]
    return {key: value for key, value in entry.items() if (key, value) != ("available_from_h", 0)}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return None if not math.isfinite(value) else int(value) if value.is_integer() else value
    if isinstance(value, list | np.ndarray):
        return [_plain(item) for item in (value if isinstance(value, list) else value.tolist())]
    return value.isoformat(" ") if isinstance(value, datetime) else value


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _lines(items: list[Any]) -> str:
    return "[\n" + ",\n".join(f"    {_dump(item)}" for item in items) + "\n  ]"
