"""The runner leads from a study to its saved rows."""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from spinplan.experiments.running.fingerprints import environment
from spinplan.experiments.running.journal import Journal
from spinplan.experiments.running.pools import Pool
from spinplan.experiments.running.results_folder import mark_as
from spinplan.experiments.running.saved_study import Row, save_rows
from spinplan.experiments.running.worker import Kind
from spinplan.experiments.studies.study import FULL, Study, Task
from spinplan.plant.files import disk
from spinplan.search.declaring.search import COMMON_OPTIONS, Search
from spinplan.search.running.signals import raise_if_interrupted

# Called with the study's name, its finished runs and all its runs.
Progress = Callable[[str, int, int], None]


class Tally(NamedTuple):
    study: str
    runs: int
    reused: int
    failures: list[str]


def run_study(study: Study, folder: Path, pool: Pool, progress: Progress | None = None) -> Tally:
    """Execute the runs that `folder`'s journal lacks, and save all rows in the study's own order."""
    disk.make_folder(folder)
    mark_as(folder, study.is_trial)
    with closing(Journal(folder)) as journal:
        known = [task.key in journal.succeeded for task in study.tasks()]
        total, done = len(known), sum(known)
        if progress:
            progress(study.name, done, total)
        if done < total:
            pool.compile(kinds_of([study]))
        missing = (task for task, is_known in zip(study.tasks(), known, strict=True) if not is_known)
        for task, outcome in pool.run(missing):
            journal.add(task.key, outcome)
            raise_if_interrupted()
            done += 1
            if progress:
                progress(study.name, done, total)

        failures = []
        thins = study.size == FULL and study.report != "stopping"  # that replays every new best

        def rows() -> Iterator[tuple[Row, str]]:
            for number, task in enumerate(study.tasks(), 1):
                outcome = journal[task.key]
                trace = outcome.pop("trace", "")
                if "error" in outcome:
                    run = f"{task.entrant.label} on {task.instance.name}, seed {task.seed}"
                    failures.append(f"{run}: {outcome['error']}")
                yield _row(number, task)._replace(**outcome), _thinned(trace) if thins else trace

        save_rows(folder, rows(), _manifest(study, total, pool.workers), is_packed=study.size == FULL)
        journal.pack(task.key for task in study.tasks())
    return Tally(study.name, total, sum(known), failures)


def _manifest(study: Study, runs: int, workers: int) -> dict[str, Any]:
    optional = {
        "size": study.size,
        "appendix": study.is_appendix,
        "margin": study.margin,
        "questions": [question._asdict() for question in study.questions],
        "published": {instance.name: instance.published for instance in study.instances if instance.published},
        "importance": study.importance,
    }
    return {
        "title": study.title,
        "report": study.report,
        "trial": study.is_trial,
        "notes": list(study.notes),
        "runs": runs,
        "workers": workers,
        **environment(),
        **{key: value for key, value in optional.items() if value},
    }


def _row(number: int, task: Task) -> Row:
    instance, options = task.instance, task.options
    return Row(
        run=number,
        instance=instance.name,
        data=instance.digest,
        group=instance.group,
        products=instance.products,
        stages=instance.stages,
        shipping=instance.shipping,
        label=task.entrant.label,
        algorithm=options.pop("algorithm"),
        settings=json.dumps(options, separators=(",", ":"), ensure_ascii=False),
        budget=task.budget.label,
        reference=int(task.entrant.reference),
        seed=task.seed,
        status="",
    )


def _thinned(trace: str) -> str:
    """Keep the start, the end, and the last new best of every stretch in which the evaluations grow by a quarter."""
    points = trace.split()
    by_stretch = {int(math.log(1 + int(point.split(",")[1]), 1.25)): point for point in points[1:-1]}
    return " ".join(dict.fromkeys([*points[:1], *by_stretch.values(), *points[-1:]]))


def kinds_of(studies: Iterable[Study]) -> list[Kind]:
    """List what must be compiled for these studies."""
    kinds = []
    for study in studies:
        modes = sorted({(one.shipping, getattr(one.source, "kind", "") == "nylon") for one in study.instances})
        for entrant in study.entrants:
            if entrant.function is None and not isinstance(entrant.code, Search):
                own = json.dumps({name: value for name, value in entrant.options.items() if name not in COMMON_OPTIONS})
                kinds += [Kind(entrant.code or entrant.options["algorithm"], own, *mode) for mode in modes]
    return list(dict.fromkeys(kinds))
