"""What the Snakefile asks as it is read. It changes no file, since this may be a dry run."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, MutableMapping
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any

import yaml
from filelock import FileLock, Timeout
from snakemake_interface_common.exceptions import WorkflowError

from dmvo.catalogue.fetch import MIRROR_VARIABLE
from dmvo.experiment.config import workflow_root
from dmvo.experiment.instances import unfetched
from dmvo.experiment.plan import Plan
from dmvo.experiment.planning import make_plan, mirror_of
from dmvo.problem.errors import DmvoError
from dmvo.problem.terminal import shell_join
from dmvo.tracking import address, ownership, store
from dmvo.workflow.jobs import Jobs, Receipt
from dmvo.workflow.messages import say

# As in the rules. With -P, a file of the user's, such as random.py, cannot shadow a library.
STEP_COMMAND = (sys.executable, "-P", "-m", "dmvo.workflow.steps")


class Experiment:
    """The plan, its jobs, and the receipts that Snakemake is to make of them."""

    def __init__(self, plan: Plan, is_main_process: bool) -> None:
        self.plan, self.jobs = plan, Jobs(plan)
        self._lock = FileLock(plan.folder / "lock")
        # The first job takes the plan from here, and saves it for the others.
        self._scratch = tempfile.TemporaryDirectory(prefix="dmvo-")
        self.draft = Path(self._scratch.name, "plan.pickle")
        self.draft.write_bytes(pickle.dumps(plan))

        def wanted(receipt: Receipt, holds: Callable[[Path], bool]) -> str:
            return (receipt.wanted(holds) if is_main_process else receipt.latest).as_posix()

        self.fetched = wanted(self.jobs.fetch, lambda _: _is_prepared(plan))
        is_tuned = plan.tuning is not None and plan.tuning.chosen is not None
        self.tuned = wanted(self.jobs.tune, lambda _: is_tuned)
        self.solved = {key: wanted(j.receipt, j.is_done) for key, j in self.jobs.solve.items()}
        is_up = is_main_process and _mlflow_answers()
        self.logged = wanted(self.jobs.mlflow, lambda receipt: is_up and _is_logged(plan, receipt))

    def lock(self) -> None:
        """Unlike Snakemake's own lock, this one ends with the process, even after `kill -9`."""
        self.plan.folder.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            name = self.plan.experiment
            raise WorkflowError(f"The experiment '{name}' is already running here.") from None


def prepare(
    config: MutableMapping[str, Any], changes: Mapping[str, Any], workflow: Any
) -> Experiment:
    """`changes` is what the user has set. A module gets no more than that as its config."""
    defaults = yaml.safe_load((workflow_root() / "config.yaml").read_text("utf-8"))
    whole = {key: value for key, value in {**defaults, **config}.items() if key != "notice"}
    if not workflow.is_main_process:
        # A cluster job reads the Snakefile again, and must not come to another plan.
        with suppress(FileNotFoundError):
            return Experiment(Plan.load(str(whole["experiment"])), is_main_process=False)
    require_drive(Path.cwd())
    plan = make_plan(whole, user_chose_instances="instances" in changes)
    # Jobs get these through the environment, which Snakemake does not log.
    if mirror := mirror_of(whole):
        os.environ[MIRROR_VARIABLE] = str(mirror)
    if whole["mlflow_uri"]:
        os.environ[address.URI_VARIABLE] = whole["mlflow_uri"]
        _hide_uri(config, workflow.config_settings)
    _warn_of_replacing(plan, changes)
    experiment = Experiment(plan, workflow.is_main_process)
    is_dry_run = workflow.output_settings.dryrun
    # Otherwise the hook `onstart` takes the lock.
    if "--no-hooks" in sys.argv and workflow.is_main_process and not is_dry_run:
        experiment.lock()
    return experiment


def require_drive(folder: PurePath) -> None:
    if folder.drive.startswith("\\\\"):
        raise DmvoError(
            "Snakemake starts its jobs with cmd.exe, which cannot work in a folder on a network "
            f"path. Give it a drive letter: in cmd.exe, `{shell_join('pushd', folder)}` does so."
        )


def _hide_uri(config: MutableMapping[str, Any], settings: Any) -> None:
    """Snakemake would log its command line, hand it to cluster jobs, and publish the config."""
    config["mlflow_uri"] = None
    settings.overwrite_config.pop("mlflow_uri", None)
    settings.config_args = [a for a in settings.config_args if not a.startswith("mlflow_uri=")]
    sys.argv[:] = [address.public(a) if "mlflow_uri=" in a else a for a in sys.argv]


def _warn_of_replacing(plan: Plan, changes: Mapping[str, Any]) -> None:
    """A config that forgets to name its experiment takes the place of the paper's."""
    if "experiment" in changes or changes.keys().isdisjoint(plan.config):
        return
    earlier = _saved(plan.experiment)
    if earlier and earlier.config != plan.config and not earlier.stand_in:
        say(
            f"Warning: the config names no experiment, so this replaces the report of "
            f"'{plan.experiment}'. Its run records stay. To keep both, set `experiment`."
        )


def _saved(experiment: str) -> Plan | None:
    with suppress(OSError, ValueError, TypeError, KeyError):
        return Plan.load(experiment)
    return None


def _is_prepared(plan: Plan) -> bool:
    saved = _saved(plan.experiment)
    return saved is not None and saved.digest == plan.digest and not unfetched(plan.every_instance)


def _mlflow_answers() -> bool:
    try:
        address.require_reachable(address.tracking_uri())
    except DmvoError as error:
        say(f"Warning: {error}")
        return False
    return True


def _is_logged(plan: Plan, receipt: Path) -> bool:
    if not ownership.is_named():
        return False
    if address.sqlite_file(address.tracking_uri()):
        return store.is_logged(plan.experiment, receipt.read_text("utf-8"))
    # In another process, because importing MLflow reconfigures logging.
    check = subprocess.run([*STEP_COMMAND, "is_logged", plan.experiment], capture_output=True)
    return check.returncode == 0
