"""Arguments that several commands share, and their parsing."""

import csv
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spinplan.plant.errors import InputError, located, shown

if TYPE_CHECKING:
    from spinplan.plant.files.any_form import Reading
    from spinplan.plant.model import Plant

PlantArgument = Annotated[
    str,
    typer.Argument(
        metavar="PLANT",
        help="A .json, .xlsx or .atsp file, a folder of CSV files, or a bundled plant: polyamide, "
        "polyamide-continuous, polyamide-calibrated.",
    ),
]
Shipping = Annotated[
    str | None,
    typer.Option(metavar="MODE", help="Ship in this way instead: period-end (all at once) or continuous (steadily)."),
]
HoldingRate = Annotated[
    str | None,
    typer.Option(
        metavar="RATE", help="Use this holding cost instead: a share of the price per year, such as 0.2 or 20%."
    ),
]
MaxCycle = Annotated[float | None, typer.Option(metavar="HOURS", help="Allow no cycle that is longer than this.")]
First = Annotated[str | None, typer.Option(metavar="PRODUCT", help="Make this product first.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--out",
        metavar="FILE",
        help="Save the schedule as .xlsx, .csv or .json, or its chart as .png, .svg or .pdf. "
        "May be given several times.",
    ),
]
StartDate = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="Show dates, with hour 0 at this time: 2027-01-04 or '2027-01-04 06:00'."),
]


def holding_rate_of(text: str) -> float:
    from spinplan.plant.tables.parsing.numbers import yearly_share

    with located("--holding-rate"):
        try:
            value = float(text.strip().removesuffix("%"))
        except ValueError:
            raise InputError(f"must be a share such as 0.2 or 20%, not {shown(text)}") from None
        return yearly_share(value, "%" * text.strip().endswith("%"))


def load_plant(
    source: str, shipping: str | None, holding_rate: str | None, max_cycle: float | None, first: str | None
) -> "Reading":
    from spinplan.plant.files.any_form import load

    rate = None if holding_rate is None else holding_rate_of(holding_rate)
    return load(source, rate, shipping=shipping, max_cycle_h=max_cycle, first_product=first)


def sequence_of(text: str, plant: "Plant", option: str) -> list[str]:
    """Names between commas, checked against `plant`. A name that holds a comma goes in double quotes."""
    if not any("，" in name for name in plant.products):
        text = text.replace("，", ",")
    with located(option):
        try:
            names = [
                name.strip() for name in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
            ]
        except csv.Error as error:
            raise InputError(str(error)) from None
        plant.order_of(filter(None, names))
    return list(filter(None, names))


def date_of(text: str | None) -> datetime | None:
    if text is None:
        return None
    try:
        start = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"--start-date: must be like 2027-01-04 or '2027-01-04 06:00', not {shown(text)}") from None
    if start.tzinfo:
        raise InputError("--start-date: give the plant's local time, without a time zone")
    return start


def search_options(config: Path | None, flags: dict[str, Any], assignments: list[str]) -> dict[str, Any]:
    """The options for `Settings.of`, from a settings file, the flags that were given, and --set."""
    from spinplan.search.declaring import COMMON_OPTIONS
    from spinplan.search.registry import find_search
    from spinplan.search.settings import parameter_of
    from spinplan.search.settings_file import read_config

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
