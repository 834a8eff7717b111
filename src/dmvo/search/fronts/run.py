"""One search for a front in progress."""

import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.problem.measures import MEASURES
from dmvo.search.core.run import Run
from dmvo.search.fronts.archive import Archive

# What a shop without `rules` can be measured by.
PLAIN_MEASURES = ("makespan", "workload", "max_workload")


@dataclass(kw_only=True)
class FrontRun(Run):
    """Values are in the shop's whole units, and in the order of `objectives`."""

    objectives: tuple[str, ...]
    # For each objective, a value that no schedule is below.
    bounds: Array
    # It starts with the schedules that the user gave, if any.
    archive: Archive
    # Whether the shop restricts schedules only as the paper's does, whatever the objectives.
    routings_only: bool = False
    # An algorithm sets it once it has proved that no point is missing.
    complete: bool = False
    # (iterations, evaluations, seconds, *values) of each point that entered the archive.
    arrivals: list[tuple[float, ...]] = field(default_factory=list)

    @property
    def columns(self) -> Array:
        """The objectives' places among the measures."""
        return np.array([list(MEASURES).index(name) for name in self.objectives])

    def start_clock(self) -> None:
        self._started = time.perf_counter()
        self.arrivals = [(0, 0, 0, *arrival[3:]) for arrival in self.arrivals]

    def offer(self, values: Any, solution: Solution, trim: bool = True) -> None:
        """Note a solution that the search has reached. One thread at a time may call this."""
        point = np.asarray(values, np.float64)
        if self.archive.add(point, solution):
            self.arrivals.append((self.iterations, self.evaluations, self.seconds, *point))
            if (point <= self.bounds).all():
                self.complete = True
                self.stop()
            if trim:
                self.archive.trim()


def rehearsal(run: Run) -> FrontRun:
    """For a module's `warm_up`."""
    return FrontRun(
        **vars(run), objectives=PLAIN_MEASURES, bounds=np.zeros(3), archive=Archive(3, 10)
    )
