"""These are `sa` and `ils`."""

from spinplan.kernels.arrays import new_record
from spinplan.search.baselines.annealing import HEAT, anneal
from spinplan.search.baselines.local_search import Descent, iterate
from spinplan.search.declaring.parameters import Number, Whole
from spinplan.search.tabu.design import PARTS, Design, tuned_stop
from spinplan.search.tabu.kits import Assembly, search_with
from spinplan.search.tabu.parts import Key

_PICKING = [key for key, part in PARTS.items() if "pick" in part.functions]
_WITHOUT: list[str | Key] = ["attribute", "tenure", "aspiration", "long_term", "chain", *_PICKING]


def _anneal(assembly: Assembly) -> None:
    heat = new_record(HEAT, first=assembly.values["temperature"], final=assembly.values["final_temperature"])
    search_with(assembly, anneal, heat, always_aims=True)


def _iterate(assembly: Assembly) -> None:
    descent = Descent(assembly.context.problem.size, assembly.values["kicks"], assembly.values["tolerance"])
    search_with(assembly, iterate, descent, always_aims=True)


sa = Design(
    "sa",
    "This is plain simulated annealing, with the moves of the tabu searches.",
    tuned_stop,
    tuned_as="sa",
    without=_WITHOUT,
    run=_anneal,
    more={
        "temperature": Number(
            0.2,
            least=1e-9,
            most=1e6,
            tune=(0.01, 3),
            log=True,
            help="It begins at this share of a typical rise in cost.",
        ),
        "final_temperature": Number(
            0.05,
            least=1e-9,
            most=1,
            tune=(0.001, 0.5),
            log=True,
            help="It ends at this share of its first temperature.",
        ),
    },
).declare()
ils = Design(
    "ils",
    "This is plain iterated local search, with the moves of the tabu searches.",
    tuned_stop,
    tuned_as="ils",
    without=_WITHOUT,
    run=_iterate,
    more={
        "kicks": Whole(3, least=1, most=10_000, tune=(1, 20), log=True, help="A kick is so many random moves."),
        "tolerance": Number(
            0.01,
            least=0,
            most=1e6,
            tune=(0.001, 30),
            log=True,
            help="A worse sequence is kept if it is within this multiple of the best one's cost over n.",
        ),
    },
).declare()
