"""presets.csv holds the settings that tuning has found. It has a column for each search and shipping mode."""

import csv
from collections.abc import Mapping
from pathlib import Path

from spinplan.search.declaring.parameters import Parameter
from spinplan.search.declaring.search import Presets

PRESETS_FILE = Path(__file__).with_suffix(".csv")


def read_presets(search: str, parameters: Mapping[str, Parameter]) -> Presets:
    """Give a search's settings, which are spelt as for `--set`. An empty cell is a parameter that it does not use."""
    searches, modes, *rows = csv.reader(PRESETS_FILE.read_text(encoding="utf-8").splitlines())
    return {
        modes[column]: {row[0]: parameters[row[0]].parse(row[column]) for row in rows if row[column]}
        for column, name in enumerate(searches)
        if name == search
    }
