"""Each measure as a sum of terms. None gains from delay, so bounding them from below will do."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from typing import Any

from dmvo.problem.jobs import Job
from dmvo.problem.times import Time
from dmvo.search.exact.model.calendars import uptime_until
from dmvo.search.exact.model.grid import Term, total
from dmvo.search.exact.model.operations import Choice, Operations


def _time(model: Operations, weight: Time, ticks: Any) -> Term:
    return Term(Fraction(weight) * model.grid.tick, ticks, model.grid.horizon)


def _dated(model: Operations, name: str) -> Iterator[tuple[Job, list[Any], int]]:
    """Each job with such a date, its last ends, and the date less its wait."""
    for job, ends in zip(model.instance.jobs, model.last_ends, strict=True):
        model.check()
        if (date := getattr(job, name)) is not None:
            yield job, ends, model.grid.ceil(date - job.wait)


def _time_past(model: Operations, name: str) -> Iterator[Term]:
    for job, ends, date in _dated(model, name):
        yield _time(model, job.weight, max(0, -date))
        yield _time(model, job.weight, model.at_least(end - max(0, date) for end in ends))


def _late_jobs(model: Operations) -> Iterator[Term]:
    for job, ends, date in _dated(model, "due"):
        is_late = model.cp.new_bool_var("")
        for end in ends:
            model.cp.add(end <= max(-1, date)).only_enforce_if(~is_late)
        yield Term(Fraction(job.weight), is_late)


def _max_tardiness(model: Operations) -> Iterator[Term]:
    jobs = list(_dated(model, "due"))
    overdue = max(0, *(-date for _, _, date in jobs))
    dates = ((ends, min(date + overdue, model.grid.horizon + 1)) for _, ends, date in jobs)
    yield _time(model, 1, overdue)
    yield _time(model, 1, model.at_least(end - date for ends, date in dates for end in ends))


def _workload(model: Operations) -> Iterator[Term]:
    for choices in model.on_machine.values():
        yield from (Term(Fraction(one.mode.duration), one.leads) for one in choices)


def _max_workload(model: Operations) -> Iterator[Term]:
    """An unlimited machine's can exceed the horizon."""
    machines = model.on_machine.values()
    most = max(sum(one.duration for one in choices) for choices in machines)
    largest = model.cp.new_int_var(0, most, "")
    for choices in machines:
        model.cp.add(largest >= total((one.duration, one.leads) for one in choices))
    yield Term(model.grid.tick, largest, most)


def _energy(model: Operations) -> Iterator[Term]:
    grid, uptime = model.grid, cache(lambda one: uptime_until(model, one, model.makespan))
    for name, choices in model.on_machine.items():
        machine = model.instance.machine(name)
        for choice in choices:
            yield from _processing(model, choice)
        if machine.idle_power:
            load = total((grid.ceil(one.mode.duration), one.leads) for one in choices)
            idle = model.at_least([uptime(grid.calendar(machine, widened=True)) - load])
            yield _time(model, machine.idle_power, idle)


def _processing(model: Operations, leader: Choice) -> Iterator[Term]:
    """A load takes its leader's power, and each step up to that of its most demanding member."""
    machine, duration = model.instance.machine(leader.mode.machine), Fraction(leader.mode.duration)

    def power(choice: Choice) -> Fraction:
        own = model.instance.steps[choice.operation][1].power or {}
        return Fraction(own.get(machine.name, machine.power))

    reached, members = power(leader), [(power(one), joins) for one, joins in leader.members]
    yield Term(duration * reached, leader.leads)
    for higher in sorted({own for own, _ in members if own > reached}):
        model.check()
        is_needed = model.cp.new_bool_var("")
        model.cp.add_bool_and(~joins for own, joins in members if own >= higher).only_enforce_if(
            ~is_needed
        )
        yield Term(duration * (higher - reached), is_needed)
        reached = higher


def _overrun(model: Operations) -> Iterator[Term]:
    commitments = model.packing.commitments
    for operation in commitments.fixed:
        late = model.starts[operation] - model.grid.floor(commitments.earliest(operation))
        yield _time(model, 1, model.at_least([late]))


TERMS: dict[str, Callable[[Operations], Iterable[Term]]] = {
    "makespan": lambda model: [_time(model, 1, model.makespan)],
    "tardiness": lambda model: _time_past(model, "due"),
    "late_jobs": _late_jobs,
    "max_tardiness": _max_tardiness,
    "flow_time": lambda model: _time_past(model, "release"),
    "workload": _workload,
    "max_workload": _max_workload,
    "setup_time": lambda model: (Term(Fraction(time), is_next) for time, is_next in model.setups),
    "energy": _energy,
    "overrun": _overrun,
}
