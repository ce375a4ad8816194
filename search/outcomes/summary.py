"""These functions put a result into words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from spinplan.plant.books.figures import Campaign, LineFigures, line_figures
from spinplan.plant.dates import date_at, spelt
from spinplan.plant.errors import amount, counted
from spinplan.plant.models import model_of
from spinplan.plant.plans.revision import SHIFTED
from spinplan.plant.profit import MONEY_LABELS
from spinplan.search.outcomes.plan import Plan

NO_BOUND = "none that is useful was found, so how far this is from the best is not known"
_ALWAYS_SHOWN = ("revenue", "raw_material_cost", "changeover_cost", "holding_cost", "profit")
_MOST_NAMED = 10  # late, rejected or changed orders
_MOST_ORDERS_NAMED = 20  # in their campaigns
_MOST_CAMPAIGNS = 48  # on all lines together
_LABEL_WIDTH, _WIDTH = 13, 120


def summary_text(result: Plan, with_doubts: bool) -> str:
    plant = result.plant
    lines = [("Plant", f"{plant.name} ({plant.describe()})"), ("Status", verdict(result))]
    lines += [("Limit", violation) for violation in result.violations]
    lines += [*_sequences(result), *_rejected(result), *_late_orders(result), *_changes(result), *_figures(result)]
    lines += losses(result)
    if result.has_useless_bound:
        lines.append(("Bound", NO_BOUND))
    if saved := saving(result):
        lines.append(("Saving", saved))
    if result.stopped_by:
        effort = f", seed {result.seed}, {result.iterations:,} iterations" if result.iterations else ""
        lines.append(("Search", f"{result.algorithm}{effort}, {result.seconds:.3f} s; stopped by {result.stopped_by}"))
    lines += [("Doubt", doubt) for doubt in result.doubts if with_doubts]
    return "\n".join(f"{label:<{_LABEL_WIDTH}}{text}" for label, text in lines)


def verdict(result: Plan) -> str:
    return _status(result) + f"; {counted(len(result.doubts), 'doubt')} about the input" * bool(result.doubts)


def _status(result: Plan) -> str:
    if result.status == "infeasible":
        return "infeasible: this order breaks a limit" if result.sequence is not None else "infeasible (proven)"
    if result.status == "unknown":
        return "unknown: no feasible order was found, but it is not proven that there is none; more time may help"
    text = "optimal (proven)" if result.status == "optimal" else "feasible (not proven optimal)"
    text += "; the aim is the shortest schedule" * (result.aim == "time")
    if result.firm_late_h:
        text += "; no schedule keeps every firm date" if result.status == "optimal" else "; firm dates are missed"
    return text


def saving(result: Plan) -> str:
    """Say what is saved against the greedy schedule, where there is no useful bound. That may be nothing."""
    greedy, plant = result.by_due_date, result.plant
    if greedy is None or greedy.objective is None or result.objective is None or greedy.lines == result.lines:
        return ""
    rule = "working in order of due date" if plant.book.has_date.any() else "always taking the cheapest changeover"
    if not greedy.feasible:
        return f"{rule} would break a limit"
    if greedy.firm_late_h > result.firm_late_h:
        return f"{rule} would make firm orders {amount(greedy.firm_late_h)} h late"
    saved = greedy.objective - result.objective
    unit, whole = ("h", "length") if result.aim == "time" else (plant.currency, "controllable cost")
    share = f" ({saved / greedy.objective:.1%} of its {whole})" if greedy.objective else ""
    return f"{f'{saved:,.2f} {unit}'.strip()} against {rule}{share}"


def _listed(label: str, lead: str, items: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Wrap a list between its items, never within one."""
    line = lead
    for number, item in enumerate(items, 1):
        if len(line) > len(lead) and len(line) + len(item) >= _WIDTH - _LABEL_WIDTH:
            yield label, line.rstrip()
            label, line = "", " " * len(lead)
        line += item + ", " * (number < len(items))
    yield label, line


def _sequences(result: Plan) -> Iterator[tuple[str, str]]:
    if result.lines is None:
        yield from _listed("Sequence", "", result.sequence) if result.sequence else ()
        return
    lines = line_figures(result.plant, result.order)
    most = max(_MOST_CAMPAIGNS // len(lines), 3)
    names_orders = len(result.plant.book.orders) <= _MOST_ORDERS_NAMED
    for number, line in enumerate(lines):
        campaigns = [_campaign(campaign, names_orders) for campaign in line.campaigns]
        shown = campaigns if names_orders else _first_few(campaigns, most)
        yield from _listed("" if number else "Sequence", f"{line.name}: ", shown or ["nothing"])
    for number, line in enumerate(line for line in lines if line.orders):
        yield "" if number else "Lines", f"{line.name}: {line_text(result, line)}"


def _campaign(campaign: Campaign, names_orders: bool) -> str:
    product, orders = campaign
    if names_orders and orders != [product]:
        return f"{product} ({', '.join(orders)})"
    return product + f" x{len(orders)}" * (len(orders) > 1)


def line_text(result: Plan, line: LineFigures) -> str:
    start = result.plant.start_date
    end = start and date_at(start, line.end_h)
    parts = [f"{counted(line.orders, 'order')} in {counted(len(line.campaigns), 'campaign')}"]
    parts.append(f"{amount(line.changeover_h)} h of changeovers")
    parts += [f"{line.late:,} late"] * bool(line.late)
    return ", ".join([*parts, f"ends {spelt(end)}" if end else f"ends at hour {amount(line.end_h)}"])


def _rejected(result: Plan) -> Iterator[tuple[str, str]]:
    if rejected := result.rejected:
        lead = f"{len(rejected):,} of {len(result.plant.book.orders):,} orders: "
        yield from _listed("Rejected", lead, _first_few(rejected))


def _first_few(items: Sequence[str], most: int = _MOST_NAMED) -> list[str]:
    more = len(items) - most
    return [*items[:most], f"and {more:,} more"] if more > 1 else list(items)


def _late_orders(result: Plan) -> Iterator[tuple[str, str]]:
    late, reasons = result.late_orders, result.why_late
    if not late:
        yield from [("Late", "none")] * bool(result.lines is not None and result.plant.book.has_date.any())
        return
    yield "Late", f"{len(late):,} of {len(result.plant.book.orders):,} orders"
    by_weight = sorted(late, key=lambda one: not one.firm)
    for one in by_weight[:_MOST_NAMED]:
        yield "", f"{one.order} by {amount(one.late_h)} h{' (firm)' * one.firm}: {reasons[one.order]}"
    if others := Counter(reasons[one.order].cause for one in by_weight[_MOST_NAMED:]):
        counts = [f"{count:,} {reason}" for reason, count in others.most_common()]
        yield from _listed("", f"and {others.total():,} more, which --out saves: ", counts)


def change_lists(result: Plan) -> list[tuple[str, list[str]]]:
    """Say what has changed against the previous plan, if there is one: first in counts, then each kind with a list."""
    if (changes := result.changes) is None:
        return []
    moved = [f"{name} ({move.origin} to {move.target})" for name, move in changes.moved.items()]
    by_size = sorted(changes.shifted.items(), key=lambda item: -abs(item[1]))
    shifted = [f"{name} ({abs(hours):,.0f} h {'later' if hours > 0 else 'sooner'})" for name, hours in by_size]
    kinds = changes.by_kind() | {"moved": moved, SHIFTED: shifted}
    counts = ", ".join(f"{len(names):,} {kind}" for kind, names in kinds.items())
    counts += f"; {len(changes.frozen):,} frozen" * bool(changes.frozen)
    return [(counts, []), *((f"{kind}: ", _first_few(list(names))) for kind, names in kinds.items() if names)]


def _changes(result: Plan) -> Iterator[tuple[str, str]]:
    for lead, items in change_lists(result):
        yield from _listed("" if items else "Changes", lead, items)


def has_prices(result: Plan) -> bool:
    return bool(result.plant.revenue)


def money_shown(result: Plan) -> list[str]:
    """Give the figures that are worth a line. A plant without money has none."""
    plant = result.plant
    if not (plant.has_costs or plant.revenue or plant.raw_material_cost):
        return []
    always = _ALWAYS_SHOWN if has_prices(result) else ("profit",)
    return [key for key in MONEY_LABELS if key in always or getattr(result, key)]


def money(result: Plan, key: str, figures: Mapping[str, Any] | None = None) -> tuple[str, float | None]:
    """Give the label and the value of a figure, or of one of these others.

    Without prices, a profit or a bound on it is told as a cost.
    """
    value = getattr(result, key) if figures is None else figures[key]
    if key in ("profit", "bound") and not has_prices(result):
        return "Total cost" if key == "profit" else "Bound", None if value is None else 0.0 - value
    return MONEY_LABELS.get(key, "Bound"), value


def _figures(result: Plan) -> Iterator[tuple[str, str]]:
    plant = result.plant
    whole = "length" if result.aim == "time" else "controllable cost"
    gap = "" if result.gap is None or result.has_useless_bound else f" (gap {result.gap:.3%} of the {whole})"
    units = dict.fromkeys(money_shown(result), plant.currency)
    units |= {"bound": plant.currency + gap} if gap and result.aim == "profit" else {}
    amounts = [(*money(result, key), unit) for key, unit in units.items()]
    rows = [(label, value, unit) for label, value, unit in amounts if value is not None]
    if result.cycle_time_h is not None:
        rows.append((model_of(plant).length_label, result.cycle_time_h, "h"))
        if gap and result.length_bound_h is not None:
            rows.append(("Bound", result.length_bound_h, "h" + gap))
        places = "stages and lines" if len(plant.lines) > 1 else "stages"
        rows.append(("Changing", result.changeover_time_h, f"h of changeovers, over all {places}"))
        rows += [("Firm late", result.firm_late_h, "h in all")] * bool(result.firm_late_h)
    texts = [f"{value + 0.0:,.2f}" for _, value, _ in rows]
    for (label, _, unit), text in zip(rows, texts, strict=True):
        yield label, f"{text:>{max(map(len, texts))}} {unit.strip()}".rstrip()
    if result.cycles > 1 and result.length_h is not None:
        text = f"{result.cycles}, which make a period of {result.length_h:,.1f} h"
        single = result.single_cycle
        if single and single.profit is not None and result.profit is not None:
            gain = f"{result.profit - single.profit:,.0f} {plant.currency}".strip()
            text += f" instead of {single.length_h:,.1f} h for one cycle, and gain {gain}"
        yield "Cycles", text


def losses(result: Plan) -> Iterator[tuple[str, str]]:
    """Tell of stock, lots, packs, waste, top-ups and the crew, as far as the plant has them."""
    plant, unit = result.plant, result.plant.quantity_unit
    if result.sequence is None:
        return
    if served := plant.from_stock:
        yield "From stock", f"{amount(sum(served.values()))} {unit} for {counted(len(served), 'order')}"
    if lots := [whole for lot, whole in plant.whole_orders.items() if lot in plant.book.numbers]:
        yield "Lots", f"{counted(len(set(lots)), 'order')} in {counted(len(lots), 'lot')}, each counted as an order"
    if plant.orders and (plant.book.has_wear or result.packs_used):
        text = f"{result.packs_used:,} used, of which {result.pack_changes:,} for wear"
        lost = f"; {result.pack_life_lost:.0%} of the life of those that they replace is thrown away"
        yield "Packs", text + lost * bool(result.packs_used and plant.book.has_wear)
    if "changeover_waste_t" in plant.features:
        yield "Waste", f"{amount(result.waste_t)} {unit} in changeovers"
    if plant.orders and "min_campaign_t" in plant.features:
        yield "Top-ups", f"{amount(result.surplus_t)} {unit} more than ordered, to reach minimum campaigns"
    if plant.orders and plant.crew:
        yield "Crew", f"{counted(plant.crew.teams, 'team')}; the lines wait {amount(result.crew_wait_h)} h for it"


def headline(result: Plan) -> str:
    """Sum up a result for the title of a chart."""
    plant, late = result.plant, len(result.late_orders)
    label, value = money(result, "profit")
    parts = [f"{label.lower()} {value:,.0f} {plant.currency}".rstrip()] if money_shown(result) else []
    parts.append(f"{'length' if plant.orders else 'cycle'} {result.cycle_time_h:,.1f} h")
    parts += [f"one of {result.cycles} cycles"] * (result.cycles > 1)
    shipping = f"{plant.shipping} shipping"
    parts.append(f"{late:,} of {len(plant.book.orders):,} orders late" if plant.orders else shipping)
    if result.rejected:
        parts.append(f"{len(result.rejected):,} rejected")
    doubts = f"; {counted(len(result.doubts), 'doubt')}" * bool(result.doubts)
    return f"{plant.name}: {', '.join(parts)} ({result.status}{doubts})"
