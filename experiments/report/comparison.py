"""This is the report on any study: which algorithm is better than which, under which budget, and on which plants."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from operator import attrgetter

from matplotlib.figure import Figure

from spinplan.experiments.report import standings
from spinplan.experiments.report.answers import Tests, costliest_change, preference, tests_of
from spinplan.experiments.report.cautions import unequal_effort
from spinplan.experiments.report.convergence import progress_exhibits, start_remark
from spinplan.experiments.report.figures.curves import Curve, plot_curves
from spinplan.experiments.report.figures.savings import plot_savings
from spinplan.experiments.report.figures.style import GAP_LABEL, KINDS, Styles, styles
from spinplan.experiments.report.markup import Answer, Picture, Section, listed
from spinplan.experiments.report.ranks import rank_exhibits
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.report.statistics import Comparison
from spinplan.experiments.studies.study import Question

_FEW = 7  # algorithms: more are not drawn side by side
Answering = Callable[[Question, Tests], Answer]


def style_of(runs: Runs) -> Styles:
    return styles({row.label: row.algorithm for row in runs})


def report_comparison(runs: Runs) -> Section:
    """Unless the study has questions, every algorithm is tested against the first."""
    return answer_questions(questions_of(runs), runs)


def report_lead(runs: Runs) -> Section:
    """Only the second algorithm is tested against the first, which gives that one question the most power."""
    tested = runs if "questions" in runs.study.manifest else runs.labelled(*list(runs.by("label"))[:2])
    return answer_questions(questions_of(tested), runs)


def report_ablation(runs: Runs) -> Section:
    """The answer names the change to the first algorithm that costs most."""
    return answer_questions(questions_of(runs), runs, costliest_change)


def questions_of(runs: Runs) -> list[Question]:
    """Give the study's own, and one that sets the algorithms which they leave out against the first."""
    asked = [Question(**fields) for fields in runs.study.manifest.get("questions", [])]
    named = {label for question in asked for label in (question.baseline, *question.rivals)}
    first, *others = runs.by("label")
    rest = tuple(label for label in others if label not in named)
    title = f"Do the other algorithms beat {first}?" if asked else runs.study.title
    return asked + [Question(title, first, rest)] * bool(rest)


def answer_questions(questions: list[Question], runs: Runs, answer: Answering = preference) -> Section:
    section, style, runs = Section(), style_of(runs), runs.in_order_of_size()
    for number, question in enumerate(questions, 1):
        _add_question(section, number, question, runs.labelled(question.baseline, *question.rivals), style, answer)
    main, is_few = runs.main, len(style) <= _FEW
    section.answers = section.answers or [_gaps_alone(main)]
    section.exhibits += ["Where each algorithm wins", standings.gaps_by_generator(main)]
    section.exhibits += [*(_curves(runs, style) if is_few else ()), "The algorithms", standings.entrants(runs)]
    if shares := runs.study.manifest.get("importance"):
        section.exhibits.append(standings.importance(shares))
    section.details += ["All algorithms", standings.overall("overall", runs), *rank_exhibits(main)]
    section.details += progress_exhibits(runs, style) if is_few else []
    section.details += ["Instance by instance", standings.by_instances(main)]
    return section


def _add_question(section: Section, number: int, asked: Question, runs: Runs, style: Styles, answer: Answering) -> None:
    budgets = {own.budget: own for own in runs.by("budget").values()}
    tests = {budget: found for budget, own in budgets.items() if (found := tests_of(asked, own))}
    if not tests:
        return
    main = max(reversed(tests), key=lambda budget: len(tests[budget]))
    section.answers.append(answer(asked, tests[main]))
    section.cautions += unequal_effort(budgets[main], asked.baseline)
    caption = f"Each algorithm against {asked.baseline}"
    drawn = tests if len(asked.rivals) <= _FEW + 1 else {main: tests[main]}
    picture = savings_picture(f"savings-{number}", asked.baseline, drawn, style)
    picture.is_headline = len(tests) == 1
    section.exhibits += [asked.title, standings.verdicts(f"verdicts-{number}", f"{caption}.", tests, main), picture]
    section.details.append(asked.title)
    for part in ("generator", "size", "stages"):
        parts = {budget: tests_of(asked, budgets[budget], part) for budget in tests}
        if len(parts[main]) > len(tests[main]):
            section.details.append(standings.verdicts(f"by-{part}-{number}", f"{caption}, by {part}.", parts, main))
        if part == "size" and len(asked.rivals) < _FEW:
            picture = savings_picture(f"gains-{number}", asked.baseline, {main: parts[main]}, style)
            picture.caption = budgets[main].caption(f"{picture.caption} A dot is an instance.{start_remark(runs)}")
            section.details.append(picture)


def savings_picture(name: str, baseline: str, tests: Mapping[str, Tests], style: Styles) -> Picture:
    """Draw tests against their budgets. Those on parts of the plants are drawn against these, with each instance."""
    panels: dict[str, dict[tuple[str, str], Comparison]] = defaultdict(dict)
    for budget, own in tests.items():
        for place, test in own.items():
            panels[KINDS[place.shipping]][place.rival, place.part or budget] = test
    caption = (
        f"What each algorithm saves against {baseline}: the mean with its 95% interval. "
        "An interval within the grey band means that they are the same."
    )
    return Picture(name, caption, plot_savings(panels, baseline, style, with_instances=bool(place.part)))


def _gaps_alone(runs: Runs) -> Answer:
    lines = defaultdict(list)
    for (mode, label), own in runs.by("shipping", "label").items():
        lines[mode].append(f"{label}: {own.mean_gap:.2f}% above the least known cost")
    evidence = {mode: "\n".join(own) for mode, own in lines.items()}
    return Answer(runs.study.title, "There is no rival to compare with.", evidence)


def _curves(runs: Runs, style: Styles) -> Iterator[Picture]:
    def plot(drawn: Runs, step: str, measure: Callable[[Runs], float], ylabel: str) -> Figure:
        panels: dict[str, dict[str, Curve]] = defaultdict(dict)
        for (mode, label), own in drawn.by("shipping", "label").items():
            steps = own.by(step).values()
            names = [one.budget if step == "budget" else one.first.size for one in steps]
            panels[KINDS[mode]][label] = Curve(names, list(map(measure, steps)))
        return plot_curves(panels, "", ylabel, style)

    if len(runs.by("budget")) > 1:
        caption = f"The mean cost above the least known under each budget, for {listed(style)}."
        yield Picture("gaps", caption, plot(runs, "budget", attrgetter("mean_gap"), GAP_LABEL), is_headline=True)
    if len((main := runs.main).by("products")) > 1:
        caption = main.caption(f"The mean gap by size.{start_remark(main)}")
        yield Picture("scaling", caption, plot(main, "size", attrgetter("mean_gap"), GAP_LABEL))
        if not main.first.is_timed:
            figure = plot(main, "size", lambda own: 1000 * (own.effort("seconds") or 0.0), "time of a run (ms)")
            yield Picture("times", main.caption("The geometric mean of the time, by size."), figure)
