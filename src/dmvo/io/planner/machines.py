"""The Machines sheet: work centres and their members, and what sets each machine apart."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

from dmvo.io.limits import require_within_limit
from dmvo.io.options import notify
from dmvo.io.planner.columns import kind_by_name, kind_by_whole_name
from dmvo.io.planner.timing import Timing
from dmvo.io.routing.columns import TOTALS
from dmvo.io.sheets.names import Known
from dmvo.io.sheets.rows import NO, YES, Cell, Row, is_numeric, word_of, yes_or_no
from dmvo.io.sheets.table import Table
from dmvo.io.sheets.units import PIECES, finite, heading_of
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.names import Name
from dmvo.problem.times import Time, tidy

# How much of an operation needs its operator.
Attendance = Time | Literal["all", "setup"]

_ATTENDANCE: dict[str, Attendance] = {
    **dict.fromkeys([*YES, "all", "always", "full", "attended", "immer"], "all"),
    **dict.fromkeys([*NO, "none", "unattended", "unmanned", "mannlos", "无"], 0),
    **dict.fromkeys(["setup", "setup only", "only setup", "set-up", "rüsten", "准备"], "setup"),
}
_ADVICE = "A machine that is in no routing must be listed on a sheet Machines."
# No efficiency is 5 % or less, nor more than 500 %.
_LARGEST_FACTOR = 5
# Capacities that are all larger are rather hours or minutes.
_FEW_MACHINES = 4
# From here on, a number under "Operator needed" is no count of people.
_MANY_PEOPLE = 10
_OVEN = re.compile("oven|furnace|kiln|autoclave|bath|dryer|ofen|炉|窑|烘", re.IGNORECASE)


class LeadTime(NamedTuple):
    time: Time
    # "d" or "h", if only working days or hours count.
    working: str | None


class Machines:
    """`known` has the centres too. What is said of a centre holds for each of its machines."""

    def __init__(
        self, sheets: Sequence[Table], routing: Table, routed: list[Name], timing: Timing
    ) -> None:
        self.known, self._timing = Known("machine", routed, _ADVICE), timing
        self._members: dict[Name, list[Name]] = defaultdict(list)
        self._facts: dict[Name, dict[str, Any]] = defaultdict(dict)
        self._routed = set(routed)
        self.counts_pieces = False
        for sheet in sheets:
            self._settle_columns(sheet)
            for row in sheet.rows:
                self._read_row(sheet, row)
            sheet.notify_of_unused()
        for name, facts in self._facts.items():
            if facts.get("count", 1) != 1 and self._members.get(name, [name]) == [name]:
                require_within_limit(len(self.known.names) + facts["count"], "machines")
                self._members[name] = list(map(self.known.add, numbered(name, facts["count"])))
        self._learn_from(routing)

    def of(self, name: Name, within: tuple[Name, ...] = ()) -> list[Name]:
        """The machines of a centre, or else the machine itself."""
        if name not in self._members or name in within:
            return [name]
        found = (m for member in self._members[name] for m in self.of(member, (*within, name)))
        return list(dict.fromkeys(found))

    @cached_property
    def all(self) -> list[Name]:
        return list(dict.fromkeys(m for name in self.known.names.values() for m in self.of(name)))

    @cached_property
    def centres(self) -> dict[Name, list[Name]]:
        """The widest first."""
        found = {name: self.of(name) for name in self._members}
        return dict(sorted(found.items(), key=lambda item: -len(item[1])))

    @cached_property
    def scopes(self) -> dict[Name, list[Name]]:
        """For each machine its centres and then itself. What is said of a later one wins."""
        found: dict[Name, list[Name]] = defaultdict(list)
        for centre, members in self.centres.items():
            for machine in members:
                found[machine] += [centre] * (centre != machine)
        return {machine: [*found[machine], machine] for machine in self.all}

    @cached_property
    def facts(self) -> dict[Name, dict[str, Any]]:
        """What the sheet says of each machine, by the role of the column."""
        return {
            machine: {role: fact for one in scopes for role, fact in self._facts[one].items()}
            for machine, scopes in self.scopes.items()
        }

    def is_unlimited(self, machine: Name) -> bool:
        facts = self.facts[machine]
        return facts.get("unlimited", "lead_time" in facts)

    def alike(self, machine: Name) -> int:
        """Among how many its work is shared, as the routing names their centre."""
        routed = (name for name in self.scopes[machine] if name in self._routed)
        return min((len(self.centres.get(name, [name])) for name in routed), default=1)

    def alternatives(self, sheet: Table, row: Row) -> list[Name]:
        return self._listed(sheet, row, "alternative")

    def _listed(self, sheet: Table, row: Row, role: str) -> list[Name]:
        columns = (at for at in sheet.candidates(role) if sheet.is_filled(row, at))
        return [name for at in columns for name in sheet.read(row, at, self.known.add_several)]

    def in_titles(self, sheet: Table, titles: Iterable[str]) -> Name | None:
        """The machine or centre that a sheet is about. None means all."""
        for title in titles:
            if (machine := self.known.mentioned(title)) is not None:
                return machine
        name = sheet.source.name
        says_more = kind_by_name(name) and not kind_by_whole_name(name.rpartition("-")[2])
        if says_more and not {"machine", "operator"} & sheet.columns.keys():
            notify(f"{sheet.source.label} names no machine of the routing, so it applies to all.")
        return None

    def _settle_columns(self, sheet: Table) -> None:
        members = (cell for at in sheet.candidates("members") for cell in sheet.sample(at))
        if all(word_of(cell) in YES + NO and self.known.get(cell) is None for cell in members):
            # Ticks under each machine's name are no names.
            sheet.release("members")
        sheet.claim("machine", self.known.has_most)
        if "centre" in sheet and "count" not in sheet and sheet.heading("machine").bare[-1:] == "s":
            cells = list(sheet.cells("machine"))
            if all(is_numeric(cell) and self.known.get(cell) is None for cell in cells):
                sheet.rename("machine", "count")
                sheet.rename("centre", "machine")
        sheet.release("name")
        if not any(map(self.known.get, sheet.cells("machine"))):
            # The routing names them by another column, such as their type.
            sheet.claim("centre", self.known.has_most)
        settle_attendance(sheet)
        if "capacity" in sheet and not sheet.is_given("capacity"):
            _settle_capacity(sheet)
        if "capacity" in sheet:
            self.counts_pieces |= bool(re.search(rf"\b{PIECES}", sheet.title("capacity").lower()))
        sheet.require("machine")
        require_no_totals(sheet, "machine")

    def _read_row(self, sheet: Table, row: Row) -> None:
        centres = sheet.optional(row, "centre", self.known.add_several) or []
        if centres and sheet.cell(row, "machine") == "":
            names, centres = centres, []
        elif centres:
            names = sheet.read(row, "machine", self.known.add_several)
        else:
            names = [sheet.read(row, "machine", self.known.add)]
        for centre in centres:
            self._members[centre] += names
        for name in names:
            for member in self._listed(sheet, row, "members"):
                self._members[name].append(member)
            for role, fact in self._facts_in(sheet, row).items():
                if self._facts[name].setdefault(role, fact) != fact and role != "operator":
                    raise sheet.error(row, role, f"an earlier row gives {shorten(name)} another")
            self._require_fitting_facts(sheet, row, name)

    def _facts_in(self, sheet: Table, row: Row) -> dict[str, Any]:
        timing = self._timing
        readers: dict[str, Any] = {
            "power": partial(kilowatts, sheet, row, "power"),
            "idle_power": partial(kilowatts, sheet, row, "idle_power"),
            "count": partial(sheet.read, row, "count", sheet.count),
            "capacity": partial(sheet.read, row, "capacity", sheet.amount),
            "unlimited": partial(sheet.read, row, "unlimited", yes_or_no),
            "efficiency": partial(efficiency, sheet, row),
            "lead_time": partial(lead_time, sheet, row, timing),
            "attended": partial(attendance, sheet, row, timing),
            "alternative": partial(self.alternatives, sheet, row),
            # Read once the operators are known.
            "operator": lambda: (sheet, row),
        }
        facts = {role: read() for role, read in readers.items() if sheet.cell(row, role) != ""}
        return {"unlimited": True, **facts} if sheet.source.kind == "subcontractors" else facts

    def _require_fitting_facts(self, sheet: Table, row: Row, name: Name) -> None:
        facts = self._facts[name]
        for role in ("capacity", "idle_power", "operator"):
            is_outside = facts.get("unlimited", "lead_time" in facts)
            if is_outside and facts.get(role) and sheet.cell(row, role) != "":
                cause = f"{shorten(name)} has no limit, so it can have no {role.replace('_', ' ')}"
                raise sheet.error(row, role, cause)

    def _learn_from(self, routing: Table) -> None:
        """Its alternatives, the centres beside its machines, and what only takes a lead time."""
        members = set(self._members)
        for row in routing.rows:
            self.alternatives(routing, row)
            machine = self.known.get(routing.cell(row, "machine"))
            if routing.cell(row, "centre") != "" and machine is not None:
                centre = routing.read(row, "centre", self.known.add)
                is_new = centre not in members and centre != machine
                if is_new and machine not in self._members.get(centre, ()):
                    self._members[centre].append(machine)
            if routing.cell(row, "lead_time") != "":
                self._learn_lead_time(routing, row)
        for machine in map(self.known.get, routing.cells("machine") if "centre" in routing else ()):
            if machine is not None and machine not in members:
                self._members.pop(machine, None)

    def _learn_lead_time(self, routing: Table, row: Row) -> None:
        is_all = all(routing.cell(row, role) in ("", 0, "0") for role in ("duration", "per_piece"))
        cell = routing.cell(row, "machine") or routing.cell(row, "centre")
        for name in self.known.several(cell) if cell != "" else ():
            facts = self._facts[name]
            if is_all and not facts.keys() & {"unlimited", "lead_time"}:
                facts["unlimited"] = True
                notify(
                    f"{routing.prefix}{shorten(name)} has only a lead time, so it is read as "
                    "outside work without a limit. If that is wrong, give it a duration."
                )
            facts["working"] = facts.get("working") or self._timing.working(
                routing, row, "lead_time"
            )


def require_no_totals(sheet: Table, role: str) -> None:
    if sheet.rows and heading_of(sheet.cell(sheet.rows[-1], role)).whole in TOTALS:
        raise sheet.error(sheet.rows[-1], role, f"a row of totals is no {role}; delete it")


def numbered(name: Name, count: int) -> list[Name]:
    """The names of several like machines, people or tools."""
    return [name] if count == 1 else [f"{name} #{number + 1}" for number in range(count)]


def _settle_capacity(sheet: Table) -> None:
    """An ERP's capacity may be what an oven holds, a number of like machines, or their hours."""
    heading, title = sheet.heading("capacity"), shorten(sheet.title("capacity"))
    if heading.unit or heading.is_rate or not all(map(is_numeric, sheet.cells("capacity"))):
        sheet.release("capacity")
        return
    if heading.whole not in ("capacity", "kapazität") or not sheet.holds("capacity"):
        return
    filled = [row for row in sheet.rows if sheet.cell(row, "capacity") != ""]
    numbers = [sheet.read(row, "capacity", sheet.amount) for row in filled]
    has_ovens = any(_OVEN.search(str(sheet.cell(row, "machine"))) for row in filled)
    is_count = "count" not in sheet and all(isinstance(number, int) for number in numbers)
    if has_ovens or len(filled) < len(sheet.rows):
        notify(
            f"{sheet.prefix}{title} is read as how much one load holds, as of an oven. "
            "If it is the number of like machines, head it 'Count'."
        )
    elif is_count and min(numbers) <= _FEW_MACHINES:
        sheet.rename("capacity", "count")
        notify(
            f"{sheet.prefix}{title} is read as the number of like machines. "
            "If it is how much one load holds, head it 'Load capacity'."
        )
    else:
        sheet.release("capacity")


def settle_attendance(sheet: Table) -> None:
    """A column Operator may name nobody, and only say whether one is needed."""
    is_free = "attended" not in sheet and sheet.holds("operator") and not sheet.is_given("operator")
    others = [cell for cell in sheet.cells("operator") if word_of(cell) not in _ATTENDANCE]
    if is_free and all(_counts_people(sheet, "operator", cell) for cell in others):
        sheet.rename("operator", "attended")


def _counts_people(sheet: Table, role: str, cell: Cell) -> bool:
    heading = sheet.heading(role)
    is_a_need = re.search("need|require|需要", heading.whole) and not heading.unit
    return bool(is_a_need) and is_numeric(cell) and sheet.amount(cell) < _MANY_PEOPLE


def attendance(sheet: Table, row: Row, timing: Timing) -> Attendance:
    cell = sheet.cell(row, "attended")
    is_a_time = sheet.heading("attended").unit and is_numeric(cell)
    if not is_a_time and word_of(cell) in _ATTENDANCE:
        return _ATTENDANCE[word_of(cell)]
    if _counts_people(sheet, "attended", cell):
        raise sheet.error(
            row,
            "attended",
            f"an operation holds one operator or none, not {cell}. Write 1, and list a team that "
            "works together as one operator. If it is a time, add its unit",
        )
    if not str(cell)[0].isdigit():
        raise sheet.error(row, "attended", f"{shorten(cell)} is none of yes, no, setup or a time")
    return finite(timing.length(sheet, row, "attended"))


def lead_time(sheet: Table, row: Row, timing: Timing) -> LeadTime:
    time = finite(timing.length(sheet, row, "lead_time"))
    return LeadTime(time, timing.working(sheet, row, "lead_time"))


def efficiency(sheet: Table, row: Row) -> Time:
    """The efficiency as a factor, from 85, 85 % or 0.85, which is how a spreadsheet stores it."""

    def factor(cell: Cell) -> Time:
        number = sheet.amount(cell.removesuffix("%").strip() if isinstance(cell, str) else cell)
        if not number:
            raise DmvoError("at an efficiency of 0 the work never ends")
        is_percent = number > _LARGEST_FACTOR or "%" in str(cell)
        return tidy(Decimal(number) / 100) if is_percent else number

    return sheet.optional(row, "efficiency", factor) or 1


def kilowatts(sheet: Table, row: Row, role: str) -> Time:
    """Unless the heading says watts, the number is taken as it is."""
    power, heading = sheet.read(row, role, sheet.amount), sheet.heading(role)
    in_watts = heading.whole.removeprefix(heading.bare) in ("w", "watt", "watts")
    return tidy(Decimal(power) / 1000) if in_watts else power
