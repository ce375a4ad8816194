"""What a reader must know before trusting a study's figures."""

import json
from collections.abc import Iterator

from spinplan.experiments.report.evidence import grouped
from spinplan.experiments.report.markup import counted
from spinplan.experiments.running.saved_study import FAILED, Row, SavedStudy

# The rules act at the end of an iteration, so every search goes a little beyond them.
_LEEWAY, _LEEWAY_BY_ITERATION, _LEEWAY_S = 1.1, 1.25, 0.02


def cautions(study: SavedStudy, with_timed: bool = True) -> list[str]:
    found = [f"{note}." for note in study.manifest.get("notes", [])]
    if failed := [row for row in study.rows if row.status == FAILED]:
        found.append(
            f"Left out: {counted(len(failed), 'failed run')}. The first, of {failed[0].label}: {failed[0].error}"
        )
    rows = [row for row in study.rows if row.status != FAILED and (with_timed or not row.is_timed)]
    if stuck := sum(row.status in ("unknown", "infeasible") for row in rows):
        found.append(f"No feasible order was found in {counted(stuck, 'run')}.")
    for own in grouped((row for row in rows if not row.reference), lambda row: (row.label, row.budget)).values():
        found += _overshoots(own)
    return list(dict.fromkeys(found))


def _overshoots(rows: list[Row]) -> Iterator[str]:
    """Of one algorithm under one budget."""
    label = rows[0].label
    leeway = _LEEWAY if rows[0].iterations is None else _LEEWAY_BY_ITERATION
    settings = {text: json.loads(text) for text in {row.settings for row in rows}}
    for rule, measure, slack in (("time_limit", "seconds", _LEEWAY_S), ("max_evaluations", "evaluations", 0)):
        limits = [settings[row.settings].get(rule) for row in rows]
        if not all(limits):
            continue
        budget = f"{rule} = {limits[0]:,}" if len(set(limits)) == 1 else rows[0].budget
        pairs = [(getattr(row, measure), limit) for row, limit in zip(rows, limits, strict=True)]
        if any(spent is None for spent, _ in pairs):
            yield f"{label} does not count its {measure}, so it is not known whether it kept to {budget}."
        elif over := [spent / limit for spent, limit in pairs if spent > limit * leeway + slack]:
            yield (
                f"{label} overshot its budget of {budget} in {len(over):,} of {counted(len(rows), 'run')}, "
                f"and took up to {max(over):,.1f} times as much. Those runs are not at equal effort."
            )
