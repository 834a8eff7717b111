"""Rank tests and Holm's correction. Tests are two-sided, and smaller values are better.

Makespans tie a lot, which misleads the usual approximations. SciPy's exact methods assume no
ties, and its permutation tests visit every arrangement: 184,756 for ten runs against ten. So we
count the ways to reach each rank sum, and draw seeded permutations where they are too many.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import permutations
from typing import Literal, NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import Array

ALPHA = 0.05
_MOST_EXACT_RUNS = 60
# Friedman's test is exact while it has no more sets of rank sums to look at.
_MOST_RANK_SUMS, _MOST_EXACT_ALGORITHMS = 2_000_000, 7
# Drawing ends with so many outcomes as extreme as ours, which gives p to about 2 % of itself.
_ENOUGH_HITS, _MOST_DRAWS, _BATCH = 2000, 100_000, 1000


class Test(NamedTuple):
    p: float
    # Above 0.5 where the first sample is better, and below where the second is.
    effect: float
    # That of the most extreme outcome: with these ties, and of samples of this size without any.
    least_p: float
    least_untied_p: float


class Comparison(NamedTuple):
    """A test after Holm's correction."""

    p: float
    adjusted_p: float
    effect: float
    # Why no outcome could have been significant, if none could.
    obstacle: Literal["too few", "too many ties", "all tied"] | None

    @property
    def winner(self) -> int | None:
        """0 for the first sample, and 1 for the second."""
        if self.adjusted_p >= ALPHA or self.effect == 0.5:
            return None
        return int(self.effect < 0.5)

    def reversed(self) -> "Comparison":
        return self._replace(effect=1 - self.effect)


class Friedman(NamedTuple):
    statistic: float
    p: float
    is_exact: bool


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(1.0, float(p)) for p in stepped[np.argsort(order)]]


def corrected(tests: Sequence[Test]) -> list[Comparison]:
    p_values = [test.p for test in tests]

    def at_best(at: int) -> float:
        return holm([*p_values[:at], tests[at].least_p, *p_values[at + 1 :]])[at]

    comparisons = []
    for at, (test, adjusted_p) in enumerate(zip(tests, holm(p_values), strict=True)):
        comparison = Comparison(test.p, adjusted_p, test.effect, None)
        if test.least_untied_p * len(tests) >= ALPHA:
            comparison = comparison._replace(obstacle="too few")
        elif (test.least_p, test.effect) == (1, 0.5):
            comparison = comparison._replace(obstacle="all tied")
        elif test.least_p * len(tests) >= ALPHA and at_best(at) >= ALPHA:
            comparison = comparison._replace(obstacle="too many ties")
        comparisons.append(comparison)
    return comparisons


def mann_whitney(a: Array, b: Array) -> Test:
    """The effect is Vargha and Delaney's A12: the chance that `a` wins, with a tie as half."""
    effect = float(0.5 + np.sign(b[None, :] - a[:, None]).mean() / 2)
    ranks, size = _doubled_ranks(np.concatenate((a, b))), len(a)
    untied = 2 / math.comb(len(ranks), size)
    if np.ptp(ranks) == 0:
        return Test(1.0, effect, 1.0, untied)
    if max(len(a), len(b)) <= _MOST_EXACT_RUNS:
        chances = _sums_of_some(tuple(sorted(ranks.tolist())), size)
        p = _two_sided(chances, ranks[:size].sum())
    else:
        p = _sampled_rank_sum_p(ranks, size)
    least = min(_chance_of_the_lowest(side * ranks, size) for side in (1, -1))
    return Test(p, effect, min(p, 2 * least), untied)


def wilcoxon(a: Array, b: Array) -> Test:
    """The signed-rank test of the unequal pairs. The effect is `a`'s share of the ranks."""
    differences, untied = np.round(b - a, 9), 2 * 0.5 ** len(a)
    differences = differences[differences != 0]
    if len(differences) == 0:
        return Test(1.0, 0.5, 1.0, untied)
    ranks = _doubled_ranks(np.abs(differences))
    chances, reach = np.zeros(ranks.sum() + 1), 1
    chances[0] = 1
    for rank in np.sort(ranks):
        chances[:reach] /= 2
        chances[rank : rank + reach] += chances[:reach]
        reach += rank
    won = ranks[differences > 0].sum()
    return Test(_two_sided(chances, won), float(won / ranks.sum()), 2 * 0.5 ** len(ranks), untied)


def friedman(scores: Array) -> Friedman:
    """A row for each instance, and a column for each algorithm."""
    count = scores.shape[1]
    # Centred on 0. A row of ties adds nothing.
    rows = np.array([_doubled_ranks(row) - count - 1 for row in scores if np.ptp(row)])
    if not len(rows):
        return Friedman(0.0, 1.0, is_exact=True)
    observed = (rows.sum(axis=0) ** 2).sum()
    statistic = float((count - 1) * observed / (rows**2).sum())
    if count <= _MOST_EXACT_ALGORITHMS and (outcomes := _all_rank_sums(rows)):
        sums, chances = outcomes
        return Friedman(statistic, float(chances[(sums**2).sum(axis=1) >= observed].sum()), True)

    def hits(rng: np.random.Generator) -> int:
        drawn = rng.permuted(np.broadcast_to(rows, (_BATCH, *rows.shape)), axis=2)
        return int(((drawn.sum(axis=1) ** 2).sum(axis=1) >= observed).sum())

    # Fewer draws for hundreds of instances, where each is dear.
    draws = int(np.clip(20_000_000 // rows.size, _MOST_DRAWS // 10, _MOST_DRAWS))
    return Friedman(statistic, _sampled_p(hits, draws), is_exact=False)


def mean_ranks(scores: Array) -> Array:
    return np.mean([_doubled_ranks(row) for row in scores], axis=0) / 2


def _doubled_ranks(values: Array) -> Array:
    """Tied values share their mean rank, and twice that is a whole number."""
    ordered = np.sort(values)
    return ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1


def _two_sided(chances: Array, observed: int) -> float:
    return float(min(1, 2 * chances[: observed + 1].sum(), 2 * chances[observed:].sum()))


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


def _chance_of_the_lowest(ranks: Array, size: int) -> float:
    """That `size` of the ranks, drawn at random, have the least sum that they can."""
    last = np.sort(ranks)[size - 1]
    tied, below = int((ranks == last).sum()), int((ranks < last).sum())
    return math.comb(tied, size - below) / math.comb(len(ranks), size)


def _sampled_rank_sum_p(ranks: Array, size: int) -> float:
    centre = size * (len(ranks) + 1)
    distance = abs(ranks[:size].sum() - centre)
    variance = ranks.var() * size * (len(ranks) - size) / (len(ranks) - 1)
    # Draws cannot measure so small a p, and that far out the normal one errs on the safe side.
    if (normal := math.erfc(distance / math.sqrt(2 * variance))) < 1 / _MOST_DRAWS:
        return normal
    values, counts = np.unique(ranks, return_counts=True)

    def hits(rng: np.random.Generator) -> int:
        sums = rng.multivariate_hypergeometric(counts, size, _BATCH) @ values
        return int((np.abs(sums - centre) >= distance).sum())

    return _sampled_p(hits, _MOST_DRAWS)


def _sampled_p(hits_in_a_batch: Callable[[np.random.Generator], int], most_draws: int) -> float:
    """The observed outcome counts as one, so that p is never 0."""
    rng, hits, draws = np.random.default_rng(0), 0, 0
    while hits < _ENOUGH_HITS and draws < most_draws:
        hits, draws = hits + hits_in_a_batch(rng), draws + _BATCH
    return (hits + 1) / (draws + 1)


def _all_rank_sums(rows: Array) -> tuple[Array, Array] | None:
    """Each set of column sums under any order within the rows, and its chance. None if too many."""
    count, work = rows.shape[1], 0
    sums: Array = np.zeros((1, count), dtype=np.int64)
    chances: Array = np.ones(1)
    for done, row in enumerate(rows):
        orders = np.array(sorted(set(permutations(row.tolist()))))
        step = len(sums) * len(orders)
        if work + step * (len(rows) - done) > _MOST_RANK_SUMS:
            return None
        work += step
        # Sorted, since it does not matter which algorithm has which sum.
        reached = np.sort((sums[:, None] + orders).reshape(step, count), axis=1)
        low = reached.min(axis=0)
        keys = np.ravel_multi_index(tuple((reached - low).T), np.ptp(reached, axis=0) + 1)
        _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
        sums = reached[firsts]
        chances = np.bincount(which, np.repeat(chances / len(orders), len(orders)))
    return sums, chances
