"""Lays shifts out as downtime, far enough for any plan that is worth having.

Times here are seconds since the plan's start, unless they are a `Time`.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

from dmvo.io.dates import DAY
from dmvo.problem.clock import SECONDS, Clock
from dmvo.problem.errors import require_at_most
from dmvo.problem.jobs import Job, Operation
from dmvo.problem.names import Name
from dmvo.problem.precedence import in_order, predecessors_in
from dmvo.problem.resources import Machine, Operator, Window, merged
from dmvo.problem.times import Time

WEEK = 7 * DAY
# A machine that is down for longer is not waited for.
FOR_GOOD = 2 * 365 * DAY
# A plan is taken to need at most this multiple of the busiest machine's and longest route's time.
_MARGIN = 3
_SHORTEST = 365 * DAY

Span = tuple[int, int]
Resource = TypeVar("Resource", Machine, Operator)


class Period(NamedTuple):
    """A span that comes again every week, as long as it then begins by `last`."""

    start: int
    end: int
    last: float = math.inf
    # How many are at work in it, or with a minus sign, away.
    people: int = 1

    @property
    def is_endless(self) -> bool:
        return self.last == math.inf

    def spans(self, begin: int, end: int) -> Iterator[Span]:
        """The period's spans that reach into that time, cut to it."""
        first = self.start + max(0, (begin - self.end) // WEEK + 1) * WEEK
        for start in range(first, int(min(end - 1, self.last)) + 1, WEEK):
            yield max(begin, start), min(end, start + self.end - self.start)


ALWAYS = Period(-WEEK, 0)


class Week:
    """A weekly pattern of shifts, made from the spans of up-time within one week."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self.spans = merged(spans)
        up = merged((a + week, b + week) for a, b in self.spans for week in (-WEEK, 0, WEEK))
        # The lengths of the stops, and of the stretches between them. Empty if it never stops.
        self.gaps = [start - end for (_, end), (start, _) in pairwise(up) if 0 <= end < WEEK]
        self.runs = [end - start for start, end in up if 0 <= end < WEEK]
        self.uptime = sum(end - start for start, end in self.spans)

    def with_one_of(self, others: Iterable["Week"]) -> "Week":
        theirs = merged(span for other in others for span in other.spans)
        both = ((max(a, c), min(b, d)) for a, b in self.spans for c, d in theirs)
        return Week((start, end) for start, end in both if start < end)


@dataclass(frozen=True)
class Hours:
    """When a machine or an operator is up. A crew's fifth `place` is, while five are at work."""

    periods: tuple[Period, ...] = (ALWAYS,)
    place: int = 1

    def up(self, begin: int, end: int) -> list[Span]:
        return merged(span for span, people in self._levels(begin, end) if people >= self.place)

    def off(self, length: int) -> list[Span]:
        """The stops that begin before then, whole."""
        beyond = length + 2 * WEEK
        up = [(0, 0), *self.up(0, beyond), (beyond, beyond)]
        return [(end, start) for (_, end), (start, _) in pairwise(up) if end < min(start, length)]

    @cached_property
    def week(self) -> Week:
        """The one that repeats once all dates are past."""
        endless = [period for period in self.periods if period.is_endless]
        begin = max((math.ceil(period.end / WEEK) * WEEK for period in endless), default=0)
        spans = Hours(tuple(endless), self.place).up(begin, begin + WEEK)
        return Week((start - begin, end - begin) for start, end in spans)

    @cached_property
    def last_change(self) -> int:
        """The time from which `week` holds."""
        ends = (p.start if p.is_endless else int(p.last) + p.end - p.start for p in self.periods)
        return max([0, *ends])

    @property
    def ever_stops(self) -> bool:
        return self.week.uptime < WEEK or self.last_change > 0

    @cached_property
    def longest_run(self) -> int | None:
        """None if it runs on for ever."""
        lengths = (end - start for start, end in self.up(0, self.last_change + 3 * WEEK))
        return None if self.week.uptime == WEEK else max(lengths, default=0)

    @property
    def most_people(self) -> int:
        return max([0, *(people for _, people in self._levels(0, self.last_change + 2 * WEEK))])

    def _levels(self, begin: int, end: int) -> Iterator[tuple[Span, int]]:
        changes: Counter[int] = Counter()
        for period in self.periods:
            for start, stop in period.spans(begin, end):
                changes[start] += period.people
                changes[stop] -= period.people
        people = 0
        for start, stop in pairwise(sorted(changes)):
            people += changes[start]
            yield (start, stop), people


def with_shifts(
    resources: Sequence[Resource], hours: Mapping[Name, Hours], clock: Clock, length: int
) -> list[Resource]:
    """The resources with the stops between their shifts as downtime, up to `length`."""
    stops = sum(len(hours[one.name].week.gaps) for one in resources)
    require_at_most(stops * (length // WEEK), "windows of downtime")
    off = {own: own.off(length) for own in set(hours.values()) if own.ever_stops}
    return [
        replace(one, down=_joined(one.down, off[hours[one.name]], clock))
        if hours[one.name] in off
        else one
        for one in resources
    ]


def _joined(down: Iterable[Window], stops: list[Span], clock: Clock) -> tuple[Window, ...]:
    size = SECONDS[clock.unit]
    spans = merged([*((round(start * size), round(end * size)) for start, end in down), *stops])
    # Rounded inwards, so that what just fits into a shift still does.
    return tuple((-clock.of_seconds(-start), clock.of_seconds(end)) for start, end in spans)


@dataclass
class Horizon:
    """Estimates, generously, how much of the calendar a shop's work uses up."""

    machines: Mapping[Name, Machine]
    hours: Mapping[Name, Hours]
    operators: Sequence[Operator]
    operators_hours: Mapping[Name, Hours]
    # Among how many machines each one's work is shared.
    alike: Mapping[Name, int]
    clock: Clock

    def length(self, jobs: Sequence[Job], transport: Time, since: Time) -> int:
        """A length of time in which the work can be done, even if it only begins at `since`."""
        size = SECONDS[self.clock.unit]
        busiest, delays = self._loads([step for job in jobs for step in job.operations], transport)
        before, ends = predecessors_in(jobs), [0.0] * len(delays)
        for place in in_order(before):
            ends[place] = delays[place] + max((ends[other] for other in before[place]), default=0)
        dated = (one.last_change for one in (*self.hours.values(), *self.operators_hours.values()))
        begin = max([float(max(since, *(job.release for job in jobs)) * size), *dated])
        end = begin + max(_SHORTEST, _MARGIN * (busiest + max(ends)))
        resources: list[Machine | Operator] = [*self.machines.values(), *self.operators]
        down = [(int(a * size), int(b * size)) for one in resources for a, b in one.down]
        for start, stop in merged(span for span in down if span[1] - span[0] <= FOR_GOOD):
            end += (stop - start) * (start < end)
        return math.ceil(end / DAY) * DAY

    def staffed_week(self, machine: Name, operators: Iterable[Name]) -> Week:
        weeks = {self.operators_hours[name].week for name in operators}
        own = self.hours[machine].week
        return own.with_one_of(weeks) if weeks else own

    def _loads(self, steps: list[Operation], transport: Time) -> tuple[float, list[float]]:
        """That of the busiest machine, operator or tool, and the time that each step may take."""
        size, staffed = SECONDS[self.clock.unit], cache(self.staffed_week)
        setups = {name: max(one.setups.values(), default=0) for name, one in self.machines.items()}
        loads: dict[object, float] = defaultdict(float)
        pools: dict[tuple[Name, ...], float] = defaultdict(float)
        delays = []
        for step in steps:
            longest = 0.0
            for name, shortest in step.options.items():
                own, machine = (step.by_operator or {}).get(name), self.machines[name]
                people = tuple(own or machine.operators) if step.attended != 0 else ()
                duration, week = max(own.values()) if own else shortest, staffed(name, people)
                taken = _taken(step, float(duration * size), float(setups[name] * size), week)
                loads[name] += 0 if machine.unlimited else taken / self.alike.get(name, 1)
                pools[people] += float(step.attended_part(duration) * size) / len(step.options)
                longest = max(longest, taken + max(week.gaps, default=0))
            for tool in step.tools:
                loads["tool", tool] += longest / len(step.tools)
            delays.append(longest + float((step.wait + transport) * size))
        for people, work in pools.items():
            uptime = sum(self.operators_hours[name].week.uptime for name in people)
            for name in people if uptime else ():
                loads["operator", name] += work * WEEK / uptime
        return max(loads.values()), delays


def _taken(step: Operation, duration: float, setup: float, week: Week) -> float:
    """How much of the calendar an operation uses up on a machine."""
    if not week.gaps or not duration:
        return duration + setup
    share = WEEK / week.uptime
    if step.pause:
        return (duration + setup) * share
    return WEEK / max(1, sum(run // duration for run in week.runs)) + setup * share
