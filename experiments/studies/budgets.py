"""A budget is the stopping rules under which searches compete. A limit may grow with the size of the plant."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from spinplan.plant.errors import InputError, shown

_GROWING = re.compile(r"\s*([0-9]{1,12}(?:\.[0-9]+)?)?\s*\*?\s*n\s*(?:\^\s*([1-3])|(²))?\s*")
_COUNTS = {"max_iterations": "iterations", "max_stall": "without a new best", "max_evaluations": "evaluations"}
_PER = ("", " per product", " per pair of products", " per triple of products")  # by the power of n
_SPELT_RULE = re.compile(rf"\b({'|'.join(_COUNTS)}|time_limit)=(.+?)(?= \w+=|$)")


@dataclass(frozen=True)
class Budget:
    label: str
    rules: Mapping[str, Any]
    traces: bool = False
    only: tuple[str, ...] = ()  # the labels of the algorithms that run under it; empty for all

    def rules_at(self, n: int) -> dict[str, Any]:
        """Give the rules for n products or orders. A limit such as "500 n^2" or "0.01 n" becomes a number."""
        return {name: _at(name, value, n) for name, value in self.rules.items()}


def _at(name: str, value: object, n: int) -> object:
    if not isinstance(value, str) or name not in (*_COUNTS, "time_limit"):
        return value
    if (growth := _growth(value)) is None:
        raise InputError(f'{name}: must be a number, or grow with the size as "20 n" or "500 n^2", not {shown(value)}')
    factor, power = growth
    limit = round(factor * n**power, 9)
    return math.ceil(limit) if name in _COUNTS else limit


def _growth(text: str) -> tuple[float, int] | None:
    """Give the factor and the power of n in a limit such as "500 n^2"."""
    if (match := _GROWING.fullmatch(text)) is None:
        return None
    factor, power, squared = match.groups()
    return float(factor or 1), 2 if squared else int(power or 1)


def label_of(rules: Mapping[str, Any]) -> str:
    """Name a budget by its rules, in the form that `in_words` reads."""
    return " ".join(f"{name}={value}" for name, value in rules.items())


def in_words(label: str) -> str:
    """Spell out a budget that is labelled by its rules, so that "time_limit=0.002 n" becomes "2 ms per product"."""

    def spell(rule: re.Match[str]) -> str:
        name, value = rule.groups()
        try:
            amount, power = _growth(value) or (float(value), 0)
        except ValueError:  # the label is a user's own text
            return rule[0]
        unit = _COUNTS.get(name, "s")
        if unit == "s" and amount < 0.1:
            amount, unit = 1000 * amount, "ms"
        is_further = bool(_SPELT_RULE.search(label[: rule.start()]))
        return f"{'or ' * is_further}{amount:,.10g} {unit}{_PER[power]}"

    return _SPELT_RULE.sub(spell, label)
