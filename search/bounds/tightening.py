"""A solve works on these dearer bounds once it has a good sequence to compare them with."""

from importlib import import_module

from spinplan.kernels.cycle.problem import Problem
from spinplan.search.bounds.effort import Effort
from spinplan.search.bounds.relaxation import Relaxation
from spinplan.search.running.context import Context

_WORK = 3.3e8  # without a time limit: up to about a second
_MOST_FOR_CUTS, _MOST_FOR_COUPLED_CUTS, _MOST_FOR_PATHS, _MOST_ORDERS = 1200, 400, 250, 200
_BUILDING_S = 5e-7  # for each entry of a matrix. Building the linear program cannot be cut short.


def usual_effort(context: Context) -> Effort:
    """Give the effort for a bound. It may take a third of a short time limit, and a tenth of a long one."""
    if (limit := context.stop.time_limit) is None:
        return Effort(context, _WORK)
    return Effort(context, until=context.seconds + max(min(limit / 3, 1.7), limit / 10))


def tighten(context: Context, relaxation: Relaxation | None, effort: Effort) -> None:
    """Raise `context.least_cost`. It may also find a better order. An order book has no `relaxation`."""
    problem = context.problem
    if not context.cost < context.dearest_on_time or not effort.allows():
        return
    if relaxation is None:
        if context.plant.chosen_aim == "profit" and problem.movable <= _MOST_ORDERS:
            from spinplan.search.bounds.paths import order_book

            order_book.raise_by_paths(context, effort)
    elif not has_waiting(context.cycle):
        if _affords_cuts(context.cycle, effort) and has_solver(context):
            from spinplan.search.exact.branch_and_cut import branch_and_cut

            branch_and_cut(context, relaxation, effort)
    elif problem.size <= _MOST_FOR_PATHS:
        from spinplan.search.bounds.paths import period_end

        period_end.raise_by_paths(context, relaxation, effort)


def has_solver(context: Context) -> bool:
    """Tell whether HiGHS can be imported. Some versions cannot beside OR-Tools, which brings a HiGHS of its own."""
    try:
        import_module("highspy")
    except (ImportError, OSError) as error:
        context.warnings.append(
            f"highspy cannot be imported, so the bound is weaker and there may be no proof: {error}"
        )
        return False
    return True


def _affords_cuts(problem: Problem, effort: Effort) -> bool:
    most, matrices = (_MOST_FOR_COUPLED_CUTS, len(problem.fixed_usage)) if problem.coupled else (_MOST_FOR_CUTS, 1)
    return problem.size <= most and _BUILDING_S * matrices * problem.size**2 < effort.seconds_left


def has_waiting(problem: Problem) -> bool:
    return problem.positional and bool(problem.weight.any())
