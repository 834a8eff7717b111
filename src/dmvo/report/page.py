"""The report as one HTML page that needs no other file and no network."""

import base64
import math
from functools import partial
from typing import NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from dmvo.experiment.colours import look
from dmvo.experiment.instances import POWER_RULE, load
from dmvo.experiment.plan import Goal, Plan, PlannedAlgorithm, PlannedInstance
from dmvo.experiment.planning import STAND_IN_NOTICE
from dmvo.io.atomic import write_atomically
from dmvo.io.exact_json import loads
from dmvo.plotting.pages import gantt_svg
from dmvo.problem.arrays.shop import Array
from dmvo.problem.objectives import Objective
from dmvo.report import contents, paper
from dmvo.report.curves import LEAST_SPAN, Panel, panels, tick_label, value_label
from dmvo.report.front_study import FrontStudy, study_of
from dmvo.report.labels import counted
from dmvo.report.publishing import versions, write_manifest
from dmvo.report.study import credits, shown
from dmvo.report.tables.model import Table
from dmvo.tracking.links import charts_link

_TEMPLATES = Environment(
    loader=PackageLoader("dmvo.report"), autoescape=True, trim_blocks=True, lstrip_blocks=True
)


def write_page(plan: Plan) -> None:
    study = study_of(plan)
    stored = loads((plan.folder / "tables.json").read_text("utf-8"))
    tables = {name: Table(**fields) for name, fields in stored.items()}
    # Each table's file has it, and the page says it once.
    scale_note = study.scale_note if isinstance(study, FrontStudy) else ""
    for table in tables.values():
        table.note = table.note.replace(scale_note, "")
    figures = {item.name: item for item in contents.figures(plan)}

    def picture(name: str) -> str:
        png = (plan.report_folder / "figures" / f"{name}.png").read_bytes()
        return "data:image/png;base64," + base64.b64encode(png).decode()

    def sketches(instance: PlannedInstance) -> list[Sketch]:
        return [sketch(p, study.known(instance)) for p in panels(study, instance, plan.algorithms)]

    def gantt(item: contents.Item) -> tuple[Markup, str]:
        instance, algorithms = contents.subject(plan, item)
        schedule, title = study.best_schedule(instance, algorithms)
        return gantt_svg(schedule, None, load(instance)), title

    page = _TEMPLATES.get_template("report.html").render(
        plan=plan,
        study=study,
        shown=shown,
        counted=counted,
        notice=STAND_IN_NOTICE if plan.stand_in else None,
        aim=_aim(plan.goal),
        about_paper=paper.shares_its_aim(plan),
        power_rule=POWER_RULE if study.made_up_power else None,
        credits=credits(plan),
        tables=tables,
        scale_note=scale_note,
        figures=figures,
        picture=picture,
        gantt=gantt,
        sketches=sketches,
        charts_link=partial(charts_link, plan),
        look=partial(look, plan),
        Item=contents.Item,
        on_demand=contents.is_large(plan),
        versions=versions(),
    )
    write_atomically(plan.report_folder / "report.html", page)
    write_manifest(study)
    contents.remove_others(plan.report_folder / "figures", figures, (".pdf", ".png", ".txt"))


def _aim(goal: Goal) -> str:
    first, *later = (Objective((level,)).label for level in goal.objective.levels)
    if goal.is_front:
        some = ", ".join([first, *later[:-1]])
        return f"Each run looks for the trade-offs between {some} and {later[-1]}."
    ties = f" Ties are broken by {', then '.join(later)}; tables and curves show the first."
    return f"The objective is {first}." + ties * bool(later)


# The plotting area, inside the 360 by 230 pixels that the template gives a panel.
LEFT, RIGHT, TOP, BOTTOM = 62, 344, 12, 190
_STEPS = [1, 2, 5, 10]


class Line(NamedTuple):
    algorithm: PlannedAlgorithm
    path: str
    end: tuple[float, float]


class Sketch(NamedTuple):
    axis: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    known: float | None
    lines: list[Line]


def sketch(panel: Panel, known: float | None) -> Sketch:
    moments = np.concatenate([curve.moments for curve in panel.curves])
    means = np.concatenate(
        [*(curve.means for curve in panel.curves), [np.nan if known is None else known]]
    )
    low, high = np.nanmin(means), np.nanmax(means)
    margin = 0.04 * (high - low or high or 1)
    low, high = low - margin, high + margin

    first = moments.min()
    last = max(moments.max(), first * LEAST_SPAN if panel.logarithmic else first + 1)
    if panel.logarithmic:
        powers = np.arange(math.ceil(math.log10(first)), math.floor(math.log10(last)) + 1)
        x_ticks = 10.0**powers
    else:
        x_ticks = np.asarray(MaxNLocator(5, integer=True, steps=_STEPS).tick_values(first, last))
    y_ticks = MaxNLocator(5, steps=_STEPS).tick_values(low, high)

    def x(values: Array | float) -> Array:
        scale = np.log if panel.logarithmic else np.asarray
        return np.interp(scale(values), scale([first, last]), [LEFT, RIGHT]).round(1)

    def y(values: Array | float) -> Array:
        return np.asarray(np.interp(values, [low, high], [BOTTOM, TOP])).round(1)

    lines = []
    for curve in panel.curves:
        points = list(zip(x(curve.moments).tolist(), y(curve.means).tolist(), strict=True))
        steps = "".join(f"H{px}V{py}" for px, py in points[1:])
        lines.append(Line(curve.algorithm, f"M{points[0][0]} {points[0][1]}{steps}", points[-1]))
    return Sketch(
        panel.axis.capitalize(),
        [(float(x(tick)), tick_label(tick)) for tick in x_ticks if first <= tick <= last],
        [(float(y(tick)), value_label(tick)) for tick in y_ticks if low <= tick <= high],
        None if known is None else float(y(known)),
        lines,
    )
