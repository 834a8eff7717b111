"""Solves the runs of a batch that have no record yet."""

from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial

from dmvo.experiment.instances import load
from dmvo.experiment.plan import Batch
from dmvo.experiment.plugins import hashed
from dmvo.experiment.records import Solved, read_run, write_record
from dmvo.problem.errors import DmvoError, located
from dmvo.problem.front import Front
from dmvo.problem.instance import Instance
from dmvo.problem.result import Result


def solve_batch(batch: Batch) -> None:
    if missing := batch.unsolved():
        if hashed(batch.algorithm, batch.goal).source_hash != batch.algorithm.source_hash:
            raise DmvoError(
                f"The source of {batch.algorithm.name} has changed since the start. Run again."
            )
        with closing(_runs(batch, load(batch.instance), missing)) as runs:
            for seed in missing:
                title = f"{batch.algorithm.label} failed on {batch.instance.name} with seed {seed}"
                with located(title):
                    solved = next(runs)
                if solved.found.stopped_by == "interrupt":
                    raise KeyboardInterrupt
                # A job for another label with the same parameters may have been faster.
                if not batch.record(seed).exists():
                    write_record(batch, seed, *solved)
    # A damaged record is found here, before any table is replaced.
    for seed in batch.seeds:
        read_run(batch, seed)


def _runs(batch: Batch, instance: Instance, seeds: list[int]) -> Generator[Solved, None, None]:
    # Imported here, so that a batch with nothing to solve does not wait for Numba.
    from dmvo.experiment.plugin_runs import plugin_runs
    from dmvo.search.solver import solve, solve_front

    algorithm, goal = batch.algorithm, batch.goal
    if algorithm.origin == "user":
        yield from plugin_runs(batch, instance, seeds)
        return
    search: Callable[..., Result | Front] = (
        partial(solve_front, instance, goal.front)
        if goal.is_front
        else partial(solve, instance, objective=goal.objective)
    )
    limits = {"time_limit": batch.time_limit, "evaluations": batch.evaluation_limit}
    parameters = algorithm.parameters | {key: limit for key, limit in limits.items() if limit}
    for seed in seeds:
        yield Solved(search(algorithm.name, seed=seed, parameters=parameters))
