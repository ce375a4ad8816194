"""A campaign moves as a whole. With a longer reach, so does a run of campaigns of like products."""

from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.cuts import best_place, campaign_around, may_lead
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.proposal import move_segment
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
    place = best_place(problem, tour, campaign, campaign, target, reach)
    if place != NOTHING:
        move_segment(problem, tour, campaign, place)
    return place != NOTHING
