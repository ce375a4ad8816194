"""Compiling ahead of time fills the cache, so that no later run has to wait for it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spinplan.experiments.running.pools import Pool
from spinplan.experiments.studies.generators import generate
from spinplan.plant.model import Plant
from spinplan.search.choosing.options import settings_of
from spinplan.search.solving.run import run

Job = list[tuple[Plant, str]]  # plants with the search for each


def compile_everything(pool: Pool) -> None:
    """Solve small plants that between them reach every kernel of the built-in searches."""
    list(pool.map(_solve_briefly, list(_jobs())))


def _jobs() -> Iterator[Job]:
    """Give the longest jobs first. Searches that share most of their code are in one, so that it is compiled once."""
    tabu = "ts-vds", "ts-ff", "ts-plus", "ts-vds-plus", "sa", "ils"
    books = [generate("orders", 14, stages, lines=2) for stages in (3, 1)] + [generate("nylon", 14)]
    cycles = [generate("uniform", 24, 1, shipping) for shipping in ("period-end", "continuous")]
    cycles += [_symmetric(cycles[1]), generate("uniform", 24, 3, "continuous")]
    for book in books:
        yield [(book, "auto"), (_with_tight_dates(book), "auto"), (book.replace(orders=book.orders[:4]), "exact")]
    yield [(plant, "auto") for plant in cycles] + [(plant, "exact") for plant in _small()]
    for plants in (*([book] for book in books), cycles[:2]):
        yield [(plant, search) for plant in plants for search in tabu]


def _small() -> list[Plant]:
    """Give a cycle that `exact` solves by subsets, and one whose sequences it tries one by one."""
    return [generate("uniform", 6, 1, "period-end"), generate("uniform", 6, 3, "continuous")]


def _symmetric(plant: Plant) -> Plant:
    costs, hours = plant.changeover_cost, plant.changeover_time_h
    return plant.replace(changeover_cost=costs + costs.T, changeover_time_h=hours + hours.swapaxes(1, 2))


def _with_tight_dates(book: Plant) -> Plant:
    """Give every order one firm date that the runs alone would keep, which calls for a start of its own."""
    due_h = float(np.max(book.book.span_h.min(axis=0)) + book.book.run_time_h.min(axis=0).sum(axis=0).max() / 2)
    orders = [replace(order, due_h=due_h, late_cost_per_h=None) for order in book.orders]
    return book.replace(orders=orders, changeover_time_h=book.changeover_time_h + due_h)


def _solve_briefly(job: Job) -> None:
    for plant, search in job:
        run(plant, settings_of(algorithm=search, max_iterations=1))
