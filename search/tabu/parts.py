"""A *part* fills one slot of the tabu loop. It has some of that slot's functions, and may have parameters and a state.

A built-in part is a file in its slot's folder. It is named after that file, and is made of the file's functions, its
`PARAMETERS` and its `SERVES`.
"""

import inspect
import pkgutil
from collections.abc import Mapping
from functools import cached_property
from importlib import import_module
from typing import Any

from spinplan.kernels.interface import AnyProblem
from spinplan.plant.errors import InputError, shown, unknown
from spinplan.search.declaring.parameters import Parameter
from spinplan.search.running.context import Context
from spinplan.search.tabu.hooks import HOOKS, Call, arguments_of

# Each slot has a parameter and a folder of the same name.
SLOTS = "neighbourhoods", "candidates", "attribute", "tenure", "aspiration", "long_term", "chain"
CYCLES, BOOKS = "cycles", "order books"
PAPER_NEIGHBOURHOODS = ("insert", "swap", "block")
# Parts are called in this order, and then by their names. Of two equal moves, the one that is weighed first is made.
_CALLED_FIRST = (*PAPER_NEIGHBOURHOODS, "first", "sample")


class Part:
    """This is a part for the slot of this name. Its `functions` are named after the hooks that call them.

    If there is a function `prepare(context, **parameters)`, it gives the part's state for one thread, which all other
    functions get as their last argument. A part that `serves` only "cycles" or "order books" is left out on the others.
    """

    def __init__(
        self, slot: str, /, parameters: Mapping[str, Parameter] | None = None, serves: str = "", **functions: Call
    ) -> None:
        self.slot = slot
        self.parameters = parameters or {}
        self.serves = serves
        self.functions = functions

    def suits(self, problem: AnyProblem) -> bool:
        return self.serves in ("", BOOKS if problem.movable < problem.size else CYCLES)

    def state(self, context: Context, values: Mapping[str, Any]) -> Any:
        """Call `prepare` with those of the search's parameters that it names."""
        return self.functions["prepare"](context, **{name: values[name] for name in self._wanted})

    @cached_property
    def _wanted(self) -> list[str]:
        arguments = list(inspect.signature(self.functions["prepare"]).parameters.values())[1:]
        named = [one.name for one in arguments if one.default is one.empty and one.kind != one.VAR_KEYWORD]
        return [*named, *self.parameters]

    def check(self) -> None:
        """Raise an InputError that says what is wrong with its shape, as far as that shows without compiling."""
        if not isinstance(self.slot, str) or self.slot not in SLOTS:
            raise InputError(unknown("slot", self.slot, SLOTS))
        if self.serves not in ("", CYCLES, BOOKS):
            raise InputError(f"serves: must be {CYCLES!r} or {BOOKS!r}, not {shown(self.serves)}")
        if not isinstance(self.parameters, Mapping):
            raise InputError(f"parameters: must be a dictionary, not {shown(self.parameters)}")
        if self.parameters and "prepare" not in self.functions:
            raise InputError("it has parameters, so it needs a function prepare that makes its state of them")
        if not set(self.functions) - {"prepare"}:
            raise InputError(f"it needs one of the functions {', '.join(hooks_of(self.slot))}")
        for name, function in self.functions.items():
            self._check_function(name, function)

    def _check_function(self, name: str, function: Any) -> None:
        if name == "prepare":
            arguments, keywords = ["context"], dict(self.parameters)
        elif name in hooks_of(self.slot):
            arguments, keywords = arguments_of(name) + ["state"] * ("prepare" in self.functions), {}
        else:
            allowed = ", ".join(hooks_of(self.slot))
            raise InputError(f"a part for {self.slot} has no function {name}; it may have {allowed}")
        try:
            inspect.signature(getattr(function, "py_func", function)).bind(*arguments, **keywords)
        except (TypeError, ValueError):
            raise InputError(f"{name}: must be a function of ({', '.join([*arguments, *keywords])})") from None


def hooks_of(slot: str) -> list[str]:
    """Name the functions that a part for this slot may have, its own first."""
    return [name for own in (slot, "") for name, hook in HOOKS.items() if hook.slot == own]


def _built_in(slot: str) -> dict[str, Part]:
    """Give the parts in a slot's folder, in the order in which they are called."""
    package = import_module(f"{__package__}.{slot}")
    found = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
    parts = {}
    for name in dict.fromkeys([*(name for name in _CALLED_FIRST if name in found), *found]):
        names = vars(import_module(f"{package.__name__}.{name}"))
        functions = {hook: names[hook] for hook in (*hooks_of(slot), "prepare") if hook in names}
        parts[name.replace("_", "-")] = Part(slot, names.get("PARAMETERS"), names.get("SERVES", ""), **functions)
    return parts


Key = tuple[str, str]  # a slot and a name
Catalogue = dict[Key, Part]


def built_in_parts() -> Catalogue:
    return {(slot, name): part for slot in SLOTS for name, part in _built_in(slot).items()}
