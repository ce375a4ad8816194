"""These are the parameters of `hybrid`. One is for cycles, and the others are for order books."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.interface import AnyProblem
from spinplan.search.declaring.parameters import Number, Parameter, Several, Whole, unused_on_cycles
from spinplan.search.iterated.books import selection
from spinplan.search.iterated.preparation import is_symmetric
from spinplan.search.tabu.parameters import CHAIN_DEPTH

FEWEST_PRODUCTS = 5  # for a kick to have room
MOST_MEMBERS = 60
OPERATORS = *selection.OPERATORS, "relink"
DEFAULT_OPERATORS = tuple(name for name in OPERATORS if name != "block")  # beside campaigns, blocks gain nothing


class Parameters(NamedTuple):
    chain_depth: int
    temperature: float
    final_temperature: float
    late_share: float
    population: int
    operators: tuple[str, ...]


def _without_chains(problem: AnyProblem) -> str:
    if not isinstance(problem, Problem):
        return "on an order book, this search makes no chains"
    if problem.size < FEWEST_PRODUCTS:
        return "with so few products, every sequence is tried"
    if problem.positional and not is_symmetric(problem):
        return "where a product's position matters, this search makes no chains"
    return ""


_Number = partial(Number, log=True, why_unused=unused_on_cycles)
PARAMETERS: dict[str, Parameter] = {
    "chain_depth": replace(CHAIN_DEPTH, why_unused=_without_chains, help="On a cycle, the most moves in one chain."),
    "temperature": _Number(
        1.0,
        least=1e-6,
        most=1e6,
        tune=(0.25, 4),
        help="On an order book, a cooling begins at this multiple of the temperature that is measured from the book.",
    ),
    "final_temperature": _Number(
        0.12, least=1e-6, most=1, tune=(0.01, 0.5), help="A cooling ends at this share of its first temperature."
    ),
    "late_share": _Number(
        0.02,
        least=1e-6,
        most=1,
        tune=(0.005, 1),
        help="Where changeovers cost money, a cooling at first charges this share of the late costs.",
    ),
    "population": Whole(
        10,
        least=1,
        most=MOST_MEMBERS,
        tune=(1, 40),
        log=True,
        why_unused=unused_on_cycles,
        help="So many schedules are crossed with each other at first, if the budget allows.",
    ),
    "operators": Several(
        DEFAULT_OPERATORS, OPERATORS, "operator", why_unused=unused_on_cycles, help="These kinds of move are used."
    ),
}
