"""What a search for several objectives returns: schedules of which none beats another in all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import Array
from dmvo.problem.result import Search
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time, plain

if TYPE_CHECKING:
    import pandas as pd


class Tradeoff(NamedTuple):
    # Of the front's objectives, by name and in their order.
    objectives: Mapping[str, Time]
    schedule: Schedule


class Arrival(NamedTuple):
    """A point that nothing found before it was as good as, and when it was found."""

    iterations: int
    evaluations: int
    seconds: float
    values: tuple[Time, ...]


@dataclass(frozen=True, kw_only=True)
class Front(Search):
    """Checked schedules in order of their objectives. None dominates or repeats another."""

    objectives: tuple[str, ...]
    points: tuple[Tradeoff, ...] = field(repr=False)
    # It is proved that no point is missing, and that none can be improved.
    complete: bool = False
    # The front at any moment is that of the arrivals until then.
    trace: tuple[Arrival, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "trace", tuple(Arrival(*row) for row in self.trace))

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Tradeoff]:
        return iter(self.points)

    def __getitem__(self, index: int) -> Tradeoff:
        return self.points[index]

    @property
    def balanced(self) -> int:
        """The index of a balanced choice."""
        return balanced([list(point.objectives.values()) for point in self])

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each point, with a column for each objective and `balanced`."""
        import pandas as pd

        frame = pd.DataFrame([{k: plain(v) for k, v in p.objectives.items()} for p in self])
        return frame.assign(balanced=frame.index == self.balanced)


def balanced(points: Sequence[Sequence[Time]]) -> int:
    """The point nearest to the best of all objectives, each scaled to its range on the front."""
    ranges = [(min(column), max(column)) for column in zip(*points, strict=True)]

    def distance(place: int) -> float:
        pairs = zip(points[place], ranges, strict=True)
        return sum(float((value - low) / (high - low or 1)) ** 2 for value, (low, high) in pairs)

    return min(range(len(points)), key=distance)


def covered(points: Array, by: Array) -> Array:
    """For each row of `points`, whether a row of `by` is as good in all objectives."""
    as_good = np.ones((len(points), len(by)), bool)
    for ours, theirs in zip(points.T, by.T, strict=True):
        as_good &= theirs <= ours[:, None]
    return np.asarray(as_good.any(axis=1))


def undominated(points: Sequence[tuple[Time, ...]]) -> list[int]:
    """The places of those that no other is as good as, in order of value. Of equals, the first."""
    exact = np.array(points, object)
    kept: list[int] = []
    for place in sorted(range(len(points)), key=points.__getitem__):
        if not covered(exact[[place]], exact[kept])[0]:
            kept.append(place)
    return kept
