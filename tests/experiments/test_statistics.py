import re

import numpy as np
import pytest
from scipy import stats

from spinplan.experiments.report.convergence import tally
from spinplan.experiments.report.markup import Table
from spinplan.experiments.report.ranks import Ranking, rank
from spinplan.experiments.report.standings import p_value
from spinplan.experiments.report.statistics import compare, gain_percent, together


@pytest.mark.parametrize("values", [[2.0], [2.0] * 9])
def test_all_ties_are_no_difference(values):
    test = compare(values, values)
    assert (test.verdict, test.p, test.score) == ("no difference", 1, (0, len(values), 0))
    assert f"{test.saving:.1f%}" == "0.0% [0.0, 0.0]"


def test_a_comparison_is_scipys_permutation_test_and_its_inverse():
    def scipys(differences):
        return stats.permutation_test((differences,), np.mean, permutation_type="samples", n_resamples=np.inf).pvalue

    differences = np.array([2.1, 3.3, 4.7, 5.2, 6.9, 7.4, -1.3, 0, 0.6, 2.8])
    test = compare(0 * differences, differences)
    assert (test.score, test.verdict, test.saving.mean) == ((8, 1, 1), "better", pytest.approx(3.17))
    assert test.p == pytest.approx(scipys(differences))
    for end, outwards in ((test.saving.low, -1e-6), (test.saving.high, 1e-6)):
        assert scipys(differences - end - outwards) < 0.05 <= scipys(differences - end + outwards)
    assert compare(differences, 0 * differences).verdict == "worse"
    assert compare([2, 3, 4], [0] * 3).verdict == "too few instances"
    assert together([test] * 3)[0].p == pytest.approx(3 * test.p)


def test_the_interval_the_p_value_and_the_verdict_agree_as_they_are_printed():
    random, verdicts = np.random.default_rng(0), set()
    for _ in range(400):
        differences = random.normal(random.uniform(-1, 1), 1, random.integers(2, 30)) * 10 ** random.uniform(-4, 0)
        test = together([compare(0 * differences, differences)] * random.integers(1, 9))[0]
        low, high = map(
            float, re.findall(r"\[(.*), (.*)\]", f"{test.saving:.3f} [-inf, inf]".replace("] [", "]\n["))[0]
        )
        unclear = "too few instances" if test.family * 2 / 2 ** len(differences) >= 0.05 else "not significant"
        assert test.verdict == ("better" if low > 0 else "worse" if high < 0 else unclear)
        assert (float(p_value(test.p).lstrip("<")) < 0.05) == (test.verdict != unclear)
        verdicts.add(test.verdict)
    assert len(verdicts) == 4


def test_the_interval_is_about_the_normal_one():
    sample = np.random.default_rng(0).normal(size=400)
    found = compare(0 * sample, sample).saving
    assert found.high - found.low == pytest.approx(2 * 1.96 * sample.std() / 20, rel=0.1)


def test_ranks_are_friedmans_with_nemenyis_critical_difference():
    gaps = np.random.default_rng(0).integers(0, 4, (14, 4)) + np.array([0, 1, 1, 3])  # with ties
    ranking = rank(gaps.astype(float), "abcd")
    assert ranking.p == pytest.approx(stats.friedmanchisquare(*gaps.T).pvalue)
    assert ranking.critical_difference == pytest.approx(1.25, abs=0.005)  # Demšar's example has 14 sets and 4 methods
    assert Ranking({"a": 1.5, "b": 2.2, "c": 2.9, "d": 3.4}, 1.25, 0.01).groups() == [["a", "b"], ["b", "c", "d"]]
    assert Ranking({"a": 1.5, "b": 2.2, "c": 2.9, "d": 3.4}, 1.25, 0.06).groups() == [list("abcd")]
    assert not rank(gaps[:2].astype(float), "abcd").is_possible


def test_an_expected_running_time_counts_the_runs_that_never_arrive():
    spent, targets = np.array([0.0, 10, 40]), np.array([5.0, 1, 0.1])
    total = tally(spent, np.array([4.0, 2, 1]), 100, targets) + tally(spent, np.array([9.0, 3, 2]), 100, targets)
    assert total.tolist() == [[0 + 10, 40 + 100, 200], [2, 1, 0]]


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
