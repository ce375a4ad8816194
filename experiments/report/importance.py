"""How much each tuned setting matters, as tuning has saved it in a study's manifest."""

from collections.abc import Sequence

from spinplan.experiments.report.figures.importance import plot_importance
from spinplan.experiments.report.markup import Picture, Section, Table, listed
from spinplan.experiments.running.saved_study import SavedStudy


def add_importance(section: Section, study: SavedStudy) -> None:
    shares: dict[str, dict[str, float]] = study.manifest.get("importance", {})
    if not shares:
        return
    leaders = [f"{max(own, key=own.__getitem__)} under {mode} shipping" for mode, own in shares.items()]
    section.findings.append(f"The setting that mattered most in tuning is {listed(leaders)}.")
    caption = (
        "The importance of each setting: its share in what tells the best trials from the rest (PED-ANOVA). "
        "A trial that takes more than the allowed effort is not among the best. A setting that nearly all trials "
        "share has little importance, however much another value would cost."
    )
    names = list(dict.fromkeys(name for own in shares.values() for name in own))
    lines: list[Sequence[str]] = [[name, *(f"{own.get(name, 0):.0%}" for own in shares.values())] for name in names]
    section.exhibits.append(Picture("importance", caption, plot_importance(shares), is_headline=True))
    section.exhibits.append(Table("importance", "The importance of each setting.", ("setting", *shares), lines))
