"""Code and data are hashed in this one way, to tell whether something that was kept is still good."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

DIGEST_LENGTH = 20
_ROOT = Path(__file__).resolve().parents[1]


def digest(*parts: str | bytes) -> str:
    """Saved studies know their plants by this, so it must never change."""
    hashed = hashlib.blake2b(digest_size=DIGEST_LENGTH // 2)
    for part in parts:
        data = part.encode() if isinstance(part, str) else part
        hashed.update(len(data).to_bytes(8) + data)
    return hashed.hexdigest()


def files_digest(paths: Iterable[Path]) -> str:
    return digest(*(part for path in sorted(paths) for part in (path.name.encode(errors="replace"), path.read_bytes())))


def source_files(*folders: str) -> list[Path]:
    """List spinplan's own Python files in these folders."""
    return [path for folder in folders for path in (_ROOT / folder).rglob("*.py")]
