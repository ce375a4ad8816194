"""A result in words."""

from collections.abc import Iterator, Sequence

from spinplan.plant.errors import amount
from spinplan.plant.models import model_of
from spinplan.plant.profit import COST_TERMS
from spinplan.search.outcomes.plan import Plan

MONEY_LABELS = {
    "revenue": "Revenue",
    "raw_material_cost": "Raw material",
    **{key: term.label for key, term in COST_TERMS.items()},
    "profit": "Profit",
}
_ALWAYS_SHOWN = ("revenue", "raw_material_cost", "changeover_cost", "holding_cost", "profit")
_MOST_NAMED = 30
_MOST_ORDERS_NAMED = 300
_LABEL_WIDTH, _WIDTH = 13, 120


def summary_text(result: Plan) -> str:
    plant = result.plant
    lines = [("Plant", f"{plant.name} ({plant.describe()})"), ("Status", verdict(result))]
    lines += [("Limit", violation) for violation in result.violations]
    lines += [*_sequences(result), *_rejected(result), *_late_orders(result), *_figures(result)]
    if result.has_useless_bound:
        lines.append(("Bound", "none that is useful was found, so how far this is from the best is not known"))
    if saved := saving(result):
        lines.append(("Saving", saved))
    if result.stopped_by:
        effort = f", seed {result.seed}, {result.iterations:,} iterations" if result.iterations else ""
        lines.append(("Search", f"{result.algorithm}{effort}, {result.seconds:.3f} s; stopped by {result.stopped_by}"))
    return "\n".join(f"{label:<{_LABEL_WIDTH}}{text}" for label, text in lines)


def verdict(result: Plan) -> str:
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
    """Against the greedy schedule, where there is no useful bound. Empty if there is nothing to say."""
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
    """Wrapped between items, never within one."""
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
    is_long = len(result.plant.orders) > _MOST_ORDERS_NAMED
    for number, (line, orders) in enumerate(result.lines.items()):
        names = [*orders[:5], f"and {len(orders) - 5:,} more"] if is_long and len(orders) > 6 else orders
        yield from _listed("" if number else "Sequence", f"{line}: ", names or ["nothing"])


def _rejected(result: Plan) -> Iterator[tuple[str, str]]:
    if rejected := result.rejected:
        lead = f"{len(rejected):,} of {len(result.plant.orders):,} orders: "
        yield from _listed("Rejected", lead, _first_few(rejected))


def _first_few(items: Sequence[str]) -> list[str]:
    more = len(items) - _MOST_NAMED
    return [*items[:_MOST_NAMED], f"and {more:,} more, which --out saves"] if more > 0 else list(items)


def _late_orders(result: Plan) -> Iterator[tuple[str, str]]:
    late = result.late_orders
    if late:
        named = [f"{one.order} by {amount(one.late_h)} h" + " (firm)" * one.firm for one in late]
        yield from _listed("Late", f"{len(late):,} of {len(result.plant.orders):,} orders: ", _first_few(named))
    elif result.lines is not None and result.plant.book.has_date.any():
        yield "Late", "none"


def money_shown(result: Plan) -> list[str]:
    """The figures that are worth a line: none, for a plant without money."""
    has_money = result.plant.has_costs or result.plant.revenue or result.plant.raw_material_cost
    return [key for key in MONEY_LABELS if has_money and (key in _ALWAYS_SHOWN or getattr(result, key))]


def _figures(result: Plan) -> Iterator[tuple[str, str]]:
    plant = result.plant
    money = {MONEY_LABELS[key]: value for key in money_shown(result) if (value := getattr(result, key)) is not None}
    gap = (
        ""
        if result.gap is None or result.has_useless_bound
        else f" (gap {result.gap:.3%} of the {'length' if result.aim == 'time' else 'controllable cost'})"
    )
    rows = [(label, value, plant.currency) for label, value in money.items()]
    if gap and result.aim == "profit" and result.bound is not None:
        rows.append(("Bound", result.bound, plant.currency + gap))
    if result.cycle_time_h is not None:
        rows.append((model_of(plant).length_label, result.cycle_time_h, "h"))
        if gap and result.length_bound_h is not None:
            rows.append(("Bound", result.length_bound_h, "h" + gap))
        rows.append(
            (
                "Changing",
                result.changeover_time_h,
                "h of changeovers, over all stages" + " and lines" * (len(plant.lines) > 1),
            )
        )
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


def headline(result: Plan) -> str:
    """For the title of a chart."""
    plant, late = result.plant, len(result.late_orders)
    parts = [f"profit {result.profit:,.0f} {plant.currency}".rstrip()] if money_shown(result) else []
    parts.append(f"{'length' if plant.orders else 'cycle'} {result.cycle_time_h:,.1f} h")
    parts += [f"one of {result.cycles} cycles"] * (result.cycles > 1)
    parts.append(f"{late:,} of {len(plant.orders):,} orders late" if plant.orders else f"{plant.shipping} shipping")
    if result.rejected:
        parts.append(f"{len(result.rejected):,} rejected")
    return f"{plant.name}: {', '.join(parts)} ({result.status})"
