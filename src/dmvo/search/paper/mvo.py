"""The basic continuous MVO (section 2), on random keys."""

import numpy as np

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.search.core.decoder import decoded
from dmvo.search.core.jit import kernel
from dmvo.search.core.rng import CERTAIN, below, chance, draw
from dmvo.search.core.run import Run
from dmvo.search.encoding.keys import KEY_RANGE, keys_of, read_keys
from dmvo.search.encoding.selection import by_roulette, normalised_fitness
from dmvo.search.encoding.workspace import Workspace, evaluate_all, iterations, new_workspace
from dmvo.search.paper.parameters import MvoParameters

_WHEEL_DRAWS = 4096
_KEYS_AT_ONCE = 2**14


def search(run: Run, parameters: MvoParameters) -> Solution:
    work = new_workspace(run)
    shop, rng = run.shop, work.rng
    keys = draw(rng, KEY_RANGE, parameters.population * 2 * len(shop.chain))
    keys = keys.reshape(parameters.population, -1)
    if run.initial:
        keys[0] = keys_of(shop, run.initial.options, shop.chain[run.initial.order])
    costs = _evaluate(work, keys)
    best, least = keys[costs.argmin()].copy(), costs.min()
    for _ in iterations(run, work):
        progress = run.progress
        ni = normalised_fitness(costs, parameters.normalisation)
        keys = _exchanged(keys, ni, by_roulette(costs, rng, _WHEEL_DRAWS), rng)
        # Rounded, so that the last bit of a power cannot differ between processors.
        distance = round((1 - progress ** (1 / parameters.accuracy)) * KEY_RANGE)
        _travel(keys, best, int(parameters.wep(progress) * CERTAIN), distance, rng)
        costs = _evaluate(work, keys)
        if costs.min() <= least:
            best, least = keys[costs.argmin()].copy(), costs.min()
    return decoded(shop, *read_keys(shop, best))


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search(run, MvoParameters(population=2))


def _evaluate(work: Workspace, keys: Array) -> Array:
    costs = np.full((len(keys), 1), np.inf)
    # Read together, small universes share NumPy's overhead. Large ones must not delay a stop.
    together = max(1, _KEYS_AT_ONCE // keys.shape[1])
    for first in range(0, len(keys), together):
        evaluate_all(work, *read_keys(work.shop, keys[first : first + together]), costs[first:])
        if work.halt[0]:
            break
    return costs[:, 0]


def _exchanged(keys: Array, ni: Array, white_holes: Array, rng: Array) -> Array:
    changed = keys.copy()
    _exchange(keys, ni, white_holes, rng, changed)
    return changed


@kernel
def _exchange(keys: Array, ni: Array, white_holes: Array, rng: Array, changed: Array) -> None:
    """Equation 10. `white_holes` are spins of the roulette wheel, shared by all variables."""
    for index in range(keys.shape[0]):
        for variable in range(keys.shape[1]):
            if not chance(rng, ni[index]):
                white = white_holes[below(rng, len(white_holes))]
                changed[index, variable] = keys[white, variable]


@kernel
def _travel(keys: Array, best: Array, wep: int, distance: int, rng: Array) -> None:
    """Equation 11."""
    for index in range(keys.shape[0]):
        for variable in range(keys.shape[1]):
            if chance(rng, wep):
                key = best[variable] + below(rng, 2 * distance + 1) - distance
                keys[index, variable] = min(max(key, 0), KEY_RANGE - 1)
