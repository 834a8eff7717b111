"""What a trip sets out for, and what it brings back."""

from typing import NamedTuple, Protocol

import numpy as np

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.search.core.rng import draw
from dmvo.search.fronts.collecting import Find

_CANDIDATES = 4


class Target(NamedTuple):
    # Any solution within these is new. Some may be infinite.
    caps: Array
    # The objective to lower further once they are met.
    lowered: int
    # The universe that it starts from with its objectives, and one nearby on the front.
    values: Array
    black: Solution
    white: Solution
    # All points of the archive.
    known: Array


class FrontSearchResult(NamedTuple):
    finds: list[Find]
    evaluations: int


class Wormhole(Protocol):
    """Threads may use one side by side."""

    evaluations_per_iteration: int

    def births(self, rng: Array) -> list[Solution]: ...

    def look_at(self, solution: Solution, known: Array) -> FrontSearchResult: ...

    def trip(self, target: Target, depth: int, rng: Array) -> FrontSearchResult: ...


def corner(values: Array, place: int, lowered: int, rng: Array) -> Array:
    """Better than one point in one objective, and in the others as lax as is still new."""
    caps = values[place].copy()
    caps[lowered] -= 1
    for column in np.argsort(draw(rng, 2**30, len(caps)), kind="stable"):
        if column != lowered:
            caps[column] = np.inf
            caps[column] = values[(values <= caps).all(axis=1), column].min(initial=np.inf) - 1
    return np.asarray(caps)


def neighbour(values: Array, place: int, rng: Array) -> int:
    """The nearest of a few random others."""
    others = draw(rng, len(values), _CANDIDATES)
    scale = np.maximum(np.ptp(values, axis=0), 1)
    distances = (np.abs(values[others] - values[place]) / scale).sum(axis=1)
    return int(others[np.where(others == place, np.inf, distances).argmin()])
