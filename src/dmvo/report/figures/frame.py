"""The frame that line plots share: a legend on top, and axes below it."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from dmvo.experiment.colours import look
from dmvo.experiment.plan import Plan, PlannedAlgorithm
from dmvo.plotting.style import COLUMN_WIDTH
from dmvo.plotting.text import width_in_ems
from dmvo.report.curves import tick_label
from dmvo.report.study import shown

_LEGEND_POINTS = 7


def figure_with_legend(plan: Plan, algorithms: Sequence[PlannedAlgorithm], height: float) -> Figure:
    """One column wide, with `height` inches free below the legend."""
    labels = list(map(shown, algorithms))
    columns, legend_inches = legend_shape(labels, COLUMN_WIDTH)
    figure = Figure(figsize=(max(COLUMN_WIDTH, _entry_inches(labels)), height + legend_inches))
    lines = [Line2D([], [], linewidth=1.4, **look(plan, algorithm)) for algorithm in algorithms]
    figure.legend(
        lines, labels, loc="upper center", ncols=columns, columnspacing=1, borderaxespad=0.1
    )
    return figure


def legend_shape(labels: Sequence[str], width: float) -> tuple[int, float]:
    """The number of its columns, and its height in inches."""
    columns = max(1, min(len(labels), int(width / _entry_inches(labels))))
    return columns, 0.08 + 0.145 * math.ceil(len(labels) / columns)


def _entry_inches(labels: Sequence[str]) -> float:
    return (0.9 * max(map(width_in_ems, labels)) + 3.3) * _LEGEND_POINTS / 72


def add_axes(figure: Figure, bottom: float, height: float, more_label_lines: int = 0) -> Any:
    """Placed in inches, because automatic layout is too slow for hundreds of figures."""
    width, total = figure.get_size_inches()
    left = 0.58 + 0.135 * more_label_lines
    ax = figure.add_axes((left / width, bottom / total, 1 - (left + 0.14) / width, height / total))
    ax.grid(True)
    return ax


def label_powers_of_ten(axis: Axis) -> None:
    axis.set_major_locator(LogLocator(numticks=7))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda value, _: tick_label(value))
