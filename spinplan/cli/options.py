"""Several commands share these options, which name a plant or a plan and say what to do with the result."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from spinplan.cli.declaring import argument, option
from spinplan.cli.terminal import warn
from spinplan.plant.errors import InputError, located, shown

if TYPE_CHECKING:
    from spinplan.plant.files.any_form import Reading
    from spinplan.plant.model import Plant
    from spinplan.plant.plans.saved_plan import SavedPlan

AS_JSON = option("--json", "Print one JSON object and nothing else.", False)
OUTPUTS = option(
    "--out FILE",
    "Save the schedule as .html (a page to explore), .xlsx, .csv or .json, or its chart as .png, .svg or .pdf. "
    "May be given several times.",
)
COMPARE = option(
    "FILE|A,F,B,...",
    "Show what is saved against this plan, such as the one that you run today: a saved plan, "
    "or a sequence, given once for each line.",
)
FREEZE = option("HOURS|DATE", "Let the orders that the previous plan starts before then keep their places and times.")
MOVE_COST = option("X", "Charge X for each order that is not on the line of the previous plan.")


@dataclass
class BookOptions:
    """These say where a plant is kept, how to read it, and what to change in it."""

    plant: str = argument(
        "PLANT",
        "A .json or .xlsx file, a folder of CSV files, one CSV file of changeovers or orders, "
        "a public benchmark file, or a bundled plant: polyamide, polyamide-continuous, "
        "polyamide-calibrated, polyamide-two-lines, polyamide-month.",
    )
    holding_rate: str | None = option(
        "RATE", "Use this holding cost instead: a share of the price per year, such as 0.2 or 20%."
    )
    max_cycle_h: float | None = option("--max-cycle HOURS", "Allow no schedule that is longer than this.")
    aim: str | None = option(
        "profit|time",
        "Seek the most profit, or the shortest schedule. The default is profit, unless the plant has no costs.",
    )
    timing: str | None = option(
        "early|just-in-time",
        "Run every order as soon as it can, or let orders wait so as not to be early. The default is early.",
    )
    start_date: str | None = option(
        "DATE",
        "When the schedule begins: 2027-01-04 or '2027-01-04 06:00'. Due dates count from here, "
        "and the timetable shows dates.",
    )
    strict: bool = option(
        "--strict", "Refuse a plant if anything in it was ignored or assumed, instead of warning.", False
    )
    columns: list[str] | None = option(
        "--column NAME=HEADER",
        'Say what a column of your tables is, as in due="Basic finish date". NAME is a column of the manual, such '
        "as order, product, quantity, unit, due, line or status; or ignore. May be given several times.",
    )
    tables: list[str] | None = option(
        "--table NAME=SHEET",
        "Say what a sheet or a file is, as in orders=Export or orders=today.xlsx. NAME is a table of the manual, "
        "such as orders, products, rates or lines; or ignore. May be given several times.",
    )

    def load(self) -> "Reading":
        """Read the plant. Its warnings go to standard error, but its doubts wait for the end."""
        from spinplan.plant.dates import start_date_of
        from spinplan.plant.files.any_form import load
        from spinplan.plant.remarks import with_remarks

        given: dict[str, Any] = vars(self) | {
            "holding_rate": None if self.holding_rate is None else holding_rate_of(self.holding_rate),
            "columns": _pairs("--column", self.columns, 'due="Basic finish date"'),
            "tables": _pairs("--table", self.tables, "orders=Export"),
            "start_date": None if self.start_date is None else start_date_of("--start-date", self.start_date),
        }
        if re.fullmatch(r"-?[0-9]{1,9}", given.get("cycles") or ""):
            given["cycles"] = int(given["cycles"])
        reading = load(given.pop("plant"), **given)
        reading = reading._replace(plant=with_remarks(reading.plant))
        warn(reading.plant.warnings)
        return reading


@dataclass
class PlantOptions(BookOptions):
    """A command that also takes a cycle has these too."""

    shipping: str | None = option(
        "MODE",
        "Ship in this way instead: period-end (all at once), continuous (steadily) "
        "or to-order (each order at its due date).",
    )
    first_product: str | None = option("--first PRODUCT", "Make this product first.")
    cycles: str | None = option(
        "N|auto", "With continuous shipping, split the period into N equal cycles. auto finds the best number."
    )


def _pairs(flag: str, texts: list[str] | None, example: str) -> list[tuple[str, str]]:
    pairs = []
    for text in texts or ():
        name, _, theirs = (part.strip() for part in text.partition("="))
        if not (name and theirs):
            raise InputError(f"{flag}: must be like {example}, not {shown(text)}")
        pairs.append((name, theirs))
    return pairs


def holding_rate_of(text: str) -> float:
    from spinplan.plant.tables.parsing.numbers import yearly_share

    with located("--holding-rate"):
        try:
            value = float(text.strip().removesuffix("%"))
        except ValueError:
            raise InputError(f"must be a share such as 0.2 or 20%, not {shown(text)}") from None
        return yearly_share(value, "%" * text.strip().endswith("%"))


class Given(NamedTuple):
    """A schedule from the command line."""

    sequence: Any
    warnings: Sequence[str] = ()
    files: Sequence[Path] = ()
    saved: "SavedPlan | None" = None


def given_plan(texts: list[str], plant: "Plant", flag: str, is_file: bool = False) -> Given:
    """Read a saved plan, or names between commas, and check it. An order book has a text for each line."""
    from spinplan.plant.plans.kept_lots import with_kept_lots
    from spinplan.plant.plans.reading import is_plan_file, read_plan, whole_plan

    known = plant.book.names if plant.orders else plant.products
    with located(flag):
        if is_file or (len(texts) == 1 and is_plan_file(texts[0]) and not set(_names(texts[0], known)) <= set(known)):
            saved = read_plan(texts[0], plant)
            plant = with_kept_lots(plant, saved) if flag in ("--plan", "--sequence") else plant
            given = Given(*whole_plan(saved, plant), [Path(texts[0])], saved)
        elif len(texts) > 1 and not plant.orders:
            raise InputError(f"is given {len(texts)} times, but the plant has one line")
        else:
            by_line = [_names(text, known) for text in texts]
            given = Given(by_line if plant.orders else by_line[0])
        plant.order_of(given.sequence)
    return given


def _names(text: str, known: Sequence[str]) -> list[str]:
    """A name that holds a comma goes in double quotes."""
    if not any("，" in name for name in known):
        text = text.replace("，", ",")
    try:
        names = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(str(error)) from None
    return list(filter(None, map(str.strip, names)))
