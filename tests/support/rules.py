"""The rules of the manual for an order book, followed in the plainest way. None of spinplan's timing is used."""

import itertools
from datetime import timedelta
from functools import lru_cache

import numpy as np

NEAR = 1e-7
WEEKS = 30
SUMS = ("spent", "holding", "lateness", "lost", "firm", "broken", "ends", "hours")


class Same:
    """A plant as the key of a cache, without comparing all its figures."""

    def __init__(self, plant):
        self.plant = plant

    def __hash__(self):
        return id(self.plant)

    def __eq__(self, other):
        return self.plant is other.plant


def at_work(plant, line, hour):
    if any(stop.from_h <= hour < stop.to_h for stop in (*plant.stops, *line.stops)):
        return False
    return in_shift(line.shifts or plant.shifts, plant.start_date, hour % 168)


@lru_cache(maxsize=1000)
def in_shift(shifts, start_date, hour):
    if not shifts:
        return True
    moment = start_date + timedelta(hours=hour)
    clock, today, yesterday = f"{moment:%H:%M}", f"{moment:%a}", f"{moment - timedelta(days=1):%a}"
    for days, start, end in shifts:
        if (start, end) == ("24:00", "00:00") or start >= end:
            if (today in days and clock >= start) or (
                yesterday in days and clock < (end, "24:00")[start == "24:00" and end == "00:00"]
            ):
                return True
        elif today in days and start <= clock < end:
            return True
    return False


@lru_cache(maxsize=16)
def pauses_of(same, number):
    """In real hours. Shifts must begin and end on the hour."""
    plant = same.plant
    line = plant.lines[number]
    edges = {hour for stop in (*plant.stops, *line.stops) for hour in stop[:2] if hour > 0} | {0}
    edges |= set(range(168 * WEEKS)) if line.shifts or plant.shifts else set()
    pauses = []
    for begin, end in itertools.pairwise(sorted(edges)):
        if not at_work(plant, line, (begin + end) / 2):
            pauses.append((pauses.pop()[0] if pauses and pauses[-1][1] == begin else begin, end))
    return pauses


class Clock:
    def __init__(self, pauses):
        self.pauses = pauses

    def worked(self, hour):
        return hour - sum(
            min(end, hour) - begin for begin, end in itertools.takewhile(lambda pause: pause[0] < hour, self.pauses)
        )

    def real(self, worked, is_start=False):
        for begin, end in self.pauses:
            if worked < begin - NEAR if is_start else worked <= begin + NEAR:
                break
            worked += end - begin
        return worked

    def within(self, start, end):
        low, high = self.real(start, is_start=True), self.real(end)
        return [
            self.worked(begin)
            for begin, _ in itertools.takewhile(lambda pause: pause[0] < high - NEAR, self.pauses)
            if begin > low
        ]


def jobs_of(plant, line, orders):
    """What each order needs on this line, and the final changeover's cost and hours."""
    rates, costs, times = (
        getattr(plant if getattr(line, key) is None else line, key)
        for key in ("max_rate_t_h", "changeover_cost", "changeover_time_h")
    )
    fixed = {name: other.name for other in plant.lines for name in other.fixed_orders}

    def changeover(origin, target):
        i, j = plant.products.index(origin or target), plant.products.index(target or origin)
        return costs[i, j] + plant.changeover_cost_per_h * times[:, i, j].sum(), times[:, i, j].tolist()

    jobs, before = [], line.current_product
    for order in orders:
        j = plant.products.index(order.product)
        named = fixed.get(order.name) or order.line or line.name
        cannot = np.isnan(rates[j, 0])
        hours = order.run_h or (order.quantity_t / (plant.max_rate_t_h[j] if cannot else rates[j])).tolist()
        dates = [date for date in (order.due_h, order.deadline_h) if date is not None]
        waits = plant.timing == "just-in-time" and order.due_h is not None and order.name not in fixed
        jobs.append(
            {
                "order": order,
                "hours": hours,
                "is_barred": cannot or line.name not in ([named] if isinstance(named, str) else named),
                "release": max(order.release_h or 0, 0),
                "wanted": min(dates) if waits else None,
            }
            | dict(zip(("cost", "setup"), changeover(before, order.product), strict=True))
        )
        if order.changeover_left_h:
            jobs[-1] |= {"cost": 0, "setup": list(order.changeover_left_h)}
        jobs[-1]["frozen"] = order.frozen_start_h or [0] * len(hours)
        before = order.product
    return jobs, changeover(before, line.final_product) if orders else (0, [0])


def time_line(plant, line, clock, jobs):
    """Gives each job its `ends`, in working hours."""
    overlap, free = plant.stages_overlap, [clock.worked(line.available_from_h)] * len(plant.stages)

    def pauses_in(job):
        is_whole = not (plant.interrupt_runs or job["is_barred"])
        return clock.within(job["ends"][0] - job["hours"][0], job["ends"][-1]) if is_whole else []

    for job in jobs:
        release = first = clock.worked(job["release"])
        while True:
            start = end = first
            job["ends"] = []
            for hour, setup, hours, frozen in zip(free, job["setup"], job["hours"], job["frozen"], strict=True):
                ready = (max(hour, release) if plant.changeover_waits_for_release else hour) + setup
                ready = max(ready, clock.worked(frozen))
                start = max(ready, start, end - hours) if overlap else max(ready, end)
                end = start + hours
                job["ends"].append(end)
            if not (pauses := pauses_in(job)):
                break
            first = pauses[0]
        free = job["ends"]
    needed = [np.inf] * len(plant.stages)
    for job in reversed(jobs):
        ends, hours = job["ends"], job["hours"]
        pauses = [] if job["wanted"] is None else [min(needed[-1], max(ends[-1], clock.worked(job["wanted"])))]
        while pauses:
            ends[-1] = pauses[-1]
            for m in reversed(range(len(ends) - 1)):
                onward = ends[m + 1] - hours[m + 1]
                ends[m] = min(needed[m], ends[m + 1], onward + hours[m]) if overlap else min(needed[m], onward)
            pauses = pauses_in(job)
        needed = [end - own - setup for end, own, setup in zip(ends, hours, job["setup"], strict=True)]


def by_line(plant, schedule):
    """The numbers of each line's orders, and the rejected orders."""
    n, lines = len(plant.orders), {}
    for item in schedule:
        if item >= n:
            own = lines[item - n] = []
        else:
            own.append(item)
    rejected = [plant.orders[i] for i in lines.get(len(plant.lines), [])]
    return [tuple(lines.get(number, ())) for number in range(len(plant.lines))], rejected


@lru_cache(maxsize=5000)
def line_figures(same, number, orders):
    plant = same.plant
    line, clock = plant.lines[number], Clock(pauses_of(same, number))
    figures = dict.fromkeys(SUMS, 0.0) | {"runs": {}}
    jobs, (final_cost, final_hours) = jobs_of(plant, line, [plant.orders[i] for i in orders])
    time_line(plant, line, clock, jobs)
    not_before = line.available_from_h
    for job in jobs:
        not_before = job["not_before"] = max(not_before, job["release"])
        add_order(plant, line, clock, job, figures)
    for cost, hours in [*((job["cost"], job["setup"]) for job in jobs), (final_cost, final_hours)]:
        figures["broken" if cost == np.inf else "spent"] += 1 if cost == np.inf else cost
        figures["hours"] += sum(hours)
    figures["ends"] = max(clock.real(max(np.add(jobs[-1]["ends"], final_hours))), not_before) if jobs else 0.0
    return figures


def by_the_rules(plant, schedule):
    """The figures of a schedule. `broken` counts the changeovers and the places that are not allowed."""
    made, rejected = by_line(plant, schedule)
    lines = [line_figures(Same(plant), number, orders) for number, orders in enumerate(made)]
    figures = {key: sum(line[key] for line in lines) for key in SUMS}
    figures["length"] = max(line["ends"] for line in lines)
    figures["runs"] = {key: run for line in lines for key, run in line["runs"].items()}
    for order in rejected:
        figures["broken"] += worth_of(plant, order) is None
        figures["lost"] += max(worth_of(plant, order) or 0, 0)
    names = [*(order.name for order in plant.orders), *range(len(plant.lines) + 1)]
    pairs = {(names[one], names[other]) for one, other in itertools.pairwise(schedule)}
    for number, line in enumerate(plant.lines):
        figures["broken"] += len(set(itertools.pairwise([number, *line.fixed_orders])) - pairs)

    money = sum(figures[key] for key in SUMS[:4]) + plant.time_cost_per_h * figures["length"]
    figures |= {"money": money, "objective": figures["length"] if plant.chosen_aim == "time" else money}
    figures["over"] = (
        figures["spent"] - (np.inf if plant.changeover_budget is None else plant.changeover_budget * (1 + 1e-9)),
        figures["length"] - (np.inf if plant.max_cycle_h is None else plant.max_cycle_h * (1 + 1e-9)),
    )
    return figures | {"feasible": not figures["broken"] and max(figures["over"]) <= 0}


def worth_of(plant, order):
    """What making an order gains over rejecting it; None if it must be made."""
    if order.reject_cost is None or any(order.name in line.fixed_orders for line in plant.lines):
        return None
    j = plant.products.index(order.product)
    return order.reject_cost + order.quantity_t * (plant.price_per_t[j] - plant.raw_usage[j] * plant.raw_price_per_t[j])


def add_order(plant, line, clock, job, figures):
    order = job["order"]
    for stage, worked, hours in zip(plant.stages, job["ends"], job["hours"], strict=True):
        end = max(clock.real(worked), job["not_before"])
        figures["runs"][order.name, stage] = (line.name, min(clock.real(worked - hours, is_start=True), end), end)
    late = 0 if order.due_h is None else end - order.due_h
    held = hours / 2 * (not job["is_barred"]) + max(-late, 0)
    figures["holding"] += plant.holding_per_t_h[plant.products.index(order.product)] * order.quantity_t * held
    figures["lost"] += max(-(worth_of(plant, order) or 0), 0) * (not job["is_barred"])
    figures["lateness"] += (order.late_cost_per_h or 0) * max(late, 0)
    is_firm = order.late_cost_per_h is None or plant.chosen_aim == "time"
    figures["firm"] += max(late * is_firm, 0 if order.deadline_h is None else end - order.deadline_h, 0)
    figures["broken"] += job["is_barred"]


def kernel_cost(plant, problem, penalty, schedule):
    """What the kernels minimise."""
    figures = by_the_rules(plant, schedule)
    prices = zip((penalty.per_cost, penalty.per_hour), figures["over"], strict=True)
    cost = figures["objective"] + problem.firm_weight * figures["firm"] + problem.ceiling * figures["broken"]
    return (
        cost + penalty.guide * figures["ends"] + sum(penalty.flat + price * over for price, over in prices if over > 0)
    )


def feasible_schedules(plant):
    """The figures of each, by enumeration."""
    n, lines = len(plant.orders), len(plant.lines)
    optional = [i for i, order in enumerate(plant.orders) if worth_of(plant, order) is not None]
    for rejected in itertools.chain(*(itertools.combinations(optional, k) for k in range(len(optional) + 1))):
        markers = list(range(n + 1, n + lines))
        for order in itertools.permutations([*(i for i in range(n) if i not in rejected), *markers]):
            if [item for item in order if item >= n] == markers:
                figures = by_the_rules(plant, [n, *order, n + lines, *rejected])
                if figures["feasible"]:
                    yield figures
