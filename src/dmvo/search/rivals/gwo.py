"""Grey wolves on random keys, with genetic operators and a search around the leaders."""

import numpy as np

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.search.core.jit import kernel
from dmvo.search.core.rng import CERTAIN, below
from dmvo.search.core.run import Run
from dmvo.search.encoding.keys import KEY_RANGE, keys_of, read_keys
from dmvo.search.encoding.neighbourhoods import descend, new_refusals
from dmvo.search.encoding.operators import copy
from dmvo.search.encoding.population import Population, keep_if_no_worse
from dmvo.search.encoding.workspace import Workspace
from dmvo.search.rivals.evolution import breed, iterations, start
from dmvo.search.rivals.parameters import GwoParameters

_LEADERS = 3
# The coefficients are in fixed point. Shifts are quicker than a signed division.
_BITS = 15
_ONE = 2**_BITS


def search(run: Run, parameters: GwoParameters) -> Solution:
    shop, refusals, mutation = run.shop, new_refusals(), int(parameters.mutation * CERTAIN)
    pack, work = start(run, parameters.population)
    for _ in iterations(run, work):
        keys = keys_of(shop, pack.ms, pack.os)
        _hunt(keys, keys[_leaders(pack)], int(2 * _ONE * (1 - run.progress)), work.rng)
        _replace_if_no_worse(work, pack, *read_keys(shop, keys))
        breed(work, pack, parameters.generations, 1, mutation)
        places = _leaders(pack)
        leaders = pack.copies(places)
        descend(work, leaders, CERTAIN, parameters.tries, refusals)
        pack.ms[places], pack.os[places], pack.cost[places] = leaders
    return pack.best(shop)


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
def _replace_if_no_worse(work: Workspace, pack: Population, ms: Array, os: Array) -> None:
    for wolf in range(len(ms)):
        if not work.halt[0]:
            copy(ms[wolf], work.ms)
            copy(os[wolf], work.os)
            keep_if_no_worse(work, pack, wolf)
