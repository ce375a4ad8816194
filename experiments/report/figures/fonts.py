"""These functions find fonts for names that Matplotlib's own font cannot draw, such as Chinese ones."""

import atexit
import shutil
import tempfile
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from spinplan.plant.digests import digest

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
    """List them from the disk, since Matplotlib's own list lacks any font that was installed after its first run."""
    paths = sorted(font_manager.findSystemFonts())
    paths.sort(key=lambda path: (not any(name in path.lower() for name in _PREFERRED), "bold" in path.lower()))
    return paths


@cache
def _warn_once() -> None:
    warnings.warn(
        "no installed font can draw some of the names, so charts show boxes; for Chinese install "
        "Noto Sans CJK (on Debian or Ubuntu: apt install fonts-noto-cjk)",
        MissingFont,
        stacklevel=1,
    )


@cache
def _as_truetype(path: str, characters: frozenset[int]) -> str:
    """Give the path of a TrueType font with these characters of a font.

    Matplotlib declares every font in a PDF as TrueType, and readers reject one that has CFF outlines instead, as
    Noto Sans CJK has. So the outlines of such a font are converted.
    """
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.cu2quPen import Cu2QuPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen
    from fontTools.ttLib import TTFont

    with TTFont(path, fontNumber=0) as font:
        if "glyf" in font:
            return path
        names = {code: font.getBestCmap()[code] for code in sorted(characters)}
        glyphs, outlines = font.getGlyphSet(), {}
        for name in (font.getGlyphName(0), *names.values()):
            glyphs[name].draw(Cu2QuPen(pen := TTGlyphPen(None), max_err=1, reverse_direction=True))
            outlines[name] = pen.glyph()
        family = f"{font['name'].getBestFamilyName()} {digest(repr(names))[:8]}"
        builder = FontBuilder(font["head"].unitsPerEm, isTTF=True)
        builder.updateHead(created=font["head"].created, modified=font["head"].modified)
        builder.setupGlyphOrder(list(outlines))
        builder.setupCharacterMap(names)
        builder.setupGlyf(outlines)
        builder.setupHorizontalMetrics({name: font["hmtx"][name] for name in outlines})
        builder.setupHorizontalHeader(ascent=font["hhea"].ascent, descent=font["hhea"].descent)
        builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": family.replace(" ", "")})
        builder.setupOS2(sTypoAscender=font["OS/2"].sTypoAscender, sTypoDescender=font["OS/2"].sTypoDescender)
        builder.setupPost()
    folder = tempfile.mkdtemp(prefix="spinplan-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    builder.save(converted := str(Path(folder, "font.ttf")))
    return converted


def families_for(text: str, as_truetype: bool = False) -> list[str]:
    """Name the default font, and then installed ones for the characters of `text` that it lacks."""
    families = [_DEFAULT]
    missing = {ord(character) for character in text if character > "~"}
    if missing:
        missing -= _characters(font_manager.findfont(_DEFAULT))
    for path in _system_fonts() if missing else ():
        if found := _characters(path) & missing:
            usable = _as_truetype(path, found) if as_truetype else path
            font_manager.fontManager.addfont(usable)
            families.append(FT2Font(usable).family_name)
            missing -= found
        if not missing:
            break
    if missing:
        _warn_once()
    return families
