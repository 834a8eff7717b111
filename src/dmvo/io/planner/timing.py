"""The unit and the clock of a planner's shop, and its cells as times on them."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache

from dmvo.io.dates import DAY, Dates, Moment, from_serial, given_date, is_date, time_of_day
from dmvo.io.numerals import is_numeral
from dmvo.io.options import ReadOptions, notify
from dmvo.io.sheets.rows import Cell, Row, is_numeric
from dmvo.io.sheets.table import Table
from dmvo.io.sheets.units import UNITS, finite, own_seconds, shows_unit, without_unit, working_unit
from dmvo.problem.clock import SECONDS, Clock
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.times import Time

_DATED = {
    "orders": ("release", "due"),
    "routing": ("release", "due"),
    "progress": ("start", "end", "day"),
    **dict.fromkeys(("downtime", "absences"), ("from", "to", "day")),
    **dict.fromkeys(
        ("shifts", "operators"), ("days", "date", "from", "to", "valid_from", "valid_to")
    ),
}
_WORK = ("duration", "per_piece", "setup")
_WAITS = ("wait", "lead_time")
_USE_UNIT = "add one to the heading, as in 'Time (min)', or use --unit s, min or h"
# An earlier report is kept too, at a time below 0.
_LONGEST_PAST = timedelta(days=366)
# Spreadsheets count days, and these are the years 2000 to 2099.
_SERIALS = range(36526, 73051)


class Timing:
    """`unit` is None if the shop names none, and `clock` if it has no dates."""

    def __init__(self, sheets: Sequence[Table], routing: Table, options: ReadOptions) -> None:
        self._given = options.unit
        work, stated = units_of(routing, options.unit)
        self._usual = stated.copy().pop() if len(stated) == 1 else None
        self.unit = min(work or stated, key=SECONDS.__getitem__, default=options.unit)
        texts = (cell for cell in routing.cells(*_WORK) if isinstance(cell, str))
        if self.unit is None and not all(map(is_numeral, texts)):
            self.unit = "min"
        moments = {
            cell for sheet in sheets for cell in sheet.cells(*_DATED.get(sheet.source.kind, ()))
        }
        self.dates = Dates(moments, options.dates)
        kinds = {sheet.source.kind for sheet in sheets if sheet.rows}
        dated = any(map(self._needs_dates, sheets)) or any(map(is_date, moments))
        self._leading = cache(_leading_unit)
        self.clock = None
        if dated or options.start or ("orders" in kinds and self.unit and not moments):
            if self.unit is None:
                raise DmvoError(
                    f"{routing.prefix}row {routing.header.number}: a plan with dates needs the "
                    f"unit of the times; {_USE_UNIT}"
                )
            self.clock = start_clock(options, self.unit)
        # When new work may begin. Time 0 lies earlier if work had begun by then.
        self.start = self.clock.start if self.clock else None
        for sheet in (one for one in sheets if one.source.kind == "progress"):
            if self.clock:
                sheet.clear_zero_dates("start", "end")
            self._reach_back(sheet)

    def _reach_back(self, sheet: Table) -> None:
        """Work that is running needs the shifts since its start."""
        roles = ["day"] if "day" in sheet else ["start", "end"]
        for moment in (self.moment(sheet, row, role) for row in sheet.rows for role in roles):
            if isinstance(moment, Moment) and self.clock and self.start:
                is_recent = self.start - moment.day <= _LONGEST_PAST
                if is_recent and moment.at() < self.clock.start:
                    self.clock = Clock(moment.at().replace(minute=0, second=0), self.clock.unit)

    def length(self, sheet: Table, row: Row, where: str | int, unit: str | None = None) -> Time:
        """A duration in the shop's unit, which may be an endless decimal. Empty is 0."""
        if isinstance(where, str) and sheet.cell(row, where) == "":
            return 0
        column = sheet.columns[where] if isinstance(where, str) else where
        cell, title = row.cell(column), sheet.heading(column)
        if where not in _WAITS and self.working(sheet, row, column) == "d":
            cause = "only a wait or a lead time can be in working days; give this in hours"
            raise sheet.error(row, column, cause)
        if isinstance(where, str):
            unit = title.unit or unit
        if title.is_rate:
            if not (pieces := sheet.read(row, where, sheet.amount)):
                raise sheet.error(row, where, "at a rate of 0 the work never ends")
            return Decimal(self._length(sheet, 1, unit, where)) / pieces
        if unit != self.unit or isinstance(cell, str) or cell < 0:
            cell = sheet.read(row, where, lambda cell: self._length(sheet, cell, unit, where))
        return cell if title.divisor == 1 else Decimal(cell) / title.divisor

    @staticmethod
    def working(sheet: Table, row: Row, where: str | int) -> str | None:
        """`d` or `h`, if only working days or hours count towards the length in that cell."""
        cell = sheet.cell(row, where) if isinstance(where, str) else row.cell(where)
        if isinstance(cell, str) and cell[-1:].isalpha():
            return working_unit(cell)
        heading = sheet.heading(where)
        return heading.unit if heading.working else None

    def moment(self, sheet: Table, row: Row, role: str) -> Moment | Time | None:
        """A date, or a time since the start."""
        cell = sheet.cell(row, role)
        if cell == "":
            return None
        if is_date(str(cell)) and (self.clock or isinstance(cell, str)):
            found = sheet.read(row, role, lambda cell: self.dates.read(str(cell)))
            column = sheet.times_of_day.get(role)
            if column is None or row.cell(column) == "":
                return found
            return Moment(found.day, sheet.read(row, column, lambda c: time_of_day(str(c))))
        if isinstance(cell, str) and not is_numeral(cell) and not _has_unit(cell):
            sheet.read(row, role, lambda cell: self.dates.read(str(cell)))
        if self.clock and not sheet.heading(role).unit and not _has_unit(cell):
            days = sheet.read(row, role, sheet.amount)
            title = f"{sheet.prefix}the numbers under {shorten(sheet.title(role))} are read as"
            if (
                int(days) in _SERIALS
                and abs(from_serial(float(days)).day - self.clock.start).days < 1000
            ):
                notify(
                    f"{title} a spreadsheet's dates. If they are not, add a unit to the heading."
                )
                return from_serial(float(days))
            notify(f"{title} times since the plan's start.")
        return finite(self.length(sheet, row, role))

    def time(self, moment: Moment | Time, ends: bool = False) -> Time:
        """The moment as a time. With `ends`, a date without a time of day means that day's end."""
        if not isinstance(moment, Moment):
            return moment
        assert self.clock
        return self.clock.time(moment.at(DAY * ends))

    def seconds(self, time: Time) -> int:
        return round(time * SECONDS[self.unit or "s"])

    def _needs_dates(self, sheet: Table) -> bool:
        """Whether it speaks of weekdays, hours of the day, or working days."""
        kind, waits = sheet.source.kind, [role for role in _WAITS if role in sheet]
        return (
            (kind == "shifts" and bool(sheet.rows))
            or (kind == "operators" and any(sheet.cells("from", "hours")))
            or not all(map(is_numeric, sheet.cells("day")))
            or any(
                sheet.cell(row, role) != "" and self.working(sheet, row, role)
                for role in waits
                for row in sheet.rows
            )
        )

    def _length(self, sheet: Table, cell: Cell, unit: str | None, where: str | int) -> Time:
        leading = self._leading(sheet, where, unit) if ":" in str(cell) else None
        own = own_seconds(cell, leading, sheet.mark) if isinstance(cell, str) else None
        number, unit = (sheet.amount(cell), unit or self._given) if own is None else (own, "s")
        if unit == self.unit or not number:
            return number
        if self.unit is None:
            raise DmvoError(
                f"this time has a unit, but those of the routing have none; {_USE_UNIT}"
            )
        if unit is None:
            if (unit := self._usual) is None:
                raise DmvoError(f"{shorten(cell)} has no unit; {_USE_UNIT}")
            what = f"under {shorten(sheet.title(where))} " if isinstance(where, str) else ""
            notify(
                f"{sheet.prefix}the times {what}have no unit, and are read in {unit}. "
                "If that is wrong, use --unit."
            )
        seconds, size = number * SECONDS[unit], SECONDS[self.unit]
        return seconds // size if seconds % size == 0 else Decimal(seconds) / size


def _leading_unit(sheet: Table, where: str | int, unit: str | None) -> str | None:
    """That of the 12 in 12:30. Among plain minutes, one such cell may well mean hours."""
    if form := re.search(r"\b(h?h:mm|m?m:ss)", sheet.title(where).casefold()):
        return "h" if "h" in form[0] else "min"
    if unit not in ("min", "s"):
        return unit
    cells = sheet.sample(sheet.columns[where] if isinstance(where, str) else where)
    if 2 * sum(str(cell).count(":") == 1 for cell in cells) <= len(cells):
        return None
    notify(f"{sheet.prefix}times like 12:30 under {shorten(sheet.title(where))} are read as min:s.")
    return "min"


def _has_unit(cell: Cell) -> bool:
    return ":" not in str(cell) and shows_unit(cell)


def start_clock(options: ReadOptions, unit: str) -> Clock:
    if options.start:
        return Clock(given_date(options.start, "--start", options.dates), unit)
    now = datetime.now().replace(second=0, microsecond=0)
    # Three minutes are the shortest time that has an exact decimal in hours.
    start = now + timedelta(minutes=-now.minute % 3 if unit == "h" else 0)
    notify(f"the plan begins now, at {start:%Y-%m-%d %H:%M}. For another time, use --start.")
    return Clock(start, unit)


def units_of(routing: Table, given: str | None) -> tuple[set[str], set[str]]:
    """The units in which the work is measured, and all units that the routing states."""

    def of(columns: Iterable[int]) -> set[str | None]:
        return {routing.heading(column).unit for column in columns}

    work = of(routing.columns[role] for role in _WORK if role in routing)
    work |= set(machine_units(routing).values())
    work = work or of(routing.columns[role] for role in ("lead_time",) if role in routing)
    by_row = {UNITS.get(str(cell).casefold()) for cell in routing.cells("unit")} - {None}
    if by_row:
        work = (work - {None}) | by_row
    stated = work | of(routing.columns[role] for role in ("wait",) if role in routing)
    return {known for unit in work if (known := unit or given)}, {unit for unit in stated if unit}


def machine_units(routing: Table) -> dict[int, str]:
    """In a routing with a column per machine, the units of headings such as `Lathe (min)`."""
    if "machine" in routing:
        return {}
    cells = enumerate(map(str, routing.header.cells))
    others = {i: text for i, text in cells if i not in routing.columns.values()}
    units = {i: routing.heading(i).unit for i, text in others.items() if without_unit(text) != text}
    return {column: unit for column, unit in units.items() if unit}
