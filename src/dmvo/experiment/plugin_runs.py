"""Runs the user's function or program, and makes a checked Result or Front of what it returns."""

import random
import traceback
from collections.abc import Callable, Iterable, Mapping
from itertools import compress
from typing import Any, NamedTuple, Self

import numpy as np

from dmvo.experiment import plugins
from dmvo.experiment.commands import run_command
from dmvo.experiment.plan import Batch, Goal
from dmvo.experiment.processes import Worker
from dmvo.experiment.records import Solved
from dmvo.problem.errors import DmvoError
from dmvo.problem.front import Arrival, Front, Tradeoff, covered, undominated
from dmvo.problem.instance import Instance
from dmvo.problem.measures import measure
from dmvo.problem.objectives import Objective
from dmvo.problem.result import Point, Result, StopReason
from dmvo.problem.schedule import Schedule, Task
from dmvo.problem.times import Time
from dmvo.search.evaluator import compile_decoder
from dmvo.search.metering import Meter, Values, arrivals_of, metered, values_of
from dmvo.search.results import feasible
from dmvo.search.solver import lower_bound_of

# A function that overstays its budget by this much is taken to hang.
_SECONDS_TO_COMPILE = 120


class Told(str):
    """The goal as the user's function gets it: text for `solve`, and a judge of schedules."""

    _instance: Instance
    _objective: Objective

    @classmethod
    def of(cls, instance: Instance, goal: Goal) -> Self:
        told = cls(goal.text)
        told._instance, told._objective = instance, goal.objective
        return told

    def __call__(self, schedule: Any) -> Any:
        rows = schedule if isinstance(schedule, Schedule) else Schedule(schedule)
        values = values_of(self._instance, self._objective, rows)
        return values if len(values) > 1 else values[0]


class _Returned(NamedTuple):
    schedules: list[Schedule]
    arrivals: list[Arrival]
    end: Arrival
    stopped_by: StopReason
    self_counted: bool


def plugin_runner(batch: Batch, instance: Instance, worker: Worker) -> Callable[[int], Solved]:
    """Gives a function from a seed to a result.

    The user's code runs in the worker's process. So even a hard crash can be reported,
    and nothing that it changes reaches the checker.
    """
    algorithm, goal = batch.algorithm, batch.goal
    bound = 0 if goal.is_front else lower_bound_of(instance, goal.objective)
    patience = batch.seconds_with_grace and batch.seconds_with_grace + _SECONDS_TO_COMPILE
    is_cold = algorithm.warm_up
    if not algorithm.command:
        compile_decoder(instance)

    def run(seed: int) -> Solved:
        nonlocal is_cold
        if algorithm.command:
            returned = _from_command(batch, instance, seed)
        else:
            if is_cold:
                worker.call(_call, batch, instance, seed, timeout=algorithm.timeout)
                is_cold = False
            timeout = algorithm.timeout or patience
            returned = worker.call(_call, batch, instance, seed, timeout=timeout)
        return Solved(_result(batch, instance, seed, returned, bound), returned.self_counted)

    return run


def _from_command(batch: Batch, instance: Instance, seed: int) -> _Returned:
    schedule, seconds, count, was_stopped = run_command(batch, instance, seed)
    end = Arrival(0, count, seconds, ())
    return _Returned([schedule], [], end, "time" if was_stopped else "finished", count > 0)


def _result(
    batch: Batch, instance: Instance, seed: int, returned: _Returned, bound: Time
) -> Result | Front:
    algorithm, goal = batch.algorithm, batch.goal
    schedules = _checked(instance, returned.schedules)
    values = [values_of(instance, goal.objective, one) for one in schedules]
    search: dict[str, Any] = {
        **dict(zip(("iterations", "evaluations", "seconds"), returned.end, strict=False)),
        "algorithm": algorithm.name,
        "seed": seed,
        "parameters": algorithm.parameters,
        "stopped_by": returned.stopped_by,
    }
    if goal.is_front:
        named = [dict(zip(goal.front, point, strict=True)) for point in values]
        points = tuple(Tradeoff(named[i], schedules[i]) for i in undominated(values))
        trace = _honest(returned, [values[i] for i in undominated(values)])
        return Front(objectives=goal.front, points=points, trace=tuple(trace), **search)
    best = min(values)
    steps = [*_honest(returned, [best[:1]]), returned.end._replace(values=best)]
    schedule = schedules[values.index(best)]
    return Result(
        schedule=schedule,
        lower_bound=bound,
        trace=tuple(dict.fromkeys(Point(*step[:3], step.values[0]) for step in steps)),
        objective=goal.objective,
        objectives=measure(instance, schedule),
        **search,
    )


def _checked(instance: Instance, schedules: list[Schedule]) -> list[Schedule]:
    if len(schedules) == 1:
        return [feasible(instance, schedules[0], "the schedule")]
    return [feasible(instance, one, f"schedule {n}") for n, one in enumerate(schedules, start=1)]


def _honest(returned: _Returned, values: list[Values]) -> list[Arrival]:
    """It cannot claim a schedule that it saw and did not return."""
    met = np.array([one.values for one in returned.arrivals], object).reshape(-1, len(values[0]))
    kept = list(compress(returned.arrivals, covered(met, np.array(values, object))))
    seen = {one.values for one in kept}
    return kept + [returned.end._replace(values=one) for one in values if one not in seen]


def _call(batch: Batch, instance: Instance, seed: int) -> _Returned:
    algorithm, goal = batch.algorithm, batch.goal
    function = plugins.load(algorithm.name)
    keywords = {key: algorithm.parameters[key] for key in algorithm.given}
    for key in plugins.asked_keywords(algorithm.name, algorithm.given, goal):
        keywords[key] = batch.limit if key == "budget" else Told.of(instance, goal)
    compile_decoder(instance)
    random.seed(seed)
    np.random.seed(seed % 2**32)
    limits = batch.limit.get("evaluations"), batch.limit.get("seconds")
    returned, schedules = None, []
    try:
        with metered(instance, goal.objective, goal.is_front, *limits) as meter:
            returned = function(instance, seed, **keywords)
            schedules = _schedules(returned)
    except (Exception, SystemExit) as error:
        traceback.print_exc()
        raise DmvoError(f"{type(error).__name__}: {error}") from None
    # The budget may have ended the function before it returned.
    if not (schedules := schedules or meter.schedules):
        raise DmvoError("it had spent the budget before it showed any schedule.")
    return _with_own_counts(schedules, returned, meter)


def _with_own_counts(schedules: list[Schedule], returned: Any, meter: Meter) -> _Returned:
    """It may have counted work that we cannot see, as in its own decoder or other processes."""
    end, reason = meter.end(), meter.stopped_by
    if not isinstance(returned, Result | Front):
        return _Returned(schedules, meter.arrivals, end, reason, self_counted=False)
    if reason == "finished" or returned.stopped_by == "interrupt":
        reason = returned.stopped_by
    if returned.evaluations <= end.evaluations:
        return _Returned(schedules, meter.arrivals, end, reason, self_counted=False)
    seconds, count = max(end.seconds, returned.seconds), int(returned.evaluations)
    arrivals = arrivals_of(returned, meter.followed)
    if not any(arrival.seconds for arrival in arrivals):
        # Without times of their own, its evaluations are taken to be evenly spread.
        arrivals = [one._replace(seconds=seconds * one.evaluations / count) for one in arrivals]
    end = Arrival(int(returned.iterations), count, float(seconds), ())
    return _Returned(schedules, arrivals, end, reason, self_counted=True)


def _schedules(returned: Any) -> list[Schedule]:
    """From one schedule or several, each a Result, a Schedule, rows or a DataFrame."""
    if isinstance(returned, Result | Tradeoff):
        return [returned.schedule]
    if isinstance(returned, Iterable) and not hasattr(returned, "columns"):
        returned = returned if isinstance(returned, str) else list(returned)
        if returned and all(map(_is_whole, returned)):
            return [schedule for one in returned for schedule in _schedules(one)]
    return [Schedule(returned)]


def _is_whole(item: Any) -> bool:
    """A schedule, as opposed to one of its rows, which starts with a job's name."""
    if isinstance(item, Result | Front | Tradeoff | Schedule) or hasattr(item, "columns"):
        return True
    first = item[0] if isinstance(item, list | tuple) and item else None
    return isinstance(first, list | tuple | Mapping | Task)
