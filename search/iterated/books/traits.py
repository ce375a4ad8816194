"""What kind of book the search has before it. Its moves and its temperatures follow from this."""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.orders.problem import NOTHING, BookProblem

_CAMPAIGN = 2.5  # orders of a product, on average


class Traits(NamedTuple):
    orders: int
    lines: int  # without that of the rejected
    stages: int
    dated: bool
    rejects: bool
    waits: bool  # most orders have a release
    changes_over: bool  # some changeover takes time or money, or is forbidden
    has_campaigns: bool  # and products have several orders
    only_length: bool  # besides the firm dates
    guesses_well: bool  # the guess at a move's cost is a lower bound
    can_trade: bool  # trades.py weighs a move exactly
    run_h: float  # of a typical order on its quickest line
    setup_h: float  # of a typical changeover
    arc: float  # and its cost
    dearest_arc: float  # of those that are allowed
    dearest_spent: float  # and what one counts against the budget
    most_money: float  # that a schedule can cost

    @property
    def is_a_chain(self) -> bool:
        """One line makes all orders without waiting, and nearly each needs a changeover."""
        return self.changes_over and self.lines == 1 and not (self.has_campaigns or self.rejects or self.waits)


def traits_of(problem: BookProblem) -> Traits:
    n = problem.movable
    rejects = problem.rejects != NOTHING
    lines = len(problem.lines) - rejects
    products = np.unique(problem.product[:n])
    between = np.ix_(products, products)
    arcs = problem.arc[0][between]
    allowed = arcs[arcs < problem.ceiling]
    runs = np.where(problem.fixed < problem.ceiling, problem.run.mean(axis=2), np.inf)[:lines].min(axis=0)
    changes_over = bool(problem.hours.any() or problem.arc.any())
    is_priced = problem.tardy[~problem.firm].any() or problem.holding.any() or rejects
    return Traits(
        orders=n,
        lines=lines,
        stages=problem.stages,
        dated=problem.dated,
        rejects=rejects,
        waits=bool((problem.release_h > 0).mean() > 0.5),
        changes_over=changes_over,
        has_campaigns=changes_over and n >= _CAMPAIGN * len(products),
        only_length=bool(problem.per_hour and not (problem.has_arcs or is_priced)),
        guesses_well=problem.has_floors,
        can_trade=problem.has_floors and not problem.timed,
        run_h=float(runs[runs < np.inf].sum() / n),
        setup_h=float(problem.setup[0][between].mean()),
        arc=float(allowed.mean()),
        dearest_arc=float(problem.arc.max(initial=0.0, where=problem.arc < problem.ceiling)),
        dearest_spent=float(problem.spent.max()),
        most_money=problem.on_time_ceiling,
    )
