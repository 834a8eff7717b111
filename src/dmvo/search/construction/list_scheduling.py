"""First schedules in plain Python, for CP-SAT, which should not have to wait for a compiler."""

import heapq
import math
from collections.abc import Callable, Iterator

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.bounds.heads_tails import HeadsTails
from dmvo.problem.instance import Name
from dmvo.problem.jobs import Mode, Option
from dmvo.problem.precedence import successors_of
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time
from dmvo.problem.timing import Timetable

# An urgent operation may jump the queue, by this part of its urgency.
_LEAD = 8
# A price that outweighs any delay.
_DECISIVE = 1e6

# What it costs to give an operation an option, beside the time at which it then ends.
Price = Callable[[int, Option], float]


def list_schedules(packing: Packing) -> Iterator[Schedule]:
    """A schedule for each of a few priority rules. Which is best depends on the objective."""
    instance, wanted, tick = packing.instance, packing.objective.measures, packing.units.tick
    tails = [tail * float(tick) for tail in HeadsTails(packing).tail.tolist()]
    urgencies = [tails]
    if dues := [job.due for job in instance.jobs if job.due is not None]:
        last, pairs = max(dues), zip(instance.steps, tails, strict=True)
        urgencies += [
            [tail - float(last if job.due is None else job.due) for (job, _), tail in pairs]
        ]

    def energy(operation: int, option: Option) -> float:
        machine, own = instance.machine(option.machine), instance.steps[operation][1].power or {}
        power = own.get(machine.name, machine.power) - machine.idle_power
        return _DECISIVE * float(option.duration) * float(power)

    prices: list[Price] = [lambda _, option: 2 * float(option.duration)]
    if "workload" in wanted:
        prices.append(lambda _, option: _DECISIVE * float(option.duration))
    if "energy" in wanted:
        prices.append(energy)
    for price in prices:
        for urgency in urgencies:
            yield _ListScheduler(packing, price).schedule(urgency)


class _ListScheduler:
    """Takes operations about as they become ready, each to the mode that suits it then."""

    def __init__(self, packing: Packing, price: Price) -> None:
        self._packing, self._instance, self._price = packing, packing.instance, price
        self._timetable = Timetable(packing.instance, packing.commitments)
        self._family: dict[Name, str] = {}

    def schedule(self, urgency: list[float]) -> Schedule:
        instance, timetable = self._instance, self._timetable

        def entry(operation: int) -> tuple[bool, Time | float, int]:
            ready = timetable.ready(operation, self._packing.options_of(operation)[0].machine)
            if operation in self._packing.commitments.fixed:
                return False, ready, operation
            return True, float(ready) - urgency[operation] / _LEAD, operation

        waiting, after = list(map(len, instance.predecessors)), successors_of(instance.predecessors)
        queue = sorted(entry(operation) for operation, count in enumerate(waiting) if not count)
        while queue:
            operation = heapq.heappop(queue)[-1]
            (job, step), mode = instance.steps[operation], self._best_mode(operation)
            timetable.place(operation, mode)
            if mode.duration:
                self._family[mode.machine] = job.family_of(step)
            for other in after[operation]:
                waiting[other] -= 1
                if not waiting[other]:
                    heapq.heappush(queue, entry(other))
        return timetable.schedule()

    def _best_mode(self, operation: int) -> Mode:
        """Options are tried by what they would cost if no operator or tool were in the way."""
        (job, step), timetable = self._instance.steps[operation], self._timetable

        def end(mode: Mode) -> float:
            return float(timetable.span(operation, mode).end)

        hopes, starts = [], dict[Name, tuple[Time, Time]]()
        for place, option in enumerate(options := self._packing.options_of(operation)):
            name, duration, _ = option
            if name not in starts:
                machine, shortest = self._instance.machine(name), Mode(name, step.options[name])
                setup = machine.setup(self._family.get(name), job.family_of(step))
                starts[name] = timetable.span(operation, shortest).end - shortest.duration, setup
            price = self._price(operation, option) + 2 * float(starts[name][1] if duration else 0)
            hopes.append((float(starts[name][0] + duration) + price, place, price))
        least, best = math.inf, Mode(*options[0][:2])
        for hope, place, price in sorted(hopes):
            name, duration, crew = options[place]
            for operator in crew or (None,):
                if hope >= least:
                    break
                tools = (duration and step.tools) or (None,)
                modes = (Mode(name, duration, operator, tool) for tool in tools)
                time, mode = min(((end(one), one) for one in modes), key=lambda pair: pair[0])
                if time + price < least:
                    least, best = time + price, mode
        return best
