"""Units are read as headers and cells spell them. A plant counts in one currency and one unit of quantity."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from spinplan.plant.errors import InputError
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, either
from spinplan.plant.tables.sheets.sheet import folded

# What a figure measures: the first part, per each of the others. Money may go unsaid.
Kind = tuple[str, ...]
QUANTITY: Kind = ("quantity",)
TIME: Kind = ("time",)
MONEY: Kind = ("money",)
RATE: Kind = ("quantity", "time")
PRICE: Kind = ("money", "quantity")
RAW_PRICE: Kind = ("money", "raw")
HOLDING: Kind = ("money", "quantity", "time")
PER_HOUR: Kind = ("money", "time")
RATIO: Kind = ("raw", "quantity")

EXAMPLES = {
    QUANTITY: "t, kg, lb, pcs, cases, m, L",
    TIME: "h, min, day",
    MONEY: "the currency, 元, 万元",
    RATE: "t/h, kg/h, t/day, pcs/h, m/min, min/t, s/pc",
    PRICE: "per t, per kg, 元/吨, 万元/吨",
    RAW_PRICE: "per t, per kg, 元/吨, 万元/吨",
    HOLDING: "per t per h, per t per day, 元/吨/天",
    PER_HOUR: "per h, per day, 元/天",
    RATIO: "kg/kg, kg/t, %",
}


class Size(NamedTuple):
    name: str
    measure: str  # such as mass. Units of one measure can be converted.
    size: Fraction


OWN_UNIT = Size("unit", "", Fraction(1))  # whatever the plant counts in
SIZES = {
    folded(word): Size(spellings.partition("|")[0], measure, Fraction(size))
    for measure, units in (
        *VOCABULARY["units"].items(),
        *((name, {name: 1}) for name in VOCABULARY["counted"]["names"]),
    )
    for spellings, size in units.items()
    for word in spellings.split("|")
} | dict.fromkeys(("unit", "units"), OWN_UNIT)
_CURRENCIES = {word: code for code, words in VOCABULARY["currencies"].items() for word in words.split("|")} | {
    "money": ""
}
_CODES = {folded(code): unit for unit, codes in VOCABULARY["unit_codes"].items() for code in codes.split("|")}
_MULTIPLES = {"万": 10_000, "千": 1000, "k": 1000, "1000": 1000, "10000": 10_000, "10k": 10_000}
_SEPARATORS = re.compile(r"(?:\bper\b|\bin\b|[\s/_·*,()]|每)+")
_PER_PERIOD = re.compile(rf"\s*(?:/|\bper\b|每)\s*{either(WORDS['per_period'])}$")
_CLOCK = re.compile(r"\[?(hh?|mm?|时)\]?\s*:\s*(?:mm?|min|ss?|分)(?::ss)?(?:[.,]0+)?")


@dataclass(frozen=True)
class Unit:
    factor: Fraction = Fraction(1)  # to hours and money. `Measures.adopt` takes the `amounts` in too.
    currency: str = ""
    text: str = ""  # as written; empty if none was
    amounts: tuple[tuple[str, Size, int], ...] = ()  # "quantity" or "raw", its unit, and its power
    is_clock: bool = False  # such as hh:mm
    is_per_period: bool = False  # such as t/month
    is_inverse: bool = False  # a time per unit, where a rate is meant
    hours: Fraction = Fraction(1)  # of its unit of time

    @cached_property
    def _is_base(self) -> bool:
        return self.factor == 1 and not self.is_inverse

    def convert(self, value: float) -> float:
        if self._is_base or not value or not abs(value) < 1e300:
            return value
        # In decimal, so that 1.1 万元 is exactly 11000.
        scaled = Decimal(repr(value)) * self.factor.numerator / self.factor.denominator
        return float(1 / scaled if self.is_inverse else scaled)


def uncoded(text: str) -> str:
    """Give the unit for an ERP system's code, such as TO for tonnes. Any other text stays."""
    return str(_CODES.get(folded(text.rstrip(".")), text.rstrip(".")))


def currency_code(text: str) -> str:
    return _CURRENCIES.get(folded(text)) or text


@cache
def parse_unit(text: str, kind: Kind, currency: str = "", label: str = "") -> Unit | None:
    """Give the unit that `text` names, if it is of this kind. `currency` is money too, and `label` a quantity."""
    spelt = re.sub(r"\b(10?)[, ]000\b", r"\g<1>000", folded(text).replace("_", " "))
    if kind in (TIME, RATE) and (clock := _CLOCK.match(spelt)):  # a cycle time is per piece, unless it says otherwise
        rest = spelt[clock.end() :] or "/pcs" * (kind == RATE)
        plain = parse_unit(f"{'min' if clock[1][0] == 'm' else 'h'} {rest}", kind, currency, label)
        return plain and replace(plain, text=text, is_clock=True)
    spelt, periods = _PER_PERIOD.subn("", spelt) if kind == QUANTITY else (spelt, 0)
    words = [word for word in _SEPARATORS.split(spelt) if word]
    if kind == RATIO and words in (["%"], ["-"]):
        return Unit(Fraction(1, 100 if words == ["%"] else 1), text=text)
    words = [*words, "pcs"] if kind == RATE and words in (["s"], ["sec"]) else words  # as in "Cycle time (s)"
    is_inverse = kind == RATE and bool(words) and SIZES.get(words[0], OWN_UNIT).measure == "time"
    kind = kind[::-1] if is_inverse else kind
    wanted, (factor, code, has_money) = list(kind), _money(words, currency) if kind[0] == "money" else (1, "", False)
    if kind[0] == "money":
        wanted.pop(0)
        if not has_money and (factor != 1 or not wanted):
            return None
        if has_money and not words and kind in (PRICE, RAW_PRICE):  # per what, it does not say
            return Unit(Fraction(factor), code)
    sizes = [SIZES.get(word, OWN_UNIT if word == folded(label) else None) for word in words]
    found = sorted(filter(None, sizes), key=lambda size: kind == HOLDING and size.measure == "time")
    if len(sizes) != len(wanted) or [size.measure == "time" for size in found] != [part == "time" for part in wanted]:
        return None
    scale, amounts = Fraction(factor), []
    for number, (part, size) in enumerate(zip(wanted, found, strict=True)):
        power = 1 if number == 0 and kind[0] != "money" else -1
        if part == "time":
            scale *= size.size**power
        else:
            amounts.append((part, size, power))
    hours = next((size.size for size in found if size.measure == "time"), Fraction(1))
    return Unit(scale, code, text, tuple(amounts), is_per_period=bool(periods), is_inverse=is_inverse, hours=hours)


def _money(words: list[str], currency: str) -> tuple[int, str, bool]:
    """Take the likes of "10k CNY" off `words`, and give the multiple, the currency, and whether one was named."""
    multiple = words.pop(0) if len(words) > 1 and words[0] in _MULTIPLES else ""
    if words and words[0][:1] in "万千k" and words[0][1:] in _CURRENCIES:
        multiple, words[0] = words[0][0], words[0][1:]
    is_named = bool(words) and (words[0] in _CURRENCIES or (words[0] == folded(currency) and words[0] not in SIZES))
    return _MULTIPLES.get(multiple, 1), _CURRENCIES.get(words.pop(0), currency) if is_named else "", is_named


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
