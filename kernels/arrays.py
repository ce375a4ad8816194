"""These are the array types of the kernels. A *record* holds named numbers that a kernel can change in place."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Unsigned, so that Numba indexes with a product's number without testing it for a negative.
Products = NDArray[np.uint32]
Record = Any
# Numba makes a float of a variable that is signed in one branch and unsigned in another.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
unsigned: Callable[[Any], int] = np.uint64  # type: ignore[assignment]
# Costs closer than this share of their size are the same cost, added up in another order.
ROUNDING = 1e-12


def record_type(**fields: type) -> np.dtype[Any]:
    """Make a type whose fields are attributes in Python too. NumPy's own `record` is slow to find them."""

    def attribute(name: str) -> property:
        return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))

    scalar = type("Record", (np.void,), {name: attribute(name) for name in fields})
    return np.dtype((scalar, list(fields.items())), align=True)


def new_record(dtype: np.dtype[Any], **values: float) -> Record:
    # Padded, so that the records of two threads never share a cache line.
    padding = 64 // dtype.itemsize + 1
    record = np.zeros(2 * padding + 1, dtype)[padding]
    for name, value in values.items():
        record[name] = value
    return record
