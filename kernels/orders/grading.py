"""Some forbidden changeovers are more wrong than others.

Under a rule such as "light before dark", a line with one step back has to be sorted order by order. If every forbidden
changeover had the same price, only the last of those moves would gain anything.
"""

import numpy as np

from spinplan.kernels.arrays import Flags, Floats
from spinplan.kernels.orders.problem import NOTHING, BookProblem, transposed

_MOST_WORK = 5e9  # matrices times products cubed


def with_grades(problem: BookProblem) -> BookProblem:
    """Let each forbidden changeover cost a multiple of the ceiling. Feasible schedules cost what they did."""
    forbidden = problem.arc >= problem.ceiling
    if not forbidden.any() or problem.arc.size * problem.arc.shape[1] > _MOST_WORK:
        return problem
    arc = problem.arc.copy()
    for matrix, is_forbidden in zip(arc[:, :-1, :-1], forbidden[:, :-1, :-1], strict=True):
        matrix[is_forbidden] = problem.ceiling * _grades(~is_forbidden)[is_forbidden]
    return problem._replace(arc=arc, arc_t=transposed(arc))


def options_after(problem: BookProblem) -> Floats:
    """Count for each product how many can still be reached from it, by changeovers that some line allows."""
    making = len(problem.arc) - (problem.rejects != NOTHING)
    allowed = problem.arc[:making, :-1, :-1].min(axis=0) < problem.ceiling
    return np.append(_detours(allowed)[0].sum(axis=1), len(allowed)).astype(float)


def _grades(allowed: Flags) -> Floats:
    """Give grades from 1 on. They grow with the detour that is allowed, or else with the products that lie between."""
    reaches, doublings = _detours(allowed)
    options = reaches.sum(axis=1)
    steps_back = np.maximum(options - options[:, None], 0)
    grades: Floats = 1 + np.where(reaches, doublings, steps_back) / 2
    return grades


def _detours(allowed: Flags) -> tuple[Flags, Floats]:
    """Tell whether one product leads to another at all, and how often a way of two changeovers must double for that."""
    reaches = allowed
    doublings = np.zeros(allowed.shape)
    while not reaches.all():
        further = reaches.astype(np.float32) @ reaches.astype(np.float32) > 0
        if (further == reaches).all():
            break
        doublings += ~further
        reaches = further
    return reaches, doublings
