"""These functions tell what a schedule of orders comes to: its lateness, its campaigns and the rules that it breaks."""

import itertools
from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.dated_shifts import NO_SHIFT
from spinplan.plant.books.shifts import BEYOND_REACH, Stoppage
from spinplan.plant.books.timing import LineRun, line_runs
from spinplan.plant.checks import Floats
from spinplan.plant.dates import date_at
from spinplan.plant.errors import InputError, amount, some
from spinplan.plant.facts import LIMIT_TOLERANCE, Facts, Losses, Rejection
from spinplan.plant.model import Plant
from spinplan.plant.orders import lines_named


class Lateness(NamedTuple):
    """These are hours by order. They are 0 without such a date, within rounding of it, and for a rejected order."""

    past_due: Floats  # negative if it is early
    past_firm: Floats


def is_firm(plant: Plant) -> NDArray[np.bool_]:
    """Tell for each order whether its due date is firm. Where the aim is time, every one is."""
    book = plant.book
    firm: NDArray[np.bool_] = book.has_due if plant.chosen_aim == "time" else book.has_due & ~book.is_priced
    return firm


def firm_dates(plant: Plant) -> Floats:
    """Give each order's firm date, which is infinite where it has none."""
    return np.minimum(plant.book.deadline_h, np.where(is_firm(plant), plant.book.due_h, np.inf))


def lateness(plant: Plant, runs: list[LineRun]) -> Lateness:
    done = np.full(len(plant.book.names), np.nan)
    for run in runs:
        done[run.orders] = run.done_h

    def past(dates: Floats) -> Floats:
        return np.where(np.abs(done - dates) > LIMIT_TOLERANCE * done, done - dates, 0.0)

    return Lateness(past(plant.book.due_h), np.maximum(past(firm_dates(plant)), 0.0))


def book_facts(plant: Plant, schedule: Permutation) -> Facts:
    return facts_of(plant, line_runs(plant, schedule), plant.book.rejected(schedule))


def facts_of(plant: Plant, runs: list[LineRun], rejected: Permutation) -> Facts:
    book = plant.book
    late = lateness(plant, runs)
    own_run = np.zeros(len(plant.book.names))
    forbidden: list[str] = []
    needed = (book.names[i] for i in rejected if not book.is_optional[i])
    misplaced = [f"reject_cost: order {name!r} may not be rejected" for name in needed]
    for line, run in enumerate(runs):
        own_run[run.orders] = run.run_h[-1]
        forbidden += _forbidden(plant, line, run)
        misplaced += _misplaced(plant, line, run)
    lengths = [run.length_h for run in runs]
    return Facts(
        changeover_costs=np.concatenate([run.changeover_costs for run in runs]),
        changeover_h=float(sum(run.changeover_h.sum() for run in runs)),
        holding_per_h=book.holding_per_h,
        held_h=own_run / 2 + np.maximum(-late.past_due, 0.0),
        late_h=np.maximum(late.past_due, 0.0),
        late_cost_per_h=book.late_cost_per_h,
        firm_late_h=float(late.past_firm.sum()),
        cycle_time_h=max(lengths),
        length_h=max(lengths),
        longest=f"line {book.lines[int(np.argmax(lengths))]!r}",
        forbidden=forbidden,
        misplaced=misplaced,
        rejection=_rejection(plant, rejected),
        move_cost=float(sum(book.move_cost[line, run.orders].sum() for line, run in enumerate(runs))),
        losses=_losses(plant, runs) if plant.features else Losses(),
    )


def _losses(plant: Plant, runs: list[LineRun]) -> Losses:
    book = plant.book
    changes = [int(run.wear.changes_before.sum() + run.wear.changes_within.sum()) for run in runs]
    removed = [worn for run in runs for worn in run.wear.removed]
    waste_t = 0.0
    for run, matrix in zip(runs, book.changeover_waste_t, strict=True):
        has_begun = np.r_[book.has_begun_changeover[run.orders], False]
        waste_t += float(matrix[run.products[:-1], run.products[1:]][~has_begun].sum())
    return Losses(
        waste_t=waste_t,
        pack_changes=sum(changes),
        pack_cost=float(book.pack_change_cost @ changes),
        packs_used=len(removed),
        pack_life_lost=1 - sum(removed) / len(removed) if removed and book.has_wear else 0.0,
        surplus_t=float(sum(run.top_up_t.sum() for run in runs)),
        surplus_cost=float(sum(run.top_up_t @ book.surplus_cost_per_t[run.orders] for run in runs)),
        crew_wait_h=float(sum(job.wait for run in runs for job in run.jobs)),
    )


def check_reach(plant: Plant, schedule: Permutation) -> None:
    """Beyond the reach of its calendar a line seems never to pause, so such a schedule must not be handed out."""
    if not plant.orders or plant.features.isdisjoint(("shifts", "crew")):
        return
    book = plant.book
    for name, calendar, run in zip(book.lines, book.crew_calendars, line_runs(plant, schedule), strict=True):
        if run.length_h > calendar.reach_h:
            raise InputError(f"line {name!r}: its orders take until hour {amount(run.length_h)}, but {BEYOND_REACH}")


def _rejection(plant: Plant, rejected: Permutation) -> Rejection:
    book = plant.book
    if not len(rejected):
        return Rejection(lost_margin=float(book.loss_if_made.sum()))
    lost = (book.loss_if_rejected - book.reject_cost)[rejected].sum() + np.delete(book.loss_if_made, rejected).sum()
    made = float(np.delete(book.revenue, rejected).sum()), float(np.delete(book.raw_material_cost, rejected).sum())
    return Rejection(float(book.reject_cost[rejected].sum()), float(lost), made)


def _forbidden(plant: Plant, line: int, run: LineRun) -> Iterator[str]:
    for k in np.flatnonzero(run.changeover_costs == np.inf).tolist():
        origin, target = (plant.products[i] for i in run.products[k : k + 2])
        yield f"{origin!r} to {target!r} on {plant.lines[line].name!r}"


def _misplaced(plant: Plant, line: int, run: LineRun) -> Iterator[str]:
    book, name = plant.book, plant.lines[line].name
    fixed = book.fixed[line]
    if run.orders[: len(fixed)].tolist() != fixed:
        yield f"fixed_orders: line {name!r} must open with {some(map(repr, plant.lines[line].fixed_orders))}"
    for i in run.orders[~book.may_run[line, run.orders] & ~book.is_fixed[run.orders]].tolist():
        order = book.orders[i]
        if order.line and name not in lines_named(order):
            why = f"but must run on {' or '.join(map(repr, lines_named(order)))}"
        elif not book.can_make[line, i]:
            why = f"which cannot make {order.product!r}"
        else:
            why = "which never works for long enough"
        yield f"line: order {order.name!r} is on {name!r}, {why}"


class Campaign(NamedTuple):
    """These orders of one product follow each other on a line."""

    product: str
    orders: list[str]


class LineFigures(NamedTuple):
    name: str
    orders: int
    campaigns: list[Campaign]
    changeover_h: float  # over all stages
    late: int
    end_h: float


def line_figures(plant: Plant, schedule: Permutation) -> list[LineFigures]:
    runs = line_runs(plant, schedule)
    is_late = np.maximum(*lateness(plant, runs)) > 0
    figures = []
    for name, run in zip(plant.book.lines, runs, strict=True):
        groups = itertools.groupby((plant.book.orders[i] for i in run.orders.tolist()), key=lambda order: order.product)
        campaigns = [Campaign(product, [order.name for order in orders]) for product, orders in groups]
        late = int(is_late[run.orders].sum())
        figures.append(LineFigures(name, len(run.orders), campaigns, float(run.changeover_h.sum()), late, run.length_h))
    return figures


def downtime_of(plant: Plant, line: int) -> list[Stoppage]:
    """Give a line's stops other than shifts that are not worked, and last the time before it is available."""
    stops = [stop for stop in plant.book.calendars[line].stops if stop.reason != NO_SHIFT]
    return [*stops, Stoppage(0.0, plant.lines[line].available_from_h, "not available")]


def due_date(plant: Plant, order: str, hours: float) -> date | None:
    """The end of a day is shown as that day, without a time, unless it was typed as 0:00 of the next."""
    moment = plant.start_date and date_at(plant.start_date, hours)
    is_midnight = plant.whole_orders.get(order, order) in plant.listing.midnights
    if moment and moment.time() == time() and not is_midnight and moment.date() > date.min:
        return moment.date() - timedelta(days=1)
    return moment
