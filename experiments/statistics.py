"""Statistics over instances. Callers average over seeds first: the instance is the unit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

LEVEL = 0.05
_RESAMPLES = 2000
_TIE = 1e-7  # percentage points: less is rounding


@dataclass(frozen=True)
class Estimate:
    """A mean and its 95% interval."""

    mean: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        """A spec may end in a unit, as ".3f%" does: 0.060% [0.030, 0.093]."""
        digits, unit = "z" + spec.removesuffix("%"), "%" * spec.endswith("%")
        return f"{self.mean:{digits}}{unit} [{self.low:{digits}}, {self.high:{digits}}]"


def estimate(values: ArrayLike) -> Estimate:
    """By the percentile bootstrap, seeded. The default BCa interval is undefined when all values tie."""
    sample = np.asarray(values, float)
    mean = float(sample.mean())
    if np.ptp(sample) == 0:
        return Estimate(mean, mean, mean)
    interval = stats.bootstrap(
        (sample,),
        np.mean,
        n_resamples=_RESAMPLES,
        batch=200,
        method="percentile",
        rng=np.random.default_rng(0),
    ).confidence_interval
    return Estimate(mean, float(interval.low), float(interval.high))


@dataclass(frozen=True)
class Comparison:
    """Of a challenger with a baseline, on a measure where less is better."""

    advantage: Estimate  # baseline minus challenger
    wins: int
    ties: int
    losses: int
    effect: float  # matched-pairs rank-biserial correlation, from -1 to 1
    p: float

    @property
    def verdict(self) -> str:
        if self.wins == self.losses == 0:
            return "no difference"
        if self.p >= LEVEL:
            return "not significant"
        return "better" if self.effect > 0 else "worse"


def compare(challenger: ArrayLike, baseline: ArrayLike) -> Comparison:
    """By Wilcoxon's two-sided signed-rank test, with ties left out."""
    differences = np.asarray(baseline, float) - np.asarray(challenger, float)
    differences[np.abs(differences) < _TIE] = 0.0
    untied, effect, p = differences[differences != 0], 0.0, 1.0
    if len(untied):
        ranks = stats.rankdata(np.abs(untied))
        effect, p = float((np.sign(untied) * ranks).sum() / ranks.sum()), float(stats.wilcoxon(untied).pvalue)
    wins = int((untied > 0).sum())
    return Comparison(estimate(differences), wins, len(differences) - len(untied), len(untied) - wins, effect, p)


def holm(family: Sequence[Comparison]) -> list[Comparison]:
    """The same comparisons, their p corrected for being made together. SciPy has no Holm's method."""
    corrected, least = list(family), 0.0
    for rank, index in enumerate(sorted(range(len(family)), key=lambda i: family[i].p)):
        least = max(least, min(family[index].p * (len(family) - rank), 1.0))
        corrected[index] = replace(family[index], p=least)
    return corrected


def gain_percent(profit: float, start_profit: float) -> float:
    """Of the start's size, so that a gain is positive also where the start is a loss. NaN from a start of zero."""
    if start_profit == 0:
        return 0.0 if profit == 0 else np.nan
    return 100 * (profit - start_profit) / abs(start_profit)
