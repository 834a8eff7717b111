"""Our decoder for users' own algorithms: compiled in `Evaluator`, and by names in `decode`."""

import itertools
import numbers
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from functools import lru_cache
from typing import Any, Self

import numpy as np

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.arrays.shop import INDEX, SIGNED, Array, Shop
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.front import Arrival, Front
from dmvo.problem.instance import Instance, Name
from dmvo.problem.objectives import MAKESPAN, Objective, parse_front, parse_objective
from dmvo.problem.result import Result
from dmvo.problem.schedule import Schedule
from dmvo.search.core.compiling import warm
from dmvo.search.core.decoder import decoded
from dmvo.search.core.jit import inlined, kernel
from dmvo.search.core.parameters import Parameters
from dmvo.search.core.run import BudgetSpent, Run
from dmvo.search.encoding.workspace import Workspace, collect, evaluate_candidate, new_workspace
from dmvo.search.metering import (
    Meter,
    budget_left,
    current_meter,
    off_the_clock,
    pause_for_compiling,
)
from dmvo.search.results import exact_values, facts_of, feasible, front_of, result_of
from dmvo.search.solver import check_arguments, new_run, within

_packing = lru_cache(maxsize=1)(Packing)


class CompiledBudgetSpent(BudgetSpent, Exception):
    """Numba can only raise an `Exception`."""


class Evaluator:
    """Evaluates MS and OS at the speed of the built-in algorithms.

    It counts, traces and keeps the best by itself, and raises `BudgetSpent` when it is asked for
    more than the budget. As a context manager it catches that. In a study it takes the study's
    objective and budget.

    MS holds an option for each operation, from `shop.first_option[i]` to before
    `shop.first_option[i + 1]`. OS is a permutation of `shop.chain`, the operations' job numbers.
    """

    def __init__(
        self,
        instance: Instance,
        seed: int = 1,
        *,
        objective: Any = None,
        front: str | Sequence[str] | None = None,
        evaluations: int | None = None,
        time_limit: float | None = None,
    ) -> None:
        check_arguments(instance, seed)
        settings = Parameters().changed({"evaluations": evaluations, "time_limit": time_limit})
        meter = current_meter()
        with off_the_clock():
            if meter:
                meter.follow(None)
            goal, names = _goal(instance, objective, front)
            goal.require_data(instance)
            self._run = run = new_run(Packing(instance, goal), settings, int(seed), names)
            warm(_warm_up, run.shop, bool(names))
        self._settings = settings = within(settings, budget_left())
        run.time_limit, run.evaluation_limit = settings.time_limit, settings.evaluations
        run.start_clock()
        self.shop: Shop = run.shop
        # What compiled code takes in place of the evaluator.
        self.work: Workspace = new_workspace(run)
        self._account = _Account(self)
        pause_for_compiling(self._account)
        if meter:
            meter.follow(self._account)

    def __call__(self, ms: Any, os: Any) -> Any:
        """The objective's value. With a row for each candidate, an array of them.

        For a front, the last axis has its objectives. Later priorities add less than one unit.
        """
        if self._account.is_closed:
            raise DmvoError("In a study, a run has one Evaluator at a time: use the newest.")
        ms, os = checked_vectors(self.shop, ms, os)
        rows, others = np.atleast_2d(ms, os)
        values = np.empty((len(rows), len(self.work.values)))
        if (done := _evaluate_rows(self.work, rows, others, values)) < len(rows):
            require_valid(self.shop, rows[done], others[done], f"row {done}: " * (ms.ndim == 2))
            raise BudgetSpent
        values = values if self._run.objectives else values[:, 0]
        return values if ms.ndim == 2 else values[0]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        return kind is not None and issubclass(kind, BudgetSpent)

    @property
    def evaluations(self) -> int:
        return int(self.work.status["evaluations"][0])

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return self._collected().progress

    def iterations(self, default: int) -> Iterator[float]:
        """Count a loop's iterations, and give `progress` for each, until the budget is spent.

        Without a budget there are `default` iterations.
        """
        run = self._run
        if not (run.time_limit or run.evaluation_limit):
            run.iteration_limit = run.iterations + default
            if default < 1:
                return
        # However short the time, there is a first one.
        while not (self._collected().over and (self.evaluations or run.iterations)):
            run.iterations += 1
            yield run.progress

    def schedule(self, ms: Any, os: Any) -> Schedule:
        """The schedule of one candidate. It counts as an evaluation."""
        if np.ndim(ms) != 1:
            raise DmvoError("schedule takes one candidate, not a row for each of several")
        self(ms, os)
        return self._run.packing.schedule(decoded(self.shop, self.work.ms, self.work.os))

    def result(self) -> Result | Front:
        """The best so far, checked, with its trace."""
        if not self.evaluations:
            raise DmvoError("The evaluator has no result yet, as it has evaluated nothing.")
        run = self._collected()
        facts = facts_of(run, "own", self._settings.as_dict(), run.seconds, run.stopped_by)
        with off_the_clock():
            if run.objectives:
                return front_of(run, run.archive.solutions, facts)
            return result_of(run, [decoded(self.shop, *self.work.best)], facts)

    def _collected(self) -> Run:
        collect(self._run, self.work)
        return self._run


class _Account:
    """What an evaluator's clock and a study's meter need of it."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._run, self._work = evaluator, evaluator._run, evaluator.work
        # What the meter knows of: iterations, evaluations and rows of the trace.
        self._handed_over, self.is_closed = (0, 0, 0), False

    def pause(self, seconds: float) -> None:
        self._run.started += seconds
        self._work.status["started"] += seconds

    def allow(self, evaluations: int) -> None:
        status = self._work.status[0]
        status["limit"] = min(status["limit"], status["evaluations"] + evaluations)
        status["next_check"] = 0
        self._work.halt[0] |= evaluations <= 0

    def hand_over(self, meter: Meter, last: bool) -> None:
        run, (iterations, evaluations, rows) = self._evaluator._collected(), self._handed_over
        self._handed_over = run.iterations, run.evaluations, len(run.trace)
        fits = meter.followed.levels == run.packing.objective.levels[: len(run.objectives) or 1]
        trace = [
            Arrival(i - iterations, e - evaluations, seconds, exact_values(run.packing, values))
            for i, e, seconds, *values in run.trace[rows:] * fits
        ]
        end = Arrival(run.iterations - iterations, run.evaluations - evaluations, run.seconds, ())
        schedules = []
        if last and run.evaluations:
            found = self._evaluator.result()
            schedules = [one.schedule for one in (found if isinstance(found, Front) else [found])]
        meter.add(run.packing.instance, end, trace, schedules)
        self.is_closed = last
        if last:
            self.allow(0)


def run_of(evaluator: Evaluator) -> Run:
    if not isinstance(evaluator, Evaluator):
        raise DmvoError(f"An Evaluator is needed here, not {shorten(evaluator)}")
    return evaluator._run


def _goal(instance: Instance, objective: Any, front: Any) -> tuple[Objective, tuple[str, ...]]:
    """What to minimise, and the names of a front."""
    if objective is not None and front is not None:
        raise DmvoError("Give an objective or a front, not both.")
    if front is not None:
        return parse_objective(names := parse_front(front)), names
    if objective is not None:
        return parse_objective(objective), ()
    if (meter := current_meter()) and meter.instance == instance:
        return meter.objective, tuple(meter.objective.measures) if meter.is_front else ()
    return MAKESPAN, ()


def _warm_up(run: Run) -> None:
    work = new_workspace(run)
    ms, os = np.atleast_2d(*checked_vectors(run.shop, work.ms, work.os))
    _evaluate_rows(work, ms, os, np.empty((1, len(work.values))))
    _warm_up_decoder(run)


@kernel
def evaluate(work: Workspace, ms: Array, os: Array) -> float:
    """Call the evaluator from compiled code: `work` is `evaluator.work`.

    For a front it returns the first objective, and leaves them all in `work.values`.
    """
    check_vectors(work, ms, os)
    if _is_spent(work):
        raise CompiledBudgetSpent
    _evaluate(work, ms, os)
    return work.values[0]


@kernel
def _evaluate_rows(work: Workspace, ms: Array, os: Array, values: Array) -> int:
    """Returns how many there were, up to a bad one or the end of the budget."""
    for row in range(len(ms)):
        if _is_spent(work) or not (_is_ms(work.shop, ms[row]) and _is_os(work, os[row])):
            return row
        _evaluate(work, ms[row], os[row])
        for place in range(len(work.values)):
            values[row, place] = work.values[place]
    return len(ms)


@inlined
def _is_spent(work: Workspace) -> bool:
    """However short the time, there is one evaluation."""
    status = work.status[0]
    return status.evaluations >= status.limit or (work.halt[0] and status.evaluations > 0)


@inlined
def _evaluate(work: Workspace, ms: Array, os: Array) -> None:
    for place in range(len(ms)):
        work.ms[place], work.os[place] = ms[place], os[place]
    evaluate_candidate(work)
    for place in range(len(work.values)):
        work.values[place] = work.values[place] * work.units[place, 0] / work.units[place, 1]


@inlined
def check_vectors(work: Workspace, ms: Array, os: Array) -> None:
    check_ms(work, ms)
    check_os(work, os)


@inlined
def check_ms(work: Workspace, ms: Array) -> None:
    if not _is_ms(work.shop, ms):
        raise DmvoError(
            "MS needs an option for each operation i: a whole number from "
            "shop.first_option[i] to before shop.first_option[i + 1]."
        )


@inlined
def check_os(work: Workspace, os: Array) -> None:
    if not _is_os(work, os):
        raise DmvoError(
            "OS must be a permutation of shop.chain: each job's number, from 0, once for each of "
            "its operations."
        )


@inlined
def _is_ms(shop: Shop, ms: Array) -> bool:
    if len(ms) != len(shop.chain):
        return False
    fits = True
    for operation in range(len(ms)):
        option = ms[operation]
        fits &= (option >= shop.first_option[operation]) & (option == SIGNED(option))
        fits &= option < shop.first_option[operation + 1]
    return fits


@inlined
def _is_os(work: Workspace, os: Array) -> bool:
    first, seen = work.shop.first_operation, work.table.next_operation
    fits = len(os) == len(work.os)
    for place in range(len(os)):
        fits &= (os[place] >= 0) & (os[place] < len(seen)) & (os[place] == SIGNED(os[place]))
    if not fits:
        return False
    for job in range(len(seen)):
        seen[job] = first[job]
    for place in range(len(os)):
        seen[INDEX(os[place])] += 1
    for job in range(len(seen)):
        fits &= seen[job] == first[job + 1]
    return fits


def checked_vectors(shop: Shop, ms: Any, os: Any) -> tuple[Array, Array]:
    """MS and OS as checked arrays of one kind, for one candidate or with a row for each."""
    ms, os = _whole_numbers("MS", ms, len(shop.chain)), _whole_numbers("OS", os, len(shop.chain))
    if ms.shape != os.shape:
        raise DmvoError(f"MS has the shape {ms.shape}, but OS {os.shape}.")
    return ms, os


def _whole_numbers(name: str, given: Any, length: int) -> Array:
    try:
        array = np.asarray(given)
    except ValueError:
        raise DmvoError(f"The rows of {name} differ in length.") from None
    if array.dtype.kind not in "iu":
        raise DmvoError(f"{name} must hold integers, not {array.dtype.name}: {shorten(given)}")
    if array.ndim not in (1, 2) or array.shape[-1] != length:
        raise DmvoError(
            f"{name} has the shape {array.shape}. It needs {length} entries, one for each "
            "operation, or a row of those for each candidate."
        )
    return np.require(array, np.int64, ("C", "W", "A"))


def require_valid(shop: Shop, ms: Array, os: Array, where: str = "") -> None:
    """Names the first fault of one candidate, which compiled code cannot."""
    first, last = shop.first_option[:-1], shop.first_option[1:] - 1
    for place in np.flatnonzero((ms < first) | (ms > last)):
        raise DmvoError(
            f"{where}MS[{place}] is {ms[place]}, but that operation's options are "
            f"{first[place]} to {last[place]}. See shop.first_option."
        )
    given, wanted = Counter(os.tolist()), Counter(shop.chain.tolist())
    for job in (given - wanted) + (wanted - given):
        raise DmvoError(
            f"{where}OS has job {job} {given[job]} times, not {wanted[job]}. "
            "It must be a permutation of shop.chain."
        )


def count(evaluations: int = 1, best: Any = None) -> None:
    """In a study, report so many more evaluations of your own, and any new `best` schedule.

    It raises `BudgetSpent` if they do not fit the study's budget. Elsewhere it does nothing.
    """
    if not isinstance(evaluations, numbers.Integral) or evaluations < 0:
        raise DmvoError(f"evaluations must be a whole number, not {shorten(evaluations)}")
    if meter := current_meter():
        with meter.turn:
            meter.left(int(evaluations))
            with off_the_clock():
                found = [] if best is None else [feasible(meter.instance, best, "The schedule")]
            meter.add(meter.instance, Arrival(1, int(evaluations), 0, ()), schedules=found)


def decode(instance: Instance, machines: Sequence[Name], sequence: Iterable[Name]) -> Schedule:
    """The active schedule of a two-vector encoding, by greedy insertion.

    `machines` names a machine for each of `instance.operations`. `sequence` holds job
    names: the k-th occurrence of a job stands for its k-th operation. In a wider shop it
    keeps every rule, and an operation waits in the sequence until its predecessors are placed.
    """
    steps = [(job, step) for job in instance.jobs for step in job.operations]
    if len(machines) != len(steps):
        raise DmvoError(f"machines has {len(machines)} entries for {len(steps)} operations")
    for (job, step), machine in zip(steps, machines, strict=True):
        if machine not in step.options:
            raise DmvoError(f"job {job.name} operation {step.name} cannot run on {machine!r}")
        capacity = instance.machine(machine).capacity
        if capacity and job.size > capacity and step.options[machine]:
            raise DmvoError(
                f"job {job.name} operation {step.name} cannot run on {machine!r}: its size of "
                f"{job.size} exceeds the capacity of {capacity}"
            )
    sequence = list(sequence)
    given, wanted = Counter(sequence), Counter(job.name for job, _ in steps)
    for name in (given - wanted) + (wanted - given):
        raise DmvoError(f"sequence has job {name!r} {given[name]} times, not {wanted[name]}")

    packing = _packing(instance)
    places = itertools.count()
    left = {job.name: iter([next(places) for _ in job.operations]) for job in instance.jobs}
    os = packing.shop.chain[[next(left[name]) for name in sequence]]
    meter = current_meter()
    with meter.turn if meter else nullcontext():
        budget_left()
        schedule = packing.schedule(decoded(packing.shop, packing.options(machines), os))
        if meter:
            meter.add(instance, Arrival(1, 1, 0, ()), schedules=[schedule])
    return schedule


def compile_decoder(instance: Instance) -> None:
    """Compile now, so that the first call of `decode` takes no longer than the others."""
    warm(_warm_up_decoder, _packing(instance).shop)


def _warm_up_decoder(run: Run) -> None:
    decoded(run.shop, run.shop.first_option[:-1].copy(), run.shop.chain)
