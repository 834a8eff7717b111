"""Gathers the rows of a routing sheet into jobs, and puts each job's operations in order."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from dmvo.io.limits import require_within_limit
from dmvo.io.options import ReadOptions, notify
from dmvo.io.routing.columns import TOTALS, heading
from dmvo.io.routing.layouts import Layout, Long, Option, Wide
from dmvo.io.routing.lists import timed_machines
from dmvo.io.routing.shapes import one_instance, unfolded, with_job_column
from dmvo.io.sheets.names import Spellings, as_numbers
from dmvo.io.sheets.rows import Row
from dmvo.io.sheets.table import Table
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.instance import Instance, Operation
from dmvo.problem.names import Name
from dmvo.problem.times import Time

_NUMBER = re.compile(r"-?[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]{1,2})?")
_OUTLINE = re.compile(r"([0-9]+)\.([0-9]+)")
_DIGITS = re.compile("[0-9]+")


@dataclass
class Step:
    """An operation as its rows come in. `place` is its number, or else its name."""

    place: str
    options: dict[Name, Time] = field(default_factory=dict)
    # The numbers of each machine's rows.
    rows: dict[Name, list[int]] = field(default_factory=dict)
    tool: str | None = None
    last_row: int = 0

    @property
    def first_row(self) -> int:
        return min(numbers[0] for numbers in self.rows.values())

    def add(self, option: Option, row: int) -> None:
        machine, duration, tool = option
        self.rows.setdefault(machine, []).append(row)
        self.tool, self.last_row = self.tool or tool, row
        if self.options.setdefault(machine, duration) != duration:
            raise DmvoError(
                f"rows {self.rows[machine][0]} and {row}: two durations for one operation on "
                f"{shorten(machine)}"
            )
        if tool and tool != self.tool:
            raise DmvoError(f"row {row}: an earlier row gives this operation another tool")


def _in_sequence(job: str, steps: dict[str, Step], by_rows: bool) -> list[str]:
    """Operations go by their number, as in 10 or OP10. Without one, they go by their rows."""
    if by_rows:
        return list(steps)
    places = {name: unicodedata.normalize("NFKC", step.place) for name, step in steps.items()}
    numbered = [name for name, place in places.items() if _NUMBER.fullmatch(place)]
    keys = _numbers(list(places.values()))
    if keys is None and numbered:
        names = list(steps)
        clashes = [(numbered[0], next(name for name in names if name not in numbered))]
    elif keys is None:
        names = list(steps)
        clashes = []
        for one, other in pairwise(names):
            if steps[one].last_row > steps[other].first_row:
                raise DmvoError(
                    f"row {steps[one].last_row}: {shorten(one)} comes again after {shorten(other)} "
                    f"in job {shorten(job)}. If it is a further step, number the steps. "
                    "If its rows are all one operation, use --order rows"
                )
    else:
        key = dict(zip(steps, keys, strict=True))
        names = sorted(steps, key=lambda name: key[name])
        clashes = [
            (one, other)
            for one, other in pairwise(names)
            if key[one] == key[other] or _is_later_in_an_outline(places[one], places[other])
        ]
        if names != list(steps) and len(numbered) < len(steps) and not clashes:
            notify(
                "operations run in the order of the numbers in their names. "
                "If those are no step numbers, use --order rows."
            )
    for one, other in clashes:
        raise DmvoError(
            f"row {steps[other].first_row}: it is unclear whether {shorten(one)} or "
            f"{shorten(other)} comes first in job {shorten(job)}; number the operations, "
            "or use --order rows"
        )
    return names


def _is_later_in_an_outline(one: str, other: str) -> bool:
    """1.11 is the smaller number, but may well be the step after 1.2."""
    a, b = _OUTLINE.fullmatch(one), _OUTLINE.fullmatch(other)
    return bool(a and b and a[1] == b[1] and Decimal(a[2]) > Decimal(b[2]))


def _numbers(places: list[str]) -> list[tuple[Decimal, ...]] | None:
    if all(_NUMBER.fullmatch(place) for place in places):
        return [(Decimal(place.replace(",", ".")),) for place in places]
    prefixes = {_DIGITS.split(place.casefold())[0].strip() for place in places}
    if len(prefixes) == 1 and all(_DIGITS.search(place) for place in places):
        return [tuple(map(Decimal, _DIGITS.findall(place))) for place in places]
    return None


class Routes(NamedTuple):
    """Each job's steps in their order, under their final names."""

    jobs: dict[Name, dict[Name, Step]]
    # Of a wide sheet, which may have idle ones.
    machines: list[Name] | None


def parse_routing(table: Table, options: ReadOptions) -> Instance:
    jobs, machines = routes(table, options)
    steps = [step for route in jobs.values() for step in route.values()]
    if repeats := [number for step in steps for rows in step.rows.values() for number in rows[1:]]:
        notify(f"rows that repeat an earlier one count once, from row {min(repeats)} on.")
    operations = {
        job: [
            Operation(name, s.options, tools=(s.tool,) if s.tool else ())
            for name, s in route.items()
        ]
        for job, route in jobs.items()
    }
    return Instance(operations, machines)


def routes(table: Table, options: ReadOptions) -> Routes:
    table = unfolded(with_job_column(one_instance(table, options)), options)
    table.record()
    if not (is_long := _is_long(table, options)):
        table.release(*table.guessed - {"job", "step"})
    if "step" in table.guessed and _only_counts_rows(table):
        table.release("step")
    job_column, sequence = table.required("job"), table.column("step")
    named = table.column("operation")
    operation_column = sequence if named is None else named
    keys = [job_column, operation_column, sequence]
    layout: Layout = (Long if is_long else Wide)(table, keys, options)
    if operation_column is None and not layout.machines and not options.order:
        notify(
            "no column names the operations, so each row is its job's next one, as with "
            f"--order rows. If one does, use {table.option('operation', None)}. If a job's rows "
            "are a "
            "choice of machines for one operation, use --order choice."
        )

    names = {
        kind: Spellings(kind, options.names == "exact") for kind in ("job", "operation", "machine")
    }
    for machine in layout.machines:
        names["machine"].settle(machine)
    jobs: dict[str, dict[str, Step]] = {}
    count, is_a_choice = 0, options.order == "choice" and is_long
    for row, job, operation in _with_keys(table, job_column, operation_column):
        steps = jobs.setdefault(names["job"].settle(job), {})
        operation = names["operation"].settle(
            operation or str(1 if is_a_choice else len(steps) + 1)
        )
        if sequence is None or sequence == operation_column:
            place = operation
        elif not steps or row.cell(job_column) != "" or row.cell(sequence) != "":
            place = row.text(sequence, "step")
        if operation in steps and steps[operation].place != place:
            # The same kind of operation comes again, at another step.
            operation = names["operation"].settle(f"{operation} ({place})")
        if operation in steps and layout.machines:
            first = steps[operation].first_row
            raise DmvoError(f"rows {first} and {row.number}: one operation twice; number the steps")
        if operation not in steps:
            count += 1
            require_within_limit(count, "operations", f"row {row.number}")
            steps[operation] = Step(place)
        for machine, duration, tool in layout.options(row):
            steps[operation].add(
                Option(names["machine"].settle(machine), duration, tool), row.number
            )
    require_within_limit(len(names["machine"].seen), "machines")

    job_name, step_name, machine_name = (
        as_numbers(spellings.seen.values()) for spellings in names.values()
    )
    for step in (step for steps in jobs.values() for step in steps.values()):
        step.options = {machine_name[str(m)]: time for m, time in step.options.items()}
        step.rows = {machine_name[str(m)]: row for m, row in step.rows.items()}
    return Routes(
        {
            job_name[job]: {
                step_name[name]: steps[name]
                for name in _in_sequence(job, steps, options.order == "rows")
            }
            for job, steps in jobs.items()
        },
        list(machine_name.values()) if layout.machines else None,
    )


def _is_long(table: Table, options: ReadOptions) -> bool:
    if options.format in ("long", "wide"):
        return options.format == "long"
    # Among a column per machine, a "Milling machine" or a "Run-in time" is one of those.
    if "duration" in table and (
        "duration" not in table.guessed or len(table.candidates("machine")) == 1
    ):
        return True
    # Where no column has the durations, --column machine=... may name a wide sheet's machine.
    return any(
        not (column in table.given or "machine" in table.guessed)
        or all(map(timed_machines, table.values(column)))
        for column in table.candidates("machine")
    )


def _only_counts_rows(table: Table) -> bool:
    """Such a column would make a step of each of an operation's machines."""
    keys = [table.values(table.columns[role]) for role in ("job", "operation") if role in table]
    has_options = len(keys) == 2 and any(a == b for a, b in pairwise(zip(*keys, strict=True)))
    return has_options and table.is_unique(table.columns["step"])


def _with_keys(
    table: Table, job_column: int, operation_column: int | None
) -> Iterator[tuple[Row, str, str]]:
    """Empty cells continue the job and operation above, as merged cells do."""
    job = operation = ""
    for row in table.rows:
        continues = bool(job) and row.cell(job_column) == ""
        if not continues:
            job = row.text(job_column, "job")
        if row is table.rows[-1] and heading(job) in TOTALS:
            raise row.error(job_column, "a row of totals is no job; delete it, or rename the job")
        if operation_column is not None and not (continues and row.cell(operation_column) == ""):
            operation = row.text(operation_column, "operation")
            if heading(operation) in TOTALS:
                raise row.error(operation_column, "a row of totals is no operation; delete it")
        yield row, job, operation
