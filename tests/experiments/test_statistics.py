import re

import numpy as np
import pytest
from scipy import stats

from spinplan.experiments.report.convergence import tally
from spinplan.experiments.report.markup import Table
from spinplan.experiments.report.ranks import Ranking, rank
from spinplan.experiments.report.standings import p_value
from spinplan.experiments.report.statistics import Estimate, compare, gain_percent
from spinplan.experiments.studies.budgets import in_words


def saving(differences, margin=0.1, family=1):
    return compare(np.zeros(len(differences)), differences, margin, family)


@pytest.mark.parametrize(
    ("differences", "verdict"),
    [
        ([0] * 9, "the same"),
        ([0] * 5, "too few runs"),  # five ties show no more than five wins would
        ([0.01, 0.02, 0.03] * 4, "the same"),  # although it is significant
        ([0.05, 0.1, 0.15] * 4, "better"),
        ([-1, -2, -3] * 4, "worse"),
        ([-1, 0, 1] * 4, "too few runs"),
    ],
)
def test_the_four_verdicts(differences, verdict):
    assert saving(differences).verdict == verdict


def test_a_comparison_is_scipys_permutation_test_and_its_inverse():
    def scipys(differences):
        return stats.permutation_test((differences,), np.mean, permutation_type="samples", n_resamples=np.inf).pvalue

    differences = np.array([2.1, 3.3, 4.7, 5.2, 6.9, 7.4, -1.3, 0, 0.6, 2.8])
    test = saving(differences)
    assert (test.score, test.verdict, test.saving.mean) == ((8, 1, 1), "better", pytest.approx(3.17))
    assert test.p == pytest.approx(scipys(differences))
    for end, outwards in ((test.saving.low, -1e-6), (test.saving.high, 1e-6)):
        assert scipys(differences - end - outwards) < 0.05 <= scipys(differences - end + outwards)
    assert saving(differences, family=3).p == pytest.approx(3 * test.p)


def test_the_interval_the_p_value_and_the_verdict_agree_as_they_are_printed():
    random, verdicts = np.random.default_rng(0), set()
    for _ in range(200):
        differences = random.normal(random.uniform(-1, 1), 1, random.integers(2, 18)) * 10 ** random.uniform(-4, 0)
        test = saving(differences, 1e-9, random.integers(1, 9))
        low, high = map(float, re.findall(r"\((\S*) to (\S*)\)", f"{test.saving} (-inf to inf)")[0])
        assert test.verdict == ("better" if low > 0 else "worse" if high < 0 else "too few runs")
        assert (float(p_value(test.p).lstrip("<")) < 0.05) == (test.verdict != "too few runs")
        verdicts.add(test.verdict)
    assert len(verdicts) == 3


@pytest.mark.parametrize(("mean", "spread"), [(0.5, 1), (0, 0.2)])
def test_as_many_plants_as_are_said_to_be_needed_mostly_give_a_verdict(mean, spread):
    random = np.random.default_rng(0)
    needed = saving(mean + spread * stats.zscore(random.normal(size=8), ddof=1)).plants_needed
    verdicts = [saving(random.normal(mean, spread, needed)).verdict for _ in range(60)]
    assert (needed, 0.5 < np.mean([verdict != "too few runs" for verdict in verdicts]) < 0.95) == (32, True)


def test_a_few_clear_wins_need_as_many_plants_as_the_test_does():
    assert [saving([5] * 3, family=family).plants_needed for family in (1, 8)] == [6, 9]
    assert [saving([5] * count, family=8).verdict for count in (8, 9)] == ["too few runs", "better"]


@pytest.mark.parametrize(
    ("figures", "text"),
    [
        ((2.851, 1.204, 4.566), "3% (1 to 5)"),
        ((0.1742, 0.1511, 0.1969), "0.17% (0.15 to 0.20)"),
        ((0.31, 0.004, 0.62), "0.3% (0.004 to 0.6)"),
        ((0, 0, 0), "0% (0 to 0)"),
        ((1.2345, -np.inf, np.inf), "1.2%"),
    ],
)
def test_a_figure_has_no_more_digits_than_its_interval_allows(figures, text):
    assert str(Estimate(*figures)) == text


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("time_limit=0.25", "0.25 s"),
        ("time_limit=0.00025 n", "0.25 ms per product"),
        ("max_evaluations=400 n^2", "400 evaluations per pair of products"),
        ("max_iterations=5000 max_stall=16", "5,000 iterations or 16 without a new best"),
        ("my time_limit=long", "my time_limit=long"),
    ],
)
def test_a_budget_is_spelt_out(label, words):
    assert in_words(label) == words


def test_the_interval_is_about_the_normal_one():
    sample = np.random.default_rng(0).normal(size=400)
    found = saving(sample).saving
    assert found.high - found.low == pytest.approx(2 * 1.96 * sample.std() / 20, rel=0.1)


def test_ranks_are_friedmans_with_nemenyis_critical_difference():
    gaps = np.random.default_rng(0).integers(0, 4, (14, 4)) + np.array([0, 1, 1, 3])  # with ties
    ranking = rank(gaps.astype(float), "abcd")
    assert ranking.p == pytest.approx(stats.friedmanchisquare(*gaps.T).pvalue)
    assert ranking.critical_difference == pytest.approx(1.25, abs=0.005)  # Demšar's example has 14 sets and 4 methods
    assert Ranking({"a": 1.5, "b": 2.2, "c": 2.9, "d": 3.4}, 1.25, 0.01).groups() == [["a", "b"], ["b", "c", "d"]]
    assert Ranking({"a": 1.5, "b": 2.2, "c": 2.9, "d": 3.4}, 1.25, 0.06).groups() == [list("abcd")]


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


def test_a_long_latex_table_runs_over_several_pages():
    short, long = (Table("t", "Costs.", ["name"], [["a"]] * count).latex("s") for count in (45, 46))
    assert ("longtable" in short, long.count("longtable"), long.count("name"), long.count("\na ")) == (False, 2, 2, 46)
