"""A population of MS and OS, how it starts (section 3.2), and how a candidate enters it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import INDEX, SIGNED, Array, Shop, Solution
from dmvo.search.core.decoder import decoded, rewind, sort_by_start
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.rng import below, shuffle
from dmvo.search.encoding.dominance import Pareto, compare
from dmvo.search.encoding.operators import copy
from dmvo.search.encoding.workspace import Workspace, count_evaluation, evaluate_candidate


class Population(NamedTuple):
    """One row per member."""

    ms: Array
    os: Array
    cost: Array  # in the paper, the makespan

    def copies(self, members: Array) -> "Population":
        return Population(*(part[members] for part in self))

    def best(self, shop: Shop) -> Solution:
        member = self.cost.argmin()
        return decoded(shop, self.ms[member], self.os[member])


def first_vectors(
    work: Workspace, size: int, mixed: bool = True, given: Sequence[Solution] = ()
) -> tuple[Array, Array]:
    """MS and OS, a row for each member. After a halt, the rest repeat the last one."""
    shop = work.shop
    ms, os = np.empty((2, size, len(shop.chain)), INDEX)
    for index in range(size):
        if index < len(given):
            work.ms[:], work.os[:] = given[index].options, shop.chain[given[index].order]
        elif not mixed:
            random_strategy(work)
        elif index % 2 == 0:
            global_strategy(work, np.zeros(shop.machine_count, np.int64))
        else:
            local_random_strategy(work)
        ms[index], os[index] = work.ms, work.os
        if work.halt[0]:
            ms[index:], os[index:] = work.ms, work.os
            break
    return ms, os


def populate(work: Workspace, ms: Array, os: Array) -> Population:
    """Evaluate the vectors, at least the first. Those left after a halt cost infinitely much."""
    population = Population(np.array(ms, INDEX), np.array(os, INDEX), np.full(len(ms), np.inf))
    for index in range(len(ms)):
        work.ms[:], work.os[:] = ms[index], os[index]
        keep_if_no_worse(work, population, index)
        if work.halt[0]:
            break
    return population


@inlined
def take_as_candidate(work: Workspace, population: Population, index: int) -> None:
    copy(population.ms[index], work.ms)
    copy(population.os[index], work.os)


@kernel
def keep_if_no_worse(work: Workspace, population: Population, index: int) -> bool:
    """Evaluate the candidate, and let it replace a member that is no better."""
    cost = _cost(work, work.pareto, population, index)
    if cost > population.cost[index]:
        return False
    if work.resort:
        sort_by_start(work.table)
    for position in range(len(work.os)):
        population.os[index, position] = work.shop.chain[work.table.order[position]]
    copy(work.ms, population.ms[index])
    population.cost[index] = cost
    return True


@inlined
def offer(work: Workspace, population: Population, index: int) -> bool:
    """The same, but a copy of the member is not decoded, so the timetable may be stale."""
    if distance(population, index, work.ms, work.os):
        return keep_if_no_worse(work, population, index)
    count_evaluation(work)
    return True


@inlined
def distance(population: Population, index: int, ms: Array, os: Array) -> int:
    """The number of places in which a member differs from these vectors."""
    count = 0
    for place in range(len(ms)):
        count += population.ms[index, place] != ms[place]
        count += population.os[index, place] != os[place]
    return count


@inlined
def _cost(work: Workspace, pareto: Pareto | None, population: Population, index: int) -> float:
    cost = evaluate_candidate(work)
    if pareto is not None:
        # Several objectives have no one cost: it only matters whether it rises or falls.
        cost = population.cost[index] + compare(pareto, index, work.values)
    return cost


@kernel
def random_strategy(work: Workspace) -> None:
    shuffle(work.rng, work.os)
    for operation in range(len(work.ms)):
        work.ms[operation] = _random_option(work.shop, operation, work.rng)


@kernel
def local_random_strategy(work: Workspace) -> None:
    """The fastest machine or a random one, with equal chances."""
    random_strategy(work)
    shop = work.shop
    for operation in range(len(work.ms)):
        if below(work.rng, 2) == 0:
            for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
                if shop.duration[option] < shop.duration[work.ms[operation]]:
                    work.ms[operation] = option


@kernel
def global_strategy(work: Workspace, free_from: Array) -> None:
    """Walking OS, the machine on which each operation would finish first.

    `free_from` holds a zero for each machine.
    """
    shuffle(work.rng, work.os)
    shop, table = work.shop, work.table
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
