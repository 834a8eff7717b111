"""Re-runs a published experiment, and compares every result with its manifest."""

import csv
import json
import shutil
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from dmvo import __version__
from dmvo.experiment.plan import Plan
from dmvo.experiment.records import read_batch
from dmvo.io.exact_json import dumps
from dmvo.io.sheets.delimited import unescaped
from dmvo.problem.errors import DmvoError
from dmvo.report.study import outcome

Key = tuple[str, str, int]
# What a file states of each run, as text.
Claims = dict[Key, dict[str, str]]
# These keys of the config change no run.
_OF_THE_REPORT = "control", "published", "figures"


def verify_experiment(published: Path, cores: str) -> tuple[bool, list[str]]:
    """Whether every result matches, and the lines that say so."""
    path = published / "manifest.json" if published.is_dir() else published
    manifest, claims = _read_published(path)
    name = f"verify-{uuid.uuid4().hex[:8]}"
    fresh: Claims = {}
    hashes = {}
    try:
        config = {k: v for k, v in manifest["config"].items() if k not in _OF_THE_REPORT}
        plan = _rerun(config | {"experiment": name}, cores)
        for batch in plan.batches():
            for record in read_batch(batch):
                key = batch.instance.name, batch.algorithm.label, record.seed
                fresh[key], hashes[key] = _as_text(outcome(record, plan.goal)), record.schedule_hash
    finally:
        shutil.rmtree(Path("results", name), ignore_errors=True)

    faults = [
        f"{instance.name}: the instance file is not the published one"
        for instance in plan.instances
        if manifest["instances"].get(instance.name) != instance.sha256
    ]
    for source, stated in claims.items():
        faults += _differences(stated, fresh, source, is_whole=source == path.name)
    if faults:
        notes = _excuses(plan, manifest)
        return False, [*faults, *notes, f"The results do not match {path.parent}."]
    same = sum(hashes[_key(run)] == run.get("schedule_sha256") for run in manifest["runs"])
    if plan.goal.is_front:
        what, alike = "fronts", "have identical schedules"
    else:
        what, alike = "results" if plan.goal.stated else "makespans", "schedules are identical"
    return True, [f"All {len(fresh)} {what} match {path.parent}, and {same} {alike}."]


def _differences(stated: Claims, fresh: Claims, source: str, is_whole: bool) -> Iterator[str]:
    """A table has a column for only some of a run's figures."""
    for key in sorted(stated.keys() | fresh.keys()):
        run, then, now = f"{key[0]}, {key[1]}, seed {key[2]}", stated.get(key), fresh.get(key)
        if then is None or now is None:
            yield f"{run}: no run {'now' if now is None else f'in {source}'}"
            continue
        names = [name for name in now if name in then or is_whole] or list(now)
        for name in [name for name in names if then.get(name) != now[name]][:1]:
            which = f" ({name})" * (len(now) > 1)
            yield f"{run}: {then.get(name, 'nothing')} in {source}, {now[name]} now{which}"


def _excuses(plan: Plan, manifest: dict[str, Any]) -> Iterator[str]:
    if any(batch.time_limit for batch in plan.batches()):
        yield "Runs with a time limit depend on the machine's speed."
    # Only release 0.1.0 left it unsaid.
    if others := {run.get("dmvo", "0.1.0") for run in manifest["runs"]} - {__version__}:
        yield f"This is dmvo {__version__}, and {', '.join(sorted(others))} made published runs."


def _key(run: dict[str, Any]) -> Key:
    return run["instance"], run["algorithm"], int(run["seed"])


def _as_text(run: dict[str, Any]) -> dict[str, str]:
    return {name: v if isinstance(v, str) else dumps(v) for name, v in run.items()}


def _read_published(path: Path) -> tuple[dict[str, Any], dict[str, Claims]]:
    """The manifest, and what it and the table beside it state."""
    try:
        manifest = json.loads(path.read_bytes())
        exact_runs = json.loads(path.read_bytes(), parse_float=Decimal)["runs"]
        if not (isinstance(manifest["config"], dict) and isinstance(manifest["instances"], dict)):
            raise TypeError
        claims = {path.name: {_key(run): _as_text(run) for run in exact_runs}}
        path = path.parent / "tables" / "runs.csv"
        if path.exists():
            with path.open(encoding="utf-8-sig", newline="") as file:
                rows = [{k: unescaped(v) for k, v in row.items()} for row in csv.DictReader(file)]
            claims[path.name] = {_key(row): row for row in rows}
    except OSError as error:
        raise DmvoError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise DmvoError(f"{path}: damaged, or not written by dmvo") from None
    return manifest, claims


def _rerun(config: dict[str, Any], cores: str) -> Plan:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "config.json")
        file.write_text(json.dumps(config), "utf-8")
        options = "--cores", cores, "--configfile", str(file)
        command = [sys.executable, "-P", "-m", "dmvo", "run", "records", *options]
        if subprocess.run(command, stdout=subprocess.DEVNULL).returncode:
            raise DmvoError("The experiment could not be run again; see above.")
    return Plan.load(config["experiment"])
