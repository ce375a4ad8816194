"""These functions guess what a table of changeovers is for: which attribute, line and stage."""

import re

from spinplan.plant.errors import InputError, unknown
from spinplan.plant.tables.layout.layout import UNNAMED_STAGE, Layout, Slot
from spinplan.plant.tables.layout.terms import HOURS
from spinplan.plant.tables.parsing.headers import words
from spinplan.plant.tables.parsing.labels import find_loosely, line_and_stage
from spinplan.plant.tables.parsing.vocabulary import pattern


def attribute_of(labels: list[str], hints: list[str], layout: Layout) -> int | None:
    """Give the attribute that a table's name or titles mention, or whose values its labels are; None for products."""
    attributes = layout.attributes
    counts = [attribute.groups.count(labels) for attribute in attributes]
    names = (pattern(words(attribute.name.partition("(")[0]) or "|") for attribute in attributes)
    mentioned = [number for number, name in enumerate(names) if any(map(name.search, hints))]
    hinted = [number for number in mentioned if not attributes[number].is_family]
    own = layout.groups.count(labels)
    for numbers, least in ((hinted, max(own, 1)), (range(len(counts)), own + 1)):
        if best := [number for number in numbers if counts[number] >= max(least, *(counts[k] for k in numbers))]:
            if len(best) > 1:
                both = " and ".join(repr(attributes[number].name) for number in best)
                raise InputError(f"its labels fit the columns {both} of the products; name one of them in the table")
            return best[0]
    return None


def slot_of(figure: str, qualifier: str, attribute: int | None, layout: Layout) -> Slot:
    """`qualifier` is what follows a header's colon. It may give the only stage its name."""
    parts = re.split("[:：]", qualifier) if attribute is not None else [qualifier]
    parts = [part for part in parts if attribute is None or layout.attribute_named(part.strip()) != attribute]
    line, label = line_and_stage(":".join(parts).strip(), layout.lines)
    stages = layout.stages
    if label and figure != HOURS:
        raise InputError(unknown("line", label, layout.lines) if layout.lines else f"unknown unit {label!r}")
    stage = find_loosely(label, stages)
    if stage is None and (number := re.fullmatch(r"(?:stage )?(\d{1,2})", words(label))):
        stage = int(number[1]) - 1 if 0 < int(number[1]) <= len(stages) or len(stages) == 1 else None
    elif stage is None and label and stages == [UNNAMED_STAGE] and len(layout.lines) < 2:
        stage, layout.stages = 0, [label]
    if label and stage is None:
        raise InputError(unknown("stage or line" if layout.lines else "stage", label, layout.qualifiers))
    return Slot(figure, line, stage if len(stages) > 1 else None, attribute)
