"""A campaign moves as a whole. With a longer reach, so does a run of campaigns of like products."""

from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.cuts import campaign_around, may_lead, move_near
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule


def serves(problem: BookProblem) -> bool:
    return bool(problem.distance.any())


@helper
def propose_campaign(problem: BookProblem, tour: Schedule, order: int, target: int, reach: int) -> bool:
    """Propose that the orders between the longest changeovers around this one go to the best place near `target`."""
    slot = tour.slot_of[order]
    if not may_lead(problem, tour, slot, target):
        return False
    campaign = campaign_around(tour, slot, reach)
    if campaign[0] <= target <= campaign[1]:
        target = campaign[0] if target < slot else campaign[1]
    return move_near(problem, tour, campaign, target, reach)
