"""The usual scheduling operators, for whole populations. A row holds MS and then OS."""

from dmvo.problem.arrays.shop import Array, Shop
from dmvo.search.core.decoder import Timetable, decode
from dmvo.search.core.dominance import Judge, verdict
from dmvo.search.core.jit import kernel
from dmvo.search.core.operators import (
    insert_mutation,
    job_crossover,
    reassign,
    swap_mutation,
    uniform_crossover,
)
from dmvo.search.core.rng import below, chance


@kernel
def cross_all(children: Array, mates: Array, rng: Array, table: Timetable) -> None:
    """Each child starts as a copy of one parent."""
    half = len(table.order)
    for row in range(len(children)):
        uniform_crossover(children[row, :half], mates[row, :half], rng)
        job_crossover(children[row, half:], mates[row, half:], rng, table.ready, table.order)


@kernel
def mutate_all(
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


@kernel
def evaluate_all(shop: Shop, genes: Array, table: Timetable, judge: Judge, done: int) -> None:
    """Leave their objectives in `judge.held`, which starts infinite."""
    half = len(shop.chain)
    for row in range(len(genes)):
        decode(shop, genes[row, :half], genes[row, half:], table)
        verdict(shop, judge, row, genes[row, :half], table, done + row + 1)
