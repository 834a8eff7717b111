"""Operations with arcs between them: DAFJS, YFJS and FJSPLib's JSON. Arcs connect a job."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from dmvo.io.exact_json import field
from dmvo.io.limits import require_within_limit
from dmvo.io.options import listing as listed
from dmvo.io.text.tokens import Listing, Numbers, Routes
from dmvo.problem.errors import DmvoError, located, shorten
from dmvo.problem.instance import Instance, Job, Name, Operation
from dmvo.problem.times import Time, exact


def has_arcs(listing: Listing) -> bool:
    if len(listing.header.words) != 3 or not all(map(str.isdecimal, listing.header.words)):
        return False
    arcs = int(listing.header.words[1][:12])
    is_whole = len(listing.body) == listing.jobs + arcs
    # FJSPLib's copies add the job to each arc. No job of a .fjs file is so short.
    widths = set(listing.lengths[:arcs])
    return widths == {2} or (is_whole and widths <= {3})


def parse_dafjs(listing: Listing) -> Instance:
    """A header of operations, arcs and machines, a line for each arc, then the operations."""
    count, routes = listing.size(0, "operations"), Routes(listing, listing.size(2, "machines"))
    declared = listing.header.words[1]
    if not declared.isdecimal() or int(declared[:12]) >= len(listing.body):
        raise DmvoError(
            f"line {listing.header.number}: the file ends before its {declared} arcs do"
        )
    arcs = []
    for line in listing.body[: int(declared)]:
        numbers = Numbers([line], listing.mark)
        if len(line.words) not in (2, 3):
            raise DmvoError(
                f"line {line.number}: expected one of {declared} arcs, as two operations"
            )
        arcs.append((numbers.index("operation", count), numbers.index("operation", count)))
    ends = {operation for arc in arcs for operation in arc}
    if {0, count} <= ends:
        raise DmvoError(f"the arcs name operations 0 and {count} in a shop of {count}")
    numbers, options = listing.numbers(listing.body[len(arcs) :]), {}
    first = int(count in ends)
    try:
        for operation in range(first, first + count):
            eligible = numbers.count(f"machines for operation {operation}")
            options[operation] = routes.options(numbers, eligible)
    except EOFError:
        raise numbers.error(f"the file ends after {len(options)} of {count} operations") from None
    if not numbers.at_end():
        raise numbers.error(f"more data than the {count} operations declared")
    return Instance(connected_jobs(options, arcs), routes.machines(usual_first=0))


def connected_jobs(
    options: Mapping[int, Mapping[Name, Time]], arcs: Iterable[tuple[int, int]]
) -> list[Job]:
    """Jobs and their operations count from 1, in the file's order as far as the arcs allow."""
    before: dict[int, set[int]] = {operation: set() for operation in options}
    neighbours = defaultdict(list)
    for earlier, later in arcs:
        before[later].add(earlier)
        neighbours[earlier].append(later)
        neighbours[later].append(earlier)
    order = _in_order(before)
    job_of: dict[int, int] = {}
    for first in sorted(operation for operation in options if not before[operation]):
        reached = [first]
        while reached:
            if (operation := reached.pop()) not in job_of:
                job_of[operation] = first
                reached += neighbours[operation]
    jobs: dict[int, list[Operation]] = {first: [] for first in job_of.values()}
    name: dict[int, int] = {}
    for operation in order:
        steps = jobs[job_of[operation]]
        name[operation] = len(steps) + 1
        after = tuple(sorted(name[earlier] for earlier in before[operation]))
        is_usual = after == ((len(steps),) if steps else ())
        steps.append(
            Operation(name[operation], options[operation], after=None if is_usual else after)
        )
    return [Job(number, tuple(steps)) for number, steps in enumerate(jobs.values(), start=1)]


def _in_order(before: Mapping[int, set[int]]) -> list[int]:
    sorter = TopologicalSorter(before)
    try:
        sorter.prepare()
    except CycleError as error:
        raise DmvoError(f"the operations {listed(error.args[1][:-1])} form a cycle") from None
    order: list[int] = []
    ready: list[int] = []
    while sorter.is_active():
        for operation in sorter.get_ready():
            heapq.heappush(ready, operation)
        order.append(heapq.heappop(ready))
        sorter.done(order[-1])
    return order


def parse_fjsplib(document: Any) -> Instance:
    options = _options(_entries(document, "operations"))
    require_within_limit(len(options), "operations")
    arcs = list(_arcs(_entries(document, "precedences"), options))
    with located("precedences"):
        jobs = connected_jobs(options, arcs)
    return Instance(jobs)


def _entries(document: Any, key: str) -> list[Any]:
    try:
        entries = field(document, key)
    except DmvoError as error:
        raise DmvoError(f"not FJSPLib's JSON: {error}") from None
    if not isinstance(entries, list):
        raise DmvoError(f"'{key}' must be a list")
    return entries


def _whole(entry: Any, key: str) -> int:
    value = exact(field(entry, key))
    if not isinstance(value, int) or value < 0:
        raise DmvoError(f"'{key}' must be a whole number from 0, not {shorten(value)}")
    return value


def _options(entries: list[Any]) -> dict[int, dict[Name, Time]]:
    options: dict[int, dict[Name, Time]] = defaultdict(dict)
    for index, entry in enumerate(entries):
        with located(f"operations[{index}]"):
            operation, machine = _whole(entry, "operation"), _whole(entry, "machine")
            duration = exact(field(entry, "duration"))
            if duration < 0:
                raise DmvoError(f"negative duration {duration}")
            if options[operation].setdefault(machine, duration) != duration:
                raise DmvoError(f"two durations for operation {operation} on machine {machine}")
    return options


def _arcs(entries: list[Any], operations: dict[int, Any]) -> Iterator[tuple[int, int]]:
    for index, entry in enumerate(entries):
        with located(f"precedences[{index}]"):
            arc = _whole(entry, "before"), _whole(entry, "after")
            for operation in (operation for operation in arc if operation not in operations):
                raise DmvoError(f"operation {operation} is not among the operations")
        yield arc
