"""A discrete particle swarm with an adaptive inertia weight."""

import numpy as np

from dmvo.problem.arrays.shop import Array, Shop, Solution
from dmvo.search.core.jit import kernel
from dmvo.search.core.operators import copy
from dmvo.search.core.rng import CERTAIN, chance
from dmvo.search.core.run import Run
from dmvo.search.paper.inflation import normalised_inflation
from dmvo.search.paper.universes import Workspace, offer, take_as_candidate
from dmvo.search.rivals.evolution import (
    Population,
    best_of,
    copies,
    cross,
    iterations,
    mutate,
    start,
)
from dmvo.search.rivals.parameters import PsoParameters


def search(run: Run, parameters: PsoParameters) -> Solution:
    bests, work = start(run, parameters.population)
    swarm = copies(bests, np.arange(parameters.population))
    low, high = int(parameters.inertia_min * CERTAIN), int(parameters.inertia_max * CERTAIN)
    pulls = int(parameters.cognitive * CERTAIN), int(parameters.social * CERTAIN)
    for _ in iterations(run, bests, work):
        # The worse a particle has done, the more it strays.
        inertia = high - (high - low) * normalised_inflation(bests.cost, "min-max") // CERTAIN
        _fly(run.shop, swarm, bests, parameters.flights, inertia, pulls, work, run.halt)
    return best_of(run.shop, bests)


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search(run, PsoParameters(population=2))


@kernel
def _fly(
    shop: Shop,
    swarm: Population,
    bests: Population,
    flights: int,
    inertia: Array,
    pulls: tuple[int, int],
    work: Workspace,
    halt: Array,
) -> None:
    leader = 0
    for particle in range(len(inertia)):
        if bests.cost[particle] < bests.cost[leader]:
            leader = particle
    for turn in range(flights * len(inertia)):
        if halt[0]:
            return
        particle = turn % len(inertia)
        take_as_candidate(swarm, particle, work)
        for guide, pull in ((particle, pulls[0]), (leader, pulls[1])):
            if chance(work.rng, pull):
                cross(work, bests, guide)
        if chance(work.rng, inertia[particle]):
            mutate(shop, work)
        if offer(shop, bests, particle, work):
            take_as_candidate(bests, particle, work)
            if bests.cost[particle] <= bests.cost[leader]:
                leader = particle
        copy(work.ms, swarm.ms[particle])
        copy(work.os, swarm.os[particle])
