"""The content of chart files. A `kind` is one of `CHART_SUFFIXES`, with or without its dot.

A page needs no Matplotlib, which takes half a second to import.
"""

from dmvo.plotting.layout import subject
from dmvo.problem.analysis import Kind
from dmvo.problem.front import Front
from dmvo.problem.instance import Instance
from dmvo.problem.result import Result
from dmvo.problem.schedule import Schedule


def gantt_file(
    schedule: Result | Schedule,
    kind: str,
    title: str,
    instance: Instance | None = None,
    rows: Kind = "machine",
) -> bytes:
    schedule, instance, changes = subject(schedule, instance)
    if _format(kind) == "html":
        from dmvo.plotting.pages import gantt_page

        return gantt_page(schedule, title, instance, rows, changes).encode()
    from dmvo.plotting.gantt import gantt_figure
    from dmvo.plotting.style import figure_style, to_bytes

    machines = instance.machines if instance else None
    with figure_style([title, *{name for t in schedule for name in (t.job, getattr(t, rows))}]):
        figure = gantt_figure(schedule, machines, title, instance, rows=rows, changes=changes)
        return to_bytes(figure, _format(kind))


def front_file(front: Front, kind: str, title: str, rows: Kind = "machine") -> bytes:
    """The page also shows the schedule of the point that is clicked."""
    if _format(kind) == "html":
        from dmvo.plotting.pages import front_page

        return front_page(front, title, rows).encode()
    from dmvo.plotting.front import front_figure
    from dmvo.plotting.style import figure_style, to_bytes

    with figure_style([title]):
        return to_bytes(front_figure(front, title), _format(kind))


def _format(kind: str) -> str:
    return kind.lower().removeprefix(".")
