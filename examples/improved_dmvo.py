"""DMVO with a fourth neighbourhood, which balances the machines' loads."""

import numba
import numpy as np

from dmvo import toolkit


@numba.njit
def n4_balance(work, path, ms, os):
    """Move a random critical operation to the machine that would then have the least load.

    A neighbourhood changes MS or OS in place, and tells whether it has made a move.
    """
    shop = work.shop
    operation = path.operation[toolkit.random_below(work, len(path.operation))]
    loads = np.zeros(shop.machine_count, np.int64)
    for option in ms:
        loads[shop.machine[option]] += shop.duration[option]

    current, chosen, least = ms[operation], -1, np.inf
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        load = loads[shop.machine[option]] + shop.duration[option]
        if option != current and load < least:
            chosen, least = np.int64(option), load
    if chosen < 0:
        return False
    ms[operation] = chosen
    return True


def improved_dmvo(instance, seed, population=100, tries=20, iterations=200):
    """`iterations` applies where the study has no budget."""
    return toolkit.run_dmvo(
        toolkit.Evaluator(instance, seed),
        neighbourhoods=(toolkit.n1_swap, toolkit.n2_insert, toolkit.n3_reassign, n4_balance),
        population=population,
        tries=tries,
        iterations=iterations,
    )
