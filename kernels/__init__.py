"""Compiled functions that evaluate moves and make them. Your own compiled code may call the names here.

They work on the controllable cost, so lower is better. An order that breaks a limit costs at
least `problem.ceiling`.
"""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.kernels.compiling.decorators import helper, kernel
    from spinplan.kernels.cycle.problem import Problem
    from spinplan.kernels.cycle.tour import Tour
    from spinplan.kernels.interface import full_cost
    from spinplan.kernels.models import make_problem, make_tour
    from spinplan.kernels.moves import (
        apply_block,
        apply_insert,
        apply_reverse,
        apply_swap,
        block_delta,
        insert_delta,
        reverse_delta,
        swap_delta,
    )
    from spinplan.kernels.scans import best_block, best_swap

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
    "full_cost",
    "helper",
    "insert_delta",
    "kernel",
    "make_problem",
    "make_tour",
    "reverse_delta",
    "swap_delta",
]

export_lazily(
    __name__,
    {
        "compiling.decorators": "helper kernel",
        "interface": "full_cost",
        "cycle.problem": "Problem",
        "cycle.tour": "Tour",
        "models": "make_problem make_tour",
        "moves": "apply_block apply_insert apply_reverse apply_swap block_delta insert_delta reverse_delta swap_delta",
        "scans": "best_block best_swap",
    },
)
