"""A plan is read from wherever it is kept, and put in the names of today's plant."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from spinplan.plant.errors import InputError, counted, legible, located, some, unknown
from spinplan.plant.files import disk
from spinplan.plant.files.encoding import decode
from spinplan.plant.files.json_file import parse_json
from spinplan.plant.model import Plant
from spinplan.plant.orders import ITEM_MARK
from spinplan.plant.plans.saved_plan import UNNAMED_LINE, SavedPlan, plan_of_result

SUFFIXES = (".json", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def is_plan_file(source: object) -> bool:
    return isinstance(source, os.PathLike) or (isinstance(source, str) and source.lower().endswith(SUFFIXES))


def is_frame(source: object) -> bool:
    return hasattr(source, "itertuples") or hasattr(source, "iter_rows")


def read_plan(source: Any, plant: Plant) -> SavedPlan:
    """`source` is a path, a data frame, or what `plan_of_result` takes. Names that the plant lacks stay as they are."""
    name = legible(os.fspath(source)) if isinstance(source, str | os.PathLike) else "the plan"
    with located(name):
        plan = _read(source, plant)
        if not any(plan.lines.values()) and not plan.rejected:
            raise InputError("holds no schedule")
        plan = _in_own_names(plan, plant)
    own_place = f"{Path(name).name}: "
    return replace(plan, warnings=[type(text)(f"{name}: {text.removeprefix(own_place)}") for text in plan.warnings])


def _read(source: Any, plant: Plant) -> SavedPlan:
    is_path = isinstance(source, str | os.PathLike)
    if not (is_path or is_frame(source)):
        return plan_of_result(source)
    if is_path and Path(source).suffix.lower() not in SUFFIXES[1:]:
        return plan_of_result(parse_json(decode(disk.read_bytes(Path(source)))))
    # Only those who have tables wait for these.
    from spinplan.plant.plans.plan_tables import plan_of_sheets
    from spinplan.plant.tables.sheets.frames import sheet_of_frame
    from spinplan.plant.tables.sheets.sheet import Log
    from spinplan.plant.tables.storage import read_file

    # A filter or a hidden column changes no plan, so what the first log hears is of no interest.
    sheets = read_file(Path(source), Log()) if is_path else [sheet_of_frame("plan", source)]
    plan = plan_of_sheets(sheets, [line.name for line in plant.lines], plant.start_date, log := Log())
    return replace(plan, warnings=log.warnings)


def _in_own_names(plan: SavedPlan, plant: Plant) -> SavedPlan:
    lines = [line.name for line in plant.lines] or [UNNAMED_LINE]
    if list(plan.lines) == [UNNAMED_LINE] and len(lines) > 1:
        raise InputError(f"names no lines, but the plant has {counted(len(lines), 'line')}")
    listed = [name for names in plan.lines.values() for name in names]
    orders = _matched([*listed, *plan.rejected], plant.book.names if plant.orders else list(plant.products))
    orders |= _matched_items(plan, [name for name in listed if name not in orders], plant, set(orders.values()))
    renamed = {line: _matched([line], lines).get(line, line) if line else lines[0] for line in plan.lines}

    def own(name: str) -> str:
        return orders.get(name, name)

    if twice := [name for name, count in Counter(map(own, listed)).items() if count > 1]:
        raise InputError(f"{'order' if plant.orders else 'product'} {twice[0]!r} is named twice")
    by_line: dict[str, list[str]] = {}
    for line, names in plan.lines.items():
        by_line.setdefault(renamed[line], []).extend(map(own, names))
    return replace(
        plan,
        lines=by_line,
        rejected=list(map(own, sorted(set(plan.rejected) - set(listed)))),
        current_products={renamed.get(line, line): product for line, product in plan.current_products.items()},
        products={own(name): product for name, product in plan.products.items()},
        timetable=[one._replace(order=own(one.order), line=renamed.get(one.line, one.line)) for one in plan.timetable],
        intervals=[one._replace(order=own(one.order)) for one in plan.intervals],
        late=plan.late and list(map(own, plan.late)),
    )


def _matched(theirs: list[str], ours: list[str]) -> dict[str, str]:
    """Match names exactly, or else as a spreadsheet changes them, such as 007 to 7."""
    known = set(ours)
    matched = {name: name for name in theirs if name in known}
    if others := [name for name in theirs if name not in known]:
        from spinplan.plant.tables.parsing.labels import Labels

        free = [name for name in ours if name not in matched]
        labels = Labels(free)
        matched |= {name: free[number] for name in others if (number := labels.find(name)) is not None}
    return matched


def _matched_items(plan: SavedPlan, strangers: list[str], plant: Plant, taken: set[str]) -> dict[str, str]:
    """An item has its order's name while it is the only one, and a longer one otherwise."""
    orders = plant.book.orders if plant.orders else ()
    free = {order.name: order.product for order in orders if order.name not in taken}
    by_stem = {(name.rpartition(ITEM_MARK)[0], product): name for name, product in free.items()}
    matched = {}
    for name in reversed(strangers):  # of two alike, the first is the one that is done
        product, stem = plan.products.get(name), name.rpartition(ITEM_MARK)[0]
        own = stem if product and free.get(stem) == product else by_stem.get((name, product or ""))
        if own in free and name not in plant.listing.left_out:
            matched[name] = own
            del free[own]
    return matched


def whole_plan(plan: SavedPlan, plant: Plant) -> tuple[Mapping[str, list[str]] | list[str], list[str]]:
    """Give the sequences of a plan that must have all of the plant's orders, and its warnings."""
    if not plant.orders:
        return [name for names in plan.lines.values() for name in names], plan.warnings
    book, known = plant.book, set(plant.book.names)
    lines = {line: own for line, names in plan.lines.items() if (own := [name for name in names if name in known])}
    if strangers := [line for line in lines if line not in book.lines]:
        raise InputError(unknown("line", strangers[0], book.lines))
    planned = {name for names in lines.values() for name in names}
    gone = [repr(name) for names in plan.lines.values() for name in names if name not in known]
    needed = (name for name, is_optional in zip(book.names, book.is_optional, strict=True) if not is_optional)
    if missing := [repr(name) for name in needed if name not in planned]:
        others = f", and has the unknown {some(gone, 3)}" if gone else ""
        raise InputError(f"the plan lacks order {some(missing)}{others}; `solve --previous` adds orders to a plan")
    dropped = [f"the plan's orders that are not in the book are dropped: {some(gone, 10)}"] * bool(gone)
    return lines, [*plan.warnings, *dropped]
