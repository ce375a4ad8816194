"""A study's traces are saved here as a zip file in the format of IOHprofiler, which IOHanalyzer and iohinspector read.

Its *function* is a shipping mode, its *dimension* the number of products or orders, and its value the gap in percent.
"""

import json
import re
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from spinplan.experiments.report.runs import Runs
from spinplan.experiments.running.saved_study import EVALUATIONS
from spinplan.plant.checks import Floats
from spinplan.plant.fields import SHIPPING_MODES
from spinplan.plant.files import disk

ARCHIVE = "iohanalyzer.zip"
_VERSION = "0.3.18"  # of IOHexperimenter, whose layout this follows


class _Scenario:
    """This holds the runs of one algorithm on one function in one dimension."""

    def __init__(self) -> None:
        self.runs: list[dict[str, Any]] = []
        self.text = bytearray()

    def add(self, instance: int, evaluations: Floats, gaps: Floats) -> None:
        """Readers know the start of a run by its count of 1, so the start counts as one evaluation."""
        points = dict(zip((evaluations.astype(np.int64) + 1).tolist(), gaps.tolist(), strict=True))
        lines = ["evaluations raw_y", *(f"{count} {gap:.6f}" for count, gap in points.items())]
        self.text += "\n".join([*lines, ""]).encode()
        count = min(points, key=points.__getitem__)
        best = {"evals": count, "y": round(points[count], 6), "x": []}
        self.runs.append({"instance": instance, "evals": max(points), "best": best})


def export_traces(runs: Runs) -> bool:
    """Write the archive, and tell whether there were any traces for it."""
    instances = dict[str, int]()
    scenarios: dict[tuple[str, str], dict[str, dict[int, _Scenario]]] = defaultdict(lambda: defaultdict(dict))
    for row, trace, gaps in runs.traces():
        scenario = scenarios[row.label, row.budget][row.shipping].setdefault(row.products, _Scenario())
        instance = instances.setdefault(row.instance, len(instances) + 1)
        scenario.add(instance, trace[:, EVALUATIONS], gaps)
    if not scenarios:
        return False
    has_budgets = len({budget for _, budget in scenarios}) > 1
    with disk.replacing(runs.study.folder / ARCHIVE) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for number, ((label, budget), by_mode) in enumerate(scenarios.items(), 1):
            algorithm = {"name": f"{label}, {budget}" if has_budgets else label, "info": budget}
            folder = Path(f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', label)[:40]}")
            for mode, by_size in by_mode.items():
                _write_function(archive, folder, algorithm, mode, by_size)
    return True


def _write_function(
    archive: zipfile.ZipFile, folder: Path, algorithm: dict[str, str], mode: str, by_size: dict[int, _Scenario]
) -> None:
    def write(name: str, content: bytes) -> None:  # without a date, so that the same traces give the same bytes
        entry = zipfile.ZipInfo((folder / name).as_posix())
        entry.external_attr = 0o644 << 16
        archive.writestr(entry, content, zipfile.ZIP_DEFLATED)

    number, listing = SHIPPING_MODES.index(mode) + 1, []
    for size, scenario in sorted(by_size.items()):
        path = f"data_f{number}_{mode}/IOHprofiler_f{number}_DIM{size}.dat"
        write(path, bytes(scenario.text))
        listing.append({"dimension": size, "path": path, "runs": scenario.runs})
    description = {
        "version": _VERSION,
        "suite": "spinplan",
        "function_id": number,
        "function_name": mode,
        "maximization": False,
        "algorithm": algorithm,
        "attributes": ["evaluations", "raw_y"],
        "scenarios": listing,
    }
    write(f"IOHprofiler_f{number}_{mode}.json", json.dumps(description).encode())
