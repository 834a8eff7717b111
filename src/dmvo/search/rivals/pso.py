"""A discrete particle swarm with an adaptive inertia weight."""

import numpy as np

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.search.core.jit import kernel
from dmvo.search.core.rng import CERTAIN, chance
from dmvo.search.core.run import Run
from dmvo.search.encoding.operators import copy
from dmvo.search.encoding.population import Population, offer, take_as_candidate
from dmvo.search.encoding.selection import normalised_fitness
from dmvo.search.encoding.workspace import Workspace
from dmvo.search.rivals.evolution import cross, iterations, mutate, start
from dmvo.search.rivals.parameters import PsoParameters


def search(run: Run, parameters: PsoParameters) -> Solution:
    bests, work = start(run, parameters.population)
    swarm = bests.copies(np.arange(parameters.population))
    low, high = int(parameters.inertia_min * CERTAIN), int(parameters.inertia_max * CERTAIN)
    pulls = int(parameters.cognitive * CERTAIN), int(parameters.social * CERTAIN)
    for _ in iterations(run, work):
        # The worse a particle has done, the more it strays.
        inertia = high - (high - low) * normalised_fitness(bests.cost, "min-max") // CERTAIN
        _fly(work, swarm, bests, parameters.flights, inertia, pulls)
    return bests.best(run.shop)


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search(run, PsoParameters(population=2))


@kernel
def _fly(
    work: Workspace,
    swarm: Population,
    bests: Population,
    flights: int,
    inertia: Array,
    pulls: tuple[int, int],
) -> None:
    leader = 0
    for particle in range(len(inertia)):
        if bests.cost[particle] < bests.cost[leader]:
            leader = particle
    for turn in range(flights * len(inertia)):
        if work.halt[0]:
            return
        particle = turn % len(inertia)
        take_as_candidate(work, swarm, particle)
        for guide, pull in ((particle, pulls[0]), (leader, pulls[1])):
            if chance(work.rng, pull):
                cross(work, bests, guide)
        if chance(work.rng, inertia[particle]):
            mutate(work)
        if offer(work, bests, particle):
            take_as_candidate(work, bests, particle)
            if bests.cost[particle] <= bests.cost[leader]:
                leader = particle
        copy(work.ms, swarm.ms[particle])
        copy(work.os, swarm.os[particle])
