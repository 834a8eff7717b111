"""The best value so far, against iterations, evaluations or seconds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from dmvo.experiment.colours import look
from dmvo.experiment.plan import PlannedAlgorithm
from dmvo.report import contents, curves
from dmvo.report.contents import Item
from dmvo.report.curves import LEAST_SPAN, Convergence, Panel
from dmvo.report.figures.frame import (
    Drawing,
    add_legend,
    keys_of,
    new_figure,
    set_logarithmic_x,
    set_scale,
)
from dmvo.report.labels import listed, sentences, wrapped
from dmvo.report.scales import STEPS, short_label
from dmvo.report.study import Study

FIGURE4_RUNS = 5
_PANEL_INCHES = 1.8
_KNOWN: dict[str, Any] = {"color": "#888888", "linewidth": 0.6}


def on_instance(study: Study, item: Item) -> Drawing:
    plan = study.plan
    instance, algorithms = contents.instance_in(plan, item), contents.algorithms_in(plan, item)
    runs = len(plan.seeds[: FIGURE4_RUNS if item.kind == "figure4" else None])
    plot = curves.on_instance(study, instance, algorithms, runs)
    subject = f"{study.curve_label} so far on {instance.name}"
    subject += ", for the paper's variants of DMVO" * (item.kind == "figure4")
    caption = _caption(study, plot, algorithms, subject, runs)
    return Drawing(_stacked(study, plot, algorithms, study.curve_label), caption)


def overall(study: Study, item: Item) -> Drawing:
    plan, algorithms = study.plan, contents.algorithms_in(study.plan, item)
    plot, runs = curves.overall(study, algorithms), len(plan.instances) * len(plan.seeds)
    caption = _caption(study, plot, algorithms, "Hypervolume so far over all instances", runs)
    label = "Hypervolume (% of the reference front's)"
    return Drawing(_stacked(study, plot, algorithms, label), caption)


def draw_lines(ax: Axes, study: Study, frame: pd.DataFrame, **style: object) -> None:
    """`frame` has the columns algorithm, x and y, in this order."""
    looks = {algorithm.label: look(study.plan, algorithm) for algorithm in study.plan.algorithms}
    sns.lineplot(
        frame,
        x=frame.columns[1],
        y=frame.columns[2],
        hue="algorithm",
        style="algorithm",
        palette={label: one["color"] for label, one in looks.items()},
        dashes={label: one["dashes"] for label, one in looks.items()},
        estimator=None,
        sort=False,
        legend=False,
        ax=ax,
        **style,
    )
    ax.grid(True)


def _caption(
    study: Study, plot: Convergence, algorithms: Sequence[PlannedAlgorithm], subject: str, runs: int
) -> str:
    left_out = []
    for panel in plot.panels:
        drawn = [curve.algorithm for curve in panel.curves]
        if absent := [algorithm.label for algorithm in algorithms if algorithm not in drawn]:
            left_out.append(
                f"The panel of {panel.axis} leaves out {listed(absent)}, "
                "for want of a comparable count."
            )
    return sentences(
        f"{subject}, in one run. A dot marks its end."
        if runs == 1
        else f"{subject}. Lines are means of {runs} runs, bands span their quartiles, and a dot "
        "marks the end of the longest.",
        *left_out,
        plot.scale.note("the best value" if plot.known is None else "the grey line"),
        study.power_note,
    )


def _stacked(
    study: Study, plot: Convergence, algorithms: Sequence[PlannedAlgorithm], label: str
) -> Figure:
    figure = new_figure(study, _PANEL_INCHES * len(plot.panels))
    for ax, panel in zip(
        figure.subplots(len(plot.panels), squeeze=False).flat, plot.panels, strict=True
    ):
        _draw(ax, study, panel)
        if plot.known is not None:
            ax.axhline(plot.known, zorder=1, **_KNOWN)
        set_scale(ax, "y", plot.scale)
        ax.set(xlabel=panel.axis.capitalize(), ylabel="\n".join(wrapped(label)))
    drawn = [curve.algorithm for panel in plot.panels for curve in panel.curves]
    keys = keys_of(study, [algorithm for algorithm in algorithms if algorithm in drawn])
    if plot.known is not None:
        keys[study.known_as] = Line2D([], [], **_KNOWN)
    add_legend(figure, keys)
    return figure


def _draw(ax: Axes, study: Study, panel: Panel) -> None:
    labels = [curve.algorithm.label for curve in panel.curves]
    frame = pd.DataFrame(
        {
            "algorithm": np.repeat(labels, [len(curve.moments) for curve in panel.curves]),
            panel.axis: np.concatenate([curve.moments for curve in panel.curves]),
            "mean": np.concatenate([curve.means for curve in panel.curves]),
        }
    )
    dot = {"marker": "o", "markersize": 2.5, "markeredgewidth": 0, "markevery": [-1]}
    draw_lines(ax, study, frame, drawstyle="steps-post", linewidth=1.2, **dot)
    # By hand, since seaborn takes seconds to work out the quartiles at every moment.
    for algorithm, moments, _, (lower, upper) in panel.curves:
        colour = look(study.plan, algorithm)["color"]
        ax.fill_between(moments, lower, upper, step="post", color=colour, alpha=0.16, linewidth=0)
    if panel.logarithmic:
        set_logarithmic_x(ax)
        low, high = ax.get_xlim()
        ax.set_xlim(low, max(high, low * LEAST_SPAN))
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=STEPS))
        ax.xaxis.set_major_formatter(lambda value, _: short_label(value))
