"""Infers the past without reports of progress: the old plan was followed, but for breakdowns."""

from dataclasses import replace

from dmvo.problem.commitments import Prepared
from dmvo.problem.errors import DmvoError
from dmvo.problem.instance import Name
from dmvo.problem.past import Past
from dmvo.problem.precedence import in_order
from dmvo.problem.progress import key_of
from dmvo.problem.resources import Machine, Operator, Window
from dmvo.problem.schedule import Task
from dmvo.problem.times import Time
from dmvo.problem.timing import lag, span_on
from dmvo.search.replanning.old_plan import OldPlan


class Following:
    """Today's shifts, quantities and times change nothing that was over by `now`.

    A plan that contradicts itself or the routing is refused: planning such a row again could
    have finished work done twice.
    """

    def __init__(self, plan: OldPlan, now: Time) -> None:
        self._plan, self._now, self._when = plan, now, plan.instance.when
        # A plan's file has its dates to the second.
        self._rounding = plan.instance.clock.of_seconds(1) if plan.instance.clock else 0
        self.past = Past(plan.instance, now)
        # The operations that were to have begun but cannot have, each with the reason.
        self.undone: dict[int, str] = {}
        # By kind and name, the operation that each machine, operator and tool had last.
        self._last: dict[tuple[str, Name | None], int] = {}
        self._disturbed: set[Name] = set()
        starts = [plan.tasks[p].start if p in plan.tasks else now for p in range(len(plan.steps))]
        for place in in_order(plan.instance.predecessors, starts):
            if starts[place] < now:
                self._follow(place)
        self.past.prepared = self._prepared()
        for place, reason in self.undone.items():
            begin = f"{plan.title(place)} was to begin at {self._when(starts[place])}"
            self.past.notes.append(f"{begin}, but {reason}, so it is planned again")

    def _follow(self, place: int) -> None:
        plan, past = self._plan, self.past
        task, (job, step) = plan.tasks[place], plan.steps[place]
        if task.machine not in step.options:
            raise self._refusal(place, f"machine {task.machine} cannot run it")
        if task.start < job.release:
            raise self._refusal(place, f"its job is released only at {self._when(job.release)}")
        work = past.planned_work(place, task, plan.rows.work.get(key_of(task)))
        hits = self._new_breakdowns(place, task, work)
        reason = self._lacks_parts(place)
        for one, (start, end) in hits[:1]:
            kind = type(one).__name__.lower()
            down = f"{kind} {one.name} is down from {self._when(start)} to {self._when(end)}"
            if start <= task.start or not step.pause:
                reason = "it may not pause, and " * (start > task.start) + down
        if reason := reason or self._finds_busy(place):
            self.undone[place] = reason
            self._disturbed.add(task.machine)
            return
        if task.end <= self._now and not hits:
            past.add(place, task, work)
        elif hits and past.worked(place, task, self._now) >= work:
            self._end_later(place, task, work)
        else:
            done = past.worked_as_planned(place, task, work)
            past.add_running(place, task, max(0, past.standard(place, task) - done))
        if task.end > task.start:
            self._disturbed.discard(task.machine)
            for kind in "machine", "operator", "tool":
                self._last[kind, getattr(past.tasks[place], kind)] = place

    def _new_breakdowns(
        self, place: int, task: Task, work: Time
    ) -> list[tuple[Machine | Operator, Window]]:
        """None if the plan knew of them, which shows in that they leave it all its time."""
        if not (hits := self.past.breakdowns(task, task.end) if task.end > task.start else []):
            return []
        lacking = work - self.past.worked(place, task, task.end)
        down = sum(min(end, task.end) - max(start, task.start) for _, (start, end) in hits)
        # If more is lacking than they can explain, it is the shifts that have changed.
        fit_its_pauses = down <= task.end - task.start - work
        return [] if lacking <= self._rounding or (lacking > down and fit_its_pauses) else hits

    def _end_later(self, place: int, task: Task, work: Time) -> None:
        shop, attended = self._plan.instance, self._plan.steps[place][1].attended_part(work)
        operator = None if task.operator is None else shop.operator(task.operator)
        span = span_on(shop.machine(task.machine), operator, task.start, attended, work)
        self.past.add(place, replace(task, end=span.end), work, span.released)

    def _lacks_parts(self, place: int) -> str | None:
        plan, task = self._plan, self._plan.tasks[place]
        for other in plan.instance.predecessors[place]:
            follows = f"it follows {plan.title(other)}"
            if other in self.undone:
                return f"{follows}, which is held up too"
            if not (before := self.past.tasks.get(other)):
                fault = "starts later" if other in plan.tasks else "the old plan lacks"
                raise self._refusal(place, f"{follows}, which {fault}")
            ready = before.end + lag(plan.instance, other, before.machine, task.machine)
            if task.start < ready:
                reason = f"{follows}, which lets it start only at {self._when(ready)}"
                if self._runs_late(other):
                    return reason
                if task.start < before.end:
                    raise self._refusal(place, reason)
        return None

    def _finds_busy(self, place: int) -> str | None:
        task, past = self._plan.tasks[place], self.past
        if task.end <= task.start:
            return None
        machine, last = past.machine(task.machine), self._last.get(("machine", task.machine))
        if machine.capacity and last is not None and past.tasks[last].start == task.start:
            return None
        for kind, name in ("operator", task.operator), ("tool", task.tool):
            if name is not None and (other := self._last.get((kind, name))) is not None:
                free = past.released[other] if kind == "operator" else past.tasks[other].end
                if task.start < free and self._runs_late(other):
                    holder = self._plan.title(other)
                    return f"{kind} {name} is busy with {holder} until {self._when(free)}"
        return None if machine.unlimited else self._finds_machine_busy(place, last)

    def _finds_machine_busy(self, place: int, last: int | None) -> str | None:
        plan, past, task = self._plan, self.past, self._plan.tasks[place]
        machine = past.machine(task.machine)
        free, before = (0, None) if last is None else (past.tasks[last].end, plan.family(last))
        setup = machine.setup(before, plan.family(place))
        if task.start >= (ready := machine.worked(free, setup)):
            return None
        causes = [] if last is None else [plan.title(last)]
        causes += [f"the setup for {plan.family(place)}"] * bool(setup)
        reason = (
            f"machine {task.machine} is busy with {' and '.join(causes)} until {self._when(ready)}"
        )
        if task.machine in self._disturbed or (last is not None and self._runs_late(last)):
            return reason
        if task.start < free:
            raise self._refusal(place, reason)
        gap = Task(task.job, task.operation, task.machine, free, task.start)
        return reason if task.start >= free + setup and past.breakdowns(gap, task.start) else None

    def _runs_late(self, place: int) -> bool:
        return self.past.tasks[place].end > self._plan.tasks[place].end

    def _prepared(self) -> dict[Name, Prepared]:
        """The setups under way. A setup lies as late as it can, directly before its operation."""
        plan, found, seen = self._plan, {}, set()
        rows = [(task, None) for task in plan.dropped if task.end > task.start]
        waiting = [
            (task, place)
            for place, task in plan.tasks.items()
            if place not in self.past.tasks and plan.steps[place][1].options.get(task.machine)
        ]
        for task, place in sorted([*rows, *waiting], key=lambda row: row[0].start):
            last = self._last.get(("machine", task.machine))
            if task.machine in seen or (last is not None and task.start < plan.tasks[last].start):
                continue
            seen.add(task.machine)
            # After a cancelled operation, the next one needs a setup that the plan did not have.
            if place is not None:
                machine, family = plan.instance.machine(task.machine), plan.family(place)
                setup = machine.setup(None if last is None else plan.family(last), family)
                if setup and (since := machine.begun(task.start, setup)) < self._now:
                    found[task.machine] = Prepared(family, since)
        return found

    def _refusal(self, place: int, reason: str) -> DmvoError:
        return DmvoError(
            f"In the old plan, {self._plan.title(place)} began at "
            f"{self._when(self._plan.tasks[place].start)}, but {reason}. Report what happened, "
            "correct the shop or the plan, or delete the row if it has not begun."
        )
