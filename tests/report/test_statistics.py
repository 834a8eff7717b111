"""Expected values are worked from the definitions, or by visiting every arrangement."""

import math
from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy import stats

from dmvo.report import statistics as st


def test_holm():
    # Sorted: 0.005 * 4, 0.01 * 3, 0.03 * 2, and 0.04 * 1, which may not fall below the last.
    assert st.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert st.holm([0.7, 0.6]) == [1, 1]


def test_mann_whitney_without_ties_is_exact():
    # U is 1, and 2 of the C(8, 4) = 70 rankings have a U that small, on either side.
    assert st.mann_whitney(np.array([1, 2, 3, 5]), np.array([4, 6, 7, 8])).p == pytest.approx(
        4 / 70
    )


def test_mann_whitney_with_ties_is_exact():
    # All four 41s fall on one side in 2 C(10, 4) of the C(20, 4) ways: 0.087.
    a, b = np.full(10, 40), np.array([40] * 6 + [41] * 4)
    assert st.mann_whitney(a, b).p == pytest.approx(2 * math.comb(10, 4) / math.comb(20, 4))
    assert st.mann_whitney(a, b).effect == 0.7


@pytest.mark.parametrize("seed", range(12))
def test_both_tests_agree_with_every_arrangement(seed):
    rng, every = np.random.default_rng(seed), stats.PermutationMethod(np.inf)
    a, b = (rng.integers(0, 3 + seed, rng.integers(2, 8)) for _ in range(2))
    assert st.mann_whitney(a, b).p == pytest.approx(stats.mannwhitneyu(a, b, method=every).pvalue)
    differences = rng.choice([-3, -1, 1, 2, 3, 5], 7)
    expected = stats.wilcoxon(differences, method=every).pvalue
    assert st.wilcoxon(np.zeros(7), differences)[0] == pytest.approx(expected)


def test_wilcoxon_with_equal_differences_is_the_sign_test():
    p = st.wilcoxon(np.zeros(15), np.array([1] * 11 + [-1] * 4)).p
    assert p == pytest.approx(2 * sum(math.comb(15, k) for k in range(5)) / 2**15)


def test_large_samples_agree_with_the_normal_approximation():
    rng = np.random.default_rng(1)
    a, b = rng.integers(0, 30, (2, 501))
    for size in 60, 61:
        normal = stats.mannwhitneyu(a[:size], b[:size] + 3).pvalue
        assert st.mann_whitney(a[:size], b[:size] + 3).p == pytest.approx(normal, rel=0.05)
    for size in 500, 501:
        differences = b[:size] - a[:size] + 0.5
        normal = stats.wilcoxon(differences).pvalue
        assert st.wilcoxon(np.zeros(size), differences)[0] == pytest.approx(normal, rel=0.05)


def test_wilcoxon_drops_ties():
    # Only the rank 2 is negative. 3 of the 64 sign patterns give a sum of 2 or less.
    p, share, *_ = st.wilcoxon(np.zeros(7), np.array([0, 1, -2, 3, 4, 5, 6]))
    assert (p, share) == pytest.approx((6 / 64, 19 / 21))


def test_many_tied_runs_do_not_mislead():
    # The normal approximation gives 0.044.
    a, b = np.full(100, 40), np.array([40] * 96 + [41] * 4)
    exact = 2 * math.comb(100, 4) / math.comb(200, 4)
    assert stats.mannwhitneyu(a, b).pvalue < st.ALPHA < exact
    assert st.mann_whitney(a, b).p == pytest.approx(exact, rel=0.05)
    assert st.mann_whitney(a, b + 2).p < 1e-20


def test_friedman():
    scores = np.array([[1, 2, 3]] * 4 + [[2, 1, 3]])
    # Rank sums 6, 9 and 15 give 12 / 60 * 342 - 60. Friedman's table has p = 0.0085 for that.
    assert st.friedman(scores) == pytest.approx((8.4, 66 / 6**5, True))
    assert st.mean_ranks(np.array([[1, 1, 3], [5, 4, 4]])).tolist() == [2.25, 1.5, 2.25]


def test_friedman_is_not_significant_where_only_its_approximation_is():
    scores = np.array([[1, 2, 3]] * 3 + [[1, 3, 2]] * 2 + [[2, 3, 1]])
    approximate = stats.friedmanchisquare(*scores.T)
    statistic, p, _ = st.friedman(scores)
    assert (round(approximate.pvalue, 3), round(p, 3)) == (0.042, 0.052)
    assert statistic == pytest.approx(approximate.statistic)


@pytest.mark.parametrize("seed", range(6))
def test_friedman_agrees_with_every_arrangement_also_with_ties(seed, monkeypatch):
    scores = np.random.default_rng(seed).integers(0, 3, (5, 3) if seed % 2 else (3, 4))
    ranks = stats.rankdata(scores, axis=1)
    spreads = (np.array([*product(*map(permutations, ranks))]).sum(axis=1) ** 2).sum(axis=1)
    expected = np.mean(spreads >= (ranks.sum(axis=0) ** 2).sum())
    statistic = stats.friedmanchisquare(*scores.T).statistic
    assert st.friedman(scores) == pytest.approx((statistic, expected, True))
    monkeypatch.setattr(st, "_MOST_RANK_SUMS", 0)
    assert st.friedman(scores) == pytest.approx((statistic, expected, False), rel=0.07)
    assert st.friedman(scores) == st.friedman(scores)


def test_identical_samples_differ_in_nothing():
    same = np.full((10, 3), 7.0)
    assert st.friedman(same)[:2] == (0, 1)
    for test in st.mann_whitney, st.wilcoxon:
        for one in st.corrected([test(a, b) for a, b in combinations(same.T, 2)]):
            assert (one.adjusted_p, one.effect, one.winner) == (1, 0.5, None)
            assert one.obstacle == "all tied"


@pytest.mark.parametrize(("runs", "winner"), [(1, None), (3, None), (4, 1)])
def test_too_few_runs_name_no_winner(runs, winner):
    (test,) = st.corrected([st.mann_whitney(np.full(runs, 9.0), np.full(runs, 5.0))])
    assert (test.winner, test.obstacle) == (winner, None if winner else "too few")


@pytest.mark.parametrize(
    ("differences", "obstacle"),
    [([1] * 5, "too many ties"), ([1, 1, 1, -1, -1], "too many ties"), ([1, -1] * 4, None)],
)
def test_ties_may_leave_no_outcome_that_is_significant(differences, obstacle):
    b = np.pad(differences, (0, 15 - len(differences)))
    (test,) = st.corrected([st.wilcoxon(np.zeros(15), b)])
    assert (test.winner, test.obstacle) == (None, obstacle)


def test_whether_ties_leave_a_chance_depends_on_the_correction():
    # Seven differences give p = 1/64, which is enough as one of three, but not of four.
    seven, mixed = np.array([1] * 7 + [0] * 8), np.array([1, -1] * 7 + [1])
    tests = [st.wilcoxon(np.zeros(15), b) for b in (seven, mixed, mixed, mixed)]
    assert st.corrected(tests[:3])[0].winner == 0
    assert st.corrected(tests)[0].obstacle == "too many ties"
    # One 41 among twenty runs falls on either side with the same chance.
    (test,) = st.corrected([st.mann_whitney(np.full(10, 40), np.array([40] * 9 + [41]))])
    assert test.obstacle == "too many ties"
