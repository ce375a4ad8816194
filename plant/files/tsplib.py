"""TSPLIB's tours (G. Reinelt, "TSPLIB 95") are read as plants whose profit is minus the tour's length."""

import re
from collections.abc import Callable

import numpy as np

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, located, shown
from spinplan.plant.model import Plant

_SECTION = re.compile(r"(?i)\b([A-Z_]+_SECTION)[ \t]*:?|\bEOF\b|\x1a")
_KNOWN_SECTIONS = ("EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "FIXED_EDGES_SECTION")


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


def _apart(points: Floats) -> Floats:
    return np.abs(points[:, None] - points)


def _on_the_globe(points: Floats) -> Floats:
    """Coordinates are degrees and minutes. The constants are TSPLIB's own."""
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    q1 = np.cos(longitude[:, None] - longitude)
    q2 = np.cos(latitude[:, None] - latitude)
    q3 = np.cos(latitude[:, None] + latitude)
    angle: Floats = np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))
    return np.floor(6378.388 * angle + 1)


# By the type's name, without its 2D or 3D.
_DISTANCES: dict[str, Callable[[Floats], Floats]] = {
    "EUC": lambda points: _nearest(np.sqrt((_apart(points) ** 2).sum(axis=2))),
    "CEIL": lambda points: np.ceil(np.sqrt((_apart(points) ** 2).sum(axis=2))),
    "MAN": lambda points: _nearest(_apart(points).sum(axis=2)),
    "MAX": lambda points: _nearest(_apart(points).max(axis=2)),
    "ATT": lambda points: np.ceil(np.sqrt((_apart(points) ** 2).sum(axis=2) / 10)),
    "GEO": _on_the_globe,
}


def is_tsplib(text: str) -> bool:
    return bool(re.match(r"(?i)\s*(?:NAME|TYPE|COMMENT|DIMENSION)\s*:", text))


def from_tsplib(text: str, default_name: str) -> Plant:
    if not text.strip():
        raise InputError("the file is empty")
    head, *parts = _SECTION.split(text)
    sections = {name.upper(): body for name, body in zip(parts[::2], parts[1::2], strict=True) if name}
    entries = (line.partition(":") for line in head.splitlines())
    header = {key.strip().upper(): " ".join(value.split()) for key, _, value in entries}
    if (kind := header.get("TYPE", "ATSP").upper().partition(" ")[0]) not in ("TSP", "ATSP"):
        raise InputError(f"TYPE: of TSPLIB's types only TSP and ATSP are read, not {shown(header['TYPE'])}")
    if strangers := [name for name in sections if name not in _KNOWN_SECTIONS]:
        raise InputError(f"{strangers[0]}: is not read, and the tour would be wrong without it")
    if not re.fullmatch(r"[0-9]{1,18}", header.get("DIMENSION", "")):
        raise InputError(f"DIMENSION: must be a whole number, not {shown(header.get('DIMENSION', ''))}")
    with located("DIMENSION"):
        checks.check_size(n := int(header["DIMENSION"]), 1)
    weight_type = header.get("EDGE_WEIGHT_TYPE", "EXPLICIT").upper()
    if weight_type == "EXPLICIT":
        weights = _explicit(sections, n, header.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper())
    else:
        weights = _from_points(sections, n, weight_type)
    with located("FIXED_EDGES_SECTION"):
        _fix_edges(weights, sections.get("FIXED_EDGES_SECTION", ""), kind)
    products = [str(i + 1) for i in range(n)]
    ones = np.ones((n, 1))
    return Plant(
        name=header.get("NAME") or default_name,
        shipping="continuous",
        stages=["line"],
        products=products,
        demand_t=ones[:, 0],
        max_rate_t_h=ones,
        changeover_cost=weights,
    )


def _numbers(sections: dict[str, str], name: str, count: int, n: int, place: Callable[[int], str]) -> Floats:
    if name not in sections:
        raise InputError(f"{name} is missing")
    if len(words := sections[name].split()) != count:
        raise InputError(f"{name}: has {len(words):,} numbers, but DIMENSION {n} needs {count:,}")
    numbers = np.empty(count)
    for k, word in enumerate(words):
        try:
            numbers[k] = float(word)
        except ValueError:
            raise InputError(f"{name}: {place(k)}: {shown(word)} is not a number") from None
    return numbers


def _explicit(sections: dict[str, str], n: int, layout: str) -> Floats:
    if half := re.fullmatch(r"(UPPER|LOWER)(_DIAG)?_(ROW|COL)", layout):
        is_upper = (half[1] == "UPPER") == (half[3] == "ROW")
        skipped = int(not half[2])
        rows, columns = np.triu_indices(n, skipped) if is_upper else np.tril_indices(n, -skipped)
    elif layout == "FULL_MATRIX":
        rows, columns = np.divmod(np.arange(n * n), n)
    else:
        raise InputError(f"EDGE_WEIGHT_FORMAT: only FULL_MATRIX and the triangles are read, not {shown(layout)}")

    def place(k: int) -> str:
        return f"from product {rows[k] + 1}, to product {columns[k] + 1}"

    numbers = _numbers(sections, "EDGE_WEIGHT_SECTION", len(rows), n, place)
    weights = np.zeros((n, n))
    weights[columns, rows] = numbers
    weights[rows, columns] = numbers
    return weights


def _from_points(sections: dict[str, str], n: int, weight_type: str) -> Floats:
    metric, _, space = weight_type.partition("_")
    if metric not in _DISTANCES or space not in ("", "2D", "3D"):
        raise InputError(
            f"EDGE_WEIGHT_TYPE: {shown(weight_type)} is not read; known: EXPLICIT, {', '.join(_DISTANCES)}"
        )
    width = 4 if space == "3D" else 3
    rows = _numbers(sections, "NODE_COORD_SECTION", width * n, n, lambda k: f"line {k // width + 1}").reshape(n, width)
    if sorted(rows[:, 0]) != list(range(1, n + 1)) or not (np.abs(rows) <= checks.LARGEST).all():
        raise InputError(f"NODE_COORD_SECTION: must give finite coordinates for each of the nodes 1 to {n} once")
    return _DISTANCES[metric](rows[np.argsort(rows[:, 0]), 1:])


def _fix_edges(weights: Floats, text: str, kind: str) -> None:
    """An arc is fixed by forbidding all others that leave its tail or enter its head."""
    nodes = text.split()
    nodes = nodes[: nodes.index("-1")] if "-1" in nodes else nodes
    if nodes and kind == "TSP":
        raise InputError("an edge that may be used either way round cannot be fixed")
    if len(nodes) % 2 or not all(re.fullmatch("[0-9]{1,9}", node) and 0 < int(node) <= len(weights) for node in nodes):
        raise InputError(f"must be pairs of nodes from 1 to {len(weights)}")
    for tail, head in (np.array(nodes, int).reshape(-1, 2) - 1).tolist():
        kept = weights[tail, head]
        weights[tail] = weights[:, head] = np.inf
        weights[tail, head] = kept


def as_latency(tour: Plant) -> Plant:
    """In the minimum latency problem, the cost is the sum of the times at which a closed tour from node 1 arrives.

    The sequence is that tour backwards, from "start" to "end", which are both node 1. Runs take next to no time.
    """
    n = len(tour.products) + 1
    nodes = [*range(len(tour.products)), 0]
    distances = tour.changeover_cost.T[np.ix_(nodes, nodes)]
    cost = np.zeros((n, n))
    cost[distances == np.inf] = cost[1:-1, 0] = np.inf
    return Plant(
        name=tour.name,
        shipping="period-end",
        stages=["line"],
        products=["start", *tour.products[1:], "end"],
        first_product="start",
        demand_t=np.ones(n),
        holding_per_t_h=np.ones(n),
        max_rate_t_h=np.full((n, 1), checks.LARGEST),
        changeover_cost=cost,
        changeover_time_h=np.nan_to_num(distances, posinf=0.0)[None],
    )
