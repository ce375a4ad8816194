"""These compiled functions evaluate moves and make them. Your own compiled code may call the names here.

They work on the controllable cost, so lower is better. A sequence that breaks a limit costs at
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
    from spinplan.kernels.orders.operators.blocks import propose_block
    from spinplan.kernels.orders.operators.campaigns import propose_campaign
    from spinplan.kernels.orders.operators.exchanges import propose_exchange
    from spinplan.kernels.orders.operators.inserts import propose_insert
    from spinplan.kernels.orders.operators.line_ends import propose_line_ends
    from spinplan.kernels.orders.operators.rejections import propose_rejection
    from spinplan.kernels.orders.operators.relinks import propose_relink
    from spinplan.kernels.orders.operators.swaps import propose_swap
    from spinplan.kernels.orders.targets import ACROSS, ALONG, DATE, NEIGHBOUR, draw_target, make_candidates
    from spinplan.kernels.orders.tour_view import apply_proposal, proposal_delta
    from spinplan.kernels.scans import best_block, best_swap

__all__ = [
    "ACROSS",
    "ALONG",
    "DATE",
    "NEIGHBOUR",
    "Problem",
    "Tour",
    "apply_block",
    "apply_insert",
    "apply_proposal",
    "apply_reverse",
    "apply_swap",
    "best_block",
    "best_swap",
    "block_delta",
    "draw_target",
    "full_cost",
    "helper",
    "insert_delta",
    "kernel",
    "make_candidates",
    "make_problem",
    "make_tour",
    "proposal_delta",
    "propose_block",
    "propose_campaign",
    "propose_exchange",
    "propose_insert",
    "propose_line_ends",
    "propose_rejection",
    "propose_relink",
    "propose_swap",
    "reverse_delta",
    "swap_delta",
]

export_lazily(__name__)
