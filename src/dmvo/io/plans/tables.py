"""What a dated plan says, as rows with a header, whatever the file's format."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from dmvo.io.planner.shop import PlannersShop
from dmvo.problem.changes import Changes
from dmvo.problem.clock import Clock
from dmvo.problem.instance import Instance, Name
from dmvo.problem.outcome import Outcome
from dmvo.problem.schedule import COLUMNS, Schedule, Task

Rows = list[list[Any]]
PLAN_START, REPLANNED = "plan start", "replanned at"
SCHEDULE_SHEET, SUMMARY_SHEET = "schedule", "summary"
# The columns that tell the points of a front apart.
POINT, BALANCED = "point", "balanced"


class DatedPlan:
    def __init__(self, instance: Instance, schedule: Schedule, changes: Changes | None) -> None:
        assert instance.clock
        self.outcome, self.clock, self.changes = (
            Outcome(instance, schedule),
            instance.clock,
            changes,
        )
        self._items = instance.items if isinstance(instance, PlannersShop) else {}
        self._known = [
            part
            for part in ("product", "quantity")
            if any(getattr(item, part) is not None for item in self._items.values())
        ]

    def facts(self) -> dict[str, datetime]:
        """Those that reading the plan back depends on."""
        now = self.changes and self.changes.now
        return {PLAN_START: self.clock.start} | ({REPLANNED: self.clock.date(now)} if now else {})

    def schedule(self) -> Rows:
        date, fixed = self.clock.date, set(self.changes.fixed if self.changes else ())
        return [[*COLUMNS, f"work ({self.clock.unit})", *self._known, "fixed"]] + [
            [
                *one.task.row()[:3],
                date(one.task.start),
                date(one.task.end),
                one.duration,
                *self._item(one.job.name),
                "yes" if (one.job.name, one.operation.name) in fixed else None,
            ]
            for one in self.outcome.placed
        ]

    def orders(self) -> Rows:
        date, late = self.clock.date, {job.name: past for job, past in self.outcome.late}
        header = ["job", *self._known, "weight", "release", "due", "completion"]
        return [[*header, f"lateness ({self.clock.unit})", "late by"]] + [
            [
                job.name,
                *self._item(job.name),
                job.weight,
                date(job.release) if job.release else None,
                None if job.due is None else date(job.due),
                date(end),
                None if job.due is None else late.get(job.name, 0),
                self.clock.span(late[job.name]) if job.name in late else None,
            ]
            for job, end in self.outcome.completions
        ]

    def work_lists(self) -> dict[Name, Rows]:
        """For each machine, what it does in turn."""
        date, unit = self.clock.date, self.clock.unit
        setups = {setup.task: setup.time for setup in self.outcome.setups()}
        changeover = [f"changeover before ({unit})"] * bool(setups)
        rows = defaultdict(list)
        for one in sorted(self.outcome.placed, key=lambda one: (one.task.start, one.task.end)):
            rows[one.task.machine].append(
                [
                    date(one.task.start),
                    date(one.task.end),
                    one.job.name,
                    one.operation.name,
                    *self._item(one.job.name),
                    one.duration,
                    *[setups.get(one.task)] * bool(setups),
                ]
            )
        header = ["start", "end", "job", "operation", *self._known, f"work ({unit})", *changeover]
        return {machine: [header, *rows[machine]] for machine in self.outcome.instance.machines}

    def _item(self, job: Name) -> list[Any]:
        return [getattr(self._items[job], part) for part in self._known]


def changes_table(changes: Changes, clock: Clock) -> list[list[Any]]:
    def place(task: Task | None) -> list[Any]:
        return [task.machine, clock.date(task.start), clock.date(task.end)] if task else [None] * 3

    listed = [
        *((new, "moved", old, new) for old, new in changes.moved),
        *((new, "new end", old, new) for old, new in changes.resized),
        *((task, "added", None, task) for task in changes.added),
        *((task, "dropped", task, None) for task in changes.dropped),
    ]
    parts = [f"{age} {part}" for age in ("old", "new") for part in ("machine", "start", "end")]
    return [["job", "operation", "change", *parts]] + [
        [task.job, task.operation, kind, *place(old), *place(new)]
        for task, kind, old, new in listed
    ]
