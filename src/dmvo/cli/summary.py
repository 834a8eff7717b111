"""What `dmvo solve` says about its result."""

import math
from collections.abc import Mapping
from itertools import chain

from dmvo.catalogue.catalog import Entry
from dmvo.cli.change_lines import change_lines
from dmvo.cli.display import length, listed, table
from dmvo.problem.analysis import utilisation
from dmvo.problem.instance import Instance, Name
from dmvo.problem.measures import MEASURES, measure
from dmvo.problem.objectives import Objective
from dmvo.problem.outcome import Outcome
from dmvo.problem.result import Result, Search
from dmvo.problem.schedule import Schedule

_STOPS = {
    "iterations": "the iteration budget",
    "time": "the time limit",
    "lower bound": "the lower bound",
    "interrupt": "Ctrl-C",
    "finished": "its own end",
}
_UNPROVED = "(not proved: the schedule may well be optimal)"


def summary(instance: Instance, result: Result, entry: Entry | None) -> list[str]:
    shares = utilisation(instance, result.schedule)
    best_known = entry and not result.changes and entry.best_known(result.objective.name)
    return [
        *_news(instance, result, shares),
        *(change_lines(instance, result.objective, result.changes) if result.changes else []),
        f"{_title(result.objective):<12} {result.value}{unit_of(instance, result.objective.name)}",
        f"Lower bound  {result.lower_bound}",
        f"Gap          {_gap(result)}",
        *([f"Best known   {best_known}"] if best_known else []),
        *_other_objectives(instance, result),
        search_line(result),
        f"Utilisation  {100 * sum(shares.values()) / len(shares):.1f} % on average",
        *_by_machine(shares),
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


def unit_of(instance: Instance, name: str) -> str:
    if not instance.clock or name not in MEASURES or "time" not in MEASURES[name].dimensions:
        return ""
    dimensions = MEASURES[name].dimensions
    if "power" in dimensions:
        return f" power x {instance.clock.unit}"
    is_weighted = "weight" in dimensions and any(job.weight != 1 for job in instance.jobs)
    return f" {'weighted ' * is_weighted}{instance.clock.unit}"


def _gap(result: Result) -> str:
    if math.isinf(result.gap):
        return f"at most {result.value - result.lower_bound} {_UNPROVED}"
    if result.optimal:
        return "0.00 % (optimal)"
    if result.gap:
        return f"{result.gap:.2f} % at most {_UNPROVED}"
    return "0.00 % (optimal in the first priority)"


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


def _by_machine(shares: Mapping[Name, float]) -> list[str]:
    """Many machines stand side by side, or the makespan would scroll out of sight."""
    cells = [(f"  {machine}", f"{100 * share:5.1f} %") for machine, share in shares.items()]
    widest = max(map(len, table(cells)))
    columns = min(math.ceil(len(cells) / 12), max(1, 80 // (widest + 2)))
    lines = math.ceil(len(cells) / columns)
    return table(list(chain(*cells[line::lines])) for line in range(lines))


def _news(instance: Instance, result: Result, shares: Mapping[Name, float]) -> list[str]:
    """Nothing for a plain shop, whose makespan says it all."""
    used, clock = getattr(instance, "used", None), instance.clock
    lines = [f"Read         {used}"] if used else []
    if clock:
        lines.append(f"Start        {clock.show(0)}")
        lines.append(
            f"All done     {clock.show(result.makespan)}, after {clock.span(result.makespan)}"
        )
    if _has_due_dates(instance):
        lines += _late(Outcome(instance, result.schedule))
    if not lines:
        return []
    busiest = max(shares, key=lambda machine: shares[machine])
    share = f"{100 * shares[busiest]:.0f} % of the time that it is up"
    return [*lines, f"Bottleneck   {busiest}, busy for {share}", ""]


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


def _late(outcome: Outcome) -> list[str]:
    instance = outcome.instance
    rows = [
        [
            str(job.name),
            f"by {length(instance, past)}",
            f"due {(instance.clock.show_due if instance.clock else str)(job.due or 0)}",
            f"done {instance.when((job.due or 0) + past)}",
        ]
        for job, past in sorted(outcome.late, key=lambda late: -late[1])
    ]
    kind = "orders" if instance.clock else "jobs"
    rest = "on the orders sheet of --output plan.xlsx" if instance.clock else "less late"
    return [
        f"Late         {len(rows) or 'none'} of {len(instance.jobs)} {kind}",
        *listed(rows, rest),
    ]
