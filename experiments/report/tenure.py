"""This is the report on a sweep of tenures."""

import numpy as np

from spinplan.experiments.report.comparison import answer_questions, questions_of
from spinplan.experiments.report.figures.style import KINDS
from spinplan.experiments.report.figures.tenure import plot_tenure
from spinplan.experiments.report.markup import Picture, Section
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.report.standings import own_settings
from spinplan.experiments.studies.study import Question
from spinplan.search.tabu.parameters import PAPER_TENURE


def report_tenure(runs: Runs) -> Section:
    """Each search's tenures are tested against the paper's or its default, or else against its first."""
    questions = []
    if "questions" not in runs.study.manifest:
        tenures, searches = _tenures(runs), runs.by("algorithm")
        if len(searches) == 1 and len(set(tenures.values()) - {""}) == len(tenures):  # they alone tell the runs apart
            names = {label: f"{one} tenure" if one.isalpha() else f"tenure {one}" for label, one in tenures.items()}
            runs = runs.with_rows(row._replace(label=names[row.label]) for row in runs)
        for name, own in runs.by("algorithm").items():
            tenures = _tenures(own)
            baseline = next((label for label in tenures if tenures[label] in (str(PAPER_TENURE), "")), own.first.label)
            title = runs.study.title if len(searches) == 1 else f"Which tenure suits {name}?"
            if rivals := tuple(label for label in tenures if label != baseline):
                questions.append(Question(title, baseline, rivals))
    section = answer_questions(questions or questions_of(runs), runs)
    section.exhibits += ["The best tenure for each size", _heat_map(runs)]
    return section


def _tenures(runs: Runs) -> dict[str, str]:
    return {label: own_settings(own.first).get("tenure", "") for label, own in runs.by("label").items()}


def _heat_map(runs: Runs) -> Picture:
    labels, heat = list(runs.by("label")), {}
    for budget in runs.in_order_of_size().by("budget").values():
        for mode, own in budget.by("shipping").items():
            sizes = list(own.by("products"))
            gaps = {key: one.mean_gap for key, one in own.by("label", "products").items()}
            means = np.array([[gaps.get((label, size), np.nan) for size in sizes] for label in labels])
            heat[f"{KINDS[mode]}\n{own.budget}".strip()] = sizes, means
    caption = (
        "What each tenure costs beyond the best tenure for that size: the difference of their mean gaps, "
        "in percent of the least known cost. Each panel is shaded on a scale of its own."
    )
    tenures = [label.removeprefix("tenure ").removesuffix(" tenure") for label in labels]
    return Picture("tenure", caption, plot_tenure(heat, tenures, len(runs.by("shipping"))))
