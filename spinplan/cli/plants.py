"""`spinplan check`, `template`, `convert` and `generate`."""

from pathlib import Path
from typing import Annotated

import typer

from spinplan.cli import options as common
from spinplan.cli.terminal import note, print_doubts


def check(
    plant: common.PlantArgument,
    shipping: common.Shipping = None,
    holding_rate: common.HoldingRate = None,
    max_cycle: common.MaxCycle = None,
    first: common.First = None,
    aim: common.Aim = None,
    timing: common.Timing = None,
    cycles: common.Cycles = None,
    start_date: common.StartDate = None,
    strict: common.Strict = False,
    columns: common.Columns = None,
    tables: common.Tables = None,
) -> None:
    """Show how a plant was understood, and each stage's load."""
    from spinplan.cli.plant_overview import print_overview

    data, _, notes = common.load_plant(
        plant, shipping, holding_rate, max_cycle, first, aim, timing, cycles, start_date, strict, columns, tables
    )
    if obstacle := print_overview(data, notes):
        print(f"Infeasible (proven): {obstacle}.")
    print_doubts(data.doubts)
    raise typer.Exit(3 if obstacle else 0)


def template(
    path: Annotated[Path, typer.Argument(help="A new .xlsx file, or a new folder for CSV files.")],
    orders: Annotated[
        bool, typer.Option("--orders", help="An order book with due dates on two lines, instead of a cycle.")
    ] = False,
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
    plant: common.PlantArgument,
    out: Annotated[Path, typer.Argument(help="A .json or .xlsx file, or a new folder for CSV files.")],
    shipping: common.Shipping = None,
    holding_rate: common.HoldingRate = None,
    max_cycle: common.MaxCycle = None,
    first: common.First = None,
    aim: common.Aim = None,
    timing: common.Timing = None,
    cycles: common.Cycles = None,
    start_date: common.StartDate = None,
    strict: common.Strict = False,
    columns: common.Columns = None,
    tables: common.Tables = None,
) -> None:
    """Save a plant in another form, without loss."""
    from spinplan.plant.files import disk
    from spinplan.plant.files.any_form import write

    reading = common.load_plant(
        plant, shipping, holding_rate, max_cycle, first, aim, timing, cycles, start_date, strict, columns, tables
    )
    disk.check_not_input(out, reading.files)
    write(reading.plant, out)
    note(f"wrote {out}")
    print_doubts(reading.plant.doubts, also_in_output=False)


def generate(
    kind: Annotated[
        str,
        typer.Argument(
            help="perturbed (the paper's plant, varied), "
            "families (groups with cheap changeovers), uniform (no structure), "
            "orders (an order book with due dates), factory (one whose products are made in campaigns), "
            "or nylon (one with spin packs and a crew)."
        ),
    ],
    products: Annotated[
        int, typer.Option("--products", "-n", metavar="N", help="How many products; in an order book, how many orders.")
    ] = 8,
    stages: Annotated[int, typer.Option(metavar="M", help="How many stages.")] = 1,
    shipping: Annotated[
        str | None, typer.Option(metavar="MODE", help="period-end (the default) or continuous.")
    ] = None,
    lines: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="How many lines: for orders 2 by default, for factory and nylon more with the size."
        ),
    ] = None,
    tightness: Annotated[
        float | None,
        typer.Option(
            metavar="0..1",
            help="For orders: how much earlier than the schedule's end the mean due date is, 0.4 by default.",
        ),
    ] = None,
    spread: Annotated[
        float | None,
        typer.Option(
            metavar="0..2", help="For orders: the range of the due dates, as a share of the schedule, 0.8 by default."
        ),
    ] = None,
    changeover_weight: Annotated[
        float | None,
        typer.Option(metavar="X", help="For orders: a mean changeover as a share of a mean run, 0.25 by default."),
    ] = None,
    releases: Annotated[
        float | None,
        typer.Option(metavar="0..1", help="For orders: the share of them that have a release date, 0 by default."),
    ] = None,
    calendar: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="For orders: when the lines work. One of always (the default), six-days, weekdays and two-shifts.",
        ),
    ] = None,
    stops: Annotated[
        int | None, typer.Option(metavar="N", help="For orders: how often each line stops for 4 to 24 h, 0 by default.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same plant.")] = 0,
    holding_rate: Annotated[
        str, typer.Option(metavar="RATE", help="The holding cost, as a share of the price per year.")
    ] = "20%",
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="A .json or .xlsx file, or a new folder for CSV files. Without it, JSON is printed."
        ),
    ] = None,
) -> None:
    """Make a random plant."""
    from spinplan.experiments.studies import generators
    from spinplan.plant.files import json_writer
    from spinplan.plant.files.any_form import write

    shape = {"lines": lines, "tightness": tightness, "spread": spread, "changeover_weight": changeover_weight}
    working_time = {"releases": releases, "calendar": calendar, "stops": stops}
    given = {name: value for name, value in (shape | working_time).items() if value is not None}
    plant = generators.generate(kind, products, stages, shipping, seed, common.holding_rate_of(holding_rate), **given)
    if out is None:
        print(json_writer.to_json(plant), end="")
    else:
        write(plant, out)
        note(f"wrote {out}")
