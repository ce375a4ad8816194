"""`greedy` is the paper's start, as a search of its own."""

from spinplan.search.bounds.any_plant import find_bound
from spinplan.search.declaring.search import declare
from spinplan.search.running.context import Context
from spinplan.search.running.start import greedy_order


@declare("greedy", stop=None)
def greedy(context: Context) -> None:
    """The paper's start always takes the cheapest changeover next.

    In an order book, the earliest due date goes first.
    """
    context.offer(greedy_order(context))
    find_bound(context, time_share=0.5)
