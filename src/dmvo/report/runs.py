"""What the report keeps of a run record."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from dmvo.experiment.plan import Goal
from dmvo.experiment.records import Record
from dmvo.io.exact_json import dumps
from dmvo.problem.arrays.shop import Array
from dmvo.problem.times import Time

Axis = Literal["iterations", "evaluations", "seconds"]
_COLUMN = {"iterations": 0, "evaluations": 1, "seconds": 2}


@dataclass(frozen=True)
class Run:
    """A record without its schedules, so that thousands fit in memory."""

    seed: int
    version: str
    source_hash: str
    parameters: Mapping[str, Any]
    seconds: float
    iterations: int
    evaluations: int
    stopped_by: str
    # It stopped because nothing better exists.
    proved: bool
    lower_bound: Time
    # The better run has the smaller one. Later priorities break ties.
    merit: tuple[Time, ...]
    # What the manifest says of it.
    outcome: Mapping[str, Any]
    schedule_hash: str
    # A row for each step of its progress: iterations, evaluations, seconds and value.
    trace: Array
    value: Any
    # By name: every objective of a schedule, or the indicators of a front.
    scores: Mapping[str, Any]

    @staticmethod
    def of(record: Record, goal: Goal) -> "Run":
        trace = np.array(record.trace, dtype=float)
        fields = common_fields(record, goal)
        return Run(**fields, trace=trace, value=record.value, scores=record.objectives)

    def clock(self, axis: Axis) -> Array:
        return self.trace[:, _COLUMN[axis]]

    def best_at(self, axis: Axis, moments: Array | float) -> Array:
        """The best value so far at each moment, or NaN before the first."""
        index = np.searchsorted(self.clock(axis), moments, side="right") - 1
        return np.where(index >= 0, self.trace[index, -1], np.nan)


def common_fields(record: Record, goal: Goal) -> dict[str, Any]:
    same = "seed parameters seconds iterations evaluations stopped_by lower_bound schedule_hash"
    return {name: getattr(record, name) for name in same.split()} | {
        "version": record.code["dmvo"],
        "source_hash": record.code["source_hash"],
        "proved": record.stopped_by == "lower bound" or record.complete,
        "merit": record.values,
        "outcome": outcome(record, goal),
    }


def outcome(record: Record, goal: Goal) -> dict[str, Any]:
    """What a repeated run must match. A front's points would swell the manifest to megabytes."""
    if goal.is_front:
        points = hashlib.sha256(dumps(record.front).encode()).hexdigest()
        return {"size": len(record.front), "front_sha256": points}
    stated: dict[str, Any] = {"value": record.value} if goal.stated else {}
    if len(record.values) > 1:
        stated["values"] = list(record.values)
    return stated | {"makespan": record.makespan}
