"""The mean best value against iterations, and against evaluations."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dmvo.experiment.colours import look
from dmvo.experiment.plan import Plan, PlannedAlgorithm, PlannedInstance
from dmvo.plotting.text import shortened
from dmvo.report.curves import LEAST_SPAN, Panel, panels, tick_label, value_label
from dmvo.report.figures.frame import add_axes, figure_with_legend, label_powers_of_ten
from dmvo.report.labels import wrapped
from dmvo.report.study import Study

_PANEL, _BELOW_PANEL = 1.35, 0.4  # inches


def convergence(
    study: Study,
    instance: PlannedInstance,
    algorithms: Sequence[PlannedAlgorithm],
    most_runs: int | None = None,
) -> Figure:
    known, seeds = study.known(instance), len(study.plan.seeds[:most_runs])
    what = f"mean of {seeds} runs" if seeds > 1 else "one run"
    grey = "" if known is None else f"; grey is {study.known_as}"
    stack = panels(study, instance, algorithms, most_runs)
    title = f"{shortened(instance.name)}: {what}{grey}"
    title += "\nPower figures made up" * study.made_up_power
    return stacked(study.plan, algorithms, stack, study.curve_label, known, title)


def stacked(
    plan: Plan,
    algorithms: Sequence[PlannedAlgorithm],
    stack: list[Panel],
    label: str,
    known: float | None,
    title: str,
) -> Figure:
    """The panels below each other, each with a grey line at `known`."""
    step, lines = _PANEL + _BELOW_PANEL, wrapped(label)
    figure = figure_with_legend(
        plan, algorithms, len(stack) * step + 0.05 + 0.13 * len(title.splitlines())
    )
    for level, panel in enumerate(reversed(stack)):
        ax = add_axes(figure, _BELOW_PANEL + level * step, _PANEL, len(lines) - 1)
        _draw(ax, plan, panel)
        ax.set_ylabel("\n".join(lines))
        if known is not None:
            ax.axhline(known, color="#888888", linewidth=0.6, zorder=1)
    ax.set_title(title, y=1.0)
    return figure


def _draw(ax: Axes, plan: Plan, panel: Panel) -> None:
    for curve in panel.curves:
        ax.plot(
            curve.moments,
            curve.means,
            drawstyle="steps-post",
            linewidth=1.2,
            marker="o",
            markersize=2.5,
            markevery=[-1],
            **look(plan, curve.algorithm),
        )
    if panel.logarithmic:
        ax.set_xscale("log")
        low, high = ax.get_xlim()
        ax.set_xlim(low, max(high, low * LEAST_SPAN))
        label_powers_of_ten(ax.xaxis)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(lambda value, _: tick_label(value))
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(lambda value, _: value_label(value))
    ax.set_xlabel(panel.axis.capitalize(), labelpad=2)
