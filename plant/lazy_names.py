"""Public names that are imported on first use, so that `spinplan --help` waits for neither NumPy nor Numba."""

import sys
from collections.abc import Mapping
from importlib import import_module


def export_lazily(package: str, homes: Mapping[str, str]) -> None:
    """`homes` gives, for each module within `package`, the names that it exports, between spaces."""
    namespace = vars(sys.modules[package])
    home_of = {name: f"{package}.{module}" for module, names in homes.items() for name in names.split()}

    def find(name: str) -> object:
        if name not in home_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return namespace.setdefault(name, getattr(import_module(home_of[name]), name))

    namespace.update(__getattr__=find, __dir__=lambda: sorted({*namespace, *home_of}))
