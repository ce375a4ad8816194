"""The planning board, its edits and its guesses against the plain recurrence."""

import itertools

import numba
import numpy as np
import pytest
from books import books, planted, some_schedule, working_books
from hypothesis import given
from rules import kernel_cost

import spinplan
from spinplan import kernels
from spinplan.experiments import generate
from spinplan.kernels.interface import strict_penalty
from spinplan.kernels.orders import board as boards
from spinplan.kernels.orders import edits, links, placing, retiming, trades, waiting
from spinplan.kernels.orders.burdens import burdens_of
from spinplan.kernels.orders.grading import options_after, with_grades
from spinplan.search.choosing.options import settings_of
from spinplan.search.iterated.books.preparation import lawful
from spinplan.search.running.context import Context


@numba.njit
def lay_out(problem, board, sequence):
    boards.lay_out(problem, board, sequence)
    retiming.reprice(problem, board)


@numba.njit
def attempt(problem, board, penalty, line, hole, stretch, gaps, after):
    """The guess at one edit, its timing, its true change, and the true cost with it. Then it is taken back."""
    edit = board.edits[0]
    placing.place(problem, board, edit, line, hole, stretch, gaps, 0.0)
    if edit.guess == np.inf:
        return np.inf, np.inf, np.inf, np.inf
    timed = edits.paid_change(problem, board, edit) + edits.timed_change(problem, board, edit, np.inf)
    before = boards.priced_cost(problem, board)
    edits.make_edits(problem, board, 1)
    change, cost = boards.priced_cost(problem, board) - before, boards.true_cost(problem, board, penalty)
    boards.write_down(board, after)
    edits.settle(problem, board, False)
    return edit.guess, timed, change, cost


class Setting:
    def __init__(self, plant):
        context = Context(plant, settings_of())
        context.offer(some_schedule(plant))
        self.plant, self.problem, self.sequence = plant, context.book, lawful(context)
        self.penalty = strict_penalty(self.problem)
        self.board = boards.new_board(self.problem, burdens_of(self.problem))
        prices = self.board.prices
        prices.late_share, prices.firm, prices.forbidden = 0.5, 70.0, 900.0
        prices.overrun, prices.overspent, prices.steepness, prices.surcharge, prices.knee = 3.0, 0.0, 0.1, 2.0, 30.0
        lay_out(self.problem, self.board, self.sequence)
        self.after = self.sequence.copy()

    def stretches(self, line):
        row = self.board.rows[line]
        return list(itertools.combinations(range(row["movable"], row["stop"] + 1), 2))

    def attempt(self, line, hole, stretch, gaps):
        return attempt(self.problem, self.board, self.penalty, line, hole, stretch, gaps, self.after)


@given(books() | working_books(most=6))
def test_a_move_along_a_row_costs_what_the_rules_say_and_is_taken_back(plant):
    s = Setting(plant)
    orders = s.board.order.copy()
    for line, row in enumerate(s.board.rows):
        for stretch, gap in itertools.product(s.stretches(line), range(row["movable"], row["stop"] + 1)):
            guess, timed, change, cost = s.attempt(line, stretch, stretch, (gap, gap + 1))
            start, stop = stretch
            if start <= gap <= stop:
                assert guess == np.inf
                continue
            moved, others = list(range(start, stop)), [*range(row["first"], start), *range(stop, row["stop"])]
            place = others.index(gap) if gap < row["stop"] else len(others)
            first = s.sequence.tolist().index(orders[row["first"]])
            expected = s.sequence.copy()
            expected[first : first + len(others + moved)] = orders[others[:place] + moved + others[place:]]
            assert s.after.tolist() == expected.tolist()
            assert cost == pytest.approx(kernel_cost(plant, s.problem, s.penalty, expected), rel=1e-9)
            assert s.problem.just_in_time or timed == pytest.approx(change, abs=1e-6)
            assert (s.board.order == orders).all()


@given(books(least=3) | working_books(least=3, most=6))
def test_a_guest_from_another_row_is_timed_exactly_and_its_guess_is_a_floor(plant):
    s = Setting(plant)
    for line, other in itertools.permutations(range(len(s.board.rows)), 2):
        row = s.board.rows[line]
        gaps = range(row["movable"], row["stop"] + 1)
        for hole, stretch in itertools.product([(gaps[-1], gaps[-1]), *s.stretches(line)], s.stretches(other)):
            if len(s.sequence) < 2 * (stretch[1] - stretch[0]):
                continue
            s.after = np.zeros(2 * len(s.sequence), np.uint32)
            each = [s.attempt(line, hole, stretch, (gap, gap + 1)) for gap in gaps]
            best = s.attempt(line, hole, stretch, (gaps[0], gaps[-1] + 1))
            for guess, timed, change, _ in (*each, best):
                assert s.problem.just_in_time or timed == pytest.approx(change, abs=1e-6)
                if s.problem.has_floors and not s.problem.timed:
                    assert guess <= change + 1e-6
            if s.problem.has_floors and not s.problem.dated and not s.problem.timed:
                assert best[2] == pytest.approx(min(change for _, _, change, _ in each), abs=1e-6)


@numba.njit
def relinked(problem, board, slot):
    """The cuts that are chosen, and the change that they make. Then they are taken back."""
    if not links.relink(problem, board, slot, 1.0, -1e-9):
        return (0, 0, 0), 0.0
    edit, before = board.edits[0], boards.priced_cost(problem, board)
    edits.make_edits(problem, board, 1)
    change = boards.priced_cost(problem, board) - before
    edits.settle(problem, board, False)
    return (edit.at, edit.front, edit.resume), change


def one_line(seed, late_cost):
    random = np.random.default_rng(seed)
    hours = random.integers(1, 30, (9, 9)) * (1 - np.eye(9))
    return spinplan.Plant(
        products=list("abcdefghi"),
        stages=["x"],
        max_rate_t_h=np.ones((9, 1)),
        changeover_time_h=hours[None],
        changeover_cost=hours,
        shipping="to-order",
        orders=[spinplan.Order(name, name, 5.0, float(random.integers(150)), late_cost) for name in "abcdefghi"],
    )


@pytest.mark.parametrize(("seed", "late_cost"), list(itertools.product(range(4), (0.0, 2.0))))
def test_a_link_gains_and_without_late_costs_none_is_missed(seed, late_cost):
    s = Setting(one_line(seed, late_cost))
    plain = kernel_cost(s.plant, s.problem, s.penalty, s.sequence)
    best = min(
        kernel_cost(s.plant, s.problem, s.penalty, np.r_[a, c, b, d]) - plain
        for cuts in itertools.combinations(range(1, 11), 3)
        for a, b, c, d in [np.split(s.sequence, cuts)]
    )
    found = [relinked(s.problem, s.board, slot) for slot in range(1, 10)]
    for slot, (cuts, change) in enumerate(found, 1):
        assert (slot + 1 in cuts and change < 0) or cuts == (0, 0, 0)
    least = min(change for _, change in found)
    assert least < 0 if late_cost else least == pytest.approx(best)


@numba.njit
def traded(problem, board, slot):
    """The change that the chosen trade makes. Then it is taken back."""
    before = boards.priced_cost(problem, board)
    edits.make_edits(problem, board, trades.trade(problem, board, slot, 0, 1e300))
    change = boards.priced_cost(problem, board) - before
    edits.settle(problem, board, False)
    return change


def every_trade(s, line, slot):
    """As pairs of stretches. The rows are so short that all is within reach."""
    row = s.board.rows[line]
    for near in set(range(row["movable"], row["stop"])) - {slot}:
        yield ((slot, slot + 1), (slot + 1, near + 1)) if near > slot else ((near, slot), (slot, slot + 1))
        yield tuple(sorted([(slot, slot + 1), (near, near + 1)]))
    for there in np.delete(s.board.rows, line):
        gaps = range(there["movable"], there["stop"] + 1)
        now = next(gap for gap in gaps if s.board.slots["done"][gap] >= s.board.slots["done"][slot])
        for gap, (ones, others) in itertools.product(gaps, ((1, 0), (1, 1), (1, 2), (2, 1), (2, 2))):
            if -3 <= gap - now < 3 and slot + ones <= row["stop"] and gap + others <= there["stop"]:
                yield (slot, slot + ones), (gap, gap + others)
        yield from (((slot, row["stop"]), (gap, there["stop"])) for gap in gaps if now - 1 <= gap <= now)


@pytest.mark.parametrize("seed", range(4))
def test_the_trade_that_is_chosen_is_the_best(seed):
    s = Setting(generate("orders", 9, seed=seed, lines=3))
    s.board.prices.late_share = 1.0
    by_line = np.array_split(np.random.default_rng(seed).permutation(9), 3)
    sequence = s.plant.book.join([orders.tolist() for orders in by_line]).astype(np.uint32)
    lay_out(s.problem, s.board, sequence)
    slots = [slot for row in s.board.rows for slot in range(row["first"], row["stop"])]
    plain = kernel_cost(s.plant, s.problem, s.penalty, sequence)

    def change(one, other):
        a, b, c, d, e = np.split(sequence, np.searchsorted(slots, sorted([*one, *other])))
        return kernel_cost(s.plant, s.problem, s.penalty, np.r_[a, d, c, b, e]) - plain

    for line, row in enumerate(s.board.rows):
        for slot in range(row["movable"], row["stop"]):
            least = min(change(*pair) for pair in every_trade(s, line, slot))
            assert traded(s.problem, s.board, slot) == pytest.approx(least)


@pytest.mark.parametrize("overlap", [True, False])
def test_pulls_are_the_slopes_of_the_late_costs_and_give_a_floor(overlap):
    random = np.random.default_rng(0)
    figures = zip(random.uniform(5, 40, 10).tolist(), random.uniform(1, 9, (10, 3)).tolist(), strict=True)
    orders = [spinplan.Order(str(k), "a", 1.0, due, 2.0, run_h=tuple(run)) for k, (due, run) in enumerate(figures)]
    plant = spinplan.Plant(
        products=["a"],
        stages=list("xyz"),
        max_rate_t_h=np.ones((1, 3)),
        shipping="to-order",
        stages_overlap=overlap,
        orders=orders,
    )
    s = Setting(plant)
    assert s.board.has_pulls
    for stretch, gap in itertools.product(s.stretches(0), range(1, 12)):
        guess, _, change, _ = s.attempt(0, stretch, stretch, (gap, gap + 1))
        assert guess <= change + 1e-9
    cost = s.board.rows[0]["cost"]
    for stage, pull in enumerate(s.board.pulls[0].tolist()):
        s.board.clocks[0] = 1e-4 * np.eye(3)[stage]
        lay_out(s.problem, s.board, s.sequence)
        assert pull == pytest.approx((s.board.rows[0]["cost"] - cost) / 1e-4, abs=1e-4)


@numba.njit
def held_guess(problem, board):
    return waiting.held_change(problem, board, 1)


@pytest.mark.parametrize(("due", "slopes"), [(100.0, [0, 1, 2, 3]), (7.0, [-3, -2, -1, 0])])
def test_an_added_hour_brings_waiting_orders_forward_and_delays_the_others(due, slopes):
    orders = [spinplan.Order(name, "a", 2.0, due, 5.0) for name in "pqrs"]
    plant = spinplan.Plant(
        products=["a"],
        stages=["x"],
        max_rate_t_h=[[1.0]],
        holding_per_t_h=[0.5],
        shipping="to-order",
        timing="just-in-time",
        orders=orders,
    )
    s = Setting(plant)
    assert s.board.slots["held_slope"][1:5].tolist() == slopes


def test_the_guess_at_holding_after_waiting_follows_the_true_change():
    plant = generate("factory", 40, 1, lines=1).replace(timing="just-in-time")
    s = Setting(plant)
    guesses, changes = [], []
    for start, gap in itertools.product(range(1, 41), range(1, 42, 3)):
        guess, timed, change, _ = s.attempt(0, (start, start + 1), (start, start + 1), (gap, gap + 1))
        if guess < np.inf:
            guesses.append(held_guess(s.problem, s.board))
            changes.append(change - timed)
    assert np.abs(np.subtract(guesses, changes)).mean() < 0.3 * np.abs(changes).mean()


def test_a_longer_step_back_is_graded_worse():
    problem = kernels.make_problem(planted(30, 1, "dark", seed=0))
    graded = with_grades(problem).arc[0] / problem.ceiling
    assert graded[5, :5].tolist() == [3.5, 3.0, 2.5, 2.0, 1.5]
    assert (graded[5, 5:] == problem.arc[0, 5, 5:] / problem.ceiling).all()
    assert options_after(problem).tolist() == [*range(10, 0, -1), 10]
