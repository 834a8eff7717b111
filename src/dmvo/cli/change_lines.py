"""What replanning has moved, and what that did to the objective."""

from collections.abc import Iterable, Sized

from dmvo.cli.display import length, listed
from dmvo.problem.changes import Move
from dmvo.problem.errors import counted
from dmvo.problem.instance import Instance
from dmvo.problem.outcome import Outcome
from dmvo.problem.result import Result
from dmvo.problem.schedule import RESOURCE_COLUMNS, Task
from dmvo.problem.times import Time

_MOST_NAMED = 6
_ELSEWHERE = "under changes in --json"


def change_lines(result: Result) -> list[str]:
    instance, objective, changes = result.instance, result.objective, result.changes
    if not (instance and changes):
        return []
    fixed = f", with {_count(changes.fixed)} fixed" * bool(changes.fixed)
    # What is next on the shop floor comes first.
    moved = sorted(changes.moved, key=lambda move: min(move.old.start, move.new.start))
    progress = f"Progress     {_count(changes.done)} done, {len(changes.running)} running"
    lines = [progress] * bool(changes.done or changes.running)
    lines.append(f"Replanned    at {instance.when(changes.now)}{fixed}")
    if changes.frozen_until is not None:
        frozen = set(changes.frozen)
        slipped = sum((move.new.job, move.new.operation) in frozen for move in moved)
        until = f"up to {instance.when(changes.frozen_until)}"
        lines.append(f"Frozen       {_count(frozen)} {until}, of which {slipped} had to slip")
    if not changes.has_old_plan:
        return [*lines, ""]
    lines.append(f"Moved        {_count(moved) if moved else 'nothing'}")
    lines += listed([_moved(instance, move) for move in moved], _ELSEWHERE)
    # A planner who pins a row sets its start, and seldom its end.
    pinned = set(changes.fixed)
    if resized := [m for m in changes.resized if (m.new.job, m.new.operation) not in pinned]:
        lines.append(f"New end      {_count(resized)}, with the same start")
        lines += listed([_resized(instance, move) for move in resized], _ELSEWHERE)
    for title, tasks in ("Added", changes.added), ("Dropped", changes.dropped):
        lines += [f"{title:<13}{_count(tasks)} of {_jobs(tasks)}"] * bool(tasks)
    if new := {task.job for task in changes.added}:
        ends = Outcome(instance, result.schedule).completions
        rows = [[str(job.name), f"done {instance.when(t)}"] for job, t in ends if job.name in new]
        lines += ["New work", *listed(rows, "in the plan")]
    stages = [
        (changes.before, "in the old plan"),
        (None if changes.repaired == changes.before else changes.repaired, "if only made to fit"),
        (changes.after, "now"),
    ]
    effect = ", ".join(f"{_values(values)} {stage}" for values, stage in stages if values)
    name = objective.label if len(objective.levels) == 1 else str(objective)
    return [*lines, f"Effect       {name} {effect}", ""]


def _moved(instance: Instance, move: Move) -> list[str]:
    old, new = move
    pairs = ((getattr(old, kind), getattr(new, kind)) for kind in ("machine", *RESOURCE_COLUMNS))
    machine = ", ".join(
        f"{was} -> " * (was not in (now, None)) + str(now) for was, now in pairs if now is not None
    )
    start = f"starts {instance.when(new.start)}{_shift(instance, new.start - old.start)}"
    return [str(new.job), str(new.operation), machine, start]


def _resized(instance: Instance, move: Move) -> list[str]:
    old, new = move
    end = f"ends {instance.when(new.end)}{_shift(instance, new.end - old.end)}"
    return [str(new.job), str(new.operation), str(new.machine), end]


def _shift(instance: Instance, by: Time) -> str:
    return f", {length(instance, by)} {'later' if by > 0 else 'earlier'}" * bool(by)


def _count(operations: Sized) -> str:
    return counted(operations, "operation")


def _jobs(tasks: Iterable[Task]) -> str:
    names = list(dict.fromkeys(str(task.job) for task in tasks))
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


def _values(values: tuple[Time, ...]) -> str:
    return " / ".join(map(str, values))
