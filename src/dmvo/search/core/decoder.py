"""Greedy insertion (section 3.1): from the two vectors MS and OS to an active schedule.

MS holds an option for each operation. OS holds job numbers: the k-th occurrence of a job
is its k-th operation. In a wider shop, each chain of a job counts as one.
"""

from typing import Any, NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import INDEX, SIGNED, Array, Rules, Shop, Solution, offsets, record
from dmvo.search.core.insertion_decoder import Book, book_all, booked_solution, new_book
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.objective_values import cost_of

GAP = record(start=SIGNED, end=SIGNED)
# `free` is when its last operation ends. Its gaps lie from `first_gap` to `last_gap`.
LANE = record(free=SIGNED, first_gap=INDEX, last_gap=INDEX)


class Timetable(NamedTuple):
    """What decoding fills in. Each machine has a stretch of `gaps`, in order of time."""

    start: Array  # by operation
    end: Array
    order: Array  # the operations as OS lists them
    gaps: Array
    lanes: Array  # by machine
    next_operation: Array  # by job
    ready: Array
    book: Book | None  # for a shop with rules


def new_timetable(shop: Shop) -> Timetable:
    operations, jobs = len(shop.chain), len(shop.first_operation) - 1
    # An operation adds at most one gap. A machine's first stays (0, 0), and ends every search.
    first_gap = offsets(np.bincount(shop.machine, minlength=shop.machine_count) + 1)
    lanes = np.zeros(shop.machine_count, LANE)
    lanes["first_gap"] = first_gap[:-1]
    return Timetable(
        start=np.zeros(operations, np.int64),
        end=np.zeros(operations, np.int64),
        order=np.zeros(operations, INDEX),
        gaps=np.zeros(first_gap[-1], GAP),
        lanes=lanes,
        next_operation=np.zeros(jobs, INDEX),
        ready=np.zeros(jobs, np.int64),
        book=shop.rules and new_book(shop, shop.rules),
    )


@kernel
def decode(shop: Shop, ms: Array, os: Array, table: Timetable) -> float:
    """Fill the timetable, and return the objective's cost: in a plain shop, the makespan."""
    rewind(shop, table)
    return _decode(shop, shop.rules, ms, os, table)


@inlined
def _decode(shop: Shop, rules: Rules | None, ms: Array, os: Array, table: Timetable) -> float:
    # Numba compiles only the branch that the shop takes.
    if rules is not None:
        return _decode_by_rules(shop, rules, ms, os, table, table.book)
    for machine in range(shop.machine_count):
        lane = table.lanes[machine]
        lane.free, lane.last_gap = 0, lane.first_gap
    makespan = 0
    for position in range(len(os)):
        job = os[position]
        operation = table.next_operation[job]
        table.next_operation[job] = operation + 1
        option = ms[operation]
        start, duration = table.ready[job], shop.duration[option]
        if duration > 0:
            start = _occupy_earliest_gap(table, shop.machine[option], start, duration)
        table.order[position] = operation
        table.start[operation] = start
        table.end[operation] = table.ready[job] = start + duration
        makespan = max(makespan, start + duration)
    return float(makespan)


@inlined
def _decode_by_rules(
    shop: Shop, rules: Rules, ms: Array, os: Array, table: Timetable, book: Any
) -> float:
    for position in range(len(os)):
        table.order[position] = table.next_operation[os[position]]
        table.next_operation[os[position]] += 1
    book_all(shop, rules, ms, table.order, book)
    for operation in range(len(os)):
        table.start[operation] = book.operations[operation].start
        table.end[operation] = book.operations[operation].end
    return cost_of(rules, book.values)


@inlined
def rewind(shop: Shop, table: Timetable) -> None:
    """Put every job at its first operation, at time 0."""
    for job in range(len(table.ready)):
        table.next_operation[job] = shop.first_operation[job]
        table.ready[job] = 0


@inlined
def _occupy_earliest_gap(table: Timetable, machine: int, ready: int, duration: int) -> int:
    gaps, lane = table.gaps, table.lanes[machine]
    # From the back, because only the last few gaps end late enough to matter.
    last = later = SIGNED(lane.last_gap)
    place = 0
    while gaps[INDEX(later)].end >= ready + duration:
        if gaps[INDEX(later)].end - gaps[INDEX(later)].start >= duration:
            place = later
        later -= 1
    if place == 0:
        start = max(ready, lane.free)
        gaps[INDEX(last + 1)].start, gaps[INDEX(last + 1)].end = lane.free, start
        lane.last_gap = last + (start > lane.free)
        lane.free = start + duration
        return start
    start = max(ready, gaps[INDEX(place)].start)
    if start > gaps[INDEX(place)].start:
        for index in range(last, place - 1, -1):
            gaps[INDEX(index + 1)] = gaps[INDEX(index)]
        gaps[INDEX(place)].end, lane.last_gap = start, last + 1
        place += 1
    gaps[INDEX(place)].start = start + duration
    return start


@inlined
def overloads(shop: Shop, ms: Array, option: int, cost: float) -> bool:
    """Whether the load of this option's machine shows, without decoding, that MS costs more."""
    if shop.rules is not None:
        return False
    load = 0
    for chosen in ms:
        load += shop.duration[chosen] * (shop.machine[chosen] == shop.machine[option])
    return load > cost


@inlined
def sort_by_start(table: Timetable) -> None:
    """Sort `order` by start time. An insertion sort: stable, and it is nearly sorted."""
    order = table.order
    for position in range(1, len(order)):
        operation, place = order[position], position
        while place > 0 and table.start[order[INDEX(place - 1)]] > table.start[operation]:
            order[INDEX(place)] = order[INDEX(place - 1)]
            place -= 1
        order[INDEX(place)] = operation


def decoded(shop: Shop, ms: Array, os: Array) -> Solution:
    table = new_timetable(shop)
    decode(shop, ms, os, table)
    if table.book:
        return booked_solution(table.book, ms.copy(), table.order)
    return Solution(ms.copy(), table.order[np.argsort(table.start[table.order], kind="stable")])
