"""What a search returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from dmvo.problem.changes import Changes
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.instance import Instance
from dmvo.problem.objectives import MAKESPAN, Objective
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time, exact

if TYPE_CHECKING:
    import pandas as pd

StopReason = Literal["iterations", "evaluations", "time", "lower bound", "interrupt", "finished"]
# Earlier names of algorithms' parameters, which still work.
RENAMED = {"thrift": "workload_weight"}


class Point(NamedTuple):
    """The objective's best value at one moment of a search.

    Read it as `value`. The field keeps the name of the default objective, which it was
    released with.
    """

    iterations: int
    evaluations: int
    seconds: float
    makespan: Time

    @property
    def value(self) -> Time:
        return self[3]


class _Parameters(dict[str, Any]):
    """Answers to a parameter's earlier name too, without listing it."""

    def __missing__(self, name: str) -> Any:
        return self[RENAMED[name]]

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or super().__contains__(RENAMED.get(str(name), name))

    def get(self, name: str, default: Any = None, /) -> Any:
        return self[name] if name in self else default  # noqa: SIM401


@dataclass(frozen=True, kw_only=True)
class Search:
    """How a result was found."""

    algorithm: str = ""
    seed: int = 0
    parameters: Mapping[str, Any] = field(default_factory=dict, repr=False)
    seconds: float = 0.0
    iterations: int = 0
    evaluations: int = 0
    stopped_by: StopReason = "finished"
    instance: Instance | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", _Parameters(self.parameters))


@dataclass(frozen=True, kw_only=True)
class Result(Search):
    """A checked schedule, and how it was found.

    Your own algorithm can report its counts in one: `Result(schedule=best, evaluations=n)`.
    The rows of its `trace` are (evaluations, value), or (iterations, evaluations, seconds, value).
    """

    schedule: Schedule
    # No schedule has a smaller `value`.
    lower_bound: Time = 0
    # The start, every improvement, and the end.
    trace: tuple[Point, ...] = field(default=(), repr=False)
    objective: Objective = field(default=MAKESPAN, repr=False)
    # The value of every objective that applies to the shop, by its name.
    objectives: Mapping[str, Time] = field(default_factory=dict, repr=False)
    # For an objective with priorities: no schedule is better in a later one either.
    ties_settled: bool = field(default=False, repr=False)
    # After replanning: how the schedule differs from the old plan.
    changes: Changes | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.schedule, Schedule):
            object.__setattr__(self, "schedule", Schedule(self.schedule))
        object.__setattr__(self, "trace", tuple(map(self._point, self.trace)))

    def _point(self, row: Any) -> Point:
        if isinstance(row, Point):
            return row
        try:
            if len(row) == 2:
                # Without times of their own, evaluations are taken to be evenly spread.
                share = min(1, row[0] / max(1, self.evaluations))
                row = self.iterations * share, row[0], self.seconds * share, row[1]
            iterations, evaluations, seconds, value = row
            return Point(int(iterations), int(evaluations), float(seconds), exact(value))
        except (TypeError, ValueError):
            raise DmvoError(
                "A row of a trace is (evaluations, value) or (iterations, evaluations, seconds, "
                f"value), not {shorten(row)}."
            ) from None

    @property
    def makespan(self) -> Time:
        return self.schedule.makespan

    @property
    def value(self) -> Time:
        """Of the objective, or of its first priority."""
        return self.objective.values({**self.objectives, "makespan": self.makespan})[0]

    @property
    def gap(self) -> float:
        """How far `value` lies above the lower bound, in percent. Infinite above a bound of 0."""
        if not self.lower_bound:
            return math.inf if self.value else 0.0
        return float(100 * (self.value - self.lower_bound) / self.lower_bound)

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no schedule is better."""
        settled = self.ties_settled or len(self.objective.levels) == 1
        return self.value <= self.lower_bound and settled

    def to_dataframe(self) -> "pd.DataFrame":
        """The schedule, with the columns job, operation, machine, start and end."""
        return self.schedule.to_dataframe()
