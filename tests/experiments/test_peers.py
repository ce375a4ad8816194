"""The parts of the race that need no peer installed."""

import pytest

import spinplan
from spinplan.experiments.peers.answers import Answer, score
from spinplan.experiments.peers.best_known import best_known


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
