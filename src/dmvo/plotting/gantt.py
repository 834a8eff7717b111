"""Gantt charts with Matplotlib."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, get_args

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import Formatter, Locator

from dmvo.plotting.dues import Band
from dmvo.plotting.layout import LATE, ON_TIME, Chart, Labels, bar_labels, lay_out, looks, subject
from dmvo.plotting.style import PAGE_WIDTH, as_text, size_in_points
from dmvo.plotting.text import moment, tick_labels, ticks, width_in_ems
from dmvo.problem.analysis import Kind
from dmvo.problem.changes import Changes
from dmvo.problem.clock import Clock
from dmvo.problem.errors import unknown
from dmvo.problem.instance import Instance, Name
from dmvo.problem.result import Result
from dmvo.problem.schedule import Schedule

_BAR_HEIGHT = 0.76
# What is left of it for an upright label above the mark of lateness.
_UPRIGHT_HEIGHT = 0.64
_SMALLEST_LABEL, _LARGEST_LABEL = 5.0, 7.0  # points
_MOST_ROW_LABELS = 100


def plot_gantt(
    schedule: Result | Iterable[Any],
    ax: Axes | None = None,
    *,
    machines: Sequence[Name] | None = None,
    instance: Instance | None = None,
    labels: Labels = "job",
    rows: Kind = "machine",
) -> Axes:
    """Draw a result, a schedule or its rows on `ax` or a new pyplot figure, and return the Axes.

    Bars carry their job's name where it fits, and with `labels="operation"` their operation's
    too. The critical path is outlined. `rows` may be "machine", "operator" or "tool", and
    `machines` gives the order of the machines. With the `instance`, which a result carries
    itself, the chart shows setups, downtime, pauses, loads, due dates and what is late.
    """
    if labels not in get_args(Labels):
        raise unknown("kind of labels", labels, get_args(Labels))
    schedule, instance, changes = subject(schedule, instance)
    ems = None if ax is None else size_in_points(ax)[0] / _SMALLEST_LABEL
    chart = lay_out(schedule, machines, instance, ems, rows, changes)
    if ax is None:
        from matplotlib import pyplot

        ax = _axes(pyplot.figure(), chart)
    _draw(ax, chart, labels)
    return ax


def gantt_figure(
    schedule: Schedule,
    machines: Sequence[Name] | None,
    title: str,
    instance: Instance | None = None,
    labels: Labels = "job",
    rows: Kind = "machine",
    changes: Changes | None = None,
) -> Figure:
    chart, figure = lay_out(schedule, machines, instance, None, rows, changes), Figure()
    ax = _axes(figure, chart)
    _draw(ax, chart, labels)
    hint = "" if chart.has_legend else " (critical path outlined)"
    ax.set_title(title and title + hint, loc="left", y=1.0)
    return figure


def _axes(figure: Figure, chart: Chart) -> Axes:
    """Sized by hand, because automatic layout would draw everything twice."""
    labels = max(map(width_in_ems, chart.rows), default=1) * 7 / 72
    if chart.band:
        labels = max(labels, width_in_ems(chart.band.verdict) * 7 / 72 - 0.35)
    left, right, bottom, top = 0.45 + labels, 0.35 if chart.clock else 0.15, 0.42, 0.3
    width = PAGE_WIDTH * (1.5 if chart.large else 1)
    rows = min(max(chart.height * 0.24, 0.9), max(5.0, min(chart.height, 100) * 0.13))
    if chart.has_legend:
        # Taller, so that names can stand upright in narrow bars.
        longest = max(width_in_ems(str(bar.task.job)) for bar in chart.bars)
        upright = (longest * _SMALLEST_LABEL + 3) / _UPRIGHT_HEIGHT / 72
        rows = max(rows, min(chart.height * min(upright, 0.6), 5.5))
    rows += sum(_room(chart, (width - left - right) * 72)) / 72
    height = rows + bottom + top
    figure.set_size_inches(width, height)
    return figure.add_axes(
        (left / width, bottom / height, 1 - (left + right) / width, rows / height)
    )


def _draw(ax: Axes, chart: Chart, labels: Labels) -> None:
    half, outline = _BAR_HEIGHT / 2, 0.4 if chart.has_legend and len(chart.bars) > 1500 else 0.9
    ax.add_collection(
        PolyCollection(
            _boxes(
                [
                    (x, x + width, y - half * height, y + half * height)
                    for _, y, x, width, height, _, _ in chart.bars
                ]
            ),
            facecolors=[bar.colour for bar in chart.bars],
            edgecolors=["black" if bar.critical else "white" for bar in chart.bars],
            linewidths=[
                outline if bar.critical else min(0.4, 400 / len(chart.bars)) for bar in chart.bars
            ],
        )
    )
    text = as_text([*chart.rows, *{bar_labels(bar.task, labels)[0] for bar in chart.bars}])
    shown = list(chart.rows.items())[:: 1 + len(chart.rows) // (_MOST_ROW_LABELS + 1)]
    ax.set_yticks([row.y for _, row in shown], [label for label, _ in shown], **text)
    ax.tick_params(axis="y", length=0)
    ax.set(xlim=(0, chart.span * 1.005), ylim=(chart.height - 0.4, -0.6))
    ax.set(xlabel="Time", ylabel=chart.kind.capitalize())
    share = _draw_rules(ax, chart, text)
    _label(ax, chart, size_in_points(ax)[1] * share / max(1, chart.height), text, labels)


def _boxes(edges: list[tuple[float, float, float, float]]) -> Any:
    """From left, right, top and bottom to corners. Matplotlib takes an array much faster."""
    return np.array(edges).reshape(-1, 4)[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]


def _label(ax: Axes, chart: Chart, pitch: float, text: dict[str, Any], labels: Labels) -> None:
    points_per_time = size_in_points(ax)[0] / chart.span
    for bar in chart.bars:
        tallest = min(_LARGEST_LABEL, pitch * bar.height * _BAR_HEIGHT)
        width, (*longer, label) = bar.width * points_per_time - 1, bar_labels(bar.task, labels)
        label = next((x for x in longer if width_in_ems(x) * _SMALLEST_LABEL <= width), label)
        centre, ems = bar.start + bar.width / 2, width_in_ems(label)
        if (size := min(tallest, width / ems)) >= _SMALLEST_LABEL:
            ax.text(centre, bar.y, label, ha="center", va="center_baseline", size=int(size), **text)
        elif (
            chart.has_legend
            and min(width, pitch * bar.height * _UPRIGHT_HEIGHT / ems) >= _SMALLEST_LABEL - 0.5
        ):
            upright: Any = {"rotation": 90, "ha": "center", "va": "center", "size": _SMALLEST_LABEL}
            ax.text(centre, bar.y - 0.04, label, **upright, **text)


# Points
_LEGEND_LINE, _MARGIN = 11, 5
_USUAL_BAND, _TALLEST_BAND, _THINNEST_LANE = 260, 700, 5.7
_SMALLEST_NOTE, _LARGEST_NOTE = 4.5, 6.5
_LANE_IN_EMS = 1.4


def _room(chart: Chart, width: float) -> tuple[float, float]:
    """The points that the legend wants above the rows, and the due dates below them."""
    above = below = 0.0
    if chart.has_legend:
        above = _MARGIN + _LEGEND_LINE * math.ceil(len(_legend(chart)) / _columns(chart, width))
    if chart.band:
        roomy = _LANE_IN_EMS * min(_LARGEST_NOTE, width / chart.band.ems)
        below = max(min(chart.band.lanes * roomy, _USUAL_BAND), chart.band.lanes * _THINNEST_LANE)
        # Too many to name: their shape is all that is left to show.
        below = 2 * _MARGIN + (max(below, 10) if below <= _TALLEST_BAND else _USUAL_BAND / 2)
    return above, below


def _draw_rules(ax: Axes, chart: Chart, text: dict[str, Any]) -> float:
    """Returns the share of the height that is left for the machines' rows."""
    if chart.clock:
        _calendar(ax, chart.clock)
    if chart.clock or chart.band:
        ax.grid(axis="x", color="#cccccc", linewidth=0.4)
        ax.set_axisbelow(True)
    if not chart.has_legend:
        return 1
    for kind, marks in chart.marks.items():
        _, colour, top, bottom, is_behind_bars = looks(chart.clock)[kind]
        boxes = _boxes([(a, b, y + top * h, y + bottom * h) for y, a, b, h, _ in marks])
        # The grid lies at 0.5, and the bars at 1.
        order = 0.4 if kind == "downtime" else 0.9 if is_behind_bars else 1.5
        ax.add_collection(PolyCollection(boxes, fc=colour, lw=0, zorder=order, label=f"_{kind}"))

    # Both lie inside the Axes, so that they fit whatever layout the caller has.
    width, height = size_in_points(ax)
    above, below = _room(chart, width)
    above = min(above, height / 3)
    below = min(below, max((height - above) / 3, height - above - 9 * (chart.height + 0.2)))
    pitch = (height - above - below) / (chart.height + 0.2)
    floor = chart.height - 0.4
    ax.set_ylim(floor + below / pitch, -0.6 - above / pitch)
    ax.yaxis.label.set_y((below + (height - above - below) / 2) / height)
    if chart.band:
        ax.axhline(floor, color="#999999", linewidth=0.5)
        _dues(ax, chart.band, floor, below, pitch, text)
    ax.legend(
        handles=_legend(chart),
        loc="upper left",
        ncols=_columns(chart, width),
        fontsize=_LARGEST_NOTE,
        frameon=True,
        framealpha=1,
        edgecolor="none",
        facecolor="white",
        borderpad=0.2,
        borderaxespad=0.3,
        columnspacing=1.0,
        handlelength=1.3,
        handletextpad=0.4,
    )
    return (height - above - below) / height


def _calendar(ax: Axes, clock: Clock) -> None:
    size = ax.xaxis.get_major_ticks(1)[0].label1.get_fontsize()
    most = max(2, int(size_in_points(ax)[0] / (6.2 * float(size))))
    ax.xaxis.set_major_locator(_CalendarLocator(clock, most))
    ax.xaxis.set_major_formatter(_CalendarFormatter(clock))
    ax.set_xlabel(f"From {moment(clock, 0)}")


def _dues(
    ax: Axes, band: Band, floor: float, height: float, pitch: float, text: dict[str, Any]
) -> None:
    """`height` is the band's and `pitch` a row's, in points."""
    margin = min(_MARGIN, height / 4)
    lane = (height - 2 * margin) / band.lanes
    size = min(_LARGEST_NOTE, size_in_points(ax)[0] / band.ems, lane / 1.25)
    ys = [floor + (margin + (due.lane + 0.5) * lane) / pitch for due in band.dues]
    placed = list(zip(band.dues, ys, strict=True))
    if late := [(y, due.time, due.until) for due, y in placed if due.until is not None]:
        heights, starts, ends = zip(*late, strict=True)
        ax.hlines(heights, starts, ends, colors=LATE, linewidths=min(1.2, max(0.4, lane / 8)))
    for marker in sorted({due.marker for due in band.dues}):
        alike = [(due, y) for due, y in placed if due.marker == marker]
        ax.scatter(
            [due.time for due, _ in alike],
            [y for _, y in alike],
            c=[ON_TIME if due.until is None else LATE for due, _ in alike],
            s=min(5, max(2, lane * 0.6)) ** 2,
            marker=marker,
            linewidths=0,
            clip_on=False,
            zorder=3,
        )
    for due, y in ((due, y) for due, y in placed if due.label and size >= _SMALLEST_NOTE):
        ax.text(
            due.anchor,
            y,
            due.label,
            ha="right" if due.flipped else "left",
            va="center_baseline",
            size=size,
            bbox={"fc": due.colour, "lw": 0, "pad": size / 12},
            **text,
        )
    ax.annotate(
        f"Due dates\n{band.verdict}",
        (0, floor + height / 2 / pitch),
        (-4, 0),
        xycoords=ax.get_yaxis_transform(),
        textcoords="offset points",
        ha="right",
        va="center",
        size=7,
    )


def _columns(chart: Chart, width: float) -> int:
    """All in one line if they fit."""
    entries = [_LARGEST_NOTE * (2.4 + 0.55 * len(str(one.get_label()))) for one in _legend(chart)]
    return len(entries) if sum(entries) <= width else max(1, int(width / max(entries)))


def _legend(chart: Chart) -> list[Artist]:
    entries: list[Artist] = [Patch(fc="white", ec="black", lw=0.9, label="critical path")]
    for kind in chart.marks:
        label, colour, top, bottom, _ = looks(chart.clock)[kind]
        style: Any = {"color": colour, "label": label, "solid_capstyle": "butt"}
        entries.append(Line2D([], [], lw=min(7, 20 * (bottom - top)), **style))
    dues = chart.band.dues if chart.band else []
    marker: Any = {"marker": "v", "ms": 4.5, "mew": 0}
    if any(due.until is None for due in dues):
        entries.append(Line2D([], [], color=ON_TIME, lw=0, label="due, met", **marker))
    if any(due.until is not None for due in dues):
        entries.append(Line2D([], [], color=LATE, lw=1.3, label="due, missed", **marker))
    return entries


class _CalendarLocator(Locator):
    """The axis keeps the shop's own times, so that a schedule's numbers can be drawn on it."""

    def __init__(self, clock: Clock, most: int) -> None:
        self.clock, self.most = clock, most

    def __call__(self) -> list[float]:
        assert self.axis
        low, high = sorted(self.axis.get_view_interval())
        return ticks(self.clock, low, high, self.most)


class _CalendarFormatter(Formatter):
    def __init__(self, clock: Clock) -> None:
        self.clock = clock

    def __call__(self, x: float, pos: int | None = None) -> str:
        return moment(self.clock, Decimal(float(x)))

    def format_ticks(self, values: list[float]) -> list[str]:
        return tick_labels(self.clock, list(values))
