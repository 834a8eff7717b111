"""Writes every figure as PDF and PNG."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from dmvo.experiment.instances import load
from dmvo.experiment.plan import Plan
from dmvo.io.atomic import write_atomically
from dmvo.plotting.gantt import gantt_figure
from dmvo.plotting.style import figure_style, to_bytes
from dmvo.report import contents
from dmvo.report.figures import fronts, overview
from dmvo.report.figures.convergence import convergence
from dmvo.report.front_study import FrontStudy, study_of
from dmvo.report.study import Study

FIGURE4_RUNS = 5


def write_figures(plan: Plan, names: Sequence[str] | None = None) -> None:
    """Those of these names, which may be on request only, or else all that the report has."""
    study, folder = study_of(plan), plan.report_folder / "figures"
    items = contents.figures(plan) if names is None else [contents.figure(plan, n) for n in names]
    with figure_style(_users_text(study)):
        for item in items:
            figure = _draw(study, item)
            write_atomically(folder / f"{item.name}.pdf", to_bytes(figure, "pdf"))
            write_atomically(folder / f"{item.name}.png", to_bytes(figure, "png"))
            write_atomically(folder / f"{item.name}.txt", "")


def _users_text(study: Study) -> list[str]:
    plan = study.plan
    names = [item.label for item in plan.algorithms] + [item.name for item in plan.instances]
    for instance in plan.instances:
        if not (instance.is_stored or plan.goal.is_front):
            shop = load(instance)
            names += map(str, [*shop.machines, *(job.name for job in shop.jobs)])
    return names


def _draw(study: Study, item: contents.Item) -> Figure:
    plan = study.plan
    if item.kind in ("gaps", "targets", "ranks"):
        figure: Figure = getattr(overview, item.kind)(study)
        return figure
    if isinstance(study, FrontStudy) and item.kind == "progress":
        return fronts.progress(study)
    instance, algorithms = contents.subject(plan, item)
    if isinstance(study, FrontStudy) and item.kind == "front":
        return fronts.front(study, instance)
    if item.kind in ("gantt", "figure5"):
        schedule, title = study.best_schedule(instance, algorithms)
        return gantt_figure(schedule, None, title, load(instance))
    return convergence(
        study, instance, algorithms, FIGURE4_RUNS if item.kind == "figure4" else None
    )
