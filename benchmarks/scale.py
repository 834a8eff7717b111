"""The workflow's own cost at 10,075 runs: python benchmarks/scale.py FOLDER

All 403 instances, five algorithms and five seeds, with short searches. The records are
solved here in a process pool, since only what comes before and after them is timed.
"""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import yaml

from dmvo.catalogue.catalog import select
from dmvo.catalogue.fetch import fetch, mirror_from_environment
from dmvo.experiment.config import workflow_root
from dmvo.experiment.plan import INSTANCE_STORE
from dmvo.experiment.planning import make_plan
from dmvo.experiment.solving import solve_batch

CONFIG = {
    "experiment": "scale",
    "instances": ["all"],
    "algorithms": [
        {"name": name, "parameters": {"population": 6, "iterations": 10}}
        for name in ("dmvo", "dmvo1", "dmvo2", "dmvo3", "mvo")
    ],
    "seeds": [1, 2, 3, 4, 5],
}


def measure(title, *arguments):
    options = "--cores", "2", "--configfile", "scale.json"
    command = [sys.executable, "-m", "dmvo", "run", *arguments, *options]
    started, peak = time.perf_counter(), 0
    with open("snakemake.log", "a") as log:
        process = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.2)
    if process.returncode:
        sys.exit(f"{title} failed: see snakemake.log")
    print(
        f"{title}: {time.perf_counter() - started:.0f} s, {peak / 2**20:.0f} MB in all", flush=True
    )


if __name__ == "__main__":
    mirror = mirror_from_environment()
    mirror = mirror and mirror.resolve()
    Path(sys.argv[1]).mkdir(exist_ok=True)
    os.chdir(sys.argv[1])
    Path("scale.json").write_text(json.dumps(CONFIG))
    for entry in select(["all"]):
        fetch(entry, INSTANCE_STORE, mirror)
    measure("Planning before any run", "--dry-run", "--config", "experiment=unsolved")
    defaults = yaml.safe_load((workflow_root() / "config.yaml").read_text())
    with ProcessPoolExecutor() as pool:
        list(pool.map(solve_batch, make_plan(defaults | CONFIG, True).batches()))
    measure("Tables, figures and report", "report")
    measure("MLflow")
    measure("Planning when all is done", "--dry-run")
