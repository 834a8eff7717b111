"""A solution's times and values in the shop's units, without waiting for a compiler."""

import numpy as np

from dmvo.problem.arrays.shop import INDEX, NO_FAMILY, Solution
from dmvo.problem.arrays.unpacked import COLUMNS, Unpacked
from dmvo.problem.precedence import in_order
from dmvo.search.core.objective_values import (
    ENERGY,
    MAKESPAN,
    OVERRUN,
    SETUP_TIME,
    tally_jobs,
    tally_loads,
)


class Timeline:
    """Operations join their machines' queues one by one, each as early as it can."""

    def __init__(self, plant: Unpacked) -> None:
        self._plant = plant
        count = len(plant.options)
        self.options, self.starts, self.ends = [0] * count, [0] * count, [0] * count
        self._order: list[int] = []
        # By machine: the up-time at which it is free, and its family then.
        self._last = [(0, NO_FAMILY)] * len(plant.calendars)
        self._setup_time = 0

    @classmethod
    def of(cls, plant: Unpacked, solution: Solution) -> "Timeline":
        timeline = cls(plant)
        for option in solution.options[solution.order].tolist():
            timeline.append(option)
        return timeline

    @classmethod
    def from_starts(cls, plant: Unpacked, options: list[int], starts: list[int]) -> "Timeline":
        """With the machines and the order of these times, which need not keep every rule."""
        return cls.of(plant, Solution(np.array(options), np.array(in_order(plant.before, starts))))

    def earliest(self, option: int) -> tuple[int, int, int]:
        """The start, the end and the setup that it would have."""
        plant = self._plant
        operation, machine = plant.owner[option], plant.machine[option]
        ready = plant.release[operation]
        for other in plant.before[operation]:
            moving = plant.transport(plant.machine[self.options[other]], machine)
            ready = max(ready, self.ends[other] + plant.wait[other] + moving)
        free, family = self._last[machine]
        setup = plant.setup(machine, family, plant.family[option]) if plant.duration[option] else 0
        if setup:
            free = max(free, plant.setup_from(option)) + setup
        return *plant.placed(option, ready, free), setup

    def append(self, option: int) -> None:
        plant = self._plant
        operation, machine = plant.owner[option], plant.machine[option]
        start, end, setup = self.earliest(option)
        self.options[operation], self.starts[operation], self.ends[operation] = option, start, end
        self._order.append(operation)
        self._setup_time += setup
        if plant.duration[option]:
            self._last[machine] = plant.calendars[machine].uptime(end), plant.family[option]

    @property
    def solution(self) -> Solution:
        return Solution(np.array(self.options, INDEX), np.array(self._order, INDEX))

    def values(self) -> tuple[int, ...]:
        """Of each priority."""
        plant, rules, shop = self._plant, self._plant.rules, self._plant.shop
        completions = np.zeros(len(rules.jobs), np.int64)
        np.maximum.at(completions, plant.job, self.ends)
        loads = np.zeros(shop.machine_count, np.int64)
        np.add.at(loads, shop.machine[self.options], shop.duration[self.options])
        values = np.zeros(OVERRUN + 1)
        tally_jobs(rules.jobs.view(np.recarray), completions, values)
        tally_loads(loads, values)
        values[SETUP_TIME] = self._setup_time
        values[OVERRUN] = np.maximum(self.starts - rules.steps["fixed"], 0).sum()
        idle = plant.idle_energy(int(values[MAKESPAN]))
        values[ENERGY] = rules.choices["energy"][self.options].sum() + idle
        measured = dict(zip(COLUMNS, map(int, values), strict=True))
        return tuple(
            sum(weight * measured[name] for name, weight in level.items()) for level in plant.levels
        )
