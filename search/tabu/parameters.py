"""These are the parameters of the tabu searches, with the paper's values as defaults."""

import re
from typing import Any

from spinplan.plant import checks
from spinplan.plant.errors import InputError, shown
from spinplan.search.declaring.parameters import Flag, Parameter, Several, Whole
from spinplan.search.tabu.scanning import NEIGHBOURHOODS, PAPER_NEIGHBOURHOODS

PAPER_TENURE = 7
REACTIVE = "reactive"
_MOST_TENURE = 10**9


class Tenure(Parameter):
    def check(self, name: str, value: object) -> object:
        tenure_range(value, 1)
        return value

    def describe(self) -> str:
        return (
            "a whole number (7), a share of the n products (0.5n), a range to draw from (5-10), "
            f"or {REACTIVE}, which adapts as the search goes on"
        )

    @property
    def is_tuned(self) -> bool:
        return True

    def suggest(self, trial: Any, name: str) -> int | str:
        kind = trial.suggest_categorical(f"{name}_kind", ("fixed", "share", "range", REACTIVE))
        if kind == REACTIVE:
            return REACTIVE
        if kind == "share":
            return f"{trial.suggest_float(f'{name}_share', 0.05, 2, log=True):.2f}n"
        tenure: int = trial.suggest_int(name, 1, 100, log=True)
        return tenure if kind == "fixed" else f"{tenure}-{tenure * trial.suggest_int(f'{name}_spread', 2, 4)}"

    def as_suggested(self, name: str) -> dict[str, Any]:
        return {f"{name}_kind": "fixed", name: self.default}


TABU_PARAMETERS: dict[str, Parameter] = {
    "tenure": Tenure(PAPER_TENURE, help="For how many iterations a move may not be undone."),
    "neighbourhoods": Several(PAPER_NEIGHBOURHOODS, NEIGHBOURHOODS, "neighbourhood", help="The kinds of move to try."),
    "aspiration": Flag(True, help="Allow a tabu move if it beats the best sequence so far."),
}
CHAIN_DEPTH = Whole(6, least=1, most=checks.MAX_PRODUCTS, tune=(2, 30), log=True, help="The most moves in one chain.")


def tenure_range(tenure: object, n: int) -> tuple[int, int]:
    """Give the least and the most tenure, which is a number (7), a share of the n products ("0.5n"), or drawn ("5-10").

    A reactive tenure has no part that is set beforehand, so both are 0.
    """
    if tenure == REACTIVE:
        return 0, 0
    if not isinstance(tenure, str):
        return (checks.whole("tenure", tenure, 0, _MOST_TENURE),) * 2
    term = r"\s*([0-9]{1,9}|[0-9]{0,5}(?:\.[0-9]+)?n)\s*"
    match = re.fullmatch(f"{term}(?:-{term})?", tenure)
    if match is None:
        raise InputError(
            f"tenure: must be a whole number (7), a share of n (0.5n), a range (5-10) or {REACTIVE}, "
            f"not {shown(tenure)}"
        )
    ends = [text for text in match.groups() if text]
    sizes = [float(text.removesuffix("n") or 1) for text in ends]
    if ends[0].endswith("n") == ends[-1].endswith("n") and sizes[0] > sizes[-1]:
        raise InputError(f"tenure: the range {tenure!r} runs backwards")
    values = [
        max(round(size * n), 1) if text.endswith("n") else int(size) for text, size in zip(ends, sizes, strict=True)
    ]
    return min(values), max(values)
