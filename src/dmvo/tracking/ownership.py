"""Which of an experiment's MLflow runs this folder has logged. It touches no others."""

import json
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

from dmvo.experiment.plan import Plan
from dmvo.experiment.records import read_record
from dmvo.io.atomic import write_atomically
from dmvo.problem.errors import DmvoError
from dmvo.tracking import address, entries

_FILE = Path("results/.folder.json")
_FOLDER, _HOME = "dmvo.folder", "dmvo.home"


def name_folder() -> None:
    """Give the folder an id, which it keeps when it is moved. A copy gets its own."""
    _FILE.parent.mkdir(exist_ok=True)
    with FileLock(_FILE.with_suffix(".lock")):
        if is_named():
            return
        old, here = _read(_FILE), str(Path.cwd())
        original = Path(old.get("path", here), _FILE)
        is_copy = old and _read(original).get("id") == old["id"] and not original.samefile(_FILE)
        if is_copy or not old:
            # They are about to be rewritten, and tell which report runs of 0.1.0 are ours.
            reports = [entries.report_version(one) for one in Path("reports").glob("*")]
            old = {"id": uuid.uuid4().hex[:8], "reports": [] if is_copy else reports}
        write_atomically(_FILE, json.dumps(old | {"path": here}))


def is_named() -> bool:
    """False in a folder that is new, or was moved or copied since it got its id."""
    return _read(_FILE).get("path") == str(Path.cwd())


def folder_id() -> str:
    return _read(_FILE).get("id", "")


def owner_tags() -> dict[str, str]:
    """The tags of its runs. A folder's own store is copied with it, and so are those runs."""
    return {_FOLDER: folder_id()} | ({_HOME: "true"} if _at_home() else {})


def own_runs(plan: Plan, runs: list[Any]) -> list[Any]:
    """Of the runs that dmvo has logged, this folder's. Release 0.1.0 left no folder tags."""
    at_home, folder = _at_home(), _read(_FILE)

    def is_ours(data: Any) -> bool:
        if _FOLDER in data.tags:
            return data.tags[_FOLDER] == folder.get("id") or (at_home and _HOME in data.tags)
        is_our_report = data.tags.get(entries.VERSION) in folder.get("reports", ())
        return at_home or is_our_report or _has_record(plan, data)

    ours = {run.info.run_id: run for run in runs if is_ours(run.data)}
    parents = {run.data.tags.get(entries.PARENT) for run in ours.values()}
    untagged = (run for run in runs if _FOLDER not in run.data.tags)
    return list((ours | {r.info.run_id: r for r in untagged if r.info.run_id in parents}).values())


def _has_record(plan: Plan, data: Any) -> bool:
    """Another folder may have the same schedule, but not the same time to the microsecond."""
    instance, *_, seed = data.tags[entries.KEY].split("/") * 2
    if not (seed.isdigit() and "seconds" in data.metrics):
        return False
    for path in (plan.folder / "runs" / instance).glob(f"*/seed-{seed}.json"):
        with suppress(DmvoError):
            if abs(read_record(path).seconds - data.metrics["seconds"]) < 1e-7:
                return True
    return False


def _at_home() -> bool:
    return address.is_local(address.tracking_uri())


def _read(file: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        return json.loads(file.read_text("utf-8"))
    return {}
