"""Greedy insertion under the wider shop's rules. This goes beyond the paper.

An operation takes the first gap in which it fits with its own setup and with the next
operation's. One whose entry in OS comes before a predecessor's waits until that is placed.
"""

from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import INDEX, NO_FAMILY, SIGNED, Array, Rules, Shop, offsets, record
from dmvo.search.core.jit import inlined, internal
from dmvo.search.core.objective_values import (
    COLUMNS,
    ENERGY,
    MAKESPAN,
    OVERRUN,
    SETUP_TIME,
    idle_energy,
    tally_jobs,
    tally_loads,
)
from dmvo.search.core.timing import lag, placed, setup_from, setup_time, worked

SLOT = record(start=SIGNED, end=SIGNED, operation=SIGNED, option=INDEX, family=INDEX, window=INDEX)
# `cause` is the operation that held it up, or -1. `waiting` counts its own entry in OS too.
BOOKED = record(start=SIGNED, end=SIGNED, cause=SIGNED, machine=INDEX, waiting=INDEX)


class Book(NamedTuple):
    """Each lane has a stretch of `slots`, in order of time, after one that stays empty."""

    operations: Array
    slots: Array
    first_slot: Array  # by lane
    free_slot: Array
    completions: Array  # by job
    loads: Array  # by machine
    values: Array  # of the measures


def new_book(shop: Shop, rules: Rules) -> Book:
    first_slot = offsets(np.bincount(rules.choices["lane"], minlength=len(rules.lanes)) + 1)
    slots = np.zeros(first_slot[-1], SLOT)
    slots["operation"], slots["family"] = -1, NO_FAMILY
    slots["window"][first_slot[:-1]] = rules.lanes["first_window"]
    return Book(
        operations=np.zeros(len(shop.chain), BOOKED),
        slots=slots,
        first_slot=first_slot,
        free_slot=first_slot.copy(),
        completions=np.zeros(len(rules.jobs), np.int64),
        loads=np.zeros(shop.machine_count, np.int64),
        values=np.zeros(COLUMNS),
    )


def by_start(book: Book, order: Array) -> Array:
    """Ties keep their order, so that an operation without duration stays before its successor."""
    return order[np.argsort(book.operations["start"][order], kind="stable")]


@internal
def book_all(shop: Shop, rules: Rules, ms: Array, order: Array, book: Book) -> None:
    """Place the operations, and leave in `order` the one in which that was possible."""
    clear(rules, book)
    done = queued = 0
    for position in range(len(order)):
        queued = release(book, order[position], order, queued)
        while done < queued:
            operation = order[done]
            done += 1
            gap = earliest_gap(shop, rules, book, operation, ms[operation])
            enter(shop, rules, book, operation, ms[operation], gap)
            for arc in range(rules.first_after[operation], rules.first_after[operation + 1]):
                queued = release(book, rules.after[arc], order, queued)
    tally(shop, rules, book)


@inlined
def clear(rules: Rules, book: Book) -> None:
    for lane in range(len(rules.lanes)):
        book.free_slot[lane] = book.first_slot[lane] + 1
    for operation in range(len(book.operations)):
        before = rules.first_before[operation + 1] - rules.first_before[operation]
        book.operations[operation].waiting = before + 1


@inlined
def release(book: Book, operation: int, order: Array, queued: int) -> int:
    book.operations[operation].waiting -= 1
    if book.operations[operation].waiting:
        return queued
    order[queued] = operation
    return queued + 1


# Its slot, start, end, next window and cause, and the setup time that it adds to the lane.
Gap = tuple[int, int, int, int, int, int]


@internal
def earliest_gap(shop: Shop, rules: Rules, book: Book, operation: int, option: int) -> Gap:
    """Where an operation would go whose predecessors are placed."""
    step, choice, duration = rules.steps[operation], rules.choices[option], shop.duration[option]
    ready, cause = step.release, -1
    for arc in range(rules.first_before[operation], rules.first_before[operation + 1]):
        other = book.operations[rules.before[arc]]
        arrival = other.end + lag(
            shop, rules, rules.before[arc], other.machine, shop.machine[option]
        )
        if arrival >= ready:
            ready, cause = arrival, SIGNED(rules.before[arc])
    slots, free = book.slots, SIGNED(book.free_slot[choice.lane])
    # From the back, because only the last few slots start late enough to matter.
    place = free
    while slots[INDEX(place - 1)].start >= ready + max(duration, 1):
        place -= 1
    while True:
        before = slots[INDEX(place - 1)]
        if place == free or slots[INDEX(place)].start - before.end >= duration:
            setup = setup_time(rules, choice.lane, before.family, choice.family)
            since = max(before.end, setup_from(rules, operation, option, setup))
            start, end, window = placed(
                rules.windows, before.window, since, setup, ready, duration, step.pause
            )
            held_up_by = before.operation if start > ready and before.operation >= 0 else cause
            if place == free:
                return place, start, end, window, held_up_by, setup
            later = slots[INDEX(place)]
            needed = setup_time(rules, choice.lane, choice.family, later.family)
            since = max(end, setup_from(rules, later.operation, later.option, needed))
            if worked(rules.windows, window, since, needed)[0] <= later.start:
                saved = setup_time(rules, choice.lane, before.family, later.family)
                return place, start, end, window, held_up_by, setup + needed - saved
        place += 1


@inlined
def enter(shop: Shop, rules: Rules, book: Book, operation: int, option: int, gap: Gap) -> None:
    place, start, end, window, cause, _ = gap
    slots, choice = book.slots, rules.choices[option]
    for index in range(SIGNED(book.free_slot[choice.lane]), place, -1):
        slots[INDEX(index)] = slots[INDEX(index - 1)]
    book.free_slot[choice.lane] += 1
    slot, booked = slots[INDEX(place)], book.operations[operation]
    slot.start, slot.end, slot.window = start, end, window
    slot.operation, slot.option, slot.family = operation, option, choice.family
    booked.start, booked.end, booked.cause = start, end, cause
    booked.machine = shop.machine[option]


@internal
def tally(shop: Shop, rules: Rules, book: Book) -> None:
    """Fill in the book's values."""
    for job in range(len(book.completions)):
        book.completions[job] = 0
    for machine in range(shop.machine_count):
        book.loads[machine] = 0
    setups, overrun, energy = 0, 0, 0.0
    for lane in range(len(rules.lanes)):
        for index in range(book.first_slot[lane] + 1, book.free_slot[lane]):
            slot = book.slots[index]
            step = rules.steps[slot.operation]
            book.completions[step.job] = max(book.completions[step.job], slot.end)
            book.loads[shop.machine[slot.option]] += shop.duration[slot.option]
            setups += setup_time(rules, lane, book.slots[index - 1].family, slot.family)
            overrun += max(slot.start - step.fixed, 0)
            energy += rules.choices[slot.option].energy
    values = book.values
    tally_jobs(rules.jobs, book.completions, values)
    tally_loads(book.loads, values)
    values[SETUP_TIME], values[OVERRUN] = setups, overrun
    values[ENERGY] = energy + idle_energy(rules, shop.machine_count, SIGNED(values[MAKESPAN]))
