"""The rows, bars and marks of a Gantt chart, whichever way it is then drawn."""

import colorsys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from dmvo.plotting.dues import Band, due_band, span_with_dues
from dmvo.plotting.text import shortened
from dmvo.problem.analysis import critical_path, critical_path_of, setup_start
from dmvo.problem.checker import check
from dmvo.problem.clock import Clock
from dmvo.problem.errors import DmvoError
from dmvo.problem.instance import Instance, Name
from dmvo.problem.measures import MEASURES
from dmvo.problem.outcome import Outcome
from dmvo.problem.resources import Machine, Window
from dmvo.problem.result import Result
from dmvo.problem.schedule import Schedule, Task
from dmvo.problem.times import Time

Labels = Literal["job", "operation"]


class Look(NamedTuple):
    label: str
    colour: str
    # From the middle of the row, in rows.
    top: float
    bottom: float


class Mark(NamedTuple):
    row: int
    start: float
    end: float
    # For a tooltip.
    note: str = ""


LATE = "#c1121f"
ON_TIME = "#39424c"


def looks(clock: Clock | None) -> dict[str, Look]:
    """They differ in shape as well as in colour, for print. Downtime lies behind the bars."""
    return {
        "downtime": Look("off shift or down" if clock else "downtime", "#e2e2e2", -0.5, 0.5),
        "setup": Look("setup", "#6b7785", -0.2, 0.2),
        "pause": Look("paused", "#59636e", -0.025, 0.025),
        "late": Look("work past due", LATE, 0.28, 0.38),
    }


def marks(outcome: Outcome, rows: Mapping[str, int], span: Time) -> dict[str, list[Mark]]:
    """By the keys of `looks`, but only the kinds that occur."""
    instance = outcome.instance
    found: dict[str, list[Mark]] = {kind: [] for kind in looks(None)}

    def add(kind: str, machine: Machine, windows: list[Window], note: str = "") -> None:
        row = rows[str(machine.name)]
        found[kind] += [Mark(row, float(a), float(min(b, span)), note) for a, b in windows if b > a]

    for machine in (instance.machine(name) for name in instance.machines if str(name) in rows):
        add("downtime", machine, machine.downtime(0, span))
    for setup in outcome.setups():
        machine, (before, after) = instance.machine(setup.task.machine), setup.families
        change = f"for {after}" if before is None else f"from {before} to {after}"
        times = up_times(machine, setup_start(machine, setup), setup.task.start)
        add("setup", machine, list(times), f"Setup {change}")
    for job, _, task in (one for one in outcome.placed if one.duration):
        machine = instance.machine(task.machine)
        add("pause", machine, machine.downtime(task.start, task.end))
        if job.due is not None and task.end > job.due:
            add("late", machine, list(up_times(machine, max(task.start, job.due), task.end)))
    return {kind: some for kind, some in found.items() if some}


def up_times(machine: Machine, start: Time, end: Time) -> Iterator[Window]:
    """The parts of the time from `start` to `end` in which the machine is up."""
    for down, up in machine.downtime(start, end):
        if down > start:
            yield start, down
        start = up
    if end > start:
        yield start, end


_GOLDEN_TURN = 0.381966
# With more operations than this, a chart is drawn wider. Setups and downtime take room too.
_MANY, _MANY_WITH_RULES = 300, 80


class Bar(NamedTuple):
    """A task, or a piece of one that pauses."""

    task: Task
    row: int
    start: float
    width: float
    colour: str
    critical: bool


@dataclass(frozen=True)
class Chart:
    rows: list[str]
    # The critical ones come last, so that no neighbour covers their outline.
    bars: list[Bar]
    span: float
    large: bool
    marks: dict[str, list[Mark]] = field(default_factory=dict)
    band: Band | None = None
    clock: Clock | None = None

    @property
    def has_legend(self) -> bool:
        return bool(self.marks or self.band)


def bar_labels(task: Task, labels: Labels) -> list[str]:
    """A bar carries the first that fits."""
    return [f"{task.job}-{task.operation}"] * (labels == "operation") + [str(task.job)]


def subject(
    given: Result | Iterable[Any], instance: Instance | None
) -> tuple[Schedule, Instance | None]:
    """The schedule to draw, and the shop whose rules it keeps, if that is known."""
    if isinstance(given, Result) and instance in (None, given.instance):
        return given.schedule, given.instance
    schedule = given.schedule if isinstance(given, Result) else Schedule(given)
    if instance and (violations := check(instance, schedule)):
        raise DmvoError(
            f"The schedule does not fit the instance: {violations[0]}. "
            "Leave the instance out to draw it as it is."
        )
    return schedule, instance


def lay_out(
    schedule: Schedule,
    machines: Sequence[Name] | None = None,
    instance: Instance | None = None,
    ems: float | None = None,
) -> Chart:
    """A row for each machine in use, in the order of `machines` if that is given.

    `ems` is the length of the time axis, if it is fixed, for placing the labels of due dates.
    """
    if instance and (
        instance.rules or instance.clock or MEASURES["tardiness"].applies_to(instance)
    ):
        order = instance.machines if machines is None else machines
        return _with_rules(Outcome(instance, schedule), order, ems)
    rows, colours = rows_of(schedule, machines), job_colours(schedule)
    critical = set(critical_path(schedule))
    bars = [
        Bar(
            t,
            rows[str(t.machine)],
            float(t.start),
            float(t.end - t.start),
            colours[t.job],
            t in critical,
        )
        for t in schedule
    ]
    bars.sort(key=lambda bar: bar.critical)
    span = float(schedule.makespan) or 1.0
    return Chart([shortened(name) for name in rows], bars, span, len(schedule) > _MANY)


def _with_rules(outcome: Outcome, machines: Sequence[Name], ems: float | None) -> Chart:
    instance, schedule = outcome.instance, outcome.schedule
    rows, colours = rows_of(schedule, machines), job_colours(schedule)
    critical = set(critical_path_of(outcome))
    bars = [
        Bar(
            t, rows[str(t.machine)], float(start), float(end - start), colours[t.job], t in critical
        )
        for t in schedule
        for start, end in [*up_times(instance.machine(t.machine), t.start, t.end)]
        or [(t.start, t.end)]
    ]
    bars.sort(key=lambda bar: bar.critical)
    span, large = span_with_dues(outcome), len(schedule) > _MANY_WITH_RULES
    return Chart(
        [shortened(name) for name in rows],
        bars,
        span,
        large,
        marks(outcome, rows, Decimal(str(span))),
        due_band(outcome, colours, span, ems or (125 if large else 72)),
        instance.clock,
    )


def rows_of(tasks: Iterable[Task], machines: Sequence[Name] | None) -> dict[str, int]:
    """Those in use that `machines` omits come last."""
    used = dict.fromkeys(str(task.machine) for task in tasks)
    listed = [name for name in map(str, machines if machines is not None else ()) if name in used]
    others = sorted(used, key=lambda name: name.zfill(20) if name.isdigit() else "~")
    return {name: row for row, name in enumerate(dict.fromkeys([*listed, *others]))}


def job_colours(schedule: Schedule) -> dict[Name, str]:
    return {job: _colour(i) for i, job in enumerate(dict.fromkeys(t.job for t in schedule))}


def _colour(index: int) -> str:
    """Light, so that black labels read well, and far in hue from the jobs next to it."""
    lightness = (0.72, 0.84, 0.78)[index % 3]
    channels = colorsys.hls_to_rgb((0.58 + index * _GOLDEN_TURN) % 1, lightness, 0.62)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
