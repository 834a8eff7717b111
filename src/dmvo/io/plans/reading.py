"""Parses one plan from a table or from JSON: its rows, its dates, and what is marked as fixed."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from dmvo.io.dates import Dates, Moment, from_serial, is_date
from dmvo.io.exact_json import field
from dmvo.io.numerals import decimal_mark
from dmvo.io.options import ReadOptions, notify
from dmvo.io.plans.saved import SavedPlan
from dmvo.io.plans.tables import PLAN_START, REPLANNED
from dmvo.io.routing.columns import FIXED
from dmvo.io.sheets.delimited import unescaped
from dmvo.io.sheets.names import as_numbers, folded
from dmvo.io.sheets.rows import Cell, Row, yes_or_no
from dmvo.io.sheets.table import Table
from dmvo.io.sheets.units import heading_of
from dmvo.problem.clock import Clock
from dmvo.problem.errors import DmvoError, located
from dmvo.problem.instance import Name
from dmvo.problem.schedule import COLUMNS, Schedule, Task


def plan_in_table(
    table: Table,
    facts: Mapping[str, Cell],
    options: ReadOptions,
    escaped: bool,
) -> SavedPlan:
    """`facts` are from a summary sheet. With `escaped`, it is a CSV file's table."""
    start, end = table.required("start"), table.required("end")
    headings = [heading_of(cell) for cell in table.header.cells]
    marks = [column for column, heading in enumerate(headings) if heading.bare in FIXED.split()]
    # A row without times is an operation that is still to be planned.
    rows = [
        r for r in table.rows if r.cell(start) != "" or r.cell(end) != "" or _is_fixed(r, marks)
    ]
    plan = SavedPlan(Schedule([]))
    plan.fixed = [place for place, row in enumerate(rows) if _is_fixed(row, marks)]
    plan.open_ended = [place for place, row in enumerate(rows) if row.cell(end) == ""]
    for place in plan.open_ended:
        cells = rows[place].cells + [""] * (end + 1 - len(rows[place].cells))
        rows[place] = rows[place]._replace(cells=cells).with_cell(end, rows[place].cell(start))
    stated = {str(cell).casefold(): i for i, cell in enumerate(table.header.cells)}
    is_ours = (PLAN_START in stated or PLAN_START in facts) and any(
        _serial(row.cell(start)) for row in rows
    )
    if is_ours or any(is_date(row.cell(start)) for row in rows):
        columns = {
            key: table.values(stated[key]) for key in (PLAN_START, REPLANNED) if key in stated
        }
        facts = {key: next(filter(None, cells), "") for key, cells in columns.items()} | dict(facts)
        plan.unit = next((h.unit for h in headings if h.bare == "work" and h.unit), plan.unit)
        rows = _in_seconds(plan, rows, (start, end), facts, options)
    plan.schedule = _from_table(replace(table, rows=rows), options, escaped)
    return plan


def _is_fixed(row: Row, marks: list[int]) -> bool:
    for column in (column for column in marks if row.cell(column) != ""):
        try:
            if heading_of(row.cell(column)).whole in FIXED.split() or yes_or_no(row.cell(column)):
                return True
        except DmvoError as error:
            raise row.error(column, error) from None
    return False


def _in_seconds(
    plan: SavedPlan,
    rows: list[Row],
    columns: tuple[int, int],
    facts: Mapping[str, Cell],
    options: ReadOptions,
) -> list[Row]:
    dates = Dates([*(row.cell(i) for row in rows for i in columns), *facts.values()], options.dates)

    def date(row: Row, column: int) -> datetime:
        text = row.text(column, "date")
        try:
            return (_serial(text) or dates.read(text)).at()
        except DmvoError as error:
            raise row.error(column, error) from None

    def fact(key: str) -> datetime | None:
        with located(key):
            text = str(facts.get(key, ""))
            return (_serial(text) or dates.read(text)).at() if text else None

    found = [[date(row, column) for column in columns] for row in rows]
    plan.clock = clock = Clock(fact(PLAN_START) or min(start for start, _ in found), "s")
    plan.replanned_at = fact(REPLANNED)
    # A spreadsheet that saves CSV leaves out the seconds that it does not show.
    plan.precision = 1 if any(one.second for pair in found for one in pair) else 60
    return [
        row.with_cell(columns[0], clock.time(start)).with_cell(columns[1], clock.time(end))
        for row, (start, end) in zip(rows, found, strict=True)
    ]


def _serial(cell: Cell) -> Moment | None:
    """A date that has lost its format."""
    is_serial = re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", str(cell))
    return from_serial(float(str(cell).replace(",", "."))) if is_serial else None


def _from_table(table: Table, options: ReadOptions, escaped: bool) -> Schedule:
    step = table.column("step")
    stand_ins = (
        {"operation": "step"} if step is not None and table.column("operation") is None else {}
    )
    column = {name: table.required(stand_ins.get(name, name)) for name in COLUMNS}
    table.other_columns(column.values())
    times = (row.cell(column[name]) for row in table.rows for name in COLUMNS[3:])
    # The option may be meant for the instance, so what the schedule itself shows comes first.
    mark = decimal_mark(times, table.usual_mark) or options.decimal
    names = {
        what: as_numbers(row.text(column[what], what) for row in table.rows) for what in COLUMNS[:3]
    }

    def name(row: Row, what: str) -> Name:
        found = names[what][row.text(column[what], what)]
        return unescaped(found) if escaped and isinstance(found, str) else found

    schedule = Schedule(
        (
            *(name(row, what) for what in COLUMNS[:3]),
            *(row.time(column[what], what, mark) for what in COLUMNS[3:]),
        )
        for row in table.rows
    )
    if step is None:
        return schedule
    return _with_visits_named(schedule, [str(row.cell(step)) for row in table.rows])


def _with_visits_named(schedule: Schedule, steps: list[str]) -> Schedule:
    """An operation that comes again is named by its step, as in a routing sheet."""

    def key(task: Task) -> tuple[str, str]:
        return folded(str(task.job)), folded(str(task.operation))

    first: dict[tuple[str, str], str] = {}
    for task, step in sorted(zip(schedule, steps, strict=True), key=lambda pair: pair[0].start):
        first.setdefault(key(task), step)
    return Schedule(
        task if first[key(task)] == step else replace(task, operation=f"{task.operation} ({step})")
        for task, step in zip(schedule, steps, strict=True)
    )


def plan_in_json(document: Any) -> SavedPlan:
    """The numbers count, and the dates only stand beside them."""
    entries = document if isinstance(document, list) else field(document, "schedule")
    if not isinstance(entries, list):
        raise DmvoError("'schedule' must be a list")
    rows = []
    for number, entry in enumerate(entries, start=1):
        with located(f"schedule row {number}"):
            rows.append(entry if isinstance(entry, list) else [field(entry, c) for c in COLUMNS])
    schedule = Schedule(rows)
    rows = [entry if isinstance(entry, dict) else {} for entry in entries]
    fixed = [place for place, row in enumerate(rows) if yes_or_no(str(row.get("fixed") or "no"))]
    plan = SavedPlan(schedule, fixed)
    if not isinstance(document, dict) or not document.get("plan_start"):
        return plan
    read = Dates().read
    plan.unit = str(document.get("unit"))
    plan.clock = clock = Clock(read(str(document["plan_start"])).at(), plan.unit)
    if document.get("replanned_at"):
        plan.replanned_at = read(str(document["replanned_at"])).at()
    for number, (row, task) in enumerate(zip(rows, schedule, strict=True), start=1):
        if "start_date" in row and read(str(row["start_date"])).at() != clock.date(task.start):
            notify(f"schedule row {number}: start and start_date disagree. The number counts.")
            break
    return plan
