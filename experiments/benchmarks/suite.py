"""Each set of benchmarks gets a study, and schedules that come out below a published value are saved."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from spinplan.experiments.benchmarks.catalogue import SETS, Benchmark
from spinplan.experiments.running.saved_study import load_study
from spinplan.experiments.studies.budgets import Budget
from spinplan.experiments.studies.study import Entrant, Instance, Study, precision_of
from spinplan.plant.digests import digest
from spinplan.plant.files import disk
from spinplan.search.choosing.options import settings_of
from spinplan.search.outcomes.plan import names_of
from spinplan.search.solving.run import assess


def studies_of(
    benchmarks: Sequence[Benchmark], searches: Sequence[dict[str, Any]], seeds: int, time_limit: float | None
) -> list[Study]:
    """`searches` are options for `solve`. A run ends at a proven optimum; it may go below any other value."""
    notes = [remark for options in searches for remark in settings_of(**options, time_limit=time_limit).remarks]
    entrants = tuple(Entrant.of(options["algorithm"].name, options) for options in searches)
    studies = []
    for name in dict.fromkeys(benchmark.known.set for benchmark in benchmarks):
        instances = tuple(_instance(benchmark) for benchmark in benchmarks if benchmark.known.set == name)
        seconds = time_limit or SETS[name][0]
        budget = Budget(f"{seconds:g} s", {"time_limit": seconds}, traces=True)
        study = Study(name, f"The set {name}", instances, entrants, (budget,), tuple(range(seeds)), report="benchmarks")
        studies.append(study.with_notes(notes))
    return studies


def _instance(benchmark: Benchmark) -> Instance:
    known, plant = benchmark.known, benchmark.plant()
    offset = benchmark.offset(plant)
    reached = known.cost + offset + precision_of(known.cost)
    target = {"target_length_h": reached} if plant.chosen_aim == "time" else {"target_profit": plant.margin - reached}
    shape = len(plant.orders or plant.products), len(plant.stages), plant.shipping
    data = digest(benchmark.content, known.set)[:10]
    published = {"cost": known.cost, "proven": known.proven, "source": known.source}
    published |= {"offset": offset} if offset else {}
    return Instance(known.instance, known.set, *shape, data, benchmark, target if known.proven else {}, published)


def save_schedules_below(benchmarks: Sequence[Benchmark], folder: Path) -> list[Path]:
    """Score each schedule that beats a published value afresh, and save it. A better one is never replaced."""
    saved = []
    for name in dict.fromkeys(benchmark.known.set for benchmark in benchmarks):
        rows = load_study(folder / name).rows
        rows = [row for row in rows if row.sequence and row.cost is not None and not row.firm_late_h]
        rows.sort(key=lambda row: row.cost or 0.0)
        for benchmark in (benchmark for benchmark in benchmarks if benchmark.known.set == name):
            known = benchmark.known
            path = folder / name / f"{known.instance}-schedule.json"
            if (row := next((row for row in rows if row.instance == known.instance), None)) is None:
                continue
            names = names_of(plant := benchmark.plant(), np.array(row.sequence.split(), np.intp))
            result = assess(plant, names.get("lines") or names["sequence"])
            cost = (
                result.objective - benchmark.offset(plant)
                if result.feasible and result.objective is not None
                else np.inf
            )
            if cost < min(known.cost, _cost_in(path)) - precision_of(known.cost):
                data = {key: value for key, value in result.to_dict().items() if key not in ("runs", "seconds")}
                head = {"cost": round(cost, 4), "published_cost": known.cost, "source": known.source}
                found_by = {"algorithm": row.label, "seed": row.seed}
                disk.write_text(path, json.dumps(head | data | found_by, ensure_ascii=False) + "\n")
                saved.append(path)
    return saved


def _cost_in(path: Path) -> float:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return float(json.loads(path.read_text(encoding="utf-8"))["cost"])
    return np.inf
