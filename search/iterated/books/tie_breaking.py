"""Among equally good schedules, the third level of the ranking prefers one with fewer changeover hours.

One number cannot hold three levels. So a second search follows the first, on a problem in which no firm order is late
any more, and an hour of changeover has a price that is too small to be worth any real cost.
"""

from dataclasses import replace

import numpy as np

from spinplan.kernels.models import make_tour
from spinplan.kernels.orders.problem import BookProblem, transposed
from spinplan.plant.profit import SAME_H, Rank, breakdown, rank_of, ranks_before, violations
from spinplan.search.bounds.order_book import least_changeover_hours
from spinplan.search.declaring.search import Stop
from spinplan.search.iterated.books.preparation import prepare_search
from spinplan.search.iterated.books.state import Settings
from spinplan.search.iterated.parameters import Parameters
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Race, Work

SHARE = 0.05  # of the search's limits. Once the gap is closed, it gets all that is left of them.
_WORTH = 1e-8  # all changeover hours together, as a share of the cost
_SLACK = 1e-11  # of a date that is moved to where its order ends, so that rounding does not make that late


def may_tie(problem: BookProblem) -> bool:
    return bool(problem.hours.any())


def break_ties(context: Context, parameters: Parameters, stop: Stop, usual_work: float) -> None:
    """Search within what the first search has left of `stop`, and within the work that a search usually gets."""
    plant = context.plant
    if not context.feasible or context.must_stop():
        return
    rank = rank_of(plant, breakdown(plant, context.order.astype(np.intp)))
    least_hours = least_changeover_hours(plant)
    if rank.changeover_h <= least_hours + SAME_H:
        return
    problem = _as_it_stands(context)
    cost = context.with_problem(problem).cost_of(context.order)
    price = _WORTH * (cost or problem.on_time_ceiling) / rank.changeover_h
    second = context.with_problem(_with_priced_hours(problem if cost else _all_firm(problem), price))
    second.stop = replace(context.stop, target_profit=None, target_length_h=None)
    second.take(context.order)
    second.least_cost = second.cost - price * (rank.changeover_h - least_hours)
    second.iterations = second.evaluations = 0
    second.trace = []
    second.watcher = lambda _: context.tick()
    try:
        work = usual_work if context.stopped_by in ("proof", "time limit") else SHARE * usual_work
        prepare = prepare_search(second, _settings(second, parameters, price if cost else 0.0), parameters.operators)
        Race(second, _rest_of(context, stop), prepare, stop_at_bound=True, work=Work(work)).run()
    finally:  # also after Ctrl-C
        context.iterations += second.iterations
        context.evaluations += second.evaluations
        if (second.order != context.order).any():
            _take_if_better(context, second, rank)


def _settings(context: Context, parameters: Parameters, hour_price: float) -> Settings:
    """Beside real costs that must not grow, only the hours are at stake. They set the temperature, and rules hold."""
    settings = Settings(context, parameters)
    if not hour_price:
        return settings
    heat = 0.5 * hour_price * context.book.stages * context.book.setup[0].mean()
    return settings._replace(
        least_temperature=heat, most_temperature=heat, late_share=1.0, least_price=np.inf, population=1
    )


def _take_if_better(context: Context, second: Context, rank: Rank) -> None:
    figures = breakdown(context.plant, second.order.astype(np.intp))
    if not violations(context.plant, figures) and ranks_before(rank_of(context.plant, figures), rank):
        context.take(second.order)


def _rest_of(context: Context, stop: Stop) -> Stop:
    evaluations = None if stop.max_evaluations is None else max(stop.max_evaluations - context.evaluations, 0)
    iterations = None if stop.max_iterations is None else max(stop.max_iterations - context.iterations, 0)
    return Stop(max_iterations=iterations, max_stall=stop.max_stall, max_evaluations=evaluations)


def _as_it_stands(context: Context) -> BookProblem:
    """The length becomes a limit, and each firm date that is missed moves to where its order ends.

    Their weights then drown no smaller cost.
    """
    problem = context.book
    tour = make_tour(problem, context.order)
    done = tour.slots["done"][tour.slot_of[: problem.movable]] * (1 + _SLACK)
    firm_date = np.maximum(problem.firm_date, done)
    is_due_firm = problem.firm_date == problem.due
    return problem._replace(
        due=np.where(is_due_firm, firm_date, problem.due),
        firm_date=firm_date,
        max_length=float(tour.sums.length) * (1 + _SLACK) if problem.per_hour else problem.max_length,
        per_hour=0.0,
    )


def _all_firm(problem: BookProblem) -> BookProblem:
    """A schedule that costs nothing may have no late order. The search can pass through a missed firm date, though."""
    firm_date = np.where(problem.late_cost > 0, np.minimum(problem.due, problem.firm_date), problem.firm_date)
    return problem._replace(firm_date=firm_date, late_cost=np.zeros(problem.movable))


def _with_priced_hours(problem: BookProblem, price: float) -> BookProblem:
    lines = problem.lines.copy()
    one_of_each = lines[np.unique(lines["distances"], return_index=True)[1]]  # pair of costs and times
    costs, times = one_of_each["costs"], one_of_each["times"]
    lines["costs"] = lines["distances"]
    arc = problem.arc[costs] + price * problem.hours.sum(axis=3)[times]
    return problem._replace(lines=lines, arc=arc, arc_t=transposed(arc), has_arcs=True, spent=problem.spent[costs])
