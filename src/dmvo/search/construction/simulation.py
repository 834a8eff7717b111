"""A start for a large shop: a simulation in which each machine picks from its queue.

No rule suits every shop, so the weights of the rule are tuned on the shop in hand.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import INDEX, SIGNED, Array, Shop, Solution, least, record
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.rng import draw

# An operation goes to the machine with the least wait plus PATIENCE times its duration. A machine
# picks the least weighted sum of: its own DELAY until the job is there, the DURATION, minus the
# job's work LEFT, and the work that waits at its NEXT machine and the one AFTER, up to a CAP.
PATIENCE, DELAY, DURATION, LEFT, NEXT, AFTER, CAP = range(7)
# The first guesses: for shops that wait for their longest jobs, and for their machines.
_GUESSES = (3.0, 7.0, 1.3, 0.2, 0.4, 0.2, 12.0), (30.0, 40.0, 1.0, 0.04, 0.6, 0.1, 6.0)
_MUTATIONS = np.array([0.4, 0.7, 0.85, 1, 1, 1, 1.18, 1.43, 2.5])
# How many of a queue are looked at, which keeps a simulation linear in the size of the shop.
_SIGHT = 128
# Simulated operations for each iteration of the search that follows, if queues are short.
_EFFORT, _MOST_TRIALS = 200, 300
_NEVER = 2**62

# A queue is a ring of jobs through its machine's entry.
ENTRY = record(ready=SIGNED, operation=INDEX, behind=INDEX)
# `due` is when it could start the next operation, and `queued` the work that waits for it.
MACHINE = record(free=SIGNED, due=SIGNED, queued=SIGNED, last=INDEX)


class Floor(NamedTuple):
    entries: Array  # by job, then by machine
    machines: Array
    left: Array  # by operation: the job's least work after it
    options: Array
    order: Array


def tuned_start(
    shop: Shop, rng: Array, iterations: int, abandoned: Callable[[], bool]
) -> Solution | None:
    """The shortest of as many simulations as suit a search of `iterations`, which may be none."""
    work, job_count = least(shop, shop.duration), len(shop.first_operation) - 1
    slowness = 1 + min(job_count // shop.machine_count, _SIGHT) // 16 + shop.machine_count // 128
    trials = min(_EFFORT * iterations // (len(work) * slowness), _MOST_TRIALS)
    done = np.cumsum(work)
    left = done[shop.first_operation[shop.chain + 1] - 1] - done
    floor = Floor(
        np.zeros(job_count + shop.machine_count, ENTRY),
        np.zeros(shop.machine_count, MACHINE),
        left,
        np.zeros(len(work), INDEX),
        np.zeros(len(work), INDEX),
    )
    jobs = np.argsort(-(left + work)[shop.first_operation[:-1]], kind="stable")
    guesses = np.array(_GUESSES)
    guesses[:, CAP] *= int(done[-1]) / len(work)
    best, best_weights, shortest = None, guesses[0], _NEVER
    for trial in range(trials):
        if abandoned():
            break
        weights = guesses[trial] if trial < len(guesses) else best_weights
        weights = weights * _MUTATIONS[draw(rng, len(_MUTATIONS), len(weights))]
        if (makespan := _simulate(shop, floor, jobs, weights)) <= shortest:
            best_weights, shortest = weights, makespan
            best = Solution(floor.options.copy(), floor.order.copy())
    return best


@kernel
def _simulate(shop: Shop, floor: Floor, jobs: Array, weights: Array) -> int:
    machines, entries = floor.machines, floor.entries
    for index in range(len(machines)):
        machine = machines[index]
        machine.free, machine.due, machine.queued = 0, _NEVER, 0
        machine.last = entries[len(jobs) + index].behind = len(jobs) + index
    for job in jobs:
        _enqueue(shop, floor, shop.first_operation[job], 0, weights)
    makespan = 0
    for rank in range(len(floor.order)):
        soonest, due = 0, _NEVER
        for index in range(len(machines)):
            if machines[index].due < due:
                soonest, due = index, machines[index].due
        floor.order[rank] = operation = _start_one(shop, floor, soonest, weights)
        makespan = max(makespan, machines[soonest].free)
        if floor.left[operation]:
            _enqueue(shop, floor, operation + 1, machines[soonest].free, weights)
    return makespan


@inlined
def _enqueue(shop: Shop, floor: Floor, operation: int, ready: int, weights: Array) -> None:
    chosen, lowest = INDEX(0), np.inf
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        wait = _backlog(floor.machines[shop.machine[option]], ready)
        score = wait + weights[PATIENCE] * shop.duration[option]
        if score < lowest:
            chosen, lowest = INDEX(option), score
    job, machine = shop.chain[operation], floor.machines[shop.machine[chosen]]
    entry, last = floor.entries[job], floor.entries[machine.last]
    entry.ready, entry.operation, entry.behind = ready, operation, last.behind
    last.behind = machine.last = job
    machine.due = min(machine.due, max(ready, machine.free))
    machine.queued += shop.duration[chosen]
    floor.options[operation] = chosen


@inlined
def _start_one(shop: Shop, floor: Floor, index: int, weights: Array) -> int:
    entries, machine = floor.entries, floor.machines[index]
    head = INDEX(len(entries) - len(floor.machines) + index)
    ahead = ahead_of_chosen = head
    lowest = np.inf
    for _ in range(_SIGHT):
        job = entries[ahead].behind
        if job == head:
            break
        entry = entries[job]
        score = _score(shop, floor, entry.operation, entry.ready, machine.due, lowest, weights)
        if score < lowest:
            ahead_of_chosen, lowest = ahead, score
        ahead = job
    job = entries[ahead_of_chosen].behind
    entries[ahead_of_chosen].behind = entries[job].behind
    if machine.last == job:
        machine.last = ahead_of_chosen
    operation = entries[job].operation
    duration = shop.duration[floor.options[operation]]
    machine.free, machine.due = max(machine.free, entries[job].ready) + duration, _NEVER
    machine.queued -= duration
    job = entries[head].behind
    while job != head and machine.due > machine.free:
        machine.due = min(machine.due, max(machine.free, entries[job].ready))
        job = entries[job].behind
    return int(operation)


@inlined
def _score(
    shop: Shop, floor: Floor, operation: int, ready: int, now: int, to_beat: float, weights: Array
) -> float:
    score: float = weights[DELAY] * max(0, ready - now) - weights[LEFT] * floor.left[operation]
    score += weights[DURATION] * shop.duration[floor.options[operation]]
    for step in range(2):
        if score >= to_beat:
            break
        # Where the job ends, it brings work to no machine that lacks some.
        waiting = weights[CAP]
        if floor.left[operation]:
            operation += 1
            for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
                waiting = min(waiting, _backlog(floor.machines[shop.machine[option]], now))
        score += weights[NEXT + step] * waiting
    return score


@inlined
def _backlog(machine: Any, time: int) -> int:
    return int(max(0, machine.free - time) + machine.queued)
