"""The sheets that say why orders are late, and how load compares with capacity in each week."""

from typing import Any

from dmvo.io.sheets.printable import PrintableBook
from dmvo.problem.clock import Clock
from dmvo.problem.lateness import WAITS, explain
from dmvo.problem.occupancy import Load, Occupancy
from dmvo.problem.outcome import Outcome
from dmvo.problem.times import Time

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
    """A row for each thing that an order's time goes to, the longest wait first."""
    time = f"time ({clock.unit})"
    rows: list[list[Any]] = [["job", "due", "late by", "late even alone", "time goes to", time]]
    for one in explain(occupancy):
        due = one.job.due or 0
        facts = [
            clock.due_day(due) or clock.date(due),
            clock.span(one.late_by),
            _ALONE[one.late_alone],
        ]
        parts = {f"waiting {WAITS[kind].format(name)}": x for (kind, name), x in one.waits.items()}
        for place, part in enumerate([*parts.items(), ("work still to do", one.work)]):
            rows.append([one.job.name, *([None] * len(facts) if place else facts), *part])
    return rows


def _percent(load: Load) -> int | None:
    return None if load.share is None else round(100 * load.share)
