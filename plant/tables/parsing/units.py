"""Units, as headers and cells spell them."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from spinplan.plant.tables.sheets.sheet import folded

# What a figure measures: the first part, per each of the others. Money may go unsaid.
Kind = tuple[str, ...]
MASS: Kind = ("mass",)
TIME: Kind = ("time",)
MONEY: Kind = ("money",)
RATE: Kind = ("mass", "time")
PRICE: Kind = ("money", "mass")
HOLDING: Kind = ("money", "mass", "time")
PER_HOUR: Kind = ("money", "time")
RATIO: Kind = ("mass", "mass")

EXAMPLES = {
    MASS: "t, kg",
    TIME: "h, min, day",
    MONEY: "the currency, 元, 万元",
    RATE: "t/h, kg/h, t/day",
    PRICE: "per t, per kg, 元/吨, 万元/吨",
    HOLDING: "per t per h, per t per day, 元/吨/天",
    PER_HOUR: "per h, per day, 元/天",
    RATIO: "kg/kg, kg/t, %",
}

_SIZES: dict[str, tuple[str, Fraction]] = {
    word: (dimension, Fraction(size))
    for dimension, size, words in (
        ("mass", "1", "t tonne tonnes 吨"),  # not "ton", which may be 907 or 1,016 kg
        ("mass", "1/1000", "kg kgs kilogram kilograms 千克 公斤"),
        ("time", "1", "h hr hrs hour hours 小时 时"),
        ("time", "1/60", "min mins minute minutes 分钟 分"),
        ("time", "1/3600", "s sec second seconds 秒"),
        ("time", "24", "d day days 天 日"),
        ("time", "168", "week weeks 周"),
        ("time", "8760", "yr year years 年"),
    )
    for word in words.split()
}
_CURRENCIES = {
    word: code
    for code, words in (
        ("CNY", "cny rmb yuan 元 人民币"),
        ("EUR", "eur euro €"),
        ("USD", "usd"),
        ("GBP", "gbp £"),
        ("JPY", "jpy"),
        ("CHF", "chf"),
        ("INR", "inr ₹"),
        ("", "$ ¥ money"),
    )
    for word in words.split()
}
_MULTIPLES = {"万": 10_000, "千": 1000, "k": 1000, "1000": 1000, "10000": 10_000, "10k": 10_000}
_SEPARATORS = re.compile(r"(?:\bper\b|\bin\b|[\s/_·*,()]|每)+")


@dataclass(frozen=True)
class Unit:
    factor: Fraction = Fraction(1)  # to t, h and money
    currency: str = ""
    text: str = ""  # as written; empty if none was

    @cached_property
    def _is_base(self) -> bool:
        return self.factor == 1

    def convert(self, value: float) -> float:
        if self._is_base or not abs(value) < 1e300:
            return value
        # In decimal, so that 1.1 万元 is exactly 11000.
        return float(Decimal(repr(value)) * self.factor.numerator / self.factor.denominator)


def currency_code(text: str) -> str:
    return _CURRENCIES.get(folded(text)) or text


def parse_unit(text: str, kind: Kind, currency: str = "") -> Unit | None:
    """The unit that `text` names, if it is one of this kind. `currency` counts as money too."""
    spelt = re.sub(r"\b(10?)[, ]000\b", r"\g<1>000", folded(text).replace("_", " "))
    words = [word for word in _SEPARATORS.split(spelt) if word]
    if kind == RATIO and words in (["%"], ["-"]):
        return Unit(Fraction(1, 100 if words == ["%"] else 1), text=text)
    factor, code, wanted = Fraction(1), "", list(kind)
    if wanted[0] == "money":
        wanted.pop(0)
        multiple = words.pop(0) if len(words) > 1 and words[0] in _MULTIPLES else ""
        if words and words[0][:1] in "万千k" and words[0][1:] in _CURRENCIES:
            multiple, words[0] = words[0][0], words[0][1:]
        if words and (words[0] in _CURRENCIES or (words[0] == folded(currency) and words[0] not in _SIZES)):
            code = _CURRENCIES.get(words.pop(0), currency)
        elif multiple or not wanted:
            return None
        factor *= _MULTIPLES.get(multiple, 1)
    sizes = [_SIZES.get(word, ("", Fraction(1))) for word in words]
    if kind == HOLDING:
        sizes.sort()
    if [dimension for dimension, _ in sizes] != wanted:
        return None
    for number, (_, size) in enumerate(sizes):
        factor = factor * size if number == 0 and kind[0] != "money" else factor / size
    return Unit(factor, code, text)
