"""The tables of changeovers and the setups combine to one matrix for each figure, line and stage."""

import itertools
from collections.abc import Iterator

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.orders import Line
from spinplan.plant.tables.layout.layout import Slot
from spinplan.plant.tables.layout.terms import COST, EXTRAS, HOURS, NEEDS_CREW, NEW_PACK
from spinplan.plant.tables.reading.changeovers import read_changeovers
from spinplan.plant.tables.reading.products import Mask, Products
from spinplan.plant.tables.reading.setups import Setups


class Changeovers:
    """The setups hold for the pairs that no table gives."""

    def __init__(self, products: Products, lines: list[Line], setups: Setups) -> None:
        self.products, self.lines, self.setups = products, lines, setups
        self.layout, self.log = products.layout, products.log
        is_shared = all(line.max_rate_t_h is None for line in lines)
        self.matrices = read_changeovers(self.layout, products.is_wanted & is_shared)
        self.figures = [(COST, None), *((HOURS, m) for m in range(len(self.layout.stages)))]
        self.own = sorted({slot.line for slot in (*self.matrices, *setups.values) if slot.line is not None})
        if len(products.names) > 1:
            self._tell_missing()
        for matrix in self.matrices.values():
            matrix.settle(self.layout.settings.get("symmetric", False))
        self._check_complete()

    def of(self, line: int | None) -> dict[str, Floats | None]:
        """Give the arrays of the plant or of a line, each None where there is no table."""
        if line is not None and line not in self.own:
            return {COST: None, HOURS: None}
        forbidden = self._forbidden(line)
        given = {slot.figure for slot in (*self.matrices, *self.setups.values) if slot.line == line}
        cost, *hours = (np.nan_to_num(self._values(figure, line, stage), posinf=0.0) for figure, stage in self.figures)
        has_cost = COST in given or (forbidden != (line is not None and self._forbidden(None))).any()
        cost = np.where(forbidden, np.inf, cost)
        extras = {figure: self._extra(figure, line) for figure in EXTRAS if figure in given}
        return {COST: cost if has_cost else None, HOURS: np.stack(hours) if HOURS in given else None, **extras}

    def _extra(self, figure: str, line: int | None) -> Floats:
        """What no row gives is no and 0. But if some row says no crew, those that say nothing need it."""
        values = self._values(figure, line, None)
        values = np.where(np.isnan(values), self._values(figure, None, None), values)
        np.fill_diagonal(values, np.nan)
        blank = float(figure == NEEDS_CREW and (values == 0).any())
        if figure == NEEDS_CREW and np.isnan(values).sum() > len(values):
            what = "the crew" if blank else "no crew"
            self.log.warnings.append(f"a changeover for which no row says yes or no under Crew is taken to need {what}")
        return np.nan_to_num(values, nan=blank)

    def _tell_missing(self) -> None:
        """Either figure may be left out. Without both, a cycle has nothing to choose."""
        layout, log = self.layout, self.log
        given = {slot.figure for slot in self.matrices}
        for figure in sorted(given & self.setups.places.keys()):
            problem = "counts only on a line that is not set up, and for pairs that the table of changeovers lacks"
            log.doubt(self.setups.places[figure], problem, "if the two add up, put the sums into that table")
        given |= self.setups.places.keys()
        if not given and not layout.is_book and not log.faults:
            log.lack("changeover_time", "no such table, and no list with a Time or a Cost column")
        if HOURS not in given:
            log.warnings.append("there is no table of changeover times, so changeovers take no time")
        if COST not in given and not layout.is_book and self.products.figures.get("price_per_t", np.zeros(1)).any():
            log.warnings.append("there is no table of changeover costs, so changeovers cost nothing but their time")
        if "combine" in layout.settings and all(slot.attribute is None for slot in self.matrices):
            log.warn(layout.places["combine"], "is not used, since no changeover goes by an attribute")

    def _check_complete(self) -> None:
        lines: list[int | None] = list(range(len(self.lines))) if self.own else [None]
        given = {slot.figure for slot in self.matrices} - self.setups.places.keys()
        needed: dict[Slot, Mask] = {}
        for line in lines if not self.log.faults else ():
            whose = "" if line is None else f" for line {self.lines[line].name!r}"
            for figure, stage in self.figures:
                if figure in given and not self._slots(figure, line, stage):
                    is_by_stage = figure == HOURS and len(self.layout.stages) > 1
                    which = f" for stage {self.layout.stages[stage or 0]!r}" * is_by_stage
                    column = "Cost" if figure == COST else "Time"
                    problem = f"no such table{whose}{which}, and no list with a {column} column"
                    self.log.lack(figure.removesuffix("_h"), problem)
        for line in lines:
            allowed = np.outer(products := self._products_of(line), products) & ~self._forbidden(line)
            for figure, stage in self.figures:
                for slot, mask in self._needed(self._slots(figure, line, stage), allowed & (figure in given)):
                    needed[slot] = needed.get(slot, False) | mask
        for slot, matrix in self.matrices.items():
            if slot in needed:
                matrix.check_complete(needed[slot])
            elif slot.figure not in EXTRAS and (slot.line is not None or not self.own):  # else it is the plant's own
                self.log.warn(matrix.place, f"its {matrix.what} is not used: other tables cover every stage")

    def _slots(self, figure: str, line: int | None, stage: int | None) -> list[Slot]:
        """Give for the products and for each attribute the table that is nearest to this line and stage."""
        found: dict[int | None, Slot] = {}
        for own_line, own_stage, slot in itertools.product((line, None), (stage, None), self.matrices):
            if slot[:3] == (figure, own_line, own_stage):
                found.setdefault(slot.attribute, slot)
        return list(found.values())

    def _products_of(self, line: int | None) -> Mask:
        """Give those that a line's tables must cover: what it can make, and its current one."""
        if line is None or (rates := self.lines[line].max_rate_t_h) is None:
            return self.products.is_wanted
        is_current = np.array([name == self.lines[line].current_product for name in self.products.names])
        return np.asarray((~np.isnan(rates[:, 0]) | is_current) & self.products.is_wanted)

    def _needed(self, slots: list[Slot], allowed: Mask) -> Iterator[tuple[Slot, Mask]]:
        """Beside attributes, a table between products holds only exceptions."""
        plain = [self.matrices[slot] for slot in slots if slot.attribute is None]
        for slot in slots:
            if slot.attribute is None:
                yield slot, allowed & (len(slots) == 1)
                continue
            values = np.array(self.layout.attributes[slot.attribute].value_of)
            mask = np.zeros(self.matrices[slot].values.shape, bool)
            origins, targets = np.nonzero(allowed & (plain[0].level <= 0) if plain else allowed)
            mask[values[origins], values[targets]] = True
            yield slot, mask

    def _values(self, figure: str, line: int | None, stage: int | None) -> Floats:
        """An entry that names a product or a family wins over the attributes, and those over * to *."""
        values, plain = np.full((len(self.products.names),) * 2, np.nan), None
        combine = self.layout.settings.get("combine")
        takes_largest = combine == "longest" or (combine == "longest time" and figure == HOURS)
        takes_largest |= figure in (NEW_PACK, NEEDS_CREW)  # one yes is enough
        for slot in self._slots(figure, line, stage):
            if slot.attribute is None:
                plain = self.matrices[slot]
                continue
            own = self.matrices[slot].values[np.ix_(*[self.layout.attributes[slot.attribute].value_of] * 2)]
            added = np.where(np.isnan(values), own, values + np.nan_to_num(own, posinf=np.inf))
            values = np.fmax(values, own) if takes_largest else added
        if plain is not None:
            values = np.where((plain.level > 0) | np.isnan(values), plain.values, values)
        return np.where(np.isnan(values), self.setups.of(figure, line, stage), values)

    def _forbidden(self, line: int | None) -> Mask:
        """Give the changeovers that are marked so in any table that holds for `line`."""
        marks = [self._values(figure, line, stage) == np.inf for figure, stage in self.figures]
        return np.asarray(np.any(marks, axis=0))
