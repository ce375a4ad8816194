"""A search ends at the first of the rules that are set."""

import math
from dataclasses import dataclass, replace
from numbers import Real

from spinplan.plant import checks
from spinplan.plant.errors import InputError, shown


@dataclass(frozen=True)
class Stop:
    """These are stopping rules. A search ends at the first that is met, and None means no such rule."""

    max_iterations: int | None = None  # for each thread
    max_stall: int | None = None  # iterations in a row without a new best
    max_evaluations: int | None = None  # moves evaluated, over all threads
    time_limit: float | None = None  # seconds
    target_profit: float | None = None
    target_length_h: float | None = None  # where the aim is time

    def __post_init__(self) -> None:
        for field, least in (("max_iterations", 0), ("max_stall", 1), ("max_evaluations", 0)):
            if getattr(self, field) is not None:
                checks.whole(field, getattr(self, field), least)
        if checks.limit("time_limit", self.time_limit) == 0:
            raise InputError("time_limit: must be above zero")
        checks.limit("target_length_h", self.target_length_h)
        target = self.target_profit
        if target is not None and (
            isinstance(target, bool) or not isinstance(target, Real) or not math.isfinite(target)
        ):
            raise InputError(f"target_profit: must be a finite number, not {shown(target)}")

    @property
    def is_sure_to_end(self) -> bool:
        """Tell whether some rule will be met in the end. A target alone may never be."""
        budgets = (self.max_iterations, self.max_stall, self.max_evaluations, self.time_limit)
        return any(budget is not None for budget in budgets)

    def or_else(self, default: "Stop | None") -> "Stop":
        """These rules, or `default` if they may never end a search."""
        if self.is_sure_to_end or default is None:
            return self
        targets = {"target_profit": self.target_profit, "target_length_h": self.target_length_h}
        return replace(default, **{name: value for name, value in targets.items() if value is not None})  # type: ignore[arg-type]

    def __str__(self) -> str:
        return ", ".join(f"{name} = {value:,}" for name, value in vars(self).items() if value is not None)


PAPER_STOP = Stop(max_iterations=99, max_stall=16)
