"""Schedules that fail the checker only for the way in which another program wrote them."""

from bisect import bisect_left, insort
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import product

from dmvo.io.numerals import digits, without_noise
from dmvo.io.options import notify
from dmvo.problem.checker import check
from dmvo.problem.history import has_a_past
from dmvo.problem.instance import Instance, Name
from dmvo.problem.schedule import Schedule, Task
from dmvo.problem.times import Time

_NOISY_DIGITS = 14
_TOLERANCE = Decimal("1e-13")


def other_base(instance: Instance, schedule: Schedule) -> str | None:
    """One line, if it is feasible with machines, jobs or operations counted from 1 for 0."""
    names = {
        "machine": instance.machines,
        "job": [job.name for job in instance.jobs],
        "operation": [step.name for step in instance.operations],
    }
    choices = [
        _shifts({getattr(task, kind) for task in schedule}, own) for kind, own in names.items()
    ]
    for shifts in product(*choices):
        moved = {kind: shift for kind, shift in zip(names, shifts, strict=True) if shift}
        if moved and not check(instance, Schedule(_shifted(task, moved) for task in schedule)):
            counted = " and ".join(
                f"{kind}s from {first - shift} where the instance counts from {first}"
                for kind, shift in moved.items()
                for first in [min(map(int, names[kind]))]
            )
            return f"the schedule counts {counted}. Renumbered, it is feasible."
    return None


def _shifts(used: set[Name], own: Iterable[Name]) -> list[int]:
    known = set(own)
    if not all(isinstance(name, int) for name in used | known):
        return [0]
    # A file without a machine 0 may count from either, so a shift need not show in the names.
    return [0, *(shift for shift in (-1, 1) if {int(name) + shift for name in used} <= known)]


def _shifted(task: Task, shifts: dict[str, int]) -> Task:
    return replace(task, **{kind: getattr(task, kind) + shift for kind, shift in shifts.items()})


def without_rounding_errors(instance: Instance, schedule: Schedule) -> Schedule:
    """The schedule itself, unless only the last digits of binary arithmetic make it infeasible."""
    times = (time for task in schedule for time in (task.start, task.end))
    is_noisy = any(not isinstance(time, int) and digits(time) >= _NOISY_DIGITS for time in times)
    if not is_noisy or has_a_past(instance, schedule) or not check(instance, schedule):
        return schedule
    durations = {
        (job.name, step.name, machine): duration
        for job in instance.jobs
        for step in job.operations
        for machine, duration in step.options.items()
    }
    ends: list[Time] = []
    tasks = list(schedule)
    for place in sorted(range(len(tasks)), key=lambda place: tasks[place].start):
        task = tasks[place]
        at = bisect_left(ends, task.start * (1 - _TOLERANCE))
        start = _nearest(task.start, ends[at : at + 20])
        end = _nearest(
            task.end, [start + durations.get((task.job, task.operation, task.machine), 0)]
        )
        insort(ends, end)
        tasks[place] = replace(task, start=start, end=end)
    mended = Schedule(tasks)
    if len(check(instance, mended)) >= len(check(instance, schedule)):
        return schedule
    notify("rounding errors beyond the 13th digit of the schedule's times are left aside.")
    return mended


def _nearest(time: Time, exact: list[Time]) -> Time:
    close = (other for other in exact if abs(Decimal(other - time)) <= time * _TOLERANCE)
    return max(close, default=without_noise(time))
