"""Puts the sheets together into one instance."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dmvo.io.dates import given_date
from dmvo.io.limits import require_within_limit
from dmvo.io.options import ReadOptions, notify
from dmvo.io.planner.assembly import link_parts
from dmvo.io.planner.calendar import horizon, with_shifts
from dmvo.io.planner.changeovers import read_changeovers
from dmvo.io.planner.downtime import read_downtime
from dmvo.io.planner.families import settle_families
from dmvo.io.planner.jobs import JobMaker
from dmvo.io.planner.lookup import Known
from dmvo.io.planner.machines import read_powers, with_listed
from dmvo.io.planner.orders import Order, orders_in_routing, read_orders
from dmvo.io.planner.routing import Routes, Stage, read_routing
from dmvo.io.planner.sheet import Sheet
from dmvo.io.planner.shifts import read_shifts
from dmvo.io.planner.timing import Timing
from dmvo.io.planner.transport import read_transport
from dmvo.problem.errors import located, shorten
from dmvo.problem.instance import Instance
from dmvo.problem.jobs import Job
from dmvo.problem.names import Name
from dmvo.problem.precedence import predecessors_in
from dmvo.problem.resources import Machine
from dmvo.problem.times import Time

_OF_AN_ORDER = ("quantity", "release", "due", "weight")


class Item(NamedTuple):
    product: Name | None
    quantity: Time | None


class PlannersShop(Instance):
    """An instance that also knows what the people who read its plan want to see."""

    items: Mapping[Name, Item]
    # The sheets that were read, or the columns beyond the routes of a sheet that stands alone.
    used: str


def build_shop(routing: Sheet, others: Sequence[Sheet], options: ReadOptions) -> PlannersShop:
    sheets: dict[str, list[Sheet]] = defaultdict(list)
    for sheet in others:
        sheets[sheet.kind].append(sheet)
    book = next(iter(sheets["orders"]), None)
    for role in _OF_AN_ORDER if book else ():
        if role in routing:
            notify(f"{routing.prefix}{shorten(routing.title(role))} has no effect beside orders.")
            routing.ignore(role)
    timing = Timing([routing, *others], routing, options)
    routes, orders = _routes_and_orders(routing, book, timing, options)
    link_parts(orders, book, sheets["assembly"])

    routed = _machines_of(routes.values())
    known = with_listed(sheets["machines"], routed)
    powers = read_powers(sheets["machines"], known)
    needed = set(_machines_of(order.stages for order in orders))
    used = [name for name in known.names.values() if name in needed or name in powers]
    weeks = read_shifts(sheets["shifts"], known, used, needed)
    families = (
        settle_families(orders, routes, sheets["products"]) if sheets["changeovers"] else None
    )
    jobs = list(map(JobMaker(routing, weeks, timing.clock, families).job, orders))
    _require_no_cycle(jobs, routing, [*sheets["assembly"], *sheets["orders"]])

    setups = {}
    if families:
        met = _families_met(jobs)
        setups = read_changeovers(sheets["changeovers"], known, families, met, timing)
    down = read_downtime(sheets["downtime"], known, needed, timing)
    machines = [
        Machine(name, down=tuple(down[name]), setups=setups.get(name, {}), **powers.get(name, {}))
        for name in used
    ]
    transport = read_transport(sheets["transport"], known, used, timing)
    clock = timing.clock
    if weeks and clock:
        since = (
            clock.time(given_date(options.until, "--until", options.dates)) if options.until else 0
        )
        seconds = horizon(jobs, machines, weeks, max(transport.values(), default=0), clock, since)
        with located(sheets["shifts"][0].label):
            machines, clock = with_shifts(machines, weeks, clock, seconds)

    shop = PlannersShop(jobs, machines, transport=transport, clock=clock)
    shop.items = {order.name: Item(order.product, order.quantity) for order in orders}
    shop.used = _used(routing, others)
    return shop


def _routes_and_orders(
    routing: Sheet, book: Sheet | None, timing: Timing, options: ReadOptions
) -> tuple[Routes, list[Order]]:
    by_order = "order" in routing
    if book and by_order:
        # A routing's "Job" may well be the product, and its "Order" that of the operations.
        names = Known("order", map(str, book.cells("order")))
        by_order = any(names.get(cell) is not None for cell in routing.cells("order"))
    key = "order" if by_order or "product" not in routing else "product"
    routes = read_routing(routing, key, timing, options)
    if book:
        orders = read_orders(book, routes, by_order, timing, options)
    else:
        orders = orders_in_routing(routing, routes, timing)
    require_within_limit(sum(len(order.stages) for order in orders), "operations")
    ways = (way for stages in routes.values() for stage in stages for way in stage.ways.values())
    if any(order.quantity not in (None, 1) for order in orders) and not any(
        w.per_piece for w in ways
    ):
        notify(
            f"{routing.prefix}the times are plain durations, which the quantity does not multiply. "
            "If they are for one piece, say so in the heading, as in 'Time (min/piece)'."
        )
    return routes, orders


def _machines_of(routes: Iterable[list[Stage]]) -> list[Name]:
    names = dict.fromkeys(name for stages in routes for stage in stages for name in stage.ways)
    return sorted(names) if all(isinstance(name, int) for name in names) else list(names)


def _families_met(jobs: Sequence[Job]) -> dict[Name, set[str]]:
    met = defaultdict(set)
    for job in jobs:
        for step in job.operations:
            for machine in step.options:
                met[machine].add(job.family_of(step))
    return met


def _require_no_cycle(jobs: Sequence[Job], routing: Sheet, linking: Sequence[Sheet]) -> None:
    """Before the instance would, which cannot say on which sheet."""
    if "after" in routing:
        with located(routing.place(routing.header, "after")):
            predecessors_in([replace(job, after=()) for job in jobs])
    if any(job.after for job in jobs):
        sheet = linking[0]
        with located(sheet.place(sheet.header, "after" if "after" in sheet else "parent")):
            predecessors_in(jobs)


def _used(routing: Sheet, others: Sequence[Sheet]) -> str:
    if others:
        return "the sheets " + ", ".join(sheet.name for sheet in (routing, *others))
    plain = ("order", "product", "machine", "duration", "unit", "family")
    roles = [role for role in routing.columns if role not in plain and routing.holds(role)]
    titles = ", ".join(map(routing.title, roles))
    return f"the columns {titles} (--extras ignore leaves them out)"
