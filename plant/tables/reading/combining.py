"""From the tables of changeovers to one matrix for each figure, line and stage."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.tables.changeovers.changeover_set import COST, HOURS, ChangeoverSet, Slot
from spinplan.plant.tables.reading.entries import Mask
from spinplan.plant.tables.reading.setups import Setups


class Changeovers(NamedTuple):
    """Of the plant, or of one line. None where there is no table."""

    cost: Floats | None
    hours: Floats | None  # by stage


class Combiner:
    """`combine` says how the attributes' figures come together: "sum", "longest", or "longest time"."""

    def __init__(self, tables: ChangeoverSet, setups: Setups, combine: str) -> None:
        self.tables = tables
        self.setups = setups  # they hold for the pairs that no table gives
        self.combine = combine
        self.log = tables.log
        self.stages = tables.stages
        self.n = len(tables.products.names)

    def finish(self, is_symmetric: bool) -> tuple[Changeovers, dict[int, Changeovers]]:
        """The plant's, and those of the lines that have tables."""
        matrices = self.tables.matrices
        own = sorted({slot.line for slot in (*matrices, *self.setups.values) if slot.line is not None})
        lines: list[int | None] = list(range(len(self.tables.lines))) if own else [None]
        for matrix in matrices.values():
            matrix.settle(is_symmetric, self.log)
        for line in lines if not self.log.faults else ():
            self._check_tables(line)
        needed: dict[Slot, Mask] = {}
        for line in lines:
            allowed = np.outer(products := self._products_of(line), products) & ~self._forbidden(line)
            for figure, stage in self._figures():
                lacking = allowed & (figure not in self.setups.places)
                for slot, mask in self._needed(self._slots(figure, line, stage), lacking):
                    needed[slot] = needed.get(slot, False) | mask
        for slot, matrix in matrices.items():
            if slot in needed:
                matrix.check_complete(needed[slot], self.log)
            elif slot.line is not None or not own:  # else it is still the plant's own
                self.log.warnings.append(
                    f"{matrix.place}: its {matrix.what} is not used: other tables cover every stage"
                )
        self.log.raise_faults()
        return self._of(None), {line: self._of(line) for line in own}

    def _figures(self) -> list[tuple[str, int | None]]:
        return [(COST, None), *((HOURS, m) for m in range(len(self.stages)))]

    def _slots(self, figure: str, line: int | None, stage: int | None) -> list[Slot]:
        """For the products and for each attribute, the table that is nearest to this line and stage."""
        found: dict[int | None, Slot] = {}
        for (own_line, own_stage), slot in itertools.product(
            itertools.product((line, None), (stage, None)), self.tables.matrices
        ):
            if slot[:3] == (figure, own_line, own_stage):
                found.setdefault(slot.attribute, slot)
        return list(found.values())

    def _products_of(self, line: int | None) -> Mask:
        """Those that its tables must cover: what it can make, and its current one."""
        products = self.tables.products
        if line is None or (rates := self.tables.lines[line].max_rate_t_h) is None:
            return products.is_wanted
        is_current = np.array([name == self.tables.lines[line].current_product for name in products.names])
        needed: Mask = (~np.isnan(rates[:, 0]) | is_current) & products.is_wanted
        return needed

    def _needed(self, slots: list[Slot], allowed: Mask) -> Iterator[tuple[Slot, Mask]]:
        """Beside attributes, a table between products holds only exceptions."""
        plain = [self.tables.matrices[slot] for slot in slots if slot.attribute is None]
        for slot in slots:
            if slot.attribute is None:
                yield slot, allowed & (len(slots) == 1)
                continue
            values = np.array(self.tables.attributes[slot.attribute].value_of)
            mask = np.zeros(self.tables.matrices[slot].values.shape, bool)
            origins, targets = np.nonzero(allowed & (plain[0].level <= 0) if plain else allowed)
            mask[values[origins], values[targets]] = True
            yield slot, mask

    def _values(self, figure: str, line: int | None, stage: int | None) -> Floats:
        """An entry that names a product or a family wins over the attributes, and those over * to *."""
        values, plain = np.full((self.n, self.n), np.nan), None
        takes_largest = self.combine == "longest" or (self.combine == "longest time" and figure == HOURS)
        for slot in self._slots(figure, line, stage):
            matrix = self.tables.matrices[slot]
            if slot.attribute is None:
                plain = matrix
                continue
            own = matrix.values[np.ix_(*[self.tables.attributes[slot.attribute].value_of] * 2)]
            values = (
                np.fmax(values, own)
                if takes_largest
                else np.where(np.isnan(values), own, values + np.nan_to_num(own, posinf=np.inf))
            )
        if plain is not None:
            values = np.where((plain.level > 0) | np.isnan(values), plain.values, values)
        setups = self.setups.of(figure, line, stage)
        return values if setups is None else np.where(np.isnan(values), setups, values)

    def _check_tables(self, line: int | None) -> None:
        given = {slot.figure for slot in self.tables.matrices} - self.setups.places.keys()
        whose = "" if line is None else f" for line {self.tables.line_names[line]!r}"
        if COST in given and not self._slots(COST, line, None):
            self.log.lack("changeover_cost", f"no such table{whose}, and no list with a Cost column")
        if HOURS in given and (
            lacking := [repr(name) for m, name in enumerate(self.stages) if not self._slots(HOURS, line, m)]
        ):
            which = f" for stage {', '.join(lacking)}" if len(self.stages) > 1 else ""
            self.log.lack("changeover_time", f"no such table{whose}{which}, and no list with a Time column")

    def _forbidden(self, line: int | None) -> Mask:
        """By a mark in any table that holds for `line`."""
        marks: Mask = np.logical_or.reduce(
            [self._values(figure, line, stage) == np.inf for figure, stage in self._figures()]
        )
        return marks

    def _of(self, line: int | None) -> Changeovers:
        forbidden = self._forbidden(line)
        given = {slot.figure for slot in (*self.tables.matrices, *self.setups.values) if slot.line == line}
        cost, *hours = (
            np.nan_to_num(self._values(figure, line, stage), posinf=0.0) for figure, stage in self._figures()
        )
        has_cost = COST in given or (forbidden != (line is not None and self._forbidden(None))).any()
        return Changeovers(
            np.where(forbidden, np.inf, cost) if has_cost else None, np.stack(hours) if HOURS in given else None
        )
