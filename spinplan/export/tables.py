"""A result's figures as tables."""

from collections.abc import Iterator

from spinplan.export.timetable import Rows
from spinplan.plant.books.overview import line_figures
from spinplan.plant.models import model_of
from spinplan.plant.plans.sheet_names import CURRENT_PRODUCT
from spinplan.plant.profit import COST_TERMS
from spinplan.search.outcomes.result import Result
from spinplan.search.outcomes.summary import MONEY_LABELS, change_lines, has_prices, line_text, money, money_shown

_LONGEST_CELL = 30_000  # characters; a spreadsheet cuts a cell off at 32,767
_LONGEST_ROW = 1000  # characters of a sequence, since a row has a greatest height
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
    keys = [key for key in MONEY_LABELS if any(key in money_shown(one) for one in both)]
    labels = {key: money(result, key)[0] + unit for key in keys}
    labels |= {"cycle_time_h": length_label(result), "changeover_time_h": "Changeover time (h)"}
    labels |= {"firm_late_h": "Firm orders late (h)"} if any(one.firm_late_h for one in both) else {}
    if current is None:
        return [["Figure", "Schedule"], *([label, money(result, key)[1]] for key, label in labels.items())]
    saved = savings(result, current)
    return [
        ["Figure", "Current", "This plan" if result.algorithm == "given" else "Best found", "Saving"],
        *([label, money(current, key)[1], money(result, key)[1], saved.get(key)] for key, label in labels.items()),
    ]


def summary_rows(result: Result, current: Result | None) -> Rows:
    plant = result.plant
    of_what = "length" if result.aim == "time" else "controllable cost"
    rows: Rows = [["Item", "Value"], ["Plant", plant.name], ["Shipping", plant.shipping], ["Status", result.status]]
    rows += [["Doubts", f"{len(result.doubts):,}, listed at the end"]] if result.doubts else []
    rows += [
        ["Aim", "cost" if result.aim == "profit" and not has_prices(result) else result.aim],
        *_sequences("Sequence", result),
    ]
    if result.lines:
        rows += [[f"Line: {line.name}", line_text(result, line)] for line in line_figures(plant, result.order)]
    rows += [[CURRENT_PRODUCT + line, product] for line, product in plant.listing.assumed_products.items()]
    rows += [["Changes", text] for label, text in change_lines(result) if label]
    if money_shown(result):
        bound = f"Bound on {'profit' if has_prices(result) else 'cost'}", money(result, "bound")[1]
        rows += [["Currency", plant.currency], list(money(result, "profit")), list(bound)]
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
        order = plant.orders[i]
        margin = float(book.revenue[i] - book.raw_material_cost[i])
        rows.append([order.name, order.product, order.quantity_t, margin, order.reject_cost])
    return rows
