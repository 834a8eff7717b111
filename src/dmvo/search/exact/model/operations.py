"""Each operation's mode, start and end, and the precedences between them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ortools.sat.python.cp_model import CpModel, Domain

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.instance import Name
from dmvo.problem.jobs import Mode
from dmvo.problem.resources import Calendar
from dmvo.search.exact.model.grid import Grid, total

# With two workers, CP-SAT needs about 5 kB for each.
MAX_CONSTRAINTS = 300_000
_LEAST_PER_MODE = 2


class Abandoned(Exception):
    """The model was not finished in time."""


def require_room(packing: Packing) -> None:
    """Refuse a shop whose model would be too large, before any work is spent on it."""
    if _LEAST_PER_MODE * packing.mode_count > MAX_CONSTRAINTS:
        raise OverflowError(f"its model would have over {MAX_CONSTRAINTS:,} constraints")


@dataclass(eq=False)
class Choice:
    """A mode of an operation, whatever its tool. A literal is True where there is no other."""

    operation: int
    mode: Mode
    duration: int
    attended: int
    # Its machine's calendar, and the one by which its attended part advances.
    calendar: Calendar
    joint: Calendar
    may_pause: bool
    chosen: Any
    # It is chosen, and has not joined another's load. It then holds its machine and operator.
    leads: Any
    # Those that may join its load, each with the literal that says so.
    members: list[tuple["Choice", Any]] = field(default_factory=list)


class Operations:
    def __init__(
        self, packing: Packing, grid: Grid, abandoned: Callable[[], bool], most: int | None = None
    ) -> None:
        self.packing, self.instance, self.grid = packing, packing.instance, grid
        self._abandoned, self._most = abandoned, most or MAX_CONSTRAINTS
        self.cp: Any = CpModel()
        # By operation. It holds its operator until `released`.
        self.choices: list[list[Choice]] = []
        self.starts: list[Any] = []
        self.released: list[Any] = []
        self.ends: list[Any] = []
        self.tools: list[dict[Name, Any]] = []
        # The time of each setup that may be needed, and the literal that says so.
        self.setups: list[tuple[Any, Any]] = []
        self._either: dict[tuple[int, ...], Any] = {}
        for operation in range(len(self.instance.steps)):
            self._add(operation)
        for operation, before in enumerate(self.instance.predecessors):
            for other in before:
                self._follow(other, operation)

    def check(self, coming: int = 0) -> None:
        """Called often while the model grows, with the number of constraints about to come."""
        if len(self.cp.proto.constraints) + coming > self._most:
            raise OverflowError(f"its model would have over {self._most:,} constraints")
        if self._abandoned():
            raise Abandoned

    def time(self, earliest: int = 0) -> Any:
        return self.cp.new_int_var(earliest, max(earliest, self.grid.horizon), "")

    def at_least(self, terms: Iterable[Any]) -> Any:
        """A time that is no smaller than any of these."""
        variable = self.time()
        for term in terms:
            self.cp.add(variable >= term)
        return variable

    def any_of(self, choices: Sequence[Choice], leading: bool = False) -> Any:
        """The literal that one of these choices of one operation is chosen, or that it leads."""
        literals = [one.leads if leading else one.chosen for one in choices]
        everything = [one.chosen for one in self.choices[choices[0].operation]]
        if len(literals) == 1:
            return literals[0]
        if (key := tuple(map(id, literals))) == tuple(map(id, everything)):
            return True
        if key not in self._either:
            self._either[key] = self.cp.new_bool_var("")
            self.cp.add_exactly_one([*literals, ~self._either[key]])
        return self._either[key]

    @cached_property
    def on_machine(self) -> dict[Name, list[Choice]]:
        """The choices that take time there."""
        choices: dict[Name, list[Choice]] = {name: [] for name in self.instance.machines}
        for one in (one for some in self.choices for one in some if one.mode.duration):
            choices[one.mode.machine].append(one)
        return choices

    @cached_property
    def last_ends(self) -> list[list[Any]]:
        """By job, the ends of the operations that none of its others follows."""
        ends, first = [], 0
        for job in self.instance.jobs:
            own = range(first, first := first + len(job.operations))
            followed = {other for one in own for other in self.instance.predecessors[one]}
            ends.append([self.ends[one] for one in own if one not in followed])
        return ends

    @cached_property
    def makespan(self) -> Any:
        return self.at_least(end for ends in self.last_ends for end in ends)

    def _add(self, operation: int) -> None:
        self.check()
        cp, (job, step) = self.cp, self.instance.steps[operation]
        modes = [
            Mode(machine, duration, operator)
            for machine, duration, crew in self.packing.options_of(operation)
            for operator in crew or (None,)
        ]
        chosen = [True] if len(modes) == 1 else [cp.new_bool_var("") for _ in modes]
        if len(modes) > 1:
            cp.add_exactly_one(chosen)
        choices = [self._choice(operation, *pair) for pair in zip(modes, chosen, strict=True)]
        self.choices.append(choices)
        earliest = max(job.release, self.packing.commitments.earliest(operation))
        start = self.time(self.grid.floor(earliest))
        end = released = self._after(start, choices, lambda one: one.duration)
        if any(one.mode.operator is not None and one.attended < one.duration for one in choices):
            released = self._after(start, choices, lambda one: one.attended)
            cp.add(released <= end)
        self.starts.append(start)
        self.released.append(released)
        self.ends.append(end)
        lasting = [one for one in choices if one.mode.duration]
        tools = {tool: cp.new_bool_var("") for tool in step.tools if lasting}
        if tools:
            cp.add(sum(tools.values()) == self.any_of(lasting))
        self.tools.append(tools)

    def _choice(self, operation: int, mode: Mode, chosen: Any) -> Choice:
        grid, step = self.grid, self.instance.steps[operation][1]
        calendar = joint = grid.calendar()
        attended = 0
        if mode.duration:
            calendar = joint = grid.calendar(machine := self.instance.machine(mode.machine))
        if mode.operator is not None:
            joint = grid.calendar(machine, self.instance.operator(mode.operator))
            attended = grid.floor(step.attended_part(mode.duration))
        duration, may_pause = grid.floor(mode.duration), step.pause and bool(joint.down)
        return Choice(
            operation, mode, duration, attended, calendar, joint, may_pause, chosen, leads=chosen
        )

    def _after(self, start: Any, choices: list[Choice], length: Callable[[Choice], int]) -> Any:
        """The time at which so much of it is done. Calendars say more for those that may pause."""
        cp, by_length = self.cp, grouped(choices, length)
        may_pause = any(one.may_pause for one in choices)
        if len(by_length) == 1 and not may_pause:
            return start + min(by_length)
        end = self.time()
        work = cp.new_int_var_from_domain(Domain.from_values(sorted(by_length)), "")
        for value, alike in by_length.items():
            cp.add(work == value).only_enforce_if(self.any_of(alike))
        if not may_pause:
            cp.new_interval_var(start, work, end, "")
            return end
        cp.add(end >= start + work)
        for one in (one for one in choices if not one.may_pause):
            cp.add(end == start + length(one)).only_enforce_if(one.chosen)
        return end

    def _follow(self, first: int, second: int) -> None:
        self.check()
        instance, floor = self.instance, self.grid.floor
        ready = self.ends[first] + floor(instance.steps[first][1].wait)
        self.cp.add(self.starts[second] >= ready)
        if not instance.transport:
            return
        targets = grouped(self.choices[second], lambda one: one.mode.machine)
        for origin, there in grouped(self.choices[first], lambda one: one.mode.machine).items():
            times = {name: floor(instance.transport.get((origin, name), 0)) for name in targets}
            if any(times.values()):
                least = min(times.values())
                more = total((times[to] - least, self.any_of(targets[to])) for to in targets)
                arrival = self.cp.add(self.starts[second] >= ready + least + more)
                arrival.only_enforce_if(self.any_of(there))


def grouped(choices: Iterable[Choice], key: Callable[[Choice], Any]) -> dict[Any, list[Choice]]:
    groups = defaultdict(list)
    for choice in choices:
        groups[key(choice)].append(choice)
    return groups
