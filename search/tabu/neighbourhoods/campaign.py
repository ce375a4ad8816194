"""An order goes to the place near a target that needs the shortest changeovers, alone or with its campaign."""

from spinplan.kernels.orders.operators.campaigns import propose_campaign
from spinplan.kernels.orders.operators.inserts import propose_insert
from spinplan.search.tabu import proposals

SERVES = "order books"
PARAMETERS, prepare = proposals.PARAMETERS, proposals.prepare
scan = proposals.scan_with(propose_insert, propose_campaign)
