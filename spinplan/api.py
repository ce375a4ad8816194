"""These are the functions that a program calls."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spinplan.plant import checks
from spinplan.plant.books.book import LineSequences
from spinplan.plant.errors import InputError, located
from spinplan.plant.files.any_form import read
from spinplan.plant.model import Plant
from spinplan.plant.plans.reading import is_frame, is_plan_file, read_plan, whole_plan
from spinplan.plant.plans.revision import Freeze, as_in_plan, revise
from spinplan.plant.plans.saved_plan import SavedPlan
from spinplan.search.choosing.options import settings_of, warn_of_unused
from spinplan.search.choosing.registry import find_search
from spinplan.search.declaring.search import Search
from spinplan.search.outcomes.promise import Promise
from spinplan.search.outcomes.result import Result
from spinplan.search.solving.replanning import check_replanning, replan
from spinplan.search.solving.run import assess, run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AnyPlant = Plant | str | os.PathLike[str] | Mapping[str, Any]
AnyPlan = Result | str | os.PathLike[str] | LineSequences


def solve(
    plant: AnyPlant,
    algorithm: str | Search = "auto",
    *,
    seed: int = 0,
    threads: int = 1,
    start: AnyPlan = "greedy",
    max_iterations: int | None = None,
    max_stall: int | None = None,
    max_evaluations: int | None = None,
    time_limit: float | None = None,
    target_profit: float | None = None,
    target_length_h: float | None = None,
    previous: AnyPlan | None = None,
    freeze: Freeze | None = None,
    move_cost: float | None = None,
    **parameters: Any,
) -> Result:
    """Find the most profitable order of `plant`: a Plant, or anything that `read` takes.

    `algorithm` is "auto", "exact", "greedy", "hybrid", "ts", "ts-vds", "ts-ff", "ts-plus", "ts-vds-plus", "sa" or
    "ils". It may also be a search of your own, or "FILE.py:NAME", which runs that file. `parameters` are the
    search's own, such as `tenure`, `neighbourhoods`, `aspiration` and `chain_depth`; `spinplan searches`
    lists them. One that belongs to another built-in search gives a warning.

    `start` is "greedy", "random" or an order as `evaluate` takes it; the result is never worse than the start.
    The search ends at the first stopping rule met. Giving any rule but a target
    replaces the algorithm's own.

    `previous` is a plan to revise for today's orders, given as `evaluate` takes one. `freeze`, in hours or as a date,
    fixes the orders that it starts before then, and `move_cost` is charged for each order that changes line. The
    result's `changes` say what has changed.

    Bad settings raise `InputError`. Ctrl-C raises a KeyboardInterrupt whose `result` is the
    best schedule so far.
    """
    plant, search = _plant(plant), find_search(algorithm or "auto")
    revising: dict[str, Any] = {"previous": previous, "freeze": freeze, "move_cost": move_cost}
    # A search of one's own may have a parameter of one of these names.
    parameters |= {name: revising.pop(name) for name in list(revising) if name in search.parameters}
    previous = revising.pop("previous", None)
    check_replanning(plant, previous is not None, not (isinstance(start, str) and start == "greedy"), **revising)
    plant, start, _ = _sequences(plant, start, "start")
    settings = settings_of(
        algorithm=search,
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
    if previous is None:
        return run(plant, settings)
    return replan(plant, settings, _previous(plant, previous), **revising)


def promise(
    plant: AnyPlant,
    previous: AnyPlan,
    product: str,
    quantity: float | str,
    *,
    freeze: Freeze | None = None,
    move_cost: float | None = None,
    time_limit: float | None = None,
) -> Promise:
    """Find a few dates by which a new order could be done, each with its cost and the orders that it hurts.

    `previous` is the plan as it stands, and `freeze` and `move_cost` are as for `solve`. `quantity` is a number in the
    plant's unit, or a text with another, such as "6000 kg". `time_limit` gives more seconds to the search for a
    rearranged plan.
    """
    from spinplan.plant.tables.parsing.numbers import quantity_of
    from spinplan.search.solving import promising

    if not (plant := _plant(plant)).orders:
        raise InputError("promise: is for order books, and this plant is a cycle")
    revision = revise(plant, _previous(plant, previous), freeze, move_cost)
    with located("quantity"):
        quantity = quantity_of(quantity, plant.quantity_unit) if isinstance(quantity, str) else quantity
    return promising.promise(revision, product, quantity, checks.limit("time_limit", time_limit))


def evaluate(plant: AnyPlant, sequence: AnyPlan) -> Result:
    """The figures and timetable of one order, given as product names.

    For an order book, give each line's orders: a list for each line, or a dictionary as `Result.lines` is.
    An order with a reject cost that is not named is rejected.

    It may also be a `Result`, the path of a saved plan, or a data frame with the columns Line and Order.

    An order that breaks a limit has the status "infeasible", and its `violations` say why.
    """
    return assess(*_sequences(_plant(plant), sequence, "sequence"))


def save(result: Result, path: str | os.PathLike[str], compare: Result | None = None) -> None:
    """Save `result` as .xlsx, .html, .csv or .json, or its chart as .png, .svg or .pdf.

    `compare` is another result, whose figures then stand beside it.
    """
    from spinplan.export.files import check_output, save_result

    check_output(Path(path), ())
    if not save_result(_checked(result), Path(path), compare):
        raise InputError(f"{path}: is not written: there is no feasible schedule")


def plot(result: Result) -> "Figure":
    """The Gantt chart of `result` above its stock, as a Matplotlib figure."""
    from spinplan.experiments.report.figures.style import set_fonts
    from spinplan.export.gantt import plot_schedule

    if not _checked(result).feasible:
        raise InputError("there is no feasible schedule to draw")
    set_fonts(figure := plot_schedule(result))
    return figure


def plot_run(result: Result) -> "Figure":
    """Plot the run of a tabu search that was solved with `watch=True`, as a Matplotlib figure."""
    from spinplan.experiments.report.figures.style import set_fonts
    from spinplan.export.run_plot import plot_log

    set_fonts(figure := plot_log(_checked(result)))
    return figure


def _checked(result: Result) -> Result:
    if not isinstance(result, Result):
        raise InputError(f"result: must be what solve or evaluate gives, not a {type(result).__name__}")
    return result


def _plant(source: AnyPlant) -> Plant:
    return source if isinstance(source, Plant) else read(source)


def _saved(plan: AnyPlan) -> Any:
    return plan.to_dict() if isinstance(plan, Result) else plan


def _previous(plant: Plant, plan: AnyPlan) -> SavedPlan:
    if isinstance(plan, list | tuple):
        with located("previous"):
            plan = dict(zip(plant.book.lines, plant.book.by_line(plan), strict=True))
    return read_plan(_saved(plan), plant)


def _sequences(plant: Plant, plan: AnyPlan, field: str) -> tuple[Plant, Any, SavedPlan | None]:
    """Give the plant with the warnings of a saved plan, its sequences and that plan. Anything else is left as it is."""
    if not (isinstance(plan, Result) or is_plan_file(plan) or is_frame(plan)):
        return plant, plan, None
    with located(field):
        saved = read_plan(_saved(plan), plant)
        plant = as_in_plan(plant, saved) if field == "sequence" else plant
        sequences, warnings = whole_plan(saved, plant)
    return plant.warned(warnings), sequences, saved
