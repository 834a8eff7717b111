"""Lays weekly shifts out as downtime, far enough for any plan that is worth having."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dmvo.io.dates import DAY
from dmvo.io.planner.downtime import FOR_GOOD
from dmvo.io.planner.week import WEEK, Span, Week, merged
from dmvo.problem.clock import SECONDS, Clock
from dmvo.problem.errors import require_at_most
from dmvo.problem.jobs import Job, Operation
from dmvo.problem.names import Name
from dmvo.problem.precedence import in_order, predecessors_in
from dmvo.problem.resources import Machine
from dmvo.problem.times import Time

# A plan is taken to need at most this multiple of the busiest machine's and longest route's time.
_MARGIN = 3
_SHORTEST = 365 * DAY


def with_shifts(
    machines: Sequence[Machine], weeks: Mapping[Name, Week], clock: Clock, seconds: int
) -> tuple[list[Machine], Clock]:
    """The machines with the gaps between their shifts in that many seconds from the start."""
    gaps = sum(len(week.gaps) for week in weeks.values())
    require_at_most(gaps * (seconds // WEEK), "windows of downtime")
    size, laid = SECONDS[clock.unit], []
    for machine in machines:
        if machine.name in weeks:
            down = [(round(start * size), round(end * size)) for start, end in machine.down]
            spans = merged([*down, *weeks[machine.name].off(clock.start, seconds)])
            # Rounded inwards, so that what just fits into a shift still does.
            windows = [(-clock.of_seconds(-start), clock.of_seconds(end)) for start, end in spans]
            machine = replace(machine, down=tuple(windows))
        laid.append(machine)
    return laid, replace(clock, until=clock.of_seconds(seconds))


def horizon(
    jobs: Sequence[Job],
    machines: Sequence[Machine],
    weeks: Mapping[Name, Week],
    transport: Time,
    clock: Clock,
    since: Time,
) -> int:
    """Seconds from the start, in which the work can be done even if it only begins at `since`."""
    size = SECONDS[clock.unit]
    setups = {one.name: max(one.setups.values(), default=0) for one in machines}
    idle = {name: max(end - start for start, end in week.gaps) for name, week in weeks.items()}
    loads: dict[Name, float] = defaultdict(float)
    delays = []
    for step in (step for job in jobs for step in job.operations):
        longest = 0.0
        for name, duration in step.options.items():
            taken = _taken(
                step, float(duration * size), float(setups[name] * size), weeks.get(name)
            )
            loads[name] += taken
            longest = max(longest, taken + idle.get(name, 0))
        delays.append(longest + float((step.wait + transport) * size))
    before, ends = predecessors_in(jobs), [0.0] * len(delays)
    for place in in_order(before):
        ends[place] = delays[place] + max((ends[other] for other in before[place]), default=0)
    begin = float(max(since, *(job.release for job in jobs)) * size)
    end = begin + max(_SHORTEST, _MARGIN * (max(loads.values()) + max(ends)))
    down: list[Span] = [(int(a * size), int(b * size)) for one in machines for a, b in one.down]
    for start, stop in merged(span for span in down if span[1] - span[0] <= FOR_GOOD):
        end += (stop - start) * (start < end)
    return math.ceil(end / DAY) * DAY


def _taken(step: Operation, duration: float, setup: float, week: Week | None) -> float:
    """How much of the calendar an operation uses up on a machine."""
    if week is None or not duration:
        return duration + setup
    share = WEEK / week.uptime
    if step.pause:
        return (duration + setup) * share
    return WEEK / max(1, sum(run // duration for run in week.runs)) + setup * share
