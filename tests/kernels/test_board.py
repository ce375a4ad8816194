"""The planning board, its edits and its guesses against the plain recurrence."""

import itertools

import numba
import numpy as np
import pytest
from books import books, planted, some_schedule, working_books
from hypothesis import given
from rules import kernel_cost

from spinplan import kernels
from spinplan.kernels.interface import strict_penalty
from spinplan.kernels.orders import board as boards
from spinplan.kernels.orders import edits, placing, retiming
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


def test_a_longer_step_back_is_graded_worse():
    problem = kernels.make_problem(planted(30, 1, "dark", seed=0))
    graded = with_grades(problem).arc[0] / problem.ceiling
    assert graded[5, :5].tolist() == [3.5, 3.0, 2.5, 2.0, 1.5]
    assert (graded[5, 5:] == problem.arc[0, 5, 5:] / problem.ceiling).all()
    assert options_after(problem).tolist() == [*range(10, 0, -1), 10]
