"""mo-dmvo: the paper's loop and operators, for several objectives. It is ours, not the paper's.

Three things change. Inflation comes from dominance rank and crowding. A transfer is kept
unless the universe dominates it, and a wormhole's move if it is worse in no objective.
Every schedule that is decoded is offered to the archive.
"""

import moocore
import numpy as np

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.search.core.rng import CERTAIN
from dmvo.search.core.run import Run
from dmvo.search.encoding.neighbourhoods import new_refusals
from dmvo.search.encoding.population import first_vectors, populate, random_strategy
from dmvo.search.encoding.selection import by_roulette
from dmvo.search.encoding.workspace import iterations, new_workspace
from dmvo.search.fronts.parameters import MoDmvoParameters
from dmvo.search.paper.dmvo import steps_for, transfers


def search_front(run: Run, parameters: MoDmvoParameters) -> list[Solution]:
    first = new_workspace(run, parameters.population, parameters.resort)
    mixed, given = parameters.initialisation == "mixed", run.archive.solutions
    universes = populate(first, *first_vectors(first, parameters.population, mixed, given))
    steps, refusals = steps_for(parameters), new_refusals()
    for work in iterations(run, first):
        assert work.pareto
        universes.cost[:] = ranks_and_crowding(work.pareto.members)
        transfers(work, universes, parameters, steps)
        if parameters.tries:
            wep = int(parameters.wep(run.progress) * CERTAIN)
            strict = work._replace(pareto=work.pareto._replace(lenient=False))
            steps.wormholes(strict, universes, wep, parameters.tries, refusals)
    return run.archive.solutions


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search_front(run, MoDmvoParameters(population=2))
    work = new_workspace(run)
    random_strategy(work)
    by_roulette(np.ones(2), work.rng)


def ranks_and_crowding(values: Array) -> Array:
    """What takes the makespan's place: the dominance rank from 1, plus up to 1/2 if crowded."""
    ranks = moocore.pareto_rank(values)
    ranks = ranks - ranks.min() + 1
    room = np.zeros(len(values))
    for column in values.T:
        order = np.lexsort((column, ranks))
        gaps = np.diff(column[order]) / max(np.ptp(column), 1)
        gaps[np.diff(ranks[order]) > 0] = np.inf
        room[order] += np.append(gaps, np.inf) + np.append(np.inf, gaps)
    return np.asarray(ranks + 0.5 / (1 + room))
