"""The writer and the reader of a plan's workbook both know its sheets by these names."""

import re
from collections.abc import Iterable

from spinplan.plant.profit import MONEY_LABELS

ORDERS, TIMETABLE, SUMMARY = "orders", "timetable", "summary"
COSTS, LATE, REJECTED, CHANGES = "costs", "late orders", "rejected orders", "changes"
CREW, WHOLE_ORDERS = "crew by day", "whole orders"
REPORTS = COSTS, LATE, REJECTED, CHANGES, CREW, WHOLE_ORDERS
CURRENT_PRODUCT = "Current product: "  # begins a row of the summary
CURRENT_ACTIVITY = "current product"  # says the same in a CSV file
LABELS = {"Total cost": "profit", "Length": "cycle_time_h", "Cycle time": "cycle_time_h"}  # of the sheet of costs
LABELS |= {"Changeover time": "changeover_time_h", "Firm orders late": "firm_late_h"}
LABELS |= {label: key for key, label in MONEY_LABELS.items()}
_LONGEST = 31  # characters, in Excel


def line_sheets(lines: Iterable[str]) -> dict[str, str]:
    """Name each line's sheet after the line, as far as spreadsheets allow."""
    taken = {ORDERS, TIMETABLE, SUMMARY, *REPORTS, "history"}  # Excel keeps the last for itself
    names = {}
    for line in lines:
        name = stem = re.sub(r"[\[\]:*?/\\\U00010000-\U0010ffff]", "_", line)[:_LONGEST].strip("' ") or "_"
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem[: _LONGEST - 5]} ({number})"
        taken.add(name.casefold())
        names[line] = name
    return names
