"""How a plan is divided into Snakemake's jobs, and the receipts that those leave.

Run records cannot be a job's output, because Snakemake would delete them to run it again. So the
output is a receipt. One that no longer holds is not deleted either, as a dry run must change
nothing: the workflow asks for the one with the next serial number.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import TypeVar

from dmvo.experiment.plan import Batch, Plan, PlannedInstance, digest
from dmvo.experiment.tuning.planning import untuned_of
from dmvo.io.atomic import write_atomically
from dmvo.report import contents
from dmvo.search.algorithms import ALGORITHMS, DEFAULT_ALGORITHM

# A job of this length spends a few per cent of its time on starting Python and loading Numba.
_JOB_SECONDS = 30
_MOST_JOBS_OF_UNKNOWN_LENGTH = 100
# With its default parameters, for each of an instance's jobs times machines.
_SECONDS_PER_SIZE = 0.003
# With fewer runs, a second import of MLflow costs more than logging them early saves.
_RUNS_PER_WAVE, _MOST_WAVES = 50, 2

T = TypeVar("T")


@dataclass(frozen=True)
class Receipt:
    folder: Path
    name: str

    def path(self, serial: int) -> Path:
        return self.folder / f"{self.name}.{serial}.txt"

    @property
    def latest(self) -> Path:
        return self.path(max(self._serials(), default=1))

    def wanted(self, holds: Callable[[Path], bool]) -> Path:
        """The latest if it holds, or else the next, which Snakemake then has to make."""
        serial = max(self._serials(), default=0)
        return self.path(serial if serial and holds(self.path(serial)) else serial + 1)

    def write(self, path: str, content: str) -> None:
        """Write a receipt, and delete the earlier ones."""
        write_atomically(Path(path), content)
        for other in set(map(self.path, self._serials())) - {Path(path)}:
            other.unlink(missing_ok=True)

    def _serials(self) -> list[int]:
        ends = (path.stem.rpartition(".")[2] for path in self.folder.glob(f"{self.name}.*.txt"))
        return [int(end) for end in ends if end.isdigit()]


@dataclass(frozen=True)
class SolveJob:
    """One algorithm on some of the instances, with every seed."""

    batches: list[Batch]
    receipt: Receipt

    @property
    def records(self) -> list[Path]:
        return [batch.record(seed) for batch in self.batches for seed in batch.seeds]

    @property
    def token(self) -> str:
        """What its receipt says."""
        return digest([record.as_posix() for record in self.records])

    def is_done(self, receipt: Path) -> bool:
        """A record that is newer has to be checked again."""
        with suppress(FileNotFoundError):
            written = receipt.stat().st_mtime_ns
            is_older = all(record.stat().st_mtime_ns <= written for record in self.records)
            return is_older and receipt.read_text("utf-8") == self.token
        return False


class Jobs:
    """A plan's jobs. They depend on the plan alone, so another number of cores repeats none."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.folder = plan, plan.folder / "receipts"
        self.fetch, self.mlflow = Receipt(self.folder, "fetch"), Receipt(self.folder, "mlflow")
        self.tune = Receipt(self.folder, "tune")
        self._instances = sorted(plan.instances, key=lambda instance: instance.size)

    @cached_property
    def solve(self) -> dict[tuple[str, str], SolveJob]:
        """The solving jobs by their wildcards: the algorithm, and the number of the part."""
        jobs = {}
        for algorithm in self.plan.algorithms:
            # The winner's parameters come too late to decide its jobs.
            like = untuned_of(self.plan) if algorithm.tuned else algorithm
            seconds = [_seconds(self.plan.batch(one.slug, like.slug)) for one in self._instances]
            batches = [self.plan.batch(one.slug, algorithm.slug) for one in self._instances]
            for number, part in enumerate(_parts(batches, seconds), start=1):
                receipt = Receipt(self.folder / "solve" / algorithm.slug, str(number))
                jobs[algorithm.slug, str(number)] = SolveJob(part, receipt)
        return jobs

    @cached_property
    def waves(self) -> list[list[PlannedInstance]]:
        """The instances whose runs are logged to MLflow together, while other jobs go on."""
        runs = len(self._instances) * len(self.plan.algorithms) * len(self.plan.seeds)
        count = min(_MOST_WAVES, runs // _RUNS_PER_WAVE)
        return _split(self._instances, [one.size for one in self._instances], count)

    def of_wave(self, wave: int) -> list[tuple[str, str]]:
        names = {instance.name for instance in self.waves[wave]}
        return [
            key
            for key, job in self.solve.items()
            if any(batch.instance.name in names for batch in job.batches)
        ]

    def priorities(self) -> dict[tuple[str, str], int]:
        """The first wave goes first, and a long job before a short one, so that no core idles.

        One would also idle while it waits for another to compile, so each search gets one job
        early. The default algorithm takes longest to compile, and is the very first.
        """
        first_wave = set(self.of_wave(0) if self.waves else self.solve)
        searches: dict[str | None, tuple[str, str]] = {}
        for key, job in self.solve.items():
            algorithm = ALGORITHMS.get(job.batches[0].algorithm.name)
            if algorithm and any(batch.unsolved() for batch in job.batches):
                search = algorithm.front if self.plan.goal.is_front else algorithm.module
                searches.setdefault(search, key)

        def urgency(key: tuple[str, str]) -> tuple[bool, bool, bool, float]:
            batches, is_early = self.solve[key].batches, key in searches.values()
            is_default = batches[0].algorithm.name == DEFAULT_ALGORITHM
            length = max(_seconds(batch) or batch.instance.size for batch in batches)
            is_first = key in first_wave
            # In the first wave the default yields, as it may still be compiling.
            return is_early, is_first, is_default == (is_early or not is_first), length

        return {key: rank for rank, key in enumerate(sorted(self.solve, key=urgency))}


def report_version(plan: Plan) -> str:
    """The same before and after the tuning, whose winner is not known at the start."""
    if plan.tuning:
        untuned = [algorithm for algorithm in plan.algorithms if not algorithm.tuned]
        plan = replace(plan, algorithms=untuned, tuning=None, kept={}, made_by={})
    return contents.version(plan)


def figure_groups(plan: Plan) -> dict[str, list[contents.Item]]:
    """Two jobs draw the figures, and only one of them has to import seaborn."""
    items = contents.figures(plan)
    charts = [item for item in items if item.kind in ("gantt", "figure5")]
    return {"plots": [item for item in items if item not in charts], "gantt": charts}


def _parts(batches: list[Batch], seconds: list[float]) -> list[list[Batch]]:
    """Only runs that are known to be short share a job, unless there are very many."""
    if all(seconds):
        return _split(batches, seconds, math.ceil(sum(seconds) / _JOB_SECONDS))
    return _split(batches, [1] * len(batches), _MOST_JOBS_OF_UNKNOWN_LENGTH)


def _seconds(batch: Batch) -> float:
    """A rough guess at how long it takes, or 0 if there is no telling."""
    algorithm = batch.algorithm
    if batch.time_limit:
        return batch.time_limit * len(batch.seeds)
    if algorithm.origin == "user" or batch.goal.is_front:
        return 0
    iterations = algorithm.parameters.get("iterations") or 0
    if evaluations := batch.evaluation_limit or algorithm.parameters.get("evaluations"):
        effort = evaluations / 100_000
    else:
        effort = iterations / 300_000 if algorithm.name == DEFAULT_ALGORITHM else iterations / 200
    return _SECONDS_PER_SIZE * max(1, effort) * batch.instance.size * len(batch.seeds)


def _split(items: list[T], weights: list[float] | list[int], count: int) -> list[list[T]]:
    """Into at most that many stretches of about equal weight."""
    parts: dict[int, list[T]] = {}
    total = sum(weights)
    for item, weight, end in zip(items, weights, accumulate(weights), strict=True):
        parts.setdefault(int(count * (end - weight / 2) / total), []).append(item)
    return list(parts.values()) if count else []
