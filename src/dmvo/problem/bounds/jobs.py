"""Bounds on the objectives that count the jobs' completions."""

import heapq
from collections import Counter
from functools import cached_property

import numpy as np

from dmvo.problem.arrays.shop import NEVER, Array
from dmvo.problem.arrays.units import LATEST
from dmvo.problem.bounds.heads_tails import HeadsTails
from dmvo.problem.bounds.resources import Group, Pool

# These keep the effort linear in the size of the instance.
_MAX_QUEUES, _MAX_JOBS_QUEUED = 16, 30_000
# How far a job's multiplier moves after each round, in parts of its weight.
_PARTS, _STEPS = 32, (16, 8, 8, 4, 4, 4, 2, 2, 2, 1, 1, 0)
# Fractions of a tick are counted in these parts.
_FINE = 2**32


class JobBounds:
    def __init__(self, paths: HeadsTails, pools: list[Pool]) -> None:
        self._paths, self._pools = paths, pools
        jobs, units = paths.instance.jobs, paths.units
        self._weight = [int(job.weight // units.weight) for job in jobs]
        dues = (LATEST if job.due is None else units.ticks_up(job.due) for job in jobs)
        self._due = [NEVER if due == LATEST else due for due in dues]
        self._wait = [units.ticks(job.wait) for job in jobs]
        ends = np.zeros(len(jobs), np.int64)
        np.maximum.at(ends, paths.job, paths.end)
        # The earliest completion.
        self._alone: list[int] = (ends + self._wait).tolist()

    def flow_time(self) -> int:
        releases = [self._paths.units.ticks_up(job.release) for job in self._paths.instance.jobs]
        return self._time_past(releases)

    def tardiness(self) -> int:
        return max(self._time_past(self._due), self._lightest() * self.max_tardiness)

    @cached_property
    def max_tardiness(self) -> int:
        """A makespan, if each job is followed by the time from its due date until a far one."""
        far, pairs = 8 * LATEST, zip(self._due, self._wait, strict=True)
        tail = self._paths.tails([far - min(due - wait, far) for due, wait in pairs])
        return max(0, *(pool.latest(tail) - far for pool in self._pools))

    def late_jobs(self) -> int:
        late = {job for job, end in enumerate(self._alone) if end > self._due[job]}
        more = max((self._crowded_out(queue, late) for queue in self._queues), default=0)
        certain = sum(self._weight[job] for job in late)
        return max(certain + more, self._lightest() * (self.max_tardiness > 0))

    @cached_property
    def _queues(self) -> list["_Queue"]:
        tail = self._paths.tails(self._wait, across_jobs=False)
        groups = [group for pool in self._pools for group in pool.groups]
        groups.sort(key=lambda group: -group.work.sum() / len(group.resources))
        # The busiest, and of each pool the one with the most work.
        chosen = {id(group): group for group in groups[:_MAX_QUEUES]}
        for pool in (pool for pool in self._pools if pool.groups):
            largest = max(pool.groups, key=lambda group: len(group.operations))
            chosen[id(largest)] = largest
        return [_Queue(self._paths, group, tail) for group in chosen.values()]

    def _lightest(self) -> int:
        pairs = zip(self._weight, self._due, strict=True)
        return min((weight for weight, due in pairs if due < NEVER), default=0)

    def _time_past(self, dates: list[int]) -> int:
        """The weighted time past these dates: each job's own, and what the worst queue adds."""
        counts_from = [max(pair) for pair in zip(self._alone, dates, strict=True)]
        own = zip(self._weight, counts_from, dates, strict=True)
        rounds = _MAX_JOBS_QUEUED // max(1, sum(len(queue.work) for queue in self._queues))
        added = (self._queueing(queue, counts_from, max(2, rounds)) for queue in self._queues)
        return sum(weight * (end - date) for weight, end, date in own) + max(added, default=0)

    def _queueing(self, queue: "_Queue", counts_from: list[int], rounds: int) -> int:
        """A Lagrangian bound: let being early earn as much as being late costs.

        That holds for any multipliers from 0 to the weights. So each round lowers those of the
        jobs that are early, and raises the others'.
        """
        weight, best = self._weight, 0
        parts = {job: _PARTS for job in queue.work if weight[job] and counts_from[job] < NEVER}
        for step in _STEPS[:rounds]:
            multipliers = {job: weight[job] * part for job, part in parts.items()}
            delays = {
                job: completion - counts_from[job] * _FINE
                for job, completion in queue.completions(multipliers).items()
            }
            best = max(best, sum(multipliers[job] * delay for job, delay in delays.items()))
            before, parts = (
                parts,
                {
                    job: min(max(part + (step if delays[job] >= 0 else -step), 0), _PARTS)
                    for job, part in parts.items()
                },
            )
            if parts == before:
                break
        return -(-best // (_PARTS * _FINE))

    def _crowded_out(self, queue: "_Queue", late: set[int]) -> int:
        """Moore and Hodgson's rule gives the fewest late jobs. They may be the lightest."""
        jobs = [job for job in queue.work if job not in late and self._due[job] < NEVER]
        longest: list[int] = []
        done = min((queue.release[job] for job in jobs), default=0)
        for deadline, job in sorted((self._due[job] - queue.tail[job], job) for job in jobs):
            heapq.heappush(longest, -queue.work[job])
            done += queue.work[job]
            if done > queue.capacity.until(max(0, deadline)):
                done += heapq.heappop(longest)
        return sum(sorted(self._weight[job] for job in jobs)[: len(jobs) - len(longest)])


class _Queue:
    """The jobs that need a group of resources, as if that were one machine of their joint speed.

    That speed changes with their calendars, so its clock counts the work that it can have done.
    """

    def __init__(self, paths: HeadsTails, group: Group, tail: Array) -> None:
        self.capacity, inside = group.capacity, group.operations
        # By job. The release is on that clock.
        self.work: Counter[int] = Counter()
        self.release: dict[int, int] = {}
        self.tail: dict[int, int] = {}
        # Twice the least sum, over its ticks of work, of the time from there to its completion.
        self._rest: Counter[int] = Counter()
        parts = inside, paths.head[inside], group.work, tail[inside]
        for operation, head, work, after in zip(*(part.tolist() for part in parts), strict=True):
            job, release = paths.job[operation], self.capacity.until(head)
            self.work[job] += work
            self.release[job] = min(self.release.get(job, release), release)
            self.tail[job] = min(self.tail.get(job, after), after)
            self._rest[job] += work * (work - 1 + 2 * after)
        for job, work in self.work.items():
            at_full_speed = work * (work // len(group.resources) - 1 + 2 * self.tail[job])
            self._rest[job] = max(self._rest[job], at_full_speed)

    def completions(self, weights: dict[int, int]) -> dict[int, int]:
        """Completions in fine parts of a tick, whose weighted sum no schedule can beat.

        Always working on the job with the most weight for its work gives the least weighted
        sum of the mean times at which the jobs are worked on. Each completion comes later than
        that mean by a known margin.
        """
        unreleased = sorted(((self.release[job], job) for job in weights), reverse=True)
        # So fine that it keeps any two different ratios apart.
        scale = max(self.work.values()) ** 2
        waiting: list[tuple[int, int, int]] = []
        ends, now, ends_until_now = dict.fromkeys(weights, 0), 0, 0
        while unreleased or waiting:
            if not waiting and now < unreleased[-1][0]:
                now = unreleased[-1][0]
                ends_until_now = self.capacity.sum_of_ends(now)
            while unreleased and unreleased[-1][0] <= now:
                _, job = unreleased.pop()
                work = self.work[job]
                heapq.heappush(waiting, (-(weights[job] * scale // work), job, work))
            urgency, job, work = heapq.heappop(waiting)
            done = min(work, unreleased[-1][0] - now) if unreleased else work
            if done < work:
                heapq.heappush(waiting, (urgency, job, work - done))
            now += done
            before, ends_until_now = ends_until_now, self.capacity.sum_of_ends(now)
            ends[job] += ends_until_now - before
        return {
            job: (2 * total + self._rest[job]) * _FINE // (2 * self.work[job])
            for job, total in ends.items()
        }
