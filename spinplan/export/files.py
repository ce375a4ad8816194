"""Save a result in the form that a file's extension names."""

import json
from collections.abc import Iterable
from pathlib import Path

from spinplan.export.tables import savings
from spinplan.export.timetable import timetable_rows
from spinplan.plant.errors import InputError
from spinplan.plant.files import disk
from spinplan.plant.files.csv_text import csv_text
from spinplan.plant.profit import FIGURES
from spinplan.search.outcomes.result import Result

EXTENSIONS = (".html", ".xlsx", ".csv", ".json", ".png", ".svg", ".pdf")


def check_output(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before a search, what could not be saved after it."""
    if path.suffix.lower() not in EXTENSIONS:
        raise InputError(f"{path}: the name must end in one of {', '.join(EXTENSIONS)}")
    disk.check_not_input(path, inputs)
    disk.check_writable(path)


def json_text(result: Result, current: Result | None, escaped: bool = False) -> str:
    data = result.to_dict()
    if current is not None:
        given = current.to_dict()
        keys = "status", "sequence", "lines", "rejected", *FIGURES, "violations"
        data["current"] = {key: given[key] for key in keys}
        data["saving"] = savings(result, given)
        if current.as_saved is not None:
            data["as_saved"] = dict(current.as_saved)
            data["saving_against_saved"] = savings(result, current.as_saved)
    return json.dumps(data, indent=2, ensure_ascii=escaped, allow_nan=False) + "\n"


def save_result(result: Result, path: Path, current: Result | None) -> bool:
    """False if there is nothing to save: only JSON can say that there is no schedule."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        disk.write_text(path, json_text(result, current))
    elif not result.feasible:
        return False
    elif suffix == ".csv":
        # The mark tells Excel that the file is UTF-8.
        disk.write_text(path, csv_text(timetable_rows(result)), encoding="utf-8-sig")
    elif suffix == ".html":
        from spinplan.export.web_page import web_page

        disk.write_text(path, web_page(result, current))
    elif suffix == ".xlsx":
        from spinplan.export.workbook import save_workbook

        save_workbook(result, path, current)
    else:
        from spinplan.experiments.report.figures.style import save
        from spinplan.export.gantt import plot_schedule

        save(plot_schedule(result), path)
    return True
