"""What the shop floor reports, and a schedule that carries those reports."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from dmvo.problem.clock import SECONDS, Clock
from dmvo.problem.errors import DmvoError, located, shorten, unknown
from dmvo.problem.jobs import Operation
from dmvo.problem.names import Name
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time, amount, exact

# A job and an operation as text, because a file cannot tell 1 from "1".
Key = tuple[str, str]


@dataclass(frozen=True)
class Actual:
    """What happened to one operation. `done` counts good pieces."""

    job: Name
    operation: Name
    machine: Name | None = None
    start: Time | None = None
    end: Time | None = None
    done: Time | None = None
    scrap: Time | None = None
    operator: Name | None = None
    tool: Name | None = None
    # Its place in a file, for messages.
    source: str = field(default="", compare=False)
    # Whether only the day of its end is known, so that `end` is the latest that it can be.
    ends_by: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return f"{self.source}: " * bool(self.source) + title_of(self)

    @property
    def has_begun(self) -> bool:
        return self.start is not None or self.end is not None or bool(self.done or self.scrap)

    def ending_that_day(self, clock: Clock) -> "Actual":
        """The same report, if its `end` was a date without a time: it ends by that day's end."""
        return replace(self, end=(self.end or 0) + clock.of_seconds(SECONDS["d"]), ends_by=True)


class Lot(NamedTuple):
    """How many pieces an order has."""

    quantity: Time
    # One of its operations by name, as it is for so many pieces, with or without its setup.
    operation: Callable[[Name, Time, bool], Operation]


class Plan(Schedule):
    """A schedule that knows when it was made, and what had been reported by then.

    `work` has the durations that it was made with, which today's shop may no longer have.
    """

    def __init__(
        self,
        rows: Iterable[Any],
        now: Time | None = None,
        actuals: Iterable[Actual] = (),
        work: Mapping[Key, Time] | None = None,
    ) -> None:
        super().__init__(rows)
        self.now, self.actuals, self.work = now, tuple(actuals), work or {}


def as_plan(rows: Iterable[Any]) -> Plan:
    return rows if isinstance(rows, Plan) else Plan(rows)


def key_of(row: Any) -> Key:
    return str(row.job), str(row.operation)


def title_of(row: Any) -> str:
    return f"job {row.job} operation {row.operation}"


def parse_actuals(rows: Any) -> list[Actual]:
    """Reports of progress, from dicts or a DataFrame with the fields of `Actual`."""
    if hasattr(rows, "columns") and hasattr(rows, "to_dict"):
        rows = rows.astype(object).where(rows.notna(), None).to_dict("records")
    if isinstance(rows, str | Mapping) or not isinstance(rows, Iterable):
        raise DmvoError(f"actuals must be a list of dicts, not {shorten(rows)}")
    actuals = []
    for number, row in enumerate(rows, start=1):
        with located(source := f"actuals, row {number}"):
            actuals.append(row if isinstance(row, Actual) else _actual(row, source))
    return actuals


def _actual(row: Any, source: str) -> Actual:
    if not isinstance(row, Mapping) or not {"job", "operation"} <= row.keys():
        raise DmvoError("expected a dict with job, operation, and what happened to it")
    known = [one.name for one in fields(Actual) if one.compare]
    for name in (name for name in row if name not in known):
        raise unknown("key", name, known)
    given = {name: value for name, value in row.items() if value is not None}
    times = {name: exact(given[name]) for name in ("start", "end") if name in given}
    pieces = {name: amount(given[name], name) for name in ("done", "scrap") if name in given}
    return Actual(**{**row, **times, **pieces}, source=source)


def combined(*sources: Iterable[Actual]) -> list[Actual]:
    """One report for each operation that has begun. A later source overrides an earlier one.

    Within a source, several rows for one operation are bookings of parts of it.
    """
    found: dict[Key, Actual] = {}
    for source in sources:
        bookings: dict[Key, list[Actual]] = {}
        for actual in dict.fromkeys(actual for actual in source if actual.has_begun):
            bookings.setdefault(key_of(actual), []).append(actual)
        for key, parts in bookings.items():
            new = _added_up(parts)
            found[key] = _updated(found[key], new) if key in found else new
    return list(found.values())


def _added_up(parts: list[Actual]) -> Actual:
    if len(parts) == 1:
        return parts[0]

    def values(name: str) -> list[Time]:
        return [value for part in parts if (value := getattr(part, name)) is not None]

    last = max(parts, key=lambda part: max(part.start or 0, part.end or 0))
    return replace(
        last,
        start=min(values("start"), default=None),
        done=sum(values("done")) if values("done") else None,
        scrap=sum(values("scrap")) or None,
    )


def _updated(old: Actual, new: Actual) -> Actual:
    told = {name: value for name, value in vars(new).items() if value is not None}
    if old.done and new.done is not None and new.end is None:
        # Either may be yesterday's count.
        told["done"] = max(old.done, new.done)
    return replace(old, **told)
