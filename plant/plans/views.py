"""A plan is shown in several places, and a user may have changed any of them.

Our files show a plan several times: on each stage, and on several sheets. Each is a *view*. A user moves rows in only
one of them, so where they differ, the view that has been changed is the plan.
"""

import itertools
from collections import Counter
from typing import NamedTuple

from spinplan.plant.errors import InputError
from spinplan.plant.tables.sheets.sheet import Log


class Row(NamedTuple):
    line: str
    name: str
    product: str
    hour: float | None  # of its start, from any origin


class View(NamedTuple):
    place: str
    rows: list[Row]

    @property
    def lines(self) -> dict[str, list[str]]:
        return {line: [row.name for row in rows] for line, rows in self.by_line().items()}

    def by_line(self) -> dict[str, list[Row]]:
        lines: dict[str, list[Row]] = {}
        for row in self.rows:
            lines.setdefault(row.line, []).append(row)
        return lines

    @property
    def steps_back(self) -> int:
        hours = ([row.hour for row in rows if row.hour is not None] for rows in self.by_line().values())
        return sum(later < earlier for own in hours for earlier, later in itertools.pairwise(own))

    @property
    def mixes_lines(self) -> bool:
        """Tell whether the rows of different lines are mixed, which they never are as we write them."""
        return len(list(itertools.groupby(row.line for row in self.rows))) > len(self.lines)


def the_changed(views: list[View], log: Log) -> View:
    def key(view: View) -> object:
        return frozenset((line, tuple(names)) for line, names in view.lines.items())

    counts = Counter(map(key, views))
    if len(counts) == 1:
        return views[0]
    changed = [view for view in views if view.steps_back] or [view for view in views if view.mixes_lines]
    changed = changed or [view for view in views if counts[key(view)] < max(counts.values())]
    if len(counts) > 2 or len(set(map(key, changed))) > 1:
        places = " and ".join({key(view): view.place for view in views}.values())
        raise InputError(f"rows have been moved in different ways: {places} all differ; move them in one place only")
    if changed:
        log.warnings.append(f"{changed[0].place}: orders have been moved here, so this is taken for the plan")
        return changed[0]
    other = next(view for view in views if key(view) != key(views[0]))
    log.doubt(views[0].place, f"is taken for the plan, but {other.place} differs", "make them agree")
    return views[0]
