"""The Downtime sheet: services, breakdowns and holidays."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from dmvo.io.dates import DAY, Moment, is_date
from dmvo.io.options import notify
from dmvo.io.planner.lookup import Known
from dmvo.io.planner.sheet import Sheet
from dmvo.io.planner.shifts import seconds_of_day
from dmvo.io.planner.timing import Timing
from dmvo.io.planner.units import finite
from dmvo.io.sheets.rows import Row
from dmvo.problem.clock import SECONDS
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.names import Name
from dmvo.problem.resources import Window
from dmvo.problem.times import Time

# Seconds after which a machine that is down is not waited for.
FOR_GOOD = 2 * 365 * DAY


def read_downtime(
    sheets: Iterable[Sheet], machines: Known, needed: set[Name], timing: Timing
) -> dict[Name, list[Window]]:
    down: dict[Name, list[Window]] = defaultdict(list)
    for sheet in sheets:
        sheet.require(*(() if "day" in sheet else ("from",)))
        titled = machines.mentioned(sheet.name)
        for row in sheet.rows:
            start, end = _window(sheet, row, timing)
            named = sheet.optional(row, "machine", machines.chosen)
            for machine in named or (machines.names.values() if titled is None else [titled]):
                if end <= 0:
                    break
                never = timing.clock and start <= 0 and end * SECONDS[timing.clock.unit] > FOR_GOOD
                if never and machine in needed:
                    raise sheet.error(
                        row,
                        "to" if "to" in sheet else "duration",
                        f"{shorten(machine)} is never up: it is down from the plan's start for "
                        "more than two years. Shorten this, or take it out of the routing",
                    )
                down[machine].append((max(0, start), end))
        sheet.notify_of_unused()
    return down


def _window(sheet: Sheet, row: Row, timing: Timing) -> Window:
    role = "day" if sheet.cell(row, "day") != "" or "from" not in sheet else "from"
    first = timing.moment(sheet, row, role)
    if first is None:
        raise sheet.error(row, role, "the downtime has no beginning")
    if role == "day" and isinstance(first, Moment) and sheet.cell(row, "from") != "":
        first = Moment(first.day, sheet.read(row, "from", seconds_of_day))
    start, last = timing.time(first), _last(sheet, row, timing, first)
    if last is None and sheet.cell(row, "duration") != "":
        return start, start + finite(timing.length(sheet, row, "duration"))
    if last is None:
        if not isinstance(first, Moment) or first.seconds:
            column = "to" if "to" in sheet else role
            raise sheet.error(row, column, "the downtime has no end; give at least an estimate")
        last = Moment(first.day, None)
    if isinstance(first, Moment) and isinstance(last, Moment) and last.seconds == 0:
        # A spreadsheet may show a time of 00:00 where only a date was typed.
        if not first.seconds and last.day == first.day:
            last = Moment(last.day, None)
        elif not first.seconds:
            notify(
                f"{sheet.prefix}a downtime to 00:00 ends as that day begins. "
                "To include the day, give the date without a time."
            )
    end = timing.time(last, ends=True)
    if end < start:
        raise sheet.error(row, "to", "the downtime ends before it begins")
    if end == start:
        raise sheet.error(row, "to", "the downtime ends as it begins")
    return start, end


def _last(sheet: Sheet, row: Row, timing: Timing, first: Moment | Time) -> Moment | Time | None:
    """A time of day alone is the next such time."""
    cell = sheet.cell(row, "to")
    if isinstance(first, Moment) and ":" in str(cell) and not is_date(cell):
        with suppress(DmvoError):
            seconds = seconds_of_day(cell)
            return Moment(first.day, seconds + DAY * (seconds < (first.seconds or 0)))
    if (
        sheet.cell(row, "day") != ""
        and cell != ""
        and isinstance(first, Moment)
        and not is_date(cell)
    ):
        return Moment(first.day, sheet.read(row, "to", seconds_of_day))
    return timing.moment(sheet, row, "to")
