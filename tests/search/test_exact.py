"""The exact methods agree with one another, and the bounds with them."""

import itertools

import numpy as np
import pytest
import twins
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import CASES, EXPECTED, plants, random_plant, scaled
from scipy.optimize import linear_sum_assignment

import spinplan
from spinplan.search.bounds.assignment import Assignment, assign, blend, nearest, patch
from spinplan.search.choosing.options import settings_of
from spinplan.search.choosing.registry import built_in
from spinplan.search.exact.enumeration import enumerate_orders
from spinplan.search.running.context import Context
from spinplan.search.running.start import start_order


def milp_profit(plant):
    context = twins.branched(plant)
    assert context.cost <= context.optimal_cost if context.feasible else context.least_cost == np.inf
    return plant.margin - context.cost if context.feasible else None


@given(plants(least=2, most=6))
def test_exact_and_milp_agree_with_plain_enumeration(plant):
    best, result = twins.best_profit(plant), spinplan.solve(plant, "exact")
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.profit == (best and pytest.approx(best, rel=1e-10))
    assert milp_profit(plant) == (best and pytest.approx(best, rel=1e-10))


@settings(max_examples=scaled(20))
@given(plants(least=7, most=9, limits=("forbidden", "first")))
def test_subsets_enumeration_and_milp_agree(plant):
    context = Context(plant, settings_of())
    context.offer(start_order(context))
    enumerate_orders(context)
    best = plant.margin - context.cost if context.feasible else None
    assert spinplan.solve(plant, "exact").profit == (best and pytest.approx(best, rel=1e-10))
    assert milp_profit(plant) == (best and pytest.approx(best, rel=1e-10))


@given(plants(most=9), st.sampled_from(list(built_in())))
def test_bounds_and_statuses_are_true(plant, algorithm):
    optimum, result = spinplan.solve(plant, "exact"), spinplan.solve(plant, algorithm, max_iterations=3)
    if not optimum.feasible:
        assert result.status in ("infeasible", "unknown")
        assert result.violations
        return
    assert result.status != "infeasible"
    assert result.bound >= optimum.profit - 1e-6
    assert result.status != "optimal" or result.profit == pytest.approx(optimum.profit, rel=1e-10)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_milp_finds_each_expected_optimum(name):
    plant, optimum = spinplan.read(CASES / f"{name}.json"), EXPECTED[name]["optimum"]
    if len(plant.products) > 1:
        assert milp_profit(plant) == (optimum and pytest.approx(optimum["profit"], abs=0.01))
    assert spinplan.solve(plant, "exact").profit == (optimum and pytest.approx(optimum["profit"], abs=0.01))


def test_exact_goes_on_to_the_milp(capfd):
    plant = random_plant(3, 13, 3, "continuous", ["budget"])
    result = spinplan.solve(plant, "exact")
    assert (result.status, result.profit) == ("optimal", pytest.approx(milp_profit(plant)))
    assert spinplan.solve(plant, "ts").status == "feasible"  # no quick bound sufficed
    assert capfd.readouterr().out == ""


def test_the_milp_proves_what_no_quick_bound_can():
    cost = np.where(np.equal.outer(np.arange(22) // 11, np.arange(22) // 11), 1.0, np.inf)  # two islands
    plant = random_plant(0, 22, shipping="continuous").replace(changeover_cost=cost)
    assert spinplan.solve(plant, "hybrid", max_iterations=50).status == "unknown"
    assert spinplan.solve(plant, "exact").status == "infeasible"


@pytest.mark.parametrize("n", [40, 60])
def test_exact_at_its_time_limit_gives_an_order_and_a_bound(n):
    result = spinplan.solve(random_plant(0, n), "exact", time_limit=0.2)
    assert (result.status, result.stopped_by) == ("feasible", "time limit")
    assert result.bound > result.profit


def random_matrix(seed, n, values):
    cost = np.random.default_rng(seed).integers(values, size=(n, n)).astype(float)
    np.fill_diagonal(cost, np.inf)
    return cost


matrices = st.builds(random_matrix, st.integers(0, 1000), st.integers(2, 40), st.sampled_from([3, 1000]))


@given(matrices)
def test_assignment_is_scipys_with_prices_that_bound_it_throughout(cost):
    n, state = len(cost), Assignment(len(cost))
    state.column_price[:] = np.arange(n)  # old prices must not matter
    best, row = cost[linear_sum_assignment(cost)].sum(), 0
    while row < n:
        row = assign(cost, state, row, 1)
        assert (cost - state.row_price[:, None] - state.column_price).min() >= 0
    assert sorted(state.successor) == list(range(n))
    assert cost[np.arange(n), state.successor].sum() == best == state.row_price.sum() + state.column_price.sum()


@given(st.integers(0, 1000), st.integers(4, 12))
def test_patching_joins_two_cycles_at_the_cheapest_place(seed, n):
    cost, order = random_matrix(seed, n, 1000), np.zeros(n, np.uint32)
    successor = [1, 0, *range(3, n), 2]
    patch(cost, np.array(successor), np.zeros(n, np.int64), order)
    joined = [twins.swapped(successor, i, j) for i, j in itertools.product(range(2), range(2, n))]
    assert sorted(order) == list(range(n))
    assert sum(cost[pair] for pair in twins.changeovers(order.tolist())) == min(cost[range(n), s].sum() for s in joined)


@given(matrices)
def test_nearest_sorts_and_blend_adds(cost):
    n, count = len(cost), min(5, len(cost) - 1)
    neighbours, scores = np.zeros((n, count), np.uint32), np.zeros((n, count))
    nearest(cost, neighbours, scores)
    np.testing.assert_array_equal(scores, np.sort(cost)[:, :count])
    np.testing.assert_array_equal(scores, np.take_along_axis(cost, neighbours, axis=1))
    blended = np.zeros((n, n))
    blend(cost, np.stack((cost, cost.T), axis=2), np.array([2.0, 3.0]), blended)
    np.testing.assert_array_equal(blended, 3 * cost + 3 * cost.T)
