"""A plan is a schedule with its figures, and says how it was found."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.figures import firm_dates, lateness
from spinplan.plant.books.timing import line_runs
from spinplan.plant.dates import date_at
from spinplan.plant.facts import FOR_THE_CREW, PACK_CHANGE, TOP_UP, Changeover, Interval, Run
from spinplan.plant.fields import PACK_KEYS
from spinplan.plant.model import Plant
from spinplan.plant.models import model_of
from spinplan.plant.plans.late_reasons import LateReason, late_reasons
from spinplan.plant.plans.revision import Changes
from spinplan.plant.profit import COST_TERMS, FIGURES, Breakdown

_USEFUL_GAP = 0.25
TRACE = np.dtype(
    [("iteration", "i8"), ("evaluations", "i8"), ("seconds", "f8"), ("profit", "f8"), ("best_profit", "f8")]
)


class LateOrder(NamedTuple):
    """An order that misses a firm date is late by the hours past that."""

    order: str
    late_h: float
    firm: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """This is all that a `Result` holds."""

    plant: Plant = field(repr=False)
    status: str
    sequence: tuple[str, ...] | None = None
    lines: Mapping[str, tuple[str, ...]] | None = None  # for an order book: each line's orders
    profit: float | None = None
    revenue: float | None = None
    raw_material_cost: float | None = None
    changeover_cost: float | None = None
    holding_cost: float | None = None
    other_figures: Mapping[str, float | None] = field(default_factory=dict)  # attributes too, by their keys
    cycle_time_h: float | None = None
    bound: float | None = None  # no feasible order earns more
    length_bound_h: float | None = None  # where the aim is time: no feasible order is shorter
    single_cycle: "Plan | None" = field(default=None, repr=False)  # with several cycles: what one would give
    by_due_date: "Plan | None" = field(default=None, repr=False)  # without a useful bound: the greedy schedule
    changes: Changes | None = field(default=None, repr=False)  # against a previous plan
    as_saved: Mapping[str, float] | None = field(default=None, repr=False)  # a saved plan's own figures
    violations: tuple[str, ...] = ()  # why there is no feasible schedule
    algorithm: str
    seed: int = 0
    iterations: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    stopped_by: str = ""
    trace: NDArray[Any] = field(default_factory=lambda: np.zeros(0, TRACE), repr=False)
    log: NDArray[Any] | None = field(default=None, repr=False)  # of a tabu search that was watched

    def __getattr__(self, name: str) -> Any:
        """A cost term needs no field of its own."""
        if name not in FIGURES:
            raise AttributeError(f"a Result has no attribute {name!r}")
        return self.other_figures.get(name)

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def cost(self) -> float | None:
        """The controllable cost is all that the sequence changes."""
        costs = [getattr(self, key) for key in (*COST_TERMS, "lost_margin")]
        return None if None in costs else sum(costs)

    @property
    def aim(self) -> str:
        return self.plant.chosen_aim

    @property
    def cycles(self) -> int:
        return self.plant.cycle_count

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.plant.warnings

    @property
    def doubts(self) -> tuple[str, ...]:
        """These are those of the `warnings` that could make the plan wrong."""
        return self.plant.doubts

    @property
    def length_h(self) -> float | None:
        """This is the length of the whole period."""
        return None if self.cycle_time_h is None else self.cycles * self.cycle_time_h

    @property
    def objective(self) -> float | None:
        """The aim minimises this, which is the controllable cost or the length."""
        return self.length_h if self.aim == "time" else self.cost

    @property
    def gap(self) -> float | None:
        """A better schedule could save at most this share of `objective`.

        It is None while a firm order may be needlessly late.
        """
        if not self.feasible or self.bound is None or self.profit is None or self.objective is None:
            return None
        if self.firm_late_h and self.status != "optimal":
            return None
        most = self.bound - self.profit if self.length_bound_h is None else self.objective - self.length_bound_h
        return most / self.objective if self.objective > 0 else 0.0

    @property
    def has_useless_bound(self) -> bool:
        """On an order book, so wide a gap says more about the bound than about the schedule."""
        return bool(self.plant.orders) and (self.gap or 0.0) > _USEFUL_GAP

    @cached_property
    def order(self) -> Permutation:
        """This is the schedule as numbers. There must be one."""
        return self.plant.order_of(self.lines or self.sequence)

    @cached_property
    def late_orders(self) -> tuple[LateOrder, ...]:
        """These are the late orders, the latest first."""
        if self.lines is None:
            return ()
        plant = self.plant
        past_due, past_firm = lateness(plant, line_runs(plant, self.order))
        firm = past_firm > 0
        late = np.where(firm, past_firm, past_due)
        latest = np.argsort(-late, kind="stable")[: np.count_nonzero(late > 0)].tolist()
        return tuple(LateOrder(plant.book.names[i], float(late[i]), bool(firm[i])) for i in latest)

    @property
    def late_reasons(self) -> dict[str, str]:
        """This gives each late order one of a few fixed reasons."""
        return {name: reason.kind for name, reason in self.why_late.items()}

    @cached_property
    def why_late(self) -> dict[str, LateReason]:
        """This has for each late order all that is known of why it is. `str` puts that into words."""
        if not self.late_orders:
            return {}
        book, firm = self.plant.book, firm_dates(self.plant)
        firm_first = sorted(self.late_orders, key=lambda one: not one.firm)
        is_firm = {book.numbers[late.order]: late.firm for late in firm_first}
        missed = {i: float(firm[i] if is_firm[i] else book.due_h[i]) for i in is_firm}
        return {book.names[i]: reason for i, reason in late_reasons(self.plant, self.order, missed).items()}

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        """This is the timetable, stage by stage."""
        return () if self.sequence is None else model_of(self.plant).runs(self.plant, self.order)

    @cached_property
    def rejected(self) -> tuple[str, ...]:
        """These orders are not made."""
        if self.lines is None:
            return ()
        return tuple(self.plant.book.names[i] for i in self.plant.book.rejected(self.order).tolist())

    @property
    def from_stock(self) -> dict[str, float]:
        """Each of these orders gets so many tonnes from stock."""
        return self.plant.from_stock

    @property
    def _format(self) -> int:
        if self.plant.file_format >= 3:
            return 4 if self.plant.features & PACK_KEYS else 3
        return 2 if self.plant.orders or self.cycles > 1 else 1

    def to_dict(self) -> dict[str, Any]:
        """Give the object that `--json` prints."""
        run_keys = ("algorithm", "seed", "iterations", "evaluations", "seconds", "stopped_by")
        return {
            "format": self._format,
            "plant": self.plant.name,
            "currency": self.plant.currency,
            "status": self.status,
            "sequence": None if self.sequence is None else list(self.sequence),
            "lines": self.lines and {line: list(orders) for line, orders in self.lines.items()},
            **{key: getattr(self, key) for key in (*FIGURES, "bound", "length_bound_h", "gap", "aim", "cycles")},
            "rejected": list(self.rejected),
            "from_stock": self.from_stock,
            "late_orders": list(self._late_entries()),
            "warnings": list(self.warnings),
            "doubts": list(self.doubts),
            "violations": list(self.violations),
            **{key: getattr(self, key) for key in run_keys},
            **({"current_products": dict(assumed)} if (assumed := self.plant.listing.assumed_products) else {}),
            **({} if self.changes is None else {"changes": _plain(self.changes)}),
            "runs": list(self._run_entries()),
        }

    def _late_entries(self) -> Iterator[dict[str, Any]]:
        for late in self.late_orders:
            reason = self.why_late[late.order]
            yield late._asdict() | {"reason": reason.kind, "explanation": str(reason)}

    def _run_entries(self) -> Iterator[dict[str, Any]]:
        """An order's run also has its quantity, the changeover before it, and what packs and the crew do to it."""
        plant = self.plant
        entries = list(model_of(plant).entries(plant, self.order)) if self.lines else []
        intervals: dict[str | None, list[dict[str, Any]]] = {}
        for one in entries:
            if isinstance(one, Interval) and (one.kind in (PACK_CHANGE, TOP_UP) or one.reason == FOR_THE_CREW):
                intervals.setdefault(one.order, []).append(_stated(one, but=("line", "order")))
        changeovers = {(one.order, one.stage): one for one in entries if isinstance(one, Changeover)}
        for run in self.runs:
            entry = _stated(run)
            for end in ("start", "end") if plant.start_date else ():
                moment = date_at(plant.start_date, entry[f"{end}_h"])  # type: ignore[arg-type]
                entry[end] = moment.isoformat() if moment else None
            if run.order:
                entry["quantity_t"] = plant.book.orders[plant.book.numbers[run.order]].quantity_t
            if before := changeovers.get((run.order, run.stage)):
                entry["changeover"] = {"from": before.origin, "start_h": before.start_h, "end_h": before.end_h}
                entry["changeover"] |= {key: value for key in ("reason", "team") if (value := getattr(before, key))}
            if run.order in intervals and run.stage == plant.stages[0]:
                entry["intervals"] = intervals[run.order]
            yield entry


def _stated(entry: Run | Interval, but: tuple[str, ...] = ()) -> dict[str, Any]:
    return {key: value for key, value in vars(entry).items() if value is not None and key not in but}


def _plain(changes: Changes) -> dict[str, Any]:
    moved = {name: {"from": move.origin, "to": move.target} for name, move in changes.moved.items()}
    lists = {key: list(names) for key, names in changes._asdict().items()}
    return lists | {"moved": moved, "shifted": dict(changes.shifted)}


def names_of(plant: Plant, order: Permutation) -> dict[str, Any]:
    """Give the arguments of a `Result` that say what is made when."""
    if not plant.orders:
        return {"sequence": tuple(plant.products[i] for i in order.tolist())}
    lines = plant.book.named(order)
    return {"sequence": tuple(name for orders in lines.values() for name in orders), "lines": lines}


def figures_of(figures: Breakdown) -> dict[str, Any]:
    """Give the arguments of a `Result` with these figures. One that is not finite becomes None."""
    values = {key: value if math.isfinite(value) else None for key, value in figures.figures().items()}
    others = {key: values.pop(key) for key in FIGURES if key not in Plan.__annotations__}
    return values | {"other_figures": others}
