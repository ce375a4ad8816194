"""These peers find a tour, and each gets the formulation that is natural to it."""

from typing import Any

import numpy as np

from spinplan.experiments.peers.answers import Answer, Wholes, scale_for, timed, whole
from spinplan.plant.checks import Floats
from spinplan.plant.facts import allowance
from spinplan.plant.model import Plant

_HOUR = 1000  # parts
_MOMENT = 10_000  # parts of an hour in a time window; the published ones have up to four decimals


def _distances(plant: Plant) -> Wholes:
    cost = plant.whole_changeover_cost + plant.holding_per_h.sum() / 2 * plant.changeover_time_h[0]
    return whole(cost * scale_for(cost))


def lkh(plant: Plant, seconds: float) -> Answer:
    """Run LKH once, to its own end. Where that is quick, the median of five runs counts."""
    import elkai

    matrix = elkai.DistanceMatrix(_distances(plant).tolist())
    runs = [timed(lambda: matrix.solve_tsp(runs=1))]
    if runs[0][1] < 2:
        runs += [timed(lambda: matrix.solve_tsp(runs=1)) for _ in range(4)]
    tour, spent = sorted(runs, key=lambda run: run[1])[len(runs) // 2]
    return Answer(tour[:-1], spent)


def pyvrp(plant: Plant, seconds: float) -> Answer:
    """Route one vehicle. Its depot is product 0 of a cycle, or the product that a book's line starts and ends with."""
    import pyvrp as vrp

    if plant.orders:
        distances, durations, windows = _windows(plant)
    else:
        distances = _distances(plant)
        durations, windows = np.zeros_like(distances), [{}] * (len(distances) - 1)
    data = vrp.ProblemData(
        locations=[vrp.Location(0, 0) for _ in distances],
        clients=[vrp.Client(i, **window) for i, window in enumerate(windows, 1)],
        depots=[vrp.Depot(0)],
        vehicle_types=[vrp.VehicleType(1, **_latest_return(plant))],
        distance_matrices=[distances],
        duration_matrices=[durations],
    )
    result, spent = timed(lambda: vrp.solve(data, vrp.stop.MaxRuntime(seconds), collect_stats=False))
    clients = [visit.idx for visit in result.best.routes()[0] if visit.is_client()]
    return Answer(plant.book.join([clients]).tolist() if plant.orders else [0, *(i + 1 for i in clients)], spent)


def _windows(plant: Plant) -> tuple[Wholes, Wholes, list[dict[str, int]]]:
    """Give the costs and the hours between the depot and the orders, and when each order may start."""
    book = plant.book
    between = np.ix_(*[np.array([book.current[0], *book.product])] * 2)
    costs, hours = book.changeover_cost[0][between], book.changeover_time_h[0][0][between]
    figures = np.column_stack((book.release_h, book.deadline_h))
    windows = [{"tw_early": early, "tw_late": late} for early, late in whole(figures * _MOMENT).tolist()]
    return whole(costs * _MOMENT), whole(hours * _MOMENT), windows


def _latest_return(plant: Plant) -> dict[str, int]:
    return {"tw_late": round(plant.max_cycle_h * _MOMENT)} if plant.orders and plant.max_cycle_h else {}


def routing(plant: Plant, seconds: float) -> Answer:
    """Run OR-Tools' guided local search. A period-end order is routed backwards: a product waits for all later ones."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    n = len(plant.products)
    depot = plant.first or 0
    backwards = plant.shipping == "period-end"
    manager = pywrapcp.RoutingIndexManager(n, 1, depot)
    model = pywrapcp.RoutingModel(manager)
    if backwards:
        waits = (plant.changeover_time_h[-1] + plant.run_time_h[:, -1]).T
        waits[depot] = 0  # the closing changeover
        scale = scale_for(waits, plant.holding_per_h, plant.whole_changeover_cost)
        waits = whole(waits * scale)
        model.AddDimension(model.RegisterTransitMatrix(waits.tolist()), 0, int(waits.max(axis=1).sum()), True, "wait")
        dimension = model.GetDimensionOrDie("wait")
        for product, weight in enumerate(whole(plant.holding_per_h * scale).tolist()):
            index = model.End(0) if product == depot else manager.NodeToIndex(product)
            dimension.SetCumulVarSoftUpperBound(index, 0, weight)
        # A forbidden changeover must outweigh the holding cost too.
        dearest = 2 * waits.max() * n * plant.holding_per_h.sum() * scale + 1e9
        arcs = whole(np.minimum(plant.whole_changeover_cost.T * scale**2, dearest))
    else:
        arcs = _distances(plant)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(arcs.tolist()))
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(round(1000 * seconds))
    solution, spent = timed(lambda: model.SolveWithParameters(parameters))
    if solution is None:
        return Answer(None, spent)
    index, route = model.Start(0), []
    while not model.IsEnd(index := solution.Value(model.NextVar(index))):
        route.append(manager.IndexToNode(index))
    return Answer([depot, *(reversed(route) if backwards else route)], spent)


def cp_sat(plant: Plant, seconds: float) -> Answer:
    """Solve a circuit constraint. CP-SAT proves these soonest with one worker and its fullest linear relaxation."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    n = len(plant.products)
    first = plant.first or 0
    allowed = np.argwhere((plant.whole_changeover_cost < np.inf) & ~np.eye(n, dtype=bool)).tolist()
    follows = {(i, j): model.new_bool_var("") for i, j in allowed}
    model.add_circuit([(i, j, literal) for (i, j), literal in follows.items()])

    def total(matrix: Floats, scale: int) -> Any:
        return cp_model.LinearExpr.weighted_sum(list(follows.values()), [round(matrix[arc] * scale) for arc in follows])

    cents = scale_for(plant.whole_changeover_cost)
    hour = _HOUR if scale_for(plant.changeover_time_h, plant.run_time_h) > 1 else 1
    spent = total(plant.whole_changeover_cost, cents)
    weights = plant.holding_per_h.tolist()
    runs = (plant.run_time_h.sum(axis=0) * hour).round().astype(int).tolist()
    loads = [total(hours, hour) + run for hours, run in zip(plant.changeover_time_h, runs, strict=True)]
    longest = max(runs) + round(n * hour * plant.changeover_time_h.max()) + 1
    cycle = model.new_int_var(0, int(min(longest, allowance(plant.max_cycle_h) * hour)), "")
    holding = 0
    if plant.changeover_budget is not None:
        model.add(spent <= int(allowance(plant.changeover_budget) * cents))
    if plant.shipping == "continuous":
        slower = [model.new_int_var(0, round(room * hour), "") for room in plant.slowdown_room_h]
        loads[-1] += sum(slower)
        holding = sum(weight / 2 * (cycle - extra) for weight, extra in zip(weights, slower, strict=True) if weight)
    else:
        waits = [model.new_int_var(0, longest, "") for _ in range(n)]
        for (i, j), literal in follows.items():
            step = round((plant.changeover_time_h[-1, i, j] + plant.run_time_h[j, -1]) * hour)
            model.add(waits[i] == (0 if j == first else waits[j] + step)).only_enforce_if(literal)
        holding = sum(weight * wait for weight, wait in zip(weights, waits, strict=True))
    is_plain = len(plant.stages) == 1 and plant.max_cycle_h is None and plant.changeover_budget is None
    for load in loads if not is_plain or plant.holding_per_h.any() else ():
        model.add(load <= cycle)
    model.minimize(spent * (hour / cents) + holding)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    status, elapsed = timed(lambda: solver.solve(model))
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(None, elapsed)
    successor = {i: j for (i, j), literal in follows.items() if solver.value(literal)}
    order = [first]
    while len(order) < n:
        order.append(successor[order[-1]])
    return Answer(order, elapsed, status == cp_model.OPTIMAL)
