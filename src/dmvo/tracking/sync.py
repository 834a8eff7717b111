"""Brings MLflow in line with the records. It can be cut short and repeated at any point."""

import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from dmvo.experiment.plan import Plan, PlannedInstance, digest
from dmvo.experiment.records import read_batch
from dmvo.experiment.upgrades import survives_upgrade
from dmvo.io.atomic import write_atomically
from dmvo.io.options import notify
from dmvo.tracking import entries, links, ownership
from dmvo.tracking.entries import COLOUR, KEY, PARENT, VARIANT, VERSION, Entry
from dmvo.tracking.metrics import metrics_for
from dmvo.tracking.store import (
    SERVED,
    connection,
    experiment_names,
    folder_of,
    open_experiment,
    state_tag,
    unless,
)

if TYPE_CHECKING:
    from mlflow import MlflowClient

Tags = dict[str, str]
T = TypeVar("T")


def log_runs(plan: Plan, instances: list[PlannedInstance]) -> None:
    """Log the missing runs of these instances, while others may still be solved."""
    _in_experiment(plan, lambda client, experiment: _log_runs(client, experiment, plan, instances))


def log_experiment(plan: Plan) -> str:
    """Log all that is missing, and return a token of the store's state."""

    def log(client: "MlflowClient", experiment: Any) -> str:
        runs, versions = _log_runs(client, experiment, plan, plan.instances)
        if plan.tuning:
            versions.append(_log_tuning(runs, plan))
        for key, view in links.saved_views(plan).items() - experiment.tags.items():
            client.set_experiment_tag(experiment.experiment_id, key, view)
        links.settle(plan, experiment.experiment_id, experiment.workspace)
        report = entries.report(plan)
        runs.ensure_files(report)
        token = digest([versions, report.tags[VERSION]])
        client.set_experiment_tag(experiment.experiment_id, state_tag(), token)
        return token

    return _in_experiment(plan, log)


def _in_experiment(plan: Plan, log: Callable[["MlflowClient", Any], T]) -> T:
    ownership.name_folder()
    shared, own = experiment_names(plan.experiment)
    with connection() as client:
        if client.get_experiment_by_name(own) is None:
            with unless("PERMISSION_DENIED"):
                return log(client, open_experiment(client, shared))
            notify(f"You may not log to the experiment '{shared}', so the runs go to '{own}'.")
        return log(client, open_experiment(client, own))


class _Runs:
    """This folder's runs in one MLflow experiment: finding, adding and retiring them."""

    def __init__(self, client: "MlflowClient", experiment: Any, plan: Plan) -> None:
        self._client, self._experiment, self._owner = client, experiment, ownership.owner_tags()
        self._by_key: defaultdict[str, list[Any]] = defaultdict(list)
        for run in ownership.own_runs(plan, list(self._all())):
            self._by_key[run.data.tags[KEY]].append(run)

    def tags(self) -> Iterator[Tags]:
        return (run.data.tags for runs in self._by_key.values() for run in runs)

    def retire(self, is_superseded: Callable[[Tags], bool], prefix: str = "") -> None:
        for key, runs in self._by_key.items():
            if key.startswith(prefix):
                for run in [run for run in runs if is_superseded(run.data.tags)]:
                    self._delete(run)
                    runs.remove(run)

    def ensure(self, entry: Entry) -> str:
        """Have exactly one run for the entry, and return its id."""
        return self._kept(entry) or self._create(entry)

    def ensure_children(self, children: list[Entry], parent: str) -> None:
        for child in children:
            self.ensure(replace(child, tags=child.tags | {PARENT: parent}))

    def ensure_files(self, entry: Entry) -> None:
        """Bring a run that holds only files up to date, in place."""
        for run in self._by_key[entry.tags[KEY]][:1]:
            if run.info.status == "FINISHED" and not self._holds(run, entry):
                self._upload(run.info.run_id, run.info.artifact_uri, entry)
                self._set_tags(run, entry.tags)
        self.ensure(entry)

    def _all(self) -> Iterator[Any]:
        token, ids = None, [self._experiment.experiment_id]
        while True:
            page = self._client.search_runs(ids, max_results=500, page_token=token)
            yield from (run for run in page if KEY in run.data.tags)
            if not (token := page.token):
                return

    def _kept(self, entry: Entry) -> str | None:
        runs = self._by_key[entry.tags[KEY]]
        current = next((run for run in runs if self._holds(run, entry)), None)
        for run in runs:
            if run is not current:
                self._delete(run)
        if current is None:
            return None
        # A new seed gives it a new parent, and a new algorithm may shift its colour.
        shifting = {name: entry.tags[name] for name in (PARENT, COLOUR) if name in entry.tags}
        self._set_tags(current, shifting | self._owner)
        return str(current.info.run_id)

    def _holds(self, run: Any, entry: Entry) -> bool:
        same = all(run.data.tags.get(name) == entry.tags.get(name) for name in (VERSION, VARIANT))
        folder = entry.artifacts and folder_of(run.info.artifact_uri)
        return same and run.info.status == "FINISHED" and not (folder and not folder.exists())

    def _set_tags(self, run: Any, tags: Tags) -> None:
        from mlflow.entities import RunTag

        if new := [RunTag(*pair) for pair in tags.items() - run.data.tags.items()]:
            self._client.log_batch(run.info.run_id, tags=new)
            run.data.tags.update(tags)

    def _create(self, entry: Entry) -> str:
        from mlflow.entities import Metric, Param

        now, tags = int(time.time() * 1000), entry.tags | self._owner
        run = self._client.create_run(self._experiment.experiment_id, now, tags, entry.name)
        metrics = [Metric(name, value, now, step) for name, step, value in entry.metrics]
        self._client.log_batch(run.info.run_id, metrics, [Param(*p) for p in entry.params.items()])
        self._upload(run.info.run_id, run.info.artifact_uri, entry)
        # Last, so that a run whose logging was cut short can be told from a whole one.
        self._client.set_terminated(run.info.run_id, end_time=now + int(entry.seconds * 1000))
        return str(run.info.run_id)

    def _upload(self, run_id: str, location: str, entry: Entry) -> None:
        for name, content in entry.artifacts.items():
            if location.startswith(SERVED) and (folder := folder_of(location)):
                write_atomically(folder / name, content)
                continue
            with tempfile.TemporaryDirectory() as scratch:
                Path(scratch, name).write_bytes(content)
                self._client.log_artifact(run_id, str(Path(scratch, name)))

    def _delete(self, run: Any) -> None:
        with unless("PERMISSION_DENIED") as denied:
            self._client.delete_run(run.info.run_id)
        # A server may let a user log to another's experiment, but delete nothing there.
        if denied:
            self._set_tags(run, {"level": "superseded", VERSION: "superseded"})


def _log_runs(
    client: "MlflowClient", experiment: Any, plan: Plan, instances: list[PlannedInstance]
) -> tuple[_Runs, list[str]]:
    runs = _Runs(client, experiment, plan)
    runs.retire(_superseded(plan, runs))
    return runs, [version for one in instances for version in _log_instance(runs, plan, one)]


def _log_tuning(runs: _Runs, plan: Plan) -> str:
    whole, trials = entries.tuning(plan)
    keys = {trial.tags[KEY] for trial in trials}
    runs.retire(lambda tags: tags[KEY] not in keys, f"{whole.tags[KEY]}/")
    runs.ensure_children(trials, runs.ensure(whole))
    return whole.tags[VERSION]


def _log_instance(runs: _Runs, plan: Plan, instance: PlannedInstance) -> list[str]:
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
        versions.append(summary.tags[VERSION])
    return versions


def _superseded(plan: Plan, runs: _Runs) -> Callable[[Tags], bool]:
    """Runs of old labels, code or seeds, and stand-ins. Other old ones stay."""
    batches = {batch.key: batch for batch in plan.batches()}
    groups = [plan.seeds, *([seed] for seed in plan.seeds)]
    variants = {entries.variant(batch, seeds) for batch in batches.values() for seeds in groups}
    algorithms = {algorithm.name: algorithm for algorithm in plan.algorithms}
    # Only a child says which version of dmvo its code is of.
    codes = {tags["source_hash"]: tags for tags in runs.tags() if "source_hash" in tags}
    seeds = {"", *map(str, plan.seeds)}

    def is_superseded(tags: Tags) -> bool:
        parts = tags[KEY].split("/")
        if "/".join(parts[:2]) in batches:
            return "".join(parts[2:]) not in seeds
        if tags.get(VARIANT) in variants or tags.get(VARIANT) == entries.STAND_IN:
            return True
        name, _, source_hash = tags.get(entries.CODE, "").rpartition("@")
        algorithm, code = algorithms.get(name), codes.get(source_hash)
        if not algorithm or source_hash == algorithm.source_hash:
            return False
        return not (code and survives_upgrade(algorithm, code))

    return is_superseded
