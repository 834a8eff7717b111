"""The Progress sheet: what really happened."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from dmvo.io.dates import DAY, Moment, is_date, time_of_day
from dmvo.io.options import notify
from dmvo.io.planner.columns import COLUMNS
from dmvo.io.planner.orders import Order
from dmvo.io.planner.timing import Timing
from dmvo.io.routing.columns import REPORTS, SCHEDULE, TOTALS
from dmvo.io.sheets.names import Known, unpadded
from dmvo.io.sheets.rows import YES, Row, is_numeric, word_of
from dmvo.io.sheets.table import Table
from dmvo.problem.instance import Instance
from dmvo.problem.names import Name, valid_name
from dmvo.problem.progress import Actual
from dmvo.problem.times import Time

_TOLD = "start", "end", "done", "scrap", "remaining", "status"
_PLACING = "order", "operation", "step", "machine"
_FINISHED = """done finished complete completed closed fertig erledigt beendet abgeschlossen
    完成 已完成 完工 已完工"""
_RUNNING = "running started inprogress inprocess läuft inarbeit begonnen 进行中 生产中 已开工"


def progress_in(routing: Table, by_order: bool) -> Table | None:
    """The actual times that a routing has beside its standard ones, as a sheet Progress."""
    roles = dict(zip(REPORTS, ("start", "end", "done", "scrap"), strict=True))
    matches = ((at, SCHEDULE.match(routing.title(at))) for at in routing.unused())
    told = {at: roles[match.role] for at, match in matches if match and match.role in roles}
    if not (times := [at for at, role in told.items() if role in ("start", "end")]):
        return None
    if not (by_order and {"operation", "step"} & routing.columns.keys()):
        notify(
            f"{routing.prefix}actual times count only beside an order and an operation. "
            "Put them on a sheet Progress."
        )
        return None
    notify(f"{routing.prefix}its actual times are read as progress.")
    routing.parts_of_layout.update(told)
    own = {at: role for at, role in routing.roles().items() if role in _PLACING}
    given = dict.fromkeys(range(len(routing.header.cells)), "ignore") | own | told
    rows = [row for row in routing.rows if any(routing.is_filled(row, at) for at in times)]
    if any(re.search("[,;/]", str(routing.cell(row, "machine"))) for row in rows):
        # A choice of machines does not tell which one did it.
        given[routing.columns["machine"]] = "ignore"
    source = routing.source._replace(kind="progress")
    return Table(routing.header, rows, COLUMNS["progress"], source, routing.options, given)


class Progress:
    """`groups` are the work centres, crews and kinds of tool, which name no one of them."""

    def __init__(
        self,
        shop: Instance,
        orders: Sequence[Order],
        routing: Table,
        timing: Timing,
        groups: Mapping[str, Mapping[Name, object]],
    ) -> None:
        self._orders, self._routing = {order.name: order for order in orders}, routing
        self._timing, self._jobs = timing, Known("order", self._orders)
        names = {"machine": shop.machines, "operator": shop.operators, "tool": shop.tools}
        self._known = {kind: Known(kind, own) for kind, own in names.items() if own}
        self._groups = {kind: Known(kind, groups[kind]) for kind in self._known}

    def read(self, sheet: Table) -> Iterator[Actual]:
        sheet.release(*({"operator", "tool"} - self._known.keys()))
        if "status" not in sheet and sheet.holds("done") and _are_words(sheet, "done"):
            sheet.rename("done", "status")
        if sheet.holds("status") and not any(_status(sheet, row) for row in sheet.rows):
            sheet.release("status")
        sheet.require("order", "step" if "step" in sheet else "operation")
        if not sheet.columns.keys() & _TOLD:
            sheet.require("start")
        reports: dict[Name, list[Actual]] = defaultdict(list)
        found = []
        for row in sheet.rows:
            order = sheet.cell(row, "order")
            is_a_total = str(order).casefold() in TOTALS and self._jobs.get(order) is None
            if any(sheet.cell(row, role) != "" for role in _TOLD) and not is_a_total:
                found.append((row, actual := self._actual(sheet, row)))
                reports[actual.job].append(actual)
        for row, actual in found:
            yield self._with_remainder(sheet, row, actual, reports[actual.job])
        sheet.notify_of_unused()

    def _with_remainder(self, sheet: Table, row: Row, actual: Actual, own: list[Actual]) -> Actual:
        """What neither remains nor was scrapped so far is done. `own` are the order's reports."""
        left, order = sheet.optional(row, "remaining", sheet.amount), self._orders.get(actual.job)
        if left is None or order is None or actual.done is not None or actual.end is not None:
            return actual
        if order.quantity is None or sum(one.operation == actual.operation for one in own) > 1:
            cause = "this needs an order with a quantity, and one row for the operation"
            raise sheet.error(row, "remaining", f"{cause}; otherwise give Quantity done")
        names = [stage.name for stage in order.stages]
        so_far = names[: names.index(actual.operation) + 1] if actual.operation in names else []
        scrap = sum(one.scrap or 0 for one in own if one.operation in so_far)
        if left > order.quantity:
            notify(f"{sheet.place(row, 'remaining')} is more than was ordered, so none is done.")
        return replace(actual, done=max(0, order.quantity - scrap - left))

    def _actual(self, sheet: Table, row: Row) -> Actual:
        job = sheet.read(row, "order", lambda cell: _spelt(self._jobs, cell))
        start, end = self._moments(sheet, row)
        done, scrap = (sheet.optional(row, role, sheet.amount) for role in ("done", "scrap"))
        status, order = _status(sheet, row), self._orders.get(job)
        if status == "done" and end is None and order:
            if order.quantity is None:
                raise sheet.error(row, "status", "its order has no quantity, so give an Actual end")
            done = max(done or 0, order.quantity - (scrap or 0))
        elif status == "running" and start is None and not done:
            notify(f"{sheet.prefix}work that is running counts only with a start or with pieces.")
        held: dict[str, Any] = {kind: self._resource(sheet, row, kind) for kind in self._known}
        return Actual(
            job,
            self._operation(sheet, row, order),
            start=None if start is None else self._timing.time(start),
            end=None if end is None else self._timing.time(end, ends=True),
            done=done,
            scrap=scrap,
            source=f"{sheet.prefix}row {row.number}",
            ends_by=isinstance(end, Moment) and end.seconds is None,
            **held,
        )

    def _moments(self, sheet: Table, row: Row) -> tuple[Moment | Time | None, Moment | Time | None]:
        """Beside a date, start and end may be times of day, which may span midnight."""
        day = self._timing.moment(sheet, row, "day")

        def moment(role: str, earliest: int = 0) -> Moment | Time | None:
            cell = sheet.cell(row, role)
            if not isinstance(day, Moment) or cell == "" or is_date(cell):
                return self._timing.moment(sheet, row, role)
            seconds = sheet.read(row, role, lambda cell: time_of_day(str(cell)))
            return Moment(day.day, seconds + DAY * (seconds < earliest))

        start = moment("start")
        return start, moment("end", (start.seconds or 0) if isinstance(start, Moment) else 0)

    def _operation(self, sheet: Table, row: Row, order: Order | None) -> Name:
        """By its name or by its step, of which the routing may have both."""
        named, step = sheet.cell(row, "operation"), sheet.cell(row, "step")
        stages = order.stages if order else []
        names = Known("operation", (stage.name for stage in stages))
        steps = {
            unpadded(self._routing.cell(one.rows[0], "step")): one.name for one in reversed(stages)
        }
        steps.pop("", None)
        by_step, by_name = steps.get(unpadded(step)), names.get(named)
        found = by_step, by_name, steps.get(unpadded(named)), names.get_unpadded(step)
        for name in (name for name in found if name is not None):
            return name
        role = "step" if named == "" and "step" in sheet else "operation"
        return sheet.read(row, role, lambda cell: _spelt(names, cell))

    def _resource(self, sheet: Table, row: Row, kind: str) -> Name | None:
        known = self._known[kind]
        name = sheet.optional(row, kind, lambda cell: _spelt(known, cell))
        is_a_group = name is not None and self._groups[kind].get(name) is not None
        return None if is_a_group and known.get(name or "") is None else name


def _are_words(sheet: Table, role: str) -> bool:
    return not any(is_numeric(cell) or str(cell)[0].isdigit() for cell in sheet.cells(role))


def _status(sheet: Table, row: Row) -> str | None:
    """A yes counts only under a heading such as Done."""
    word = word_of(sheet.cell(row, "status")).replace(" ", "").replace("_", "")
    is_ticked = word in YES and sheet.heading("status").bare in _FINISHED.split()
    if is_ticked or word in _FINISHED.split():
        return "done"
    return "running" if word in _RUNNING.split() else None


def _spelt(known: Known, cell: Any) -> Name:
    """An unknown name is no error here: the work was done all the same."""
    return valid_name(str(cell)) if (name := known.get_unpadded(cell)) is None else name
