"""The parts of the race that need no peer installed."""

import pytest

import spinplan
from spinplan.experiments.benchmarks.catalogue import find_benchmarks
from spinplan.experiments.peers.__main__ import best_known
from spinplan.experiments.peers.answers import Answer, score
from spinplan.experiments.peers.race import PEERS


@pytest.mark.parametrize(
    "text",
    [
        "file,profit\na.atsp,-39\nb.json,1200.5\n",
        "Best values\r\r Profit ;FILE;proven\r-39;a.atsp;yes\r;;\r1.200,5;b.json;no\r",
        'sep=\t\r\nfile\tprofit\r\na.atsp\t\N{MINUS SIGN}39\r\n  \r\nb.json\t"1,200.5"\r\n',
    ],
)
def test_best_known_values_as_people_save_them(tmp_path, text):
    (tmp_path / "best-known.csv").write_bytes(text.encode())
    assert best_known(tmp_path) == {"a.atsp": -39, "b.json": 1200.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs the columns file and profit"),
        ("file,profit\n", "lists no instance"),
        ("file,profit\na,NaN\n", "row 2, profit: 'NaN' is not a number"),
        ("file,profit\na,39-\n", "row 2, profit: '39-' is not a plain number"),
        ("file,profit\n,39\n", "row 2: names no file"),
        ("file;profit\na;1,200\n", "may mean 1.2 or 1200.*write it with two decimals"),
    ],
)
def test_a_bad_list_of_best_known_values_is_named(tmp_path, text, message):
    (tmp_path / "best-known.csv").write_text(text)
    with pytest.raises(spinplan.InputError, match=f"best-known.csv: .*{message}"):
        best_known(tmp_path)


def test_a_peers_answer_is_scored_by_the_plant():
    plant = spinplan.read("polyamide")
    best = plant.order_of(spinplan.solve(plant).sequence).tolist()
    assert score(plant, Answer(best, 0.0, False)) == pytest.approx(plant.margin - 38_269_481.60, abs=0.01)
    assert score(plant, Answer(None, 0.0, False)) is None


def test_an_answer_that_misses_a_firm_date_does_not_count():
    orders = [spinplan.Order("soon", "a", 1.0, due_h=1.0), spinplan.Order("later", "a", 1.0, due_h=2.0)]
    plant = spinplan.Plant(products=["a"], stages=["x"], max_rate_t_h=[[1.0]], shipping="to-order", orders=orders)
    assert score(plant, Answer([2, 0, 1], 0.0)) == 2.0
    assert score(plant, Answer([2, 1, 0], 0.0)) is None


def test_a_peer_takes_its_own_kinds_while_its_model_is_small():
    books = {benchmark.known.instance: benchmark.plant() for benchmark in find_benchmarks(None, ["factory"])}
    taken = [name for name, plant in books.items() if PEERS["PyJobShop"].takes("factory", plant)]
    assert taken == ["factory-100", "factory-300"]
    assert not PEERS["PyVRP"].takes("factory", books["factory-100"])
