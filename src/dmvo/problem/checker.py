"""Judges a schedule from the problem's definition alone. Shares no code with any solver."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from dmvo.problem.history import has_a_past, past_of
from dmvo.problem.instance import Instance, Job, Name, Operation
from dmvo.problem.remaining import Remaining
from dmvo.problem.resources import Calendar, Machine, Window
from dmvo.problem.schedule import Schedule, Task
from dmvo.problem.times import Time


class _Work(NamedTuple):
    """A task that takes time on one of the shop's machines."""

    task: Task
    job: Job
    step: Operation
    machine: Machine
    # Its operator, if it needs one and names one who can run it.
    operator: Name | None
    duration: Time

    @property
    def attended(self) -> Time:
        return 0 if self.operator is None else self.step.attended_part(self.duration)


def check(instance: Instance, schedule: Iterable[Any]) -> list[str]:
    """Every violation, as a sentence. An empty list means that the schedule is feasible.

    Work that had begun when a plan was made need only agree with what was reported of it.
    """
    tasks = schedule if isinstance(schedule, Schedule) else Schedule(schedule)
    if has_a_past(instance, tasks):
        past, contradictions = past_of(instance, tasks)
        rest = Remaining(past)
        return contradictions or check(rest.instance, rest.cut(tasks))
    placed = defaultdict(list)
    for task in tasks:
        placed[str(task.job), str(task.operation)].append(task)
    machines = {str(name): instance.machine(name) for name in instance.machines}

    violations, work = [], []
    firsts: list[Task | None] = []
    for job, step in instance.steps:
        found = placed.pop((str(job.name), str(step.name)), [])
        if len(found) != 1:
            fault = f"appears {len(found)} times" if found else "is missing"
            violations.append(f"job {job.name} operation {step.name} {fault}")
        for task in found:
            violations += _release(instance, job, task)
            machine = machines.get(str(task.machine))
            if machine is None or machine.name not in step.options:
                violations.append(f"{_title(task)} cannot run on machine {task.machine}")
            if machine is not None:
                one = _work(task, job, step, machine)
                if machine.name in step.options:
                    violations += [*_resources(instance, one)] or _duration(instance, one)
                if task is found[0] and task.end > task.start:
                    work.append(one)
        firsts.append(found[0] if found else None)
    violations += _precedences(instance, firsts)
    violations += [f"{_title(found[0])} is not in the instance" for found in placed.values()]
    loads = _loads(work)
    return [
        *violations,
        *(fault for load in loads if load[0].machine.capacity for fault in _load(instance, load)),
        *_overlaps(instance, _holds(instance, tasks, loads)),
        *_setups(instance, loads),
        *_beyond_the_shifts(instance, tasks),
    ]


def _title(task: Task) -> str:
    return f"job {task.job} operation {task.operation}"


def _starts(shop: Instance, task: Task) -> str:
    return f"{_title(task)} starts at {shop.when(task.start)}"


def _length(shop: Instance, time: Time) -> str:
    return f"{time} {shop.clock.unit}" if shop.clock else str(time)


def _crew(step: Operation, machine: Machine) -> dict[Name, Time]:
    """Who can run it there, with their durations."""
    if step.attended == 0:
        return {}
    own = (step.by_operator or {}).get(machine.name)
    return dict(own or dict.fromkeys(machine.operators, step.options.get(machine.name, 0)))


def _work(task: Task, job: Job, step: Operation, machine: Machine) -> _Work:
    for operator, duration in _crew(step, machine).items():
        if task.operator is not None and str(operator) == str(task.operator):
            return _Work(task, job, step, machine, operator if duration else None, duration)
    return _Work(task, job, step, machine, None, step.options.get(machine.name, 0))


def _release(shop: Instance, job: Job, task: Task) -> Iterator[str]:
    if task.start < job.release:
        zero = f"the plan's start at {shop.when(0)}" if shop.clock else "time 0"
        limit = f"the job's release at {shop.when(job.release)}" if job.release else zero
        yield f"{_starts(shop, task)}, before {limit}"


def _resources(shop: Instance, work: _Work) -> Iterator[str]:
    """Whether it names the operator and the tool that it needs, and no others.

    Without duration it needs neither, but may name one of its own.
    """
    task, title = work.task, _title(work.task)
    if not shop.has_resources:
        return
    crew, tools = list(_crew(work.step, work.machine)), work.step.tools
    where = f" on machine {task.machine}"
    for kind, name, needed, place in (
        ("operator", task.operator, crew, where),
        ("tool", task.tool, tools, ""),
    ):
        choice = ", ".join(map(str, needed[:8])) + ", …" * (len(needed) > 8)
        need = f"one of {choice}" if needed and work.duration else "none"
        if name is None and needed and work.duration:
            yield f"{title} has no {kind}, but{place} it needs {need}"
        elif name is not None and str(name) not in map(str, needed):
            yield f"{title} has {kind} {name}, but{place} it needs {need}"


def _duration(shop: Instance, work: _Work) -> Iterator[str]:
    task, duration = work.task, work.duration
    if work.operator is not None and _absences(shop, work):
        yield from _absence(shop, work)
    elif duration and work.machine.downtime(task.start, task.end):
        yield from _downtime(shop, work)
    elif task.end - task.start != duration:
        by = "" if work.operator is None else f" with operator {work.operator}"
        yield (
            f"{_title(task)} lasts {_length(shop, task.end - task.start)}, "
            f"but takes {_length(shop, duration)} on machine {task.machine}{by}"
        )


def _released(shop: Instance, work: _Work) -> Time:
    """When its attended part ends, which advances while machine and operator are both up."""
    assert work.operator is not None
    start, end = work.task.start, work.task.end
    down = [*work.machine.downtime(start, end), *shop.operator(work.operator).downtime(start, end)]
    return Calendar(down).worked(start, work.attended) if down else start + work.attended


def _absences(shop: Instance, work: _Work) -> list[Window]:
    assert work.operator is not None
    return shop.operator(work.operator).downtime(work.task.start, _released(shop, work))


def _absence(shop: Instance, work: _Work) -> Iterator[str]:
    task, window = work.task, _absences(shop, work)[0]
    since, until = map(shop.when, window)
    absence = f"the absence of operator {work.operator} from {since} to {until}"
    done = work.machine.worked(_released(shop, work), work.duration - work.attended)
    if window[0] <= task.start:
        yield f"{_starts(shop, task)}, in {absence}"
    elif any(begins <= task.start for begins, _ in work.machine.downtime(task.start, task.end)):
        yield from _downtime(shop, work)
    elif not work.step.pause:
        yield f"{_title(task)} may not pause, but runs into {absence}"
    elif done != task.end:
        state = "is done at" if done < task.end else "is not done before"
        yield (
            f"{_title(task)} ends at {shop.when(task.end)}, but with {absence} "
            f"it {state} {shop.when(done)}"
        )


def _downtime(shop: Instance, work: _Work) -> Iterator[str]:
    task, _, step, machine, _, duration = work

    def down(window: Window) -> str:
        start, end = map(shop.when, window)
        return f"the downtime of machine {machine.name} from {start} to {end}"

    windows = machine.downtime(task.start, task.end)
    if windows[0][0] <= task.start:
        yield f"{_starts(shop, task)}, in {down(windows[0])}"
    elif not step.pause:
        yield f"{_title(task)} may not pause, but runs into {down(windows[0])}"
    elif (uptime := machine.uptime(task.start, task.end)) != duration:
        yield (
            f"{_title(task)} gets {_length(shop, uptime)} of up-time around {down(windows[0])}, "
            f"but takes {_length(shop, duration)}"
        )
    elif windows[-1][1] >= task.end:
        end = shop.when(task.end)
        yield f"{_title(task)} ends at {end}, but is done before {down(windows[-1])}"


def _precedences(shop: Instance, tasks: list[Task | None]) -> Iterator[str]:
    steps = shop.operations
    transport = {(str(a), str(b)): time for (a, b), time in shop.transport.items()}
    for after, earlier in zip(tasks, shop.predecessors, strict=True):
        for before, wait in ((tasks[place], steps[place].wait) for place in earlier):
            if before and after:
                moving = transport.get((str(before.machine), str(after.machine)), 0)
                if after.start < before.end + wait + moving:
                    yield _too_early(shop, before, after, wait, moving)


def _too_early(shop: Instance, before: Task, after: Task, wait: Time, moving: Time) -> str:
    same_job = str(before.job) == str(after.job)
    other = f"operation {before.operation}" if same_job else f"its part, {_title(before)},"
    ends = f"{other} ends at {shop.when(before.end)}"
    if after.start < before.end:
        return f"{_starts(shop, after)}, before {ends}"
    route = f"the transport of {_length(shop, moving)} from {before.machine} to {after.machine}"
    lags = [f"its wait of {_length(shop, wait)}"] * bool(wait) + [route] * bool(moving)
    return (
        f"{_starts(shop, after)}, but {ends}, and with {' and '.join(lags)} "
        f"the earliest is {shop.when(before.end + wait + moving)}"
    )


def _loads(work: list[_Work]) -> list[list[_Work]]:
    """By start. Only on a machine with a capacity does a load have several members."""
    loads: dict[object, list[_Work]] = {}
    for one in sorted(work, key=lambda one: one.task.start):
        key = (one.machine.name, one.task.start) if one.machine.capacity else len(loads)
        loads.setdefault(key, []).append(one)
    return list(loads.values())


def _load(shop: Instance, load: list[_Work]) -> Iterator[str]:
    def traits(one: _Work) -> dict[str, object]:
        return {
            "family": one.job.family_of(one.step),
            "duration": one.duration,
            "pause": one.step.pause,
            "attended time": one.attended,
            "operator": one.operator,
        }

    first, capacity = load[0], load[0].machine.capacity or 0
    title = f"the load of machine {first.machine.name} at {shop.when(first.task.start)}"
    if (size := sum(one.job.size for one in load)) > capacity:
        members = ", ".join(_title(one.task) for one in load)
        yield f"{title} has a size of {size}, above its capacity of {capacity}: {members}"
    for one in load[1:]:
        for trait, value in traits(one).items():
            if value != (other := traits(first)[trait]):
                yield (
                    f"{title} has {_title(first.task)} and {_title(one.task)}, "
                    f"whose {trait} differs: {other} and {value}"
                )


# A task, how a message names the resource that it holds from its start, and until when.
_Hold = tuple[Task, str, Time]


def _holds(shop: Instance, tasks: Schedule, loads: list[list[_Work]]) -> Iterator[_Hold]:
    """A task without duration holds nothing, and a load holds its machine and operator once."""
    unlimited = {str(name) for name in shop.machines if shop.machine(name).unlimited}
    joined = {id(one.task) for load in loads for one in load[1:]}
    for task in tasks:
        if task.end > task.start and id(task) not in joined and str(task.machine) not in unlimited:
            yield task, f"overlap on machine {task.machine}", task.end
    for load in loads if shop.has_resources else ():
        if load[0].operator is not None:
            yield load[0].task, f"both need operator {load[0].operator}", _released(shop, load[0])
        for task in (one.task for one in load if one.task.tool is not None):
            yield task, f"both hold tool {task.tool}", task.end


def _overlaps(shop: Instance, holds: Iterable[_Hold]) -> Iterator[str]:
    running: defaultdict[str, list[_Hold]] = defaultdict(list)
    for task, clash, end in sorted(holds, key=lambda hold: hold[0].start):
        running[clash] = [hold for hold in running[clash] if hold[2] > task.start]
        for other, _, until in running[clash]:
            yield (
                f"{_title(other)} and {_title(task)} {clash} "
                f"from {shop.when(task.start)} to {shop.when(min(until, end))}"
            )
        running[clash].append((task, clash, end))


def _setups(shop: Instance, loads: list[list[_Work]]) -> Iterator[str]:
    last: dict[Name, tuple[Task, str]] = {}
    for (task, job, step, machine, *_), *_ in loads:
        family = job.family_of(step)
        before, origin = last.get(machine.name, (None, None))
        last[machine.name] = task, family
        since, needed = before.end if before else 0, machine.setup(origin, family)
        if needed and since <= task.start and (room := machine.uptime(since, task.start)) < needed:
            change = f"from {origin} to" if before else "for"
            zero = shop.when(0) if shop.clock else "time 0"
            yield (
                f"{_title(task)} needs a setup of {_length(shop, needed)} on machine "
                f"{machine.name} {change} {family}, but has {_length(shop, room)} of up-time "
                f"after {_title(before) if before else zero}"
            )


def _beyond_the_shifts(shop: Instance, tasks: Schedule) -> Iterator[str]:
    """Later the machines only seem to be up all the time."""
    if shop.clock and shop.clock.until is not None and tasks.makespan > shop.clock.until:
        last = max(tasks, key=lambda task: task.end)
        yield (
            f"{_title(last)} ends at {shop.when(last.end)}, but the shifts are laid out only up "
            f"to {shop.when(shop.clock.until)}; read the shop with a later --until"
        )
