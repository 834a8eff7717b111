"""Puts a planner's sheets together into one instance."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dmvo.io.dates import given_date
from dmvo.io.limits import require_within_limit
from dmvo.io.options import ReadOptions, notify
from dmvo.io.planner.calendars import Horizon, Hours, with_shifts
from dmvo.io.planner.crews import Crews, Tools
from dmvo.io.planner.jobs import WAITING, JobMaker, with_working_waits
from dmvo.io.planner.machines import Machines, settle_attendance
from dmvo.io.planner.orders import Order, link_parts, read_orders, settle_families
from dmvo.io.planner.pairs import families_in, read_changeovers, read_transport
from dmvo.io.planner.progress import Progress, progress_in
from dmvo.io.planner.routing import Routing, Stage, StandardTime
from dmvo.io.planner.shifts import Calendars
from dmvo.io.planner.timing import Timing
from dmvo.io.sheets.headings import is_remark
from dmvo.io.sheets.names import Known
from dmvo.io.sheets.rows import is_numeric
from dmvo.io.sheets.table import Table
from dmvo.problem.errors import DmvoError, located, shorten
from dmvo.problem.instance import Instance
from dmvo.problem.jobs import Job, Operation
from dmvo.problem.names import Name
from dmvo.problem.precedence import predecessors_in
from dmvo.problem.progress import Lot
from dmvo.problem.resources import Machine, Operator
from dmvo.problem.times import Time

Groups = Mapping[Name, tuple[Name, ...]]


class Item(NamedTuple):
    product: Name | None
    quantity: Time | None


class PlannersShop(Instance):
    """An instance that also knows what its sheets said, for its plan and for replanning."""

    items: Mapping[Name, Item]
    # The sheets that were read, or the columns beyond the routes of a sheet that stands alone.
    used: str
    # The machines of each work centre, the places of each crew, and the copies of each tool.
    centres: Groups
    crews: Groups
    tool_kinds: Groups
    # The machines that are none, and stand for waits in working days or hours.
    waiting: set[Name]
    _stages: Mapping[tuple[Name, Name], tuple[Stage, Operation]]

    def standard_time(self, job: Name, operation: Name, machine: Name) -> StandardTime:
        return self._stages[job, operation][0].ways[machine].time

    def operation_for(self, job: Name, name: Name, pieces: Time, setup: bool = True) -> Operation:
        """One of an order's operations, as it is for that many pieces."""
        stage, operation = self._stages[job, name]
        options, attended = stage.work(pieces, setup)
        options = {machine: options[machine] for machine in operation.options}
        return replace(operation, options=options, attended=attended, by_operator=None)


def build_shop(routing: Table, others: Sequence[Table], options: ReadOptions) -> PlannersShop:
    return _Builder(routing, others, options).shop()


class _Builder:
    """Reads the sheets in the order in which they name each other's contents."""

    def __init__(self, routing: Table, others: Sequence[Table], options: ReadOptions) -> None:
        self._routing, self._others, self._options = routing, others, options
        self._sheets = sheets = defaultdict[str, list[Table]](list)
        for sheet in others:
            sheets[sheet.source.kind].append(sheet)
        book = next(iter(sheets["orders"]), None)
        by_order = self._settle_columns(book)
        inside = progress_in(routing, by_order) if others else None
        reports = [inside] if inside else []
        sheets["progress"] += reports
        self._timing = timing = Timing([routing, *others, *reports], routing, options)
        key = "order" if by_order or "product" not in routing else "product"
        reader = Routing(routing, key, timing, options)
        listed = [*sheets["machines"], *sheets["subcontractors"]]
        self._machines = machines = Machines(listed, routing, reader.machines(), timing)
        self._crews = crews = Crews(sheets["operators"], machines)
        if routing.is_given("operator") and not sheets["operators"]:
            crews.learn_from(routing)
        self._calendars = Calendars(machines, crews, timing)
        self._calendars.read_shifts(sheets["shifts"])
        if not crews.places:
            self._do_without_crews(listed)
        self._staff, self._tools = crews.of_machines(), Tools(sheets["tools"])
        self._routes = reader.stages(machines, crews, self._staff, self._tools)
        has_ovens = any(facts.get("capacity") for facts in machines.facts.values())
        if not has_ovens:
            (book or routing).release("size")
        changing = families_in(sheets["changeovers"])
        self._orders = read_orders(book, routing, self._routes, by_order, changing, timing, options)
        require_within_limit(sum(len(order.stages) for order in self._orders), "operations")
        link_parts(self._orders, book, sheets["assembly"])
        families = settle_families(self._orders, self._routes, sheets["products"], changing)
        self._families = families if sheets["changeovers"] or has_ovens else None
        if has_ovens:
            self._settle_sizes()

    def shop(self) -> PlannersShop:
        sheets, calendars, clock = self._sheets, self._calendars, self._timing.clock
        routes = {id(order.stages): order.stages for order in self._orders}
        needed = {name for stages in routes.values() for stage in stages for name in stage.ways}
        used = [
            name
            for name, facts in self._machines.facts.items()
            if name in needed or facts.keys() & {"power", "idle_power"}
        ]
        calendars.check(used, needed)
        calendars.read_downtime([*sheets["downtime"], *sheets["absences"]], needed)
        transport = read_transport(sheets["transport"], self._machines, used, self._timing)
        routes = {key: with_working_waits(stages, transport) for key, stages in routes.items()}
        orders = [replace(order, stages=routes[id(order.stages)]) for order in self._orders]
        hours = {name: calendars.of_machine(name) for name in used}
        jobs = list(map(JobMaker(self._routing, hours, clock, self._families).job, orders))
        _require_no_cycle(jobs, self._routing, [*sheets["assembly"], *sheets["orders"]])

        machines = list(self._real_machines(used, jobs))
        waited = {name for stages in routes.values() for stage in stages for name in stage.ways}
        for unit, name in ((unit, name) for unit, name in WAITING.items() if name in waited):
            machines.append(Machine(name, down=tuple(calendars.days_off(unit)), unlimited=True))
            hours[name] = calendars.working_time(unit)
        operators = [Operator(name, down=tuple(own)) for name, own in calendars.absences().items()]
        breakdowns = {o.name: o.down for o in operators} | {m.name: m.down for m in machines}
        people = calendars.of_operators()
        if clock and any(one.ever_stops for one in (*hours.values(), *people.values())):
            alike = {name: self._machines.alike(name) for name in used}
            horizon = Horizon({m.name: m for m in machines}, hours, operators, people, alike, clock)
            _require_enough_hours(jobs, horizon)
            until, dates = self._options.until, self._options.dates
            last = given_date(until, "--until", dates) if until else self._timing.start
            since = clock.time(last) if last else 0
            length = horizon.length(jobs, max(transport.values(), default=0), since)
            with located(next((one.source.label for one in sheets["shifts"]), "the shifts")):
                machines = with_shifts(machines, hours, clock, length)
                operators = with_shifts(operators, people, clock, length)
            clock = replace(clock, until=clock.of_seconds(length))

        shop = PlannersShop(jobs, machines, transport=transport, clock=clock, operators=operators)
        shop.breakdowns, shop.waiting = breakdowns, waited - needed
        self._describe(shop, orders)
        groups = {"machine": shop.centres, "operator": shop.crews, "tool": shop.tool_kinds}
        progress = Progress(shop, orders, self._routing, self._timing, groups)
        shop.actuals = tuple(one for sheet in sheets["progress"] for one in progress.read(sheet))
        return shop

    def _settle_columns(self, book: Table | None) -> bool:
        """Returns whether the routing has a route for each order, and not for each product."""
        routing, sheets = self._routing, self._sheets
        for role in ("quantity", "release", "due", "weight", "size") if book else ():
            if role in routing and role not in routing.guessed:
                title, option = (
                    shorten(routing.title(role)),
                    routing.option("pieces", routing.columns[role]),
                )
                hint = f" If a time is for that many, use {option}." * (role == "quantity")
                notify(f"{routing.prefix}{title} has no effect beside orders.{hint}")
                routing.given[routing.columns[role]] = "ignore"
            routing.release(role)
        for at in routing.unused():
            if re.search("queue|排队", routing.heading(at).whole):
                notify(
                    f"{routing.prefix}{shorten(routing.title(at))} is left out, as the plan works "
                    "out the queues itself. If it must pass after the operation, use "
                    f"{routing.option('wait', at)}."
                )
                routing.given[at] = "ignore"
        settle_attendance(routing)
        has_people = sheets["operators"] or any(
            {"count", "operator"} & sheet.columns.keys() for sheet in sheets["shifts"]
        )
        # An export may well name who did it last, or a tool of which there are plenty.
        if not (has_people or routing.is_given("operator")):
            routing.release("operator", "attended")
        if not (sheets["tools"] or routing.is_given("tool")):
            routing.release("tool")
        if not book or "order" not in routing:
            return "order" in routing
        # A routing's "Job" may well be the product, and its "Order" that of the operations.
        names = Known("order", map(str, book.cells("order")))
        if any(names.get_unpadded(cell) is not None for cell in routing.cells("order")):
            return True
        if (
            "product" in routing
            and "step" not in routing
            and routing.heading("order").whole == "order"
        ):
            is_numbered = all(map(is_numeric, routing.cells("order")))
            if is_numbered and not all(map(is_numeric, routing.cells("operation"))):
                routing.given[routing.columns["order"]] = "step"
                routing.rename("order", "step")
        return False

    def _do_without_crews(self, listed: list[Table]) -> None:
        for sheet in self._routing, *listed:
            for role in ("operator", "attended"):
                if role in sheet:
                    title = shorten(sheet.title(role))
                    notify(f"{sheet.prefix}{title} has no effect without a sheet Operators.")
                    sheet.release(role)

    def _settle_sizes(self) -> None:
        for order in self._orders if self._machines.counts_pieces else ():
            order.size = order.quantity if order.size is None else order.size
        if all(order.size is None for order in self._orders):
            notify(
                "no column gives the orders' Size, so each takes 1 of a capacity. If that counts "
                "pieces, head it 'Load capacity (pieces)'."
            )

    def _real_machines(self, used: list[Name], jobs: list[Job]) -> Iterator[Machine]:
        met, named = defaultdict(set), set()
        for job in jobs:
            for step in job.operations:
                for name in step.options:
                    met[name].add(job.family_of(step))
                    if step.attended != 0 and name not in (step.by_operator or ()):
                        named.add(name)
        self._crews.notify_of_doubts([n for n in used if n in named and self._staff.get(n) == ()])
        machines, sheets = self._machines, self._sheets["changeovers"]
        inside = {name: met[name] for name in used if not machines.is_unlimited(name)}
        setups = self._families and read_changeovers(
            sheets, machines, self._families, inside, self._timing
        )
        for name in used:
            facts = machines.facts[name]
            yield Machine(
                name,
                down=tuple(self._calendars.downtime_of_machine(name)),
                setups=setups.get(name, {}) if setups else {},
                power=facts.get("power", 0),
                idle_power=facts.get("idle_power", 0),
                operators=self._staff.get(name, ()),
                capacity=facts.get("capacity") or None,
                unlimited=machines.is_unlimited(name),
            )

    def _describe(self, shop: PlannersShop, orders: list[Order]) -> None:
        def groups(members: Mapping[Name, list[Name]], names: Sequence[Name]) -> Groups:
            present = set(names)
            found = {
                key: tuple(one for one in own if one in present) for key, own in members.items()
            }
            return {key: own for key, own in found.items() if own and own != (key,)}

        shop.items = {order.name: Item(order.product, order.quantity) for order in orders}
        shop.lots = {
            order.name: Lot(order.quantity, partial(shop.operation_for, order.name))
            for order in orders
            if order.quantity is not None
        }
        shop.centres = groups(self._machines.centres, shop.machines)
        shop.crews = groups(self._crews.places, shop.operators)
        shop.tool_kinds = groups(self._tools.copies, shop.tools)
        shop._stages = {
            (job.name, step.name): (stage, step)
            for order, job in zip(orders, shop.jobs, strict=True)
            for stage, step in zip(order.stages, job.operations, strict=True)
        }
        shop.used = _used(self._routing, self._others)


def _require_no_cycle(jobs: Sequence[Job], routing: Table, linking: Sequence[Table]) -> None:
    """Before the instance would, which cannot say on which sheet."""
    if "after" in routing:
        with located(routing.place(routing.header, "after")):
            predecessors_in([replace(job, after=()) for job in jobs])
    if any(job.after for job in jobs):
        sheet = linking[0]
        with located(sheet.place(sheet.header, "after" if "after" in sheet else "parent")):
            predecessors_in(jobs)


def _require_enough_hours(jobs: Sequence[Job], horizon: Horizon) -> None:
    """For the work that only one machine can do, on its listed dates or with its operators."""
    clock, work = horizon.clock, defaultdict[Name, Time](int)
    for step in (step for job in jobs for step in job.operations if len(step.options) == 1):
        ((name, duration),) = step.options.items()
        work[name] += duration
    for name, machine in horizon.machines.items():
        hours: Hours = horizon.hours[name]
        people = [horizon.operators_hours[operator] for operator in machine.operators]
        if not hours.week.uptime and not (machine.capacity or machine.unlimited):
            up = clock.of_seconds(sum(end - start for start, end in hours.up(0, hours.last_change)))
            if work[name] > up:
                raise DmvoError(
                    f"{shorten(name)} has {clock.span(work[name])} of work, but its shifts from "
                    f"{clock.show(0)} on have only {clock.span(up)}; list more dates, or use "
                    "--start"
                )
        is_weekly = not any(one.last_change for one in (hours, *people))
        if work[name] and is_weekly and not horizon.staffed_week(name, machine.operators).uptime:
            raise DmvoError(f"none of the operators of {shorten(name)} works during its shifts")


def _used(routing: Table, others: Sequence[Table]) -> str:
    if others:
        names = ", ".join(sheet.source.name for sheet in (routing, *others))
        unused = (sheet.title(column) for sheet in others for column in sheet.unused())
        remarks = ", ".join(dict.fromkeys(filter(is_remark, unused)))
        return f"the sheets {names}" + f", but not the remarks under {remarks}" * bool(remarks)
    plain = ("order", "product", "operation", "step", "machine", "centre", "unit", "family")
    roles = [role for role in routing.columns if role not in plain and routing.holds(role)]
    titles = ", ".join(routing.title(role) for role in roles if role != "duration" or not roles[1:])
    return f"the columns {titles} (--extras ignore leaves them out)"
