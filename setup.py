"""Lists the packages, so that a new folder needs no entry. Everything else is in pyproject.toml."""

from pathlib import Path

from setuptools import setup

# Only `spinplan` is installed at top level: `kernels` is another project's name on PyPI.
HOMES = {"spinplan": "spinplan"} | {f"spinplan.{name}": name for name in ("experiments", "kernels", "plant", "search")}
packages = {
    ".".join([package, *path.parent.relative_to(home).parts])
    for package, home in HOMES.items()
    for path in Path(home).rglob("*.py")
}
setup(packages=sorted(packages), package_dir=HOMES)
