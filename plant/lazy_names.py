"""Public names are imported on first use, so that `spinplan --help` waits for neither NumPy nor Numba."""

import ast
import sys
from importlib import import_module
from pathlib import Path


def export_lazily(package: str) -> None:
    """Export the names that a package's file imports as themselves, as in `from module import name as name`.

    Type checkers take the same form for an export.
    """
    namespace = vars(sys.modules[package])
    nodes = ast.walk(ast.parse(Path(namespace["__file__"]).read_bytes()))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    homes = {alias.name: str(node.module) for node in imports for alias in node.names if alias.asname}

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return namespace.setdefault(name, getattr(import_module(homes[name]), name))

    namespace.update(__all__=sorted(homes), __getattr__=find, __dir__=lambda: sorted({*namespace, *homes}))
