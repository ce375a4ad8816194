"""`spinplan promise` answers the question of when a new order can be delivered."""

import json
from pathlib import Path

import typer

from spinplan.cli import options as common
from spinplan.cli.declaring import option
from spinplan.cli.terminal import print_doubts, warn


def promise(
    *,
    previous: Path = option("FILE", "The plan as it stands, as --out saved it.", ...),
    product: str = option("NAME", "The product that is asked for.", ...),
    quantity: str = option("Q", "How much of it, as in 6 or '6000 kg'. A bare mass is in tonnes.", ...),
    freeze: str | None = common.FREEZE,
    move_cost: float | None = common.MOVE_COST,
    time_limit: float | None = option("SECONDS", "Search this long for a rearranged plan, instead of about a second."),
    source: common.BookOptions,
    as_json: bool = common.AS_JSON,
) -> None:
    """Find when a new order can be done, at what cost, and whom that hurts."""
    from spinplan import api

    data = source.load().plant
    answer = api.promise(data, previous, product, quantity, freeze=freeze, move_cost=move_cost, time_limit=time_limit)
    warn(answer.warnings, told=data.warnings)
    print(json.dumps(answer.to_dict(), indent=2, allow_nan=False) if as_json else answer)
    print_doubts(answer.doubts, also_in_output=not as_json)
    raise typer.Exit(0 if answer.offers else 3)
