"""These are the paper's three searches."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from spinplan.search.declaring.search import declare
from spinplan.search.declaring.stopping import PAPER_STOP
from spinplan.search.running.context import Context
from spinplan.search.running.driver import drive
from spinplan.search.tabu.ejection_chain import tabu_search
from spinplan.search.tabu.filter_and_fan import filter_and_fan, make_beam
from spinplan.search.tabu.memory import Memory, make_memory
from spinplan.search.tabu.parameters import CHAIN_DEPTH, REACTIVE, TABU_PARAMETERS, tenure_range
from spinplan.search.tabu.scanning import NEIGHBOURHOODS, PAPER_NEIGHBOURHOODS

_BEAM_WIDTH = 4


@declare("ts", stop=PAPER_STOP, **TABU_PARAMETERS)
def ts(context: Context, **rules: Any) -> None:
    """The paper's tabu search always makes the best move that undoes no recent one."""
    run_tabu(context, BUILT_IN, **rules)


@declare("ts-vds", stop=PAPER_STOP, chain_depth=CHAIN_DEPTH, **TABU_PARAMETERS)
def ts_vds(context: Context, **rules: Any) -> None:
    """In the paper's tabu search with ejection chains, the product that a move displaces makes the next move."""
    run_tabu(context, BUILT_IN, **rules)


@declare("ts-ff", stop=PAPER_STOP, chain_depth=CHAIN_DEPTH, **TABU_PARAMETERS)
def ts_ff(context: Context, **rules: Any) -> None:
    """In tabu search with filter-and-fan, several chains of moves grow side by side."""
    run_tabu(context, BUILT_IN, fans=True, **rules)


class Machinery(NamedTuple):
    """These are the loops, as they are compiled for some set of neighbourhoods."""

    neighbourhoods: tuple[str, ...]
    memory_type: type[Memory]
    chain_loop: Callable[..., None]
    fan_loop: Callable[..., None]


BUILT_IN = Machinery(NEIGHBOURHOODS, Memory, tabu_search, filter_and_fan)


def run_tabu(
    context: Context,
    machinery: Machinery,
    tenure: int | str,
    neighbourhoods: Sequence[str],
    aspiration: bool,
    chain_depth: int = 1,
    fans: bool = False,
) -> None:
    problem = context.problem
    least, most = tenure_range(tenure, problem.movable)
    uses = [name in neighbourhoods for name in machinery.neighbourhoods]
    depth = min(chain_depth, problem.size)
    rules = {"least_tenure": least, "most_tenure": most, "aspiration": aspiration, "chain_depth": depth}
    # The moves of other neighbourhoods than the paper's are stored as sequences. Each scan of a step may choose one.
    scans = problem.size + 2 * _BEAM_WIDTH**2 * depth if fans else depth
    stored = 0 if set(neighbourhoods) <= set(PAPER_NEIGHBOURHOODS) else scans + 2
    memory = machinery.memory_type(*make_memory(problem, uses, tenure == REACTIVE, stored, **rules))
    if fans:
        drive(context, machinery.fan_loop, memory, make_beam(depth, _BEAM_WIDTH))
    else:
        drive(context, machinery.chain_loop, memory)


def is_tabu_search(name: object) -> bool:
    return name in (ts.name, ts_vds.name, ts_ff.name)
