"""What a search or an evaluation gives back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.model import Plant
from spinplan.plant.profit import COST_TERMS, Breakdown
from spinplan.plant.timetable import Run, timetable

RESULT_FORMAT = 1
TRACE = np.dtype(
    [("iteration", "i8"), ("evaluations", "i8"), ("seconds", "f8"), ("profit", "f8"), ("best_profit", "f8")]
)
FIGURES = ("profit", "revenue", "raw_material_cost", *COST_TERMS, "cycle_time_h")
MONEY_LABELS = {
    "revenue": "Revenue",
    "raw_material_cost": "Raw material",
    **{key: term.label for key, term in COST_TERMS.items()},
    "profit": "Profit",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A schedule and how it was found. Figures are None where there is no schedule.

    `status` is "optimal" (proven), "feasible", "infeasible" (proven) or "unknown" (none found).
    `trace` is a structured array; its profits are NaN while the order breaks a limit.
    """

    plant: Plant = field(repr=False)
    status: str
    sequence: tuple[str, ...] | None = None
    profit: float | None = None
    revenue: float | None = None
    raw_material_cost: float | None = None
    changeover_cost: float | None = None
    holding_cost: float | None = None
    other_figures: Mapping[str, float | None] = field(default_factory=dict)  # attributes too, by their keys
    cycle_time_h: float | None = None
    bound: float | None = None  # no feasible order earns more
    violations: tuple[str, ...] = ()  # why there is no feasible schedule
    algorithm: str
    seed: int = 0
    iterations: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    stopped_by: str = ""
    trace: NDArray[Any] = field(default_factory=lambda: np.zeros(0, TRACE), repr=False)

    def __getattr__(self, name: str) -> Any:
        """A cost term needs no field of its own."""
        if name not in FIGURES:
            raise AttributeError(f"a Result has no attribute {name!r}")
        return self.other_figures.get(name)

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def cost(self) -> float | None:
        """The controllable cost: all that the order changes."""
        costs = [getattr(self, key) for key in COST_TERMS]
        return None if None in costs else sum(costs)

    @property
    def gap(self) -> float | None:
        """The most that a better order could save, as a share of `cost`."""
        if not self.feasible or self.bound is None or self.profit is None or self.cost is None:
            return None
        return (self.bound - self.profit) / self.cost if self.cost > 0 else 0.0

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        """The timetable, stage by stage."""
        return () if self.sequence is None else timetable(self.plant, self.plant.order_of(self.sequence))

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        run_keys = ("algorithm", "seed", "iterations", "evaluations", "seconds", "stopped_by")
        return {
            "format": RESULT_FORMAT,
            "plant": self.plant.name,
            "currency": self.plant.currency,
            "status": self.status,
            "sequence": None if self.sequence is None else list(self.sequence),
            **{key: getattr(self, key) for key in (*FIGURES, "bound", "gap")},
            "violations": list(self.violations),
            **{key: getattr(self, key) for key in run_keys},
            "runs": [vars(run).copy() for run in self.runs],
        }

    def summary(self) -> list[tuple[str, str]]:
        """The summary's lines, as label and text."""
        lines = [("Plant", f"{self.plant.name} ({self.plant.describe()})"), ("Status", self._verdict())]
        lines += [("Limit", violation) for violation in self.violations]
        if self.sequence is not None:
            lines.append(("Sequence", ", ".join(self.sequence)))
        money = {label: getattr(self, key) for key, label in MONEY_LABELS.items()}
        money["Bound"] = self.bound if self.feasible else None
        shown = {label: f"{value + 0.0:,.2f}" for label, value in money.items() if value is not None}
        width = max(map(len, shown.values()), default=0)
        for label, text in shown.items():
            gap = f" (gap {self.gap:.3%} of the controllable cost)" if label == "Bound" else ""
            lines.append((label, f"{text:>{width}} {self.plant.currency}".rstrip() + gap))
        if self.cycle_time_h is not None:
            lines.append(("Cycle time", f"{self.cycle_time_h:>{width},.2f} h"))
        if self.stopped_by:
            effort = f", seed {self.seed}, {self.iterations:,} iterations" if self.iterations else ""
            lines.append(("Search", f"{self.algorithm}{effort}, {self.seconds:.3f} s; stopped by {self.stopped_by}"))
        return lines

    def _verdict(self) -> str:
        if self.status == "infeasible":
            return "infeasible: this order breaks a limit" if self.sequence else "infeasible (proven)"
        return {
            "optimal": "optimal (proven)",
            "feasible": "feasible (not proven optimal)",
            "unknown": "unknown: no feasible order was found, but it is not proven that there is none",
        }[self.status]

    def __str__(self) -> str:
        return "\n".join(f"{label:<13}{text}" for label, text in self.summary())


def figures_of(figures: Breakdown) -> dict[str, Any]:
    """The arguments of a `Result` with these figures. One that is not finite becomes None."""
    values = {key: figures.costs[key] if key in COST_TERMS else getattr(figures, key) for key in FIGURES}
    values = {key: value if math.isfinite(value) else None for key, value in values.items()}
    others = {key: values.pop(key) for key in FIGURES if key not in Result.__annotations__}
    return values | {"other_figures": others}
