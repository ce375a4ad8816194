"""A worksheet's XML says what is hidden, merged or a formula, which openpyxl's quick reader leaves out."""

import io
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree

from openpyxl.utils import coordinate_to_tuple, range_boundaries

_WORTH_A_LOOK = re.compile(rb"""hidden\s*=\s*["'][1t]|\s(?:ht|width)\s*=\s*["']0["']|mergeCell|[<:]f[\s/>]""")
_MOST_COLUMNS = 16_384


@dataclass
class Survey:
    """Rows and columns count from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    formulas: dict[tuple[int, int], str | None] = field(default_factory=dict)  # each with its saved value


def survey(xml: bytes) -> Survey:
    found, row = Survey(), -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)) if _WORTH_A_LOOK.search(xml) else ():
        space, _, tag = element.tag.rpartition("}")
        if tag == "row":
            row = int(float(element.get("r", row + 2))) - 1
            if _is_hidden(element, "ht"):
                found.hidden_rows.add(row)
            _note_formulas(element, row, f"{space}}}", found)
            element.clear()
        elif tag == "col" and _is_hidden(element, "width"):
            first, last = (int(element.get(end, 1)) for end in ("min", "max"))
            found.hidden_columns.update(range(first - 1, min(last, _MOST_COLUMNS)))
        elif tag == "mergeCell":
            left, top, right, bottom = (edge or 1 for edge in range_boundaries(element.get("ref", "A1")))
            found.merged.append((range(top - 1, bottom), range(left - 1, right)))
    return found


def _is_hidden(element: ElementTree.Element, size: str) -> bool:
    return element.get("hidden") in ("1", "true") or element.get(size) == "0"


def _note_formulas(cells: ElementTree.Element, row: int, space: str, found: Survey) -> None:
    place, skipped = "", 0
    for cell in cells:
        place, skipped = (own, 0) if (own := cell.get("r")) else (place, skipped + 1)
        if cell.find(f"{space}f") is not None:
            column = (coordinate_to_tuple(place)[1] if place else 0) + skipped - 1
            # A formula may well have been calculated to be an empty text.
            found.formulas[row, column] = cell.findtext(f"{space}v") or ("" if cell.get("t", "n") != "n" else None)
