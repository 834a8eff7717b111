from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from support import random_instance

from dmvo import Instance, solve
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.arrays.shop import INDEX, owners
from dmvo.search.core.decoder import decode
from dmvo.search.core.rng import CERTAIN, draw, new_rng
from dmvo.search.core.run import Run
from dmvo.search.encoding import neighbourhoods, population, selection
from dmvo.search.encoding.critical_path import critical_path
from dmvo.search.encoding.workspace import new_workspace
from dmvo.search.paper.dmvo import transfer_ms, transfer_os

# Called from Python, the random numbers wrap around with a warning.
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")
MOVES = neighbourhoods.n1_swap, neighbourhoods.n2_insert, neighbourhoods.n3_reassign


def workspace(instance, seed):
    return new_workspace(Run(Packing(instance), bound=0, seed=seed))


def path_of(shop, work):
    makespan = decode(shop, work.ms, work.os, work.table)
    return makespan, critical_path(work)


def outcomes(jobs, os, neighbourhood):
    """All that a neighbourhood makes of this OS, with each operation on its first machine."""
    shop, found = Packing(Instance(jobs)).shop, set()
    for seed in range(60):
        work = workspace(Instance(jobs), seed)
        work.os[:] = os
        _, path = path_of(shop, work)
        move = MOVES[neighbourhood - 1](work, path, work.ms, work.os)
        vector = shop.machine[work.ms] + 1 if neighbourhood == 3 else work.os
        found.add(("".join(map(str, vector)) if move != neighbourhoods.NO_MOVE else None, move))
    moves = dict(found)
    assert len(set(moves.values())) == len(moves) == len(found), "one number for each move"
    return set(moves)


# Jobs 0 to 2 form one critical block on machine 1. Job 3 is not critical.
BLOCK = [[{1: 2}], [{1: 3, 2: 3, 3: 3}], [{1: 4}], [{2: 1, 3: 1}]]


def test_n1_swaps_two_of_a_block():
    assert outcomes(BLOCK, [0, 3, 1, 2], 1) == {"1302", "2310", "0321"}


def test_n1_needs_two_jobs():
    assert outcomes([[{1: 2}, {1: 2}]], [0, 0], 1) == {None}


def test_n2_moves_the_later_to_the_earlier():
    assert outcomes(BLOCK, [0, 3, 1, 2], 2) == {"1032", "2031", "0321"}


def test_n2_needs_a_block_of_three():
    assert outcomes(BLOCK[:2], [0, 1], 2) == {None}


def test_n3_changes_the_machine_of_a_critical_operation_with_a_choice():
    assert outcomes(BLOCK, [0, 3, 1, 2], 3) == {"1212", "1312"}
    assert outcomes([[{1: 2}]], [0], 3) == {None}


@pytest.mark.parametrize("seed", range(40))
def test_os_transfer_agrees_with_its_definition(seed):
    rng, ni = np.random.default_rng(seed), CERTAIN * (seed % 4) // 4
    os, white = (rng.permutation(np.repeat(np.arange(4), 5)).astype(INDEX) for _ in range(2))
    expected, draws = list(os), new_rng(seed)
    for position, job in enumerate(white):
        if draw(draws, CERTAIN, 1)[0] >= ni:
            occurrence = list(white[:position]).count(job)
            source = [i for i, entry in enumerate(expected) if entry == job][occurrence]
            expected.insert(position, expected.pop(source))
    transfer_os(os, white, ni, new_rng(seed), np.zeros(4, np.int64))
    assert list(os) == expected


@pytest.mark.parametrize(("ni", "share"), [(0, 1), (CERTAIN // 4, 0.75), (CERTAIN, 0)])
def test_a_better_universe_takes_fewer_machines(ni, share):
    ms = np.zeros(4000, INDEX)
    transfer_ms(ms, np.ones(4000, INDEX), ni, new_rng(1))
    assert ms.mean() == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize("seed", range(30))
def test_operators_keep_encodings_valid_and_paths_critical(seed):
    instance = random_instance(seed, zeros=seed % 2)
    work, white = workspace(instance, seed), workspace(instance, seed + 99)
    shop = work.shop
    population.random_strategy(white)
    operators = [
        lambda _: population.random_strategy(work),
        lambda _: population.global_strategy(work, np.zeros(shop.machine_count, np.int64)),
        lambda _: population.local_random_strategy(work),
        lambda _: transfer_ms(work.ms, white.ms, CERTAIN // 2, work.rng),
        lambda _: transfer_os(work.os, white.os, CERTAIN // 2, work.rng, work.table.ready),
        lambda path: neighbourhoods.n1_swap(work, path, work.ms, work.os),
        lambda path: neighbourhoods.n2_insert(work, path, work.ms, work.os),
        lambda path: neighbourhoods.n3_reassign(work, path, work.ms, work.os),
    ]
    for operator in operators * 3:
        makespan, path = path_of(shop, work)
        start, end = work.table.start, work.table.end
        assert (start[path.operation[0]], end[path.operation[-1]]) == (0, makespan)
        for a, b in pairwise(path.operation):
            assert end[a] == start[b]
            assert (
                shop.chain[a] == shop.chain[b]
                or shop.machine[work.ms[a]] == shop.machine[work.ms[b]]
            )
        operator(path)
        assert sorted(work.os) == list(shop.chain)
        assert list(owners(shop)[work.ms]) == list(range(len(work.ms)))


def test_the_global_strategy_heeds_the_load():
    instance = Instance([[{1: 2, 2: 3}]] * 5)
    work = workspace(instance, 1)
    population.global_strategy(work, np.zeros(2, np.int64))
    assert Counter(work.shop.machine[work.ms].tolist()) == {0: 3, 1: 2}


def test_the_local_strategy_takes_the_fastest_half_of_the_time_and_else_any():
    instance = Instance([[{1: 5, 2: 3}]] * 2000)
    work = workspace(instance, 1)
    population.local_random_strategy(work)
    assert work.shop.machine[work.ms].mean() == pytest.approx(0.75, abs=0.03)


def test_white_holes_are_better_or_for_the_best_equal():
    rng, makespans = new_rng(1), np.array([30, 10, 20, 10, 20])
    choices = np.array([selection.among_the_better(makespans, rng) for _ in range(100)])
    assert [set(column) for column in choices.T.tolist()] == [{1, 2, 3, 4}, *[{1, 3}] * 4]


def test_roulette_and_ni_follow_the_inflation_rate():
    makespans = np.array([10, 20, 40])
    shares = np.bincount(selection.by_roulette(makespans, new_rng(1), 7000)) / 7000
    assert shares == pytest.approx([4 / 7, 2 / 7, 1 / 7], abs=0.02)
    assert selection.normalised_fitness(makespans, "min-max") / CERTAIN == pytest.approx(
        [1, 1 / 3, 0]
    )
    assert list(selection.normalised_fitness(np.array([5, 5]), "min-max")) == [CERTAIN // 2] * 2


@pytest.mark.parametrize("algorithm", ["dmvo1", "dmvo2", "dmvo3", "mvo"])
def test_without_wormholes_each_universe_is_evaluated_once_an_iteration(algorithm):
    assert solve(random_instance(1), algorithm, iterations=7).evaluations == 100 * 8


def test_wormholes_count_their_evaluations():
    assert solve(random_instance(1), "dmvo", iterations=7).evaluations > 100 * 8
