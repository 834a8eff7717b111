"""Downtime. Each calendar has a clock that stands still in it, by which no operation pauses."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import Domain

from dmvo.problem.resources import Calendar
from dmvo.search.exact.model.grid import total
from dmvo.search.exact.model.operations import Choice, Operations, grouped


class Occupation(NamedTuple):
    """An operation on a machine, by that machine's clock."""

    choices: list[Choice]
    start: Any
    end: Any


def occupations_of(operations: Operations, operation: int) -> list[Occupation]:
    """Ties the operation's times to the calendars, and gives one for each of its machines."""
    clocks, found = _Clocks(operations, operation), []
    lasting = (one for one in operations.choices[operation] if one.mode.duration)
    for choices in grouped(lasting, lambda one: one.mode.machine).values():
        for choice in choices:
            if choice.may_pause:
                _advance(operations, clocks, choice)
            elif choice.joint.down:
                _keep_unbroken(operations, choice)
        calendar = choices[0].calendar
        start = clocks.read(calendar, "start", *choices)
        end = start + choices[0].duration
        if any(one.duration != choices[0].duration or waits_for_operator(one) for one in choices):
            end = clocks.read(calendar, "end", *choices)
        found.append(Occupation(choices, start, end))
    clocks.tie()
    return found


def waits_for_operator(choice: Choice) -> bool:
    """Whether it can stand still while its machine is up."""
    return choice.may_pause and choice.joint is not choice.calendar


def uptime_until(operations: Operations, calendar: Calendar, time: Any) -> Any:
    """No less than what the clock shows at `time`, at which the calendar may be down."""
    cp, uptime, lost = operations.cp, operations.time(), 0
    operations.check(2 * len(calendar.down))
    for start, end, stop in _stops(operations, calendar):
        is_past = cp.new_bool_var("")
        cp.add(uptime >= stop).only_enforce_if(is_past)
        cp.add(time <= uptime + lost).only_enforce_if(~is_past)
        lost += end - start
    cp.add(time <= uptime + lost)
    return uptime


class _Clocks:
    """What clocks show at the moments of one operation. That counts only for some choices."""

    def __init__(self, operations: Operations, operation: int) -> None:
        self._operations = operations
        self._times = {
            "start": operations.starts[operation],
            "released": operations.released[operation],
            "end": operations.ends[operation],
        }
        self._readings: dict[tuple[Calendar, str], Any] = {}
        self._users: dict[tuple[Calendar, str], dict[Choice, None]] = defaultdict(dict)

    def read(self, calendar: Calendar, moment: str, *choices: Choice) -> Any:
        if not calendar.down:
            return self._times[moment]
        key = calendar, "end" if self._times[moment] is self._times["end"] else moment
        if key not in self._readings:
            horizon = calendar.uptime(0, self._operations.grid.horizon)
            self._readings[key] = self._operations.cp.new_int_var(0, horizon, "")
        self._users[key] |= dict.fromkeys(choices)
        return self._readings[key]

    def tie(self) -> None:
        """Tie the clocks to real times. An end may lie at a window's start, but a start may not."""
        operations, cp = self._operations, self._operations.cp
        for (calendar, moment), uptime in self._readings.items():
            operations.check(3 * len(calendar.down))
            when = operations.any_of(list(self._users[calendar, moment]))
            time, is_end, lost = self._times[moment], moment != "start", []
            for start, end, stop in _stops(operations, calendar):
                is_past = cp.new_bool_var("")
                cp.add(uptime >= stop).only_enforce_if(is_past)
                cp.add(uptime < stop + is_end).only_enforce_if(~is_past)
                # Follows from the sum, which would be slow to say so.
                cp.add(time < start + is_end).only_enforce_if([~is_past, when])
                lost.append((end - start, is_past))
            cp.add(time == uptime + total(lost)).only_enforce_if(when)


def _advance(operations: Operations, clocks: _Clocks, choice: Choice) -> None:
    """The attended part goes by the joint clock, and the rest by the machine's."""
    joint, machine, rest = choice.joint, choice.calendar, choice.duration - choice.attended
    parts = [(joint, "start", "released", choice.attended), (machine, "released", "end", rest)]
    if choice.mode.operator is None:
        parts = [(machine, "start", "end", choice.duration)]
    elif not rest:
        parts = [(joint, "start", "end", choice.duration)]
        ends = operations.released[choice.operation], operations.ends[choice.operation]
        operations.cp.add(ends[0] == ends[1]).only_enforce_if(choice.chosen)
    for calendar, since, until, work in parts:
        done = clocks.read(calendar, until, choice) == clocks.read(calendar, since, choice) + work
        operations.cp.add(done).only_enforce_if(choice.chosen)


def _keep_unbroken(operations: Operations, choice: Choice) -> None:
    operations.check(len(choice.joint.down) // 100)
    parts = (choice.calendar, choice.duration), (choice.joint, choice.attended)
    broken = [[start - max(work, 1) + 1, end - 1] for one, work in parts for start, end in one.down]
    whole, start = Domain.from_intervals(broken).complement(), operations.starts[choice.operation]
    operations.cp.add_linear_expression_in_domain(start, whole).only_enforce_if(choice.chosen)


def _stops(operations: Operations, calendar: Calendar) -> Iterator[tuple[Any, Any, Any]]:
    """Each window, with what the clock shows during it."""
    for start, end in calendar.down:
        operations.check()
        yield start, end, calendar.uptime(0, start)
