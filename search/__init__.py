"""This package holds the searches, and the names with which you declare your own. docs/extending.md shows how."""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.search.declaring.parameters import Choice, Flag, Number, Whole
    from spinplan.search.declaring.search import Search, declare
    from spinplan.search.declaring.stopping import Stop
    from spinplan.search.running.driver import drive
    from spinplan.search.running.tracker import below, count_evaluations, end_iteration, may_go_on, offer, uniform
    from spinplan.search.tabu.memory import brings, changeovers, ends, write_outcome
    from spinplan.search.tabu.moves import mover
    from spinplan.search.tabu.neighbourhoods.insert import weigh_places
    from spinplan.search.tabu.own_parts import Neighbourhood, declare_tabu
    from spinplan.search.tabu.parts import Part
    from spinplan.search.tabu.proposals import weigh_proposal
    from spinplan.search.tabu.steps import consider_product, restart
    from spinplan.search.tabu.weighing import to_beat, weigh_trial

__all__ = [
    "Choice",
    "Flag",
    "Neighbourhood",
    "Number",
    "Part",
    "Search",
    "Stop",
    "Whole",
    "below",
    "brings",
    "changeovers",
    "consider_product",
    "count_evaluations",
    "declare",
    "declare_tabu",
    "drive",
    "end_iteration",
    "ends",
    "may_go_on",
    "mover",
    "offer",
    "restart",
    "to_beat",
    "uniform",
    "weigh_places",
    "weigh_proposal",
    "weigh_trial",
    "write_outcome",
]

export_lazily(__name__)
