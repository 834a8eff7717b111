"""Bounds from the work that only certain machines, operators or tools can do."""

import heapq
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import Array, offsets
from dmvo.problem.bounds.heads_tails import HeadsTails, LeastSetups
from dmvo.problem.instance import Name
from dmvo.problem.resources import Calendar, Machine
from dmvo.problem.times import Time

# These keep the effort linear in the size of the instance. Later windows count as up-time.
_MAX_GROUPS, _MAX_WINDOWS, _MAX_PRICINGS = 64, 40_000, 5_000_000
_PRICE_SCALE = 2**20
_MAX_IDLE = 2**40

Windows = tuple[tuple[int, int], ...]
# By operation, the resources of which it needs one, each with the ticks that it takes of it.
Work = Sequence[Mapping[Name, int]]


class Capacity:
    """The work that some resources can do together, over time."""

    def __init__(self, calendars: Counter[Windows]) -> None:
        changes = Counter({0: calendars.total()})
        for windows, count in calendars.items():
            for start, end in windows:
                changes[start] -= count
                changes[end] += count
        # From each of these times on, so many are up. That much work fits in before it.
        self._times = sorted(changes)
        self._up = list(accumulate(changes[time] for time in self._times))
        pieces = zip(self._up, pairwise(self._times), strict=False)
        self._done = [0, *accumulate(up * (end - start) for up, (start, end) in pieces)]

    def until(self, time: int) -> int:
        piece = bisect_right(self._times, time) - 1
        return self._done[piece] + self._up[piece] * (time - self._times[piece])

    def reaches(self, work: int) -> int:
        """The first time by which this work, which is above 0, can be done."""
        piece = bisect_left(self._done, work) - 1
        return self._times[piece] - (self._done[piece] - work) // self._up[piece]

    def sum_of_ends(self, work: int) -> int:
        """The sum of `reaches` for 1, 2, ... up to `work`."""
        piece = bisect_left(self._done, work) - 1
        return self._sums[piece] + self._sum_in(piece, work) if work else 0

    @cached_property
    def _sums(self) -> list[int]:
        return [0, *accumulate(self._sum_in(*piece) for piece in enumerate(self._done[1:]))]

    def _sum_in(self, piece: int, work: int) -> int:
        up, work = self._up[piece], work - self._done[piece]
        ticks, rest = divmod(work, up or 1)
        return work * self._times[piece] + (up * ticks + 2 * rest) * (ticks + 1) // 2


class Group(NamedTuple):
    """Some resources, and all operations that need one of them, each with its least work."""

    resources: frozenset[Name]
    operations: Array
    work: Array
    capacity: Capacity


class Pool:
    """Resources of one kind, each of which does one tick of work at a time."""

    def __init__(
        self,
        paths: HeadsTails,
        calendars: Mapping[Name, Calendar],
        work: Work,
        setups: LeastSetups | None = None,
    ) -> None:
        self._paths, self._setups, units = paths, setups, paths.units
        self._needs = {o: needs for o, needs in enumerate(work) if needs and all(needs.values())}
        self._least = np.array([min(needs.values(), default=0) for needs in work], np.int64)
        distinct: dict[object, Windows] = dict.fromkeys((c.down for c in calendars.values()), ())
        self._windows: dict[Name, Windows] = {}
        for name, calendar in calendars.items():
            if not (windows := distinct[calendar.down]):
                down = calendar.down[: max(100, _MAX_WINDOWS // len(distinct))]
                shrunk = ((units.ticks_up(start), units.ticks(end)) for start, end in down)
                windows = distinct[calendar.down] = tuple((a, b) for a, b in shrunk if a < b)
            self._windows[name] = windows

    @cached_property
    def groups(self) -> list[Group]:
        """Each resource alone, the commonest sets of eligible ones, and all together."""
        eligible = defaultdict(list)
        for operation, needs in self._needs.items():
            eligible[frozenset(needs)].append(operation)
        sizes = Counter({key: len(members) for key, members in eligible.items() if len(key) > 1})
        sets = [key for key, _ in sizes.most_common(_MAX_GROUPS)] + [frozenset().union(*eligible)]
        members = {key: operations for key, operations in eligible.items() if len(key) == 1}
        for whole in (key for key in sets if len(key) > 1):
            members[whole] = [o for key in eligible if key <= whole for o in eligible[key]]
        return [
            Group(key, np.array(inside), self._least[inside], self._capacity(key))
            for key, inside in members.items()
        ]

    def latest(self, tail: Array) -> int:
        """A bound on the largest sum of an operation's end and its tail."""
        bound = int((self._paths.end + tail).max())
        for group in self.groups:
            if len(group.resources) == 1:
                bound = max(bound, self._jackson(group, tail))
            else:
                bound = max(bound, *self._shared_out(group, tail))
            bound = max(bound, self._within_uptime(group, tail))
        return bound

    def largest_load(self) -> int:
        loads = (-(-int(group.work.sum()) // len(group.resources)) for group in self.groups)
        return max(loads, default=0)

    def idle(self, makespan: int) -> Array:
        """By resource, the least time for which it does no work, given a true `makespan`."""
        operation, resource, _ = self._choices
        idle = np.zeros(len(self._windows), np.int64)
        for margin in self._paths.head, self._paths.tail:
            shortest = np.full(len(idle), makespan)
            np.minimum.at(shortest, resource, margin[operation])
            idle += shortest
        down = {
            windows: sum(min(end, makespan) - start for start, end in windows if start < makespan)
            for windows in set(self._windows.values())
        }
        # A resource may stay unused, and then idles for the whole makespan.
        return np.clip(idle, [down[windows] for windows in self._windows.values()], makespan)

    def balanced(self, idle: Array) -> int:
        """The Lagrangian bound on the largest sum of a resource's load and its `idle` time.

        No weighted mean of these sums is larger. Each round sends every operation to its
        cheapest resource, and raises the price of those that then have more than the mean. All
        in integers, so it is the same anywhere.
        """
        if not self._needs:
            return 0
        _, resource, work = self._choices
        counts = [len(needs) for needs in self._needs.values()]
        first, prices, bound = offsets(counts)[:-1], np.zeros(len(idle), np.int64), 0
        prices[resource] = _PRICE_SCALE // len(np.unique(resource))
        for round_number in range(max(1, min(300, _MAX_PRICINGS // len(work)))):
            cost = prices[resource] * work
            cheapest = np.flatnonzero(cost == np.repeat(np.minimum.reduceat(cost, first), counts))
            chosen = cheapest[np.searchsorted(cheapest, first)]
            busy = np.minimum(idle, _MAX_IDLE)
            np.add.at(busy, resource[chosen], work[chosen])
            total, weight = int(prices @ busy), int(prices.sum())
            bound = max(bound, -(-total // weight))
            mean = max(1, total // weight)
            excess = np.clip(busy - mean, -mean, mean)
            prices = prices + prices * excess // mean * 8 // (16 + round_number)
            prices = np.maximum(prices * _PRICE_SCALE // prices.sum(), prices > 0)
        return bound

    @cached_property
    def _choices(self) -> tuple[Array, Array, Array]:
        """Every pair of an operation and a resource's place, with its work."""
        needs, place = self._needs.values(), {name: at for at, name in enumerate(self._windows)}
        return (
            np.repeat(np.fromiter(self._needs, np.int64), [len(one) for one in needs]),
            np.fromiter(map(place.__getitem__, chain.from_iterable(needs)), np.int64),
            np.fromiter(chain.from_iterable(one.values() for one in needs), np.int64),
        )

    def _capacity(self, resources: frozenset[Name]) -> Capacity:
        return Capacity(Counter(self._windows[name] for name in resources))

    def _shared_out(self, group: Group, tail: Array) -> Iterator[int]:
        """The work, and a head and a tail for each resource in use.

        Leaving out operations with short heads or tails may gain more than it loses.
        """
        head, size = self._paths.head, len(group.resources)
        for one, other in (head, tail), (tail, head):
            operations = group.operations[np.argsort(-one[group.operations], kind="stable")]
            for count in {len(operations) * share // 8 for share in range(1, 9)} - {0}:
                inside = operations[:count]
                firsts = np.cumsum(one[inside][::-1][:size])
                lasts = np.cumsum(np.sort(other[inside])[:size])
                total = firsts + self._least[inside].sum() + lasts
                yield int((-(-total // np.arange(1, len(total) + 1))).min())

    def _within_uptime(self, group: Group, tail: Array) -> int:
        """When the resources have been up for all the work, with and without its setups."""
        inside = group.operations
        setups = self._setups.total(inside.tolist()) if self._setups else 0
        before = max(group.capacity.until(int(self._paths.head[inside].min())), setups)
        return group.capacity.reaches(before + int(group.work.sum())) + int(tail[inside].min())

    def _jackson(self, group: Group, tail: Array) -> int:
        """Jackson's preemptive schedule on one resource, in its up-time.

        Each operation includes its least setup, which may come before its head.
        """
        [name], inside, unreleased = group.resources, group.operations, []
        parts = inside, self._paths.head[inside], group.work, tail[inside]
        for operation, head, work, after in zip(*(part.tolist() for part in parts), strict=True):
            setup = self._setups.before(operation, name) if self._setups else 0
            unreleased.append((max(0, group.capacity.until(head) - setup), setup + work, after))
        unreleased.sort(reverse=True)
        waiting: list[tuple[int, int]] = []
        now = bound = 0
        while unreleased or waiting:
            if not waiting:
                now = max(now, unreleased[-1][0])
            while unreleased and unreleased[-1][0] <= now:
                _, work, after = unreleased.pop()
                heapq.heappush(waiting, (-after, work))
            urgency, work = heapq.heappop(waiting)
            done = min(work, unreleased[-1][0] - now) if unreleased else work
            now += done
            if done < work:
                heapq.heappush(waiting, (urgency, work - done))
            else:
                bound = max(bound, group.capacity.reaches(now) - urgency)
        return bound


def pools_of(paths: HeadsTails) -> list[Pool]:
    """The machines, and the operators and the tools if the shop has any."""
    instance, work = paths.instance, machine_work(paths)
    machines = {name: instance.machine(name) for name in instance.machines}
    if unlimited := {name for name, machine in machines.items() if machine.unlimited}:
        work = [needs if unlimited.isdisjoint(needs) else {} for needs in work]
    pools = [Pool(paths, machines, work, paths.setups)]
    if instance.operators:
        operators = {name: instance.operator(name) for name in instance.operators}
        pools.append(Pool(paths, operators, [_attending(paths, o) for o in range(len(work))]))
    if instance.tools:
        pairs = zip(instance.operations, paths.shortest, strict=True)
        holding = [dict.fromkeys(step.tools, shortest) for step, shortest in pairs]
        pools.append(Pool(paths, dict.fromkeys(instance.tools, Calendar()), holding))
    return pools


def machine_work(paths: HeadsTails) -> Work:
    instance, ticks = paths.instance, paths.ticks
    if "loads" not in instance.rules:
        return [dict(zip(one, map(ticks, one.values()), strict=True)) for one in paths.durations]
    return [
        {name: _share(ticks(time), job.size, instance.machine(name)) for name, time in one.items()}
        for (job, _), one in zip(instance.steps, paths.durations, strict=True)
    ]


def _attending(paths: HeadsTails, operation: int) -> dict[Name, int]:
    """By operator, the least time that it takes of them. Empty if it can do without."""
    (job, step), least = paths.instance.steps[operation], dict[Name, int]()
    for name, shortest in paths.durations[operation].items():
        machine = paths.instance.machine(name)
        own = (step.by_operator or {}).get(name) or dict.fromkeys(machine.operators, shortest)
        if not own:
            return {}
        work = {
            time: _share(paths.ticks(step.attended_part(time)), job.size, machine)
            for time in set(own.values())
        }
        for operator, time in own.items():
            if operator not in least or work[time] < least[operator]:
                least[operator] = work[time]
    return least


def _share(ticks: int, size: Time, machine: Machine) -> int:
    """In an oven, a job takes the share of its load's time that it takes of the capacity."""
    return min(ticks, int(ticks * size // machine.capacity)) if machine.capacity else ticks
