"""The loop calls its parts through *hooks*. Each hook calls the function of its name in every part that has one.

Which parts those are is settled at compile time, by the variant of the memory. So a hook costs no more than a call
that is written out, and a part that a search does not have costs nothing.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from spinplan.kernels.compiling.decorators import for_each_variant

Call = Callable[..., Any]


class Hook(NamedTuple):
    slot: str  # whose parts may have it. If it is empty, all may.
    takes_position: bool = False
    first_answer: str = "None"
    statement: str = "{call}"  # by which the answers of several parts are put together


# Each of these may call those before it.
HOOKS = {
    "describe": Hook("attribute"),
    "aspires": Hook("aspiration", False, "False", "answer = {call} > 0"),
    "penalty": Hook("long_term", False, "0.0", "answer += {call}"),
    "tenure": Hook("tenure", False, "0", "answer = int({call})"),
    "aim": Hook("candidates", True),
    "scan": Hook("neighbourhoods", True),
    "pick": Hook("candidates", True, "position", "answer = position = int({call}) if position >= 0 else position"),
    "note": Hook("chain", True),
    "extend": Hook("chain"),
    "explore": Hook("chain"),
    "begin": Hook(""),
    "after": Hook(""),
}
_WAYS: dict[str, dict[str, Call]] = {name: {} for name in HOOKS}
describe, aspires, penalty, tenure, aim, scan, pick, note, extend, explore, begin, after = (
    for_each_variant(ways, argument=2) for ways in _WAYS.values()
)


def arguments_of(name: str) -> list[str]:
    return ["problem", "tour", "memory", "tracker", *["position"] * HOOKS[name].takes_position]


def join(variant: str, parts: Sequence[Mapping[str, Call]]) -> None:
    """Make the hooks for a memory of this variant, from the functions of each of its parts."""
    for name, ways in _WAYS.items():
        ways[variant] = joined(name, parts)


def joined(name: str, parts: Sequence[Mapping[str, Call]]) -> Call:
    """Write out one hook as a function. Nested closures would do the same, but take seconds longer to compile."""
    hook, arguments = HOOKS[name], ", ".join(arguments_of(name))
    lines = [f"def {name}({arguments}):", f"    answer = {hook.first_answer}"]
    functions: dict[str, Any] = {"__name__": __name__}
    for number, part in enumerate(parts):
        if name in part:
            functions[f"part_{number}"] = part[name]
            states_before = sum("prepare" in earlier for earlier in parts[:number])
            state = f", memory.states[{states_before}]" if "prepare" in part else ""
            lines.append(f"    if memory.uses[{number}]:")
            lines.append("        " + hook.statement.format(call=f"part_{number}({arguments}{state})"))
    exec("\n".join([*lines, "    return answer"]), functions)
    function: Call = functions[name]
    return function
