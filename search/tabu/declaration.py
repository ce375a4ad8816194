"""These are the tabu searches: the paper's three, and two that are tuned."""

from spinplan.search.declaring.search import PAPER_STOP
from spinplan.search.tabu.design import Design, tuned_stop

_DESIGNS = (
    Design(
        "ts",
        "The paper's tabu search always makes the best move that undoes no recent one.",
        PAPER_STOP,
        without=["chain"],
    ),
    Design(
        "ts-vds",
        "In the paper's tabu search with ejection chains, the product that a move displaces makes the next move.",
        PAPER_STOP,
    ),
    Design(
        "ts-ff",
        "In tabu search with filter-and-fan, several chains of moves grow side by side.",
        PAPER_STOP,
        defaults={"chain": "filter-and-fan"},
    ),
    Design(
        "ts-plus",
        "This is the best tabu search without chains that tuning has found.",
        tuned_stop,
        tuned_as="ts-plus",
        without=["chain"],
    ),
    Design(
        "ts-vds-plus",
        "This is the best tabu search with chains that tuning has found.",
        tuned_stop,
        tuned_as="ts-vds-plus",
    ),
)
DESIGNS = {design.name: design for design in _DESIGNS}
ts, ts_vds, ts_ff, ts_plus, ts_vds_plus = (design.declare() for design in DESIGNS.values())
