"""The shop as a CP-SAT model, with every rule and any objective."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.jobs import Mode
from dmvo.problem.precedence import in_order
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time
from dmvo.problem.timing import Timetable, mode_of
from dmvo.search.exact.model.grid import Grid, Level
from dmvo.search.exact.model.operations import Choice, Operations
from dmvo.search.exact.model.resources import share_resources
from dmvo.search.exact.model.terms import TERMS
from dmvo.search.exact.solving import Reader


class ShopModel:
    """Raises `Abandoned` once `abandoned` says so, and OverflowError beyond `most` constraints.

    Its levels are the objective's priorities. If starts are fixed, the overrun comes first.
    """

    def __init__(
        self, packing: Packing, grid: Grid, abandoned: Callable[[], bool], most: int | None = None
    ) -> None:
        self._operations = operations = Operations(packing, grid, abandoned, most)
        self.cp, self.grid = operations.cp, grid
        share_resources(operations)
        stated = [(("overrun", 1),)] * bool(packing.commitments.fixed) + [*packing.objective.levels]
        names = dict.fromkeys(name for level in stated for name, _ in level)
        terms = {name: list(TERMS[name](operations)) for name in names}
        self.levels = []
        for level in stated:
            weighted = [
                term._replace(worth=Fraction(weight) * term.worth)
                for name, weight in level
                for term in terms[name]
            ]
            self.levels.append(Level(weighted, grid.is_exact))
        self.is_exact = all(level.is_exact for level in self.levels)

    def minimising(self, level: int, caps: Sequence[Time], bound: Fraction | int = 0) -> Any:
        """A copy for one priority, with a known `bound`, in which the first are within `caps`."""
        cp, own = self.cp.clone(), self.levels[level]
        for one, value in zip(self.levels, caps, strict=False):
            cp.add(one.expression <= one.at_most(value))
        if self.is_exact:
            cp.add(own.expression >= own.at_most(bound))
        cp.minimize(own.expression)
        return cp

    def hint(self, cp: Any, schedule: Schedule) -> None:
        """Give a copy the modes, the loads and the times."""
        operations, leaders = self._operations, dict[object, int]()
        for operation, task in enumerate(schedule):
            mode = mode_of(operations.instance, operation, task)
            cp.add_hint(operations.starts[operation], self.grid.floor(task.start))
            for tool, holds in operations.tools[operation].items():
                cp.add_hint(holds, tool == mode.tool)
            if mode.duration:
                leaders.setdefault((task.machine, task.start), operation)
            for choice in operations.choices[operation]:
                is_chosen = choice.mode[:3] == mode[:3]
                if choice.chosen is not True:
                    cp.add_hint(choice.chosen, is_chosen)
                if choice.leads is not choice.chosen:
                    cp.add_hint(
                        choice.leads, is_chosen and leaders[task.machine, task.start] == operation
                    )

    def read(self, value: Reader) -> Schedule:
        """A solution of CP-SAT's in exact times, without its needless delays."""
        operations, (choices, tools) = self._operations, self._chosen(value)
        modes = [one.mode._replace(tool=tool) for one, tool in zip(choices, tools, strict=True)]
        pairs = zip(operations.starts, operations.ends, strict=True)
        return retimed(operations.packing, modes, [(value(a), value(b)) for a, b in pairs])

    def forbid(self, cp: Any, value: Reader) -> None:
        """Rule out a solution's modes and orders, whose exact times are known by now."""
        operations, (choices, tools) = self._operations, self._chosen(value)
        differs = [~one.chosen for one in choices if one.chosen is not True]
        queues = defaultdict(list)
        for operation, (choice, tool) in enumerate(zip(choices, tools, strict=True)):
            differs += [] if tool is None else [~operations.tools[operation][tool]]
            machine, duration, operator, _ = choice.mode
            is_shared = duration and not operations.instance.machine(machine).unlimited
            for resource in enumerate([machine if is_shared else None, operator, tool]):
                if resource[1] is not None:
                    queues[resource].append(operations.starts[operation])
        for queue in queues.values():
            for first, second in pairwise(sorted(queue, key=value)):
                differs.append(cp.new_bool_var(""))
                other = second <= first if value(first) < value(second) else second != first
                cp.add(other).only_enforce_if(differs[-1])
        cp.add_bool_or(differs)

    def _chosen(self, value: Reader) -> tuple[list[Choice], list[Any]]:
        operations = self._operations
        return (
            [next(one for one in some if value(one.chosen)) for some in operations.choices],
            [next((one for one in some if value(some[one])), None) for some in operations.tools],
        )


def retimed(packing: Packing, modes: Sequence[Mode], spans: Sequence[tuple[int, int]]) -> Schedule:
    """An exact schedule with the orders and loads of these spans, which may break some rules."""
    instance, timetable = packing.instance, Timetable(packing.instance, packing.commitments)
    loads, free = defaultdict(list), defaultdict[Any, Time](int)
    for operation, mode in enumerate(modes):
        if mode.duration and instance.machine(mode.machine).capacity:
            loads[mode.machine, spans[operation]].append(operation)
    for operation in in_order(instance.predecessors, spans):
        mode = modes[operation]
        if operation in timetable.placed:
            continue
        if operation not in (load := loads.get((mode.machine, spans[operation]), [])):
            timetable.place(operation, mode)
            continue
        # A load waits for its last member, and none slips into the load before it.
        members = [
            one
            for one in load
            if one not in timetable.placed
            and all(other in timetable.placed for other in instance.predecessors[one])
        ]
        start = max(timetable.span(one, modes[one], free[mode.machine]).start for one in members)
        for one in members:
            free[mode.machine] = timetable.place(one, modes[one], start).end
    return timetable.schedule()
