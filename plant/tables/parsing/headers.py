"""What a column's header, a table's name or a setting's name says: which figure, unit and stage."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from spinplan.plant.errors import InputError, shown
from spinplan.plant.tables.parsing.measures import Measures
from spinplan.plant.tables.parsing.units import EXAMPLES, QUANTITY, Kind, Unit
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, either, pattern
from spinplan.plant.tables.sheets.sheet import folded

_BRACKETS = re.compile(r"[(\[（【]((?:[^()\[\]（）【】]|\([^()]*\))*)[)\]）】]")
_PERIOD = re.compile(
    rf"(?i)(?:{either(WORDS['periods'])}|\b(?:q|week |wk ?|w|cw ?)\d\d?\b|\b20\d\d(?:-\d\d)?\b|"
    rf"\d{{1,4}}[年月]份?)[ .\-]*"
)
# A colon that begins a stage's name, and not the one in hh:mm.
_COLON = re.compile(r"(?i)[:：](?!(?:mm|ss|min|分)(?:[:)\]）]|$))")


@dataclass(frozen=True)
class Term:
    """Something that a header can name."""

    names: str  # its spellings, between bars
    kind: Kind | None = None  # None for text
    by_stage: bool = False
    by_line: bool = False  # a line may be named after it, but no stage
    also: str = ""  # spellings that are less sure
    label: str = ""  # for messages


def term(key: str, label: str = "", kind: Kind | None = None, by_stage: bool = False, by_line: bool = False) -> Term:
    """With the spellings of vocabulary.toml. Where that has none, the `label` is the only one."""
    spellings = VOCABULARY["terms"].get(key, {"names": label})
    return Term(spellings["names"], kind, by_stage, by_line, spellings.get("also", ""), label)


class Found(NamedTuple):
    key: str
    rest: str  # of the text
    is_sure: bool


@dataclass(frozen=True)
class Header:
    key: str
    unit: Unit = Unit()  # noqa: RUF009 (frozen)
    stage: str = ""  # or line, or both
    says_date: bool = False
    doubts: int = 0  # of two columns for one figure, the one with fewer is read


def words(text: str) -> str:
    return " ".join(re.sub(r"[_\-.,:*#]", " ", folded(text)).split())


def split_stage(text: str) -> tuple[str, str]:
    head, *stage = _COLON.split(text, maxsplit=1)
    return head, "".join(stage)


def find_term(text: str, terms: Mapping[str, Term]) -> Found | None:
    """The term that `text` names. The longest spelling wins."""
    found = []
    for key, own in terms.items():
        if match := pattern(f"{own.names}|{own.also}").search(text):
            before = text[: match.start()].strip(" *_")
            after = text[match.end() :]
            if own.kind == QUANTITY and before and not _PERIOD.sub("", before):
                before, after = "", f" {before} {after}"
            # A stage may also stand in front, as in "Spinning rate". Text has neither stage nor unit.
            if (not before or own.by_stage) and (own.kind or not words(after)):
                is_sure = bool(pattern(own.names).fullmatch(match[0]))
                found.append((not before, len(match[0]), Found(key, f"{after}:{before}" if before else after, is_sure)))
    return max(found)[2] if found else None


def read_header(
    text: str, terms: Mapping[str, Term], measures: Measures, stages: Collection[str] = ()
) -> Header | None:
    """None if `text` names no term. An InputError if it does, in a unit that is not known."""
    if (found := find_term(text, terms)) is None:
        return None
    rest, periods = _PERIOD.subn("", found.rest) if terms[found.key].kind == QUANTITY else (found.rest, 0)
    unit, stage = unit_and_stage(rest, terms[found.key], measures, stages)
    is_foreign = any(size.name not in ("t", "kg") for _, size, _ in unit.amounts)
    is_loose = periods or unit.is_per_period or is_foreign or (unit.currency and not unit.text)
    return Header(
        found.key, unit, stage, bool(re.search("(?i)date|日期|期$", text)), 2 * (not found.is_sure) + bool(is_loose)
    )


def unit_and_stage(text: str, own: Term, measures: Measures, stages: Collection[str] = ()) -> tuple[Unit, str]:
    """From the likes of "(t/h): spinning", "spinning [t/h]" and "_t_h spinning"."""
    if own.kind is None:
        return Unit(), ""
    is_named = own.by_stage or own.by_line
    head, stage = split_stage(text) if is_named else (text, "")
    # One unit may come in two parts, as in "Price per t (EUR)".
    parts = [*_BRACKETS.findall(head), _BRACKETS.sub(" ", head)]
    for whole in (parts, parts[::-1]):
        if unit := measures.parse(" ".join(part.strip(" _-,:*") for part in whole).strip(), own.kind):
            return unit, stage.strip()
    unit, unknown = Unit(), []
    for part in filter(None, (part.strip(" _-,:*") for part in parts)):
        leading, others = _leading_unit(part, own, measures)
        if leading is None or (
            unit.text and (others or (leading.factor, leading.amounts) != (unit.factor, unit.amounts))
        ):
            unknown.append(part)
        else:
            unit = leading
            unknown += [others] * bool(others)
    # Without a unit beside it, a word is a stage only if it is known as one: it may be a unit that we lack.
    if is_named and not stage and len(unknown) == 1:
        is_known = words(unknown[0]) in map(words, stages) or re.fullmatch(r"(stage )?\d+", words(unknown[0]))
        if is_known or (unit.text and "/" not in unknown[0] and own.by_stage):
            stage = unknown.pop()
    if unknown:
        advice = "; a stage's name goes after a colon" * own.by_stage
        raise InputError(f"unknown unit {shown(unknown[0])}; known here: {EXAMPLES[own.kind]}{advice}")
    return unit, stage.strip()


def _leading_unit(text: str, own: Term, measures: Measures) -> tuple[Unit | None, str]:
    assert own.kind
    ends = [match.start() for match in re.finditer(r"[\s_]+", text)] if own.by_stage or own.by_line else []
    for end in (len(text), *reversed(ends[:6])):
        if unit := measures.parse(text[:end], own.kind):
            return unit, text[end:].strip(" _-")
    return None, text


def bracketed(text: str) -> list[str]:
    return _BRACKETS.findall(text)
