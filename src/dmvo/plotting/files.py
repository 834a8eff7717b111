"""The content of chart files. A `kind` is one of `CHART_SUFFIXES`, with or without its dot."""

from dmvo.plotting.front import front_figure
from dmvo.plotting.gantt import gantt_figure
from dmvo.plotting.layout import subject
from dmvo.plotting.pages import front_page, gantt_page
from dmvo.plotting.style import figure_style, to_bytes
from dmvo.problem.front import Front
from dmvo.problem.instance import Instance
from dmvo.problem.result import Result
from dmvo.problem.schedule import Schedule


def gantt_file(
    schedule: Result | Schedule, kind: str, title: str, instance: Instance | None = None
) -> bytes:
    schedule, instance = subject(schedule, instance)
    machines = instance.machines if instance else None
    if _format(kind) == "html":
        return gantt_page(schedule, machines, title, instance).encode()
    with figure_style([title, *{name for task in schedule for name in (task.job, task.machine)}]):
        return to_bytes(gantt_figure(schedule, machines, title, instance), _format(kind))


def front_file(front: Front, kind: str, title: str) -> bytes:
    """The page also shows the schedule of the point that is clicked."""
    if _format(kind) == "html":
        return front_page(front, title).encode()
    with figure_style([title]):
        return to_bytes(front_figure(front, title), _format(kind))


def _format(kind: str) -> str:
    return kind.lower().removeprefix(".")
