"""What a column's header, a table's name or a setting's name says: which figure, unit and stage."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache

from spinplan.plant.errors import InputError, shown
from spinplan.plant.tables.parsing.units import EXAMPLES, Kind, Unit, parse_unit
from spinplan.plant.tables.sheets.sheet import folded

_BRACKETS = re.compile(r"[(\[（【]((?:[^()\[\]（）【】]|\([^()]*\))*)[)\]）】]")


@dataclass(frozen=True)
class Term:
    """Something that a header can name."""

    names: str  # its spellings, between bars
    kind: Kind | None = None  # None for text
    by_stage: bool = False
    by_line: bool = False  # a line may be named after it, but no stage


@dataclass(frozen=True)
class Header:
    key: str
    unit: Unit = Unit()  # noqa: RUF009 (frozen)
    stage: str = ""  # or line, or both
    says_date: bool = False


def words(text: str) -> str:
    return " ".join(re.sub(r"[_\-.,:*#]", " ", folded(text)).split())


@cache
def _pattern(term: Term) -> re.Pattern[str]:
    names = sorted(term.names.split("|"), key=len, reverse=True)
    spelt = "|".join(r"[\s_\-.]*".join(map(re.escape, name.split())) for name in names)
    return re.compile(f"(?<![a-z])(?:{spelt})(?![a-z])", re.IGNORECASE)


def find_term(text: str, terms: Mapping[str, Term]) -> tuple[str, str] | None:
    """The term that `text` names, and the rest of `text`. The longest spelling wins."""
    found = []
    for key, term in terms.items():
        match = _pattern(term).search(text)
        if match is None:
            continue
        before, after = text[: match.start()].strip(" *_"), text[match.end() :]
        # A stage may also stand in front, as in "Spinning rate". Text has neither stage nor unit.
        if (not before or term.by_stage) and (term.kind or not words(after)):
            found.append((not before, len(match[0]), key, f"{after}:{before}" if before else after))
    return max(found)[2:] if found else None


def read_header(text: str, terms: Mapping[str, Term], currency: str, stages: Collection[str] = ()) -> Header | None:
    """None if `text` names no term. An InputError if it does, in a unit that is not known."""
    found = find_term(text, terms)
    if found is None:
        return None
    key, rest = found
    term = terms[key]
    return Header(key, *unit_and_stage(rest, term, currency, stages), bool(re.search("(?i)date|日期|期$", text)))


def unit_and_stage(text: str, term: Term, currency: str, stages: Collection[str] = ()) -> tuple[Unit, str]:
    """From the likes of "(t/h): spinning", "spinning [t/h]" and "_t_h spinning"."""
    if term.kind is None:
        return Unit(), ""
    is_named = term.by_stage or term.by_line
    head, stage = [*re.split("[:：]", text, maxsplit=1), ""][:2] if is_named else (text, "")
    # One unit may come in two parts, as in "Price per t (EUR)".
    parts = [*_BRACKETS.findall(head), _BRACKETS.sub(" ", head)]
    for whole in (parts, parts[::-1]):
        if unit := parse_unit(" ".join(part.strip(" _-,:*") for part in whole).strip(), term.kind, currency):
            return unit, stage.strip()
    unit, unknown = Unit(), []
    for part in filter(None, (part.strip(" _-,:*") for part in parts)):
        leading, others = _leading_unit(part, term, currency)
        if leading is None or (unit.text and (others or leading.factor != unit.factor)):
            unknown.append(part)
        else:
            unit = leading
            unknown += [others] * bool(others)
    # Without a unit beside it, a word is a stage only if it is known as one: it may be a unit that we lack.
    if is_named and not stage and len(unknown) == 1:
        is_known = words(unknown[0]) in map(words, stages) or re.fullmatch(r"(stage )?\d+", words(unknown[0]))
        if is_known or (unit.text and "/" not in unknown[0] and term.by_stage):
            stage = unknown.pop()
    if unknown:
        advice = "; a stage's name goes after a colon" * term.by_stage
        raise InputError(f"unknown unit {shown(unknown[0])}; known here: {EXAMPLES[term.kind]}{advice}")
    return unit, stage.strip()


def _leading_unit(text: str, term: Term, currency: str) -> tuple[Unit | None, str]:
    assert term.kind
    ends = [match.start() for match in re.finditer(r"[\s_]+", text)] if term.by_stage or term.by_line else []
    for end in (len(text), *reversed(ends[:6])):
        if unit := parse_unit(text[:end], term.kind, currency):
            return unit, text[end:].strip(" _-")
    return None, text


def bracketed(text: str) -> list[str]:
    return _BRACKETS.findall(text)
