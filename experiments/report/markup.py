"""Tables and sections, and their Markdown and LaTeX. Every cell and sentence is plain text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from matplotlib.figure import Figure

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
    """Escaped, but for brackets that cannot be a link and underscores within a word."""
    return re.sub(r"[\\`*<>|$~&]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])|^[#+\-](?= )", r"\\\g<0>", text)


def latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in text)
    return "{}" * escaped.startswith(("[", "*")) + escaped  # after \\ these would be its options


@dataclass
class Table:
    name: str  # of its file
    caption: str
    header: Sequence[str]
    rows: list[Sequence[str]]
    text_columns: int = 1  # the rest are set flush right
    key: str = ""  # what the columns mean. A page says it once, but a LaTeX table must stand alone.

    def markdown(self) -> str:
        rule = ["---" if column < self.text_columns else "---:" for column in range(len(self.header))]
        lines = [map(markdown, self.header), rule, *(map(markdown, row) for row in self.rows)]
        return f"{markdown(self.caption)}\n\n" + "\n".join(f"| {' | '.join(cells)} |" for cells in lines)

    def latex(self, study: str, lead: str = "") -> str:
        """`study` goes into the label, and `lead` in front of the caption."""
        label = re.sub(
            r"[^A-Za-z0-9]+", lambda run: "-" if run[0].isascii() else run[0].encode().hex(), f"{study}-{self.name}"
        )
        caption = " ".join(filter(None, (lead, self.caption, self.key)))
        columns = "l" * self.text_columns + "r" * (len(self.header) - self.text_columns)
        head, *body = (" & ".join(map(latex, row)) + r" \\" for row in (self.header, *self.rows))
        table = [
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            head,
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join(
            [
                r"\begin{table}",
                r"\centering" + (r"\scriptsize\setlength{\tabcolsep}{2pt}" if len(self.header) > 6 else r"\small"),
                rf"\caption{{{latex(caption)}}}",
                rf"\label{{tab:{label}}}",
                *table,
                r"\end{table}",
                "",
            ]
        )


@dataclass
class Picture:
    name: str  # of its files
    caption: str
    figure: Figure
    is_headline: bool = False  # whether the front page shows it too


@dataclass
class Section:
    """What one study has to say."""

    findings: list[str] = field(
        default_factory=list
    )  # for the front page too, so from counted budgets if there are any
    answers: list[str] = field(default_factory=list)  # for the study's own page only
    exhibits: list[Table | Picture] = field(default_factory=list)
    front_table: Table | None = None
    key: str = ""  # how to read its page, if not as the other studies'


def listed(items: Iterable[object]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
