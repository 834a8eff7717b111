"""Quality indicators of fronts: hypervolume, IGD+ and coverage."""

from collections.abc import Iterable, Sequence
from typing import Any

import moocore
import numpy as np

from dmvo.problem.arrays.shop import Array
from dmvo.problem.front import Arrival

REFERENCE_POINT = 1.1
METHOD = (
    "On each instance, every objective is scaled so that its best value on any front of this "
    "experiment is 0, and its worst is 1. Hypervolume is the share that a front dominates of the "
    f"box from 0 to the reference point, which is {REFERENCE_POINT} in every objective. The "
    "reference front holds the undominated points of all runs. IGD+ is measured from it, and "
    "coverage is the share of its points that a front has."
)

# A row for each point, and a column for each objective.
Points = Sequence[Sequence[Any]] | Array


class Normaliser:
    """The scale of one instance, from the fronts of all runs that are compared on it."""

    def __init__(self, fronts: Iterable[Points]) -> None:
        every = np.unique(np.concatenate([_array(front) for front in fronts]), axis=0)
        self.ideal: Array = every.min(axis=0)
        self.nadir: Array = every.max(axis=0)
        self.reference_front: Array = moocore.filter_dominated(every)

    def scaled(self, points: Points) -> Array:
        span = self.nadir - self.ideal
        return (_array(points) - self.ideal) / np.where(span > 0, span, 1)

    def hypervolume(self, points: Points) -> float:
        corner = np.full(len(self.ideal), REFERENCE_POINT)
        return float(moocore.hypervolume(self.scaled(points), ref=corner) / corner.prod())

    def igd_plus(self, points: Points) -> float:
        return float(moocore.igd_plus(self.scaled(points), ref=self.scaled(self.reference_front)))

    def indicators(self, points: Points) -> dict[str, float]:
        return {
            "hypervolume": self.hypervolume(points),
            "igd_plus": self.igd_plus(points),
            "coverage": coverage(points, self.reference_front),
            "size": len(points),
        }

    def hypervolumes(self, arrivals: Sequence[Arrival], axis: str, moments: Iterable[Any]) -> Array:
        """A run's hypervolume at each moment of an axis. It is 0 before the first point."""
        clock = [getattr(arrival, axis) for arrival in arrivals]
        points = _array([arrival.values for arrival in arrivals])
        counts = np.searchsorted(clock, list(moments), side="right")
        volumes = {n: self.hypervolume(points[:n]) if n else 0.0 for n in set(counts)}
        return np.array([volumes[count] for count in counts])


def coverage(front: Points, other: Points) -> float:
    """The share of the other's points that one of the front's matches or dominates."""
    ours = _array(front)
    return float(np.mean([(ours <= point).all(axis=1).any() for point in _array(other)]))


def _array(points: Points) -> Array:
    return np.asarray(points, dtype=float)
