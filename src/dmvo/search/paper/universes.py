"""The population, and how it starts (section 3.2)."""

from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import INDEX, SIGNED, Array, Shop
from dmvo.search.core.decoder import Timetable, decode, new_timetable, rewind, sort_by_start
from dmvo.search.core.dominance import Judge, verdict
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.operators import copy
from dmvo.search.core.rng import below, new_rng, shuffle


class Universes(NamedTuple):
    """One row per universe."""

    ms: Array
    os: Array
    cost: Array  # in the paper, the makespan


class Workspace(NamedTuple):
    """The candidate under test, and all else that the operators write to."""

    ms: Array
    os: Array
    table: Timetable
    rng: Array
    evaluations: Array
    resort: bool
    judge: Judge | None = None  # beyond the paper, for several objectives


def new_universes(shop: Shop, count: int) -> Universes:
    shape = count, len(shop.chain)
    unborn = np.full(count, np.inf)
    return Universes(np.zeros(shape, INDEX), np.zeros(shape, INDEX), unborn)


def new_workspace(shop: Shop, seed: int, resort: bool = True) -> Workspace:
    ms, os = shop.first_option[:-1].copy(), shop.chain.copy()
    # With setups, another order of the same starts may decode to another schedule.
    resort = resort and not (shop.rules and shop.rules.setups["time"].any())
    return Workspace(ms, os, new_timetable(shop), new_rng(seed), np.zeros(1, np.int64), resort)


@inlined
def take_as_candidate(universes: Universes, index: int, work: Workspace) -> None:
    copy(universes.ms[index], work.ms)
    copy(universes.os[index], work.os)


@kernel
def keep_if_no_worse(shop: Shop, universes: Universes, index: int, work: Workspace) -> bool:
    """Evaluate the candidate, and let it replace a universe that is no better."""
    work.evaluations[0] += 1
    cost = _cost(shop, work.judge, universes, index, work)
    if cost > universes.cost[index]:
        return False
    if work.resort:
        sort_by_start(work.table)
    for position in range(len(work.os)):
        universes.os[index, position] = shop.chain[work.table.order[position]]
    copy(work.ms, universes.ms[index])
    universes.cost[index] = cost
    return True


@inlined
def offer(shop: Shop, universes: Universes, index: int, work: Workspace) -> bool:
    """The same, but a copy of the universe is not decoded, so the timetable may be stale."""
    if distance(universes, index, work.ms, work.os):
        return keep_if_no_worse(shop, universes, index, work)
    work.evaluations[0] += 1
    return True


@inlined
def distance(universes: Universes, index: int, ms: Array, os: Array) -> int:
    """The number of places in which a universe differs from these vectors."""
    count = 0
    for place in range(len(ms)):
        count += universes.ms[index, place] != ms[place]
        count += universes.os[index, place] != os[place]
    return count


@inlined
def _cost(
    shop: Shop, judge: Judge | None, universes: Universes, index: int, work: Workspace
) -> float:
    cost = decode(shop, work.ms, work.os, work.table)
    if judge is not None:
        # Several objectives have no one cost: it only matters whether it rises or falls.
        change = verdict(shop, judge, index, work.ms, work.table, work.evaluations[0])
        cost = universes.cost[index] + change
    return cost


@kernel
def random_strategy(shop: Shop, work: Workspace) -> None:
    shuffle(work.rng, work.os)
    for operation in range(len(work.ms)):
        work.ms[operation] = _random_option(shop, operation, work.rng)


@kernel
def local_random_strategy(shop: Shop, work: Workspace) -> None:
    """The fastest machine or a random one, with equal chances."""
    random_strategy(shop, work)
    for operation in range(len(work.ms)):
        if below(work.rng, 2) == 0:
            for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
                if shop.duration[option] < shop.duration[work.ms[operation]]:
                    work.ms[operation] = option


@kernel
def global_strategy(shop: Shop, work: Workspace, free_from: Array) -> None:
    """Walking OS, the machine on which each operation would finish first.

    `free_from` holds a zero for each machine.
    """
    shuffle(work.rng, work.os)
    table = work.table
    rewind(shop, table)
    for job in work.os:
        operation = table.next_operation[job]
        table.next_operation[job] += 1
        earliest = -1
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            end = max(table.ready[job], free_from[shop.machine[option]]) + shop.duration[option]
            if earliest < 0 or end < earliest:
                earliest, work.ms[operation] = end, option
        table.ready[job] = free_from[shop.machine[work.ms[operation]]] = earliest


@inlined
def _random_option(shop: Shop, operation: int, rng: Array) -> int:
    first = SIGNED(shop.first_option[operation])
    return first + below(rng, shop.first_option[operation + 1] - first)
