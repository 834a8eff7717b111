"""What a feasible schedule shows: its critical path, and how busy the machines are."""

from collections.abc import Iterator

from dmvo.problem.instance import Instance, Name
from dmvo.problem.outcome import Outcome, Placed, Setup
from dmvo.problem.resources import Machine
from dmvo.problem.schedule import Schedule, Task
from dmvo.problem.times import Time


def critical_path(schedule: Schedule, instance: Instance | None = None) -> list[Task]:
    """A chain of tasks that ends at the makespan, each held up by the one before.

    In a plain shop each starts as the one before ends. The rules of `instance` may put a
    setup, a wait, transport or downtime between them. The chain reaches back to time 0 or
    to a release, unless the schedule waits without need. It omits tasks without duration.
    """
    if instance and instance.rules:
        return critical_path_of(Outcome(instance, schedule))
    lasting = [task for task in schedule if task.end > task.start]
    on_machine = {(task.machine, task.end): task for task in lasting}
    in_job = {(task.job, task.end): task for task in lasting}
    path = []
    task = max(lasting, key=lambda task: task.end, default=None)
    while task is not None:
        path.append(task)
        task = on_machine.get((task.machine, task.start)) or in_job.get((task.job, task.start))
    return path[::-1]


def critical_path_of(outcome: Outcome) -> list[Task]:
    instance, placed = outcome.instance, outcome.placed
    lasting = {(one.task.machine, one.task.end): i for i, one in enumerate(placed) if one.duration}
    previous, last = {}, dict[Name, int]()
    for (name, _), index in sorted(lasting.items(), key=lambda item: item[0][1]):
        previous[index], last[name] = last.get(name), index

    def limits(place: int) -> Iterator[tuple[Time, int | None]]:
        """The times before which a task cannot start, each with the task that sets it."""
        job, step, task = placed[place]
        if place in previous:
            machine, before = instance.machine(task.machine), previous[place]
            since: Time = 0
            family = None
            if before is not None:
                other = placed[before]
                since, family = other.task.end, other.job.family_of(other.operation)
            yield _done(machine, since, machine.setup(family, job.family_of(step))), before
        for before in instance.predecessors[place]:
            other = placed[before]
            moving = instance.transport.get((other.task.machine, task.machine), 0)
            yield other.task.end + other.operation.wait + moving, before
        yield job.release, None

    path = []
    place: int | None = max(range(len(placed)), key=lambda i: (placed[i].task.end, i in previous))
    while place is not None:
        one = placed[place]
        path += [one.task] if one.duration else []
        ready, place = max(limits(place), key=lambda limit: limit[0])
        if _earliest(instance.machine(one.task.machine), one, ready) < one.task.start:
            break
    return path[::-1]


def setup_start(machine: Machine, setup: Setup) -> Time:
    """The latest moment at which the setup can begin."""
    start = setup.task.start - setup.time
    for down, up in reversed(machine.downtime(setup.since, setup.task.start)):
        if up > start:
            start -= up - down
    return start


def utilisation(instance: Instance, schedule: Schedule) -> dict[Name, float]:
    """The share of its up-time before the makespan for which each machine processes."""
    makespan = schedule.makespan
    return {
        name: float(load / instance.machine(name).uptime(0, makespan)) if load else 0.0
        for name, load in Outcome(instance, schedule).loads.items()
    }


def _done(machine: Machine, start: Time, work: Time) -> Time:
    """When the machine has had that much up-time."""
    end, place = start + work, machine.next_window(start)
    while work and place < len(machine.down) and machine.down[place][0] < end:
        down, up = machine.down[place]
        end, place = end + up - max(down, start), place + 1
    return end


def _earliest(machine: Machine, one: Placed, ready: Time) -> Time:
    """The first start from `ready` on that the machine's downtime allows."""
    unbroken = 0 if one.operation.pause else one.duration
    for down, up in machine.downtime(ready, one.task.end) if one.duration else []:
        if down > ready and down >= ready + unbroken:
            break
        ready = up
    return ready
