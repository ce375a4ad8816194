"""What holds for every search, and hybrid."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import twins
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import ROOT, plants, random_plant, scaled, some_order

import spinplan
from spinplan.kernels.cycle import ring as rings
from spinplan.kernels.models import make_problem
from spinplan.search.choosing.options import settings_of
from spinplan.search.running import driver
from spinplan.search.solving.run import run

SEARCHES = ["hybrid", "ts", "ts-vds", "ts-ff"]
SHIPPING = ["continuous", "period-end"]


def outcome(result):
    trace = result.trace[["iteration", "evaluations", "profit", "best_profit"]]
    return result.sequence, result.iterations, result.evaluations, repr(trace.tolist())


@given(plants(least=5, most=9))
def test_hybrid_finds_the_optimum_of_small_plants(plant):
    optimum = spinplan.solve(plant, "exact").profit
    assert spinplan.solve(plant, "hybrid", max_iterations=1500).profit == (optimum and pytest.approx(optimum))


@pytest.mark.parametrize("shipping", SHIPPING)
@pytest.mark.parametrize("stages", [1, 3])
def test_hybrid_beats_the_papers_searches_at_equal_evaluations(shipping, stages):
    plant = random_plant(1, 60, stages, shipping)
    ours, *theirs = (spinplan.solve(plant, name, max_evaluations=500_000).profit for name in SEARCHES[:3])
    assert ours > max(theirs)


@given(plants(least=5, most=25))
def test_a_ring_exchanges_as_a_list_does(plant):
    plant = plant.replace(shipping="continuous")
    problem, order, n = make_problem(plant), some_order(plant), len(plant.products)

    def ring_of(order):
        return rings.Ring(problem, np.array(order, np.uint32), problem.constant, problem.arc, np.zeros((n, 0)))

    ring = ring_of(order)
    links = ring.links
    rings.recount(problem, ring)
    random, penalty = np.random.default_rng(0), problem.strict_penalty()
    for _ in range(6):
        i, j, k = sorted(random.choice(n, 3, replace=False) + 1)
        rings.exchange(problem, ring, *np.roll([order[i - 1], order[j - 1], order[k - 1]], random.integers(3)))
        order = order[:i] + order[j:k] + order[i:j] + order[k:]
        assert set(twins.changeovers(links[rings.ORDER].tolist())) == set(twins.changeovers(order))
        assert (links == ring_of(links[rings.ORDER]).links).all()
        assert rings.ring_cost(problem, ring, penalty) == pytest.approx(twins.cost(plant, problem, penalty, order))


@settings(max_examples=scaled(40))
@given(plants(most=30), st.sampled_from([*SEARCHES, "greedy"]), st.integers(0, 3))
def test_a_given_start_is_never_made_worse(plant, algorithm, iterations):
    good = spinplan.solve(plant, "hybrid", max_iterations=300)
    if good.feasible:
        assert (
            spinplan.solve(plant, algorithm, start=good.sequence, max_iterations=iterations).profit
            >= good.profit - 1e-7
        )


@pytest.mark.parametrize("algorithm", [*SEARCHES, pytest.param(f"{ROOT}/examples/annealing.py", id="annealing")])
@pytest.mark.parametrize("shipping", SHIPPING)
class TestEverySearch:
    def test_searches_out_of_an_infeasible_start(self, algorithm, shipping):
        plant = random_plant(4, 15, 2, shipping, ["budget", "forbidden", "first"])
        start = [plant.products[i] for i in some_order(plant)]
        assert not spinplan.evaluate(plant, start).feasible
        result = spinplan.solve(plant, algorithm, start=start, max_iterations=60)
        assert np.isnan(result.trace["profit"][0])
        assert spinplan.evaluate(plant, result.sequence).profit == result.profit

    def test_slices_never_change_the_result(self, algorithm, shipping, monkeypatch):
        plant = random_plant(2, 30, 2, shipping, ["budget"])
        whole = spinplan.solve(plant, algorithm, seed=3, max_iterations=40)
        monkeypatch.setattr(driver, "_SLICE_S", 1e-9)
        monkeypatch.setattr(driver, "_FIRST_SLICE", 1)
        assert outcome(spinplan.solve(plant, algorithm, seed=3, max_iterations=40)) == outcome(whole)

    def test_each_stopping_rule_cuts_the_same_walk_short(self, algorithm, shipping):
        plant = random_plant(3, 40, 2, shipping)
        trace = spinplan.solve(plant, algorithm, start="random", max_iterations=150).trace
        assert trace["iteration"].tolist() == list(range(151))
        assert (np.diff(trace["seconds"]) >= 0).all()
        if algorithm in SEARCHES:  # annealing may pass its best within an iteration
            assert trace["best_profit"] == pytest.approx(np.maximum.accumulate(trace["profit"]))
        best = trace["best_profit"]
        ends = {
            "iteration limit": ({"max_iterations": 9, "max_stall": 50}, 9),
            "evaluation limit": ({"max_evaluations": int(trace["evaluations"][11]) - 1}, 11),
            "stall limit": ({"max_stall": 3}, 3 + np.flatnonzero(best[3:] == best[:-3])[0]),
            "target profit": ({"target_profit": best[20], "max_iterations": 99}, np.argmax(best >= best[20])),
        }
        for reason, (rules, iterations) in ends.items():
            result = spinplan.solve(plant, algorithm, start="random", **rules)
            assert (result.stopped_by, result.iterations) == (reason, iterations)
            assert result.profit == pytest.approx(best[iterations])
        assert spinplan.solve(plant, algorithm, time_limit=0.02).stopped_by == "time limit"

    def test_seed_and_threads_fix_the_result(self, algorithm, shipping):
        plant, rules = random_plant(5, 40, 3, shipping), {"start": "random", "max_iterations": 30}
        alone, several = (spinplan.solve(plant, algorithm, threads=threads, **rules) for threads in (1, 3))
        assert outcome(spinplan.solve(plant, algorithm, threads=3, **rules)) == outcome(several)
        assert outcome(spinplan.solve(plant, algorithm, seed=1, **rules)) != outcome(alone)
        assert several.profit >= alone.profit - 1e-7
        assert several.evaluations > 2 * alone.evaluations
        racing = (spinplan.solve(plant, algorithm, threads=3, target_profit=alone.profit, **rules) for _ in range(3))
        assert len(set(map(outcome, racing))) == 1


def test_hybrid_stops_at_the_bound():
    cost = np.full((30, 30), 9.0)
    cost[np.arange(30), (np.arange(30) + 7) % 30] = 1
    plant = random_plant(0, 30, shipping="continuous").replace(changeover_cost=cost, holding_per_t_h=np.zeros(30))
    result = spinplan.solve(plant, start="random")
    assert (result.algorithm, result.status, result.stopped_by, result.gap) == ("hybrid", "optimal", "proof", 0)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"max_cycle_h": 3680}, "with the quickest changeovers"),
        ({"changeover_budget": 50_000}, "changeovers cost at least 59,376 of 50,000, 9,376 too much"),
        ({"changeover_cost": np.where(np.arange(8) == 2, np.inf, np.ones((8, 8)))}, "every changeover to 'C'"),
    ],
)
def test_an_impossible_limit_is_named_with_its_proof(changes, words):
    result = spinplan.solve(spinplan.read("polyamide").replace(**changes), "ts")
    assert (result.status, result.sequence) == ("infeasible", None)
    assert words in result.violations[0]


@pytest.mark.parametrize(("algorithm", "threads"), [("hybrid", 1), ("ts", 2), ("exact", 1)])
def test_ctrl_c_carries_the_best_schedule(algorithm, threads):
    def interrupt(context):
        if context.seconds > (0.4 if algorithm == "exact" else 0.05):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        run(random_plant(0, 40), settings_of(algorithm=algorithm, threads=threads, time_limit=600), interrupt)
    assert stop.value.result.stopped_by == "Ctrl-C"
    assert stop.value.result.profit > spinplan.solve(random_plant(0, 40), "greedy").profit


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("sent", "name"), [(signal.SIGINT, "Ctrl-C"), (signal.SIGTERM, "SIGTERM")])
def test_a_terminal_shows_progress_and_a_signal_keeps_the_schedule(tmp_path, sent, name):
    spinplan.write(random_plant(0, 50), tmp_path / "p.json")
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "spinplan", "solve", tmp_path / "p.json", "--time-limit", "120", "--json"]
    command += ["--out", tmp_path / "saved.json"]
    # A background context inherits "ignore Ctrl-C".
    listen = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}, preexec_fn=listen
    ) as process:
        os.close(terminal)
        shown = b""
        while b"best profit" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(sent)
        answer = json.load(process.stdout)
    os.close(screen)
    assert (process.returncode, answer["stopped_by"], len(answer["sequence"])) == (0, name, 50)
    assert json.loads((tmp_path / "saved.json").read_text()) == answer


def degenerate(seed):
    """Zeros, ties and figures of very different sizes."""
    random = np.random.default_rng(seed)
    limits = [limit for limit in ("budget", "cycle", "forbidden", "first") if random.random() < 0.35]
    plant = random_plant(seed, int(random.integers(1, 9)), int(random.integers(1, 4)), random.choice(SHIPPING), limits)
    for field in ("demand_t", "holding_per_t_h", "changeover_cost", "changeover_time_h"):
        values = getattr(plant, field)
        finite, choice = np.where(values < np.inf, values, 0), random.integers(8)
        new = [finite * 0, finite * 0 + 1, finite * 1e-4, finite * 1e4, (finite > finite.mean()) * 1.0, *[finite] * 3][
            choice
        ]
        plant = plant.replace(**{field: np.where(values < np.inf, new, np.inf)})
    return plant.replace(changeover_budget=0) if random.random() < 0.05 else plant


@given(st.integers(0, 2**32).map(degenerate))
def test_degenerate_plants_get_true_answers(plant):
    optimum = spinplan.solve(plant, "exact")
    assert optimum.status in ("optimal", "infeasible")
    for algorithm in (*SEARCHES, "greedy"):
        result = spinplan.solve(plant, algorithm, max_iterations=200)
        json.dumps(result.to_dict(), allow_nan=False)
        if not optimum.feasible:
            assert not result.feasible
            continue
        rounding = 1e-9 * (optimum.cost + plant.revenue)
        assert result.status != "infeasible"
        assert result.bound >= optimum.profit - rounding
        assert not result.feasible or result.profit <= optimum.profit + rounding
