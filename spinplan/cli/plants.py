"""`spinplan check`, `template`, `convert` and `generate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinplan.cli import options as common
from spinplan.cli.terminal import note, print_table

if TYPE_CHECKING:
    from spinplan.plant.model import Plant

_MOST_PRODUCTS_SHOWN = 30


def check(
    plant: common.PlantArgument,
    shipping: common.Shipping = None,
    holding_rate: common.HoldingRate = None,
    max_cycle: common.MaxCycle = None,
    first: common.First = None,
) -> None:
    """Show how a plant was understood, and each stage's load."""
    import numpy as np

    from spinplan.plant.profit import amount

    data, _, notes = common.load_plant(plant, shipping, holding_rate, max_cycle, first)
    money, n = data.currency or "money", len(data.products)
    print(f"{data.name}: {data.describe()}; all figures below are in t, h and {money}")
    for line in notes:
        print(f"  {line}")
    figures = (
        data.demand_t,
        data.price_per_t,
        data.raw_price_per_t,
        data.raw_usage,
        data.holding_per_t_h,
        *data.max_rate_t_h.T,
    )
    header = [
        "Product",
        "Demand (t)",
        "Price (per t)",
        "Raw price (per t)",
        "Raw usage",
        "Holding (per t h)",
        *(f"{stage} (t/h)" for stage in data.stages),
    ]
    print_table(
        [
            header,
            *(
                [name, *(f"{column[i]:,.6g}" for column in figures)]
                for i, name in enumerate(data.products[:_MOST_PRODUCTS_SHOWN])
            ),
        ]
    )
    if n > _MOST_PRODUCTS_SHOWN:
        print(f"... and {n - _MOST_PRODUCTS_SHOWN:,} more")
    costs = data.changeover_cost[np.isfinite(data.changeover_cost) & ~np.eye(n, dtype=bool)]
    if len(costs):
        print(
            f"\nA changeover costs {amount(costs.min())} to {amount(costs.max())} {money}; "
            f"{n * (n - 1) - len(costs):,} are forbidden."
        )
    limits = {name: getattr(data, name) for name in ("max_cycle_h", "changeover_budget", "first_product")}
    spelt = [
        f"{name} {value if isinstance(value, str) else amount(value)}"
        for name, value in limits.items()
        if value is not None
    ]
    print(f"Limits: {', '.join(spelt) or 'none'}.")
    _print_loads(data)


def _print_loads(plant: "Plant") -> None:
    from spinplan.plant.profit import allowance, amount, load_range

    least, most = load_range(plant)
    rows = zip(plant.stages, plant.run_time_h.sum(axis=0).tolist(), least.tolist(), most.tolist(), strict=True)
    print_table([["Stage", "Runs (h)", "Load at least (h)", "Load at most (h)"], *rows])
    rivals = [stage for stage, load in zip(plant.stages, most, strict=True) if load >= least.max()]
    bottleneck = plant.stages[least.argmax()]
    others = [stage for stage in rivals if stage != bottleneck]
    print(f"\nBottleneck: {bottleneck}" + (f"; with some orders perhaps {' or '.join(others)}." if others else "."))
    if plant.max_cycle_h is not None and least.max() > allowance(plant.max_cycle_h):
        print(
            f"Infeasible (proven): it needs at least {amount(least.max())} h "
            f"of max_cycle_h, {amount(plant.max_cycle_h)} h."
        )
        raise typer.Exit(3)


def template(
    path: Annotated[Path, typer.Argument(help="A new .xlsx file, or a new folder for CSV files.")],
) -> None:
    """Write a filled example to type your own plant over."""
    from spinplan.plant.files.any_form import BUNDLED, read
    from spinplan.plant.tables.storage import write_template

    write_template(read(BUNDLED["polyamide"]).replace(name="my plant"), 0.2, path)
    note(f"wrote {path}")


def convert(
    plant: common.PlantArgument,
    out: Annotated[Path, typer.Argument(help="A .json or .xlsx file, or a new folder for CSV files.")],
    shipping: common.Shipping = None,
    holding_rate: common.HoldingRate = None,
    max_cycle: common.MaxCycle = None,
    first: common.First = None,
) -> None:
    """Save a plant in another form, without loss."""
    from spinplan.plant.files import disk
    from spinplan.plant.files.any_form import write

    reading = common.load_plant(plant, shipping, holding_rate, max_cycle, first)
    disk.check_not_input(out, reading.files)
    write(reading.plant, out)
    note(f"wrote {out}")


def generate(
    kind: Annotated[
        str,
        typer.Argument(
            help="perturbed (the paper's plant, varied), "
            "families (groups with cheap changeovers) or uniform (no structure)."
        ),
    ],
    products: Annotated[int, typer.Option("--products", "-n", metavar="N", help="How many products.")] = 8,
    stages: Annotated[int, typer.Option(metavar="M", help="How many stages.")] = 1,
    shipping: Annotated[str, typer.Option(metavar="MODE", help="period-end or continuous.")] = "period-end",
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
    from spinplan.plant.files import json_file
    from spinplan.plant.files.any_form import write

    plant = generators.generate(kind, products, stages, shipping, seed, common.holding_rate_of(holding_rate))
    if out is None:
        print(json_file.to_json(plant), end="")
    else:
        write(plant, out)
        note(f"wrote {out}")
