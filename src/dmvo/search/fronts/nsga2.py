"""pymoo's NSGA-II (Deb and others, 2002) on the two vectors, with our decoder.

It gets the paper's mixed start, and the same archive of all that it evaluates as the others.
"""

from contextlib import suppress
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
from dmvo.search.core.jit import kernel
from dmvo.search.core.rng import CERTAIN, below, chance, draw
from dmvo.search.core.run import BudgetSpent, Run
from dmvo.search.encoding.operators import (
    insert_mutation,
    job_crossover,
    reassign,
    swap_mutation,
    uniform_crossover,
)
from dmvo.search.encoding.population import first_vectors, populate
from dmvo.search.encoding.workspace import Workspace, collect, emptied, evaluate_all, new_workspace
from dmvo.search.fronts.parameters import Nsga2Parameters


def search_front(run: Run, parameters: Nsga2Parameters) -> list[Solution]:
    work = new_workspace(run, parameters.population)
    first = populate(work, *first_vectors(work, parameters.population, given=run.archive.solutions))
    collect(run, work)
    if run.over:
        return run.archive.solutions

    assert work.pareto
    population = Population.new(X=np.hstack((first.ms, first.os)), F=work.pareto.members)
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
    with suppress(BudgetSpent):
        while not run.over:
            run.iterations += 1
            algorithm.next()
    return run.archive.solutions


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search_front(run, Nsga2Parameters(population=4, crossover=1))


def _genes(rows: Array) -> Array:
    return np.array(rows, INDEX, order="C")


class _Problem(Problem):  # type: ignore[misc]
    def __init__(self, run: Run, work: Workspace) -> None:
        super().__init__(n_var=2 * len(work.ms), n_obj=len(run.objectives))
        self.run, self._work = run, work

    def _evaluate(self, rows: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        run, work = self.run, emptied(self.run, self._work)
        out["F"] = np.empty((len(rows), len(run.objectives)))
        ms, os = map(_genes, np.hsplit(rows, 2))
        evaluate_all(work, ms, os, out["F"])
        collect(run, work)
        if run.over:
            raise BudgetSpent


class _Crossover(Crossover):  # type: ignore[misc]
    def __init__(self, work: Workspace, probability: float) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=probability)
        self._work = work

    def _do(self, problem: _Problem, parents: Array, *_: Any, **__: Any) -> Array:
        children, mates = (_genes(np.concatenate(rows)) for rows in (parents, parents[::-1]))
        _cross_all(self._work, children, mates)
        return children.reshape(parents.shape)


class _Mutation(Mutation):  # type: ignore[misc]
    def __init__(self, shop: Shop, work: Workspace, parameters: Nsga2Parameters) -> None:
        super().__init__()
        fastest, haste = cheapest_options(shop, shop.duration), int(parameters.fastest * CERTAIN)
        self._settings = int(parameters.mutation * CERTAIN), fastest, haste, work.rng

    def _do(self, problem: _Problem, rows: Array, *_: Any, **__: Any) -> Array:
        genes = _genes(rows)
        _mutate_all(problem.run.shop, genes, *self._settings)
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


@kernel
def _cross_all(work: Workspace, children: Array, mates: Array) -> None:
    """A row holds MS and then OS. Each child starts as a copy of one parent."""
    half, rng = len(work.ms), work.rng
    for row in range(len(children)):
        uniform_crossover(children[row, :half], mates[row, :half], rng)
        job_crossover(children[row, half:], mates[row, half:], rng, work.table.ready, work.room[3])


@kernel
def _mutate_all(
    shop: Shop, genes: Array, probability: int, fastest: Array, haste: int, rng: Array
) -> None:
    """`fastest` has an option for each operation, which it takes with the chance `haste`."""
    half = len(shop.chain)
    for row in range(len(genes)):
        if chance(rng, probability):
            operation = below(rng, half)
            if chance(rng, haste):
                genes[row, operation] = fastest[operation]
            else:
                reassign(shop, genes[row, :half], operation, rng)
        if chance(rng, probability):
            if below(rng, 2):
                swap_mutation(genes[row, half:], rng)
            else:
                insert_mutation(genes[row, half:], rng)
