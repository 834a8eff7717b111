"""A shop whose routes are on one sheet of a workbook, and whose times are on another or below."""

import re
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from dmvo.io.options import ReadOptions, listing, notify
from dmvo.io.routing.columns import ROUTING, heading, is_empty, made_table, names_a_step, role_of
from dmvo.io.routing.shapes import Origin, long_table, route
from dmvo.io.sheets.header import header_score, to_table
from dmvo.io.sheets.names import folded
from dmvo.io.sheets.rows import Cell, Row, is_numeric
from dmvo.io.sheets.table import Source, Table
from dmvo.io.sheets.workbook import Sheet
from dmvo.problem.errors import DmvoError, shorten

_ROUTES = re.compile("rout|machin|maschin|seq|order|folge|机器|设备|顺序|路线")
_TIMES = re.compile("time|dur|minute|hour|zeit|dauer|时间|工时")
_KEYS = ("job", "operation", "step", "machine")


class _Grid(NamedTuple):
    """A row per job, whose first cell is its name."""

    name: str
    header: Row | None
    rows: list[Row]

    @property
    def cells(self) -> list[Cell]:
        return [c for row in self.rows for c in row.cells[1:] if not is_empty(c)]

    @property
    def headings(self) -> list[Cell]:
        return [cell for cell in self.header.cells[1:] if cell != ""] if self.header else []


def joined_sheets(sheets: list[Sheet], options: ReadOptions) -> Table | None:
    """One long table, if two of the sheets complete each other."""
    if len(sheets) < 2 or options.format in ("wide", "flow"):
        return None
    scores = {
        sheet.name: header_score(sheet.head(), ROUTING, options.columns)[0] for sheet in sheets
    }
    lists = [sheet for sheet in sheets if scores[sheet.name] > 1]
    if any(options.sheet in (None, sheet.name) for sheet in lists):
        return _joined_lists(lists, options)
    others = [sheet for sheet in sheets if sheet not in lists]
    grids = [grid for s in others if (grid := _grid(s.name, s.placed_rows(options.hidden)))]
    pairs = [
        (routes, times)
        for routes, times in permutations(grids, 2)
        if options.sheet in (None, routes.name, times.name) and _complete(routes, times)
    ]
    named = [
        pair
        for pair in pairs
        if _says_routes(pair[0].name) or _TIMES.search(pair[1].name.casefold())
    ]
    # A chosen sheet with a column per machine stands by itself, unless the names say otherwise.
    pairs = named or [
        (routes, times)
        for routes, times in pairs
        if not options.sheet or all(names_a_step(c) or is_numeric(c) for c in routes.headings)
    ]
    if len(pairs) > 1:
        names = listing(list(dict.fromkeys(grid.name for pair in pairs for grid in pair)))
        raise DmvoError(
            f"it is unclear which of the sheets {names} hold the routes and the times; "
            "name two of them Routes and Times, and choose one with --sheet"
        )
    if not pairs:
        return None
    _announce(pairs[0][0].name, pairs[0][1].name)
    return long_table(_routes(*pairs[0]), None)


def table_of(source: Source, options: ReadOptions) -> Table:
    """What one sheet holds."""
    is_said = options.format or options.choices(source.name, alone=True)
    joined = None if is_said else _joined_blocks(list(source.rows), source.usual_mark)
    return joined or to_table(source, ROUTING, options)


def _joined_blocks(rows: list[Row], mark: str | None) -> Table | None:
    """One long table, if routes and times stand one above the other, each under its title."""
    titles = [i for i, row in enumerate(rows[:-1]) if row.filled == 1 < rows[i + 1].filled]
    if len(titles) != 2 or any(row.filled > 1 for row in rows[: titles[0]]):
        return None
    grids = []
    for title, *body in rows[titles[0] : titles[1]], rows[titles[1] :]:
        placed = [r._replace(places=[*map(r.place, range(len(r.cells) + 1))]) for r in body]
        grids.append(_grid("".join(map(str, title.cells)), placed))
    for routes, times in permutations(filter(None, grids), 2):
        if _are_named_so(routes, times) and _complete(routes, times):
            notify(
                f"machines are read from under {shorten(routes.name)}, "
                f"and times from under {shorten(times.name)}."
            )
            return long_table(_routes(routes, times), mark)
    return None


def _are_named_so(routes: _Grid, times: _Grid) -> bool:
    return _says_routes(routes.name) and bool(_TIMES.search(times.name.casefold()))


def _says_routes(name: str) -> bool:
    return bool(_ROUTES.search(name.casefold()) and not _TIMES.search(name.casefold()))


def _grid(name: str, rows: list[Row]) -> _Grid | None:
    start = next((i for i, row in enumerate(rows) if row.filled > 1), len(rows))
    if len(rows := rows[start:]) < 2:
        return None
    margin = min(next(i for i, cell in enumerate(row.cells) if cell != "") for row in rows)
    rows = [Row(row.number, row.cells[margin:], row.places[margin:]) for row in rows]
    jobs = [i for i, cell in enumerate(rows[0].cells) if role_of(cell) == "job"]
    if jobs and sum(map(names_a_step, rows[0].cells)) > 1:
        header, *body = _only_steps(rows, jobs[0])
        return _Grid(name, header, body)
    first, second = rows[:2]
    is_labelled = first.cell(0) == "" or role_of(first.cell(0)) is not None
    is_headed = is_labelled or names_a_step(first.cell(1))
    is_headed = is_headed or (not is_numeric(first.cell(1)) and is_numeric(second.cell(1)))
    if is_headed:
        is_labelled = is_labelled or _stem(first.cell(0)) != _stem(first.cell(1))
    else:
        is_labelled = _stem(first.cell(0)) != _stem(first.cell(1))
    if not is_labelled:
        rows = [
            Row(row.number, [number, *row.cells], [row.place(0), *row.places])
            for number, row in enumerate(rows, start=1 - is_headed)
        ]
    if is_headed and sum(map(names_a_step, rows[0].cells)) > 1:
        rows = _only_steps(rows, 0)
    return _Grid(name, rows[0] if is_headed else None, rows[is_headed:])


def _only_steps(rows: list[Row], job: int) -> list[Row]:
    """The job, then O1, O2 and so on, without the columns, such as notes, that stand beside."""
    headed = {i: cell for i, cell in enumerate(rows[0].cells) if i != job and cell}
    numbers = {
        i: int(re.findall(r"\d+", heading(c))[0]) for i, c in headed.items() if names_a_step(c)
    }
    for cell in (cell for i, cell in headed.items() if i not in numbers):
        notify(f"the schedule takes no account of the column {shorten(cell)}.")
    steps = sorted(numbers, key=numbers.__getitem__)
    kept = [
        [job, *steps, *(i for i in range(job + 1, len(row.cells)) if i not in headed)]
        for row in rows
    ]
    return [
        Row(row.number, [*map(row.cell, columns)], [*map(row.place, [*columns, len(row.cells)])])
        for row, columns in zip(rows, kept, strict=True)
    ]


def _stem(cell: Cell) -> str:
    return re.sub(r"\d", "", heading(cell))


def _complete(routes: _Grid, times: _Grid) -> bool:
    """Whether both list the same jobs, one with what may be machines and one with numbers."""
    jobs, others = ({folded(str(row.cell(0))) for row in grid.rows} for grid in (routes, times))
    machines = {str(cell) for cell in routes.cells}
    if not (jobs & others and machines and times.cells):
        return False
    numbers = sorted(int(name) for name in machines if name.isdecimal() and len(name) < 10)
    is_counted = len(numbers) == len(machines) and numbers[-1] <= len(numbers)
    is_named = not any(map(is_numeric, routes.cells))
    is_alike = len(routes.cells) == len(times.cells)
    is_said = _are_named_so(routes, times)
    mostly_numbers = 2 * sum(map(is_numeric, times.cells)) > len(times.cells)
    return mostly_numbers and (is_said or (is_alike and (is_counted or is_named)))


def _routes(routes: _Grid, times: _Grid) -> Iterator[Iterator[Row]]:
    by_job = {folded(str(row.cell(0))): row for row in times.rows}
    by_machine = _machine_columns(routes, times)
    for row in routes.rows:
        timed = by_job.pop(folded(str(row.cell(0))), None)
        if timed is None:
            raise row.error(0, f"the job has no row of its own on the sheet {shorten(times.name)}")
        steps: list[tuple[Origin, Origin]] = []
        for column in range(1, max(len(row.cells), 0 if by_machine else len(timed.cells))):
            if not by_machine:
                steps.append(((row, column), (timed, column)))
            elif (machine := folded(str(row.cell(column)))) in by_machine:
                steps.append(((row, column), (timed, by_machine[machine])))
        yield route((row, 0), steps)
    for row in by_job.values():
        raise row.error(0, f"the job is not on the sheet {shorten(routes.name)}")


def _machine_columns(routes: _Grid, times: _Grid) -> dict[str, int]:
    """The column of each machine, if the times stand by machine and not by step."""
    if not times.header or any(map(names_a_step, times.headings)):
        return {}
    names = {folded(str(cell)): i for i, cell in enumerate(times.header.cells) if i and cell != ""}
    numbers = {re.sub(r"^\D+0*(?=\d)", "", name): column for name, column in names.items()}
    used = {folded(str(cell)) for cell in routes.cells}
    found = next((columns for columns in (names, numbers) if used <= columns.keys()), {})
    if routes.headings != times.headings and not all(map(is_numeric, times.headings)):
        return found
    if found and not all(map(is_numeric, times.headings)):
        notify(
            "both sheets' columns are read as a job's first, second and later steps. "
            "If the times stand by machine, head the routes' columns O1, O2 and so on."
        )
    return {}


def _announce(routes: str, times: str) -> None:
    notify(f"machines are read from the sheet {shorten(routes)}, and times from {shorten(times)}.")


def _joined_lists(sheets: list[Sheet], options: ReadOptions) -> Table | None:
    """Rows with machines but no durations take theirs from the rows with the same keys."""
    roles = {sheet.name: _roles(sheet, options) for sheet in sheets}
    routes = [
        s for s in sheets if {"job", "machine"} <= roles[s.name] and "duration" not in roles[s.name]
    ]
    times = [
        s for s in sheets if "duration" in roles[s.name] and not {"job", "machine"} <= roles[s.name]
    ]
    if (
        len(routes) != 1
        or len(times) != 1
        or options.sheet not in (None, routes[0].name, times[0].name)
    ):
        return None
    left, right = (
        to_table(Source(s[0].placed_rows(options.hidden)), ROUTING, ReadOptions())
        for s in (routes, times)
    )
    keys = [key for key in _KEYS if key in roles[routes[0].name] & roles[times[0].name]]
    duration, width = (
        right.required("duration"),
        max(len(r.cells) for r in (left.header, *left.rows)),
    )

    def key(table: Table, row: Row) -> tuple[str, ...]:
        return tuple(folded(row.text(table.required(role), role)) for role in keys)

    found: dict[tuple[str, ...], Row] = {}
    for row in right.rows:
        if found.setdefault(key(right, row), row).cell(duration) != row.cell(duration):
            raise row.error(duration, f"a second duration for one {' and '.join(keys)}")
    rows = []
    for row in left.header, *left.rows:
        timed = right.header if row is left.header else found.get(key(left, row))
        if timed is None:
            raise row.error(0, f"the sheet {shorten(times[0].name)} has no duration for this row")
        cells = [*map(row.cell, range(width)), timed.cell(duration)]
        rows.append(Row(row.number, cells, [*map(row.place, range(width)), timed.place(duration)]))
    _announce(routes[0].name, times[0].name)
    right.notify_of_unused(right.unused())
    return made_table(rows[0], rows[1:], None)


def _roles(sheet: Sheet, options: ReadOptions) -> set[str | None]:
    head = sheet.head()
    return set(map(role_of, head[header_score(head, ROUTING, options.columns)[1]].cells))
