"""This package holds the searches, and the names with which you declare your own. docs/extending.md shows how."""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.search.declaring.parameters import Choice, Flag, Number, Whole
    from spinplan.search.declaring.search import Search, declare
    from spinplan.search.declaring.stopping import Stop
    from spinplan.search.running.driver import drive
    from spinplan.search.running.tracker import below, count_evaluations, end_iteration, may_go_on, offer, uniform
    from spinplan.search.tabu.memory import to_beat, weigh_trial
    from spinplan.search.tabu.neighbourhoods.insert import weigh_places
    from spinplan.search.tabu.own_moves import declare_tabu
    from spinplan.search.tabu.proposals import weigh_proposal
    from spinplan.search.tabu.scanning import Neighbourhood

__all__ = [
    "Choice",
    "Flag",
    "Neighbourhood",
    "Number",
    "Search",
    "Stop",
    "Whole",
    "below",
    "count_evaluations",
    "declare",
    "declare_tabu",
    "drive",
    "end_iteration",
    "may_go_on",
    "offer",
    "to_beat",
    "uniform",
    "weigh_places",
    "weigh_proposal",
    "weigh_trial",
]

export_lazily(
    __name__,
    {
        "declaring.search": "Search declare",
        "running.driver": "drive",
        "declaring.parameters": "Choice Flag Number Whole",
        "declaring.stopping": "Stop",
        "running.tracker": "below count_evaluations end_iteration may_go_on offer uniform",
        "tabu.memory": "to_beat weigh_trial",
        "tabu.neighbourhoods.insert": "weigh_places",
        "tabu.own_moves": "declare_tabu",
        "tabu.proposals": "weigh_proposal",
        "tabu.scanning": "Neighbourhood",
    },
)
