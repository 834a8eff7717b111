"""Dispatching rules: whenever a machine can start work, one picks from its queue."""

import math
from typing import Any, NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import (
    INDEX,
    NEVER,
    SIGNED,
    Array,
    Rules,
    Shop,
    Solution,
    least,
    record,
)
from dmvo.search.construction.job_order import inherited_due
from dmvo.search.core.insertion_decoder import (
    Book,
    booked_solution,
    clear,
    earliest_gap,
    enter,
    measure_book,
    new_book,
)
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.objective_values import cost_of

RULES = "spt", "mwkr", "fifo", "edd", "atc"
_SPT, _MWKR, _FIFO, _EDD, _ATC = range(len(RULES))

# Its setup or else the operation itself can begin at `moment`, and both take `time`.
OFFER = record(arrival=SIGNED, moment=SIGNED, time=SIGNED, operation=INDEX, option=INDEX)


class Floor(NamedTuple):
    offers: Array  # of the operations whose predecessors are placed
    work: Array  # by operation, its least duration
    left: Array  # by job, the work that is not placed
    due: Array  # by job
    ms: Array
    order: Array


def dispatched(
    shop: Shop, rule: str, lookahead: float = 2, halt: Array | None = None
) -> tuple[float, Solution]:
    """The cost and the solution of one of `RULES`. The shop must be packed with rules.

    `lookahead` is that of "atc", in mean durations.
    """
    rules = shop.rules
    assert rules
    work, due = least(shop, shop.duration), inherited_due(rules, rules.jobs["due"])
    book, left = new_book(shop, rules), np.zeros(len(due), np.int64)
    np.add.at(left, rules.steps["job"], work)
    floor = Floor(np.zeros(len(work), OFFER), work, left, due, *np.zeros((2, len(work)), INDEX))
    lookahead = float(lookahead * max(work.mean(), 1))
    halt = np.zeros(1, np.bool_) if halt is None else halt
    cost = _dispatch(shop, rules, book, floor, RULES.index(rule), lookahead, halt)
    return cost, booked_solution(book, floor.ms, floor.order)


@kernel
def _dispatch(
    shop: Shop, rules: Rules, book: Book, floor: Floor, rule: int, lookahead: float, halt: Array
) -> float:
    clear(rules, book)
    offers, count = floor.offers, 0
    for operation in range(len(offers)):
        count = _release(book, offers, count, operation)
    taken = shop.machine_count
    for position in range(len(offers)):
        chosen, first = 0, (NEVER, 0.0, 0)
        # Once it is stopped, it takes the operations as they come.
        for place in range(1 if halt[0] else count):
            offer = offers[place]
            is_stale = shop.machine[offer.option] == taken
            # Its operator or tool may have been taken too.
            is_stale |= len(book.holds) > 0 and offer.moment <= first[0]
            if offer.arrival == NEVER or is_stale:
                _route(shop, rules, book, offer)
            if offer.moment > first[0]:
                continue
            priority = _priority(rules, floor, offer, rule, lookahead)
            rank = offer.moment, priority, SIGNED(offer.operation)
            if rank < first:
                chosen, first = place, rank
        operation, option = SIGNED(offers[chosen].operation), SIGNED(offers[chosen].option)
        gap = earliest_gap(shop, rules, book, operation, option)
        enter(shop, rules, book, operation, option, gap)
        floor.ms[operation], floor.order[position] = option, operation
        floor.left[rules.steps[operation].job] -= floor.work[operation]
        count, taken = count - 1, SIGNED(shop.machine[option])
        offers[chosen] = offers[count]
        for arc in range(rules.first_after[operation], rules.first_after[operation + 1]):
            count = _release(book, offers, count, SIGNED(rules.after[arc]))
    measure_book(shop, rules, book)
    return cost_of(rules, book.values)


@inlined
def _release(book: Book, offers: Array, count: int, operation: int) -> int:
    """An offer that arrives NEVER is yet to be routed."""
    book.operations[operation].waiting -= 1
    if book.operations[operation].waiting:
        return count
    offers[count].operation, offers[count].arrival = operation, NEVER
    return count + 1


@inlined
def _route(shop: Shop, rules: Rules, book: Book, offer: Any) -> None:
    """Queue an operation at the machine that would finish it first."""
    operation, earliest = SIGNED(offer.operation), NEVER
    step = rules.steps[operation]
    offer.arrival = step.release
    for arc in range(rules.first_before[operation], rules.first_before[operation + 1]):
        offer.arrival = max(offer.arrival, book.operations[rules.before[arc]].end)
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        gap = earliest_gap(shop, rules, book, operation, SIGNED(option))
        if gap.end < earliest:
            earliest, setup = gap.end, max(gap.setup, 0)
            offer.option, offer.time = option, setup + shop.duration[option]
            # What a new plan must keep goes in before all else.
            offer.moment = gap.start - setup if step.fixed == NEVER else step.fixed - NEVER


@inlined
def _priority(rules: Rules, floor: Floor, offer: Any, rule: int, lookahead: float) -> float:
    """The least goes first."""
    job = rules.steps[offer.operation].job
    if rule == _SPT:
        return float(offer.time)
    if rule == _MWKR:
        return float(-floor.left[job])
    if rule == _FIFO:
        return float(offer.arrival)
    if rule == _EDD:
        return float(floor.due[job])
    if floor.due[job] == NEVER or rules.jobs[job].weight == 0:
        return math.inf
    # The index's logarithm, as the index itself would underflow.
    slack = max(floor.due[job] - floor.left[job] - offer.moment, 0)
    return float(slack / lookahead - math.log(rules.jobs[job].weight / max(offer.time, 1)))
