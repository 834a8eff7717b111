"""Solves the runs of a batch that have no record yet."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial

from dmvo.experiment.instances import load
from dmvo.experiment.plan import Batch
from dmvo.experiment.plugins import hashed
from dmvo.experiment.processes import Worker
from dmvo.experiment.records import Solved, read_batch, write_record
from dmvo.problem.errors import DmvoError, located
from dmvo.problem.front import Front
from dmvo.problem.result import Result


def solve_batch(batch: Batch, worker: Worker | None = None) -> None:
    """Batches of a user's function may share a worker, so that it is compiled only once."""
    if missing := batch.unsolved():
        with nullcontext(worker) if worker else Worker() as process:
            run = _runner(batch, process)
            for seed in missing:
                title = f"{batch.algorithm.label} failed on {batch.instance.name} with seed {seed}"
                with located(title):
                    solved = run(seed)
                if solved.found.stopped_by == "interrupt":
                    raise KeyboardInterrupt
                # A job for another label with the same parameters may have been faster.
                if not batch.record(seed).exists():
                    write_record(batch, seed, *solved)
    # A damaged record is found here, before any table is replaced.
    read_batch(batch)


def _runner(batch: Batch, worker: Worker) -> Callable[[int], Solved]:
    # Imported here, so that a batch with nothing to solve does not wait for Numba.
    from dmvo.experiment.plugin_runs import plugin_runner
    from dmvo.search.solver import solve, solve_front

    algorithm, goal, instance = batch.algorithm, batch.goal, load(batch.instance)
    if hashed(algorithm, goal).source_hash != algorithm.source_hash:
        raise DmvoError(f"The source of {algorithm.name} has changed since the start. Run again.")
    if algorithm.origin == "user":
        return plugin_runner(batch, instance, worker)
    search: Callable[..., Result | Front] = (
        partial(solve_front, instance, goal.front)
        if goal.is_front
        else partial(solve, instance, objective=goal.objective)
    )
    limits = {"time_limit": batch.time_limit, "evaluations": batch.evaluation_limit}
    parameters = algorithm.parameters | {key: limit for key, limit in limits.items() if limit}
    return lambda seed: Solved(search(algorithm.name, seed=seed, parameters=parameters))
