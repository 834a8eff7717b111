"""`dmvo check` and `dmvo pick`, which work on saved schedules."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from dmvo.cli import inputs
from dmvo.cli.solve import GanttRows, require_safe
from dmvo.problem.errors import DmvoError, counted, located
from dmvo.problem.instance import Instance
from dmvo.problem.schedule import Schedule


@inputs.with_reading_options
def check(
    source: inputs.Source,
    schedule: Annotated[
        Path, Argument(help="CSV, TSV, xlsx or JSON with job, operation, machine, start and end.")
    ],
    schedule_sheet: inputs.ScheduleSheet = None,
    **reading: Any,
) -> None:
    """Judge a schedule, or each of a front, and list its objectives or every violation.

    Exits with 0 if it is feasible, 1 if it is not, and 2 if a file cannot be read.
    """
    from dmvo.cli.display import show
    from dmvo.cli.old_plans import load_with_plan

    case = load_with_plan(source, schedule, schedule_sheet, reading)
    verdicts = []
    for number, tasks in case.points.items():
        is_feasible, (verdict, *details) = _judge(case.instance, tasks)
        show(f"Point {number}: {verdict}" if len(case.points) > 1 else verdict, *details)
        verdicts.append(is_feasible)
    if not all(verdicts):
        raise Exit(1)


def _judge(instance: Instance, tasks: Schedule) -> tuple[bool, list[str]]:
    from dmvo.cli.summary import measures_lines
    from dmvo.io.near_misses import other_base
    from dmvo.problem import checker
    from dmvo.problem.history import as_run

    if not (violations := checker.check(instance, tasks)):
        lines = measures_lines(as_run(instance, tasks), tasks)
        return True, [f"Feasible: makespan {tasks.makespan}", *lines]
    if cause := other_base(instance, tasks):
        return False, [f"Infeasible as written: {cause}"]
    verdict = f"Infeasible: {counted(violations, 'violation')}"
    return False, [verdict, *(f"  {violation}" for violation in violations)]


@inputs.with_reading_options
def pick(
    source: inputs.Source,
    front: Annotated[Path, Argument(help="What `dmvo solve --front ... --output` wrote.")],
    point: Annotated[
        int | None, Option(help="Its number in the table. [default: the balanced choice]")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write its schedule: .csv, .json or .xlsx.")
    ] = None,
    gantt: Annotated[Path | None, Option(help="Draw it: .png, .svg, .pdf or .html.")] = None,
    gantt_rows: GanttRows = "machine",
    json: Annotated[bool, Option("--json", help="Print objectives and schedule as JSON.")] = False,
    **reading: Any,
) -> None:
    """Take one point of a saved front on to a plan and a chart, without solving again.

    Example: dmvo pick mk01 front.json --point 3 --output plan.xlsx --gantt plan.png
    """
    from dmvo.cli.display import require_chart_rows, show, show_json
    from dmvo.cli.old_plans import load_with_plan
    from dmvo.cli.summary import measures_lines
    from dmvo.io.atomic import write_atomically
    from dmvo.io.exact_json import dumps
    from dmvo.io.results import plan_document, write_plan
    from dmvo.problem.measures import measure
    from dmvo.search.results import feasible

    require_safe(source, output, gantt)
    if output and output.exists() and front.exists() and output.samefile(front):
        raise DmvoError(f"{output}: this is the front, which one point would replace")
    case = load_with_plan(source, front, None, reading, point=point, one_point=True)
    instance, [(number, saved)] = case.instance, case.points.items()
    require_chart_rows(instance, gantt_rows, gantt)
    with located(front):
        schedule = feasible(instance, list(saved), f"point {number}")
    facts = {"makespan": schedule.makespan, "objectives": measure(instance, schedule)}
    if output:
        write_plan(instance, schedule, facts, output)
    if json:
        show_json(dumps(plan_document(instance, schedule, facts)))
    else:
        show(f"Point {number}: makespan {schedule.makespan}", *measures_lines(instance, schedule))
    if gantt:
        from dmvo.plotting.files import gantt_file

        title = f"{Path(source).resolve().stem}, point {number}: makespan {schedule.makespan}"
        write_atomically(gantt, gantt_file(schedule, gantt.suffix, title, instance, gantt_rows))
