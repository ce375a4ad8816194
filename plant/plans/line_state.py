"""A previous plan tells what each line is doing now: which orders are running, and what it is set up for."""

import itertools
from dataclasses import replace

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import Doubt, amount
from spinplan.plant.facts import PACK_CHANGE
from spinplan.plant.listing import DELIVERED, UNSTARTED
from spinplan.plant.model import Plant
from spinplan.plant.plans.pack_state import carry_pack
from spinplan.plant.plans.running import SIGNS, Draft
from spinplan.plant.plans.saved_plan import SavedPlan
from spinplan.plant.plans.times import ROUNDING_H, Planned, hours_left, running_left

_ON_PLAN_H = 0.1  # an order that needs this much more or less than the plan has left for it is still on plan


def with_line_state(plant: Plant, plan: SavedPlan, times: dict[str, Planned]) -> Plant:
    """What today's tables say wins over the plan, and where the two disagree that is a doubt."""
    if not plant.book.orders:
        return plant
    draft = Draft(plant)
    for number in range(len(plant.lines)):
        _LineState(draft, number, plan, times).enter()
        carry_pack(draft, number, plan, times)
    pairs = zip(draft.lines, plant.lines, strict=True)
    assumed = {new.name: str(new.current_product) for new, old in pairs if new.current_product != old.current_product}
    return draft.finished().with_listing(assumed_products=assumed)


class _LineState:
    def __init__(self, draft: Draft, number: int, plan: SavedPlan, times: dict[str, Planned]) -> None:
        self.draft, self.number, self.plan, self.times = draft, number, plan, times
        self.book, self.progress = draft.plant.book, draft.plant.listing.progress
        self.name = self.book.lines[number]
        self.planned = [name for name in plan.lines.get(self.name, ()) if name in draft.orders]  # and still to be made

    def enter(self) -> None:
        """Follow the plan from the front of the line, for as long as the line has kept to it."""
        self._find_running_order()
        for position, name in enumerate(self.planned):
            fixed = self.draft.lines[self.number].fixed_orders
            if name not in self.times or fixed[position : position + 1] not in ((), (name,)) or not self._may_run(name):
                break
            if not self.times[name].has_begun:
                if name not in self.draft.running:
                    self._take_changeover(position, name)
                break
            if (position == 0 and name not in self.draft.running) or not self._take_run(position, name):
                break
        if self.draft.stated_product(self.number) is None:
            self._take_current_product()

    def _may_run(self, name: str) -> bool:
        return bool(self.book.may_run[self.number, self.book.numbers[name]])

    def _find_running_order(self) -> None:
        draft, progress = self.draft, self.progress
        fixed, first = draft.lines[self.number].fixed_orders, next(iter(self.planned), "")
        running = next((name for name in fixed[:1] if name in draft.running), None)
        signs = [name for name in self.planned if progress.get(name) in SIGNS and name not in draft.running]
        signs = [name for name in signs if self._may_run(name) and (progress[name] != DELIVERED or name == first)]
        if running is None and signs:
            running = min(signs, key=lambda name: list(SIGNS).index(progress[name]))
            draft.run_first(self.number, running, f"{SIGNS[progress[running]]}, and the previous plan has it there")
        elif running and (
            others := [line for line, own in self.plan.lines.items() if running in own and line != self.name]
        ):
            self._doubt(f"order {running!r} is running on it, but the previous plan has it on {others[0]!r}")
        planned = self.times.get(first)
        if planned is None or not planned.has_begun or first in draft.running or not self._may_run(first):
            return
        if (other := running or next(iter(fixed), first)) != first:
            self._doubt(f"the previous plan has order {first!r} running on it, but today {other!r} comes first")
        elif progress.get(first) == UNSTARTED and not planned.runs[-1, 0] >= 0:
            self._doubt(
                f"the previous plan has order {first!r} running on it, but the table of orders shows no progress"
            )
        else:
            draft.run_first(self.number, first, "the previous plan has begun it")
            i = self.book.numbers[first]
            left_h = running_left(self.book, self.number, i, planned)[-1]
            is_behind = planned.runs[-1, 0] < 0 and not left_h > self.book.run_time_h[self.number, i, -1] - _ON_PLAN_H
            if is_behind and abs(planned.quantity_t - draft.orders[first].quantity_t) < 1e-6:
                problem = (
                    f"it began {amount(-planned.start_h)} h ago in the previous plan, but all of it is still to be made"
                )
                draft.told.append(Doubt(f"order {first!r}: {problem}; give what is made already in a column Made"))

    def _doubt(self, problem: str) -> None:
        self.draft.told.append(Doubt(f"line {self.name!r}: {problem}, and that is used; check what the line is making"))

    def _take_run(self, position: int, name: str) -> bool:
        """Tell whether a running order is on plan. Each stage then needs just the hours that the plan has left."""
        left = running_left(self.book, self.number, self.book.numbers[name], self.times[name])
        own = self.book.run_time_h[self.number, self.book.numbers[name]]
        if not abs(left[-1] - own[-1]) <= _ON_PLAN_H or np.isnan(left).any():
            return False
        if (np.abs(left - own)[:-1] > ROUNDING_H).any():
            # Only a pack change can leave an earlier stage with more to make than the last.
            hours = np.r_[(left if self.book.has_wear else np.minimum(left, own))[:-1], own[-1]]
            self.draft.orders[name] = replace(self.draft.orders[name], run_h=tuple(hours.tolist()))
        if position:
            self.draft.fix(self.number, name)
            self.draft.mark_running(name)
        self._take_changeover(position, name)
        return True

    def _take_changeover(self, position: int, name: str) -> None:
        """A changeover that has begun is paid, and takes only what is left of it."""
        draft, planned, order = self.draft, self.times[name], self.draft.orders[name]
        left = self._changeover_left(name)
        stated = draft.stated_product(self.number) if position == 0 and name not in draft.running else None
        # A line that is said to be set up for a product has finished its changeover, or has not finished it.
        if left is None or (stated and (stated != planned.origin or not left.any()) and not planned.is_changing):
            return
        if position or left.any():
            draft.orders[name] = replace(order, changeover_left_h=tuple(left.tolist()))
            self.draft.fix(self.number, name)
        if position == 0:
            product = planned.origin if left.any() else order.product
            if product in draft.plant.products:
                draft.lines[self.number] = replace(draft.lines[self.number], current_product=product)
            if name not in draft.running:
                state = f"needs {amount(left.max())} h more for" if left.any() else "has finished"
                draft.told.append(
                    f"line {self.name!r} {state} its changeover to {order.product!r}, as the previous plan says"
                )

    def _changeover_left(self, name: str) -> Floats | None:
        """Give its hours on each stage if it has begun. A plan without changeovers has each just before its run."""
        planned, calendar = self.times[name], self.book.calendars[self.number]
        products, order = self.draft.plant.products, self.draft.orders[name]
        if self.plan.lists_changeovers:
            has_begun = planned.is_changing or (planned.changeovers[:, 0] < -ROUNDING_H).any()
            left = hours_left(calendar, planned.changeovers)
            target = products.index(order.product)
            origin = products.index(planned.origin) if planned.origin in products else target
            has_pack_change = any(one.reason == PACK_CHANGE for one in planned.intervals)
            has_pack = has_pack_change and not self.draft.plant.interrupt_runs
            if self.book.needs_crew[self.number][origin, target] or origin == target or has_pack:
                left[0] = hours_left(self.book.crew_calendars[self.number], planned.changeovers)[0]
            return np.nan_to_num(left) if has_begun else None
        sequence = self.plan.lines[self.name]
        before = self._product_of(sequence[sequence.index(name) - 1]) if name != sequence[0] else None
        if before not in products or before == order.product:
            return None
        whole = self.book.changeover_time_h[self.number][:, products.index(before), products.index(order.product)]
        left = np.fmin(whole, hours_left(calendar, planned.runs[:, :1] * [0, 1]))
        return left if planned.has_begun or (left < whole - ROUNDING_H).any() else None

    def _product_of(self, name: str) -> str | None:
        order = self.draft.orders.get(name)
        return order.product if order else self.plan.products.get(name) or self.draft.plant.listing.finished.get(name)

    def _take_current_product(self) -> None:
        """Take that of the last order that has gone from the line's front, or else the plan's own."""
        draft = self.draft
        front = itertools.takewhile(lambda name: name not in draft.orders, self.plan.lines.get(self.name, ()))
        made = [name for name in front if name not in draft.unmade]
        product = self._product_of(made[-1]) if made else self.plan.current_products.get(self.name)
        source = f"that of order {made[-1]!r}, which has gone from its front" if made else "as in the plan"
        if product in draft.plant.products:
            draft.lines[self.number] = replace(draft.lines[self.number], current_product=product)
            draft.told.append(f"line {self.name!r}: its current product is taken to be {product!r}, {source}")
        elif product or made:
            problem = f"its current product, {source}, is not known"
            draft.told.append(Doubt(f"line {self.name!r}: {problem}; give its Current product"))
