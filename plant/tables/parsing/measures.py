"""A plant counts in one currency and one unit of quantity."""

from dataclasses import replace
from fractions import Fraction

from spinplan.plant.errors import InputError
from spinplan.plant.tables.parsing.units import OWN_UNIT, SIZES, Kind, Size, Unit, currency_code, parse_unit
from spinplan.plant.tables.sheets.sheet import folded

_TONNE = SIZES["t"]
_NOT_DOLLARS = {"CNY", "JPY", "EUR", "GBP", "CHF", "INR", "KRW", "TRY", "PLN", "SEK", "¥"}


class Measures:
    """The first unit that is met decides, unless the settings do. Metric masses become tonnes."""

    def __init__(self) -> None:
        self.currency, self._sign = "", ""
        self._base: Size | None = None
        self._raw: dict[int, Size] = {}  # of the raw price and the raw usage, by their power
        self._adopted: dict[Unit, Unit] = {}

    @property
    def quantity_unit(self) -> str:
        return (self._base or _TONNE).name

    def count_in(self, label: str) -> None:
        known = SIZES.get(folded(label), OWN_UNIT)
        self._base = Size(label, label, Fraction(1)) if known.measure in ("", "time") else known._replace(name=label)

    def parse(self, text: str, kind: Kind) -> Unit | None:
        return parse_unit(text, kind, self.currency, self._base.name if self._base else "")

    def adopt(self, unit: Unit) -> Unit:
        """Give `unit` as a plain factor to the plant's own units, or refuse it if it cannot be one."""
        if unit not in self._adopted:
            self._check_currency(unit.currency)
            factor = unit.factor
            for part, size, power in sorted(unit.amounts):  # a quantity before raw material
                factor *= self._in_own_units(part, size, power) ** power
            if unit.amounts and self._base is None:  # raw material alone settles nothing yet
                return replace(unit, factor=factor, amounts=())
            self._adopted[unit] = replace(unit, factor=factor, amounts=())
        return self._adopted[unit]

    def agree(self, one: Unit, other: Unit) -> bool:
        return (self.adopt(one).factor, one.is_inverse) == (self.adopt(other).factor, other.is_inverse)

    def _in_own_units(self, part: str, size: Size, power: int) -> Fraction:
        if size == OWN_UNIT:
            self._base = self._base or Size("units", SIZES["pcs"].measure, Fraction(1))
            size = self._base
        if part == "raw":
            self._raw[power] = size
            return size.size / (self._base.size if self._base and self._base.measure == size.measure else 1)
        if self._base is None:
            self._base = _TONNE if size.name in ("kg", "g") else size
        if size.measure != self._base.measure:
            rule = "quantities, rates and prices must agree"
            raise InputError(f"is in {size.name}, but the plant counts in {self._base.name}; {rule}")
        return size.size / self._base.size

    def check_raw_material(self) -> None:
        """Raw material may have a measure of its own, such as kg for a product in pieces."""
        price, usage = (self._raw.get(power, self._base or _TONNE) for power in (-1, 1))
        if price.measure != usage.measure:
            remedy = f"give it as 'Raw usage ({price.name}/{self.quantity_unit})'"
            raise InputError(f"the raw price is per {price.name}, but the raw usage is in {usage.name}; {remedy}")

    def _check_currency(self, code: str) -> None:
        """A bare $ or ¥ fits several currencies, and names none."""
        for known in filter(None, (self.currency, self._sign)) if code else ():
            pair = {currency_code(known), currency_code(code)}
            is_sign = ("$" in pair and not pair & _NOT_DOLLARS) or pair in ({"¥", "CNY"}, {"¥", "JPY"})
            if len(pair) > 1 and not is_sign:
                raise InputError(f"is in {code}, but the plant is in {known}; use one currency")
        if code in ("$", "¥"):
            self._sign = code
        else:
            self.currency = self.currency or code
