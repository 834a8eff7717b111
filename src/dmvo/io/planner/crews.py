"""The Operators and Tools sheets: who can run which machine, and how many of a tool there are."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from dmvo.io.limits import require_within_limit
from dmvo.io.options import listing, notify
from dmvo.io.planner.machines import Machines, efficiency, numbered, require_no_totals
from dmvo.io.sheets.names import Known
from dmvo.io.sheets.rows import NO, Cell, Row, word_of
from dmvo.io.sheets.table import Table
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.names import Name
from dmvo.problem.times import Time


class Entry(NamedTuple):
    """A row of the Operators sheet, which may also give hours."""

    sheet: Table
    row: Row
    name: Name
    people: int


class Crews:
    """A name stands for one person, or for a crew whose places are operators."""

    def __init__(self, sheets: Sequence[Table], machines: Machines) -> None:
        self.known = Known("operator", (), "List each on a sheet Operators.")
        self.entries: list[Entry] = []
        # The names that are crews, as against one person's.
        self.counted: set[Name] = set()
        self.places: dict[Name, list[Name]] = {}
        self.speeds: dict[Name, Time] = {}
        self._machines, self._is_by_routing = machines, False
        # Of those who cannot run every machine.
        self._skills: dict[Name, set[Name]] = defaultdict(set)
        # Skills that are no machines, such as Welding, with those who have them.
        self._trades: dict[Name, list[Name]] = defaultdict(list)
        self._unasked: dict[Name, DmvoError] = {}
        self._listed_trades = Known("skill", ())
        for sheet in sheets:
            self._read(sheet)

    def anonymous(self, machines: Sequence[Name]) -> Name:
        """The crew that only a headcount speaks of."""
        name = self.known.add(f"{', '.join(map(str, machines))} crew" if machines else "Crew")
        self.counted.add(name)
        for one in machines:
            self._skills[name].update(self._machines.of(one))
        return name

    def learn_from(self, routing: Table) -> None:
        """Without a sheet of their own, operators do only what the routing gives them."""
        self._is_by_routing = True
        for row in routing.rows:
            for name in routing.optional(row, "operator", self.known.add_several) or ():
                if name not in self._skills:
                    self._skills[name] = set()
                    self.entries.append(Entry(routing, row, name, 1))

    def fill(self, name: Name, size: int) -> None:
        require_within_limit(len(self.known.names) + size, "operators")
        self.places[name] = list(map(self.known.add, numbered(name, size)))
        if name in self.speeds:
            self.speeds |= dict.fromkeys(self.places[name], self.speeds[name])

    def named(self, cell: Cell) -> list[Name]:
        """The operators that a cell offers: people, crews, or those with a skill."""
        found: list[Name] = []
        for text in _choices(cell, self.known, "operator"):
            if self.known.get(text) is None and (trade := self._listed_trades.get(text)):
                self._unasked.pop(trade, None)
                names = self._trades[trade]
            else:
                names = [self.known.one(text)]
            found += [place for name in names for place in self.places.get(name, [name])]
        if not found:
            raise DmvoError(f"{shorten(cell)} has nobody in it")
        return list(dict.fromkeys(found))

    def of_machines(self) -> dict[Name, tuple[Name, ...]]:
        """The operators who can run each machine. A machine that needs nobody has none."""
        found: dict[Name, tuple[Name, ...]] = {}
        for machine, facts in self._machines.facts.items():
            if (
                not self.places
                or self._machines.is_unlimited(machine)
                or facts.get("attended") == 0
            ):
                continue
            if "operator" in facts:
                sheet, row = facts["operator"]
                found[machine] = tuple(sheet.read(row, "operator", self.named))
            else:
                able = (n for n in self.places if machine in self._skills.get(n, [machine]))
                found[machine] = tuple(place for name in able for place in self.places[name])
        return found

    def notify_of_doubts(self, unstaffed: list[Name]) -> None:
        for error in list(self._unasked.values())[:1]:
            notify(f"{error} That skill has no effect.")
        if unstaffed and not self._is_by_routing:
            notify(
                f"nobody is listed for {listing(unstaffed)}, which therefore needs no operator. "
                "If that is right, put no under Attended on a sheet Machines."
            )

    def _read(self, sheet: Table) -> None:
        sheet.require(*(() if "count" in sheet else ("operator",)))
        require_no_totals(sheet, "operator")
        # A skills matrix has a column for each machine.
        headed = ((at, self._machines.known.get(sheet.title(at))) for at in sheet.unused())
        ticks = {at: machine for at, machine in headed if machine is not None}
        sheet.parts_of_layout.update(ticks)
        for row in sheet.rows:
            skills = self._skills_in(sheet, row)
            skills += [m for at, m in ticks.items() if word_of(row.cell(at)) not in ("", *NO)]
            machines = [m for m in map(self._machines.known.get, skills) if m is not None]
            count = sheet.optional(row, "count", sheet.count)
            if sheet.cell(row, "operator") == "" and count is not None:
                name = self.anonymous(machines)
            else:
                name = sheet.read(row, sheet.required("operator"), self.known.add)
            self.counted |= {name} if (count or 0) > 1 else set()
            self.entries.append(Entry(sheet, row, name, 1 if count is None else count))
            if skills or ticks:
                self._skills[name].update(m for one in machines for m in self._machines.of(one))
            for skill in skills:
                self._trades[self._listed_trades.add(skill)].append(name)
            if sheet.cell(row, "efficiency") != "":
                speed = efficiency(sheet, row)
                if self.speeds.setdefault(name, speed) != speed:
                    cause = f"an earlier row gives {shorten(name)} another"
                    raise sheet.error(row, "efficiency", cause)
        sheet.notify_of_unused()

    def _skills_in(self, sheet: Table, row: Row) -> list[Name]:
        known, cell = self._machines.known, sheet.optional(row, "skills", str)
        if cell is None or known.means_all(cell):
            return []
        for skill in (skill for skill in known.split(cell) if known.get(skill) is None):
            error = sheet.error(row, "skills", known.unknown(skill))
            self._unasked.setdefault(self._listed_trades.add(skill), error)
        return [*known.split(cell)]


class Tools:
    """Without a sheet, there is one of each that the routing names."""

    def __init__(self, sheets: Sequence[Table]) -> None:
        self.known, self._is_listed = (
            Known("tool", (), "List each on the sheet Tools."),
            bool(sheets),
        )
        self.copies: dict[Name, list[Name]] = {}
        for sheet in sheets:
            sheet.require("tool")
            require_no_totals(sheet, "tool")
            total = 0
            for row in sheet.rows:
                name = sheet.read(row, "tool", self.known.add)
                count = sheet.optional(row, "count", sheet.count)
                require_within_limit(
                    total := total + (count or 1), "tools", sheet.place(row, "tool")
                )
                copies = numbered(name, 1 if count is None else count)
                if self.copies.setdefault(name, copies) != copies:
                    raise sheet.error(
                        row, "tool", f"an earlier row counts {shorten(name)} otherwise"
                    )
            sheet.notify_of_unused()

    def named(self, cell: Cell) -> tuple[Name, ...]:
        """Those of which an operation needs one."""
        find = self.known.one if self._is_listed else self.known.add
        names = map(find, _choices(cell, self.known, "tool"))
        if not (found := tuple(copy for name in names for copy in self.copies.get(name, [name]))):
            raise DmvoError(f"the count of {shorten(cell)} is 0")
        return found


def _choices(cell: Cell, known: Known, kind: str) -> list[str]:
    if known.get(cell) is None and re.search(r"[+&]| and ", str(cell)):
        raise DmvoError(
            f"{shorten(cell)} asks for two at once, but an operation holds one {kind}; name the "
            "scarcer one, or list a choice with commas"
        )
    return known.split(cell)
