"""Why a job is late: what it waits for, and whether it would be late even alone in the shop."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from graphlib import TopologicalSorter
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from dmvo.problem.analysis import between, without
from dmvo.problem.commitments import Commitments
from dmvo.problem.instance import Instance, Job, Name
from dmvo.problem.jobs import Mode
from dmvo.problem.occupancy import Mask, Occupancy, Resource
from dmvo.problem.times import Time, decimals, exact, tidy
from dmvo.problem.timing import Span, Timetable, earliest_span, lag, mode_of

# A key of `WAITS`, with the machine, person or tool if it has one.
Cause = tuple[str, Name | None]
Obstacle = tuple[Cause, Mask]

WAITS = {
    "material": "for material",
    "machine": "for machine {}",
    "operator": "for operator {}",
    "crew": "for crew {}",
    "tool": "for tool {}",
    "shifts": "for shifts",
    "downtime": "for downtime",
    "breakdown": "while {} is out of service",
    "routing": "for the routing's waits and transport",
    "plan": "for its planned start",
}


class Lateness(NamedTuple):
    """`waits` and `work` add up to the time from now until the job is complete."""

    job: Job
    late_by: Time
    now: Time
    # The longest first.
    waits: dict[Cause, Time]
    work: Time
    # None where neither could be shown: its own operations get in each other's way.
    late_alone: bool | None
    # If it is late alone, a time before which it cannot be complete.
    earliest: Time | None

    def why(self, instance: Instance, most: int | None = None) -> list[str]:
        """A sentence or two, which name the `most` longest waits."""
        if not (self.waits or self.work):
            return ["Its work is done."]
        spell = instance.clock.span if instance.clock else str
        waits = [
            f"{spell(time)} {WAITS[kind].format(name)}" for (kind, name), time in self.waits.items()
        ]
        if most is not None and len(waits) > most + 1:
            waits[most:] = [f"{spell(tidy(sum(list(self.waits.values())[most:])))} for the rest"]
        if (self.job.due or 0) <= self.now:
            alone = "It is overdue already."
        elif self.earliest is not None:
            alone = f"Late even alone: done {instance.when(self.earliest)} at best."
        else:
            alone = "Alone it may be late too." if self.late_alone is None else "On time if alone."
        lead = "From now on it waits" if self.now else "Waits"
        return [f"{lead} {', '.join(waits) or 'for nothing'}.", alone]


def explain(occupancy: Occupancy) -> Iterator[Lateness]:
    """The late jobs, the latest first. Each is only worked out when it is asked for."""
    instance, explainer = occupancy.instance, _Explainer(occupancy)
    ends = accumulate(len(job.operations) for job in instance.jobs)
    places = {
        job.name: range(end - len(job.operations), end)
        for job, end in zip(instance.jobs, ends, strict=True)
    }
    for job, late_by in sorted(occupancy.outcome.late, key=lambda late: -late[1]):
        own = places[job.name]
        waits, work = explainer.account(job, own)
        least = occupancy.now + work + sum(waits.get((k, None), 0) for k in ("material", "routing"))
        alone = _Alone(occupancy, job, own).verdict(least)
        yield Lateness(job, tidy(late_by), occupancy.now, waits, work, *alone)


class _Explainer:
    """Follows a job back from its last operation, each time to the one that came last.

    That leads on into the parts of an assembly, whose waits then count as its own.
    """

    def __init__(self, occupancy: Occupancy) -> None:
        self.occupancy, self.instance, self.now = occupancy, occupancy.instance, occupancy.now
        self.tasks = list(occupancy.outcome.schedule)
        times = [self.now, *(time for task in self.tasks for time in (task.start, task.end))]
        self.decimals = max(map(decimals, [*times, *self.instance.times()]))
        self.off: Cause = "shifts" if self.instance.clock else "downtime", None
        # One crew's places, or like tools, are all the same to a planner.
        self.group_of = {one: group[:2] for group in occupancy.groups for one in group.members}
        self._unstaffed: dict[tuple[Name, ...], Mask] = {}

    def account(self, job: Job, own: range) -> tuple[dict[Cause, Time], Time]:
        instance, tasks, now = self.instance, self.tasks, self.now
        waits: defaultdict[Cause, float] = defaultdict(float)
        place: int | None = max(own, key=lambda one: tasks[one].end)
        end = max(tasks[one].end for one in own)
        work: Time = 0
        lags = max(0, end + job.wait - max(now, end))
        while place is not None and tasks[place].end > now:
            task = tasks[place]
            start = max(now, task.start)
            pieces = between(self.occupancy.progress[place].pieces, start, task.end)
            if task.machine in instance.waiting:
                lags += task.end - start
            else:
                work += sum(b - a for a, b in pieces)
                for window in without(pieces, start, task.end):
                    off_shift = self._share_out(waits, *window, [self._breakdown(place)])
                    waits[self.off] += off_shift
            if task.start <= now:
                break
            ready, before = self._arrival(place)
            ready = max(now, ready)
            if left := self._share_out(waits, ready, start, self._obstacles(place)):
                waits[self._last_obstacle(place)] += left
            if before is None:
                waits["material", None] += float(ready - now)
            else:
                lags += ready - max(now, tasks[before].end)
            place = before
        waits["routing", None] = float(lags)
        longest = sorted(waits.items(), key=lambda wait: -wait[1])
        rounded = ((cause, exact(round(time, self.decimals))) for cause, time in longest)
        return {cause: time for cause, time in rounded if time}, tidy(work)

    def _arrival(self, place: int) -> tuple[Time, int | None]:
        """When the job gets there, and from which operation. From none, it was just released."""
        instance, tasks = self.instance, self.tasks
        arrivals: list[tuple[Time, int | None]] = [
            (tasks[one].end + lag(instance, one, tasks[one].machine, tasks[place].machine), one)
            for one in instance.predecessors[place]
        ]
        return max([*arrivals, (instance.steps[place][0].release, None)], key=lambda one: one[0])

    def _share_out(
        self, waits: dict[Cause, float], start: Time, end: Time, obstacles: Iterable[Obstacle]
    ) -> float:
        """Each moment goes to the first obstacle that holds at it. Returns what is left."""
        if end <= start:
            return 0
        edges = self.occupancy.edges
        first, last = edges.searchsorted(float(start), "right") - 1, edges.searchsorted(float(end))
        lengths = self.occupancy.lengths[first:last].copy()
        lengths[:1] -= float(start) - edges[first]
        left = float(lengths.sum())
        for cause, mask in obstacles:
            np.copyto(lengths, 0, where=mask[first:last])
            before, left = left, float(lengths.sum())
            waits[cause] += before - left
            if not left:
                break
        return left

    def _breakdown(self, place: int) -> Obstacle:
        name = self.tasks[place].machine
        return ("breakdown", name), self.occupancy.mask("broken", ("machine", name))

    def _obstacles(self, place: int) -> Iterator[Obstacle]:
        """What can keep an operation from starting. Off shift, nothing else matters."""
        task, mask = self.tasks[place], self.occupancy.mask
        if task.end == task.start:
            return
        machine: Resource = "machine", task.machine
        own = (self.instance.steps[place][1].by_operator or {}).get(task.machine)
        listed = self.instance.machine(task.machine).operators
        able = () if task.operator is None else tuple(own or listed)
        if able not in self._unstaffed:
            self._unstaffed[able] = self.occupancy.all_down(("operator", name) for name in able)
        yield self._breakdown(place)
        yield self.off, mask("down", machine)
        yield self.off, self._unstaffed[able]
        if not self.instance.machine(task.machine).unlimited:
            yield machine, mask("held", machine)
            yield machine, mask("setup", machine)
        if task.tool is not None:
            yield self.group_of["tool", task.tool], mask("held", ("tool", task.tool))
        if task.operator is not None:
            operator: Resource = "operator", task.operator
            yield self.group_of[operator], mask("held", operator)
            yield self.group_of[operator], mask("down", operator)

    def _last_obstacle(self, place: int) -> Cause:
        """To blame for the time in which all that it needs is free, and yet it waits.

        That is other work which comes first, or the end of a shift that it did not fit into.
        """
        (_, step), task = self.instance.steps[place], self.tasks[place]
        obstacles = list(self._obstacles(place))
        for period in reversed(range(self.occupancy.edges.searchsorted(float(task.start)))):
            cause = next((cause for cause, holds in obstacles if holds[period]), None)
            if cause is None:
                break
            if not step.pause or cause[0] not in (self.off[0], "breakdown"):
                return cause
        # An oven waits until its load is together.
        is_oven = self.instance.machine(task.machine).capacity
        return ("machine", task.machine) if is_oven else ("plan", None)


class _Alone:
    """A job and its parts, from now on, in a shop that has nothing else to do."""

    def __init__(self, occupancy: Occupancy, job: Job, own: range) -> None:
        self.instance, self.now, self.job, self.own = occupancy.instance, occupancy.now, job, own
        self.tasks, graph, waiting = occupancy.outcome.schedule, {}, list(own)
        while waiting:
            if (place := waiting.pop()) not in graph:
                graph[place] = self.instance.predecessors[place]
                waiting += graph[place]
        order = list(TopologicalSorter(graph).static_order())
        self.begun = [place for place in order if self.tasks[place].start < self.now]
        to_do = (place for place in order if self.tasks[place].start >= self.now)
        self.to_do = sorted(to_do, key=lambda place: self.tasks[place].start)

    def verdict(self, least: Time) -> tuple[bool | None, Time | None]:
        """On time is shown by a schedule, and late by a lower bound. The cheapest comes first.

        With the machines and operators of the plan, it is complete no sooner than `least`.
        """
        due = self.job.due or 0
        if least <= due and self._completion(as_planned=True) <= due:
            return False, None
        if (bound := self._lower_bound()) > due:
            return True, tidy(bound)
        return False if self._completion(as_planned=False) <= due else None, None

    def _completion(self, as_planned: bool) -> Time:
        """With the plan's machines and operators, or else with those that end each step first."""
        instance, timetable = self.instance, Timetable(self.instance, Commitments(self.now))
        for place in self.begun:
            task = self.tasks[place]
            span = Span(task.start, task.start, task.end)
            timetable.placed[place] = Mode(task.machine, task.end - task.start), span
        for place in self.to_do:
            mode = mode_of(instance, place, self.tasks[place])
            if not as_planned:
                mode = min(instance.modes(place), key=lambda one: timetable.span(place, one).end)
            timetable.place(place, mode)
        return max(timetable.placed[place][1].end for place in self.own) + self.job.wait

    def _lower_bound(self) -> Time:
        """As if its operations never needed the same resource at once, or a setup between them."""
        instance, tasks = self.instance, self.tasks
        ends = {place: {tasks[place].machine: tasks[place].end} for place in self.begun}
        users = Counter(name for one in self.to_do for name in instance.steps[one][1].options)
        for place in self.to_do:
            (job, step), ends[place] = instance.steps[place], {}
            for name, duration, operators in instance.options(place):
                arrivals = (
                    min(end + lag(instance, one, origin, name) for origin, end in ends[one].items())
                    for one in instance.predecessors[place]
                )
                ready, machine = max(self.now, job.release, *arrivals), instance.machine(name)
                if duration and not self.now and users[name] == 1:
                    ready = max(ready, machine.worked(0, machine.setup(None, job.family_of(step))))
                unmanned = earliest_span(instance, place, Mode(name, duration), ready).end
                for operator in operators or (None,):
                    mode = Mode(name, duration, operator)
                    end = (
                        unmanned
                        if operator is None
                        else earliest_span(instance, place, mode, ready).end
                    )
                    ends[place][name] = min(end, ends[place].get(name, end))
                    if end == unmanned:
                        break
        return max(min(ends[place].values()) for place in self.own) + self.job.wait
