"""What `dmvo solve` says about its result."""

import math
from itertools import chain, islice

from dmvo.catalogue.catalog import Entry
from dmvo.cli.change_lines import change_lines
from dmvo.cli.display import MOST_LISTED, length, table
from dmvo.problem.analysis import utilisation
from dmvo.problem.instance import Instance, Name
from dmvo.problem.lateness import explain
from dmvo.problem.measures import MEASURES, measure, unit_of
from dmvo.problem.objectives import Objective
from dmvo.problem.occupancy import Occupancy
from dmvo.problem.outcome import Outcome
from dmvo.problem.result import Result, Search
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time

_STOPS = {
    "iterations": "the iteration budget",
    "evaluations": "the budget of evaluations",
    "time": "the time limit",
    "lower bound": "the lower bound",
    "interrupt": "Ctrl-C",
    "finished": "its own end",
}
# In percent. Above it, the bound is under half of the value and says nothing about the schedule.
_WIDEST_GAP = 100
_NAMED_WAITS = 3
# Longer, and its sentences get a line each.
_LONGEST_WHY = 90


def summary(instance: Instance, result: Result, entry: Entry | None) -> list[str]:
    used, instance = getattr(instance, "used", None), result.instance or instance
    now = result.changes.now if result.changes else 0
    # A plain shop's makespan says it all.
    is_plain = not (used or instance.clock or instance.has_resources or _has_due_dates(instance))
    occupancy = None if is_plain else Occupancy(Outcome(instance, result.schedule), now)
    best_known = entry and not result.changes and entry.best_known(result.objective.name)
    return [
        *([f"Read         {used}"] if used else []),
        *(
            [*_dates(occupancy.outcome), *_late(occupancy), *_bottleneck(occupancy), ""]
            if occupancy
            else []
        ),
        *change_lines(result),
        f"{_title(result.objective):<12} {result.value}{unit_of(instance, result.objective.name)}",
        *_bound(result),
        *([f"Best known   {best_known}"] if best_known else []),
        *_other_objectives(instance, result),
        search_line(result),
        *_machines(instance, result.schedule, now),
        *(_operators_and_tools(occupancy) if occupancy else []),
        *_advice(instance, result),
    ]


def search_line(search: Search) -> str:
    return (
        f"Search       {search.algorithm}, seed {search.seed}: {search.iterations:,} "
        f"iterations in {search.seconds:.2f} s, stopped by {_STOPS[search.stopped_by]}"
    )


def measures_lines(instance: Instance, schedule: Schedule) -> list[str]:
    """What follows a line with the makespan."""
    values, lines = measure(instance, schedule), []
    if clock := instance.clock:
        lines.append(f"  in {clock.unit} from {clock.show(0)} to {clock.show(schedule.makespan)}")
    others = [(name, value) for name, value in values.items() if name != "makespan"]
    return lines + [f"  {line}" for line in table(others)]


def _title(objective: Objective) -> str:
    return objective.name.replace("_", " ").capitalize()


def _bound(result: Result) -> list[str]:
    bound = f"Lower bound  {result.lower_bound}"
    if result.gap > _WIDEST_GAP:
        return [f"{bound} (too weak to tell how good the schedule is)"]
    if result.optimal:
        gap = "0.00 % (optimal)"
    elif result.gap:
        gap = f"{result.gap:.2f} % at most (not proved: the schedule may well be optimal)"
    else:
        gap = "0.00 % (optimal in the first priority)"
    return [bound, f"Gap          {gap}"]


def _other_objectives(instance: Instance, result: Result) -> list[str]:
    """A plain shop that is solved for its makespan needs none."""
    is_plain = not instance.rules and all(
        MEASURES[name].needs is None for name in result.objectives
    )
    if is_plain and result.objective.measures == ["makespan"]:
        return []
    others = [name for name in result.objectives if name != result.objective.name]
    parts = [f"{MEASURES[name].label} {result.objectives[name]}" for name in others]
    return [
        f"{'' if first else 'Also':<13}{', '.join(parts[first : first + 3])}"
        for first in range(0, len(parts), 3)
    ]


def _machines(instance: Instance, schedule: Schedule, now: Time) -> list[str]:
    if not (shares := utilisation(instance, schedule, now)):
        return []
    average = f"{100 * sum(shares.values()) / len(shares):.1f} % on average"
    unlimited = [name for name in instance.machines if name not in shares]
    cells = [(name, _percent(share)) for name, share in shares.items()]
    cells += [(name, "no limit") for name in unlimited if name not in instance.waiting]
    return [f"Utilisation  {average}{', from now on' * bool(now)}", *_side_by_side(cells)]


def _operators_and_tools(occupancy: Occupancy) -> list[str]:
    lines, shares = [], occupancy.shares.items()
    for kind, title in ("operator", "Operators"), ("tool", "Tools"):
        cells = [(one.name, _percent(share)) for one, share in shares if one.members[0][0] == kind]
        lines += [title, *_side_by_side(cells)] if cells else []
    return lines


def _percent(share: float) -> str:
    return f"{100 * share:5.1f} %"


def _side_by_side(pairs: list[tuple[Name, str]]) -> list[str]:
    """In several columns if they are many, or the makespan would scroll out of sight."""
    cells = [(f"  {name}", value) for name, value in pairs]
    widest = max(map(len, table(cells)))
    columns = min(math.ceil(len(cells) / 12), max(1, 80 // (widest + 2)))
    lines = math.ceil(len(cells) / columns)
    return table(list(chain(*cells[line::lines])) for line in range(lines))


def _dates(outcome: Outcome) -> list[str]:
    if not (clock := outcome.instance.clock):
        return []
    makespan, complete = outcome.schedule.makespan, max(end for _, end in outcome.completions)
    done = f"All done     {clock.show(makespan)}, after {clock.span(makespan)}"
    waited = f"             and with the waits after that, {clock.show(complete)}"
    return [f"Start        {clock.show(0)}", done, *[waited] * (complete > makespan)]


def _bottleneck(occupancy: Occupancy) -> list[str]:
    if not any((shares := occupancy.shares).values()):
        return []
    busiest = max(shares, key=shares.__getitem__)
    when = {
        "machine": "that it is up" + " and staffed" * bool(occupancy.instance.operators),
        "operator": "that they can work",
        "tool": "that its machines can run",
    }[busiest.members[0][0]]
    name = busiest.name if busiest.kind == "machine" else f"{busiest.kind} {busiest.name}"
    return [f"Bottleneck   {name}, busy for {100 * shares[busiest]:.0f} % of the time {when}"]


def _advice(instance: Instance, result: Result) -> list[str]:
    is_heeded = any(MEASURES[name].needs == "due dates" for name in result.objective.measures)
    if is_heeded or not _has_due_dates(instance):
        return []
    return [
        "",
        "This objective ignores the due dates. To plan for them, use --objective tardiness.",
    ]


def _has_due_dates(instance: Instance) -> bool:
    return MEASURES["tardiness"].applies_to(instance)


def _late(occupancy: Occupancy) -> list[str]:
    instance, count = occupancy.instance, len(occupancy.outcome.late)
    if not _has_due_dates(instance):
        return []
    latest = list(islice(explain(occupancy), MOST_LISTED))
    due = instance.clock.show_due if instance.clock else str
    rows = [
        [
            job.name,
            f"by {length(instance, past)}",
            f"due {due(job.due or 0)}",
            f"done {instance.when((job.due or 0) + past)}",
        ]
        for job, past, *_ in latest
    ]
    noun = "orders" if instance.clock else "jobs"
    lines = [f"Late         {count or 'none'} of {len(instance.jobs)} {noun}"]
    for row, lateness in zip(table(rows), latest, strict=True):
        why = lateness.why(instance, _NAMED_WAITS)
        why = why if len(" ".join(why)) > _LONGEST_WHY else [" ".join(why)]
        lines += [f"  {row}", *(f"      {line}" for line in why)]
    if count > len(latest):
        place = "--output plan.xlsx" if instance.clock else "--gantt plan.html"
        lines.append(f"  and {count - len(latest)} more, in {place}")
    return lines
