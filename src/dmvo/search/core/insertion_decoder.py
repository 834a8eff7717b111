"""Greedy insertion under the wider shop's rules. This goes beyond the paper.

An operation takes the first gap in which it fits with its own setup and with the next
operation's, or joins a load. It takes the operator and the tool with which it ends first. One
whose entry in OS comes before a predecessor's waits until that is placed.
"""

from typing import Any, NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import (
    INDEX,
    NEVER,
    NO_FAMILY,
    NOBODY,
    OPERATOR,
    SIGNED,
    TOOL,
    Array,
    Resources,
    Rules,
    Shop,
    Solution,
    offsets,
    record,
)
from dmvo.search.core.jit import inlined, internal
from dmvo.search.core.objective_values import (
    COLUMNS,
    ENERGY,
    MAKESPAN,
    OVERRUN,
    SETUP_TIME,
    idle_energy,
    measure_jobs,
    measure_loads,
)
from dmvo.search.core.timing import (
    attended,
    lag,
    placed,
    setup_from,
    setup_time,
    window_at,
    worked,
)

SLOT = record(
    start=SIGNED,
    end=SIGNED,
    operation=SIGNED,
    option=INDEX,
    family=INDEX,
    window=INDEX,
    joins=np.bool_,  # the load of the slot before it
)
# `cause` is the operation that held it up, or -1. `waiting` counts its own entry in OS too.
BOOKED = record(start=SIGNED, end=SIGNED, cause=SIGNED, machine=INDEX, waiting=INDEX)
# An operation holds an operator or a tool until `end`. `earlier` had it before, or is -1.
HOLD = record(end=SIGNED, earlier=SIGNED, lane=INDEX)


class Book(NamedTuple):
    """Each lane has a stretch of `slots`, in order of time, after one that stays empty."""

    operations: Array
    slots: Array
    first_slot: Array  # by lane
    free_slot: Array
    completions: Array  # by job
    loads: Array  # by machine
    values: Array  # of the measures
    holds: Array  # by operation, its operator and its tool
    last_holder: Array  # by lane
    # By operation, the operator and the tool that it takes on a tie. The caller may fill it in.
    preferred: Array


class Gap(NamedTuple):
    """Where an operation would go."""

    place: int  # among the slots
    start: int
    end: int
    window: int
    cause: int
    # The setup time that it adds to its lane. Joining a load, it saves its duration instead.
    setup: int
    joins: int
    operator: int
    released: int  # when the operator is free again
    tool: int


def new_book(shop: Shop, rules: Rules) -> Book:
    first_slot = offsets(np.bincount(rules.choices["lane"], minlength=len(rules.lanes)) + 1)
    slots = np.zeros(first_slot[-1], SLOT)
    slots["operation"][first_slot[:-1]], slots["family"][first_slot[:-1]] = -1, NO_FAMILY
    slots["window"][first_slot[:-1]] = rules.lanes["first_window"]
    holders = len(shop.chain) if rules.resources else 0
    return Book(
        operations=np.zeros(len(shop.chain), BOOKED),
        slots=slots,
        first_slot=first_slot,
        free_slot=first_slot.copy(),
        completions=np.zeros(len(rules.jobs), np.int64),
        loads=np.zeros(shop.machine_count, np.int64),
        values=np.zeros(COLUMNS),
        holds=np.zeros((holders, 2), HOLD),
        last_holder=np.zeros(len(rules.lanes), np.int64),
        preferred=np.zeros((holders, 2), INDEX),
    )


def booked_solution(book: Book, options: Array, order: Array) -> Solution:
    """Ties keep their order, so that an operation without duration stays before its successor."""
    starts = book.operations["start"]
    order = order[np.argsort(starts[order], kind="stable")]
    if not len(book.holds):
        return Solution(options, order)
    return Solution(options, order, starts.copy(), book.holds["lane"].copy())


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
    measure_book(shop, rules, book)


@inlined
def clear(rules: Rules, book: Book) -> None:
    for lane in range(len(rules.lanes)):
        book.free_slot[lane], book.last_holder[lane] = book.first_slot[lane] + 1, -1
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


@internal
def earliest_gap(shop: Shop, rules: Rules, book: Book, operation: int, option: int) -> Gap:
    """The first gap that fits an operation whose predecessors are placed."""
    ready, cause = rules.steps[operation].release, -1
    for arc in range(rules.first_before[operation], rules.first_before[operation + 1]):
        other = book.operations[rules.before[arc]]
        arrival = other.end + lag(
            shop, rules, rules.before[arc], other.machine, shop.machine[option]
        )
        if arrival >= ready:
            ready, cause = arrival, SIGNED(rules.before[arc])
    return _best_gap(shop, rules, rules.resources, book, operation, option, ready, cause)


@inlined
def _best_gap(
    shop: Shop,
    rules: Rules,
    resources: Resources | None,
    book: Book,
    operation: int,
    option: int,
    ready: int,
    cause: int,
) -> Gap:
    if resources is None:
        return _on_machine(shop, rules, resources, book, operation, option, ready, cause, NOBODY)
    best = _with_operator(shop, rules, resources, book, operation, option, ready, cause, NOBODY)
    crew, bound, is_first = resources.needs[option].crew, best, True
    for member in range(resources.first_member[crew], resources.first_member[crew + 1]):
        person = SIGNED(resources.members[member])
        is_preferred = person == book.preferred[operation, OPERATOR]
        # Nobody can do better than the machine and the tools alone.
        if is_first or is_preferred or best.end > bound.end:
            since, by = bound.start, bound.cause
            gap = _with_operator(shop, rules, resources, book, operation, option, since, by, person)
            if is_first or gap.end < best.end + is_preferred:
                best, is_first = gap, False
    return best


@internal
def _with_operator(
    shop: Shop,
    rules: Rules,
    resources: Any,
    book: Book,
    operation: int,
    option: int,
    ready: int,
    cause: int,
    person: int,
) -> Gap:
    """Go on to later gaps of the machine, until the operator and a tool are free in one."""
    need = resources.needs[option]
    while True:
        gap = _on_machine(shop, rules, resources, book, operation, option, ready, cause, person)
        cause = -1
        if person != NOBODY and not gap.joins:
            cause = _in_the_way(book, OPERATOR, person, gap.start, gap.released, need.attended)
        if cause >= 0:
            ready = book.holds[cause, OPERATOR].end
            continue
        tool, ready = SIGNED(NOBODY), NEVER
        for member in range(
            resources.first_member[need.tools], resources.first_member[need.tools + 1]
        ):
            lane = SIGNED(resources.members[member])
            holder = _in_the_way(book, TOOL, lane, gap.start, gap.end, shop.duration[option])
            if holder < 0 and (tool == NOBODY or lane == book.preferred[operation, TOOL]):
                tool = lane
            elif holder >= 0 and book.holds[holder, TOOL].end < ready:
                ready, cause = book.holds[holder, TOOL].end, holder
        if tool != NOBODY or not need.tools:
            return Gap(*gap[:-1], tool)


@inlined
def _in_the_way(book: Book, kind: int, lane: int, start: int, end: int, length: int) -> int:
    """-1 if it is free from `start` to `end`. Or else the first holder with such a gap behind."""
    holder, found, next_start = book.last_holder[lane], -1, NEVER
    while holder >= 0 and book.holds[holder, kind].end > start:
        if next_start - book.holds[holder, kind].end >= length:
            found = holder
        holder, next_start = book.holds[holder, kind].earlier, book.operations[holder].start
    return found if next_start < end else -1


@inlined
def _on_machine(
    shop: Shop,
    rules: Rules,
    resources: Resources | None,
    book: Book,
    operation: int,
    option: int,
    ready: int,
    cause: int,
    person: int,
) -> Gap:
    """Within the operator's hours, but whatever else the operator has to do."""
    step, choice, duration = rules.steps[operation], rules.choices[option], shop.duration[option]
    slots, free, nobody = book.slots, SIGNED(book.free_slot[choice.lane]), SIGNED(NOBODY)
    # From the back, because only the last few slots start late enough to matter.
    place = free
    while slots[INDEX(place - 1)].start >= ready + max(duration, 1):
        place -= 1
    while True:
        before = slots[INDEX(place - 1)]
        if resources is not None:  # noqa: SIM102, as Numba drops only a test that stands alone
            if before.start >= ready and _can_join(resources, book, option, person, place, free):
                start, end, window = before.start, before.end, SIGNED(before.window)
                leader = before.operation
                return Gap(place, start, end, window, leader, -duration, 1, person, start, nobody)
        if place == free or slots[INDEX(place)].start - before.end >= duration:
            setup = setup_time(rules, choice.lane, before.family, choice.family)
            since = max(before.end, setup_from(rules, operation, option, setup))
            start, end, window = placed(
                rules.windows, before.window, since, setup, ready, duration, step.pause
            )
            held_up_by = before.operation if start > ready and before.operation >= 0 else cause
            released = start
            if resources is not None:  # noqa: SIM102
                if person != NOBODY:
                    absence, part = (
                        window_at(rules, person, start),
                        resources.needs[option].attended,
                    )
                    start, released, end, window, _ = attended(
                        rules.windows, before.window, absence, start, part, duration, step.pause
                    )
            fits = place == free
            if not fits:
                later = slots[INDEX(place)]
                needed = setup_time(rules, choice.lane, choice.family, later.family)
                since = max(end, setup_from(rules, later.operation, later.option, needed))
                fits = worked(rules.windows, window, since, needed)[0] <= later.start
                setup += needed - setup_time(rules, choice.lane, before.family, later.family)
            if fits:
                return Gap(
                    place, start, end, window, held_up_by, setup, 0, person, released, nobody
                )
        place += 1


@inlined
def _can_join(resources: Any, book: Book, option: int, person: int, place: int, free: int) -> bool:
    """Whether the slot before `place` is the last of a like load, which has room."""
    need, slots = resources.needs[option], book.slots
    member = slots[INDEX(place - 1)]
    if not need.kind or member.operation < 0 or (place < free and slots[INDEX(place)].joins):
        return False
    has_operator = person == NOBODY or person == book.holds[member.operation, OPERATOR].lane
    if resources.needs[member.option].kind != need.kind or not has_operator:
        return False
    size = need.size
    while True:
        place -= 1
        size += resources.needs[slots[INDEX(place)].option].size
        if not slots[INDEX(place)].joins:
            return size <= need.capacity


@inlined
def enter(shop: Shop, rules: Rules, book: Book, operation: int, option: int, gap: Gap) -> None:
    slots, choice = book.slots, rules.choices[option]
    for index in range(SIGNED(book.free_slot[choice.lane]), gap.place, -1):
        slots[INDEX(index)] = slots[INDEX(index - 1)]
    book.free_slot[choice.lane] += 1
    slot, booked = slots[INDEX(gap.place)], book.operations[operation]
    slot.start, slot.end, slot.window, slot.joins = gap.start, gap.end, gap.window, gap.joins
    slot.operation, slot.option, slot.family = operation, option, choice.family
    booked.start, booked.end, booked.cause = gap.start, gap.end, gap.cause
    booked.machine = shop.machine[option]
    _hold(rules.resources, book, operation, gap)


@inlined
def _hold(resources: Resources | None, book: Book, operation: int, gap: Gap) -> None:
    if resources is None:
        return
    for kind in (OPERATOR, TOOL):
        hold = book.holds[operation, kind]
        lane, hold.end = (gap.operator, gap.released) if kind == OPERATOR else (gap.tool, gap.end)
        hold.lane = lane
        # A load holds its operator once, through its first member.
        if lane == NOBODY or (kind == OPERATOR and gap.joins):
            continue
        later, hold.earlier = -1, book.last_holder[lane]
        while hold.earlier >= 0 and book.holds[hold.earlier, kind].end > gap.start:
            later, hold.earlier = hold.earlier, book.holds[hold.earlier, kind].earlier
        if later < 0:
            book.last_holder[lane] = operation
        else:
            book.holds[later, kind].earlier = operation


@internal
def measure_book(shop: Shop, rules: Rules, book: Book) -> None:
    """Fill in the book's values. A load counts once, at its highest power."""
    for job in range(len(book.completions)):
        book.completions[job] = 0
    for machine in range(shop.machine_count):
        book.loads[machine] = 0
    setups, overrun, energy, highest = 0, 0, 0.0, 0.0
    for lane in range(len(rules.lanes)):
        for index in range(book.first_slot[lane] + 1, book.free_slot[lane]):
            slot = book.slots[index]
            step, own = rules.steps[slot.operation], rules.choices[slot.option].energy
            book.completions[step.job] = max(book.completions[step.job], slot.end)
            overrun += max(slot.start - step.fixed, 0)
            if slot.joins:
                energy, highest = energy + max(own - highest, 0.0), max(own, highest)
            else:
                book.loads[shop.machine[slot.option]] += shop.duration[slot.option]
                setups += setup_time(rules, lane, book.slots[index - 1].family, slot.family)
                energy, highest = energy + own, own
    values = book.values
    measure_jobs(rules.jobs, book.completions, values)
    measure_loads(book.loads, values)
    values[SETUP_TIME], values[OVERRUN] = setups, overrun
    values[ENERGY] = energy + idle_energy(rules, shop.machine_count, SIGNED(values[MAKESPAN]))
