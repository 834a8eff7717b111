"""The loop of the discrete multi-verse optimizer (section 3.6)."""

from collections.abc import Sequence

import numpy as np

from dmvo.problem.arrays.shop import Solution
from dmvo.search.core.decoder import decoded
from dmvo.search.core.rng import CERTAIN
from dmvo.search.core.run import Run
from dmvo.search.paper.inflation import among_the_better, by_roulette, normalised_inflation
from dmvo.search.paper.parameters import DmvoParameters
from dmvo.search.paper.transfer import transfer_all
from dmvo.search.paper.universes import (
    Universes,
    Workspace,
    global_strategy,
    keep_if_no_worse,
    local_random_strategy,
    new_universes,
    new_workspace,
    random_strategy,
)
from dmvo.search.paper.wormhole import new_room, wormholes


def search(run: Run, parameters: DmvoParameters) -> Solution:
    shop, room = run.shop, new_room(run.shop)
    work = new_workspace(shop, run.seed, parameters.resort)
    universes = initial_population(run, parameters, work, [run.initial] if run.initial else [])
    while True:
        run.evaluations = int(work.evaluations[0])
        run.report_cost(universes.cost.min())
        if run.over:
            break
        run.iterations += 1
        transfers(run, parameters, universes, work)
        if parameters.tries:
            wep = int(parameters.wep(run.progress) * CERTAIN)
            wormholes(shop, universes, wep, parameters.tries, work, room, run.halt)
    # No universe ever gets worse, so the best of all time is still among them.
    best = universes.cost.argmin()
    return decoded(shop, universes.ms[best], universes.os[best])


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search(run, DmvoParameters(population=2))
    work = new_workspace(run.shop, run.seed)
    random_strategy(run.shop, work)
    by_roulette(np.ones(2), work.rng, 1)


def transfers(run: Run, parameters: DmvoParameters, universes: Universes, work: Workspace) -> None:
    if parameters.white_hole == "roulette":
        white_holes = by_roulette(universes.cost, work.rng, parameters.population)
    else:
        white_holes = among_the_better(universes.cost, work.rng)
    ni = normalised_inflation(universes.cost, parameters.normalisation)
    transfer_all(run.shop, universes, white_holes, ni, work, run.halt)


def initial_population(
    run: Run, parameters: DmvoParameters, work: Workspace, given: Sequence[Solution]
) -> Universes:
    shop = run.shop
    universes = new_universes(shop, parameters.population)
    for index in range(parameters.population):
        if index < len(given):
            work.ms[:], work.os[:] = given[index].options, shop.chain[given[index].order]
        elif parameters.initialisation == "random":
            random_strategy(shop, work)
        elif index % 2 == 0:
            global_strategy(shop, work, np.zeros(shop.machine_count, np.int64))
        else:
            local_random_strategy(shop, work)
        keep_if_no_worse(shop, universes, index, work)
        if run.halt[0]:
            break
    return universes
