"""Due dates and weights as Essafi, Mati and Dauzère-Pérès (2008) set them."""

from collections.abc import Iterable
from dataclasses import replace

from dmvo.io.options import ReadOptions
from dmvo.problem.clock import Clock
from dmvo.problem.errors import DmvoError, located
from dmvo.problem.instance import Instance, Job
from dmvo.problem.times import Time, amount


def with_due_dates(instance: Instance, options: ReadOptions) -> Instance:
    """The first fifth of the jobs weigh 4, the last fifth 1, and the rest 2."""
    if options.due_factor is None:
        return instance
    with located("--due-factor"):
        factor = amount(options.due_factor, "factor")
        if any(job.due is not None for job in instance.jobs):
            raise DmvoError("the shop has due dates of its own")
    count = len(instance.jobs)
    fifth = count // 5
    weights = [4] * fifth + [2] * (count - 2 * fifth) + [1] * fifth
    jobs = [
        replace(job, due=_due(job, factor), weight=weight)
        for job, weight in zip(instance.jobs, weights, strict=True)
    ]
    return rebuilt(instance, jobs, instance.clock)


def rebuilt(instance: Instance, jobs: Iterable[Job], clock: Clock | None) -> Instance:
    return Instance(
        jobs,
        map(instance.machine, instance.machines),
        transport=instance.transport,
        clock=clock,
        operators=map(instance.operator, instance.operators),
        tools=instance.tools,
    )


def _due(job: Job, factor: Time) -> Time:
    """Rounded down where durations are whole."""
    work = sum(min(step.options.values()) for step in job.operations)
    return job.release + (int(factor * work) if isinstance(work, int) else factor * work)
