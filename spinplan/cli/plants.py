"""These are the commands `spinplan check`, `template`, `convert` and `generate`."""

from dataclasses import dataclass
from pathlib import Path

import typer

from spinplan.cli.declaring import argument, option
from spinplan.cli.options import PlantOptions, holding_rate_of
from spinplan.cli.terminal import note, print_doubts


def check(source: PlantOptions) -> None:
    """Show how a plant was understood, and each stage's load."""
    from spinplan.cli.plant_overview import print_overview

    data, _, notes = source.load()
    if obstacle := print_overview(data, notes):
        print(f"Infeasible (proven): {obstacle}.")
    print_doubts(data.doubts)
    raise typer.Exit(3 if obstacle else 0)


def template(
    path: Path = argument(None, "A new .xlsx file, or a new folder for CSV files."),
    orders: bool = option("--orders", "An order book with due dates on two lines, instead of a cycle.", False),
) -> None:
    """Write a filled example to type your own plant over."""
    from spinplan.plant.files.any_form import BUNDLED, read
    from spinplan.plant.tables.writing.saving import write_template

    example = read(BUNDLED["polyamide"])
    if orders:
        example = read(BUNDLED["polyamide-two-lines"], start_date="2027-01-04", timing="just-in-time")
    write_template(example.replace(name="my plant"), 0.2, path)
    note(f"wrote {path}")


def convert(
    source: PlantOptions, out: Path = argument(None, "A .json or .xlsx file, or a new folder for CSV files.")
) -> None:
    """Save a plant in another form, without loss."""
    from spinplan.plant.files import disk
    from spinplan.plant.files.any_form import write

    reading = source.load()
    disk.check_not_input(out, reading.files)
    write(reading.plant, out)
    note(f"wrote {out}")
    print_doubts(reading.plant.doubts, also_in_output=False)


@dataclass
class ShapeOptions:
    """These shape a generated order book."""

    lines: int | None = option(
        "N", "How many lines: for orders 2 by default, for factory and nylon more with the size."
    )
    tightness: float | None = option(
        "0..1", "For orders: how much earlier than the schedule's end the mean due date is, 0.4 by default."
    )
    spread: float | None = option(
        "0..2", "For orders: the range of the due dates, as a share of the schedule, 0.8 by default."
    )
    changeover_weight: float | None = option(
        "X", "For orders: a mean changeover as a share of a mean run, 0.25 by default."
    )
    releases: float | None = option("0..1", "For orders: the share of them that have a release date, 0 by default.")
    calendar: str | None = option(
        "NAME", "For orders: when the lines work. One of always (the default), six-days, weekdays and two-shifts."
    )
    stops: int | None = option("N", "For orders: how often each line stops for 4 to 24 h, 0 by default.")


def generate(
    *,
    kind: str = argument(
        None,
        "perturbed (the paper's plant, varied), families (groups with cheap changeovers), uniform (no structure), "
        "orders (an order book with due dates), factory (one whose products are made in campaigns), "
        "or nylon (one with spin packs and a crew).",
    ),
    products: int = option("--products -n N", "How many products; in an order book, how many orders.", 8),
    stages: int = option("M", "How many stages.", 1),
    shipping: str | None = option("MODE", "period-end (the default) or continuous."),
    shape: ShapeOptions,
    seed: int = option("N", "The same seed gives the same plant.", 0),
    holding_rate: str = option("RATE", "The holding cost, as a share of the price per year.", "20%"),
    out: Path | None = option(
        "PATH", "A .json or .xlsx file, or a new folder for CSV files. Without it, JSON is printed."
    ),
) -> None:
    """Make a random plant."""
    from spinplan.experiments.studies import generators
    from spinplan.plant.files.any_form import write
    from spinplan.plant.files.json_file import to_json

    given = {name: value for name, value in vars(shape).items() if value is not None}
    plant = generators.generate(kind, products, stages, shipping, seed, holding_rate_of(holding_rate), **given)
    if out is None:
        print(to_json(plant), end="")
    else:
        write(plant, out)
        note(f"wrote {out}")
