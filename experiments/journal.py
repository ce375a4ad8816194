"""Finished runs, appended one line each, so that a killed study loses only those in flight."""

import json
from pathlib import Path
from typing import Any, BinaryIO

from spinplan.plant import disk

JOURNAL = "journal.jsonl"


class Journal:
    """Holds only where each run's line is, whatever its size. Runs of other code or settings stay unused."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / JOURNAL
        self._offsets: dict[str, int] = {}
        self.succeeded: set[str] = set()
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

    def close(self) -> None:
        self._file.close()
