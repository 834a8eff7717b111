"""Addresses in MLflow's UI, and the saved views that they open."""

import html
import json
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from dmvo.experiment.plan import Plan, PlannedInstance
from dmvo.io.atomic import write_atomically
from dmvo.problem.terminal import shell_join
from dmvo.tracking import address

_LOCAL_UI = "http://127.0.0.1:5000"
_VIEW = "mlflow.sharedViewState."
_SUMMARIES = "tags.level = 'summary'"


def charts_link(plan: Plan, instance: PlannedInstance) -> str:
    """The report is written before it is logged, so `settle` may have to mend this there."""
    return f"{_stem(plan)}charts-{instance.slug}&compareRunsMode=CHART"


def how_to_open(plan: Plan) -> str:
    uri, link = address.tracking_uri(), f"{_stem(plan)}summaries"
    if address.is_server(uri):
        return f"open {link}"
    store = f" --backend-store-uri {shell_join(address.public(uri))}" * (not address.is_local(uri))
    return f"start `mlflow ui{store}` and open {link}"


def settle(plan: Plan, experiment_id: str, workspace: str) -> None:
    """Lead the links, and those in the report, to where the runs are."""
    uri = address.tracking_uri()
    ui = address.public(uri).rstrip("/") if address.is_server(uri) else _LOCAL_UI
    # A server with workspaces needs the name even of the default one. Others ignore it.
    old, new = _stem(plan), _stem_at(ui, experiment_id, workspace if address.is_server(uri) else "")
    if old != new:
        page = plan.report_folder / "report.html"
        text = page.read_bytes().decode()
        write_atomically(page, text.replace(html.escape(old), html.escape(new)))
        write_atomically(_stem_file(plan), new)


def saved_views(plan: Plan) -> dict[str, str]:
    """The saved views of MLflow's UI, as the experiment's tags."""
    if plan.goal.is_front:
        results = [f"mean_{name}" for name in ("hypervolume", "igd_plus", "coverage", "size")]
        curves = ["hypervolume_by_evaluations"]
    else:
        name = plan.goal.objective.name
        results = [f"best_{name}", f"mean_{name}", "mean_gap"]
        curves = ["convergence_by_evaluations", "convergence"]
    columns = [f"metrics.`{name}`" for name in (*results, "mean_seconds", "runs")]
    order = {"orderByKey": "params.`instance`", "orderByAsc": True}
    table = {"selectedColumns": columns, "columnWidths": dict.fromkeys(columns, 140), **order}
    views = {"summaries": _view("Summaries", _SUMMARIES, table)}
    if plan.tuning:
        names = ["trial", *plan.config["tuning"]["parameters"]]
        shown = ["metrics.`score`", *(f"params.`{name}`" for name in names)]
        by_score = {"selectedColumns": shown, "orderByKey": "metrics.`score`", "orderByAsc": True}
        views["trials"] = _view("Trials", "tags.level = 'trial'", by_score)
    charts = table | _charts(curves, results[:2])
    for instance in plan.instances:
        # The filter has no way to quote every name.
        ours = f"{_SUMMARIES} and tags.`dmvo.key` LIKE '{instance.slug}/%'"
        views[f"charts-{instance.slug}"] = _view(instance.name, ours, charts)
    return {_VIEW + key: view for key, view in views.items()}


def _view(name: str, search: str, settings: dict[str, Any]) -> str:
    state = {"searchFilter": search, "runsHiddenMode": "SHOW_ALL", **settings}
    return json.dumps({"name": name, "createdAt": 0, "state": json.dumps(state)})


def _charts(curves: list[str], bars: list[str]) -> dict[str, Any]:
    line = {"type": "LINE", "xAxisKey": "step", "scaleType": "linear", "lineSmoothness": 0}
    # Algorithms differ in their evaluations by powers of ten.
    cards = {name: line | {"xAxisScaleType": "log"} for name in curves}
    cards |= {name: {"type": "BAR"} for name in bars}
    section = {"uuid": "results", "name": "Results", "display": True, "columns": 2}
    return {
        "compareRunSections": [section],
        "compareRunCharts": [
            {"uuid": name, "metricKey": name, "metricSectionId": "results", **card}
            for name, card in cards.items()
        ],
    }


def _stem(plan: Plan) -> str:
    with suppress(FileNotFoundError):
        return _stem_file(plan).read_text("utf-8")
    return _stem_at(_LOCAL_UI, "1")


def _stem_at(ui: str, experiment_id: str, workspace: str = "") -> str:
    """Without the workflow's type, the UI starts in its view for generative AI."""
    query = "workflowType=machine_learning" + f"&workspace={quote(workspace)}" * bool(workspace)
    return f"{ui}/#/experiments/{experiment_id}/runs?{query}&viewStateShareKey="


def _stem_file(plan: Plan) -> Path:
    return plan.folder / "mlflow-link.txt"
