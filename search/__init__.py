"""The searches, and the names with which you declare one of your own. docs/extending.md shows how."""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.search.declaring.parameters import Choice, Flag, Number, Whole
    from spinplan.search.declaring.search import Search, declare
    from spinplan.search.declaring.stopping import Stop
    from spinplan.search.running.driver import drive
    from spinplan.search.running.tracker import below, count_evaluations, end_iteration, may_go_on, offer, uniform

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
        "declaring.search": "Search declare",
        "running.driver": "drive",
        "declaring.parameters": "Choice Flag Number Whole",
        "declaring.stopping": "Stop",
        "running.tracker": "below count_evaluations end_iteration may_go_on offer uniform",
    },
)
