"""The algorithm `pyjobshop`: PyJobShop's model as its users would build it, to compare with.

It cannot say transport, a machine's first setup, or that setups need up-time. Its shop is
then easier than ours, so its bounds hold, and each order that it finds is timed again.
"""

import warnings
from contextlib import suppress
from itertools import permutations
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel
from pyjobshop import MAX_VALUE, Model
from pyjobshop.solvers.ortools import CPModel

from dmvo.problem.arrays.shop import NEVER, Solution, cheapest_options
from dmvo.problem.arrays.unpacked import Unpacked
from dmvo.problem.errors import DmvoError
from dmvo.search.core.parameters import Parameters
from dmvo.search.core.run import Run
from dmvo.search.exact.cpsat import settings
from dmvo.search.exact.model.horizon import horizon_of
from dmvo.search.exact.model.operations import Abandoned
from dmvo.search.exact.solving import Reader, run_solver
from dmvo.search.exact.standing import Standing
from dmvo.search.exact.timeline import Timeline

_WEIGHTS = {
    "makespan": "weight_makespan",
    "tardiness": "weight_total_tardiness",
    "late_jobs": "weight_tardy_jobs",
    "max_tardiness": "weight_max_tardiness",
    "flow_time": "weight_total_flow_time",
    "setup_time": "weight_total_setup_time",
}
_BY_JOB_WEIGHT = {"tardiness", "late_jobs", "flow_time"}
# It keeps the setups in a matrix of machines by operations by operations.
_MAX_SETUP_CELLS = 2**27


def search(run: Run, parameters: Parameters) -> Solution:
    plant, shop = Unpacked(run.shop), run.shop
    _require_expressible(plant)
    in_turn = Solution(cheapest_options(shop, shop.duration), np.array(plant.order))
    standing = Standing(run, plant, Timeline.of(plant, run.initial or in_turn))
    with suppress(Abandoned):
        _solve(run, CPModel(_model(run, plant).data(), _Stoppable(run)), standing)
    if not run.evaluations and not run.initial:
        message = "PyJobShop found no schedule in time, so the jobs are placed one after another."
        warnings.warn(message, stacklevel=1)
    return standing.best.solution


def _require_expressible(plant: Unpacked) -> None:
    names, reason = set(plant.levels[0]), None
    if plant.rules.reported:
        reason = "operations that must keep their start"
    elif len(plant.levels) > 1:
        reason = "priorities"
    elif missing := sorted(names - set(_WEIGHTS)):
        reason = f"the objective {missing[0]}"
    elif "max_tardiness" in names and names & _BY_JOB_WEIGHT:
        reason = "max_tardiness beside an objective that weights the jobs"
    elif plant.set_up and len(plant.calendars) * len(plant.options) ** 2 > _MAX_SETUP_CELLS:
        reason = "the setups of so large a shop"
    if reason:
        raise DmvoError(f"pyjobshop cannot express {reason}. Use cpsat or dmvo-ts.")


def _solve(run: Run, model: CPModel, standing: Standing) -> None:
    plant, variables = standing.plant, model.variables
    if run.initial:
        chosen, best = set(standing.best.options), standing.best
        for option, literal in enumerate(variables.mode_vars):
            model.model.add_hint(literal, option in chosen)
        for task, start, end in zip(variables.task_vars, best.starts, best.ends, strict=True):
            model.model.add_hint(task.start, start)
            model.model.add_hint(task.end, end)

    def found(value: Reader) -> None:
        run.evaluations += 1
        options = [option for option, literal in enumerate(variables.mode_vars) if value(literal)]
        starts = [value(task.start) for task in variables.task_vars]
        standing.offer(Timeline.from_starts(plant, options, starts))

    try:
        verdict = run_solver(model.model, lambda: run.over, found, **settings(run))
    except OverflowError:
        raise DmvoError(
            "pyjobshop cannot express such large weights. Use cpsat or dmvo-ts."
        ) from None
    # Its times end at MAX_VALUE, and its bound holds only for schedules that do.
    if verdict.values and horizon_of(plant, standing.values) <= MAX_VALUE:
        standing.raise_bound(0, int(verdict.bound))


def _model(run: Run, plant: Unpacked) -> Model:
    model, [level] = Model(), plant.levels
    machines = [
        model.add_machine(list(zip(calendar.starts[:-1], calendar.ends, strict=False)))
        for calendar in plant.calendars
    ]
    has_dues = bool(plant.rules.jobs["due"].min() < NEVER)
    jobs = [
        model.add_job(
            # Its largest tardiness is weighted, and ours is not.
            weight=int(weight) if set(level) & _BY_JOB_WEIGHT else 1,
            release_date=release if "flow_time" in level else 0,
            due_date=min(max(due, 0), MAX_VALUE) if has_dues else None,
        )
        for release, due, weight in plant.rules.jobs.tolist()
    ]
    tasks = [
        model.add_task(
            jobs[job], earliest_start=release, allow_breaks=pause and bool(run.shop.rules)
        )
        for job, release, pause in zip(plant.job, plant.release, plant.pause, strict=True)
    ]
    for owner, machine, duration in zip(plant.owner, plant.machine, plant.duration, strict=True):
        _go_on(run)
        # A machine of its own, so that it waits for nothing.
        model.add_mode(
            tasks[owner], machines[machine] if duration else model.add_machine(), duration
        )
    for task, before in zip(tasks, plant.before, strict=True):
        for other in before:
            model.add_end_before_start(tasks[other], task, plant.wait[other])
    for machine in sorted(plant.set_up):
        for first, second in permutations(plant.lasting[machine], 2):
            _go_on(run)
            if time := plant.setup(machine, plant.family[first], plant.family[second]):
                pair = tasks[plant.owner[first]], tasks[plant.owner[second]]
                model.add_setup_time(machines[machine], *pair, time)
    counted = (name for name in level if name != "setup_time" or model.constraints.setup_times)
    model.set_objective(**{_WEIGHTS[name]: level[name] for name in counted})
    return model


def _go_on(run: Run) -> None:
    if run.over:
        raise Abandoned


class _Stoppable(CpModel):
    """Lets the time limit and Ctrl-C end PyJobShop's building."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self._run = run

    def add(self, *arguments: Any) -> Any:
        _go_on(self._run)
        return super().add(*arguments)

    def new_bool_var(self, name: str) -> Any:
        _go_on(self._run)
        return super().new_bool_var(name)
