"""A feasible schedule seen together with its shop: completions, loads and setups."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from dmvo.problem.instance import Instance, Job, Name, Operation
from dmvo.problem.schedule import Schedule, Task, as_named_by
from dmvo.problem.times import Time


class Placed(NamedTuple):
    job: Job
    operation: Operation
    task: Task

    @property
    def duration(self) -> Time:
        """Without its pauses."""
        return self.operation.duration(self.task.machine, self.task.operator)


class Setup(NamedTuple):
    """The up-time that a machine needs between `since` and the start of `task`."""

    task: Task
    since: Time
    time: Time
    families: tuple[str | None, str]


class Outcome:
    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.instance, self.schedule = instance, as_named_by(instance, schedule)
        pairs = zip(instance.steps, self.schedule, strict=True)
        self.placed = [Placed(*step, task) for step, task in pairs]

    @cached_property
    def completions(self) -> list[tuple[Job, Time]]:
        ends, jobs = (task.end for task in self.schedule), self.instance.jobs
        return [(job, max(next(ends) for _ in job.operations) + job.wait) for job in jobs]

    @cached_property
    def late(self) -> list[tuple[Job, Time]]:
        """The late jobs, each with its time past due."""
        ends = self.completions
        return [(job, end - job.due) for job, end in ends if job.due is not None and end > job.due]

    @cached_property
    def batches(self) -> list[list[Placed]]:
        """All work that takes time, by start: an oven's loads, and each other operation alone."""
        batches: dict[object, list[Placed]] = {}
        for one in sorted(self.placed, key=lambda one: one.task.start):
            if one.task.end > one.task.start:
                takes_loads = self.instance.machine(one.task.machine).capacity
                key = (one.task.machine, one.task.start) if takes_loads else len(batches)
                batches.setdefault(key, []).append(one)
        return list(batches.values())

    @cached_property
    def loads(self) -> dict[Name, Time]:
        """Each machine's workload."""
        loads: dict[Name, Time] = dict.fromkeys(self.instance.machines, 0)
        for one, *_ in self.batches:
            loads[one.task.machine] += one.duration
        return loads

    def setups(self) -> Iterator[Setup]:
        """The setups that take time."""
        last: dict[Name, tuple[str | None, Time]] = {}
        for (job, step, task), *_ in self.batches:
            before, since = last.get(task.machine, (None, 0))
            family = job.family_of(step)
            last[task.machine] = family, task.end
            if time := self.instance.machine(task.machine).setup(before, family):
                yield Setup(task, since, time, (before, family))
