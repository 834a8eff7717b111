"""Leaves the operations that can take no time out of a shop, as they wait for nothing."""

import numpy as np

from dmvo.problem.arrays.shop import INDEX, Shop, Solution, cheapest_options, least, offsets, owners


class WithoutZeroDurations:
    """The shop of the operations that take time, and solutions into it and out of it."""

    def __init__(self, whole: Shop) -> None:
        self._whole = whole
        self._kept = least(whole, whole.duration) > 0
        self._options = np.flatnonzero(self._kept[owners(whole)])
        _, job, lengths = np.unique(
            whole.chain[self._kept], return_inverse=True, return_counts=True
        )
        self.shop = Shop(
            first_operation=offsets(lengths),
            chain=job.astype(INDEX),
            first_option=offsets(np.diff(whole.first_option)[self._kept]),
            machine=whole.machine[self._options],
            duration=whole.duration[self._options],
            machine_count=whole.machine_count,
        )

    def narrowed(self, solution: Solution) -> Solution:
        options = np.searchsorted(self._options, solution.options[self._kept])
        order = (np.cumsum(self._kept) - 1)[solution.order[self._kept[solution.order]]]
        return Solution(options.astype(INDEX), order.astype(INDEX))

    def widened(self, solution: Solution) -> Solution:
        options = cheapest_options(self._whole, self._whole.duration)
        options[self._kept] = self._options[solution.options]
        # One that was left out comes right after the operation before it in its job.
        ranks = np.concatenate(([-1], np.argsort(solution.order)))[np.cumsum(self._kept)]
        before_job = np.concatenate(([0], np.cumsum(self._kept)))[self._whole.first_operation]
        ranks[np.cumsum(self._kept) == before_job[self._whole.chain]] = -1
        return Solution(options, np.argsort(ranks, kind="stable").astype(INDEX))
