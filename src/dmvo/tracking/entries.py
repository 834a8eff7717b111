"""What each MLflow run holds: a child per seed, a parent per batch, and the report."""

import hashlib
import re
import statistics
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dmvo.experiment.colours import look
from dmvo.experiment.plan import Batch, Plan, digest
from dmvo.experiment.records import Record
from dmvo.experiment.tuning.planning import Trial, read_outcome, tuning_of, untuned_of

if TYPE_CHECKING:
    from dmvo.tracking.metrics import Metric, Metrics

# Which run it is, and which version of that run.
KEY, VERSION = "dmvo.key", "dmvo.version"
# How the keys of a tuning and its trials begin.
TUNING = "tuning:"
VARIANT, STAND_IN = "dmvo.variant", "stand-in"
CODE, SCALE = "dmvo.code", "dmvo.scale"
PARENT, COLOUR = "mlflow.parentRunId", "mlflow.runColor"
_REPORT_FILES = "report.html", "manifest.json"


@dataclass(frozen=True)
class Entry:
    name: str
    tags: dict[str, str]
    params: dict[str, str] = field(default_factory=dict)
    metrics: list["Metric"] = field(default_factory=list)
    artifacts: dict[str, bytes] = field(default_factory=dict)
    seconds: float = 0


def variant(batch: Batch, seeds: list[int]) -> str:
    """What was run, under whatever label."""
    return f"{batch.instance.slug}/{_fingerprints(batch, seeds)}"


def child(plan: Plan, batch: Batch, record: Record, metrics: "Metrics") -> Entry:
    cost = {"seconds": record.seconds, "evaluations": record.evaluations}
    tags = {KEY: f"{batch.key}/{record.seed}", "level": "run", **record.code}
    return Entry(
        name=f"{batch.instance.name} {batch.algorithm.label} seed {record.seed}",
        tags=tags | _tags(plan, batch, [record], metrics),
        params=_params(batch, record) | {"seed": str(record.seed)},
        metrics=_at_step_0(metrics.of_run(record) | cost) + metrics.curves([record]),
        seconds=record.seconds,
    )


def parent(plan: Plan, batch: Batch, records: list[Record], metrics: "Metrics") -> Entry:
    seconds = [record.seconds for record in records]
    cost = {"mean_seconds": statistics.fmean(seconds), "runs": len(records)}
    return Entry(
        name=f"{batch.instance.name} {batch.algorithm.label}",
        tags={KEY: batch.key, "level": "summary"} | _tags(plan, batch, records, metrics),
        params=_params(batch, records[0]),
        metrics=_at_step_0(metrics.of_summary(records) | cost) + metrics.curves(records),
        artifacts=metrics.artifacts(records),
        seconds=sum(seconds),
    )


def tuning(plan: Plan) -> tuple[Entry, list[Entry]]:
    """A parent with the winner's values and the importances, and a child for each trial."""
    outcome, untuned, method = read_outcome(plan), untuned_of(plan), tuning_of(plan).method
    key, version = f"{TUNING}{untuned.slug}", digest(asdict(outcome))

    def params(trial: Trial) -> dict[str, str]:
        subject = {"algorithm": untuned.label, "method": method}
        return _as_params(untuned.parameters | trial.values, subject)

    def entry(number: int, trial: Trial) -> Entry:
        figures = {"score": trial.score, "evaluations": trial.evaluations, "seconds": trial.seconds}
        own = digest([params(trial), figures])
        return Entry(
            name=f"{untuned.label} " + (f"trial {number}" if number else "untuned"),
            tags={KEY: f"{key}/{number}", VERSION: own, "level": "trial"},
            params=params(trial) | {"trial": str(number)},
            metrics=_at_step_0(figures),
        )

    winner, scores = outcome.trials[outcome.winner], [trial.score for trial in outcome.trials]
    shares = {f"importance_{_safe(name)}": one for name, one in outcome.importances.items()}
    best = [("best_score", step, score) for step, score in enumerate(accumulate(scores, min))]
    whole = Entry(
        name=f"{untuned.label} tuning",
        tags={KEY: key, VERSION: version, "level": "tuning"},
        params=params(winner) | {"trial": str(outcome.winner)},
        metrics=_at_step_0({"score": winner.score} | shares) + best,
    )
    return whole, [entry(number, trial) for number, trial in enumerate(outcome.trials)]


def report(plan: Plan) -> Entry:
    files = {name: (plan.report_folder / name).read_bytes() for name in _REPORT_FILES}
    tags = {KEY: "report", VERSION: report_version(plan.report_folder), "level": "report"}
    return Entry("report", tags, artifacts=files)


def report_version(folder: Path) -> str:
    with suppress(OSError):
        files = ((folder / name).read_bytes() for name in _REPORT_FILES)
        return hashlib.sha256(b"".join(files)).hexdigest()
    return ""


def _tags(plan: Plan, batch: Batch, records: list[Record], metrics: "Metrics") -> dict[str, str]:
    seeds = [record.seed for record in records]
    results = sorted((record.seed, record.schedule_hash) for record in records)
    return {
        "origin": batch.algorithm.origin,
        COLOUR: look(plan, batch.algorithm)["color"],
        CODE: f"{batch.algorithm.name}@{records[0].code['source_hash']}",
        VARIANT: STAND_IN if plan.stand_in else variant(batch, seeds),
        VERSION: digest([_fingerprints(batch, seeds), batch.instance.best_known, results]),
        **({SCALE: metrics.scale} if metrics.scale else {}),
    }


def _fingerprints(batch: Batch, seeds: list[int]) -> str:
    return "+".join(sorted(set(map(batch.fingerprint_of, seeds))))


def _params(batch: Batch, record: Record) -> dict[str, str]:
    subject = {"instance": batch.instance.name, "algorithm": batch.algorithm.label}
    budget = {f"budget_{unit}": amount for unit, amount in batch.limit.items()}
    return _as_params(record.parameters, batch.stated | {"budget": None} | budget | subject)


def _as_params(parameters: dict[str, Any], subject: dict[str, Any]) -> dict[str, str]:
    params = {_safe(key): value for key, value in parameters.items()} | subject
    return {key: str(value) for key, value in params.items() if value is not None}


def _safe(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name)


def _at_step_0(figures: dict[str, float]) -> list["Metric"]:
    return [(name, 0, value) for name, value in figures.items()]
