"""Where every changeover is the same both ways, `hybrid` makes Lin and Kernighan's chains of 3-opt moves."""

from spinplan.kernels.arrays import ROUNDING, signed
from spinplan.kernels.compiling.decorators import helper, inline, kernel, span
from spinplan.kernels.cycle.cost import full_cost
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.two_way_ring import TwoWayRing, beside, flip, is_between
from spinplan.kernels.rearranging import copy_into
from spinplan.search.iterated.episodes import Episodes, accepts, add_cut, end_descent, rest_if_back
from spinplan.search.running.agenda import take_oldest, wake
from spinplan.search.running.tracker import Tracker, below, is_lower, may_go_on, offer, uniform

BREADTHS = (5, 8)  # candidates for each product, by turns of episodes
# How three edges are joined anew: by two reversals in turn, by exchanging two segments, or by turning both round.
_NONE, _ONE_FLIP, _TWO_FLIPS, _EXCHANGE, _TURN_BOTH = range(5)
_KICK_REACH = 50


@kernel
def search_symmetric(problem: Problem, ring: TwoWayRing, episodes: Episodes, tracker: Tracker) -> None:
    """Search until a rule stops `tracker` or it pauses. Needs eight products or more."""
    state, sums = episodes.state, ring.sums
    while may_go_on(tracker):
        if episodes.agenda.state.waiting:
            product = signed(take_oldest(episodes.agenda))
            if _chain(ring, episodes, tracker, product, 1) or _chain(ring, episodes, tracker, product, -1):
                rest_if_back(episodes, sums.cost)
            continue
        if is_lower(sums.cost, tracker.counters.best_cost) or tracker.counters.iterations % 64 == 0:
            sums.cost = full_cost(problem, episodes.strict, ring.order)  # so that rounding does not build up
            offer(tracker, ring.order, sums.cost)
        if accepts(episodes, tracker, sums.cost):
            copy_into(ring.kept_order, ring.order)
        else:
            for place in span(0, problem.size):
                ring.order[place] = ring.kept_order[place]
                ring.position[ring.kept_order[place]] = place
            sums.cost = state.kept_cost
        state.kept_cost = sums.cost
        for _ in range(end_descent(episodes, tracker, sums.cost)):
            _kick(ring, episodes, tracker)


@inline
def _flip_and_note(ring: TwoWayRing, a: int, b: int, c: int, d: int) -> None:
    flip(ring, a, b, c, d)
    row = ring.flips[ring.sums.flips]
    row[0], row[1], row[2], row[3] = a, b, c, d
    ring.sums.flips += 1


@inline
def _was_made(ring: TwoWayRing, one: int, other: int) -> bool:
    """Tell whether the chain in hand has made this edge, which is then tabu to break."""
    for row in ring.flips[: ring.sums.flips]:
        if (row[1] == one and row[2] == other) or (row[1] == other and row[2] == one):
            return True
    return False


@helper
def _chain(ring: TwoWayRing, episodes: Episodes, tracker: Tracker, t1: int, way: int) -> bool:
    """Break the edge from `t1`, and look for a chain that pays.

    A move takes out t1-t2, t3-t4 and t5-t6, and puts in t2-t3, t4-t5 and t6-t1.
    If no move pays, the one that leaves most to spend is made all the same, and its closing edge is broken next.
    """
    weight, sums = ring.weight, ring.sums
    breadth = min(BREADTHS[episodes.state.episode % len(BREADTHS)], ring.neighbours.shape[1])
    t2 = beside(ring, t1, way)
    margin = ROUNDING * abs(sums.cost)
    tried = 1
    saving = 0.0
    gain, sums.flips = weight[t1, t2], 0
    for depth in range(episodes.tuning.chain_depth):
        way = 1 if beside(ring, t1, 1) == t2 else -1
        best, best_open = (signed(_NONE), t1, t1, t1, t1), 0.0
        for first in span(0, breadth):
            t3 = signed(ring.neighbours[t2, first])
            after_first = gain - ring.neighbour_weight[t2, first]
            if after_first <= 0 or t3 == t1 or t3 == beside(ring, t2, way) or saving:
                continue
            for side in (-1, 1):
                t4 = beside(ring, t3, side * way)
                after_second = after_first + weight[t3, t4]
                if side < 0 and after_second - weight[t4, t1] > margin:
                    best = (signed(_ONE_FLIP), t3, t4, t4, t4)
                    saving = after_second - weight[t4, t1]
                for second in span(0, 0 if saving or t4 == t1 else breadth):
                    t5 = signed(ring.neighbours[t4, second])
                    left = after_second - ring.neighbour_weight[t4, second]
                    if left <= 0 or (t5 == t3) | (t5 == t1) | (t5 == beside(ring, t4, side * way)):
                        continue
                    is_inside = is_between(ring, t2, t5, t3, way)
                    for turn in range(1 if side < 0 else (1 + (t5 != t2)) * is_inside):
                        t6 = beside(ring, t5, way if is_inside and not turn else -way)
                        tried += 1
                        kind = signed(_TWO_FLIPS if side < 0 else _TURN_BOTH if turn else _EXCHANGE)
                        left_open = left + weight[t5, t6]
                        if left_open - weight[t6, t1] > max(saving, margin):
                            best = (kind, t3, t4, t5, t6)
                            saving = left_open - weight[t6, t1]
                        elif not saving and left_open > best_open and not _was_made(ring, t5, t6):
                            best, best_open = (kind, t3, t4, t5, t6), left_open
        kind, t3, t4, t5, t6 = best
        if kind == _NONE or (not saving and depth + 1 == episodes.tuning.chain_depth):
            break
        if kind == _EXCHANGE:
            moves = (t1, t2, t4, t3), (t1, t3, t5, t6), (t3, t5, t4, t2)
        elif kind == _TURN_BOTH:
            moves = (t1, t2, t5, t6), (t2, t5, t4, t3), (t1, t1, t1, t1)
        else:
            moves = (t1, t2, t3, t4), (t1, t4, t5, t6), (t1, t1, t1, t1)
        for a, b, c, d in moves:
            if b != c and b != d:
                _flip_and_note(ring, a, b, c, d)
        if saving:
            break
        t2, gain = t6, best_open
    tracker.counters.evaluations += tried
    for number in range(sums.flips - 1, -1, -1):
        row = ring.flips[number]
        for product in row[: 4 * (saving > 0)]:
            wake(episodes.agenda, product)
        if not saving:
            flip(ring, row[0], row[3], row[2], row[1])
    sums.cost -= saving
    return saving > 0


@helper
def _kick(ring: TwoWayRing, episodes: Episodes, tracker: Tracker) -> None:
    """Make a double bridge. Its cuts lie near one another, either along the cycle or by their changeovers."""
    n = len(ring.order)
    cuts = episodes.cuts
    order = ring.order
    product = signed(below(tracker, n))
    along_cycle = uniform(tracker) < 0.3
    count = 0
    origin = signed(ring.position[product])
    while count < 4:
        for _ in range(1 + below(tracker, 8)):
            product = signed(ring.neighbours[product, below(tracker, ring.neighbours.shape[1])])
        cut = (origin + below(tracker, _KICK_REACH)) % n if along_cycle else signed(ring.position[product])
        if add_cut(cuts, count, cut):
            count += 1
        else:
            along_cycle |= uniform(tracker) < 0.1  # the neighbours may lead nowhere else
    a, b, c, d = signed(order[cuts[0]]), signed(order[cuts[1]]), signed(order[cuts[2]]), signed(order[cuts[3]])
    a2 = beside(ring, a, 1)
    b2 = beside(ring, b, 1)
    c2 = beside(ring, c, 1)
    d2 = beside(ring, d, 1)
    weight = ring.weight
    made = weight[a, c2] + weight[d, b2] + weight[c, a2] + weight[b, d2]
    ring.sums.cost += made - (weight[a, a2] + weight[b, b2] + weight[c, c2] + weight[d, d2])
    for p, q, r, s in ((a, a2, d2, d), (a, d, c, c2), (d, c, b, b2), (c, b, d2, a2)):
        flip(ring, p, q, r, s)
        wake(episodes.agenda, p)
    for product in (b, a2, b2, c2, d2):
        wake(episodes.agenda, product)
