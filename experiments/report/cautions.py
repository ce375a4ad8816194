"""What a reader must know before trusting a study's figures."""

import json
from collections.abc import Iterator
from typing import Any

from spinplan.experiments.report.evidence import grouped
from spinplan.experiments.report.markup import counted
from spinplan.experiments.running.saved_study import FAILED, Row, SavedStudy

# The rules act at the end of an iteration, so every search goes a little beyond them.
_LEEWAY, _LEEWAY_BY_ITERATION, _LEEWAY_S = 1.1, 1.25, 0.02


def cautions(study: SavedStudy) -> list[str]:
    found = [f"{note}." for note in study.manifest.get("notes", [])]
    if failed := [row for row in study.rows if row.status == FAILED]:
        found.append(
            f"Left out: {counted(len(failed), 'failed run')}. The first, of {failed[0].label}: {failed[0].error}"
        )
    if stuck := sum(row.status in ("unknown", "infeasible") for row in study.rows):
        found.append(f"No feasible order was found in {counted(stuck, 'run')}.")
    competing = (row for row in study.rows if not row.reference and row.status != FAILED)
    for (label, settings), rows in grouped(competing, lambda row: (row.label, row.settings)).items():
        found += _overshoots(label, json.loads(settings), rows)
    return list(dict.fromkeys(found))


def _overshoots(label: str, rules: dict[str, Any], rows: list[Row]) -> Iterator[str]:
    leeway = _LEEWAY if rows[0].iterations is None else _LEEWAY_BY_ITERATION
    for rule, measure, slack in (("time_limit", "seconds", _LEEWAY_S), ("max_evaluations", "evaluations", 0)):
        if limit := rules.get(rule):
            spent = [getattr(row, measure) for row in rows]
            if None in spent:
                yield f"{label} does not count its {measure}, so it is not known whether it kept to {rule} = {limit:,}."
            elif over := [value for value in spent if value > limit * leeway + slack]:
                yield (
                    f"{label} overshot its budget of {rule} = {limit:,} in {len(over):,} of "
                    f"{counted(len(rows), 'run')}, "
                    f"and took up to {max(over) / limit:,.1f} times as much. Those runs are not at equal effort."
                )
