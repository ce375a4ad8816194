"""This package holds the searches, and the names with which you declare your own. docs/extending.md shows how."""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.search.declaring.parameters import Choice as Choice
    from spinplan.search.declaring.parameters import Flag as Flag
    from spinplan.search.declaring.parameters import Number as Number
    from spinplan.search.declaring.parameters import Whole as Whole
    from spinplan.search.declaring.search import Search as Search
    from spinplan.search.declaring.search import Stop as Stop
    from spinplan.search.declaring.search import declare as declare
    from spinplan.search.running.driver import drive as drive
    from spinplan.search.running.tracker import below as below
    from spinplan.search.running.tracker import count_evaluations as count_evaluations
    from spinplan.search.running.tracker import end_iteration as end_iteration
    from spinplan.search.running.tracker import may_go_on as may_go_on
    from spinplan.search.running.tracker import offer as offer
    from spinplan.search.running.tracker import uniform as uniform
    from spinplan.search.tabu.memory import brings as brings
    from spinplan.search.tabu.memory import changeovers as changeovers
    from spinplan.search.tabu.memory import ends as ends
    from spinplan.search.tabu.memory import mover as mover
    from spinplan.search.tabu.memory import write_outcome as write_outcome
    from spinplan.search.tabu.neighbourhoods.insert import weigh_places as weigh_places
    from spinplan.search.tabu.own_parts import Neighbourhood as Neighbourhood
    from spinplan.search.tabu.own_parts import declare_tabu as declare_tabu
    from spinplan.search.tabu.parts import Part as Part
    from spinplan.search.tabu.proposals import weigh_proposal as weigh_proposal
    from spinplan.search.tabu.steps import consider_product as consider_product
    from spinplan.search.tabu.steps import restart as restart
    from spinplan.search.tabu.weighing import to_beat as to_beat
    from spinplan.search.tabu.weighing import weigh_trial as weigh_trial


export_lazily(__name__)
