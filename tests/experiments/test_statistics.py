import re

import numpy as np
import pytest
from scipy import stats

from spinplan.experiments.report.markup import Table
from spinplan.experiments.report.standings import p_value
from spinplan.experiments.report.statistics import compare, estimate, gain_percent, together


@pytest.mark.parametrize("values", [[2.0], [2.0] * 9])
def test_all_ties_are_no_difference(values):
    test = compare(values, values)
    assert (test.verdict, test.p, test.score) == ("no difference", 1, (0, len(values), 0))
    assert f"{estimate(values):.1f%}" == "2.0%" + " [2.0, 2.0]" * (len(values) > 1)


def test_a_comparison_is_scipys_paired_t_test():
    ours, theirs = [0, 0, 0, 0, 0, 0, 1, 5], [2, 3, 4, 5, 6, 7, 0, 5]
    test, expected = compare(ours, theirs), stats.ttest_rel(theirs, ours)
    assert (test.score, test.verdict, test.saving.mean) == ((6, 1, 1), "better", 26 / 8)
    assert (test.p, test.saving.low, test.saving.high) == pytest.approx(
        (expected.pvalue, *expected.confidence_interval())
    )
    assert compare(theirs, ours).verdict == "worse"
    assert compare([2], [0]).verdict == "not significant"
    assert together([test] * 3)[0].p == pytest.approx(3 * expected.pvalue)


def test_the_interval_the_p_value_and_the_verdict_agree_as_they_are_printed():
    random, verdicts = np.random.default_rng(0), set()
    for _ in range(400):
        differences = random.normal(random.uniform(-1, 1), 1, random.integers(2, 30)) * 10 ** random.uniform(-4, 0)
        test = together([compare(0 * differences, differences)] * random.integers(1, 9))[0]
        low, high = map(float, re.search(r"\[(.*), (.*)\]", f"{test.saving:.3f}").groups())
        assert test.verdict == ("better" if low > 0 else "worse" if high < 0 else "not significant")
        assert (float(p_value(test).lstrip("<")) < 0.05) == (test.verdict != "not significant")
        verdicts.add(test.verdict)
    assert len(verdicts) == 3


def test_the_interval_is_about_the_normal_one():
    sample = np.random.default_rng(0).normal(size=400)
    found = estimate(sample)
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
    assert r"\caption{50\% \& more}" + "\n" + r"\label{tab:s-1-t}" in table.latex("s 1")
    assert r"a\_b \$x\$ \textbackslash{}\{ \\" + "\n{}[1]" in table.latex("s 1")
    assert r"| [1] \*a\*\|\_b |" in table.markdown()
