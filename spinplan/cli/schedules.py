"""These commands give a schedule: `spinplan solve`, `evaluate` and `promise`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from spinplan.cli import options as common
from spinplan.cli.declaring import option
from spinplan.cli.delivery import CHARTS, deliver
from spinplan.cli.searches import SearchOptions, search_options
from spinplan.cli.terminal import print_doubts, search_progress, warn
from spinplan.plant.errors import InputError
from spinplan.search.running.signals import finish_despite_signals

if TYPE_CHECKING:
    from spinplan.plant.model import Plant
    from spinplan.search.declaring.search import Search


def solve(
    *,
    search: SearchOptions,
    assignments: list[str] | None = option(
        "--set NAME=VALUE", "Set a parameter of the search; `spinplan searches` lists them. May be given several times."
    ),
    start: list[str] | None = option(
        "ORDER",
        "Where the search begins: greedy (the default), random, a saved plan, or a sequence such as A,F,B, "
        "given once for each line. The result is never worse than this.",
    ),
    config: Path | None = option(
        "FILE", "Read these settings from a file, such as `spinplan tune` writes. Options given here override it."
    ),
    source: common.PlantOptions,
    compare: list[str] | None = common.COMPARE,
    previous: Path | None = option(
        "FILE",
        "Revise this plan for today's orders, and say what has changed. It is a .json, .csv or .xlsx file "
        "that --out saved, or any table of Line and Order.",
    ),
    freeze: str | None = common.FREEZE,
    move_cost: float | None = common.MOVE_COST,
    watch: Path | None = option(
        "FILE",
        "Plot the run of a tabu search to this .png, .svg or .pdf file: its cost, tenure, tabu moves, "
        "aspirations and chains. Watching slows the search.",
    ),
    out: list[Path] | None = common.OUTPUTS,
    as_json: bool = common.AS_JSON,
) -> None:
    """Find the best sequence of products or orders."""
    from spinplan.export.files import check_output
    from spinplan.plant.plans.reading import read_plan
    from spinplan.search.choosing.options import settings_of
    from spinplan.search.outcomes.result import Interrupted
    from spinplan.search.running.context import STARTS
    from spinplan.search.solving.replanning import check_replanning, replan
    from spinplan.search.solving.run import assess, run

    chosen = search_options(config, vars(search), assignments or [])
    if watch:
        _check_watch(watch, chosen["algorithm"], out or [])
        chosen["watch"] = True
    settings = settings_of(**chosen)
    data, files, _ = source.load()
    check_replanning(data, previous is not None, bool(start), freeze=freeze, move_cost=move_cost)
    begin = None
    if start and len(start) == 1 and start[0] in STARTS:
        chosen["start"] = start[0]
    elif start:
        begin = common.given_plan(start, data, "--start")
        chosen["start"] = begin.sequence
    present = common.given_plan(compare, data, "--compare") if compare else None
    earlier = None if previous is None else read_plan(previous, data)
    planned = _with_warnings_of(data, begin, present)
    for path in [*(out or ()), *filter(None, [watch])]:
        check_output(path, [*files, *filter(None, [config, previous]), *_files_of(begin, present)])
    warn(settings.remarks)
    current = assess(planned, present.sequence, present.saved) if present and earlier is None else None
    if current and present and current.feasible and settings.search.name in ("auto", "exact", "hybrid", "its-vds"):
        chosen.setdefault("start", present.sequence)  # so that the saving is never negative
    with search_progress() as watcher:
        try:
            if earlier is None:
                result = run(planned, settings_of(**chosen), watcher)
            else:
                result = replan(planned, settings, earlier, freeze, move_cost, watcher)
        except Interrupted as interruption:
            result = interruption.result
        finish_despite_signals()
    warn(result.warnings, told=data.warnings)
    if earlier and present:  # on the same terms: the lines' current products, and the move cost
        current = assess(result.plant, present.sequence, present.saved)
    deliver(result, current, out or [], as_json, watch)


def _check_watch(path: Path, search: "Search", out: list[Path]) -> None:
    from spinplan.search.tabu.parameters import WATCH

    if search.parameters.get("watch") != WATCH:
        raise InputError(f"--watch: {search.name} is no tabu search; add --algorithm ts-vds-plus or the like")
    if path.suffix.lower() not in CHARTS:
        raise InputError(f"--watch: {path}: the name must end in one of {', '.join(CHARTS)}")
    if path.resolve() in map(Path.resolve, out):
        raise InputError(f"--watch: {path} is also named by --out")


def _files_of(*plans: common.Given | None) -> list[Path]:
    return [path for plan in plans if plan for path in plan.files]


def _with_warnings_of(plant: "Plant", *plans: common.Given | None) -> "Plant":
    return plant.warned(text for plan in plans if plan for text in plan.warnings)


def evaluate(
    *,
    sequence: list[str] | None = option(
        "A,F,B,...",
        "The sequence to score. It names every product once. For an order book, give it once for "
        "each line, with that line's orders; an empty one stands for an empty line. An order with a reject cost "
        "that is not named is rejected.",
    ),
    plan: str | None = option(
        "FILE",
        "The plan to score, in place of --sequence: a .json, .csv or .xlsx file that --out saved, also after "
        "you have moved its rows; or any table of Line and Order.",
    ),
    compare: list[str] | None = common.COMPARE,
    source: common.PlantOptions,
    out: list[Path] | None = common.OUTPUTS,
    as_json: bool = common.AS_JSON,
) -> None:
    """Show the profit and the timetable of a given sequence or a saved plan."""
    from spinplan.export.files import check_output

    if (plan is None) == (not sequence):
        raise InputError("give either --plan FILE or --sequence")
    data, files, _ = source.load()
    given = common.given_plan(sequence or [plan or ""], data, "--sequence" if sequence else "--plan", not sequence)
    present = common.given_plan(compare, data, "--compare") if compare else None
    for path in out or ():
        check_output(path, [*files, *_files_of(given, present)])

    from spinplan.plant.plans.revision import as_in_plan
    from spinplan.search.solving.run import assess

    planned = _with_warnings_of(as_in_plan(data, given.saved) if given.saved else data, given, present)
    warn(planned.warnings, told=data.warnings)
    current = present and assess(planned, present.sequence, present.saved)
    deliver(assess(planned, given.sequence), current, out or [], as_json)


def promise(
    *,
    previous: Path = option("FILE", "The plan as it stands, as --out saved it.", ...),
    product: str = option("NAME", "The product that is asked for.", ...),
    quantity: str = option("Q", "How much of it, as in 6 or '6000 kg'. A bare mass is in tonnes.", ...),
    freeze: str | None = common.FREEZE,
    move_cost: float | None = common.MOVE_COST,
    time_limit: float | None = option("SECONDS", "Search this long for a rearranged plan, instead of about a second."),
    source: common.BookOptions,
    as_json: bool = common.AS_JSON,
) -> None:
    """Find when a new order can be done, at what cost, and whom that hurts."""
    from spinplan import api

    data = source.load().plant
    answer = api.promise(data, previous, product, quantity, freeze=freeze, move_cost=move_cost, time_limit=time_limit)
    warn(answer.warnings, told=data.warnings)
    print(json.dumps(answer.to_dict(), indent=2, allow_nan=False) if as_json else answer)
    print_doubts(answer.doubts, also_in_output=not as_json)
    raise typer.Exit(0 if answer.offers else 3)
