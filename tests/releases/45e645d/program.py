"""A program that uses the names and arguments that release 45e645d added. Never change it."""

from pathlib import Path

import spinplan
from spinplan.kernels import full_cost, helper
from spinplan.search import Neighbourhood, count_evaluations, declare_tabu, to_beat, weigh_places, weigh_trial

HERE = Path(__file__).parent


@helper
def scan_one(problem, tour, memory, tracker, position):
    if not memory.moved[tour.order[position]]:
        weigh_places(problem, tour, memory, tracker, position, 1)


@helper
def trade(order, start, length, to):
    order[start], order[start + 1] = order[start + 1], order[start]


@helper
def scan_trade(problem, tour, memory, tracker, position):
    if position + 1 < problem.size and tour.order[position + 1] < problem.movable:
        for k in range(problem.size):
            memory.trial[k] = tour.order[k]
        trade(memory.trial, position, 2, position)
        delta = full_cost(problem, tour.penalty, memory.trial) - full_cost(problem, tour.penalty, tour.order)
        count_evaluations(tracker, 1)
        if delta < to_beat(memory):
            weigh_trial(problem, tour, memory, tracker, position, 2, position, delta)


mine = declare_tabu("ts-mine", "ts", one=Neighbourhood(scan_one), trade=Neighbourhood(scan_trade, trade))
book = spinplan.read("polyamide-two-lines", timing="early", columns={}, tables={})
own = spinplan.solve(book, mine, neighbourhoods=["one", "trade"], tenure="reactive")
named = spinplan.solve(book, "its-vds", max_iterations=50)
rush = spinplan.Order("rush", product="A", quantity_t=30, due_h=400, release_h=10, deadline_h=900, reject_cost=1e6)
revised = spinplan.solve(book.replace(orders=[*book.orders, rush]), previous=HERE / "plan.xlsx", freeze=8, move_cost=5)
seen = book.doubts, revised.changes.new, revised.rejected, revised.late_reasons, named.algorithm
