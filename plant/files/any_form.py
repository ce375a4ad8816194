"""Read and write a plant, whatever form it is kept in."""

import os
from pathlib import Path
from typing import Any, NamedTuple

from spinplan.plant import checks
from spinplan.plant.errors import InputError, located
from spinplan.plant.files import disk
from spinplan.plant.files.encoding import decode
from spinplan.plant.files.json_file import from_json, to_json
from spinplan.plant.files.tsplib import from_tsplib
from spinplan.plant.model import HOURS_PER_YEAR, Plant

BUNDLED = {path.stem: path for path in sorted((Path(__file__).parents[1] / "bundled").glob("*.json"))}
Source = str | os.PathLike[str]


class Reading(NamedTuple):
    plant: Plant
    files: list[Path]
    notes: list[str]  # how tables were understood


def find(source: Source) -> Path:
    """The path that `source` stands for. A file wins over a bundled plant of the same name, a folder does not."""
    name = os.fspath(source)
    if name in BUNDLED and not Path(name).is_file():
        return BUNDLED[name]
    if not os.path.exists(name):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(f"{name}: no such file or folder, and no bundled plant ({', '.join(sorted(BUNDLED))})")
    return Path(name)


def read(
    source: Source,
    *,
    shipping: str | None = None,
    holding_rate: float | None = None,
    max_cycle_h: float | None = None,
    first_product: str | None = None,
) -> Plant:
    """The plant in a .json, .xlsx or TSPLIB .atsp file or a folder of CSV files, or a bundled plant.

    The keywords override the file. `holding_rate` is a share of each product's price per year.
    """
    return load(source, holding_rate, shipping=shipping, max_cycle_h=max_cycle_h, first_product=first_product).plant


def load(source: Source, holding_rate: float | None = None, **overrides: Any) -> Reading:
    """`read`, with the files that were read and how they were understood."""
    path, holding_rate = find(source), checks.limit("holding_rate", holding_rate)
    suffix, files, notes = path.suffix.lower(), [path], list[str]()
    with located(source):
        if path.is_dir() or suffix in (".xlsx", ".xlsm"):
            from spinplan.plant.tables.storage import read_tables  # only those who have tables wait for it

            plant, files, notes = read_tables(path, holding_rate)
        elif suffix in (".csv", ".tsv"):
            raise InputError("a plant is several tables: name the folder that holds them")
        elif suffix in (".xls", ".ods", ".xlsb", ".numbers"):
            raise InputError(f"{suffix} workbooks are not read; save it as .xlsx")
        else:
            text = decode(disk.read_bytes(path))
            plant = from_tsplib(text, path.stem) if suffix == ".atsp" else from_json(text)
        changes = {name: value for name, value in overrides.items() if value is not None}
        if holding_rate is not None:
            changes["holding_per_t_h"] = plant.price_per_t * holding_rate / HOURS_PER_YEAR
        return Reading(plant.replace(**changes) if changes else plant, files, notes)


def write(plant: Plant, path: Source) -> None:
    """Save `plant` as .json, as .xlsx, or as a new folder of CSV files if `path` has no extension."""
    if Path(path).suffix.lower() == ".json":
        disk.write_text(Path(path), to_json(plant))
    else:
        from spinplan.plant.tables.storage import write_tables

        write_tables(plant, Path(path))
