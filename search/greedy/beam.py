"""For tight firm dates, many schedules are dispatched side by side, and those that lose the least time are kept.

Where dates leave each order only a few places, mending one late order makes another late. A beam never has to mend.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from spinplan.kernels.arrays import Floats, Integers, Products, Structure, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, kernel, span
from spinplan.kernels.orders.grading import options_after
from spinplan.kernels.orders.pauses import real_end
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.step import copy_state, step
from spinplan.plant.books.figures import firm_dates
from spinplan.search.greedy.order_book import after_fixed_orders, quickest_hours
from spinplan.search.running.context import Context

_CHOICES = 16  # the most urgent orders, among which a line chooses
_MOST_CHILDREN = 2 * _CHOICES
_LOOKED_AT = 4  # of the choices, for being sure to be late
# What counts against a schedule, as hours lost.
_LATE_H = 100.0
_FORBIDDEN = 1e5
_EARLY_H = 0.05
_OPTION_H = 3.0  # for each product that a line can no longer come to
_GRAIN = 0.1  # of a run, within which two lines stand alike


class _Beam(Structure):
    """This has a row for each partial schedule. At first there is one, which has only the fixed orders."""

    def __init__(self, context: Context, orders: int) -> None:
        states, last = after_fixed_orders(context)
        self.is_done = np.zeros((1, orders), np.bool_)  # by urgency
        self.key = np.zeros(1, np.uint64)  # the sum of their tags
        self.states = states[None]  # of each line
        self.last = last[None]  # and its last order or marker
        self.loss = np.zeros(1)


class _Children(Structure):
    def __init__(self, context: Context, width: int) -> None:
        problem, book = context.book, context.plant.book
        dates = firm_dates(context.plant)
        orders = np.lexsort((book.first_date_h, dates))
        self.orders: Products = orders[~book.is_fixed[orders]].astype(np.uint32)  # the most urgent first
        self.dates = dates[self.orders]
        self.quickest = quickest_hours(book)[self.orders]  # their hours on the last stage
        self.options = options_after(problem)  # by product: how many others can still follow it
        room = width * _MOST_CHILDREN
        self.parent: Integers = np.zeros(room, np.int64)
        self.place: Integers = np.zeros(room, np.int64)  # in `orders`
        self.line: Integers = np.zeros(room, np.int64)
        self.state = np.zeros((room, problem.state_size))
        self.loss = np.zeros(room)
        self.rank = np.zeros(room)  # the loss, with the lateness that is sure to come
        self.free = np.zeros(problem.real_lines)  # workspace, by line
        self.choices = np.zeros(_CHOICES, np.int64)


class _Tags:
    """The sums of these random numbers tell partial schedules apart."""

    def __init__(self, problem: BookProblem, children: _Children) -> None:
        draw: Callable[..., Any] = partial(np.random.default_rng(0).integers, 2**64, dtype=np.uint64)
        self.place = draw(size=len(children.orders))
        self.product = draw(size=len(problem.arc[0]))
        kinds = problem.lines["kind"][: problem.real_lines]
        self.line = draw(size=len(kinds))[kinds] | np.uint64(1)  # odd, and the same for equal lines
        self.grain_h = _GRAIN * children.quickest.mean() or np.inf


def beam_start(context: Context, width: int) -> Products | None:
    """Build a schedule that makes every order. Give None if its share of the time limit runs out."""
    problem, book = context.book, context.plant.book
    children = _Children(context, width)
    beam, tags = _Beam(context, len(children.orders)), _Tags(problem, children)
    steps = []
    for _ in children.orders:
        context.tick()
        if context.seconds_left(0.4) <= 0:
            return None
        count = _expand(problem, beam, children)
        kept = _best(children.rank[:count], 2 * width)
        kept = kept[_distinct(problem, _grown(problem, beam, children, tags, kept), tags)[:width]]
        beam = _grown(problem, beam, children, tags, kept)
        steps.append((children.parent[kept], children.orders[children.place[kept]], children.line[kept]))
    return book.join(_traced_back(steps, book.fixed)).astype(np.uint32)


def _grown(problem: BookProblem, beam: _Beam, children: _Children, tags: _Tags, kept: Integers) -> _Beam:
    """Give the beam of these children."""
    parent, place, line = children.parent[kept], children.place[kept], children.line[kept]
    grown = beam._make(values[parent] for values in beam)
    rows = np.arange(len(kept))
    grown.is_done[rows, place] = True
    grown.key[:] += tags.place[place]
    grown.states[rows, line] = children.state[kept]
    grown.last[rows, line] = children.orders[place]
    grown.loss[:] = children.loss[kept]
    return grown


def _distinct(problem: BookProblem, beam: _Beam, tags: _Tags) -> Integers:
    """Of the schedules that have made the same orders, and whose lines stand much alike, the first will do."""
    ends = (beam.states[:, :, problem.stages - 1] / tags.grain_h).astype(np.uint64)
    standing = (tags.product[problem.product[beam.last]] * (2 * ends + 1) * tags.line).sum(axis=1)
    return np.sort(np.unique(beam.key + standing, return_index=True)[1])


def _best(ranks: Floats, count: int) -> Integers:
    """Give the numbers of the best children, the best first."""
    if len(ranks) > count:
        near = np.flatnonzero(ranks <= np.partition(ranks, count)[count])
        return near[ranks[near].argsort(kind="stable")][:count]
    return ranks.argsort(kind="stable")


def _traced_back(steps: list[tuple[Integers, Products, Integers]], fixed: list[list[int]]) -> list[list[int]]:
    by_line: list[list[int]] = [[] for _ in fixed]
    row = 0
    for parent, order, line in reversed(steps):
        by_line[line[row]].append(int(order[row]))
        row = parent[row]
    return [first + rest[::-1] for first, rest in zip(fixed, by_line, strict=True)]


@kernel
def _expand(problem: BookProblem, beam: _Beam, children: _Children) -> int:
    """The line that is free first takes each urgent order. If it keeps no rule with any, the next line also does."""
    count = 0
    for row in range(len(beam.loss)):
        choices = _choose(beam, children, row)
        free = children.free
        for line in span(0, len(free)):
            free[line] = real_end(problem, line, beam.states[row, line, problem.stages - 1])
        first = count
        is_stuck = True
        for _ in range(len(free)):
            line = _first_free(free)
            free[line] = np.inf
            for place in children.choices[:choices]:
                if problem.own_cost[line, children.orders[place]] < problem.ceiling and count < first + _MOST_CHILDREN:
                    is_stuck &= not _add_child(problem, beam, children, count, row, place, line, choices)
                    count += 1
            if not is_stuck:
                break
    return count


@inline
def _choose(beam: _Beam, children: _Children, row: int) -> int:
    count = 0
    for place in range(len(children.orders)):
        if not beam.is_done[row, place]:
            children.choices[count] = place
            count += 1
            if count == _CHOICES:
                break
    return count


@inline
def _first_free(free: Floats) -> int:
    first = unsigned(0)
    for line in span(1, len(free)):
        first = line if free[line] < free[first] else first
    return first


@helper
def _add_child(
    problem: BookProblem, beam: _Beam, children: _Children, child: int, row: int, place: int, line: int, choices: int
) -> bool:
    """Add a child if it keeps the rules, and tell whether it does."""
    order, before, state = children.orders[place], beam.last[row, line], children.state[child]
    copy_state(problem, state, beam.states[row, line])
    made = step(problem, state, line, before, order, order, None)
    done, late, is_forbidden = made.done, made.firm_h, made.changeover >= problem.ceiling
    hours = state[problem.stages - 1] - beam.states[row, line, problem.stages - 1]
    loss = beam.loss[row] + (hours - children.quickest[place]) + _LATE_H * late + _FORBIDDEN * is_forbidden
    loss += _OPTION_H * max(children.options[problem.product[before]] - children.options[problem.product[order]], 0.0)
    if children.dates[place] < np.inf:
        loss += _EARLY_H * max(children.dates[place] - done, 0.0)
    soonest = min(done, children.free[_first_free(children.free)])
    coming = 0.0
    for other in children.choices[: min(choices, _LOOKED_AT)]:
        if other != place:
            coming += max(soonest + children.quickest[other] - children.dates[other], 0.0)
    options = children.options[problem.product[order]]
    for other_line in span(0, len(children.free)):
        if other_line != line:
            options = max(options, children.options[problem.product[beam.last[row, other_line]]])
    for other in children.choices[:choices]:
        coming += _FORBIDDEN / _LATE_H * (children.options[problem.product[children.orders[other]]] > options)
    children.parent[child], children.place[child], children.line[child] = row, place, line
    children.loss[child] = loss
    children.rank[child] = loss + _LATE_H * coming
    return bool(not late and not is_forbidden)
