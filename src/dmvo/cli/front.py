"""`dmvo solve --front`"""

from pathlib import Path
from typing import Any

from dmvo.cli.display import live_progress, show, show_json, table
from dmvo.cli.old_plans import Situation
from dmvo.cli.summary import search_line
from dmvo.io.atomic import write_atomically
from dmvo.io.fronts import front_json, write_front
from dmvo.problem.analysis import Kind
from dmvo.problem.errors import DmvoError, counted
from dmvo.problem.front import Front
from dmvo.problem.measures import unit_of
from dmvo.problem.terminal import shell_join
from dmvo.workflow.messages import say


def search(case: Situation, objectives: tuple[str, ...], algorithm: str, **settings: Any) -> Front:
    from dmvo.search.solver import FrontProgress, solve_front

    if case.now is not None or case.fixed:
        raise DmvoError(
            "A front plans all the work anew, so it cannot keep fixed rows or what has begun. "
            "Replan for one --objective, such as a weighted sum."
        )

    def state(now: FrontProgress) -> str:
        best = ", ".join(f"{name} {value}" for name, value in now.best.items())
        return f"{now.size} points, best {best}"

    initial = list(case.points.values()) or None
    with live_progress(state) as progress:
        return solve_front(
            case.instance, objectives, algorithm, initial=initial, progress=progress, **settings
        )


def hand_over(
    front: Front,
    source: str,
    reading: dict[str, Any],
    output: Path | None,
    chart: Path | None,
    rows: Kind,
    json: bool,
) -> None:
    if front.stopped_by == "interrupt":
        say("Interrupted: this is the front so far.")
    try:
        if output:
            write_front(front, output)
    finally:
        if json:
            show_json(front_json(front))
        else:
            show(*_summary(front, [source, *_flags(reading)], output))
    if chart:
        from dmvo.plotting.files import front_file

        title = f"{Path(source).resolve().stem}: {counted(front, 'trade-off')}"
        write_atomically(chart, front_file(front, chart.suffix, title, rows))


def _flags(reading: dict[str, Any]) -> list[str]:
    return [
        f"--{name.replace('_', '-')}={value}"
        for name, given in reading.items()
        for value in (given if isinstance(given, list) else [given])
        if value is not None
    ]


def _summary(front: Front, shop: list[str], output: Path | None) -> list[str]:
    chosen = front[front.balanced].objectives
    choice = ", ".join(f"{name} {value}" for name, value in chosen.items())
    proof = "proved complete" if front.complete else "not proved complete"
    if output:
        command = shell_join("dmvo", "pick", shop[0], output, *shop[1:])
        step = f"{command} --point {front.balanced + 1} --output plan.xlsx --gantt plan.png"
    else:
        step = "--output front.json saves the schedules, and `dmvo pick` takes one from there"
    return [
        *_table(front),
        "",
        f"Front        {counted(front, 'trade-off')}, {proof}",
        f"Balanced     point {front.balanced + 1}: {choice}",
        search_line(front),
        f"Next         {step}",
    ]


def _table(front: Front) -> list[str]:
    assert front.instance
    units = (unit_of(front.instance, name).strip() for name in front.objectives)
    pairs = zip(front.objectives, units, strict=True)
    header = ["point", *(f"{name} ({unit})" if unit else name for name, unit in pairs)]
    rows = [[number, *one.objectives.values()] for number, one in enumerate(front, start=1)]
    lines = table(rows, ">" * len(header), header)
    lines[front.balanced + 1] += "  <- balanced"
    return lines
