"""greedy: the paper's start, as a search of its own."""

from spinplan.search.bounds.relaxation import relax
from spinplan.search.context import Context
from spinplan.search.declaring import declare
from spinplan.search.greedy.cycle import greedy_order


@declare("greedy", stop=None)
def greedy(context: Context) -> None:
    """The paper's start: the product that is cheapest to hold, then always the cheapest changeover."""
    context.offer(greedy_order(context))
    relax(context, time_share=0.5)
