"""A schedule: who runs where and when, in the instance's own names and units."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from operator import attrgetter
from types import NoneType
from typing import TYPE_CHECKING, Any, cast

from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.instance import Instance, Name
from dmvo.problem.times import Time, exact, plain

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("job", "operation", "machine", "start", "end")
# In a shop that has operators or tools, these follow.
RESOURCE_COLUMNS = ("operator", "tool")


@dataclass(frozen=True, slots=True)
class Task:
    """One operation, placed on a machine."""

    job: Name
    operation: Name
    machine: Name
    start: Time
    end: Time

    @property
    def operator(self) -> Name | None:
        return None

    @property
    def tool(self) -> Name | None:
        return None

    def row(self) -> tuple[Name, Name, Name, Time, Time]:
        return self.job, self.operation, self.machine, self.start, self.end


@dataclass(frozen=True, slots=True)
class TaskWithResources(Task):
    """A task in a shop with operators or tools. Other shops' tasks keep their five fields."""

    operator: Name | None = None
    tool: Name | None = None


class Schedule:
    """Tasks, built from `(job, operation, machine, start, end)` rows, dicts or a DataFrame.

    Rows may go on with `operator` and `tool`, which are None where none is needed.
    Building one does not check it against an instance: `dmvo.check` does.
    """

    def __init__(self, rows: Iterable[Any]) -> None:
        if hasattr(rows, "columns") and hasattr(rows, "to_dict"):
            rows = rows.to_dict("records")
        if isinstance(rows, str) or not isinstance(rows, Iterable):
            raise DmvoError(f"a schedule is a list of rows, not {shorten(rows)}")
        self._tasks = tuple(_task(number, row) for number, row in enumerate(rows, start=1))
        self.columns: tuple[str, ...] = COLUMNS
        if any(isinstance(task, TaskWithResources) for task in self):
            self.columns += RESOURCE_COLUMNS
            self._tasks = tuple(TaskWithResources(*t.row(), t.operator, t.tool) for t in self)

    def rows(self) -> list[tuple[Any, ...]]:
        """The tasks as tuples, with a field for each of `columns`."""
        width = len(self.columns)
        return [(*task.row(), task.operator, task.tool)[:width] for task in self]

    @property
    def makespan(self) -> Time:
        return max((task.end for task in self), default=0)

    def to_dataframe(self) -> "pd.DataFrame":
        """One row per task. Decimal times become floats, unless that would round one."""
        import pandas as pd

        rows = [(t.job, t.operation, t.machine, plain(t.start), plain(t.end)) for t in self]
        frame = pd.DataFrame(rows, columns=list(COLUMNS))
        for column in self.columns[len(COLUMNS) :]:
            frame[column] = pd.Series([getattr(task, column) for task in self], dtype=object)
        if Schedule(frame) == self:
            return frame
        return pd.DataFrame(self.rows(), columns=list(self.columns), dtype=object)

    def __iter__(self) -> Iterator[Task]:
        return iter(self._tasks)

    def __len__(self) -> int:
        return len(self._tasks)

    def __getitem__(self, index: int) -> Task:
        return self._tasks[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and self._tasks == other._tasks

    def __hash__(self) -> int:
        return hash(self._tasks)

    def __repr__(self) -> str:
        return f"<Schedule: {len(self)} tasks, makespan {self.makespan}>"


def _task(number: int, row: Any) -> Task:
    try:
        if isinstance(row, Task):
            row = [getattr(row, field.name) for field in fields(row)]
        elif isinstance(row, Mapping):
            more = RESOURCE_COLUMNS if any(column in row for column in RESOURCE_COLUMNS) else ()
            row = [*(row[column] for column in COLUMNS), *map(row.get, more)]
        job, operation, machine, start, end, *held = row
        operator, tool = held or (None, None)
    except (KeyError, TypeError, ValueError):
        raise DmvoError(f"schedule row {number} needs {', '.join(COLUMNS)}") from None
    try:
        placed = job, operation, machine, exact(start), exact(end)
    except DmvoError as error:
        raise DmvoError(f"schedule row {number}: {error}") from None
    return TaskWithResources(*placed, _held(operator), _held(tool)) if held else Task(*placed)


def _held(name: Any) -> Name | None:
    """A data frame has NaN for a blank, and then floats for the whole numbers beside it."""
    if isinstance(name, float):
        return int(name) if name.is_integer() else None if math.isnan(name) else str(name)
    return cast(Name, name) if isinstance(name, str | Integral) and name != "" else None


def as_named_by(instance: Instance, schedule: Schedule) -> Schedule:
    """A feasible schedule in the instance's order and names: a file's "1" may be its 1."""
    if _is_named_by(instance, schedule):
        return schedule
    tasks = {(str(task.job), str(task.operation)): task for task in schedule}
    machines, operators, tools = (
        {str(name): name for name in names}
        for names in (instance.machines, instance.operators, instance.tools)
    )
    rows = []
    for job, step in instance.steps:
        task = tasks[str(job.name), str(step.name)]
        row: Any = job.name, step.name, machines[str(task.machine)], task.start, task.end
        if instance.has_resources:
            for names, name in (operators, task.operator), (tools, task.tool):
                row += (None if name is None else names.get(str(name)),)
        rows.append(row)
    return Schedule(rows)


def _is_named_by(instance: Instance, schedule: Schedule) -> bool:
    """As most are, which then need no copy. NumPy's 1 equals Python's, but is no name."""
    names: dict[str, tuple[Name | None, ...]] = {"machine": instance.machines}
    if instance.has_resources:
        names |= {"operator": (*instance.operators, None), "tool": (*instance.tools, None)}
    columns = {key: list(map(attrgetter(key), schedule)) for key in ("job", "operation", *names)}
    return (
        (schedule.columns != COLUMNS) == instance.has_resources
        and columns["job"] == [job.name for job, _ in instance.steps]
        and columns["operation"] == [step.name for _, step in instance.steps]
        and all({int, str, NoneType}.issuperset(map(type, one)) for one in columns.values())
        and all(set(known).issuperset(columns[key]) for key, known in names.items())
    )
