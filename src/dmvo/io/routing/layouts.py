"""The options in a row of a routing sheet: one ("long"), or one for each machine ("wide")."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dmvo.io.limits import require_within_limit
from dmvo.io.numerals import decimal_mark, without_noise
from dmvo.io.options import ReadOptions, notify
from dmvo.io.routing.columns import TOTALS, heading, is_empty, role_of
from dmvo.io.routing.lists import MachineLists, timed_machines
from dmvo.io.sheets.rows import Cell, Row, is_numeric
from dmvo.io.sheets.table import Table
from dmvo.io.sheets.units import heading_of
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.times import Time

_NOT_MACHINES = """note notes comment comments remark remarks description id index row no nr number
    pos position quantity qty due duedate deadline release releasedate priority customer date
    setup setuptime batch batchsize lot lotsize weight cost price min max mean average avg
    menge bemerkung rüstzeit losgrösse termin 备注 数量 序号 批量 交期 优先级 准备时间"""
_ATTRIBUTES = """type family category class priority prio quantity qty due date deadline weight
    cost price size count amount demand volume arrival release setup id code index level penalty
    profit value 类型 类别 权重 交货期"""
_OWNERS = ("job", "order", "due", "release", "arrival", "setup", "num")


class Option(NamedTuple):
    machine: str
    duration: Time
    tool: str | None = None


class Layout:
    def __init__(
        self, table: Table, times: Iterable[Cell], ignored: list[int], options: ReadOptions
    ) -> None:
        self._mark = options.decimal or decimal_mark(times, table.usual_mark)
        self.machines: list[str] = []
        table.notify_of_unused(ignored)

    def options(self, row: Row) -> list[Option]:
        raise NotImplementedError

    def _duration(self, row: Row, column: int) -> Time:
        duration = without_noise(row.time(column, "duration", self._mark))
        if duration < 0:
            raise row.error(column, f"negative duration {duration}")
        return duration


class Long(Layout):
    def __init__(self, table: Table, keys: list[int | None], options: ReadOptions) -> None:
        self._machine = table.required("machine")
        cells = table.values(self._machine)
        # Without a column of durations, each machine may bring its own: M1(3), M2(5).
        self._is_timed = table.column("duration") is None and all(map(timed_machines, cells))
        self._time = self._machine if self._is_timed else table.required("duration")
        if not self._is_timed:
            self._lists = MachineLists(
                table.title(self._machine), cells, table.values(self._time), options
            )
        ignored = table.other_columns([*keys, self._machine, self._time])
        times = (time for row in table.rows for _, time in self._pairs(row))
        super().__init__(table, times, ignored, options)

    def _pairs(self, row: Row) -> Sequence[tuple[str, Cell]]:
        if self._is_timed:
            return timed_machines(row.cell(self._machine))
        return self._lists.pairs(str(row.cell(self._machine)), row.cell(self._time))

    def options(self, row: Row) -> list[Option]:
        text = row.text(self._machine, "machine")
        both = None if self._is_timed else self._lists.with_tools.get(text)
        return [
            Option(
                machine,
                self._duration(row.with_cell(self._time, time), self._time),
                both and both[1],
            )
            for machine, time in self._pairs(row)
        ]


class Wide(Layout):
    def __init__(self, table: Table, keys: list[int | None], options: ReadOptions) -> None:
        self._columns, ignored = machine_columns(table, keys)
        self._zero = options.zero
        require_within_limit(len(self._columns), "machines", f"row {table.header.number}")
        require_within_limit(len(self._columns) * len(table.rows), "cells")
        times = (row.cell(column) for row in table.rows for column in self._columns)
        super().__init__(table, times, ignored, options)
        self._require_durations(table)
        self.machines = [str(table.header.cell(column)) for column in self._columns]
        if len(set(self.machines)) < len(self.machines):
            twice = next(i for i, name in enumerate(self.machines) if name in self.machines[:i])
            raise table.header.error(self._columns[twice], "two columns name one machine")
        self._or_flow = ""
        if not options.format and self._may_be_flow(table, keys):
            self._or_flow = ", or --format flow if each job visits the columns in turn"
            notify(
                "each job is read as one operation with a choice of machines, as with --format "
                "wide. If it visits every column in turn, as in a flow shop, use --format flow."
            )
        if not options.format and self._may_be_long(table):
            one, other = map(shorten, self.machines)
            notify(
                f"{one} and {other} are read as two machines, as with --format wide. If they "
                "hold a machine's number and a duration, use "
                f"{table.option('machine', self._columns[0])} "
                f"{table.option('duration', self._columns[1])}."
            )
        last = table.rows[-1]
        if all(key is None or last.cell(key) == "" for key in keys) and self._ends_in_sums(table):
            raise DmvoError(f"row {last.number}: seems to hold totals; delete it, or name its job")

    def _require_durations(self, table: Table) -> None:
        for column in self._columns:
            cells = [c for c in table.values(column) if not is_empty(c)]
            if cells and not any(any(map(str.isdigit, str(c)[:1])) or is_numeric(c) for c in cells):
                if column in table.candidates("machine"):
                    # A row per option, whose times have an unknown heading.
                    table.required("duration")
                raise table.header.error(
                    column,
                    f"{shorten(table.header.cell(column))} is read as a machine, but holds "
                    f"{shorten(cells[0])}, not durations; use {table.option('ignore', column)}, or "
                    "give it its role: job, operation, step, machine or duration",
                )

    def _may_be_flow(self, table: Table, keys: list[int | None]) -> bool:
        has_steps = any(key is not None for key in keys[1:])
        return not has_steps and len(self._columns) > 1 and table.is_unique(table.required("job"))

    def _may_be_long(self, table: Table) -> bool:
        cells = (row.cell(column) for row in table.rows for column in self._columns)
        return len(self._columns) == 2 and all(not is_empty(c) for c in cells)

    def _ends_in_sums(self, table: Table) -> bool:
        sums: dict[str, Time] = {}
        for row in table.rows[:-1]:
            for machine, duration, _ in self.options(row):
                sums[machine] = sums.get(machine, 0) + duration
        return (
            len(table.rows) > 2 and {m: time for m, time, _ in self.options(table.rows[-1])} == sums
        )

    def options(self, row: Row) -> list[Option]:
        found = [
            Option(machine, self._duration(row, column))
            for machine, column in zip(self.machines, self._columns, strict=True)
            if not is_empty(row.cell(column))
        ]
        lasting = [option for option in found if option.duration]
        if self._zero is None and 0 < len(lasting) < len(found):
            raise DmvoError(
                f"row {row.number}: 0 may mean that a machine takes no time, or that it cannot "
                f"run the operation; use --zero instant or --zero ineligible{self._or_flow}"
            )
        found = lasting if self._zero == "ineligible" else found
        if not found:
            raise DmvoError(f"row {row.number}: no machine can run the operation")
        return found


def machine_columns(table: Table, keys: list[int | None]) -> tuple[list[int], list[int]]:
    """A wide sheet's columns that are machines, and those that say something else of a job."""
    given, machines, ignored = table.given, list[int](), list[int]()
    for column in table.other_columns(keys):
        name = table.header.cell(column)
        if column in given:
            is_machine = given[column] == "machine"
        elif (is_machine := not _is_bookkeeping(name)) and _is_an_attribute(name):
            is_machine = False
            table.left_out.add(column)
            notify(
                f"{shorten(name)} is taken for no machine. "
                f"If it is one, use {table.option('machine', column)}."
            )
        (machines if is_machine else ignored).append(column)
    for column in _doubtful(table, machines):
        if column not in given:
            notify(
                f"{shorten(table.header.cell(column))} is read as a machine. "
                f"If it is none, use {table.option('ignore', column)}."
            )
    table.parts_of_layout.update(machines)
    return machines, ignored


def _is_bookkeeping(cell: Cell) -> bool:
    word = heading_of(cell).bare or heading(cell)
    usual = word in (*_NOT_MACHINES.split(), *TOTALS) or word.startswith(("total", "unnamed"))
    return usual or not word or role_of(cell) in ("job", "operation", "step")


def _is_an_attribute(cell: Cell) -> bool:
    """Such as job_type or Due time, but not Type 2."""
    words = heading_of(cell).text.split() or [""]
    return words[-1] in _ATTRIBUTES.split() or (words[0] in _OWNERS and words[-1].isalpha())


def _doubtful(table: Table, columns: list[int]) -> list[int]:
    """Full columns that are named unlike all the others, or never change within a job."""
    stems = {i: re.sub(r"\d+", "0", heading(table.header.cell(i))) for i in columns}
    usual, count = Counter(stems.values()).most_common(1)[0] if columns else ("", 0)
    is_series = count > 1 and 2 * count > len(columns)
    full = [i for i in columns if "" not in table.values(i)] if len(columns) > 1 else []
    return [i for i in full if (is_series and "0" not in stems[i] != usual) or _is_by_job(table, i)]


def _is_by_job(table: Table, column: int) -> bool:
    values, job = defaultdict(set), ""
    for name, value in zip(table.values(table.required("job")), table.values(column), strict=True):
        job = str(name) or job
        values[job].add(value)
    return len(table.rows) >= len(values) + 2 and all(len(seen) == 1 for seen in values.values())
