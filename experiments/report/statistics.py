"""Statistics over instances. Callers average over seeds first: the instance is the unit.

The test is the paired permutation test of the arithmetic mean, which flips the signs of the
differences. Savings are far from normal: many are zero, and a few large. The interval holds the
values of the mean that this same test would not reject, and is read off the means of subsets of
the instances (Hartigan, "Using Subsample Values as Typical Values", 1969). So it leaves out zero
exactly when p is below `LEVEL`.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from spinplan.plant.checks import Floats

LEVEL = 0.05
_SUBSET_BITS = 15  # up to so many instances all subsets are used, and beyond that 2**15 seeded ones
TIE = 1e-7  # percentage points: less is rounding
TOO_FEW = "too few instances"  # the verdict where not even a win on every one would be significant


@dataclass(frozen=True)
class Estimate:
    """A mean and its interval, which is endless if there are too few values."""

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


def _subset_means(values: Floats) -> Floats:
    """Ascending."""
    count = 2 ** min(len(values), _SUBSET_BITS)
    random = np.random.default_rng(0)
    sums, sizes = np.zeros(count), np.zeros(count)
    for k, value in enumerate(values):
        is_in = (
            np.arange(count) >> k & 1 if len(values) <= _SUBSET_BITS else random.integers(2, size=count, dtype=np.int8)
        )
        sums, sizes = sums + value * is_in, sizes + is_in
    return np.sort(sums[sizes > 0] / sizes[sizes > 0])


@dataclass(frozen=True)
class Comparison:
    """Of a challenger with a baseline, on a measure where less is better."""

    differences: tuple[float, ...]  # baseline minus challenger, on each instance
    family: int = 1  # how many comparisons are made together; Bonferroni's correction allows for them

    @cached_property
    def saving(self) -> Estimate:
        means = self._means
        outside = math.ceil(LEVEL / self.family / 2 * (len(means) + 1)) - 1
        low, high = (means[outside - 1], means[-outside]) if outside else (-np.inf, np.inf)
        if not any(self.differences):
            low = high = 0.0
        return Estimate(float(np.mean(self.differences)), float(low), float(high))

    @property
    def median(self) -> float:
        return float(np.median(self.differences))

    @cached_property
    def _means(self) -> Floats:
        return _subset_means(np.array(self.differences))

    @property
    def score(self) -> tuple[int, int, int]:
        """The instances won, tied and lost."""
        signs = np.sign(self.differences).tolist()
        return signs.count(1), signs.count(0), signs.count(-1)

    @cached_property
    def p(self) -> float:
        against = min(int((self._means <= 0).sum()), int((self._means >= 0).sum()))
        return min(self.family * 2 * (against + 1) / (len(self._means) + 1), 1.0)

    @property
    def verdict(self) -> str:
        if not any(self.differences):
            return "no difference"
        if not math.isfinite(self.saving.low):
            return TOO_FEW
        if self.p >= LEVEL:
            return "not significant"
        return "better" if self.saving.mean > 0 else "worse"


def compare(challenger: ArrayLike, baseline: ArrayLike) -> Comparison:
    differences = np.asarray(baseline, float) - np.asarray(challenger, float)
    return Comparison(tuple(np.where(np.abs(differences) < TIE, 0.0, differences).tolist()))


def together(family: Sequence[Comparison]) -> list[Comparison]:
    """The same comparisons, with wider intervals and larger p, so that all hold at once at `LEVEL`."""
    return [replace(comparison, family=len(family)) for comparison in family]


def geometric_mean(values: Collection[float]) -> float | None:
    """None if there is no value, or one of zero."""
    return float(np.exp(np.log(list(values)).mean())) if values and min(values) > 0 else None


def gain_percent(profit: float, start_profit: float) -> float:
    """Of the start's size, so that a gain is positive also where the start is a loss. NaN from a start of zero."""
    if start_profit == 0:
        return 0.0 if profit == 0 else np.nan
    return 100 * (profit - start_profit) / abs(start_profit)
