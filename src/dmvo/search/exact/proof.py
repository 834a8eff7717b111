"""Asks CP-SAT for a schedule that beats the search's best, hoping to hear that there is none."""

from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from dmvo.search.core.run import Run
from dmvo.search.exact.incumbent import Incumbent
from dmvo.search.exact.model import ShopModel
from dmvo.search.exact.model.grid import Grid
from dmvo.search.exact.model.operations import Abandoned
from dmvo.search.exact.solving import run_solver

# With these, one worker refutes a makespan sooner than with CP-SAT's defaults.
REFUTING: dict[str, Any] = {
    "num_workers": 1,
    "cp_model_probing_level": 0,
    "use_sat_inprocessing": False,
    "use_strong_propagation_in_disjunctive": True,
}
# A linear relaxation helps with these sums over the machines, and slows down all else.
_LINEAR = {"workload", "max_workload", "energy", "setup_time"}
# A larger model would only take memory.
MAX_CONSTRAINTS = 50_000
_PROBE_SECONDS, _PROBE_SHARE = 0.3, 1 / 8


class _Failure(NamedTuple):
    target: Fraction
    seconds: float


class Proof:
    """A proof is worth trying only where half of the gap closes at once: a probe asks for that."""

    def __init__(self, run: Run) -> None:
        assert run.best
        self._run, self._seen = run, run.best
        self._incumbent = Incumbent(run, run.packing.schedule(run.best.solution))
        self._promising: set[int] = set()
        self._failed_probes: dict[int, _Failure] = {}

    def is_complete(self) -> bool:
        """Catches up with the search first."""
        best = self._run.best
        if best and best is not self._seen:
            self._seen = best
            self._incumbent.offer(self._run.packing.schedule(best.solution))
        return self._incumbent.is_settled

    def attempt(self, seconds: float) -> None:
        """Work on the first priority that is open, and if that gets settled, on the next."""
        incumbent, until = self._incumbent, self._run.seconds + seconds
        while not self.is_complete():
            level = incumbent.open_levels[0]
            if level not in self._promising and not self._probe(level, seconds, until):
                return
            if level in incumbent.open_levels:
                self._refute(level, Fraction(incumbent.values[level]), until)
            if level in incumbent.open_levels:
                return

    def _probe(self, level: int, seconds: float, until: float) -> bool:
        incumbent, seconds = self._incumbent, max(_PROBE_SECONDS, _PROBE_SHARE * seconds)
        bound = incumbent.bounds[level]
        target, failed = (
            (bound + Fraction(incumbent.values[level])) / 2,
            self._failed_probes.get(level),
        )
        # It takes a much easier question, or much more time, for another answer.
        if failed and seconds < 3 * failed.seconds and 2 * target - bound >= failed.target:
            return False
        if self._refute(level, target, until := min(until, self._run.seconds + seconds)):
            self._promising.add(level)
        elif self._run.seconds >= until:
            self._failed_probes[level] = _Failure(target, seconds)
        return level in self._promising

    def _refute(self, level: int, target: Fraction, until: float) -> bool:
        """Raise the bound to `target`, or find what is below it. Give way if the search does."""
        run, incumbent = self._run, self._incumbent
        earlier, packing = incumbent.values[:level], run.packing
        too_costly = incumbent.cost_of((*earlier, target))
        levels = packing.objective.levels[: level + 1 - incumbent.reported]
        is_linear = any(name in _LINEAR for one in levels for name, _ in one)

        def stopped() -> bool:
            overtaken = run.best and run.best.cost < min(too_costly, incumbent.cost)
            return run.over or run.seconds >= until or bool(overtaken)

        with suppress(Abandoned, OverflowError):
            caps = (*earlier, target)[incumbent.reported :]
            grid = Grid(packing, incumbent.schedule.makespan, caps)
            model = ShopModel(packing, grid, stopped, MAX_CONSTRAINTS)
            cp, own = model.minimising(level, earlier, incumbent.bounds[level]), model.levels[level]
            cp.add(own.expression <= (cap := own.below(target)))
            verdict = run_solver(
                cp,
                stopped,
                lambda value: incumbent.offer(model.read(value)),
                linearization_level=int(is_linear),
                **REFUTING,
            )
            if grid.is_complete:
                # The model leaves out what is worse than the target.
                least = own.value(int(min(verdict.bound, cap + 1)))
                incumbent.raise_bound(level, min(least, target))
            if verdict.is_final:
                return True
        return incumbent.values[level] < target
