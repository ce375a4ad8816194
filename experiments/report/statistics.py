"""Statistics over instances. Callers average over seeds first: the instance is the unit.

An interval and its test are both of the arithmetic mean, by Student's t. So an interval leaves
out zero exactly when p is below `LEVEL`.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

LEVEL = 0.05
_TIE = 1e-7  # percentage points: less is rounding


@dataclass(frozen=True)
class Estimate:
    """A mean and its interval, which is endless for a single value."""

    mean: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        """A spec may end in a unit, as ".3f%" does: 0.060% [0.030, 0.093]. No end is rounded to zero."""
        digits, unit = "z" + spec.removesuffix("%"), "%" * spec.endswith("%")
        ends = [
            f"{end:{digits}}" if not end or float(f"{end:{digits}}") else f"{end:.0e}" for end in (self.low, self.high)
        ]
        return f"{self.mean:{digits}}{unit}" + f" [{ends[0]}, {ends[1]}]" * math.isfinite(self.low)


def estimate(values: ArrayLike, level: float = LEVEL) -> Estimate:
    sample = np.asarray(values, float)
    mean = float(sample.mean())
    reach = float(stats.t.isf(level / 2, len(sample) - 1) * stats.sem(sample)) if len(sample) > 1 else np.inf
    return Estimate(mean, mean - reach, mean + reach)


@dataclass(frozen=True)
class Comparison:
    """Of a challenger with a baseline, on a measure where less is better."""

    differences: tuple[float, ...]  # baseline minus challenger, on each instance
    family: int = 1  # how many comparisons are made together; Bonferroni's correction allows for them

    @cached_property
    def saving(self) -> Estimate:
        return estimate(self.differences, LEVEL / self.family)

    @property
    def score(self) -> tuple[int, int, int]:
        """The instances won, tied and lost."""
        signs = np.sign(self.differences).tolist()
        return signs.count(1), signs.count(0), signs.count(-1)

    @cached_property
    def p(self) -> float:
        count, mean = len(self.differences), self.saving.mean
        if count < 2 or mean == 0:
            return 1.0
        error = float(stats.sem(self.differences))
        return min(self.family * 2 * float(stats.t.sf(abs(mean) / error, count - 1)), 1.0) if error else 0.0

    @property
    def verdict(self) -> str:
        if not any(self.differences):
            return "no difference"
        if self.p >= LEVEL:
            return "not significant"
        return "better" if self.saving.mean > 0 else "worse"


def compare(challenger: ArrayLike, baseline: ArrayLike) -> Comparison:
    differences = np.asarray(baseline, float) - np.asarray(challenger, float)
    return Comparison(tuple(np.where(np.abs(differences) < _TIE, 0.0, differences).tolist()))


def together(family: Sequence[Comparison]) -> list[Comparison]:
    """The same comparisons, with wider intervals and larger p, so that all hold at once at `LEVEL`."""
    return [replace(comparison, family=len(family)) for comparison in family]


def geometric_mean(values: Collection[float]) -> float | None:
    """None if there is no value, or one of zero."""
    return float(stats.gmean(list(values))) if values and min(values) > 0 else None


def gain_percent(profit: float, start_profit: float) -> float:
    """Of the start's size, so that a gain is positive also where the start is a loss. NaN from a start of zero."""
    if start_profit == 0:
        return 0.0 if profit == 0 else np.nan
    return 100 * (profit - start_profit) / abs(start_profit)
