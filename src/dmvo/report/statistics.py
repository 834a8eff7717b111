"""Tests of significance."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import Array

ALPHA = 0.05
# Larger samples get the normal approximation.
_MOST_EXACT_RUNS, _MOST_EXACT_INSTANCES = 60, 500


class Comparison(NamedTuple):
    first: int
    second: int
    p: float
    adjusted_p: float
    # Above 0.5 where the first is better, and below where the second is.
    effect: float
    # False where not even the most extreme data of this size could be significant.
    enough_data: bool

    @property
    def winner(self) -> int | None:
        if not self.enough_data or self.adjusted_p >= ALPHA or self.effect == 0.5:
            return None
        return self.first if self.effect > 0.5 else self.second


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(1.0, float(p)) for p in stepped[np.argsort(order)]]


def vargha_delaney(a: Array, b: Array) -> float:
    """The chance that a run of `a` beats one of `b`, with a tie as half."""
    return float(0.5 + np.sign(b[None, :] - a[:, None]).mean() / 2)


def mann_whitney(a: Array, b: Array) -> float:
    both = np.concatenate((a, b))
    if np.ptp(both) == 0:
        return 1.0
    if max(len(a), len(b)) <= _MOST_EXACT_RUNS:
        return rank_sum_p(doubled_ranks(both), len(a))
    from scipy import stats

    return float(stats.mannwhitneyu(a, b).pvalue)


def wilcoxon(a: Array, b: Array) -> tuple[float, float]:
    """The p-value of the signed-rank test of the unequal pairs, and `a`'s share of the ranks."""
    differences = np.round(b - a, 9)
    differences = differences[differences != 0]
    if len(differences) == 0:
        return 1.0, 0.5
    ranks, wins = doubled_ranks(np.abs(differences)), differences > 0
    share = float(ranks[wins].sum() / ranks.sum())
    if len(differences) <= _MOST_EXACT_INSTANCES:
        return signed_rank_p(ranks, wins), share
    from scipy import stats

    return float(stats.wilcoxon(differences).pvalue), share


def compare_runs(samples: Sequence[Array]) -> list[Comparison]:
    """Mann-Whitney for every pair of algorithms on one instance."""
    pairs = list(combinations(samples, 2))
    least_p = 2 / math.comb(2 * min(len(samples[0]), 50), min(len(samples[0]), 50))
    results = [(mann_whitney(a, b), vargha_delaney(a, b)) for a, b in pairs]
    return _adjusted(len(samples), results, least_p)


def compare_instances(scores: Array) -> list[Comparison]:
    """Wilcoxon for every pair of columns, with a row per instance."""
    results = [wilcoxon(a, b) for a, b in combinations(scores.T, 2)]
    return _adjusted(scores.shape[1], results, least_p=2 * 0.5 ** len(scores))


def _adjusted(count: int, results: list[tuple[float, float]], least_p: float) -> list[Comparison]:
    enough = least_p * len(results) < ALPHA
    adjusted = holm([p for p, _ in results])
    return [
        Comparison(first, second, p, adjusted_p, effect, enough)
        for (first, second), (p, effect), adjusted_p in zip(
            combinations(range(count), 2), results, adjusted, strict=True
        )
    ]


def friedman(scores: Array) -> tuple[float, float] | None:
    """Statistic and p-value, or None with under three algorithms or five instances."""
    if scores.shape[0] < 5 or scores.shape[1] < 3:
        return None
    if not np.ptp(scores, axis=1).any():
        return 0.0, 1.0
    from scipy import stats

    result = stats.friedmanchisquare(*scores.T)
    return float(result.statistic), float(result.pvalue)


def mean_ranks(scores: Array) -> Array:
    return np.mean([doubled_ranks(row) for row in scores], axis=0) / 2


def doubled_ranks(values: Array) -> Array:
    """Tied values share their mean rank, and twice that is a whole number."""
    ordered = np.sort(values)
    return ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1


def rank_sum_p(ranks: Array, size: int) -> float:
    """Two-sided, for the sum of the first `size` ranks against that of any so many."""
    chances = _sums_of_some(tuple(sorted(ranks.tolist())), size)
    return _two_sided(chances, int(ranks[:size].sum()))


def signed_rank_p(ranks: Array, positive: Array) -> float:
    """Two-sided, for the sum of the positive ranks against that with any signs."""
    ways = np.zeros(ranks.sum() + 1)
    ways[0], reach = 1, 1
    for rank in np.sort(ranks):
        ways[rank : rank + reach] += ways[:reach]
        reach += rank
    return _two_sided(ways / ways.sum(), int(ranks[positive].sum()))


@lru_cache(maxsize=1024)
def _sums_of_some(ranks: tuple[int, ...], size: int) -> Array:
    """The chance of each sum of `size` of these ascending ranks."""
    # A row for each number of ranks taken so far, and a column for each sum.
    ways = np.zeros((size + 1, sum(ranks[-size:]) + 1))
    ways[0, 0] = 1
    for seen, rank in enumerate(ranks):
        # The rows that are reached, and that the remaining ranks can still fill up.
        low, high = max(0, size - len(ranks) + seen), min(seen + 1, size)
        reach = sum(ranks[seen - high + 1 : seen]) + 1
        ways[low + 1 : high + 1, rank : rank + reach] += ways[low:high, :reach]
    return ways[size] / ways[size].sum()


def _two_sided(chances: Array, observed: int) -> float:
    return float(min(1, 2 * chances[: observed + 1].sum(), 2 * chances[observed:].sum()))
