"""Comparing what a release wrote with what is written today."""

import csv

import pytest


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def holds(new, old):
    """Whether `new` has all that `old` has. It may have more keys."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old, rel=1e-9, abs=1e-8) if isinstance(old, float) else old)
