"""The study file: TOML, format 1. Every mistake is found here, before anything runs."""

import glob
import os
import pickle
import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from spinplan.experiments.studies.budgets import Budget
from spinplan.experiments.studies.generators import REALISTIC_HOLDING_RATE, Recipe
from spinplan.experiments.studies.order_books import SHAPE_KEYS
from spinplan.experiments.studies.study import REPORTS, Entrant, Instance, Study, grid
from spinplan.plant import checks
from spinplan.plant.errors import InputError, check_keys, located, shown, unknown
from spinplan.plant.files.any_form import BUNDLED, read
from spinplan.plant.files.toml_file import read_toml
from spinplan.plant.orders import MAX_ORDERS
from spinplan.search.choosing.options import known_parameters, settings_of
from spinplan.search.choosing.registry import find_search
from spinplan.search.choosing.settings_file import read_config
from spinplan.search.declaring.search import COMMON_OPTIONS, STOP_OPTIONS
from spinplan.search.declaring.stopping import PAPER_ITERATIONS, Stop
from spinplan.search.tabu.declaration import is_tabu_search

FORMAT = 1
_FOLDER = Path(__file__).parent / "built_in"
BUILT_IN = ("table5", "searches", "tenure", "stopping", "ablation", "cycles")
# Those in earlier/ are now part of `searches` or `tenure`. Programs that ask for them by name still get them.
_BY_NAME = {path.stem: path for path in _FOLDER.rglob("*.toml")}
_MOST_SEEDS = 1_000_000
_Item = TypeVar("_Item")


def read_study(source: str | os.PathLike[str]) -> Study:
    """The study in a TOML file, or the built-in study of that name. The files of own searches in it are run."""
    path = _BY_NAME[source] if source in _BY_NAME and not Path(source).is_file() else Path(source)
    with located(source):
        if not path.exists():
            raise InputError(f"no such file, and no built-in study ({', '.join(BUILT_IN)})")
        data = read_toml(path, FORMAT)
        check_keys(data, ("instances", "algorithms"), ("name", "title", "report", "seeds", "budget"))
        name = checks.text("name", data.get("name", path.stem))
        if not re.fullmatch(r"\w[\w\- .]{0,80}(?<![ .])", name):
            raise InputError(f"name: {shown(name)} must do for a folder: letters, digits, spaces, - and _")
        if (report := data.get("report", REPORTS[0])) not in REPORTS:
            raise InputError(f"report: {unknown('report', report, REPORTS)}")
        notes: list[str] = []
        study = Study(
            name=name,
            title=checks.text("title", data.get("title", name)),
            instances=_each(data, "instances", lambda table: _instances(table, path.parent)),
            entrants=_each(data, "algorithms", lambda table: _entrants(table, path.parent, notes)),
            budgets=_each(data, "budget", _budgets) if "budget" in data else (Budget("", {}),),
            seeds=_seeds(data.get("seeds", 1)),
            report=report,
        )
        _check_together(study)
    return study.with_notes(notes)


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
    """A count, or the seeds themselves."""
    if isinstance(value, list) and value:
        return tuple(checks.whole("seeds", seed) for seed in value)
    return tuple(range(checks.whole("seeds", value, 1, _MOST_SEEDS)))


def _flag(table: dict[str, Any], key: str) -> bool:
    value = table.pop(key, False)
    if not isinstance(value, bool):
        raise InputError(f"{key}: must be true or false, not {shown(value)}")
    return value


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
    check_keys(
        table, (), ("plant", "generator", "products", "stages", "shipping", "holding_rate", "seeds", *SHAPE_KEYS)
    )
    if "generator" not in table:
        raise InputError("needs a 'plant' or a 'generator'")
    seeds = _seeds(table.pop("seeds", 1))
    defaults = {"products": 8, "stages": 1, "shipping": None, "holding_rate": REALISTIC_HOLDING_RATE}
    for _, given in grid(defaults | table):
        kind, size = given.pop("generator"), given.pop("products")
        for seed in seeds:
            yield Instance.generated(Recipe.of(kind, size, seed=seed, **given), group)


def _plant_sources(value: object, folder: Path) -> Iterator[str]:
    """Bundled names, and paths or patterns from the study file's folder."""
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
        keys = {*COMMON_OPTIONS, *known_parameters(search), "label", "config", "reference", "max_products"} - {"seed"}
        check_keys(table, (), sorted(keys))
        for more_words, options in grid(table, search):
            options = saved | {"algorithm": search} | options
            notes += settings_of(**options).remarks
            parts = label, search.name * bool(words or not label), more_words
            yield Entrant.of(" ".join(filter(None, parts)), options, reference=reference, max_products=most)


def _budgets(table: dict[str, Any]) -> Iterator[Budget]:
    check_keys(table, (), (*STOP_OPTIONS, "label", "traces", "only"))
    label = checks.text("label", table.pop("label", "")).strip()
    traces = _flag(table, "traces")
    only = checks.names("only", table.pop("only", []))
    for words, rules in grid(table):
        spelt = " ".join(f"{name}={value}" for name, value in rules.items())
        yield Budget(f"{label} {words}".strip() if label else spelt, rules, traces, only)


def _check_together(study: Study) -> None:
    competing = [entrant for entrant in study.entrants if not entrant.reference]
    if not competing:
        raise InputError("algorithms: all are references; at least one must compete")
    labels = [entrant.label for entrant in competing]
    for budget in study.budgets:
        with located(f"budget {budget.label!r}"):
            for size in {instance.products for instance in study.instances}:
                Stop(**budget.rules_at(size))
            if strangers := [label for label in budget.only if label not in labels]:
                raise InputError(f"only: {unknown('algorithm', strangers[0], labels)}")
            if budget.only and labels[0] not in budget.only:
                raise InputError(f"only: must name the first algorithm, {labels[0]!r}, which is the baseline")
    for entrant in study.entrants:
        start = entrant.options.get("start", "")
        for instance in study.instances if isinstance(start, list) else ():
            with located(f"algorithm {entrant.label!r}: start, for {instance.name}"):
                if not isinstance(instance.source, bytes):
                    raise InputError("a given order needs plants from files")
                pickle.loads(instance.source).order_of(start)
    algorithms = {entrant.options["algorithm"] for entrant in competing}
    if study.report == "table5" and sorted(entrant.options["algorithm"] for entrant in competing) != [
        "ts",
        "ts-vds",
    ]:
        raise InputError("report: 'table5' needs exactly the algorithms ts and ts-vds")
    if study.report == "tenure" and (len(algorithms) > 1 or not all(map(is_tabu_search, algorithms))):
        raise InputError("report: 'tenure' needs one tabu search, with several tenures")
    if study.report == "lead" and len(competing) < 2:
        raise InputError("report: 'lead' needs at least two algorithms")
    if study.report == "stopping":
        rules = [{**entrant.options, **budget.rules} for entrant in competing for budget in study.budgets]
        if not all(budget.traces for budget in study.budgets) or not all(map(_is_one_long_run, rules)):
            raise InputError(
                "report: 'stopping' needs a budget with traces = true "
                "and, as its only rule, a fixed max_iterations of 99 or more"
            )


def _is_one_long_run(options: dict[str, Any]) -> bool:
    most = options.get("max_iterations")
    return set(options) & set(STOP_OPTIONS) == {"max_iterations"} and isinstance(most, int) and most >= PAPER_ITERATIONS
