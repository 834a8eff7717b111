"""The Shifts, Downtime and Absences sheets: when each machine and each operator is up."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from dmvo.io.dates import DAY, Moment, is_date
from dmvo.io.options import listing, notify
from dmvo.io.planner.calendars import ALWAYS, FOR_GOOD, Hours, Period
from dmvo.io.planner.columns import DAY_ROLES, DOWN, UP
from dmvo.io.planner.crews import Crews
from dmvo.io.planner.machines import Machines
from dmvo.io.planner.periods import has_date, recurring_stop, shift_periods, weekly, window
from dmvo.io.planner.scopes import ALL, Scopes, Who
from dmvo.io.planner.timing import Timing
from dmvo.io.sheets.names import Known
from dmvo.io.sheets.rows import NO, YES, Cell, Row, is_numeric, word_of
from dmvo.io.sheets.table import Table
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.names import Name
from dmvo.problem.resources import Window

# More people than any crew has.
_EVERYONE = 10**9


class _Pattern(NamedTuple):
    """The weekdays of someone's own shifts, and the first row that gives any."""

    days: set[int]
    sheet: Table
    row: Row


class Calendars:
    def __init__(self, machines: Machines, crews: Crews, timing: Timing) -> None:
        self._machines, self._crews, self._timing = machines, crews, timing
        self._periods: dict[Who, list[Period]] = defaultdict(list)
        self._windows: dict[Who, list[Window]] = defaultdict(list)
        self._patterns: dict[Who, _Pattern] = {}
        self._shift_names = Known("shift", (), "Name each under Shift on the sheet Shifts.")
        self._named: dict[Name, list[Period]] = defaultdict(list)
        self._prefix = ""

    def read_shifts(self, sheets: Sequence[Table]) -> None:
        """Read the machines' shifts, and then the operators', which settle the crews."""
        # A calendar of dates builds on the weekly shifts.
        for sheet in sorted(
            sheets, key=lambda sheet: any(has_date(sheet, row) for row in sheet.rows)
        ):
            self._prefix = self._prefix or sheet.prefix
            self._settle_columns(sheet)
            scopes = Scopes(sheet, self._machines, self._crews)
            for row in sheet.rows:
                self._read_shift(sheet, row, scopes.of(row))
            sheet.notify_of_unused()
        sizes: dict[Name, int] = defaultdict(int)
        for sheet, row, name, people in self._crews.entries:
            own = [period._replace(people=people) for period in self._own_hours(sheet, row)]
            known = self._periods["operator", name]
            known += [period for period in own if period not in known]
            sizes[name] = max(sizes[name], 0 if own else people)
        for name in list(self._crews.known.names.values()):
            own = self._periods["operator", name]
            if not any(period.people >= 0 for period in own):
                usual = [p for p in self._periods[ALL] if p.people > 0] or [ALWAYS]
                own += [period._replace(people=sizes[name]) for period in usual]
                size = sizes[name]
            else:
                size = Hours(tuple(own)).most_people
            self._crews.fill(name, size if name in self._crews.counted else min(1, size))

    def read_downtime(self, sheets: Sequence[Table], needed: set[Name]) -> None:
        for sheet in sheets:
            sheet.release(*(r for r in ("available", "holiday") if not _are_flags(sheet, r)))
            scopes = Scopes(sheet, self._machines, self._crews)
            sheet.require(*(() if "day" in sheet else ("from",)))
            for row in sheet.rows:
                if sheet.optional(row, "available", _is_up) or _is_holiday(sheet, row) is False:
                    continue
                stops = recurring_stop(sheet, row, self._timing)
                span = None if stops else window(sheet, row, self._timing)
                for who in scopes.of(row):
                    self._add_downtime(sheet, row, who, stops, span, needed)
            sheet.notify_of_unused()

    def of_machine(self, name: Name) -> Hours:
        """Its own weekly shifts replace its centre's, and those the ones for all. Dates add."""
        scopes: list[Who] = [("machine", one) for one in self._machines.scopes[name]]
        if not self._machines.is_unlimited(name):
            return self._hours([ALL, *scopes])
        return self._hours(scopes, usual=self.working_time(self._working(name)).periods)

    def of_operators(self) -> dict[Name, Hours]:
        closed = [period for period in self._periods[ALL] if period.people < 0]
        found = {}
        for crew, places in self._crews.places.items():
            for number, name in enumerate(places, start=1):
                own = self._periods["operator", name] if name != crew else []
                found[name] = Hours((*self._periods["operator", crew], *own, *closed), number)
        return found

    def downtime_of_machine(self, name: Name) -> list[Window]:
        own = [w for one in self._machines.scopes[name] for w in self._windows["machine", one]]
        if self._machines.is_unlimited(name):
            return own + self.days_off(self._working(name))
        return own + self._windows[ALL]

    def absences(self) -> dict[Name, list[Window]]:
        return {
            name: [
                w
                for who in {ALL, ("operator", crew), ("operator", name)}
                for w in self._windows[who]
            ]
            for crew, places in self._crews.places.items()
            for name in places
        }

    def working_time(self, unit: str | None) -> Hours:
        """The shop's working hours or whole working days, or without a unit all the time."""
        if unit != "d" or not self._timing.clock:
            return self._hours([ALL] if unit else [])
        weeks = [
            one.days for who, one in self._patterns.items() if who != ALL and len(one.days) < 7
        ]
        days = self._patterns[ALL].days if ALL in self._patterns else set().union(*weeks)
        return Hours(tuple(weekly(sorted(days or range(5)), [(0, DAY)], self._timing.clock.start)))

    def days_off(self, unit: str | None) -> list[Window]:
        """The downtime of the whole shop that interrupts working hours or days."""
        shortest = {"d": DAY - 60, "h": 0}.get(unit or "")
        windows = self._windows[ALL] if shortest is not None else []
        return [(a, b) for a, b in windows if self._timing.seconds(b - a) >= (shortest or 0)]

    def check(self, used: list[Name], needed: set[Name]) -> None:
        """Refuse a machine that is never up, and tell of hours that may not be meant."""
        always, ending = [], []
        for name in (name for name in used if not self._machines.is_unlimited(name)):
            scopes: list[Who] = [ALL, *(("machine", one) for one in self._machines.scopes[name])]
            patterns = [self._patterns[who] for who in scopes if who in self._patterns]
            hours = self.of_machine(name)
            if name in needed and patterns and hours.longest_run == 0:
                _, sheet, row = patterns[-1]
                where = "days" if "days" in sheet else 0
                raise sheet.error(row, where, f"{shorten(name)} has no shift, so it is never up")
            always += [name] * (ALWAYS in hours.periods)
            ending += [name] * (name in needed and not hours.week.uptime)
            if patterns and name in needed and (lost := patterns[0].days - patterns[-1].days):
                days = ", ".join(DAY_ROLES[day].title() for day in sorted(lost))
                notify(
                    f"{self._prefix}the own rows of {shorten(name)} replace those for all, so it "
                    f"does not run on {days}. If it does, give it a row for those days too."
                )
        if always and self._prefix:
            notify(
                f"{self._prefix}no row applies to {listing(always)}, which therefore can always "
                "run. A row without a machine would apply."
            )
        extra = [p for p in self._periods[ALL] if p.people > 0 and not p.is_endless and p.end > 0]
        crews = [Hours(tuple(self._periods["operator", name])) for name in self._crews.places]
        for period in extra if crews and self._timing.clock else ():
            if not any(crew.up(period.start, period.end) for crew in crews):
                assert self._timing.clock
                day = self._timing.clock.show(self._timing.clock.of_seconds(period.start))
                notify(f"{self._prefix}nobody works in the shift of {day}; name a Shift beside it.")
                break
        if ending:
            notify(f"{self._prefix}{listing(ending)} can run only on the dates that are listed.")

    def _working(self, name: Name) -> str | None:
        facts = self._machines.facts[name]
        return facts.get("working") or ("lead_time" in facts and facts["lead_time"].working) or None

    def _hours(self, scopes: list[Who], usual: tuple[Period, ...] = (ALWAYS,)) -> Hours:
        periods: list[Period] = []
        for who in scopes:
            if who in self._patterns:
                periods = [one for one in periods if one.people < 0 or not one.is_endless]
            periods += self._periods[who]
        is_said = any(p.people > 0 for p in periods) or any(w in self._patterns for w in scopes)
        return Hours(tuple(periods) if is_said else (*usual, *periods))

    def _settle_columns(self, sheet: Table) -> None:
        if not (_are_flags(sheet, "holiday") and any(has_date(sheet, r) for r in sheet.rows)):
            sheet.release("holiday")
        if "count" not in sheet and sheet.holds("operator") and not sheet.is_given("operator"):
            known = self._crews.known
            if all(
                is_numeric(cell) and known.get(cell) is None for cell in sheet.cells("operator")
            ):
                sheet.rename("operator", "count")
        if "date" in sheet and "available" not in sheet and _are_flags(sheet, "days"):
            sheet.rename("days", "available")
        asked = {str(one.sheet.cell(one.row, "shift")) for one in self._crews.entries} - {""}
        sheet.claim("shift", lambda cells: bool(asked & set(map(str, cells))))
        if not {"available", "holiday", "hours"} & sheet.columns.keys():
            sheet.require("from", "to")

    def _read_shift(self, sheet: Table, row: Row, concerned: list[Who]) -> None:
        if has_date(sheet, row) and self._read_calendar_day(sheet, row, concerned):
            return
        periods, days = shift_periods(sheet, row, self._timing)
        if sheet.optional(row, "available", _is_up) is False:
            for who in concerned:
                self._close(who, periods)
            return
        has_hours = any(sheet.cell(row, role) != "" for role in ("from", "to", "hours"))
        if not has_hours and periods and self._patterns:
            # A calendar of working days, beside weekly shifts that say which hours those have.
            usual = Hours(tuple(period for own in self._periods.values() for period in own))
            if not usual.up(*periods[0][:2]):
                notify(f"{sheet.prefix}a working day on which no shift runs needs From and To.")
            return
        is_weekly = bool(days) or not (periods or re.search(r"\d\d", _when(sheet, row)))
        people = sheet.optional(row, "count", sheet.count)
        if (shift := sheet.optional(row, "shift", self._shift_names.add)) is not None:
            self._named[shift] += periods
        machines = [name for kind, name in concerned if kind == "machine"]
        if people is not None and concerned and all(kind != "operator" for kind, _ in concerned):
            concerned = [*concerned, ("operator", self._crews.anonymous(machines))]
        for who in concerned:
            if who[0] == "operator":
                listed = (entry.people for entry in self._crews.entries if entry.name == who[1])
                count = max(listed, default=1) if people is None else people
                self._crews.counted |= {who[1]} if count > 1 else set()
                self._periods[who] += [period._replace(people=count) for period in periods]
                continue
            if is_weekly:
                self._patterns.setdefault(who, _Pattern(set(), sheet, row)).days.update(days)
            elif self._adds_nothing(who, periods):
                notify(
                    f"{self._prefix}row {row.number} lies within the weekly shifts, to which it "
                    "adds nothing. To shorten a day, enter the rest of it as downtime."
                )
            self._periods[who] += periods

    def _read_calendar_day(self, sheet: Table, row: Row, concerned: list[Who]) -> bool:
        """Read a holiday, or a date with just a number of hours. False for any other row."""
        is_up, hours = sheet.optional(row, "available", _is_up), sheet.cell(row, "hours")
        has_times = any(sheet.cell(row, role) != "" for role in ("from", "to"))
        length = sheet.read(row, "hours", sheet.amount) if is_numeric(hours) else None
        if _is_holiday(sheet, row) and not is_up:
            if has_times or length:
                notify(f"{sheet.prefix}a holiday is a day off, whatever hours stand beside it.")
            length = 0
        elif length is None or has_times:
            return "holiday" in sheet and not has_times and hours == "" and is_up is None
        elif is_up is False and length:
            cause = "it does not say which hours are lost; add From and To"
            raise sheet.error(row, "hours", cause)
        for day in shift_periods(sheet, row, self._timing, whole_days=True)[0]:
            for who in concerned:
                if not self._limit_day(who, day, round(3600 * length)):
                    raise sheet.error(
                        row,
                        "hours",
                        f"it does not say when the {length} hours begin. Add a column From, or "
                        "a sheet Shifts with weekly shifts that have at least those hours",
                    )
        return True

    def _limit_day(self, who: Who, day: Period, seconds: int) -> bool:
        """Keep that much of the day's shifts, from their start. False if they have less."""
        end = day.start
        if seconds:
            centres = self._machines.scopes.get(who[1], []) if who[0] == "machine" else []
            scopes: list[Who] = [ALL, *(("machine", one) for one in centres if one != who[1])]
            shifts = self._hours(list(dict.fromkeys([*scopes, who])), usual=()).up(*day[:2])
            if seconds == DAY:
                self._periods[who].append(day)
                return True
            if seconds >= (usual := sum(b - a for a, b in shifts)):
                return seconds == usual
            notify(f"{self._prefix}a day with fewer hours than its shifts have ends early.")
            for a, b in shifts:
                if seconds > 0:
                    end, seconds = min(b, a + seconds), seconds - (b - a)
        self._close(who, [day._replace(start=end, last=end)])
        return True

    def _adds_nothing(self, who: Who, periods: list[Period]) -> bool:
        usual = self._periods[who if who in self._patterns else ALL] if self._patterns else []
        week = Hours(tuple(period for period in usual if period.is_endless))
        return bool(periods) and all(week.up(p.start, p.end) == [p[:2]] for p in periods)

    def _close(self, who: Who, periods: list[Period]) -> None:
        clock = self._timing.clock
        for period in periods:
            if clock and period.last < period.start + 7 * DAY:
                start, end = clock.of_seconds(max(0, period.start)), clock.of_seconds(period.end)
                self._windows[who] += [(start, end)] * (end > 0)
            else:
                self._periods[who].append(period._replace(people=-_EVERYONE))

    def _own_hours(self, sheet: Table, row: Row) -> list[Period]:
        """Of a row of the Operators sheet."""
        if any(sheet.cell(row, role) != "" for role in ("from", "to", "hours")):
            return shift_periods(sheet, row, self._timing)[0]
        shifts = sheet.optional(row, "shift", self._shift_names.several) or []
        for role in (role for role in ("days", *DAY_ROLES) if sheet.cell(row, role) != ""):
            raise sheet.error(row, role, "days need the hours From and To beside them")
        return [period for shift in shifts for period in self._named[shift]]

    def _add_downtime(
        self,
        sheet: Table,
        row: Row,
        who: Who,
        stops: list[Period],
        span: Window | None,
        needed: set[Name],
    ) -> None:
        timing, people = self._timing, sheet.optional(row, "count", sheet.count)
        if people is not None and who[1] in self._crews.counted and who[0] == "operator":
            if span and not timing.clock:
                raise sheet.error(row, "count", "a number of absent people needs dates")
            begin, end = map(timing.seconds, span) if span else (0, 0)
            once = [Period(begin, min(end, 5 * FOR_GOOD), last=begin)]
            self._periods[who] += [period._replace(people=-people) for period in stops or once]
            return
        self._close(who, stops)
        if span is None:
            return
        machines = self._machines.all if who == ALL else self._machines.of(who[1])
        machines = [] if who[0] == "operator" else machines
        if timing.clock and span[0] <= 0 and timing.seconds(span[1]) > FOR_GOOD:
            for name in (name for name in machines if name in needed):
                raise sheet.error(
                    row,
                    "to" if "to" in sheet else "duration",
                    f"{shorten(name)} is never up: it is down from the plan's start for "
                    "more than two years. Shorten this, or take it out of the routing",
                )
        if not self._has_no_hour(sheet, row, span):
            self._windows[who] += [(max(0, span[0]), span[1])] * (span[1] > 0)
            return
        notify(
            f"{sheet.prefix}a downtime with {shorten(sheet.title('duration'))} but no time of day "
            "begins with that day's first shift."
        )
        hours: dict[Who, Hours] = {("machine", name): self.of_machine(name) for name in machines}
        for one, own in (hours or {who: Hours(tuple(self._periods[who]))}).items():
            assert timing.clock
            day = timing.seconds(span[0])
            start = timing.clock.of_seconds([*own.up(day, day + DAY), (day,)][0][0])
            stop = start + span[1] - span[0]
            self._windows[one] += [(max(0, start), stop)] * (stop > 0)

    def _has_no_hour(self, sheet: Table, row: Row, span: Window) -> bool:
        """Whether it has a date and a length of less than a day, and nothing more."""
        roles = [role for role in ("day", "from", "to") if sheet.cell(row, role) != ""]
        if len(roles) > 1 or not is_date(sheet.cell(row, roles[0])):
            return False
        first = self._timing.moment(sheet, row, roles[0])
        is_bare = isinstance(first, Moment) and first.seconds is None
        return is_bare and self._timing.seconds(span[1] - span[0]) < DAY - 1


def _when(sheet: Table, row: Row) -> str:
    return "".join(str(sheet.cell(row, role)) for role in ("days", "date", "valid_to"))


def _are_flags(sheet: Table, role: str) -> bool:
    return sheet.holds(role) and all(word_of(cell) in UP + DOWN for cell in sheet.cells(role))


def _is_holiday(sheet: Table, row: Row) -> bool | None:
    return sheet.optional(row, "holiday", lambda cell: word_of(cell) in {*YES, *DOWN} - {*NO})


def _is_up(cell: Cell) -> bool:
    if word_of(cell) not in UP + DOWN:
        raise DmvoError(f"{shorten(cell)} is neither yes nor no")
    return word_of(cell) in UP
