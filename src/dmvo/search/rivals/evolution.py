"""What the rivals share: DMVO's start, the main loop and a genetic step."""

from collections.abc import Iterator

from dmvo.problem.arrays.shop import SIGNED, Array, Shop, Solution
from dmvo.search.core.decoder import decoded
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.operators import insert_mutation, job_crossover, uniform_crossover
from dmvo.search.core.rng import below, chance
from dmvo.search.core.run import Run
from dmvo.search.paper.dmvo import initial_population
from dmvo.search.paper.parameters import DmvoParameters
from dmvo.search.paper.universes import (
    Universes,
    Workspace,
    distance,
    new_workspace,
    offer,
    take_as_candidate,
)

Population = Universes


def start(run: Run, size: int) -> tuple[Population, Workspace]:
    work, given = new_workspace(run.shop, run.seed), [run.initial] if run.initial else []
    return initial_population(run, DmvoParameters(population=size), work, given), work


def iterations(run: Run, population: Population, work: Workspace) -> Iterator[None]:
    """Report progress, until the budget is spent or the best member is proved optimal."""
    while True:
        run.evaluations = int(work.evaluations[0])
        run.report_cost(population.cost.min())
        if run.over or (run.trace[-1][-1] <= run.bound and not run.later_bounds):
            return
        run.iterations += 1
        yield


def best_of(shop: Shop, population: Population) -> Solution:
    best = population.cost.argmin()
    return decoded(shop, population.ms[best], population.os[best])


def copies(population: Population, members: Array) -> Population:
    return Population(*(part[members] for part in population))


@kernel
def breed(
    shop: Shop,
    population: Population,
    generations: int,
    mates: int,
    mutation: int,
    work: Workspace,
    halt: Array,
) -> None:
    """Each member has a child with the nearest of some random mates, and yields to one no worse."""
    size = len(population.cost)
    for turn in range(generations * size):
        if halt[0]:
            return
        member, mate, least = turn % size, 0, 0
        take_as_candidate(population, member, work)
        for _ in range(mates):
            other = (member + 1 + below(work.rng, size - 1)) % size
            apart = distance(population, other, work.ms, work.os)
            if least == 0 or 0 < apart < least:
                mate, least = other, apart
        cross(work, population, mate)
        if chance(work.rng, mutation):
            mutate(shop, work)
        offer(shop, population, member, work)


@inlined
def cross(work: Workspace, population: Population, mate: int) -> None:
    uniform_crossover(work.ms, population.ms[mate], work.rng)
    job_crossover(work.os, population.os[mate], work.rng, work.table.ready, work.table.order)


@inlined
def mutate(shop: Shop, work: Workspace) -> None:
    """Move an entry of OS, or give an operation the faster of two random machines."""
    if below(work.rng, 2):
        insert_mutation(work.os, work.rng)
        return
    operation = below(work.rng, len(work.ms))
    first = SIGNED(shop.first_option[operation])
    count = shop.first_option[operation + 1] - first
    one, other = first + below(work.rng, count), first + below(work.rng, count)
    work.ms[operation] = one if shop.duration[one] <= shop.duration[other] else other
