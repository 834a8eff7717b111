"""What the statistical figures share: their size, legend and axes."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from dmvo.experiment.colours import look
from dmvo.experiment.plan import PlannedAlgorithm
from dmvo.plotting.style import COLUMN_WIDTH
from dmvo.plotting.text import width_in_ems
from dmvo.report.labels import wrapped
from dmvo.report.scales import Scale, short_label, value_label
from dmvo.report.study import Study


class Drawing(NamedTuple):
    figure: Figure
    caption: str


def new_figure(study: Study, height: float, width: float = COLUMN_WIDTH) -> Figure:
    """Sizes are inches at the usual font size. The config's width replaces one column's."""
    if width == COLUMN_WIDTH:
        width = study.plan.presentation.width or width
    return Figure((width, height * matplotlib.rcParams["font.size"] / 8), layout="constrained")


def keys_of(study: Study, algorithms: Sequence[PlannedAlgorithm]) -> dict[str, Line2D]:
    return {study.shown(a): Line2D([], [], lw=1.4, **look(study.plan, a)) for a in algorithms}


def add_legend(figure: Figure, keys: dict[str, Line2D]) -> None:
    """Above the axes, for which the figure grows."""
    width, height = figure.get_size_inches()
    em = matplotlib.rcParams["font.size"] * 0.85 / 72
    fits = [(0.9 * width_in_ems(label) + 3.3) * em <= width for label in keys]
    lines = [[label] if fit else wrapped(label) for label, fit in zip(keys, fits, strict=True)]
    widest = (0.9 * max(width_in_ems(line) for own in lines for line in own) + 3.3) * em
    columns = max(1, min(len(keys), int(width / widest)))
    labels = list(map("\n".join, lines))
    figure.legend(keys.values(), labels, loc="outside upper center", ncols=columns, columnspacing=1)
    rows = math.ceil(sum(map(len, lines)) / columns)
    figure.set_size_inches(width, height + (1 + 1.5 * rows) * em)


def set_scale(ax: Axes, which: Literal["x", "y"], scale: Scale) -> None:
    if scale.unit:
        getattr(ax, f"set_{which}scale")("function", functions=(scale.forward, scale.inverse))
    ticks = scale.ticks()
    getattr(ax, f"{which}axis").set_ticks(ticks, list(map(value_label, ticks)))
    ax.set(**{f"{which}lim": scale.limits()})


def set_logarithmic_x(ax: Axes) -> None:
    ax.set_xscale("log")
    ax.xaxis.set_major_locator(LogLocator(numticks=7))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(lambda value, _: short_label(value))
