"""The paper's Table 5, computed anew and set beside the published one."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.report.evidence import Yardstick, grouped, mean_of
from spinplan.experiments.report.markup import Picture, Section, Table, counted
from spinplan.experiments.report.standings import cell
from spinplan.experiments.report.statistics import gain_percent
from spinplan.experiments.running.fingerprints import plant_digest
from spinplan.experiments.running.saved_study import Row, SavedStudy
from spinplan.plant.files import disk
from spinplan.plant.files.any_form import BUNDLED, read
from spinplan.plant.files.csv_text import csv_text
from spinplan.plant.profit import breakdown
from spinplan.search.outcomes.result import Result

# The Gantt chart belongs to the layer above, which hands it in.
DrawSchedule = Callable[[Result], Figure]

_UNIT = 10_000  # CNY
_CALIBRATED, _PAPERS_PLANT = "polyamide-calibrated", "polyamide"
_HEADER = (
    "problem",
    "start",
    "TS best",
    "TS gain %",
    "TS/VDS best",
    "TS/VDS gain %",
    "optimum",
    "optimum gain %",
)
_COLUMNS = (
    "problem",
    "start",
    "ts_best",
    "ts_gain_percent",
    "ts_vds_best",
    "ts_vds_gain_percent",
    "optimum",
    "optimum_gain_percent",
)


class Line(NamedTuple):
    problem: str
    start: float | None
    ts: float | None
    ts_gain: float | None
    vds: float | None
    vds_gain: float | None
    optimum: float | None = None
    optimum_gain: float | None = None

    def cells(self) -> list[str]:
        return [self.problem, *(cell(value, ".2f") for value in self[1:])]


# Jin, Miao and Zhao, "Model and Algorithm of Optimal Production Scheduling for Polyamide Filament Plants", Table 5.
PUBLISHED = (
    Line("1", 2031.42, 2108.90, 3.81, 2125.45, 4.62),
    Line("2", 2137.24, 2210.22, 3.41, 2305.21, 7.85),
    Line("3", 1948.87, 2029.42, 4.13, 2084.34, 6.95),
    Line("4", 1864.33, 1930.32, 3.53, 2003.54, 7.46),
    Line("mean", None, None, 3.72, None, 6.72),
)


def _line(number: int, runs: list[Row]) -> Line:
    start = next((row.start_profit for row in runs if row.start_profit is not None), None)
    competing = [row for row in runs if not row.reference]
    profits = [
        mean_of((row for row in competing if row.algorithm == name), lambda row: row.profit)
        for name in ("ts", "ts-vds")
    ]
    profits.append(next((row.profit for row in runs if row.status == "optimal"), None))
    values: list[float | None] = []
    for profit in profits:
        values += [
            profit and profit / _UNIT,
            None if profit is None or start is None else gain_percent(profit, start),
        ]
    return Line(str(number), start and start / _UNIT, *values)


def _lines(rows: list[Row]) -> list[Line]:
    lines = [_line(number, runs) for number, runs in enumerate(grouped(rows, lambda row: row.instance).values(), 1)]
    ts, vds, optimum = (
        np.array([(line.ts_gain, line.vds_gain, line.optimum_gain) for line in lines], float).mean(axis=0).tolist()
    )
    return [*lines, Line("mean", None, None, ts, None, vds, None, optimum)]


def _groups(study: SavedStudy) -> dict[str, list[Line]]:
    return {group or "computed": _lines(own) for group, own in grouped(study.rows, lambda row: row.group).items()}


def _table(number: int, group: str, lines: list[Line], study: SavedStudy) -> Table:
    seeds = counted(len({row.seed for row in study.rows}), "seed")
    caption = (
        f"The paper's Table 5, computed anew: {group}. Profit is in 10,000 CNY, and each best is the arithmetic "
        f"mean over {seeds}. A gain is over the greedy start."
    )
    return Table(f"table-{number}", caption, _HEADER, [line.cells() for line in lines])


def headline_table(study: SavedStudy) -> Table:
    """The first group's, above the paper's own means."""
    table = _table(1, *next(iter(_groups(study).items())), study)
    return replace(table, rows=[*table.rows, ["mean as published", *PUBLISHED[-1].cells()[1:]]])


def report_table5(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    groups = _groups(study)
    tables = [_table(number, group, lines, study) for number, (group, lines) in enumerate(groups.items(), 1)]
    caption = "Table 5 as published by Jin, Miao and Zhao, on four unpublished data sets. Profit is in 10,000 CNY."
    tables.insert(1, Table("published", caption, _HEADER[:6], [line.cells()[:6] for line in PUBLISHED]))
    finding, answers = _answers(groups, rows, yardstick)

    name = study.folder.name
    flat = [[*line.cells(), group] for group, lines in {**groups, "as published": PUBLISHED}.items() for line in lines]
    numbers = [[row[0], *(float(text) if text else None for text in row[1:-1]), row[-1]] for row in flat]
    disk.write_text(study.folder.parent / f"{name}.csv", csv_text([(*_COLUMNS, "table"), *numbers]))
    disk.write_text(
        study.folder.parent / f"{name}.md",
        "\n\n".join(["# Table 5" + " (trial run)" * study.is_trial, *(table.markdown() for table in tables)]) + "\n",
    )
    return Section([finding], answers, list(tables), front_table=headline_table(study))


def _answers(groups: dict[str, list[Line]], rows: list[Row], yardstick: Yardstick) -> tuple[str, list[str]]:
    published, answers = PUBLISHED[-1], []
    assert published.ts_gain and published.vds_gain
    for group, lines in groups.items():
        gains = np.array([(line.ts_gain, line.vds_gain, line.optimum_gain) for line in lines[:-1]], float)
        ts, vds, best = (
            "?" if np.isnan(own).any() else f"{own.mean():z.2f}% (median {np.median(own):z.2f}%)" for own in gains.T
        )
        answers.append(
            f"{group[0].upper()}{group[1:]}: on average TS gains {ts} and TS/VDS {vds}; the optimum allows {best}."
        )
    rates = [
        cell(yardstick.optimum_rate(row for row in rows if row.algorithm == name), ".0%") or "none"
        for name in ("ts", "ts-vds")
    ]
    lead = max((lines[-1].vds_gain or 0.0) - (lines[-1].ts_gain or 0.0) for lines in groups.values())
    published_lead = published.vds_gain - published.ts_gain
    verdict = "is reproduced in size" if lead >= published_lead / 2 else "is not reproduced"
    finding = (
        f"The paper's lead of TS/VDS over TS, {published_lead:.2f} points of gain, {verdict}: "
        f"ours is at most {lead:z.2f}. "
        f"TS reaches the proven optimum in {rates[0]} of its runs, and TS/VDS in {rates[1]}."
    )
    if start := next((row.start_profit for row in rows if row.instance == _CALIBRATED), None):
        answers.append(
            f"Problem 1 starts at {start / _UNIT:.2f}, and the paper's at {PUBLISHED[0].start}. "
            "That is a calibration and no reproduction: the paper gives no holding cost, "
            "and this one was fitted to that figure."
        )
    return finding, answers


def schedule_pictures(study: SavedStudy, draw: DrawSchedule) -> list[Picture]:
    best = next((row for row in study.rows if row.instance == _PAPERS_PLANT and row.sequence), None)
    if best is None or best.data != plant_digest(plant := read(BUNDLED[_PAPERS_PLANT]))[: len(best.data)]:
        return []
    order = np.array(best.sequence.split(), np.intp)
    result = Result(
        plant=plant,
        status=best.status,
        algorithm=best.algorithm,
        sequence=tuple(plant.products[i] for i in order),
        profit=best.profit,
        cycle_time_h=breakdown(plant, order).cycle_time_h,
    )
    return [
        Picture(
            "gantt",
            "The best schedule for the paper's plant, at the realistic holding rate.",
            draw(result),
        )
    ]
