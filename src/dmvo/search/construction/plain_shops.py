"""Two quick randomised heuristics for plain shops: dispatching, and an order for flow shops."""

import heapq
from collections.abc import Callable

import numpy as np

from dmvo.problem.arrays.shop import INDEX, Array, Shop, Solution, least
from dmvo.search.core.decoder import decoded
from dmvo.search.core.rng import draw

_WHOLE = 1024


def random_dispatch(
    shop: Shop, rng: Array, abandoned: Callable[[], bool] = lambda: False
) -> Solution | None:
    """Take operations about as they become ready, each to the machine that suits it then."""
    # A slower machine must be free this many times sooner than it takes longer.
    patience = 2 << int(draw(rng, 4, 1)[0])
    first_option, first = shop.first_option.tolist(), shop.first_operation.tolist()
    machines, durations = shop.machine.tolist(), shop.duration.tolist()
    # A job with much work left may jump the queue, by about a quarter of that work.
    work = least(shop, shop.duration)
    done = np.cumsum(work * (_WHOLE // 2 + draw(rng, _WHOLE, len(work))))
    lead = ((done[shop.first_operation[shop.chain + 1] - 1] - done) // (4 * _WHOLE)).tolist()

    tie_breaks = enumerate(draw(rng, 2**30, len(first) - 1).tolist())
    queue = [(-lead[first[job]], place, job, first[job], 0) for job, place in tie_breaks]
    heapq.heapify(queue)
    free = [0] * shop.machine_count
    options, sequence = np.zeros(len(shop.chain), INDEX), []
    while queue:
        if abandoned():
            return None
        _, place, job, operation, ready = heapq.heappop(queue)
        options[operation] = option = min(
            range(first_option[operation], first_option[operation + 1]),
            key=lambda o: max(ready, free[machines[o]]) + patience * durations[o],
        )
        end = free[machines[option]] = max(ready, free[machines[option]]) + durations[option]
        sequence.append(job)
        if operation + 1 < first[job + 1]:
            heapq.heappush(queue, (end - lead[operation + 1], place, job, operation + 1, end))
    return decoded(shop, options, np.array(sequence, INDEX))


def in_flow_order(shop: Shop, options: Array, rng: Array) -> Solution:
    """Whole jobs by Palmer's slope: first those with little early work and much late work.

    The late machines then start soon and never starve. Small moves seldom find such an order.
    """
    machines, firsts = shop.machine[options], shop.first_operation[:-1].astype(np.int64)
    lengths = np.diff(shop.first_operation).astype(np.int64)
    place = 2 * (np.arange(len(options)) - firsts[shop.chain]) + 1
    lateness = place * _WHOLE // lengths[shop.chain] - _WHOLE
    by_machine = np.bincount(machines, lateness) / np.maximum(1, np.bincount(machines))
    noise = _WHOLE // 2 + draw(rng, _WHOLE, len(options))
    slopes = np.bincount(shop.chain, by_machine[machines] * shop.duration[options] * noise)
    jobs = np.argsort(-slopes, kind="stable")
    return decoded(shop, options, np.repeat(jobs, lengths[jobs]).astype(INDEX))
