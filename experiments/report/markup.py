"""These are tables and sections, with their Markdown and LaTeX. Every cell and sentence is plain text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from matplotlib.figure import Figure

_MOST_ON_A_PAGE = 45  # rows of a LaTeX table
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{character: f"\\{character}" for character in "&%$#_{}"},
}


def markdown(text: str) -> str:
    """Escape a text, but for brackets that cannot be a link and underscores within a word."""
    return re.sub(r"[\\`*<>|$~&]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])|^[#+\-](?= )", r"\\\g<0>", text)


def latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in text)
    return "{}" * escaped.startswith(("[", "*")) + escaped  # after \\ these would be its options


@dataclass
class Table:
    name: str  # of its file
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # the rest are set flush right
    key: str = ""  # what the columns mean. A page says it once, but a LaTeX table must stand alone.

    def markdown(self) -> str:
        rule = ["---" if column < self.text_columns else "---:" for column in range(len(self.header))]
        head, *body = ([markdown(cell).replace("\n", "<br>") for cell in row] for row in (self.header, *self.rows))
        table = "\n".join(f"| {' | '.join(cells)} |" for cells in (head, rule, *body))
        return f"{markdown(self.caption)}\n\n{table}".lstrip()

    def latex(self, study: str, lead: str = "") -> str:
        """`study` goes into the label, and `lead` in front of the caption. A long table runs over several pages."""
        label = f"{study}-{self.name}"
        label = re.sub(r"[^A-Za-z0-9]+", lambda run: "-" if run[0].isascii() else run[0].encode().hex(), label)
        caption = " ".join(filter(None, (lead, self.caption, self.key)))
        title = rf"\caption{{{latex(caption)}}}" + "\n" + rf"\label{{tab:{label}}}"
        size = r"\scriptsize\setlength{\tabcolsep}{2pt}" if len(self.header) > 6 else r"\small"
        columns = "l" * self.text_columns + "r" * (len(self.header) - self.text_columns)
        head, *body = (" & ".join(map(latex, row)) + r" \\" for row in (self.header, *self.rows))
        heading = [r"\toprule", head, r"\midrule"]
        if len(body) > _MOST_ON_A_PAGE:
            opening = ["{" + size, rf"\begin{{longtable}}{{{columns}}}", title + r" \\", *heading, r"\endfirsthead"]
            lines = [*opening, *heading, r"\endhead", *body, r"\bottomrule", r"\end{longtable}}"]
        else:
            opening = [r"\begin{table}", r"\centering" + size, title, rf"\begin{{tabular}}{{{columns}}}"]
            lines = [*opening, *heading, *body, r"\bottomrule", r"\end{tabular}", r"\end{table}"]
        return "\n".join(lines) + "\n"


@dataclass
class Picture:
    name: str  # of its files
    caption: str
    figure: Figure
    is_headline: bool = False  # whether the front page may show it


class Answer(NamedTuple):
    question: str
    text: str
    evidence: dict[str, str]  # by shipping mode
    summary: str = ""  # of the evidence, where it takes more than a line
    plants_needed: tuple[int, ...] = ()  # for each comparison behind it, or 0 if that has a verdict


Exhibit = Table | Picture | str  # a text is a heading


@dataclass
class Section:
    """This is what one study has to say."""

    answers: list[Answer] = field(default_factory=list)  # for the front page too
    remarks: list[str] = field(default_factory=list)
    exhibits: list[Exhibit] = field(default_factory=list)
    details: list[Exhibit] = field(default_factory=list)  # for a page of their own
    cautions: list[str] = field(default_factory=list)
    front_table: Table | None = None


def listed(items: Iterable[object]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def cell(value: float | None, spec: str) -> str:
    return "" if value is None or value != value else format(value, "z" + spec)
