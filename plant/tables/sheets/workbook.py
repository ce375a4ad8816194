"""An .xlsx workbook is read as sheets, with each cell as it is shown.

A worksheet's XML says what is hidden, merged or a formula, which openpyxl's quick reader leaves out.
"""

import io
import itertools
import re
import warnings
import zipfile
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import from_excel, to_excel

from spinplan.plant.errors import InputError, some
from spinplan.plant.files import disk
from spinplan.plant.tables.sheets.number_format import ASIAN_FORMATS, LOCAL_CURRENCIES, as_shown, shows
from spinplan.plant.tables.sheets.sheet import FORBIDDEN_MARKS, Cell, DateCell, Log, Sheet, Unusable, clean, letters_of

# A lone cell far out makes every row up to it, and every cell before it in its row.
_MOST_CELLS = 50_000_000
_MOST_ROWS = 1_048_576
_UNSAVED = Unusable(
    "is a formula with no saved value; open the workbook in a spreadsheet program, recalculate and save it"
)
_FIRST_DAY = 61  # a smaller number of days is a length of time
# The "strict" form of .xlsx differs from the usual one in little but these names.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
# These parts change no cell's meaning. openpyxl refuses a workbook for slips in them that spreadsheets pass over.
_LOOKS = re.compile(
    rb"<((?:\w+:)?(?:fills|borders|cellStyles|dxfs|colors|color|family|alignment|protection|tableStyles|definedNames|"
    rb"bookViews|sheetViews|sheetPr|autoFilter|conditionalFormatting|dataValidations|pageSetup|extLst))"
    rb"(?:\s[^>]*?)?(?:/>|>.*?</\1>)",
    re.DOTALL,
)
_WORTH_A_LOOK = re.compile(rb"""hidden\s*=\s*["'][1t]|\s(?:ht|width)\s*=\s*["']0["']|mergeCell|[<:]f[\s/>]""")
_MOST_COLUMNS = 16_384


@dataclass
class Survey:
    """Rows and columns count from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    formulas: dict[tuple[int, int], str | None] = field(default_factory=dict)  # each with its saved value


def read_workbook(path: Path, log: Log) -> list[Sheet]:
    data = disk.read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook or has a password; save it as .xlsx without one")
    try:
        # openpyxl warns of features that it would not write back.
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            disk.check_unpacked(archive)
            head = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
            surveys = {}
            with suppress(TypeError, ValueError, LookupError):
                surveys = _read_sheets(path, data)
            surveys = surveys or _read_sheets(path, _simplified(archive))
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type for a damaged file: whatever breaks first escapes
        raise InputError(f"is not a readable .xlsx workbook ({' '.join(str(error).split())[:100]})") from None
    _doubt_formulas(surveys, bool(re.search(rb"""fullCalcOnLoad=["'][1t]""", head)), log)
    for sheet, found in surveys.items():
        _fill_merged(sheet, found, log)
        _tell_hidden(sheet, found, log)
    return list(surveys)


def _simplified(archive: zipfile.ZipFile) -> bytes:
    """Give the workbook in the usual form, and without what only concerns its looks."""
    with zipfile.ZipFile(data := io.BytesIO(), "w") as usual:
        for name in archive.namelist():
            content = _LOOKS.sub(b"", archive.read(name))
            for old, new in _STRICT.items():
                content = content.replace(old, new)
            usual.writestr(name, content)
    return data.getvalue()


def _read_sheets(path: Path, data: bytes) -> dict[Sheet, Survey]:
    surveys, cells = {}, 0
    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    with closing(book), zipfile.ZipFile(io.BytesIO(data)) as archive:
        has_strikes = any(font.strike for font in book._fonts)
        for worksheet in book.worksheets:
            worksheet.reset_dimensions()  # some programs declare wrong ones
            rows: list[list[Cell]] = []
            struck = set[tuple[int, int]]()
            for row in worksheet.iter_rows():
                cells += len(row)
                if cells > _MOST_CELLS or len(rows) >= _MOST_ROWS:
                    raise InputError(f"sheet {worksheet.title!r}: the workbook spans more than {_MOST_CELLS:,} cells")
                if has_strikes:
                    struck.update((len(rows), c) for c, cell in enumerate(row) if cell.value and cell.font.strike)
                rows.append([_value(cell, book.epoch) for cell in row])
            sheet = Sheet(worksheet.title, f"sheet {worksheet.title!r}", path, rows, struck=frozenset(struck))
            sheet.is_hidden = worksheet.sheet_state != "visible"
            surveys[sheet] = survey(archive.read(worksheet._worksheet_path))
    return surveys


def _value(cell: Any, epoch: datetime) -> Cell:
    value = cell.value
    if value is None:
        return None
    if cell.data_type == "n":
        number = cell.style_array.numFmtId if cell.has_style else 0
        if number in ASIAN_FORMATS and 0 <= value < 2_900_000:
            moment = from_excel(value, epoch, timedelta=value < _FIRST_DAY)
            return moment if isinstance(moment, timedelta) else _date(moment, "yyyy-mm-dd", epoch)
        return as_shown(float(value), cell.number_format) if number and number not in LOCAL_CURRENCIES else float(value)
    if cell.data_type == "e":
        return Unusable(f"holds the error {value}")
    if isinstance(value, str):
        return clean(value)
    if isinstance(value, time):
        return datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    return _date(value, cell.number_format, epoch)


def _date(value: Any, code: str, epoch: datetime) -> Cell:
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    if moment.year < 1905 and not shows("dy", code):  # a day or more, in a format of hours
        return timedelta(seconds=round(86_400 * to_excel(moment, epoch)))  # type: ignore[no-untyped-call]
    # A date is a number of days, so only its format tells midnight from no time at all.
    return DateCell(f"holds a date, {value:%Y-%m-%d}", moment, shows("h", code) or moment.time() != time())


def _doubt_formulas(surveys: dict[Sheet, Survey], awaits_calculation: bool, log: Log) -> None:
    """A program that cannot calculate saves no value, or a zero. Either would pass for a figure."""
    saved = [value for found in surveys.values() for value in found.formulas.values()]
    are_all_zero = not set(saved) - {"0", "", None}
    for sheet, found in surveys.items():
        zeros = []
        for (row, column), value in found.formulas.items():
            if row >= len(sheet.rows) or not 0 <= column < len(sheet.rows[row]):
                continue
            if value is None or (value == "0" and are_all_zero and awaits_calculation):
                sheet.rows[row][column] = _UNSAVED
            elif value == "0" and (awaits_calculation or (are_all_zero and len(saved) > 2)):
                zeros.append(f"{letters_of(column)}{row + 1}")
        if zeros:
            problem = f"the formulas in {some(zeros, 3)} have the saved value 0, and may never have been calculated"
            log.doubt(sheet.place, problem, "open the workbook, recalculate and save it")


def _fill_merged(sheet: Sheet, found: Survey, log: Log) -> None:
    """A merged value holds for each of its rows. A figure also holds for each of its columns, but a title does not."""
    copies = set()
    figures = []
    width = max(map(len, sheet.rows), default=0)
    for rows, columns in found.merged:
        if not rows or not columns or (value := sheet.cell(rows[0], columns[0])) is None:
            continue
        is_figure = not isinstance(value, str) or value.lower() in FORBIDDEN_MARKS or re.fullmatch(r"[\d.,]+", value)
        across = columns[: width - columns[0] if is_figure else 1]
        cells = list(itertools.product(rows[: len(sheet.rows) - rows[0]], across))
        for row, column in cells[1:]:
            sheet.rows[row] += [None] * (column + 1 - len(sheet.rows[row]))
            sheet.rows[row][column] = value
        copies.update(cells[1:])
        if is_figure and len(cells) > 1:
            figures.append(f"{letters_of(columns[0])}{rows[0] + 1}:{letters_of(columns[-1])}{rows[-1] + 1}")
    for row in {row for row, _ in copies}:  # a row that is only the lower half of the one above
        if all((row, column) in copies for column in sheet.filled(row)):
            sheet.rows[row] = []
    sheet.copies = frozenset(copies)
    if figures:
        log.warn(sheet.place, f"the value of the merged cells {some(figures, 3)} is taken for each of them")


def _tell_hidden(sheet: Sheet, found: Survey, log: Log) -> None:
    hides = found.hidden_rows or found.hidden_columns
    filled = {row: sheet.filled(row) for row in range(len(sheet.rows) if hides else 0)}
    sheet.hidden_columns = frozenset(found.hidden_columns.intersection(itertools.chain(*filled.values())))
    if rows := [row + 1 for row, columns in filled.items() if columns and row in found.hidden_rows]:
        problem = f"rows that are hidden or filtered out are read like the others ({some(rows)})"
        log.doubt(sheet.place, problem, "delete them to leave them out")
    if letters := some(map(letters_of, sorted(sheet.hidden_columns))):
        log.warn(sheet.place, f"hidden columns ({letters}) are read, unless a visible one holds the same figure")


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
