"""Arguments that several commands share, and their parsing."""

import csv
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinplan.plant.errors import InputError, located, shown

if TYPE_CHECKING:
    from spinplan.plant.files import Reading
    from spinplan.plant.model import Plant

PlantArgument = Annotated[
    str,
    typer.Argument(
        metavar="PLANT",
        help="A .json, .xlsx or .atsp file, a folder of CSV files, or a bundled plant: polyamide, "
        "polyamide-continuous, polyamide-calibrated.",
    ),
]
Shipping = Annotated[str | None, typer.Option(metavar="MODE", help="What if: period-end or continuous.")]
HoldingRate = Annotated[
    str | None,
    typer.Option(metavar="RATE", help="What if: holding cost a year, as a share of the price (0.2 or 20%)."),
]
MaxCycle = Annotated[float | None, typer.Option(metavar="HOURS", help="What if: the longest cycle allowed.")]
First = Annotated[str | None, typer.Option(metavar="PRODUCT", help="What if: the product that must be first.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--out",
        metavar="FILE",
        help="Save as .xlsx, .csv, .json, or a chart as .png, .svg or .pdf. Repeatable.",
    ),
]
StartDate = Annotated[
    str | None, typer.Option(metavar="DATE", help="When hour 0 is: 2027-01-04 or '2027-01-04 06:00'.")
]


def holding_rate_of(text: str) -> float:
    from spinplan.plant.tables.numbers import yearly_share

    with located("--holding-rate"):
        try:
            value = float(text.strip().removesuffix("%"))
        except ValueError:
            raise InputError(f"must be a share such as 0.2 or 20%, not {shown(text)}") from None
        return yearly_share(value, "%" * text.strip().endswith("%"))


def load_plant(
    source: str, shipping: str | None, holding_rate: str | None, max_cycle: float | None, first: str | None
) -> "Reading":
    from spinplan.plant.files import load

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
