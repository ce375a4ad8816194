"""README.md in a results folder: every study's answers first, then its tables and figures."""

from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from spinplan.experiments.figures.style import save
from spinplan.experiments.report.comparison import report_comparison
from spinplan.experiments.report.evidence import NO_ORDER_GAP, Yardstick
from spinplan.experiments.report.markup import Section, Table, counted, markdown
from spinplan.experiments.report.stopping import report_stopping
from spinplan.experiments.report.table5 import report_table5
from spinplan.experiments.report.tenure import report_tenure
from spinplan.experiments.rows import FAILED, MANIFEST, Row, SavedStudy, load_study
from spinplan.experiments.study_file import BUILT_IN
from spinplan.plant import disk
from spinplan.plant.errors import InputError, unknown

_REPORTS: dict[str, Callable[[SavedStudy, list[Row], Yardstick], Section]] = {
    "comparison": report_comparison,
    "table5": report_table5,
    "tenure": report_tenure,
    "stopping": report_stopping,
}
_MARK = "<!-- Written by `spinplan report` from the saved rows. Edits will be lost. -->"
_KEY = f"""\
## How to read the tables

- **gap**: controllable cost (changeovers plus holding) above the best known, in percent. The best known is the least
  that any run in this folder found, other studies' runs under a time limit aside. A run with no feasible order
  counts as {NO_ORDER_GAP:.0f}%.
- **gain**: profit above the `greedy` start, in percent. The fixed margin makes it look small.
- **optimum**: the share of runs that reach it, on the instances where it is proven.
- Seeds are averaged first, so the instance is the unit. Brackets hold 95% bootstrap intervals.
- **W/T/L** counts instances won, tied and lost; **effect** is the rank-biserial correlation; **p** is Wilcoxon's
  signed-rank test with Holm's correction within the table. A verdict needs p below 0.05.
- Each table is also a `.tex` file (for `booktabs`), and each figure a `.pdf`, in its study's folder."""


def check_report_folder(folder: Path) -> None:
    disk.make_folder(folder)
    readme = folder / "README.md"
    if readme.is_file() and not disk.read_bytes(readme).startswith(_MARK[:34].encode()):
        raise InputError(f"{readme}: is not a report of ours, and would be overwritten; choose another folder")


def write_report(folder: Path) -> Path:
    """Draw everything anew from the studies saved under `folder`. No search is run."""
    found = sorted(path.parent for path in folder.glob(f"*/{MANIFEST}"))
    if not found:
        advice = "name the folder above it" if (folder / MANIFEST).exists() else "run `spinplan experiments` first"
        raise InputError(f"{folder}: holds no studies; {advice}")
    check_report_folder(folder)
    found.sort(key=lambda path: BUILT_IN.index(path.name) if path.name in BUILT_IN else len(BUILT_IN))
    studies = [load_study(path) for path in found]
    answers, details = [], []
    for study in studies:
        yardstick = Yardstick.of(study, studies)
        section, title = _section(study, yardstick), markdown(str(study.manifest["title"]))
        answers += [f"### {title}", "\n".join(f"- {markdown(answer)}" for answer in section.answers)]
        details += [f"## {title}", _provenance(study, yardstick), *_exhibits(study, section)]
    disk.write_text(
        folder / "README.md", "\n\n".join([_MARK, "# Results", "## Answers", *answers, _KEY, *details]) + "\n"
    )
    return folder / "README.md"


def _section(study: SavedStudy, yardstick: Yardstick) -> Section:
    if (kind := study.manifest["report"]) not in _REPORTS:
        raise InputError(f"{study.folder / MANIFEST}: {unknown('report', kind, _REPORTS)}")
    rows = yardstick.competing(study)
    section = _REPORTS[kind](study, rows, yardstick) if rows else Section(["No run found a feasible order."])
    if failed := [row for row in study.rows if row.status == FAILED]:
        section.answers.insert(
            0,
            f"Left out: {counted(len(failed), 'failed run')}. The first, of {failed[0].label}: {failed[0].error}",
        )
    if stuck := sum(row.status in ("unknown", "infeasible") for row in study.rows):
        section.answers.append(f"No feasible order was found in {counted(stuck, 'run')}.")
    return section


def _provenance(study: SavedStudy, yardstick: Yardstick) -> str:
    plants, link = {row.data for row in study.rows}, quote(study.folder.name)
    return (
        f"[{counted(len(study.rows), 'run')}]({link}/runs.csv) on {counted(len(plants), 'instance')}, "
        f"{len(plants & yardstick.proven)} with a proven optimum; [versions and machine]({link}/{MANIFEST})."
    )


def _exhibits(study: SavedStudy, section: Section) -> list[str]:
    blocks = []
    for exhibit in section.exhibits:
        if isinstance(exhibit, Table):
            disk.write_text(study.folder / f"{exhibit.name}.tex", exhibit.latex())
            blocks.append(exhibit.markdown())
        else:
            for kind in ("png", "pdf"):
                save(exhibit.figure, study.folder / f"{exhibit.name}.{kind}")
            blocks.append(
                f"{markdown(exhibit.caption)}\n\n![{exhibit.name}]({quote(study.folder.name)}/{exhibit.name}.png)"
            )
    return blocks
