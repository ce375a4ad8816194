"""The report on a folder of studies has pages for each, and a front page with all their answers."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from spinplan.experiments.report.markup import Table, listed, markdown
from spinplan.experiments.report.pages import (
    DETAILS,
    MARK,
    PAGE,
    TRIAL,
    UNKNOWN_CPU,
    Summary,
    caution_blocks,
    evidence_table,
    terms_of,
    write_blocks,
    write_page,
)
from spinplan.experiments.report.table5 import DrawSchedule
from spinplan.experiments.report.yardstick import Yardstick
from spinplan.experiments.running.saved_study import MANIFEST, load_study
from spinplan.experiments.studies.study import SHORT
from spinplan.experiments.studies.study_file import BUILT_IN
from spinplan.plant.errors import InputError
from spinplan.plant.files import disk


class Report(NamedTuple):
    folder: Path
    studies: list[Summary]

    @property
    def limits(self) -> str:
        """This says what a short run is too small to show. It is empty for any other."""
        short = [study.extent for study in self.studies if study.manifest.get("size") == SHORT]
        if not short:
            return ""
        largest, longest_s = max(one.largest for one in short), max(one.longest_s for one in short)
        return (
            f"This is the short run. It is too small to show what happens beyond {largest:,} products or orders, in "
            f"runs of over {longest_s:.1g} s, over many seeds, or where it says that there are too few runs. "
            "`make experiments-full` runs the same studies at a size that can be cited."
        )


def check_report_folder(folder: Path, studies: Iterable[str] = ()) -> None:
    for page in (folder / PAGE, *(folder / name / page for name in studies for page in (PAGE, DETAILS))):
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
    report = Report(folder, studies)
    write_blocks(folder / PAGE, _front_page(report))
    return report


def _front_page(report: Report) -> list[str]:
    studies = report.studies
    is_trial = all(study.manifest.get("trial") for study in studies)
    opening = _opening([study for study in studies if not study.manifest.get("appendix")] or studies)
    evidence = evidence_table([answer for study in studies for answer in study.answers])
    with_terms = any(study.manifest["report"] != "benchmarks" for study in studies)
    blocks = [MARK, "# Results of a trial run", f"**{TRIAL}**"] if is_trial else [MARK, "# Results"]
    blocks += [f"**{report.limits}**"] * bool(report.limits and not is_trial)
    blocks += [terms_of(opening) * with_terms, opening, _machine(studies)]
    for study in studies:
        warnings = [TRIAL] * bool(study.manifest.get("trial") and not is_trial) + study.cautions
        blocks += caution_blocks(f"{study.name}: {warning}" for warning in warnings)
    blocks += ["## The evidence", terms_of(evidence, opening), evidence] * with_terms
    blocks += ["## The studies", *_extents(studies)]
    if tables := [table for study in studies for table in study.tables]:
        blocks += ["## Table 5", *tables]
    return blocks


def _opening(studies: list[Summary]) -> str:
    """Give what a newcomer sees first: every answer with one line of evidence, and one picture."""
    answers = [answer for study in studies for answer in study.answers]
    lines = [[one.question, one.text, one.summary or "\n".join(one.evidence.values())] for one in answers]
    pictures = [picture for study in studies for picture in study.pictures]
    return "\n\n".join([Table("", "", ("question", "answer", "evidence"), lines, 3).markdown(), *pictures[:1]])


def _machine(studies: list[Summary]) -> str:
    machines = dict.fromkeys(str(study.manifest.get("cpu", UNKNOWN_CPU)) for study in studies)
    clock = "CPU time" if all(study.manifest["format"] >= 3 for study in studies) else "measured"
    return markdown(f"Times are {clock} on {listed(machines)}, and include each search's start.")


def _extents(studies: list[Summary]) -> list[str]:
    lines = [
        "| study | plants | largest | seeds | budget | longest run | undecided | plants that would decide them |",
        "| --- | ---: | ---: | ---: | --- | ---: | ---: | ---: |",
    ]
    for study in studies:
        plants, largest, seeds, budget, longest_s = study.extent
        needed = [count for answer in study.answers for count in answer.plants_needed]
        undecided = f"{sum(map(bool, needed))} of {len(needed)}" * bool(needed)
        most = f"{max(needed):,}" if any(needed) else ""
        cells = f"{plants:,}", f"{largest:,}", seeds, markdown(budget), f"{longest_s:.2g} s", undecided, most
        lines.append(f"| [{markdown(study.name)}]({quote(study.name)}/{PAGE}) | {' | '.join(map(str, cells))} |")
    caption = (
        "Each study's page has its verdicts under every budget, and its method. The largest plant is counted in "
        "products or orders, and a seed is one run of a search on a plant. A comparison is undecided if there are too "
        "few runs to tell. The last column estimates how many plants of one kind the hardest of those would take."
    )
    return [caption, "\n".join(lines)]
