"""The algorithm `pyjobshop`: PyJobShop's model as its users would build it, to compare with.

It cannot say transport, a machine's first setup, or that setups need up-time. Its shop is
then easier than ours, so its bounds hold, and each order that it finds is timed again.
"""

import math
import warnings
from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from itertools import permutations
from typing import Any

from ortools.sat.python.cp_model import CpModel
from pyjobshop import Model
from pyjobshop.solvers.ortools import CPModel

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.arrays.shop import Solution
from dmvo.problem.errors import DmvoError
from dmvo.problem.instance import Name
from dmvo.problem.jobs import Mode
from dmvo.problem.measures import MEASURES
from dmvo.problem.precedence import in_order
from dmvo.problem.resources import Calendar
from dmvo.problem.schedule import Schedule
from dmvo.problem.timing import earliest_schedule, mode_of
from dmvo.search.core.parameters import Parameters
from dmvo.search.core.run import Run
from dmvo.search.exact.cpsat import settings
from dmvo.search.exact.incumbent import Incumbent
from dmvo.search.exact.model import retimed
from dmvo.search.exact.model.grid import MAX_SUM, Grid, common_fraction
from dmvo.search.exact.model.operations import Abandoned
from dmvo.search.exact.solving import Reader, run_solver

_WEIGHTS = {
    "makespan": "weight_makespan",
    "tardiness": "weight_total_tardiness",
    "late_jobs": "weight_tardy_jobs",
    "max_tardiness": "weight_max_tardiness",
    "flow_time": "weight_total_flow_time",
    "setup_time": "weight_total_setup_time",
}
_BY_JOB_WEIGHT = {"tardiness", "late_jobs", "flow_time"}
# It keeps the setups in a matrix of resources by operations by operations.
_MAX_SETUP_CELLS = 2**27


def search(run: Run, parameters: Parameters) -> Solution:
    packing = run.packing
    _require_expressible(packing)
    incumbent = Incumbent(run, packing.schedule(run.initial) if run.initial else _in_turn(packing))
    with suppress(Abandoned):
        _solve(run, _Translation(run, Grid(packing, incumbent.schedule.makespan)), incumbent)
    if not run.evaluations and not run.initial:
        message = "PyJobShop found no schedule in time, so the jobs are placed one after another."
        warnings.warn(message, stacklevel=1)
    return incumbent.solution


def _require_expressible(packing: Packing) -> None:
    instance, names, reason = packing.instance, set(packing.objective.measures), None
    resources = len(instance.machines) + len(instance.operators) + len(instance.tools)
    if packing.commitments.fixed:
        reason = "operations that must keep their start"
    elif len(packing.objective.levels) > 1:
        reason = "priorities"
    elif missing := sorted(names - set(_WEIGHTS)):
        reason = f"the objective {missing[0]}"
    elif "max_tardiness" in names and names & _BY_JOB_WEIGHT:
        reason = "max_tardiness beside an objective that weights the jobs"
    elif "setups" in instance.rules and resources * len(instance.steps) ** 2 > _MAX_SETUP_CELLS:
        reason = "the setups of so large a shop"
    elif "loads" in instance.rules:
        reason = "machines that take loads"
    elif any(
        option.operators and step.attended_part(option.duration) < option.duration
        for operation, step in enumerate(instance.operations)
        if step.attended
        for option in packing.options_of(operation)
    ):
        reason = "operations that are attended only in part"
    if reason:
        raise DmvoError(f"pyjobshop cannot express {reason}. Use cpsat or dmvo-ts.")


def _in_turn(packing: Packing) -> Schedule:
    """Each operation on its fastest machine."""
    instance = packing.instance
    machines = [min(step.options, key=step.options.__getitem__) for step in instance.operations]
    order = in_order(instance.predecessors)
    return earliest_schedule(instance, machines, order, packing.commitments)


def _solve(run: Run, shop: "_Translation", incumbent: Incumbent) -> None:
    model = CPModel(shop.model.data(), _Stoppable(run))
    tasks, literals = model.variables.task_vars, model.variables.mode_vars
    if run.initial:
        given = incumbent.schedule
        chosen = [mode_of(run.packing.instance, *pair) for pair in enumerate(given)]
        for (operation, mode), literal in zip(shop.modes, literals, strict=True):
            model.model.add_hint(literal, mode == chosen[operation])
        for task, known in zip(tasks, given, strict=True):
            model.model.add_hint(task.start, shop.grid.floor(known.start))
            model.model.add_hint(task.end, shop.grid.floor(known.end))

    def found(value: Reader) -> None:
        run.evaluations += 1
        modes = [mode for (_, mode), one in zip(shop.modes, literals, strict=True) if value(one)]
        spans = [(value(task.start), value(task.end)) for task in tasks]
        incumbent.offer(retimed(run.packing, modes, spans))

    try:
        verdict = run_solver(model.model, lambda: run.over, found, **settings(run))
    except OverflowError:
        raise DmvoError(
            "pyjobshop cannot express such large weights. Use cpsat or dmvo-ts."
        ) from None
    if verdict.values and shop.is_in_range:
        bound = shop.constant + int(verdict.bound) * shop.unit
        if bound <= incumbent.values[0]:
            incumbent.raise_bound(0, bound)


class _Translation:
    """The shop in PyJobShop's terms, where an operator or a tool is one more machine."""

    def __init__(self, run: Run, grid: Grid) -> None:
        self._run, self._packing, self._instance = run, run.packing, run.packing.instance
        self.model, self.grid = Model(), grid
        # In PyJobShop's order, each with its operation.
        self.modes: list[tuple[int, Mode]] = []
        instance = self._instance
        self._machines = {
            name: self._resource(instance.machine(name)) for name in instance.machines
        }
        self._operators = {
            one: self._resource(instance.operator(one)) for one in instance.operators
        }
        self._tools = {name: self._resource() for name in instance.tools}
        self._tasks = self._add_tasks()
        self._add_modes()
        self._add_setups()
        self._set_objective()

    def _resource(self, *calendar: Calendar) -> Any:
        return self.model.add_machine(list(self.grid.calendar(*calendar).down))

    def _add_tasks(self) -> list[Any]:
        instance, grid, tasks = self._instance, self.grid, list[Any]()
        names = set(self._packing.objective.measures)
        has_dues = any(job.due is not None for job in instance.jobs)
        for job in instance.jobs:
            due = grid.horizon if job.due is None else max(0, grid.ceil(job.due - job.wait))
            # Its largest tardiness is weighted, and ours is not.
            weight = int(job.weight // self._packing.units.weight) if names & _BY_JOB_WEIGHT else 1
            release = grid.floor(job.release) if "flow_time" in names else 0
            own = self.model.add_job(weight, release, due_date=due if has_dues else None)
            for step in job.operations:
                earliest = max(job.release, self._packing.commitments.earliest(len(tasks)))
                task = self.model.add_task(
                    own,
                    earliest_start=grid.floor(earliest),
                    latest_end=grid.horizon,
                    allow_breaks=step.pause and bool(self._packing.shop.rules),
                )
                tasks.append(task)
        for task, before in zip(tasks, instance.predecessors, strict=True):
            for other in before:
                wait = grid.floor(instance.steps[other][1].wait)
                self.model.add_end_before_start(tasks[other], task, wait)
        return tasks

    def _add_modes(self) -> None:
        for operation, task in enumerate(self._tasks):
            for mode in self._instance.modes(operation):
                _go_on(self._run)
                machine = self._instance.machine(mode.machine)
                held = [self._machines[mode.machine]]
                # On a machine of its own, it waits for no other operation.
                if not mode.duration:
                    held = [self._resource()]
                elif machine.unlimited:
                    held = [self._resource(machine)]
                held += [] if mode.operator is None else [self._operators[mode.operator]]
                held += [] if mode.tool is None else [self._tools[mode.tool]]
                self.model.add_mode(task, held, self.grid.floor(mode.duration))
                self.modes.append((operation, mode))

    def _add_setups(self) -> None:
        families: dict[Name, dict[int, str]] = defaultdict(dict)
        for operation, mode in self.modes:
            if mode.duration and self._instance.machine(mode.machine).setups:
                job, step = self._instance.steps[operation]
                families[mode.machine][operation] = job.family_of(step)
        for name, family in families.items():
            machine = self._instance.machine(name)
            for first, second in permutations(family, 2):
                _go_on(self._run)
                if time := self.grid.floor(machine.setup(family[first], family[second])):
                    pair = self._tasks[first], self._tasks[second]
                    self.model.add_setup_time(self._machines[name], *pair, time)

    def _set_objective(self) -> None:
        """Our objective is `constant` plus `unit` times its own."""
        [level], grid, worth = self._packing.objective.levels, self.grid, {}
        sizes = {"time": grid.tick, "weight": Fraction(self._packing.units.weight)}
        for name, weight in level:
            if name != "setup_time" or self.model.constraints.setup_times:
                unit = math.prod(sizes[dimension] for dimension in MEASURES[name].dimensions)
                worth[name] = Fraction(weight) * unit
        self.unit = common_fraction(set(worth.values()))
        waits = sum(Fraction(job.weight) * Fraction(job.wait) for job in self._instance.jobs)
        self.constant = Fraction(dict(level).get("flow_time", 0)) * waits
        weights = {_WEIGHTS[name]: one // self.unit for name, one in worth.items()}
        self.model.set_objective(**weights)
        most = sum(weights.values()) * sum(job.weight for job in self.model.jobs) * grid.horizon
        self.is_in_range = grid.is_exact and grid.is_complete and most <= MAX_SUM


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
