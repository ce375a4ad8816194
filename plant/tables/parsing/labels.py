"""Matching what one table calls a product, family or stage to what another calls it."""

from collections.abc import Callable, Sequence

from spinplan.plant.tables.sheets.sheet import folded


def _as_code(label: str) -> str:
    """A spreadsheet turns 007 into 7 in one table, and leaves it in another."""
    return label.lstrip("0") if label.isdecimal() else folded(label)


class Labels:
    """Finds a name as it is written; failing that loosely, if only one fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self._indexes: list[tuple[Callable[[str], str], dict[str, int | None]]] = []
        for simplify in (str, folded, _as_code):
            index: dict[str, int | None] = {}
            for number, name in enumerate(names):
                index[simplify(name)] = None if simplify(name) in index else number
            self._indexes.append((simplify, index))

    def find(self, label: str) -> int | None:
        for simplify, index in self._indexes if label else ():
            if (number := index.get(simplify(label))) is not None:
                return number
        return None
