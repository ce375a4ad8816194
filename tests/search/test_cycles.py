"""The settings for every plant: the number of cycles, the cost of time, and the aim."""

import itertools
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import plants, random_plant, scaled

import spinplan


@pytest.mark.parametrize(
    ("options", "cycles", "profit"),
    [([], 7, 40_616_027.77), (["--max-cycle", 3850], 4, 40_503_512.66)],
)
def test_the_best_number_of_cycles_for_the_papers_plant(cli, options, cycles, profit):
    answer = json.loads(cli("solve", "polyamide-continuous", "--cycles", "auto", "--json", *options)[1])
    assert (answer["status"], answer["cycles"], answer["profit"]) == (
        "optimal",
        cycles,
        pytest.approx(profit, abs=0.01),
    )


def test_the_longer_period_stands_beside_the_gain(cli):
    output = cli("solve", "polyamide-continuous", "--cycles", "auto")[1]
    assert "7, which make a period of 3,929.1 h instead of 3,695.1 h for one cycle, and gain 1,968,889 CNY" in output


@pytest.mark.parametrize("limits", [(), ("budget",), ("cycle",)])
@pytest.mark.parametrize("stages", [1, 2])
def test_auto_is_the_best_of_all_numbers(stages, limits):
    plant = random_plant(4, 5, stages, "continuous", limits)
    results = [spinplan.solve(plant.replace(cycles=count)) for count in range(1, 30)]
    best = max(result.profit for result in results if result.feasible)
    assert spinplan.solve(plant.replace(cycles="auto")).profit == pytest.approx(best)


@settings(max_examples=scaled(40))
@given(plants(most=5), st.sampled_from([None, "time"]), st.sampled_from([0, 900]), st.integers(1, 3))
def test_searches_minimise_what_evaluation_reports(plant, aim, hourly, cycles):
    plant = plant.replace(aim=aim, time_cost_per_h=hourly, cycles=cycles if plant.shipping == "continuous" else 1)
    given_orders = [spinplan.evaluate(plant, order) for order in itertools.permutations(plant.products)]
    feasible = [result for result in given_orders if result.feasible]
    for algorithm in ("exact", "hybrid"):
        result = spinplan.solve(plant, algorithm, max_iterations=200)
        assert result.feasible == bool(feasible)
        if feasible:
            assert result.objective == pytest.approx(min(one.objective for one in feasible))
            assert result.time_cost == pytest.approx(hourly * result.cycles * result.cycle_time_h)
            assert min(one.bound for one in (result, *feasible)) >= max(one.profit for one in feasible) - 1e-6
