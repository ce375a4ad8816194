"""For tight firm dates, many schedules are dispatched side by side, and those that lose the least time are kept.

Where dates leave each order only a few places, mending one late order makes another late. A beam never has to mend.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Flags, Floats, Integers, Products, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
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


@by_reference
class _Beam(NamedTuple):
    """This has a row for each partial schedule."""

    is_done: Flags  # (width, orders) by urgency
    key: NDArray[np.uint64]  # the sum of their tags
    states: Floats  # (width, L, state_size)
    last: Products  # (width, L) order or marker
    loss: Floats


@by_reference
class _Children(NamedTuple):
    orders: Products  # the most urgent first
    dates: Floats  # of those
    quickest: Floats  # hours on the last stage
    options: Floats  # by product: how many others can still follow it
    parent: Integers
    place: Integers  # in `orders`
    line: Integers
    state: Floats
    loss: Floats
    rank: Floats  # the loss, with the lateness that is sure to come
    free: Floats  # workspace, by line
    choices: Integers


class _Tags(NamedTuple):
    """The sums of these random numbers tell partial schedules apart."""

    place: NDArray[np.uint64]
    product: NDArray[np.uint64]
    line: NDArray[np.uint64]  # odd, and the same for equal lines
    grain_h: float


def beam_start(context: Context, width: int) -> Products | None:
    """Build a schedule that makes every order. Give None if its share of the time limit runs out."""
    problem, book = context.book, context.plant.book
    children = _new_children(context, width)
    beam = _opening(context, len(children.orders))
    random = np.random.default_rng(0)
    sizes = len(children.orders), len(problem.arc[0]), len(book.lines)
    by_place, by_product, by_line = (random.integers(2**64, size=size, dtype=np.uint64) for size in sizes)
    kinds = problem.lines["kind"][: len(book.lines)]
    tags = _Tags(by_place, by_product, by_line[kinds] | np.uint64(1), _GRAIN * children.quickest.mean() or np.inf)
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


def _new_children(context: Context, width: int) -> _Children:
    problem, book = context.book, context.plant.book
    dates = firm_dates(context.plant)
    orders = np.lexsort((book.first_date_h, dates))
    orders = orders[~book.is_fixed[orders]]
    room = width * _MOST_CHILDREN
    return _Children(
        orders=orders.astype(np.uint32),
        dates=dates[orders],
        quickest=quickest_hours(book)[orders],
        options=options_after(problem),
        parent=np.zeros(room, np.int64),
        place=np.zeros(room, np.int64),
        line=np.zeros(room, np.int64),
        state=np.zeros((room, problem.state_size)),
        loss=np.zeros(room),
        rank=np.zeros(room),
        free=np.zeros(len(book.lines)),
        choices=np.zeros(_CHOICES, np.int64),
    )


def _grown(problem: BookProblem, beam: _Beam, children: _Children, tags: _Tags, kept: Integers) -> _Beam:
    """Give the beam of these children."""
    parent, place, line = children.parent[kept], children.place[kept], children.line[kept]
    grown = _Beam._make(values[parent] for values in beam)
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


def _opening(context: Context, count: int) -> _Beam:
    """Give the one schedule that has only the fixed orders."""
    states, last = after_fixed_orders(context)
    return _Beam(np.zeros((1, count), np.bool_), np.zeros(1, np.uint64), states[None], last[None], np.zeros(1))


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
    made = step(problem, state, line, before, order)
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
