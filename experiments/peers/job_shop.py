"""An order book becomes a model of PyJobShop, with a machine for each stage of each line.

PyJobShop's objectives have no changeover costs, holding or rejections. So the book's own cost is set on the CP-SAT
model that it builds, which also gets what the first changeover of a line needs.

It cannot state wear, top-ups, or a crew that does only some changeovers and is served first come, first served. So it
plans without these, and its plan is then costed with them.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from spinplan.experiments.peers.answers import Answer, Wholes, scale_for, score
from spinplan.plant.books.figures import firm_dates
from spinplan.plant.checks import Floats
from spinplan.plant.model import Plant

_SETTINGS: tuple[dict[str, Any], ...] = (
    {"num_workers": 1, "linearization_level": 2},
    {"num_workers": 8},
    # On large books the usual presolve takes all the time.
    {
        "num_workers": 2,
        "use_lns_only": True,
        "cp_model_probing_level": 0,
        "symmetry_level": 0,
        "max_presolve_iterations": 1,
        "find_big_linear_overlap": False,
    },
)
_HINT_S = 120  # for working out every variable of the start, which is not counted


def job_shop(plant: Plant, seconds: float) -> Answer:
    """It starts from the schedule by due date. The best of that and of a run with each of the settings counts."""
    from spinplan.search.choosing.options import settings_of
    from spinplan.search.running.context import Context
    from spinplan.search.running.start import greedy_order

    start = greedy_order(Context(plant, settings_of())).tolist()
    shop = _Shop(plant)
    shop.hint(start)
    answers = [*(shop.solve(seconds, settings) for settings in _SETTINGS), Answer(start, seconds)]

    def rank(answer: Answer) -> tuple[float, bool, float]:
        cost = score(plant, answer)
        return np.inf if cost is None else cost, not answer.proven, answer.seconds

    return min(answers, key=rank)


class _Arc(NamedTuple):
    before: int | None  # the order that comes first, unless `order` opens the line
    order: int
    origin: int  # the changeover's products
    target: int
    literal: Any


class _Shop:
    """Order k on stage m is task k M + m, and that stage of line l is machine l M + m."""

    def __init__(self, plant: Plant) -> None:
        from pyjobshop.solvers.ortools import CPModel

        self.plant = plant
        self.book = book = plant.book
        self.stages = len(plant.stages)
        self.hour = scale_for(book.run_time_h, book.first_date_h, book.release_h, *book.changeover_time_h)
        self.runs = self.parts(book.run_time_h)
        self.setups = [self.parts(hours) for hours in book.changeover_time_h]
        longest_setup = max(int(setups.max()) for setups in self.setups)
        in_turn = self.runs.max(axis=0).sum() + len(book.names) * (longest_setup + 1)
        self.horizon = int(self.parts(book.release_h).max() + in_turn)
        self.may_idle = bool(book.release_h.any() or not book.holding_per_h.any())

        self.built = CPModel(self._data())
        self.model, self.variables = self.built.model, self.built.variables
        for line, m in itertools.product(range(len(book.lines)), range(self.stages)):
            self._time_changeovers(line, m)
        length = self.variables.makespan_var * (1 / self.hour)
        if plant.chosen_aim == "time":
            self.model.minimize(length)
        else:
            self.model.minimize(sum(self._costs(), plant.time_cost_per_h * length if plant.time_cost_per_h else 0))

    def parts(self, hours: Floats) -> Wholes:
        """Count hours in the model's units, rounded up, so that a schedule which is on time there is so in fact."""
        return np.ceil((hours * self.hour).round(6)).astype(np.int64)

    def _data(self) -> Any:
        import pyjobshop

        book, model, stages = self.book, pyjobshop.Model(), range(self.stages)
        machines = [[model.add_machine(no_idle=not (m or self.may_idle)) for m in stages] for _ in book.lines]
        releases = self.parts(book.release_h).tolist()
        deadlines = np.clip(firm_dates(self.plant) * self.hour, 0, self.horizon).astype(int).tolist()
        tasks = []
        for release, deadline, is_optional in zip(releases, deadlines, book.is_optional.tolist(), strict=True):
            latest_end = max(deadline, release)
            own = [model.add_task(earliest_start=release, latest_end=latest_end, optional=is_optional) for _ in stages]
            tasks.append(own)
            for upstream, task in itertools.pairwise(own):
                if self.plant.stages_overlap:
                    model.add_start_before_start(upstream, task)
                    model.add_end_before_end(upstream, task)
                else:
                    model.add_end_before_start(upstream, task)
        for line, own in enumerate(machines):
            self._add_line(model, line, own, tasks)
        return model.data()

    def _add_line(self, model: Any, line: int, machines: list[Any], tasks: list[list[Any]]) -> None:
        book = self.book
        orders = np.flatnonzero(book.may_run[line]).tolist()
        # PyJobShop has variables for who follows whom only where a changeover takes time.
        setups = self.setups[line] if self.setups[line].any() else self.setups[line] + (book.changeover_cost[line] > 0)
        for m, machine in enumerate(machines):
            for k in orders:
                model.add_mode(tasks[k][m], machine, int(self.runs[line, k, m]))
            for i, j in itertools.permutations(orders, 2):
                if hours := int(setups[m, book.product[i], book.product[j]]):
                    model.add_setup_time(machine, tasks[i][m], tasks[j][m], hours)
            if m and orders:
                upstream, own = [tasks[k][m - 1] for k in orders], [tasks[k][m] for k in orders]
                model.add_same_sequence(machines[m - 1], machine, upstream, own)

    def _arcs(self, line: int, m: int) -> Iterator[_Arc]:
        sequence = self.variables.sequence_vars[line * self.stages + m]
        product, current = self.book.product.tolist(), self.book.current[line]
        for (before, task), literal in sequence.arcs.items() if sequence.is_active else ():
            if task in (before, sequence.DUMMY):
                continue
            order = task // self.stages
            if before != sequence.DUMMY:
                yield _Arc(before // self.stages, order, product[before // self.stages], product[order], literal)
            else:
                yield _Arc(None, order, product[order] if current is None else current, product[order], literal)

    def _time_changeovers(self, line: int, m: int) -> None:
        """Time the changeovers that open the line, and those that wait for a release."""
        waits = self.plant.changeover_waits_for_release
        releases = (waits * self.parts(self.book.release_h)).tolist()
        available = int(self.parts(self.book.available_from_h)[line])
        for arc in self._arcs(line, m):
            if arc.before is not None and not waits:
                continue
            start = self.variables.task_vars[arc.order * self.stages + m].start
            ready = max(available, releases[arc.order]) + int(self.setups[line][m, arc.origin, arc.target])
            self.model.add(start >= ready if m or self.may_idle else start == ready).only_enforce_if(arc.literal)

    def _costs(self) -> Iterator[Any]:
        book = self.book
        for line, costs in enumerate(book.changeover_cost):
            for arc in self._arcs(line, 0) if costs.any() else ():
                if costs[arc.origin, arc.target] == np.inf:
                    self.model.add(arc.literal == 0)
                else:
                    yield float(costs[arc.origin, arc.target]) * arc.literal
        for k in range(len(book.names)):
            last = self.variables.task_vars[(k + 1) * self.stages - 1]
            if book.is_optional[k]:
                yield book.loss_if_made[k] * last.present + book.loss_if_rejected[k] * (1 - last.present)
            if book.holding_per_h[k]:
                yield book.holding_per_h[k] / 2 / self.hour * last.processing
            for price, sign in ((book.late_cost_per_h[k], 1), (book.holding_per_h[k], -1)) if book.has_due[k] else ():
                if price:
                    off = sign * (last.end - round(book.due_h[k] * self.hour))
                    yield price / self.hour * self._if_positive(off, last.present if book.is_optional[k] else None)

    def _if_positive(self, hours: Any, is_made: Any) -> Any:
        """Give a variable that is these hours, or 0 if they are negative or the optional order is not made."""
        value = self.model.new_int_var(0, self.horizon + int(np.nanmax(np.abs(self.book.due_h)) * self.hour) + 1, "")
        if is_made is None:
            self.model.add_max_equality(value, [0, hours])
        else:
            self.model.add(value >= hours).only_enforce_if(is_made)
        return value

    def hint(self, schedule: list[int]) -> None:
        """CP-SAT takes up a start at once only if every variable has a value. So a copy is solved with it imposed."""
        from ortools.sat.python import cp_model

        copy = self.model.clone()
        tasks, assigned = self.variables.task_vars, self.variables.assign_vars
        for k in self.book.rejected(np.array(schedule)).tolist():
            copy.add(tasks[k * self.stages].present == 0)
        for line, orders in enumerate(orders.tolist() for orders in self.book.split(np.array(schedule))):
            pairs = set(itertools.pairwise([None, *orders]))
            for m in range(self.stages):
                own = [k * self.stages + m for k in orders]
                copy.add_bool_and([assigned[task, line * self.stages + m].present for task in own])
                for before, task in itertools.pairwise(own):
                    copy.add(tasks[before].end <= tasks[task].start)
                for arc in self._arcs(line, m):
                    copy.add(arc.literal == int((arc.before, arc.order) in pairs))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = _HINT_S
        if solver.solve(copy) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            values = list(solver.response_proto.solution)
            self.model.proto.solution_hint.vars.extend(range(len(values)))
            self.model.proto.solution_hint.values.extend(values)

    def solve(self, seconds: float, settings: dict[str, Any]) -> Answer:
        from pyjobshop import SolveStatus

        run = self.built.solve(time_limit=seconds, **settings)
        if run.objective == np.inf:
            return Answer(None, run.runtime)
        firsts = run.best.tasks[:: self.stages]
        by_line: list[list[int]] = [[] for _ in self.book.lines]
        for k in sorted(range(len(firsts)), key=lambda k: (firsts[k].start, firsts[k].end)):
            if firsts[k].present:
                by_line[firsts[k].resources[0] // self.stages].append(k)
        return Answer(self.book.join(by_line).tolist(), run.runtime, run.status == SolveStatus.OPTIMAL)
