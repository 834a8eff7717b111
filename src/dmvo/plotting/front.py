"""Charts of a front with Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dmvo.plotting.layout import LATE
from dmvo.plotting.style import COLUMN_WIDTH, size_in_points
from dmvo.plotting.text import axis_labels
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.front import Front

_INK = "#1f4e79"
_MOST_NUMBERED = 30
_SIZE = 1.5 * COLUMN_WIDTH, COLUMN_WIDTH


def plot_front(front: Front, ax: Axes | None = None) -> Axes:
    """Draw a front on `ax` or a new pyplot figure, and return the Axes.

    Two objectives are the axes, and a third is the colour. Four are parallel axes, with a
    line for each point. The balanced choice is marked. A few dots are numbered, from 1.
    """
    if not isinstance(front, Front):
        raise DmvoError(f"plot_front draws what solve_front returns, not {shorten(front)}")
    if not len(front):
        raise DmvoError("The front has no points to draw.")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_SIZE, layout="constrained").add_subplot()
    values = np.array([[float(p.objectives[name]) for name in front.objectives] for p in front])
    (_parallel if len(front.objectives) > 3 else _scatter)(ax, front, values)
    return ax


def front_figure(front: Front, title: str) -> Figure:
    figure = Figure(_SIZE, layout="constrained")
    plot_front(front, figure.add_subplot()).set_title(title, loc="left", wrap=True)
    return figure


def _scatter(ax: Axes, front: Front, values: np.ndarray) -> None:
    (x, y, *third), labels = values.T, axis_labels(front)
    dots: dict[str, Any] = {"s": 30 if len(front) <= _MOST_NUMBERED else 16, "zorder": 3}
    if third:
        # Its lightness rises evenly, so it reads in grey too.
        shaded = ax.scatter(x, y, c=third[0], cmap="viridis", ec="black", lw=0.4, **dots)
        bar = ax.figure.colorbar(shaded, ax=ax, label=labels[2], ticks=_ticks(third[0]), aspect=28)
        bar.ax.ticklabel_format(useOffset=False)
    else:
        # Steps, since nothing is known to lie on a straight line between two points.
        ax.step(x, y, where="post", color=_INK, linewidth=0.7, alpha=0.6)
        ax.scatter(x, y, color=_INK, linewidths=0, **dots)
    chosen = front.balanced
    ring: dict[str, Any] = {"s": 130, "fc": "none", "ec": LATE, "lw": 1.3, "zorder": 4}
    ax.scatter(x[chosen], y[chosen], label=_chosen(front), **ring)
    ax.set(xlabel=labels[0], ylabel=labels[1])
    ax.xaxis.set_major_locator(_ticks(x))
    ax.yaxis.set_major_locator(_ticks(y))
    ax.ticklabel_format(useOffset=False)
    ax.margins(0.09)
    # Room for the legend.
    ax.set_ylim(top=ax.get_ylim()[1] + 0.07 * np.ptp(ax.get_ylim()))
    ax.grid(color="#e4e4e4", linewidth=0.5)
    ax.set_axisbelow(True)
    ax.legend(loc="upper right", frameon=False, markerscale=0.8)
    if len(front) <= _MOST_NUMBERED:
        _number(ax, values[:, :2], chosen)


def _number(ax: Axes, points: np.ndarray, chosen: int) -> None:
    """Each number takes a corner of its point that is free, or else is left out."""
    ranges = np.array([np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())])
    spots = points / ranges * size_in_points(ax)
    taken = list(spots)
    for place, spot in enumerate(spots):
        for corner in np.array([(1, 1), (-1, -1), (1, -1), (-1, 1)]) * (
            8.5 if place == chosen else 6
        ):
            others = np.delete(taken, place, axis=0)
            if (np.abs(others - spot - corner) > (7, 5.5)).any(axis=1).all():
                taken.append(spot + corner)
                style: Any = {"ha": "center", "va": "center", "size": 6, "color": "#444444"}
                ax.annotate(
                    str(place + 1), points[place], corner, textcoords="offset points", **style
                )
                break


def _parallel(ax: Axes, front: Front, values: np.ndarray) -> None:
    low, spread = values.min(axis=0), np.ptp(values, axis=0)
    heights = np.divide(values - low, spread, out=np.zeros_like(values), where=spread > 0)
    places, chosen = range(len(front.objectives)), front.balanced
    faint = max(0.2, min(0.8, 4 / len(front) ** 0.6))
    ax.plot(places, heights.T, color=_INK, alpha=faint, linewidth=0.7, marker="o", ms=2, mew=0)
    ax.plot(places, heights[chosen], color=LATE, lw=2.2, marker="o", ms=5, label=_chosen(front))
    ax.vlines(places, 0, 1, colors="black", linewidths=0.7)
    for place, name in zip(places, front.objectives, strict=True):
        column = [point.objectives[name] for point in front]
        ax.text(place, -0.035, _number_text(min(column)), ha="center", va="top", size=7)
        if spread[place]:
            ax.text(place, 1.025, _number_text(max(column)), ha="center", va="bottom", size=7)
        ax.annotate(
            _number_text(column[chosen]),
            (place, heights[chosen, place]),
            (6, 5),
            textcoords="offset points",
            size=7,
            color=LATE,
            bbox={"fc": "white", "lw": 0, "pad": 1, "alpha": 0.85},
        )
    ax.set_xticks(places, [label.replace(" ", "\n", 1) for label in axis_labels(front)])
    ax.set(yticks=[], xlim=(-0.25, places[-1] + 0.35), ylim=(-0.1, 1.22), ylabel="Lower is better")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.legend(loc="upper right", frameon=False, borderaxespad=0)


def _chosen(front: Front) -> str:
    return f"Balanced choice (point {front.balanced + 1} of {len(front)})"


def _number_text(value: Any) -> str:
    return f"{float(value):,.10g}"


def _ticks(values: np.ndarray) -> MaxNLocator:
    whole = bool((values == values.round()).all())
    return MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
