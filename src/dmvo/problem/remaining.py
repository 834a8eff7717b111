"""What is left of a shop once its past is cut off.

Solvers and the checker only ever see what is left, so that facts need not obey any rule.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from dmvo.problem.commitments import Commitments
from dmvo.problem.instance import Instance
from dmvo.problem.jobs import Job, Operation
from dmvo.problem.names import Name
from dmvo.problem.past import Past
from dmvo.problem.precedence import successors_of
from dmvo.problem.progress import Plan, key_of
from dmvo.problem.reports import rows_by_place
from dmvo.problem.resources import Machine, Window
from dmvo.problem.schedule import Schedule, Task, TaskWithResources
from dmvo.problem.times import Time

_HISTORY = "(done)"
_IN_USE = "(in use)"


class Remaining:
    """`instance` has the operations that have not begun, with their names and on the same clock.

    Machines and operators are down until their running work ends, and a machine's first setup
    is that from its last family. Where work that has begun still matters, as a predecessor or
    for its job's completion, a fixed marker without duration stands at its end. With `loads`, a
    fixed operation also stands for all that each machine has done.
    """

    def __init__(self, past: Past, loads: bool = False) -> None:
        self.past, self.whole = past, past.as_run()
        # The rows of the markers, and of all else that stands for the past.
        self.markers: list[Task] = []
        # Whether the objectives of the whole and of the rest differ by a constant.
        self.is_exact = True
        self._has_powers = any(step.power for step in self.whole.operations)
        self.instance = self._cut(loads) if past.tasks else self.whole
        fixed = rows_by_place(self.instance, self.markers)
        self.commitments = Commitments(
            past.now, {place: (t.machine, t.start) for place, t in fixed.items()}, past.prepared
        )

    def cut(self, rows: Iterable[Task]) -> list[Task]:
        """A plan's rows that have not begun, and the markers."""
        begun = set(map(key_of, self.past.tasks.values()))
        return [*(row for row in rows if key_of(row) not in begun), *self.markers]

    def joined(self, schedule: Schedule) -> Plan:
        """A schedule of what is left, with the past before it."""
        past, rows = self.past, rows_by_place(self.whole, schedule) | self.past.tasks
        tasks = [rows[place] for place in range(len(self.whole.steps))]
        work = {
            key_of(task): step.duration(task.machine, task.operator)
            for task, step in zip(tasks, self.whole.operations, strict=True)
        }
        return Plan(tasks, past.now, past.actuals.values(), work)

    def _cut(self, loads: bool) -> Instance:
        shop, jobs = self.whole, self._jobs()
        batches: dict[Name, list[int]] = defaultdict(list)
        for place, task in sorted(self.past.tasks.items(), key=lambda one: (one[1].start, one[0])):
            batches[task.machine] += [place] * (task.end > task.start)
        machines = []
        for machine in map(shop.machine, shop.machines):
            load = self._load(machine, batches[machine.name]) if loads else 0
            machines.append(self._machine(machine, batches[machine.name], load))
            if load:
                size = min(1, machine.capacity or 1)
                step = Operation(machine.name, {machine.name: load}, attended=0)
                jobs.append(self._stand_in(f"{machine.name} {_HISTORY}", step, 0, size))
        free: dict[Name | None, Time] = defaultdict(int)
        tools = {}
        for place, task in sorted(self.past.running().items(), key=lambda one: one[1].end):
            free[task.operator] = max(free[task.operator], self.past.released[place])
            tools[task.tool] = task
        for task in (task for tool, task in tools.items() if tool in shop.tools):
            # A tool has no calendar, so something has to hold it.
            held = tuple(tool for tool in shop.tools if tool == task.tool)
            step = Operation(task.operation, {_IN_USE: task.end - self.past.now}, tools=held)
            jobs.append(self._stand_in(f"{task.job} (with {task.tool})", step, self.past.now))
        if any(tool is not None for tool in tools):
            machines.append(Machine(_IN_USE, unlimited=True))
            self.is_exact &= not loads
        operators = [
            replace(one, down=((0, free[one.name]), *one.down)) if free[one.name] else one
            for one in map(shop.operator, shop.operators)
        ]
        return shop.changed(jobs=jobs, machines=machines, operators=operators)

    def _jobs(self) -> list[Job]:
        shop, begun = self.whole, self.past.tasks
        after, jobs, first = successors_of(shop.predecessors), [], 0
        lasting = self._lasting()
        for job in shop.jobs:
            places = range(first, first := first + len(job.operations))
            if not any(place in begun for place in places):
                jobs.append(job)
                continue
            open_ = [place for place in places if place not in begun]
            needed = {p for place in open_ for p in shop.predecessors[place] if p in begun}
            for place in (place for place in places if place in begun):
                is_awaited = any(other not in begun for other in after[place])
                is_last = not any(other in places for other in after[place])
                if is_awaited or place in lasting or (is_last and begun[place].end > self.past.now):
                    needed.add(place)
            steps = [self._marker(job, place) for place in sorted(needed)]
            for place in open_:
                before = tuple(self._name_in(job, other) for other in shop.predecessors[place])
                steps.append(replace(shop.steps[place][1], after=before))
            if steps:
                jobs.append(replace(job, operations=tuple(steps), release=0, after=()))
        return jobs

    def _lasting(self) -> set[int]:
        """The operations that decide the makespan and the largest tardiness so far."""
        steps, begun = self.whole.steps, self.past.tasks
        lateness = {
            place: task.end + job.wait - job.due
            for place, task in begun.items()
            if (job := steps[place][0]).due is not None
        }
        ends = {place: task.end for place, task in begun.items()}
        return {max(values, key=values.__getitem__) for values in (ends, lateness) if values}

    def _name_in(self, job: Job, place: int) -> Name:
        owner, step = self.whole.steps[place]
        return step.name if owner is job else f"{step.name} of {owner.name}"

    def _marker(self, job: Job, place: int) -> Operation:
        task, name = self.past.tasks[place], self._name_in(job, place)
        end, step = max(0, task.end), self.whole.steps[place][1]
        self.markers.append(Task(job.name, name, task.machine, end, end))
        wait = max(0, task.end + step.wait - end)
        # It uses no energy, but lets that stay an objective if only the past had power figures.
        power = {task.machine: 1} if self._has_powers else None
        return Operation(name, {task.machine: 0}, after=(), wait=wait, power=power)

    def _stand_in(self, name: str, step: Operation, start: Time, size: Time = 1) -> Job:
        [(machine, duration)], tool = step.options.items(), next(iter(step.tools), None)
        row = name, step.name, machine, start, start + duration
        self.markers.append(TaskWithResources(*row, None, tool))
        return Job(name, (step,), weight=0, family=_HISTORY, size=size)

    def _load(self, machine: Machine, places: list[int]) -> Time:
        tasks = self.past.tasks
        batches = {tasks[p].start if machine.capacity else p: self.past.work[p] for p in places}
        load = sum(batches.values())
        room = 0 if machine.unlimited else max([0, *(tasks[place].end for place in places)])
        self.is_exact &= load <= room
        return min(load, room)

    def _machine(self, machine: Machine, places: list[int], load: Time) -> Machine:
        if not places or machine.unlimited:
            return machine
        free = max(0, *(self.past.tasks[place].end for place in places))
        later: list[Window] = [(max(a, free), b) for a, b in machine.down if b > free]
        job, step = self.whole.steps[places[-1]]
        family, origin = job.family_of(step), _HISTORY if load else None
        setups = {pair: 0 if pair[0] is None else time for pair, time in machine.setups.items()}
        setups |= {(origin, to): t for (was, to), t in machine.setups.items() if was == family}
        return replace(machine, down=((load, free), *later), setups=setups)
