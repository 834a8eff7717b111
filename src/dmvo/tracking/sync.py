"""Brings MLflow in line with the records. It can be cut short and repeated at any point."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from dmvo.experiment.plan import Plan, PlannedInstance, digest
from dmvo.experiment.records import read_batch
from dmvo.experiment.upgrades import survives_upgrade
from dmvo.io.options import notify
from dmvo.tracking import entries, links, state
from dmvo.tracking.metrics import metrics_for
from dmvo.tracking.runs import Runs, Tags
from dmvo.tracking.store import connection, open_experiment, unless

if TYPE_CHECKING:
    from mlflow import MlflowClient


def log_experiment(plan: Plan) -> str:
    """Log what is missing, and return a token of the store's state."""
    shared, own = state.experiment_names(plan)
    with connection() as client:
        if client.get_experiment_by_name(own) is None:
            with unless("PERMISSION_DENIED"):
                return _log(client, plan, shared)
            notify(f"You may not log to the experiment '{shared}', so the runs go to '{own}'.")
        return _log(client, plan, own)


def _log(client: "MlflowClient", plan: Plan, name: str) -> str:
    experiment = open_experiment(client, name)
    runs = Runs(client, experiment, plan)
    runs.retire(_superseded(plan, runs))
    versions = [version for one in plan.instances for version in _log_instance(runs, plan, one)]
    for key, view in links.saved_views(plan).items() - experiment.tags.items():
        client.set_experiment_tag(experiment.experiment_id, key, view)
    links.settle(plan, experiment.experiment_id)
    report = entries.report(plan)
    runs.ensure_files(report)
    token = digest([versions, report.tags[entries.VERSION]])
    client.set_experiment_tag(experiment.experiment_id, state.tag(), token)
    return token


def _log_instance(runs: Runs, plan: Plan, instance: PlannedInstance) -> list[str]:
    batches = [plan.batch(instance.slug, algorithm.slug) for algorithm in plan.algorithms]
    records = list(map(read_batch, batches))
    metrics = metrics_for(plan, instance, [record for some in records for record in some])
    # First, and also for algorithms that have left the config: two scales must never meet.
    runs.retire(
        lambda tags: tags.get(entries.SCALE) not in (None, metrics.scale), f"{instance.slug}/"
    )
    versions = []
    for batch, some in zip(batches, records, strict=True):
        summary = entries.parent(plan, batch, some, metrics)
        children = [entries.child(plan, batch, record, metrics) for record in some]
        runs.ensure_children(children, runs.ensure(summary))
        versions.append(summary.tags[entries.VERSION])
    return versions


def _superseded(plan: Plan, runs: Runs) -> Callable[[Tags], bool]:
    """Runs of old labels, code or seeds, and stand-ins. Other old ones stay."""
    batches = {batch.key: batch for batch in plan.batches()}
    groups = [plan.seeds, *([seed] for seed in plan.seeds)]
    variants = {entries.variant(batch, seeds) for batch in batches.values() for seeds in groups}
    algorithms = {algorithm.name: algorithm for algorithm in plan.algorithms}
    # Only a child says which version of dmvo its code is of.
    codes = {tags["source_hash"]: tags for tags in runs.tags() if "source_hash" in tags}
    seeds = {"", *map(str, plan.seeds)}

    def is_superseded(tags: Tags) -> bool:
        parts = tags[entries.KEY].split("/")
        if "/".join(parts[:2]) in batches:
            return "".join(parts[2:]) not in seeds
        if tags.get(entries.VARIANT) in variants or tags.get(entries.VARIANT) == entries.STAND_IN:
            return True
        name, _, source_hash = tags.get(entries.CODE, "").rpartition("@")
        algorithm, code = algorithms.get(name), codes.get(source_hash)
        if not algorithm or source_hash == algorithm.source_hash:
            return False
        return not (code and survives_upgrade(algorithm, code))

    return is_superseded
