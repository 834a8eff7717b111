"""The sheets that say why orders are late, and how load compares with capacity in each week."""

from typing import Any

from dmvo.io.sheets.printable import PrintableBook
from dmvo.problem.clock import Clock
from dmvo.problem.lateness import explain
from dmvo.problem.occupancy import Load, Occupancy
from dmvo.problem.outcome import Outcome
from dmvo.problem.times import Time, tidy

# Each column sums up these kinds of wait.
_WAITS = {
    "material": ("material",),
    "machines": ("machine",),
    "operators": ("operator", "crew"),
    "tools": ("tool",),
    "shifts": ("shifts",),
    "out of service": ("breakdown",),
    "planned start": ("plan",),
}
_ALONE = {True: "yes", False: "no", None: "perhaps"}


def add_answers(book: PrintableBook, outcome: Outcome, clock: Clock, now: Time) -> None:
    occupancy = Occupancy(outcome, now)
    if outcome.late:
        book.add("why late", _why_late(occupancy, clock))
    if not (loads := occupancy.weekly_load()):
        return
    header = ["resource", "kind", "week from", "load (h)", "capacity (h)", "load (%)"]
    weekly = [
        [
            group.name,
            group.kind,
            week,
            round(load.hours, 2),
            round(load.capacity, 2),
            _percent(load),
        ]
        for group, row in loads
        for week, load in zip(occupancy.weeks, row, strict=True)
    ]
    book.add("load", [header, *weekly])
    grid = [[group.name, group.kind, *map(_percent, row)] for group, row in loads]
    title = "Load in % of capacity, by week"
    book.add("heat map", [[*header[:2], *occupancy.weeks], *grid], title=title, heat_from=2)


def _why_late(occupancy: Occupancy, clock: Clock) -> list[list[Any]]:
    late = list(explain(occupancy))
    causes = {kind for one in late for kind, _ in one.waits}
    columns = {title: kinds for title, kinds in _WAITS.items() if causes.intersection(kinds)}
    times = [*(f"for {title}" for title in columns), "work", "routing's waits, transport"]
    header = ["job", "due", "late by", "late even alone"]
    return [[*header, *(f"{title} ({clock.unit})" for title in times), "why"]] + [
        [
            one.job.name,
            clock.due_day(one.job.due or 0) or clock.date(one.job.due or 0),
            clock.span(one.late_by),
            _ALONE[one.late_alone],
            *(
                tidy(sum(time for (kind, _), time in one.waits.items() if kind in kinds))
                for kinds in columns.values()
            ),
            one.work,
            one.lags,
            one.why(occupancy.instance),
        ]
        for one in late
    ]


def _percent(load: Load) -> int | None:
    return None if load.share is None else round(100 * load.share)
