"""These functions lead from rows to verdicts, and from verdicts to the answer to a question."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

from spinplan.experiments.report.figures.style import KINDS
from spinplan.experiments.report.markup import Answer, listed
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.report.statistics import BETTER, SAME, TOO_FEW, WORSE, Comparison, compare
from spinplan.experiments.running.saved_study import Row
from spinplan.experiments.studies.study import Question
from spinplan.plant.errors import counted

# These are in percent of the cost. The sequence changes the cost of an order book far more than that of a cycle.
_MARGINS = {"period-end": 0.1, "continuous": 0.1, "to-order": 1.0}
_MOST_NAMED = 3  # of more rivals, the evidence names only the one that the answer rests on
_UNDECIDED = "There are too few runs to tell."
_Finding = TypeVar("_Finding")


class Place(NamedTuple):
    """Here one rival is tested against the baseline."""

    shipping: str
    rival: str
    part: str = ""  # of that mode's plants, such as those of one size


Tests = Mapping[Place, Comparison]


def tests_of(question: Question, runs: Runs, part: str = "") -> Tests:
    """Test each rival on the instances that the baseline ran too, apart for each value of the field `part`.

    The tests are corrected for their number.
    """
    pairs = {}
    for own in runs.by("shipping", part or "shipping").values():
        entrants = own.by("label")
        theirs = entrants[question.baseline].gaps if question.baseline in entrants else {}
        for rival in (rival for rival in question.rivals if rival in entrants):
            ours = entrants[rival].gaps
            if shared := [name for name in ours if name in theirs]:
                place = Place(own.first.shipping, rival, _name_of(own.first, part))
                pairs[place] = [ours[name] for name in shared], [theirs[name] for name in shared]
    margin = runs.study.manifest.get("margin")
    return {place: compare(*gaps, margin or _MARGINS[place.shipping], len(pairs)) for place, gaps in pairs.items()}


def _name_of(row: Row, part: str) -> str:
    return counted(row.stages, "stage") if part == "stages" else part and getattr(row, part)


def verdict_in_words(test: Comparison, with_interval: bool = True) -> str:
    if test.verdict == TOO_FEW:
        return f"{TOO_FEW} ({test.plants_needed:,} plants would tell)"
    return f"{test.verdict} {_size(test, with_interval)}"


def _size(test: Comparison, with_interval: bool) -> str:
    size = test.saving if test.verdict == BETTER else -test.saving
    figure = size if with_interval else f"{size.rounded(size.mean)}%"
    return {SAME: f"within {test.margin:g}%", TOO_FEW: ""}.get(test.verdict, f"by {figure}")


def preference(question: Question, tests: Tests) -> Answer:
    """Recommend the rival that is better on the most kinds of plant, and elsewhere the best one or the baseline."""
    wins = [place for place, test in tests.items() if test.verdict == BETTER]

    def wins_of(place: Place) -> list[Comparison]:
        """A rival that wins elsewhere also serves where it is the same, which keeps the advice simple."""
        serves = tests[place].verdict in (BETTER, SAME)
        return [tests[other] for other in wins if other.rival == place.rival and serves]

    def merit(place: Place) -> tuple[bool, int, float]:
        won = wins_of(place)
        return place in wins, len(won), sum(test.saving.mean / test.margin for test in won or [tests[place]])

    chosen = one_for_each_mode(tests, merit)
    advice = {}
    for mode, place in chosen.items():
        own = [test for other, test in tests.items() if other.shipping == mode]
        may_be_beaten = any(test.verdict == TOO_FEW and test.saving.mean > 0 for test in own)
        if wins_of(place):
            advice[mode] = f"prefer {place.rival} to {question.baseline}"
        elif any(test.verdict == WORSE for test in own) and not may_be_beaten:
            advice[mode] = f"keep {question.baseline}"
        elif all(test.verdict == SAME for test in own):
            advice[mode] = "any will do" if len(own) > 1 else "either will do"
    return answer_of(question, advice, tests, chosen)


def costliest_change(question: Question, tests: Tests) -> Answer:
    """Name the rival that loses most. Each stands for a change to the baseline, as the label "no chains" does."""
    chosen = one_for_each_mode(tests, lambda place: (tests[place].verdict == WORSE, -tests[place].saving.mean))
    advice = {
        mode: f"above all keep its {place.rival[3:]}" if place.rival.startswith("no ") else f"avoid {place.rival}"
        for mode, place in chosen.items()
        if tests[place].verdict == WORSE
    }
    return answer_of(question, advice, tests, chosen)


def one_for_each_mode(tests: Tests, merit: Callable[[Place], tuple[float, ...]]) -> dict[str, Place]:
    modes = dict.fromkeys(place.shipping for place in tests)
    return {mode: max((place for place in tests if place.shipping == mode), key=merit) for mode in modes}


def answer_of(question: Question, advice: Mapping[str, str], tests: Tests, chosen: Mapping[str, Place]) -> Answer:
    """Put together the advice for each shipping mode, and the tests. `chosen` names the test that it rests on."""
    evidence = {}
    for mode, main in chosen.items():
        own = [place for place in tests if (place.shipping, place.part) == (mode, main.part)]
        named = own if len(question.rivals) <= _MOST_NAMED else [main]
        rivals = defaultdict(list)  # by their verdict in words
        for place in named:
            rivals[verdict_in_words(tests[place], with_interval=len(named) == 1)].append(place.rival)
        evidence[mode] = "\n".join(f"{', '.join(names)}: {verdict}" for verdict, names in rivals.items())
    needed = tuple(test.plants_needed if test.verdict == TOO_FEW else 0 for test in tests.values())
    sentences = [f"On {where}, {text}." for text, where in _kinds_with(advice).items()]
    if len(sentences) == 1 and len(advice) == len(chosen):  # what holds for all kinds of plant names none
        sentences = [f"{text[0].upper()}{text[1:]}." for text in set(advice.values())]
    text = " ".join(sentences) or (_UNDECIDED if any(needed) else "No change costs anything that matters.")
    return Answer(question.title, text, evidence, _summary({place: tests[place] for place in chosen.values()}), needed)


def _summary(tests: Tests) -> str:
    """Put one verdict for each kind of plant into a line, without the words that would repeat from one to the next."""
    verdicts = {at.shipping: (f"{at.rival}:", test.verdict, _size(test, False)) for at, test in tests.items()}
    phrases, last = [], ("", "", "")
    for words, where in _kinds_with(verdicts).items():
        first_new = next(number for number, word in enumerate(words) if word != last[number])
        phrases.append(" ".join(filter(None, (*words[first_new:], "on", where))))
        last = words
    return "; ".join(phrases)


def _kinds_with(findings: Mapping[str, _Finding]) -> dict[_Finding, str]:
    """Name the kinds of plant that share each finding, given the finding for each shipping mode."""
    names = {one: listed(KINDS[mode] for mode in findings if findings[mode] == one) for one in findings.values()}
    return {one: text.replace("period-end cycles and continuous cycles", "cycles") for one, text in names.items()}
