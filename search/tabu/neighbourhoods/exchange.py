"""An order or its campaign changes places with its like near a target, mostly on another line."""

from spinplan.kernels.orders.operators.exchanges import propose_exchange
from spinplan.kernels.orders.operators.swaps import propose_swap
from spinplan.search.tabu import proposals

SERVES = "order books"
PARAMETERS, prepare = proposals.PARAMETERS, proposals.prepare
scan = proposals.scan_with(propose_swap, propose_exchange)
