"""From paired tests to sentences: what the main budget shows, and where another disagrees."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from spinplan.experiments.report.evidence import grouped
from spinplan.experiments.report.figures.style import size_noun
from spinplan.experiments.report.markup import counted, listed
from spinplan.experiments.report.statistics import TOO_FEW, Comparison
from spinplan.experiments.running.saved_study import Row

_CLEAR = ("better", "worse")
_UNCLEAR = "not significantly different"
_MOST_NAMED = 4  # challengers: of more, only those with a clear verdict are named


class Place(NamedTuple):
    """Where one challenger is tested against the baseline."""

    shipping: str
    label: str
    size: int | None = None  # None for all sizes together


Tests = Mapping[Place, Comparison]


class Budgets:
    """A study's rows by budget. Findings rest on the `main` one: the last that is not a time limit, if there is one."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows = grouped(rows, lambda row: row.budget)
        self.timed = [budget for budget, own in self.rows.items() if any(row.is_timed for row in own)]
        self.counted = [budget for budget in self.rows if budget not in self.timed]
        self.main = (self.counted or self.timed)[-1]

    def suffix(self, budget: str) -> str:
        """For the name of an exhibit."""
        return f"-{list(self.rows).index(budget) + 1}" if len(self.rows) > 1 else ""

    def basis(self) -> list[str]:
        if self.main in self.timed:
            limit = f"the time limit of {self.main}" if self.main else "time limits"
            return [f"These findings rest on {limit}, so they vary by machine."]
        if not self.main:
            return []
        timed = " Results under a time limit vary by machine, so only the study's own page has them."
        return [f"These findings rest on the budget of {self.main}.{timed if self.timed else ''}"]

    def disagreements(self, tests: Mapping[str, Tests], timed: bool) -> list[str]:
        """A sentence for each other counted budget, or for each other `timed` one."""
        others = [budget for budget in (self.timed if timed else self.counted) if budget != self.main]
        main = tests[self.main]
        return [_disagreement(one, timed, main, tests[one]) for one in others if tests[one].keys() & main.keys()]


def findings_by_mode(tests: Tests, baseline: str) -> list[str]:
    return [
        f"Under {mode} shipping, {_in_one_mode({key: tests[key] for key in tests if key.shipping == mode}, baseline)}"
        for mode in dict.fromkeys(place.shipping for place in tests)
    ]


def _in_one_mode(tests: Tests, baseline: str) -> str:
    overall = {place.label: test for place, test in tests.items() if place.size is None}
    if len(overall) == 1:
        ((label, test),) = overall.items()
        return duel(label, baseline, test) + _size_by_size(tests)
    verdicts = {
        verdict: {label: test for label, test in overall.items() if test.verdict == verdict}
        for verdict in (*_CLEAR, TOO_FEW)
    }
    clear = [f"Significantly {verdict}: {_savings(verdicts[verdict])}." for verdict in _CLEAR if verdicts[verdict]]
    unclear = {label: test for label, test in overall.items() if test.verdict not in _CLEAR}
    if clear and unclear:
        rest = _savings(unclear) if len(overall) <= _MOST_NAMED else f"the other {len(unclear)}"
        clear.append(f"No significant difference: {rest}.")
    if clear:
        return " ".join([f"these are the savings against {baseline}.", *clear])
    opening = f"none of the {len(overall)} others differs significantly from {baseline}."
    if verdicts[TOO_FEW]:
        opening = _too_few(max(len(test.differences) for test in verdicts[TOO_FEW].values()))
    if len(overall) <= _MOST_NAMED:
        return f"{opening} The savings against {baseline} are these: {_savings(overall)}."
    best = max(overall, key=lambda label: overall[label].saving.mean)
    return f"{opening} The best mean saving against {baseline} is that of {_savings({best: overall[best]})}."


def duel(label: str, baseline: str, test: Comparison) -> str:
    count = len(test.differences)
    if test.verdict == "no difference":
        return f"{label} shows no difference from {baseline} over {counted(count, 'instance')}."
    saving = f"{test.saving.mean:z.3f}% of the cost (median {test.median:z.3f}%)"
    if test.verdict == TOO_FEW:
        return f"{label} saves {saving} against {baseline}, but {_too_few(count)}"
    phrase = f"is {test.verdict} than" if test.verdict in _CLEAR else "does not differ significantly from"
    return f"{label} {phrase} {baseline} over {counted(count, 'instance')}: it saves {saving}."


def _too_few(count: int) -> str:
    return f"{counted(count, 'instance')} {'are' if count > 1 else 'is'} too few for any result to be significant."


def _savings(tests: Mapping[str, Comparison]) -> str:
    ranked = sorted(tests.items(), key=lambda item: -item[1].saving.mean)
    return listed(f"{label} ({test.saving.mean:z.3f}%, median {test.median:z.3f}%)" for label, test in ranked)


def _size_by_size(tests: Tests) -> str:
    by_size = {place: test.verdict for place, test in tests.items() if place.size is not None}
    if len(by_size) < 2 or set(by_size.values()) == {"no difference"}:
        return ""
    if set(by_size.values()) <= {TOO_FEW, "no difference"}:
        return " Each size alone has too few instances to show anything."
    clear = [
        f"{verdict} at {_sizes(places)}"
        for verdict in _CLEAR
        if (places := [place for place in by_size if by_size[place] == verdict])
    ]
    return f" Size by size, it is significantly {listed(clear)}." if clear else " No size alone shows a difference."


def _sizes(places: list[Place]) -> str:
    return f"{listed(place.size for place in places)} {size_noun(places[0].shipping)}"


def _disagreement(budget: str, timed: bool, main: Tests, other: Tests) -> str:
    name = f"The time limit of {budget}, whose results vary by machine," if timed else f"The budget of {budget}"
    changed: dict[tuple[str, str], list[Place]] = {}
    for place, test in other.items():
        if place in main and _kind(test) != _kind(main[place]):
            changed.setdefault((place.label, _kind(test)), []).append(place)
    if not changed:
        return f"{name} gives the same verdicts."
    faded = [label for label, kind in changed if kind == _UNCLEAR]
    is_brief = len(faded) > 1
    parts = [
        f"{label} is {kind} {listed(_where(places, other))}"
        for (label, kind), places in sorted(changed.items(), key=lambda item: item[0][1] == _UNCLEAR)
        if not (is_brief and kind == _UNCLEAR)
    ]
    sentences = [f"There {'; '.join(parts)}."] if parts else []
    if is_brief:
        sentences.append(f"For {listed(faded)}, it lacks some of the significant differences.")
    return " ".join([f"{name} disagrees.", *sentences])


def _kind(test: Comparison) -> str:
    return f"significantly {test.verdict}" if test.verdict in _CLEAR else _UNCLEAR


def _where(places: list[Place], tests: Tests) -> Iterator[str]:
    for mode in dict.fromkeys(place.shipping for place in places):
        own = [place for place in places if place.shipping == mode]
        parts = [f"over all sizes, saving {tests[place].saving.mean:z.3f}%" for place in own if place.size is None]
        if sized := [place for place in own if place.size is not None]:
            parts.append(f"at {_sizes(sized)}")
        yield f"under {mode} shipping ({', and '.join(parts)})"


def recommendation(advice: Mapping[tuple[str, int], str]) -> str:
    """`advice` is by shipping mode and ascending size. Neighbouring sizes with the same advice are named together."""
    sentences = []
    for mode in dict.fromkeys(mode for mode, _ in advice):
        stretches: list[tuple[str, list[int]]] = []
        for size in (size for other, size in advice if other == mode):
            if not stretches or stretches[-1][0] != advice[mode, size]:
                stretches.append((advice[mode, size], []))
            stretches[-1][1].append(size)
        parts = [
            f"{choice} at {sizes[0]}{f' to {sizes[-1]}' if sizes[1:] else ''} {size_noun(mode)}"
            for choice, sizes in stretches
        ]
        sentences.append(f"Under {mode} shipping, use {listed(parts)}.")
    return " ".join(sentences)
