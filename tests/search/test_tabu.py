"""TS, TS/VDS and filter-and-fan do what the manual says."""

import itertools
from collections import Counter

import numpy as np
import pytest
import twins
from hypothesis import given
from plants import plants, random_plant, scaled, some_order

import spinplan
from spinplan.search.running.driver import random_state

TABU_SEARCHES = ["ts", "ts-vds", "ts-ff"]


def costs_along(result):
    return result.plant.margin - result.trace["profit"][1:]


def holding_everything(seed, n):
    """No product is free to hold, so that no two orders tie."""
    plant = random_plant(seed, n)
    return plant.replace(demand_t=plant.demand_t + 1, holding_per_t_h=plant.holding_per_t_h + 0.1)


def twin_of(plant, **settings):
    return twins.TabuSearch(plant, twins.greedy(plant), random_state(0, 0), **settings)


@pytest.mark.parametrize("tenure", [0, 1, 7, 40])
@pytest.mark.parametrize("aspiration", [True, False])
def test_ts_takes_the_steps_of_its_twin(tenure, aspiration):
    aspirations = all_tabu = 0
    for seed in range(4):
        plant = holding_everything(seed, 6 + seed)
        twin = twin_of(plant, tenure=tenure, aspiration=aspiration)
        result = spinplan.solve(plant, "ts", tenure=tenure, aspiration=aspiration, max_iterations=30)
        assert costs_along(result) == pytest.approx([twin.step() for _ in range(30)])
        aspirations, all_tabu = aspirations + twin.aspirations, all_tabu + twin.all_tabu
    if tenure == 40:  # the comparison covered both exceptions to the tabu rule
        assert all_tabu > 0
        assert (aspirations > 0) == aspiration


@pytest.mark.parametrize("kind", ["insert", "swap", "block", "reverse"])
@pytest.mark.parametrize("depth", [1, 3, 6])
def test_chains_take_a_step_of_their_twin(kind, depth):
    """One move may be written in several ways, each with its own displaced product: any will do."""
    kinds = ("insert", "swap", "block") if kind == "insert" else (kind,)
    for seed in range(scaled(12)):
        plant = holding_everything(seed, 9)
        twin = twin_of(plant, tenure=7, depth=depth, kinds=kinds)
        twin.iteration = 1
        moves = twin.first_moves()
        best = twin.admissible(twin.order, moves, {})[0]
        result = spinplan.solve(plant, "ts-vds", chain_depth=depth, neighbourhoods=kinds, max_iterations=1)
        assert costs_along(result)[0] in [pytest.approx(twin.chain(move)[0]) for move in moves if move[0] == best]


@pytest.mark.parametrize("block_end", ["dear-changeover", "far-end", "random"])
def test_each_reading_of_the_block_takes_the_steps_of_its_twin(block_end):
    for seed in range(scaled(4)):
        plant = holding_everything(seed, 9)
        twin = twin_of(plant, tenure=3, kinds=("swap", "block"))
        twin.block_end = block_end
        settings = {"neighbourhoods": ["swap", "block"], "block_end": block_end}
        result = spinplan.solve(plant, "ts", tenure=3, max_iterations=30, **settings)
        assert costs_along(result) == pytest.approx([twin.step() for _ in range(30)])


@pytest.mark.parametrize("kinds", [("reverse",), ("insert", "swap", "block", "reverse")])
def test_reversals_take_the_steps_of_their_twin(kinds):
    for seed in range(scaled(4)):
        plant = holding_everything(seed, 8)
        twin = twin_of(plant, tenure=5, kinds=kinds)
        result = spinplan.solve(plant, "ts", tenure=5, neighbourhoods=kinds, max_iterations=30)
        assert costs_along(result) == pytest.approx([twin.step() for _ in range(30)])


def test_the_reactive_tenure_takes_the_steps_of_its_twin():
    events = Counter()
    for seed in range(3):
        plant = holding_everything(seed, 7 + seed)
        twin = twins.ReactiveSearch(plant, twins.greedy(plant), random_state(0, 0))
        result = spinplan.solve(plant, "ts", tenure="reactive", max_iterations=60)
        assert costs_along(result) == pytest.approx([twin.step() for _ in range(60)])
        events += twin.events
    assert set(events) == {"grown", "shrunk", "escaped"}


@pytest.mark.parametrize("algorithm", TABU_SEARCHES)
def test_the_reactive_tenure_keeps_the_limits_and_finds_the_optimum(algorithm):
    for n, shipping in itertools.product((1, 2, 3, 4, 9), ("period-end", "continuous")):
        plant = random_plant(4, n, 2, shipping, ["first", "forbidden"])
        best = spinplan.solve(plant, "exact").profit
        result = spinplan.solve(plant, algorithm, tenure="reactive", max_iterations=300)
        assert result.profit == (best and pytest.approx(best))


def test_without_tenure_the_search_goes_back_and_forth():
    plant = holding_everything(1, 9)
    stuck = costs_along(spinplan.solve(plant, "ts", tenure=0, neighbourhoods=["swap"], max_iterations=40))
    free = costs_along(spinplan.solve(plant, "ts", tenure=7, neighbourhoods=["swap"], max_iterations=40))
    assert len(set(stuck[-20:])) == 2
    assert len(set(free[-20:])) > 10


def test_a_drawn_tenure_is_neither_of_its_ends():
    plant = holding_everything(2, 12)
    walks = [
        tuple(costs_along(spinplan.solve(plant, "ts", tenure=t, max_iterations=60))) for t in (3, 12, "3-12", "0.25n")
    ]
    assert len(set(walks[:3])) == 3
    assert walks[3] == walks[0]


@pytest.mark.parametrize("algorithm", ["ts-vds", "ts-ff"])
def test_a_chain_leaves_a_local_optimum_that_no_single_move_leaves(algorithm):
    escapes = 0
    for seed in range(scaled(25)):
        plant = holding_everything(seed, 9)
        order, cost = some_order(plant), twins.cost_function(plant)
        while True:
            neighbours = [twins.swapped(order, i, j) for i, j in itertools.combinations(range(9), 2)]
            for length in range(1, 9):
                places = itertools.permutations(range(10 - length), 2)
                neighbours += [twins.moved_block(order, start, length, to) for start, to in places]
            if cost(best := min(neighbours, key=cost)) >= cost(order):
                break
            order = best
        start = [plant.products[i] for i in order]
        assert spinplan.solve(plant, "ts", start=start, max_iterations=1).cost == pytest.approx(cost(order))
        escapes += spinplan.solve(plant, algorithm, start=start, max_iterations=1).cost < cost(order) - 1e-6
    assert escapes > 0


@given(plants(least=3, most=15))
def test_depth_one_is_plain_ts(plant):
    ts = spinplan.solve(plant, "ts", max_iterations=20)
    chain = spinplan.solve(plant, "ts-vds", chain_depth=1, max_iterations=20)
    np.testing.assert_array_equal(ts.trace["profit"], chain.trace["profit"])


def test_filter_and_fan_of_depth_one_takes_the_steps_of_ts():
    for seed in range(5):
        plant = holding_everything(seed, 10)
        ts = spinplan.solve(plant, "ts", max_iterations=25)
        fan = spinplan.solve(plant, "ts-ff", chain_depth=1, max_iterations=25)
        assert costs_along(fan) == pytest.approx(costs_along(ts))


@pytest.mark.parametrize("algorithm", TABU_SEARCHES)
def test_the_papers_rules_are_the_default(algorithm):
    short = spinplan.solve(random_plant(0, 8), algorithm)
    last_gain = short.trace["iteration"][short.trace["best_profit"].argmax()]
    assert (short.stopped_by, short.iterations) == ("stall limit", last_gain + 16)
    long = spinplan.solve(random_plant(0, 400), algorithm, start="random")
    assert (long.stopped_by, long.iterations) == ("iteration limit", 99)


def test_a_plant_without_moves_ends():
    assert spinplan.solve(random_plant(0, 1), "ts", max_evaluations=10**9).stopped_by == "having no move"
    flat = random_plant(0, 5).replace(changeover_cost=np.ones((5, 5)))
    assert spinplan.solve(flat, "ts", neighbourhoods=["block"], max_evaluations=5000).stopped_by == "evaluation limit"


@given(plants(most=20))
def test_greedy_is_its_twin(plant):
    start = [plant.products[i] for i in twins.greedy(plant)]
    result = spinplan.solve(plant, "greedy")
    assert result.sequence == (tuple(start) if spinplan.evaluate(plant, start).feasible else None)
