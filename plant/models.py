"""The plain evaluation differs between the two models, the cycle and the order book, only in these functions."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.figures import book_facts
from spinplan.plant.books.timetable import book_entries, book_runs, book_stock
from spinplan.plant.checks import Floats
from spinplan.plant.cycle import cycle_entries, cycle_facts, cycle_runs, cycle_stock
from spinplan.plant.facts import Changeover, Facts, Interval, Run
from spinplan.plant.model import Plant


class Model(NamedTuple):
    """Each of these functions takes the plant and a schedule."""

    length_label: str
    facts: Callable[[Plant, Permutation], Facts]
    runs: Callable[[Plant, Permutation], tuple[Run, ...]]
    entries: Callable[[Plant, Permutation], Iterable[Run | Changeover | Interval]]  # of the whole timetable
    stock: Callable[[Plant, Permutation], tuple[Floats, Floats]]


_CYCLE = Model("Cycle time", cycle_facts, cycle_runs, cycle_entries, cycle_stock)
_BOOK = Model("Length", book_facts, book_runs, book_entries, book_stock)


def model_of(plant: Plant) -> Model:
    return _BOOK if plant.orders else _CYCLE
