"""Reads a schedule, or those of a front, from CSV, TSV, xlsx or JSON."""

import os
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from dmvo.io.exact_json import field, loads
from dmvo.io.options import DateOrder, DecimalMark, ReadOptions
from dmvo.io.plans.reading import plan_in_json, plan_in_table
from dmvo.io.plans.saved import SavedPlan
from dmvo.io.plans.tables import BALANCED, POINT, SCHEDULE_SHEET, SUMMARY_SHEET
from dmvo.io.routing.columns import SCHEDULE
from dmvo.io.sheets.delimited import parse_delimited
from dmvo.io.sheets.header import to_table
from dmvo.io.sheets.rows import Row
from dmvo.io.sheets.table import Source, Table
from dmvo.io.sheets.workbook import choose_sheet, load_sheets
from dmvo.io.source import blamed_on, is_json, is_workbook, read_bytes, to_text
from dmvo.problem.errors import DmvoError, located
from dmvo.problem.instance import Instance
from dmvo.problem.measures import MEASURES
from dmvo.problem.schedule import Schedule


class Points(NamedTuple):
    """A file with a single plan has the one point 1."""

    # By number. A plan is only parsed once it is asked for.
    parsers: dict[int, Callable[[], SavedPlan]]
    balanced: int | None = None

    def chosen(self, number: int | None) -> int:
        """The point to take: that number, or else the balanced choice."""
        if number is not None:
            return number
        if len(self.parsers) == 1:
            return min(self.parsers)
        if self.balanced is None:
            raise DmvoError("no point is marked as balanced; name one with --point")
        return self.balanced

    def plan(self, number: int | None = None) -> SavedPlan:
        count = len(self.parsers)
        if number is None and count > 1:
            raise DmvoError(
                f"this is a front of {count} schedules; take one with `dmvo pick`, or with point="
            )
        if number is not None and number not in self.parsers:
            span = f"points {min(self.parsers)} to " if count > 1 else "point "
            raise DmvoError(f"there is no point {number}, only {span}{max(self.parsers)}")
        if number is None or count == 1:
            return next(iter(self.parsers.values()))()
        with located(f"point {number}"):
            return self.parsers[number]()


def read_schedule(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
    instance: Instance | None = None,
    point: int | None = None,
) -> Schedule:
    """Read a table or JSON with job, operation, machine, start and end. A run record is one.

    Dates become times since the start of `instance`, or else since the plan's own.
    `point` takes one schedule from a front, by its number from 1.
    """
    plan = read_plan(
        path, ReadOptions(encoding=encoding, sheet=sheet, decimal=decimal, dates=dates), point
    )
    with blamed_on(path):
        return plan.for_shop(instance) if instance else plan.in_own_unit()


def read_plan(
    path: str | os.PathLike[str], options: ReadOptions, point: int | None = None
) -> SavedPlan:
    points = read_points(path, options)
    with blamed_on(path):
        return points.plan(point)


def read_points(path: str | os.PathLike[str], options: ReadOptions) -> Points:
    with blamed_on(path):
        return _parse_points(read_bytes(Path(path)), Path(path).suffix.lower(), options)


def parse_schedule(data: bytes, suffix: str, options: ReadOptions) -> SavedPlan:
    return _parse_points(data, suffix, options).plan()


def _parse_points(data: bytes, suffix: str, options: ReadOptions) -> Points:
    if is_workbook(data):
        return _from_workbook(data, options)
    text = to_text(data, options.encoding)
    if is_json(text, suffix):
        return _points_in_json(loads(text), plan_in_json)
    return _points_in(parse_delimited(text, SCHEDULE), {}, options, escaped=True)


def _from_workbook(data: bytes, options: ReadOptions) -> Points:
    sheets = load_sheets(data)
    named = {sheet.name.casefold(): sheet for sheet in sheets if not sheet.is_hidden}
    ours = named[SCHEDULE_SHEET].name if SCHEDULE_SHEET in named else None
    sheet = choose_sheet(sheets, options.sheet or ours, "--schedule-sheet", SCHEDULE)
    summary = named[SUMMARY_SHEET].head() if SUMMARY_SHEET in named else []
    facts = {str(row.cell(0)): row.cell(1) for row in summary}
    # A filter that hides some rows leaves them part of the schedule.
    return _points_in(to_table(Source(sheet.rows("read")), SCHEDULE), facts, options, escaped=False)


def _points_in(table: Table, facts: dict[str, Any], options: ReadOptions, escaped: bool) -> Points:
    parse = partial(plan_in_table, facts=facts, options=options, escaped=escaped)
    return _points_in_table(table, parse)


def _points_in_json(document: Any, parse: Callable[[Any], SavedPlan]) -> Points:
    front = document.get("front") if isinstance(document, dict) else None
    if not isinstance(front, list) or "schedule" in document:
        return Points({1: partial(parse, document)})
    if not front:
        raise DmvoError("'front' is empty")

    def plan(entry: Any) -> SavedPlan:
        return parse({**document, "schedule": field(entry, "schedule")})

    index = _whole(document.get(BALANCED))
    parsers = {number: partial(plan, entry) for number, entry in enumerate(front, start=1)}
    return Points(dict(parsers), None if index is None else index + 1)


def _points_in_table(table: Table, parse: Callable[[Table], SavedPlan]) -> Points:
    headings = [str(cell).strip().casefold() for cell in table.header.cells]
    if not (POINT in headings and BALANCED in headings and table.rows):
        return Points({1: partial(parse, table)})
    groups, balanced, column = defaultdict(list), None, headings.index(POINT)
    for row in table.rows:
        if (number := _whole(row.cell(column))) is None:
            raise row.error(column, DmvoError("a point needs its number, such as 1"))
        groups[number].append(row)
        if str(row.cell(headings.index(BALANCED))).strip().casefold() == "yes":
            balanced = number
    ours = [place for place, name in enumerate(headings) if name in (POINT, BALANCED, *MEASURES)]

    def blanked(row: Row) -> Row:
        return row._replace(cells=["" if i in ours else cell for i, cell in enumerate(row.cells)])

    def plan(rows: list[Row]) -> SavedPlan:
        return parse(replace(table, header=blanked(table.header), rows=list(map(blanked, rows))))

    return Points({number: partial(plan, groups[number]) for number in sorted(groups)}, balanced)


def _whole(value: object) -> int | None:
    found = re.fullmatch(r"([0-9]{1,9})([.,]0*)?", str(value).strip())
    return int(found[1]) if found else None
