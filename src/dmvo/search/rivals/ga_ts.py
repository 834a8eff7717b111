"""A genetic algorithm, then a tabu search from the best of each cluster of its population."""

import numpy as np

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.search.core.decoder import decoded
from dmvo.search.core.rng import CERTAIN
from dmvo.search.core.run import Run
from dmvo.search.encoding.population import Population
from dmvo.search.rivals.evolution import breed, iterations, start
from dmvo.search.rivals.parameters import GaTsParameters
from dmvo.search.rivals.tabu_walk import Walk, new_walk, walk_on


def search(run: Run, parameters: GaTsParameters) -> Solution:
    shop, generations = run.shop, parameters.generations
    mutation, steps = int(parameters.mutation * CERTAIN), (parameters.neighbours, parameters.tenure)
    population, work = start(run, parameters.population)
    walks: list[Walk] = []
    for _ in iterations(run, work):
        if run.progress <= parameters.genetic_share:
            breed(work, population, generations, parameters.mates, mutation)
            continue
        if not walks:
            members = elites(population, parameters.clusters)
            walks = [new_walk(shop, population, member) for member in members]
        for walk in walks:
            evaluations = generations * parameters.population // len(walks)
            walk_on(work, walk, population, evaluations, *steps)
    # A walk that the budget ends may have met a better neighbour, and not yet have gone there.
    if work.status["least_cost"][0] < population.cost.min():
        return decoded(shop, *work.best)
    return population.best(shop)


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search(run, GaTsParameters(population=2, genetic_share=0.5))


def elites(population: Population, clusters: int) -> list[int]:
    """The best of each cluster. Each next centre is the member farthest from all before."""
    ranking = np.argsort(population.cost, kind="stable")
    genes = np.hstack((population.ms, population.os))[ranking]
    nearest: Array = np.count_nonzero(genes != genes[0], axis=1)
    cluster = np.zeros(len(genes), int)
    while cluster.max() + 1 < clusters and nearest.any():
        apart = np.count_nonzero(genes != genes[nearest.argmax()], axis=1)
        cluster[apart < nearest] = cluster.max() + 1
        nearest = np.minimum(nearest, apart)
    return [int(ranking[first]) for first in np.unique(cluster, return_index=True)[1]]
