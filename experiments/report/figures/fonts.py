"""Fonts for names that Matplotlib's own font cannot draw, such as Chinese ones."""

import warnings
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_DEFAULT = "DejaVu Sans"
_PREFERRED = ("notosanscjk", "notosanssc", "sourcehansans", "msyh", "simhei", "pingfang", "hiragino", "wqy")


class MissingFont(UserWarning):
    pass


@cache
def _characters(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        font = FT2Font(path)
        if font.scalable:
            return frozenset(font.get_charmap())
    return frozenset()


@cache
def _system_fonts() -> list[str]:
    """From the disk: Matplotlib's own list lacks any font that was installed after its first run."""
    paths = sorted(font_manager.findSystemFonts())
    return sorted(
        paths, key=lambda path: (not any(name in path.lower() for name in _PREFERRED), "bold" in path.lower())
    )


@cache
def _warn_once() -> None:
    warnings.warn(
        "no installed font can draw some of the names, so charts show boxes; for Chinese install "
        "Noto Sans CJK (on Debian or Ubuntu: apt install fonts-noto-cjk)",
        MissingFont,
        stacklevel=1,
    )


def families_for(text: str) -> list[str]:
    """The default font, then installed ones for the characters of `text` that it lacks."""
    families = [_DEFAULT]
    missing = {ord(character) for character in text if character > "~"}
    if missing:
        missing -= _characters(font_manager.findfont(_DEFAULT))
    for path in _system_fonts() if missing else ():
        if missing & _characters(path):
            font_manager.fontManager.addfont(path)
            families.append(FT2Font(path).family_name)
            missing -= _characters(path)
        if not missing:
            break
    if missing:
        _warn_once()
    return families
