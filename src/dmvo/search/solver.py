"""Runs an algorithm on an instance, and checks what it returns."""

import dataclasses
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.bounds import lower_bounds
from dmvo.problem.checker import check
from dmvo.problem.errors import DmvoError
from dmvo.problem.instance import Instance
from dmvo.problem.measures import measure
from dmvo.problem.objectives import Objective, parse_objective
from dmvo.problem.result import Point, Result
from dmvo.problem.schedule import Schedule, as_named_by
from dmvo.problem.times import Time
from dmvo.search.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, find_algorithm
from dmvo.search.compiling import compiled_module
from dmvo.search.core.parameters import Parameters
from dmvo.search.core.run import Run
from dmvo.search.effort import count_search
from dmvo.search.exact.prover import invite_prover
from dmvo.search.replanning.replan import replan
from dmvo.search.running import checked_settings, cores, watched

Progress = Callable[[Point], None]


def solve(
    instance: Instance,
    algorithm: str = DEFAULT_ALGORITHM,
    *,
    objective: Any = "makespan",
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    initial: Iterable[Any] | None = None,
    now: Any = None,
    fixed: Iterable[Any] = (),
    parameters: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Search for a good schedule, and return it checked.

    `objective` is a name such as "tardiness", a weighted sum such as {"makespan": 2,
    "energy": 1}, or a list of these in order of priority.

    The search stops at `time_limit` seconds or after `iterations`, whichever comes first.
    With neither, dmvo-ts and cpsat take 10 s, and the other searches 200 iterations.
    With a time limit alone, dmvo-ts also stops once it has proved its schedule optimal.
    Ctrl-C returns the best schedule so far. Without a time limit, the same seed and
    parameters give the same schedule, whatever the number of `workers` (default: all cores).

    `initial` is a feasible schedule to start from; the result is never worse. `parameters`
    are the algorithm's own. `progress` is called about ten times a second.

    With `now` or `fixed`, `initial` is an old plan, which need not fit the shop any more.
    What began before `now` stays, as do the (job, operation) pairs in `fixed`, and the rest
    moves only for a gain. `result.changes` says what moved.
    """
    changes = checked_settings(
        instance, seed, parameters, time_limit=time_limit, iterations=iterations, workers=workers
    )
    settings = find_algorithm(algorithm).parameters(changes)
    aim = parse_objective(objective)
    aim.require_data(instance)
    if now is not None or fixed:

        def searching(packing: Packing, settings: Parameters, start: Schedule) -> Result:
            return search(packing, algorithm, settings, int(seed), start, progress)

        return replan(instance, aim, settings, searching, rows=initial, now=now, fixed=fixed)
    given = None if initial is None else feasible(instance, initial, "The initial schedule")
    return search(Packing(instance, aim), algorithm, settings, int(seed), given, progress)


def search(
    packing: Packing,
    algorithm: str,
    settings: Parameters,
    seed: int,
    given: Schedule | None = None,
    progress: Progress | None = None,
) -> Result:
    """`given` is feasible and in the instance's order. It is returned if none found is better."""
    if ALGORITHMS[algorithm].needs_rules and not packing.shop.rules:
        packing = Packing(packing.instance, packing.objective, with_rules=True)
    instance, objective, shop = packing.instance, packing.objective, packing.shop
    started = time.perf_counter()
    module = compiled_module(str(ALGORITHMS[algorithm].module), shop.rules is not None)
    compiling_seconds = time.perf_counter() - started
    bound, *later_bounds = lower_bounds(shop)
    run = Run(
        shop,
        bound,
        seed,
        settings.time_limit,
        settings.iterations,
        settings.workers or cores(),
        initial=packing.encode(given) if given else None,
        later_bounds=tuple(later_bounds),
    )
    if getattr(settings, "prove", False):
        invite_prover(run)

    def show() -> None:
        if progress and run.trace:
            value = packing.value(run.trace[-1][-1])
            progress(Point(run.iterations, run.evaluations, run.seconds, value))

    solution, seconds, reason = watched(run, lambda: module.search(run, settings), show)
    solutions = [solution, *([run.best.solution] if run.best and run.borrower else [])]
    title = f"{algorithm}'s schedule"
    found = (feasible(instance, packing.schedule(one), title) for one in solutions)
    candidates = [(one, measure(instance, one)) for one in (given, *found) if one]
    overrun = packing.commitments.overrun
    schedule, measured = min(candidates, key=lambda c: (overrun(c[0]), objective.values(c[1])))
    value, *later = objective.values(measured)
    trace = [Point(*point[:3], packing.value(point[3])) for point in run.trace]
    trace = [point for point in trace if point.value >= value or not shop.rules]
    trace.append(Point(run.iterations, run.evaluations, seconds, value))
    at_bounds = all(
        reached <= packing.bound(least, level)
        for level, (reached, least) in enumerate(zip(later, run.later_bounds, strict=True), 1)
    )
    result = Result(
        schedule=schedule,
        lower_bound=packing.bound(run.bound),
        algorithm=algorithm,
        seed=seed,
        parameters=dataclasses.asdict(settings),
        seconds=seconds,
        iterations=run.iterations,
        evaluations=run.evaluations,
        stopped_by=reason,
        trace=tuple(trace),
        objective=objective,
        objectives=measured,
        ties_settled=at_bounds,
        instance=instance,
    )
    count_search(result, compiling_seconds)
    return result


def lower_bound_of(instance: Instance, objective: Objective) -> Time:
    packing = Packing(instance, objective)
    return packing.bound(lower_bounds(packing.shop)[0])


def feasible(instance: Instance, rows: Iterable[Any], title: str) -> Schedule:
    """The schedule in the instance's order, or an error with its first violations."""
    schedule = rows if isinstance(rows, Schedule) else Schedule(rows)
    if violations := check(instance, schedule):
        more = f"; and {len(violations) - 3} more" if len(violations) > 3 else ""
        raise DmvoError(f"{title} is infeasible: {'; '.join(violations[:3])}{more}.")
    return as_named_by(instance, schedule)
