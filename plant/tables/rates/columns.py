"""The rate columns of the table of products: one for each stage, and more for lines with rates of their own."""

from collections.abc import Callable
from difflib import get_close_matches

import numpy as np

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import located, unknown
from spinplan.plant.tables.parsing.columns import Columns
from spinplan.plant.tables.parsing.headers import words
from spinplan.plant.tables.parsing.labels import line_and_stage
from spinplan.plant.tables.sheets.sheet import Log

UNNAMED_STAGE = "line"
# A column's figures, given what a blank stands for and whether a cell may say that the product cannot be made.
ReadColumn = Callable[[int, Floats | None, bool], Floats]


def read_rates(
    columns: Columns, rated: list[int], lines: list[str], read: ReadColumn, log: Log
) -> tuple[list[str], Floats, dict[int, Floats]]:
    """The stages, the plant's rates, and by line those of the lines that have columns."""
    place = columns.place
    named = {column: line_and_stage(columns.headers[column].stage, lines) for column in rated}
    spellings: dict[str, str] = {}
    for _, stage in named.values():
        spellings.setdefault(_key(stage), stage)
    keys = [key for key in spellings if key] or [""]
    with located(columns.sheet.place):
        checks.check_size(1, len(keys))
    # A name that is no line, beside columns that name only a line, is most likely a misspelt line.
    strangers = [stage for line, stage in named.values() if line is None and stage]
    if "" in spellings and (
        len(keys) > 1
        or (
            strangers
            and any(line is not None and not stage for line, stage in named.values())
            and is_near(strangers[0], lines)
        )
    ):
        cause = f"{unknown('line', strangers[0], lines)} If it is a stage" if strangers else "with several stages"
        log.refuse(place, f"{cause}, each rate column must name its stage, as in 'Rate (t/h): Line 1: spinning'")
    where = {(line, _key(stage) or keys[0]): column for column, (line, stage) in named.items()}
    stages = [spellings[key] or UNNAMED_STAGE for key in keys]
    shared = {key: read(where[None, key], None, False) for key in keys if (None, key) in where}
    own = {}
    for line, name in enumerate(lines):
        if lacking := [
            stage for key, stage in zip(keys, stages, strict=True) if key not in shared and (line, key) not in where
        ]:
            log.refuse(place, f"no rate column for line {name!r}" + f" on stage {lacking[0]!r}" * (len(keys) > 1))
        if any((line, key) in where for key in keys):
            rates = [
                read(where[line, key], shared.get(key), True) if (line, key) in where else shared[key] for key in keys
            ]
            own[line] = np.column_stack(rates)
            own[line][np.isnan(own[line]).any(axis=1)] = np.nan
    # Where only the lines have rates, the plant's are never used, and the fastest line's stand for them.
    fastest = [
        shared[key]
        if key in shared
        else np.nan_to_num(np.fmax.reduce([rates[:, m] for rates in own.values()]), nan=1.0)
        for m, key in enumerate(keys)
    ]
    return stages, np.column_stack(fastest), own


def is_near(name: str, lines: list[str]) -> bool:
    return bool(get_close_matches(words(name), map(words, lines), cutoff=0.75))


def _key(stage: str) -> str:
    """A name may be all punctuation."""
    return words(stage) or stage
