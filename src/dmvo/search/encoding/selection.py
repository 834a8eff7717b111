"""Fitness, which the paper calls inflation, and selection by it (sections 2 and 3.3)."""

from typing import Literal

import numpy as np

from dmvo.problem.arrays.shop import INDEX, Array
from dmvo.search.core.jit import kernel
from dmvo.search.core.rng import CERTAIN, draw

Normalisation = Literal["min-max", "euclidean"]


def _fitness(costs: Array) -> Array:
    """1 / cost, in integers: the best member has 2**20."""
    positive = np.maximum(costs, 1)
    return np.maximum(positive.min() * 2.0**20 // positive, 1).astype(np.int64)


def normalised_fitness(costs: Array, normalisation: Normalisation) -> Array:
    """Each member's fitness as a probability: the paper's NI."""
    fitness = _fitness(costs)
    if normalisation == "euclidean":
        return fitness * CERTAIN // int(np.sqrt(fitness @ fitness))
    spread = fitness.max() - fitness.min()
    if spread == 0:
        return np.full(len(fitness), CERTAIN // 2)
    return (fitness - fitness.min()) * CERTAIN // spread


def by_roulette(costs: Array, rng: Array, count: int | None = None) -> Array:
    """Members, each drawn in proportion to its fitness. By default as many as there are."""
    wheel = np.cumsum(_fitness(costs))
    spins = draw(rng, CERTAIN, count or len(costs)) * wheel[-1] // CERTAIN
    _read_off(wheel, spins)
    return spins


@kernel
def _read_off(wheel: Array, spins: Array) -> None:
    """np.searchsorted from the right, without the branches that random spins would defeat."""
    for index in range(len(spins)):
        low, size = 0, len(wheel)
        while size > 1:
            half = size >> 1
            low += half * (wheel[INDEX(low + half - 1)] <= spins[index])
            size -= half
        spins[index] = low


def among_the_better(costs: Array, rng: Array) -> Array:
    """For each member a random better one, or for the best ones a random equal."""
    ranking = np.argsort(costs, kind="stable")
    better = np.searchsorted(costs[ranking], costs)
    choices = np.where(better > 0, better, np.count_nonzero(better == 0))
    return ranking[draw(rng, CERTAIN, len(costs)) * choices // CERTAIN]
