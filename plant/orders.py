"""An order book has customers' orders, and the lines that make them.

Each of their fields is declared here alone. From what it `Holds` follow its check, its place in JSON files and in
tables, and what `spinplan check` shows of it.
"""

import dataclasses
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from spinplan.plant.arrays import are_equal

MAX_ORDERS = 5000
MAX_LINES = 50
ONLY_LINE = "line"
ITEM_MARK = "/"  # between an order's name and that of one of its items or lots
FOR_FIXED_ORDERS = ("frozen_start_h", "changeover_left_h")  # no other order may have these fields
FOR_REVISIONS = (*FOR_FIXED_ORDERS, "waiting_since_h")  # a template does not offer these
NOT_SET_UP = "(not set up)"  # the current product of a line whose first order needs a setup, whichever it is


class Holds(Enum):
    BEGINNING = auto()  # hours from the start; a date without a time means the start of that day
    END = auto()  # the same, but a date means the end of that day
    HOURS = auto()
    STAGE_HOURS = auto()  # for each stage
    MONEY = auto()
    MONEY_PER_H = auto()
    SHARE = auto()  # from 0 to 1
    FLAG = auto()
    TIMING = auto()
    PRODUCT = auto()
    LINES = auto()  # the name of one, or of several
    ORDERS = auto()
    RATES = auto()
    COST_MATRIX = auto()
    TIME_MATRICES = auto()
    FLAG_MATRIX = auto()
    QUANTITY_MATRIX = auto()
    PRODUCT_AMOUNTS = auto()  # one for each product, and 0 where it has none
    PRODUCT_LIMITS = auto()  # the same, but above 0, and infinite where it has none
    SHIFTS = auto()
    STOPS = auto()
    CREW = auto()


MATRICES = (Holds.COST_MATRIX, Holds.TIME_MATRICES, Holds.FLAG_MATRIX, Holds.QUANTITY_MATRIX)
BY_PRODUCT = (Holds.PRODUCT_AMOUNTS, Holds.PRODUCT_LIMITS)
TIMINGS = EARLY, JUST_IN_TIME = "early", "just-in-time"


class Field(NamedTuple):
    key: str
    holds: Holds
    title: str  # of its column in tables; empty if it has none
    since: int  # the first format of plant files that has it
    default: Any

    @property
    def header(self) -> str:
        """This is the title, with its unit if that is always the same."""
        units = {Holds.HOURS: " (h)", Holds.STAGE_HOURS: " (h)", Holds.MONEY_PER_H: " (per h)"}
        return self.title + units.get(self.holds, "")


def declared(holds: Holds, title: str = "", since: int = 3, default: Any = None) -> Any:
    return dataclasses.field(default=default, metadata={"declared": (holds, title, since, default)})


@dataclass(frozen=True, repr=False)
class Order:
    """An order is one run of one product. docs/plant-file.md explains the fields."""

    name: str
    product: str
    quantity_t: float
    due_h: float | None = declared(Holds.END, "Due", since=2)
    late_cost_per_h: float | None = declared(Holds.MONEY_PER_H, "Late cost", since=2)
    line: str | tuple[str, ...] | None = declared(Holds.LINES, "Line", since=2)
    release_h: float | None = declared(Holds.BEGINNING, "Release")
    deadline_h: float | None = declared(Holds.END, "Deadline")
    reject_cost: float | None = declared(Holds.MONEY, "Reject cost")
    run_h: tuple[float, ...] | None = declared(Holds.STAGE_HOURS, "Run time")
    previous_line: str | tuple[str, ...] | None = declared(Holds.LINES, "Previous line")
    move_cost: float | None = declared(Holds.MONEY, "Move cost")
    frozen_start_h: tuple[float, ...] | None = declared(Holds.STAGE_HOURS, "Frozen start", since=4)
    changeover_left_h: tuple[float, ...] | None = declared(Holds.STAGE_HOURS, "Changeover left", since=4)

    def __repr__(self) -> str:
        return f"Order({', '.join(f'{key}={value!r}' for key, value in stated(self).items())})"


@dataclass(frozen=True, eq=False)
class Line:
    """This is one of several parallel lines. Its arrays take the place of the plant's, and have the same shapes.

    A row of `max_rate_t_h` that is None or NaN marks a product that it cannot make.
    """

    name: str
    current_product: str | None = declared(Holds.PRODUCT, "Current product", since=2)
    available_from_h: float = declared(Holds.BEGINNING, "Available from", since=2, default=0.0)
    max_rate_t_h: Any = declared(Holds.RATES, since=2)
    changeover_cost: Any = declared(Holds.COST_MATRIX, since=2)
    changeover_time_h: Any = declared(Holds.TIME_MATRICES, since=2)
    shifts: Any = declared(Holds.SHIFTS)
    stops: Any = declared(Holds.STOPS, default=())
    fixed_orders: tuple[str, ...] = declared(Holds.ORDERS, default=())
    final_product: str | None = declared(Holds.PRODUCT, "Final product")
    pack_worn: float | None = declared(Holds.SHARE, "Pack worn", since=4)
    pack_change_h: float | None = declared(Holds.HOURS, "Pack change time", since=4)
    pack_change_cost: float | None = declared(Holds.MONEY, "Pack change cost", since=4)
    new_pack: Any = declared(Holds.FLAG_MATRIX, since=4)
    needs_crew: Any = declared(Holds.FLAG_MATRIX, since=4)
    changeover_waste_t: Any = declared(Holds.QUANTITY_MATRIX, since=4)
    waiting_since_h: float | None = declared(Holds.BEGINNING, "Waiting since", since=4)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Line) and all(are_equal(mine, getattr(other, key)) for key, mine in vars(self).items())

    def __hash__(self) -> int:
        return hash(self.name)


_FIELDS: dict[type, tuple[Field, ...]] = {}


def fields_of(kind: type) -> tuple[Field, ...]:
    """Give the declared fields of `Order`, of `Line` or of a plant. All of them are optional."""
    if kind not in _FIELDS:
        fields = (field for field in dataclasses.fields(kind) if field.metadata)
        _FIELDS[kind] = tuple(Field(field.name, *field.metadata["declared"]) for field in fields)
    return _FIELDS[kind]


def is_set(entry: object, field: Field) -> bool:
    value = getattr(entry, field.key)
    return value is not None and (field.default is None or value != field.default)


def stated(entry: Order | Line) -> dict[str, Any]:
    """Give all fields of format 2, and those of the rest that are set. Saved studies know an order book by this."""
    unset = {field.key for field in fields_of(type(entry)) if field.since > 2 and not is_set(entry, field)}
    return {key: value for key, value in vars(entry).items() if key not in unset}


def lines_named(order: Order, key: str = "line") -> tuple[str, ...]:
    """Give the lines that an order names, which are none where any will do."""
    named = getattr(order, key)
    return (named,) if isinstance(named, str) else named or ()
