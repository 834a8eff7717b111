"""Solves the runs of a batch that have no record yet."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial

from dmvo.experiment.code import code_hashes
from dmvo.experiment.instances import load
from dmvo.experiment.plan import Batch, Goal, PlannedAlgorithm
from dmvo.experiment.records import read_run, write_record
from dmvo.io.atomic import write_atomically
from dmvo.problem.errors import DmvoError, located
from dmvo.problem.front import Front
from dmvo.problem.instance import Instance
from dmvo.problem.result import Result

Runner = Callable[[int], Result | Front]


def solve_batch(batch: Batch) -> None:
    if missing := batch.unsolved():
        with _runner(load(batch.instance), batch.algorithm, batch.goal) as run:
            for seed in missing:
                title = f"{batch.algorithm.label} failed on {batch.instance.name} with seed {seed}"
                with located(title):
                    found = run(seed)
                if found.stopped_by == "interrupt":
                    raise KeyboardInterrupt
                # A job for another label with the same parameters may have been faster.
                if not batch.record(seed).exists():
                    write_record(batch, seed, found)
    records = {batch.record(seed).as_posix(): read_run(batch, seed) for seed in batch.seeds}
    # With the seconds, so that the receipt changes whenever a run is solved again.
    receipt = {path: [record.schedule_hash, record.seconds] for path, record in records.items()}
    write_atomically(batch.receipt, json.dumps(receipt, indent=1))


def _runner(
    instance: Instance, algorithm: PlannedAlgorithm, goal: Goal
) -> AbstractContextManager[Runner]:
    # Imported here, so that a batch with nothing to solve does not wait for Numba.
    from dmvo.experiment.plugin_runs import plugin_runner
    from dmvo.search.fronts.solver import solve_front
    from dmvo.search.solver import solve

    name = algorithm.name
    if code_hashes(name)[0] != algorithm.source_hash:
        raise DmvoError(f"The source of {name} has changed since the start. Run again.")
    if algorithm.origin == "user":
        return plugin_runner(instance, algorithm, goal)
    search: Callable[..., Result | Front] = (
        partial(solve_front, instance, goal.front)
        if goal.is_front
        else partial(solve, instance, objective=goal.objective)
    )
    return nullcontext(lambda seed: search(name, seed=seed, parameters=algorithm.parameters))
