"""These functions find the best number of cycles. More cycles hold less stock, but change over more often."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spinplan.kernels.arrays import Floats
from spinplan.kernels.compiling.clock import working_seconds
from spinplan.kernels.cycle.problem import least_into
from spinplan.plant.facts import allowance
from spinplan.plant.fields import MAX_CYCLES
from spinplan.plant.model import Plant
from spinplan.plant.profit import breakdown, objective, violations
from spinplan.search.outcomes.plan import figures_of
from spinplan.search.outcomes.result import Interrupted, Result
from spinplan.search.running.context import Settings
from spinplan.search.running.signals import name_of
from spinplan.search.running.tracker import is_lower

_FIRST_SHARE = 0.5  # of the time that is left, for each number that is searched
# Unless the user has asked for `exact`, no more numbers are searched than this. Tiny plants take milliseconds each.
_MOST_SEARCHED, _MOST_IF_TINY, _TINY = 40, 250, 8
_COUNTS = np.arange(1.0, MAX_CYCLES + 1)


def solve_for_cycles(plant: Plant, settings: Settings, solve: Callable[[Plant, Settings], Result]) -> Result:
    """Search with one number of cycles after another, the most promising first, until a bound rules out the rest.

    Where the search proves nothing, it stops once the best number and its neighbours have been searched.
    """
    started = working_seconds()
    limit = settings.stop.time_limit
    known = _Known(plant)
    most = _MOST_IF_TINY if len(plant.products) <= _TINY else _MOST_SEARCHED
    if settings.search.name == "exact":
        most = MAX_CYCLES
    count = 1
    try:
        while count and len(known.solved) < most:
            left = None if limit is None else max(limit - (working_seconds() - started), 1e-3) * _FIRST_SHARE
            own = replace(settings, stop=replace(settings.stop, time_limit=left))
            if known.best and known.best.sequence:
                own = replace(own, start=known.best.sequence)
            result = solve(plant.with_cycles(count), own)
            known.add(result)
            is_late = limit is not None and working_seconds() - started > 0.98 * limit
            count = 0 if is_late or result.stopped_by.startswith("target") else known.next_count()
        return known.concluded(working_seconds() - started)
    except KeyboardInterrupt as interruption:
        cause = name_of(interruption)
        if isinstance(interruption, Interrupted):
            cause = interruption.result.stopped_by
            known.add(interruption.result)
        if not known.solved:
            raise
        raise Interrupted(replace(known.concluded(working_seconds() - started), stopped_by=cause)) from None


def with_best_cycles(plant: Plant, result: Result) -> Result:
    """Give the sequence of a feasible `result`, with the number of cycles that suits it best."""
    known = _Known(plant)
    known.add(result)
    assert known.best
    return replace(known.best, **known.bounds())  # type: ignore[arg-type]


def _value(result: Result | None) -> float:
    return np.inf if result is None or result.objective is None or not result.feasible else result.objective


def _least(result: Result) -> float:
    """Give a result's bound on what is minimised, for its own number of cycles."""
    if result.status == "infeasible":
        return np.inf
    if result.gap is not None:
        return _value(result) * (1 - result.gap)
    return result.plant.margin - result.bound if result.bound is not None and result.aim == "profit" else 0.0


class _Known:
    """This is what the searches have shown so far."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.one = plant, plant.with_cycles(1)
        self.solved: dict[int, Result] = {}
        self.best: Result | None = None
        self.tried: set[tuple[str, ...] | None] = set()  # the sequences that were scored with all hopeful numbers
        self.least_spent = float(least_into(plant.whole_changeover_cost).sum())
        self.floors = self._quick_floors()  # entry N - 1 bounds what is minimised, with N cycles

    def _quick_floors(self) -> Floats:
        """Bound the cost for each number of cycles. The bound is infinite where a limit cannot be kept."""
        plant, one = self.plant, self.one
        changing = least_into(one.changeover_time_h).sum(axis=1)
        length = (one.run_time_h.sum(axis=0) + _COUNTS[:, None] * changing).max(axis=1)
        spent = _COUNTS * self.least_spent
        slowest = one.run_time_h[:, -1] + one.slowdown_room_h
        holding = (one.holding_per_h * np.maximum(length[:, None] - slowest, 0.0)).sum(axis=1) / 2 / _COUNTS
        floor = length if plant.chosen_aim == "time" else spent + holding + plant.time_cost_per_h * length
        is_possible = (length <= allowance(plant.max_cycle_h)) & (spent <= allowance(plant.changeover_budget))
        return np.where(is_possible, floor, np.inf)

    def add(self, result: Result) -> None:
        self.solved[result.cycles] = result
        if _value(result) < _value(self.best):
            self.best = result
        self._raise_floors(result.cycles, _least(result))
        if result.feasible and result.sequence not in self.tried:
            self.tried.add(result.sequence)
            self._try_other_counts(result)

    def _raise_floors(self, count: int, least: float) -> None:
        """A bound for `count` cycles also bounds more of them.

        They keep no limit more easily, take no less time, and pay for more changeovers. All that they can save
        is holding: each run is shorter, and so is the longest stage's cycle, by at most the same share.
        """
        one, more = self.one, _COUNTS[count - 1 :]
        floors = np.full(len(more), least)
        if self.plant.chosen_aim == "profit" and least < np.inf:
            waiting_h = one.run_time_h.sum(axis=0).max() - one.run_time_h[:, -1]
            floors -= float((one.holding_per_h * waiting_h).sum()) / 2 * (1 / count - 1 / more)
            floors[1:] += (more[1:] - count) * self.least_spent
        self.floors[count - 1 :] = np.maximum(self.floors[count - 1 :], floors)

    def _hopeful(self) -> list[int]:
        """Give the numbers that no bound rules out, the most promising first."""
        by_floor = np.argsort(self.floors, kind="stable")
        return [int(k) + 1 for k in by_floor[self.floors[by_floor] < _value(self.best) * (1 - 1e-10)]]

    def _try_other_counts(self, result: Result) -> None:
        order = self.plant.order_of(result.sequence)
        for count in self._hopeful():
            if not is_lower(self.floors[count - 1], _value(self.best)):
                break
            other = self.plant.with_cycles(count)
            figures = breakdown(other, order)
            if not violations(other, figures) and is_lower(objective(other, figures), _value(self.best)):
                self.best = replace(result, plant=other, status="feasible", **figures_of(figures))

    def next_count(self) -> int:
        """Give the number to search next, or 0."""
        if self.best is None:  # more cycles only make the limits harder to keep
            return 0
        hopeful = [count for count in self._hopeful() if count not in self.solved]
        counts = [self.best.cycles + step for step in (0, -1, 1) if self.best.cycles + step in hopeful]
        if all(result.status in ("optimal", "infeasible") for result in self.solved.values()):
            counts += sorted(hopeful)  # the fewest first, since each raises the floors of those above it
        return counts[0] if counts else 0

    def bounds(self) -> dict[str, float]:
        """Give the bounds that hold over all numbers of cycles."""
        least = float(self.floors.min()) if self._hopeful() else _value(self.best)
        if self.plant.chosen_aim == "profit":
            return {"bound": self.plant.margin - least} if least < np.inf else {}
        return {"length_bound_h": least} if self.best else {}

    def concluded(self, seconds: float) -> Result:
        best, results = self.best, list(self.solved.values())
        if best is None:
            return replace(results[0], seconds=seconds, **self.bounds())  # type: ignore[arg-type]
        is_optimal = not self._hopeful()
        warnings = list(self.plant.warnings)
        if best.cycles == MAX_CYCLES:
            warnings.append(f"cycles: no more than {MAX_CYCLES:,} are tried, and more might be better")
        stopped_by = results[-1].stopped_by
        if is_optimal or stopped_by == "proof":
            stopped_by = "proof" if is_optimal else "finishing"
        return replace(
            best,
            plant=best.plant.with_warnings((*warnings, *best.warnings)),
            status="optimal" if is_optimal else "feasible",
            stopped_by=stopped_by,
            single_cycle=results[0] if results[0].feasible and best.cycles > 1 else None,
            seconds=seconds,
            iterations=sum(result.iterations for result in results),
            evaluations=sum(result.evaluations for result in results),
            **self.bounds(),  # type: ignore[arg-type]
        )
