"""Universes: how they pass on what they have, and which ones survive."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from dmvo.problem.arrays.shop import INDEX, Array, Solution
from dmvo.search.core.rng import draw

_WHOLE = 1024


class Universe(NamedTuple):
    cost: float
    # Decides between equal costs: a plain shop's workload, or else each priority's value.
    ties: Any
    options: Array
    start: Array
    successor: Array  # on the machine
    order: Array | None = None  # where operations without duration make the starts too little

    @property
    def solution(self) -> Solution:
        return Solution(self.options, _sorted_by(self.start) if self.order is None else self.order)


class Moment(NamedTuple):
    """Where the whole search stands as a generation begins."""

    progress: float
    budget: int  # in iterations
    is_alone: bool  # the population has one universe
    best: Universe | None


class Pace(NamedTuple):
    """Factors on what the parameters say."""

    depth: float = 1  # the length of a search
    spacing: float = 1  # the distance between survivors


class SearchResult(NamedTuple):
    best: Universe
    onward: Universe  # the one to go on from: mostly the best
    iterations: int
    evaluations: int
    first_cost: float
    found_at: int


class Wormhole(Protocol):
    """A local search, with all that depends on the kind of shop that it is made for."""

    def population(self, budget: int) -> int: ...

    def pace(self, best: Universe) -> Pace: ...

    def construct(
        self, rng: Array, iterations: int, abandoned: Callable[[], bool]
    ) -> Solution | None: ...

    def child(self, black: Universe, white: Universe, rng: Array) -> Solution: ...

    def explore(
        self, start: Solution, iterations: int, rng: Array, moment: Moment
    ) -> SearchResult: ...

    def is_unbeatable(self, universe: Universe) -> bool: ...

    def adopted(self, solution: Solution) -> Solution:
        """From the run's shop to the one that it searches."""

    def released(self, solution: Solution) -> Solution:
        """And back."""


def transfer(black: Universe, white: Universe, rng: Array) -> Solution:
    """Path relinking in one step.

    Blended start times keep every precedence that the two share, those of the jobs too.
    """
    options, starts = blended(black, white, rng)
    return Solution(options, _sorted_by(starts))


def blended(black: Universe, white: Universe, rng: Array) -> tuple[Array, Array]:
    """Options and scaled start times between 30 and 70 % of the way to the white hole."""
    share = _WHOLE * (30 + int(draw(rng, 41, 1)[0])) // 100
    options = np.where(draw(rng, _WHOLE, len(black.options)) < share, white.options, black.options)
    return options, black.start * (_WHOLE - share) + white.start * share


def spliced(one: Universe, other: Universe, rng: Array) -> Solution:
    """The beginning of one schedule, and the rest as in the other.

    Unlike a blend, it keeps whole stretches in which operations fit together without gaps.
    """
    swapped, by_first, percent = (int(draw(rng, limit, 1)[0]) for limit in (2, 2, 71))
    first, second = (other, one) if swapped else (one, other)
    makespan = int(max(first.cost, second.cost))
    early = (first if by_first else second).start < makespan * (15 + percent) // 100
    starts = np.where(early, first.start, second.start + makespan)
    return Solution(np.where(early, first.options, second.options), _sorted_by(starts))


def distance(a: Universe, b: Universe) -> int:
    return int(
        np.count_nonzero(a.options != b.options) + np.count_nonzero(a.successor != b.successor)
    )


def survivors(candidates: list[Universe], count: int, spacing: int) -> list[Universe]:
    """The best ones that keep `spacing` from each other, and failing that the most distant."""
    rest = sorted(candidates, key=lambda universe: universe[:2])
    chosen = [rest.pop(0)]
    nearest = [distance(chosen[0], other) for other in rest]
    while rest and len(chosen) < count:
        enough = min(max(1, spacing), max(nearest))
        index = next(index for index, gap in enumerate(nearest) if gap >= enough)
        chosen.append(rest.pop(index))
        del nearest[index]
        nearest = [
            min(gap, distance(chosen[-1], other)) for gap, other in zip(nearest, rest, strict=True)
        ]
    return chosen


def _sorted_by(keys: Array) -> Array:
    return np.argsort(keys, kind="stable").astype(INDEX)
