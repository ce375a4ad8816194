"""Every part of the tabu searches takes the steps of its plain twin."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from books import random_book
from plants import random_plant, scaled
from tabu_twin import ADMISSIBLE, STALE, TABU, Twin, walk
from twins import changeovers, greedy

import spinplan
from spinplan.experiments import generate
from spinplan.search.running import driver
from spinplan.search.tabu.design import PARTS

on_books = pytest.mark.xdist_group("books")
SWAPS, INSERTS = {"neighbourhoods": ["swap"]}, {"neighbourhoods": ["insert"]}
NEAR = {"candidates": ["near"], "near": 4}
ON_CYCLES = [
    ({"neighbourhoods": ["insert", "short-blocks"]}, []),
    ({"neighbourhoods": ["insert", "swap", "reverse", "short-blocks"], **NEAR}, []),
    ({"neighbourhoods": ["relink"], "third_cuts": 1, **NEAR}, []),
    ({"neighbourhoods": ["relink"], "only_nearer": True, **NEAR}, []),
    ({"candidates": ["sample"], "sample_size": 1.5, "sample_growth": 4, "period": 1e9, **INSERTS}, []),
    ({"candidates": ["first"], **INSERTS}, ["cut short"]),
    ({"candidates": ["first", "sample"], "sample_growth": 1, **INSERTS}, ["cut short"]),
    ({"candidates": ["changed"], **INSERTS}, ["drawn"]),
    ({"attribute": "product", "tenure": 5, **SWAPS}, [TABU, "aspired"]),
    ({"attribute": "position", "tenure": 30, **SWAPS}, ["aspired"]),
    ({"attribute": "sequence", "tenure": 4, **INSERTS}, []),
    ({"aspiration": "attribute", "tenure": 12, **INSERTS}, ["aspired"]),
    ({"long_term": ["frequency"], "frequency_weight": 0.1, "tenure": 1, **INSERTS}, []),
    ({"long_term": ["elite"], "elite_size": 2, "patience": 2, "kicks": 1, **INSERTS, **NEAR}, ["restart", "kick"]),
    ({"long_term": ["relinking"], "elite_size": 2, "patience": 2, "tenure": 15, **INSERTS}, ["relinked"]),
]
OPERATORS = {"neighbourhoods": ["campaign", "exchange", "line-ends"], "reach": 3, "candidates": ["near"], "near": 2}
ON_BOOKS = [
    (OPERATORS, ["insert", "campaign", "swap", "exchange", "line_ends"]),
    (OPERATORS | {"must_change_line": False, "long_term": ["oscillation"], "period": 1e9}, []),
    (OPERATORS | {"neighbourhoods": ["insert", "swap", "short-blocks"], "tenure": 30}, [STALE]),
    # The floors of the scans must hold under other rules than the paper's too.
    ({"neighbourhoods": ["insert", "swap"], "aspiration": "attribute"}, ["aspired"]),
    ({"neighbourhoods": ["insert", "short-blocks"], "long_term": ["frequency"], "must_change_line": False}, []),
    ({"neighbourhoods": ["insert", "swap"], "long_term": ["oscillation"], "period": 1e9}, []),
]


def cycle(seed, n=9, shipping="period-end"):
    """No product is free to hold, so that no two sequences tie."""
    plant = random_plant(seed, n, 1, shipping)
    return plant.replace(demand_t=plant.demand_t + 1, holding_per_t_h=plant.holding_per_t_h + 0.1)


def follow(plants, settings, iterations, algorithm="ts"):
    """Check every step of a search against the twin's, and give what happened on the way."""
    events = Counter()
    for plant in plants:
        start, *steps = walk(plant, algorithm, max_iterations=iterations, **settings)
        twin = Twin(plant, start, algorithm, iterations, **settings)
        assert len(steps) == iterations
        for order in steps:
            twin.step(order)
            same = set(changeovers(order)) == set(changeovers(twin.order))
            assert same if plant.shipping == "continuous" else order == twin.order, twin.iteration
        events += twin.events
    return events


def name_of(case):
    return " ".join(map(str, itertools.islice(case.values(), 3))) if isinstance(case, dict) else ""


@pytest.mark.parametrize(("settings", "events"), ON_CYCLES, ids=name_of)
def test_a_part_takes_the_steps_of_its_twin_on_cycles(settings, events):
    assert {ADMISSIBLE, *events} <= set(follow(map(cycle, range(scaled(3))), settings, 25))


@on_books
@pytest.mark.parametrize(("settings", "events"), ON_BOOKS, ids=name_of)
def test_a_part_takes_the_steps_of_its_twin_on_books(settings, events):
    books = [generate("orders", 8, seed=seed, lines=2) for seed in range(scaled(2))]
    assert {ADMISSIBLE, *events} <= set(follow(books, settings, 15))


@on_books
@pytest.mark.slow
def test_rejections_take_the_steps_of_their_twin():
    book = generate("orders", 8, seed=1, lines=2)
    book = book.replace(orders=[replace(order, reject_cost=1000 * k) for k, order in enumerate(book.orders)])
    preset = {"candidates": ["near", "sample"], "period": 1e9, "long_term": ["oscillation"], "attribute": "changeover"}
    settings = preset | {"neighbourhoods": ["campaign", "rejection"], "tenure": 3}
    assert "rejection" in follow([book], settings, 15, "ts-plus")


def test_the_chain_on_a_reference_structure_takes_the_steps_of_its_twin():
    plants = [cycle(seed, 14, "continuous") for seed in range(4)]
    assert follow(plants, {"chain": "reference", "tenure": 2, **INSERTS}, 12, "ts-vds")["chain"] > 5


def test_no_part_is_without_a_twin():
    """The paper's parts have theirs in test_tabu.py."""
    named = {word for settings, _ in ON_CYCLES + ON_BOOKS for value in settings.values() for word in np.ravel(value)}
    elsewhere = {"block", "changeover", "drawn", "reactive", "best", "displaced", "filter-and-fan"}
    assert {name for _, name in PARTS} - named == elsewhere | {"reference", "rejection"}


@on_books
def test_a_proposal_says_what_moves_and_where_to():
    def look(tour, memory):
        return tour.order.tolist(), memory.choice.copy()

    book = generate("factory", 30, lines=3)
    steps = walk(book, "ts", look, max_iterations=150, **OPERATORS | {"candidates": ["near", "sample"]})
    lines = Counter()
    for (old, _), (new, move) in itertools.pairwise(steps):
        if new != old:
            moved = old[move["start"] : move["start"] + move["length"]]
            assert new[move["to"] : move["to"] + move["length"]] == moved
            before, after = (book.book.split(np.array(order)) for order in (old, new))
            came = {item for was, own in zip(before, after, strict=True) for item in own if item not in was}
            other = old[move["other_start"] : move["other_start"] + move["other_length"]]
            assert came == (set() if move["stays_on_line"] else {*moved, *other})
            lines[bool(came), bool(other)] += 1
    assert len(lines) == 3


def test_annealing_takes_the_steps_of_its_twin():
    plant, settings = cycle(0), {"temperature": 0.5, "final_temperature": 0.1, "only_nearer": False, **INSERTS, **NEAR}
    twin, rises, costs = Twin(plant, greedy(plant), "sa", 5, **settings), [], []
    for iteration in range(5):
        twin.progress += (1 - twin.progress) / (6 - iteration) * (iteration > 0)
        heat = iteration and math.exp(np.log(rises).mean()) * 0.5 * 0.1**twin.progress
        for _ in range(200):
            limit = -heat * math.log(1 - twin.uniform()) if iteration else 0
            if move := twin.random_move(twin.position()):
                delta = twin.cost(move.order) - twin.cost(twin.order)
                twin.order = move.order if delta < limit else twin.order
                rises += [delta] * (iteration == 0 and delta > 0)
        costs.append(twin.cost(twin.order))
    result = spinplan.solve(plant, "sa", max_iterations=5, **settings)
    assert plant.margin - result.trace["profit"][1:6] == pytest.approx(costs)


@pytest.mark.parametrize("seed", range(3))
def test_iterated_local_search_takes_the_steps_of_its_twin(seed):
    plant, settings = cycle(seed, 14), {"kicks": 1, "tolerance": 0.3, "only_nearer": False, **INSERTS, **NEAR}
    twin, kept, costs = Twin(plant, greedy(plant), "ils", 40, **settings), None, []
    twin.wake(*range(14))
    for _ in range(40):
        twin.descend()
        if kept is None or twin.cost(twin.order) <= max(twin.cost(kept), twin.best * (1 + 0.3 / 14)):
            kept = twin.order
        costs.append(twin.cost(kept))
        twin.order, twin.before = kept, {product: before for before, product in changeovers(kept)}
        twin.order = next(filter(None, (twin.random_move(twin.position()) for _ in range(20)))).order
        twin.best = min(twin.best, twin.cost(twin.order))
        twin.wake_changed()
    result = spinplan.solve(plant, "ils", max_iterations=40, **settings)
    assert plant.margin - result.trace["profit"][1:41] == pytest.approx(costs)
    assert len(set(costs)) > 2


def test_iterated_local_search_ends_each_iteration_at_a_local_optimum_that_it_may_keep():
    plant = cycle(1, 12)
    settings = {"candidates": ["all"], "kicks": 3, **INSERTS}
    strict, loose = (spinplan.solve(plant, "ils", max_iterations=80, tolerance=x, **settings) for x in (0, 1e6))
    assert (np.diff(strict.trace["profit"]) >= -1e-6).all()
    assert (np.diff(loose.trace["profit"]) < -1e-6).any()
    assert strict.profit == pytest.approx(spinplan.solve(plant, "exact").profit)


PRESETS = ["ts-plus", "ts-vds-plus", "sa", "ils"]


@pytest.mark.parametrize("algorithm", PRESETS)
def test_a_preset_solves_small_cycles_with_any_limits(algorithm):
    cases = itertools.product((1, 2, 3, 4, 8), ("period-end", "continuous"), ([], ["first", "forbidden"], ["budget"]))
    for seed, (n, shipping, limits) in enumerate(cases):
        plant = random_plant(seed, n, 1 + seed % 2, shipping, limits)
        best, result = spinplan.solve(plant, "exact"), spinplan.solve(plant, algorithm)
        assert result.warnings == plant.warnings
        if algorithm.startswith("ts") or not limits:  # the baselines never pass through a broken limit
            assert result.cost == (best.cost and pytest.approx(best.cost, rel=0.01)), (n, shipping, limits)


@on_books
@pytest.mark.slow
@pytest.mark.parametrize("algorithm", PRESETS)
def test_a_preset_solves_small_books_with_any_features(algorithm):
    features = [[], ["due"], ["due", "unequal", "pinned", "forbidden"], ["firm"], ["due", "fixed", "reject"]]
    for seed, (n, own) in enumerate(itertools.product((1, 2, 7), features)):
        book = random_book(seed, n, 1 + seed % 3, 1, own)
        best, result = spinplan.solve(book, "exact"), spinplan.solve(book, algorithm, start="random")
        assert result.objective == (best.objective and pytest.approx(best.objective, rel=0.02)), (n, own)


@pytest.mark.parametrize("algorithm", PRESETS)
def test_slices_and_threads_never_change_what_a_preset_does(algorithm, monkeypatch):
    plant, rules = cycle(2, 30), {"max_iterations": 60, "threads": 2}
    whole = spinplan.solve(plant, algorithm, **rules)
    monkeypatch.setattr(driver, "_SLICE_S", 1e-9)
    monkeypatch.setattr(driver, "_FIRST_SLICE", 1)
    np.testing.assert_array_equal(spinplan.solve(plant, algorithm, **rules).trace["profit"], whole.trace["profit"])


@on_books
def test_the_tuned_search_is_far_ahead_of_the_papers_on_a_factorys_book():
    book = generate("factory", 150, seed=9)
    paper, tuned = (spinplan.solve(book, name, max_evaluations=500_000).cost for name in ("ts-vds", "ts-vds-plus"))
    assert tuned < 0.7 * paper


def test_a_preset_is_listed_with_its_own_defaults_and_not_the_papers(cli):
    tuned, paper = (cli("searches", name)[1] for name in ("ts-vds-plus", "ts-vds"))
    assert "--set neighbourhoods=insert,swap,block" in paper
    assert "--set neighbourhoods=...  " in tuned
    assert "its defaults are: neighbourhoods=relink" in tuned


def test_a_setting_that_has_no_effect_is_named():
    result = spinplan.solve("polyamide", "ts", neighbourhoods=["campaign"], near=3, must_change_line=False)
    assert result.warnings[-4:] == (
        "must_change_line has no effect here: it is for order books, and this plant repeats a cycle",
        "near has no effect here: it needs candidates=near",
        "neighbourhoods: campaign is left out, since it is for order books",
        "neighbourhoods: none is left, so insert stands in",
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"candidates": "all,near"}, "candidates: all cannot be combined with another"),
        ({"long_term": "elit"}, "elite"),
        ({"attribute": "arc"}, "attribute: unknown value 'arc'"),
        ({"aspiration": 1}, "aspiration: unknown value"),
    ],
)
def test_a_wrong_part_is_refused(settings, words):
    with pytest.raises(spinplan.InputError, match=words):
        spinplan.solve("polyamide", "ts", **settings)
