"""The content of a convergence plot, for seaborn's figure and for the page's own SVG."""

from collections.abc import Sequence
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from dmvo.experiment.plan import PlannedAlgorithm, PlannedInstance
from dmvo.problem.arrays.shop import Array
from dmvo.report import paper
from dmvo.report.scales import Scale
from dmvo.report.study import COSTS, Axis, Run, Study

# A logarithmic axis spans at least this factor, so that it shows two powers of ten.
LEAST_SPAN = 100


class Curve(NamedTuple):
    """The runs' best values so far, which hold from each moment until the next."""

    algorithm: PlannedAlgorithm
    moments: Array
    means: Array
    # The lower and the upper one, as two rows.
    quartiles: Array


class Panel(NamedTuple):
    axis: Axis
    logarithmic: bool
    curves: list[Curve]


class Convergence(NamedTuple):
    panels: list[Panel]
    # The value to reach, if one is known.
    known: float | None
    scale: Scale


def on_instance(
    study: Study,
    instance: PlannedInstance,
    algorithms: Sequence[PlannedAlgorithm],
    most_runs: int | None = None,
) -> Convergence:
    panels = []
    for axis, shown in _members(study, algorithms).items():
        logarithmic, curves = axis != "iterations", []
        for algorithm in shown:
            runs = study.runs(instance, algorithm)[:most_runs]
            moments = _moments(runs, axis, logarithmic, study.curve_points)
            curves.append(_curve(algorithm, moments, [run.best_at(axis, moments) for run in runs]))
        panels += [Panel(axis, logarithmic, curves)] if curves else []
    return _scaled(study, panels, study.known(instance))


def overall(study: Study, algorithms: Sequence[PlannedAlgorithm]) -> Convergence:
    """Over all instances, the percentage that the runs have reached: 100 less their gap."""
    panels = []
    for axis in COSTS:
        curves = []
        for algorithm in algorithms:
            if axis == "seconds" or study.has_progress(algorithm, axis):
                moments = _moments(study.runs_of(algorithm), axis, True, study.curve_points)
                gaps = study.gaps(algorithm, methodcaller("best_at", axis, moments))
                curves.append(_curve(algorithm, moments, list(100 - np.concatenate(list(gaps)))))
        panels += [Panel(axis, True, curves)] if curves else []
    return _scaled(study, panels, 100)


def _members(
    study: Study, algorithms: Sequence[PlannedAlgorithm]
) -> dict[Axis, Sequence[PlannedAlgorithm]]:
    """Which algorithms each axis can show."""
    counted = [a for a in algorithms if study.has_progress(a, "evaluations")]
    # An iteration of the paper's population and one of any other search do not share a scale.
    generational = [a for a in algorithms if a.origin == "paper"]
    is_side_issue = len(generational) < 2 or paper.is_a_users_study(study.plan)
    if len(generational) < len(algorithms) and is_side_issue:
        generational = []
    by_time = len(counted) < len(algorithms) or not generational or study.budget_in("seconds")
    return {
        "iterations": generational,
        "evaluations": counted,
        "seconds": algorithms if by_time else [],
    }


def _moments(runs: list[Run], axis: Axis, logarithmic: bool, most: int) -> Array:
    """When the mean changes, or of too many such moments some that lie evenly on the axis."""
    least = (1e-4 if axis == "seconds" else 1) if logarithmic else 0
    # The mean exists once every run has a schedule.
    first = max(least, *(run.clock(axis)[0] for run in runs))
    moments = np.unique(np.maximum(np.concatenate([run.clock(axis) for run in runs]), first))
    if len(moments) <= most:
        return moments
    return (np.geomspace if logarithmic else np.linspace)(first, moments[-1], most)


def _curve(algorithm: PlannedAlgorithm, moments: Array, by_run: list[Array]) -> Curve:
    quartiles = np.quantile(by_run, [0.25, 0.75], axis=0)
    return Curve(algorithm, moments, np.mean(by_run, axis=0), quartiles)


def _scaled(study: Study, panels: list[Panel], known: float | None) -> Convergence:
    curves = [curve for panel in panels for curve in panel.curves]
    values = np.concatenate([part for one in curves for part in (one.means, *one.quartiles)])
    finals = {curve.algorithm.label: curve.means[-1] for curve in curves}
    best = values.min() if study.direction > 0 else values.max()
    origin = float(best if known is None else known)
    return Convergence(panels, known, Scale.of(values, list(finals.values()), origin))
