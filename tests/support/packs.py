"""Order books with packs, minimum campaigns and a crew, and a whole plant followed hour by hour."""

import itertools
import json
from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np
from books import DAYS, FEATURES, WORKING_TIME, random_book
from hypothesis import strategies as st
from plants import ROOT
from rules import at_work, in_shift, jobs_of

from spinplan import InputError

PACK_CASES = ROOT / "tests" / "pack-cases"
EXPECTED_PACKS = json.loads((PACK_CASES / "expected.json").read_text())
PACKS = ("wear", "minimum", "crew", "waste", "stock", "lots")


def pack_book(seed, n, lines=2, stages=1, features=("due", *PACKS)):
    """A draw that is refused, as for a crew that never meets a line, is made again."""
    for attempt in itertools.count():
        try:
            plant = with_packs(random_book(seed + attempt, n, lines, stages, features), features, seed + attempt)
        except InputError:
            assert attempt < 50
        else:
            if plant.book.names:
                return plant


def with_packs(plant, features, seed):
    """With "whole hours", every product that wears a pack has one life, so that packs end on the hour."""
    random, kinds, is_whole = np.random.default_rng([seed, 4]), len(plant.products), "whole hours" in features
    life = int(random.integers(*((30, 60) if "whole" in features else (4, 30))))

    def amounts(low, high, size=None):
        return np.round(random.uniform(low, high, size), 0 if is_whole else 3)

    def some(values, absent=np.nan):
        return np.where(random.random(np.shape(values)) < 0.75, values, absent)

    def own(chance):
        keys = {}
        if "wear" in features:
            keys |= {"pack_change_h": float(some(amounts(1, 5), 0)), "pack_change_cost": float(amounts(0, 400))}
            keys |= {"new_pack": random.random((kinds, kinds)) < 0.3}
        keys |= {"needs_crew": random.random((kinds, kinds)) < 0.7} if "crew" in features else {}
        keys |= {"changeover_waste_t": amounts(0, 3, (kinds, kinds))} if "waste" in features else {}
        return {key: value for key, value in keys.items() if random.random() < chance}

    changes = own(0.9) | {"lines": [replace(line, **own(0.25)) for line in plant.lines]}
    if "wear" in features:
        changes["pack_life_h"] = some(np.full(kinds, life) if is_whole else life * random.uniform(1, 1.5, kinds))
        changes["lines"] = [replace(line, pack_worn=random.integers(life + 1) / life) for line in changes["lines"]]
    if "minimum" in features:
        changes |= {"min_campaign_t": some(amounts(8, 24, kinds)), "surplus_cost_per_t": amounts(0, 30, kinds)}
    if "crew" in features:
        clocks = [f"{hour:02}:00" for hour in random.integers(0, 25, 2)]
        shifts = [{"days": DAYS[: random.integers(3, 8)], "from": clocks[0], "to": clocks[1]}]
        stops = [{"from_h": begin, "to_h": begin + 9} for begin in amounts(0, 90, 2).tolist()]
        crew = {"teams": int(random.choice([1, 1, 2])), "shifts": shifts, "stops": stops}
        changes["crew"] = {key: value for key, value in crew.items() if random.random() < 0.7}
        changes["start_date"] = plant.start_date or datetime(2027, 3, 2, 5)
    changes |= {"waste_cost_per_t": 40} if "waste" in features else {}
    changes |= {"stock_t": some(amounts(0, 15, kinds))} if "stock" in features else {}
    changes |= {"max_lot_t": some(amounts(14, 20, kinds))} if "lots" in features else {}
    if is_whole:
        changes["orders"] = [replace(order, quantity_t=round(order.quantity_t)) for order in plant.orders]
        changes["max_rate_t_h"] = np.ones(plant.max_rate_t_h.shape)
    return plant.replace(**changes)


def pack_books(least=1, most=7, lines=3, features=(*FEATURES, *WORKING_TIME, *PACKS), always=()):
    """Any mix of features, with at least one of those that the kernels have a variant for."""

    def chosen(seed):
        random = np.random.default_rng(seed)
        share = random.choice([0.0, 0.3, 0.3])
        own = [one for one in features if random.random() < (0.6 if one in ("due", *PACKS[:3]) else share)]
        return [*own, *always, random.choice(PACKS[:3])]

    return st.builds(
        pack_book,
        seed=st.integers(0, 2**32),
        n=st.sampled_from(range(most, least - 1, -1)),
        lines=st.sampled_from(range(lines, 0, -1)),
        stages=st.sampled_from([1, 1, 2, 3]),
        features=st.integers(0, 2**32).map(chosen),
    )


def lawful_schedule(plant, seed=0):
    """Every order is on a line that may make it, or is rejected if it may be."""
    book, random = plant.book, np.random.default_rng(seed)
    by_line = [list(fixed) for fixed in book.fixed]
    for order in random.permutation(len(book.names)).tolist():
        if not book.is_fixed[order] and not (book.is_optional[order] and random.random() < 0.3):
            by_line[random.choice(np.flatnonzero(book.may_run[:, order]))].append(order)
    return book.join(by_line)


def simulate_plant(plant, sequences):
    """By order and stage, the hours in which it runs; and each line's end, pack changes and waiting for the crew.

    Every time must be whole, and every run take an hour at least. In each hour, a free team takes the job that has
    been ready longest among those that can be worked on in that hour.
    """
    crew, runs, totals = plant.crew, {}, {"pack_changes": 0, "crew_wait_h": 0, "surplus_t": 0, "cycle_time_h": 0}
    works = [cache(lambda hour, line=line: at_work(plant, line, hour + 0.5)) for line in plant.lines]
    lines = [_follow(plant, *own, runs, totals) for own in zip(plant.lines, works, sequences, strict=True)]
    waiting = {number: job for number, line in enumerate(lines) if (job := next(line, None))}
    served = {}  # the hours that are left of each job that has a team
    for hour in itertools.count():
        if not waiting:
            return runs, totals
        is_stopped = any(stop.from_h <= hour + 0.5 < stop.to_h for stop in crew.stops)
        if is_stopped or not in_shift(crew.shifts, plant.start_date, hour % 168 + 0.5):
            continue
        for number in sorted(waiting, key=lambda number, own=waiting: (own[number][0], number)):
            if number not in served and len(served) < crew.teams and waiting[number][0] <= hour and works[number](hour):
                served[number] = waiting[number][1]
        for number in [number for number in served if works[number](hour)]:
            served[number] -= 1
            if not served[number]:
                del served[number], waiting[number]
                waiting |= {number: job} if (job := lines[number].send(hour + 1)) else {}


def _follow(plant, line, works, orders, runs, totals):
    """Yields each job for the crew as the hour at which it is ready and its hours, and is sent its end."""

    def own(key, absent):
        return next((value for value in (getattr(line, key), getattr(plant, key)) if value is not None), absent)

    def take(hours, since):
        return list(itertools.islice(filter(works, itertools.count(since)), int(hours)))

    def after(hours, since):
        return take(hours, since)[-1] + 1 if hours else since

    def job(since, hours, needs_crew):
        if not (hours and needs_crew and plant.crew):
            return after(hours, since)
        ready = next((hour + 1 for hour in range(since - 1, -1, -1) if works(hour)), 0)  # before any pause
        end = yield ready, int(hours)
        totals["crew_wait_h"] += sum(map(works, range(ready, end))) - hours
        return end

    def later_stages(first, needs, ready):
        stages = [first]
        for hours, since in zip(needs["hours"][1:], ready[1:], strict=True):
            tries = (take(hours, begin) for begin in itertools.count(max(since, needs["start"])))
            above = stages[-1]
            fits = (lambda run, above=above: run[-1] >= above[-1]) if plant.stages_overlap else None
            stages.append(next(run for run in tries if (fits(run) if fits else run[0] > above[-1])))
            needs["start"] = stages[-1][0]
        return stages

    kinds, number = len(plant.products), plant.products.index
    new_pack, needs_crew = own("new_pack", np.zeros((kinds, kinds))), own("needs_crew", np.ones((kinds, kinds)))
    lives = np.full(kinds, np.inf) if plant.pack_life_h is None else plant.pack_life_h
    life, pack_h = min(lives.min(), 10**6), own("pack_change_h", 0)
    used, free = round((line.pack_worn or 0) * life), [int(line.available_from_h)] * len(plant.stages)
    jobs, (_, final_hours) = jobs_of(plant, line, orders)
    before = line.current_product
    for product, campaign in itertools.groupby(jobs, key=lambda needs: needs["order"].product):
        campaign = list(campaign)
        minimum = 0 if plant.min_campaign_t is None or product == before else plant.min_campaign_t[number(product)]
        short = max(minimum - sum(needs["order"].quantity_t for needs in campaign), 0)
        campaign[-1]["hours"] = [hours + short for hours in campaign[-1]["hours"]]
        totals["surplus_t"] += short
        for needs in campaign:
            pair, wears = (number(before or product), number(product)), lives[number(product)] < np.inf
            used, release = 0 if new_pack[pair] else used, int(needs["release"])
            free = [max(hour, release * plant.changeover_waits_for_release) for hour in free]
            changes_first = not plant.interrupt_runs and wears and used + needs["hours"][0] > life
            is_job = needs_crew[pair] or (changes_first and pack_h)
            ready = [after(setup, hour) for hour, setup in zip(free, needs["setup"], strict=True)]
            ready[0] = yield from job(free[0], needs["setup"][0] + changes_first * pack_h, is_job)
            used *= not changes_first
            totals["pack_changes"] += changes_first
            for since in itertools.count(max(ready[0], release)):
                first, needs["start"] = [], since
                for _ in range(int(needs["hours"][0])):
                    if wears and used == life and plant.interrupt_runs:
                        since, used = (yield from job(since, pack_h, True)), 0
                        totals["pack_changes"] += 1
                    first += take(1, since)
                    since, used = first[-1] + 1, used + (wears and plant.interrupt_runs)
                stages = later_stages(first, needs, ready)
                if plant.interrupt_runs or all(map(works, range(first[0], stages[-1][-1]))):
                    break
            used += wears * len(first) * (not plant.interrupt_runs)
            runs |= {(needs["order"].name, stage): run for stage, run in zip(plant.stages, stages, strict=True)}
            free, before = [run[-1] + 1 for run in stages], product
    if jobs:
        ends = [after(hours, hour) for hour, hours in zip(free, final_hours, strict=True)]
        is_job = needs_crew[number(before), number(line.final_product or before)]
        ends[0] = yield from job(free[0], final_hours[0], is_job)
        totals["cycle_time_h"] = max(totals["cycle_time_h"], *ends)
    yield None
