"""What the Snakefile does as it starts, before Snakemake decides which jobs to run."""

import os
import subprocess
import sys
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from dmvo.catalogue.fetch import MIRROR_VARIABLE
from dmvo.experiment.instances import unfetched
from dmvo.experiment.plan import Batch, Plan
from dmvo.experiment.planning import make_plan, mirror_of
from dmvo.problem.errors import DmvoError
from dmvo.search.algorithms import ALGORITHMS, DEFAULT_ALGORITHM
from dmvo.tracking import address, ownership, state
from dmvo.workflow.messages import say
from dmvo.workflow.workers import STEP_COMMAND


def prepare(config: MutableMapping[str, Any], settings: Any) -> Plan:
    """Plan the experiment, and withdraw the receipts that no longer hold.

    `settings` is Snakemake's record of what the command line has changed in the config.
    """
    plan = make_plan(config, user_chose_instances="instances" in settings.overwrite_config)
    # Jobs get these through the environment, which Snakemake does not log.
    if mirror := mirror_of(config):
        os.environ[MIRROR_VARIABLE] = str(mirror)
    if config["mlflow_uri"]:
        os.environ[address.URI_VARIABLE] = config["mlflow_uri"]
    _hide_uri(config, settings)

    if _is_running(plan):
        return plan
    _warn_of_replacing(plan, settings.overwrite_config)
    if unfetched(plan.instances):
        plan.fetch_receipt.unlink(missing_ok=True)
    for batch in plan.batches():
        if not _is_older(list(map(batch.record, batch.seeds)), batch.receipt):
            batch.receipt.unlink(missing_ok=True)
    if not _is_logged(plan):
        plan.mlflow_receipt.unlink(missing_ok=True)
    return plan


def priorities(plan: Plan) -> dict[str, int]:
    """Of each batch. A long job that starts last would leave the other cores idle.

    So would one that waits for another to compile, so each search gets one job early. The
    default algorithm takes longest to compile: it begins first, and yields among its equals.
    """
    ranks: dict[str, int] = {}
    searches: dict[str | None, Batch] = {}
    for batch in plan.batches():
        ranks[batch.key] = 2 * batch.instance.size + (batch.algorithm.name != DEFAULT_ALGORITHM)
        if (algorithm := ALGORITHMS.get(batch.algorithm.name)) and batch.unsolved():
            searches.setdefault(algorithm.front if plan.goal.is_front else algorithm.module, batch)
    early = sorted(searches.values(), key=lambda batch: batch.algorithm.name != DEFAULT_ALGORITHM)
    top = max(ranks.values()) + len(early)
    return ranks | {batch.key: top - place for place, batch in enumerate(early)}


def _warn_of_replacing(plan: Plan, changes: Mapping[str, Any]) -> None:
    """A config that forgets to name its experiment takes the place of the paper's."""
    if "experiment" in changes or changes.keys().isdisjoint(plan.config):
        return
    with suppress(FileNotFoundError):
        earlier = Plan.load(plan.experiment)
        if earlier.config != plan.config and not earlier.stand_in:
            say(
                f"Warning: the config names no experiment, so this replaces the report of "
                f"'{plan.experiment}'. Its run records stay. To keep both, set `experiment`."
            )


def _is_running(plan: Plan) -> bool:
    """Then a dry run, or a second start, must leave its receipts alone."""
    if not plan.folder.exists():
        return False
    try:
        with FileLock(plan.folder / "lock", timeout=0):
            return False
    except Timeout:
        return True


def _hide_uri(config: MutableMapping[str, Any], settings: Any) -> None:
    """Snakemake would log its command line, hand it to cluster jobs, and publish the config."""
    config["mlflow_uri"] = None
    settings.overwrite_config.pop("mlflow_uri", None)
    settings.config_args = [a for a in settings.config_args if not a.startswith("mlflow_uri=")]
    sys.argv[:] = [address.public(a) if "mlflow_uri=" in a else a for a in sys.argv]


def _is_older(records: list[Path], receipt: Path) -> bool:
    with suppress(FileNotFoundError):
        written = receipt.stat().st_mtime_ns
        return all(record.stat().st_mtime_ns <= written for record in records)
    return False


def _is_logged(plan: Plan) -> bool:
    try:
        address.require_reachable(address.tracking_uri())
    except DmvoError as error:
        say(f"Warning: {error}")
        return False
    if not plan.mlflow_receipt.exists():
        return False
    ownership.name_folder()
    if address.sqlite_file(address.tracking_uri()):
        return state.is_logged(plan)
    # In another process, because importing MLflow reconfigures logging.
    check = subprocess.run([*STEP_COMMAND, "is_logged", plan.experiment], capture_output=True)
    return check.returncode == 0
