"""Arguments that several commands share, and their parsing."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from spinplan.cli.terminal import warn
from spinplan.plant.errors import InputError, located, shown

if TYPE_CHECKING:
    from spinplan.plant.files.any_form import Reading
    from spinplan.plant.model import Plant
    from spinplan.plant.plans.saved_plan import SavedPlan

PlantArgument = Annotated[
    str,
    typer.Argument(
        metavar="PLANT",
        help="A .json or .xlsx file, a folder of CSV files, one CSV file of changeovers or orders, "
        "a public benchmark file, or a bundled plant: polyamide, polyamide-continuous, "
        "polyamide-calibrated, polyamide-two-lines, polyamide-month.",
    ),
]
Shipping = Annotated[
    str | None,
    typer.Option(
        metavar="MODE",
        help="Ship in this way instead: period-end (all at once), continuous (steadily) "
        "or to-order (each order at its due date).",
    ),
]
HoldingRate = Annotated[
    str | None,
    typer.Option(
        metavar="RATE", help="Use this holding cost instead: a share of the price per year, such as 0.2 or 20%."
    ),
]
MaxCycle = Annotated[float | None, typer.Option(metavar="HOURS", help="Allow no schedule that is longer than this.")]
First = Annotated[str | None, typer.Option(metavar="PRODUCT", help="Make this product first.")]
Aim = Annotated[
    str | None,
    typer.Option(
        metavar="profit|time",
        help="Seek the most profit, or the shortest schedule. The default is profit, unless the plant has no costs.",
    ),
]
Timing = Annotated[
    str | None,
    typer.Option(
        metavar="early|just-in-time",
        help="Run every order as soon as it can, or let orders wait so as not to be early. The default is early.",
    ),
]
Cycles = Annotated[
    str | None,
    typer.Option(
        metavar="N|auto",
        help="With continuous shipping, split the period into N equal cycles. auto finds the best number.",
    ),
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Refuse a plant if anything in it was ignored or assumed, instead of warning.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--out",
        metavar="FILE",
        help="Save the schedule as .html (a page to explore), .xlsx, .csv or .json, or its chart as .png, .svg or "
        ".pdf. "
        "May be given several times.",
    ),
]
Compare = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILE|A,F,B,...",
        help="Show what is saved against this plan, such as the one that you run today: a saved plan, "
        "or a sequence, given once for each line.",
    ),
]
Freeze = Annotated[
    str | None,
    typer.Option(
        metavar="HOURS|DATE",
        help="Let the orders that the previous plan starts before then keep their places and times.",
    ),
]
MoveCost = Annotated[
    float | None,
    typer.Option(metavar="X", help="Charge X for each order that is not on the line of the previous plan."),
]
StartDate = Annotated[
    str | None,
    typer.Option(
        metavar="DATE",
        help="When the schedule begins: 2027-01-04 or '2027-01-04 06:00'. Due dates count from here, "
        "and the timetable shows dates.",
    ),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help='Say what a column of your tables is, as in due="Basic finish date". NAME is a column of the manual, such '
        "as order, product, quantity, unit, due, line or status; or ignore. May be given several times.",
    ),
]
Tables = Annotated[
    list[str] | None,
    typer.Option(
        "--table",
        metavar="NAME=SHEET",
        help="Say what a sheet or a file is, as in orders=Export or orders=today.xlsx. NAME is a table of the manual, "
        "such as orders, products, rates or lines; or ignore. May be given several times.",
    ),
]


def _pairs(option: str, texts: list[str] | None, example: str) -> list[tuple[str, str]]:
    pairs = []
    for text in texts or ():
        name, _, theirs = (part.strip() for part in text.partition("="))
        if not (name and theirs):
            raise InputError(f"{option}: must be like {example}, not {shown(text)}")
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


def load_plant(
    source: str,
    shipping: str | None,
    holding_rate: str | None,
    max_cycle: float | None,
    first: str | None,
    aim: str | None,
    timing: str | None,
    cycles: str | None,
    start_date: str | None,
    strict: bool,
    columns: list[str] | None,
    tables: list[str] | None,
) -> "Reading":
    """With the options that change a plant. Its warnings go to standard error, but its doubts wait for the end."""
    from spinplan.plant.dates import start_date_of
    from spinplan.plant.files.any_form import load
    from spinplan.plant.remarks import with_remarks

    reading = load(
        source,
        None if holding_rate is None else holding_rate_of(holding_rate),
        strict=strict,
        columns=_pairs("--column", columns, 'due="Basic finish date"'),
        tables=_pairs("--table", tables, "orders=Export"),
        cycles=int(cycles) if cycles and re.fullmatch(r"-?[0-9]{1,9}", cycles) else cycles,
        start_date=None if start_date is None else start_date_of("--start-date", start_date),
        shipping=shipping,
        max_cycle_h=max_cycle,
        first_product=first,
        aim=aim,
        timing=timing,
    )
    reading = reading._replace(plant=with_remarks(reading.plant))
    warn(reading.plant.warnings)
    return reading


class Given(NamedTuple):
    """A schedule from the command line."""

    sequence: Any
    warnings: Sequence[str] = ()
    files: Sequence[Path] = ()
    saved: "SavedPlan | None" = None


def given_plan(texts: list[str], plant: "Plant", option: str, is_file: bool = False) -> Given:
    """A saved plan, or names between commas, checked against `plant`. An order book has a text for each line."""
    from spinplan.plant.plans.kept_lots import with_kept_lots
    from spinplan.plant.plans.reading import is_plan_file, read_plan, whole_plan

    known = plant.book.names if plant.orders else plant.products
    with located(option):
        if is_file or (len(texts) == 1 and is_plan_file(texts[0]) and not set(_names(texts[0], known)) <= set(known)):
            saved = read_plan(texts[0], plant)
            plant = with_kept_lots(plant, saved) if option in ("--plan", "--sequence") else plant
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


def search_options(config: Path | None, flags: dict[str, Any], assignments: list[str]) -> dict[str, Any]:
    """The options for `settings_of`, from a settings file, the flags that were given, and --set."""
    from spinplan.search.choosing.options import parameter_of
    from spinplan.search.choosing.registry import find_search
    from spinplan.search.choosing.settings_file import read_config
    from spinplan.search.declaring.search import COMMON_OPTIONS

    given = {name: value for name, value in flags.items() if value is not None}
    saved = read_config(config) if config else {}
    search = given["algorithm"] = find_search((saved | given).get("algorithm", "auto"))
    with located(config):
        for name in saved.keys() - COMMON_OPTIONS:
            parameter_of(search, name).check(name, saved[name])
    with located("--set"):
        for assignment in assignments:
            name, equals, text = (part.strip() for part in assignment.partition("="))
            name = name.replace("-", "_")
            if not (name and equals):
                raise InputError(f"must be NAME=VALUE, as in tenure=5, not {shown(assignment)}")
            if name in COMMON_OPTIONS:
                raise InputError(
                    f"{name} is no parameter of a search, and has an option of its own: --{name.replace('_', '-')}"
                )
            if name in given:
                raise InputError(f"{name} is given twice")
            given[name] = parameter_of(search, name).parse(text)
    return saved | given
