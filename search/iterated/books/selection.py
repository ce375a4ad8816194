"""The search learns which moves suit a book, as adaptive large neighbourhood search does.

A *neighbourhood* here is an operator with an aim, a reach and a spread. Each is drawn in proportion to what it has
lately achieved for its work. A descent draws by what the coolings have learnt.
"""

import itertools
from collections.abc import Collection

import numpy as np

from spinplan.kernels.arrays import Record, Structure, record_type, unsigned
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.operators import blocks, campaigns, exchanges, inserts, line_ends, rejections, swaps
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule
from spinplan.kernels.orders.targets import AIMS, NEIGHBOUR

OPERATORS = {
    "insert": inserts,
    "swap": swaps,
    "block": blocks,
    "campaign": campaigns,
    "exchange": exchanges,
    "line-ends": line_ends,
    "rejection": rejections,
}
_INSERT, _SWAP, _BLOCK, _CAMPAIGN, _EXCHANGE, _LINE_ENDS, _REJECTION = range(len(OPERATORS))
_REACHES = 0, 1, 3, 7, 15  # a move's own lies between this and twice as much
_SPREADS = 1, 6
_NEIGHBOUR_PRIOR = 5  # the other aims have 1. Moves that join campaigns are rare, and worth more than they gain.
_LEAST_WEIGHT = 0.12  # of a neighbourhood that achieves nothing, as a share of the mean
_PERIOD_NS = 800_000  # of work, after which the weights are renewed
_MEMORY = 0.95  # the share of the past that is then kept

_NEIGHBOURHOOD = record_type(
    operator=np.int64,
    aim=np.int64,
    reach=np.int64,
    spread=np.int64,
    prior=np.float64,
    score=np.float64,
    work=np.float64,
)


class Selection(Structure):
    """It has the neighbourhoods of the named operators that serve this book. If none does, inserts stand in."""

    def __init__(self, problem: BookProblem, names: Collection[str]) -> None:
        serving = [k for k, (name, module) in enumerate(OPERATORS.items()) if name in names and module.serves(problem)]
        choices = itertools.product(serving or [_INSERT], AIMS, _REACHES, _SPREADS)
        self.neighbourhoods = np.array([(*choice, 1.0, 0.0, 1000.0) for choice in choices], _NEIGHBOURHOOD)
        self.neighbourhoods["prior"][self.neighbourhoods["aim"] == NEIGHBOUR] = _NEIGHBOUR_PRIOR
        self.cumulative = self.neighbourhoods["prior"].cumsum()  # the sum of the weights up to and with each
        self.unweighed = np.zeros(1)  # the work since the weights were renewed


@inline
def select(selection: Selection, draw: float) -> Record:
    """Give the neighbourhood that a random number from 0 to below 1 falls on."""
    cumulative = selection.cumulative
    weight, low, size = draw * cumulative[-1], 0, len(cumulative)
    while size > 1:
        half = size // 2
        low += half * (cumulative[unsigned(low + half - 1)] <= weight)
        size -= half
    return selection.neighbourhoods[unsigned(low)]


@inline
def learn(selection: Selection, neighbourhood: Record, score: float, work: float) -> None:
    """Note what a neighbourhood has achieved with so much work."""
    neighbourhood.score += score
    neighbourhood.work += work
    selection.unweighed[0] += work
    if selection.unweighed[0] > _PERIOD_NS:
        selection.unweighed[0] = 0.0
        _reweigh(selection)


@helper
def _reweigh(selection: Selection) -> None:
    mean = 1e-300
    for one in selection.neighbourhoods:
        mean += one.prior * one.score / one.work / len(selection.cumulative)
    total = 0.0
    for number, one in enumerate(selection.neighbourhoods):
        total += one.prior * one.score / one.work / mean + _LEAST_WEIGHT
        selection.cumulative[number] = total
        one.score *= _MEMORY
        one.work *= _MEMORY


@inline
def propose(problem: BookProblem, schedule: Schedule, operator: int, order: int, target: int, reach: int) -> bool:
    """Call the operator of this number."""
    if operator == _INSERT:
        return inserts.propose_insert(problem, schedule, order, target, reach)
    if operator == _SWAP:
        return swaps.propose_swap(problem, schedule, order, target, reach)
    if operator == _BLOCK:
        return blocks.propose_block(problem, schedule, order, target, reach)
    if operator == _CAMPAIGN:
        return campaigns.propose_campaign(problem, schedule, order, target, reach)
    if operator == _EXCHANGE:
        return exchanges.propose_exchange(problem, schedule, order, target, reach)
    if operator == _LINE_ENDS:
        return line_ends.propose_line_ends(problem, schedule, order, target, reach)
    return rejections.propose_rejection(problem, schedule, order, target, reach)
