"""An order is rejected, or one that is rejected takes the place of another."""

from spinplan.kernels.orders.operators.rejections import propose_rejection
from spinplan.search.tabu import proposals

SERVES = "order books"
PARAMETERS, prepare = proposals.PARAMETERS, proposals.prepare
scan = proposals.scan_with(propose_rejection)
