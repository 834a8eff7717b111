"""A genetic algorithm in plain NumPy, which treats the whole population at once.

Each member has a child with the better of two random mates, and yields to it if it is no worse.
"""

import numpy as np

from dmvo import toolkit


def genetic(instance, seed, population=100, mutation=0.5, generations=2700):
    """`generations` applies where the study has no budget."""
    rng = np.random.default_rng(seed)
    with toolkit.Evaluator(instance, seed) as evaluator:
        ms, os = toolkit.mixed_start(evaluator.work, population)
        cost = evaluator(ms, os)
        for _ in evaluator.iterations(generations):
            one, other = rng.integers(population, size=(2, population))
            mates = np.where(cost[one] <= cost[other], one, other)
            child_ms = two_point_crossover(ms, ms[mates], rng)
            child_os = pox_crossover(os, os[mates], rng)
            mutate(evaluator.shop, child_ms, child_os, mutation, rng)

            child_cost = evaluator(child_ms, child_os)
            kept = child_cost <= cost
            ms[kept], os[kept], cost[kept] = child_ms[kept], child_os[kept], child_cost[kept]
    return evaluator.result()


def two_point_crossover(ms, mates, rng):
    """The operations between two points take the mate's machines."""
    places = np.arange(ms.shape[1])
    first, last = np.sort(rng.integers(len(places), size=(2, len(ms), 1)), axis=0)
    return np.where((first <= places) & (places <= last), mates, ms)


def pox_crossover(os, mates, rng):
    """A random half of the jobs keep their places, and the rest take the mate's order."""
    jobs = os[0].max() + 1
    moves = rng.random(len(os) * jobs) < 0.5
    row = np.arange(len(os))[:, None] * jobs
    # A row has as many holes as its mate has entries for them, so all rows can go as one.
    holes, entries = np.flatnonzero(moves[row + os]), np.flatnonzero(moves[row + mates])
    children = os.flatten()
    children[holes] = mates.take(entries)
    return children.reshape(os.shape)


def mutate(shop, ms, os, probability, rng):
    """Give an operation a random machine, and swap two entries of OS."""
    size, length = ms.shape
    rows = np.flatnonzero(rng.random(size) < probability)
    operation = rng.integers(length, size=len(rows))
    ms[rows, operation] = rng.integers(*shop.first_option[[operation, operation + 1]])

    rows = np.flatnonzero(rng.random(size) < probability)
    one, other = rng.integers(length, size=(2, len(rows)))
    os[rows, one], os[rows, other] = os[rows, other], os[rows, one]
