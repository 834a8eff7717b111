"""The manifest, from which an experiment can be run again."""

import json
import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

from dmvo import __version__
from dmvo.io.atomic import write_atomically
from dmvo.io.exact_json import dumps
from dmvo.report.study import Study

MANIFEST_FORMAT = 1
_LIBRARIES = """numpy numba scipy pandas matplotlib seaborn snakemake mlflow optuna pyjobshop
    ortools moocore pymoo"""


def versions() -> dict[str, str]:
    found = {"dmvo": __version__, "python": platform.python_version()}
    for library in _LIBRARIES.split():
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found | {"platform": f"{platform.system()} {platform.machine()}"}


def write_manifest(study: Study) -> None:
    plan = study.plan
    head = {
        "format": MANIFEST_FORMAT,
        "config": plan.config,
        "versions": versions(),
        "runs_made_by": study.versions(),
        "algorithms": {
            a.label: {"name": a.name, "source_hash": a.source_hash, "parameters": a.parameters}
            for a in plan.algorithms
        },
        "instances": {instance.name: instance.sha256 for instance in plan.instances},
    }
    runs = [
        {
            "instance": instance.name,
            "algorithm": algorithm.label,
            "seed": run.seed,
            **run.outcome,
            "schedule_sha256": run.schedule_hash,
            "dmvo": run.version,
            "source_hash": run.source_hash,
        }
        for instance, algorithm, run in study.every_run()
    ]
    # A line per run keeps the file short, and a diff of it readable.
    lines = ",\n".join(f"  {dumps(run)}" for run in runs)
    text = json.dumps(head, indent=1).removesuffix("\n}") + f',\n "runs": [\n{lines}\n ]\n}}\n'
    write_atomically(plan.report_folder / "manifest.json", text)
