"""The report on a folder of studies: a page for each, and a front page with all their findings."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from spinplan.experiments.report.evidence import Yardstick
from spinplan.experiments.report.markup import markdown
from spinplan.experiments.report.pages import EVALUATIONS, MARK, PAGE, TRIAL, Summary, bullets, write_page
from spinplan.experiments.report.table5 import DrawSchedule
from spinplan.experiments.running.saved_study import MANIFEST, load_study
from spinplan.experiments.studies.study_file import BUILT_IN
from spinplan.plant.errors import InputError
from spinplan.plant.files import disk

_TERMS = (
    "The cost is the part that the sequence changes, and n is the number of products or orders. Savings and gaps are "
    f"arithmetic means over plants, with the median beside them. {EVALUATIONS} Each study's page explains its tests."
)


class Report(NamedTuple):
    folder: Path
    studies: list[Summary]


def check_report_folder(folder: Path, studies: Iterable[str] = ()) -> None:
    for page in (folder / PAGE, *(folder / name / PAGE for name in studies)):
        if page.is_file() and not disk.read_bytes(page).startswith(MARK[:34].encode()):
            raise InputError(f"{page}: is not a report of ours, and would be overwritten; choose another folder")


def studies_in(folder: Path) -> list[Path]:
    found = sorted(path.parent for path in folder.glob(f"*/{MANIFEST}"))
    if not found:
        advice = "name the folder above it" if (folder / MANIFEST).exists() else "run `spinplan experiments` first"
        raise InputError(f"{folder}: holds no studies; {advice}")
    return sorted(found, key=lambda path: BUILT_IN.index(path.name) if path.name in BUILT_IN else len(BUILT_IN))


def write_report(
    folder: Path, draw_schedule: DrawSchedule | None = None, for_each: Callable[..., Iterable[Any]] = map
) -> Report:
    """Draw everything anew from the studies saved under `folder`. No search is run. `for_each` may work in parallel."""
    found = studies_in(folder)
    check_report_folder(folder, [path.name for path in found])
    yardstick = Yardstick.of(row for path in found for row in load_study(path).rows if not row.is_timed)
    studies = list(for_each(partial(write_page, counted_runs=yardstick, draw_schedule=draw_schedule), found))
    is_trial = all(study.is_trial for study in studies)
    blocks = [MARK, "# Results of a trial run", f"**{TRIAL}**"] if is_trial else [MARK, "# Results"]
    if not all(study.is_benchmark for study in studies):
        blocks.append(_TERMS)
    for study in studies:
        blocks.append(f"## [{markdown(study.title)}]({quote(study.name)}/{PAGE})")
        if study.is_trial and not is_trial:
            blocks.append(f"**{TRIAL}**")
        blocks += [f"> **Caution.** {markdown(caution)}" for caution in study.cautions]
        blocks += [bullets(study.findings), *study.exhibits]
    disk.write_text(folder / PAGE, "\n\n".join(blocks) + "\n")
    return Report(folder, studies)
