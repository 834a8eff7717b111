"""Writes figures as PDF and PNG, each with its caption as text."""

from collections.abc import Callable, Sequence
from typing import Any

import matplotlib

from dmvo.experiment.instances import load
from dmvo.experiment.plan import Plan
from dmvo.experiment.presentation import style_settings
from dmvo.io.atomic import write_atomically
from dmvo.plotting.gantt import gantt_figure
from dmvo.plotting.style import figure_style, to_bytes
from dmvo.report import contents, scores
from dmvo.report.contents import Item
from dmvo.report.figures.frame import Drawing
from dmvo.report.front_study import study_of
from dmvo.report.study import Study

# Sizes are relative, so that the config's font.size changes them all.
_STYLE = dict.fromkeys(("legend.fontsize", "xtick.labelsize", "ytick.labelsize"), "small")
_STYLE |= {"savefig.dpi": "200"}


def write_figures(plan: Plan, names: Sequence[str] | None = None) -> None:
    """Write the figures of these names, or else all that the report has."""
    study, folder = study_of(plan), plan.report_folder / "figures"
    items = contents.figures(plan) if names is None else [contents.figure(plan, n) for n in names]
    with figure_style(_users_text(study), _STYLE | style_settings(plan.presentation.style)):
        dpi = matplotlib.rcParams["savefig.dpi"]
        for item in items:
            figure, caption = draw(study, item)
            # Once, and not again for each format.
            if layout := figure.get_layout_engine():
                layout.execute(figure)
                figure.set_layout_engine(None)
            write_atomically(folder / f"{item.name}.pdf", to_bytes(figure, "pdf", dpi))
            write_atomically(folder / f"{item.name}.png", to_bytes(figure, "png", dpi))
            write_atomically(folder / f"{item.name}.txt", caption + "\n")


def draw(study: Study, item: Item) -> Drawing:
    if item.kind in ("gantt", "figure5"):
        return _gantt(study, item)
    # Here, so that a job of Gantt charts alone does not wait for seaborn.
    from dmvo.report.figures import convergence, fronts, overview, tuning

    drawers: dict[str, Callable[[Any, Item], Drawing]] = {
        "convergence": convergence.on_instance,
        "figure4": convergence.on_instance,
        "progress": convergence.overall,
        "front": fronts.front,
        "gaps": overview.gaps,
        "targets": overview.targets,
        "ranks": overview.ranks,
        "importances": tuning.importances,
        "trial-scores": tuning.course,
        "main-effects": tuning.main_effects,
    }
    return drawers[item.kind](study, item)


def _gantt(study: Study, item: Item) -> Drawing:
    plan = study.plan
    instance, labels = contents.instance_in(plan, item), plan.presentation.bar_labels
    schedule, found = study.best_schedule(instance, contents.algorithms_in(plan, item))
    names = "job and operation, where both fit" if labels == "operation" else "job"
    caption = f"{found}. Bars carry their {names}, and the critical path is outlined."
    return Drawing(gantt_figure(schedule, None, "", load(instance), labels), caption)


def _users_text(study: Study) -> list[str]:
    plan = study.plan
    names = [one.label for one in plan.algorithms] + [one.label for one in scores.quoted(study)]
    names += [instance.name for instance in plan.instances]
    for instance in plan.instances:
        if not (instance.is_stored or plan.goal.is_front):
            shop = load(instance)
            names += map(str, [*shop.machines, *shop.operators, *shop.tools])
            names += (f"{job.name}{operation.name}" for job, operation in shop.steps)
    return names
