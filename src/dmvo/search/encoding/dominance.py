"""Measures a decoded candidate in several objectives, and compares it by dominance."""

from typing import Any, NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import Array, Rules, Shop
from dmvo.search.core.finds import Finds, finds_for
from dmvo.search.core.jit import inlined
from dmvo.search.core.objective_values import COLUMNS, MAKESPAN, measure_loads
from dmvo.search.core.run import Run

BETTER, ACCEPTED, REFUSED = -1, 0, 1


class Pareto(NamedTuple):
    finds: Finds
    members: Array  # the objectives of each member of a population
    measures: Array  # of the candidate
    loads: Array
    # Whether a candidate may be worse in one objective if it is better in another.
    lenient: bool


def new_pareto(run: Run, population: int) -> Pareto:
    members = np.full((population, len(run.objectives)), np.inf)
    loads = np.zeros(run.shop.machine_count, np.int64)
    return Pareto(finds_for(run, run.archive.values), members, np.zeros(COLUMNS), loads, True)


@inlined
def compare(pareto: Pareto, member: int, values: Array) -> int:
    """Unless the candidate is refused, the member takes its values."""
    own = pareto.members[member]
    gains = losses = False
    for place in range(len(own)):
        gains |= values[place] < own[place]
        losses |= values[place] > own[place]
    if losses and not (gains and pareto.lenient):
        return REFUSED
    for place in range(len(own)):
        own[place] = values[place]
    return BETTER if gains and not losses else ACCEPTED


@inlined
def measure_candidate(
    shop: Shop, rules: Rules | None, ms: Array, table: Any, pareto: Pareto
) -> None:
    if rules is not None:
        for column in range(COLUMNS):
            pareto.measures[column] = table.book.values[column]
        return
    for machine in range(shop.machine_count):
        pareto.loads[machine] = 0
    makespan = 0
    for operation in range(len(ms)):
        pareto.loads[shop.machine[ms[operation]]] += shop.duration[ms[operation]]
        makespan = max(makespan, table.end[operation])
    pareto.measures[MAKESPAN] = makespan
    measure_loads(pareto.loads, pareto.measures)
