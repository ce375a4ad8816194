"""Each finished run is appended to a journal, so that a killed study loses only those in flight."""

import gzip
import json
import shutil
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from spinplan.plant.files import disk

JOURNAL = "journal.jsonl"


class Journal:
    """This keeps only the place of each run's line in memory, however long the line is."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / JOURNAL
        self._offsets: dict[str, int] = {}
        self.succeeded: set[str] = set()
        self._packed = folder / f"{JOURNAL}.gz"
        if self._packed.exists() and not self.path.exists():
            with (
                disk.replacing(self.path) as scratch,
                scratch.open("wb") as plain,
                suppress(OSError, EOFError, zlib.error),
                gzip.open(self._packed) as packed,
            ):
                shutil.copyfileobj(packed, plain)
        with disk.writing(self.path):
            self._file: BinaryIO = self.path.open("a+b")
        self._file.seek(0)
        offset, line = 0, b"\n"
        for line in self._file:
            try:
                key, outcome = json.loads(line)
                self._index(key, offset, outcome)
            except (ValueError, TypeError):  # cut off by a kill
                pass
            offset += len(line)
        if not line.endswith(b"\n"):
            self._file.write(b"\n")

    def _index(self, key: str, offset: int, outcome: dict[str, Any]) -> None:
        self._offsets[key] = offset
        if "error" not in outcome:
            self.succeeded.add(key)

    def add(self, key: str, outcome: dict[str, Any]) -> None:
        line = json.dumps([key, outcome], separators=(",", ":")).encode() + b"\n"
        with disk.writing(self.path):
            self._file.seek(0, 2)
            self._file.write(line)
            self._file.flush()
        self._index(key, self._file.tell() - len(line), outcome)

    def __getitem__(self, key: str) -> dict[str, Any]:
        self._file.seek(self._offsets[key])
        outcome: dict[str, Any] = json.loads(self._file.readline())[1]
        return outcome

    def pack(self, keys: Iterable[str]) -> None:
        """Keep these runs, compressed, when a study ends, and let those of old code or settings go."""
        with disk.replacing(self._packed) as scratch, gzip.open(scratch, "wb", compresslevel=6) as packed:
            for key in keys:
                self._file.seek(self._offsets[key])
                packed.write(self._file.readline())
        self.close()
        self.path.unlink()

    def close(self) -> None:
        self._file.close()
