"""Flexible job shops (.fjs), and the same with matrices of setups after the jobs."""

from dmvo.io.text.routes import Routes
from dmvo.io.text.tokens import Listing
from dmvo.problem.errors import DmvoError, require_at_most
from dmvo.problem.instance import Instance, Job, Operation
from dmvo.problem.resources import Machine
from dmvo.problem.times import Time


def parse_fjs(listing: Listing) -> Instance:
    if len(listing.header.words) > 3:
        raise listing.no_header()
    try:
        return Routes(listing).read_stream()
    except DmvoError:
        if len(listing.body) == listing.jobs:
            # With a job to a line, this finds the line at fault and not one after it.
            Routes(listing).read_lines(listing.body, lambda _: None)
        raise


def has_setups(listing: Listing) -> bool:
    """Whether at least one whole matrix follows the jobs."""
    if len(listing.header.words) > 3:
        return False
    routes = Routes(listing)
    last = routes.read_jobs().line
    rest = [len(line.words) for line in listing.body if line.number > last]
    sizes = listing.jobs, sum(map(len, routes.routes))
    return any(
        sum(rest) == listing.machines * size**2 or rest.count(size) >= max(2, size)
        for size in sizes
    )


def parse_sdst(listing: Listing) -> Instance:
    """Each machine has a matrix between jobs, or between operations. A row is the earlier one."""
    routes = Routes(listing)
    numbers = routes.read_jobs()
    times = list(numbers.remaining_times("setup time"))
    steps = [(job, options) for job, route in enumerate(routes.routes, 1) for options in route]
    by_job, by_step = (listing.machines * size**2 for size in (listing.jobs, len(steps)))
    if len(times) not in (by_job, by_step):
        raise numbers.error(
            f"{len(times):,} setup times follow the jobs, but a matrix for each machine has "
            f"{by_job:,} in all between jobs, or {by_step:,} between operations"
        )
    is_by_job = len(times) == by_job
    size = listing.jobs if is_by_job else len(steps)
    machines, entries = [], 0
    for place, name in enumerate(routes.machines()):
        families = sorted(
            {job if is_by_job else n for n, (job, can) in enumerate(steps, 1) if name in can}
        )
        setups: dict[tuple[str | None, str], Time] = {
            (str(before), str(after)): time
            for before in families
            for after in families
            if (time := times[(place * size + before - 1) * size + after - 1])
        }
        require_at_most(entries := entries + len(setups), "setup entries")
        machines.append(Machine(name, setups=setups))
    if is_by_job:
        return Instance(routes.routes, machines)
    family = iter(range(1, size + 1))
    jobs = [
        Job(job, tuple(Operation(n, can, family=next(family)) for n, can in enumerate(route, 1)))
        for job, route in enumerate(routes.routes, 1)
    ]
    return Instance(jobs, machines)


def format_fjs(instance: Instance) -> str:
    """An instance in the .fjs format, with its machines numbered from 1."""
    number = {machine: index for index, machine in enumerate(instance.machines, start=1)}
    flexibility = sum(len(step.options) for step in instance.operations) / len(instance.operations)
    lines = [f"{len(instance.jobs)} {len(number)} {flexibility:.2f}"]
    for job in instance.jobs:
        words: list[object] = [len(job.operations)]
        for step in job.operations:
            words += [len(step.options), *(f"{number[m]} {d}" for m, d in step.options.items())]
        lines.append(" ".join(map(str, words)))
    return "\n".join(lines) + "\n"
