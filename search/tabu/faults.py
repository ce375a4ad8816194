"""When a search with a user's parts cannot be compiled, these functions say in one line which part is at fault."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import numba
from numba.core.errors import NumbaError

from spinplan.kernels.compiling.decorators import kernel
from spinplan.kernels.models import make_tour
from spinplan.plant.errors import InputError, located
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.design import PARTS
from spinplan.search.tabu.hooks import HOOKS, Call, arguments_of
from spinplan.search.tabu.kits import Assembly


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
