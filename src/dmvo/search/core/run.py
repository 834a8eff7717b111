"""One search in progress: what it was given, when it must stop, and how far it has come."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import Array, Shop, Solution


class Best(NamedTuple):
    cost: float  # as the decoder gives it
    solution: Solution
    seconds: float


@dataclass
class Run:
    shop: Shop
    # The objective, or its first priority, has no smaller value. An algorithm may raise it.
    bound: int
    seed: int
    time_limit: float | None = None
    iteration_limit: int | None = None
    workers: int = 1
    initial: Solution | None = None
    # The same for each later priority, among the schedules that are best in the earlier ones.
    later_bounds: tuple[int, ...] = ()

    iterations: int = 0
    evaluations: int = 0
    # (iterations, evaluations, seconds, value in the shop's units) at each improvement.
    trace: list[tuple[int, int, float, int]] = field(default_factory=list)
    # An array, so that compiled loops see it change while they run.
    halt: Array = field(default_factory=lambda: np.zeros(1, np.bool_))
    # The best that the search or the prover has published.
    best: Best | None = None
    # What may borrow a worker's thread: the prover.
    borrower: Callable[[], None] | None = None
    _turn: threading.Lock = field(default_factory=threading.Lock)
    _started: float = field(default_factory=time.perf_counter)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        by_time = self.seconds / self.time_limit if self.time_limit else 0.0
        by_iterations = self.iterations / self.iteration_limit if self.iteration_limit else 0.0
        return min(1.0, max(by_time, by_iterations))

    @property
    def over(self) -> bool:
        return bool(self.halt[0]) or self.progress >= 1

    def stop(self) -> None:
        self.halt[0] = True

    def report(self, value: float) -> None:
        """Note a value of the objective that the search has reached."""
        with self._turn:
            if not self.trace or value < self.trace[-1][-1]:
                self.trace.append((self.iterations, self.evaluations, self.seconds, int(value)))

    def report_cost(self, cost: float) -> None:
        """The same for the decoder's cost, which holds the later priorities too."""
        rules = self.shop.rules
        self.report(cost // rules.scale[rules.reported] if rules else cost)

    def publish(self, cost: float, solution: Solution) -> None:
        """Keep a solution if it is the best so far. Its arrays must not change afterwards."""
        with self._turn:
            if not self.best or cost < self.best.cost:
                self.best = Best(cost, solution, self.seconds)

    def lend(self) -> None:
        """Let the prover use the calling worker, which no other may be waiting for.

        It returns at once, or after up to a third of the time limit. The run may then be
        over, or have a higher `bound` or a better `best`.
        """
        if self.borrower:
            self.borrower()
