"""its-vds for order books: propose a move, and keep it if the temperature allows."""

import numpy as np

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import helper, inline, kernel
from spinplan.kernels.orders.board import Board, priced_cost, true_cost, write_down
from spinplan.kernels.orders.edits import make_edits, paid_change, settle, timed_change
from spinplan.kernels.orders.links import relink
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.trades import trade
from spinplan.kernels.orders.waiting import held_change
from spinplan.search.iterated.books.cooling import begin, calibrate, cool
from spinplan.search.iterated.books.course import (
    CALIBRATING,
    DESCENDING,
    FOUNDING,
    REHEATING,
    Course,
    count_try,
    waiting_order,
    wake,
)
from spinplan.search.iterated.books.episodes import next_episode
from spinplan.search.iterated.books.moves import Moves, propose
from spinplan.search.iterated.books.population import Population
from spinplan.search.iterated.books.rebuilding import rebuild
from spinplan.search.iterated.books.tuning import MOVES
from spinplan.search.running.tracker import ROUNDING, Tracker, below, end_iteration, is_lower, may_go_on, offer, uniform

_DOUBT = 2  # a guess may be too high by so many times its usual error
_LEARNING = 0.01  # the weight of the latest move in that
_REPEATS = 8  # of a recipe while it is warm. The processor then foresees its branches, which saves 5 to 20%.
_SCRAMBLING = 1000  # times the first temperature


@kernel
def search_book(
    problem: BookProblem, board: Board, moves: Moves, population: Population, course: Course, tracker: Tracker
) -> None:
    """Search until a rule stops `tracker` or it pauses."""
    state, counters = course.state, tracker.counters
    if counters.iterations == 0:
        begin(problem, board, moves, population, course)
    while may_go_on(tracker):
        for _ in range(MOVES):
            if state.waiting == 0:
                next_episode(problem, board, moves, population, course, tracker)
                _offer_board(problem, board, population, course, tracker)
            elif _try_next(problem, board, moves, course, tracker):
                _offer_board(problem, board, population, course, tracker)
        if state.phase == CALIBRATING:
            calibrate(problem, board, course, tracker)
        elif state.phase != DESCENDING:
            cool(problem, board, course, tracker)
        cost = _offer_board(problem, board, population, course, tracker)
        counters.evaluations = board.work.gaps + MOVES * (counters.iterations + 1)
        counters.work = _nanoseconds(problem, board, counters.iterations + 1)
        end_iteration(tracker, cost)


@inline
def _nanoseconds(problem: BookProblem, board: Board, iterations: int) -> float:
    """What the work so far takes on the machine of docs/performance.md. Counting it lets a seed fix the result."""
    work = board.work
    timing = (8 + 3 * problem.stages) * (work.timed + 2 * work.retimed)
    plain = 150 * MOVES * iterations + (20 if problem.timed else 12) * work.gaps + 2 * work.cuts + timing
    misses = min(max(problem.arc.shape[1] - 200, 0) / 400, 2.5)  # the changeovers of many products outgrow the cache
    return float(plain * (1 + 0.4 * problem.has_releases + 0.4 * problem.has_pauses + misses))


@inline
def _try_next(problem: BookProblem, board: Board, moves: Moves, course: Course, tracker: Tracker) -> bool:
    """While it is warm, any order on the agenda moves. In a descent each has a few tries, and then leaves it."""
    state, tuning = course.state, course.tuning
    threshold = _threshold(course, tracker)
    is_descent = state.phase == DESCENDING
    order = waiting_order(course, 0 if is_descent else below(tracker, state.waiting))
    is_last_try = is_descent and count_try(course)
    if is_last_try and (tuning.relinks or tuning.trades):
        return _try_best(problem, board, course, tracker, board.slot_of[order], threshold)
    if is_descent or state.repeats == 0:
        state.recipe = below(tracker, len(moves.recipes))
        state.repeats = _REPEATS
    state.repeats -= 1
    return _try_recipe(problem, board, moves, course, tracker, order, threshold)


@helper
def _try_best(problem: BookProblem, board: Board, course: Course, tracker: Tracker, slot: int, limit: float) -> bool:
    """Go through all links or all trades of one order. Moves that are drawn at random overlook too many of them."""
    if course.tuning.relinks:
        count = int(relink(problem, board, slot, uniform(tracker), limit))
    else:
        count = trade(problem, board, slot, below(tracker, len(board.rows)), limit)
    return count > 0 and _is_made(problem, board, course, count, limit)


@inline
def _try_recipe(
    problem: BookProblem, board: Board, moves: Moves, course: Course, tracker: Tracker, order: int, threshold: float
) -> bool:
    """A move must pass its guess, then its timing, and at last its true change on the board."""
    state = course.state
    recipe = moves.recipes[unsigned(state.recipe)]
    if recipe.rebuilds:
        is_whole = rebuild(problem, board, moves, tracker, order, state.cost + threshold)
        return _is_kept(problem, board, course, threshold if is_whole else -np.inf)
    count = propose(problem, board, moves, tracker, recipe, order, state.hot / course.tuning.setup_h)
    if count == 0:
        return False
    guess = board.edits[0].guess + (board.edits[1].guess if count == 2 else 0.0)
    if guess == np.inf:
        return False
    held = held_change(problem, board, count) if problem.just_in_time else 0.0
    guess += held
    doubt = _DOUBT * state.error * _luck(course, tracker)
    if guess >= threshold + doubt and recipe.trusts:
        return False
    threshold = _timed_threshold(problem, board, course, count, threshold, doubt, held)
    before = state.cost
    if threshold == -np.inf or not _is_made(problem, board, course, count, threshold):
        return False
    state.error += _LEARNING * (max(guess - (state.cost - before), 0.0) - state.error)
    return True


@helper
def _is_made(problem: BookProblem, board: Board, course: Course, edits: int, threshold: float) -> bool:
    """Make the edits, and keep them if they are worth it. A descent then looks again at the orders beside the cuts."""
    touched = _note_cuts(board, course, edits) if course.state.phase == DESCENDING else 0
    make_edits(problem, board, edits)
    if not _is_kept(problem, board, course, threshold):
        return False
    for item in course.touched[:touched]:
        wake(problem, course, item)
    return True


@helper
def _timed_threshold(
    problem: BookProblem, board: Board, course: Course, count: int, threshold: float, doubt: float, held: float
) -> float:
    """The threshold that holds for these edits, or minus infinity if their timing shows that they miss it.

    `held` is the guess at the change in holding after waiting, which the timing leaves out.
    """
    state, first, second = course.state, board.edits[0], board.edits[1]
    paid = paid_change(problem, board, first)
    paid_later = paid_change(problem, board, second) if count == 2 else 0.0
    # Shuffling within campaigns would take most of the time, and undo their sorting by date.
    settled = course.tuning.settled * state.temperature
    is_shuffle = abs(paid + paid_later) < settled and state.phase in (FOUNDING, REHEATING)
    if is_shuffle:
        threshold = -0.1 * settled
    is_all_timed = not problem.just_in_time and problem.budget == np.inf
    limit = threshold - held + (0.0 if is_all_timed or is_shuffle else doubt)
    hope = second.guess - doubt if count == 2 else 0.0
    change = paid + timed_change(problem, board, first, limit - paid - hope)
    if count == 2 and change < np.inf:
        change += paid_later
        change += timed_change(problem, board, second, limit - change)
    return threshold if change < limit else -np.inf


@inline
def _luck(course: Course, tracker: Tracker) -> float:
    return float(course.luck[unsigned(below(tracker, len(course.luck)))])


@inline
def _threshold(course: Course, tracker: Tracker) -> float:
    """The change below which a move is kept, by Metropolis' rule. In a descent it must gain more than rounding."""
    state = course.state
    if state.phase == DESCENDING:
        return float(-ROUNDING * abs(state.cost))
    if state.scramble:
        state.scramble -= 1
        return float(_SCRAMBLING * state.hot)
    return float(state.temperature * _luck(course, tracker))


@helper
def _is_kept(problem: BookProblem, board: Board, course: Course, threshold: float) -> bool:
    """Take the edits in hand back, unless they change the cost by less than `threshold`."""
    state = course.state
    cost = priced_cost(problem, board)
    change = cost - state.cost
    settle(problem, board, change < threshold)
    if change < threshold:
        state.cost = cost
        state.climbed += max(change, 0.0)
        state.climbs += change > ROUNDING * cost
    return bool(change < threshold)


@helper
def _note_cuts(board: Board, course: Course, edits: int) -> int:
    """Put the orders beside each cut into `course.touched`, and give their number. For links, the first will do."""
    count = 0
    for edit in board.edits[:edits]:
        for gap in (edit.at, edit.front, edit.front_stop, edit.kept_stop, edit.back, edit.back_stop, edit.resume):
            course.touched[count] = board.order[unsigned(gap - 1)]
            course.touched[count + 1] = board.order[unsigned(gap)]
            count += 2 if board.slots[unsigned(gap)].done < np.inf and not course.tuning.relinks else 1
    return count


@helper
def _offer_board(problem: BookProblem, board: Board, population: Population, course: Course, tracker: Tracker) -> float:
    """Gives its true cost."""
    cost = true_cost(problem, board, course.strict)
    if is_lower(cost, tracker.counters.best_cost):
        write_down(board, population.sequences[-1])
        offer(tracker, population.sequences[-1], cost)
    return cost
