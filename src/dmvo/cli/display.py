"""How the commands print: safe lines, tables, live progress, and a chart's file."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console, JustifyMethod
from rich.table import Column, Table
from rich.text import Text

from dmvo.io.atomic import write_atomically, writing
from dmvo.problem.analysis import Kind
from dmvo.problem.errors import DmvoError
from dmvo.problem.instance import Instance
from dmvo.problem.result import Result
from dmvo.problem.terminal import one_line
from dmvo.problem.times import Time

MOST_LISTED = 10
_JUSTIFY: dict[str, JustifyMethod] = {"<": "left", ">": "right"}
# Rows are never wrapped or cut, so that they can be searched and piped.
_WIDTH = 100_000


def show(*lines: object) -> None:
    """Each is one line, whatever the names in it contain."""
    with writing("standard output"):
        print(*map(one_line, lines), sep="\n", flush=True)


def show_json(text: str) -> None:
    with writing("standard output"):
        print(text, flush=True)


def table(
    rows: Iterable[Sequence[object]], align: str = "", header: Sequence[str] = ()
) -> list[str]:
    """Lines with the cells in columns. `align` has < or > for each column, by default <."""
    grid = Table.grid(*(Column(justify=_JUSTIFY[side]) for side in align), padding=(0, 2))
    for row in [header, *rows] if header else rows:
        grid.add_row(*(Text(_as_printed(cell)) for cell in row))
    lines = Console(width=_WIDTH).render_lines(grid, pad=False) if grid.row_count else []
    return ["".join(segment.text for segment in line).rstrip() for line in lines]


def _as_printed(cell: object) -> str:
    """A console that lacks a character shows its code, which is wider."""
    encoding = sys.stdout.encoding or "utf-8"
    return one_line(cell).encode(encoding, "backslashreplace").decode(encoding)


def listed(rows: list[list[str]], rest: str) -> list[str]:
    """The first few, indented. `rest` says where to find the others."""
    lines = table(rows[:MOST_LISTED])
    if len(rows) > MOST_LISTED:
        lines.append(f"and {len(rows) - MOST_LISTED} more, {rest}")
    return [f"  {line}" for line in lines]


def length(instance: Instance, time: Time) -> str:
    return instance.clock.span(time) if instance.clock else str(abs(time))


@contextmanager
def live_progress(state: Callable[[Any], str]) -> Iterator[Callable[[Any], None] | None]:
    """A line on stderr that is rewritten as the search goes, if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.live import Live

    def line(now: Any) -> Text:
        iterations = f"{now.iterations:,} iterations"
        return Text(f"{now.seconds:5.1f} s   {state(now)}   {iterations}   (Ctrl-C to stop)")

    with Live(console=Console(stderr=True), transient=True, auto_refresh=False) as live:
        yield lambda now: live.update(line(now), refresh=True)


def require_chart_rows(instance: Instance, rows: Kind, chart: Path | None) -> None:
    """Refuse rows that the chart cannot have, before a search is spent on it."""
    if rows != "machine" and not chart:
        raise DmvoError("--gantt-rows needs --gantt, as in --gantt plan.png")
    if not getattr(instance, f"{rows}s"):
        raise DmvoError(f"--gantt-rows: the shop has no {rows}s")


def write_chart(result: Result, name: str, path: Path, rows: Kind) -> None:
    from dmvo.plotting.files import gantt_file

    if clock := result.instance and result.instance.clock:
        title = f"{name}: all done on {clock.show(result.makespan)}"
    else:
        title = f"{name}: {result.objective.label} {result.value}"
    write_atomically(path, gantt_file(result, path.suffix, title, rows=rows))
