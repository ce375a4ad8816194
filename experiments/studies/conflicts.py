"""The parts of a study may each be right, and together ask for something impossible. That is found before any run."""

from spinplan.experiments.studies.study import Entrant, Study, plant_of
from spinplan.plant.errors import InputError, counted, located, unknown
from spinplan.plant.fields import TO_ORDER
from spinplan.search.choosing.options import settings_of
from spinplan.search.declaring.search import PAPER_STOP, STOP_OPTIONS, Stop
from spinplan.search.running.context import Context
from spinplan.search.running.start import start_order

_ASKING_REPORTS = ("comparison", "lead", "ablation", "tenure")


def check_study(study: Study) -> list[str]:
    """Raise an InputError for what cannot be done, and give a note for each algorithm that has nothing to run on."""
    competing = [entrant for entrant in study.entrants if not entrant.reference]
    _check_budgets(study, [entrant.label for entrant in competing])
    _check_starts(study)
    with located("report"):
        _check_report(study, competing)
    smallest = min(instance.products for instance in study.instances)
    idle = [entrant.label for entrant in competing if entrant.max_products < smallest]
    cause = f"its max_products is below the smallest plant's {counted(smallest, 'product')}"
    if competing[0].label in idle:
        raise InputError(f"algorithm {competing[0].label!r}: is the baseline, but would never run: {cause}")
    for question in study.questions:
        with located(f"question {question.title!r}"):
            for rival in question.rivals:
                pair = {question.baseline, rival}
                if absent := pair.intersection(idle):
                    raise InputError(f"{min(absent)!r} would never run: {cause}")
                if not any(not budget.only or pair <= set(budget.only) for budget in study.budgets):
                    raise InputError(f"{question.baseline!r} and {rival!r} share no budget")
    return [f"{label} never runs: {cause}" for label in idle]


def _check_budgets(study: Study, labels: list[str]) -> None:
    for budget in study.budgets:
        with located(f"budget {budget.label!r}"):
            for size in {instance.products for instance in study.instances}:
                Stop(**budget.rules_at(size))
            if strangers := [label for label in budget.only if label not in labels]:
                raise InputError(f"only: {unknown('algorithm', strangers[0], labels)}")
            if budget.only and labels[0] not in budget.only and not study.questions:
                raise InputError(f"only: must name the first algorithm, {labels[0]!r}, which is the baseline")


def _check_starts(study: Study) -> None:
    for entrant in study.entrants:
        start = entrant.options.get("start", "")
        for instance in study.instances if isinstance(start, list) else ():
            with located(f"algorithm {entrant.label!r}, on {instance.name}"):
                if not isinstance(instance.source, bytes):
                    raise InputError("start: a given order needs plants from files")
                start_order(Context(plant_of(instance.source), settings_of(start=start)))


def _check_report(study: Study, competing: list[Entrant]) -> None:
    report = study.report
    if study.questions and report not in _ASKING_REPORTS:
        raise InputError(f"{report!r} has a question of its own, so it takes no [[questions]]")
    if report in ("lead", "ablation") and len(competing) < 2:
        raise InputError(f"{report!r} needs at least two algorithms")
    if report == "tenure" and not any("tenure" in entrant.search.parameters for entrant in competing):
        raise InputError("'tenure' needs a search that takes a tenure")
    if report == "cycles" and all(instance.shipping == TO_ORDER for instance in study.instances):
        raise InputError("'cycles' needs plants that repeat a cycle, and these are order books")
    if report == "stopping":
        runs = [{**entrant.options, **budget.rules} for entrant in competing for budget in study.budgets]
        if not all(budget.traces for budget in study.budgets) or not all(map(_is_one_long_run, runs)):
            raise InputError(
                "'stopping' needs a budget with traces = true and without max_stall. "
                "It may have max_iterations of 99 or more, max_evaluations or a time_limit"
            )


def _is_one_long_run(options: dict[str, object]) -> bool:
    rules, most = set(options) & set(STOP_OPTIONS), options.get("max_iterations")
    is_short = isinstance(most, int) and most < (PAPER_STOP.max_iterations or 0)
    return bool(rules) and rules <= {"max_iterations", "max_evaluations", "time_limit"} and not is_short
