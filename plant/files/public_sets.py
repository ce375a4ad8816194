"""Three public sets of scheduling instances, as order books. Each job is an order of a product of its own."""

import re
from typing import Any

import numpy as np

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError
from spinplan.plant.model import TO_ORDER, Plant
from spinplan.plant.orders import MAX_LINES, Line, Order

_SECTIONS = ("Process Times", "Weights", "Duedates", "Setup Times")


def from_public_set(text: str, name: str) -> Plant | None:
    """None if `text` is of none of the sets."""
    if "Begin Problem Specification" in text:
        return _tardiness(text, name)
    if re.search(r"(?m)^\s*SSD\s*$", text):
        return _makespan(text, name)
    if re.fullmatch(r"\s*\d[\d\s]*", text):
        return _parallel_tardiness(text, name)
    return None


def _numbers(what: str, text: str, count: int | None = None) -> Floats:
    try:
        numbers = np.array(text.split(), float)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None
    if count is not None and len(numbers) != count:
        raise InputError(f"{what}: must be {count:,} numbers, but there are {len(numbers):,} (truncated?)")
    return numbers


def _book(name: str, count: int, **fields: Any) -> Plant:
    products = [str(job) for job in range(count)] + fields.pop("more_products", [])
    return Plant(
        name=name,
        shipping=TO_ORDER,
        stages=["line"],
        products=products,
        max_rate_t_h=np.ones((len(products), 1)),
        **fields,
    )


def _dated_orders(hours: Floats, weights: Floats, dues: Floats) -> list[Order]:
    return [Order(str(job), str(job), *row) for job, row in enumerate(np.column_stack((hours, dues, weights)).tolist())]


def _tardiness(text: str, name: str) -> Plant:
    """V. Cicirello's: one line, and setups from a job -1 before the first."""
    parts = re.split(rf"({'|'.join(_SECTIONS)}):|End Problem Specification", text)
    found = dict(zip(parts[1::2], parts[2::2], strict=True))
    if missing := [section for section in _SECTIONS if section not in found]:
        raise InputError(f"the section {missing[0]!r} is missing")
    checks.check_size(n := len(found[_SECTIONS[0]].split()), 1)
    jobs = [_numbers(section, found[section], n) for section in _SECTIONS[:3]]
    rows, setups = _numbers("Setup Times", found["Setup Times"], 3 * n * n).reshape(-1, 3), np.zeros((1, n + 1, n + 1))
    if not (np.isin(rows[:, 0], range(-1, n)).all() and np.isin(rows[:, 1], range(n)).all()):
        raise InputError(f"Setup Times: jobs must be numbered from 0 to {n - 1}, and -1 stands for the start")
    setups[0, rows[:, 0].astype(int), rows[:, 1].astype(int)] = rows[:, 2]
    lines = [Line("line", "start")]
    return _book(
        name,
        n,
        more_products=["start"],
        orders=_dated_orders(*jobs),
        lines=lines,
        changeover_time_h=setups,
        aim="profit",
    )


def _parallel_tardiness(text: str, name: str) -> Plant:
    """Pessoa, Uchoa, Poggi de Aragão and Rodrigues': equal lines, whose number is in the file's name."""
    if not (lines := re.search(r"-(\d+)m\b", name)):
        raise InputError("the file's name must give the number of lines, as wt40-2m-1.txt gives 2")
    checks.check_size(n := int(text.split()[0]), 1)
    jobs = _numbers("the jobs", text, 3 * n + 1)[1:].reshape(3, n)
    names = range(min(int(lines[1]), MAX_LINES + 1))
    return _book(name, n, orders=_dated_orders(*jobs), lines=[Line(f"M{k}") for k in names], aim="profit")


def _makespan(text: str, name: str) -> Plant:
    """Vallada and Ruiz's: each job's hours on each line, then each line's setups."""
    head, *matrices = re.split(r"(?m)^\s*M\d+\s*$", text.replace("SSD", ""))
    sizes, _, rest = head.strip().partition("\n")
    n, count = (int(size) for size in _numbers("the first line", " ".join(sizes.split()[:2]), 2))
    checks.check_size(n, 1)
    if len(matrices) != count:
        raise InputError(f"there must be a matrix for each of the {count} machines, but there are {len(matrices)}")
    hours = _numbers("the jobs' times", rest, 1 + 2 * n * count)[2::2].reshape(n, count)
    rates = 1 / np.maximum(hours, 1 / checks.LARGEST)
    lines = [
        Line(
            f"M{k}",
            max_rate_t_h=rates[:, k : k + 1],
            changeover_time_h=_numbers(f"M{k}", matrix, n * n).reshape(1, n, n),
        )
        for k, matrix in enumerate(matrices)
    ]
    return _book(name, n, orders=[Order(str(job), str(job), 1.0) for job in range(n)], lines=lines, aim="time")
