"""A *reading* fills in what the paper leaves open. This shows under which readings its lead of TS/VDS appears."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import BLUE, GREY, ORANGE, RED, Styles, legend, literal, panels
from spinplan.experiments.report.markup import Answer, Picture, Section, Table, listed
from spinplan.experiments.report.runs import Runs, gain
from spinplan.experiments.report.standings import own_settings
from spinplan.experiments.report.statistics import Estimate, compare

PAIR = {"ts": "TS", "ts-vds": "TS/VDS"}  # the paper's searches, with its names for them
PUBLISHED_GAINS = 3.72, 6.72  # their means in its Table 5, in percent
_LIKE_THE_PAPERS = (PUBLISHED_GAINS[1] - PUBLISHED_GAINS[0]) / 2  # the least lead, in points of gain
_QUESTION = "Do chains lead by as much as in the paper?"
_OTHERS_QUESTION = "Does {} lead {} by as much as chains lead in the paper?"

Reading = tuple[tuple[str, str], ...]  # settings


class _Outcome(NamedTuple):
    """This is the result of one reading, on one group of problems."""

    reading: Reading
    group: str
    shipping: str
    gains: tuple[float, float]
    lead: Estimate
    is_like_the_papers: bool


def readings_of(runs: Runs) -> dict[Reading, tuple[str, str]]:
    """Give the labels of two searches for all settings that both ran with.

    They are the paper's two, or else the study's first two. If they share no settings, they are the one reading.
    """
    firsts = [own.first for own in runs.by("label").values()]
    algorithms = list(runs.by("algorithm"))
    pair = list(PAIR) if set(PAIR) <= set(algorithms) else algorithms[:2]
    if len(pair) < 2:
        return {}
    ones, others = (
        {tuple(own_settings(row).items()): row.label for row in firsts if row.algorithm == name} for name in pair
    )
    readings = {settings: (label, others[settings]) for settings, label in ones.items() if settings in others}
    return readings or {(): (next(iter(ones.values())), next(iter(others.values())))}


def add_readings(section: Section, runs: Runs) -> None:
    readings = readings_of(runs)
    if len(readings) > 1:  # the first is in the tables, and a grid of readings has it again
        readings = {settings: pair for settings, pair in readings.items() if settings}
    if not (outcomes := _outcomes(readings, runs)):
        section.answers.append(Answer(_QUESTION, "There is no second search to take a lead.", {}))
        return
    first, second = (runs.labelled(label).first.algorithm for label in next(iter(readings.values())))
    question = _QUESTION if [first, second] == list(PAIR) else _OTHERS_QUESTION.format(second, first)
    section.answers.append(_answer(question, outcomes))
    names = PAIR.get(first, first), PAIR.get(second, second)
    caption = (
        f"The mean gains of {names[0]} and {names[1]} under each reading. A lead is like the paper's if it is at least "
        f"half as large, which is {_LIKE_THE_PAPERS:g} points of gain."
    )
    gains = {
        group: {", ".join(value for _, value in one.reading): one.gains for one in outcomes if one.group == group}
        for group in dict.fromkeys(one.group for one in outcomes)
    }
    settings = dict.fromkeys(name for reading in readings for name, _ in reading)
    row_key = f" A row is named by its settings of {listed(settings)}, where they apply." if settings else ""
    figure = plot_readings(gains, names, PUBLISHED_GAINS, _LIKE_THE_PAPERS)
    section.exhibits += ["Each reading of the paper", Picture("readings", caption + row_key, figure)]
    if leading := [one for one in outcomes if one.is_like_the_papers]:
        section.exhibits.append(_table("leads", "The readings with a lead like the paper's.", leading, names))
    section.details += ["All readings", _table("readings", caption, outcomes, names)]


def _outcomes(readings: dict[Reading, tuple[str, str]], runs: Runs) -> list[_Outcome]:
    outcomes = []
    for (group, mode), own in runs.by("group", "shipping").items():
        seeds, mean_gains = own.by("seed"), {key: one.mean(gain) for key, one in own.by("label", "seed").items()}
        for reading, pair in readings.items():
            gains = np.array([[mean_gains.get((one, seed)) for seed in seeds] for one in pair], float)
            if not np.isnan(gains).any():
                means = float(gains[0].mean()), float(gains[1].mean())
                lead = compare(gains[0], gains[1], _LIKE_THE_PAPERS).saving
                outcomes.append(_Outcome(reading, group or mode, mode, means, lead, lead.mean >= _LIKE_THE_PAPERS))
    return outcomes


def _answer(question: str, outcomes: list[_Outcome]) -> Answer:
    modes = dict.fromkeys(one.shipping for one in outcomes)
    evidence = {mode: _leads([one for one in outcomes if one.shipping == mode]) for mode in modes}
    leading = [one for one in outcomes if one.is_like_the_papers]
    if 0 < len(leading) < len(outcomes):
        needed = sorted(_shared(leading) - _shared(outcomes) - set(modes))
        text = f"Only with {listed(needed)}." if needed else "Only under some readings."
    else:
        text = "Yes, by half as much or more." if leading else "No."
    return Answer(question, text, evidence, _leads(outcomes))


def _leads(outcomes: list[_Outcome]) -> str:
    if len(outcomes) == 1:
        return f"a lead of {outcomes[0].lead.mean:z.2f} points of gain, where the paper has {2 * _LIKE_THE_PAPERS:g}"
    return f"half its lead or more under {sum(one.is_like_the_papers for one in outcomes)} of {len(outcomes)} readings"


def _shared(outcomes: list[_Outcome]) -> set[str]:
    """Give what all these readings have in common."""
    traits = set.intersection(*({*map("=".join, one.reading), *one.group.split(", ")} for one in outcomes))
    return {re.sub(r"^neighbourhoods=(\w+)$", r"\1 moves alone", trait) for trait in traits}


def _table(name: str, caption: str, outcomes: list[_Outcome], searches: tuple[str, str]) -> Table:
    settings = list(dict.fromkeys(setting for one in outcomes for setting, _ in one.reading))
    lines = []
    for one in outcomes:
        chosen = [dict(one.reading).get(setting, "") for setting in settings]
        lines.append([one.group, *chosen, *(f"{gain:.2f}" for gain in one.gains), str(one.lead).replace("%", "")])
    header = "problems", *settings, *(f"{search} gain %" for search in searches), "lead"
    caption += " The 95% interval of a lead is over the seeds, so it speaks of these problems alone."
    return Table(name, caption, header, lines, 1 + len(settings))


def plot_readings(
    gains: Mapping[str, Mapping[str, tuple[float, float]]],
    searches: tuple[str, str],
    published: tuple[float, float],
    large_lead: float,
) -> Figure:
    """`gains[group][reading]` are those of the two `searches`. Dotted lines mark the `published` ones."""
    readings = list(dict.fromkeys(reading for own in gains.values() for reading in own))
    figure, grid = panels(len(gains), len(gains), (2.0 + 3.2 / len(gains), 1.2 + 0.19 * min(len(readings), 200)))
    for axes, (group, own) in zip(grid, gains.items(), strict=True):
        for reading, pair in own.items():
            row, is_large = readings.index(reading), pair[1] - pair[0] >= large_lead
            axes.plot(pair, [row, row], color=RED if is_large else GREY, linewidth=3 if is_large else 1)
            axes.plot(pair[0], row, "o", color=BLUE, markersize=6)
            axes.plot(pair[1], row, "s", color=ORANGE, markersize=3.5)
        for mark, colour in zip(published, (BLUE, ORANGE), strict=True):
            axes.axvline(mark, color=colour, linestyle=":")
        axes.set_yticks(range(len(readings)), [literal(one) * (axes is grid[0]) for one in readings], size=8)
        axes.set(ylim=(len(readings) - 0.5, -0.5), xlabel="gain (%)")
        axes.set_title(literal(group).replace(", ", ",\n"), size=10)
        axes.set_xlim(left=min(0, axes.get_xlim()[0]) - 0.2)
    looks: Styles = {
        searches[0]: {"color": BLUE, "marker": "o", "linestyle": ""},
        searches[1]: {"color": ORANGE, "marker": "s", "linestyle": ""},
        "a lead like the paper's": {"color": RED, "linewidth": 3},
        "the paper's gains": {"color": GREY, "linestyle": ":"},
    }
    legend(figure, looks, looks)
    return figure
