"""`auto` gives a proof where that is near instant, and otherwise runs the strongest search."""

from typing import Any

from spinplan.kernels.interface import AnyProblem
from spinplan.search.declaring.search import Search, declare
from spinplan.search.exact.declaration import exact, is_instant
from spinplan.search.iterated.declaration import hybrid
from spinplan.search.running.context import Context


def choose_search(problem: AnyProblem) -> Search:
    return exact if is_instant(problem) else hybrid


@declare("auto", stop=None, **hybrid.parameters)
def auto(context: Context, **values: Any) -> None:
    """This runs exact where that is near instant, and otherwise hybrid."""
    context.run(choose_search(context.problem), values)
