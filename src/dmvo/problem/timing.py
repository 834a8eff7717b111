"""When an operation can run, in exact times. search/core/timing.py is the compiled twin."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from dmvo.problem.commitments import UNCOMMITTED, Commitments
from dmvo.problem.instance import Instance, Name
from dmvo.problem.jobs import Mode
from dmvo.problem.resources import Calendar, first_joint_start
from dmvo.problem.schedule import Schedule, Task
from dmvo.problem.times import Time


class Span(NamedTuple):
    start: Time
    # When the operator is free again. Without one, the start.
    released: Time
    end: Time


def lag(instance: Instance, operation: int, machine: Name, next_machine: Name) -> Time:
    """The time from an operation's end until a successor may start: its wait and the transport."""
    return instance.steps[operation][1].wait + instance.transport.get((machine, next_machine), 0)


def arrival(instance: Instance, schedule: Schedule, operation: int) -> Time:
    """When its job can be at its machine, in a schedule in the instance's order and names."""
    machine, time = schedule[operation].machine, instance.steps[operation][0].release
    for other in instance.predecessors[operation]:
        time = max(
            time, schedule[other].end + lag(instance, other, schedule[other].machine, machine)
        )
    return time


def mode_of(instance: Instance, operation: int, task: Task) -> Mode:
    """The mode in which a task runs. The task must use the instance's own names."""
    duration = instance.steps[operation][1].duration(task.machine, task.operator)
    return Mode(task.machine, duration, task.operator, task.tool)


def earliest_span(instance: Instance, operation: int, mode: Mode, time: Time) -> Span:
    """When the operation can first run from `time` on, if only downtime is in its way."""
    step, machine = instance.steps[operation][1], instance.machine(mode.machine)
    if not mode.duration:
        return Span(time, time, time)
    unbroken = 0 if step.pause else mode.duration
    if mode.operator is None:
        return span_on(machine, None, time, 0, mode.duration, unbroken)
    operator, attended = instance.operator(mode.operator), step.attended_part(mode.duration)
    return span_on(machine, operator, time, attended, mode.duration, unbroken)


def span_on(
    machine: Calendar,
    operator: Calendar | None,
    time: Time,
    attended: Time,
    duration: Time,
    unbroken: Time = 0,
) -> Span:
    """The same for any amount of work, of which the first `unbroken` may not pause."""
    if operator is None:
        start = machine.first_start(time, unbroken)
        return Span(start, start, machine.worked(start, duration))
    start = first_joint_start(machine, operator, time, unbroken, min(unbroken, attended))
    released, work = start, attended
    while work:
        released = first_joint_start(machine, operator, released, 0, 0)
        stretch = _up_for(operator, released, _up_for(machine, released, work))
        released, work = released + stretch, work - stretch
    return Span(start, released, machine.worked(released, duration - attended))


def latest_start(
    instance: Instance, operation: int, mode: Mode, end: Time, released: Time | None = None
) -> Time:
    """The last start to be done by `end` and free the operator by `released`. Negative if none."""
    step, machine = instance.steps[operation][1], instance.machine(mode.machine)
    if not mode.duration:
        return end
    operator = Calendar() if mode.operator is None else instance.operator(mode.operator)
    attended = mode.duration if mode.operator is None else step.attended_part(mode.duration)
    released = end if released is None or mode.operator is None else released
    if not step.pause:
        time = min(end - mode.duration, released - attended)
        while True:
            start = machine.last_start(time, mode.duration)
            if (time := operator.last_start(start, attended)) == start:
                return start
    time, work = min(released, machine.begun(end, mode.duration - attended)), attended
    while work:
        windows = [*machine.downtime(time - work, time), *operator.downtime(time - work, time)]
        if not windows:
            break
        begins, over = max(windows, key=lambda window: window[1])
        time, work = begins, work - max(0, time - over)
    return time - work


def _up_for(calendar: Calendar, time: Time, most: Time) -> Time:
    place = calendar.next_window(time)
    return min(most, calendar.down[place][0] - time) if place < len(calendar.down) else most


class _Load(NamedTuple):
    """What a machine ran last: one operation or, with a capacity, several that are alike."""

    span: Span
    family: str | None
    likeness: tuple[Any, ...] = ()
    size: Time = 0


class Timetable:
    """Places operations one by one, each behind all that its resources have so far.

    On a machine with a capacity, an operation joins the last load if it is like it, fits, and
    is ready by its start. Operations go by their place in `instance.operations`.
    """

    def __init__(self, instance: Instance, commitments: Commitments = UNCOMMITTED) -> None:
        self.instance, self.commitments = instance, commitments
        self.placed: dict[int, tuple[Mode, Span]] = {}
        self._last = dict.fromkeys(instance.machines, _Load(Span(0, 0, 0), None))
        self._operator_free: dict[Name | None, Time] = {}
        self._tool_free: dict[Name | None, Time] = {}

    def ready(self, operation: int, machine: Name) -> Time:
        """When its job could be at the machine. Its predecessors must be placed."""
        instance = self.instance
        time = max(self.commitments.earliest(operation), instance.steps[operation][0].release)
        for other in instance.predecessors[operation]:
            mode, span = self.placed[other]
            time = max(time, span.end + lag(instance, other, mode.machine, machine))
        return time

    def span(self, operation: int, mode: Mode, not_before: Time = 0) -> Span:
        """Where `place` would put it."""
        instance, last = self.instance, self._last[mode.machine]
        (job, step), machine = instance.steps[operation], instance.machine(mode.machine)
        time = max(self.ready(operation, mode.machine), not_before)
        if not mode.duration:
            return Span(time, time, time)
        time = max(time, self._tool_free.get(mode.tool, 0))
        if (
            machine.capacity
            and time <= last.span.start
            and last.likeness == self._likeness(operation, mode)
            and last.size + job.size <= machine.capacity
        ):
            return last.span
        free, family = 0 if machine.unlimited else last.span.end, job.family_of(step)
        if setup := machine.setup(last.family, family):
            since = self.commitments.setup_from(operation, mode.machine, family)
            free = machine.worked(max(free, since), setup)
        time = max(time, free, self._operator_free.get(mode.operator, 0))
        return earliest_span(instance, operation, mode, time)

    def place(self, operation: int, mode: Mode | Name, not_before: Time = 0) -> Span:
        """Given only a machine, it takes the operator and tool with which it ends first."""
        if not isinstance(mode, Mode):
            modes = self.instance.modes(operation, mode)
            mode = min(modes, key=lambda one: self.span(operation, one, not_before).end)
        return self.enter(operation, mode, self.span(operation, mode, not_before))

    def enter(self, operation: int, mode: Mode, span: Span) -> Span:
        """Put it there, whether or not the rules allow that."""
        self.placed[operation], last = (mode, span), self._last[mode.machine]
        if mode.duration:
            (job, step), joins = self.instance.steps[operation], span is last.span
            likeness, size = self._likeness(operation, mode), job.size + last.size * joins
            self._last[mode.machine] = _Load(span, job.family_of(step), likeness, size)
            if mode.operator is not None and not joins:
                self._operator_free[mode.operator] = span.released
            if mode.tool is not None:
                self._tool_free[mode.tool] = span.end
        return span

    def schedule(self) -> Schedule:
        """The schedule in the instance's order, once all is placed."""
        rows, width = [], 7 if self.instance.has_resources else 5
        for operation, (job, step) in enumerate(self.instance.steps):
            mode, span = self.placed[operation]
            row = job.name, step.name, mode.machine, span.start, span.end, mode.operator, mode.tool
            rows.append(row[:width])
        return Schedule(rows)

    def _likeness(self, operation: int, mode: Mode) -> tuple[Any, ...]:
        job, step = self.instance.steps[operation]
        attended = 0 if mode.operator is None else step.attended_part(mode.duration)
        return job.family_of(step), mode.duration, step.pause, attended, mode.operator


def earliest_schedule(
    instance: Instance,
    modes: Sequence[Mode | Name],
    order: Iterable[int],
    commitments: Commitments = UNCOMMITTED,
    starts: Sequence[Time] | None = None,
) -> Schedule:
    """Start each operation, in `order`, as early as the rules allow, but not before `starts`.

    A fixed one may come out late.
    """
    timetable = Timetable(instance, commitments)
    for operation in order:
        timetable.place(operation, modes[operation], starts[operation] if starts else 0)
    return timetable.schedule()
