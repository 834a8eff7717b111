"""Repairs the old plan step by step, until it is as good as the best that the search found.

Where a disturbance can be made up for, this moves far less than a search that stirs everything.
"""

import random
from contextlib import suppress

import numpy as np

from dmvo.problem.arrays.shop import Array
from dmvo.search.core.objective_values import MAKESPAN
from dmvo.search.replanning.drafts import PATIENCE, Budget, Distance, Draft, Drafter, SpentError
from dmvo.search.replanning.gap_decoder import Places


class Repair:
    def __init__(self, drafter: Drafter, target: float, seed: int, budget: Budget) -> None:
        self._drafter, self._target, self._budget = drafter, target, budget
        self._rng = random.Random(seed)
        self._job, self._due = drafter.rules.steps["job"], drafter.rules.jobs["due"]
        self._counts_makespan = drafter.rules.objective_weights[:, MAKESPAN].any()

    def improved(self, draft: Draft) -> Draft:
        failures = 0
        with suppress(SpentError):
            while failures < PATIENCE * len(away := self._away(draft)):
                self._budget.spend()
                change = self._rng.choice([self._job_placed_again, self._hold_up_eased])
                new = change(draft, self._culprit(draft, away))
                failures = 0 if self._rank(new) < self._rank(draft) else failures + 1
                draft = min(new, draft, key=self._rank)
        return draft

    def _rank(self, draft: Draft) -> tuple[float, Distance]:
        return max(draft.cost, self._target), draft.distance

    def _away(self, draft: Draft) -> Array:
        return np.flatnonzero(~draft.at_home & ~self._drafter.is_fixed)

    def _culprit(self, draft: Draft, away: Array) -> int:
        """A late operation, the last, or any that moved."""
        rng = self._rng
        if draft.cost > self._target and rng.random() < 0.8:
            late = away[draft.end[away] > self._due[self._job[away]]]
            is_late = len(late) and not (self._counts_makespan and rng.random() < 0.7)
            return int(late[rng.randrange(len(late))] if is_late else draft.end.argmax())
        return int(away[rng.randrange(len(away))])

    def _hold_up_eased(self, draft: Draft, culprit: int) -> Draft:
        """One of those that held it up changes its machine or its turn, and the others follow."""
        drafter, rng, chain = self._drafter, self._rng, [culprit]
        while draft.cause[chain[-1]] >= 0 and not draft.at_home[chain[-1]]:
            chain.append(int(draft.cause[chain[-1]]))
        operation, first_option = rng.choice(chain), drafter.shop.first_option
        options, keys = draft.options.copy(), draft.start.astype(float)
        not_before = np.minimum(draft.start, drafter.home_start)
        if not drafter.is_fixed[operation]:
            options[operation] = rng.randrange(*first_option[operation : operation + 2])
            keys[operation] += rng.gauss(0, 2 * (draft.end[operation] - draft.start[operation]))
            if rng.random() < 0.3:
                not_before[operation] = drafter.earliest[operation]
        return drafter.pushing(options, not_before, keys, draft)

    def _job_placed_again(self, draft: Draft, culprit: int) -> Draft:
        """A stretch of its job goes home or hurries, and the rest of that job follows."""
        drafter, rng = self._drafter, self._rng
        job = np.flatnonzero((self._job == self._job[culprit]) & ~drafter.is_fixed)
        job = job[np.argsort(draft.start[job], kind="stable")]
        first, last = sorted(rng.randint(0, len(job)) for _ in range(2))
        if rng.random() < 0.5:
            first, last = int(draft.at_home[job].argmin()) if len(job) else 0, len(job)
        leading = job[first:last]
        wished, is_loose = (
            Places(draft.options.copy(), draft.start.copy()),
            np.zeros_like(draft.at_home),
        )
        is_loose[job[first:]] = True
        if rng.random() < (0.3 if draft.cost > self._target else 0.7):
            is_loose[leading] = ~drafter.has_home[leading]
            wished.options[leading] = drafter.home_option[leading]
            wished.start[leading] = drafter.home_start[leading]
        else:
            # Around its old time, where a place is free that it has left itself.
            latest = np.minimum(draft.start, drafter.home_start)[leading]
            reach = int((draft.end - draft.start)[job].sum() * rng.uniform(-1, 2))
            wished.start[leading] = np.maximum(latest - reach, drafter.earliest[leading])
        return drafter.giving_way(wished, is_loose, draft.start, leading.tolist(), draft)
