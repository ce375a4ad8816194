"""The best number of cycles. More cycles hold less stock, but pay for the changeovers more often."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spinplan.kernels.arrays import Floats
from spinplan.kernels.compiling.clock import working_seconds
from spinplan.plant.facts import allowance
from spinplan.plant.model import MAX_CYCLES, Plant
from spinplan.plant.profit import breakdown, objective, violations
from spinplan.search.bounds.cheapest import least_into
from spinplan.search.result import Interrupted, Result, figures_of
from spinplan.search.settings import Settings
from spinplan.search.tracker import is_lower

_FIRST_SHARE = 0.5  # of the time that is left, for each number that is searched


def solve_for_cycles(plant: Plant, settings: Settings, solve: Callable[[Plant, Settings], Result]) -> Result:
    """Search with one number of cycles after another, the most promising first, until a bound rules out the rest.

    Where the search proves nothing, it stops once the best number and its neighbours have been searched.
    """
    started, floors, limit = working_seconds(), _floors(plant), settings.stop.time_limit
    solved: dict[int, Result] = {}
    best, count, interruption = None, 1, None
    while count:
        left = None if limit is None else max(limit - (working_seconds() - started), 1e-3) * _FIRST_SHARE
        start = best.sequence if best and best.sequence else settings.start
        try:
            solved[count] = solve(
                plant.with_cycles(count), replace(settings, start=start, stop=replace(settings.stop, time_limit=left))
            )
        except Interrupted as error:
            solved[count], interruption = error.result, error
        if solved[count].feasible:
            found = with_best_cycles(plant, solved[count], floors)
            best = found if best is None or _value(found) < _value(best) else best
        is_over = interruption or (limit is not None and working_seconds() - started > 0.98 * limit)
        count = 0 if is_over or solved[count].stopped_by.startswith("target") else _next(solved, best, floors)
    result = _concluded(plant, solved, best, floors, working_seconds() - started)
    if interruption:
        raise Interrupted(replace(result, stopped_by=interruption.result.stopped_by))
    return result


def _floors(plant: Plant) -> Floats:
    """By the number of cycles, a bound on what is minimised: infinite where a limit cannot be kept."""
    count, one = np.arange(1.0, MAX_CYCLES + 1), plant.with_cycles(1)
    changing = least_into(one.changeover_time_h).sum(axis=1)
    length = (one.run_time_h.sum(axis=0) + count[:, None] * changing).max(axis=1)
    spent = count * least_into(one.changeover_cost).sum()
    slowest = one.run_time_h[:, -1] + one.slowdown_room_h
    holding = (one.holding_per_h * np.maximum(length[:, None] - slowest, 0.0)).sum(axis=1) / 2 / count
    floor = length if plant.chosen_aim == "time" else spent + holding + plant.time_cost_per_h * length
    is_possible = (length <= allowance(plant.max_cycle_h)) & (spent <= allowance(plant.changeover_budget))
    return np.append(np.inf, np.where(is_possible, floor, np.inf))


def _value(result: Result | None) -> float:
    return np.inf if result is None or result.objective is None or not result.feasible else result.objective


def with_best_cycles(plant: Plant, result: Result, floors: Floats | None = None) -> Result:
    """The sequence of a feasible `result`, with the number of cycles that suits it best."""
    floors, order = _floors(plant) if floors is None else floors, plant.order_of(result.sequence)
    for count in np.argsort(floors, kind="stable").tolist():
        if not is_lower(floors[count], _value(result)):
            break
        figures = breakdown(other := plant.with_cycles(count), order)
        if not violations(other, figures) and is_lower(objective(other, figures), _value(result)):
            result = replace(result, plant=other, status="feasible", **figures_of(figures))
    return result


def _next(solved: dict[int, Result], best: Result | None, floors: Floats) -> int:
    """The number to search next, or 0."""
    if best is None:  # more cycles only make the limits harder to keep
        return 0
    is_proving = all(result.status in ("optimal", "infeasible") for result in solved.values())
    near = [best.plant.cycle_count + step for step in (0, -1, 1)]
    counts = [*near, *(np.argsort(floors, kind="stable").tolist() if is_proving else ())]
    return next((n for n in counts if n <= MAX_CYCLES and n not in solved and is_lower(floors[n], _value(best))), 0)


def _concluded(plant: Plant, solved: dict[int, Result], best: Result | None, floors: Floats, seconds: float) -> Result:
    effort = {key: sum(getattr(result, key) for result in solved.values()) for key in ("iterations", "evaluations")}
    if best is None:
        return replace(solved[1], seconds=seconds)
    floors, value = floors.copy(), _value(best)
    for count, result in solved.items():
        if result.status == "infeasible":
            floors[count:] = np.inf
        elif result.feasible:
            floors[count] = max(floors[count], _value(result) * (1 - (result.gap or 0.0)))
    is_optimal = not is_lower(float(floors.min()), value * (1 - 1e-10))
    least = value if is_optimal else float(floors.min())
    bounds = {"length_bound_h": least} if plant.chosen_aim == "time" else {"bound": plant.margin - least}
    capped = [f"cycles: no more than {MAX_CYCLES:,} are tried, and more might be better"] * (best.cycles == MAX_CYCLES)
    return replace(
        best,
        plant=best.plant.with_warnings((*plant.warnings, *capped)),
        status="optimal" if is_optimal else "feasible",
        stopped_by="proof" if is_optimal else next(reversed(solved.values())).stopped_by,
        single_cycle=solved[1] if solved[1].feasible and best.cycles > 1 else None,
        seconds=seconds,
        **bounds | effort,  # type: ignore[arg-type]
    )
