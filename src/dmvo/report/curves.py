"""The content of a convergence plot, whichever way it is then drawn."""

from collections.abc import Sequence
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from dmvo.experiment.plan import PlannedAlgorithm, PlannedInstance
from dmvo.problem.arrays.shop import Array
from dmvo.report.study import Axis, Run, Study

# A logarithmic axis spans at least this factor, so that it shows two powers of ten.
LEAST_SPAN = 100


class Curve(NamedTuple):
    """The mean best value, which holds from each moment until the next."""

    algorithm: PlannedAlgorithm
    moments: Array
    means: Array


class Panel(NamedTuple):
    axis: Axis
    logarithmic: bool
    curves: list[Curve]


def panels(
    study: Study,
    instance: PlannedInstance,
    algorithms: Sequence[PlannedAlgorithm],
    most_runs: int | None = None,
) -> list[Panel]:
    # An iteration of a population and one of a tabu search do not share a scale.
    generational = [a for a in algorithms if a.origin == "paper"]
    counted = [a for a in algorithms if study.follows(a, "evaluations")]
    members: dict[Axis, Sequence[PlannedAlgorithm]] = {
        "iterations": generational or counted,
        "evaluations": counted,
        "seconds": algorithms if len(counted) < len(algorithms) else [],
    }
    if study.plan.goal.is_front:
        members = {"evaluations": counted, "seconds": algorithms}
    found = []
    for axis, shown in members.items():
        logarithmic = axis != "iterations" or not generational
        curves = []
        for algorithm in shown:
            runs = study.runs(instance, algorithm)[:most_runs]
            moments = _moments(runs, axis, logarithmic, study.curve_points)
            means = np.mean([run.best_at(axis, moments) for run in runs], axis=0)
            curves.append(Curve(algorithm, moments, means))
        found += [Panel(axis, logarithmic, curves)] if curves else []
    return found


def overall_panels(study: Study) -> list[Panel]:
    """Over all instances, the percentage that the runs have reached: 100 less their gap."""
    axes: tuple[Axis, ...] = ("evaluations", "seconds")
    found = []
    for axis in axes:
        curves = []
        for algorithm in study.plan.algorithms:
            if axis == "seconds" or study.follows(algorithm, axis):
                moments = _moments(study.runs_of(algorithm), axis, True, study.curve_points)
                gaps = study.gaps(algorithm, methodcaller("best_at", axis, moments))
                curves.append(Curve(algorithm, moments, 100 - gaps.mean(axis=(0, 1))))
        found += [Panel(axis, True, curves)] if curves else []
    return found


def _moments(runs: list[Run], axis: Axis, logarithmic: bool, most: int) -> Array:
    """When the mean changes, or of too many such moments some that lie evenly on the axis."""
    least = (1e-4 if axis == "seconds" else 1) if logarithmic else 0
    # The mean exists once every run has a schedule.
    first = max(least, *(run.clock(axis)[0] for run in runs))
    moments = np.unique(np.maximum(np.concatenate([run.clock(axis) for run in runs]), first))
    if len(moments) <= most:
        return moments
    return (np.geomspace if logarithmic else np.linspace)(first, moments[-1], most)


def tick_label(value: float) -> str:
    for size, suffix in (1e9, "G"), (1e6, "M"), (1e3, "k"):
        if value >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"


def value_label(value: float) -> str:
    """In full, unless that is too wide for the margin."""
    return tick_label(value) if value >= 1e5 else f"{value:z.6g}"
