"""These functions read and write whole files safely."""

import gzip
import io
import os
import secrets
import shutil
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from spinplan.plant.errors import InputError

MAX_BYTES = 256 * 2**20


def check_bytes(size: int, what: str = "the file") -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what} is larger than the limit of {MAX_BYTES >> 20} MB")


def check_unpacked(archive: zipfile.ZipFile) -> None:
    # zipfile unpacks no more than the size that an entry declares.
    check_bytes(sum(entry.file_size for entry in archive.infolist()), "the unpacked workbook")


def check_workbook_kind(path: Path) -> None:
    if (suffix := path.suffix.lower()) in (".xls", ".ods", ".xlsb", ".numbers"):
        raise InputError(f"{suffix} workbooks are not read; save it as .xlsx")


def read_bytes(path: Path) -> bytes:
    try:
        check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(MAX_BYTES + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    check_bytes(len(data))
    return data


def beside(path: Path) -> Path:
    return path.with_name(f".spinplan-{secrets.token_hex(6)}{path.suffix}")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def check_writable(path: Path) -> None:
    """Refuse now what `replacing` would refuse later."""
    with writing(path):
        if path.is_dir():
            raise InputError(f"{path}: is a folder, not a file")
        if not path.parent.is_dir():
            raise InputError(f"{path}: cannot be written: there is no folder {path.parent}")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot be written: the file is read-only")
        probe = beside(path.resolve())
        probe.touch()
        probe.unlink()


def make_folder(path: Path) -> None:
    with writing(path):
        path.mkdir(parents=True, exist_ok=True)
        probe = beside(path / "probe")
        probe.touch()
        probe.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it is written in full."""
    check_writable(path)
    target = path.resolve()
    scratch = beside(target)
    with writing(path):
        try:
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding=encoding, newline="")


def check_not_input(path: Path, inputs: Iterable[Path]) -> None:
    with writing(path):
        if path.exists() and any(path.samefile(source) for source in inputs):
            raise InputError(f"{path}: is the input, and will not be overwritten; choose another name")


def unzipped(content: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(content)) as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"is not a whole gzip file: {error}") from None
    check_bytes(len(content), "what it holds")
    return content
