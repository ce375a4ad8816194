"""An order that has begun keeps the lots of the previous plan, although what is left of it would be cut otherwise."""

from collections.abc import Mapping
from dataclasses import replace

from spinplan.plant.books.lots import lot_of
from spinplan.plant.errors import some
from spinplan.plant.model import Plant
from spinplan.plant.orders import ITEM_MARK, Order
from spinplan.plant.plans.running import SIGNS
from spinplan.plant.plans.saved_plan import SavedPlan
from spinplan.plant.plans.times import Planned, hours_since, planned_times, running_left

_ROUNDING_T = 1e-5


def with_kept_lots(plant: Plant, plan: SavedPlan) -> Plant:
    """Give the plant with its lots for orders. Those of an order that has not begun are cut anew."""
    plant = plant.in_lots()
    if plant.max_lot_t is None or not plant.orders or not plant.book.orders:
        return plant
    times = planned_times(plan, plant, hours_since(plan, plant) or 0.0)
    whole_orders, today = plant.whole_orders, dict[str, list[Order]]()
    for order in plant.orders:
        today.setdefault(whole_orders.get(order.name, order.name), []).append(order)
    before: dict[str, dict[str, Planned]] = {}
    for name in sorted(times, key=lambda name: times[name].start_h):
        before.setdefault(name if name in today else name.rpartition(ITEM_MARK)[0], {})[name] = times[name]
    kept = {name: own for name, lots in today.items() if (own := _kept(plant, plan, lots, before.get(name, {})))}
    if not kept:
        return plant

    # A lot that the tables show to be running is the first that is left, on its line if there is one.
    renamed = {}
    for name, lots in kept.items():
        first = today[name][0].name
        fixed_on = [plan.lines.get(line.name, ()) for line in plant.lines if first in line.fixed_orders]
        renamed[first] = next((lot.name for lot in lots for names in fixed_on if lot.name in names), lots[0].name)
    lines = [
        replace(one, fixed_orders=tuple(renamed.get(name, name) for name in one.fixed_orders)) for one in plant.lines
    ]
    plant = plant.with_listing(
        running=frozenset(renamed.get(name, name) for name in plant.listing.running),
        progress={renamed.get(name, name): sign for name, sign in plant.listing.progress.items()},
        whole_orders={**whole_orders, **{lot.name: name for name, lots in kept.items() for lot in lots}},
    )
    told = f"order {some(map(repr, kept))} keeps the lots of the previous plan, less what is made"
    plant = plant.replace(orders=[lot for lots in (today | kept).values() for lot in lots], lines=lines)
    return plant.warned([told])


def _kept(plant: Plant, plan: SavedPlan, lots: list[Order], planned: Mapping[str, Planned]) -> list[Order]:
    """Give what is left of an order's `planned` lots, or nothing if today's `lots` are to stand."""
    assert plant.max_lot_t is not None
    largest_t = plant.max_lot_t[plant.products.index(lots[0].product)]
    sizes = {name: own.quantity_t for name, own in planned.items()}
    total_t = sum(lot.quantity_t for lot in lots)
    made_t = sum(sizes.values()) - total_t
    has_begun = any(own.has_begun for own in planned.values()) or plant.listing.progress.get(lots[0].name) in SIGNS
    is_cut = len(sizes) > 1 and max(sizes.values()) <= largest_t + _ROUNDING_T
    if not (is_cut and made_t > -_ROUNDING_T and (has_begun or made_t < _ROUNDING_T)):
        return []
    # Each lot has first made what it should have by now. What then remains to be explained is taken off in turn.
    for made_as_planned in (True, False):
        for name, own in planned.items():
            most_t = sizes[name] - (_left_t(plant, plan, lots[0], name, own) if made_as_planned else 0.0)
            taken_t = max(min(made_t, most_t), 0.0)
            sizes[name] -= taken_t
            made_t -= taken_t
    sizes = {name: size for name, size in sizes.items() if size > _ROUNDING_T}
    if len(sizes) == len(lots) and all(abs(sizes.get(lot.name, 0.0) - lot.quantity_t) < _ROUNDING_T for lot in lots):
        return []
    share = total_t / sum(sizes.values()) if sizes else 1.0
    return [lot_of(lots[-1], name, min(size * share, largest_t)) for name, size in sizes.items()]


def _left_t(plant: Plant, plan: SavedPlan, like: Order, name: str, planned: Planned) -> float:
    """Give the tonnes of a lot that the plan has still to make."""
    book, order = plant.book, plant.book.numbers[like.name]
    lines = [line for line, own in enumerate(book.lines) if name in plan.lines.get(own, ())]
    if not lines or not planned.runs[-1, 0] < 0:
        return planned.quantity_t
    return float(running_left(book, lines[0], order, planned)[-1] * book.rate_t_h[lines[0], order, -1])
