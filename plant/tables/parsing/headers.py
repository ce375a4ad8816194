"""A column's header, a table's name or a setting's name may say a figure, a unit and a stage."""

import re
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from spinplan.plant.errors import InputError, shown
from spinplan.plant.tables.parsing.units import EXAMPLES, QUANTITY, Kind, Measures, Unit, parse_unit
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, either, pattern
from spinplan.plant.tables.sheets.sheet import Meanings, folded

_BRACKETS = re.compile(r"[(\[（【]((?:[^()\[\]（）【】]|\([^()]*\))*)[)\]）】]")
_PERIOD = re.compile(
    rf"(?i)(?:{either(WORDS['periods'])}|\b(?:q|week |wk ?|w|cw ?)\d\d?\b|\b20\d\d(?:-\d\d)?\b|"
    rf"\d{{1,4}}[年月]份?)[ .\-]*"
)
# A colon that begins a stage's name, and not the one in hh:mm.
_COLON = re.compile(r"(?i)[:：](?!(?:mm|ss(?:[.,]0+)?|min|分)(?:[:)\]）]|$))")
# Of two columns for one figure, that of the lower rank is read.
BY_OPTION, BY_TABLE, FIRST, SURE, LIKELY, LAST = range(-6, 6, 2)
IGNORE = "ignore"


@dataclass(frozen=True)
class Term:
    """A term is something that a header can name."""

    names: str  # its spellings, between bars
    kind: Kind | None = None  # None for text
    by_stage: bool = False
    by_line: bool = False  # a line may be named after it, but no stage
    also: str = ""  # spellings that are less sure
    label: str = ""  # for messages
    first: str = ""  # spellings that win even over the `names`
    last: str = ""  # and that count only where there is no other
    then: str = ""  # words that may follow any of them, as "id" does in "sku_id"
    by_unit: str | None = None  # if given, its unit names it too: alone, as "t/h" does, or after one of these words

    @property
    def tiers(self) -> dict[int, str]:
        return {FIRST: self.first, SURE: self.names, LIKELY: self.also, LAST: self.last}


def term(key: str, label: str = "", kind: Kind | None = None, by_stage: bool = False, by_line: bool = False) -> Term:
    """Give a term with the spellings of vocabulary.toml. Where that has none, the `label` is the only one."""
    spellings = VOCABULARY["terms"].get(key, {"names": label})
    return Term(kind=kind, by_stage=by_stage, by_line=by_line, label=label, **spellings)


class Found(NamedTuple):
    key: str
    rest: str  # of the text
    rank: int

    @property
    def is_sure(self) -> bool:
        return self.rank < LIKELY


@dataclass(frozen=True)
class Header:
    key: str
    unit: Unit = Unit()  # noqa: RUF009 (frozen)
    stage: str = ""  # or line, or both
    rank: int = SURE  # an odd one has something loose about it, such as a period


def words(text: str) -> str:
    return " ".join(re.sub(r"[_\-.,:*#]", " ", folded(text)).split())


def split_stage(text: str) -> tuple[str, str]:
    head, *stage = _COLON.split(text, maxsplit=1)
    return head, "".join(stage)


def find_term(text: str, terms: Mapping[str, Term], said: Meanings | None = None) -> Found | None:
    """Give the term that `text` is `said` to be, or else the one that it names. The longest spelling wins."""
    for meaning, rank in sorted((said or {}).items(), key=lambda item: item[1]):
        if meaning == IGNORE:
            return None
        if meant := find_term(meaning, terms) or find_term(f"{meaning} ({' '.join(bracketed(text))})", terms):
            return Found(meant.key, _completed(meant.rest, text, terms[meant.key]), rank)
    found = []
    for key, own in terms.items():
        if match := pattern("|".join(own.tiers.values())).search(text):
            before = text[: match.start()].strip(" *_")
            after = text[match.end() :]
            if own.kind == QUANTITY and before and not _PERIOD.sub("", before):
                before, after = "", f" {before} {after}"
            # A stage may also stand in front, as in "Spinning rate". Text has no unit, but may have a remark.
            is_whole = own.kind or words(without_brackets(after)) in ("", *own.then.split("|"))
            if is_whole and (not before or own.by_stage):
                rank = next(rank for rank, names in own.tiers.items() if pattern(names).fullmatch(match[0]))
                rank = LAST + 1 if own.kind is None and words(after) else rank
                found.append((not before, len(match[0]), Found(key, f"{after}:{before}" if before else after, rank)))
        elif rest := _named_by_unit(text, own):
            found.append((False, 0, Found(key, rest, LAST)))
    return max(found)[2] if found else None


def _named_by_unit(text: str, own: Term) -> str:
    """Give the rest of `text`, if it begins with the term's unit."""
    if own.by_unit is None or own.kind is None or len(text) < 2:
        return ""
    word = pattern(own.by_unit).match(text)
    rest = text[word.end() :] if word else text
    head = split_stage(rest)[0]
    units = [head] if rest == text else [head, *bracketed(head)]
    return rest if any(parse_unit(unit, own.kind) for unit in units) else ""


def _completed(rest: str, title: str, own: Term) -> str:
    """Add to `rest` what it lacks and a title in any language has: a unit in brackets or at its end, and a stage."""
    if own.kind is None:
        return ""
    head, stage = split_stage(title) if own.by_stage or own.by_line else (title, "")
    ends = (head[gap.end() :] for gap in re.finditer(r"(?:^|[\s_]+)(?=..)", head))
    units = [] if bracketed(rest) else bracketed(head) or [end for end in ends if parse_unit(end, own.kind)][:1]
    return "".join(f"({unit})" for unit in units) + rest + f":{stage}" * bool(stage and ":" not in rest)


def option_for(name: str, title: str) -> str:
    """Give the option that says what a column is, as it is typed."""
    return f"--column {quoted(name) if ':' in name else name.replace(' ', '-')}={quoted(title)}"


def quoted(text: str) -> str:
    """Quote a text for a shell. Double quotes also work on Windows."""
    if re.fullmatch(r"[\w.]+", text):
        return text
    return shlex.quote(text) if re.search(r"""["$`\\!]""", text) else f'"{text}"'


def header_of(found: Found, own: Term, measures: Measures, stages: Collection[str], lenient: bool = False) -> Header:
    """Read a header, and refuse a unit that is not known. If it is `lenient`, brackets are passed over."""
    rest, periods = _PERIOD.subn("", found.rest) if own.kind == QUANTITY else (found.rest, 0)
    unit, stage = unit_and_stage(without_brackets(rest) if lenient else rest, own, measures, stages)
    is_foreign = any(size.name not in ("t", "kg") for _, size, _ in unit.amounts)
    is_loose = lenient or periods or unit.is_per_period or is_foreign or (unit.currency and not unit.text)
    return Header(found.key, unit, stage, found.rank + bool(is_loose))


def unit_and_stage(text: str, own: Term, measures: Measures, stages: Collection[str] = ()) -> tuple[Unit, str]:
    """Read the unit and the stage from the likes of "(t/h): spinning", "spinning [t/h]" and "_t_h spinning"."""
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
        differs = leading and (others or (leading.factor, leading.amounts) != (unit.factor, unit.amounts))
        if leading is None or (unit.text and differs):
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


def without_brackets(text: str) -> str:
    return _BRACKETS.sub(" ", text)
