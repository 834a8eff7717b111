"""The runs of an experiment, loaded from their records and arranged for comparing."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from dmvo.catalogue.catalog import Entry, catalog
from dmvo.experiment.plan import Budget, Goal, Plan, PlannedAlgorithm, PlannedInstance
from dmvo.experiment.records import Record, read_batch, read_run, why_not_comparable
from dmvo.io.exact_json import dumps
from dmvo.problem.arrays.shop import Array
from dmvo.problem.measures import MEASURES
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time
from dmvo.report import paper

Axis = Literal["iterations", "evaluations", "seconds"]
COSTS: tuple[Axis, ...] = ("evaluations", "seconds")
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
    # The algorithm has reported its evaluations, and we have not counted them.
    self_counted: bool
    stopped_by: str
    # It stopped because nothing better exists.
    proved: bool
    lower_bound: Time
    # The value of each of the objective's priorities.
    values: tuple[Time, ...]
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
        "self_counted": record.self_counted,
        "version": record.code["dmvo"],
        "source_hash": record.code["source_hash"],
        "proved": record.stopped_by == "lower bound" or record.complete,
        "values": record.values,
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


@dataclass(frozen=True, eq=False)
class Criterion:
    """Something to test the algorithms on, by instance, algorithm and seed. Smaller is better."""

    name: str
    # Only the order within an instance counts.
    order: Array
    # On a scale that the instances share.
    gaps: Array


class Study:
    """An experiment with one objective."""

    # The decimals of a mean value.
    places = 2
    # -1 where a larger value is better.
    direction = 1
    # What plots call the value of `known`.
    known_as = "best known"
    curve_points = 200

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._marks_ours = paper.marks_ours(plan)
        # By label and unit, why the records of an algorithm cannot be compared at equal cost.
        self._objections: dict[tuple[str, str], str] = {}
        self._runs = {instance.name: self._load(instance) for instance in plan.instances}
        self._finals = {
            name: np.array([float(run.value) for own in by_label.values() for run in own])
            for name, by_label in self._runs.items()
        }

    def _records(self, instance: PlannedInstance) -> dict[str, list[Record]]:
        found = {}
        for algorithm in self.plan.algorithms:
            records = read_batch(self.plan.batch(instance.slug, algorithm.slug))
            found[algorithm.label] = records
            for unit in COSTS:
                if reason := why_not_comparable(algorithm, records, unit):
                    self._objections.setdefault((algorithm.label, unit), reason)
        return found

    def _load(self, instance: PlannedInstance) -> dict[str, list[Run]]:
        records, goal = self._records(instance), self.plan.goal
        return {label: [Run.of(record, goal) for record in own] for label, own in records.items()}

    @property
    def label(self) -> str:
        """What a run's value is."""
        return self.plan.goal.objective.label

    @property
    def curve_label(self) -> str:
        is_sum = self.plan.goal.objective.name not in MEASURES
        return "Best " + ("weighted sum" if is_sum else self.label)

    @property
    def made_up_power(self) -> bool:
        """Whether the results depend on made-up power figures."""
        made_up = any(instance.made_up_power is not None for instance in self.plan.instances)
        return made_up and "energy" in self.plan.goal.objective.measures

    @property
    def power_note(self) -> str:
        return "The power figures are made up." * self.made_up_power

    def runs(self, instance: PlannedInstance, algorithm: PlannedAlgorithm) -> list[Run]:
        return self._runs[instance.name][algorithm.label]

    def runs_of(self, algorithm: PlannedAlgorithm) -> list[Run]:
        return [run for instance in self.plan.instances for run in self.runs(instance, algorithm)]

    def every_run(self) -> Iterator[tuple[PlannedInstance, PlannedAlgorithm, Run]]:
        for batch in self.plan.batches():
            for run in self.runs(batch.instance, batch.algorithm):
                yield batch.instance, batch.algorithm, run

    def versions(self) -> Counter[str]:
        """How many runs each version of dmvo made."""
        return Counter(run.version for _, _, run in self.every_run())

    def values(self, instance: PlannedInstance, algorithm: PlannedAlgorithm) -> Array:
        return np.array([float(run.value) for run in self.runs(instance, algorithm)])

    def best(self, instance: PlannedInstance, algorithm: PlannedAlgorithm) -> Time:
        values = (run.value for run in self.runs(instance, algorithm))
        return min(values, key=lambda value: self.direction * value)

    def lower_bound(self, instance: PlannedInstance) -> Time:
        """The highest that the catalogue or any run has proved."""
        entry, bounds = catalog().get(instance.catalog_name or ""), []
        if entry and entry.objective == self.plan.goal.objective.name:
            bounds.append(entry.lower_bound or 0)
        runs = self._runs[instance.name].values()
        return max(bounds + [run.lower_bound for own in runs for run in own])

    def known(self, instance: PlannedInstance) -> float | None:
        """The value that plots draw as the one to reach."""
        return instance.best_known

    def reference(self, instance: PlannedInstance) -> float:
        """The best known value, or else the best of this experiment."""
        known = self.known(instance)
        return float(self._finals[instance.name].min() if known is None else known)

    def gap(self, instance: PlannedInstance, values: Array | float) -> Array:
        """Percent above the reference. Nothing is a percentage of 0, so there the worst is 100."""
        values = np.asarray(values, dtype=float)
        if reference := self.reference(instance):
            return 100 * (values - reference) / reference
        worst = self._finals[instance.name].max()
        return 100 * (np.minimum(values / worst, 1) if worst else np.sign(values))

    @property
    def gap_note(self) -> str:
        note = (
            f"A gap is the percentage above the best known {self.label}, or above the best of "
            "this experiment where none is known."
        )
        if zeros := sum(self.reference(instance) == 0 for instance in self.plan.instances):
            note += (
                f" Where that is 0, as on {zeros} of the instances, the gap is the percentage of "
                "the worst run's value."
            )
        return note

    def gaps(
        self, algorithm: PlannedAlgorithm, of: Callable[[Run], object] = lambda run: run.value
    ) -> Array:
        """A row per instance, and a column per seed."""
        return np.array(
            [
                self.gap(instance, np.array([of(run) for run in self.runs(instance, algorithm)]))
                for instance in self.plan.instances
            ]
        )

    def all_gaps(self) -> Array:
        """Every run's gap, by instance, algorithm and seed."""
        shape = len(self.plan.algorithms), len(self.plan.seeds)
        by_instance = (self.gap(one, self._finals[one.name]) for one in self.plan.instances)
        return np.array([gaps.reshape(shape) for gaps in by_instance])

    @cached_property
    def criterion(self) -> Criterion:
        """The final value. Later priorities break its ties on an instance."""
        places = []
        for by_label in self._runs.values():
            results = [[run.values for run in own] for own in by_label.values()]
            place = {values: at for at, values in enumerate(sorted(set().union(*results)))}
            places.append([[place[values] for values in own] for own in results])
        return Criterion(self.label, np.array(places), self.all_gaps())

    @cached_property
    def criteria(self) -> list[Criterion]:
        return [self.criterion]

    def budget_in(self, axis: Axis) -> Budget | None:
        budget = self.plan.budget
        return budget if budget and budget.unit == axis else None

    def why_not_compared(self, algorithm: PlannedAlgorithm, axis: Axis) -> str | None:
        """Why it cannot stand beside the others at equal evaluations or seconds."""
        if reason := self._objections.get((algorithm.label, axis)):
            return reason
        if axis == "evaluations" and not self.counts_evaluations(algorithm):
            return "it decodes one schedule at most, and reports no count of its own"
        if not (self.budget_in(axis) or self.has_progress(algorithm, axis)):
            return "it gives only its final schedule, so its runs cannot be cut short"
        return None

    def counts_evaluations(self, algorithm: PlannedAlgorithm) -> bool:
        """A search with a decoder of its own may call ours once, for its result."""
        if algorithm.origin == "user":
            return any(run.evaluations > 1 for run in self.runs_of(algorithm))
        return algorithm.has_evaluations

    def has_progress(self, algorithm: PlannedAlgorithm, axis: Axis) -> bool:
        """Whether its runs can be followed. A rule that builds one schedule makes none."""
        if axis != "seconds" and not self.counts_evaluations(algorithm):
            return False
        if algorithm.origin == "user":
            return any(np.ptp(run.clock(axis)) for run in self.runs_of(algorithm))
        return algorithm.name != "dispatch"

    def shown(self, algorithm: PlannedAlgorithm) -> str:
        """The label, which beside the paper's algorithms tells our additions from them."""
        return algorithm.label + " (ours)" * (self.whose(algorithm) == "ours")

    def whose(self, algorithm: PlannedAlgorithm) -> str:
        if algorithm.tuned:
            return "tuned here"
        if algorithm.name == "nsga2":
            # Only its operators and the decoder are ours.
            return "pymoo's"
        names = {"paper": "the paper's", "user": "yours"}
        if not self._marks_ours:
            names |= {"paper": "built in", "ours": "built in"}
        return names.get(algorithm.origin, algorithm.origin)

    def best_schedule(
        self, instance: PlannedInstance, algorithms: Sequence[PlannedAlgorithm]
    ) -> tuple[Schedule, str]:
        """The best schedule of these algorithms, and a title that says which run found it."""
        pairs = [(one, run) for one in algorithms for run in self.runs(instance, one)]
        algorithm, run = min(pairs, key=lambda pair: pair[1].values)
        record = read_run(self.plan.batch(instance.slug, algorithm.slug), run.seed)
        finder = f"{self.shown(algorithm)}, seed {run.seed}"
        title = f"{instance.name}: {self.label} {run.value} by {finder}"
        return Schedule(record.rows), title + "; power figures made up" * self.made_up_power


def with_best_known(plan: Plan) -> list[PlannedInstance]:
    return [instance for instance in plan.instances if instance.best_known is not None]


def provenance(instance: PlannedInstance) -> str:
    """How we came by the best known value, where no maintained collection has it."""
    entry = _entry(instance)
    return entry.bounds if entry and entry.bounds in ("compiled", "quoted") else ""


def credits(plan: Plan) -> dict[str, list[str]]:
    """The instances whose best known value each source gives."""
    found: dict[str, list[str]] = {}
    for instance in with_best_known(plan):
        entry = _entry(instance)
        source = entry.source if entry else "the config"
        found.setdefault(source, []).append(instance.name)
    return found


def _entry(instance: PlannedInstance) -> Entry | None:
    """None if the value is the user's own."""
    entry = catalog().get(instance.catalog_name or "")
    return entry if entry and entry.upper_bound == instance.best_known else None
