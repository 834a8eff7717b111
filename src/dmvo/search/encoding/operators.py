"""The usual genetic operators on MS and OS, for kernels to call.

Each changes its first vector in place, and leaves it valid.
"""

from dmvo.problem.arrays.shop import INDEX, SIGNED, Array, Shop
from dmvo.search.core.jit import inlined, internal
from dmvo.search.core.rng import below


@inlined
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@internal
def uniform_crossover(ms: Array, other: Array, rng: Array) -> None:
    """Each operation takes the other's machine with probability one half."""
    for first in range(0, len(ms), 32):
        coins = below(rng, 2**32)
        for coin in range(min(32, len(ms) - first)):
            own, theirs = ms[INDEX(first + coin)], other[INDEX(first + coin)]
            ms[INDEX(first + coin)] = theirs if coins >> coin & 1 else own


@internal
def two_point_crossover(ms: Array, other: Array, rng: Array) -> None:
    """The operations between two random points take the other's machines."""
    one, two = below(rng, len(ms)), below(rng, len(ms))
    for operation in range(min(one, two), max(one, two) + 1):
        ms[INDEX(operation)] = other[INDEX(operation)]


@internal
def job_crossover(os: Array, other: Array, rng: Array, moved: Array, room: Array) -> None:
    """A random half of the jobs keep their places, and the rest take the other's order.

    This is a child of POX and of JBX, which differ only in how they pair two children.
    It overwrites `moved`, with an entry for each job, and `room`, as long as OS.
    """
    for job in range(len(moved)):
        moved[job] = below(rng, 2)
    # Without branches, which would be mispredicted half of the time.
    count = 0
    for position in range(len(os)):
        room[INDEX(count)] = other[position]
        count += SIGNED(moved[other[position]])
    count = 0
    for position in range(len(os)):
        own, moves = SIGNED(os[position]), SIGNED(moved[os[position]])
        os[position] = own + moves * (SIGNED(room[INDEX(count)]) - own)
        count += moves


@inlined
def swap_mutation(os: Array, rng: Array) -> None:
    one, other = below(rng, len(os)), below(rng, len(os))
    os[one], os[other] = os[other], os[one]


@inlined
def insert_mutation(os: Array, rng: Array) -> None:
    shift(os, below(rng, len(os)), below(rng, len(os)))


@inlined
def machine_mutation(shop: Shop, ms: Array, rng: Array) -> None:
    """Give a random operation another machine, if it has a choice."""
    reassign(shop, ms, below(rng, len(ms)), rng)


@inlined
def reassign(shop: Shop, ms: Array, operation: int, rng: Array) -> None:
    first = SIGNED(shop.first_option[operation])
    count = shop.first_option[operation + 1] - first
    ms[operation] = first + (ms[operation] - first + 1 + below(rng, count - 1)) % count


@inlined
def shift(os: Array, source: int, target: int) -> None:
    """Move one entry, and shift those between."""
    entry = os[source]
    for place in range(source, target):
        os[INDEX(place)] = os[INDEX(place + 1)]
    for place in range(source, target, -1):
        os[INDEX(place)] = os[INDEX(place - 1)]
    os[target] = entry
