"""The algorithm `cpsat`: our model of the shop, minimised one priority after another."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dmvo.problem.arrays.shop import Solution
from dmvo.problem.arrays.unpacked import Unpacked
from dmvo.search.core.parameters import Parameters
from dmvo.search.core.run import Run
from dmvo.search.exact.greedy import greedy_timelines
from dmvo.search.exact.model import ShopModel
from dmvo.search.exact.model.horizon import horizon_of
from dmvo.search.exact.model.operations import Abandoned
from dmvo.search.exact.solving import Reader, run_solver
from dmvo.search.exact.standing import Standing
from dmvo.search.exact.timeline import Timeline

# Of the time that is left, for a priority that has others after it.
_SHARE = 0.8
# With more constraints, the full presolve alone would use up a usual time limit.
_LARGE = 10_000
_LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "max_presolve_iterations": 1, "symmetry_level": 0}


def search(run: Run, parameters: Parameters) -> Solution:
    plant = Unpacked(run.shop)
    greedy = greedy_timelines(plant)
    standing = Standing(
        run, plant, Timeline.of(plant, run.initial) if run.initial else next(greedy)
    )
    with falling_back(run, has_start=bool(run.initial)):
        while not run.over and (timeline := next(greedy, None)):
            standing.offer(timeline)
        if standing.is_settled:
            # An optimum is no fallback.
            run.evaluations += 1
            return standing.best.solution
        caps = standing.values[: standing.open_levels[0] + 1]
        model = ShopModel(plant, horizon_of(plant, caps), lambda: run.over)
        _descend(run, model, standing)
    return standing.best.solution


@contextmanager
def falling_back(run: Run, has_start: bool) -> Iterator[None]:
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


def settings(run: Run, model: ShopModel | None = None) -> dict[str, Any]:
    """For our own model, or else CP-SAT's defaults."""
    is_large = model and len(model.cp.proto.constraints) > _LARGE
    presolve = _LIGHT_PRESOLVE if is_large else {}
    return {"num_workers": run.workers, "random_seed": run.seed % 2**31, **presolve}


def _descend(run: Run, model: ShopModel, standing: Standing) -> None:
    """A priority that is not settled in its time is held at its value, and comes up again."""
    levels: list[int] = []
    while not run.over and not standing.is_settled:
        level = (levels or standing.open_levels)[0]
        is_last = level == len(standing.values) - 1
        until = 1 if is_last else run.progress + (1 - run.progress) * _SHARE
        if not _minimise(run, model, standing, level, until):
            return
        levels = [later for later in standing.open_levels if later > level]


def _minimise(run: Run, model: ShopModel, standing: Standing, level: int, until: float) -> bool:
    """False if more time would not help, as when rounding has spoilt a huge value."""

    def stopped() -> bool:
        return run.over or run.progress > until or level not in standing.open_levels

    def found(value: Reader) -> None:
        run.evaluations += 1
        standing.offer(model.read(value))

    cp = model.minimising(level, standing.values[: level + 1])
    cp.add(model.levels[level] >= standing.bounds[level])
    model.hint(cp, standing.best)
    # CP-SAT starts from a hint at once only if that names every variable.
    whole = run_solver(cp, stopped, num_workers=1, fix_variables_to_their_hinted_value=True)
    if whole.values:
        cp.clear_hints()
        cp.proto.solution_hint.vars.extend(range(len(whole.values)))
        cp.proto.solution_hint.values.extend(whole.values)
    verdict = run_solver(cp, stopped, found, **settings(run, model))
    if verdict.bound > standing.values[level]:
        return False
    standing.raise_bound(level, int(verdict.bound))
    return not verdict.is_final or level not in standing.open_levels
