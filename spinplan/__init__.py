"""Sequence products on a continuous plant.

>>> import spinplan
>>> print(spinplan.solve(spinplan.read("polyamide")))  # doctest: +SKIP
"""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.api import evaluate as evaluate
    from spinplan.api import plot as plot
    from spinplan.api import plot_run as plot_run
    from spinplan.api import promise as promise
    from spinplan.api import save as save
    from spinplan.api import solve as solve
    from spinplan.plant.errors import InputError as InputError
    from spinplan.plant.files.any_form import read as read
    from spinplan.plant.files.any_form import write as write
    from spinplan.plant.model import Plant as Plant
    from spinplan.plant.orders import Line as Line
    from spinplan.plant.orders import Order as Order
    from spinplan.search.outcomes.result import Result as Result

__version__ = "0.1.0"

export_lazily(__name__)
