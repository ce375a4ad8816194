"""A new order is tried in every place of the plan. A short search then tells whether a rearranged plan does better."""

import itertools
from dataclasses import replace

import numpy as np

from spinplan.plant import checks
from spinplan.plant.books.timing import end_if_at, line_runs
from spinplan.plant.dates import date_at
from spinplan.plant.errors import Doubt, InputError, amount, located
from spinplan.plant.model import Plant
from spinplan.plant.orders import NOT_SET_UP, Order
from spinplan.plant.plans.revision import Revision
from spinplan.plant.plans.trials import Trial, Trials
from spinplan.plant.profit import SAME_H, breakdown
from spinplan.plant.remarks import beyond_dated_shifts, with_remarks
from spinplan.search.choosing.options import settings_of
from spinplan.search.outcomes.promise import CHEAPEST, EARLIEST, HARMLESS, Offer, Promise
from spinplan.search.solving.replanning import with_new_orders
from spinplan.search.solving.run import run

_MOST_OFFERS = 5
_MOST_PLACES = 400  # beyond these, a large book is tried only at each line's ends, and at even steps between
_CREW_WORK = 40_000  # places times orders, where a crew has every trial time all lines
_WORK = 20_000_000  # evaluations of a search, times the stages. It then takes under a second.
_MINUTE_H = 1 / 60  # a smaller gain is not worth rearranging a plan
_HUGE = 20  # times the largest order is more likely a quantity in another unit


def promise(revision: Revision, product: str, quantity_t: float, time_limit: float | None) -> Promise:
    today = revision.plant
    plant = with_remarks(_with_order(today, product, quantity_t))
    book = plant.book
    lots = range(len(today.book.names), len(book.names))
    standing = today.book.split(with_new_orders(revision, np.inf))
    if not lots:
        lines = book.named(book.join(standing))
        at_once = Offer((EARLIEST, HARMLESS, CHEAPEST), 0.0, plant.start_date, "", None, 0.0, {}, False, lines)
        return Promise(plant, (at_once,))
    trials = Trials(plant, book.join(standing))
    places = _places(trials, lots[0])
    tried = [trials.put(lots, line, position) for line in places for position in places[line]]
    found = [trial for trial in tried if not trial.broken]

    soonest_h = min(end_if_at(plant, line, trials.runs[line], lots[0], len(book.fixed[line])) for line in places)
    for may_hurt in (False, True):
        rivals = [trial for trial in found if may_hurt or not trial.hurt]
        start = min(rivals or tried, key=lambda trial: trial.done_h)
        if not rivals or start.done_h > soonest_h + _MINUTE_H:
            trial = _searched(trials, lots, start, may_hurt, time_limit)
            if trial and (may_hurt or not trial.hurt) and (not rivals or trial.done_h < start.done_h - _MINUTE_H):
                found.append(trial._replace(rearranges=True))
    offers = _offers(plant, lots, found)
    doubts = [*beyond_dated_shifts(plant, max((offer.end_h for offer in offers), default=0.0))]
    return Promise(plant.warned(doubts), offers)


def _places(trials: Trials, order: int) -> dict[int, list[int]]:
    """Give the positions to try on each line that may make the order."""
    plant = trials.plant
    places = {line: trials.places(line) for line in np.flatnonzero(plant.book.may_run[:, order]).tolist()}
    most = min(_MOST_PLACES, _CREW_WORK // len(plant.book.names) + 1) if plant.crew else _MOST_PLACES
    step = -(-sum(map(len, places.values())) // most)
    return {line: sorted({*own[::step], own[-1]}) for line, own in places.items()}


def _with_order(plant: Plant, product: str, quantity_t: float) -> Plant:
    from spinplan.plant.tables.parsing.labels import Labels

    with located("product"):
        products = Labels([name for name in plant.products if name != NOT_SET_UP])
        product = products.named("product", checks.text("name", product))
    if not checks.number("quantity", quantity_t):
        raise InputError("quantity: must be above zero")
    names = (f"new order{f' {number}' * (number > 1)}" for number in itertools.count(1))
    taken = {*plant.book.numbers, *plant.whole_orders.values(), *plant.from_stock}
    name = next(name for name in names if name not in taken)
    asked = plant.replace(orders=[*plant.orders, Order(name, product, quantity_t)])
    if quantity_t > _HUGE * max(order.quantity_t for order in plant.orders) > 0:
        problem = f"{amount(quantity_t)} {plant.quantity_unit} is far more than any order"
        return asked.warned([Doubt(f"quantity: {problem}; if another unit is meant, give it")])
    return asked


def _searched(trials: Trials, lots: range, start: Trial, may_hurt: bool, time_limit: float | None) -> Trial | None:
    """Search for the earliest end. Unless it `may_hurt`, each other order has a firm date that it keeps so far."""
    plant, book = trials.plant, trials.plant.book
    ends = {i: end_h for own in trials.runs for i, end_h in zip(own.orders.tolist(), own.done_h.tolist(), strict=True)}
    orders = []
    for i, end_h in ends.items():
        dates = [max(date_h, end_h) for date_h in (book.due_h[i], book.deadline_h[i]) if date_h < np.inf]
        firm_h = min(dates) if dates and not may_hurt else None
        orders.append(replace(book.orders[i], due_h=firm_h, late_cost_per_h=None, deadline_h=None, reject_cost=None))
    schedule = book.join(own.orders for own in start.runs)
    # An hour sooner is worth as much as the whole plan costs, so that money only breaks ties.
    price = min(breakdown(plant, schedule).cost, checks.LARGEST / 2) + 1.0
    orders += [replace(book.orders[i], due_h=0.0, late_cost_per_h=price / len(lots)) for i in lots]
    urgent = plant.replace(orders=orders, aim="profit", stock_t=None, max_lot_t=None)
    stop = {"time_limit": time_limit} if time_limit else {"max_evaluations": _WORK // len(plant.stages)}
    result = run(urgent, replace(settings_of(start=book.named(schedule), **stop), revises=True, tightens=False))
    if result.lines is None:
        return None
    trial = trials.of(lots, line_runs(plant, plant.order_of(result.lines)))
    return None if trial.broken else trial


def _offers(plant: Plant, lots: range, found: list[Trial]) -> tuple[Offer, ...]:
    """Offer the best of each kind, and between them some that are cheaper than all sooner ones."""
    by_date = sorted(found, key=lambda trial: (round(trial.done_h / SAME_H), len(trial.hurt), trial.cost))
    if not by_date:
        return ()
    harmless = [k for k, trial in enumerate(by_date) if not trial.hurt]
    costs = [round(trial.cost, 2) for trial in by_date]
    # Money does not count what it means to miss a firm date, so the cheapest must miss none.
    priced = [k for k, trial in enumerate(by_date) if not trial.hurts_firm]
    best = {EARLIEST: [0], HARMLESS: harmless[:1], CHEAPEST: sorted(priced, key=costs.__getitem__)[:1]}
    chosen = {k for own in best.values() for k in own}
    # Whoever does not want a rearranged plan is told the earliest harmless date without that, too.
    chosen.update([k for k in harmless if not by_date[k].rearranges][:1])
    cheaper = [k for k in priced if all(costs[k] < costs[j] for j in (0, *priced) if j < k)]
    between = [k for k in cheaper if k not in chosen]
    count = min(_MOST_OFFERS - len(chosen), len(between))
    chosen.update(between[(2 * k + 1) * len(between) // (2 * count)] for k in range(count))
    kinds = {k: tuple(kind for kind, own in best.items() if k in own) for k in sorted(chosen)}
    return tuple(_offer(plant, lots, by_date[k], own) for k, own in kinds.items())


def _offer(plant: Plant, lots: range, trial: Trial, kinds: tuple[str, ...]) -> Offer:
    lines = plant.book.named(plant.book.join(own.orders for own in trial.runs))
    line = plant.book.lines[trial.line]
    position = int(np.isin(trial.runs[trial.line].orders, lots).argmax())
    end = plant.start_date and date_at(plant.start_date, trial.done_h)
    after = lines[line][position - 1] if position else None
    return Offer(kinds, trial.done_h, end, line, after, trial.cost, trial.hurt, trial.rearranges, lines)
