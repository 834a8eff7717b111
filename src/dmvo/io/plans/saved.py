"""A plan as a file holds it, and the same plan in a shop's names and times."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal

from dmvo.io.near_misses import without_rounding_errors
from dmvo.io.sheets.names import respelt
from dmvo.io.sheets.units import finite
from dmvo.problem.clock import SECONDS, Clock
from dmvo.problem.errors import DmvoError
from dmvo.problem.instance import Instance
from dmvo.problem.precedence import in_order
from dmvo.problem.resources import Machine
from dmvo.problem.schedule import Schedule, Task
from dmvo.problem.times import Time


@dataclass
class SavedPlan:
    schedule: Schedule
    # The places in `schedule` of the rows that are marked as fixed, and of those without an end.
    fixed: list[int] = field(default_factory=list)
    open_ended: list[int] = field(default_factory=list)
    # What the times count from and in, if they stand for dates.
    clock: Clock | None = None
    # The unit of the shop that it was made for.
    unit: str = "min"
    # The seconds to which its dates were rounded.
    precision: int = 0
    replanned_at: datetime | None = None

    def in_own_unit(self) -> Schedule:
        return (
            self._counted_by(replace(self.clock, unit=self.unit)) if self.clock else self.schedule
        )

    def for_shop(self, instance: Instance) -> Schedule:
        """With its rows in the same order."""
        clock = instance.clock
        if self.clock and not clock and self.precision:
            raise DmvoError("the plan has dates and the shop has none; use --start and --unit")
        schedule = respelt(self._counted_by(clock) if clock else self.schedule, instance)
        tolerance: Time = 0
        if clock and self.clock:
            size = SECONDS[clock.unit]
            grid = max(self.precision, 1)
            if any(time * size % grid for time in instance.times()):
                tolerance = Decimal(grid) / size
        if tolerance or self.open_ended:
            schedule = _snapped(instance, schedule, tolerance, set(self.open_ended))
        return without_rounding_errors(instance, schedule)

    def _counted_by(self, clock: Clock) -> Schedule:
        if not self.clock or (self.clock.start, self.clock.unit) == (clock.start, clock.unit):
            return self.schedule
        ahead, size = (
            round((self.clock.start - clock.start).total_seconds()),
            SECONDS[self.clock.unit],
        )

        def counted(time: Time) -> Time:
            seconds = ahead + time * size
            if isinstance(seconds, int):
                return clock.of_seconds(seconds)
            return finite(seconds / SECONDS[clock.unit])

        return Schedule(
            replace(t, start=counted(t.start), end=counted(t.end)) for t in self.schedule
        )


def _snapped(
    instance: Instance, schedule: Schedule, tolerance: Time, open_ended: Collection[int]
) -> Schedule:
    """A start within the tolerance of the earliest possible one is that, and so with an end."""
    tasks = list(schedule)
    row_of = {(str(task.job), str(task.operation)): row for row, task in enumerate(tasks)}
    steps = [(job, step) for job in instance.jobs for step in job.operations]
    rows = [row_of.get((str(job.name), str(step.name))) for job, step in steps]
    keys = [(0, 0) if row is None else (tasks[row].start, tasks[row].end) for row in rows]
    free: dict[object, tuple[Time, str | None]] = {}
    for place in in_order(instance.predecessors, keys):
        (job, step), row = steps[place], rows[place]
        if row is None or (task := tasks[row]).machine not in step.options:
            continue
        machine, duration = instance.machine(task.machine), step.options[task.machine]
        earliest = job.release
        for other in instance.predecessors[place]:
            if (before := rows[other]) is not None:
                moving = instance.transport.get((tasks[before].machine, task.machine), 0)
                earliest = max(earliest, tasks[before].end + steps[other][1].wait + moving)
        if duration:
            since, family = free.get(task.machine, (0, None))
            set_up = machine.worked(since, machine.setup(family, job.family_of(step)))
            earliest = machine.first_start(max(earliest, set_up), 0 if step.pause else duration)
        tasks[row] = task = _moved(task, machine, duration, earliest, tolerance, row in open_ended)
        if duration:
            free[task.machine] = task.end, job.family_of(step)
    return Schedule(tasks)


def _moved(
    task: Task, machine: Machine, duration: Time, earliest: Time, tolerance: Time, open_end: bool
) -> Task:
    start = earliest if -tolerance < earliest - task.start < tolerance else task.start
    end = machine.worked(start, duration)
    return replace(
        task,
        start=start,
        end=end if open_end or -tolerance <= end - task.end <= tolerance else task.end,
    )
