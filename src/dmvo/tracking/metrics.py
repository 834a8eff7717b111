"""The figures and curves of a run and of a summary, for one objective or for fronts."""

import statistics
from bisect import bisect_right
from typing import Protocol

import numpy as np

from dmvo.experiment.indicators import Normaliser
from dmvo.experiment.plan import Plan, PlannedInstance, digest
from dmvo.experiment.records import Record
from dmvo.io.results import schedule_csv
from dmvo.io.sheets.delimited import format_csv
from dmvo.problem.front import undominated
from dmvo.problem.schedule import Schedule

# (name, step, value)
Metric = tuple[str, int, float]

_CURVE_POINTS, _VOLUME_POINTS = 200, 40
_CURVES = {"convergence": "iterations", "convergence_by_evaluations": "evaluations"}


class Metrics(Protocol):
    # What its figures are measured against, where other runs decide that.
    scale: str | None

    def of_run(self, record: Record) -> dict[str, float]: ...
    def of_summary(self, records: list[Record]) -> dict[str, float]: ...
    def curves(self, records: list[Record]) -> list[Metric]: ...
    def artifacts(self, records: list[Record]) -> dict[str, bytes]: ...


def metrics_for(plan: Plan, instance: PlannedInstance, compared: list[Record]) -> Metrics:
    return _OfFronts(plan, compared) if plan.goal.is_front else _OfObjective(plan, instance)


class _OfObjective:
    scale: str | None = None

    def __init__(self, plan: Plan, instance: PlannedInstance) -> None:
        self._objective, self._best_known = plan.goal.objective, instance.best_known

    def of_run(self, record: Record) -> dict[str, float]:
        parts = {name: float(record.objectives[name]) for name in self._objective.measures}
        gap = self._gap(record)
        return {
            **parts,
            self._objective.name: float(record.value),
            **({} if gap is None else {"gap": gap}),
            "lower_bound": float(record.lower_bound),
        }

    def of_summary(self, records: list[Record]) -> dict[str, float]:
        name, values = self._objective.name, [float(record.value) for record in records]
        figures = {f"best_{name}": min(values), **_spread(name, values)}
        gaps = [gap for gap in map(self._gap, records) if gap is not None]
        if len(gaps) < len(records):
            return figures
        return figures | {"best_gap": gaps[values.index(min(values))], "mean_gap": _mean(gaps)}

    def curves(self, records: list[Record]) -> list[Metric]:
        """Mean best values. The UI joins points by lines, so both corners of a step count."""
        points = []
        for name, axis in _CURVES.items():
            clocks = [[getattr(point, axis) for point in record.trace] for record in records]
            first = max(clock[0] for clock in clocks)
            corners = {step - back for clock in clocks for step in clock for back in (0, 1)}
            steps = sorted(step for step in corners if step >= first)
            for step in dict.fromkeys([*steps[:: 1 + len(steps) // _CURVE_POINTS], steps[-1]]):
                reached = (
                    float(record.trace[bisect_right(clock, step) - 1].value)
                    for record, clock in zip(records, clocks, strict=True)
                )
                points.append((name, step, _mean(reached)))
        return points

    def artifacts(self, records: list[Record]) -> dict[str, bytes]:
        best = min(records, key=lambda record: record.values)
        return {"best_schedule.csv": schedule_csv(Schedule(best.rows))}

    def _gap(self, record: Record) -> float | None:
        """In percent of the best known value, or else of the lower bound. None above a 0."""
        base = float(record.lower_bound if self._best_known is None else self._best_known)
        if base:
            return 100 * (float(record.value) - base) / base
        return None if record.value else 0.0


class _OfFronts:
    def __init__(self, plan: Plan, compared: list[Record]) -> None:
        self._names = plan.goal.front
        self._normaliser = normaliser = Normaliser(record.front for record in compared)
        frame = [self._names, normaliser.nadir.tolist(), normaliser.reference_front.tolist()]
        self.scale: str | None = digest(frame)[:12]

    def of_run(self, record: Record) -> dict[str, float]:
        return self._normaliser.indicators(record.front) | self._extremes([record])

    def of_summary(self, records: list[Record]) -> dict[str, float]:
        runs = [self._normaliser.indicators(record.front) for record in records]
        spreads = (_spread(name, [run[name] for run in runs]) for name in runs[0])
        return {k: v for spread in spreads for k, v in spread.items()} | self._extremes(records)

    def curves(self, records: list[Record]) -> list[Metric]:
        end = max(record.evaluations for record in records)
        moments = np.geomspace(1, end or 1, _VOLUME_POINTS).astype(int).tolist()
        steps = sorted({*(moment for moment in moments if moment < end), end})
        volumes = [self._normaliser.hypervolumes(r.arrivals, "evaluations", steps) for r in records]
        means = zip(steps, np.mean(volumes, axis=0).tolist(), strict=True)
        return [("hypervolume_by_evaluations", step, mean) for step, mean in means]

    def artifacts(self, records: list[Record]) -> dict[str, bytes]:
        found = [(point, record.seed) for record in records for point in record.front]
        rows = [[*found[i][0], found[i][1]] for i in undominated([point for point, _ in found])]
        return {"front.csv": format_csv([[*self._names, "seed"], *rows])}

    def _extremes(self, records: list[Record]) -> dict[str, float]:
        columns = zip(*(point for record in records for point in record.front), strict=True)
        pairs = zip(self._names, columns, strict=True)
        return {f"best_{name}": float(min(column)) for name, column in pairs}


_mean = statistics.fmean


def _spread(name: str, values: list[float]) -> dict[str, float]:
    deviation = statistics.stdev(values) if len(values) > 1 else 0.0
    return {f"mean_{name}": _mean(values), f"std_{name}": deviation}
