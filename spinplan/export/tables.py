"""A result's figures as tables."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from spinplan.export.timetable import Rows
from spinplan.plant.books.figures import line_figures
from spinplan.plant.models import model_of
from spinplan.plant.plans.sheet_names import CURRENT_PRODUCT
from spinplan.plant.profit import COST_TERMS, FIGURES, HOURS, MONEY_LABELS
from spinplan.search.outcomes.result import Result
from spinplan.search.outcomes.summary import (
    NO_BOUND,
    change_lists,
    has_prices,
    line_text,
    losses,
    money,
    money_shown,
    saving,
)

_LONGEST_CELL = 30_000  # characters; a spreadsheet cuts a cell off at 32,767
_LONGEST_ROW = 1000  # characters of a sequence, since a row has a greatest height
_SAME = 0.005  # figures are shown to two decimals


def savings(best: Result, other: Mapping[str, Any]) -> dict[str, float | None]:
    """Give what `best` gains over the figures of another plan, one by one. A positive saving is better."""
    saved: dict[str, float | None] = {}
    for key in (*COST_TERMS, "lost_margin", "profit", *HOURS):
        ours, theirs = getattr(best, key), other[key]
        saved[key] = None if ours is None or theirs is None else ours - theirs if key == "profit" else theirs - ours
    return saved


def compared_plans(current: Result | None) -> dict[str, Mapping[str, Any]]:
    """Give the figures that stand beside a result, by their titles. A saved plan has two sets, where these differ."""
    if current is None:
        return {}
    retimed, own = {key: getattr(current, key) for key in FIGURES}, current.as_saved
    shown = (*MONEY_LABELS, *HOURS)
    if own is None or all(retimed[key] is not None and abs(retimed[key] - own[key]) < _SAME for key in shown):
        return {"Current": retimed}
    return {"As saved": own, "Retimed": retimed}


def comparison_note(current: Result | None) -> str:
    """Say which is which, where a saved plan has two sets of figures."""
    return (
        "As saved: the other plan's own figures, with the orders and the calendar that it was made for.\n"
        "Retimed: the same sequence, timed anew with today's orders and calendar."
    ) * (len(compared_plans(current)) > 1)


def length_label(result: Result) -> str:
    return f"{model_of(result.plant).length_label} (h)"


def cost_rows(result: Result, current: Result | None) -> Rows:
    unit = f" ({result.plant.currency})" * bool(result.plant.currency)
    others = compared_plans(current)
    keys = [key for key in MONEY_LABELS if key in money_shown(result) or any(other[key] for other in others.values())]
    labels = {key: money(result, key)[0] + unit for key in keys}
    labels |= {"cycle_time_h": length_label(result), "changeover_time_h": "Changeover time (h)"}
    if result.firm_late_h or any(other["firm_late_h"] for other in others.values()):
        labels["firm_late_h"] = "Firm orders late (h)"
    columns = {title: [money(result, key, other)[1] for key in labels] for title, other in others.items()}
    own = "Schedule" if not others else "This plan" if result.algorithm == "given" else "Best found"
    columns[own] = [money(result, key)[1] for key in labels]
    for title, other in others.items():
        columns[_saving_title(title)] = list(map(savings(result, other).get, labels))
    return [["Figure", *columns], *map(list, zip(labels.values(), *columns.values(), strict=True))]


def _saving_title(title: str) -> str:
    return "Saving" if title == "Current" else f"Saving against {title.removeprefix('As ').lower()}"


def summary_rows(result: Result, current: Result | None, issued: datetime) -> Rows:
    plant = result.plant
    of_what = "length" if result.aim == "time" else "controllable cost"
    rows: Rows = [["Item", "Value"], ["Plant", plant.name], ["Shipping", plant.shipping], ["Status", result.status]]
    rows += [["Doubts", f"{len(result.doubts):,}, listed at the end"]] if result.doubts else []
    rows.append(["Aim", "cost" if result.aim == "profit" and not has_prices(result) else result.aim])
    rows += _sequences("Sequence", result)
    if result.lines:
        rows += [[f"Line: {line.name}", line_text(result, line)] for line in line_figures(plant, result.order)]
    rows += [[CURRENT_PRODUCT + line, product] for line, product in plant.listing.assumed_products.items()]
    rows += [["Changes", text] for text, _ in change_lists(result)[:1]]
    if money_shown(result):
        bound = f"Bound on {'profit' if has_prices(result) else 'cost'}", money(result, "bound")[1]
        rows += [["Currency", plant.currency], list(money(result, "profit"))]
        rows += [list(bound)] * (not result.has_useless_bound)
    if result.has_useless_bound:
        rows += [["Bound", NO_BOUND], *[["Saving", saving(result)]] * bool(saving(result))]
    elif result.gap is not None:
        rows.append([f"Gap (% of the {of_what})", 100 * result.gap])
    rows.append([length_label(result), result.cycle_time_h])
    rows += [["Cycles", result.cycles], ["Period (h)", result.length_h]] * (result.cycles > 1)
    rows += [["Late orders", len(result.late_orders)]] * bool(plant.orders)
    rows += [["Rejected orders", len(result.rejected)]] if result.rejected else []
    rows += map(list, losses(result))
    rows += [["Algorithm", result.algorithm], ["Seed", str(result.seed)], ["Issued", issued]]
    if current is not None:
        rows += _sequences("Current sequence", current)
        key, unit = ("profit", "") if result.aim == "profit" else ("cycle_time_h", " (h)")
        for title, own in compared_plans(current).items():
            rows.append([_saving_title(title) + unit, savings(result, own)[key]])
        rows += [text.split(": ") for text in comparison_note(current).splitlines()]
        rows += [["The current sequence breaks", violation] for violation in current.violations]
    return rows + [["Doubt" if text in result.doubts else "Warning", text[:_LONGEST_CELL]] for text in result.warnings]


def _sequences(label: str, result: Result) -> Iterator[list[str]]:
    """Of a cycle, in as many rows as it needs. The lines of an order book have sheets of their own."""
    if result.lines is not None:
        return
    part = list[str]()
    for name in result.sequence or ():
        if part and sum(map(len, part)) + 2 * len(part) + len(name) > _LONGEST_ROW:
            yield [label, ", ".join(part)]
            label, part = "(continued)", []
        part.append(name)
    if part:
        yield [label, ", ".join(part)]


def rejected_rows(result: Result) -> Rows:
    """What each rejected order would have earned, and what is paid instead."""
    plant, book = result.plant, result.plant.book
    money = f" ({plant.currency})" if plant.currency else ""
    rows: Rows = [["Order", "Product", f"Quantity ({plant.quantity_unit})", f"Margin{money}", f"Reject cost{money}"]]
    for i in book.rejected(result.order).tolist():
        order = book.orders[i]
        margin = float(book.revenue[i] - book.raw_material_cost[i])
        rows.append([order.name, order.product, order.quantity_t, margin, order.reject_cost])
    return rows
