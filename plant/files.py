"""Read and write a plant, whatever form it is kept in."""

import os
from pathlib import Path

from spinplan.plant import disk
from spinplan.plant.encoding import decode
from spinplan.plant.errors import InputError, located
from spinplan.plant.json_file import from_json, to_json
from spinplan.plant.model import Plant
from spinplan.plant.tsplib import from_tsplib

BUNDLED = {path.stem: path for path in sorted((Path(__file__).parent / "bundled").glob("*.json"))}


def find(source: str | os.PathLike[str]) -> Path:
    """The path that `source` stands for. A file wins over a bundled plant of the same name."""
    name = os.fspath(source)
    if name in BUNDLED and not os.path.isfile(name):  # noqa: PTH113
        return BUNDLED[name]
    if not os.path.exists(name):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(f"{name}: no such file, and no bundled plant ({', '.join(sorted(BUNDLED))})")
    return Path(name)


def read(source: str | os.PathLike[str]) -> Plant:
    """The plant in a JSON or TSPLIB `.atsp` file, or the bundled plant of that name."""
    path = find(source)
    with located(source):
        text = decode(disk.read_bytes(path))
        return from_tsplib(text, path.stem) if path.suffix.lower() == ".atsp" else from_json(text)


def write(plant: Plant, path: str | os.PathLike[str]) -> None:
    """Save `plant` as JSON."""
    disk.write_text(Path(path), to_json(plant))
