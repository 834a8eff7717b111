"""The Progress sheet: what really happened."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from dmvo.io.dates import Moment
from dmvo.io.planner.orders import Order
from dmvo.io.planner.timing import Timing
from dmvo.io.routing.columns import TOTALS
from dmvo.io.sheets.names import Known
from dmvo.io.sheets.rows import Row
from dmvo.io.sheets.table import Table
from dmvo.problem.instance import Instance
from dmvo.problem.names import Name, valid_name
from dmvo.problem.progress import Actual

_TOLD = "start", "end", "done", "scrap"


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
        sheet.require("order", "step" if "step" in sheet else "operation")
        if not sheet.columns.keys() & _TOLD:
            sheet.require("start")
        for row in sheet.rows:
            order = sheet.cell(row, "order")
            is_a_total = str(order).casefold() in TOTALS and self._jobs.get(order) is None
            if any(sheet.cell(row, role) != "" for role in _TOLD) and not is_a_total:
                yield self._actual(sheet, row)
        sheet.notify_of_unused()

    def _actual(self, sheet: Table, row: Row) -> Actual:
        job = sheet.read(row, "order", lambda cell: _spelt(self._jobs, cell))
        start, end = (self._timing.moment(sheet, row, role) for role in ("start", "end"))
        held: dict[str, Any] = {kind: self._resource(sheet, row, kind) for kind in self._known}
        return Actual(
            job,
            self._operation(sheet, row, self._orders.get(job)),
            start=None if start is None else self._timing.time(start),
            end=None if end is None else self._timing.time(end, ends=True),
            done=sheet.optional(row, "done", sheet.amount),
            scrap=sheet.optional(row, "scrap", sheet.amount),
            source=f"{sheet.prefix}row {row.number}",
            ends_by=isinstance(end, Moment) and end.seconds is None,
            **held,
        )

    def _operation(self, sheet: Table, row: Row, order: Order | None) -> Name:
        """By its name or by its step, of which the routing may have both."""
        named, step = sheet.cell(row, "operation"), sheet.cell(row, "step")
        stages = order.stages if order else []
        names = Known("operation", (stage.name for stage in stages))
        steps = {str(self._routing.cell(one.rows[0], "step")): one.name for one in reversed(stages)}
        steps.pop("", None)
        found = steps.get(str(step)), names.get(named), steps.get(str(named)), names.get(step)
        for name in (name for name in found if name is not None):
            return name
        role = "step" if named == "" and "step" in sheet else "operation"
        return sheet.read(row, role, lambda cell: _spelt(names, cell))

    def _resource(self, sheet: Table, row: Row, kind: str) -> Name | None:
        known = self._known[kind]
        name = sheet.optional(row, kind, lambda cell: _spelt(known, cell))
        is_a_group = name is not None and self._groups[kind].get(name) is not None
        return None if is_a_group and known.get(name or "") is None else name


def _spelt(known: Known, cell: Any) -> Name:
    """An unknown name is no error here: the work was done all the same."""
    return valid_name(str(cell)) if (name := known.get(cell)) is None else name
