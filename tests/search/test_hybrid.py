"""The parts of `hybrid` on order books: its parameters, cooling, prices, rounds and population."""

import itertools
import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from books import planted
from rules import by_the_rules

import spinplan
from spinplan.experiments import generate
from spinplan.experiments.tuning.space import Space
from spinplan.kernels import make_candidates, make_problem
from spinplan.search.choosing.options import settings_of
from spinplan.search.declaring.search import Stop
from spinplan.search.iterated.books.preparation import offer_starts, prepare_search
from spinplan.search.iterated.books.state import CALIBRATING, COOLING, DESCENDING, Settings
from spinplan.search.iterated.declaration import hybrid
from spinplan.search.iterated.parameters import OPERATORS, Parameters
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Race
from spinplan.search.running.start import start_order

FACTORY = generate("factory", 60)


def watch(plant, iterations, look, **given):
    """What `look` sees of the search after each iteration."""
    context, parameters = Context(plant, settings_of()), Parameters(**hybrid.arguments(given))
    context.offer(start_order(context))
    offer_starts(context)
    prepare, seen = prepare_search(context, Settings(context, parameters), parameters.operators), []

    def watched(tracker):
        advance, counters = prepare(tracker), tracker.counters
        problem, annealing = advance.args
        search = SimpleNamespace(problem=problem, **annealing._asdict())

        def one_iteration():
            counters.pause_at = counters.evaluations + counters.iterations + 1
            advance()
            seen.append(look(search))

        return one_iteration

    Race(context, Stop(max_iterations=iterations), watched).run()
    return seen


def coolings(plant, iterations, look, **given):
    """The same, cooling by cooling."""
    seen = watch(plant, iterations, lambda s: (s.state.phase, s.round.coolings, look(s)), **given)
    groups = itertools.groupby(seen, key=lambda entry: entry[:2])
    return [[entry[2] for entry in group] for (phase, _), group in groups if phase == COOLING]


def test_a_cooling_falls_evenly_from_the_first_temperature_to_the_final_share_of_it():
    found = coolings(FACTORY, 3000, lambda s: s.heat.temperature / s.heat.first, final_temperature=0.3)
    shares = np.array(max(found, key=len))
    assert len(shares) > 1000
    assert (np.diff(shares) <= 0).all()
    assert shares[[0, len(shares) // 2, -1]] == pytest.approx([1, 0.3**0.5, 0.3], rel=0.03)


def first_temperature(plant, **given):
    return watch(plant, 1000, lambda s: s.heat.first, **given)[-1]


def test_the_first_temperature_follows_the_unit_of_money_and_its_parameter():
    plant = generate("orders", 40)
    scaled = plant.replace(  # by a power of two, so that nothing is rounded differently
        changeover_cost=128 * plant.changeover_cost,
        holding_per_t_h=128 * plant.holding_per_t_h,
        orders=[replace(order, late_cost_per_h=128 * order.late_cost_per_h) for order in plant.orders],
    )
    usual = first_temperature(plant)
    assert first_temperature(scaled) == pytest.approx(128 * usual)
    assert first_temperature(plant, temperature=3) == pytest.approx(3 * usual)


def test_only_gains_are_kept_while_the_temperature_is_measured():
    seen = watch(FACTORY, 1000, lambda s: (s.state.phase, s.schedule.sums.cost))
    costs = [cost for phase, cost in seen if phase == CALIBRATING]
    assert (np.diff(costs) <= 1e-6).all()
    assert costs[-1] < 0.9 * costs[0]


def test_late_costs_begin_low_only_where_changeovers_cost_money_and_are_whole_in_every_descent():
    def look(search):
        return search.state.phase, search.schedule.late_share.min()

    free = FACTORY.replace(changeover_cost=0 * FACTORY.changeover_cost)
    seen = watch(FACTORY, 2000, look, late_share=0.05)
    assert min(share for _, share in seen) == pytest.approx(0.05)
    assert {share for phase, share in seen if phase == DESCENDING} == {1}
    assert {share for _, share in watch(free, 2000, look, late_share=0.05)} == {1}


def test_an_order_that_stays_late_is_charged_in_full_sooner():
    hopeless, *others = FACTORY.orders
    easy = [replace(order, due_h=1e4) for order in others]
    plant = FACTORY.replace(orders=[replace(hopeless, due_h=0.0), *easy])
    longest = max(coolings(plant, 3000, lambda s: s.schedule.late_share.copy()), key=len)
    halfway = longest[len(longest) // 2]
    assert (halfway[0], halfway[1:].max() < 0.5) == (1, True)


def test_the_price_of_a_firm_date_rises_while_it_is_missed_and_stays_low_while_it_is_kept():
    loose = planted(30, 2, "none", 1, slack_h=1e4)
    missed = loose.replace(orders=[replace(loose.orders[0], due_h=0.0), *loose.orders[1:]])
    kept, rising = (
        max(coolings(plant, 3000, lambda s: s.schedule.prices.firm / s.problem.firm_weight), key=len)
        for plant in (loose, missed)
    )
    assert kept[-1] <= kept[0] < 1e-3
    assert (np.diff(rising) >= 0).all()
    assert 100 * rising[0] < rising[-1] <= 1


def test_the_stand_in_for_the_length_charges_the_last_hour_of_all_lines_as_one_hour_of_length():
    def look(search):
        prices = search.schedule.prices
        return 2 * prices.steepness * np.maximum(search.schedule.rows["end"] - prices.base, 0).sum()

    # While the temperature is measured, it is set anew after every iteration.
    assert watch(FACTORY.replace(time_cost_per_h=40.0), 500, look)[:30] == pytest.approx([40] * 30)


def rounds(plant, iterations, **given):
    seen = watch(plant, iterations, lambda s: s.round.copy(), **given)
    return list({int(one["number"]): one for one in seen if one["number"]}.values())


def test_rounds_grow_until_one_takes_all_that_is_left():
    *short, last = itertools.takewhile(lambda one: one["end"] < np.inf, rounds(generate("orders", 12), 20_000))
    assert len(short) > 2
    assert [one["length"] / short[0]["length"] for one in short[:3]] == pytest.approx([1, 1.6, 1.6**2])
    assert last["members"] > short[0]["members"] == 10


def test_a_budget_that_is_too_small_for_a_population_goes_to_one_cooling():
    found = coolings(generate("factory", 200), 4000, lambda s: s.tracker.counters.iterations)
    assert len(found) == 2  # the first gives an early answer
    assert found[0][-1] < 600
    assert len(found[1]) > 2800


def test_members_are_valid_schedules_at_their_true_cost_that_differ_and_only_get_better():
    plant = generate("orders", 30, lines=2)

    def look(search):
        population, count = search.population, search.population.state.count
        is_full = search.round.number == 1 and count == 5
        return (population.costs[:count].copy(), population.sequences[:count].copy()) if is_full else None

    seen = list(filter(None, watch(plant, 3000, look, population=5)))
    costs = np.array([own for own, _ in seen])
    assert (np.diff(costs, axis=0) <= 1e-9).all()
    assert costs[-1].mean() < costs[0].mean()
    for cost, sequence in zip(*seen[-1], strict=True):
        assert sorted(sequence) == list(range(32))
        assert by_the_rules(plant, sequence.tolist())["objective"] == pytest.approx(cost)
    assert len(np.unique(seen[-1][1], axis=0)) == 5


def test_a_child_has_each_order_on_the_line_of_one_of_its_parents():
    plant = generate("orders", 30, lines=3)

    def lines_of(sequence):
        return np.cumsum(sequence >= 30)[np.argsort(sequence)]

    def look(search):
        population = search.population
        active = search.active.state.waiting
        return population.sequences[[0, 1, -1]].copy(), search.state.newcomer, active, search.round.members

    seen = watch(plant, 3000, look, population=2)
    children = [sequences for sequences, kind, active, members in seen if kind == 0 and active and members == 2]
    for one, other, child in children:
        assert sorted(child) == list(range(33))
        assert ((lines_of(child) == lines_of(one)) | (lines_of(child) == lines_of(other))).all()
    assert any((child != one).any() and (child != other).any() for one, other, child in children)


def test_an_operator_that_achieves_nothing_is_drawn_less_and_less():
    def share_of_line_ends(search):
        weights = np.diff(search.selection.cumulative, prepend=0)
        is_line_ends = search.selection.neighbourhoods["operator"] == OPERATORS.index("line-ends")
        return weights[is_line_ends].sum() / weights.sum()

    lines = [line.name for line in FACTORY.lines]
    book = FACTORY.book
    pinned = [replace(order, line=lines[book.may_run[:, k].argmax()]) for k, order in enumerate(FACTORY.orders)]
    shares = watch(FACTORY.replace(orders=pinned), 500, share_of_line_ends)
    assert shares[-1] < shares[0] / 4


def test_even_a_far_slower_line_is_aimed_at():
    slow, *others = FACTORY.lines
    plant = FACTORY.replace(lines=[replace(slow, max_rate_t_h=FACTORY.max_rate_t_h / 50), *others])
    lines = make_candidates(make_problem(plant)).lines
    for order in range(60):
        assert set(lines[order]) == set(np.flatnonzero(plant.book.may_run[:, order]))
    assert (lines[plant.book.may_run[1:].any(axis=0)] == 0).mean() < 0.05


@pytest.mark.parametrize("operator", OPERATORS)
def test_any_one_operator_is_enough_for_a_search(operator):
    result = spinplan.solve(FACTORY, "hybrid", max_iterations=100, operators=[operator])
    assert result.feasible
    assert result.sequence != spinplan.solve(FACTORY, "hybrid", max_iterations=100).sequence


def test_each_parameter_changes_the_search_or_is_reported(cli):
    spinplan.write(FACTORY, "book.json")
    values = "temperature=2", "final_temperature=0.3", "late_share=0.5", "population=1", "operators=insert,swap"

    def solved(plant, *settings):
        return json.loads(cli("solve", plant, "--algorithm", "hybrid", "--max-iterations", 800, "--json", *settings)[1])

    usual = solved("book.json")
    for value in values:
        answer = solved("book.json", "--set", value)
        assert (answer["evaluations"] != usual["evaluations"], answer["warnings"]) == (True, []), value
        (warning,) = solved("polyamide", "--set", value)["warnings"]
        assert warning.startswith(f"{value.partition('=')[0]} has no effect here: it is for order books")
    answer = solved("book.json", "--chain-depth", 3)
    assert answer["evaluations"] == usual["evaluations"]
    assert answer["warnings"] == ["chain_depth has no effect here: on an order book, this search makes no chains"]


def test_tuning_leaves_out_the_parameters_that_have_no_effect_on_its_plants():
    def tuned(plant):
        return set(Space.of({"algorithm": "hybrid"}, [make_problem(plant)]).first_trial()) - {"start"}

    cycle = generate("uniform", 10, shipping="continuous")
    assert tuned(cycle) == {"chain_depth"}
    assert {"temperature", "final_temperature", "late_share", "population"} <= tuned(FACTORY)
    assert "chain_depth" not in tuned(FACTORY)
