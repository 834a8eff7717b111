"""The Routing sheet: each product's operations, with their machines and times."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from dmvo.io.numerals import without_noise
from dmvo.io.options import ReadOptions, notify
from dmvo.io.planner.crews import Crews, Tools
from dmvo.io.planner.machines import Attendance, Machines, attendance, efficiency, kilowatts
from dmvo.io.planner.timing import Timing, machine_units
from dmvo.io.routing.columns import ROUTING
from dmvo.io.routing.steps import Step, routes
from dmvo.io.sheets.names import Known
from dmvo.io.sheets.rows import Row, is_numeric, yes_or_no
from dmvo.io.sheets.table import Table, Value
from dmvo.io.sheets.units import UNITS, finite, shows_unit, without_unit
from dmvo.problem.errors import DmvoError, located, shorten
from dmvo.problem.names import Name
from dmvo.problem.times import Time

_NO_PREDECESSOR = ("-", "–", "—", "none", "start", "keine", "无")
_TIMES = ("per_piece", "duration", "lead_time")


class StandardTime(NamedTuple):
    """What an operation takes on one machine. `per_piece` is for a `cycle` of that many."""

    setup: Time = 0
    per_piece: Time = 0
    fixed: Time = 0
    cycle: Time = 1

    def duration(self, pieces: Time, setup: bool = True) -> Time:
        cycles = pieces if self.cycle == 1 else math.ceil(Decimal(pieces) / self.cycle)
        return finite((self.setup if setup else 0) + self.fixed + cycles * self.per_piece)

    def at(self, efficiency: Time) -> "StandardTime":
        if efficiency == 1:
            return self
        setup, per_piece, fixed = (Decimal(time) / efficiency for time in self[:3])
        return StandardTime(setup, per_piece, fixed, self.cycle)


class Way(NamedTuple):
    """An operation on one machine."""

    time: StandardTime
    row: Row
    power: Time | None = None
    # Where only some may do it, or their speeds differ.
    by_operator: Mapping[Name, StandardTime] | None = None


@dataclass
class Stage:
    """An operation of a product, before an order says how many pieces there are."""

    name: Name
    ways: dict[Name, Way]
    rows: list[Row]
    wait: Time = 0
    # "d" or "h", if only working days or hours count towards the wait.
    working: str | None = None
    pause: bool = True
    family: str | None = None
    after: tuple[Name, ...] | None = None
    attended: Time | None = None
    tools: tuple[Name, ...] = ()

    def work(self, pieces: Time, setup: bool = True) -> tuple[dict[Name, Any], Time | None]:
        """An `Operation`'s options, and its attended time."""
        attended = self.attended
        if attended and not setup:
            attended = finite(max(0, attended - max(way.time.setup for way in self.ways.values())))
        options = {
            machine: {name: time.duration(pieces, setup) for name, time in way.by_operator.items()}
            if way.by_operator and attended != 0
            else way.time.duration(pieces, setup)
            for machine, way in self.ways.items()
        }
        return options, attended


Routes = dict[Name, list[Stage]]


class Routing:
    """Its `steps` name the machines, and with those known, `stages` gives their times."""

    def __init__(self, sheet: Table, key: str, timing: Timing, options: ReadOptions) -> None:
        """`key` is the role of the column that tells the routes apart."""
        sheet.require()
        self.sheet, self._timing = sheet, timing
        self._rows = {row.number: row for row in sheet.rows}
        self._main = next((role for role in _TIMES if role in sheet), None)
        self._piece_machines: set[str] = set()
        self._untimed = ""
        if not sheet.rows:
            raise DmvoError(f"{sheet.prefix}row {sheet.header.number}: no rows follow the header")
        is_a_rate = self._main and sheet.heading(self._main).is_rate
        if is_a_rate and not (options.order or {"operation", "step"} & sheet.columns.keys()):
            options = replace(options, order="choice")
            notify(
                f"{sheet.prefix}no column names the operations, so a product's rows are a choice "
                "of "
                "machines for one. If they run in turn, use --order rows."
            )
        table = self._plain_table(key)
        try:
            self.steps = routes(table, options).jobs
        except DmvoError as error:
            raise DmvoError(f"{sheet.prefix}{error}") from None

    def machines(self) -> list[Name]:
        steps = (step for route in self.steps.values() for step in route.values())
        names = dict.fromkeys(name for step in steps for name in step.options)
        return sorted(names) if all(isinstance(name, int) for name in names) else list(names)

    def _plain_table(self, key: str) -> Table:
        """As a plain routing sheet, which knows how to tell jobs, steps and machines apart."""
        sheet = self.sheet
        keys = {at for role in ("operation", "step") for at in sheet.candidates(role)}
        given = {at: "ignore" for at in (*sheet.roles(), *sheet.parts_of_layout) if at not in keys}
        given |= {
            at: role for at, role in sheet.given.items() if role in ("operation", "step", "machine")
        }
        for own, role in (key, "job"), ("machine", "machine"), (self._main, "duration"):
            if own in sheet.columns:
                given[sheet.columns[own]] = role
        header, rows = sheet.header, list(sheet.rows)
        if self._main:
            # The times are read later, from the rows themselves.
            rows = [row.with_cell(sheet.columns[self._main], 0) for row in rows]
        elif "machine" not in sheet and self._timing.unit:
            header = self._convert_wide(rows, {*given, *keys})
        for place, row in enumerate(rows if "centre" in sheet else ()):
            if sheet.cell(row, "machine") == "":
                rows[place] = row.with_cell(sheet.columns["machine"], sheet.cell(row, "centre"))
        source = sheet.source._replace(label="")
        return Table(header, rows, ROUTING, source, sheet.options, given)

    def _convert_wide(self, rows: list[Row], taken: set[int]) -> Row:
        """Put each machine's column into the shop's unit. Returns the header without units."""
        sheet, units, header = self.sheet, machine_units(self.sheet), self.sheet.header
        for column, title in enumerate(sheet.header.cells):
            if column in taken or title == "":
                continue
            # Other sheets name the machine without its unit.
            name = without_unit(str(title)) if sheet.source.label else str(title)
            header = header.with_cell(column, name)
            if sheet.heading(column).per_piece:
                self._piece_machines.add(name)
            for place, row in enumerate(rows):
                if (cell := row.cell(column)) != "" and (is_numeric(cell) or shows_unit(cell)):
                    time = self._timing.length(sheet, row, column, units.get(column))
                    rows[place] = row.with_cell(column, time)
        return header

    def stages(
        self, machines: Machines, crews: Crews, staff: Mapping[Name, tuple[Name, ...]], tools: Tools
    ) -> Routes:
        """`staff` has the operators of each machine."""
        self._machines, self._crews, self._staff, self._tools = machines, crews, staff, tools
        self._people = cache(crews.named)
        return {
            product: [self._stage(name, step, steps) for name, step in steps.items()]
            for product, steps in self.steps.items()
        }

    def _stage(self, name: Name, step: Step, route: dict[Name, Step]) -> Stage:
        sheet, timing = self.sheet, self._timing
        numbers = dict.fromkeys(number for own in step.rows.values() for number in own)
        rows = [self._rows[number] for number in numbers]

        def one(role: str, parse: Callable[..., Value]) -> Value | None:
            return sheet.agreed(rows, role, lambda row: sheet.read(row, role, parse))

        attended = sheet.agreed(rows, "attended", lambda row: attendance(sheet, row, timing))
        ways = self._ways(step, attended)
        after = one("after", lambda cell: _predecessors(str(cell), route))
        if after is None and "after" in sheet:
            is_first = any(row.cell(sheet.columns["after"]) in _NO_PREDECESSOR for row in rows)
            after = () if is_first else None
        with located(f"{sheet.prefix}row {rows[0].number}"):
            beside = self._tools.named(step.tool) if step.tool else ()
        return Stage(
            name,
            ways,
            rows,
            wait=finite(sheet.agreed(rows, "wait", lambda row: self._length(row, "wait")) or 0),
            working=sheet.agreed(rows, "wait", lambda row: timing.working(sheet, row, "wait")),
            pause=one("pause", yes_or_no) is not False and not one("no_pause", yes_or_no),
            family=one("family", str),
            after=after,
            attended=self._attended(ways, attended),
            tools=one("tool", self._tools.named) or beside,
        )

    def _ways(self, step: Step, attended: Attendance | None) -> dict[Name, Way]:
        """A machine's own row wins over its centre's, and that over one where it is a fallback."""
        offers: dict[Name, dict[Name | None, tuple[int, Way]]] = {}
        for routed, numbers in step.rows.items():
            for row in map(self._rows.__getitem__, numbers):
                people = self.sheet.optional(row, "operator", self._people) or ()
                offered = list(self._offered(routed, row))
                is_outside = all("lead_time" in self._machines.facts[m] for _, m in offered)
                time = self._standard_time(routed, step, row, is_outside)
                other_time = self._length(row, "alternative_time")
                fallback = time._replace(**{"per_piece" if time.per_piece else "fixed": other_time})
                for rank, machine in offered:
                    way = self._way(machine, fallback if other_time and rank == 2 else time, row)
                    for person in tuple(people) or (None,):
                        other = offers.setdefault(machine, {}).setdefault(person, (rank, way))
                        if rank < other[0]:
                            offers[machine][person] = rank, way
                        elif other[1].row.number in numbers and other[1][::2] != way[::2]:
                            cause = "an earlier row has other values for it on this machine"
                            raise self.sheet.error(row, "machine", cause)
        if not offers:
            row = self._rows[step.first_row]
            raise self.sheet.error(
                row, self.sheet.columns.get("machine", 0), "its count of machines is 0"
            )
        return {machine: self._staffed(machine, own, attended) for machine, own in offers.items()}

    def _offered(self, routed: Name, row: Row) -> Iterator[tuple[int, Name]]:
        machines = self._machines
        own = machines.of(routed)
        yield from ((machine != routed, machine) for machine in own)
        others = machines.alternatives(self.sheet, row)
        others += [name for one in own for name in machines.facts[one].get("alternative", ())]
        yield from ((2, machine) for name in others for machine in machines.of(name))

    def _way(self, machine: Name, time: StandardTime, row: Row) -> Way:
        sheet, facts = self.sheet, self._machines.facts[machine]
        time = time.at(efficiency(sheet, row) * facts.get("efficiency", 1))
        if self._machines.is_unlimited(machine):
            lead = facts["lead_time"].time if "lead_time" in facts else 0
            time = time._replace(fixed=time.fixed + (self._length(row, "lead_time") or lead))
        elif sheet.cell(row, "lead_time") != "":
            notify(f"{sheet.prefix}beside a machine's own time, a lead time has no effect.")
        power = kilowatts(sheet, row, "power") if sheet.cell(row, "power") != "" else None
        return Way(time, row, power)

    def _standard_time(self, routed: Name, step: Step, row: Row, is_outside: bool) -> StandardTime:
        sheet, setup = self.sheet, self._length(row, "setup")
        if not self._main:
            is_per_piece, time = str(routed) in self._piece_machines, step.options[routed]
            return StandardTime(setup, time, 0) if is_per_piece else StandardTime(setup, 0, time)
        if not is_outside and all(sheet.cell(row, role) == "" for role in _TIMES):
            if sheet.cell(row, "setup") == "":
                raise sheet.error(row, self._main, "the time is missing")
            self._notify_of_no_time(row)
        per_piece, fixed = (without_noise(self._length(row, role)) for role in _TIMES[:2])
        if per_piece and fixed:
            raise sheet.error(
                row,
                "duration",
                f"both {shorten(sheet.title('duration'))} and a time per piece are given. Clear "
                f"one, or use {sheet.option('ignore', sheet.columns['duration'])}",
            )
        if (pieces := sheet.optional(row, "pieces", sheet.amount)) is None:
            return StandardTime(setup, per_piece, fixed)
        if not pieces:
            raise sheet.error(row, "pieces", "at 0 pieces a time, the work never ends")
        # A base quantity only scales the time, but a cycle takes as long when it is not full.
        if re.search("bas|^per|基本", sheet.heading("pieces").whole):
            return StandardTime(setup, Decimal(per_piece or fixed) / pieces)
        return StandardTime(setup, per_piece or fixed, cycle=pieces)

    def _notify_of_no_time(self, row: Row) -> None:
        if not self._untimed:
            self._untimed = self.sheet.place(row, str(self._main))
            notify(f"{self._untimed} has no time, so the operation takes only its setup.")

    def _staffed(
        self, machine: Name, offers: dict[Name | None, tuple[int, Way]], attended: Attendance | None
    ) -> Way:
        """With a time for each operator, unless all of the machine's take the same."""
        (_, first), facts = (
            offers.get(None) or next(iter(offers.values())),
            self._machines.facts[machine],
        )
        # Nobody makes an oven, or a machine that runs by itself, any faster.
        is_manual = (attended or facts.get("attended", "all")) == "all" and not facts.get(
            "capacity"
        )
        speeds = self._crews.speeds if is_manual else {}
        anyone = self._staff.get(machine, ()) if None in offers else ()
        named = {name: way.time for name, (_, way) in offers.items() if name is not None}
        if self._machines.is_unlimited(machine) or not (
            named or (speeds and any(speeds.get(name, 1) != 1 for name in anyone))
        ):
            return first
        times = dict.fromkeys(anyone, first.time) | named
        return first._replace(
            by_operator={n: time.at(speeds.get(n, 1)) for n, time in times.items()}
        )

    def _attended(self, ways: dict[Name, Way], given: Attendance | None) -> Time | None:
        """The longest on any machine, as an operation has only one. None is all of it."""
        times: list[Time] = []
        for machine, way in ways.items():
            if way.by_operator or self._staff.get(machine):
                own = self._machines.facts[machine].get("attended") if given is None else given
                if own in ("all", None) or (own == 0 and given is None):
                    return None
                setups = (time.setup for time in (way.by_operator or {"": way.time}).values())
                times.append(finite(max(setups)) if isinstance(own, str) else own or 0)
        return max(times, default=None)

    def _length(self, row: Row, role: str) -> Time:
        if role not in self.sheet:
            return 0
        unit = UNITS.get(str(self.sheet.cell(row, "unit")).casefold())
        return self._timing.length(self.sheet, row, role, unit)


def _predecessors(text: str, route: dict[Name, Step]) -> tuple[Name, ...]:
    """By their names, or by the numbers of their steps."""
    meant: dict[Name, Name] = {step.place: name for name, step in route.items()}
    meant |= {name: name for name in route}
    names = Known("operation", meant)
    if names.get(text) is None and text.casefold() in (*_NO_PREDECESSOR, "0"):
        return ()
    return tuple(meant[name] for name in names.several(text))
