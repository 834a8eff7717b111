"""Parses one plan from a table or from JSON: its rows, its dates, its marks and its progress."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from dmvo.io.dates import DAY, Dates, Moment, from_serial, is_date, time_of_day
from dmvo.io.exact_json import field
from dmvo.io.numerals import decimal_mark, to_number
from dmvo.io.options import ReadOptions, notify
from dmvo.io.plans.saved import SavedPlan
from dmvo.io.plans.tables import PLAN_START, REPLANNED, REPORTED, key_in_json
from dmvo.io.routing.columns import FIXED
from dmvo.io.sheets.delimited import unescaped
from dmvo.io.sheets.headings import is_remark
from dmvo.io.sheets.names import as_numbers, folded
from dmvo.io.sheets.rows import Cell, Cleaned, Row, is_numeric, yes_or_no
from dmvo.io.sheets.table import Table
from dmvo.io.sheets.units import heading_of
from dmvo.problem.clock import SECONDS, Clock
from dmvo.problem.errors import DmvoError, located, shorten
from dmvo.problem.instance import Name
from dmvo.problem.names import valid_name
from dmvo.problem.progress import Actual, Plan, key_of
from dmvo.problem.schedule import COLUMNS, RESOURCE_COLUMNS, Schedule, Task, TaskWithResources
from dmvo.problem.times import Time, amount, exact

_TIMES = "start", "end", "actual start", "actual end"
# A plan of ours has these for its reader alone.
_ONLY_SHOWN = "product", "quantity", "status"


def plan_in_table(
    table: Table, facts: Mapping[str, Cell], options: ReadOptions, escaped: bool
) -> SavedPlan:
    """`facts` are from a summary sheet. With `escaped`, it is a CSV file's table."""
    return _PlanTable(table, facts, options, escaped).saved()


class _PlanTable:
    def __init__(
        self, table: Table, facts: Mapping[str, Cell], options: ReadOptions, escaped: bool
    ) -> None:
        self._table, self._escaped = table, escaped
        self._step = table.column("step")
        by_step = self._step is not None and table.column("operation") is None
        stand_ins = {"operation": "step"} if by_step else {}
        self._columns = {name: table.required(stand_ins.get(name, name)) for name in COLUMNS}
        table.other_columns(self._columns.values())
        self._headings = [heading_of(cell) for cell in table.header.cells]
        table.release(*(table.guessed & {"work"}))
        for role in (*RESOURCE_COLUMNS, "work", "actual machine", *REPORTED.values()):
            if (column := table.column(role)) is not None:
                self._columns[role] = column
        stated = {
            str(cell).casefold().replace("_", " "): i for i, cell in enumerate(table.header.cells)
        }
        self._facts = {
            key: next(filter(None, table.values(stated[key])), "")
            for key in (PLAN_START, REPLANNED)
            if key in stated
        } | dict(facts)
        # The option may be meant for the instance, so what the schedule itself shows comes first.
        numbers = self._cells("start", "end", "work", *REPORTED.values())
        self._mark = decimal_mark(numbers, table.usual_mark) or options.decimal
        self._names = {
            role: as_numbers(self._written(row, role) for row in table.rows if self._has(row, role))
            for role in self._columns
            if role in (*COLUMNS[:3], *RESOURCE_COLUMNS, "actual machine")
        }
        self._dates = Dates([*self._cells(*_TIMES), *self._facts.values()], options.dates)
        self._clock, self._has_seconds = self._own_clock(), False
        if self._clock:
            table.clear_zero_dates(*_TIMES[2:])

    def saved(self) -> SavedPlan:
        marks = [at for at, heading in enumerate(self._headings) if heading.bare in FIXED.split()]
        # A row without times is an operation that is still to be planned.
        rows = [
            row
            for row in self._table.rows
            if self._cell(row, "start") != ""
            or self._cell(row, "end") != ""
            or _is_fixed(row, marks)
        ]
        tasks = list(map(self._task, rows))
        if self._step is not None:
            tasks = _with_visits_named(tasks, [str(row.cell(self._step)) for row in rows])
        unit = self._headings[self._columns["work"]].unit if "work" in self._columns else None
        work = {
            key_of(task): self._number(row, "work") * SECONDS[unit]
            for task, row in zip(tasks, rows, strict=True)
            if unit and self._clock and is_numeric(self._cell(row, "work"))
        }
        named = {row.number: task.operation for row, task in zip(rows, tasks, strict=True)}
        actuals = [
            self._actual(row, named.get(row.number))
            for row in self._table.rows
            if any(self._table.cell(row, role) != "" for role in REPORTED.values())
        ]
        if PLAN_START in self._facts:
            self._notify_of_added_columns(marks)
        saved = SavedPlan(Plan(tasks, self._now(), actuals, work), clock=self._clock)
        saved.fixed = [place for place, row in enumerate(rows) if _is_fixed(row, marks)]
        saved.open_ended = [place for place, row in enumerate(rows) if self._cell(row, "end") == ""]
        if self._clock:
            # A spreadsheet that saves CSV leaves out the seconds that it does not show.
            saved.unit, saved.precision = unit or saved.unit, 1 if self._has_seconds else 60
        return saved

    def _notify_of_added_columns(self, marks: list[int]) -> None:
        """They may be progress under a heading that is not known."""
        ours = {heading_of(title).whole for title in (*_ONLY_SHOWN, PLAN_START, REPLANNED)}
        added = (at for at in self._table.unused() if at not in marks)
        added = (at for at in added if self._table.heading(at).whole not in ours)
        self._table.notify_of_unused(at for at in added if not is_remark(self._table.title(at)))

    def _cell(self, row: Row, role: str) -> Cell:
        return row.cell(self._columns[role]) if role in self._columns else ""

    def _cells(self, *roles: str) -> list[Cell]:
        cells = (self._cell(row, role) for role in roles for row in self._table.rows)
        return [cell for cell in cells if cell != ""]

    def _own_clock(self) -> Clock | None:
        starts = self._cells("start")
        if not (
            (PLAN_START in self._facts and any(map(_serial, starts))) or any(map(is_date, starts))
        ):
            return None
        rows = (row for row in self._table.rows if self._cell(row, "start") != "")
        return Clock(
            self._fact(PLAN_START) or min(self._moment(r, "start").at() for r in rows), "s"
        )

    def _fact(self, key: str) -> datetime | None:
        with located(key):
            text = str(self._facts.get(key, ""))
            return (_serial(text) or self._dates.read(text)).at() if text else None

    def _now(self) -> Time | None:
        if self._clock:
            date = self._fact(REPLANNED)
            return None if date is None else self._clock.time(date)
        with located(REPLANNED):
            cell = self._facts.get(REPLANNED, "")
            return None if cell == "" else to_number(cell, self._mark)

    def _moment(self, row: Row, role: str) -> Moment:
        text = row.text(self._columns[role], "date")
        if role in _TIMES[2:] and ":" in text and not is_date(text):
            with suppress(DmvoError):
                if moment := self._on_planned_day(row, role, time_of_day(text)):
                    return moment
            cause = f"{shorten(text)} does not tell the day; write it like 2027-01-07 14:00"
            raise row.error(self._columns[role], cause)
        try:
            moment = _serial(text) or self._dates.read(text)
        except DmvoError as error:
            raise row.error(self._columns[role], error) from None
        if (hour := self._table.times_of_day.get(role)) is None or row.cell(hour) == "":
            return moment
        return Moment(moment.day, self._table.read(row, hour, lambda c: time_of_day(str(c))))

    def _on_planned_day(self, row: Row, role: str, seconds: int) -> Moment | None:
        """None if it may as well be another day, or is a spreadsheet's empty date."""
        start, end = self._moment(row, "start"), self._moment(row, "end")
        planned = start if role == "actual start" else end
        if role == "actual end" and self._table.cell(row, "actual start") != "":
            begun = self._moment(row, "actual start")
            if begun.day != start.day or seconds < (begun.seconds or 0):
                return None
        if not seconds or start.day != end.day or abs(seconds - (planned.seconds or 0)) >= DAY / 2:
            return None
        notify("an actual time without a date is read on the day for which the row was planned.")
        return Moment(start.day, seconds)

    def _time(self, row: Row, role: str) -> Time:
        if not self._clock:
            return self._number(row, role)
        date = self._moment(row, role).at()
        self._has_seconds |= bool(date.second)
        return self._clock.time(date)

    def _number(self, row: Row, role: str) -> Time:
        return row.time(self._columns[role], role, self._mark)

    def _pieces(self, row: Row, role: str) -> Time:
        if (count := self._number(row, role)) < 0:
            raise row.error(self._columns[role], f"{count} is negative")
        return count

    def _name(self, row: Row, role: str) -> Name:
        found = self._names[role][self._written(row, role)]
        name = unescaped(found) if self._escaped and isinstance(found, str) else found
        try:
            return valid_name(name)
        except DmvoError as error:
            raise row.error(self._columns[role], error) from None

    def _written(self, row: Row, role: str) -> str:
        """A shop's names may differ in nothing but spaces, or even be nothing else."""
        cell = self._cell(row, role)
        return cell.raw if isinstance(cell, Cleaned) else row.written(self._columns[role], role)

    def _has(self, row: Row, role: str) -> bool:
        cell = self._cell(row, role)
        return cell != "" or (isinstance(cell, Cleaned) and role in COLUMNS[:3])

    def _task(self, row: Row) -> Task:
        start = self._time(row, "start")
        end = start if self._cell(row, "end") == "" else self._time(row, "end")
        job, operation, machine = (self._name(row, role) for role in COLUMNS[:3])
        if not self._columns.keys() & RESOURCE_COLUMNS:
            return Task(job, operation, machine, start, end)
        operator, tool = (self._optional(row, role, self._name) for role in RESOURCE_COLUMNS)
        return TaskWithResources(job, operation, machine, start, end, operator, tool)

    def _optional(self, row: Row, role: str, read: Callable[[Row, str], Any]) -> Any:
        cell = self._table.cell(row, role) if role in REPORTED.values() else self._cell(row, role)
        return read(row, role) if cell not in ("", "-") else None

    def _actual(self, row: Row, operation: Name | None) -> Actual:
        start, end, done, scrap = REPORTED.values()
        machine = "actual machine" if self._table.cell(row, "actual machine") != "" else "machine"
        actual = Actual(
            self._name(row, "job"),
            self._name(row, "operation") if operation is None else operation,
            self._optional(row, machine, self._name),
            start=self._optional(row, start, self._time),
            end=self._optional(row, end, self._time),
            done=self._optional(row, done, self._pieces),
            scrap=self._optional(row, scrap, self._pieces),
            source=f"the plan's row {row.number}",
        )
        if self._clock and actual.end is not None and self._moment(row, end).seconds is None:
            return actual.ending_that_day(self._clock)
        return actual


def _is_fixed(row: Row, marks: list[int]) -> bool:
    for column in (column for column in marks if row.cell(column) != ""):
        try:
            if heading_of(row.cell(column)).whole in FIXED.split() or yes_or_no(row.cell(column)):
                return True
        except DmvoError as error:
            raise row.error(column, error) from None
    return False


def _serial(cell: Cell) -> Moment | None:
    """A date that has lost its format."""
    is_serial = re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", str(cell))
    return from_serial(float(str(cell).replace(",", "."))) if is_serial else None


def _with_visits_named(schedule: list[Task], steps: list[str]) -> list[Task]:
    """An operation that comes again is named by its step, as in a routing sheet."""

    def key(task: Task) -> tuple[str, str]:
        return folded(str(task.job)), folded(str(task.operation))

    first: dict[tuple[str, str], str] = {}
    for task, step in sorted(zip(schedule, steps, strict=True), key=lambda pair: pair[0].start):
        first.setdefault(key(task), step)
    return [
        task if first[key(task)] == step else replace(task, operation=f"{task.operation} ({step})")
        for task, step in zip(schedule, steps, strict=True)
    ]


def plan_in_json(document: Any) -> SavedPlan:
    """The numbers count, and the dates only stand beside them."""
    entries = document if isinstance(document, list) else field(document, "schedule")
    if not isinstance(entries, list):
        raise DmvoError("'schedule' must be a list")
    facts = document if isinstance(document, dict) else {}
    clock = None
    if facts.get("plan_start"):
        clock = Clock(Dates().read(str(facts["plan_start"])).at(), str(facts.get("unit")))
    rows = []
    for number, entry in enumerate(entries, start=1):
        with located(f"schedule row {number}"):
            rows.append(entry if isinstance(entry, list) else _row_in_json(entry))
    schedule, actuals, work, fixed, disagreeing = Schedule(rows), [], {}, [], []
    for place, (entry, task) in enumerate(zip(entries, schedule, strict=True)):
        row = entry if isinstance(entry, dict) else {}
        with located(source := f"schedule row {place + 1}"):
            fixed += [place] * yes_or_no(str(row.get("fixed") or "no"))
            if clock and row.get("work") is not None:
                work[key_of(task)] = amount(row["work"], "work")
            if clock and "start_date" in row and _date(row["start_date"]) != clock.date(task.start):
                disagreeing.append(source)
            if told := _reported_in_json(row, clock):
                actuals.append(
                    Actual(task.job, task.operation, task.machine, **told, source=source)
                )
    for source in disagreeing[:1]:
        notify(f"{source}: start and start_date disagree. The number counts.")
    changes = facts.get("changes")
    now = changes.get("now") if isinstance(changes, dict) else None
    plan = Plan(schedule, None if now is None else amount(now, "now"), actuals, work)
    return SavedPlan(plan, fixed, clock=clock, unit=clock.unit if clock else "min")


def _row_in_json(entry: Any) -> list[Any]:
    row = [field(entry, column) for column in COLUMNS]
    is_wide = any(column in entry for column in RESOURCE_COLUMNS)
    return [*row, *map(entry.get, RESOURCE_COLUMNS)] if is_wide else row


def _reported_in_json(row: dict[str, Any], clock: Clock | None) -> dict[str, Any]:
    """A time may also be given as a date."""
    told = {}
    for part, heading in REPORTED.items():
        key = key_in_json(heading)
        if (value := row.get(key, row.get(f"{key}_date"))) in (None, ""):
            continue
        if part in ("done", "scrap"):
            told[part] = amount(value, key)
        else:
            told[part] = clock.time(_date(value)) if clock and is_date(value) else exact(value)
    return told


def _date(text: object) -> datetime:
    return Dates().read(str(text)).at()
