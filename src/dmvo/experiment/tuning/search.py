"""Runs the trials, and chooses the winner.

Every run leaves a record, and the search is seeded. So after a kill it starts again, finds the
records of its trials, and is back where it was in a few seconds.
"""

import os
import statistics
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from queue import SimpleQueue
from typing import Any

from dmvo.experiment.indicators import Normaliser
from dmvo.experiment.plan import Batch, Plan, PlannedAlgorithm
from dmvo.experiment.planning import plan_algorithms
from dmvo.experiment.processes import Worker, process_pool
from dmvo.experiment.records import Record, read_batch
from dmvo.experiment.solving import solve_batch
from dmvo.experiment.tuning import planning, space
from dmvo.experiment.tuning.planning import Trial
from dmvo.experiment.tuning.space import ROUND, Range
from dmvo.problem.errors import DmvoError

_SEED = 1

_Solve = Callable[[list[Batch]], Iterator[None]]


def tune(plan: Plan, cores: int) -> Plan:
    """The plan with the winner in it."""
    tuning = planning.tuning_of(plan)
    with _solver(planning.untuned_of(plan), cores) as solve:
        trials = _Trials(plan, solve)
        search = _with_optuna if tuning.method == planning.OPTUNA else _with_array
        winner, importances = search(plan, trials)
    outcome = planning.write_outcome(plan, trials.done, winner, importances)
    return planning.with_winner(plan, outcome, plan_algorithms)


@contextmanager
def _solver(algorithm: PlannedAlgorithm, cores: int) -> Iterator[_Solve]:
    """Gives a function that solves batches side by side."""
    size = max(1, cores // algorithm.threads)
    if algorithm.origin != "user" or algorithm.command:
        with process_pool(size) as pool:
            yield partial(pool.map, solve_batch)
        return
    # A user's function has its own processes, which stay so that each compiles it only once.
    idle: SimpleQueue[Worker] = SimpleQueue()

    def solve(batch: Batch) -> None:
        worker = idle.get()
        try:
            solve_batch(batch, worker)
        finally:
            idle.put(worker)

    with ThreadPoolExecutor(size) as threads, ExitStack() as workers:
        for worker in (workers.enter_context(Worker()) for _ in range(size)):
            # Now, since a process that is forked while a thread imports would hang.
            worker.call(os.getpid, timeout=None)
            idle.put(worker)
        yield partial(threads.map, solve)


class _Trials:
    """Scores values on the training instances, starting with the untuned ones."""

    def __init__(self, plan: Plan, solve: _Solve) -> None:
        self._plan, self._tuning, self._solve = plan, planning.tuning_of(plan), solve
        self.done: list[Trial] = []
        (untuned,) = self._records([{}])
        self._measures = [_measure(plan, records) for records in untuned]
        self._untuned = self._means(untuned)
        self.done.append(self._trial({}, untuned))

    def run(self, candidates: list[dict[str, Any]]) -> list[float]:
        trials = list(map(self._trial, candidates, self._records(candidates)))
        self.done += trials
        done = min(len(self.done) - 1, self._tuning.trials)
        print(f"Tuning: {done} of {self._tuning.trials} trials done", flush=True)
        return [trial.score for trial in trials]

    def _records(self, candidates: list[dict[str, Any]]) -> list[list[list[Record]]]:
        """The records of each candidate on each instance."""
        batches = list(map(self._batches, candidates))
        # By their records, since two trials may have the same values.
        todo = {b.record(0): b for own in batches for b in own if b.unsolved()}.values()
        try:
            list(self._solve(sorted(todo, key=lambda one: -one.instance.size)))
        except BrokenProcessPool:
            raise DmvoError("tuning: the process of a trial died.") from None
        return [list(map(read_batch, own)) for own in batches]

    def _batches(self, values: dict[str, Any]) -> list[Batch]:
        plan, tuning = self._plan, self._tuning
        shown = ", ".join(f"{name}={value}" for name, value in values.items())
        label = tuning.untuned + f"({shown})" * bool(values)
        algorithm = planning.variant(plan, values, label, plan_algorithms)
        trial = replace(
            plan, instances=tuning.instances, algorithms=[algorithm], seeds=tuning.seeds, kept={}
        )
        return [replace(batch, folder=plan.folder / "tuning") for batch in trial.batches()]

    def _means(self, records: list[list[Record]]) -> list[float]:
        pairs = zip(self._measures, records, strict=True)
        return [statistics.fmean(map(measure, own)) for measure, own in pairs]

    def _trial(self, values: dict[str, Any], records: list[list[Record]]) -> Trial:
        # Nothing is a percentage of 0, so there the mean over the instances is the unit.
        usual = abs(statistics.fmean(self._untuned)) or 1
        pairs = zip(self._means(records), self._untuned, strict=True)
        score = statistics.fmean(100 * (mean - base) / (abs(base) or usual) for mean, base in pairs)
        runs = [record for own in records for record in own]
        evaluations = statistics.fmean(run.evaluations for run in runs)
        seconds = statistics.fmean(run.seconds for run in runs)
        return Trial(values, round(score, 6), evaluations, seconds)


def _measure(plan: Plan, untuned: list[Record]) -> Callable[[Record], float]:
    """Smaller is better. Fronts are scaled by the untuned ones, so later trials change no score."""
    if not plan.goal.is_front:
        return lambda record: float(record.value)
    normaliser = Normaliser(record.front for record in untuned)
    return lambda record: -normaliser.hypervolume(record.front)


def _with_optuna(plan: Plan, trials: _Trials) -> tuple[int, dict[str, float]]:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    domains, wanted = planning.domains(plan), planning.tuning_of(plan).trials
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=_SEED))

    def suggest(trial: optuna.Trial, name: str, domain: space.Domain) -> Any:
        if not isinstance(domain, Range):
            # By their places, since Optuna takes no lists as choices.
            return domain[trial.suggest_categorical(name, range(len(domain)))]
        if domain.is_whole:
            ends, step = (int(domain.low), int(domain.high)), int(domain.step or 1)
            return trial.suggest_int(name, *ends, step=step, log=domain.log)
        value = trial.suggest_float(name, domain.low, domain.high, step=domain.step, log=domain.log)
        return domain.rounded(value)

    for done in range(0, wanted, ROUND):
        asked, candidates = [], []
        for _ in range(min(ROUND, wanted - done)):
            asked.append(study.ask())
            candidates.append({name: suggest(asked[-1], name, d) for name, d in domains.items()})
        for trial, score in zip(asked, trials.run(candidates), strict=True):
            study.tell(trial, score)
    scores = [trial.score for trial in trials.done]
    try:
        evaluator = optuna.importance.FanovaImportanceEvaluator(seed=_SEED)
        importances = optuna.importance.get_param_importances(study, evaluator=evaluator)
    except (RuntimeError, ValueError):
        # No trial differs from the others.
        importances = {}
    return scores.index(min(scores)), {name: float(one) for name, one in importances.items()}


def _with_array(plan: Plan, trials: _Trials) -> tuple[int, dict[str, float]]:
    """The winner has each parameter's best level. One more trial tells how good that is."""
    array, levels = planning.tuning_of(plan).method, planning.levels(plan)
    rows, scores = space.design(levels, array), []
    for start in range(0, len(rows), ROUND):
        scores += trials.run(rows[start : start + ROUND])
    effects = space.main_effects(levels, array, scores)
    trials.run([{name: min(own, key=lambda e: e.mean).level for name, own in effects.items()}])
    mean = statistics.fmean(scores)
    total = sum((score - mean) ** 2 for score in scores)
    squares = {
        name: sum(e.rows * (e.mean - mean) ** 2 for e in own) for name, own in effects.items()
    }
    shares = {name: part / total for name, part in squares.items()} if len(set(scores)) > 1 else {}
    return len(trials.done) - 1, shares
