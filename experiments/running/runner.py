"""The one runner: from a study to its saved rows."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from spinplan.experiments.running.environment import environment
from spinplan.experiments.running.journal import Journal
from spinplan.experiments.running.pools import Pool
from spinplan.experiments.running.results_folder import mark_as
from spinplan.experiments.running.saved_study import Row, save_rows
from spinplan.experiments.running.worker import Kind
from spinplan.experiments.studies.study import Study, Task
from spinplan.plant.files import disk
from spinplan.search.declaring.search import Search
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

        def rows() -> Iterator[tuple[Row, str]]:
            for number, task in enumerate(study.tasks(), 1):
                outcome = journal[task.key]
                trace = outcome.pop("trace", "")
                if "error" in outcome:
                    failures.append(
                        f"{task.entrant.label} on {task.instance.name}, seed {task.seed}: {outcome['error']}"
                    )
                yield _row(number, task)._replace(**outcome), trace

        manifest = {
            "title": study.title,
            "report": study.report,
            "trial": study.is_trial,
            "notes": list(study.notes),
            "runs": total,
            "workers": pool.workers,
            **environment(),
        }
        if published := {instance.name: instance.published for instance in study.instances if instance.published}:
            manifest["published"] = published
        if study.importance:
            manifest["importance"] = study.importance
        save_rows(folder, rows(), manifest)
        journal.pack(task.key for task in study.tasks())
    return Tally(study.name, total, sum(known), failures)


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


def kinds_of(studies: Iterable[Study]) -> list[Kind]:
    """What must be compiled for them."""
    kinds = (
        (entrant.code or entrant.options["algorithm"], shipping)
        for study in studies
        for entrant in study.entrants
        if entrant.function is None and not isinstance(entrant.code, Search)
        for shipping in sorted({instance.shipping for instance in study.instances})
    )
    return list(dict.fromkeys(kinds))
