"""Two lines change all that they make from an order and from a target on."""

from spinplan.kernels.orders.operators.line_ends import propose_line_ends
from spinplan.search.tabu import proposals

SERVES = "order books"
PARAMETERS, prepare = proposals.PARAMETERS, proposals.prepare
scan = proposals.scan_with(propose_line_ends)
