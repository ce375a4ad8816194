"""Under continuous shipping, `hybrid` makes chains of exchanges of segments, guided by reduced costs."""

from spinplan.kernels.arrays import ROUNDING
from spinplan.kernels.compiling.decorators import helper, kernel, span
from spinplan.kernels.cycle import ring as rings
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.ring import NEXT, ORDER, POSITION, PREVIOUS, Ring, exchange, recount, ring_cost, steps_from
from spinplan.search.iterated.episodes import Episodes, accepts, adapt_penalty, add_cut, end_descent, rest_if_back
from spinplan.search.running.agenda import take_oldest, wake
from spinplan.search.running.tracker import Tracker, below, is_lower, may_go_on, offer, uniform

# Candidates for each product, by turns of episodes. Few are quicker; many are needed where
# products come in groups so alike that they fill one another's lists.
BREADTHS = (10, 24, 6)
_KICK_REACH = 30  # positions
_KICK_NEIGHBOURS = 6


@kernel
def search_continuous(problem: Problem, ring: Ring, episodes: Episodes, tracker: Tracker) -> None:
    """Search until a rule stops `tracker` or it pauses. Needs five products or more."""
    if tracker.counters.evaluations == 0:
        recount(problem, ring)
    while may_go_on(tracker):
        if episodes.agenda.state.waiting:
            if _chain_from(problem, ring, episodes, tracker, take_oldest(episodes.agenda)):
                if problem.coupled:
                    _offer(problem, ring, episodes, tracker)  # the descent may leave the limits again
                rest_if_back(episodes, ring_cost(problem, ring, episodes.penalty))
            continue
        keep = accepts(episodes, tracker, ring_cost(problem, ring, episodes.penalty))
        _offer(problem, ring, episodes, tracker)
        if keep and tracker.counters.iterations % 16 == 0:
            recount(problem, ring)
        rings.keep_or_go_back(ring, keep)
        if problem.coupled:
            adapt_penalty(problem, episodes, ring.totals)
        episodes.state.kept_cost = ring_cost(problem, ring, episodes.penalty)
        for _ in range(end_descent(episodes, tracker, ring_cost(problem, ring, episodes.strict))):
            _kick(problem, ring, episodes, tracker)


@helper
def _offer(problem: Problem, ring: Ring, episodes: Episodes, tracker: Tracker) -> None:
    if is_lower(ring_cost(problem, ring, episodes.strict), tracker.counters.best_cost):
        recount(problem, ring)
        offer(tracker, ring.links[ORDER], ring_cost(problem, ring, episodes.strict))


@helper
def _chain_from(problem: Problem, ring: Ring, episodes: Episodes, tracker: Tracker, start: int) -> bool:
    """Look for a chain of exchanges that lowers the cost, and make it.

    Each link gives `a` a new successor, whose old predecessor `b` takes another in turn, whose
    old predecessor `c` closes the cycle. If that does not pay, the most promising link is made
    all the same and `c` goes on. Changeovers that the chain has made are tabu to break. `gain`
    is what the estimate still leaves to spend; a link that overdraws it cannot improve.
    """
    links, reduced, locked = ring.links, ring.reduced, ring.locked
    cost = ring_cost(problem, ring, episodes.penalty)
    breadth = min(BREADTHS[episodes.state.episode % len(BREADTHS)], ring.neighbours.shape[1])
    margin = ROUNDING * (abs(cost) + abs(ring.floor))
    a = start
    a2 = links[NEXT, start]
    depth = 0
    tried = 1
    improved = False
    while not improved and depth < episodes.tuning.chain_depth:
        gain = cost - ring.estimate[0] + reduced[a, a2] - margin
        best_open, best_b, best_c, best_saving = 0.0, a, a, 0.0
        for first in span(0, breadth):
            b2 = ring.neighbours[a, first]
            after_first = gain - ring.neighbour_cost[a, first]
            if after_first <= 0:
                break
            b = links[PREVIOUS, b2]
            if b2 == a2 or locked[b]:
                continue
            after_first += reduced[b, b2]
            b_steps = steps_from(ring, a, b)
            for second in span(0, breadth):
                c2 = ring.neighbours[b, second]
                open_gain = after_first - ring.neighbour_cost[b, second]
                if open_gain <= 0:
                    break
                c = links[PREVIOUS, c2]
                if steps_from(ring, a, c) <= b_steps or locked[c]:
                    continue
                tried += 1
                open_gain += reduced[c, c2]
                saving = open_gain - reduced[c, a2]
                if saving > best_saving and problem.coupled:
                    saving = cost - margin - rings.cost_after_exchange(problem, ring, episodes.penalty, a, b, c)
                if saving > best_saving:
                    best_saving, best_b, best_c, improved = saving, b, c, True
                elif open_gain > best_open and not improved:
                    best_open, best_b, best_c = open_gain, b, c
        if best_b == a or (not improved and depth + 1 == episodes.tuning.chain_depth):
            break
        exchange(problem, ring, a, best_b, best_c)
        ring.chain[depth, 0], ring.chain[depth, 1], ring.chain[depth, 2] = a, best_b, best_c
        locked[a] = locked[best_b] = 1
        a, depth = best_c, depth + 1

    tracker.counters.evaluations += tried
    for link in range(depth - 1, -1, -1):
        a, b, c = ring.chain[link, 0], ring.chain[link, 1], ring.chain[link, 2]
        locked[a] = locked[b] = 0
        if improved:
            for product in (a, b, c):
                wake(episodes.agenda, product)
        else:
            exchange(problem, ring, a, c, b)
    return improved


@helper
def _kick(problem: Problem, ring: Ring, episodes: Episodes, tracker: Tracker) -> None:
    """Make a double bridge, A B C D to A D C B, which no single exchange undoes.

    Its cuts lie near one another, either along the cycle or by their changeovers.
    """
    n, links, cuts = problem.size, ring.links, episodes.cuts
    origin = product = links[ORDER, below(tracker, n)]
    along_cycle = uniform(tracker) < 0.5
    count = 0
    while count < 3:
        if along_cycle:
            product = links[ORDER, (links[POSITION, origin] + 1 + below(tracker, min(n - 1, _KICK_REACH))) % n]
        else:
            near = below(tracker, min(ring.neighbours.shape[1], _KICK_NEIGHBOURS))
            product = links[PREVIOUS, ring.neighbours[product, near]]
        if product != origin and add_cut(cuts, count, steps_from(ring, origin, product)):
            count += 1
        else:
            along_cycle |= uniform(tracker) < 0.1  # the neighbours may lead nowhere else
    order, at = links[ORDER], links[POSITION, origin]
    first, second, third = order[(at + cuts[0]) % n], order[(at + cuts[1]) % n], order[(at + cuts[2]) % n]
    exchange(problem, ring, origin, first, second)
    exchange(problem, ring, origin, first, third)
    for product in (origin, first, second, third):
        wake(episodes.agenda, product)
