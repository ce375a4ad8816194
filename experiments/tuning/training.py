"""These functions decide what is tuned, on which plants and with which budget, and on which plants it is tested."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spinplan.experiments.studies.budgets import Budget, in_words, label_of
from spinplan.experiments.studies.generators import vary
from spinplan.experiments.studies.resizing import fresh_instances
from spinplan.experiments.studies.study import Instance, Study, plant_of
from spinplan.experiments.studies.study_file import BY_NAME, read_study, read_study_file
from spinplan.plant.errors import InputError
from spinplan.plant.files.any_form import read
from spinplan.plant.model import Plant
from spinplan.search.choosing.registry import built_in, find_search
from spinplan.search.declaring.search import STOP_OPTIONS

_USUAL = "tuning"  # the built-in study that has the usual search, plants and budget
_FEWEST = 12  # instances on either side: with under six, no test can reach significance
_TEST_SEEDS = 3


class Training(NamedTuple):
    """Its two studies have one budget, and as yet no algorithms."""

    baseline: dict[str, Any]  # the options of the untuned search, with its declaration as "algorithm"
    seen: Study
    unseen: Study


def plan_training(sources: Sequence[str], algorithm: str | None, effort: float | None, seed: int) -> Training:
    """`sources` are plants, or one study. What they do not give comes from the built-in study."""
    usual = read_study(BY_NAME[_USUAL])
    studies = [one for one in sources if one.lower().endswith(".toml") or (one in BY_NAME and not Path(one).exists())]
    if studies and len(sources) > 1:
        raise InputError(f"{studies[0]}: a study must come alone; list all plants under its [[instances]]")
    if studies:
        study = read_study_file(studies[0], False, {"algorithms": dict(usual.entrants[0].options)})
    elif sources:
        instances = tuple(Instance.of(read(source), source) for source in dict.fromkeys(sources))
        study = replace(usual, instances=instances, seeds=(0, 1))
    else:
        study = usual

    first = next(entrant for entrant in study.entrants if not entrant.reference)
    options = {"algorithm": find_search(algorithm)} if algorithm else {**first.options, "algorithm": first.search}
    if (search := options["algorithm"]).stop is None:
        tunable = ", ".join(name for name, other in built_in().items() if other.stop)
        raise InputError(f"algorithm: {search.name} runs to its own end, so it cannot be tuned; {tunable} can")
    rules = {name: options.pop(name) for name in STOP_OPTIONS if name in options} | dict(study.budgets[-1].rules)
    if studies and rules and effort is not None:
        raise InputError(f"effort: {studies[0]} has a budget already; leave out one of the two")
    rules = rules or dict(usual.budgets[0].rules)
    budget = Budget(label_of(rules), rules)

    seen, unseen = _sides(study, seed)
    training = Study("training", "", seen, (), (budget,), study.seeds, margin=study.margin)
    new_seeds = tuple(range(max(study.seeds) + 1, max(study.seeds) + 1 + _TEST_SEEDS))
    title = "Do the tuned settings hold on unseen plants?"
    test = replace(training, name="unseen", title=title, instances=unseen, seeds=new_seeds)
    if studies and len(study.entrants) + len(study.budgets) > 2:
        note = f"tuning takes one algorithm and one budget: {search.name}, and {in_words(budget.label)}"
        test = test.with_notes([note])
    return Training(options, training, test)


def _sides(study: Study, seed: int) -> tuple[tuple[Instance, ...], tuple[Instance, ...]]:
    """Generated plants are drawn again for the test, often enough for a verdict. Those from files are split."""
    seen = [instance for instance in study.instances if not isinstance(instance.source, bytes)]
    unseen = list[Instance]()
    for mode in dict.fromkeys(instance.shipping for instance in study.instances):
        if count := sum(instance.shipping == mode for instance in seen):
            copies = range(1, 1 + -(-_FEWEST // count))
            unseen += [one for copy in copies for one in fresh_instances(study, copy) if one.shipping == mode]
        own = [one for one in study.instances if one.shipping == mode and isinstance(one.source, bytes)]
        if own:
            halves = split([(instance.name, plant_of(instance.source)) for instance in own], seed)
            seen += halves[0]
            unseen += halves[1]
    return tuple(seen), tuple(unseen)


def split(plants: Sequence[tuple[str, Plant]], seed: int) -> tuple[tuple[Instance, ...], tuple[Instance, ...]]:
    """Give training and test instances. A side that has too few is filled up with variations of its plants.

    A lone plant can only be split by varying it: the plant itself is then among the test instances.
    """
    distinct = list({plant: (name, plant) for name, plant in plants}.values())
    shuffled = [distinct[i] for i in np.random.default_rng(seed).permutation(len(distinct))]
    sides = []
    for side, own in enumerate((shuffled[1::2], shuffled[::2])):
        instances = [Instance.of(plant, name) for name, plant in own]
        sources = own or shuffled
        for number in range(_FEWEST - len(own)):
            name, plant = sources[number % len(sources)]
            variation = 2 * (seed * _FEWEST + number) + side
            instances.append(Instance.of(vary(plant, variation), f"{name} variation {variation}"))
        sides.append(tuple(instances))
    return sides[0], sides[1]
