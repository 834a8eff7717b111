"""An experiment whose runs find fronts. A run's value is its hypervolume."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dmvo.experiment.indicators import METHOD, Normaliser, coverage
from dmvo.experiment.plan import Goal, Plan, PlannedAlgorithm, PlannedInstance
from dmvo.experiment.records import Record
from dmvo.problem.arrays.shop import Array
from dmvo.problem.times import Time
from dmvo.report.budgets import cut_off
from dmvo.report.labels import sentences
from dmvo.report.study import Axis, Criterion, Run, Study, common_fields

Vector = tuple[Time, ...]


class Indicator(NamedTuple):
    label: str
    places: int
    larger_is_better: bool


INDICATORS = {
    "hypervolume": Indicator("hypervolume", 4, larger_is_better=True),
    "igd_plus": Indicator("IGD+", 4, larger_is_better=False),
    "coverage": Indicator("coverage", 3, larger_is_better=True),
    "size": Indicator("size", 1, larger_is_better=True),
}
_AT_EQUAL: dict[Axis, str] = {
    "evaluations": "hypervolume at equal evaluations",
    "seconds": "hypervolume at equal time",
}


@dataclass(frozen=True)
class FrontRun(Run):
    front: list[Vector]
    normaliser: Normaliser
    # A point for each row of the trace but the last, which is the end of the run.
    arrivals: Array
    _volumes: dict[int, float] = field(default_factory=dict)

    def best_at(self, axis: Axis, moments: Array | float) -> Array:
        counts = np.searchsorted(self.clock(axis), moments, side="right")
        return np.vectorize(self._volume, otypes=[float])(counts)

    def _volume(self, count: int) -> float:
        """It cannot claim points that it saw and did not return."""
        if count > len(self.arrivals):
            return self.value
        if count not in self._volumes:
            seen = self.normaliser.hypervolume(self.arrivals[:count]) if count else np.nan
            self._volumes[count] = min(seen, self.value)
        return self._volumes[count]


def _front_run(record: Record, goal: Goal, normaliser: Normaliser) -> FrontRun:
    scores = normaliser.indicators(record.front)
    end = record.iterations, record.evaluations, record.seconds
    return FrontRun(
        **common_fields(record, goal),
        trace=np.array([*(arrival[:3] for arrival in record.arrivals), end], dtype=float),
        value=scores["hypervolume"],
        scores=scores,
        front=record.front,
        normaliser=normaliser,
        arrivals=np.array([arrival.values for arrival in record.arrivals], dtype=float),
    )


class FrontStudy(Study):
    places = 4
    direction = -1
    known_as = "reference front"
    # Each point of a curve costs a hypervolume for every run.
    curve_points = 40
    label, curve_label = "hypervolume", "Hypervolume"
    gap_note = "A gap is the percentage of the reference front's hypervolume that a run lacks."

    def __init__(self, plan: Plan) -> None:
        self.normalisers: dict[str, Normaliser] = {}
        self._volumes: dict[str, float] = {}
        super().__init__(plan)

    def _load(self, instance: PlannedInstance) -> dict[str, list[Run]]:
        records = self._records(instance)
        normaliser = Normaliser(record.front for own in records.values() for record in own)
        self.normalisers[instance.name] = normaliser
        self._volumes[instance.name] = normaliser.hypervolume(normaliser.reference_front)
        return {
            label: [_front_run(record, self.plan.goal, normaliser) for record in own]
            for label, own in records.items()
        }

    def fronts(self, instance: PlannedInstance, algorithm: PlannedAlgorithm) -> list[FrontRun]:
        return [run for run in self.runs(instance, algorithm) if isinstance(run, FrontRun)]

    @property
    def scale_note(self) -> str:
        return sentences(
            METHOD, "The figures change with the runs that are compared.", self.power_note
        )

    def known(self, instance: PlannedInstance) -> float:
        return self._volumes[instance.name]

    def gap(self, instance: PlannedInstance, values: Array | float) -> Array:
        return 100 * (1 - np.asarray(values) / self.known(instance))

    def scores(self, name: str) -> Array:
        """An indicator's values, by instance, algorithm and seed."""
        plan = self.plan
        flat = np.array([run.scores[name] for _, _, run in self.every_run()], dtype=float)
        return flat.reshape(len(plan.instances), len(plan.algorithms), len(plan.seeds))

    @cached_property
    def criterion(self) -> Criterion:
        # Rounded, so that equal fronts tie.
        return Criterion(self.label, -self.scores("hypervolume").round(12), self.all_gaps())

    @cached_property
    def criteria(self) -> list[Criterion]:
        found, algorithms = [self.criterion], self.plan.algorithms
        for name, one in INDICATORS.items():
            if name != "hypervolume":
                scores = self.scores(name) * (-1 if one.larger_is_better else 1)
                found.append(Criterion(one.label, scores.round(12), scores))
        for axis, label in _AT_EQUAL.items():
            # Under the config's budget, the final fronts are those at equal cost.
            if not (
                self.budget_in(axis) or any(self.why_not_compared(a, axis) for a in algorithms)
            ):
                gaps = cut_off(self, algorithms, axis).gaps.swapaxes(0, 1)
                found.append(Criterion(label, gaps.round(9), gaps))
        return found

    def covers(self, first: PlannedAlgorithm, second: PlannedAlgorithm) -> float:
        shares = [
            coverage(ours.front, theirs.front)
            for i in self.plan.instances
            for ours, theirs in zip(self.fronts(i, first), self.fronts(i, second), strict=True)
        ]
        return float(np.mean(shares))

    def median_front(self, instance: PlannedInstance, algorithm: PlannedAlgorithm) -> Array:
        """The front of the run with the median hypervolume, or the lower of the middle two."""
        runs = sorted(self.fronts(instance, algorithm), key=lambda run: run.value)
        return np.array(runs[(len(runs) - 1) // 2].front, dtype=float)

    def points(self, instance: PlannedInstance, algorithm: PlannedAlgorithm) -> set[Vector]:
        return {point for run in self.fronts(instance, algorithm) for point in run.front}

    def finders(self, instance: PlannedInstance) -> Iterator[tuple[Vector, list[PlannedAlgorithm]]]:
        """Each point of the reference front, with the algorithms that found it."""
        found = [(one, self.points(instance, one)) for one in self.plan.algorithms]
        undominated = set(map(tuple, self.normalisers[instance.name].reference_front.tolist()))
        for point in sorted(set().union(*(points for _, points in found))):
            if tuple(map(float, point)) in undominated:
                yield point, [algorithm for algorithm, points in found if point in points]


def study_of(plan: Plan) -> Study:
    return FrontStudy(plan) if plan.goal.is_front else Study(plan)
