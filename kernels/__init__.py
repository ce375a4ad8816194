"""These compiled functions evaluate moves and make them. Your own compiled code may call the names here.

They work on the controllable cost, so lower is better. A sequence that breaks a limit costs at
least `problem.ceiling`.
"""

from typing import TYPE_CHECKING

from spinplan.plant.lazy_names import export_lazily

if TYPE_CHECKING:
    from spinplan.kernels.compiling.decorators import helper as helper
    from spinplan.kernels.compiling.decorators import kernel as kernel
    from spinplan.kernels.cycle.problem import Problem as Problem
    from spinplan.kernels.cycle.tour import Tour as Tour
    from spinplan.kernels.interface import full_cost as full_cost
    from spinplan.kernels.models import make_problem as make_problem
    from spinplan.kernels.models import make_tour as make_tour
    from spinplan.kernels.moves import apply_block as apply_block
    from spinplan.kernels.moves import apply_insert as apply_insert
    from spinplan.kernels.moves import apply_reverse as apply_reverse
    from spinplan.kernels.moves import apply_swap as apply_swap
    from spinplan.kernels.moves import best_block as best_block
    from spinplan.kernels.moves import best_swap as best_swap
    from spinplan.kernels.moves import block_delta as block_delta
    from spinplan.kernels.moves import insert_delta as insert_delta
    from spinplan.kernels.moves import reverse_delta as reverse_delta
    from spinplan.kernels.moves import swap_delta as swap_delta
    from spinplan.kernels.orders.operators.blocks import propose_block as propose_block
    from spinplan.kernels.orders.operators.campaigns import propose_campaign as propose_campaign
    from spinplan.kernels.orders.operators.exchanges import propose_exchange as propose_exchange
    from spinplan.kernels.orders.operators.inserts import propose_insert as propose_insert
    from spinplan.kernels.orders.operators.line_ends import propose_line_ends as propose_line_ends
    from spinplan.kernels.orders.operators.rejections import propose_rejection as propose_rejection
    from spinplan.kernels.orders.operators.relinks import propose_relink as propose_relink
    from spinplan.kernels.orders.operators.swaps import propose_swap as propose_swap
    from spinplan.kernels.orders.targets import ACROSS as ACROSS
    from spinplan.kernels.orders.targets import ALONG as ALONG
    from spinplan.kernels.orders.targets import DATE as DATE
    from spinplan.kernels.orders.targets import NEIGHBOUR as NEIGHBOUR
    from spinplan.kernels.orders.targets import draw_target as draw_target
    from spinplan.kernels.orders.targets import make_candidates as make_candidates
    from spinplan.kernels.orders.tour_view import apply_proposal as apply_proposal
    from spinplan.kernels.orders.tour_view import proposal_delta as proposal_delta


export_lazily(__name__)
