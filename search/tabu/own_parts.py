"""A tabu search with a user's own parts is a search like any other of that user's file.

If it cannot be compiled, one line says which part is at fault.
"""

import inspect
import re
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.errors import NumbaError

from spinplan.kernels.compiling.decorators import helper, kept_apart, kernel
from spinplan.kernels.models import make_tour
from spinplan.plant.errors import InputError, located, shown, unknown
from spinplan.search.declaring.own_code import describe_fault
from spinplan.search.declaring.search import Search
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.declaration import DESIGNS
from spinplan.search.tabu.design import PARTS
from spinplan.search.tabu.hooks import HOOKS, Call, arguments_of
from spinplan.search.tabu.kits import Assembly, search_with
from spinplan.search.tabu.loop import tabu_search
from spinplan.search.tabu.parameters import ALL, DRAWN, NONE, parameters_of
from spinplan.search.tabu.parts import Catalogue, Part


class Neighbourhood(NamedTuple):
    """This is short for `Part("neighbourhoods", scan=scan)`.

    `rearrange` may be given, but is not needed: a move is made by taking over the sequence that was weighed.
    """

    scan: Call
    rearrange: Call | None = None


def declare_tabu(name: str, base: str, /, **parts: Part | Neighbourhood) -> Search:
    """Declare the tabu search `base` with parts of your own, each named by its keyword.

    They are on by default: beside the base's in a slot that takes several, and otherwise in the place of the base's.
    """
    with located(f"search {shown(name)}"):
        if not isinstance(base, str) or base not in DESIGNS:
            raise InputError(unknown("tabu search", base, DESIGNS))
        own: Catalogue = {}
        for key, value in parts.items():
            with located(key):
                part = _checked(key, value, own)
                if part.slot in DESIGNS[base].without:
                    raise InputError(f"{base} makes no chains; build on a search that does, such as ts-vds")
                own[part.slot, key] = part
    summary = f"This is {base} with the parts {', '.join(parts)}."
    return replace(DESIGNS[base], name=name, summary=summary, own=own, run=partial(_run, own)).declare()


def _checked(name: str, value: object, others: Catalogue) -> Part:
    """Give the part with its functions ready to be compiled."""
    part = Part("neighbourhoods", scan=value.scan) if isinstance(value, Neighbourhood) else value
    if not isinstance(part, Part):
        raise InputError(f"must be a Part or a Neighbourhood, not {shown(value)}")
    part.check()
    if name in (ALL, NONE, DRAWN):
        raise InputError("this word has a meaning of its own; give the part another name")
    if taken := sorted(part.parameters.keys() & parameters_of(PARTS | others).keys()):
        raise InputError(f"the search has a parameter {taken[0]!r} already; give yours another name")
    functions = {key: _compiled(one) if key in HOOKS else one for key, one in part.functions.items()}
    if "prepare" in functions:
        functions["prepare"] = partial(_own_state, functions["prepare"])
    return Part(part.slot, part.parameters, part.serves, **functions)


def _own_state(prepare: Call, context: Context, **parameters: Any) -> Any:
    """Call a user's `prepare`, and check that compiled code can take what it gives."""
    try:
        state = prepare(context, **parameters)
    except Exception as error:
        raise InputError(f"prepare: {describe_fault(error, [inspect.getfile(prepare)])}") from error
    if not _is_compilable(state):
        raise InputError(f"prepare: must return a number, a NumPy array or a tuple of those, not {shown(state)}")
    return state


def _is_compilable(state: object) -> bool:
    if isinstance(state, tuple):
        return all(map(_is_compilable, state))
    return isinstance(state, int | float | np.generic | np.ndarray) and np.asarray(state).dtype.kind in "biufV"


def _compiled(function: Call) -> Call:
    return function if hasattr(function, "py_func") else helper(function)


def _run(own: Catalogue, assembly: Assembly) -> None:
    origin = assembly.context.search.origin
    try:
        search_with(assembly, _loop(origin.version if origin else None))
    except NumbaError:
        name_faulty_part(assembly)
        raise
    except InputError:
        raise
    except ValueError as error:  # compiled code has refused what a part gave
        raise InputError(f"one of the parts {', '.join(name for _, name in own)}: {error}") from error


@cache
def _loop(own_code: str | None) -> Call:
    return kept_apart(tabu_search, own_code)


def name_faulty_part(assembly: Assembly) -> None:
    """Compile each function of the user's by itself, and raise an InputError for the first that fails."""
    context, memory = assembly.context, assembly.new_memory()
    values = context.problem, make_tour(context.problem, context.order), memory, Tracker(context.order), 0
    stateful = [key for key, part in assembly.kit.items() if "prepare" in part.functions]
    for name in HOOKS:  # the innermost first, so the first that fails is itself at fault
        for key, part in assembly.kit.items():
            if name in part.functions and part is not PARTS.get(key):
                state = [memory.states[stateful.index(key)]] if key in stateful else []
                with located(f"the part {key[1]!r}"), located(name):
                    _compile(part.functions[name], name, [*values[: len(arguments_of(name))], *state])


def _compile(function: Call, hook: str, arguments: list[Any]) -> None:
    compiled: Any = kernel(getattr(function, "py_func", function))
    try:
        compiled.compile(tuple(map(numba.typeof, arguments)))
    except NumbaError as error:
        raise InputError(_in_one_line(str(error), compiled.py_func.__code__.co_filename)) from None
    answer = compiled.nopython_signatures[0].return_type
    if HOOKS[hook].first_answer != "None" and not isinstance(answer, numba.types.Number | numba.types.Boolean):
        raise InputError("must return a number or a truth value, on every path")


def _in_one_line(message: str, path: str) -> str:
    """Give the innermost reason in one of Numba's messages, and the last line of the user's file that it names."""
    lines = [line.strip() for line in re.sub(r"\x1b\[\d+m", "", message).splitlines() if line.strip()]
    reasons = [after for line, after in pairwise(lines) if "Failed in nopython mode" in line]
    numbers = re.findall(rf'{re.escape(Path(path).name)}", line (\d+)', message)
    reason = (reasons or lines)[-1].removesuffix(" found for signature:").partition(" of type ")[0]
    place = f"line {numbers[0]}: " if numbers else ""
    return f"{place}Numba cannot compile it: {reason}"
