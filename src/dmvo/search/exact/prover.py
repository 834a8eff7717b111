"""When CP-SAT may borrow a worker of the search for a proof, or take the search's place."""

import sys
import threading
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.arrays.shop import Solution
from dmvo.search.core.run import Best, Ending, Run, watched

if TYPE_CHECKING:
    from dmvo.search.exact.proof import Proof

# Of the time limit, for each worker and at most.
_SHARE, _LARGEST_SHARE = 0.15, 0.3
# The search has stagnated after this long without progress, or half as long as it had run.
_PATIENCE = 0.1
# An attempt may take this many times as long as the stagnation, and the next waits as much longer.
_GROWTH = 4
_SHORTEST_ATTEMPT = 0.2
# Nothing can interrupt the import of OR-Tools, which takes about this long.
_IMPORT_SECONDS = 0.5
_MAX_MODES, _MAX_PAIRS = 5000, 20_000
_MAX_MODES_ALONE, _SECONDS_ALONE = 500, 3


def invite_prover(run: Run) -> None:
    """A budget of iterations must give the same result on any machine, so it gets no prover."""
    if run.time_limit and not run.iteration_limit and _is_small(run.packing):
        run.borrower = _Prover(run, run.time_limit).take_turn


def solve_alone(run: Run) -> Ending | None:
    """CP-SAT's optimum of a tiny shop, if it takes less time than compiling the search would.

    The run is then over. If it is not, it is as it was.
    """
    if not run.time_limit or run.iteration_limit or run.evaluation_limit:
        return None
    if run.packing.mode_count > _MAX_MODES_ALONE or not _is_small(run.packing):
        return None
    from dmvo.search.exact.cpsat import Descent
    from dmvo.search.exact.model.operations import Abandoned
    from dmvo.search.exact.proof import MAX_CONSTRAINTS

    seconds = min(run.time_limit, _SECONDS_ALONE)
    trial = replace(run, time_limit=seconds, trace=[], halt=run.halt.copy())
    trial.start_clock()
    descent = Descent(trial)

    def search() -> Solution:
        with suppress(Abandoned, OverflowError):
            descent.complete(MAX_CONSTRAINTS)
        return descent.incumbent.solution

    ending = watched(trial, search, lambda: None)
    if not descent.incumbent.is_settled and ending.stopped_by != "interrupt":
        return None
    run.bound, run.later_bounds = trial.bound, trial.later_bounds
    run.trace, run.evaluations = trial.trace, trial.evaluations
    return ending


def _is_small(packing: Packing) -> bool:
    """Setups and loads take a variable for each pair of operations on their machine."""
    if packing.mode_count > _MAX_MODES:
        return False
    instance = packing.instance
    counts = Counter(name for step in instance.operations for name in step.options)
    machines = map(instance.machine, counts)
    paired = (one.name for one in machines if one.capacity or any(one.setups.values()))
    return sum(counts[name] ** 2 for name in paired) <= _MAX_PAIRS


class _Prover:
    def __init__(self, run: Run, time_limit: float) -> None:
        self._run, self._time_limit = run, time_limit
        share = min(_SHARE * run.workers, _LARGEST_SHARE)
        self._seconds_left = max(share * time_limit, _SHORTEST_ATTEMPT)
        self._busy = threading.Lock()
        # What the last attempt began with, and how long it was allowed to take.
        self._tried: tuple[Best, float] | None = None

    def take_turn(self) -> None:
        if self._busy.acquire(blocking=False):
            try:
                self._attempt_if_due()
            finally:
                self._busy.release()

    @cached_property
    def _proof(self) -> "Proof":
        from dmvo.search.exact.proof import Proof

        return Proof(self._run)

    def _attempt_if_due(self) -> None:
        run, best = self._run, self._run.best
        if not best or run.over:
            return
        if self._tried and self._proof.is_complete():
            run.stop()
            return
        stagnation, patience = run.seconds - best.seconds, max(_PATIENCE, best.seconds / 2)
        if self._tried and self._tried[0] is best:
            patience = max(patience, _GROWTH * self._tried[1])
        seconds = min(_GROWTH * stagnation, self._seconds_left)
        needed = 0 if "ortools.sat.python.cp_model" in sys.modules else _IMPORT_SECONDS
        is_too_late = self._time_limit - run.seconds < needed
        if stagnation < patience or seconds < _SHORTEST_ATTEMPT or is_too_late:
            return
        proof, started = self._proof, run.seconds
        proof.attempt(seconds)
        self._seconds_left -= run.seconds - started
        self._tried = best, seconds
        if proof.is_complete():
            run.stop()
