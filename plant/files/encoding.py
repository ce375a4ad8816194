"""Every reader turns bytes into text here."""

import codecs
import re
from collections.abc import Iterable

from spinplan.plant.errors import InputError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins like UTF-16's mark, so it comes before that
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SMALL = "àáâãäåæçèéêëìíîïñòóôõöøùúûüÿßœšž"
_CAPITAL = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜŒŠŽ"
_SIGNS = "\xa0€£¥°²³µ×·½¼¾®©™§±–—‘’“”„«»…•ºª¿¡"
# How Western text has its non-ASCII characters: a few letters in a word, or a sign or two.
_WESTERN = re.compile(f"[{_SIGNS}]{{0,2}}(?:[{_CAPITAL}]?[{_SMALL}]{{0,3}}|[{_CAPITAL}]{{2}})[{_SIGNS}]?")


def declared_encoding(data: bytes) -> str | None:
    """Give the Unicode encoding that `data` is marked with or valid in, if there is one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Digits and separators are ASCII, so UTF-16 without a mark has a zero in every other byte.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _decoded(data, "utf-8") is not None else None


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _code_pages(data: bytes) -> list[str]:
    """Tell which of GBK and Windows-1252 read `data` as text that someone might have written.

    General detectors go by letter statistics, and a table holds too few letters for that.
    """
    pages = []
    if (western := _decoded(data, "cp1252")) is not None:
        runs = list(re.finditer(r"[^\x00-\x7f]+", western))
        if all(_WESTERN.fullmatch(run[0]) for run in runs):
            around = (western[max(run.start() - 1, 0) : run.end() + 1] for run in runs)
            if any(re.search(f"[a-z][{_SMALL}]|[{_SMALL}][a-z]", text) for text in around):
                return ["cp1252"]  # accents within lower-case words, as in Größe
            pages.append("cp1252")
    if (chinese := _decoded(data, "gb18030")) is not None:
        wide = re.sub(r"[\x00-\x7f]", "", chinese)
        if re.search(r"\d[年月]\d", chinese):  # a date, which Western text would not spell by chance
            return ["gb18030"]
        if len(wide.encode("gb2312", "ignore")) >= 1.5 * len(wide):  # mostly everyday characters
            pages.append("gb18030")
    return pages


def decode(data: bytes, siblings: Iterable[bytes] = ()) -> str:
    """Give `data` as text. `siblings` are files saved with it, which settle a doubtful code page."""
    encoding = declared_encoding(data)
    if encoding is None:
        pages = _code_pages(data)
        if len(pages) > 1:
            pages = _code_pages(b"\n".join(other for other in (data, *siblings) if not declared_encoding(other)))
        if len(pages) != 1:
            line = data.count(b"\n", 0, re.search(rb"[\x80-\xff]", data).start()) + 1  # type: ignore[union-attr]
            cause = "could be GBK or Windows-1252" if pages else "is not UTF-8, UTF-16, GBK or Windows-1252 text"
            raise InputError(f"line {line}: {cause}; save the file as UTF-8")
        encoding = pages[0]
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start}: is not valid {encoding.upper()}; the file is damaged") from None
