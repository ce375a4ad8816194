"""This is the report on a sweep of tenures."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from spinplan.experiments.report.comparison import answer_questions, questions_of
from spinplan.experiments.report.figures.style import KINDS, literal, panels
from spinplan.experiments.report.markup import Picture, Section
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.report.standings import own_settings
from spinplan.experiments.studies.study import Question
from spinplan.plant.checks import Floats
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


def plot_tenure(gaps: Mapping[str, tuple[Sequence[int], Floats]], tenures: Sequence[str], columns: int) -> Figure:
    """`gaps[title]` holds the sizes, and a row a tenure with a column a size.

    Larger plants have larger gaps whatever the tenure, so each column is drawn from its own best.
    """
    widest = max(len(sizes) for sizes, _ in gaps.values())
    figure, grid = panels(len(gaps), max(columns, 2), (1.9 + 0.65 * widest, 1.2 + 0.26 * len(tenures)))
    for axes, (title, (sizes, means)) in zip(grid, gaps.items(), strict=True):
        excess = means - np.nanmin(means, axis=0, initial=np.inf)
        scale = PowerNorm(0.5, 0, float(np.nanmax(excess, initial=0.5)))
        axes.imshow(excess, cmap="Oranges", norm=scale, aspect="auto")
        for (row, column), value in np.ndenumerate(excess):
            if not np.isnan(value):
                look = {"color": "white" if scale(value) > 0.7 else "black", "weight": "normal" if value else "bold"}
                text = f"{value:.2f}" if value else "best"
                axes.text(column, row, text, look, ha="center", va="center", size=9, in_layout=False)
        axes.set_xticks(range(len(sizes)), map(str, sizes))
        axes.set_yticks(range(len(tenures)), map(literal, tenures))
        axes.set(xlabel="products or orders", ylabel="tenure (iterations)", title=literal(title))
        axes.grid(False)
    return figure
