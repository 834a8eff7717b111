"""The neighbourhoods N1 to N3 on a critical path, and their descent (section 3.5)."""

from collections.abc import Callable

import numpy as np

from dmvo.problem.arrays.shop import INDEX, SIGNED, Array, record
from dmvo.search.core.decoder import decode, overloads
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.rng import below, chance
from dmvo.search.encoding.critical_path import Path, critical_path
from dmvo.search.encoding.operators import reassign, shift
from dmvo.search.encoding.population import Population, keep_if_no_worse, take_as_candidate
from dmvo.search.encoding.workspace import Workspace, count_evaluation

# A neighbourhood returns one of these, or a number that tells its moves apart: its own
# constant, plus 3 times the two positions that it changes or the option that it chooses.
NO_MOVE, UNNUMBERED = 0, 1
_SWAP, _INSERT, _REASSIGN = 3, 4, 5
# `since` is the count of evaluations when the member last changed.
REFUSAL = record(move=SIGNED, since=SIGNED)
_REFUSALS = 509


def new_refusals() -> Array:
    """A hash table of moves that need not be decoded again."""
    return np.full(_REFUSALS, -1, REFUSAL)


@kernel
def descend(
    work: Workspace, population: Population, probability: int, tries: int, refusals: Array
) -> None:
    """A variable neighbourhood descent with N1 to N3, for each member with that probability."""
    descend_by(_n1_to_n3, 3, critical_path, work, population, probability, tries, refusals)


@inlined
def descend_by(
    neighbour: Callable[[int, Workspace, Path], int],
    neighbourhoods: int,
    find_path: Callable[[Workspace], Path],
    work: Workspace,
    population: Population,
    probability: int,
    tries: int,
    refusals: Array,
) -> None:
    """Each neighbourhood `tries` times, starting over whenever the cost falls."""
    status = work.status[0]
    for index in range(len(population.cost)):
        if not chance(work.rng, probability) or work.halt[0]:
            continue
        take_as_candidate(work, population, index)
        decode(work.shop, work.ms, work.os, work.table)
        path, since = find_path(work), status.evaluations
        attempt = 0
        while attempt < neighbourhoods * tries and not work.halt[0]:
            take_as_candidate(work, population, index)
            before, move = population.cost[index], neighbour(attempt // tries, work, path)
            attempt += 1
            if move == NO_MOVE:
                continue
            refusal = refusals[move % _REFUSALS]
            is_repeat = move != UNNUMBERED and refusal.move == move and refusal.since == since
            if is_repeat or _overloads(work, move, before):
                count_evaluation(work)
            elif keep_if_no_worse(work, population, index):
                path, since = find_path(work), status.evaluations
                if population.cost[index] < before:
                    attempt = 0
            else:
                refusal.move, refusal.since = move, since


@inlined
def _n1_to_n3(neighbourhood: int, work: Workspace, path: Path) -> int:
    if neighbourhood == 0:
        return n1_swap(work, path, work.ms, work.os)
    if neighbourhood == 1:
        return n2_insert(work, path, work.ms, work.os)
    return n3_reassign(work, path, work.ms, work.os)


@inlined
def _overloads(work: Workspace, move: int, cost: float) -> bool:
    if work.pareto is not None or move % 3 != _REASSIGN % 3:
        return False
    return overloads(work.shop, work.ms, (move - _REASSIGN) // 3, cost)


@inlined
def n1_swap(work: Workspace, path: Path, ms: Array, os: Array) -> int:
    """Swap the entries of two operations of a block that belong to different jobs."""
    shop, rng = work.shop, work.rng
    start, size = _random_block(path, 2, rng)
    if size == 0:
        return NO_MOVE
    one, other, choices = start + below(rng, size), 0, 0
    for member in range(start, start + size):
        if shop.chain[path.operation[member]] != shop.chain[path.operation[one]]:
            choices += 1
            if below(rng, choices) == 0:
                other = member
    if choices == 0:
        return NO_MOVE
    a, b = SIGNED(path.position[one]), SIGNED(path.position[other])
    os[a], os[b] = os[b], os[a]
    return 3 * (min(a, b) * len(os) + max(a, b)) + _SWAP


@inlined
def n2_insert(work: Workspace, path: Path, ms: Array, os: Array) -> int:
    """In a block of three or more, move one operation's entry to that of an earlier one."""
    rng = work.rng
    start, size = _random_block(path, 3, rng)
    if size == 0:
        return NO_MOVE
    one = below(rng, size)
    other = (one + 1 + below(rng, size - 1)) % size
    a, b = SIGNED(path.position[start + one]), SIGNED(path.position[start + other])
    shift(os, max(a, b), min(a, b))
    return 3 * (min(a, b) * len(os) + max(a, b)) + _INSERT


@inlined
def n3_reassign(work: Workspace, path: Path, ms: Array, os: Array) -> int:
    """Give a critical operation that has a choice another machine."""
    shop, rng = work.shop, work.rng
    chosen, flexible = INDEX(0), 0
    for operation in path.operation:
        if shop.first_option[operation + 1] - shop.first_option[operation] > 1:
            flexible += 1
            if below(rng, flexible) == 0:
                chosen = operation
    if flexible == 0:
        return NO_MOVE
    reassign(shop, ms, chosen, rng)
    return 3 * SIGNED(ms[chosen]) + _REASSIGN


@inlined
def _random_block(path: Path, least: int, rng: Array) -> tuple[int, int]:
    """Start and size of a random block of at least that size, or size 0 if there is none."""
    chosen, found, start = (0, 0), 0, 0
    for end in range(1, len(path.machine) + 1):
        if end == len(path.machine) or path.machine[end] != path.machine[start]:
            if end - start >= least:
                found += 1
                if below(rng, found) == 0:
                    chosen = (start, end - start)
            start = end
    return chosen
