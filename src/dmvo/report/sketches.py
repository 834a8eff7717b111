"""Convergence panels in pixels, for the page's own SVG. Matplotlib takes a hundred times longer."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from dmvo.experiment.plan import PlannedAlgorithm
from dmvo.problem.arrays.shop import Array
from dmvo.report.curves import LEAST_SPAN, Panel
from dmvo.report.scales import STEPS, Scale, short_label, value_label

# The plotting area, inside the 360 by 230 pixels that the template gives a panel.
LEFT, RIGHT, TOP, BOTTOM = 62, 344, 12, 190


class Line(NamedTuple):
    algorithm: PlannedAlgorithm
    # SVG paths.
    mean: str
    band: str
    end: tuple[float, float]


class Sketch(NamedTuple):
    axis: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    known: float | None
    lines: list[Line]


def sketch(panel: Panel, scale: Scale, known: float | None) -> Sketch:
    moments = np.concatenate([curve.moments for curve in panel.curves])
    first = moments.min()
    last = max(moments.max(), first * LEAST_SPAN if panel.logarithmic else first + 1)
    if panel.logarithmic:
        powers = np.arange(math.ceil(math.log10(first)), math.floor(math.log10(last)) + 1)
        x_ticks = 10.0**powers
    else:
        x_ticks = np.asarray(MaxNLocator(5, integer=True, steps=STEPS).tick_values(first, last))
    limits = scale.forward(np.array(scale.limits()))

    def x(values: Array | float) -> Array:
        along = np.log if panel.logarithmic else np.asarray
        return np.interp(along(values), along([first, last]), [LEFT, RIGHT]).round(1)

    def y(values: Array | float) -> Array:
        return np.asarray(np.interp(scale.forward(values), limits, [BOTTOM, TOP])).round(1)

    lines = []
    for algorithm, moments, means, (lower, upper) in panel.curves:
        xs = x(moments)
        mean = f"M{xs[0]} {y(means[0])}{_steps(xs, y(means), 'H{}V{}')}"
        # Out along the lower edge, and back along the upper.
        there, back = _steps(xs, y(lower), "H{}V{}"), _steps(xs[::-1], y(upper)[::-1], "V{1}H{0}")
        band = f"M{xs[0]} {y(lower[0])}{there}{back}z"
        lines.append(Line(algorithm, mean, band, (xs[-1], float(y(means[-1])))))
    return Sketch(
        panel.axis.capitalize(),
        [(float(x(tick)), short_label(tick)) for tick in x_ticks if first <= tick <= last],
        [(float(y(tick)), value_label(tick)) for tick in scale.ticks()],
        None if known is None else float(y(known)),
        lines,
    )


def _steps(xs: Array, ys: Array, step: str) -> str:
    """Without the points inside a level stretch."""
    is_level = np.diff(ys) == 0
    corners = ~np.concatenate(([False], is_level[1:] & is_level[:-1], [False]))[: len(ys)]
    return "".join(map(step.format, xs[corners].tolist(), ys[corners].tolist()))
