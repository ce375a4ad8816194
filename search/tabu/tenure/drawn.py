"""The tenure is a given number, or is drawn in each iteration from a given range."""

import re

from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.plant import checks
from spinplan.plant.errors import InputError, shown
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker, below
from spinplan.search.tabu.memory import Memory

_MOST_TENURE = 10**9


def prepare(context: Context, tenure_limits: tuple[int, int]) -> tuple[int, int]:
    return tenure_limits


@inline
def tenure(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, limits: tuple[int, int]) -> int:
    least, most = limits
    return least + below(tracker, most - least + 1) if most > least else least


def tenure_range(tenure: object, n: int) -> tuple[int, int]:
    """Give the least and the most of a tenure such as 7, "0.5n" for a share of the n products, or "5-10"."""
    if not isinstance(tenure, str):
        return (checks.whole("tenure", tenure, 0, _MOST_TENURE),) * 2
    term = r"\s*([0-9]{1,9}|[0-9]{0,5}(?:\.[0-9]+)?n)\s*"
    match = re.fullmatch(f"{term}(?:-{term})?", tenure)
    if match is None:
        raise InputError(
            f"tenure: must be a whole number (7), a share of n (0.5n), a range (5-10) or reactive, not {shown(tenure)}"
        )
    ends = [text for text in match.groups() if text]
    sizes = [float(text.removesuffix("n") or 1) for text in ends]
    if ends[0].endswith("n") == ends[-1].endswith("n") and sizes[0] > sizes[-1]:
        raise InputError(f"tenure: the range {tenure!r} runs backwards")
    pairs = zip(ends, sizes, strict=True)
    values = [max(round(size * n), 1) if text.endswith("n") else int(size) for text, size in pairs]
    return min(values), max(values)
