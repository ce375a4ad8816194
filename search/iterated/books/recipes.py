"""Which moves suit a book. A *recipe* holds all the choices of a move but its order, and takes one random draw."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from spinplan.kernels.arrays import Integers, record_type
from spinplan.search.iterated.books.traits import Traits

# Where a stretch is aimed: at the hour at which it is now, at its date, or at an order like its own.
NOW, DATE, NEIGHBOUR = range(3)
RECIPE = record_type(
    rebuilds=np.bool_,  # then nothing else counts; see rebuilding.py
    aim=np.int8,
    stays=np.bool_,  # on its line
    fetches=np.bool_,  # the neighbour comes to the order
    exchanges=np.bool_,  # the stretch at the aim goes the other way
    matches=np.bool_,  # that one has about as many orders
    trusts=np.bool_,  # the move is dropped if its guess is too dear
    # How the stretch is cut, and the other one; see `_stretch` in moves.py.
    step=np.int8,
    snap=np.int8,
    skip=np.int8,
    search=np.int8,
    other_step=np.int8,
    other_snap=np.int8,
    other_skip=np.int8,
    other_search=np.int8,
    offset=np.int8,  # slots from the aim
    reach=np.int8,  # the gaps to either side that are weighed
    other_reach=np.int8,
    pick=np.float32,  # from 0 to 1: how far down the list of lines or of neighbours to go
    thrift=np.float32,  # the price of a changeover's hours in choosing a gap, as a share of the first temperature
)
_COUNT = 2048
_TO_THE_END = 127  # as a skip


class _Cuts(NamedTuple):
    """How stretches are cut. Those that are neither single nor short end where that saves most changeover."""

    single: float  # the share that are one order
    short: float = 0.0  # and that are two to four
    search: tuple[int, int] = (0, 0)  # the least and the most slots within which the others end
    snapped: float = 0.0  # the share of those that begin at a heavy changeover
    tails: bool = False  # all run to the end of their line


_FEW = _Cuts(single=0.65, short=0.35)
_LINKED = _Cuts(single=0.5, short=0.3, search=(0, 4))
_CHAINS = _Cuts(single=0.1, short=0.15, search=(5, 35))
_MIXED = _Cuts(single=0.6, short=0.2, search=(5, 35))
_CAMPAIGNS = _Cuts(single=0.1, search=(0, 25), snapped=0.6)
_TAILS = _Cuts(single=1.0, tails=True)


class _Kind(NamedTuple):
    weight: float
    cuts: _Cuts = _FEW
    aim: int = NOW
    stays: bool = False
    exchanges: bool = False
    rebuilds: bool = False
    offset: int = 0  # the most
    reach: tuple[int, int] = (0, 0)  # the least and the most
    other_reach: tuple[int, int] = (0, 0)


def _kinds(traits: Traits) -> list[_Kind]:
    if traits.is_a_chain:  # links.py does most of the work
        return [_Kind(1.0, _MIXED, stays=True, reach=(40, 60)), _Kind(0.05, stays=True, exchanges=True, offset=6)]
    # On several stages without changeovers, each gap has to be timed, so few are weighed.
    is_blind = traits.stages > 1 and not traits.changes_over
    along = (0, 2) if is_blind else (3, 10) if traits.rejects else (13, 40)
    across = (0, 2) if is_blind else (1, 4) if traits.dated else (20, 60)
    sliding, swapping = (1.0, 0.1) if traits.changes_over else (1.0, 0.6) if is_blind else (0.3, 0.6)
    kinds = [
        _Kind(sliding, _CHAINS if traits.changes_over else _FEW, stays=True, offset=6 * is_blind, reach=along),
        _Kind(swapping, stays=True, exchanges=True, offset=6 if traits.changes_over or is_blind else 15),
        _Kind(0.05 * traits.dated, aim=DATE, offset=2, reach=across),
    ]
    if traits.lines > 1:
        cuts = _LINKED if traits.changes_over else _FEW
        moving, exchanging = (1.0, 3.0) if traits.dated else (3.0, 0.6)
        near = (0, 0) if is_blind else across
        kinds.append(_Kind(moving, cuts, offset=2, reach=across))
        kinds.append(_Kind(exchanging, cuts, exchanges=True, offset=3 + is_blind, reach=near, other_reach=near))
        kinds.append(_Kind(0.1 * traits.dated, _TAILS, exchanges=True, offset=1))
        kinds.append(_Kind(3.0 * (not traits.dated and not traits.rejects), rebuilds=True))
    if traits.has_campaigns:
        kinds.append(_Kind(8.0, _CAMPAIGNS, NEIGHBOUR, reach=(0, 10)))
        kinds.append(_Kind(9.0, _CAMPAIGNS, NEIGHBOUR, exchanges=True, offset=4, reach=(0, 10), other_reach=(0, 2)))
    if traits.rejects:
        kinds.append(_Kind(2.0, aim=NEIGHBOUR, reach=(0, 6)))
        kinds.append(_Kind(3.0, aim=NEIGHBOUR, exchanges=True, offset=5, reach=(0, 5), other_reach=(0, 4)))
    return kinds


def draw_recipes(traits: Traits, random: Generator) -> NDArray[Any]:
    kinds = _kinds(traits)
    total = sum(kind.weight for kind in kinds)
    recipes = np.concatenate([_drawn(kind, round(_COUNT * kind.weight / total), random) for kind in kinds])
    count = len(recipes)
    recipes["fetches"] = random.random(count) < 0.5
    recipes["matches"] &= random.random(count) < (0.8 if traits.has_campaigns else 0.3)
    recipes["trusts"] = traits.guesses_well | (random.random(count) < 0.9)
    recipes["pick"] = 0.999 * random.random(count) ** (1.5 if traits.dated else 3)
    recipes["thrift"] = (2.0 if traits.rejects else 0.3 * traits.dated) * random.exponential(size=count)
    return recipes


def _drawn(kind: _Kind, count: int, random: Generator) -> NDArray[Any]:
    def between(least: int, most: int) -> Integers:
        """With every scale as likely."""
        return least - 1 + ((most - least + 2) ** random.random(count)).astype(np.int64)

    def chance(share: float) -> NDArray[np.bool_]:
        return random.random(count) < share

    recipes = np.zeros(count, RECIPE)
    for field in ("aim", "stays", "exchanges", "rebuilds"):
        recipes[field] = getattr(kind, field)
    recipes["offset"] = random.choice([-1, 1], count) * between(kind.stays and kind.offset > 0, kind.offset)
    recipes["reach"] = between(*kind.reach)
    recipes["other_reach"] = between(*kind.other_reach)
    cuts = kind.cuts
    recipes["matches"] = not cuts.tails
    scale = 1 + between(*cuts.search)
    for side in ("", "other_"):
        draw = random.random(count)
        is_searched = draw >= cuts.single + cuts.short
        is_short = ~is_searched & (draw >= cuts.single)
        skip = is_short * between(1, 3) + is_searched * chance(0.3) * between(1, 8)
        recipes[f"{side}skip"] = _TO_THE_END if cuts.tails else skip
        recipes[f"{side}step"] = 1 if cuts.tails else random.choice([-1, 1], count)
        recipes[f"{side}snap"] = is_searched * chance(cuts.snapped) * scale * random.uniform(0.5, 1.5, count)
        recipes[f"{side}search"] = is_searched * scale * random.uniform(0.5, 1.5, count)
    return recipes
