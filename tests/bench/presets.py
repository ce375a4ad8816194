"""Tune `ts-plus`, `ts-vds-plus`, `sa` and `ils` for each shipping mode, and write search/tabu/presets.csv.

Each search gets the same number of timed runs, on training plants that no other measurement uses. The method is
racing: a few of the incumbent's settings are changed at random, and this challenger runs on one plant after another
until it falls behind. If it never does, it is the new incumbent. Chance lets in changes that do no good, so at the end
each is taken back in turn, and stays so unless that costs more than a standard error. Last, each search tries the
changes that the others have kept.

It takes about an hour on two cores, with nothing else running. Name modes on the command line to tune only those.
"""

import csv
import itertools
import math
import random
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from multiprocessing import get_context

import numpy as np
from scipy.stats import sem

import spinplan
from spinplan.experiments import generate
from spinplan.kernels import make_problem
from spinplan.search.choosing.registry import find_search
from spinplan.search.declaring.parameters import spelt
from spinplan.search.tabu.design import PARTS, PRESETS_FILE

SEARCHES = "ts-plus", "ts-vds-plus", "sa", "ils"
GENERATORS = "perturbed", "families", "uniform"
# These are the generator, size, stages and shape of each plant, and the percent of its cost that counts as one unit.
CYCLES = [
    (kind, n, stages, {}, unit)
    for kind, (n, unit), stages in itertools.product(GENERATORS, ((100, 0.1), (400, 0.5)), (1, 3))
]
BOOKS = [("orders", 100, 1, {}, 2), ("factory", 100, 1, {}, 5), ("factory", 400, 1, {}, 5)] * 2
BOOKS += [("orders", 60, 1, {"lines": 1}, 2), ("orders", 100, 2, {"releases": 0.5, "calendar": "two-shifts"}, 2)]
BOOKS += [("factory", 200, 1, {}, 5), ("factory", 400, 1, {}, 5)]
# These are the plants of each mode, the seconds of a run, and the runs of a search.
TRAINING = {"period-end": (CYCLES, 0.5, 560), "continuous": (CYCLES, 0.5, 400), "to-order": (BOOKS, 1.0, 480)}
FIRST_SEED = 500
LAG = 0.6  # a challenger is dropped when it is behind by this many units, times the root of its runs
RENEWAL = 12  # after so many challengers the incumbent runs with other seeds, so that luck does not keep it

# Tuning begins with these settings, which a few trials on other plants gave.
ON_CYCLES = {"neighbourhoods": ["relink"], "candidates": ["near"], "only_nearer": True}
ON_BOOKS = {"neighbourhoods": ["campaign", "exchange", "rejection"], "candidates": ["near"]}
TABU_ON_CYCLES = ON_CYCLES | {"candidates": ["changed", "near"], "tenure": 2, "long_term": ["relinking"]}
TABU_ON_CYCLES |= {"patience": 10, "kicks": 3}
TABU_ON_BOOKS = ON_BOOKS | {"candidates": ["near", "sample"], "near": 2, "sample_size": 4, "attribute": "product"}
TABU_ON_BOOKS |= {"must_change_line": False, "long_term": ["oscillation"], "period": 3000}
STARTS = {
    "ts-plus": (TABU_ON_CYCLES, TABU_ON_BOOKS),
    "ts-vds-plus": (TABU_ON_CYCLES | {"chain": "reference", "chain_depth": 3}, TABU_ON_BOOKS | {"chain_depth": 2}),
    "sa": (ON_CYCLES | {"only_nearer": False}, ON_BOOKS | {"near": 1}),
    "ils": (ON_CYCLES, ON_BOOKS),
}


class Answers:
    """This stands in for an Optuna trial. It gives the answers that it has, and changes those that it is told to."""

    def __init__(self, answers, changed, draws):
        self.answers, self.changed, self.draws, self.asked = dict(answers), changed, draws, []

    def suggest_categorical(self, name, among):
        self.asked.append(name)
        if name in self.changed or name not in self.answers:
            self.answers[name] = self.draws.choice([one for one in among if one != self.answers.get(name)] or among)
        return self.answers[name]

    def suggest_float(self, name, low, high, log=False):
        self.asked.append(name)
        if name in self.changed or name not in self.answers:
            old, step = self.answers.get(name, low), self.draws.gauss(0, 0.2)
            new = old * (high / low) ** step if log else old + step * (high - low)
            self.answers[name] = min(max(new, low), high)
        return self.answers[name]

    def suggest_int(self, name, low, high, log=False):
        return round(self.suggest_float(name, low, high, log))


@cache
def plant_of(mode, number):
    kind, size, stages, shape, _ = TRAINING[mode][0][number]
    return generate(kind, size, stages, mode, FIRST_SEED + number, **shape)


def cost_of(job):
    mode, number, seed, name, settings = job
    result = spinplan.solve(plant_of(mode, number), name, seed=seed, time_limit=TRAINING[mode][1], **settings)
    return 100 * math.log(result.cost * (1 + result.firm_late_h)) / TRAINING[mode][0][number][-1]


@cache
def space_of(name, mode):
    """Give the parameters that matter in a mode. A chain is never none, and a book's search can always reject."""
    search, problem = find_search(name), make_problem(plant_of(mode, 0))
    space = {}
    for key, kind in search.parameters.items():
        if any(slot == key for slot, _ in PARTS) and key not in ("tenure", "aspiration"):
            among = tuple(word for word in kind.among if (key, word) in PARTS and PARTS[key, word].suits(problem))
            kind = replace(kind, among=tuple(word for word in among if word != "rejection"))
        if kind.is_tuned and not kind.why_unused(problem):
            space[key] = kind
    return space


def settings_from(name, mode, answers):
    """Give None for settings without near neighbours, which are far behind at these sizes."""
    settings = {}
    for key, kind in space_of(name, mode).items():
        if kind.is_needed(settings):
            settings[key] = kind.suggest(answers, key)
    if "near" not in settings["candidates"]:
        return None
    settings["neighbourhoods"] += ["rejection"] * (mode == "to-order")
    return settings


def race(pool, job, incumbent, draws):
    """Give a challenger's costs by plant, as far as it gets, and whether it has won."""
    numbers = draws.sample(range(len(incumbent)), len(incumbent))
    costs = {}
    for pair in zip(numbers[::2], numbers[1::2], strict=True):
        costs |= zip(pair, pool.map(cost_of, map(job, pair)), strict=True)
        behind = sum(cost - incumbent[number] for number, cost in costs.items())
        if behind > LAG * math.sqrt(len(costs)) * (1 - len(costs) / len(numbers)):
            return costs, False
    return costs, True


def first_answers(name, mode):
    start, answers = STARTS[name][mode == "to-order"], {}
    for key, kind in space_of(name, mode).items():
        answers |= replace(kind, default=start.get(key, kind.default)).as_suggested(key)
    return Answers(answers, (), random.Random(0))


def tune(pool, name, mode):
    plants, _, runs = TRAINING[mode]
    draws, trial = random.Random(0), first_answers(name, mode)
    best = settings_from(name, mode, trial)
    for challenger in itertools.count():
        seed = challenger // RENEWAL
        if runs <= 0:
            return best
        if challenger % RENEWAL == 0:
            incumbent = dict(enumerate(costs_of(pool, name, mode, best, [seed])))
            runs -= len(plants)
            print(f"{name}, {mode}: {np.mean(list(incumbent.values())):.2f}, {runs} runs left", flush=True)
        changed = Answers(trial.answers, draws.sample(trial.asked, draws.choice((1, 2, 2, 3))), draws)
        settings = settings_from(name, mode, changed)
        if settings not in (best, None):
            costs, wins = race(pool, lambda k: (mode, k, seed, name, settings), incumbent, draws)  # noqa: B023
            runs -= len(costs)
            if wins:
                best, trial, incumbent = settings, changed, costs


def costs_of(pool, name, mode, settings, seeds):
    """Give the mean cost on each training plant."""
    jobs = [(mode, number, seed, name, settings) for number in range(len(TRAINING[mode][0])) for seed in seeds]
    return np.reshape(list(pool.map(cost_of, jobs)), (-1, len(seeds))).mean(axis=1)


def start_of(name, mode):
    return settings_from(name, mode, first_answers(name, mode))


def changed_to(name, mode, settings, key, value):
    values = start_of(name, mode) | settings | {key: value}
    return {own: values[own] for own in values if space_of(name, mode)[own].is_needed(values)}


def changes_in(name, mode, settings):
    start = start_of(name, mode)
    return [(key, value) for key, value in settings.items() if start.get(key, value) != value]


def take_back(pool, name, mode, tuned):
    """Each trial is compared with the tuned settings, so that small losses cannot add up."""
    best, least = tuned, costs_of(pool, name, mode, tuned, range(100, 104))
    for key, value in changes_in(name, mode, tuned):
        if key in best:
            trial = changed_to(name, mode, best, key, start_of(name, mode)[key])
            rise = costs_of(pool, name, mode, trial, range(104, 106)) - least
            print(f"  without {key}={spelt(value)}: {rise.mean():+.2f} ± {sem(rise):.2f}", flush=True)
            if rise.mean() <= sem(rise):
                best = trial
    return best


def borrow(pool, name, mode, best, changes):
    """Try the changes that have helped any search, so that none is ahead by the luck of its challengers alone."""
    least = costs_of(pool, name, mode, best, range(110, 114))
    for key, value in changes:
        among = getattr(space_of(name, mode).get(key), "among", ())
        is_offered = not isinstance(value, list) or set(value) <= {*among, "rejection"}
        if is_offered and best.get(key, value) != value:
            trial = changed_to(name, mode, best, key, value)
            costs = costs_of(pool, name, mode, trial, range(114, 118))
            print(f"  {name} with {key}={spelt(value)}: {np.mean(costs - least):+.2f} ± {sem(costs - least):.2f}")
            if np.mean(least - costs) > sem(least - costs):
                best, least = trial, costs
    return best


def write(found):
    """Write a column for each search and mode."""
    names = dict.fromkeys(name for search in SEARCHES for name in find_search(search).parameters)
    rows = [["search", *(search for search, _ in found)], ["shipping", *(mode for _, mode in found)]]
    rows += [[name, *(spelt(settings.get(name, "")) for settings in found.values())] for name in names]
    with PRESETS_FILE.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(row for row in rows if any(row[1:]))


if __name__ == "__main__":
    found = {(name, mode): find_search(name).presets[mode] for mode in TRAINING for name in SEARCHES}
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for mode in sys.argv[1:] or TRAINING:
            tuned = {name: take_back(pool, name, mode, tune(pool, name, mode)) for name in SEARCHES}
            changes = [change for name in SEARCHES for change in changes_in(name, mode, tuned[name])]
            found |= {(name, mode): borrow(pool, name, mode, tuned[name], changes) for name in SEARCHES}
            write(found)
