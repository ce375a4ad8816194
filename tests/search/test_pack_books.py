"""The kernels and the searches on books with packs, minimum campaigns and a crew, against the plain evaluation."""

import itertools

import numpy as np
import pytest
from days import book
from hypothesis import given
from packs import EXPECTED_PACKS, PACK_CASES, PACKS, lawful_schedule, pack_book, pack_books
from plants import ROOT

import spinplan
from spinplan import kernels
from spinplan.experiments import generate
from spinplan.kernels.interface import full_cost
from spinplan.kernels.orders.proposal import exchange_segments, set_queue, write_sequence
from spinplan.plant.profit import breakdown, objective, rank_of, ranks_before, violations
from spinplan.search.bounds.order_book import book_floors, least_changeover_hours

pytestmark = pytest.mark.xdist_group("packs")


def plain_cost(plant, problem, schedule):
    """This is None for a schedule that breaks a limit."""
    figures = breakdown(plant, np.asarray(schedule, np.intp))
    if not violations(plant, figures):
        return objective(plant, figures) + problem.firm_weight * figures.facts.firm_late_h
    return None


def check_cost(plant, problem, schedule, cost):
    rounding = 1e-9 * problem.firm_weight * np.isfinite(problem.firm_date).any()
    expected = plain_cost(plant, problem, schedule)
    assert (
        cost >= problem.ceiling if expected is None else cost == pytest.approx(expected, rel=1e-9, abs=rounding + 1e-9)
    )
    assert expected is None or cost < problem.ceiling


@given(pack_books(most=14))
def test_a_schedule_costs_what_the_plain_evaluation_says(plant):
    problem = kernels.make_problem(plant)
    for seed in range(3):
        tour = kernels.make_tour(problem, schedule := lawful_schedule(plant, seed))
        check_cost(plant, problem, schedule, tour.sums.cost)
        assert full_cost(problem, tour.penalty, tour.order) == pytest.approx(tour.sums.cost, rel=1e-12)


@given(pack_books(most=14))
def test_a_price_is_the_difference_of_two_full_costs_and_no_filter_hides_a_move(plant):
    problem, random = kernels.make_problem(plant), np.random.default_rng(0)
    tour = kernels.make_tour(problem, lawful_schedule(plant))
    for _ in range(40):
        rows = tour.rows[random.integers(len(tour.rows), size=2)]
        cuts = [np.sort(random.integers(row["movable"], row["stop"] + 1, 4)).tolist() for row in rows]
        exchange_segments(problem, tour, tuple(cuts[0][:2]), tuple(cuts[0][2:] if rows[0] == rows[1] else cuts[1][1:3]))
        write_sequence(tour, sequence := tour.order.copy())
        before, after = tour.sums.cost, full_cost(problem, tour.penalty, sequence)
        rounding = 1e-11 * (before + after + problem.firm_weight * np.isfinite(problem.firm_date).any()) + 1e-9
        for limit in (np.inf, after - before + 2 * rounding):
            assert kernels.proposal_delta(problem, tour, limit) == pytest.approx(after - before, rel=0, abs=rounding)
        if after < problem.ceiling:
            kernels.apply_proposal(problem, tour)
            assert tour.sums.cost == pytest.approx(after, rel=0, abs=rounding)


@pytest.mark.parametrize("name", EXPECTED_PACKS)
def test_exact_proves_the_optimum_of_a_separate_enumeration(name):
    result, best = spinplan.solve(PACK_CASES / f"{name}.json"), EXPECTED_PACKS[name]["best"]
    keys = ["firm_late_h", "cycle_time_h" if result.aim == "time" else "profit", "changeover_time_h"]
    assert (result.algorithm, result.status) == ("exact", "optimal")
    assert [getattr(result, key) for key in keys] == pytest.approx([best[key] for key in keys], abs=1e-3)


def all_schedules(plant):
    n, size = len(plant.book.names), len(lawful_schedule(plant))
    markers = list(range(n + 1, size))
    for items in itertools.permutations([*range(n), *markers]):
        if [item for item in items if item > n] == markers:
            yield np.array([n, *items])


@given(pack_books(most=4, lines=2, features=("due", "firm", "final", "jit", "whole", "aim time", "reject", *PACKS[:4])))
def test_exact_is_best_on_all_three_levels_and_no_bound_is_above_it(plant):
    figures = (breakdown(plant, schedule) for schedule in all_schedules(plant))
    ranks = [rank_of(plant, one) for one in figures if not violations(plant, one)]
    result = spinplan.solve(plant, "exact")
    found = rank_of(plant, breakdown(plant, result.order))
    assert result.status == "optimal"
    assert not any(ranks_before(rank, found) for rank in ranks)
    assert book_floors(plant).objective <= min(rank.objective for rank in ranks) * (1 + 1e-9) + 1e-9
    assert least_changeover_hours(plant) <= min(rank.changeover_h for rank in ranks) + 1e-9


def test_exact_proves_eight_orders_on_three_lines():
    plant = generate("nylon", 8, lines=3)
    result = spinplan.solve(plant, "exact")
    assert (result.status, result.stopped_by) == ("optimal", "proof")
    assert result.cost <= spinplan.solve(plant, "hybrid", max_iterations=300).cost + 1e-6


OTHERS = "ts", "ts-vds", "ts-vds-plus", "sa", "ils", f"{ROOT}/examples/annealing.py"
SEARCHES = ["hybrid", *(pytest.param(search, marks=pytest.mark.slow) for search in OTHERS)]


@pytest.mark.parametrize("search", SEARCHES)
def test_every_search_plans_for_packs_and_the_crew(search):
    """Each solve also checks the kernels' cost against the plain one."""
    plant = generate("nylon", 30, seed=1)
    blind = spinplan.solve(plant.replace(crew=None, pack_life_h=None, min_campaign_t=None), max_iterations=300)
    result = spinplan.solve(plant, search, start=blind.lines, max_evaluations=100_000)
    assert result.cost < 0.98 * spinplan.evaluate(plant, blind.lines).cost
    for seed in range(3):
        mixed = pack_book(
            seed, 12, 3, 1 + seed, ["due", "firm", "shifts", "release", "reject", "final", "fixed", *PACKS]
        )
        assert spinplan.solve(mixed, search, max_evaluations=5000).feasible


def test_without_the_queue_lines_wait_only_for_the_crew_s_shifts():
    plant = generate("nylon", 40, lines=4)
    many_teams = kernels.make_problem(plant.replace(crew=plant.crew._replace(teams=4)))
    problem = kernels.make_problem(plant)
    tour = kernels.make_tour(problem, schedule := lawful_schedule(plant))
    true_cost = tour.sums.cost
    set_queue(problem, tour, True)
    assert true_cost > tour.sums.cost == pytest.approx(kernels.make_tour(many_teams, schedule).sums.cost)
    set_queue(problem, tour, False)
    assert tour.sums.cost == pytest.approx(true_cost)


def test_no_shortcut_is_taken_that_does_not_hold():
    def shortcuts(features):
        problem = kernels.make_problem(pack_book(0, 6, features=["due", *features]))
        return [problem.has_scan_filters, problem.has_shifts, problem.has_slope_filter, problem.has_proof]

    assert shortcuts(["waste", "stock", "lots"]) == [True] * 4
    assert shortcuts(["wear"]) == [False, False, False, True]
    assert shortcuts(["minimum"]) == shortcuts(["crew"]) == [False] * 4


def test_a_book_that_stock_covers_has_an_empty_plan(tmp_path):
    plant = book([("1", "A", 2, 9), ("2", "B", 3)], stock_t=[2, 5, 0], crew={}, pack_life_h=[5, 5, 5])
    result = spinplan.solve(plant)
    assert (result.status, result.lines, result.profit) == ("optimal", {"North": ()}, 0)
    assert result.to_dict()["from_stock"] == {"1": 2, "2": 3}
    assert "From stock   5 t for 2 orders" in str(result)
    for kind in ("xlsx", "csv", "html", "png"):
        spinplan.save(result, tmp_path / f"plan.{kind}")
    before = spinplan.solve(plant.replace(stock_t=None))
    assert spinplan.solve(plant, previous=before, freeze=5).changes.gone == before.sequence
    assert spinplan.evaluate(plant, [[]]).cost == 0
