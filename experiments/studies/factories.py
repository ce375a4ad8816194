"""These seeded order books are like a factory's: many orders for a few dozen products, best made in campaigns."""

import numpy as np
from numpy.random import Generator

from spinplan.plant.checks import Floats
from spinplan.plant.fields import TO_ORDER
from spinplan.plant.model import Plant
from spinplan.plant.orders import Line, Order

_SHADES = 6
_RINSE_H = 0.5  # for each shade by which the next product is lighter, and the least for any changeover
_COST_PER_H = 150.0  # of a changeover
_MAKES = 0.72  # the share of the products that a line can make
_LATE_COSTS = (10.0, 20.0, 50.0, 100.0)
_HOLDING_PER_T_H = 0.05
_SLACK = 1.2  # the last due date, over the hours that the runs take on each line


def usual_lines(orders: int) -> int:
    """Give a number of lines that suits so many orders: 3 for 100, and 15 for 3,000."""
    return max(round(0.35 * orders**0.47), 1)


def factory_book(random: Generator, name: str, count: int, stages: int, lines: int) -> Plant:
    """Draw `count` orders, which fall due at the ends of days."""
    size = max(round(1.25 * count**0.6), 2)
    products = [f"P{k + 1}" for k in range(size)]
    rates = random.uniform(0.75, 1.25, (size, stages)).round(2)
    hours = _changeover_hours(random, size)

    popularity = 1 / (2 + random.permutation(size))
    made = random.choice(size, count, p=popularity / popularity.sum())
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
