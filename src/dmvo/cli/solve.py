"""`dmvo solve`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from dmvo.cli import inputs
from dmvo.plotting import CHART_SUFFIXES
from dmvo.problem.analysis import Kind
from dmvo.problem.errors import DmvoError, located
from dmvo.problem.measures import MEASURES
from dmvo.problem.objectives import parse_front, parse_objective
from dmvo.search.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, find_algorithm
from dmvo.workflow.messages import say

if TYPE_CHECKING:
    from dmvo.cli.old_plans import Situation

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
        Option(help="Replan at this date or time, from the progress reported or from --initial."),
    ] = None,
    freeze: Annotated[
        str | None,
        Option(
            metavar="TIME|all",
            help="What --initial starts within this time from now, such as 8h, keeps its place.",
        ),
    ] = None,
    just_in_time: Annotated[
        str | None,
        Option(
            metavar="MARGIN",
            help="Start orders as late as they can, to end this long before they are due.",
        ),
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
    from dmvo.cli.display import live_progress, require_chart_rows, show, show_json, write_chart
    from dmvo.cli.old_plans import best_point, load_with_plan
    from dmvo.cli.summary import summary
    from dmvo.io.atomic import keep_a_copy
    from dmvo.io.results import result_json, write_result

    if front is not None and objective is not None:
        raise DmvoError("Use either --front or --objective, not both.")
    names = None if front is None else parse_front(front)
    changes = dict(map(_parameter, parameter or []))
    find_algorithm(algorithm).parameters(changes, front=bool(names))
    goal = parse_objective("makespan" if objective is None else objective)
    if names and (freeze, just_in_time) != (None, None):
        raise DmvoError("--freeze and --just-in-time make one plan, so they need an --objective.")
    if freeze is not None and not initial:
        raise DmvoError("--freeze needs the old plan as --initial.")
    require_safe(source, output, gantt)
    case = load_with_plan(source, initial, schedule_sheet, reading, now, replanning=True)
    require_chart_rows(case.instance, gantt_rows, gantt)
    holding = _holding(case, freeze, just_in_time, reading)
    replaces_initial = initial and output and output.exists() and output.samefile(initial)
    if len(case.points) > 1 and (freeze is not None or case.now is not None or case.fixed):
        raise DmvoError(f"{initial}: this is a front; take a plan from it with `dmvo pick`")
    if len(case.points) > 1 and replaces_initial and not names:
        raise DmvoError(f"{output}: this is the front, which one schedule would replace")

    if case.plan is not None and case.now is None and not case.fixed and freeze is None:
        with located(initial):
            case = case._replace(plan=best_point(case, goal))
    if output and replaces_initial:
        say(f"The result replaces {output}. The old one is kept as {keep_a_copy(output)}.")
    settings: dict[str, Any] = {"seed": seed, "time_limit": time_limit, "iterations": iterations}
    settings |= {"workers": workers, "parameters": changes}
    if names:
        from dmvo.cli.front import hand_over, search

        found = search(case, names, algorithm, **settings)
        hand_over(found, source, reading, output, gantt, gantt_rows, json)
        return

    from dmvo.search import solver

    with live_progress(lambda now: f"{goal.label} {now.value}") as progress:
        result = solver.solve(
            case.instance,
            algorithm,
            objective=goal,
            initial=case.plan,
            now=case.now,
            fixed=case.fixed,
            progress=progress,
            **holding,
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
            show_json(result_json(result))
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


def _holding(
    case: "Situation", freeze: str | None, margin: str | None, reading: dict[str, Any]
) -> dict[str, Any]:
    from dmvo.cli.old_plans import length_given

    found: dict[str, Any] = {}
    if freeze is not None:
        is_all = freeze.strip().casefold() == "all"
        found["freeze"] = "all" if is_all else length_given(freeze, "--freeze", case, reading)
    if margin is not None:
        found["just_in_time"] = length_given(margin, "--just-in-time", case, reading)
    return found


def _parameter(setting: str) -> tuple[str, Any]:
    import json

    name, equals, value = setting.partition("=")
    if not equals:
        raise DmvoError(f"--parameter takes NAME=VALUE, not '{setting}'")
    try:
        return name, json.loads(value.lower())
    except ValueError:
        return name, value
