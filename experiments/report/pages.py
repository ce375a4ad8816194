"""One study's page, with its tables and figures."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from spinplan.experiments.report.benchmarks import report_benchmarks
from spinplan.experiments.report.cautions import cautions
from spinplan.experiments.report.comparison import report_comparison, report_lead
from spinplan.experiments.report.cycles import report_cycles
from spinplan.experiments.report.evidence import NO_ORDER_GAP, Yardstick
from spinplan.experiments.report.figures.style import GREY, save
from spinplan.experiments.report.findings import Budgets
from spinplan.experiments.report.iohanalyzer import ARCHIVE, export_traces
from spinplan.experiments.report.markup import Picture, Section, Table, counted, markdown
from spinplan.experiments.report.stopping import report_stopping
from spinplan.experiments.report.table5 import DrawSchedule, report_table5, schedule_pictures
from spinplan.experiments.report.tenure import report_tenure
from spinplan.experiments.running.saved_study import MANIFEST, RUNS, Row, SavedStudy, load_study
from spinplan.plant.errors import InputError, unknown
from spinplan.plant.files import disk

_REPORTS: dict[str, Callable[[SavedStudy, list[Row], Yardstick], Section]] = {
    "comparison": report_comparison,
    "lead": report_lead,
    "table5": report_table5,
    "tenure": report_tenure,
    "stopping": report_stopping,
    "cycles": report_cycles,
    "benchmarks": report_benchmarks,
}
PAGE = "README.md"
MARK = "<!-- Written by `spinplan report` from the saved rows. Edits will be lost. -->"
TRIAL = "Trial run, on a few small plants: do not quote its figures."
EVALUATIONS = "A move that a quick lower bound rules out counts as an evaluation, like one that is worked out in full."
_KEY = f"""\
## How to read this page

- The **controllable cost** is all that the sequence changes; where the aim is time, the length takes its place.
  The **best known** cost of a plant is the least that any run in this folder of results found. Runs under a time limit
  count only towards one another's, so that all other figures are the same on every machine.
- The **gap** is the controllable cost above the best known, in percent. A run counts as {NO_ORDER_GAP:.0f}% if
  it found no feasible order, or left firm orders later than another run did. The **gain** is the profit above the
  greedy order's. It looks small because most of the profit is fixed. Order books have none.
- **optimum** is the share of runs that reach it, where it is proven on all the instances.
- An **evaluation** is one move that a search has weighed. {EVALUATIONS}
  In a budget, **n** is the number of products or orders.
- An instance is one plant. Its seeds are averaged first, so each instance counts once. Gaps, gains and savings are then
  arithmetic means over instances, and a **median** is that of the column before it. Evaluations and times are geometric
  means, and a ratio is that of two such means.
- The **saving** is the baseline's gap minus this algorithm's. Its 95% interval and **p** come from the same paired
  permutation test, and both are corrected for all tests in the table (Bonferroni). A difference is significant when
  p is below 0.05, which is exactly when the interval leaves out zero. **Too few instances** means that not even a win
  on every one would be significant; there is then no interval. **W/T/L** counts the instances won, tied and lost.
- Two **mean ranks** differ significantly if Friedman's test finds any difference, and they are further apart than
  Nemenyi's **critical difference**. Ranks ignore the size of a saving, so they may disagree with the paired tests.
- Shipping modes are never pooled. A generated data set is often used under both modes of a cycle, so those two are
  not independent evidence.
- Each table is also a `.tex` file, which needs `booktabs`, and each figure is also a `.pdf`."""


class Summary(NamedTuple):
    """What the front page takes from a study."""

    name: str
    title: str
    is_trial: bool
    findings: list[str]
    cautions: list[str]  # on the runs that the findings rest on
    exhibits: list[str]  # as Markdown
    is_benchmark: bool


def write_page(folder: Path, counted_runs: Yardstick, draw_schedule: DrawSchedule | None = None) -> Summary:
    """`counted_runs` is the yardstick of all studies in the folder above."""
    study = load_study(folder)
    if (kind := study.manifest["report"]) not in _REPORTS:
        raise InputError(f"{folder / MANIFEST}: {unknown('report', kind, _REPORTS)}")
    yardstick = counted_runs.with_timed_runs(study.rows)
    is_benchmark = kind == "benchmarks"
    rows = yardstick.competing(study)
    title = str(study.manifest["title"])
    section = _REPORTS[kind](study, rows, yardstick) if rows else Section(["No run found a feasible order."])
    if kind == "table5" and draw_schedule:
        section.exhibits += schedule_pictures(study, draw_schedule)
    blocks = [MARK, f"# {markdown(title)}", *[f"**{TRIAL}**"] * study.is_trial]
    blocks.append(_opening(study, None if is_benchmark else yardstick))
    if not is_benchmark and export_traces(study, rows, yardstick):
        blocks[-1] += f" [{ARCHIVE}]({ARCHIVE}) has the traces for IOHanalyzer and iohinspector."
    blocks += [f"> **Caution.** {markdown(caution)}" for caution in cautions(study)]
    blocks.append(bullets([*section.findings, *section.answers]))
    blocks += [_saved(exhibit, study, title) for exhibit in section.exhibits]
    disk.write_text(folder / PAGE, "\n\n".join([*blocks, section.key or _KEY]) + "\n")

    headlines = [one for one in section.exhibits if isinstance(one, Picture) and one.is_headline]
    exhibits = [section.front_table.markdown()] if section.front_table else []
    exhibits += [_link(picture, f"{quote(folder.name)}/") for picture in headlines]
    basis = cautions(study, with_timed=not (rows and Budgets(rows).counted))
    return Summary(folder.name, title, study.is_trial, section.findings, basis, exhibits, is_benchmark)


def bullets(sentences: list[str]) -> str:
    return "\n".join(f"- {markdown(sentence)}" for sentence in sentences)


def _opening(study: SavedStudy, yardstick: Yardstick | None) -> str:
    plants = {row.data for row in study.rows}
    proven = f", of which {len(plants & yardstick.proven)} have a proven optimum" if yardstick else ""
    return (
        f"[{counted(len(study.rows), 'run')}]({RUNS}) on {counted(len(plants), 'instance')}{proven}. "
        f"The [manifest]({MANIFEST}) has the versions and the machine, and the [front page](../{PAGE}) the other "
        "studies. Terms are explained [below](#how-to-read-this-page)."
    )


def _saved(exhibit: Table | Picture, study: SavedStudy, title: str) -> str:
    """Save it in the study's folder, and give its Markdown."""
    if isinstance(exhibit, Table):
        lead = f"{TRIAL} {title}" if study.is_trial else title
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
