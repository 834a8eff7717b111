"""What one annealing minimises: weighted measures, penalties for passing caps, and its steps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import Array, Rules, Shop, least, owners
from dmvo.search.core.jit import inlined
from dmvo.search.core.objective_values import (
    COLUMNS,
    ENERGY,
    FLOW_TIME,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    SETUP_TIME,
    TARDINESS,
    WORKLOAD,
    weighted,
)

# Passing a cap by one step of its own costs this many steps of what is minimised.
_FIRMNESS = 8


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


def steps_of(shop: Shop, rules: Rules) -> Array:
    """For each measure, a loss that a hot annealing accepts about every third time."""
    duration, weight = max(1, least(shop, shop.duration).mean()), rules.jobs["weight"].mean()

    def loss(by_option: Array) -> float:
        return _mean_above_zero(by_option - least(shop, by_option)[owners(shop)])

    steps = np.full(COLUMNS, 0.15 * duration)
    steps[[TARDINESS, FLOW_TIME]] = 1.2 * duration * weight
    steps[LATE_JOBS] = 0.3 * weight
    steps[WORKLOAD] = 0.3 * loss(shop.duration)
    steps[SETUP_TIME] = 0.4 * _mean_above_zero(rules.setups["time"])
    idling = steps[MAKESPAN] * rules.lanes["idle_power"].sum()
    steps[ENERGY] = 0.3 * loss(rules.choices["energy"]) + idling
    return np.maximum(steps, 0.01)


def with_workload(weights: Array, shop: Shop, rules: Rules, share: float) -> Array:
    """Time spent on slower machines and on setups is time that other operations must wait."""
    by_job = weights[[TARDINESS, FLOW_TIME]].sum() * rules.jobs["weight"].mean()
    by_job += weights[LATE_JOBS] * 0.2 * rules.jobs["weight"].mean() / shop.duration.mean().clip(1)
    by_peak = weights[[MAKESPAN, MAX_TARDINESS, MAX_WORKLOAD]].sum()
    guided = weights.copy()
    guided[[WORKLOAD, SETUP_TIME]] += share * (by_job + by_peak / shop.machine_count)
    return guided


def goal_for(weights: Array, capped: Array, caps: Sequence[float], steps: Array) -> Goal:
    """`capped` has a row of weights for each cap."""
    penalties = _FIRMNESS * (weights * steps).sum() / (capped * steps).sum(axis=1)
    return Goal(weights, np.ascontiguousarray(capped), np.array(caps, np.float64), penalties)


def _mean_above_zero(values: Array) -> float:
    return float(values.sum() / max(1, np.count_nonzero(values)))
