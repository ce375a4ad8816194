"""The stopping rules under which a study's searches compete. A limit may grow with the size of the plant."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from spinplan.plant.errors import InputError, shown

_GROWING = re.compile(r"\s*([0-9]{1,12}(?:\.[0-9]+)?)?\s*\*?\s*n\s*(?:\^\s*([1-3])|(²))?\s*")
_COUNTS = ("max_iterations", "max_stall", "max_evaluations")


@dataclass(frozen=True)
class Budget:
    label: str
    rules: Mapping[str, Any]
    traces: bool = False
    only: tuple[str, ...] = ()  # the labels of the algorithms that run under it; empty for all

    def rules_at(self, n: int) -> dict[str, Any]:
        """For n products or orders. A limit such as "500 n^2" or "0.01 n" becomes a number."""
        return {name: _at(name, value, n) for name, value in self.rules.items()}


def _at(name: str, value: object, n: int) -> object:
    if not isinstance(value, str) or name not in (*_COUNTS, "time_limit"):
        return value
    match = _GROWING.fullmatch(value)
    if match is None:
        raise InputError(f'{name}: must be a number, or grow with the size as "20 n" or "500 n^2", not {shown(value)}')
    factor, power, squared = match.groups()
    limit = round(float(factor or 1) * n ** (2 if squared else int(power or 1)), 9)
    return math.ceil(limit) if name in _COUNTS else limit
