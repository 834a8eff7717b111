"""A model's whole numbers, kept within the range in which CP-SAT's verdicts hold.

Beyond that range they are rounded so that the shop only gets easier, and bounds stay true.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import LinearExpr

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.instance import Instance, Name
from dmvo.problem.jobs import Mode
from dmvo.problem.resources import Calendar
from dmvo.problem.times import Time
from dmvo.problem.timing import earliest_span

# The range, for a time and for an objective. benchmarks/cpsat_range.py tests it.
MAX_TIME, MAX_SUM = 2**30, 2**44
# A horizon beyond the range is cut to this many times what a schedule is known to need.
_REACH = 16
# Keeps the effort for a horizon small.
_MAX_PLACINGS = 100_000

Value = Time | Fraction


class Grid:
    """Time in ticks, up to a horizon. Anything later counts as one tick past it."""

    def __init__(self, packing: Packing, makespan: Time, caps: Sequence[Value] = ()) -> None:
        """For schedules whose first priorities are within `caps`. One ends at `makespan`."""
        finest, needed = Fraction(packing.units.tick), Fraction(_horizon(packing, caps))
        serial = packing.instance.serial_time + max(packing.commitments.times())
        horizon = min(needed, max(MAX_TIME * finest, _REACH * Fraction(max(makespan, serial))))
        self.tick = finest * max(1, math.ceil(horizon / finest / MAX_TIME))
        self.horizon = horizon // self.tick
        # Whether a best schedule lies within the horizon. If not, no bound holds.
        self.is_complete = horizon == needed
        self.is_exact = packing.units.exact and self.tick == finest
        self._calendars: dict[object, Calendar] = {}

    def floor(self, time: Time) -> int:
        over, under = time.as_integer_ratio()
        return min(over * self.tick.denominator // (under * self.tick.numerator), self.horizon + 1)

    def ceil(self, time: Time) -> int:
        over, under = time.as_integer_ratio()
        ticks = -(-over * self.tick.denominator // (under * self.tick.numerator))
        return min(ticks, self.horizon + 1)

    def calendar(self, *resources: Calendar, widened: bool = False) -> Calendar:
        """Up while all of these are. Rounding shrinks downtime. Equal calendars are one object."""
        key = *map(id, resources), widened
        if key not in self._calendars:
            begin, end = (self.floor, self.ceil) if widened else (self.ceil, self.floor)
            windows = []
            for resource in resources:
                for start, until in resource.down:
                    if begin(start) > self.horizon:
                        break
                    windows += [(begin(start), end(until))] * (begin(start) < end(until))
            joint = Calendar(windows)
            self._calendars[key] = self._calendars.setdefault(joint.down, joint)
        return self._calendars[key]


class Term(NamedTuple):
    """A part of an objective: `worth` times a constant, or times a variable from 0 to `most`."""

    worth: Fraction
    count: Any
    most: int = 1


class Level:
    """A priority of the objective. Where `expression` is minimised, it gives the value.

    With rounding, it gives a little less.
    """

    def __init__(self, terms: Sequence[Term], on_exact_grid: bool) -> None:
        self._constant = sum(one.worth * one.count for one in terms if isinstance(one.count, int))
        varying = [one for one in terms if one.worth and not isinstance(one.count, int)]
        finest = common_fraction({one.worth for one in varying})
        most = sum(one.worth * one.most for one in varying) // finest
        self._unit = finest * (1 + most // MAX_SUM)
        self.expression = total((one.worth // self._unit, one.count) for one in varying)
        self.is_exact = on_exact_grid and self._unit == finest
        # More than rounding usually takes off.
        self._slack = 0 if self.is_exact else min(most, MAX_SUM) >> 20

    def value(self, count: int) -> Fraction:
        return self._constant + count * self._unit

    def at_most(self, value: Value) -> int:
        """No schedule within this value has a higher count."""
        return (Fraction(value) - self._constant) // self._unit

    def below(self, value: Value) -> int:
        """The highest count of a schedule that is better, by more than rounding."""
        return math.ceil((Fraction(value) - self._constant) / self._unit) - 1 - self._slack


def total(terms: Iterable[tuple[int, Any]]) -> Any:
    """The sum of weights times variables."""
    pairs = [pair for pair in terms if pair[0]]
    return LinearExpr.weighted_sum([term for _, term in pairs], [weight for weight, _ in pairs])


def common_fraction(values: set[Fraction]) -> Fraction:
    """The largest of which all are whole multiples, or 1 if all are 0."""
    over = math.gcd(*(value.numerator for value in values))
    return Fraction(over or 1, math.lcm(*(value.denominator for value in values)))


def _horizon(packing: Packing, caps: Sequence[Value]) -> Value:
    """How late a schedule without needless delay can end, if it is within the caps."""
    jobs, limits = packing.instance.jobs, list[Value]()
    lightest, dues = min(job.weight for job in jobs), [job.due for job in jobs]
    # The date that no job misses by more than the measure, and what time then costs at least.
    dates = {"makespan": (0, 1), "flow_time": (max(job.release for job in jobs), lightest)}
    if None not in dues:
        last = max(due or 0 for due in dues)
        dates |= {"max_tardiness": (last, 1), "tardiness": (last, lightest)}
    for level, cap in zip(packing.objective.levels, caps, strict=False):
        for name, weight in level:
            date, cost = map(Fraction, dates.get(name, (0, 0)))
            if cost:
                limits.append(max(Fraction(0), date + Fraction(cap) / Fraction(weight) / cost))
    return min([_one_by_one(packing, min(limits, default=math.inf)), *limits])


def _one_by_one(packing: Packing, enough: Any) -> Time:
    """The end of a path through all operations, each as slow as any can be."""
    instance = packing.instance
    machines = [instance.machine(name) for name in instance.machines]
    calendars = [*machines, *map(instance.operator, instance.operators)]
    last_up = max((one.down[-1][1] for one in calendars if one.down), default=0)
    time = max(*packing.commitments.times(), *(job.release for job in instance.jobs))
    after_downtime = max(time, last_up) + instance.serial_time
    slowest = _slowest_modes(instance) if time < last_up else []
    if len(slowest) * len(instance.steps) > _MAX_PLACINGS:
        return after_downtime
    setup = max((time for one in machines for time in one.setups.values()), default=0)
    lag = max(step.wait for step in instance.operations)
    lag += max(instance.transport.values(), default=0)
    for _ in instance.steps:
        if time >= min(last_up, enough):
            return after_downtime
        time = max(
            earliest_span(instance, operation, mode, ready).end
            for operation, mode in slowest
            for ready in [instance.machine(mode.machine).worked(time + lag, setup)]
        )
    return min(after_downtime, time)


def _slowest_modes(instance: Instance) -> list[tuple[int, Mode]]:
    """The longest of each kind that calendars can tell apart, with its operation."""
    number: dict[object, int] = {(): 0}
    machines = {
        m: number.setdefault(instance.machine(m).down, len(number)) for m in instance.machines
    }
    operators: dict[Name | None, int] = {None: 0}
    for name in instance.operators:
        operators[name] = number.setdefault(instance.operator(name).down, len(number))
    slowest: dict[object, tuple[int, Mode]] = {}
    for operation, step in enumerate(instance.operations):
        for machine, duration, crew in instance.options(operation):
            for operator in crew or (None,):
                kind = machines[machine], operators[operator], step.pause, step.attended
                if kind not in slowest or duration > slowest[kind][1].duration:
                    slowest[kind] = operation, Mode(machine, duration, operator)
    return list(slowest.values())
