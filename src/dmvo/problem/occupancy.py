"""When each machine, operator and tool is available and busy: the bottleneck, and weekly load."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dmvo.problem.analysis import KINDS, Kind, between, progress_of, setup_pieces
from dmvo.problem.clock import SECONDS
from dmvo.problem.instance import Name
from dmvo.problem.outcome import Outcome
from dmvo.problem.resources import Window
from dmvo.problem.times import Time

Resource = tuple[Kind, Name]
# For each of an occupancy's periods, whether something holds in it.
Mask = np.ndarray

MOST_WEEKS = 156
# What a group of each kind is called, and the attribute in which a planner's shop lists them.
_GROUPS = {
    "machine": ("work centre", "centres"),
    "operator": ("crew", "crews"),
    "tool": ("tool", "tool_kinds"),
}


class Group(NamedTuple):
    """A work centre, a crew or tools of one kind, or a resource that is in none of these."""

    kind: str
    name: Name
    members: tuple[Resource, ...]


class Load(NamedTuple):
    hours: float
    capacity: float

    @property
    def share(self) -> float | None:
        return self.hours / self.capacity if self.capacity else None


class Occupancy:
    """Cuts the time from `now` on into periods, within each of which nothing changes.

    Sums over thousands of them are then a matter of NumPy's. They are floats, and only shown.
    """

    def __init__(self, outcome: Outcome, now: Time = 0) -> None:
        self.outcome, self.instance, self.now = outcome, outcome.instance, now
        self.progress = progress_of(outcome)
        self.weeks, week_ends = self._weeks()
        end = max([outcome.schedule.makespan, now, *week_ends])
        # Which operators a machine has and which machines an operator or a tool, as far as known.
        self._partners: defaultdict[Resource, set[Resource]] = defaultdict(set)
        self._windows: defaultdict[tuple[str, Resource], list[Window]] = defaultdict(list)
        self._masks: dict[tuple[str, Resource], Mask] = {}
        self._add_calendars(end)
        self._add_work()
        self._week_edges = [float(edge) for edge in (now, *week_ends)]
        times = {edge for windows in self._windows.values() for one in windows for edge in one}
        edges = [*map(float, times), *self._week_edges, float(outcome.schedule.makespan)]
        self.edges = np.unique(np.clip(edges, float(now), float(end)))
        self.lengths = np.diff(self.edges)

    def mask(self, state: str, resource: Resource) -> Mask:
        """The states are down, broken, setup, working, and held, which includes pauses."""
        if (state, resource) not in self._masks:
            windows = np.array(self._windows[state, resource], dtype=float).reshape(-1, 2)
            size = len(self.edges)
            opened, closed = np.searchsorted(self.edges, windows).clip(max=size - 1).T
            steps = np.bincount(opened, minlength=size) - np.bincount(closed, minlength=size)
            self._masks[state, resource] = steps.cumsum()[:-1] > 0
        return self._masks[state, resource]

    def all_down(self, resources: Iterable[Resource]) -> Mask:
        """Never, if there are none."""
        masks = [self.mask("down", resource) for resource in resources]
        return np.logical_and.reduce(masks) if masks else np.zeros(len(self.lengths), bool)

    def available(self, resource: Resource) -> Mask:
        """A machine is of no use while all its operators are away, and the other way round."""
        partners = self._partners[resource]
        if resource[0] == "tool" and partners:
            return np.logical_or.reduce([self.available(machine) for machine in partners])
        idle = self.mask("down", resource) | self.all_down(partners)
        return ~idle | self.mask("working", resource) | self.mask("setup", resource)

    @cached_property
    def groups(self) -> list[Group]:
        """All that has a limit."""
        instance, groups = self.instance, []
        limited = [name for name in instance.machines if not instance.machine(name).unlimited]
        for kind, names in zip(KINDS, (limited, instance.operators, instance.tools), strict=True):
            title, attribute = _GROUPS[kind]
            listed: Mapping[Name, Sequence[Name]] = getattr(instance, attribute, {})
            for name, members in listed.items():
                if some := tuple((kind, member) for member in members if member in names):
                    groups.append(Group(title, name, some))
            grouped = {member for members in listed.values() for member in members}
            groups += [Group(kind, name, ((kind, name),)) for name in names if name not in grouped]
        return groups

    @cached_property
    def shares(self) -> dict[Group, float]:
        """For how much of its available time before the makespan each works, setups aside."""
        lengths = self.lengths * (self.edges[:-1] < float(self.outcome.schedule.makespan))

        def share(group: Group) -> float:
            pairs = [(lengths @ busy, lengths @ able) for busy, able in self._usage(group, False)]
            return Load(*np.sum(pairs, axis=0)).share or 0.0

        return {group: round(share(group), 9) for group in self.groups}

    def weekly_load(self) -> list[tuple[Group, list[Load]]]:
        """For each of `weeks`, the planned hours with their setups, and the available hours."""
        if not (self.weeks and self.instance.clock):
            return []
        hours = self.lengths * SECONDS[self.instance.clock.unit] / SECONDS["h"]
        week, count = np.searchsorted(self._week_edges, self.edges[:-1], "right"), len(self.weeks)

        def loads(group: Group) -> list[Load]:
            counts = np.sum(list(self._usage(group, True)), axis=0)
            sums = (np.bincount(week, hours * row, count + 1)[1 : count + 1] for row in counts)
            return [Load(*pair) for pair in zip(*(one.tolist() for one in sums), strict=True)]

        groups = list(self.groups)
        if sum(group.kind == "operator" for group in groups) > 1:
            everybody: list[Resource] = [("operator", name) for name in self.instance.operators]
            groups.append(Group("crew", "All operators", tuple(everybody)))
        return [(group, loads(group)) for group in groups]

    def _usage(self, group: Group, with_setups: bool) -> Iterator[tuple[Mask, Mask]]:
        """When each member is busy, and when it is available."""
        for member in group.members:
            busy = self.mask("working", member)
            yield busy | self.mask("setup", member) if with_setups else busy, self.available(member)

    def _weeks(self) -> tuple[list[date], list[Time]]:
        """The Mondays of those from now to the makespan, and the times at which they end."""
        clock, makespan = self.instance.clock, self.outcome.schedule.makespan
        mondays: list[date] = []
        ends: list[Time] = []
        while clock and (ends[-1] if ends else self.now) < makespan and len(ends) < MOST_WEEKS:
            today = clock.date(self.now).date()
            mondays.append(today + timedelta(days=7 * len(ends) - today.weekday()))
            end = clock.time(
                datetime.combine(mondays[-1] + timedelta(days=7), time(), clock.start.tzinfo)
            )
            # Shifts are laid out only so far.
            ends.append(end if clock.until is None else min(end, max(clock.until, makespan)))
        return mondays, ends

    def _add_calendars(self, end: Time) -> None:
        instance, windows = self.instance, self._windows
        breakdowns = instance.breakdowns or {}
        for name in instance.machines:
            machine = instance.machine(name)
            windows["down", ("machine", name)] = machine.downtime(self.now, end)
            windows["broken", ("machine", name)] = list(breakdowns.get(name, ()))
            for operator in machine.operators:
                self._pair(name, ("operator", operator))
        for name in instance.operators:
            windows["down", ("operator", name)] = instance.operator(name).downtime(self.now, end)

    def _add_work(self) -> None:
        windows = self._windows
        for task, (pieces, until) in zip(self.outcome.schedule, self.progress, strict=True):
            windows["held", ("machine", task.machine)].append((task.start, task.end))
            windows["working", ("machine", task.machine)] += pieces
            if task.operator is not None:
                operator: Resource = "operator", task.operator
                windows["held", operator].append((task.start, until))
                windows["working", operator] += between(pieces, task.start, until)
                self._pair(task.machine, operator)
            if task.tool is not None:
                windows["held", ("tool", task.tool)].append((task.start, task.end))
                windows["working", ("tool", task.tool)] += pieces
                self._partners["tool", task.tool].add(("machine", task.machine))
        for setup in self.outcome.setups():
            name = setup.task.machine
            windows["setup", ("machine", name)] += setup_pieces(self.instance.machine(name), setup)

    def _pair(self, machine: Name, operator: Resource) -> None:
        self._partners["machine", machine].add(operator)
        self._partners[operator].add(("machine", machine))
