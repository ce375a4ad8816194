"""These are the parameters of the tabu searches: one that chooses the parts for each slot, and those of the parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from spinplan.plant import checks
from spinplan.search.declaring.parameters import Choice, Flag, Parameter, Several, Whole, unused_on_cycles, words_of
from spinplan.search.tabu.parts import PAPER_NEIGHBOURHOODS, SLOTS, Catalogue
from spinplan.search.tabu.tenure.drawn import tenure_range

PAPER_TENURE = 7
DRAWN = "drawn"
NONE, ALL = "none", "all"  # a slot without any part
WATCH = Flag(False, tune=False, help="Keep a log of the run, which `--watch FILE` plots.")
CHAIN_DEPTH = Whole(6, least=1, most=checks.MAX_PRODUCTS, tune=(2, 30), log=True, help="The most moves in one chain.")


@dataclass(frozen=True)
class Tenure(Parameter):
    """This takes a tenure to draw from, or the name of a part that finds its own."""

    among: tuple[str, ...]
    is_tuned = True

    def check(self, name: str, value: object) -> object:
        if not (isinstance(value, str) and value in self.among):
            tenure_range(value, 1)
        return value

    def describe(self) -> str:
        names = " or ".join(self.among)
        return f"a whole number (7), a share of the n products (0.5n), a range to draw from (5-10), or {names}"

    def suggest(self, trial: Any, name: str) -> int | str:
        kind: str = trial.suggest_categorical(f"{name}_kind", ("fixed", "share", "range", *self.among))
        if kind in self.among:
            return kind
        if kind == "share":
            return f"{trial.suggest_float(f'{name}_share', 0.05, 2, log=True):.2f}n"
        tenure: int = trial.suggest_int(name, 1, 100, log=True)
        return tenure if kind == "fixed" else f"{tenure}-{tenure * trial.suggest_int(f'{name}_spread', 2, 4)}"

    def as_suggested(self, name: str) -> dict[str, Any]:
        if self.default in self.among:
            return {f"{name}_kind": self.default}
        if str(self.default).endswith("n"):
            return {f"{name}_kind": "share", f"{name}_share": float(self.default.removesuffix("n"))}
        least, most = tenure_range(self.default, 1)
        if least == most:
            return {f"{name}_kind": "fixed", name: least}
        return {f"{name}_kind": "range", name: least, f"{name}_spread": most // least}


class Aspiration(Choice):
    """This also takes true for a new best, and false for none."""

    def check(self, name: str, value: object) -> Any:
        return super().check(name, ("best" if value else NONE) if isinstance(value, bool) else value)


# Given the names of a slot's parts, each of these makes the parameter that chooses among them.
_CHOOSERS: dict[str, Callable[[tuple[str, ...]], Parameter]] = {
    "neighbourhoods": lambda names: Several(
        PAPER_NEIGHBOURHOODS, names, "neighbourhood", help="The kinds of move to try."
    ),
    "candidates": lambda names: Several(
        (ALL,), names, "candidate list", nothing=ALL, help="Which of those moves are tried."
    ),
    "attribute": lambda names: Choice("changeover", names, help="What becomes tabu when a move is made."),
    "tenure": lambda names: Tenure(PAPER_TENURE, names, help="For how many iterations a move may not be undone."),
    "aspiration": lambda names: Aspiration("best", (*names, NONE), help="What a tabu move must beat to be allowed."),
    "long_term": lambda names: Several(
        (NONE,), names, "long-term memory", nothing=NONE, help="How earlier iterations steer later ones."
    ),
    "chain": lambda names: Choice("displaced", (*names, NONE), help="How further moves follow an iteration's first."),
}
_OF_THE_LOOP = {
    "must_change_line": Flag(
        True, why_unused=unused_on_cycles, help="With several lines, a move that gains nothing must change an order's."
    ),
    "watch": WATCH,
}


def parameters_of(catalogue: Catalogue) -> dict[str, Parameter]:
    """Give the parameters that choose among these parts, with the paper's TS/VDS as the default, and then their own."""
    parameters: dict[str, Parameter] = {}
    for slot in SLOTS:
        if names := tuple(name for own, name in catalogue if own == slot and name != DRAWN):
            parameters[slot] = _CHOOSERS[slot](names)
    if "chain" in parameters:
        parameters["chain_depth"] = replace(CHAIN_DEPTH, needs=tuple(key for key in catalogue if key[0] == "chain"))
    if "attribute" in parameters:
        parameters |= _OF_THE_LOOP
    for key, part in catalogue.items():
        for name, kind in part.parameters.items():
            parameters[name] = replace(kind, needs=(*parameters.get(name, kind).needs, key))
    return parameters


def names_chosen(slot: str, values: Mapping[str, Any], catalogue: Catalogue) -> list[str]:
    """Name the parts that these values of the parameters put into a slot."""
    names = [word for word in words_of(values.get(slot)) if (slot, word) in catalogue]
    return [DRAWN] if slot == "tenure" and slot in values and not names else names
