"""`spinplan promise` answers the question of when a new order can be delivered."""

import json
from pathlib import Path
from typing import Annotated

import typer

from spinplan.cli import options as common
from spinplan.cli.terminal import print_doubts, warn


def promise(
    plant: common.PlantArgument,
    previous: Annotated[Path, typer.Option(metavar="FILE", help="The plan as it stands, as --out saved it.")],
    product: Annotated[str, typer.Option(metavar="NAME", help="The product that is asked for.")],
    quantity: Annotated[
        str, typer.Option(metavar="Q", help="How much of it, as in 6 or '6000 kg'. A bare mass is in tonnes.")
    ],
    freeze: common.Freeze = None,
    move_cost: common.MoveCost = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Search this long for a rearranged plan, instead of about a second."),
    ] = None,
    holding_rate: common.HoldingRate = None,
    max_cycle: common.MaxCycle = None,
    aim: common.Aim = None,
    timing: common.Timing = None,
    start_date: common.StartDate = None,
    strict: common.Strict = False,
    columns: common.Columns = None,
    tables: common.Tables = None,
    as_json: common.AsJson = False,
) -> None:
    """Find when a new order can be done, at what cost, and whom that hurts."""
    from spinplan import api

    data, _, _ = common.load_plant(
        plant, None, holding_rate, max_cycle, None, aim, timing, None, start_date, strict, columns, tables
    )
    answer = api.promise(data, previous, product, quantity, freeze=freeze, move_cost=move_cost, time_limit=time_limit)
    warn(answer.warnings, told=data.warnings)
    print(json.dumps(answer.to_dict(), indent=2, allow_nan=False) if as_json else answer)
    print_doubts(answer.doubts, also_in_output=not as_json)
    raise typer.Exit(0 if answer.offers else 3)
