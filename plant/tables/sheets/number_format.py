"""A spreadsheet's number format may change what a number means (ECMA-376, part 1, 18.8.30 and 18.8.31)."""

import operator
import re
from functools import cache
from typing import NamedTuple

from spinplan.plant.tables.sheets.sheet import Cell, Formatted

# Built-in formats that a file names by their number alone, and that only East Asian versions define. Some are times
# in one language and dates in another, so the number that they show must decide.
ASIAN_FORMATS = {*range(27, 37), *range(50, 59)}
# These show the currency of whoever opens the file, and so say nothing.
LOCAL_CURRENCIES = {5, 6, 7, 8, 42, 44}

_TOKEN = re.compile(r'"[^"]*"?|\[[^]]*\]?|[\\_*!].|(?i:general)|G/通用格式|[eE][+-]|.', re.DOTALL)
_DIGITS = {*"0#?.,", "general", "g/通用格式", "e+", "e-"}
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d*)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
_BY_LOCALE = {("$", "409"): "USD", ("¥", "804"): "CNY", ("￥", "804"): "CNY", ("¥", "411"): "JPY"}


class _Section(NamedTuple):
    condition: tuple[str, float] | None
    before: str
    digits: str
    after: str
    percents: int  # each multiplies by 100. A quoted percent sign does not.


@cache
def _sections(code: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups[:3]]


def _section(tokens: list[str]) -> _Section:
    condition = None
    sides = ["", ""]
    digits = ""
    for token in tokens:
        if test := _CONDITION.fullmatch(token):
            condition = test[1], float(test[2])
        elif token.lower() in _DIGITS or (token == "/" and "?" in digits):
            digits += token if not sides[1].strip() else "!"  # text among the digits: a way of scaling, and no unit
        elif token.startswith("[$"):
            sign, _, locale = token[2:-1].partition("-")
            sides[bool(digits)] += _BY_LOCALE.get((sign, locale.lstrip("0")), sign)
        elif token[0] not in "[_*@":
            sides[bool(digits)] += token.strip('"') if token[0] == '"' else token[-1]
    return _Section(condition, sides[0], digits, sides[1], tokens.count("%"))


@cache
def _shows_digits_alone(code: str) -> bool:
    return not any(one.before or one.after or one.percents or one.digits.startswith("00") for one in _sections(code))


def as_shown(value: float, code: str) -> Cell:
    """Give a plain float, unless the format shows more than digits."""
    if _shows_digits_alone(code):  # saves a tenth of the time that reading a plan's workbook takes
        return value
    sections = _sections(code)
    fitting = (one for one in sections if not one.condition or _TESTS[one.condition[0]](value, one.condition[1]))
    section = next(fitting, sections[0])
    if section.digits.endswith(",") or "!" in section.digits or not section.digits:
        return value  # shown in thousands or as a word, while the value stays what it is
    value = float(f"{value * 100**section.percents:.15g}") if section.percents else value
    is_code = section.digits.startswith("00") and not section.digits.strip("0") and value.is_integer()  # such as 007
    number = f"{int(value):0{len(section.digits)}d}" if is_code else f"{value:.15g}"
    beside = " ".join(f"{section.before} {section.after}".split()).strip("()+- ")
    if not beside:
        return number if is_code else value
    return Formatted(value, beside, f"{section.before}{number}{section.after}".strip())


def shows(letters: str, code: str) -> bool:
    """Tell whether a format of dates has any of these letters, outside its quoted text."""
    return any(token.lower() in letters for token in _TOKEN.findall(code))
