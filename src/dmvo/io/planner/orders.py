"""What is to be made: the orders, the parts that they are assembled from, and their families."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

from dmvo.io.dates import Moment
from dmvo.io.options import ReadOptions, listing, notify
from dmvo.io.planner.routing import Routes, Stage
from dmvo.io.planner.timing import Timing
from dmvo.io.routing.columns import TOTALS, heading
from dmvo.io.sheets.headings import NAME
from dmvo.io.sheets.names import Known, as_numbers, folded
from dmvo.io.sheets.rows import Cell, Row, is_numeric
from dmvo.io.sheets.table import Table
from dmvo.io.sheets.units import PIECES
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.names import Name
from dmvo.problem.times import Time

_IN_PIECES = re.compile(rf"(?<=\d) ?{PIECES}\.?$", re.IGNORECASE)


@dataclass
class Order:
    name: Name
    product: Name | None
    stages: list[Stage]
    quantity: Time | None
    release: Time
    due: Time | None
    weight: Time
    family: str | None
    size: Time | None
    rows: list[Row]
    # The orders that it is assembled from.
    parts: list[Name] = field(default_factory=list)


def read_orders(
    sheet: Table | None,
    routing: Table,
    routes: Routes,
    by_order: bool,
    changing: Known,
    timing: Timing,
    options: ReadOptions,
) -> list[Order]:
    """The orders. With `by_order`, the routing has a route for each order, not for each product.

    Without a sheet, each route is made once. `changing` has the families of the changeovers.
    """
    if sheet is None:
        orders = _orders_in_routing(routing, routes, timing)
    else:
        _claim_columns(sheet, routes, by_order, changing)
        orders = _orders_on_sheet(sheet, routes, by_order, timing, options)
    ways = (way for stages in routes.values() for stage in stages for way in stage.ways.values())
    if any(order.quantity not in (None, 1) for order in orders) and not any(
        way.time.per_piece for way in ways
    ):
        notify(
            f"{routing.prefix}the times are plain durations, which the quantity does not multiply. "
            "If they are for one piece, say so in the heading, as in 'Time (min/piece)'."
        )
    return orders


def _claim_columns(sheet: Table, routes: Routes, by_order: bool, changing: Known) -> None:
    """Under an unknown heading, a column may hold just what another sheet names."""
    routed = Known("route", routes)
    if by_order or "order" not in sheet or not routed.has_all(sheet.cells("order")):
        sheet.claim("order" if by_order else "product", routed.has_all)
    _claim_families(sheet, changing)
    if "product" in sheet and not sheet.is_unique(sheet.columns["product"]):
        sheet.claim("order", lambda c: len(set(c)) == len(sheet.rows) and all(map(NAME.fits, c)))


def _claim_families(sheet: Table, changing: Known) -> None:
    def names_most(cells: Iterable[Cell]) -> bool:
        names = set(cells)
        return 2 * sum(changing.get(name) is not None for name in names) > len(names)

    if changing.names and not names_most(sheet.cells("product")):
        sheet.claim("family", names_most)


def _orders_on_sheet(
    sheet: Table, routes: Routes, by_order: bool, timing: Timing, options: ReadOptions
) -> list[Order]:
    own = "order" if "order" in sheet or "product" not in sheet else "product"
    sheet.require(own)
    key = own if by_order or "product" not in sheet else "product"
    products = Known("product" if key == "product" else "route", routes)
    rows = _by_name(sheet, own, options)
    names, terms = as_numbers(rows), _Terms(sheet, timing)
    orders = []
    for name, row in rows.items():
        route = sheet.read(row, key, products.one)
        product = route if key == "product" else sheet.optional(row, "product", str)
        orders.append(terms.order(names[name], product, routes[route], [row]))
    sheet.notify_of_unused()
    _notify_of_twins(routes)
    return _wanted(sheet, orders)


def _notify_of_twins(routes: Routes) -> None:
    """A slip in one row would take that operation out of its route."""
    first: dict[str, Name] = {}
    for name in routes:
        if (twin := first.setdefault(re.sub(r"[\s.,;:]", "", folded(str(name))), name)) != name:
            notify(f"the routing's {shorten(twin)} and {shorten(name)} are read as two products.")
            return


def _orders_in_routing(sheet: Table, routes: Routes, timing: Timing) -> list[Order]:
    terms, orders = _Terms(sheet, timing), []
    for name, stages in routes.items():
        rows = [row for stage in stages for row in stage.rows]
        first = min(rows, key=lambda row: row.number)
        product = sheet.optional(first, "product", str) if "order" in sheet else None
        orders.append(terms.order(name, product, stages, rows))
    return _wanted(sheet, orders)


def _by_name(sheet: Table, role: str, options: ReadOptions) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    seen: dict[str, int] = {}
    for row in sheet.rows:
        name = sheet.read(row, role, str)
        if row is sheet.rows[-1] and heading(name) in TOTALS:
            raise sheet.error(row, role, "a row of totals is no order; delete it")
        first = seen.setdefault(name if options.names == "exact" else folded(name), row.number)
        if first != row.number:
            cause = f"{shorten(name)} is also in row {first}; give each order a name of its own"
            raise sheet.error(row, role, cause)
        rows[name] = row
    return rows


def _wanted(sheet: Table, orders: list[Order]) -> list[Order]:
    if empty := [order.name for order in orders if order.quantity == 0]:
        notify(f"{sheet.prefix}left out for their quantity of 0: {listing(empty)}.")
    if len(empty) == len(orders):
        raise DmvoError(f"{sheet.prefix}row {sheet.header.number}: no order follows the header")
    return [order for order in orders if order.quantity != 0]


class _Terms:
    """Quantity, release, due date and weight, in one row or repeated in several."""

    def __init__(self, sheet: Table, timing: Timing) -> None:
        self._sheet, self._timing = sheet, timing
        is_a_priority = "weight" in sheet and re.search("prio|优先", sheet.heading("weight").whole)
        if is_a_priority and not sheet.is_given("weight"):
            if all(map(is_numeric, sheet.cells("weight"))):
                notify(
                    f"{sheet.prefix}{shorten(sheet.title('weight'))} is read as the weight, so a "
                    "higher number counts more. If 1 is the most urgent, add a column 'Weight'."
                )
            else:
                sheet.release("weight")
        dues = [timing.moment(sheet, row, "due") for row in sheet.rows]
        seconds = [due.seconds for due in dues if isinstance(due, Moment)]
        # Databases and pandas write a bare date with a time of 00:00.
        self._whole_days = len(seconds) > 1 and set(seconds) == {0}
        if self._whole_days:
            notify(f"{sheet.prefix}all are due at 00:00, which is read as the end of that day.")
        elif 0 in seconds:
            row = next(r for r, d in zip(sheet.rows, dues, strict=True) if _is_midnight(d))
            notify(
                f"{sheet.place(row, 'due')} is due at 00:00, as that day begins. "
                "For the end of the day, give the date without a time."
            )

    def order(
        self, name: Name, product: Name | None, stages: list[Stage], rows: list[Row]
    ) -> Order:
        sheet = self._sheet

        def pieces(cell: Cell) -> Time:
            return sheet.amount(_IN_PIECES.sub("", cell) if isinstance(cell, str) else cell)

        quantity = sheet.agreed(rows, "quantity", lambda row: sheet.read(row, "quantity", pieces))
        weight = sheet.agreed(rows, "weight", lambda row: sheet.read(row, "weight", sheet.amount))
        size = sheet.agreed(rows, "size", lambda row: sheet.read(row, "size", sheet.amount))
        by_piece = any(way.time.per_piece for stage in stages for way in stage.ways.values())
        if quantity is None and by_piece:
            if "quantity" in sheet:
                raise sheet.error(rows[0], "quantity", "the quantity is missing")
            notify(
                f"{sheet.prefix}no column gives a quantity, so each order is for one piece. "
                f"If one does, use {sheet.option('quantity', sheet.likely('quantity'))}."
            )
        release, due = (
            sheet.agreed(rows, role, partial(self._time, role)) for role in ("release", "due")
        )
        family = sheet.optional(rows[0], "family", str) if sheet.source.kind == "orders" else None
        weight = 1 if weight is None else weight
        return Order(
            name, product, stages, quantity, max(0, release or 0), due, weight, family, size, rows
        )

    def _time(self, role: str, row: Row) -> Time:
        moment = self._timing.moment(self._sheet, row, role)
        assert moment is not None
        if role == "due" and self._whole_days and isinstance(moment, Moment):
            moment = Moment(moment.day, None)
        return self._timing.time(moment, ends=role == "due")


def _is_midnight(due: object) -> bool:
    return isinstance(due, Moment) and due.seconds == 0


def link_parts(orders: list[Order], own: Table | None, sheets: Iterable[Table]) -> None:
    """Fill in each order's parts. A product stands for its order, if it has only one."""
    by_name = {order.name: order for order in orders}
    of_product: dict[Name | None, list[Order]] = defaultdict(list)
    for order in orders:
        of_product[order.product].append(order)
    sole = {p: same[0] for p, same in of_product.items() if p is not None and len(same) == 1}
    meant = sole | by_name
    known = Known("order", meant)

    def link(wholes: Iterable[Name], parts: list[Name]) -> None:
        for whole in wholes:
            meant[whole].parts += [meant[part].name for part in parts]

    for order in orders if own else ():
        assert own
        link([order.name], own.optional(order.rows[0], "after", known.several) or [])
        link(own.optional(order.rows[0], "parent", known.several) or [], [order.name])
    for sheet in sheets:
        sheet.require("parent", "after")
        wholes: list[Name] = []
        for row in sheet.rows:
            if sheet.cell(row, "parent") != "" or not wholes:
                wholes = sheet.read(row, "parent", known.several)
            link(wholes, sheet.read(row, "after", known.several))
        sheet.notify_of_unused()


def settle_families(
    orders: list[Order], routes: Routes, sheets: Iterable[Table], changing: Known
) -> Known:
    """Give each order one: its own, its product's, or else that product. Returns all there are."""
    listed: dict[str, str] = {}
    for sheet in sheets:
        _claim_families(sheet, changing)
        sheet.require("product", "family")
        for row in sheet.rows:
            product, family = sheet.read(row, "product", str), sheet.optional(row, "family", str)
            if family and listed.setdefault(folded(product), family) != family:
                raise sheet.error(row, "family", f"an earlier row gives {shorten(product)} another")
        sheet.notify_of_unused()
    products = Known("product", listed)
    for order in orders:
        product = str(order.name if order.product is None else order.product)
        first, *later = (stage.family for stage in order.stages)
        # A family on a route's first operation alone is the whole product's.
        routed = None if any(later) else first
        order.family = (
            order.family
            or listed.get(str(products.get_unpadded(product) or ""))
            or routed
            or product
        )
    own = (stage.family for stages in routes.values() for stage in stages)
    names = filter(
        None, [*(order.family for order in orders), *own, *listed.values(), *map(str, routes)]
    )
    spelt: dict[str, str] = {}
    for name in names:
        spelt.setdefault(folded(name), name)
    return Known("family", spelt.values())
