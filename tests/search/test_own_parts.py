"""A user's own parts run in the tabu loop, and a run can be watched."""

import numpy as np
import pytest
from plants import random_plant
from tabu_twin import ADMISSIBLE, Twin, walk

import spinplan
from spinplan.search import Number, Part, brings, consider_product, declare_tabu, ends, mover, weigh_places

PLANT = random_plant(3, 12)
PLANT = PLANT.replace(demand_t=PLANT.demand_t + 1, holding_per_t_h=PLANT.holding_per_t_h + 0.1)


def scan(problem, tour, memory, tracker, position):
    weigh_places(problem, tour, memory, tracker, position, 1)


def pick(problem, tour, memory, tracker, position):
    return position if memory.step.turn < 9 else -1


def describe(problem, tour, memory, tracker):
    for k in range(memory.move.length + memory.move.other_length):
        brings(memory, -mover(tour, memory.move, k))
        ends(memory, -mover(tour, memory.move, k))


def tenure(problem, tour, memory, tracker, length):
    return length


def aspires(problem, tour, memory, tracker):
    return memory.move.delta < 0


def penalty(problem, tour, memory, tracker, state):
    return state[0] * (memory.move.first != tour.order[0])


def extend(problem, tour, memory, tracker):
    if not memory.moved[tour.order[-1]]:
        consider_product(problem, tour, memory, tracker, problem.size - 1)


EVERY_SLOT = declare_tabu(
    "mine",
    "ts-vds",
    campaign=Part("neighbourhoods", scan=scan),  # it takes the name of a built-in one
    nine=Part("candidates", pick=pick),
    moved=Part("attribute", describe=describe),
    given=Part("tenure", {"length": Number(4)}, prepare=lambda context, length: length, tenure=tenure),
    gains=Part("aspiration", aspires=aspires),
    front=Part("long_term", {"toll": Number(50)}, prepare=lambda context, toll: (toll, np.zeros(2)), penalty=penalty),
    last=Part("chain", extend=extend),
)


class OwnTwin(Twin):
    def turns(self, drawn, size, offered):
        return range(9)

    def rank(self, move):
        is_tabu = any(self.until.get(product, -1) >= self.iteration for product in move.movers)
        grade = 2 if is_tabu and self.cost(move.order) >= self.cost(self.order) else ADMISSIBLE
        return grade, self.cost(move.order) + 50 * (move.order[0] != self.order[0])


def test_own_parts_take_the_steps_of_their_twin_although_the_scans_prune():
    seen = walk(PLANT, EVERY_SLOT, neighbourhoods=["swap"], chain="none", max_iterations=40)
    twin = OwnTwin(PLANT, seen[0], "ts", 40, neighbourhoods=["swap"], attribute="product", tenure=4)
    for order in seen[1:]:
        twin.step(order)
        assert twin.order == order
    assert (len(seen), twin.events["aspired"] > 0) == (41, True)


def test_own_parts_are_on_by_default_and_can_be_switched_off():
    off = {"candidates": "all", "attribute": "changeover", "tenure": 7, "aspiration": True, "long_term": "none"}
    off |= {"chain": "displaced", "neighbourhoods": "insert,swap,block"}
    usual = spinplan.solve(PLANT, "ts-vds", max_iterations=30).trace[["evaluations", "profit"]]

    def is_usual(**settings):
        trace = spinplan.solve(PLANT, EVERY_SLOT, max_iterations=30, toll=1e6, **settings).trace
        return np.array_equal(trace[["evaluations", "profit"]], usual)

    assert is_usual(**off)
    for slot in off:
        assert not is_usual(**{name: value for name, value in off.items() if name != slot}), slot


def test_a_negative_penalty_is_refused_since_the_scans_would_miss_it():
    with pytest.raises(spinplan.InputError, match="a penalty must be a number from 0 up"):
        spinplan.solve(PLANT, EVERY_SLOT, toll=-5)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (Part("tenur", tenure=pick), "unknown slot 'tenur'"),
        (Part("aspiration", aspire=aspires), "a part for aspiration has no function aspire; it may have aspires"),
        (Part("aspiration", aspires=scan), r"aspires: must be a function of \(problem, tour, memory, tracker\)"),
        (Part("aspiration", aspires=3), "aspires: must be a function"),
        (Part("aspiration"), "it needs one of the functions aspires"),
        (Part("aspiration", {"x": Number(1)}, aspires=aspires), "it needs a function prepare"),
        (Part("tenure", {"x": Number(1)}, prepare=len, tenure=tenure), r"prepare: must be a function of \(context, x"),
        (Part("tenure", {"near": Number(1)}, prepare=lambda _, near: 1, tenure=tenure), "a parameter 'near' already"),
        (Part("chain", extend=extend), "ts makes no chains"),
        (Part("aspiration", serves="books", aspires=aspires), "serves: must be"),
        (aspires, "must be a Part or a Neighbourhood"),
    ],
)
def test_a_part_of_the_wrong_shape_is_named(part, words):
    with pytest.raises(spinplan.InputError, match=f"search 'mine': odd: .*{words}"):
        declare_tabu("mine", "ts", odd=part)


FILE = """from spinplan.search import Part, declare_tabu
def prepare(context):
    return {}
def tenure(problem, tour, memory, tracker, state):
    {}
search = declare_tabu("sa", "ts", odd=Part("tenure", prepare=prepare, tenure=tenure))
"""


@pytest.mark.parametrize(
    ("state", "body", "words"),
    [
        ("[1]", "return 1", "prepare: must return a number, a NumPy array or a tuple of those, not [1]"),
        ("1 / 0", "return 1", "prepare: line 3 of odd.py: ZeroDivisionError"),
        ("1", "return tour.length", "tenure: line 5: Numba cannot compile it: Unknown attribute 'length'"),
        ("1", "pass", "tenure: must return a number"),
    ],
)
def test_a_part_that_cannot_run_gets_one_line(cli, tmp_path, state, body, words):
    (tmp_path / "odd.py").write_text(FILE.format(state, body))
    status, _, errors = cli("solve", "polyamide", "--algorithm", "odd.py")
    (line,) = (line for line in errors.splitlines() if "compiling" not in line)
    assert (status, f"the part 'odd': {words}" in line) == (2, True), line


def test_the_log_of_a_run_tells_what_its_twin_does():
    settings = {"neighbourhoods": ["insert"], "tenure": 9}
    start, *steps = walk(PLANT, "ts", max_iterations=60, **settings)
    twin, rows = Twin(PLANT, start, "ts", 60, **settings), []
    for number, order in enumerate(steps):
        twin.iteration += 1
        grades = [twin.rank(move)[0] for move in twin.moves(number % 12, None)]
        twin.iteration -= 1
        aspired = twin.events["aspired"]
        twin.step(order)
        rows.append(
            (twin.cost(order), twin.best, np.mean(np.array(grades) > 0), twin.events["aspired"] - aspired, 9, 1)
        )
    log = spinplan.solve(PLANT, "ts", max_iterations=60, watch=True, **settings).log
    columns = "cost", "best_cost", "tabu_share", "aspirations", "tenure", "chain_length"
    assert np.array(log[list(columns)].tolist()) == pytest.approx(np.array(rows))
    assert log["aspirations"].any()


def test_watching_changes_nothing_and_a_long_log_keeps_its_means():
    plain, watched = (spinplan.solve(PLANT, "ts-vds", max_iterations=1500, watch=watch) for watch in (False, True))
    assert plain.log is None
    np.testing.assert_array_equal(watched.trace["profit"], plain.trace["profit"])
    assert watched.log["iteration"].tolist() == list(range(4, 1501, 4))
    assert watched.log["cost"] == pytest.approx(PLANT.margin - plain.trace["profit"][1:].reshape(-1, 4).mean(axis=1))
    assert 1 < watched.log["chain_length"].mean() < 6
    assert len(spinplan.plot_run(watched).axes) == 5
    with pytest.raises(spinplan.InputError, match="watch=true"):
        spinplan.plot_run(plain)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--watch run.png", "auto is no tabu search"),
        ("--algorithm ts --watch run.csv", "must end in one of .png"),
        ("--algorithm ts --watch run.png --out run.png", "is also named by --out"),
    ],
)
def test_a_plot_that_cannot_be_made_is_refused_before_the_search(cli, options, words):
    status, output, errors = cli("solve", "polyamide", *options.split())
    assert (status, output, words in errors) == (2, "", True)
