"""A search is found by its name, among the built-in ones or in a user's file."""

from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path

from spinplan.plant.errors import InputError, located, unknown
from spinplan.search.declaring.own_code import OwnCode, read_own_code, run_own_code
from spinplan.search.declaring.search import Search

# A user's file may take the name of any other built-in search, so that adding one never breaks such a file.
_RESERVED = ("auto", "exact", "greedy", "its-vds", "ts", "ts-ff", "ts-vds")


@cache
def built_in() -> dict[str, Search]:
    """Give all that is declared in the files search/*/declaration.py."""
    folders = sorted(path.parent.name for path in Path(__file__).parents[1].glob("*/declaration.py"))
    modules = [import_module(f"spinplan.search.{folder}.declaration") for folder in folders]
    found = {value.name: value for module in modules for value in vars(module).values() if isinstance(value, Search)}
    return dict(sorted(found.items()))


def names_a_file(name: object) -> bool:
    return isinstance(name, str) and (name.endswith(".py") or name.rpartition(":")[0].endswith(".py"))


def find_search(name: object, folder: Path = Path()) -> Search:
    """`name` is a built-in search's, or "FILE.py:NAME" with the path counted from `folder`. That runs the file."""
    if isinstance(name, Search):
        return name
    if isinstance(name, OwnCode):
        return _own_search(name)
    if isinstance(name, str) and names_a_file(name):
        path, _, wanted = (name + ":" * name.endswith(".py")).rpartition(":")
        return _own_search(read_own_code(folder / Path(path).expanduser(), wanted))
    if not isinstance(name, str) or name not in built_in():
        raise InputError(unknown("algorithm", name, built_in()) + " (for a search of your own, write FILE.py:NAME)")
    return built_in()[name]


def _own_search(code: OwnCode) -> Search:
    with located(code.path):
        module, version = run_own_code(code)
        ours = built_in().values()
        searches = {key: value for key, value in vars(module).items() if isinstance(value, Search)}
        variables = {key: search for key, search in searches.items() if search not in ours}
        declared = {search.name: search for search in variables.values()}
        if not declared:
            raise InputError("declares no search; put @declare(...) above its function, as examples/annealing.py does")
        if not code.name and len(declared) > 1:
            raise InputError(f"declares {', '.join(declared)}; name one, as in {code.path.name}:{next(iter(declared))}")
        search = (variables | declared).get(code.name or next(iter(declared)))
        if search is None:
            raise InputError(unknown("search", code.name, declared))
        if search.name in _RESERVED:
            raise InputError(f"{search.name!r} is the name of a built-in search; give yours another")
        if code.version and code.version.partition("-")[0] != version.partition("-")[0]:
            raise InputError("a module or library that it imports is not the same here as where the study was read")
    return replace(search, origin=replace(code, name=search.name, version=code.version or version))
