"""The optional table of lines says what state each is in."""

from dataclasses import replace
from functools import partial

import numpy as np

from spinplan.plant.errors import InputError, amount, some
from spinplan.plant.orders import ONLY_LINE, Line
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.reading.cells import Cells
from spinplan.plant.tables.reading.products import Products
from spinplan.plant.tables.reading.rates import BARRED, Rates


def named_product(key: str, layout: Layout) -> str | None:
    """Give the product that a setting names."""
    if key in layout.places and key in layout.settings:
        with layout.log.at(layout.places[key]):
            return Labels(layout.products).named("product", layout.settings[key])
    return None


def read_lines(layout: Layout, products: Products, rates: Rates) -> tuple[list[Line], list[str]]:
    """Give the lines, and the names of those that are out of service. Their speeds go into `rates`."""
    current, log = named_product("current_product", layout), layout.log
    if current and layout.lines:
        log.fault(layout.places["current_product"], "give it in the column Current product of the table of lines")
    lines, down = [Line(name, current) for name in layout.lines or [ONLY_LINE]], []
    for table in layout.of("lines"):
        cells = Cells(table, layout, {row: f"line {table.text(row, 'line')!r}" for row in table.rows})
        rates.read_speeds(cells, products.is_wanted)
        lines = [Line(name, **own) for name, own in zip(layout.lines, cells.fields(Line).values(), strict=True)]
        for row, worn in cells.each("pack_age", partial(_worn_by_age, cells, lines, products)).items():
            number = table.rows.index(row)
            lines[number] = replace(lines[number], pack_worn=worn)
        for row, line in zip(table.rows, lines, strict=True):
            status = table.text(row, "status")
            if pattern(WORDS["out_of_service"]).fullmatch(status) and status:
                down += [line.name] * (line.available_from_h <= 0)  # or else that says when it is back
            elif status and not pattern(WORDS["in_service"]).fullmatch(status):
                problem = f"line {line.name!r} has the status {status!r}, and is planned"
                log.doubt(table.sheet.place, problem, "write in service or out of service there")
        if down:
            log.warn(table.sheet.place, f"line {some(map(repr, down))} is out of service, and gets no orders")
    for own in products.tables:
        rates.read_limits(own)
    rates.by_line[[line.name in down for line in lines]] = BARRED
    # A line that was free before hour 0 is free at hour 0.
    return [replace(line, available_from_h=max(line.available_from_h, 0.0)) for line in lines], down


def _worn_by_age(cells: Cells, lines: list[Line], products: Products, row: int, column: int) -> float:
    """Turn the hours that a pack has run into a share of its life on the line's current product."""
    line, age_h = lines[cells.rows.index(row)], cells.figure(row, column)
    if line.pack_worn is not None:
        raise InputError("Pack worn says the same; give only one of the two")
    lives = dict(zip(products.names, products.figures.get("pack_life_h", ()), strict=False))
    life_h = lives.get(line.current_product or "", np.nan)
    if age_h and np.isnan(life_h):
        raise InputError("needs a Current product that has a Pack life; otherwise give Pack worn (%)")
    if age_h > life_h:
        problem = f"line {line.name!r}: its pack is older than its life of {amount(life_h)} h, and so is changed first"
        cells.log.warn(cells.sheet.place, problem)
    return min(age_h / life_h, 1.0) if age_h else 0.0
