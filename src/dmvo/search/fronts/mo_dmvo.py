"""mo-dmvo: the paper's loop and operators, for several objectives. It is ours, not the paper's.

Three things change. Inflation comes from dominance rank and crowding. A transfer is kept
unless the universe dominates it, and a wormhole's move if it is worse in no objective.
Every schedule that is decoded is offered to the archive.
"""

import moocore
import numpy as np

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.search.core.dominance import new_judge
from dmvo.search.core.rng import CERTAIN
from dmvo.search.core.run import Run
from dmvo.search.fronts.collecting import collect_decoded, fresh_finds
from dmvo.search.fronts.parameters import MoDmvoParameters
from dmvo.search.fronts.run import FrontRun, rehearsal
from dmvo.search.paper.dmvo import initial_population, transfers
from dmvo.search.paper.universes import new_workspace, random_strategy
from dmvo.search.paper.wormhole import new_room, wormholes


def search_front(run: FrontRun, parameters: MoDmvoParameters) -> list[Solution]:
    shop, room = run.shop, new_room(run.shop)
    judge = new_judge(shop, fresh_finds(run, run.archive.values), parameters.population)
    work = new_workspace(shop, run.seed, parameters.resort)._replace(judge=judge)
    universes = initial_population(run, parameters, work, run.archive.solutions)
    while True:
        judge = judge._replace(finds=collect_decoded(run, judge.finds, int(work.evaluations[0])))
        if run.over:
            return run.archive.solutions
        run.iterations += 1
        universes.cost[:] = standings(judge.held)
        transfers(run, parameters, universes, work._replace(judge=judge))
        if parameters.tries:
            wep = int(parameters.wep(run.progress) * CERTAIN)
            strict = work._replace(judge=judge._replace(lenient=False))
            wormholes(shop, universes, wep, parameters.tries, strict, room, run.halt)


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    front = rehearsal(run)
    search_front(front, MoDmvoParameters(population=2))
    judge = new_judge(run.shop, fresh_finds(front, front.archive.values), 1)
    random_strategy(run.shop, new_workspace(run.shop, run.seed)._replace(judge=judge))


def standings(values: Array) -> Array:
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
