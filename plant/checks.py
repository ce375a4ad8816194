"""These checks say what makes a plant's names and numbers valid."""

import unicodedata
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.errors import InputError, shown, unknown

Floats = NDArray[np.float64]
Axis = tuple[str, Sequence[str]]  # how a message introduces the axis, and its labels

MAX_PRODUCTS = 2000
MAX_STAGES = 10
# Within this range no product of a plant's figures overflows a float.
LARGEST = 1e15
SMALLEST_RATE = 1e-12


def check_count(field: str, count: int, most: int, fewest: int = 0) -> None:
    if count < fewest:
        raise InputError(f"{field}: there must be at least one")
    if count > most:
        raise InputError(f"{field}: {count:,} is more than the limit of {most:,}")


def listed(field: str, value: object, most: int, fewest: int = 0) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{field}: must be a list, not {shown(value)}")
    check_count(field, len(value), most, fewest)
    return value


def check_size(products: int, stages: int) -> None:
    check_count("products", products, MAX_PRODUCTS, fewest=1)
    check_count("stages", stages, MAX_STAGES, fewest=1)


def flag(field: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{field}: must be true or false, not {shown(value)}")
    return bool(value)


def choice(field: str, kind: str, value: object, among: Sequence[str]) -> str:
    if text(field, value) not in among:
        raise InputError(f"{field}: {unknown(kind, value, among)}")
    return str(value)


def text(field: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{field}: must be text, not {shown(value)}")
    if any(unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in value):
        raise InputError(f"{field}: {shown(value)} holds a control character")
    return str(value)


def names(field: str, values: Any) -> tuple[str, ...]:
    if not isinstance(values, list | tuple | np.ndarray):
        raise InputError(f"{field}: must be a list of names, not {shown(values)}")
    seen: dict[str, int] = {}
    for entry, value in enumerate(values, 1):
        name = text(f"{field}: name of entry {entry}", value).strip()
        if not name:
            raise InputError(f"{field}: name of entry {entry} is empty")
        if name in seen:
            raise InputError(f"{field}: duplicate name {name!r} (entries {seen[name]} and {entry})")
        seen[name] = entry
    return tuple(seen)


def array(field: str, values: object, axes: Sequence[Axis]) -> Floats:
    """Give a private float copy of `values`, which must have one entry for each label on each axis."""
    shape = tuple(len(labels) for _, labels in axes)
    try:
        result = np.array(values, dtype=np.float64, order="C")
        if np.asarray(values).dtype.kind in "mM":
            raise TypeError
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{field}: must be numbers in the shape {shape}") from None
    if result.shape != shape:
        raise InputError(f"{field}: has the shape {result.shape}, expected {shape}")
    return result


def place(axes: Sequence[Axis], index: Sequence[int]) -> str:
    return ", ".join(f"{word} {labels[i]!r}" for (word, labels), i in zip(axes, index, strict=False))


def range_fault(value: float, least: float = 0.0) -> str | None:
    """Say why `value` cannot be a figure of a plant, if it cannot."""
    if least <= value <= LARGEST:
        return None
    if not np.isfinite(value):
        return f"must be a finite number, not {value}"
    if value > LARGEST:
        return f"{value:g} is too large (at most {LARGEST:g})"
    if value > 0 or least < 0:
        return f"{value:g} is too small (at least {least:g})"
    return f"must {'be above zero' if least else 'not be negative'}, but is {value:g}"


def check_range(field: str, values: Floats, axes: Sequence[Axis], least: float = 0.0) -> None:
    valid = (values >= least) & (values <= LARGEST)
    if not valid.all():
        index = np.argwhere(~valid)[0].tolist()
        fault = range_fault(float(values[tuple(index)]), least)
        raise InputError(f"{field}: {place(axes, index)}: {fault}")


def limit(field: str, value: object, least: float = 0.0) -> float | None:
    return None if value is None else number(field, value, least)


def number(field: str, value: object, least: float = 0.0) -> float:
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real):  # NumPy counts its times as numbers
        raise InputError(f"{field}: must be a number, not {shown(value)}")
    if fault := range_fault(float(value), least):
        raise InputError(f"{field}: {fault}")
    return float(value)


def whole(field: str, value: object, least: int = 0, most: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{field}: must be a whole number, not {shown(value)}")
    if int(value) < least:
        raise InputError(f"{field}: must be at least {least}, not {shown(value)}")
    if int(value) > most:
        raise InputError(f"{field}: must be at most {most:,}, not {shown(value)}")
    return int(value)
