"""Small studies for the tests."""

import csv

from spinplan.experiments.studies.study_file import read_study

SMALL = """
seeds = 2
[[instances]]
generator = "uniform"
products = [6, 9]
seeds = 2
[[algorithms]]
algorithm = "ts"
tenure = [1, 7]
[budget]
max_iterations = 20
traces = true
"""


def study_of(folder, text=SMALL):
    (folder / "small.toml").write_text(text)
    return read_study(folder / "small.toml")


def rows_of(path):
    """Without the times."""
    with path.open(encoding="utf-8") as file:
        return [row | {"seconds": None} for row in csv.DictReader(file)]
