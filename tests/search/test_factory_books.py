"""The default search on books that are too large to prove: campaigns, hard rules, and its default stop."""

import itertools
import json
import re
from dataclasses import replace

import pytest
from books import planted, random_book
from plants import ROOT
from rules import by_the_rules, feasible_schedules

import spinplan
from spinplan.experiments import generate
from spinplan.search.bounds.order_book import must_be_late
from spinplan.search.choosing.options import settings_of
from spinplan.search.greedy.beam import beam_start
from spinplan.search.iterated.books import running
from spinplan.search.iterated.books.preparation import lawful
from spinplan.search.running.context import Context


@pytest.mark.parametrize("name", ["light-to-dark-30", "light-to-dark-60", "firm-200-late"])
def test_the_hard_cases_get_a_punctual_schedule(name):
    result = spinplan.solve(ROOT / "tests" / "hard-cases" / f"{name}.json", "hybrid", max_iterations=2000)
    assert (result.status, result.firm_late_h) == ("feasible", 0)


@pytest.mark.parametrize(
    "arguments", [(100, 3, "dark", 5), (60, 2, "steps", 5), (100, 3, "random", 5, 60), (120, 4, "none", 5, 30)]
)
def test_a_planted_plan_is_matched(arguments):
    result = spinplan.solve(planted(*arguments), "hybrid", max_iterations=4000)
    assert (result.status, result.firm_late_h) == ("feasible", 0)


@pytest.mark.parametrize("seed", range(4))
def test_a_beam_that_drops_nothing_finds_the_least_late_sequence(seed):
    plant = planted(6, 1, "none", seed, slack_h=30)
    plant = plant.replace(orders=[replace(order, due_h=0.8 * order.due_h) for order in plant.orders])
    least = min(by_the_rules(plant, [6, *order])["firm"] for order in itertools.permutations(range(6)))
    start = beam_start(Context(plant, settings_of()), 720)
    assert least > 0
    assert by_the_rules(plant, start.tolist())["firm"] == pytest.approx(least, rel=0.02)


def test_lateness_is_only_called_unavoidable_where_it_is():
    verdicts = []
    for seed in range(40):
        plant = random_book(seed, 4, 2, 1 + seed % 2, ["due", "firm", "unequal", "shifts", "release", "deadline"])
        verdicts.append(must_be_late(plant))
        assert not verdicts[-1] or min(figures["firm"] for figures in feasible_schedules(plant)) > 0
    assert 0 < sum(verdicts) < len(verdicts)


def test_the_default_stop_counts_work_and_persists_while_dates_are_missed(monkeypatch):
    plant = generate("orders", 20, lines=1, changeover_weight=2)
    first, again = (spinplan.solve(plant, "hybrid") for _ in range(2))
    assert (first.stopped_by, first.sequence, first.iterations) == ("work limit", again.sequence, again.iterations)
    # The runs alone would fit before this date, so nothing proves that the changeovers do not.
    due_h = float(plant.book.run_time_h.sum()) + 1
    hopeless = plant.replace(orders=[replace(order, due_h=due_h, late_cost_per_h=None) for order in plant.orders])
    proven = hopeless.replace(orders=[replace(order, due_h=due_h - 2) for order in hopeless.orders])
    monkeypatch.setattr(running, "_PERSISTENCE", 6)
    assert spinplan.solve(hopeless, "hybrid").iterations > 4 * spinplan.solve(proven, "hybrid").iterations


def test_a_start_that_breaks_the_rules_of_the_lines_is_mended():
    plant = random_book(3, 14, 3, 1, ["due", "unequal", "pinned", "fixed"])
    everything_on_the_last = [[], [], [order.name for order in reversed(plant.orders)]]
    assert not spinplan.evaluate(plant, everything_on_the_last).feasible
    context = Context(plant, settings_of())
    context.offer(plant.order_of(everything_on_the_last))
    assert by_the_rules(plant, lawful(context).tolist())["feasible"]


def test_a_factory_is_planned_in_campaigns():
    plant = generate("factory", 300)
    result = spinplan.solve(plant, "hybrid", max_iterations=5000)
    runs = sum(len(list(itertools.groupby(plant.book.product[orders]))) for orders in plant.book.split(result.order))
    assert runs < 0.45 * len(plant.orders)
    assert result.cost < 0.3 * spinplan.solve(plant, "greedy").cost


@pytest.mark.parametrize("algorithm", ["hybrid", "its-vds"])
def test_a_book_of_two_orders_is_solved_on_every_seed_under_the_name_that_was_asked_for(algorithm):
    plant = spinplan.read(ROOT / "tests" / "hard-cases" / "stuck-2.json")
    results = [spinplan.solve(plant, algorithm, seed=seed, max_iterations=300) for seed in range(15)]
    assert {(result.algorithm, round(result.profit, 6)) for result in results} == {(algorithm, 709.5)}


def test_a_useless_bound_gives_way_to_the_saving(cli, tmp_path):
    assert cli("generate", "factory", "-n", 100, "--out", "book.json")[0] == 0
    solving = "solve", "book.json", "--algorithm", "hybrid", "--max-iterations", 500
    answer = json.loads(cli(*solving, "--json")[1])
    saved = answer["profit"] - spinplan.solve(tmp_path / "book.json", "greedy").profit
    text = cli(*solving, "--out", "plan.html")[1]
    assert answer["gap"] > 0.25
    assert answer["bound"] > answer["profit"]
    assert "none that is useful" in text
    assert "gap" not in text
    for shown in (text, (tmp_path / "plan.html").read_text(encoding="utf-8")):
        assert f"{saved:,.2f} EUR against working in order of due date" in shown
    assert "Saving" not in cli("solve", "book.json", "--algorithm", "greedy")[1]


def test_a_piped_run_reports_its_progress(cli, monkeypatch):
    monkeypatch.setattr("spinplan.cli.terminal._LOGGED_S", 0.0)
    assert cli("generate", "factory", "-n", 40, "--out", "book.json")[0] == 0
    _, output, errors = cli("solve", "book.json", "--max-iterations", 300, "--json")
    assert json.loads(output)["status"] == "feasible"
    assert re.search(r"^spinplan: [\d.]+ s, [\d,]+ iterations, least cost [\d,.]+$", errors, re.M)
