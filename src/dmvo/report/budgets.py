"""Runs compared at equal cost: at the config's budget, or else cut off at the shortest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dmvo.experiment.plan import PlannedAlgorithm
from dmvo.problem.arrays.shop import Array
from dmvo.report.study import Axis, Run, Study


class Cut(NamedTuple):
    # One for each instance.
    budgets: list[float]
    # These are by algorithm, instance and seed.
    values: Array
    gaps: Array
    # How much of a run lies before the cut, from 0 to 1.
    shares: Array


def cut_off(study: Study, algorithms: Sequence[PlannedAlgorithm], axis: Axis) -> Cut:
    given = study.budget_in(axis)
    budgets, values, gaps, shares = [], [], [], []
    for instance in study.plan.instances:
        runs = [study.runs(instance, algorithm) for algorithm in algorithms]
        # Runs under the config's budget count whole, though a clock stops a moment late.
        cut = np.inf if given else _shortest([run for own in runs for run in own], axis)
        budgets.append(given.on(instance) if given else cut)
        values.append(np.array([[run.best_at(axis, cut) for run in own] for own in runs]))
        gaps.append(study.gap(instance, values[-1]))
        spent = np.array([[run.clock(axis)[-1] for run in own] for own in runs])
        shares.append(np.divide(cut, spent, out=np.ones_like(spent), where=spent > cut))
    return Cut(budgets, *(np.stack(part, axis=1) for part in (values, gaps, shares)))


def _shortest(runs: list[Run], axis: Axis) -> float:
    """A run that ended with a proof had no use for more, and limits nobody."""
    unfinished = [run.clock(axis)[-1] for run in runs if not run.proved]
    shortest = min(unfinished, default=max(run.clock(axis)[-1] for run in runs))
    # Not before every run has its first schedule.
    return float(max(shortest, *(run.clock(axis)[0] for run in runs)))
