"""The fronts on one instance, and the hypervolume over all instances as the search goes on."""

from functools import partial
from itertools import combinations, cycle
from typing import Any

import moocore
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from dmvo.experiment.colours import look
from dmvo.experiment.plan import PlannedInstance
from dmvo.plotting.style import COLUMN_WIDTH, PAGE_WIDTH
from dmvo.plotting.text import shortened
from dmvo.problem.arrays.shop import Array
from dmvo.problem.measures import MEASURES
from dmvo.report.curves import overall_panels, value_label
from dmvo.report.figures.convergence import stacked
from dmvo.report.figures.frame import legend_shape
from dmvo.report.front_study import FrontStudy
from dmvo.report.labels import capital
from dmvo.report.study import shown

# Open shapes, so that equal points of several algorithms all show, also without colour.
_MARKERS = "o^xsv+D<>"
_REFERENCE: dict[str, Any] = {"color": "#bbbbbb", "marker": "o", "mew": 0, "zorder": 1}


def progress(study: FrontStudy) -> Figure:
    title = "Mean of all runs" + "; power figures made up" * study.made_up_power
    label = "Hypervolume (% of the reference front's)"
    return stacked(study.plan, study.plan.algorithms, overall_panels(study), label, 100, title)


def front(study: FrontStudy, instance: PlannedInstance) -> Figure:
    """A panel for each pair of objectives."""
    plan = study.plan
    fronts = [study.normalisers[instance.name].reference_front]
    fronts += [study.median_front(instance, algorithm) for algorithm in plan.algorithms]
    names = ["reference front", *map(shown, plan.algorithms)]
    styles = [_REFERENCE] + [
        look(plan, algorithm) | {"marker": marker, "mfc": "none", "mew": 0.6}
        for algorithm, marker in zip(plan.algorithms, cycle(_MARKERS))
    ]
    size = float(np.interp(max(map(len, fronts[1:])), [15, 200], [5, 2.5]))
    sizes = [0.6 * size, *[size] * len(plan.algorithms)]
    whole = (np.concatenate(fronts) % 1 == 0).all(axis=0)

    pairs = list(combinations(range(len(plan.goal.front)), 2))
    width, rows = COLUMN_WIDTH if len(pairs) == 1 else PAGE_WIDTH, 1 + len(pairs) // 4
    columns, legend_inches = legend_shape(names, width)
    figure = Figure((width, 0.3 + legend_inches + 2.3 * rows), layout="constrained")
    for place, pair in enumerate(pairs, start=1):
        ax = figure.add_subplot(rows, len(pairs) // rows, place)
        lines = list(map(partial(_draw, ax), (points[:, pair] for points in fronts), sizes, styles))
        for axis, column in zip((ax.xaxis, ax.yaxis), pair, strict=True):
            _scale(axis, MEASURES[plan.goal.front[column]].label, whole[column])
        ax.grid(True)
    figure.legend(lines, names, loc="outside lower center", ncols=columns, columnspacing=1)
    title = f"{shortened(instance.name)}: the {'median ' * (len(plan.seeds) > 1)}run of each"
    made_up = study.made_up_power and instance.made_up_power is not None
    figure.suptitle(title + "; power figures made up" * made_up, size=8, wrap=True)
    return figure


def _draw(ax: Axes, points: Array, size: float, style: dict[str, Any]) -> Line2D:
    """Steps join the points that are undominated in these two objectives. The rest are faint."""
    points = np.unique(points, axis=0)
    on_top = moocore.is_nondominated(points)
    faint: dict[str, Any] = {**style, "linestyle": "none", "markersize": 0.7 * size, "alpha": 0.7}
    ax.plot(*points[~on_top].T, **faint)
    steps: dict[str, Any] = {"drawstyle": "steps-post", "linewidth": 0.7, "markersize": size}
    return ax.plot(*points[on_top].T, **style, **steps)[0]


def _scale(axis: Axis, label: str, whole: bool) -> None:
    axis.set_label_text(capital(label))
    axis.set_major_locator(MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter(lambda value, _: value_label(value))
