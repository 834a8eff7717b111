"""Crossover and mutation for shops with rules, by way of greedy insertion."""

import numpy as np

from dmvo.problem.arrays.shop import Array, Rules, Shop, Solution
from dmvo.search.construction.greedy_insertion import FORBIDDEN, fixed_first, insert_greedily
from dmvo.search.core.insertion_decoder import booked_solution, new_book
from dmvo.search.core.rng import draw
from dmvo.search.dmvo_ts.population import Individual, interpolated

_NEAREST_JOBS = 8


def mixed(shop: Shop, rules: Rules, first: Individual, second: Individual, rng: Array) -> Solution:
    """Annealing seldom changes which of two jobs comes first, so two of three ways do that."""
    job, kind = rules.steps["job"], draw(rng, 3, 1)[0]
    if kind == 0 or len(rules.jobs) == 1:
        options, starts = interpolated(first, second, rng)
    elif kind == 1:
        taken = (draw(rng, 100, len(rules.jobs)) < 20 + draw(rng, 31, 1)[0])[job]
        options = np.where(taken, second.options, first.options)
        starts = np.where(taken, second.start, first.start)
    else:
        options, starts = first.options, _with_a_job_shifted(job, first.start, rng)
    order, book = fixed_first(rules, starts), new_book(shop, rules)
    if first.solution.resources is not None:
        book.preferred[:] = first.solution.resources
    prices = np.full(len(shop.machine), FORBIDDEN)
    prices[options] = 0
    chosen = np.empty_like(options)
    insert_greedily(shop, order, 1, prices, 0.0, book, chosen)
    return booked_solution(book, chosen, order)


def _with_a_job_shifted(job: Array, starts: Array, rng: Array) -> Array:
    """To the time of one that is near it, which mostly goes the other way."""
    middles = (np.bincount(job, starts) // np.bincount(job)).astype(np.int64)
    one, nearness, trades = draw(rng, 2**30, 3).tolist()
    one %= len(middles)
    by_distance = np.argsort(np.abs(middles - middles[one]), kind="stable")
    other = by_distance[1 + nearness % min(len(middles) - 1, _NEAREST_JOBS)]
    shifts = np.zeros_like(middles)
    shifts[one] = middles[other] - middles[one]
    shifts[other] = -shifts[one] * (trades % 5 < 3)
    return starts + shifts[job]
