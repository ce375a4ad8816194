"""The report on a folder of studies: a front page of one screen, and a page for each study."""

import itertools
from collections.abc import Callable, Iterable
from pathlib import Path
from urllib.parse import quote

from spinplan.experiments.report.benchmarks import report_benchmarks
from spinplan.experiments.report.cautions import cautions
from spinplan.experiments.report.comparison import report_comparison
from spinplan.experiments.report.cycles import report_cycles
from spinplan.experiments.report.evidence import NO_ORDER_GAP, Yardstick
from spinplan.experiments.report.figures.effects import plot_effects
from spinplan.experiments.report.figures.style import GREY, save, size_noun
from spinplan.experiments.report.lead import PAPERS_SETTINGS, Lead
from spinplan.experiments.report.markup import Picture, Section, Table, counted, markdown
from spinplan.experiments.report.stopping import report_stopping
from spinplan.experiments.report.table5 import DrawSchedule, report_table5, schedule_pictures
from spinplan.experiments.report.tenure import report_tenure
from spinplan.experiments.running.saved_study import MANIFEST, RUNS, Row, SavedStudy, load_study
from spinplan.experiments.studies.study_file import BUILT_IN
from spinplan.plant.errors import InputError, unknown
from spinplan.plant.files import disk

_REPORTS: dict[str, Callable[[SavedStudy, list[Row], Yardstick], Section]] = {
    "comparison": report_comparison,
    "table5": report_table5,
    "tenure": report_tenure,
    "stopping": report_stopping,
    "cycles": report_cycles,
    "benchmarks": report_benchmarks,
}
_MOST_FINDINGS = 6
_DETAILS = ("ablation", "budgets", "order-tenure")  # beyond that many, these get only a link
_PAGE = "README.md"
_MARK = "<!-- Written by `spinplan report` from the saved rows. Edits will be lost. -->"
_TRIAL = "Trial run, on small plants and with two seeds: do not quote its figures."
_KEY = f"""\
## How to read this page

- The **controllable cost** is all that the sequence changes; where the aim is time, the length takes its place.
  The **best known** cost of a plant is the least that any run in this folder of results found, leaving out other
  studies' runs under a time limit.
- The **gap** is the controllable cost above the best known, in percent. A run counts as {NO_ORDER_GAP:.0f}% if
  it found no feasible order, or left firm orders later than another run did. The **gain** is the profit above the
  greedy order's. It looks small because most of the profit is fixed. Order books have none.
- **optimum** is the share of runs that reach it, where it is proven on all the instances.
- An instance is one plant. Its seeds are averaged first, so each instance counts once. Gaps, gains and savings are then
  arithmetic means over instances. Evaluations and times are geometric means, and a ratio is that of two such means.
- The **saving** is the baseline's gap minus this algorithm's. Its 95% interval and **p** come from the same paired
  permutation test, and both are corrected for all tests in the table (Bonferroni). A difference is significant when
  p is below 0.05, which is exactly when the interval leaves out zero. With too few instances there is no interval.
  **W/T/L** counts the instances won, tied and lost.
- Shipping modes are never pooled. A generated data set is often used under both, so they are not independent evidence.
- Each table is also a `.tex` file, which needs `booktabs`, and each figure is also a `.pdf`."""


def check_report_folder(folder: Path, studies: Iterable[str] = ()) -> None:
    for page in (folder / _PAGE, *(folder / name / _PAGE for name in studies)):
        if page.is_file() and not disk.read_bytes(page).startswith(_MARK[:34].encode()):
            raise InputError(f"{page}: is not a report of ours, and would be overwritten; choose another folder")


def studies_in(folder: Path) -> list[Path]:
    found = sorted(path.parent for path in folder.glob(f"*/{MANIFEST}"))
    if not found:
        advice = "name the folder above it" if (folder / MANIFEST).exists() else "run `spinplan experiments` first"
        raise InputError(f"{folder}: holds no studies; {advice}")
    return sorted(found, key=lambda path: BUILT_IN.index(path.name) if path.name in BUILT_IN else len(BUILT_IN))


def write_report(folder: Path, draw_schedule: DrawSchedule | None = None) -> Path:
    """Draw everything anew from the studies saved under `folder`. No search is run."""
    found = studies_in(folder)
    check_report_folder(folder, [path.name for path in found])
    studies, pages = [load_study(path) for path in found], []
    for study in studies:
        yardstick = Yardstick.of(study, studies)
        if (kind := study.manifest["report"]) not in _REPORTS:
            raise InputError(f"{study.folder / MANIFEST}: {unknown('report', kind, _REPORTS)}")
        rows = yardstick.competing(study)
        section = _REPORTS[kind](study, rows, yardstick) if rows else Section("No run found a feasible order.")
        if kind == "table5" and draw_schedule:
            section.exhibits += schedule_pictures(study, draw_schedule)
        _write_page(study, section, yardstick)
        pages.append((study, section))
    _write_front_page(folder, pages)
    return folder / _PAGE


def _write_page(study: SavedStudy, section: Section, yardstick: Yardstick) -> None:
    plants, title = {row.data for row in study.rows}, str(study.manifest["title"])
    blocks = [_MARK, f"# {markdown(title)}", *[f"**{_TRIAL}**"] * study.is_trial]
    proven = f", of which {len(plants & yardstick.proven)} have a proven optimum" * (not section.key)
    blocks.append(
        f"[{counted(len(study.rows), 'run')}]({RUNS}) on {counted(len(plants), 'instance')}{proven}. "
        f"The [manifest]({MANIFEST}) has the versions and the "
        f"machine, and the [front page](../{_PAGE}) the other studies. "
        "Terms are explained [below](#how-to-read-this-page)."
    )
    blocks += [f"> **Caution.** {markdown(caution)}" for caution in cautions(study)]
    blocks.append("\n".join(f"- {markdown(answer)}" for answer in section.answers or [section.finding]))
    for exhibit in section.exhibits:
        if isinstance(exhibit, Table):
            lead = f"{_TRIAL} {title}" if study.is_trial else title
            lead += "." * (lead[-1:] not in ".?!")
            disk.write_text(study.folder / f"{exhibit.name}.tex", exhibit.latex(study.folder.name, lead))
            blocks.append(exhibit.markdown())
        else:
            blocks.append(_saved(exhibit, study.folder, study.is_trial))
    disk.write_text(study.folder / _PAGE, "\n\n".join([*blocks, section.key or _KEY]) + "\n")


def _saved(picture: Picture, folder: Path, is_trial: bool) -> str:
    """Save it in `folder`, and give its Markdown."""
    if is_trial:
        picture.figure.supxlabel("trial run", color=GREY, size=9)
    for kind in ("png", "pdf"):
        save(picture.figure, folder / f"{picture.name}.{kind}")
        picture.figure.set_layout_engine("none")  # it is laid out now, which takes half the time
    return f"![{picture.name}]({picture.name}.png)\n\n{markdown(picture.caption)}"


def _write_front_page(folder: Path, pages: list[tuple[SavedStudy, Section]]) -> None:
    trials = [study.is_trial for study, _ in pages]
    blocks = [_MARK, "# Results" + " of a trial run" * all(trials), *[f"**{_TRIAL}**"] * all(trials)]
    blocks += [section.front_table.markdown() for _, section in pages if section.front_table][:1]
    # A study whose finding is the lead of TS/VDS, with the studies that it draws on.
    leads = {"scaling": Lead(), "due-dates": Lead()}
    for study, section in pages:
        if (name := {"budgets": "scaling"}.get(study.folder.name, study.folder.name)) in leads:
            leads[name].add(study, section)
    findings, others = [], []
    for study, section in pages:
        name, count = study.folder.name, len(found := cautions(study))
        link = f"[{markdown(str(study.manifest['title']))}]({quote(name)}/{_PAGE})"
        if name in _DETAILS and len(pages) > _MOST_FINDINGS and not found and study.is_trial == all(trials):
            others.append(link)
            continue
        text = section.finding
        if name in leads and PAPERS_SETTINGS in leads[name].overall:
            text = leads[name].finding(size_noun(study.rows[0].shipping))
        text = "Trial run. " * (study.is_trial and not all(trials)) + text
        caution = f" **Caution:** {markdown(found[0])}" if found else ""
        caution += f" Its page has {counted(count - 1, 'more caution')}." * (count > 1)
        findings.append(f"- **{link}** {markdown(text)}{caution}")
    blocks += ["\n".join(findings), *[f"More studies: {' '.join(others)}"] * bool(others)]
    if savings := {mode: own for lead in leads.values() for mode, own in lead.savings().items()}:
        caption = "What TS/VDS saves against TS, over all sizes. Where an interval crosses zero, it is not significant."
        blocks.append(
            _saved(Picture("lead", caption, plot_effects(savings, "TS", same_scale=False)), folder, any(trials))
        )
    else:
        pictures = (
            f"![{one.name}]({quote(study.folder.name)}/{one.name}.png)\n\n{markdown(one.caption)}"
            for study, section in reversed(pages)
            if not section.key
            for one in section.exhibits
            if isinstance(one, Picture)
        )
        blocks += itertools.islice(pictures, 1)
    blocks.append("Costs are the part that the order changes. Savings and gaps are arithmetic means over plants.")
    disk.write_text(folder / _PAGE, "\n\n".join(blocks) + "\n")
