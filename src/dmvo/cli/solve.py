"""`dmvo solve`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from dmvo.catalogue.fetch import find
from dmvo.cli import inputs
from dmvo.plotting import CHART_SUFFIXES
from dmvo.problem.analysis import Kind
from dmvo.problem.errors import DmvoError, located
from dmvo.problem.measures import MEASURES
from dmvo.problem.objectives import parse_front, parse_objective
from dmvo.search.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, find_algorithm
from dmvo.workflow.messages import say

GanttRows = Annotated[Kind, Option(help="What the chart has a row for.")]


@inputs.with_reading_options
def solve(
    source: inputs.Source,
    algorithm: Annotated[
        str, Option("--algorithm", "-a", help=f"One of {', '.join(ALGORITHMS)}.")
    ] = DEFAULT_ALGORITHM,
    objective: Annotated[
        str | None,
        Option(
            help=f"What to minimise: {', '.join(MEASURES)}. Also a sum, as in "
            "'2*tardiness + energy', or priorities, as in tardiness,makespan. [default: makespan]"
        ),
    ] = None,
    front: Annotated[
        str | None,
        Option(help="Find the trade-offs between two to four objectives, as in makespan,energy."),
    ] = None,
    seed: Annotated[int, Option(help="Seed of the random choices.")] = 1,
    time_limit: Annotated[
        float | None,
        Option("--time-limit", "-t", help="Seconds to search. [default: 10 for dmvo-ts and cpsat]"),
    ] = None,
    iterations: Annotated[
        int | None,
        Option(help="A budget that is reproducible. [default: 200 for the paper's algorithms]"),
    ] = None,
    workers: Annotated[
        int | None, Option(help="Threads for dmvo-ts and cpsat. [default: all cores]")
    ] = None,
    parameter: Annotated[
        list[str] | None,
        Option("--parameter", "-p", metavar="NAME=VALUE", help="A parameter of the algorithm."),
    ] = None,
    initial: Annotated[
        Path | None, Option(help="A schedule to start from. The result is never worse.")
    ] = None,
    now: Annotated[
        str | None,
        Option(help="Replan --initial at this date or time: what began before it stays."),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the schedule: .csv, .json or .xlsx.")
    ] = None,
    gantt: Annotated[Path | None, Option(help="Draw it: .png, .svg, .pdf or .html.")] = None,
    gantt_rows: GanttRows = "machine",
    json: Annotated[bool, Option("--json", help="Print result and schedule as JSON.")] = False,
    schedule_sheet: inputs.ScheduleSheet = None,
    **reading: Any,
) -> None:
    """Find a short schedule. Ctrl-C returns the best one so far.

    Example: dmvo solve routing.xlsx --output plan.xlsx --gantt plan.png
    """
    from dmvo.cli.display import live_progress, require_chart_rows, show, write_chart
    from dmvo.cli.old_plans import Situation, best_point, load_with_plan
    from dmvo.cli.summary import summary
    from dmvo.io.results import result_json, write_result

    if front is not None and objective is not None:
        raise DmvoError("Use either --front or --objective, not both.")
    names = None if front is None else parse_front(front)
    changes = dict(map(_parameter, parameter or []))
    find_algorithm(algorithm).parameters(changes, front=bool(names))
    aim = parse_objective("makespan" if objective is None else objective)
    require_safe(source, output, gantt)
    if initial:
        case = load_with_plan(source, initial, schedule_sheet, reading, now, replanning=True)
    elif now is not None:
        raise DmvoError("--now needs the old plan as --initial. For a new plan, use --start.")
    else:
        case = Situation(*find(source, **reading))
    require_chart_rows(case.instance, gantt_rows, gantt)

    if case.plan is not None and case.now is None and not case.fixed:
        with located(initial):
            case = case._replace(plan=best_point(case, aim))
    settings: dict[str, Any] = {"seed": seed, "time_limit": time_limit, "iterations": iterations}
    settings |= {"workers": workers, "parameters": changes}
    if names:
        from dmvo.cli.front import hand_over, search

        found = search(case, names, algorithm, **settings)
        hand_over(found, source, reading, output, gantt, gantt_rows, json)
        return

    from dmvo.search import solver

    with live_progress(lambda now: f"{aim.label} {now.value}") as progress:
        result = solver.solve(
            case.instance,
            algorithm,
            objective=aim,
            initial=case.plan,
            now=case.now,
            fixed=case.fixed,
            progress=progress,
            **settings,
        )
    if result.stopped_by == "interrupt":
        say("Interrupted: this is the best schedule so far.")
    for note in result.changes.notes if result.changes else ():
        say(f"Warning: {note}")
    if json and (used := getattr(case.instance, "used", None)):
        say(f"Read {used}.")
    try:
        if output:
            write_result(result, output)
    finally:
        if json:
            print(result_json(result), flush=True)
        else:
            show(*summary(case.instance, result, case.entry))
    if gantt:
        write_chart(result, Path(source).resolve().stem, gantt, gantt_rows)


def require_safe(source: str, output: Path | None, gantt: Path | None) -> None:
    from dmvo.io.atomic import require_writable
    from dmvo.io.planner.columns import kind_by_name
    from dmvo.io.results import OUTPUT_SUFFIXES

    for path, suffixes in (output, OUTPUT_SUFFIXES), (gantt, CHART_SUFFIXES):
        if not path:
            continue
        require_writable(path, suffixes)
        if path.exists() and Path(source).exists():
            is_a_sheet = path.parent.samefile(source) and kind_by_name(path.stem)
            if path.samefile(source) or (is_a_sheet and path.suffix.lower() == ".csv"):
                raise DmvoError(f"{path}: this is the instance, which the result would replace")


def _parameter(setting: str) -> tuple[str, Any]:
    import json

    name, equals, value = setting.partition("=")
    if not equals:
        raise DmvoError(f"--parameter takes NAME=VALUE, not '{setting}'")
    try:
        return name, json.loads(value.lower())
    except ValueError:
        return name, value
