"""A matrix's corner, its bands and its titles may say which way it runs."""

import itertools
import re
from collections.abc import Iterator

from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, either
from spinplan.plant.tables.sheets.sheet import Sheet

_ENDS = f"(?P<ending>{either(WORDS['ending'])})|(?P<starting>{either(WORDS['starting'])})"
_AXES = f"(?P<down>{either(WORDS['down'])})|(?P<across>{either(WORDS['across'])})"
_MENTION = re.compile(f"(?i){_ENDS}|{_AXES}")
_END, _AXIS = either(f"{WORDS['ending']}|{WORDS['starting']}"), either(f"{WORDS['down']}|{WORDS['across']}")
_PRODUCT = VOCABULARY["terms"]["product"]
_NOUN = either("|".join([_PRODUCT["names"], _PRODUCT["also"], WORDS["changeover"], "family|families|name|the|一|个"]))
_FILLER = rf"(?:{_NOUN}|[\s'\"“”:：=(（])*"
# In prose, "to" and "rows" say something only when they stand close together.
_STATEMENT = re.compile(
    rf"(?i){_END}{_FILLER}[/\\]{_FILLER}{_END}|{_AXIS}{_FILLER}(?:(?:is|are|为|是|表示){_FILLER}|[:：=]{_FILLER}){_END}"
    rf"|{_END}{_FILLER}(?:(?:is|are|in|on|along|down|across|在){_FILLER}|(?<=[:：=(（])|(?<=[:：=] )){_AXIS}|"
    rf"{_END}{_FILLER}[↓→]"
)
_ONLY_DIRECTION = re.compile(rf"(?i){_END}|{_AXIS}|{_NOUN}|[\\↘<=;,；，]")
_LONE_END = re.compile(rf"(?i){_FILLER}{_END}(?:{_FILLER}|[↓→>)）\-])*")


def without_direction(text: str) -> str:
    """Give what is left of a corner for its unit and stage."""
    rest = _ONLY_DIRECTION.sub(" ", text)
    return re.sub(r"[(（][\s/\-:]*[)）]|(?:^|(?<=\s))[/\-]+(?:$|(?=[\s(]))", " ", rest).strip(" /-")


def _mentions(text: str) -> tuple[list[bool], list[bool]]:
    """Tell, in the order of the text, whether each end is "to" and whether each axis is the side."""
    found = [match.lastgroup for match in _MENTION.finditer(text)]
    ends = [name == "starting" for name in found if name in ("ending", "starting")]
    axes = [name == "down" for name in found if name in ("down", "across")]
    return [end for end, _ in itertools.groupby(ends)], [axis for axis, _ in itertools.groupby(axes)]


def _said(text: str, is_corner: bool) -> bool | None:
    """Tell whether `text` puts "to" down the side, or give None if it does not say."""
    ends, axes = _mentions(text)
    if len(ends) == len(axes) == 2:
        return ends[0] == axes[0]
    if not is_corner:
        if not (statement := _STATEMENT.search(text)):
            return None
        ends, axes = _mentions(statement[0])
    if len(ends) == 2:  # in "From \ To" and in "From → To", the first is down the side
        return ends[0]
    return ends[0] == axes[0] if len(ends) == len(axes) == 1 else None


def statements(
    sheet: Sheet, corner: tuple[int, int], corner_text: str, texts: dict[tuple[int, int], str]
) -> Iterator[tuple[str, bool]]:
    """Give each place that says which way the matrix runs, and whether it puts "to" down the side.

    `texts` are the cells around the matrix.
    """
    top, left = corner
    if (said := _said(corner_text, is_corner=True)) is not None:
        yield sheet.at(top, left), said
    if name := re.search(rf"(?i){_END}[\s_\-]{_END}", sheet.name):
        yield sheet.place, _mentions(name[0])[0][0]
    for (row, column), text in texts.items():
        if _LONE_END.fullmatch(text) and not _mentions(text)[1]:  # a band: above the columns, or beside the rows
            is_side = column <= left
            is_band = (row > top) if column <= left else (row < top)
            if is_band or (column < left and row == top):
                yield sheet.at(row, column), _mentions(text)[0][0] == is_side
        elif (said := _said(text, is_corner=False)) is not None:
            yield sheet.at(row, column), said


def is_lone_to(corner_text: str) -> bool:
    """A corner that only says "to" may head the rows or point along the top."""
    return _mentions(corner_text) == ([True], [])
