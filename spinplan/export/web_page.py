"""A schedule as one web page that works offline. Its parts are in page/; Plotly draws the chart."""

import itertools
import json
from datetime import date
from pathlib import Path
from string import Template

from plotly.offline import get_plotlyjs

from spinplan.export.colours import COLOURS, product_colours
from spinplan.export.crew_list import crew_pauses, crew_rows
from spinplan.export.order_lists import OrderLists
from spinplan.export.tables import comparison_note, cost_rows, rejected_rows
from spinplan.export.timetable import RUN, activities, titles_of
from spinplan.plant.dates import spelt
from spinplan.search.outcomes.result import Result
from spinplan.search.outcomes.summary import change_lists, headline, losses, saving, verdict

_PARTS = Path(__file__).parent / "page"


def _outlook(result: Result) -> str:
    """How good the schedule is."""
    if result.has_useless_bound:
        saved = saving(result)
        return "There is no useful bound on what a better one could save." + f" Saving: {saved}." * bool(saved)
    return f"A better one could save at most {result.gap:.2%} of what the sequence changes." if result.gap else ""


def _details(result: Result) -> dict[str, dict[str, str]]:
    """The further columns of a run, by title and by order."""
    columns = {"Why late": {name: str(reason) for name, reason in result.why_late.items()}} if result.why_late else {}
    for title, values in result.plant.listing.extras.items():
        texts = {name: spelt(value) if isinstance(value, date) else str(value) for name, value in values.items()}
        columns[title] = texts | {lot: texts[name] for lot, name in result.plant.whole_orders.items() if name in texts}
    return columns


def web_page(result: Result, current: Result | None) -> str:
    """Users' text reaches the page only as data, which the script sets as text."""
    plant = result.plant
    titles = titles_of(result)
    rows = activities(result)
    details = _details(result)
    front = itertools.takewhile(lambda item: item[0] != "start_h" or not plant.start_date, titles.items())
    titles = dict(front) | {f"+{title}": title for title in details} | titles
    for run in (one for one in rows if one["activity"] == RUN and "order" in one):
        run |= {f"+{title}": values.get(run["order"]) for title, values in details.items()}
    data = {
        "headline": headline(result),
        "status": verdict(result),
        "outlook": _outlook(result),
        "warnings": [
            *(text for text in result.warnings if text not in result.doubts),
            *(f"The current sequence breaks a limit: {text}" for text in (current.violations if current else ())),
        ],
        "doubts": result.doubts,
        "changes": [lead + ", ".join(items) for lead, items in change_lists(result)],
        "costs": cost_rows(result, current),
        "comparison": comparison_note(current),
        "lines": list(result.lines or ()),
        "stages": plant.stages,
        "colours": {"products": list(product_colours(result).items()), **COLOURS},
        "keys": list(titles),
        "titles": list(titles.values()),
        "rows": [[activity.get(key) for key in titles] for activity in rows],
        "pieces": {k: one["pieces"] for k, one in enumerate(rows) if one.get("paused_h")},
        "crewBreaks": {k: one["crew_breaks"] for k, one in enumerate(rows) if one.get("crew_breaks")},
        "teams": max((one.get("team", 0) for one in rows), default=0),
        "crewPauses": crew_pauses(result),
        "losses": [f"{label}: {text}." for label, text in losses(result)],
        "rejected": rejected_rows(result) if result.rejected else [],
        "crew": crew_rows(plant, rows) if plant.orders and plant.crew else [],
        "whole": OrderLists(result, rows).whole_orders() if plant.orders else [],
    }
    # Within a script element, only a "<" could begin markup.
    text = json.dumps(data, default=str, separators=(",", ":")).replace("<", "\\u003c")
    page, style, script = ((_PARTS / f"plan.{kind}").read_text(encoding="utf-8") for kind in ("html", "css", "js"))
    return Template(page).substitute(style=style, plotly=get_plotlyjs(), data=text, script=script)
