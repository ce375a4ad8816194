"""A label of a changeover table may stand for a product, a family, any product, or an attribute's value."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from spinplan.plant.tables.parsing.labels import Labels, is_wildcard, spelt_alike
from spinplan.plant.tables.sheets.sheet import DASHES, folded

# Of two entries for one pair of products, that with the larger sum of these wins.
ANY, FAMILY, PRODUCT = 0, 2, 3


class Group(NamedTuple):
    name: str
    members: tuple[int, ...]
    level: int


class Groups:
    """These are groups of items. The items are the products, or else the values of one attribute."""

    def __init__(self, items: list[str], families: list[str]) -> None:
        members: dict[str, list[int]] = {}
        for i, family in enumerate(spelt_alike(families)):
            if family:
                members.setdefault(family, []).append(i)
        self.items = [Group(name, (i,), PRODUCT) for i, name in enumerate(items)]
        self.families = [Group(name, tuple(numbers), FAMILY) for name, numbers in members.items()]
        self._labels = Labels(items), Labels(list(members))
        self.names = [*items, *members]
        self.find = cache(self._find)

    def _find(self, label: str, families_first: bool = False) -> Group | None:
        pools = list(zip(self._labels, (self.items, self.families), strict=True))
        for labels, groups in reversed(pools) if families_first else pools:
            if (number := labels.find(label)) is not None:
                return groups[number]
        return Group("*", tuple(range(len(self.items))), ANY) if is_wildcard(label) else None

    def count(self, labels: Iterable[str]) -> int:
        """Count the `labels` that name something in particular."""
        return sum(1 for label in set(labels) if (group := self.find(label)) and group.level != ANY)

    def are_families(self, labels: list[str]) -> bool:
        """Tell whether a table is between families. It matters where a family is named after a product."""
        known = [label for label in set(labels) if self.count([label])]
        covers_items = len({self._labels[0].find(label) for label in known} - {None}) == len(self.items)
        return bool(known) and not covers_items and all(self._labels[1].find(label) is not None for label in known)


def is_other(label: str) -> bool:
    """Unlike the other wildcards, the word "other" may well be a product's name."""
    return folded(label) in ("other", "others", "其他", "其它")


class Attribute(NamedTuple):
    """An attribute is a column of the products, such as Colour."""

    name: str
    column: int
    groups: Groups
    value_of: list[int]  # by product
    is_family: bool

    @classmethod
    def of(cls, name: str, column: int, labels: list[str], is_family: bool) -> "Attribute":
        """A product that has no value has the value "none"."""
        spelt = spelt_alike([label if label and label not in DASHES else "none" for label in labels])
        numbers = {value: number for number, value in enumerate(dict.fromkeys(spelt))}
        return cls(name, column, Groups(list(numbers), []), [numbers[label] for label in spelt], is_family)
