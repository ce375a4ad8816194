"""Read and write a plant, whatever form it is kept in."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from spinplan.plant import checks
from spinplan.plant.dates import checked_start, start_date_of
from spinplan.plant.errors import InputError, legible, located, shown
from spinplan.plant.fields import HOURS_PER_YEAR
from spinplan.plant.files import disk
from spinplan.plant.files.encoding import decode
from spinplan.plant.files.json_file import from_json, to_json
from spinplan.plant.files.public_sets import from_public_set
from spinplan.plant.files.tsplib import as_latency, from_tsplib, is_tsplib
from spinplan.plant.model import Plant
from spinplan.plant.plans.running import with_running_orders
from spinplan.plant.remarks import without_effect

BUNDLED = {path.stem: path for path in sorted((Path(__file__).parents[1] / "bundled").glob("*.json"))}
Source = str | os.PathLike[str]
Names = Mapping[str, str | Sequence[str]]
Pairs = Sequence[tuple[str, str]]
TABLE_SUFFIXES = (".xlsx", ".xlsm", ".csv", ".tsv")
_NEEDED_AT_ONCE = ("start_date", "timing", "aim")  # without these overrides, a file may not be valid


class Reading(NamedTuple):
    plant: Plant
    files: list[Path]
    notes: list[str]  # how tables were understood


def find(source: Source) -> Path:
    """Give the path that `source` stands for. A file wins over a bundled plant of that name, but a folder does not."""
    name = os.fspath(source)
    if name in BUNDLED and not Path(name).is_file():
        return BUNDLED[name]
    if not os.path.exists(name):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(f"{name}: no such file or folder, and no bundled plant ({', '.join(sorted(BUNDLED))})")
    return Path(name)


def read(
    source: Source | Mapping[str, Any],
    *,
    shipping: str | None = None,
    holding_rate: float | None = None,
    max_cycle_h: float | None = None,
    first_product: str | None = None,
    aim: str | None = None,
    cycles: int | str | None = None,
    start_date: date | str | None = None,
    strict: bool = False,
    timing: str | None = None,
    columns: Names | None = None,
    tables: Names | None = None,
) -> Plant:
    """Read a plant from a .json, .xlsx, CSV or public benchmark file, a folder of CSV files, or a bundled name.

    `source` may also be a dictionary of tables by their names: data frames of pandas or Polars.
    `columns` says what columns are, as {"due": "Basic finish date", "ignore": ["Amount", "Note"]} does, and `tables`
    what tables are, as {"orders": "Export"} does.

    The other keywords override the file. `holding_rate` is a share of each product's price per year.
    `start_date` says when hour 0 is, which tables with dates need. What was ignored or assumed is
    in the plant's `warnings`; with `strict` it is an error.
    """
    start = start_date_of("start_date", start_date) if isinstance(start_date, str) else checked_start(start_date)
    overrides: dict[str, Any] = {"shipping": shipping, "max_cycle_h": max_cycle_h, "first_product": first_product}
    overrides |= {"aim": aim, "cycles": cycles, "start_date": start, "timing": timing}
    return load(source, holding_rate, strict, _pairs("columns", columns), _pairs("tables", tables), **overrides).plant


def _pairs(field: str, names: Names | None) -> Pairs:
    if not isinstance(names, Mapping | None):
        raise InputError(f"{field}: must be a dictionary, not {shown(names)}")
    listed = {name: theirs if isinstance(theirs, list | tuple) else [theirs] for name, theirs in (names or {}).items()}
    return [(checks.text(field, name), str(one)) for name, theirs in listed.items() for one in theirs]


def load(
    source: Source | Mapping[str, Any],
    holding_rate: float | None = None,
    strict: bool = False,
    columns: Pairs = (),
    tables: Pairs = (),
    **overrides: Any,
) -> Reading:
    """Do as `read` does, and also give the files that were read and how they were understood."""
    name = "tables" if isinstance(source, Mapping) else os.fspath(source)
    is_latency = bool(re.search(r"(?i)\.a?tsp(\.gz)?:latency$", name))
    found = source if isinstance(source, Mapping) else find(name.rpartition(":")[0] if is_latency else name)
    holding_rate = checks.limit("holding_rate", holding_rate)
    with located(name):
        if isinstance(found, Mapping) or found.is_dir() or found.suffix.lower() in TABLE_SUFFIXES:
            from spinplan.plant.tables.storage import read_tables  # only those who have tables wait for it

            given = {key: overrides.get(key) for key in (*_NEEDED_AT_ONCE, "shipping")}
            given |= {"holding_rate": holding_rate, "first": overrides.get("first_product")}
            given = {key: value for key, value in given.items() if value is not None}
            plant, files, notes = read_tables(found, given, columns, tables)
            plant = with_running_orders(plant)
        else:
            if columns or tables:
                raise InputError("has no tables, so columns and tables cannot be named")
            plant, files, notes = _read_file(found, overrides), [found], []
            plant = as_latency(plant) if is_latency else plant
        changes = {name: value for name, value in overrides.items() if value is not None}
        if holding_rate is not None:
            changes["holding_per_t_h"] = plant.price_per_t * holding_rate / HOURS_PER_YEAR
        if changes:
            changed = plant.replace(**changes)
            plant = changed.warned(_lost(plant, changed))
        plant = plant.warned(without_effect(plant))
        if strict and plant.warnings:
            raise InputError("\n  ".join(["in strict reading, a warning is an error:", *plant.warnings]))
        return Reading(plant, files, notes)


def _read_file(path: Path, overrides: dict[str, Any]) -> Plant:
    disk.check_workbook_kind(path)
    needed = {name: overrides[name] for name in _NEEDED_AT_ONCE if overrides.get(name) is not None}
    return from_bytes(disk.read_bytes(path), legible(path.name), **needed)


def from_bytes(content: bytes, name: str, **settings: Any) -> Plant:
    """Read a JSON file or a public benchmark file of this `name`, perhaps gzipped. `settings` are for JSON."""
    if content.startswith(b"\x1f\x8b"):
        content = disk.unzipped(content)
        name = name.removesuffix(".gz")
    text, (stem, suffix) = decode(content), os.path.splitext(name)  # noqa: PTH122
    if suffix.lower() == ".json" or text.lstrip().startswith("{"):
        return from_json(text, **settings)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if suffix.lower() in (".atsp", ".tsp") or is_tsplib(text):
        return from_tsplib(text, stem)
    return from_public_set(text, stem) or from_json(text, **settings)


def _lost(plant: Plant, changed: Plant) -> Iterator[str]:
    if plant.orders and not changed.orders:
        yield (
            f"with {changed.shipping} shipping, the orders are added up by product; "
            "their due dates and the lines' own figures are not used"
        )
    if changed.orders and (plant.min_rate_t_h != plant.max_rate_t_h).any():
        yield "min_rate_t_h is not used: orders run at full rate"


def write(plant: Plant, path: Source) -> None:
    """Save `plant` as .json, as .xlsx, or as a new folder of CSV files if `path` has no extension."""
    if Path(path).suffix.lower() == ".json":
        disk.write_text(Path(path), to_json(plant))
    else:
        from spinplan.plant.tables.writing.saving import write_tables

        write_tables(plant, Path(path))
