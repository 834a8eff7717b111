"""When a row of Shifts or Downtime applies: its weekdays or dates, and its hours."""

import math
import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal

from dmvo.io.dates import DAY, WEEKDAYS, Moment, from_serial, is_date, time_of_day
from dmvo.io.options import notify
from dmvo.io.planner.calendars import FOR_GOOD, WEEK, Period, Span
from dmvo.io.planner.columns import DAY_ROLES
from dmvo.io.planner.timing import Timing
from dmvo.io.sheets.rows import Cell, Row, is_numeric, yes_or_no
from dmvo.io.sheets.table import Table
from dmvo.io.sheets.units import finite
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.resources import Window
from dmvo.problem.times import Time

_GROUPS = {
    range(7): "daily everyday all alldays allweek always 24/7 täglich alle alletage 每天 每日 全周",
    range(5): "weekdays weekday workdays workingdays wochentags arbeitstage 工作日",
    range(5, 7): "weekend weekends wochenende 周末",
    range(0): "none never off closed no - – — keine nie frei 无",
}
_DAYS = {
    **WEEKDAYS,
    **{
        name: day
        for names in ("一二三四五六日", "1234567", "mtw f")
        for day, name in enumerate(names)
    },
    "天": 6,
}
del _DAYS["t"], _DAYS[" "]
_THROUGH = re.compile(r"\s*(?:[-–—~至到]|\.\.+|\b(?:to|through|thru|until|bis)\b)\s*")
_AND = re.compile(r"(?:[,;/+&、和\s]|\b(?:and|und)\b)+")
# A spreadsheet's date that has lost its format.
_SERIAL = re.compile(r"[4-6]\d{4}([.,]\d+)?")
_FIRST_DAY = re.compile(r"(?:1899-12-31|1900-01-01)(?: (\S+))?")
# Dates beyond this, such as 9999-12-31, mean for ever.
_LATEST = 5 * FOR_GOOD


def weekly(days: list[int], hours: list[Span], start: datetime) -> list[Period]:
    """Periods that repeat each week for ever, from the week before the plan's `start`."""
    monday = _midnight(start, start) - start.weekday() * DAY - WEEK
    return [
        Period(monday + day * DAY + a, monday + day * DAY + b) for day in days for a, b in hours
    ]


def shift_periods(
    sheet: Table, row: Row, timing: Timing, whole_days: bool = False
) -> tuple[list[Period], list[int]]:
    """A shift's periods, and the weekdays on which they begin if they repeat for ever."""
    assert timing.clock
    start, dates = timing.clock.start, _dates(sheet, row, timing)
    is_stamped = _is_dated(sheet.cell(row, "from"))
    if is_stamped and not ("from" in sheet.times_of_day or ":" in str(sheet.cell(row, "hours"))):
        if not dates and sheet.cell(row, "days") != "" and sheet.read(row, "days", weekdays)[1:]:
            raise sheet.error(row, "from", "beside weekdays, it must be a time of day like 06:00")
        begin, end = (timing.seconds(time) for time in window(sheet, row, timing))
        return [Period(begin, min(end, _LATEST), last=begin)], []
    days = _days(sheet, row, is_dated=bool(dates) or is_stamped)
    has_hours = any(sheet.cell(row, role) != "" for role in ("from", "to", "hours"))
    whole_days |= "available" in sheet and not has_hours and (bool(dates) or "days" in sheet)
    hours = [(0, DAY)] if whole_days else _hours(sheet, row, is_stamped) if days else []
    roles = ("from", "to") if is_stamped else ("valid_from", "valid_to")
    first, last = [*dates, *(_day(sheet, row, role, timing) for role in roles)][:2]
    if is_stamped and first:
        # The end of a night shift is dated on the morning after.
        last = max(first, (last or first) - timedelta(days=hours[-1][1] > DAY if hours else 0))
    if first and last and last < first:
        raise sheet.error(
            row, roles[1] if roles[1] in sheet else "days", "it ends before it begins"
        )
    since = _midnight(first, start) if first else -2 * WEEK
    until = _midnight(last, start) if last else math.inf
    periods = []
    for day in days:
        (usual,) = weekly([day], [(0, 0)], start)
        skipped = max(0, math.ceil((since - usual.start) / WEEK)) * WEEK
        for a, b in hours if usual.start + skipped <= min(until, _LATEST) else ():
            limit = until + a if until < _LATEST else math.inf
            periods.append(Period(usual.start + skipped + a, usual.start + skipped + b, limit))
    return periods, days if until >= _LATEST else []


def recurring_stop(sheet: Table, row: Row, timing: Timing) -> list[Period]:
    """The periods of a downtime on weekdays such as Fri. Empty for one on a date."""
    day = sheet.cell(row, "day")
    if day == "" or is_numeric(day) or any(map(str.isdigit, str(day))):
        return []
    assert timing.clock
    start = sheet.optional(row, "from", seconds_of_day) or 0
    if sheet.cell(row, "to") != "":
        hours = _hours(sheet, row, is_stamped=False)
    elif sheet.cell(row, "from") != "" and sheet.cell(row, "duration") != "":
        hours = [(start, start + timing.seconds(timing.length(sheet, row, "duration")))]
    elif sheet.cell(row, "from") == sheet.cell(row, "duration") == "":
        hours = [(0, DAY)]
    else:
        raise sheet.error(row, "day", "a weekly downtime needs the hours from and to")
    return weekly(sheet.read(row, "day", weekdays), hours, timing.clock.start)


def _midnight(day: datetime, start: datetime) -> int:
    return round((datetime(day.year, day.month, day.day) - start).total_seconds())


def has_date(sheet: Table, row: Row) -> bool:
    return any(_is_dated(sheet.cell(row, role)) for role in ("days", "date", "from"))


def _is_dated(cell: Cell) -> bool:
    return (is_date(cell) and not _FIRST_DAY.fullmatch(str(cell))) or bool(
        _SERIAL.fullmatch(str(cell))
    )


def _day(sheet: Table, row: Row, role: str, timing: Timing) -> datetime | None:
    return sheet.optional(row, role, lambda cell: timing.dates.read(str(cell)).day)


def _dates(sheet: Table, row: Row, timing: Timing) -> list[datetime]:
    """The first and the last, where a date or a range of them stands in place of weekdays."""
    role = "date" if sheet.cell(row, "date") != "" else "days"
    if _SERIAL.fullmatch(str(sheet.cell(row, role))):
        return [from_serial(float(sheet.read(row, role, sheet.amount))).day] * 2
    ends = re.split(r" (?:[-–]|to|bis) |\.\.|[~至]", str(sheet.cell(row, role)))
    if len(ends) > 2 or not (role == "date" or all(is_date(end.strip()) for end in ends)):
        return []
    read = timing.dates.read
    return sheet.read(row, role, lambda _: [read(end.strip()).day for end in (ends[0], ends[-1])])


def _days(sheet: Table, row: Row, is_dated: bool) -> list[int]:
    """From one cell, or from a tick under each weekday."""
    cell = sheet.cell(row, "days")
    if is_dated and (cell == "" or sheet.cell(row, "date") != "" or re.search(r"\d\d", str(cell))):
        return list(range(7))
    if "days" in sheet:
        return sheet.read(row, "days", weekdays)
    if any(role in sheet for role in DAY_ROLES):
        return [day for day, role in enumerate(DAY_ROLES) if sheet.optional(row, role, yes_or_no)]
    notify(f"{sheet.prefix}no column names the days, so each shift runs on all seven.")
    return list(range(7))


def weekdays(cell: Cell) -> list[int]:
    """Monday is 0. A range such as Sun-Thu may run over the week's end."""
    text = unicodedata.normalize("NFKC", str(cell)).casefold()
    if (group := _group(text.replace(" ", ""))) is not None:
        return list(group)
    days: list[int] = []
    ranges = _THROUGH.sub("-", re.sub("星期|礼拜|周(?!末)", " ", text)).replace(".", " ")
    for part in filter(None, _AND.split(re.sub(r"\s*-\s*", "-", ranges))):
        ends = [_DAYS.get(end, _DAYS.get(end.removesuffix("s"))) for end in part.split("-")]
        known = [end for end in ends if end is not None]
        if (group := _group(part)) is not None:
            days += group
        elif len(known) < len(ends):
            raise DmvoError(f"{shorten(cell)} names no weekdays like Mon-Fri or Mon, Wed")
        elif len(known) == 2:
            days += [(known[0] + later) % 7 for later in range((known[1] - known[0]) % 7 + 1)]
        else:
            days += known
    return days


def _group(word: str) -> range | None:
    return next((days for days, words in _GROUPS.items() if word in words.split()), None)


def _hours(sheet: Table, row: Row, is_stamped: bool) -> list[Span]:
    """Seconds since the midnight before the shift begins."""
    columns = sheet.times_of_day if is_stamped else sheet.columns
    if "from" not in columns:
        start, end = sheet.read(
            row, sheet.required("hours" if "hours" in sheet else "from"), _range
        )
    elif "to" not in columns and "hours" in sheet:
        start = sheet.read(row, columns["from"], seconds_of_day)
        end = start + round(3600 * sheet.read(row, "hours", sheet.amount))
    elif sheet.cell(row, "from") == sheet.cell(row, "to") == "":
        raise sheet.error(row, "from", "the shift has no hours, so the machine is never up in it")
    else:
        places = columns["from"], columns.get("to") or sheet.required("to")
        start, end = (sheet.read(row, place, seconds_of_day) for place in places)
    if start % DAY == end % DAY and end <= start:
        raise sheet.error(
            row,
            "to" if "to" in sheet else "hours",
            "the shift ends as it begins, so the machine is never up in it; "
            "for a whole day, write 00:00 to 24:00",
        )
    end += DAY * (end < start)
    if sheet.cell(row, "break_from") != "":
        role, places = "break_from", (sheet.required("break_from"), sheet.required("break_to"))
        rest = [sheet.read(row, place, seconds_of_day) for place in places]
    elif sheet.cell(row, "break") not in ("", 0, "0"):
        role, rest = "break", list(sheet.read(row, "break", _range))
    else:
        return [(start, end)]
    stop, resume = (time + DAY * (time < start) for time in rest)
    if not stop <= resume <= end:
        raise sheet.error(row, role, "the break does not lie within its shift")
    return [(start, stop), (resume, end)]


def _range(cell: Cell) -> Span:
    ends = _THROUGH.split(unicodedata.normalize("NFKC", str(cell)).casefold())
    if len(ends) != 2:
        raise DmvoError(f"{shorten(cell)} is no span of the day like 12:00-12:30")
    return seconds_of_day(ends[0]), seconds_of_day(ends[1])


def seconds_of_day(cell: Cell) -> int:
    """A time of day in seconds. It may be a bare 6, 0600 or 6.30, or a spreadsheet's 24:00."""
    text = re.sub(r"^(次日|翌日)", "", str(cell))
    if first_day := _FIRST_DAY.fullmatch(text):
        return time_of_day(first_day[1] or "0:00") or DAY
    if next_day := re.fullmatch(r"(2[4-9]|[34]\d)(:\d\d:\d\d)", text):
        return time_of_day(f"{int(next_day[1]) - 24}{next_day[2]}") or DAY
    if isinstance(cell, Decimal) and cell < 1:
        return round(cell * DAY)
    if digits := re.fullmatch(r"(\d\d?)(\d\d)?", text):
        text = f"{digits[1]}:{digits[2] or '00'}"
    return time_of_day({"midnight": "0:00", "noon": "12:00"}.get(text.casefold(), text))


def window(sheet: Table, row: Row, timing: Timing) -> Window:
    """A row's window: from a date or a time, to another or for a length."""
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


def _last(sheet: Table, row: Row, timing: Timing, first: Moment | Time) -> Moment | Time | None:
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
