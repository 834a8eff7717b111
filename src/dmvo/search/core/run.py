"""One search in progress: what it was given, when it must stop, and what it has found.

For one objective it keeps an incumbent, and for a front an archive. Values are in the shop's
whole units.
"""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.arrays.shop import Array, Shop, Solution
from dmvo.problem.measures import MEASURES
from dmvo.problem.result import StopReason
from dmvo.search.core.archive import Archive

# What a shop without `rules` can be measured by.
PLAIN_MEASURES = ("makespan", "workload", "max_workload")
_POLL_SECONDS = 0.1


class BudgetSpent(BaseException):
    """Ends a search whose budget is spent. Like Ctrl-C, `except Exception` lets it pass."""


class Best(NamedTuple):
    cost: float  # as the decoder gives it
    solution: Solution
    seconds: float


class Ending(NamedTuple):
    found: Any
    seconds: float
    stopped_by: StopReason


def deadline_for(time_limit: float | None) -> float:
    """When to stop, which takes a moment, to be done within the limit."""
    return time_limit - min(0.02 * time_limit, 0.01) if time_limit else math.inf


@dataclass(eq=False)
class Run:
    packing: Packing
    # The objective, or its first priority, has no smaller value. An algorithm may raise it.
    bound: int
    seed: int
    time_limit: float | None = None
    iteration_limit: int | None = None
    evaluation_limit: int | None = None
    workers: int = 1
    initial: Solution | None = None
    # The same for each later priority, among the schedules that are best in the earlier ones.
    # In a front, for each further objective.
    later_bounds: tuple[int, ...] = ()
    # Those of a front. Its archive starts with the schedules that the user gave, if any.
    objectives: tuple[str, ...] = ()
    archive: Archive = field(default_factory=lambda: Archive(1))

    shop: Shop = field(init=False)
    iterations: int = 0
    evaluations: int = 0
    # (iterations, evaluations, seconds, *values) of each improvement, or new point of a front.
    trace: list[tuple[Any, ...]] = field(default_factory=list)
    # The incumbent: the best that the search or the prover has published.
    best: Best | None = None
    # It is proved that nothing better is left, and that a front misses no point.
    complete: bool = False
    # An array, so that compiled loops see it change while they run.
    halt: Array = field(default_factory=lambda: np.zeros(1, np.bool_))
    # What may borrow a worker's thread: the prover.
    borrower: Callable[[], None] | None = None
    started: float = field(default_factory=time.perf_counter)
    _turn: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        self.shop, packing = self.packing.shop, self.packing
        is_plain = not (packing.instance.rules or packing.commitments)
        if is_plain and self.objectives and set(self.objectives) <= set(PLAIN_MEASURES):
            self.shop = self.shop._replace(rules=None)

    @property
    def bounds(self) -> Array:
        return np.array([self.bound, *self.later_bounds], np.float64)

    @property
    def columns(self) -> Array:
        """The places of a front's objectives among the measures."""
        return np.array([list(MEASURES).index(name) for name in self.objectives])

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return min(1.0, max(self._shares().values()))

    @property
    def over(self) -> bool:
        return bool(self.halt[0]) or self.progress >= 1

    @property
    def stopped_by(self) -> StopReason:
        for reason, share in self._shares().items():
            if share >= 1:
                return reason
        if self.objectives:
            return "lower bound" if (self.archive.values <= self.bounds).all() else "finished"
        return "lower bound" if self.trace and self.trace[-1][-1] <= self.bound else "finished"

    def _shares(self) -> dict[StopReason, float]:
        return {
            "iterations": self.iterations / (self.iteration_limit or math.inf),
            "evaluations": self.evaluations / (self.evaluation_limit or math.inf),
            "time": self.seconds / deadline_for(self.time_limit),
        }

    def start_clock(self) -> None:
        self.started = time.perf_counter()
        self.trace = [(0, 0, 0.0, *row[3:]) for row in self.trace]

    def stop(self) -> None:
        self.halt[0] = True

    def note(self, *values: float, seconds: float | None = None) -> None:
        """Add a row to the trace, whose clock never runs backwards."""
        seconds = max(self.seconds if seconds is None else seconds, 0)
        seconds = max(seconds, self.trace[-1][2]) if self.trace else seconds
        self.trace.append((self.iterations, self.evaluations, seconds, *values))

    def report(self, value: float, seconds: float | None = None) -> None:
        """Note a value of the objective that the search has reached, now or at `seconds`."""
        with self._turn:
            if not self.trace or value < self.trace[-1][-1]:
                self.note(int(value), seconds=seconds)

    def report_cost(self, cost: float, seconds: float | None = None) -> None:
        """The same for the decoder's cost, which holds the later priorities too."""
        rules = self.shop.rules
        self.report(cost // rules.scale[rules.reported] if rules else cost, seconds)

    def publish(self, cost: float, solution: Solution) -> None:
        """Make a solution the incumbent if it is better. Its arrays must not change afterwards."""
        with self._turn:
            if not self.best or cost < self.best.cost:
                self.best = Best(cost, solution, self.seconds)

    def keep(self, values: Any, solution: Solution) -> bool:
        """Add a solution to the archive if it is new. One thread at a time may call this."""
        point = np.asarray(values, np.float64)
        is_new = self.archive.add(point, solution)
        if is_new and (point <= self.bounds).all():
            self.complete = True
            self.stop()
        return is_new

    def offer(self, values: Any, solution: Solution) -> None:
        """The same, with its row in the trace, and within the archive's cap."""
        if self.keep(values, solution):
            self.note(*values)
            self.archive.trim()

    def lend(self) -> None:
        """Let the prover use the calling worker, which no other may be waiting for.

        It returns at once, or after up to a third of the time limit. The run may then be
        over, or have a higher `bound` or a better `best`.
        """
        if self.borrower:
            self.borrower()


def watched(run: Run, search: Callable[[], Any], show: Callable[[], None]) -> Ending:
    """Run a search in a thread of its own, under the clock and Ctrl-C."""
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(search)
        interrupted = _wait_for(future, run, show)
    return Ending(future.result(), run.seconds, "interrupt" if interrupted else run.stopped_by)


def _wait_for(future: Future[Any], run: Run, show: Callable[[], None]) -> bool:
    """Wait for the search, and stop it on time. True if the user interrupted it."""
    try:
        while not future.done() and (left := deadline_for(run.time_limit) - run.seconds) > 0:
            wait([future], timeout=min(left, _POLL_SECONDS))
            show()
    except KeyboardInterrupt:
        return True
    finally:
        run.stop()
    return False
