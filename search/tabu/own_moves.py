"""A tabu search with a user's own neighbourhoods is a search like any other of that user's file."""

import secrets
from dataclasses import replace
from functools import cache
from typing import Any

from spinplan.kernels.compiling.by_reference import variant_of
from spinplan.kernels.compiling.decorators import kept_apart
from spinplan.plant.digests import digest
from spinplan.plant.errors import InputError, located, shown, unknown
from spinplan.search.declaring.parameters import Several
from spinplan.search.declaring.search import Search, declare
from spinplan.search.running.context import Context
from spinplan.search.tabu.declaration import BUILT_IN, Machinery, run_tabu, ts, ts_ff, ts_vds
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.scanning import NEIGHBOURHOODS, PAPER_NEIGHBOURHOODS, Neighbourhood, join

_BASES = {search.name: search for search in (ts, ts_vds, ts_ff)}


def declare_tabu(name: str, base: str, /, **own: Neighbourhood) -> Search:
    """Declare the search `base`, which is "ts", "ts-vds" or "ts-ff", with more neighbourhoods.

    Each is named by its keyword. They are on by default, beside the paper's three.
    """
    with located(f"search {shown(name)}"):
        _check(base, own)
    names = (*NEIGHBOURHOODS, *own)

    @cache
    def machinery(version: str | None) -> Machinery:
        variant = digest(version or secrets.token_hex(), name)
        join(variant, [neighbourhood.scan for neighbourhood in own.values()])
        loops = (kept_apart(loop, version) for loop in (BUILT_IN.chain_loop, BUILT_IN.fan_loop))
        return Machinery(names, variant_of(Memory, variant), *loops)

    def search(context: Context, **rules: Any) -> None:
        origin = context.search.origin
        run_tabu(context, machinery(origin.version if origin else None), fans=base == ts_ff.name, **rules)

    search.__doc__ = f"{base}, with the neighbourhoods {', '.join(own)}."
    parameters = dict(_BASES[base].parameters)
    kinds = parameters["neighbourhoods"]
    assert isinstance(kinds, Several)
    parameters["neighbourhoods"] = replace(kinds, default=(*PAPER_NEIGHBOURHOODS, *own), among=names)
    return declare(name, stop=_BASES[base].stop, **parameters)(search)


def _check(base: str, own: dict[str, Neighbourhood]) -> None:
    if base not in _BASES:
        raise InputError(unknown("tabu search", base, _BASES))
    for key, value in own.items():
        if key in NEIGHBOURHOODS:
            raise InputError(f"{key!r} is the name of a built-in neighbourhood; give yours another")
        if not isinstance(value, Neighbourhood):
            raise InputError(f"{key}: must be a Neighbourhood, not {shown(value)}")
