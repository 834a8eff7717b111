"""What the rivals share: the mixed start, the main loop and a genetic step."""

from collections.abc import Iterator

from dmvo.problem.arrays.shop import SIGNED
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.rng import below, chance
from dmvo.search.core.run import Run
from dmvo.search.encoding.operators import insert_mutation, job_crossover, uniform_crossover
from dmvo.search.encoding.population import (
    Population,
    distance,
    first_vectors,
    offer,
    populate,
    take_as_candidate,
)
from dmvo.search.encoding.workspace import Workspace, collect, new_workspace


def start(run: Run, size: int) -> tuple[Population, Workspace]:
    work, given = new_workspace(run), [run.initial] if run.initial else []
    return populate(work, *first_vectors(work, size, given=given)), work


def iterations(run: Run, work: Workspace) -> Iterator[None]:
    """Until the budget is spent, or the best member is proved optimal."""
    while True:
        collect(run, work)
        if run.over or (run.trace[-1][-1] <= run.bound and not run.later_bounds):
            return
        run.iterations += 1
        yield


@kernel
def breed(
    work: Workspace, population: Population, generations: int, mates: int, mutation: int
) -> None:
    """Each member has a child with the nearest of some random mates, and yields to one no worse."""
    size = len(population.cost)
    for turn in range(generations * size):
        if work.halt[0]:
            return
        member, mate, least = turn % size, 0, 0
        take_as_candidate(work, population, member)
        for _ in range(mates):
            other = (member + 1 + below(work.rng, size - 1)) % size
            apart = distance(population, other, work.ms, work.os)
            if least == 0 or 0 < apart < least:
                mate, least = other, apart
        cross(work, population, mate)
        if chance(work.rng, mutation):
            mutate(work)
        offer(work, population, member)


@inlined
def cross(work: Workspace, population: Population, mate: int) -> None:
    uniform_crossover(work.ms, population.ms[mate], work.rng)
    job_crossover(work.os, population.os[mate], work.rng, work.table.ready, work.room[3])


@inlined
def mutate(work: Workspace) -> None:
    """Move an entry of OS, or give an operation the faster of two random machines."""
    if below(work.rng, 2):
        insert_mutation(work.os, work.rng)
        return
    shop, operation = work.shop, below(work.rng, len(work.ms))
    first = SIGNED(shop.first_option[operation])
    count = shop.first_option[operation + 1] - first
    one, other = first + below(work.rng, count), first + below(work.rng, count)
    work.ms[operation] = one if shop.duration[one] <= shop.duration[other] else other
