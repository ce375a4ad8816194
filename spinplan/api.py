"""`solve` and `evaluate`."""

import os
from typing import Any

from spinplan.plant.books.book import LineSequences
from spinplan.plant.files.any_form import read
from spinplan.plant.model import Plant
from spinplan.search.choosing.options import settings_of, warn_of_unused
from spinplan.search.declaring.search import Search
from spinplan.search.outcomes.result import Result
from spinplan.search.solving.run import assess, run


def solve(
    plant: Plant | str | os.PathLike[str],
    algorithm: str | Search = "auto",
    *,
    seed: int = 0,
    threads: int = 1,
    start: str | LineSequences = "greedy",
    max_iterations: int | None = None,
    max_stall: int | None = None,
    max_evaluations: int | None = None,
    time_limit: float | None = None,
    target_profit: float | None = None,
    target_length_h: float | None = None,
    **parameters: Any,
) -> Result:
    """Find the most profitable order of `plant`: a Plant, a path, or a bundled plant's name.

    `algorithm` is "auto", "exact", "greedy", "its-vds", "ts", "ts-vds" or "ts-ff". It may also be
    a search of your own, or "FILE.py:NAME", which runs that file. `parameters` are the search's
    own, such as `tenure`, `neighbourhoods`, `aspiration` and `chain_depth`; `spinplan searches`
    lists them. One that belongs to another built-in search gives a warning.

    `start` is "greedy", "random" or an order as `evaluate` takes it; the result is never worse than the start.
    The search ends at the first stopping rule met. Giving any rule but a target
    replaces the algorithm's own.

    Bad settings raise `InputError`. Ctrl-C raises a KeyboardInterrupt whose `result` is the
    best schedule so far.
    """
    settings = settings_of(
        algorithm=algorithm,
        seed=seed,
        threads=threads,
        start=start,
        max_iterations=max_iterations,
        max_stall=max_stall,
        max_evaluations=max_evaluations,
        time_limit=time_limit,
        target_profit=target_profit,
        target_length_h=target_length_h,
        **parameters,
    )
    warn_of_unused(settings)
    return run(_plant(plant), settings)


def evaluate(plant: Plant | str | os.PathLike[str], sequence: LineSequences) -> Result:
    """The figures and timetable of one order, given as product names.

    For an order book, give each line's orders: a list for each line, or a dictionary as `Result.lines` is.
    An order with a reject cost that is not named is rejected.

    An order that breaks a limit has the status "infeasible", and its `violations` say why.
    """
    return assess(_plant(plant), sequence)


def _plant(source: Plant | str | os.PathLike[str]) -> Plant:
    return source if isinstance(source, Plant) else read(source)
