"""Lower bounds on every objective, in the shop's whole units, from its data alone."""

from collections.abc import Callable
from decimal import localcontext
from functools import cache, cached_property

import numpy as np

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.bounds.heads_tails import HeadsTails
from dmvo.problem.bounds.jobs import JobBounds
from dmvo.problem.bounds.resources import Pool, machine_work, pools_of
from dmvo.problem.times import ROOMY


def lower_bounds(packing: Packing) -> list[int]:
    """A bound for each priority. A measure without a bound of its own counts as 0."""
    facts, units = _Facts(packing), packing.units
    bound = cache(lambda name: _BOUNDS[name](facts) if name in _BOUNDS else 0)
    with localcontext(ROOMY):
        return [
            sum(int(weight * units.measures[name] // unit) * bound(name) for name, weight in level)
            for level, unit in zip(packing.objective.levels, units.levels, strict=True)
        ]


class _Facts:
    """What several bounds build on."""

    def __init__(self, packing: Packing) -> None:
        self._instance, self._units = packing.instance, packing.units
        self.paths = HeadsTails(packing)

    @cached_property
    def pools(self) -> list[Pool]:
        return pools_of(self.paths)

    @cached_property
    def jobs(self) -> JobBounds:
        return JobBounds(self.paths, self.pools)

    @cached_property
    def makespan(self) -> int:
        known = max(pool.latest(self.paths.tail) for pool in self.pools)
        return max(known, *(pool.balanced(pool.idle(known)) for pool in self.pools))

    def workload(self) -> int:
        shares = sum(min(work.values()) for work in machine_work(self.paths))
        return max(shares, *self.paths.shortest)

    def max_workload(self) -> int:
        instance = self._instance
        machines = {name: instance.machine(name) for name in instance.machines}
        pool = Pool(self.paths, machines, machine_work(self.paths))
        balanced = pool.balanced(np.zeros(len(machines), np.int64))
        return max(max(self.paths.shortest), pool.largest_load(), balanced)

    def energy(self) -> int:
        """Either processing alone, or what it adds to machines that idle until the makespan."""
        instance, units = self._instance, self._units
        whole = cache(lambda power: int(power // units.power))
        processing = added = 0
        for step, durations, shares in zip(
            instance.operations, self.paths.durations, machine_work(self.paths), strict=True
        ):
            alone, beyond_idling = [], []
            for name, share in shares.items():
                machine = instance.machine(name)
                power = whole((step.power or {}).get(name, machine.power))
                more = power - whole(machine.idle_power)
                # Where working takes less than idling, the slowest operator saves the most.
                longest = max((step.by_operator or {}).get(name, {0: durations[name]}).values())
                alone.append(power * share)
                beyond_idling.append(more * (share if more > 0 else units.ticks_up(longest)))
            processing, added = processing + min(alone), added + min(beyond_idling)
        idle = sum(
            whole(machine.idle_power) * units.ticks(machine.uptime(0, self.makespan * units.tick))
            for machine in map(instance.machine, instance.machines)
        )
        return max(processing, idle + added)


_BOUNDS: dict[str, Callable[[_Facts], int]] = {
    "makespan": lambda facts: facts.makespan,
    "tardiness": lambda facts: facts.jobs.tardiness(),
    "late_jobs": lambda facts: facts.jobs.late_jobs(),
    "max_tardiness": lambda facts: facts.jobs.max_tardiness,
    "flow_time": lambda facts: facts.jobs.flow_time(),
    "workload": _Facts.workload,
    "max_workload": _Facts.max_workload,
    "setup_time": lambda facts: facts.paths.setups.total(range(len(facts.paths.shortest))),
    "energy": _Facts.energy,
}
