"""A study file is TOML, in format 1. Every mistake in it is found here, before anything runs."""

import glob
import os
import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from spinplan.experiments.studies.budgets import Budget, label_of
from spinplan.experiments.studies.conflicts import check_study
from spinplan.experiments.studies.generators import REALISTIC_HOLDING_RATE, Recipe
from spinplan.experiments.studies.order_books import SHAPE_KEYS
from spinplan.experiments.studies.study import FULL, IGNORABLE, REPORTS, SHORT, Entrant, Instance, Question, Study, grid
from spinplan.plant import checks
from spinplan.plant.errors import InputError, check_keys, located, shown
from spinplan.plant.files.any_form import BUNDLED, read
from spinplan.plant.files.toml_file import read_toml
from spinplan.plant.orders import MAX_ORDERS
from spinplan.search.choosing.options import known_parameters, read_config, settings_of
from spinplan.search.choosing.registry import find_search
from spinplan.search.declaring.search import COMMON_OPTIONS, STOP_OPTIONS

FORMAT = 1
_FOLDER = Path(__file__).parent / "built_in"
BUILT_IN = ("table5", "searches", "parts", "tenure", "stopping", "ablation", "packs", "cycles")
# The others run only by name. Those in earlier/ are kept for programs that ask for them.
BY_NAME = {path.stem: path for path in _FOLDER.rglob("*.toml")}
_KEYS = ("name", "title", "report", "seeds", "budget", "questions", "margin", "appendix", FULL)
_ENTRANT_KEYS = ("label", "config", "reference", "max_products", "ignoring")
_MOST_SEEDS = 1_000_000
_Item = TypeVar("_Item")


def read_study(source: str | os.PathLike[str], *, full: bool = False) -> Study:
    """Read the study in a TOML file, or the built-in study of that name. The files of own searches in it are run.

    With `full`, it has the seeds, instances and budgets of the file's table `[full]`.
    """
    return read_study_file(source, full, {})


def read_study_file(source: str | os.PathLike[str], is_full: bool, defaults: dict[str, Any]) -> Study:
    """Read a study. `defaults` stand in for the keys that its file lacks."""
    path = BY_NAME[source] if source in BY_NAME and not Path(source).is_file() else Path(source)
    with located(source):
        if not path.exists():
            raise InputError(f"no such file, and no built-in study ({', '.join(BUILT_IN)})")
        data = defaults | read_toml(path, FORMAT)
        check_keys(data, ("instances", "algorithms"), _KEYS)
        data, size = _sized(data, is_full)
        name = checks.text("name", data.get("name", path.stem))
        if not re.fullmatch(r"\w[\w\- .]{0,80}(?<![ .])", name):
            raise InputError(f"name: {shown(name)} must do for a folder: letters, digits, spaces, - and _")
        notes: list[str] = []
        instances = _each(data, "instances", lambda table: _instances(table, path.parent))
        entrants = _each(data, "algorithms", lambda table: _entrants(table, path.parent, notes))
        if not (labels := [entrant.label for entrant in entrants if not entrant.reference]):
            raise InputError("algorithms: all are references; at least one must compete")
        study = Study(
            name=name,
            title=checks.text("title", data.get("title", name)),
            instances=instances,
            entrants=entrants,
            budgets=_each(data, "budget", _budgets) if "budget" in data else (Budget("", {}),),
            seeds=_seeds(data.get("seeds", 1)),
            report=checks.choice("report", "report", data.get("report", REPORTS[0]), REPORTS),
            questions=_each(data, "questions", lambda table: _questions(table, labels)) if "questions" in data else (),
            margin=checks.limit("margin", data.get("margin"), least=1e-6),
            is_appendix=_flag(data, "appendix"),
            size=size,
        )
        notes += check_study(study)
    return study.with_notes(notes)


def _sized(data: dict[str, Any], is_full: bool) -> tuple[dict[str, Any], str]:
    """Give the keys of the size that is asked for, and the name of that size."""
    larger = data.get(FULL, {})
    with located(FULL):
        if not isinstance(larger, dict):
            raise InputError(f"must be a table, not {shown(larger)}")
        check_keys(larger, (), ("seeds", "instances", "budget"))
    if is_full:
        return data | larger, FULL
    return data, SHORT if larger else ""


def _each(data: dict[str, Any], key: str, parse: Callable[[dict[str, Any]], Iterator[_Item]]) -> tuple[_Item, ...]:
    tables = data[key] if isinstance(data[key], list) else [data[key]]
    if not tables or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{key}: must be one or more [[{key}]] tables")
    items: list[_Item] = []
    for number, table in enumerate(tables, 1):
        with located(f"[[{key}]] number {number}"):
            items += parse(dict(table))
    return tuple(items)


def _seeds(value: object) -> tuple[int, ...]:
    """Read seeds, which are given as a count or as a list."""
    if isinstance(value, list) and value:
        return tuple(checks.whole("seeds", seed) for seed in value)
    return tuple(range(checks.whole("seeds", value, 1, _MOST_SEEDS)))


def _flag(table: dict[str, Any], key: str) -> bool:
    return checks.flag(key, table.pop(key, False))


def _instances(table: dict[str, Any], folder: Path) -> Iterator[Instance]:
    group = checks.text("group", table.pop("group", ""))
    if "plant" in table:
        check_keys(table, ("plant",), ("shipping", "holding_rate", "max_cycle_h", "aim", "timing", "cycles"))
        for source in _plant_sources(table.pop("plant"), folder):
            for _, overrides in grid(table):
                words = [f"{key}={value}" for key, value in overrides.items()]
                stem = source if source in BUNDLED else os.path.relpath(source, folder)
                yield Instance.of(read(source, **overrides), " ".join([stem, *words]), group)
        return
    keys = "plant", "generator", "products", "stages", "shipping", "holding_rate", "seeds", *SHAPE_KEYS
    check_keys(table, (), keys)
    if "generator" not in table:
        raise InputError("needs a 'plant' or a 'generator'")
    seeds = _seeds(table.pop("seeds", 1))
    defaults = {"products": 8, "stages": 1, "shipping": None, "holding_rate": REALISTIC_HOLDING_RATE}
    for _, given in grid(defaults | table):
        kind, size = given.pop("generator"), given.pop("products")
        for seed in seeds:
            yield Instance.generated(Recipe.of(kind, size, seed=seed, **given), group)


def _plant_sources(value: object, folder: Path) -> Iterator[str]:
    """Find the plants behind bundled names, and behind paths or patterns from the study file's folder."""
    for name in checks.names("plant", value if isinstance(value, list) and value else [value]):
        if name in BUNDLED and not (folder / name).is_file():
            yield name
        elif os.path.exists(folder / name):  # noqa: PTH110
            yield str(folder / name)
        elif matches := sorted(glob.glob(name, root_dir=folder)):  # noqa: PTH207 (Path.glob takes no absolute pattern)
            yield from (str(folder / match) for match in matches)
        else:
            raise InputError(f"plant: no file matches {name!r} (paths count from the study file's folder)")


def _entrants(table: dict[str, Any], folder: Path, notes: list[str]) -> Iterator[Entrant]:
    label = checks.text("label", table.pop("label", "")).strip()
    reference = _flag(table, "reference")
    most = checks.whole("max_products", table.pop("max_products", MAX_ORDERS), 1)
    ignoring = checks.names("ignoring", table.pop("ignoring", []))
    for key in ignoring:
        checks.choice("ignoring", "key", key, IGNORABLE)
    saved = {}
    if "config" in table:
        path = folder / checks.text("config", table.pop("config"))
        saved, label = read_config(path), label or path.stem
        saved.pop("seed", None)
    if "algorithm" not in saved | table:
        near = get_close_matches("algorithm", table, n=1)
        raise InputError("missing key 'algorithm'" + (f"; is {near[0]!r} meant?" if near else ""))
    algorithms = table.pop("algorithm", saved.get("algorithm"))
    for words, chosen in grid({"algorithm": algorithms}):
        search = find_search(chosen["algorithm"], folder)
        keys = {*COMMON_OPTIONS, *known_parameters(search), *_ENTRANT_KEYS} - {"seed"}
        check_keys(table, (), sorted(keys))
        for more_words, options in grid(table, search):
            options = saved | {"algorithm": search} | options
            notes += settings_of(**options).remarks
            parts = label, search.name * bool(words or not label), more_words
            name = " ".join(filter(None, parts))
            yield Entrant.of(name, options, reference=reference, max_products=most, ignoring=ignoring)


def _budgets(table: dict[str, Any]) -> Iterator[Budget]:
    check_keys(table, (), (*STOP_OPTIONS, "label", "traces", "only"))
    label = checks.text("label", table.pop("label", "")).strip()
    traces = _flag(table, "traces")
    only = checks.names("only", table.pop("only", []))
    for words, rules in grid(table):
        yield Budget(f"{label} {words}".strip() if label else label_of(rules), rules, traces, only)


def _questions(table: dict[str, Any], labels: list[str]) -> Iterator[Question]:
    check_keys(table, ("title",), ("baseline", "rivals"))
    baseline = checks.choice("baseline", "algorithm", table.get("baseline", labels[0]), labels)
    rivals = table.get("rivals", [label for label in labels if label != baseline])
    rivals = checks.names("rivals", rivals if isinstance(rivals, list) else [rivals])
    for rival in rivals:
        checks.choice("rivals", "algorithm", rival, labels)
    if not rivals or baseline in rivals:
        raise InputError(f"rivals: must name at least one algorithm, and not the baseline, {baseline!r}")
    yield Question(checks.text("title", table["title"]), baseline, rivals)
