"""A result's figures as tables."""

from collections.abc import Iterator

from spinplan.export.timetable import Rows
from spinplan.plant.models import model_of
from spinplan.plant.profit import COST_TERMS
from spinplan.search.outcomes.result import Result
from spinplan.search.outcomes.summary import MONEY_LABELS, money_shown

_LONGEST_CELL = 30_000  # characters; a spreadsheet cuts a cell off at 32,767
_HOURS = ("cycle_time_h", "changeover_time_h", "firm_late_h")


def savings(best: Result, current: Result) -> dict[str, float | None]:
    """What `best` gains over `current`, figure by figure: positive is better."""
    saved: dict[str, float | None] = {}
    for key in (*COST_TERMS, "lost_margin", "profit", *_HOURS):
        ours, theirs = getattr(best, key), getattr(current, key)
        saved[key] = None if ours is None or theirs is None else ours - theirs if key == "profit" else theirs - ours
    return saved


def length_label(result: Result) -> str:
    return f"{model_of(result.plant).length_label} (h)"


def cost_rows(result: Result, current: Result | None) -> Rows:
    unit = f" ({result.plant.currency})" * bool(result.plant.currency)
    both = (result, current or result)
    labels = {key: label + unit for key, label in MONEY_LABELS.items() if any(key in money_shown(one) for one in both)}
    labels |= {"cycle_time_h": length_label(result), "changeover_time_h": "Changeover time (h)"}
    labels |= {"firm_late_h": "Firm orders late (h)"} if any(one.firm_late_h for one in both) else {}
    if current is None:
        return [["Figure", "Schedule"], *([label, getattr(result, key)] for key, label in labels.items())]
    saved = savings(result, current)
    return [
        ["Figure", "Current", "Best found", "Saving"],
        *([label, getattr(current, key), getattr(result, key), saved.get(key)] for key, label in labels.items()),
    ]


def summary_rows(result: Result, current: Result | None) -> Rows:
    plant = result.plant
    of_what = "length" if result.aim == "time" else "controllable cost"
    rows: Rows = [["Item", "Value"], ["Plant", plant.name], ["Shipping", plant.shipping], ["Status", result.status]]
    rows += [["Aim", result.aim], *_sequences("Sequence", result)]
    if money_shown(result):
        rows += [["Currency", plant.currency], ["Profit", result.profit], ["Bound on profit", result.bound]]
    rows += [
        [f"Gap (% of the {of_what})", result.gap and 100 * result.gap],
        [length_label(result), result.cycle_time_h],
    ]
    rows += [["Cycles", result.cycles], ["Period (h)", result.length_h]] * (result.cycles > 1)
    rows += [["Late orders", len(result.late_orders)]] * bool(plant.orders)
    rows += [["Rejected orders", len(result.rejected)]] if result.rejected else []
    rows += [["Algorithm", result.algorithm], ["Seed", str(result.seed)]]
    if current is not None:
        saving = savings(result, current)["profit" if result.aim == "profit" else "cycle_time_h"]
        rows += [*_sequences("Current sequence", current), ["Saving" + " (h)" * (result.aim == "time"), saving]]
        rows += [["The current sequence breaks", violation] for violation in current.violations]
    return rows + [["Warning", warning[:_LONGEST_CELL]] for warning in result.warnings]


def _sequences(label: str, result: Result) -> Iterator[list[str]]:
    """A row for each line, and more rows for one that is too long for a cell."""
    for line, names in (result.lines or {"": result.sequence or ()}).items():
        head = f"{label}: {line}" if line else label
        part = list[str]()
        length = 0
        for name in names:
            if part and length + len(name) > _LONGEST_CELL:
                yield [head, ", ".join(part)]
                head = "(continued)"
                part = []
                length = 0
            part.append(name)
            length += len(name.encode("utf-16")) // 2 + 1  # a spreadsheet counts in UTF-16
        yield [head, ", ".join(part)]


def late_rows(result: Result) -> Rows:
    rows = ([late.order, late.late_h, "firm" if late.firm else "priced"] for late in result.late_orders)
    return [["Order", "Late by (h)", "Due date"], *rows]


def rejected_rows(result: Result) -> Rows:
    """What each rejected order would have earned, and what is paid instead."""
    plant, book = result.plant, result.plant.book
    money = f" ({plant.currency})" if plant.currency else ""
    rows: Rows = [["Order", "Product", f"Quantity ({plant.quantity_unit})", f"Margin{money}", f"Reject cost{money}"]]
    for i in book.rejected(result.order).tolist():
        order = plant.orders[i]
        margin = float(book.revenue[i] - book.raw_material_cost[i])
        rows.append([order.name, order.product, order.quantity_t, margin, order.reject_cost])
    return rows
