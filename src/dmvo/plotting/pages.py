"""Charts for a browser: pages that need no other file, and still SVG to put into one."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from itertools import chain, pairwise
from typing import Any

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from dmvo.plotting import text
from dmvo.plotting.dues import span_with_dues
from dmvo.plotting.layout import (
    LATE,
    ON_TIME,
    Labels,
    bar_labels,
    job_colours,
    lay_out,
    looks,
    rows_of,
)
from dmvo.plotting.text import STEPS, axis_labels, shortened, width_in_ems
from dmvo.problem.analysis import critical_path, critical_path_of, setup_start
from dmvo.problem.clock import SECONDS
from dmvo.problem.front import Front
from dmvo.problem.instance import Instance, Name
from dmvo.problem.outcome import Outcome
from dmvo.problem.schedule import Schedule, Task
from dmvo.problem.times import Time, plain

_TEMPLATES = Environment(
    loader=PackageLoader("dmvo.plotting"), autoescape=True, trim_blocks=True, lstrip_blocks=True
)
_TEMPLATES.globals.update(LATE=LATE, ON_TIME=ON_TIME, width_in_ems=width_in_ems)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
# Pixels
_FONT, _LEAST_WIDTH, _MOST_WIDTH, _TYPICAL_BAR = 11, 940, 6000, 20


def gantt_svg(
    schedule: Schedule,
    machines: Sequence[Name] | None,
    instance: Instance | None = None,
    labels: Labels = "job",
) -> Markup:
    """Grows wider with the number of operations, so that the labels still fit."""
    chart = lay_out(schedule, machines, instance)
    widths = sorted(bar.width for bar in chart.bars if bar.width) or [1.0]
    wanted = _TYPICAL_BAR * chart.span / widths[len(widths) // 2]
    width = min(max(wanted, _LEAST_WIDTH, chart.band.ems * 10 if chart.band else 0), _MOST_WIDTH)
    scale = width / chart.span
    ticks = text.ticks(chart.clock, 0, chart.span, int(width / 80) if chart.clock else 12)
    names = [*chart.rows, *([chart.band.verdict] if chart.band else [])]
    svg = _TEMPLATES.get_template("gantt.svg").render(
        chart=chart,
        scale=scale,
        left=round(14 + _FONT * max([4.5, *map(width_in_ems, names)])),
        pitch=26 if len(chart.rows) <= 20 else 18,
        ticks=zip(ticks, text.tick_labels(chart.clock, ticks), strict=True),
        fitting=lambda bar: [
            x for x in bar_labels(bar.task, labels) if width_in_ems(x) * _FONT < bar.width * scale
        ],
        looks=looks(chart.clock),
        moment=partial(text.moment, chart.clock),
    )
    return Markup(svg)


def gantt_page(
    schedule: Schedule,
    machines: Sequence[Name] | None,
    title: str,
    instance: Instance | None = None,
) -> str:
    data = gantt_data([schedule], machines, instance)
    # For viewers that run no scripts, such as a mail program's preview.
    still = gantt_svg(schedule, machines, instance)
    return _TEMPLATES.get_template("page.html").render(title=title, data=data, still=still)


def front_page(front: Front, title: str) -> str:
    return _TEMPLATES.get_template("page.html").render(title=title, data=front_data(front))


Data = dict[str, Any]


def front_data(front: Front) -> Data:
    machines = front.instance.machines if front.instance else None
    points = {
        "labels": axis_labels(front),
        "values": [[plain(p.objectives[name]) for name in front.objectives] for p in front],
        "balanced": front.balanced,
    }
    return gantt_data([p.schedule for p in front], machines, front.instance) | {"front": points}


def gantt_data(
    schedules: list[Schedule], machines: Sequence[Name] | None, instance: Instance | None
) -> Data:
    """What the schedules share is stated once, so that a front's page stays small."""
    rows = rows_of(chain(*schedules), machines)
    if instance:
        plans = [_plan_with_rules(Outcome(instance, one), rows) for one in schedules]
        tasks = Outcome(instance, schedules[0]).schedule
    else:
        tasks = schedules[0]
        order = {(task.job, task.operation): place for place, task in enumerate(tasks)}
        plans = [
            _plan(sorted(one, key=lambda t: order[t.job, t.operation]), rows, critical_path(one))
            for one in schedules
        ]
    colours = job_colours(tasks)
    jobs = {name: place for place, name in enumerate(colours)}
    span = max(plan.pop("span") for plan in plans)
    clock = instance.clock if instance else None
    data: Data = {
        "machines": [{"name": name, "label": shortened(name), "down": []} for name in rows],
        "jobs": [{"name": str(name), "colour": colour} for name, colour in colours.items()],
        "operations": [[jobs[task.job], str(task.operation)] for task in tasks],
        "predecessors": instance.predecessors if instance else _in_order_of_start(tasks),
        "plans": plans,
        "span": span,
        "looks": {kind: look._asdict() for kind, look in looks(clock).items()},
        "colours": {"late": LATE, "onTime": ON_TIME},
    }
    if instance:
        _add_rules(data, instance, rows)
    return data


def _add_rules(data: Data, instance: Instance, rows: dict[str, int]) -> None:
    for name in (name for name in instance.machines if str(name) in rows):
        windows = instance.machine(name).downtime(0, Decimal(str(data["span"])))
        data["machines"][rows[str(name)]]["down"] = [(plain(a), plain(b)) for a, b in windows]
    for entry, job in zip(data["jobs"], instance.jobs, strict=True):
        entry["release"] = plain(job.release)
        if job.due is not None:
            entry["due"] = plain(job.due)
    if clock := instance.clock:
        start = f"{clock.start:%Y-%m-%dT%H:%M:%S}"
        data["clock"] = {"start": start, "seconds": SECONDS[clock.unit], "steps": STEPS}


def _plan(tasks: Sequence[Task], rows: dict[str, int], critical: list[Task]) -> Data:
    """Columns with an entry for each operation. Lengths have fewer digits than ends."""
    on_path = {(task.job, task.operation) for task in critical}
    return {
        "row": [rows[str(task.machine)] for task in tasks],
        "start": [plain(task.start) for task in tasks],
        "length": [plain(task.end - task.start) for task in tasks],
        "critical": [i for i, task in enumerate(tasks) if (task.job, task.operation) in on_path],
        "span": float(max((task.end for task in tasks), default=0)) or 1.0,
    }


def _plan_with_rules(outcome: Outcome, rows: dict[str, int]) -> Data:
    plan = _plan(list(outcome.schedule), rows, critical_path_of(outcome))
    leads: dict[tuple[Name, Name], Time] = {}
    for setup in outcome.setups():
        task = setup.task
        begins = setup_start(outcome.instance.machine(task.machine), setup)
        leads[task.job, task.operation] = task.start - begins
    if leads:
        # How long before each operation its setup begins.
        plan["lead"] = [plain(leads.get((t.job, t.operation), 0)) for t in outcome.schedule]
    return plan | {"span": span_with_dues(outcome)}


def _in_order_of_start(tasks: Schedule) -> list[list[int]]:
    """Stands in for the predecessors where the shop is not known."""
    found: list[list[int]] = [[] for _ in tasks]
    order = sorted(range(len(tasks)), key=lambda i: (str(tasks[i].job), tasks[i].start))
    for before, after in pairwise(order):
        if tasks[before].job == tasks[after].job:
            found[after].append(before)
    return found
