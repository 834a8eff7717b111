"""Writes a front as JSON, CSV or xlsx, with the schedule of every point."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from dmvo.io.atomic import write_atomically
from dmvo.io.exact_json import dumps
from dmvo.io.options import notify
from dmvo.io.plans.tables import BALANCED, POINT, SCHEDULE_SHEET, undated_rows
from dmvo.io.results import dated, dated_rows, plan_document, search_facts
from dmvo.io.sheets.delimited import format_csv
from dmvo.io.sheets.printable import SHEET_ROWS, PrintableBook
from dmvo.problem.front import Front


def front_json(front: Front) -> str:
    """Point by point, as a large front would take much memory as one document."""
    entries, shared = [], {}
    for point in front:
        facts = {"objectives": dict(point.objectives), "makespan": point.schedule.makespan}
        document = plan_document(front.instance, point.schedule, facts)
        del document["makespan"]
        shared = {key: document.pop(key) for key in ("plan_start", "unit") if key in document}
        entries.append(dumps(document))
    head = {"objectives": front.objectives, BALANCED: front.balanced, "complete": front.complete}
    return f'{dumps(head | search_facts(front) | shared)[:-1]}, "front": [{", ".join(entries)}]}}'


def write_front(front: Front, path: Path) -> None:
    """Write the format that the suffix names, which is one of OUTPUT_SUFFIXES."""
    suffix = path.suffix.lower()
    if suffix == ".xlsx" and sum(len(point.schedule) for point in front) >= SHEET_ROWS:
        path, suffix = path.with_name(f"{path.name}.csv"), ".csv"
        notify(f"the schedules have more rows than a sheet holds, so they go to {path}.")
    if suffix == ".json":
        data = (front_json(front) + "\n").encode()
    elif suffix == ".xlsx":
        data = _workbook(front)
    else:
        data = format_csv(_tasks(front, front.objectives))
    write_atomically(path, data)


def _workbook(front: Front) -> bytes:
    book, balanced = PrintableBook(), front.balanced
    rows = [[*_mark(place, balanced), *one.objectives.values()] for place, one in enumerate(front)]
    book.add("front", [[POINT, BALANCED, *front.objectives], *rows], marked={balanced + 1})
    book.add(SCHEDULE_SHEET, list(_tasks(front, objectives=())))
    return book.to_bytes()


def _tasks(front: Front, objectives: Sequence[str]) -> Iterator[list[Any]]:
    balanced = front.balanced
    for place, (values, schedule) in enumerate(front):
        plan = dated(front.instance, schedule)
        header, *rows = dated_rows(plan) if plan else undated_rows(schedule)
        if place == 0:
            yield [POINT, BALANCED, *objectives, *header]
        start = [*_mark(place, balanced), *(values[name] for name in objectives)]
        yield from ([*start, *row] for row in rows)


def _mark(place: int, balanced: int) -> list[Any]:
    return [place + 1, "yes" if place == balanced else None]
