"""The workflow's jobs: `python -m dmvo.workflow.steps STEP EXPERIMENT [ARGUMENT ...]`.

Each imports only what it needs, since MLflow and the plotting libraries take seconds.
"""

import sys
from functools import partial

from dmvo.experiment.plan import Plan
from dmvo.io.atomic import write_atomically
from dmvo.workflow.collector import collect_seldom
from dmvo.workflow.messages import plain_messages
from dmvo.workflow.workers import serve


def fetch(plan: Plan) -> None:
    from dmvo.catalogue.fetch import mirror_from_environment
    from dmvo.experiment.instances import fetch_all

    fetch_all(plan.instances, mirror_from_environment())
    write_atomically(plan.fetch_receipt, "".join(f"{one.path}\n" for one in plan.instances))


def solve(plan: Plan, instance: str, algorithm: str) -> None:
    from dmvo.experiment.solving import solve_batch

    solve_batch(plan.batch(instance, algorithm))


def solve_many(plan: Plan) -> None:
    serve(partial(solve, plan))


def tables(plan: Plan) -> None:
    from dmvo.report.tables import write_tables

    write_tables(plan)


def figures(plan: Plan) -> None:
    from dmvo.report.figures import write_figures

    write_figures(plan)


def figure(plan: Plan, kind: str, instance: str) -> None:
    from dmvo.report.figures import write_figures

    write_figures(plan, [f"{kind}-{instance}"])


def page(plan: Plan) -> None:
    from dmvo.report.page import write_page

    write_page(plan)


def reference(plan: Plan) -> None:
    from dmvo.report.publishing import copy_to_reference

    copy_to_reference(plan)


def log(plan: Plan) -> None:
    from dmvo.tracking.sync import log_experiment

    write_atomically(plan.mlflow_receipt, log_experiment(plan))


def is_logged(plan: Plan) -> None:
    from dmvo.tracking import state

    sys.exit(not state.is_logged(plan))


if __name__ == "__main__":
    collect_seldom()
    step, experiment, *arguments = sys.argv[1:]
    with plain_messages():
        try:
            globals()[step](Plan.load(experiment), *arguments)
        except KeyboardInterrupt:
            sys.exit(130)
