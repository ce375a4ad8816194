"""A plant keeps its figures as checked, read-only arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError

Permutation = NDArray[np.intp]  # the numbers of what is made, in sequence


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    values.flags.writeable = False
    return values.view()  # a view of a read-only array cannot be made writable again


def product_array(field: str, values: object, products: Sequence[str]) -> Floats:
    axes = [("product", products)]
    array = checks.array(field, values, axes)
    checks.check_range(field, array, axes)
    return read_only(array)


def optional_array(field: str, values: object, products: Sequence[str], absent: float) -> Floats:
    """Check a figure that some products lack. It is then None, NaN or `absent`. A limit's absence is infinite."""
    axes = [("product", products)]
    array = checks.array(field, values, axes)
    array[np.isnan(array)] = absent
    checks.check_range(field, np.where(array == absent, 1.0, array), axes, checks.SMALLEST_RATE if absent else 0.0)
    return read_only(array)


def rate_array(
    field: str, values: object, products: Sequence[str], stages: Sequence[str], may_lack: bool = False
) -> Floats:
    """Check rates of the shape (n, M). With `may_lack`, a row of NaN marks a product that cannot be made."""
    axes = [("product", products), ("stage", stages)]
    array = checks.array(field, values, axes)
    lacking = np.logical_and(np.isnan(array).any(axis=1), may_lack)
    checks.check_range(field, np.where(lacking[:, None], 1.0, array), axes, checks.SMALLEST_RATE)
    array[lacking] = np.nan
    return read_only(array)


def check_slowest(low: Floats, high: Floats, products: Sequence[str], stages: Sequence[str]) -> None:
    if (low > high).any():
        i, m = np.argwhere(low > high)[0]
        where = checks.place([("product", products), ("stage", stages)], (i, m))
        raise InputError(f"min_rate_t_h: {where}: {low[i, m]:g} is above max_rate_t_h, {high[i, m]:g}")


def changeover_array(
    field: str, values: object, products: Sequence[str], stages: Sequence[str] | None = None
) -> Floats:
    """Check changeover costs, where infinity forbids; or with `stages`, times. The diagonal is ignored."""
    axes = [*([("stage", stages)] if stages else []), ("from product", products), ("to product", products)]
    array = checks.array(field, values, axes)
    diagonal = np.arange(len(products))
    array[..., diagonal, diagonal] = 0.0
    checks.check_range(field, array if stages else np.where(array == np.inf, 0.0, array), axes)
    return read_only(array)


def pair_array(field: str, values: object, products: Sequence[str], is_flag: bool) -> NDArray[Any]:
    """Check a quantity or a flag for each changeover. The diagonal is ignored."""
    axes = [("from product", products), ("to product", products)]
    array = checks.array(field, values, axes)
    np.fill_diagonal(array, 0.0)
    if is_flag and len(others := np.argwhere((array != 0) & (array != 1))):
        raise InputError(f"{field}: {checks.place(axes, others[0].tolist())}: must be true or false")
    checks.check_range(field, array, axes)
    return read_only(array.astype(bool) if is_flag else array)


def are_equal(one: object, other: object) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return one is not None and other is not None and np.array_equal(one, other, equal_nan=True)  # type: ignore[arg-type]
    return one == other
