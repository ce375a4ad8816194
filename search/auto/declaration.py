"""auto: a proof where that is near instant, and otherwise the strongest search."""

from typing import Any

from spinplan.kernels.interface import AnyProblem
from spinplan.search.declaring.search import Search, declare
from spinplan.search.exact.declaration import exact, is_instant
from spinplan.search.iterated.declaration import its_vds
from spinplan.search.running.context import Context


def choose_search(problem: AnyProblem) -> Search:
    return exact if is_instant(problem) else its_vds


@declare("auto", stop=None, **its_vds.parameters)
def auto(context: Context, **values: Any) -> None:
    """exact where that is near instant, and otherwise its-vds."""
    context.run(choose_search(context.problem), values)
