"""python -m spinplan.experiments.peers DATA"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from spinplan.experiments.peers.best_known import best_known
from spinplan.experiments.peers.race import Lap, race
from spinplan.experiments.peers.verdict import write_verdict
from spinplan.experiments.running.results_folder import locked
from spinplan.plant.errors import InputError
from spinplan.plant.files.any_form import find


def main(
    data: Annotated[
        Path, typer.Argument(help="A folder with best-known.csv (file, profit) and the files that it lists.")
    ],
    out: Path = Path("results/peers"),
    seeds: Annotated[int, typer.Option(min=1)] = 10,
) -> None:
    """Race the peers."""
    try:
        instances, laps = {find(data / name): best for name, best in best_known(data).items()}, list[Lap]()
        with locked(out):
            for number, (path, best) in enumerate(instances.items(), 1):
                print(f"{path.stem} ({number} of {len(instances)})", file=sys.stderr, flush=True)
                laps += race(path, best, seeds)
            write_verdict(laps, out)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(2) from None
    print(f"Report: {out / 'README.md'}")


if __name__ == "__main__":
    typer.run(main)
