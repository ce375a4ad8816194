"""Public scheduling instances are read as order books. Where there are setups, each job is a product of its own."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError
from spinplan.plant.fields import TO_ORDER
from spinplan.plant.model import Plant
from spinplan.plant.orders import MAX_LINES, Line, Order

_LINES_IN_NAME = r"-(\d+)m\b"
_SECTIONS = ("Process Times", "Weights", "Duedates", "Setup Times")


def from_public_set(text: str, name: str) -> Plant | None:
    """Give the plant, or None if `text` is of none of the sets."""
    if "Begin Problem Specification" in text:
        return _tardiness(text, name)
    if re.search(r"(?m)^\s*SSD\s*$", text):
        return _makespan(text, name)
    if re.search(r"(?mi)^\s*Duedate\s*$", text):
        return _flow_tardiness(text, name)
    if "," in text and re.fullmatch(r"\s*\d[\d\s.,]*", text):
        return _acceptance(text, name)
    figures = re.sub("#.*", "", text)
    if not re.fullmatch(r"\s*\d+\s[\d\s.]*", figures + " "):
        return None
    n, *rest = figures.split()
    if re.search(_LINES_IN_NAME, name) or len(rest) == 3 * float(n):
        return _parallel_tardiness(figures, name)
    return _time_windows(figures, name)


def _numbers(what: str, text: str, count: int | None = None) -> Floats:
    try:
        numbers = np.array(text.split(), float)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None
    if count is not None and len(numbers) != count:
        raise InputError(f"{what}: must be {count:,} numbers, but there are {len(numbers):,} (truncated?)")
    return numbers


def _book(name: str, count: int, more_products: Sequence[str] = (), aim: str = "profit", **fields: Any) -> Plant:
    products = [*map(str, range(count)), *more_products]
    rates = np.ones((len(products), 1))
    return Plant(
        name=name, shipping=TO_ORDER, stages=["line"], products=products, max_rate_t_h=rates, aim=aim, **fields
    )


def _dated_orders(hours: Floats, weights: Floats, dues: Floats) -> list[Order]:
    return [Order(str(job), str(job), *row) for job, row in enumerate(np.column_stack((hours, dues, weights)).tolist())]


def _tardiness(text: str, name: str) -> Plant:
    """V. Cicirello's instances have one line, and setups from a job -1 before the first."""
    parts = re.split(rf"({'|'.join(_SECTIONS)}):|End Problem Specification", text)
    found = dict(zip(parts[1::2], parts[2::2], strict=True))
    if missing := [section for section in _SECTIONS if section not in found]:
        raise InputError(f"the section {missing[0]!r} is missing")
    checks.check_size(n := len(found[_SECTIONS[0]].split()), 1)
    jobs = [_numbers(section, found[section], n) for section in _SECTIONS[:3]]
    rows = _numbers("Setup Times", found["Setup Times"], 3 * n * n).reshape(-1, 3)
    setups = np.zeros((1, n + 1, n + 1))
    if not (np.isin(rows[:, 0], range(-1, n)).all() and np.isin(rows[:, 1], range(n)).all()):
        raise InputError(f"Setup Times: jobs must be numbered from 0 to {n - 1}, and -1 stands for the start")
    setups[0, rows[:, 0].astype(int), rows[:, 1].astype(int)] = rows[:, 2]
    lines = [Line("line", "start")]
    return _book(name, n, ["start"], orders=_dated_orders(*jobs), lines=lines, changeover_time_h=setups)


def _parallel_tardiness(text: str, name: str) -> Plant:
    """Pessoa, Uchoa, Poggi de Aragão and Rodrigues have equal lines, whose number is in the file's name."""
    if not (lines := re.search(_LINES_IN_NAME, name)):
        raise InputError("the file's name must give the number of lines, as wt40-2m-1.txt gives 2")
    checks.check_size(n := int(text.split()[0]), 1)
    jobs = _numbers("the jobs", text, 3 * n + 1)[1:].reshape(3, n)
    names = range(min(int(lines[1]), MAX_LINES + 1))
    return _book(name, n, orders=_dated_orders(*jobs), lines=[Line(f"M{k}") for k in names])


def _makespan(text: str, name: str) -> Plant:
    """Vallada and Ruiz give each job's hours on each line, and then each line's setups."""
    head, *matrices = re.split(r"(?m)^\s*M\d+\s*$", text.replace("SSD", ""))
    sizes, _, rest = head.strip().partition("\n")
    n, count = (int(size) for size in _numbers("the first line", " ".join(sizes.split()[:2]), 2))
    checks.check_size(n, 1)
    if len(matrices) != count:
        raise InputError(f"there must be a matrix for each of the {count} machines, but there are {len(matrices)}")
    hours = _numbers("the jobs' times", rest, 1 + 2 * n * count)[2::2].reshape(n, count)
    rates = 1 / np.maximum(hours, 1 / checks.LARGEST)
    setups = [_numbers(f"M{k}", matrix, n * n).reshape(1, n, n) for k, matrix in enumerate(matrices)]
    lines = [Line(f"M{k}", max_rate_t_h=rates[:, k : k + 1], changeover_time_h=setups[k]) for k in range(count)]
    return _book(name, n, orders=[Order(str(job), str(job), 1.0) for job in range(n)], lines=lines, aim="time")


def _time_windows(text: str, name: str) -> Plant:
    """M. López-Ibáñez's tours with time windows give n, a matrix of times, and each node's window."""
    checks.check_size(n := int(text.split()[0]), 1)
    numbers = _numbers("the matrix and the time windows", text, 1 + n * n + 2 * n)[1:]
    matrix = numbers[: n * n].reshape(n, n)
    (opens, closes), *windows = numbers[n * n :].reshape(n, 2).tolist()
    orders = [
        Order(str(node), str(node), 1.0, release_h=release, deadline_h=deadline, run_h=(0.0,))
        for node, (release, deadline) in enumerate(windows, 1)
    ]
    depot = Line("line", current_product="0", available_from_h=opens, final_product="0")
    changeovers: dict[str, Any] = {"changeover_cost": matrix, "changeover_time_h": matrix[None]}
    return _book(name, n, orders=orders, lines=[depot], max_cycle_h=closes, **changeovers)


def _acceptance(text: str, name: str) -> Plant:
    """Cesaret, Oğuz and Salman give six rows of figures, and then the setups. The first and last job are dummies."""
    rows = [row.replace(",", " ") for row in text.splitlines() if row.strip(", \t")]
    size = len(rows[0].split()) if rows else 0
    checks.check_size(size - 2, 1)
    table = _numbers("the rows", " ".join(rows), (6 + size) * size).reshape(-1, size)[:, :-1]
    orders = []
    for job, (release, hours, due, deadline, _, weight) in enumerate(table[:6, 1:].T.tolist(), 1):
        order = Order(str(job), str(job), 1.0, due, weight, reject_cost=0, run_h=(hours,))
        orders.append(replace(order, release_h=release, deadline_h=deadline))
    return _book(
        name,
        size - 1,
        orders=orders,
        lines=[Line("line", current_product="0")],
        price_per_t=table[4],
        changeover_time_h=table[None, 6:-1],
        changeover_waits_for_release=True,
    )


def _flow_tardiness(text: str, name: str) -> Plant:
    """Taillard's flow shops with equal lines and due dates give the sizes, pairs of stage and time, and the dates."""
    head, dates = re.split(r"(?mi)^\s*Duedate\s*$", text, maxsplit=1)
    n, stages, lines = (int(size) for size in np.nan_to_num(_numbers("the sizes", " ".join(head.split()[:3]), 3)))
    checks.check_size(n, stages)
    checks.check_count("lines", lines, MAX_LINES, fewest=1)
    pairs = _numbers("the jobs' times", head, 3 + 2 * n * stages)[3:].reshape(n, stages, 2)
    if (pairs[:, :, 0] != np.arange(stages)).any():
        raise InputError(f"the jobs' times: each job must pass the stages 0 to {stages - 1} in turn")
    jobs = zip(_numbers("Duedate", dates, n).tolist(), pairs[:, :, 1].tolist(), strict=True)
    return Plant(
        name=name,
        shipping=TO_ORDER,
        stages=[f"stage {m}" for m in range(stages)],
        products=["job"],
        max_rate_t_h=np.ones((1, stages)),
        orders=[Order(str(job), "job", 1.0, due, 1.0, run_h=hours) for job, (due, hours) in enumerate(jobs)],
        lines=[Line(f"F{k}") for k in range(lines)],
        stages_overlap=False,
        aim="profit",
    )
