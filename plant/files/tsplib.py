"""TSPLIB's asymmetric instances, read as plants whose profit is minus the tour length."""

import re

import numpy as np

from spinplan.plant import checks
from spinplan.plant.errors import InputError, located, shown
from spinplan.plant.model import Plant

_SUPPORTED = {
    "TYPE": ("ATSP", "TSP"),
    "EDGE_WEIGHT_TYPE": ("EXPLICIT",),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX",),
}


def from_tsplib(text: str, default_name: str) -> Plant:
    if not text.strip():
        raise InputError("the file is empty")
    parts = re.split(r"(?i)EDGE_WEIGHT_SECTION[ \t]*:?", text, maxsplit=1)
    if len(parts) == 1:
        raise InputError("EDGE_WEIGHT_SECTION is missing")
    pairs = (line.partition(":") for line in parts[0].splitlines())
    header = {key.strip().upper(): " ".join(value.split()) for key, _, value in pairs}
    for key, allowed in _SUPPORTED.items():
        if header.get(key, allowed[0]).upper() not in allowed:
            raise InputError(f"{key}: only {allowed[0]} is read, not {shown(header[key])}")
    if not re.fullmatch(r"[0-9]{1,18}", header.get("DIMENSION", "")):
        raise InputError(f"DIMENSION: must be a whole number, not {shown(header.get('DIMENSION', ''))}")
    n = int(header["DIMENSION"])
    with located("DIMENSION"):
        checks.check_size(n, 1)

    words = re.split(r"(?i)\bEOF\b|DISPLAY_DATA_SECTION|\x1a", parts[1], maxsplit=1)[0].split()
    if len(words) != n * n:
        raise InputError(f"EDGE_WEIGHT_SECTION: has {len(words):,} numbers, but DIMENSION {n} needs {n * n:,}")
    weights = np.empty(n * n)
    for k, word in enumerate(words):
        try:
            weights[k] = float(word)
        except ValueError:
            where = f"from product {k // n + 1}, to product {k % n + 1}"
            raise InputError(f"EDGE_WEIGHT_SECTION: {where}: {shown(word)} is not a number") from None
    return Plant(
        name=header.get("NAME") or default_name,
        shipping="continuous",
        stages=["line"],
        products=[str(i + 1) for i in range(n)],
        demand_t=np.ones(n),
        price_per_t=np.zeros(n),
        raw_price_per_t=np.zeros(n),
        raw_usage=np.ones(n),
        holding_per_t_h=np.zeros(n),
        max_rate_t_h=np.ones((n, 1)),
        changeover_cost=weights.reshape(n, n),
        changeover_time_h=np.zeros((1, n, n)),
    )
