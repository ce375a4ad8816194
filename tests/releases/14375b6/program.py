"""A user's program that uses every public name and argument that release 14375b6 added. It must never need an edit."""

import json
import pickle
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from spinplan import Line, Order, Plant, evaluate, read, solve, write
from spinplan.experiments import generate, read_study, run_studies
from spinplan.kernels import apply_insert, best_block, best_swap, insert_delta, kernel, make_problem, make_tour
from spinplan.kernels.interface import full_cost
from spinplan.search import (
    Choice,
    Flag,
    Number,
    Search,
    Stop,
    Whole,
    below,
    count_evaluations,
    declare,
    drive,
    end_iteration,
    may_go_on,
    offer,
    uniform,
)

# Order books.
built = Plant(
    shipping="to-order",
    stages=["spinning"],
    products=["A", "B"],
    max_rate_t_h=[[0.72], [0.68]],
    changeover_time_h=[[[0, 5], [4, 0]]],
    quantity_unit="pcs",
    time_cost_per_h=2,
    aim="profit",
    cycles=1,
    start_date=datetime(2027, 1, 4, 6),
    orders=[
        Order("1", "A", 20, 48, None, "North"),
        Order(name="2", product="B", quantity_t=15, due_h=24, late_cost_per_h=30, line=None),
        {"name": "3", "product": "A", "quantity_t": 5},
    ],
    lines=[
        Line("North", "A", 0, None, [[0, 10], [20, 0]], [[[0, 1], [2, 0]]]),
        Line(name="South", current_product=None, available_from_h=8, max_rate_t_h=[[0.5], None]),
    ],
)
for name in ("book.json", "book.xlsx", "book-tables"):
    write(built, name)
    assert read(name, strict=True) == built == pickle.loads(pickle.dumps(built))
assert json.loads(Path("book.json").read_text())["format"] == 2
assert (built.orders[0].line, built.lines[1].available_from_h, built.warnings) == ("North", 8, ())
assert built.replace(orders=[replace(built.orders[0], due_h=1)]).demand_t.tolist() == [20, 0]

best = solve(built)
assert (best.status, dict(best.lines), best.aim, best.cycles) == (
    "optimal",
    {"North": ("1", "2"), "South": ("3",)},
    "profit",
    1,
)
assert best.sequence == ("1", "2", "3") and best.to_dict()["format"] == 2 and "optimal" in str(best)
given = evaluate(built, [["1", "2"], ["3"]])
assert [(late.order, round(late.late_h, 2), late.firm) for late in given.late_orders] == [("2", 26.84, False)]
assert np.allclose([given.lateness_cost, given.time_cost, given.changeover_time_h], [805.098, 101.673, 1], atol=0.001)
assert (given.firm_late_h, given.runs[0].order, given.runs[0].line, given.warnings) == (0, "1", "North", ())
shortest = solve(read("book.json", aim="time", start_date="2027-02-01"), start=given.lines, target_length_h=1)
assert shortest.length_bound_h == shortest.cycle_time_h and shortest.gap == 0
assert solve(read("polyamide-continuous", cycles="auto")).cycles == 7

# Kernels on an order book.
book = generate("orders", 12, lines=2, tightness=0.3, spread=0.5, changeover_weight=0.4, seed=1)
problem = make_problem(book)
tour = make_tour(problem, [12, *range(6), 13, *range(6, 12)])
assert (problem.size, problem.first_free) == (14, 1) and tour.sums.cost < problem.ceiling
expected = tour.sums.cost + insert_delta(problem, tour, 2, 9)
apply_insert(problem, tour, 2, 9)
assert np.allclose([tour.sums.cost, full_cost(problem, tour.penalty, tour.order)], expected)
assert best_block(problem, tour, 1)[0] < 0 and best_swap(problem, tour)[0] < 0


# A search of one's own.
@kernel
def wander(problem, tour, tracker, chance, tries):
    first, free = problem.first_free, problem.size - problem.first_free
    while may_go_on(tracker):
        for _ in range(tries):
            start, to = first + below(tracker, free), first + below(tracker, free)
            if insert_delta(problem, tour, start, to) < 0 or uniform(tracker) < chance:
                apply_insert(problem, tour, start, to)
                offer(tracker, tour.order, tour.sums.cost)
        count_evaluations(tracker, tries)
        end_iteration(tracker, tour.sums.cost)
        counters = tracker.counters
        assert counters.evaluations == tries * counters.iterations and counters.best_cost < problem.ceiling


@declare(
    "wander",
    stop=lambda problem: Stop(max_iterations=problem.size),
    chance=Number(0.01, least=0, most=1, tune=(0.001, 1), log=True, help="Of a worse move."),
    tries=Whole(50, least=1, tune=(1, 100)),
    offers=Flag(True, tune=False),
    side=Choice("first", ["first", "best"]),
)
def wandering(context, chance, tries, offers, side):
    assert (context.plant, offers, side) == (book, True, "best")
    context.offer(context.order)
    drive(context, wander, chance, tries)


found = solve(book, wandering, side="best")
assert isinstance(wandering, Search) and (found.iterations, found.evaluations) == (14, 700)
assert found.profit > solve(book, "greedy").profit

Path("mine.toml").write_text(
    '[[instances]]\ngenerator = "orders"\nproducts = 12\nseeds = [1]\nlines = 2\ntightness = 0.3\nspread = 0.5\n'
    'changeover_weight = 0.4\n[[algorithms]]\nalgorithm = "greedy"\n[budget]\nmax_iterations = 5\n'
)
(tally,) = run_studies([read_study("mine.toml").with_search("wander", wandering, side="best")], "out", workers=0)
assert (tally.runs, tally.failures) == (2, [])
