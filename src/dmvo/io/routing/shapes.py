"""Routing sheets of other shapes: without a column of jobs, or with a whole job in each row."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from dmvo.io.options import ReadOptions, chosen_instance, listing, notify
from dmvo.io.routing.columns import heading, is_empty, made_table, names_a_step, role_of
from dmvo.io.routing.layouts import machine_columns
from dmvo.io.routing.lists import timed_machines
from dmvo.io.sheets.rows import Cell, Row
from dmvo.io.sheets.table import Table
from dmvo.problem.errors import DmvoError, shorten

_INSTANCE_HEADINGS = ("instance", "instanceid", "instancename")
_JOINED = re.compile(r"(?:o|op)[\W_]*(\d{2,8})\W*")
_PARTED = re.compile(
    r"(?:o|op|j|job)?[\W_]*(\d{1,9})(?:[\W_]+|[\W_]*(?:o|op|operation)[\W_]*)(\d{1,9})\W*"
)
_PACKED = re.compile(r"(?:j|job)[\W_]*(\d{2}|\d{4})")
_JOB = re.compile(r"(j|job|工件)\d+")
# A cell of the user's file, as its row and column.
Origin = tuple[Row, int]
_HEADER: list[Cell] = ["job", "operation", "machine", "duration"]
_LETTERS = {"m": "machine", "mc": "machine", "t": "duration", "p": "duration", "pt": "duration"}


def one_instance(table: Table, options: ReadOptions) -> Table:
    """The rows of the chosen instance, where a column tells several apart."""
    for column, cell in enumerate(table.header.cells):
        if heading(cell) in _INSTANCE_HEADINGS and column not in table.given:
            names = list(dict.fromkeys(map(str, table.values(column))))
            if len(names) > 1 and "" not in names:
                name = names[chosen_instance(names, options)]
                rows = [row for row in table.rows if str(row.cell(column)) == name]
                return _with_roles(replace(table, rows=rows), {column: "ignore"})
    return table


def with_job_column(table: Table) -> Table:
    if table.candidates("job"):
        return table
    for column in (column for column, role in table.given.items() if role == "product"):
        return _with_roles(table, {column: "job"})
    if _has_jobs_across(table):
        table.parts_of_layout.update(range(len(table.header.cells)))
        table = _transposed(table)
    steps = [i for i, cell in enumerate(table.header.cells) if role_of(cell) == "operation"]
    is_corner = _is_blank(table.header.cell(0))
    blank = [i for i in range(len(table.header.cells)) if _is_blank(table.header.cell(i))]
    for column in blank + steps:
        if jobs := _jobs_in_labels(table.values(column)) or _jobs_in_packed(table.values(column)):
            return _with_roles(_with_column(table, jobs), {column: "operation"})
    if len(steps) > 1:
        notify(
            f"{shorten(table.header.cell(steps[0]))} is read as the job. "
            f"For another column, use {table.option('job', None)}."
        )
        return _with_roles(table, {steps[0]: "job"})
    # In a long sheet, a first column without a heading only numbers the rows.
    if is_corner and not (table.candidates("machine") and table.is_unique(0)):
        second = table.header.cell(1) == "" and any(cell != "" for cell in table.values(1))
        return _with_roles(table, {0: "job", 1: "operation"} if second else {0: "job"})
    return table


def _is_blank(corner: Cell) -> bool:
    """Empty, as pandas names an empty one, or a caption of both axes."""
    return bool(re.fullmatch(r"(unnamed0)?", heading(corner)) or re.search(r"[\\/]", str(corner)))


def _with_roles(table: Table, roles: dict[int, str]) -> Table:
    return replace(table, given={**table.given, **roles})


def _with_column(table: Table, jobs: list[Cell]) -> Table:
    width = max(len(row.cells) for row in (table.header, *table.rows))
    header, *rows = (
        row._replace(cells=[*map(row.cell, range(width)), job])
        for row, job in zip((table.header, *table.rows), ("job", *jobs), strict=True)
    )
    return replace(table, header=header, rows=rows)


def _has_jobs_across(table: Table) -> bool:
    names = [cell for cell in table.header.cells[1:] if cell != ""]
    is_labelled = all(heading(name).startswith("o") for name in names) and _jobs_in_labels(names)
    has_machines = _is_blank(table.header.cell(0)) or role_of(table.header.cell(0)) == "machine"
    is_jobs = all(_JOB.fullmatch(heading(name)) for name in names)
    return bool(names and has_machines and (is_jobs or is_labelled))


def _transposed(table: Table) -> Table:
    old = [table.header.with_cell(0, ""), *table.rows]
    header, *rows = (
        Row(column + 1, [row.cell(column) for row in old], [row.place(column) for row in old])
        for column in range(len(table.header.cells))
    )
    return made_table(header, [row for row in rows if row.filled], table.usual_mark)


def _jobs_in_labels(labels: list[Cell]) -> list[Cell]:
    """The job of each label such as O12, O1,2 or J1-O2, or nothing if they are no such labels."""
    jobs: list[Cell] = []
    last = None
    for label in labels:
        text = unicodedata.normalize("NFKC", str(label)[:40]).casefold()
        if parted := _PARTED.fullmatch(text):
            last = int(parted[1]), int(parted[2])
        elif joined := _JOINED.fullmatch(text):
            last = _split(joined[1], last)
        elif text:
            return []
        if last is None:
            return []
        jobs.append(last[0])
    return jobs


def _jobs_in_packed(labels: list[Cell]) -> list[Cell]:
    """Of j0101, j0102, j0201 and so on. Any other sequence of these numbers the jobs."""
    found = [_PACKED.fullmatch(str(label).casefold()) for label in labels]
    pairs = [divmod(int(one[1]), 10 ** (len(one[1]) // 2)) for one in found if one]
    if len(pairs) < len(labels) or not 1 < len({job for job, _ in pairs}) < len(pairs):
        return []
    first = pairs[0][1]
    steps = (later in ((job, step + 1), (job + 1, first)) for (job, step), later in pairwise(pairs))
    if first > 1 or not all(steps):
        return []
    notify(
        f"{shorten(labels[0])} is read as a job's number and an operation's. "
        "If it names a job, head its column 'job'."
    )
    return [job for job, _ in pairs]


def _split(digits: str, last: tuple[int, int] | None) -> tuple[int, int] | None:
    """111 is job 1's step 11 or job 11's step 1, whichever follows from the label before."""
    splits = [(int(digits[:at]), int(digits[at:])) for at in range(1, len(digits))]
    job, step = last or (0, 0)
    expected = [(job, step), (job, step + 1), (job + 1, 1), (job + 1, 0)]
    return splits[0] if len(splits) == 1 else next((s for s in expected if s in splits), None)


def unfolded(table: Table, options: ReadOptions) -> Table:
    """The table itself, unless its rows are whole jobs."""
    job = table.required("job")
    has_steps = table.candidates("operation") or table.candidates("step")
    if options.format == "flow" and has_steps:
        raise DmvoError("--format flow is for a row per job, but a column names operations")
    if options.format == "wide" or has_steps:
        return table
    if pairs := _column_pairs(table):
        table.notify_of_unused(table.other_columns([job, *(column for p in pairs for column in p)]))
        table.parts_of_layout.update(column for pair in pairs for column in pair)
        routes = (route((r, job), (((r, m), (r, t)) for m, t in pairs)) for r in table.rows)
        return long_table(routes, table.usual_mark)
    steps = [i for i, cell in enumerate(table.header.cells) if names_a_step(cell)]
    if options.format == "flow":
        return _flow_shop(table, job)
    if len(steps) < 2 or options.format == "long" or not table.is_unique(job):
        return table
    cells = [cell for column in steps for cell in table.values(column) if not is_empty(cell)]
    if not all(map(timed_machines, cells)):
        names = listing([table.header.cell(column) for column in steps], 3)
        raise DmvoError(
            f"row {table.header.number}: the columns {names} are operations, not machines. Put "
            "the routes and the times on two sheets of one workbook, or use --format flow if "
            "each column has a machine of its own"
        )
    table.notify_of_unused(table.other_columns([job, *steps]))
    table.parts_of_layout.update(steps)
    routes = (route((r, job), (((r, i), (r, i)) for i in steps)) for r in table.rows)
    return long_table(routes, table.usual_mark, timed=True)


def _flow_shop(table: Table, job: int) -> Table:
    machines, ignored = machine_columns(table, [job])
    table.notify_of_unused(ignored)
    routes = (
        route(
            (row, job),
            (((table.header, i), (row, i)) for i in machines if not is_empty(row.cell(i))),
        )
        for row in table.rows
    )
    return long_table(routes, table.usual_mark)


def _column_pairs(table: Table) -> list[tuple[int, int]]:
    """The columns of machine 1, time 1, machine 2, time 2 and so on."""
    stems = [re.sub(r"^(o|op|step)\d+|\d+", "", heading(cell)) for cell in table.header.cells]
    roles = [role_of(stem) or _LETTERS.get(stem) for stem in stems]
    machines, times = ([i for i, r in enumerate(roles) if r == role] for role in _HEADER[2:])
    if not 1 < len(machines) == len(times) or "machine" in table.given.values():
        return []
    # Machine_ID and Machine_Name are no series, and M1, M2, T1 and T2 may be four machines.
    is_series = all(len({stems[i] for i in columns}) == 1 for columns in (machines, times))
    alternate = all(abs(m - t) == 1 for m, t in zip(machines, times, strict=True))
    is_spelt_out = stems[times[0]] not in _LETTERS
    return (
        list(zip(machines, times, strict=True)) if is_series and (alternate or is_spelt_out) else []
    )


def route(job: Origin, steps: Iterable[tuple[Origin, Origin]]) -> Iterator[Row]:
    """A job's rows, from the machine and the duration of each step. Blank steps are left out."""
    row, column = job
    name, number = row.text(column, "job"), 0
    for sources in steps:
        cells = [source.cell(at) for source, at in sources]
        if not all(map(is_empty, cells)):
            number += 1
            places = [source.place(at) for source, at in (job, job, *sources)]
            yield Row(row.number, [name, number, *cells], places)
    if not number:
        raise row.error(column, "the job has no operations")


def long_table(routes: Iterable[Iterable[Row]], mark: str | None, timed: bool = False) -> Table:
    """`timed` says that the machine's cell holds the duration too."""
    width = len(_HEADER) - timed
    rows: list[Row] = []
    seen: dict[Cell, int] = {}
    for first, *rest in routes:
        if seen.setdefault(first.cell(0), first.number) != first.number:
            raise first.error(0, f"the job comes again, after row {seen[first.cell(0)]}")
        rows += [row._replace(cells=row.cells[:width]) for row in (first, *rest)]
    return made_table(Row(1, _HEADER[:width]), rows, mark)
