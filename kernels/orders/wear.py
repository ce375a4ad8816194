"""An order wears its line's pack, and may be topped up. plant/books/wear.py has the plain twins."""

import numpy as np

from spinplan.kernels.arrays import Floats, Products, signed, unsigned
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.orders.packs import BEFORE, NEW_PACK, SHORT, TOP_UP, WITHIN, WORN
from spinplan.kernels.orders.problem import BookProblem
from spinplan.plant.books.wear import SHORT_T, USED_UP


@inline
def item_after(problem: BookProblem, items: Products, k: int, stop: int) -> int:
    """Give the order after `items[k]`, or a marker if its line ends at `stop`."""
    return unsigned(items[unsigned(signed(k) + 1)]) if signed(k) + 1 < stop else unsigned(problem.movable)


@inline
def top_up(problem: BookProblem, state: Floats, line: int, origin: int, order: int, after: int) -> float:
    """Note in `state` what the order's campaign lacks, and its top-up if it ends here. Give the cost of that."""
    own, product = problem.packs.orders[order], problem.product[order]
    short = (state[problem.stages + SHORT] if origin == product else own.minimum) - own.quantity
    state[problem.stages + SHORT] = state[problem.stages + TOP_UP] = 0.0
    if short <= SHORT_T or signed(line) == problem.rejects:
        return 0.0
    state[problem.stages + SHORT] = short
    if after < problem.movable and problem.product[after] == product:
        return 0.0
    state[problem.stages + TOP_UP] = short
    return float(short * (own.surplus_cost + own.holding * problem.packs.hours_per_t[line, order, problem.stages - 1]))


@inline
def wear_pack(problem: BookProblem, state: Floats, line: int, origin: int, order: int) -> float:
    """Note in `state` the wear after the order and its top-up, and the hours of pack changes. Give their number."""
    packs, own = problem.packs, problem.packs.lines[line]
    use = first_stage_hours(problem, state, line, order) * packs.orders[order].wear
    is_renewed = packs.bits[own.bits, origin, problem.product[order]] & NEW_PACK
    worn = use if is_renewed else state[problem.stages + WORN] + use
    changes = state[problem.stages + BEFORE] = state[problem.stages + WITHIN] = 0.0
    if worn > 1 + USED_UP and problem.whole_runs:
        changes, worn = 1.0, use
        state[problem.stages + BEFORE] = own.change_h
    elif worn > 1 + USED_UP:
        changes = np.ceil(worn - USED_UP) - 1
        worn -= changes
        state[problem.stages + WITHIN] = changes * own.change_h
    state[problem.stages + WORN] = min(worn, 1.0)
    return changes


@inline
def renewal_worth(problem: BookProblem, state: Floats, line: int, before: int, product: int) -> float:
    """Give the share of a pack change's cost that the changeover to `product` spares, if it fits a new pack."""
    own = problem.packs.lines[line]
    is_renewed = problem.packs.bits[own.bits, problem.product[before], product] & NEW_PACK
    return float(own.change_cost * state[problem.stages + WORN]) if is_renewed else 0.0


@inline
def first_stage_hours(problem: BookProblem, state: Floats, line: int, order: int) -> float:
    top_up_h = state[problem.stages + TOP_UP] * problem.packs.hours_per_t[line, order, 0]
    return float(problem.run[line, order, 0] + top_up_h)
