"""The algorithm `cpsat`: our model of the shop, for one priority after another or for a front."""

import math
import random
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from dmvo.problem.arrays.shop import Solution
from dmvo.problem.front import undominated
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time
from dmvo.search.construction.list_scheduling import list_schedules
from dmvo.search.core.parameters import Parameters
from dmvo.search.core.run import Run
from dmvo.search.exact.incumbent import Incumbent, counts_of, values_of
from dmvo.search.exact.model import ShopModel
from dmvo.search.exact.model.grid import Grid, total
from dmvo.search.exact.model.operations import Abandoned, require_room
from dmvo.search.exact.solving import Reader, Verdict, run_solver

# Of the time that is left, for a priority that has others after it.
_LEVEL_SHARE = 0.8
# Of the time limit, for improving on a new point of a front before the next one is sought.
_POINT_SHARE = 0.05
# The most by which one objective of a front is scaled up to match another.
_RESOLUTION = 64
# With more constraints, the full presolve alone would use up a usual time limit.
_LARGE = 10_000
_LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "max_presolve_iterations": 1, "symmetry_level": 0}


def search(run: Run, parameters: Parameters) -> Solution:
    descent = Descent(run)
    with _falling_back(run, has_start=bool(run.initial)):
        descent.complete()
    return descent.incumbent.solution


def search_front(run: Run, parameters: Parameters) -> list[Solution]:
    with _falling_back(run, has_start=bool(run.archive.solutions)):
        _FrontSearch(run).complete()
    return run.archive.solutions


def settings(run: Run, model: ShopModel | None = None) -> dict[str, Any]:
    """CP-SAT's parameters: tuned for our own model, or else its defaults."""
    is_large = model and len(model.cp.proto.constraints) > _LARGE
    presolve = _LIGHT_PRESOLVE if is_large else {}
    return {"num_workers": run.workers, "random_seed": run.seed % 2**31, **presolve}


@contextmanager
def _falling_back(run: Run, has_start: bool) -> Iterator[None]:
    """Warn if CP-SAT has found nothing, which `evaluations` tells too."""
    try:
        yield
    except OverflowError as error:
        warnings.warn(f"This shop is too large for CP-SAT: {error}. Use dmvo-ts.", stacklevel=1)
    except Abandoned:
        pass
    if not run.evaluations and not has_start:
        message = "CP-SAT found no schedule in time, so the result is a greedy one."
        warnings.warn(message, stacklevel=1)


def _solve(
    run: Run,
    model: ShopModel,
    cp: Any,
    stopped: Callable[[], bool],
    offer: Callable[[Schedule], None],
) -> Verdict:
    """A rounded model may think too well of its best solution, which is then ruled out."""

    def found(value: Reader) -> None:
        run.evaluations += 1
        offer(model.read(value))

    verdict = run_solver(cp, stopped, found, **settings(run, model))
    if verdict.best and not model.is_exact:
        model.forbid(cp, verdict.best)
    return verdict


class Descent:
    """Minimises one priority after another, from the best of a few greedy schedules."""

    def __init__(self, run: Run) -> None:
        self._run, self._starts = run, list_schedules(run.packing)
        first = run.packing.schedule(run.initial) if run.initial else next(self._starts)
        self.incumbent = Incumbent(run, first)

    def complete(self, most: int | None = None) -> None:
        """A priority that is not settled in its time is held at its value, and comes up again."""
        run, incumbent = self._run, self.incumbent
        while not run.over and not incumbent.is_settled and (start := next(self._starts, None)):
            incumbent.offer(start)
        if incumbent.is_settled:
            # An optimum is no fallback.
            run.evaluations += 1
            return
        require_room(run.packing)
        caps = incumbent.values[incumbent.reported : incumbent.open_levels[0] + 1]
        grid = Grid(run.packing, incumbent.schedule.makespan, caps)
        model, is_final = ShopModel(run.packing, grid, lambda: run.over, most), False
        while not run.over and not is_final:
            is_final = True
            for level in range(len(incumbent.values)):
                if level in incumbent.open_levels and not incumbent.is_settled:
                    is_final &= self._minimise(model, level)

    def _minimise(self, model: ShopModel, level: int) -> bool:
        """Whether more time would not help."""
        run, incumbent = self._run, self.incumbent
        is_last, own = level == len(incumbent.values) - 1, model.levels[level]
        until = 1 if is_last else run.progress + (1 - run.progress) * _LEVEL_SHARE

        def stopped() -> bool:
            return run.over or run.progress > until or level not in incumbent.open_levels

        cp = model.minimising(level, incumbent.values[: level + 1], incumbent.bounds[level])
        model.hint(cp, incumbent.schedule)
        # CP-SAT starts from a hint at once only if that names every variable.
        whole = run_solver(cp, stopped, num_workers=1, fix_variables_to_their_hinted_value=True)
        if whole.values:
            cp.clear_hints()
            cp.proto.solution_hint.vars.extend(range(len(whole.values)))
            cp.proto.solution_hint.values.extend(whole.values)
        solve = partial(_solve, run, model, cp, stopped, incumbent.offer)
        verdict = solve()
        # A verdict that the best schedule contradicts is wrong.
        if model.grid.is_complete and verdict.bound <= own.at_most(incumbent.values[level]):
            incumbent.raise_bound(level, own.value(int(verdict.bound)))
        while verdict.is_final and verdict.best and not model.is_exact and not stopped():
            cp.clear_hints()
            cp.add(own.expression <= own.below(incumbent.values[level]))
            verdict = solve()
        return verdict.is_final or level not in incumbent.open_levels


class _FrontSearch:
    """Asks for a schedule that no known one is as good as, while any is left."""

    def __init__(self, run: Run) -> None:
        self._run, self._rng = run, random.Random(run.seed)
        self._points: list[tuple[Time, ...]] = []
        self._latest_end: Time = 0

    def complete(self) -> None:
        run, packing = self._run, self._run.packing
        for solution in list(run.archive.solutions):
            self._offer(packing.schedule(solution))
        for schedule in list_schedules(packing):
            self._offer(schedule)
            if run.over:
                break
        run.evaluations += run.complete
        require_room(packing)
        model = ShopModel(packing, Grid(packing, self._latest_end), lambda: run.over)
        for place, level in enumerate(model.levels if model.is_exact else []):
            model.cp.add(level.expression >= level.at_most(packing.bound(run.bounds[place], place)))
        excluded: set[tuple[Time, ...]] = set()
        while not run.over:
            self._points = [self._points[place] for place in undominated(self._points)]
            for point in (point for point in self._points if point not in excluded):
                self._exclude(model, point)
            excluded.update(self._points)
            if self._seek(model).bound == math.inf:
                run.complete |= model.is_exact and model.grid.is_complete
                run.evaluations += 1
                return

    def _offer(self, schedule: Schedule) -> None:
        packing = self._run.packing
        self._points.append(values := values_of(packing, schedule))
        self._latest_end = max(self._latest_end, schedule.makespan)
        self._run.offer(counts_of(packing, values), packing.encode(schedule))

    def _exclude(self, model: ShopModel, point: tuple[Time, ...]) -> None:
        """A solution must be better than it in some objective."""
        better = [model.cp.new_bool_var("") for _ in point]
        for literal, level, value in zip(better, model.levels, point, strict=True):
            model.cp.add(level.expression <= level.below(value)).only_enforce_if(literal)
        model.cp.add_bool_or(better)

    def _seek(self, model: ShopModel) -> Verdict:
        """The best that is left by a weighted sum. The weights vary, so points spread early."""
        run, spans = self._run, []
        for place, level in enumerate(model.levels):
            worst, bound = max(p[place] for p in self._points), run.bounds[place]
            spans.append(
                max(1, level.at_most(worst) - level.at_most(run.packing.bound(bound, place)))
            )
        weights = [
            math.ceil(self._rng.randint(1, 4) * min(max(spans) / one, _RESOLUTION)) for one in spans
        ]
        expressions = (level.expression for level in model.levels)
        model.cp.minimize(total(zip(weights, expressions, strict=True)))
        until, before = run.progress + _POINT_SHARE, run.evaluations

        def stopped() -> bool:
            return run.over or (run.evaluations > before and run.progress > until)

        return _solve(run, model, model.cp, stopped, self._offer)
