import numpy as np
import pytest

from spinplan.experiments.report.markup import Table
from spinplan.experiments.statistics import compare, estimate, gain_percent, holm


@pytest.mark.parametrize("values", [[2.0], [2.0] * 9])
def test_all_ties_are_no_difference(values):
    test = compare(values, values)
    assert (test.verdict, test.p, test.effect, test.ties) == ("no difference", 1, 0, len(values))
    assert f"{estimate(values):.1f%}" == "2.0% [2.0, 2.0]"


def test_a_comparison_worked_by_hand():
    test = compare([0, 0, 0, 0, 0, 0, 1, 5], [2, 3, 4, 5, 6, 7, 0, 5])
    assert (test.wins, test.ties, test.losses, test.verdict) == (6, 1, 1, "better")
    assert test.effect == pytest.approx((27 - 1) / 28)
    assert test.p == pytest.approx(2 * 2 / 2**7)  # two of the sign patterns have a rank sum of at most 1
    assert compare([2, 3, 4, 5, 6, 7], [0] * 6).verdict == "worse"
    assert compare([2, 3, 4], [0] * 3).verdict == "not significant"


def test_holm_steps_down():
    tests = [compare([0] * n, range(1, n + 1)) for n in (5, 8, 5)]  # p = 1/16, 1/128, 1/16
    assert [test.p for test in holm(tests)] == pytest.approx([2 / 16, 3 / 128, 2 / 16])


def test_the_interval_is_seeded_and_about_the_normal_one():
    sample = np.random.default_rng(0).normal(size=400)
    found = estimate(sample)
    assert found == estimate(sample)
    assert found.high - found.low == pytest.approx(2 * 1.96 * sample.std() / 20, rel=0.1)


def test_a_gain_keeps_its_sign():
    assert [gain_percent(*pair) for pair in ((110, 100), (-90, -100), (50, -100), (-110, -100), (0, 0))] == [
        10,
        10,
        150,
        -10,
        0,
    ]
    assert np.isnan(gain_percent(5, 0))


def test_names_stay_text_in_latex_and_markdown():
    table = Table("t", "50% & more", ["name"], [["a_b $x$ \\{"], ["[1] *a*|_b"]])
    assert r"\caption{50\% \& more}" in table.latex()
    assert r"a\_b \$x\$ \textbackslash{}\{ \\" + "\n{}[1]" in table.latex()
    assert r"| [1] \*a\*\|\_b |" in table.markdown()
