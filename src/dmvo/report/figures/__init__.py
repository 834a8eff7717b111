"""Writes every figure as PDF and PNG."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from dmvo.experiment.instances import load
from dmvo.experiment.plan import Plan
from dmvo.experiment.processes import process_pool
from dmvo.io.atomic import write_atomically
from dmvo.plotting.gantt import gantt_figure
from dmvo.plotting.style import figure_style, fonts_for, to_bytes
from dmvo.report import contents
from dmvo.report.figures import font, fronts, overview
from dmvo.report.figures.convergence import convergence
from dmvo.report.front_study import FrontStudy, study_of
from dmvo.report.study import Study

FIGURE4_RUNS = 5


def write_figures(plan: Plan, processes: int) -> None:
    study, items = study_of(plan), contents.figures(plan)
    names = _users_text(study)
    # Here, so that a missing font is reported once and not by every process.
    family = fonts_for(names)[0]
    # Each instance has two items in a row, and one is much slower to draw than the other.
    shares = [[x for i, x in enumerate(items) if i // 2 % processes == k] for k in range(processes)]
    with tempfile.TemporaryDirectory() as scratch, process_pool(processes) as pool:
        # A user's own shop may put any character into its charts.
        public = all(instance.is_stored for instance in plan.instances)
        slim = font.slim_font(family, names, Path(scratch)) if public else None
        list(pool.map(partial(_write, study, names=names, slim_font=slim), shares))
    stems = {item.name for item in items}
    contents.remove_others(plan.report_folder / "figures", stems, (".pdf", ".png"))


def write_figure(plan: Plan, kind: str, instance: str) -> None:
    study = study_of(plan)
    names = _users_text(study)
    fonts_for(names)
    _write(study, [contents.Item(kind, "", instance)], names)


def _users_text(study: Study) -> list[str]:
    plan = study.plan
    names = [item.label for item in plan.algorithms] + [item.name for item in plan.instances]
    for instance in plan.instances:
        if not (instance.is_stored or plan.goal.is_front):
            shop = load(instance)
            names += map(str, [*shop.machines, *(job.name for job in shop.jobs)])
    return names


def _write(
    study: Study, items: list[contents.Item], names: list[str], slim_font: Path | None = None
) -> None:
    if slim_font:
        font.prefer(slim_font)
    warnings.filterwarnings("ignore", "No installed font")
    folder = study.plan.report_folder / "figures"
    with figure_style(names):
        for item in items:
            figure = _draw(study, item)
            write_atomically(folder / f"{item.name}.pdf", to_bytes(figure, "pdf"))
            write_atomically(folder / f"{item.name}.png", to_bytes(figure, "png"))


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
