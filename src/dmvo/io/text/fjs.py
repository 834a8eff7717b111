"""Flexible job shops (.fjs): plain, with workers, or with matrices of setups after the jobs."""

from dmvo.io.text.tokens import Listing, Numbers, Routes
from dmvo.problem.errors import DmvoError, require_at_most
from dmvo.problem.instance import Instance, Job, Name, Operation
from dmvo.problem.resources import Machine
from dmvo.problem.times import Time


def parse_fjs(listing: Listing) -> Instance:
    return _parse(listing, Routes)


def _parse(listing: Listing, reader: type[Routes]) -> Instance:
    if len(listing.header.words) > 3:
        raise listing.no_header()
    try:
        return reader(listing).read_stream()
    except DmvoError:
        if len(listing.body) == listing.jobs:
            # With a job to a line, this finds the line at fault and not one after it.
            reader(listing).read_lines(listing.body, lambda _: None)
        raise


def has_workers(listing: Listing) -> bool:
    """Whether its counts add up as that format's do. Half the lines will do, for a damaged file."""
    if len(listing.header.words) != 3 or not listing.header.words[2].isdecimal():
        return False
    fitting = sum(_holds_jobs_with_workers(line.words, 1) for line in listing.body)
    words = [word for line in listing.body for word in line.words]
    return 2 * fitting >= max(1, len(listing.body)) or _holds_jobs_with_workers(words, listing.jobs)


def _holds_jobs_with_workers(words: list[str], jobs: int) -> bool:
    at = 0

    def count() -> int:
        nonlocal at
        at += 1
        if (number := int(words[at - 1])) < 1:
            raise ValueError
        return number

    try:
        for _operation in (step for _ in range(jobs) for step in range(count())):
            for _machine in range(count()):
                at += 1
                pairs = count()
                at += 2 * pairs
    except (IndexError, ValueError):
        return False
    return at == len(words)


class _RoutesWithWorkers(Routes):
    def __init__(self, listing: Listing) -> None:
        super().__init__(listing)
        self._workers = listing.size(2, "workers")

    def duration(self, numbers: Numbers) -> dict[Name, Time]:
        durations: dict[Name, Time] = {}
        for _ in range(numbers.count("workers for a machine")):
            worker, time = numbers.index("worker", self._workers), numbers.time()
            if not worker:
                raise numbers.error("worker 0, but workers count from 1")
            if durations.setdefault(worker, time) != time:
                raise numbers.error(f"two durations for worker {worker} on one machine")
        return durations

    def instance(self) -> Instance:
        return Instance(self.routes, self.machines(), operators=range(1, self._workers + 1))


def parse_workers(listing: Listing) -> Instance:
    """As .fjs, but each machine is followed by a count and as many pairs of worker and duration."""
    return _parse(listing, _RoutesWithWorkers)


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
