"""The dearer bounds and the proofs hold, at any scale of money."""

import itertools

import numpy as np
import pytest
import twins
from books import books
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import plants, random_plant, scaled
from scipy.sparse.csgraph import minimum_spanning_tree

import spinplan
from spinplan.experiments import generate
from spinplan.search.bounds import linear
from spinplan.search.bounds.effort import Effort
from spinplan.search.bounds.one_tree import nearness
from spinplan.search.bounds.paths.network import Graph, Network, shortest_path
from spinplan.search.bounds.relaxation import relax
from spinplan.search.bounds.subtours import subtours
from spinplan.search.bounds.tightening import tighten
from spinplan.search.choosing.options import settings_of
from spinplan.search.exact.enumeration import enumerate_orders
from spinplan.search.running.context import Context
from spinplan.search.running.start import start_order

seeds = st.integers(0, 10_000)


def started(plant):
    context = Context(plant, settings_of())
    context.offer(start_order(context))
    return context


def least_cost(plant):
    enumerate_orders(context := started(plant))
    return context.cost if context.feasible else None


def in_other_money(plant, scale):
    fields = ("price_per_t", "raw_price_per_t", "holding_per_t_h", "changeover_cost", "changeover_budget")
    return plant.replace(**{key: getattr(plant, key) * scale for key in fields if getattr(plant, key) is not None})


def varied(plant, seed):
    """Whole numbers, symmetry, or a few changeovers that dwarf the rest."""
    random, cost, hours = np.random.default_rng(seed), plant.changeover_cost, plant.changeover_time_h
    if seed % 2:
        cost, hours = np.maximum(cost, cost.T), np.minimum(hours, hours.transpose(0, 2, 1))
    if seed % 3 == 0:
        return plant.replace(
            changeover_cost=(cost / 30).round(), changeover_time_h=hours.round(), holding_per_t_h=0 * plant.demand_t
        )
    is_huge = random.random(cost.shape) < 0.3 * (seed % 5 == 0)
    return plant.replace(
        changeover_cost=np.where(is_huge, 1e15, cost),
        changeover_time_h=np.where(is_huge.T & (seed % 4 == 0), 1e9, hours),
    )


@settings(max_examples=settings().max_examples * 2)
@given(plants(least=4, most=8), seeds, st.sampled_from([1e-12, 1e-9, 1e-4, 1, 1e6, 1e11]))
def test_branch_and_cut_is_enumeration_in_any_money(plant, seed, scale):
    plant = varied(in_other_money(plant, scale), seed)
    best, context = least_cost(plant), twins.branched(plant)
    assert (context.cost if context.feasible else None) == (best and pytest.approx(best, rel=1e-9, abs=0))
    assert context.least_cost == (np.inf if best is None else pytest.approx(best, rel=1e-9, abs=0))


@given(plants(least=5, most=9), seeds, st.sampled_from([1e-11, 1, 1e11]))
def test_no_bound_is_above_the_optimum_and_no_status_false(plant, seed, scale):
    plant = varied(in_other_money(plant, scale), seed)
    best, context, result = least_cost(plant), started(plant), spinplan.solve(plant, "hybrid", max_iterations=1)
    tighten(context, relax(context, 1.0), Effort(context, 2e7))
    if best is None:
        assert not result.feasible
    else:
        assert context.least_cost <= best * (1 + 1e-9)
        assert result.status != "infeasible"
        assert not result.feasible or result.cost * (1 - result.gap) <= best + 1e-9 * result.cost


@settings(max_examples=scaled(10))
@given(seeds)
def test_a_longer_proof_agrees_with_the_table_of_subsets(seed):
    cost = np.random.default_rng(seed).integers(1, 50, (15, 15))
    plant = spinplan.Plant(
        shipping="continuous",
        stages=["s"],
        products=list("abcdefghijklmno"),
        demand_t=np.ones(15),
        max_rate_t_h=np.ones((15, 1)),
        changeover_cost=cost + cost.T + seed % 2 * (cost % 3),
    )
    assert twins.branched(plant).cost == spinplan.solve(plant, "exact").cost


def test_a_solver_that_fails_or_lies_cannot_make_a_proof_wrong(monkeypatch):
    plant, honest, answers = random_plant(5, 6, 2, "continuous"), linear.Relaxed._pivot, itertools.cycle(range(3))
    lies = {1: linear._STATUS.kInfeasible, 2: linear._STATUS.kModelError}
    monkeypatch.setattr(
        linear.Relaxed, "_pivot", lambda *arguments: [honest(*arguments), *lies.values()][next(answers)]
    )
    assert twins.branched(plant).cost == pytest.approx(least_cost(plant))


@settings(max_examples=scaled(30))
@given(books(least=3, most=7, features=("due", "unequal", "pinned", "forbidden", "time cost")), st.booleans())
def test_the_bound_on_a_book_is_below_its_optimum(plant, is_whole):
    if is_whole:
        orders = [
            spinplan.Order(
                one.name, one.product, round(one.quantity_t), one.due_h and round(one.due_h), round(one.late_cost_per_h)
            )
            for one in plant.orders
        ]
        lines = [spinplan.Line(line.name, line.current_product) for line in plant.lines]
        plant = plant.replace(
            orders=orders,
            lines=lines,
            max_rate_t_h=np.ones(plant.max_rate_t_h.shape),
            changeover_time_h=plant.changeover_time_h.round(),
        )
    best, context = spinplan.solve(plant, "exact"), started(plant)
    tighten(context, None, Effort(context, 1e8))
    assert not best.feasible or context.least_cost <= best.cost * (1 + 1e-9)


@pytest.mark.parametrize(
    "arguments",
    [
        ("families", 30, 1, "continuous"),
        ("families", 24, 1, "period-end"),
        pytest.param(("orders", 14), marks=pytest.mark.xdist_group("books")),
    ],
)
def test_a_solve_tightens_its_bound_unless_it_has_met_its_target(arguments):
    plant = generate(*arguments, seed=2)
    result = spinplan.solve(plant, max_iterations=300)
    quick = spinplan.solve(plant, max_iterations=300, target_profit=result.profit - 0.01 * result.cost)
    assert result.bound < quick.bound - 0.5 * (quick.bound - result.profit)


@given(seeds, st.integers(3, 9))
def test_a_violated_set_is_found_if_there_is_one(seed, n):
    random, x = np.random.default_rng(seed), np.zeros((n, n))
    for share in random.dirichlet(np.ones(random.integers(1, 4))):
        order, cut = random.permutation(n), random.choice([n, max(n // 2, 2)]) if n > 3 else n
        for part in (order[:cut], order[cut:]):
            x[part, np.roll(part, -1)] += share

    def crossing(members):
        return x[members][:, ~members].sum() + x[~members][:, members].sum()

    found = subtours(n, *np.nonzero(x), x[x > 0])
    least = min(crossing(np.array(bits)) for bits in itertools.product([True, False], repeat=n) if 0 < sum(bits) < n)
    assert bool(len(found)) == (least < 1.9999)
    assert all(0 < members.sum() < n and crossing(members) < 2 for members in found)


@given(seeds, st.booleans())
def test_the_shortest_path_is_the_best_of_all_that_respect_the_memory(seed, by_target):
    random, n, top = np.random.default_rng(seed), 4, 7
    step = np.tile(random.integers(1, 3, n), (n + 1, 1)) if by_target else random.integers(2, 4, (n + 1, n))
    cost = np.where(np.eye(n + 1, n, dtype=bool), np.inf, random.random((n + 1, n)))
    slope, arrival = random.random((n + 1, n)) * by_target, random.random((n, top + 1)) * (not by_target)
    network, prices = Network(step, cost, slope, arrival, random.random(n), top - 2, by_target), 4 * random.random(n)
    memory = np.array(
        [[(j + 1 + random.integers(2)) % n, (j + 3) % n if random.random() < 0.5 else -1] for j in range(n)]
    )

    def best(i, level, remembered):
        options = [network.closing[i]] if level >= top - 2 else [np.inf]
        for j in set(range(n)) - remembered:
            if (then := level + step[i, j]) <= top:
                own = cost[i, j] + slope[i, j] * level + arrival[j, then] - prices[j]
                options.append(own + best(j, then, {j} | remembered & set(memory[j])))
        return min(options)

    found, path = shortest_path(network, Graph(network, memory), prices)
    arcs = [n, *path[:0:-1]], path[::-1]
    levels = np.cumsum(step[arcs])
    walked = (cost[arcs] + slope[arcs] * (levels - step[arcs]) + arrival[arcs[1], levels] - prices[arcs[1]]).sum()
    assert [found, walked + network.closing[path[0]]] == pytest.approx([best(n, 0, set())] * 2)


@given(seeds)
def test_nearness_is_what_an_edge_adds_to_the_spanning_tree(seed):
    arc = np.random.default_rng(seed).uniform(1, 9, (7, 7))
    arc, excess = arc + arc.T, nearness(arc + arc.T, np.zeros(7))
    for i, j in itertools.combinations(range(7), 2):
        forced = np.triu(arc, 1)
        forced[i, j] = 1e-3
        grown = minimum_spanning_tree(forced).sum() - 1e-3 + arc[i, j] - minimum_spanning_tree(np.triu(arc, 1)).sum()
        assert excess[i, j] == excess[j, i] == pytest.approx(grown, abs=1e-9)


@settings(max_examples=scaled(25))
@given(seeds, st.integers(8, 13))
def test_the_symmetric_search_keeps_true_costs_and_finds_the_optimum(seed, n):
    plant = varied(
        random_plant(seed, n, 1, "continuous", ["forbidden"] * (seed % 4 == 0)), 6 * seed + 1 if seed % 2 else 3
    )
    best, result = spinplan.solve(plant, "exact"), spinplan.solve(plant, "hybrid", max_iterations=400)
    assert result.feasible == best.feasible
    if best.feasible:
        assert result.profit == pytest.approx(best.profit, rel=1e-9)
        assert np.nanmax(result.trace["profit"]) <= best.profit + 1e-9 * best.cost
