"""These are the exceptions, and the helpers that word their messages."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A plant, file or setting cannot be used. The message names the cause and the place."""


class Doubt(str):
    """This warns of something that could make the plan wrong, and names its remedy."""


class CostMismatch(RuntimeError):
    """The compiled code and the plain evaluation disagree, so no bound or proof can be trusted."""

    def __str__(self) -> str:
        return (
            f"{super().__str__()}. If you have added a cost or a limit, state it in kernels/ too "
            "(see docs/extending.md); otherwise this is a fault of spinplan"
        )


def legible(text: str) -> str:
    """Escape what a file's name may hold but no JSON file or workbook can, such as stray bytes and control codes."""

    def escape(found: re.Match[str]) -> str:
        code = ord(found[0])
        code -= 0xDC00 if 0xDC80 <= code <= 0xDCFF else 0  # how Python holds a byte that is not UTF-8
        return f"\\x{code:02x}" if code < 256 else f"\\u{code:04x}"

    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", escape, text)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def shown(value: object) -> str:
    """Quote a value for a message, and cut it short if it is long."""
    text = f"{value:.12g}" if isinstance(value, float) else "null" if value is None else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def unknown(kind: str, word: object, known: Iterable[str]) -> str:
    """Say that `word` is no known `kind`, and suggest the nearest one."""
    choices = list(dict.fromkeys(known))
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(word).lower(), by_lower, n=1, cutoff=0.5)
    if nearest:
        return f"unknown {kind} {shown(word)}; did you mean {by_lower[nearest[0]]!r}?"
    listed = ", ".join(choices[:14]) + (", ..." if len(choices) > 14 else "")
    return f"unknown {kind} {shown(word)}; known: {listed}"


def check_keys(given: Iterable[str], required: Iterable[str], optional: Iterable[str] = ()) -> None:
    """Refuse an unknown key first, since a misspelt key is also a missing one."""
    keys, needed = list(given), list(required)
    known = [*needed, *optional]
    for key in keys:
        if key not in known:
            raise InputError(unknown("key", key, known))
    for key in needed:
        if key not in keys:
            raise InputError(f"missing key {key!r}")


def check_format(version: object, newest: int) -> None:
    """Refuse a file whose format version this release cannot read."""
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1 or version % 1:
        raise InputError(f"format: must be a whole number from 1, not {shown(version)}")
    if version > newest:
        raise InputError(f"format: {version:g} is newer than this spinplan reads ({newest}); upgrade spinplan")


def amount(value: float) -> str:
    """Write hours or money for a sentence, with at most two decimals unless that would read as zero."""
    return f"{value:.2g}" if 0 < abs(value) < 0.01 else f"{value:,.2f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(items: Iterable[object], most: int = 5, between: str = ", ") -> str:
    """List the first few, and say how many more there are."""
    texts = list(map(str, items))
    return between.join(texts[:most]) + f" and {len(texts) - most:,} more" * (len(texts) > most)
