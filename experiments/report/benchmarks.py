"""The report on a set of benchmarks: hit rate, gap and time to target, against the published costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spinplan.experiments.report.comparison import style_of
from spinplan.experiments.report.evidence import NO_ORDER_GAP, Yardstick, by_label, grouped
from spinplan.experiments.report.figures.time_to_target import plot_time_to_target
from spinplan.experiments.report.markup import Picture, Section, Table, counted
from spinplan.experiments.running.saved_study import COST, FAILED, MANIFEST, SECONDS, Row, SavedStudy
from spinplan.experiments.studies.study import precision_of
from spinplan.plant.errors import InputError

_FIGURES = ("runs at the target", "mean gap %", "median gap %", "median s to target")
KEY = """\
## How to read this page

- The **target** is the instance's best known cost, from the source that the table names. A run stops at a target that
  is proven optimal, and otherwise goes on to its time limit.
- The **gap** is a run's cost above the target, in percent; it is negative below it. Where the target is 0, a run that
  misses it counts as 100%, as does one that misses a firm date.
  Its mean and its median are over all runs.
- The **time to target** counts preparation and search, but not reading or compiling. Its median is over all runs, and
  is blank if half of them never arrive."""


class _Outcome(NamedTuple):
    gap: float
    seconds: float  # infinite if it never reached the target


def report_benchmarks(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    published = study.manifest.get("published", {})
    rows = [row for row in study.rows if row.status != FAILED]
    if missing := [row.instance for row in rows if row.instance not in published]:
        raise InputError(f"{study.folder / MANIFEST}: has no published cost for {missing[0]!r}")
    rows = [_as_published(row, published[row.instance].get("offset", 0.0)) for row in rows]
    arrivals = {}
    for row, trace in study.traces():
        known = published[row.instance]["cost"]
        costs = trace[:, COST] - published[row.instance].get("offset", 0.0)
        arrivals[row.run] = trace[costs <= known + precision_of(known), SECONDS].min(initial=np.inf)
    outcomes = {row.run: _outcome(row, published[row.instance]["cost"], arrivals.get(row.run, np.inf)) for row in rows}

    def figures(own: list[Row]) -> list[str]:
        gaps, seconds = np.array([outcomes[row.run] for row in own]).T
        median = float(np.median(seconds))
        return [
            f"{100 * np.isfinite(seconds).mean():.3g}%",
            f"{gaps.mean():z.3f}",
            f"{np.median(gaps):z.3f}",
            f"{median:.3g}" if median < np.inf else "",
        ]

    count = counted(len({row.instance for row in rows}), "instance")
    budget = rows[0].budget
    totals = [[label, *figures(own)] for label, own in by_label(rows).items()]
    findings = [
        f"On {count}, in at most {budget} a run, {label} reaches the target in {hits} of its runs"
        f"{f', in a median of {median} s' * bool(median)}. Its mean gap is {gap}% (median {middle}%)."
        for label, hits, gap, middle, median in totals
    ]
    answers, lines = [], list[Sequence[str]]()
    for (name, label), own in grouped(rows, lambda row: (row.instance, row.label)).items():
        known = published[name]
        best = min((row.cost for row in own if row.cost is not None), default=np.inf)
        source = known["source"] + " (proven)" * bool(known["proven"])
        lines.append([name, label, source, f"{known['cost']:,.12g}", f"{best:,.12g}", *figures(own)])
        if best < known["cost"] - precision_of(known["cost"]):
            answers.append(
                f"On {name}, {label} found {best:,.12g}, which is below the value in {known['source']}. The "
                f"schedule is in {name}-schedule.json."
            )
    times = {label: [outcomes[row.run].seconds for row in own] for label, own in by_label(rows).items()}
    figure = plot_time_to_target({study.folder.name: times}, "time (s)", "at the target", style_of(rows))
    exhibits: list[Table | Picture] = [
        Table("overall", f"All instances together, in at most {budget} a run.", ("search", *_FIGURES), list(totals)),
        Picture("time-to-target", "The share of runs that have reached their target after each time.", figure),
        Table(
            "instances",
            "Instance by instance.",
            ("instance", "search", "source", "target", "our best", *_FIGURES),
            lines,
            3,
        ),
    ]
    return Section(findings, answers, exhibits, key=KEY)


def _as_published(row: Row, offset: float) -> Row:
    """A schedule that misses a firm date is no solution."""
    return row._replace(cost=None if row.cost is None or row.firm_late_h else round(row.cost - offset, 4))


def _outcome(row: Row, known: float, arrival: float) -> _Outcome:
    if row.cost is None or row.cost > known + precision_of(known):
        return _Outcome(
            100 * (row.cost - known) / abs(known) if row.cost is not None and known else NO_ORDER_GAP, np.inf
        )
    is_below = known and row.cost < known - precision_of(known)
    return _Outcome(100 * (row.cost - known) / abs(known) if is_below else 0.0, min(arrival, row.seconds or 0.0))
