"""Carries what compiled code has found over to a run's archive."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.search.core.decoder import decoded
from dmvo.search.core.finds import Finds, new_finds
from dmvo.search.fronts.run import FrontRun

_LEAST_SLOTS, _MOST_SLOTS = 8, 256


class Find(NamedTuple):
    found_at: int
    values: Array
    solution: Solution


def fresh_finds(run: FrontRun, known: Array, operations: int | None = None) -> Finds:
    slots = min(max(run.archive.cap, _LEAST_SLOTS), _MOST_SLOTS)
    return new_finds(run.columns, known, slots, operations or len(run.shop.chain))


def in_order_found(
    finds: Finds, convert: Callable[[Solution], Solution] = lambda same: same
) -> Iterator[Find]:
    values = finds.values[finds.status["known"][0] :]
    slots = np.flatnonzero(values[:, 0] < np.inf)
    for slot in slots[np.argsort(finds.found_at[slots], kind="stable")].tolist():
        solution = Solution(finds.options[slot].copy(), finds.order[slot].copy())
        yield Find(int(finds.found_at[slot]), values[slot].copy(), convert(solution))


def collect_decoded(run: FrontRun, finds: Finds, evaluations: int) -> Finds:
    """Offer a judge's finds, whose moments count evaluations. Returns those to go on with."""

    def by_start(solution: Solution) -> Solution:
        return decoded(run.shop, solution.options, run.shop.chain[solution.order])

    for run.evaluations, values, solution in in_order_found(finds, by_start):
        run.offer(values, solution, trim=False)
    run.evaluations = evaluations
    run.archive.trim()
    return fresh_finds(run, run.archive.values)
