"""Random keys, with which a continuous algorithm can search for schedules.

There are two keys per operation, in fixed point. The first half picks machines, and sorting
by the second half gives OS. Both functions take one solution, or a row for each.
"""

import numpy as np

from dmvo.problem.arrays.shop import INDEX, Array, Shop, owners

KEY_RANGE = 2**20


def read_keys(shop: Shop, keys: Array) -> tuple[Array, Array]:
    """MS and OS."""
    count = len(shop.chain)
    ms = shop.first_option[:-1] + keys[..., :count] * np.diff(shop.first_option) // KEY_RANGE
    return ms.astype(INDEX), _sorted_by(keys[..., count:], shop.chain).astype(INDEX)


def keys_of(shop: Shop, ms: Array, os: Array) -> Array:
    owner = owners(shop)
    choice = np.arange(len(owner)) - shop.first_option[owner]
    machines = ((2 * choice + 1) * KEY_RANGE // (2 * np.diff(shop.first_option)[owner]))[ms]
    positions = _sorted_by(os.astype(np.int64), np.arange(len(shop.chain)))
    return np.concatenate((machines, positions * KEY_RANGE // len(shop.chain)), axis=-1)


def _sorted_by(keys: Array, numbers: Array) -> Array:
    # With the numbers in the low bits, a plain sort does the work of a slower stable argsort.
    return np.sort(keys << 32 | numbers) & 0xFFFFFFFF
