"""These functions write one study's pages, with their tables and figures."""

import re
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from spinplan.experiments.report.benchmarks import report_benchmarks
from spinplan.experiments.report.cautions import cautions
from spinplan.experiments.report.comparison import report_ablation, report_comparison, report_lead
from spinplan.experiments.report.cycles import report_cycles
from spinplan.experiments.report.figures.style import GREY, KINDS, save
from spinplan.experiments.report.iohanalyzer import ARCHIVE, export_traces
from spinplan.experiments.report.markup import Answer, Exhibit, Picture, Section, Table, markdown
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.report.stopping import report_stopping
from spinplan.experiments.report.table5 import DrawSchedule, report_table5, schedule_pictures
from spinplan.experiments.report.tenure import report_tenure
from spinplan.experiments.report.yardstick import Yardstick
from spinplan.experiments.running.saved_study import MANIFEST, SavedStudy, load_study, runs_file
from spinplan.plant.errors import InputError, counted, unknown
from spinplan.plant.files import disk

_REPORTS: dict[str, Callable[[Runs], Section]] = {
    "comparison": report_comparison,
    "lead": report_lead,
    "ablation": report_ablation,
    "table5": report_table5,
    "tenure": report_tenure,
    "stopping": report_stopping,
    "cycles": report_cycles,
    "benchmarks": report_benchmarks,
}
_TEXTS = tomllib.loads(Path(__file__).with_name("terms.toml").read_text(encoding="utf-8"))
PAGE, DETAILS = "README.md", "details.md"
MARK = "<!-- Written by `spinplan report` from the saved rows. Edits will be lost. -->"
TRIAL = "Trial run, on a few small plants: do not quote its figures."
UNKNOWN_CPU = "a processor that is not recorded"


class Extent(NamedTuple):
    """This says how large a study is."""

    plants: int
    largest: int  # in products or orders
    seeds: int
    budget: str  # that its answers rest on
    longest_s: float


class Summary(NamedTuple):
    """This is what the front page takes from a study."""

    name: str
    manifest: dict[str, Any]
    extent: Extent
    answers: list[Answer]
    cautions: list[str]
    pictures: list[str]  # as Markdown
    tables: list[str]


def write_page(folder: Path, counted_runs: Yardstick, draw_schedule: DrawSchedule | None = None) -> Summary:
    """`counted_runs` is the yardstick of all studies in the folder above."""
    study = load_study(folder)
    if (kind := study.manifest["report"]) not in _REPORTS:
        raise InputError(f"{folder / MANIFEST}: {unknown('report', kind, _REPORTS)}")
    runs = Runs.competing(study, counted_runs.with_timed_runs(study.rows))
    section = _REPORTS[kind](runs) if runs else Section([Answer(study.title, "No run found a feasible sequence.", {})])
    if kind == "table5" and draw_schedule:
        section.exhibits += schedule_pictures(study, draw_schedule)
    has_archive = kind != "benchmarks" and export_traces(runs)
    warnings = list(dict.fromkeys([*cautions(runs), *section.cautions]))
    trial = [f"**{TRIAL}**"] * study.is_trial
    table = evidence_table(section.answers)
    blocks = [
        *(MARK, f"# {markdown(study.title)}", *trial),
        *(terms_of(table) * (kind != "benchmarks"), table),
        *caution_blocks(warnings),
        *map(markdown, section.remarks),
        _sources(study, section, has_archive),
        *(_saved(exhibit, study) for exhibit in section.exhibits),
        _TEXTS["benchmarks" if kind == "benchmarks" else "method"],
    ]
    write_blocks(folder / PAGE, blocks)
    if section.details:
        back = f"These are the details of [the study's page]({PAGE}), which explains their terms."
        exhibits = [_saved(exhibit, study) for exhibit in section.details]
        write_blocks(folder / DETAILS, [MARK, f"# {markdown(study.title)}", *trial, back, *exhibits])

    headlines = [one for one in section.exhibits if isinstance(one, Picture) and one.is_headline]
    pictures = [_link(picture, f"{quote(folder.name)}/") for picture in headlines]
    tables = [section.front_table.markdown()] if section.front_table else []
    return Summary(folder.name, study.manifest, _extent(runs), section.answers, warnings, pictures, tables)


def write_blocks(path: Path, blocks: Iterable[str]) -> None:
    disk.write_text(path, "\n\n".join(filter(None, blocks)) + "\n")


def evidence_table(answers: list[Answer]) -> str:
    """Give the questions and their answers, with a column of evidence for each kind of plant."""
    modes = [mode for mode in KINDS if any(mode in answer.evidence for answer in answers)]
    header = "question", "answer", *(f"evidence on {KINDS[mode]}" for mode in modes)
    lines = [[one.question, one.text, *(one.evidence.get(mode, "") for mode in modes)] for one in answers]
    return Table("", "", header, lines, len(header)).markdown()


def terms_of(text: str, earlier: str = "") -> str:
    """Explain the terms of a text, but for those that an earlier text has."""
    new = [one for one in _TEXTS["terms"] if re.search(one, text) and not (earlier and re.search(one, earlier))]
    return " ".join(_TEXTS["terms"][pattern] for pattern in new)


def caution_blocks(warnings: Iterable[str]) -> list[str]:
    return [f"> **Caution.** {markdown(caution)}" for caution in warnings]


def _extent(runs: Runs) -> Extent:
    largest, longest_s = (max((getattr(row, name) or 0 for row in runs), default=0) for name in ("products", "seconds"))
    return Extent(len(runs.by("instance")), largest, len(runs.by("seed")), runs.main.budget if runs else "", longest_s)


def _sources(study: SavedStudy, section: Section, has_archive: bool) -> str:
    runs = f"[{counted(len(study.rows), 'run')}]({runs_file(study.folder).name})"
    instances = counted(len({row.instance for row in study.rows}), "instance")
    machine = markdown(str(study.manifest.get("cpu", UNKNOWN_CPU)))
    sentences = [
        f"This page rests on {runs} on {instances}, made on {machine}.",
        f"The [manifest]({MANIFEST}) has the versions, and the [front page](../{PAGE}) the other studies.",
        f"[The details]({DETAILS}) break the results down." * bool(section.details),
        f"[{ARCHIVE}]({ARCHIVE}) has the traces for IOHanalyzer and iohinspector." * has_archive,
        "The method is explained [below](#how-to-read-this-page).",
    ]
    return " ".join(filter(None, sentences))


def _saved(exhibit: Exhibit, study: SavedStudy) -> str:
    """Save a table or a picture in the study's folder, and give its Markdown."""
    if isinstance(exhibit, str):
        return f"## {markdown(exhibit)}"
    if isinstance(exhibit, Table):
        lead = f"{TRIAL} {study.title}" if study.is_trial else study.title
        lead += "" if lead[-1:] in ".?!" else "."
        disk.write_text(study.folder / f"{exhibit.name}.tex", exhibit.latex(study.folder.name, lead))
        return exhibit.markdown()
    if study.is_trial:
        exhibit.figure.supxlabel("trial run", color=GREY, size=9)
    for kind in ("png", "pdf"):
        save(exhibit.figure, study.folder / f"{exhibit.name}.{kind}")
        exhibit.figure.set_layout_engine("none")  # it is laid out now, which takes half the time
    return _link(exhibit)


def _link(picture: Picture, folder: str = "") -> str:
    return f"![{picture.name}]({folder}{picture.name}.png)\n\n{markdown(picture.caption)}"
