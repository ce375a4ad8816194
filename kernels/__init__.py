"""Numba kernels: arrays in, numbers out. The names here may be called from your own jitted code.

They work on cost (changeover plus holding), so lower is better. An order that breaks a limit
costs at least `problem.ceiling`.
"""

from spinplan.kernels.deltas import block_delta, insert_delta, reverse_delta, swap_delta
from spinplan.kernels.moves import apply_block, apply_insert, apply_reverse, apply_swap
from spinplan.kernels.problem import Problem, make_problem
from spinplan.kernels.scans import best_block, best_swap
from spinplan.kernels.tour import Tour, make_tour

__all__ = [
    "Problem",
    "Tour",
    "apply_block",
    "apply_insert",
    "apply_reverse",
    "apply_swap",
    "best_block",
    "best_swap",
    "block_delta",
    "insert_delta",
    "make_problem",
    "make_tour",
    "reverse_delta",
    "swap_delta",
]
