"""These sentences say what a reader must know before trusting a study's figures."""

import json
from collections.abc import Iterator
from statistics import median

from spinplan.experiments.report.runs import Runs
from spinplan.experiments.running.saved_study import FAILED, Row
from spinplan.experiments.studies.budgets import in_words
from spinplan.plant.errors import counted

# The rules act at the end of an iteration, so every search goes a little beyond them.
_LEEWAY, _LEEWAY_BY_ITERATION, _LEEWAY_S = 1.1, 1.25, 0.02
_UNEQUAL = 2  # times the CPU time


def cautions(runs: Runs) -> list[str]:
    study = runs.study
    found = [f"{note}." for note in study.manifest.get("notes", [])]
    if failed := [row for row in study.rows if row.status == FAILED]:
        first = f"The first, of {failed[0].label}: {failed[0].error}"
        found.append(f"Left out: {counted(len(failed), 'failed run')}. {first}")
    if stuck := sum(row.status in ("unknown", "infeasible") for row in study.rows):
        found.append(f"No feasible order was found in {counted(stuck, 'run')}.")
    for own in runs.by("label", "budget").values():
        found += [*_overshoots(own.rows), *_not_begun(own.rows)]
    return list(dict.fromkeys(found))


def unequal_effort(runs: Runs, baseline: str) -> Iterator[str]:
    """Name the algorithms whose CPU time is far from the baseline's, under a budget that does not make it equal."""
    usual = {(row.instance, row.seed): row.seconds for row in runs.labelled(baseline) if not row.is_timed}
    for label, own in runs.by("label").items():
        ratios = [row.seconds / base for row in own if row.seconds and (base := usual.get((row.instance, row.seed)))]
        if ratios and not 1 / _UNEQUAL < (ratio := median(ratios)) < _UNEQUAL:
            slow, quick = (label, baseline) if ratio > 1 else (baseline, label)
            yield (
                f"{slow} takes {max(ratio, 1 / ratio):,.0f} times as long as {quick}, so they are not "
                "compared at equal effort. A budget with a time_limit makes it equal."
            )


def _not_begun(rows: list[Row]) -> Iterator[str]:
    """Tell of one algorithm's runs that their budget ended before they had made a move."""
    unmoved = [row for row in rows if row.evaluations == 0 or (row.iterations == 0 and row.profit == row.start_profit)]
    if idle := [row for row in unmoved if row.status != "optimal" and _is_spent(row)]:
        yield (
            f"The budget of {in_words(rows[0].budget) or 'this study'} is too small for {rows[0].label!r} to begin: "
            f"{len(idle):,} of its {counted(len(rows), 'run')} made no move, and show only its start."
        )


def _is_spent(row: Row) -> bool:
    rules = json.loads(row.settings)
    is_out_of_time = row.is_timed and (row.seconds or 0.0) >= rules["time_limit"]
    return is_out_of_time or 0 in (rules.get("max_iterations"), rules.get("max_evaluations"))


def _overshoots(rows: list[Row]) -> Iterator[str]:
    """Tell of one algorithm's runs that they took more than their budget."""
    label = rows[0].label
    leeway = _LEEWAY if rows[0].iterations is None else _LEEWAY_BY_ITERATION
    settings = {text: json.loads(text) for text in {row.settings for row in rows}}
    for rule, measure, slack in (("time_limit", "seconds", _LEEWAY_S), ("max_evaluations", "evaluations", 0)):
        limits = [settings[row.settings].get(rule) for row in rows]
        if not all(limits):
            continue
        budget = in_words(f"{rule}={limits[0]}" if len(set(limits)) == 1 else rows[0].budget)
        pairs = [(getattr(row, measure), limit) for row, limit in zip(rows, limits, strict=True)]
        if any(spent is None for spent, _ in pairs):
            yield f"{label} does not count its {measure}, so it is not known whether it kept to {budget}."
        elif over := [spent / limit for spent, limit in pairs if spent > limit * leeway + slack]:
            yield (
                f"{label} overshot its budget of {budget} in {len(over):,} of {counted(len(rows), 'run')}, "
                f"and took up to {max(over):,.1f} times as much. Those runs are not at equal effort."
            )
