"""The operations that have begun by now. They are history, and need not keep the shop's rules."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import ROUND_UP, Decimal
from typing import Any

from dmvo.problem.clock import PLACES
from dmvo.problem.commitments import Prepared
from dmvo.problem.instance import Instance
from dmvo.problem.jobs import Operation
from dmvo.problem.names import Name
from dmvo.problem.progress import Actual
from dmvo.problem.resources import Calendar, Machine, Operator, Window
from dmvo.problem.schedule import Task, TaskWithResources
from dmvo.problem.times import Time, decimals, tidy
from dmvo.problem.timing import Span, span_on


class Past:
    """Operations go by their place in `Instance.operations`."""

    def __init__(self, shop: Instance, now: Time) -> None:
        self.shop, self.now = shop, now
        # Today's operations, less what was scrapped before them.
        self.operations = shop.operations
        # One that is running has the end that it is expected to have.
        self.tasks: dict[int, Task] = {}
        # Each one's duration without its pauses, and when its operator is free again.
        self.work: dict[int, Time] = {}
        self.released: dict[int, Time] = {}
        self.actuals: dict[int, Actual] = {}
        # The pieces left to make, where they are not the whole lot.
        self.pieces: dict[int, Time] = {}
        self.prepared: dict[Name, Prepared] = {}
        self.notes: list[str] = []
        self._machines = {name: shop.machine(name) for name in shop.machines}
        self._busy: dict[tuple[str, Name | None], Time] = {}
        self._loads: dict[tuple[Name, Time], tuple[Name | None, Time]] = {}

    def running(self) -> dict[int, Task]:
        return {place: task for place, task in self.tasks.items() if task.end > self.now}

    def machine(self, name: Name) -> Machine:
        """Work may have been done on one that the shop does not have."""
        return self._machines.get(name) or self._machines.setdefault(name, Machine(name))

    def standard(self, place: int, task: Task, step: Operation | None = None) -> Time:
        """Today's duration. On a machine that the routing does not name, the shortest."""
        step = step or self.operations[place]
        own: Mapping[Any, Time] = (step.by_operator or {}).get(task.machine, {})
        return own.get(task.operator, step.options.get(task.machine, min(step.durations())))

    def breakdowns(self, task: Task, until: Time) -> list[tuple[Machine | Operator, Window]]:
        """The downtime from its start on that is more than a gap between shifts."""
        known, found = self.shop.breakdowns, []
        for one in self._calendars(task):
            windows = one.downtime(task.start, until) if known is None else known.get(one.name, ())
            found += [(one, (a, b)) for a, b in windows if a < until and b > task.start]
        return found

    def worked(self, place: int, task: Task, until: Time) -> Time:
        """How far it has come by then, on today's calendars."""
        machine, *operator = calendars = self._calendars(task)
        if not operator:
            return machine.uptime(task.start, until)
        both = Calendar(window for one in calendars for window in one.downtime(task.start, until))
        together, attended = both.uptime(task.start, until), self.operations[place].attended
        if attended is None or together < attended:
            return together
        return attended + machine.uptime(both.worked(task.start, attended), until)

    def planned_work(self, place: int, old: Task, stated: Time | None) -> Time:
        """The duration that an old plan's row had, which its file may have `stated`."""
        length = old.end - old.start
        if stated is None:
            is_unbroken = self.worked(place, old, old.end) == length
            stated = length if is_unbroken else self.standard(place, old)
        return min(length, stated)

    def worked_as_planned(self, place: int, old: Task, work: Time) -> Time:
        """How far an old plan's row has come by now, although the shifts may have changed since.

        If today's shifts do not add up to its work, it is what remains up to its end that tells.
        """
        done = self.worked(place, old, self.now)
        if old.end <= self.now:
            return done
        ahead = self.worked(place, old, old.end) - done
        has_paused = done < self.now - old.start
        if ahead < work < done + ahead and (has_paused or done >= work):
            return work - ahead
        return done if self.breakdowns(old, self.now) else max(done, work - (old.end - self.now))

    def add(self, place: int, task: Task, work: Time, released: Time | None = None) -> None:
        row = *task.row(), task.operator, task.tool
        self.tasks[place] = TaskWithResources(*row) if self.shop.has_resources else Task(*row[:5])
        self.work[place] = work
        self.released[place] = task.end if released is None else released

    def add_running(self, place: int, task: Task, left: Time, keep_operator: bool = False) -> None:
        """Let a running task go on, for `left` standard time. An absent operator is replaced."""
        step, machine = self.operations[place], self.machine(task.machine)
        standard, time = self.standard(place, task), self.now
        if not left:
            self.add(place, replace(task, end=time), standard)
            return
        if not (machine.capacity or machine.unlimited):
            time = max(time, self._busy.get(("machine", machine.name), 0))
        attended = left if step.attended is None else min(left, step.attended - (standard - left))
        durations = self._operators(place, task) if attended > 0 else {}
        load = self._loads.get((machine.name, task.start)) if machine.capacity else None

        def span(name: Name | None) -> Span:
            if name is None or name not in durations:
                return span_on(machine, None, time, 0, left)
            free = load[1] if load and load[0] == name else self._busy.get(("operator", name), 0)
            own = share_of(left, durations[name], standard)
            part = own if step.attended is None else min(own, attended)
            return span_on(machine, self.shop.operator(name), max(time, free), part, own)

        operator, found = task.operator, span(task.operator)
        is_there = operator in durations and found.start == machine.first_start(time, 0)
        away = self.breakdowns(replace(task, start=time), found.released)
        if durations and not (keep_operator or (is_there and all(o is machine for o, _ in away))):
            operator = min(durations, key=lambda name: (span(name).end, name != task.operator))
            found = span(operator)
        tool = task.tool
        if tool not in step.tools:
            tool = min(step.tools, key=lambda name: self._busy.get(("tool", name), 0), default=None)
        released = found.released if operator in durations else self.now
        self._loads[machine.name, task.start] = operator, found.start
        self._busy["machine", machine.name] = self._busy["tool", tool] = found.end
        self._busy["operator", operator] = max(released, self._busy.get(("operator", operator), 0))
        row = TaskWithResources(*task.row()[:4], found.end, operator, tool)
        self.add(place, row, max(standard, left), released)

    def as_run(self) -> Instance:
        """The shop with the machines and durations that its operations really had."""
        shop, jobs, first = self.shop, [], 0
        for job in shop.jobs:
            places = range(first, first := first + len(job.operations))
            steps = tuple(map(self._as_run, places))
            starts = [max(0, self.tasks[place].start) for place in places if place in self.tasks]
            release = min([job.release, *starts])
            is_same = (steps, release) == (job.operations, job.release)
            jobs.append(job if is_same else replace(job, operations=steps, release=release))
        if tuple(jobs) == shop.jobs and not shop.actuals:
            return shop
        run = shop.changed(jobs=jobs, machines=self._machines.values())
        run.actuals, run.lots = (), {}
        return run

    def _as_run(self, place: int) -> Operation:
        step, task = self.operations[place], self.tasks.get(place)
        if task is None:
            return step
        own = dict(step.by_operator or {})
        durations: Mapping[Any, Time] = own.pop(task.machine, {})
        stated = durations.get(task.operator) if durations else step.options.get(task.machine)
        if stated == self.work[place]:
            return step
        options = {**step.options, task.machine: self.work[place]}
        return replace(step, options=options, by_operator=own, pause=True)

    def _operators(self, place: int, task: Task) -> dict[Name, Time]:
        """Those who can attend it on its machine, each with their time for all of it."""
        if own := (self.operations[place].by_operator or {}).get(task.machine):
            return dict(own)
        names: Iterable[Name] = self.machine(task.machine).operators
        if names and task.operator is not None and task.operator in self.shop.operators:
            names = [task.operator, *names]
        return dict.fromkeys(names, self.standard(place, task))

    def _calendars(self, task: Task) -> list[Machine | Operator]:
        machine, name = self.machine(task.machine), task.operator
        if name is None or name not in self.shop.operators:
            return [machine]
        return [machine, self.shop.operator(name)]


def share_of(time: Time, part: Time, whole: Time) -> Time:
    """`time * part / whole`. An endless decimal is rounded up, so that times stay short."""
    if part == whole or not whole:
        return time
    share = Decimal(time * part) / whole
    is_short = decimals(share.normalize()) <= PLACES
    return tidy(share if is_short else share.quantize(Decimal("0.01"), ROUND_UP))
