"""This is the report on a set of benchmarks: hit rate, gap and time to target, against the published costs."""

from typing import NamedTuple

import numpy as np

from spinplan.experiments.report.comparison import style_of
from spinplan.experiments.report.figures.curves import plot_time_to_target
from spinplan.experiments.report.markup import Answer, Exhibit, Picture, Section, Table, cell
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.report.standings import mean_and_deviation
from spinplan.experiments.report.yardstick import NO_ORDER_GAP
from spinplan.experiments.running.saved_study import COST, FAILED, MANIFEST, SECONDS, Row
from spinplan.experiments.studies.study import precision_of
from spinplan.plant.errors import InputError, counted

_FIGURES = ("runs at the target", "mean gap %", "median gap %", "median s to target")


class _Outcome(NamedTuple):
    gap: float
    seconds: float  # infinite if it never reached the target


def report_benchmarks(runs: Runs) -> Section:
    study = runs.study
    published = study.manifest.get("published", {})
    rows = [row for row in study.rows if row.status != FAILED]
    if missing := [row.instance for row in rows if row.instance not in published]:
        raise InputError(f"{study.folder / MANIFEST}: has no published cost for {missing[0]!r}")
    runs = runs.with_rows(_as_published(row, published[row.instance].get("offset", 0.0)) for row in rows)
    arrivals = {}
    for row, trace in study.traces():
        known = published[row.instance]["cost"]
        costs = trace[:, COST] - published[row.instance].get("offset", 0.0)
        arrivals[row.run] = trace[costs <= known + precision_of(known), SECONDS].min(initial=np.inf)
    outcomes = {row.run: _outcome(row, published[row.instance]["cost"], arrivals.get(row.run, np.inf)) for row in runs}

    def figures(own: Runs) -> list[str]:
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
    totals = [[label, *figures(own)] for label, own in runs.by("label").items()]
    evidence = [
        f"{label}: a mean gap of {gap}% (median {middle}%){f', at the target in a median of {median} s' * bool(median)}"
        for label, _, gap, middle, median in totals
    ]
    answer = Answer(
        f"{study.title}: {count}, at most {budget} a run",
        " ".join(f"{label} reaches the target in {hits} of its runs." for label, hits, *_ in totals),
        {rows[0].shipping: "\n".join(evidence)},
    )
    remarks, lines = [], []
    for (name, label), own in runs.by("instance", "label").items():
        known = published[name]
        costs = [row.cost for row in own if row.cost is not None]
        best, spread = min(costs, default=np.inf), mean_and_deviation(costs)
        source = known["source"] + " (proven)" * bool(known["proven"])
        costs_shown = f"{known['cost']:,.12g}", f"{best:,.12g}", *(cell(value, ",.1f") for value in spread)
        lines.append([name, label, source, *costs_shown, *figures(own)])
        if best < known["cost"] - precision_of(known["cost"]):
            remarks.append(
                f"On {name}, {label} found {best:,.12g}, which is below the value in {known['source']}. The "
                f"schedule is in {name}-schedule.json."
            )
    times = {label: [outcomes[row.run].seconds for row in own] for label, own in runs.by("label").items()}
    figure = plot_time_to_target({study.folder.name: times}, "time (s)", "at the target", style_of(runs))
    header = "instance", "search", "source", "target", "our best", "mean", "standard deviation", *_FIGURES
    exhibits: list[Exhibit] = [
        Table("overall", f"All instances together, in at most {budget} a run.", ("search", *_FIGURES), totals),
        Picture("time-to-target", "The share of runs that have reached their target after each time.", figure),
        Table("instances", "Instance by instance.", header, lines, 3),
    ]
    return Section([answer], remarks, exhibits)


def _as_published(row: Row, offset: float) -> Row:
    """A schedule that misses a firm date is no solution."""
    return row._replace(cost=None if row.cost is None or row.firm_late_h else round(row.cost - offset, 4))


def _outcome(row: Row, known: float, arrival: float) -> _Outcome:
    if row.cost is None or row.cost > known + precision_of(known):
        gap = 100 * (row.cost - known) / abs(known) if row.cost is not None and known else NO_ORDER_GAP
        return _Outcome(gap, np.inf)
    is_below = known and row.cost < known - precision_of(known)
    return _Outcome(100 * (row.cost - known) / abs(known) if is_below else 0.0, min(arrival, row.seconds or 0.0))
