"""Before planning, stock serves the most urgent orders, and what is left of a large order is cut into lots."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spinplan.plant.errors import InputError, amount
from spinplan.plant.fields import PlantFields
from spinplan.plant.orders import ITEM_MARK, MAX_ORDERS, Order

_ROUNDING = 1e-9  # as a share of a quantity


class Lots(NamedTuple):
    """This is what there is to plan."""

    orders: tuple[Order, ...]  # those that are not cut, and the lots of the others
    from_stock: dict[str, float]  # the tonnes, by order
    stock_left_t: list[float]  # by product
    whole_orders: dict[str, str]  # by lot


def lots_of(plant: PlantFields) -> Lots:
    fixed = {name for line in plant.lines for name in line.fixed_orders}
    from_stock, stock_left_t = _served_from_stock(plant, fixed)
    left = [order for order in plant.orders if from_stock.get(order.name) != order.quantity_t]
    left = [part_of(one, one.quantity_t - from_stock[one.name]) if one.name in from_stock else one for one in left]
    if plant.max_lot_t is None:
        return Lots(tuple(left), from_stock, stock_left_t, {})
    largest = dict(zip(plant.products, plant.max_lot_t.tolist(), strict=True))
    may_cut = (order for order in left if order.name not in fixed and order.reject_cost is None)
    counts = {order.name: math.ceil(order.quantity_t / largest[order.product] - _ROUNDING) for order in may_cut}
    counts = {name: count for name, count in counts.items() if count > 1}
    if (total := len(left) + sum(counts.values()) - len(counts)) > MAX_ORDERS:
        most = max(left, key=lambda order: counts.get(order.name, 0))
        raise InputError(
            f"max_lot_t: the orders make {total:,} lots, more than the limit of {MAX_ORDERS:,}; order {most.name!r} "
            f"alone makes {counts[most.name]:,}, since a lot of {most.product!r} is at most "
            f"{amount(largest[most.product])} {plant.quantity_unit}"
        )
    lots = {order.name: _equal_lots(order, counts[order.name]) for order in left if order.name in counts}
    whole_orders = {lot.name: name for name, own in lots.items() for lot in own}
    if taken := [order.name for order in plant.orders if order.name in whole_orders]:
        raise InputError(f"order {taken[0]!r}: has the name of a lot of order {whole_orders[taken[0]]!r}; rename one")
    orders = tuple(lot for order in left for lot in lots.get(order.name, [order]))
    return Lots(orders, from_stock, stock_left_t, whole_orders)


def _served_from_stock(plant: PlantFields, fixed: set[str]) -> tuple[dict[str, float], list[float]]:
    if plant.stock_t is None:
        return {}, []

    def first_date(order: Order) -> float:
        return min((date for date in (order.due_h, order.deadline_h) if date is not None), default=np.inf)

    stock = dict(zip(plant.products, plant.stock_t.tolist(), strict=True))
    served = {}
    for order in sorted(plant.orders, key=first_date):
        rounding = _ROUNDING * order.quantity_t
        if order.name not in fixed and order.quantity_t and stock[order.product] > rounding:
            is_covered = stock[order.product] >= order.quantity_t - rounding
            served[order.name] = order.quantity_t if is_covered else stock[order.product]
            stock[order.product] = max(stock[order.product] - served[order.name], 0.0)
    return served, list(stock.values())


def _equal_lots(order: Order, count: int) -> list[Order]:
    return [lot_of(order, f"{order.name}{ITEM_MARK}{k + 1}", order.quantity_t / count) for k in range(count)]


def lot_of(order: Order, name: str, quantity_t: float) -> Order:
    """Give a lot of an order, which bears its share of the costs of being late and of moving."""
    share = quantity_t / order.quantity_t
    late_cost, move_cost = (cost and cost * share for cost in (order.late_cost_per_h, order.move_cost))
    return replace(part_of(order, quantity_t), name=name, late_cost_per_h=late_cost, move_cost=move_cost)


def part_of(order: Order, quantity_t: float) -> Order:
    run_h = order.run_h and tuple(hours * quantity_t / order.quantity_t for hours in order.run_h)
    return replace(order, quantity_t=quantity_t, run_h=run_h)
