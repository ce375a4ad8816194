"""A linear program is written here in arrays of variables and of constraints."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spinplan.plant.checks import Floats

Indices = NDArray[np.intp]
Term = tuple[ArrayLike, Indices]  # coefficients, and the variables that they multiply


class Entries(NamedTuple):
    """These are the entries of a sparse matrix."""

    rows: Indices
    columns: Indices
    values: Floats

    def compressed(self, count: int) -> tuple[int, Indices, Indices, Floats]:
        """Give so many rows as HiGHS takes them: the entries' number, each row's first, their columns and values."""
        turn = np.argsort(self.rows, kind="stable")
        return len(turn), np.searchsorted(self.rows[turn], np.arange(count)), self.columns[turn], self.values[turn]


class Program:
    """It scales what it is given, so that every variable lies between 0 and 1, and so does every coefficient's size.

    A solver's tolerances are absolute, and so mean the same whatever units the plant counts in.
    """

    def __init__(self) -> None:
        self.unit: Floats = np.zeros(0)  # of each variable; 0 for one that is not used
        self.cost: Floats = np.zeros(0)
        self.is_integer: NDArray[np.bool_] = np.zeros(0, np.bool_)
        self.at_least: Floats = np.zeros(0)
        self.at_most: Floats = np.zeros(0)
        self.constant = 0.0
        self._entries: list[tuple[Any, Any, Any]] = []

    def variables(self, most: ArrayLike, cost: ArrayLike = 0.0, integer: bool = False) -> Indices:
        """Add an array of variables between 0 and `most`, in its shape."""
        unit = np.asarray(most, np.float64)
        columns = len(self.unit) + np.arange(unit.size).reshape(unit.shape)
        self.unit = np.append(self.unit, unit)
        self.cost = np.append(self.cost, np.where(unit > 0, cost, 0.0) * unit)
        self.is_integer = np.append(self.is_integer, np.full(unit.size, integer))
        return columns

    def require(self, *terms: Term, at_least: ArrayLike = -np.inf, at_most: ArrayLike = np.inf) -> None:
        """Add one constraint for each index of the terms' first axis. The other axes are summed."""
        count, parts = len(terms[0][1]), []
        largest = np.zeros(count)
        for coefficients, columns in terms:
            unit = self.unit[columns]
            values = (np.where(unit > 0, coefficients, 0.0) * unit).reshape(count, -1)
            largest = np.maximum(largest, np.abs(values).max(axis=1, initial=0.0))
            rows, places = np.nonzero(values)
            parts.append((rows, columns.reshape(count, -1)[rows, places], values[rows, places]))
        scale = 2.0 ** -np.ceil(np.log2(np.where(largest > 0, largest, 1.0)))  # a power of two rounds nothing
        self._entries += [(rows + len(self.at_least), columns, values * scale[rows]) for rows, columns, values in parts]
        self.at_least = np.append(self.at_least, scale * np.asarray(at_least))
        self.at_most = np.append(self.at_most, scale * np.asarray(at_most))

    def equate(self, *terms: Term, to: ArrayLike) -> None:
        self.require(*terms, at_least=to, at_most=to)

    def entries(self) -> Entries:
        return Entries(*map(np.concatenate, zip(*self._entries, strict=True)))
