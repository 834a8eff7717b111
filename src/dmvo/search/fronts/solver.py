"""Runs an algorithm for a front, and checks what it returns."""

import dataclasses
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.bounds import lower_bounds
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.front import Arrival, Front, Tradeoff, undominated
from dmvo.problem.instance import Instance
from dmvo.problem.measures import measure
from dmvo.problem.objectives import parse_front, parse_objective
from dmvo.problem.result import Result
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time
from dmvo.search.algorithms import DEFAULT_ALGORITHM, find_algorithm
from dmvo.search.compiling import compiled_module
from dmvo.search.core.parameters import Parameters
from dmvo.search.effort import count_search
from dmvo.search.fronts.archive import Archive, covered, default_cap
from dmvo.search.fronts.run import PLAIN_MEASURES, FrontRun
from dmvo.search.running import checked_settings, cores, watched
from dmvo.search.solver import feasible

_ARRIVALS_AT_ONCE = 4096


class Standing(NamedTuple):
    """A front at one moment of its search."""

    iterations: int
    evaluations: int
    seconds: float
    size: int
    # Of each objective, on whichever point has it.
    best: Mapping[str, Time]


def solve_front(
    instance: Instance,
    objectives: str | Sequence[str],
    algorithm: str = DEFAULT_ALGORITHM,
    *,
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    initial: Iterable[Any] | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: Callable[[Standing], None] | None = None,
) -> Front:
    """Search for the trade-offs between two to four `objectives`, and return them checked.

    The algorithms are dmvo-ts, mo-dmvo, nsga2 and cpsat. The budget, the seed, `workers`
    and Ctrl-C work as in `solve`. `initial` is a front, or a list of feasible schedules, to
    start from. The parameter `archive` caps the number of points.
    """
    changes = checked_settings(
        instance, seed, parameters, time_limit=time_limit, iterations=iterations, workers=workers
    )
    names = parse_front(objectives)
    found = find_algorithm(algorithm)
    settings = found.parameters(changes, front=True)
    aim = parse_objective(names)
    aim.require_data(instance)
    given = () if initial is None else as_front(instance, names, initial, "The initial schedule")

    packing = Packing(instance, aim)
    run = _new_run(packing, names, settings, int(seed), given)
    started = time.perf_counter()
    module = compiled_module(str(found.front), run.shop.rules is not None)
    if hasattr(module, "prepare"):
        module.prepare(run)
    compiling_seconds = time.perf_counter() - started
    run.start_clock()

    def show() -> None:
        if progress and len(values := run.archive.values):
            best = dict(zip(names, _exact(packing, values.min(axis=0)), strict=True))
            progress(Standing(run.iterations, run.evaluations, run.seconds, len(values), best))

    solutions, seconds, reason = watched(run, lambda: module.search_front(run, settings), show)
    schedules = (packing.schedule(solution) for solution in solutions)
    points = as_front(instance, names, schedules, f"{algorithm}'s schedule")
    at_bounds = len(points) == 1 and (run.archive.values <= run.bounds).all()
    front = Front(
        objectives=names,
        points=points,
        complete=run.complete and packing.units.exact and not run.archive.overflowed,
        trace=_trace(run, packing, points, seconds),
        algorithm=algorithm,
        seed=int(seed),
        parameters=dataclasses.asdict(settings),
        seconds=seconds,
        iterations=run.iterations,
        evaluations=run.evaluations,
        stopped_by="lower bound" if at_bounds and reason == "finished" else reason,
        instance=instance,
    )
    count_search(front, compiling_seconds)
    return front


def as_front(
    instance: Instance, objectives: Sequence[str], schedules: Any, title: str = "The schedule"
) -> tuple[Tradeoff, ...]:
    """The undominated ones of some schedules, checked and in order. One alone will do."""
    if isinstance(schedules, Schedule | Result | Tradeoff) or hasattr(schedules, "columns"):
        schedules = [schedules]
    if not isinstance(schedules, Iterable):
        raise DmvoError(f"a front is a list of schedules, not {shorten(schedules)}")
    points = []
    for one in schedules:
        rows = one.schedule if isinstance(one, Result | Tradeoff) else one
        schedule = feasible(instance, rows, title)
        measured = measure(instance, schedule)
        points.append(Tradeoff({name: measured[name] for name in objectives}, schedule))
    if not points:
        raise DmvoError("a front needs at least one schedule")
    return tuple(points[place] for place in undominated([_values(point) for point in points]))


def _new_run(
    packing: Packing,
    names: tuple[str, ...],
    settings: Parameters,
    seed: int,
    given: Iterable[Tradeoff],
) -> FrontRun:
    instance, shop = packing.instance, packing.shop
    bounds = lower_bounds(shop)
    cap = getattr(settings, "archive", None) or default_cap(len(shop.chain))
    is_plain = not instance.rules and set(names) <= set(PLAIN_MEASURES)
    run = FrontRun(
        shop._replace(rules=None) if is_plain else shop,
        bounds[0],
        seed,
        settings.time_limit,
        settings.iterations,
        settings.workers or cores(),
        objectives=names,
        bounds=np.array(bounds, np.float64),
        archive=Archive(len(names), cap),
        routings_only=not instance.rules,
    )
    for point in given:
        solution = packing.encode(point.schedule)
        # Without needless delay, it may be better than it was given.
        measured = measure(instance, packing.schedule(solution))
        run.offer([measured[name] // packing.units.measures[name] for name in names], solution)
    return run


def _trace(
    run: FrontRun, packing: Packing, points: Sequence[Tradeoff], seconds: float
) -> tuple[Arrival, ...]:
    """It cannot claim a point that the search has met and not returned, nor a better one."""
    arrivals, last = np.array(run.arrivals).reshape(-1, 3 + len(run.objectives)), run.archive.values
    trace = [
        Arrival(int(row[0]), int(row[1]), min(row[2], seconds), _exact(packing, row[3:]))
        for first in range(0, len(arrivals) * packing.units.exact, _ARRIVALS_AT_ONCE)
        for rows in [arrivals[first : first + _ARRIVALS_AT_ONCE]]
        for row in rows[covered(rows[:, 3:], last)].tolist()
    ]
    met = {arrival.values for arrival in trace}
    late = (values for values in map(_values, points) if values not in met)
    return *trace, *(Arrival(run.iterations, run.evaluations, seconds, one) for one in late)


def _values(point: Tradeoff) -> tuple[Time, ...]:
    return tuple(point.objectives.values())


def _exact(packing: Packing, counts: Iterable[float]) -> tuple[Time, ...]:
    return tuple(packing.value(count, level) for level, count in enumerate(counts))
