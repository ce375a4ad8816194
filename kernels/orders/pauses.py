"""A line counts its time in working hours. These functions find its pauses, and turn such hours into real ones."""

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.orders.problem import BookProblem
from spinplan.plant.books.calendar import ON_PAUSE_H


@inline
def next_pause(problem: BookProblem, line: int, worked: float) -> int:
    """Give the number of the first pause that is not before the working hour `worked`."""
    own = problem.lines[line]
    cell = min(own.first_cell + max(worked, 0.0) * own.cells_per_h, own.last_cell)
    pause = unsigned(problem.pause_grid[unsigned(cell)])
    while problem.pause_at[pause] < worked:
        pause += unsigned(1)
    return pause


@inline
def real_end(problem: BookProblem, line: int, worked: float) -> float:
    """Give the real hour at which something ends. An end that falls on a pause comes before it."""
    if not problem.has_pauses:
        return worked
    return float(worked + problem.paused_h[next_pause(problem, line, worked - ON_PAUSE_H)])


@inline
def must_stay_whole(problem: BookProblem, line: int, order: int) -> bool:
    """Tell whether no pause may interrupt the order. A line that may not make it might never have the time for that."""
    return bool(problem.whole_runs and problem.own_cost[line, order] < problem.ceiling)
