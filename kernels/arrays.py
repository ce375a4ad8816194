"""Kernels work on arrays, on *records* of named numbers that can change in place, and on *structures* of those."""

from collections import namedtuple
from collections.abc import Callable, Iterable
from functools import cache
from operator import itemgetter
from typing import Any, Self, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Unsigned, so that Numba indexes with a product's number without testing it for a negative.
Products = NDArray[np.uint32]
Record = Any
Records = NDArray[Any]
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


# The prices of breaking a limit. `guide` is the weight of a term that only breaks ties.
PENALTY = record_type(flat=np.float64, per_cost=np.float64, per_hour=np.float64, guide=np.float64)


def new_record(dtype: np.dtype[Any], **values: float) -> Record:
    # Padded, so that the records of two threads never share a cache line.
    padding = 64 // dtype.itemsize + 1
    record = np.zeros(2 * padding + 1, dtype)[padding]
    for name, value in values.items():
        record[name] = value
    return record


class Structure:
    """The fields are the attributes that a subclass's `__init__` sets, always the same ones and in the same order.

    They are then frozen into a named tuple, which kernels take by reference.
    """

    model: type  # that subclass
    variant: str
    constants: tuple[tuple[str, Any], ...]
    _fields: tuple[str, ...]
    _make: Callable[..., Self]
    _replace: Callable[..., Self]
    __iter__: Callable[..., Any]

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        draft = super().__new__(cls)
        cls.__init__(draft, *arguments, **keywords)
        return cast(Self, _frozen(vars(draft).values(), cls, tuple(vars(draft)), "", ()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _frozen, (tuple(self), self.model, self._fields, self.variant, self.constants)

    def as_variant(self, name: str, **constants: Any) -> Self:
        """Give a copy for which kernels are compiled apart, with these fields as constants that cost no test."""
        return cast(Self, _frozen(self, self.model, self._fields, name, tuple(constants.items())))


def _frozen(values: Iterable[Any], *kind: Any) -> Any:
    return _tuple_type(*kind)._make(values)


@cache
def _tuple_type(model: type, fields: tuple[str, ...], variant: str, constants: tuple[tuple[str, Any], ...]) -> Any:
    attributes = {"model": model, "variant": variant, "constants": constants, "__init__": object.__init__}
    return type(model.__name__ + variant, (model, namedtuple(model.__name__, fields)), attributes)
