"""Grey wolves on random keys, with genetic operators and a search around the leaders."""

import numpy as np

from dmvo.problem.arrays.shop import Array, Shop, Solution
from dmvo.search.core.jit import kernel
from dmvo.search.core.keys import KEY_RANGE, keys_of, read_keys
from dmvo.search.core.operators import copy
from dmvo.search.core.rng import CERTAIN, below
from dmvo.search.core.run import Run
from dmvo.search.paper.universes import Workspace, keep_if_no_worse
from dmvo.search.paper.wormhole import new_room, wormholes
from dmvo.search.rivals.evolution import Population, best_of, breed, copies, iterations, start
from dmvo.search.rivals.parameters import GwoParameters

_LEADERS = 3
# The coefficients are in fixed point. Shifts are quicker than a signed division.
_BITS = 15
_ONE = 2**_BITS


def search(run: Run, parameters: GwoParameters) -> Solution:
    shop, room, mutation = run.shop, new_room(run.shop), int(parameters.mutation * CERTAIN)
    pack, work = start(run, parameters.population)
    for _ in iterations(run, pack, work):
        keys = keys_of(shop, pack.ms, pack.os)
        _hunt(keys, keys[_leaders(pack)], int(2 * _ONE * (1 - run.progress)), work.rng)
        _settle(shop, pack, *read_keys(shop, keys), work, run.halt)
        breed(shop, pack, parameters.generations, 1, mutation, work, run.halt)
        places = _leaders(pack)
        leaders = copies(pack, places)
        wormholes(shop, leaders, CERTAIN, parameters.tries, work, room, run.halt)
        pack.ms[places], pack.os[places], pack.cost[places] = leaders
    return best_of(shop, pack)


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search(run, GwoParameters(population=3))


def _leaders(pack: Population) -> Array:
    """Alpha, beta and delta."""
    return np.argsort(pack.cost, kind="stable")[:_LEADERS]


@kernel
def _hunt(keys: Array, leaders: Array, reach: int, rng: Array) -> None:
    """Each key X becomes the mean of L - A |C L - X| over the leaders' keys L.

    A is random within `reach` of 0, and C from 0 to 2. The origin is the middle of the range.
    """
    middle = KEY_RANGE // 2
    for wolf in range(keys.shape[0]):
        for place in range(keys.shape[1]):
            own, total = keys[wolf, place] - middle, 0
            for leader in range(_LEADERS):
                bits, prey = below(rng, 4 * _ONE**2), leaders[leader, place] - middle
                a, c = ((bits >> _BITS + 1) - _ONE) * reach >> _BITS, bits & 2 * _ONE - 1
                total += middle + prey - (a * abs((c * prey >> _BITS) - own) >> _BITS)
            keys[wolf, place] = min(max(total, 0) // _LEADERS, KEY_RANGE - 1)


@kernel
def _settle(
    shop: Shop, pack: Population, ms: Array, os: Array, work: Workspace, halt: Array
) -> None:
    for wolf in range(len(ms)):
        if not halt[0]:
            copy(ms[wolf], work.ms)
            copy(os[wolf], work.os)
            keep_if_no_worse(shop, pack, wolf, work)
