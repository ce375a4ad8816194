"""The optional table of settings: a name and a value to a row."""

from dataclasses import dataclass, field

from spinplan.plant.errors import InputError, check_format, shown, unknown
from spinplan.plant.model import MAX_CYCLES
from spinplan.plant.tables.parsing.columns import find_header_row
from spinplan.plant.tables.parsing.headers import Term, find_term, read_header, words
from spinplan.plant.tables.parsing.moments import DAY_FIRST, MONTH_FIRST, Moments
from spinplan.plant.tables.parsing.numbers import Numbers, yearly_share
from spinplan.plant.tables.parsing.units import MONEY, PER_HOUR, RATIO, TIME
from spinplan.plant.tables.sheets.sheet import Log, Sheet, Unusable

FORMAT = 2
HEADERS = {
    "setting": Term("setting|settings|key|parameter|设置|参数|项目"),
    "value": Term("value|values|值|数值|取值"),
}
# In the order in which they are read: the later need the earlier.
_SETTINGS = {
    "format": Term("format"),
    "decimal_mark": Term("decimal mark|decimal separator|decimal|小数点"),
    "date_order": Term("date order|date format|日期顺序"),
    "start_date": Term("start date|start|start time|开始日期|开始时间"),
    "currency": Term("currency|货币|币种"),
    "name": Term("name|plant|plant name|名称"),
    "shipping": Term("shipping|shipping mode|发货方式"),
    "first_product": Term("first product|first|首个产品"),
    "current_product": Term("current product|当前产品"),
    "aim": Term("aim|objective|目标"),
    "cycles": Term("cycles|number of cycles|周期数"),
    "quantity_unit": Term("quantity unit|数量单位"),
    "time_cost_per_h": Term("time cost|时间费用|时间成本", PER_HOUR),
    "holding_rate_per_year": Term("holding rate per year|annual holding rate|holding rate|年库存费率", RATIO),
    "max_cycle_h": Term("max cycle|max cycle time|maximum cycle|最长周期|生产周期", TIME),
    "changeover_budget": Term("changeover budget|转换费用预算|转换预算", MONEY),
}
_CHOICES = {
    "decimal_mark": {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","},
    "shipping": {
        "period-end": "period-end",
        "continuous": "continuous",
        "期末": "period-end",
        "连续": "continuous",
        "to-order": "to-order",
        "按订单": "to-order",
    },
    "date_order": {DAY_FIRST: DAY_FIRST, MONTH_FIRST: MONTH_FIRST, "dmy": DAY_FIRST, "mdy": MONTH_FIRST},
    "aim": {"profit": "profit", "time": "time", "利润": "profit", "时间": "time"},
}


@dataclass
class TableSettings:
    texts: dict[str, str] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)


def read_settings(sheet: Sheet, moments: Moments, log: Log) -> TableSettings:
    settings, cells = TableSettings(), _locate(sheet, log)
    for key in (key for key in _SETTINGS if key in cells):
        row, name_column, column = cells[key]
        settings.places[key] = f"{sheet.at(row, column)}: {key}"
        try:
            cell = sheet.cell(row, column)
            if key == "start_date" and cell is not None:
                moments.date_order = settings.texts.get("date_order", "")
                moments.start = moments.date(cell).moment
            elif isinstance(cell, Unusable):
                raise InputError(cell.reason)
            elif cell is not None or key == "name":
                _read_one(key, sheet, row, name_column, column, moments.numbers, settings)
        except InputError as error:
            log.fault(settings.places[key], str(error).removeprefix("format: "))
            if key == "format":
                log.faults = log.faults[-1:]  # a newer format explains all other faults
                log.raise_faults()
            moments.lacks_start |= key == "start_date"  # its fault is known
    moments.date_order = settings.texts.get("date_order", "")
    return settings


def _locate(sheet: Sheet, log: Log) -> dict[str, tuple[int, int, int]]:
    """Each setting's row, and the columns of its name and its value."""
    header_row, name_column, column = find_header_row(sheet, HEADERS), None, None
    if header_row is not None:
        found = [find_term(sheet.text(header_row, c), HEADERS) for c in range(len(sheet.rows[header_row]))]
        name_column, column = (next(c for c, term in enumerate(found) if term and term[0] == key) for key in HEADERS)
    cells: dict[str, tuple[int, int, int]] = {}
    for row in range(0 if header_row is None else header_row + 1, len(sheet.rows)):
        filled = [c for c, cell in enumerate(sheet.rows[row]) if cell is not None]
        if not filled or (header_row is not None and sheet.rows[row] == sheet.rows[header_row]):
            continue
        left = filled[0] if name_column is None else name_column
        right, name = left + 1 if column is None else column, sheet.text(row, left)
        term = find_term(name, _SETTINGS)
        if term is None:
            if sheet.cell(row, right) is not None and not name.startswith("#"):  # else a title or a note
                log.fault(sheet.at(row, left), unknown("setting", name, _SETTINGS) if name else "the name is blank")
        elif term[0] in cells:
            log.fault(sheet.at(row, left), f"{term[0]} is set twice")
        else:
            cells[term[0]] = row, left, right
            split = (
                sheet.delimiter == ","
                and sheet.text(row, right)[-1:].isdigit()
                and sheet.text(row, right + 1)[:1].isdigit()
            )
            if split and (header_row is None or sheet.cell(header_row, right + 1) is None):
                log.fault(sheet.at(row, right), f"{term[0]}: a number with a comma needs quotes")
    return cells


def _read_one(
    key: str, sheet: Sheet, row: int, name_column: int, column: int, numbers: Numbers, settings: TableSettings
) -> None:
    text, kind = sheet.text(row, column), _SETTINGS[key].kind
    if key == "format":
        check_format(numbers.split(sheet, row, column)[0], FORMAT)
    elif key in _CHOICES:
        choices = {words(word) or word: meaning for word, meaning in _CHOICES[key].items()}
        if (words(text) or text) not in choices:
            raise InputError(unknown("value", text, _CHOICES[key]))
        settings.texts[key] = choices[words(text) or text]
    elif key == "cycles" and text.lower() != "auto":
        count, rest = numbers.split(sheet, row, column)
        if rest or not count.is_integer() or not 1 <= count <= MAX_CYCLES:
            raise InputError(f"must be auto, or a whole number from 1 to {MAX_CYCLES:,}, not {shown(text)}")
        settings.figures[key] = count
    elif kind is None:
        settings.texts[key] = text
    else:
        header = read_header(sheet.text(row, name_column), _SETTINGS, numbers.currency)
        assert header
        numbers.note_currency(header.unit)
        if key == "holding_rate_per_year":
            value, sign = numbers.split(sheet, row, column)
            settings.figures[key] = yearly_share(value, sign or header.unit.text)
        else:
            settings.figures[key] = numbers.read(sheet, row, column, kind, header.unit)
    numbers.decimal_mark = settings.texts.get("decimal_mark", "")
    numbers.currency = settings.texts.get("currency", numbers.currency)
