"""These seeded order books are like a factory's: many orders for a few dozen products, best made in campaigns."""

from dataclasses import replace
from datetime import datetime

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from spinplan.plant.books.shifts import DAYS, Crew, Shift
from spinplan.plant.checks import Floats
from spinplan.plant.fields import TO_ORDER
from spinplan.plant.model import Plant
from spinplan.plant.orders import MAX_LINES, Line, Order

_SHADES = 6
_RINSE_H = 0.5  # for each shade by which the next product is lighter, and the least for any changeover
_COST_PER_H = 150.0  # of a changeover
_MAKES = 0.72  # the share of the products that a line can make
_LATE_COSTS = (10.0, 20.0, 50.0, 100.0)
_HOLDING_PER_T_H = 0.05
_SLACK = 1.2  # the last due date, over the hours that the runs take on each line


# These are for a nylon plant.
_MONDAY_MORNING = datetime(2027, 1, 4, 6)
_DAY_SHIFT = Shift(DAYS[:5], "06:00", "18:00")
_RUNNING_H = 565  # of each line in the month
_PACK_H, _PACK_COST, _NYLON_COST_PER_H = 4.0, 1500.0, 120.0


def usual_lines(kind: str, orders: int) -> int:
    """Give a number of lines that suits so many orders. For 100 and 500, a factory has 3 and 6, and nylon 4 and 12."""
    return max(round(0.35 * orders**0.47 if kind == "factory" else min(0.167 * orders**0.69, MAX_LINES)), 1)


def factory_book(random: Generator, name: str, count: int, stages: int, lines: int) -> Plant:
    """Draw `count` orders, which fall due at the ends of days."""
    size = max(round(1.25 * count**0.6), 2)
    products = [f"P{k + 1}" for k in range(size)]
    rates = random.uniform(0.75, 1.25, (size, stages)).round(2)
    hours = _changeover_hours(random, size)

    made = _ordered_products(random, size, count)
    tonnes = np.ceil(random.lognormal(1.9, 0.8, count))
    last_due = _SLACK * (tonnes / rates[made].min(axis=1)).sum() / lines
    dues = 24 * np.ceil(last_due * random.uniform(0.05, 1.0, count) / 24)
    figures = np.column_stack((tonnes, dues, random.choice(_LATE_COSTS, count))).tolist()
    return Plant(
        name=name,
        currency="EUR",
        shipping=TO_ORDER,
        stages=[f"stage {m + 1}" for m in range(stages)],
        products=products,
        max_rate_t_h=rates,
        holding_per_t_h=np.full(size, _HOLDING_PER_T_H),
        changeover_cost=_COST_PER_H * hours,
        changeover_time_h=np.repeat(hours[None], stages, axis=0),
        orders=[Order(f"O{k + 1}", products[made[k]], *row) for k, row in enumerate(figures)],
        lines=_lines(random, products, rates, lines),
    )


def nylon_book(random: Generator, name: str, count: int, stages: int, lines: int) -> Plant:
    """Draw a month of `count` orders, with packs, minimum campaigns, and a team on day shift for every six lines.

    Products of one family share a pack, and need no crew to change over between them.
    """
    size = max(round(2.2 * count**0.5), 2)
    products = [f"Y{k + 1}" for k in range(size)]
    rates = random.uniform(0.27, 0.54, (size, stages)).round(3)
    family = random.integers(max(round(1.3 * size**0.7), 1), size=size)
    new_pack = family[:, None] != family
    shade = random.integers(4, size=size)
    hours = _PACK_H * new_pack + _RINSE_H * (1 + np.maximum(shade[:, None] - shade, 0) + random.integers(2, size=size))

    made = _ordered_products(random, size, count)
    tonnes = random.lognormal(0, 0.65, count)
    tonnes = np.maximum((tonnes * _RUNNING_H * lines / (tonnes / rates[made].min(axis=1)).sum()).round(1), 0.1)
    dues = 18 + 24 * random.integers(3, 31, count)  # at the ends of days
    figures = np.column_stack((tonnes, dues, random.choice((5, 10, 20, 40), count))).tolist()
    return Plant(
        name=name,
        currency="EUR",
        shipping=TO_ORDER,
        start_date=_MONDAY_MORNING,
        stages=["spinning", *(f"stage {m + 1}" for m in range(1, stages))],
        products=products,
        max_rate_t_h=rates,
        holding_per_t_h=np.full(size, 0.06),
        pack_life_h=24 * random.integers(6, 16, size),
        min_campaign_t=np.full(size, np.median(tonnes).round(1)),
        surplus_cost_per_t=np.full(size, 60),
        changeover_cost=_NYLON_COST_PER_H * hours + _PACK_COST * new_pack,
        changeover_time_h=np.repeat(hours[None], stages, axis=0),
        new_pack=new_pack,
        needs_crew=new_pack,
        pack_change_h=_PACK_H,
        pack_change_cost=_NYLON_COST_PER_H * _PACK_H + _PACK_COST,
        crew=Crew(-(-lines // 6), (_DAY_SHIFT,)),
        orders=[Order(f"O{k + 1}", products[made[k]], *row) for k, row in enumerate(figures)],
        lines=[
            replace(line, pack_worn=round(0.9 * random.random(), 2)) for line in _lines(random, products, rates, lines)
        ],
    )


FACTORIES = {"factory": factory_book, "nylon": nylon_book}


def _ordered_products(random: Generator, size: int, count: int) -> NDArray[np.int64]:
    """Draw the product of each of `count` orders, so that a few products get most of them."""
    popularity = 1 / (2 + random.permutation(size))
    return random.choice(size, count, p=popularity / popularity.sum())


def _changeover_hours(random: Generator, size: int) -> Floats:
    """Another family takes 3 to 6 h. Going from dark to light takes rinsing on top."""
    family = random.permutation(size) % max(round(size**0.5), 1)
    shade = random.integers(_SHADES, size=size)
    rinsing = _RINSE_H * np.maximum(shade[:, None] - shade, 0)
    refitting = random.uniform(3, 6, (size, size)).round(1)
    hours: Floats = np.where(family[:, None] == family, np.maximum(rinsing, _RINSE_H), refitting + rinsing)
    np.fill_diagonal(hours, 0.0)
    return hours


def _lines(random: Generator, products: list[str], rates: Floats, count: int) -> list[Line]:
    """Draw lines with rates of their own, so that every product has at least one line."""
    makes = random.random((count, len(products))) < _MAKES
    makes[random.integers(count, size=len(products)), np.arange(len(products))] = True
    lines = []
    for number in range(count):
        own = (rates * random.uniform(0.85, 1.15, (len(products), 1))).round(2)
        own_rates = [row if can else None for row, can in zip(own.tolist(), makes[number], strict=True)]
        lines.append(Line(f"L{number + 1}", products[random.integers(len(products))], max_rate_t_h=own_rates))
    return lines
