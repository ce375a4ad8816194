"""Sequence products on a continuous plant.

>>> import spinplan
>>> print(spinplan.solve(spinplan.read("polyamide")))  # doctest: +SKIP
"""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.api import evaluate, plot, plot_run, save, solve
    from spinplan.plant.errors import InputError
    from spinplan.plant.files.any_form import read, write
    from spinplan.plant.model import Plant
    from spinplan.plant.orders import Line, Order
    from spinplan.search.outcomes.result import Result

__all__ = [
    "InputError",
    "Line",
    "Order",
    "Plant",
    "Result",
    "evaluate",
    "plot",
    "plot_run",
    "read",
    "save",
    "solve",
    "write",
]
__version__ = "0.1.0"

export_lazily(__name__)
