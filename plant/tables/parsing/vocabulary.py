"""These functions find the synonyms and units of vocabulary.toml in text."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

VOCABULARY: dict[str, Any] = tomllib.loads((Path(__file__).parents[1] / "vocabulary.toml").read_text(encoding="utf-8"))
WORDS: dict[str, str] = VOCABULARY["words"]


def either(spellings: str) -> str:
    """Make a regular expression for any of the `spellings` between bars, as a whole word and the longest first."""

    def any_of(names: list[str]) -> str:
        return "|".join(r"[\s_\-.]*".join(map(re.escape, name.split())) for name in names)

    names = sorted(filter(None, spellings.split("|")), key=len, reverse=True)
    words = [name for name in names if name.isascii() and any(map(str.isalpha, name))]
    others = [name for name in names if name not in words]
    # One check of the edges for all words compiles much sooner than one for each.
    parts = [any_of(others), words and f"(?<![a-z])(?:{any_of(words)})(?![a-z])"]
    return f"(?:{'|'.join(map(str, filter(None, parts)))})"


@cache
def pattern(spellings: str) -> re.Pattern[str]:
    return re.compile(either(spellings), re.IGNORECASE)


def unmodelled(text: str) -> str:
    """Give the end of a warning about something that was ignored, if `text` names what we do not model."""
    found = [what for what, spellings in VOCABULARY["unmodelled"].items() if pattern(spellings).search(text)]
    return f"; spinplan does not model {found[0]}" if found else ""
