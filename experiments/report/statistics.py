"""These statistics are over instances. Callers average over seeds first, since the instance is the unit.

The test is the paired permutation test of the arithmetic mean, which flips the signs of the
differences. Savings are far from normal: many are zero, and a few large. The interval holds the
values of the mean that this same test would not reject, and is read off the means of subsets of
the instances (Hartigan, "Using Subsample Values as Typical Values", 1969). So it leaves out zero
exactly when p is below `LEVEL`.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

LEVEL = 0.05
TIE = 1e-7  # percentage points: less is rounding
BETTER, WORSE, SAME, TOO_FEW = "better", "worse", "the same", "too few runs"
_POWER = 0.8  # the chance of a verdict, with as many plants as are said to be needed
_SUBSET_BITS = 15  # up to so many instances all subsets are used, and beyond that 2**15 seeded ones


@dataclass(frozen=True)
class Estimate:
    """This is a mean and its interval, which is endless if there are too few values."""

    mean: float
    low: float
    high: float

    def __neg__(self) -> "Estimate":
        return Estimate(-self.mean, -self.high, -self.low)

    def __str__(self) -> str:
        interval = f" ({self.rounded(self.low)} to {self.rounded(self.high)})" if math.isfinite(self.low) else ""
        return f"{self.rounded(self.mean)}%{interval}"

    def rounded(self, value: float) -> str:
        """Write a figure down to the first digit of half the interval's width, or the second if that is below 1.4.

        It is never rounded to zero.
        """
        half = (self.high - self.low) / 2
        if not value:
            return "0"
        doubt = half / 1.5 if TIE < half < math.inf else abs(value) / 10
        return f"{value:.{max(_first_decimal(doubt), _first_decimal(value), 0)}f}"


def _first_decimal(value: float) -> int:
    """Give the place of the first digit that is not zero, as 2 for 0.03."""
    return -int(f"{value:.0e}".partition("e")[2])


@lru_cache(maxsize=4)
def _subsets(count: int) -> NDArray[np.bool_]:
    """Give a row for each of so many instances, and a column for each subset that is not empty."""
    if count <= _SUBSET_BITS:
        return (np.arange(1, 2**count) >> np.arange(count)[:, None] & 1).astype(bool)
    subsets = np.random.default_rng(0).integers(2, size=(count, 2**_SUBSET_BITS), dtype=bool)
    return np.ascontiguousarray(subsets[:, subsets.any(axis=0)])


@dataclass(frozen=True)
class Comparison:
    """This compares a rival with a baseline, on a measure where less is better."""

    differences: tuple[float, ...]  # baseline minus rival, on each instance
    margin: float  # a mean difference within this is too small to matter
    family: int = 1  # how many comparisons are made together; Bonferroni's correction allows for them

    @cached_property
    def _test(self) -> tuple[Estimate, float]:
        subsets = _subsets(len(self.differences))
        means = np.sort(np.einsum("i,ij->j", self.differences, subsets) / subsets.sum(axis=0))
        outside = math.ceil(LEVEL / self.family / 2 * (len(means) + 1)) - 1
        low, high = (means[outside - 1], means[-outside]) if outside else (-np.inf, np.inf)
        against = min(int((means <= 0).sum()), int((means >= 0).sum()))
        p = min(self.family * 2 * (against + 1) / (len(means) + 1), 1.0)
        return Estimate(float(np.mean(self.differences)), float(low), float(high)), p

    @property
    def saving(self) -> Estimate:
        return self._test[0]

    @property
    def p(self) -> float:
        return self._test[1]

    @property
    def score(self) -> tuple[int, int, int]:
        """This counts the instances that are won, tied and lost."""
        signs = np.sign(self.differences).tolist()
        return signs.count(1), signs.count(0), signs.count(-1)

    @property
    def verdict(self) -> str:
        """An interval within the margin makes two searches the same, even where it leaves out zero."""
        saving = self.saving
        if -self.margin <= saving.low and saving.high <= self.margin:
            return SAME
        return BETTER if saving.low > 0 else WORSE if saving.high < 0 else TOO_FEW

    @property
    def plants_needed(self) -> int:
        """Estimate how many instances would give a verdict, if the mean and the spread stay as they are.

        The interval must shrink until it leaves out zero or fits within the margin, whichever comes first.
        """
        level, mean = LEVEL / self.family, abs(self.saving.mean)
        quantiles = NormalDist().inv_cdf(1 - level / 2) + NormalDist().inv_cdf(_POWER)
        spread = float(np.std(self.differences, ddof=1)) if len(self.differences) > 1 else 0.0
        by_spread = (quantiles * spread / max(mean, self.margin - mean)) ** 2
        fewest = math.floor(math.log2(2 / level)) + 1  # with fewer, not even a win on every one is significant
        needed = max(by_spread, fewest, len(self.differences) + 1)
        step = 10 ** max(math.floor(math.log10(needed)) - 1, 0)  # two digits are all that is known
        return int(math.ceil(needed / step) * step)


def compare(rival: ArrayLike, baseline: ArrayLike, margin: float, family: int = 1) -> Comparison:
    differences = np.asarray(baseline, float) - np.asarray(rival, float)
    return Comparison(tuple(np.where(np.abs(differences) < TIE, 0.0, differences).tolist()), margin, family)


def gain_percent(profit: float, start_profit: float) -> float:
    """Give a share of the start's size, which is positive also where the start is a loss, and NaN where it is zero."""
    if start_profit == 0:
        return 0.0 if profit == 0 else np.nan
    return 100 * (profit - start_profit) / abs(start_profit)
