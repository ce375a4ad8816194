"""This is the paper's Table 5, computed anew and set beside the published one."""

import re
from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.report.markup import Picture, Section, Table, cell
from spinplan.experiments.report.readings import PAIR, PUBLISHED_GAINS, add_readings, readings_of
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.report.statistics import gain_percent
from spinplan.experiments.report.yardstick import Yardstick
from spinplan.experiments.running.fingerprints import plant_digest
from spinplan.experiments.running.saved_study import SavedStudy
from spinplan.plant.errors import counted
from spinplan.plant.files import disk
from spinplan.plant.files.any_form import BUNDLED, read
from spinplan.plant.files.csv_text import csv_text
from spinplan.plant.profit import breakdown
from spinplan.search.outcomes.result import Result

# The Gantt chart belongs to the layer above, which hands it in.
DrawSchedule = Callable[[Result], Figure]
# A problem's start, and the profit and the gain of each search and of the optimum, by the names of their columns.
_Line = dict[str, float | None]

_UNIT = 10_000
_CALIBRATED, _PAPERS_PLANT = "polyamide-calibrated", "polyamide"
_OPTIMUM, _NO_GROUP = "optimum", "computed"
_PUBLISHED_COLUMNS = ("start", "TS best", "TS gain %", "TS/VDS best", "TS/VDS gain %")
# Jin, Miao and Zhao, "Model and Algorithm of Optimal Production Scheduling for Polyamide Filament Plants", Table 5.
_PUBLISHED: dict[str, _Line] = {
    problem: dict(zip(_PUBLISHED_COLUMNS, figures, strict=True))
    for problem, figures in {
        "1": (2031.42, 2108.90, 3.81, 2125.45, 4.62),
        "2": (2137.24, 2210.22, 3.41, 2305.21, 7.85),
        "3": (1948.87, 2029.42, 4.13, 2084.34, 6.95),
        "4": (1864.33, 1930.32, 3.53, 2003.54, 7.46),
        "mean": (None, None, PUBLISHED_GAINS[0], None, PUBLISHED_GAINS[1]),
    }.items()
}


def _columns(runs: Runs) -> dict[str, str]:
    """Name the column of each label. The further readings of the paper have none."""
    further = {label for pair in list(readings_of(runs).values())[1:] for label in pair}
    algorithms = {label: own.first.algorithm for label, own in runs.by("label").items() if label not in further}
    is_alone = {label: list(algorithms.values()).count(name) == 1 for label, name in algorithms.items()}
    return {label: PAIR.get(name, label) if is_alone[label] else label for label, name in algorithms.items()}


def _line(runs: Runs, columns: dict[str, str], optimum: float | None) -> _Line:
    start = next((row.start_profit for row in runs if row.start_profit is not None), None)
    profits = {name: runs.labelled(label).mean(lambda row: row.profit) for label, name in columns.items()}
    line: _Line = {"start": start and start / _UNIT}
    for name, profit in (profits | {_OPTIMUM: optimum}).items():
        line[name if name == _OPTIMUM else f"{name} best"] = profit and profit / _UNIT
        line[f"{name} gain %"] = None if profit is None or start is None else gain_percent(profit, start)
    return line


def _groups(runs: Runs) -> dict[str, dict[str, _Line]]:
    """Give the lines of each group of instances, by problem."""
    columns, groups = _columns(runs), {}
    optima = {row.instance: row.profit for row in runs.study.rows if row.status == "optimal"}
    for group, own in runs.by("group").items():
        lines = [_line(problem, columns, optima.get(name)) for name, problem in own.by("instance").items()]
        gains = {name: np.array([line[name] for line in lines], float) for name in lines[0] if name.endswith("%")}
        mean: _Line = {name: float(values.mean()) for name, values in gains.items()}
        groups[group or _NO_GROUP] = {str(number): line for number, line in enumerate(lines, 1)} | {"mean": mean}
    return groups


def _table(name: str, caption: str, lines: dict[str, _Line]) -> Table:
    columns = list(lines["1"])
    cells = [[problem, *(cell(line.get(column), ".2f") for column in columns)] for problem, line in lines.items()]
    return Table(name, caption, ("problem", *columns), cells)


def _computed(number: int, group: str, lines: dict[str, _Line], study: SavedStudy) -> Table:
    seeds = counted(len({row.seed for row in study.rows}), "seed")
    heading = "" if group == _NO_GROUP else f": {group}"
    caption = (
        f"The paper's Table 5, computed anew{heading}. Profit is in units of {_UNIT:,}, and each best is the mean "
        f"over {seeds}. A gain is the profit above that of the greedy start."
    )
    return _table(f"table-{number}", caption, lines)


def headline_table(study: SavedStudy) -> Table | None:
    """Give the first group's table, above the paper's own means if it has one of the paper's searches."""
    for group, lines in _groups(Runs.competing(study, Yardstick.of(study.rows)).main).items():
        if any(f"{name} best" in lines["1"] for name in PAIR.values()):
            lines["mean as published"] = _PUBLISHED["mean"]
        return _computed(1, group, lines, study)
    return None


def report_table5(runs: Runs) -> Section:
    study, runs = runs.study, runs.main
    groups = _groups(runs)
    tables = [_computed(number, group, lines, study) for number, (group, lines) in enumerate(groups.items(), 1)]
    caption = "Table 5 as published by Jin, Miao and Zhao, on four unpublished data sets. Profit is in 10,000 CNY."
    tables.insert(1, _table("published", caption, _PUBLISHED))
    _save_beside(study, groups, tables)
    section = Section(exhibits=["Table 5", *tables], front_table=headline_table(study))
    for label, name in _columns(runs).items():
        if (rate := runs.labelled(label).optimum_rate) is not None:
            section.remarks.append(f"In the tables, {name} reaches the proven optimum in {rate:.0%} of its runs.")
    if _CALIBRATED in runs.by("instance"):
        section.remarks.append(
            f"At a calibrated holding rate, problem 1 starts at the paper's {_PUBLISHED['1']['start']}. That is no "
            "reproduction: the paper gives no holding cost, and this one was fitted to that figure."
        )
    add_readings(section, runs)
    return section


def _save_beside(study: SavedStudy, groups: dict[str, dict[str, _Line]], tables: list[Table]) -> None:
    """Write all the tables beside the study's folder, as CSV and as Markdown."""
    groups = groups | {"as published": _PUBLISHED}
    columns = list(dict.fromkeys(column for lines in groups.values() for column in lines["1"]))
    keys = [re.sub(r"\W", "_", column.lower().replace("%", "percent")) for column in columns]
    rows: list[list[object]] = [["problem", *keys, "table"]]
    for group, lines in groups.items():
        for problem, line in lines.items():
            texts = [cell(line.get(column), ".2f") for column in columns]
            rows.append([problem, *(float(text) if text else None for text in texts), group])
    blocks = ["# Table 5" + " (trial run)" * study.is_trial, *(table.markdown() for table in tables)]
    disk.write_text(study.folder.parent / f"{study.folder.name}.csv", csv_text(rows))
    disk.write_text(study.folder.parent / f"{study.folder.name}.md", "\n\n".join(blocks) + "\n")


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
    return [Picture("gantt", "The best schedule for the paper's plant, at the realistic holding rate.", draw(result))]
