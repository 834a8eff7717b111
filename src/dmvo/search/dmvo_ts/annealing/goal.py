"""What one annealing minimises: weighted measures, and penalties for passing caps."""

from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import Array
from dmvo.search.core.jit import inlined
from dmvo.search.core.objective_values import COLUMNS, weighted


class Goal(NamedTuple):
    weights: Array  # by measure
    # For each cap: the weights of the sum that it limits, and the price of a unit too much.
    capped: Array
    caps: Array
    penalties: Array


def uncapped(weights: Array) -> Goal:
    return Goal(weights, np.zeros((0, COLUMNS)), np.zeros(0), np.zeros(0))


@inlined
def score_of(goal: Goal, values: Array) -> float:
    score = weighted(goal.weights, values)
    for row in range(len(goal.caps)):
        score += goal.penalties[row] * max(weighted(goal.capped[row], values) - goal.caps[row], 0.0)
    return score


@inlined
def fill_slopes(goal: Goal, values: Array, slopes: Array) -> None:
    """What a unit more of each measure adds to the score, at these values."""
    for column in range(COLUMNS):
        slopes[column] = goal.weights[column]
    for row in range(len(goal.caps)):
        if weighted(goal.capped[row], values) > goal.caps[row]:
            for column in range(COLUMNS):
                slopes[column] += goal.penalties[row] * goal.capped[row, column]
