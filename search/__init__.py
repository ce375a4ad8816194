"""The searches, and the names with which you declare one of your own. docs/extending.md shows how."""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.search.declaring import Search, declare
    from spinplan.search.driver import drive
    from spinplan.search.parameters import Choice, Flag, Number, Whole
    from spinplan.search.stopping import Stop
    from spinplan.search.tracker import below, count_evaluations, end_iteration, may_go_on, offer, uniform

__all__ = [
    "Choice",
    "Flag",
    "Number",
    "Search",
    "Stop",
    "Whole",
    "below",
    "count_evaluations",
    "declare",
    "drive",
    "end_iteration",
    "may_go_on",
    "offer",
    "uniform",
]

export_lazily(
    __name__,
    {
        "declaring": "Search declare",
        "driver": "drive",
        "parameters": "Choice Flag Number Whole",
        "stopping": "Stop",
        "tracker": "below count_evaluations end_iteration may_go_on offer uniform",
    },
)
