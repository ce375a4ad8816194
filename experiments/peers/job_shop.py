"""An order book as a model of PyJobShop."""

import itertools

import numpy as np

from spinplan.experiments.peers.answers import Answer
from spinplan.plant.model import Plant


def job_shop(plant: Plant, seconds: float) -> Answer:
    """PyJobShop on CP-SAT, for one stage and whole numbers. The better of one worker and eight counts."""
    import pyjobshop

    book = plant.book
    model = pyjobshop.Model()
    n = len(plant.orders)
    machines = [model.add_machine() for _ in plant.lines]
    dates = zip(book.late_cost_per_h.round().tolist(), np.nan_to_num(book.due_h).round().tolist(), strict=True)
    tasks = [model.add_task(model.add_job(int(weight), due_date=int(due))) for weight, due in dates]
    for line, machine in enumerate(machines):
        hours = book.changeover_time_h[line][0].round().astype(int)
        products = book.product.tolist()
        for k in np.flatnonzero(book.may_run[line]).tolist():
            model.add_mode(tasks[k], machine, round(book.run_time_h[line, k, 0]))
        before = list(zip(tasks, products, strict=True))
        if (current := book.current[line]) is not None:  # as a task of no length at hour 0
            before.append((opening := model.add_task(latest_start=0), current))
            model.add_mode(opening, machine, 0)
            for task in tasks:
                model.add_end_before_start(opening, task)
        for (one, i), (other, j) in itertools.product(before, before[:n]) if hours.any() else ():
            if one is not other:
                model.add_setup_time(machine, one, other, int(hours[i, j]))
    is_timed = plant.chosen_aim == "time"
    model.set_objective(weight_makespan=int(is_timed), weight_total_tardiness=int(not is_timed))
    settings = ({"num_workers": 1, "linearization_level": 2}, {"num_workers": 8})
    best = min(
        (model.solve(time_limit=seconds, display=False, **own) for own in settings),
        key=lambda run: (run.objective, run.runtime),
    )
    if best.objective == np.inf:
        return Answer(None, best.runtime)
    placed = sorted(range(n), key=lambda k: (best.best.tasks[k].start, best.best.tasks[k].end))
    order = book.join([k for k in placed if best.best.tasks[k].resources[0] == line] for line in range(len(machines)))
    return Answer(order.tolist(), best.runtime, best.status == pyjobshop.SolveStatus.OPTIMAL)
