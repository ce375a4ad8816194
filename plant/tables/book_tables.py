"""The tables that only an order book has, as far as they can be read before its products are known."""

from dataclasses import dataclass, field

from spinplan.plant.tables.layout.columns import claim
from spinplan.plant.tables.layout.roles import Tables
from spinplan.plant.tables.layout.settings import TableSettings
from spinplan.plant.tables.layout.split import Part
from spinplan.plant.tables.orders.columns import locate_orders
from spinplan.plant.tables.parsing.headers import Term
from spinplan.plant.tables.parsing.labels import spelt_alike, split_names
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import TIME
from spinplan.plant.tables.products.columns import RATE_TERMS
from spinplan.plant.tables.rates.lines import claim_speeds
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.reading.lines import LinesTable, locate_lines
from spinplan.plant.tables.reading.order_rows import OrderRow, order_rows
from spinplan.plant.tables.sheets.regrouping import listing_sheet
from spinplan.plant.tables.sheets.sheet import Log, Sheet, folded

_DURATION = Term(
    "duration|hours|production time|machine time|machine hours|时长|工时", TIME, by_line=True, label="run time"
)


@dataclass
class BookTables:
    orders: list[Columns] = field(default_factory=list)
    rows: list[OrderRow] = field(default_factory=list)
    lines: LinesTable | None = None
    routing: Sheet | None = None
    current_product: str = ""  # from the settings

    @classmethod
    def of(cls, found: Tables, settings: TableSettings, numbers: Numbers, log: Log) -> "BookTables":
        book, tables = cls(current_product=settings.texts.get("current_product", "")), found.single
        listed = tables.get("products") or tables.get("routing")
        part = listed and Part.of(listed)
        book.orders = [locate_orders(sheet, part.names if part else [], numbers, log) for sheet in found.orders]
        closed = set(map(folded, split_names(settings.texts.get("closed_status", "")))) - {""}
        book.rows = order_rows(book.orders, closed, log)
        for columns in book.orders:  # beside other rates, a bare Rate is a price and a Duration the ERP's own guess
            claim(columns, RATE_TERMS, lambda _, header: header.unit.text or not listed)
            if not (listed or columns.of("max_rate_t_h") or columns.of("run_h")):
                claim(columns, {"run_h": _DURATION})
        if "lines" in tables:
            book.lines = locate_lines(tables["lines"], numbers, log)
            claim_speeds(book.lines)
        book.routing = tables.get("routing")
        return book

    @property
    def line_names(self) -> list[str]:
        return self.lines.names if self.lines else []

    @property
    def has_rates(self) -> bool:
        """Whether these tables may stand in for the products' own rates."""
        tables = [*self.orders, *([self.lines.columns] if self.lines else [])]
        return bool(self.routing) or any(columns.of("max_rate_t_h") or columns.of("run_h") for columns in tables)

    def products_sheet(self) -> Sheet | None:
        """In place of a table of products: those that the orders and the lines name."""
        if not (self.rows and self.has_rates):
            return None
        names = [*(one.text("product") for one in self.rows), *(self.lines.products if self.lines else ())]
        return listing_sheet(
            self.orders[0].sheet, "Product", spelt_alike(list(filter(None, [*names, self.current_product])))
        )
