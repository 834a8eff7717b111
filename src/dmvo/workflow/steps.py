"""The workflow's jobs: `python -m dmvo.workflow.steps STEP EXPERIMENT [ARGUMENT ...]`.

Each imports only what it needs, since MLflow and the plotting libraries take seconds.
"""

import io
import os
import pickle
import sys
from pathlib import Path

from dmvo.experiment.plan import Plan
from dmvo.io.atomic import write_atomically
from dmvo.problem.errors import DmvoError
from dmvo.workflow.jobs import Jobs, figure_groups
from dmvo.workflow.messages import collect_seldom, plain_messages


def fetch(draft: str, listing: str, receipt: str) -> None:
    """The only step that is given its plan. It saves that for the others."""
    from dmvo.catalogue.fetch import mirror_from_environment
    from dmvo.experiment.instances import fetch_all
    from dmvo.tracking.ownership import name_folder

    plan: Plan = pickle.loads(Path(draft).read_bytes())
    name_folder()
    plan.save()
    fetch_all(plan.every_instance, mirror_from_environment())
    write_atomically(Path(listing), "".join(f"{one.path}\n" for one in plan.instances))
    Jobs(plan).fetch.write(receipt, plan.digest)


def tune(plan: Plan, cores: str, receipt: str) -> None:
    from dmvo.experiment.tuning import search

    if plan.tuning and plan.tuning.chosen is None:
        search.tune(plan, int(cores)).save()
    Jobs(plan).tune.write(receipt, receipt)


def solve(plan: Plan, algorithm: str, part: str, receipt: str) -> None:
    from dmvo.experiment.processes import Worker
    from dmvo.experiment.solving import solve_batch

    job = Jobs(plan).solve[algorithm, part]
    with Worker() as worker:
        for batch in job.batches:
            solve_batch(batch, worker)
    job.receipt.write(receipt, job.token)


def tables(plan: Plan) -> None:
    from dmvo.report.tables import write_tables

    write_tables(plan)


def figures(plan: Plan, group: str) -> None:
    from dmvo.report.figures import write_figures

    write_figures(plan, [item.name for item in figure_groups(plan)[group]])


def figure(plan: Plan, name: str) -> None:
    from dmvo.report.figures import write_figures

    write_figures(plan, [name])


def page(plan: Plan) -> None:
    from dmvo.report.page import write_page

    write_page(plan)


def reference(plan: Plan) -> None:
    from dmvo.workflow.reference import copy_to_reference

    copy_to_reference(plan)


def archive(plan: Plan, target: str) -> None:
    from dmvo.workflow.archive import write_archive

    write_archive(plan, Path(target))


def log_runs(plan: Plan, wave: str, receipt: str) -> None:
    """Log a wave's runs. It never fails, so that a server that is down cannot cost the report."""
    from dmvo.tracking import sync

    try:
        sync.log_runs(plan, Jobs(plan).waves[int(wave)])
    except DmvoError as error:
        print(f"Left to the last job: {error}")
    write_atomically(Path(receipt), "")


def log(plan: Plan, receipt: str) -> None:
    from dmvo.tracking.sync import log_experiment

    Jobs(plan).mlflow.write(receipt, log_experiment(plan))


def is_logged(plan: Plan) -> None:
    from dmvo.tracking import store

    sys.exit(not store.is_logged(plan.experiment, Jobs(plan).mlflow.latest.read_text("utf-8")))


def _write_utf8() -> None:
    """On Windows a log would be in the system's code page, which lacks most characters."""
    os.environ["PYTHONIOENCODING"] = "utf-8:backslashreplace"
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


if __name__ == "__main__":
    collect_seldom()
    _write_utf8()
    step, subject, *arguments = sys.argv[1:]
    with plain_messages():
        try:
            globals()[step](subject if step == "fetch" else Plan.load(subject), *arguments)
        except KeyboardInterrupt:
            sys.exit(130)
