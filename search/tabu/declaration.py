"""The paper's three searches."""

from collections.abc import Sequence
from typing import Any

from spinplan.search.declaring.search import declare
from spinplan.search.declaring.stopping import PAPER_STOP
from spinplan.search.running.context import Context
from spinplan.search.running.driver import drive
from spinplan.search.tabu.ejection_chain import tabu_search
from spinplan.search.tabu.filter_and_fan import filter_and_fan, make_beam
from spinplan.search.tabu.memory import Memory, make_memory
from spinplan.search.tabu.parameters import CHAIN_DEPTH, REACTIVE, TABU_PARAMETERS, tenure_range
from spinplan.search.tabu.scanning import NEIGHBOURHOODS

_BEAM_WIDTH = 4


@declare("ts", stop=PAPER_STOP, **TABU_PARAMETERS)
def ts(context: Context, **rules: Any) -> None:
    """The paper's tabu search: always make the best move that undoes no recent one."""
    drive(context, tabu_search, _memory(context, chain_depth=1, **rules))


@declare("ts-vds", stop=PAPER_STOP, chain_depth=CHAIN_DEPTH, **TABU_PARAMETERS)
def ts_vds(context: Context, **rules: Any) -> None:
    """The paper's tabu search with ejection chains: the product that a move displaces makes the next move."""
    drive(context, tabu_search, _memory(context, **rules))


@declare("ts-ff", stop=PAPER_STOP, chain_depth=CHAIN_DEPTH, **TABU_PARAMETERS)
def ts_ff(context: Context, **rules: Any) -> None:
    """Tabu search with filter-and-fan: several chains of moves grow side by side."""
    memory = _memory(context, **rules)
    drive(context, filter_and_fan, memory, make_beam(memory.rules.chain_depth, _BEAM_WIDTH))


def _memory(
    context: Context, tenure: int | str, neighbourhoods: Sequence[str], aspiration: bool, chain_depth: int
) -> Memory:
    problem = context.problem
    least, most = tenure_range(tenure, problem.movable)
    uses = [name in neighbourhoods for name in NEIGHBOURHOODS]
    depth = min(chain_depth, problem.size)
    return make_memory(
        problem,
        uses,
        tenure == REACTIVE,
        least_tenure=least,
        most_tenure=most,
        aspiration=aspiration,
        chain_depth=depth,
    )


def is_tabu_search(name: object) -> bool:
    return name in (ts.name, ts_vds.name, ts_ff.name)
