"""Compares decoded candidates by several objectives, and notes those that are new to a front."""

from typing import Any, NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import Array, Rules, Shop
from dmvo.search.core.decoder import Timetable
from dmvo.search.core.finds import Finds, claim
from dmvo.search.core.jit import inlined, internal
from dmvo.search.core.objective_values import COLUMNS, MAKESPAN, tally_loads

BETTER, ACCEPTED, REFUSED = -1, 0, 1


class Judge(NamedTuple):
    finds: Finds
    held: Array  # the objectives of each member of a population
    measures: Array  # of the candidate
    loads: Array
    # Whether a candidate may be worse in one objective if it is better in another.
    lenient: bool


def new_judge(shop: Shop, finds: Finds, population: int) -> Judge:
    held = np.full((population, len(finds.columns)), np.inf)
    return Judge(finds, held, np.zeros(COLUMNS), np.zeros(shop.machine_count, np.int64), True)


@internal
def verdict(shop: Shop, judge: Judge, member: int, ms: Array, table: Timetable, moment: int) -> int:
    """On the candidate in `table`. Unless it is refused, the member takes its objectives."""
    finds, held = judge.finds, judge.held[member]
    _measure(shop, shop.rules, ms, table, judge)
    slot = claim(finds, judge.measures, moment)
    for operation in range(len(ms) if slot >= 0 else 0):
        finds.options[slot, operation] = ms[operation]
        finds.order[slot, operation] = table.order[operation]
    gains = losses = False
    for place in range(len(held)):
        gains |= judge.measures[finds.columns[place]] < held[place]
        losses |= judge.measures[finds.columns[place]] > held[place]
    if losses and not (gains and judge.lenient):
        return REFUSED
    for place in range(len(held)):
        held[place] = judge.measures[finds.columns[place]]
    return BETTER if gains and not losses else ACCEPTED


@inlined
def _measure(shop: Shop, rules: Rules | None, ms: Array, table: Any, judge: Judge) -> None:
    if rules is not None:
        for column in range(COLUMNS):
            judge.measures[column] = table.book.values[column]
        return
    for machine in range(shop.machine_count):
        judge.loads[machine] = 0
    makespan = 0
    for operation in range(len(ms)):
        judge.loads[shop.machine[ms[operation]]] += shop.duration[ms[operation]]
        makespan = max(makespan, table.end[operation])
    judge.measures[MAKESPAN] = makespan
    tally_loads(judge.loads, judge.measures)
