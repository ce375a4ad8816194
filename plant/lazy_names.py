"""Public names that are imported on first use, so that `spinplan --help` waits for neither NumPy nor Numba."""

import ast
import sys
from functools import cache
from importlib import import_module
from pathlib import Path


def export_lazily(package: str) -> None:
    """Export the names in a package's `__all__`, each from the module that its file names for type checkers."""
    namespace = vars(sys.modules[package])

    def find(name: str) -> object:
        if name not in namespace["__all__"]:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return namespace.setdefault(name, getattr(import_module(_homes(namespace["__file__"])[name]), name))

    namespace.update(__getattr__=find, __dir__=lambda: sorted({*namespace, *namespace["__all__"]}))


@cache
def _homes(path: str) -> dict[str, str]:
    imports = [node for node in ast.walk(ast.parse(Path(path).read_bytes())) if isinstance(node, ast.ImportFrom)]
    return {alias.name: str(node.module) for node in imports for alias in node.names}
