"""These seeded order books are drawn much as the field draws its instances with due dates."""

from dataclasses import asdict, dataclass, replace
from datetime import datetime

import numpy as np
from numpy.random import Generator

from spinplan.plant import checks
from spinplan.plant.books.calendar import Calendar
from spinplan.plant.books.shifts import DAYS, MAX_STOPS, Shift, Stoppage
from spinplan.plant.errors import InputError, shown
from spinplan.plant.fields import TO_ORDER
from spinplan.plant.model import Plant
from spinplan.plant.orders import MAX_LINES, Line, Order

_MOST_PRODUCTS = 200
_MEAN_ORDER_T = 24.0
_MONDAY = datetime(2027, 1, 4)
# The shifts of each calendar.
CALENDARS = {
    "always": (),
    "six-days": (Shift(DAYS[:6], "00:00", "24:00"),),
    "weekdays": (Shift(DAYS[:5], "00:00", "24:00"),),
    "two-shifts": (Shift(DAYS[:5], "06:00", "22:00"),),
}


@dataclass(frozen=True, repr=False)
class BookShape:
    lines: int = 2
    tightness: float = 0.4  # the mean due date is this share of the expected length before its end
    spread: float = 0.8  # due dates range over this share of the expected length
    changeover_weight: float = 0.25  # a mean changeover, as a share of a mean run
    releases: float = 0.0  # the share of the orders that have a release date
    calendar: str = "always"
    stops: int = 0  # of each line

    def __post_init__(self) -> None:
        checks.whole("lines", self.lines, 1, MAX_LINES)
        for name, most in (("tightness", 1), ("spread", 2), ("changeover_weight", 100), ("releases", 1)):
            if (value := checks.limit(name, getattr(self, name))) is None or value > most:
                raise InputError(f"{name}: must be from 0 to {most}, not {shown(value)}")
        checks.choice("calendar", "calendar", self.calendar, list(CALENDARS))
        checks.whole("stops", self.stops, 0, MAX_STOPS // MAX_LINES)

    @property
    def working_time(self) -> dict[str, object]:
        """Give those options for releases, shifts and stops that are on."""
        return {key: value for key in _WORKING_TIME if (value := getattr(self, key)) != getattr(BookShape, key)}

    def __repr__(self) -> str:
        """Saved studies know a plant by this."""
        shown_keys = {key: value for key, value in asdict(self).items() if key not in _WORKING_TIME} | self.working_time
        return f"BookShape({', '.join(f'{key}={value!r}' for key, value in shown_keys.items())})"

    def __str__(self) -> str:
        options = self.working_time.items()
        more = "".join(f"-{value}" if key == "calendar" else f"-{key}{value:g}" for key, value in options)
        return f"l{self.lines}-t{self.tightness:g}-r{self.spread:g}-c{self.changeover_weight:g}{more}"


_WORKING_TIME = ("releases", "calendar", "stops")
SHAPE_KEYS = tuple(asdict(BookShape()))


def product_count(orders: int) -> int:
    """Give so many products that each gets about three orders."""
    return min(max(round(orders / 3), 2), _MOST_PRODUCTS)


def as_order_book(random: Generator, products: Plant, count: int, shape: BookShape) -> Plant:
    """Draw `count` orders for these `products`, whose changeovers are scaled to the `shape`."""
    made = random.integers(len(products.products), size=count)
    tonnes = random.uniform(0.25, 1.75, count) * _MEAN_ORDER_T
    run_h = float((tonnes / products.max_rate_t_h[made].min(axis=1)).mean())
    others = ~np.eye(len(products.products), dtype=bool)
    scale = shape.changeover_weight * run_h / products.changeover_time_h[:, others].mean()
    # A good schedule spends about half of a mean changeover on each order.
    length = max(count / shape.lines, 1.0) * run_h * (1 + shape.changeover_weight / 2)
    dues = length * np.maximum(1 - shape.tightness + shape.spread * random.uniform(-0.5, 0.5, count), 0.0)
    # A day late costs 0.2 to 2% of the order's value.
    late_costs = tonnes * products.price_per_t[made] * random.uniform(0.002, 0.02, count) / 24
    figures = np.column_stack((tonnes.round(1), dues.round(), late_costs.round())).tolist()
    lines = []
    for number in range(shape.lines):
        current = products.products[random.integers(len(products.products))]
        rates = (products.max_rate_t_h * random.uniform(0.85, 1.15)).round(3) if number else None
        lines.append(Line(f"line {number + 1}", current, max_rate_t_h=rates))
    book = products.replace(
        shipping=TO_ORDER,
        orders=[Order(f"O{k + 1}", products.products[made[k]], *row) for k, row in enumerate(figures)],
        lines=lines,
        changeover_cost=(products.changeover_cost * scale).round(),
        changeover_time_h=(products.changeover_time_h * scale).round(1),
    )
    return with_working_time(random, book, shape, length) if shape.working_time else book


def with_working_time(random: Generator, book: Plant, shape: BookShape, length: float) -> Plant:
    """Add shifts, stops and releases. `length` and due dates count as working hours, so they stay as tight."""
    shifts = CALENDARS[shape.calendar]
    real_hours = Calendar(shifts, (), _MONDAY).real_end
    is_released = random.random(len(book.orders)) < shape.releases
    # Between hour 0 and the latest start that keeps the due date.
    releases = random.random(len(book.orders)) * np.maximum(book.book.due_h - book.book.span_h.min(axis=0), 0.0)
    orders = [
        replace(order, due_h=float(real_hours(order.due_h)), release_h=float(real_hours(release)) if has_one else None)
        for order, release, has_one in zip(book.orders, releases.round(), is_released, strict=True)
    ]
    lines = []
    for line in book.lines:
        begins = np.sort(real_hours(random.uniform(0, length, shape.stops).round()))
        ends = begins + random.integers(4, 25, shape.stops)
        lines.append(replace(line, stops=list(map(Stoppage, begins.tolist(), ends.tolist()))))
    return book.replace(orders=orders, lines=lines, shifts=shifts, start_date=_MONDAY if shifts else None)
