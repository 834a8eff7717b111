"""The discrete multi-verse optimizer: its loop (section 3.6) and its transfer (section 3.4).

A universe is a member of the population, and a wormhole is the descent with N1 to N3.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import INDEX, SIGNED, Array, Solution
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.rng import CERTAIN, chance
from dmvo.search.core.run import Run
from dmvo.search.encoding.neighbourhoods import descend, new_refusals
from dmvo.search.encoding.population import (
    Population,
    first_vectors,
    offer,
    populate,
    random_strategy,
    take_as_candidate,
)
from dmvo.search.encoding.selection import among_the_better, by_roulette, normalised_fitness
from dmvo.search.encoding.workspace import Workspace, iterations, new_workspace
from dmvo.search.paper.parameters import DmvoParameters

Transfer = Callable[[Workspace, Array, Array, int], None]


class Steps(NamedTuple):
    """The steps of an iteration, which a user may replace."""

    white_holes: Callable[[Array, Array], Array]  # from the costs and the generator
    transfer_all: Callable[[Workspace, Population, Array, Array], None]
    wormholes: Callable[[Workspace, Population, int, int, Array], None]


def search(run: Run, parameters: DmvoParameters) -> Solution:
    work = new_workspace(run, resort=parameters.resort)
    mixed, given = parameters.initialisation == "mixed", [run.initial] if run.initial else []
    universes = populate(work, *first_vectors(work, parameters.population, mixed, given))
    evolve(run, work, universes, parameters, steps_for(parameters))
    # No universe ever gets worse, so the best of all time is still among them.
    return universes.best(run.shop)


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search(run, DmvoParameters(population=2))
    work = new_workspace(run)
    random_strategy(work)
    by_roulette(np.ones(2), work.rng)


def steps_for(parameters: DmvoParameters) -> Steps:
    white_holes = by_roulette if parameters.white_hole == "roulette" else among_the_better
    return Steps(white_holes, transfer_all, descend)


def evolve(
    run: Run, work: Workspace, universes: Population, parameters: DmvoParameters, steps: Steps
) -> None:
    refusals = new_refusals()
    for _ in iterations(run, work):
        transfers(work, universes, parameters, steps)
        if parameters.tries:
            wep = int(parameters.wep(run.progress) * CERTAIN)
            steps.wormholes(work, universes, wep, parameters.tries, refusals)


def transfers(
    work: Workspace, universes: Population, parameters: DmvoParameters, steps: Steps
) -> None:
    white_holes = steps.white_holes(universes.cost, work.rng)
    ni = normalised_fitness(universes.cost, parameters.normalisation)
    steps.transfer_all(work, universes, white_holes, ni)


@kernel
def transfer_all(work: Workspace, universes: Population, white_holes: Array, ni: Array) -> None:
    transfer_all_by(transfer, work, universes, white_holes, ni)


@inlined
def transfer_all_by(
    one_transfer: Transfer, work: Workspace, universes: Population, white_holes: Array, ni: Array
) -> None:
    for index in range(len(white_holes)):
        if work.halt[0]:
            return
        white = white_holes[index]
        take_as_candidate(work, universes, index)
        one_transfer(work, universes.ms[white], universes.os[white], ni[index])
        offer(work, universes, index)


@inlined
def transfer(work: Workspace, white_ms: Array, white_os: Array, ni: int) -> None:
    """The candidate takes each position from the white hole with probability 1 - NI."""
    transfer_ms(work.ms, white_ms, ni, work.rng)
    transfer_os(work.os, white_os, ni, work.rng, work.table.ready)


@inlined
def transfer_ms(ms: Array, white: Array, ni: int, rng: Array) -> None:
    for position in range(len(ms)):
        ms[position] = ms[position] if chance(rng, ni) else white[position]


@inlined
def transfer_os(os: Array, white: Array, ni: int, rng: Array, lead: Array) -> None:
    """Bring to each chosen position the operation that the white hole has there.

    `lead` counts, by job, how many more entries `white` has than `os` before the
    position. That locates the operation without a search from the start.
    """
    for job in range(len(lead)):
        lead[job] = 0
    for position in range(len(os)):
        job, entering = white[position], os[position]
        if not chance(rng, ni):
            _bring(os, job, position, lead[job])
            if lead[job] >= 0:
                entering = job
        lead[job] += 1
        lead[entering] -= 1


@inlined
def _bring(os: Array, job: int, position: int, lead: int) -> None:
    """Shift the entries between while searching, so that they are passed only once."""
    place, carried = position, os[position]
    step, left = (1, lead + SIGNED(carried != job)) if lead >= 0 else (-1, -lead)
    while left:
        place += step
        carried, os[INDEX(place)] = os[INDEX(place)], carried
        left -= SIGNED(carried == job)
    os[position] = job
