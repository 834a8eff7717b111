"""pymoo's NSGA-II (Deb and others, 2002) on the two vectors, with our decoder.

It gets the paper's mixed start, and the same archive of all that it evaluates as the others.
"""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

from dmvo.problem.arrays.shop import INDEX, Array, Shop, Solution, cheapest_options
from dmvo.search.core.dominance import new_judge
from dmvo.search.core.rng import CERTAIN, draw
from dmvo.search.core.run import Run
from dmvo.search.fronts.breeding import cross_all, evaluate_all, mutate_all
from dmvo.search.fronts.collecting import collect_decoded, fresh_finds
from dmvo.search.fronts.parameters import Nsga2Parameters
from dmvo.search.fronts.run import FrontRun, rehearsal
from dmvo.search.paper.dmvo import initial_population
from dmvo.search.paper.parameters import DmvoParameters
from dmvo.search.paper.universes import Workspace, new_workspace


def search_front(run: FrontRun, parameters: Nsga2Parameters) -> list[Solution]:
    judge = new_judge(run.shop, fresh_finds(run, run.archive.values), parameters.population)
    work = new_workspace(run.shop, run.seed)._replace(judge=judge)
    start = DmvoParameters(population=parameters.population)
    first = initial_population(run, start, work, run.archive.solutions)
    collect_decoded(run, judge.finds, int(work.evaluations[0]))
    if run.over:
        return run.archive.solutions

    population = Population.new(X=np.hstack((first.ms, first.os)), F=judge.held)
    for individual in population:
        individual.evaluated.update(("F", "G", "H"))
    algorithm = NSGA2(
        pop_size=parameters.population,
        sampling=population,
        crossover=_Crossover(work, parameters.crossover),
        mutation=_Mutation(run.shop, work, parameters),
        survival=_DistinctFirst() if parameters.distinct else RankAndCrowding(),
        eliminate_duplicates=False,
    )
    seed = int(draw(work.rng, CERTAIN, 1)[0])
    algorithm.setup(_Problem(run, work), termination=NoTermination(), seed=seed)
    algorithm.next()
    while not run.over:
        run.iterations += 1
        algorithm.next()
    return run.archive.solutions


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search_front(rehearsal(run), Nsga2Parameters(population=4, crossover=1))


def _genes(rows: Array) -> Array:
    return np.array(rows, INDEX, order="C")


class _Problem(Problem):  # type: ignore[misc]
    def __init__(self, run: FrontRun, work: Workspace) -> None:
        super().__init__(n_var=2 * len(work.ms), n_obj=len(run.objectives))
        self.run, self._table = run, work.table

    def _evaluate(self, rows: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        run = self.run
        judge = new_judge(run.shop, fresh_finds(run, run.archive.values), len(rows))
        evaluate_all(run.shop, _genes(rows), self._table, judge, run.evaluations)
        collect_decoded(run, judge.finds, run.evaluations + len(rows))
        out["F"] = judge.held


class _Crossover(Crossover):  # type: ignore[misc]
    def __init__(self, work: Workspace, probability: float) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=probability)
        self._work = work

    def _do(self, problem: _Problem, parents: Array, *_: Any, **__: Any) -> Array:
        children, mates = (_genes(np.concatenate(rows)) for rows in (parents, parents[::-1]))
        cross_all(children, mates, self._work.rng, self._work.table)
        return children.reshape(parents.shape)


class _Mutation(Mutation):  # type: ignore[misc]
    def __init__(self, shop: Shop, work: Workspace, parameters: Nsga2Parameters) -> None:
        super().__init__()
        fastest, haste = cheapest_options(shop, shop.duration), int(parameters.fastest * CERTAIN)
        self._settings = int(parameters.mutation * CERTAIN), fastest, haste, work.rng

    def _do(self, problem: _Problem, rows: Array, *_: Any, **__: Any) -> Array:
        genes = _genes(rows)
        mutate_all(problem.run.shop, genes, *self._settings)
        return genes


class _DistinctFirst(RankAndCrowding):  # type: ignore[misc]
    """Many schedules share their objectives, and would crowd out all others."""

    def _do(self, problem: _Problem, pop: Any, *_: Any, n_survive: int, **more: Any) -> Any:
        # Of equals the youngest counts, so that the search drifts on where it does not gain.
        pop = pop[::-1]
        is_first = np.zeros(len(pop), bool)
        is_first[np.unique(pop.get("F"), axis=0, return_index=True)[1]] = True
        chosen = super()._do(problem, pop[is_first], n_survive=n_survive, **more)
        repeats = pop[~is_first][: n_survive - len(chosen)]
        for repeat in repeats:
            repeat.set_by_dict(rank=len(pop), crowding=0.0)
        return Population.merge(chosen, repeats)
