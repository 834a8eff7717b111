"""The tabu search of ga-ts. It decodes every neighbour, and so suits any shop and objective."""

from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import SIGNED, Array, Shop
from dmvo.search.core.decoder import decode, overloads
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.rng import below
from dmvo.search.encoding.critical_path import Path, critical_path
from dmvo.search.encoding.operators import copy, reassign, shift
from dmvo.search.encoding.population import Population, keep_if_no_worse, take_as_candidate
from dmvo.search.encoding.workspace import Workspace, count_evaluation, keep_if_new


class Walk(NamedTuple):
    member: int  # of the population, which keeps the best that the walk has seen
    places: Population  # where it is, and where it goes next
    starts: Array  # by operation, where it is
    tabu_until: Array  # by operation
    steps: Array


_HERE, _NEXT = 0, 1


def new_walk(shop: Shop, population: Population, member: int) -> Walk:
    starts, tabu_until = np.zeros((2, len(shop.chain)), np.int64)
    places = population.copies(np.array([member, member]))
    return Walk(member, places, starts, tabu_until, np.zeros(1, np.int64))


@kernel
def walk_on(
    work: Workspace,
    walk: Walk,
    population: Population,
    evaluations: int,
    neighbours: int,
    tenure: int,
) -> None:
    """Go to the first better neighbour, or else to the best of a sample."""
    shop, places, status = work.shop, walk.places, work.status[0]
    until = status.evaluations + max(evaluations, 1)
    while not work.halt[0]:
        path = _arrive(work, walk, population)
        if status.evaluations > until:
            return
        walk.steps[0] += 1
        least, moved = np.inf, -1
        for _ in range(neighbours):
            place = below(work.rng, len(path.operation))
            operation = SIGNED(path.operation[place])
            if work.halt[0] or walk.tabu_until[operation] >= walk.steps[0]:
                continue
            take_as_candidate(work, places, _HERE)
            if not _move(shop, path, place, work):
                continue
            count_evaluation(work)
            is_reassigned = work.ms[operation] != places.ms[_HERE, operation]
            if is_reassigned and overloads(shop, work.ms, work.ms[operation], least):
                continue
            cost = decode(shop, work.ms, work.os, work.table)
            has_moved = is_reassigned or work.table.start[operation] != walk.starts[operation]
            if has_moved and cost < least:
                least, moved = cost, operation
                keep_if_new(work, None, cost)
                copy(work.ms, places.ms[_NEXT])
                copy(work.os, places.os[_NEXT])
                if cost < places.cost[_HERE]:
                    break
        if moved >= 0:
            walk.tabu_until[moved] = walk.steps[0] + below(work.rng, 2 * tenure + 1)


@inlined
def _arrive(work: Workspace, walk: Walk, population: Population) -> Path:
    places = walk.places
    take_as_candidate(work, places, _NEXT)
    places.cost[_HERE] = np.inf
    keep_if_no_worse(work, places, _HERE)
    copy(work.table.start, walk.starts)
    if places.cost[_HERE] < population.cost[walk.member]:
        copy(places.ms[_HERE], population.ms[walk.member])
        copy(places.os[_HERE], population.os[walk.member])
        population.cost[walk.member] = places.cost[_HERE]
    return critical_path(work)


@inlined
def _move(shop: Shop, path: Path, place: int, work: Workspace) -> bool:
    """Take a critical operation to another machine, or to another place in its block."""
    operation, first, last = path.operation[place], place, place
    while first > 0 and path.machine[first - 1] == path.machine[place]:
        first -= 1
    while last + 1 < len(path.machine) and path.machine[last + 1] == path.machine[place]:
        last += 1
    is_flexible = shop.first_option[operation + 1] - shop.first_option[operation] > 1
    if is_flexible and (first == last or below(work.rng, 2)):
        reassign(shop, work.ms, operation, work.rng)
    elif first < last:
        # Inside a block, only a move to either end can shorten the path.
        is_inner = first < place < last
        other = first + below(work.rng, last - first)
        other = (first, last)[below(work.rng, 2)] if is_inner else other + (other >= place)
        shift(work.os, SIGNED(path.position[place]), SIGNED(path.position[other]))
    return is_flexible or first < last
