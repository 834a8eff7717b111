"""Figures over all instances: gaps, targets reached over time, and mean ranks."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from dmvo.experiment.colours import look
from dmvo.problem.errors import counted
from dmvo.report import contents, scores
from dmvo.report.contents import Item
from dmvo.report.curves import LEAST_SPAN
from dmvo.report.figures.convergence import draw_lines
from dmvo.report.figures.frame import (
    Drawing,
    add_legend,
    keys_of,
    new_figure,
    set_logarithmic_x,
    set_scale,
)
from dmvo.report.frames import runs_frame
from dmvo.report.labels import listed, sentences, wrapped
from dmvo.report.scales import Scale
from dmvo.report.scores import Contender, Ranking
from dmvo.report.significance import Overall, control_of, overall
from dmvo.report.study import Axis, Study

TARGET_GAPS = (0, 1, 2, 5, 10)
_INK, _QUOTED = "#444444", "#999999"
_NUMBER: dict[str, Any] = {"va": "center", "bbox": {"color": "white", "lw": 0, "pad": 0.5}}
_MOST_RANKINGS = 4


def gaps(study: Study, item: Item) -> Drawing:
    algorithms, runs = contents.algorithms_in(study.plan, item), runs_frame(study)
    labels = [algorithm.label for algorithm in algorithms]
    runs = runs[runs.algorithm.isin(labels)]
    names, inches = _rows([study.shown(algorithm) for algorithm in algorithms], 0.3)
    figure = new_figure(study, 0.5 + inches)
    ax = sns.boxplot(
        runs,
        x="gap",
        y="algorithm",
        hue="algorithm",
        order=labels,
        palette={one.label: look(study.plan, one)["color"] for one in algorithms},
        saturation=1,
        width=0.6,
        linecolor=_INK,
        linewidth=0.7,
        showmeans=True,
        boxprops={"alpha": 0.8},
        flierprops={"markersize": 2, "markeredgewidth": 0.6},
        meanprops={"marker": "D", "markersize": 3, "mfc": "white", "mec": "black", "mew": 0.6},
        legend=False,
        ax=figure.add_subplot(),
    )
    typical = runs.groupby("algorithm").gap.quantile(0.75)
    scale = Scale.of(runs.gap.to_numpy(), list(typical), origin=0)
    set_scale(ax, "x", scale)
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel="Gap of each run (%)", ylabel="")
    ax.grid(True, axis="x")
    caption = sentences(
        f"The gap of every run on {counted(study.plan.instances, 'instance')}.",
        "Boxes span the quartiles, and diamonds are means.",
        scale.note("0"),
        study.gap_note,
        study.power_note,
    )
    return Drawing(figure, caption)


def targets(study: Study, item: Item) -> Drawing:
    """Against the evaluations if the config makes those equal, and else against the seconds."""
    plan, chosen = study.plan, contents.algorithms_in(study.plan, item)
    counting = [one for one in chosen if not study.why_not_compared(one, "evaluations")]
    by_evaluations = study.budget_in("evaluations") and counting
    axis: Axis = "evaluations" if by_evaluations else "seconds"
    algorithms, least = (counting, 1.0) if by_evaluations else (chosen, 1e-4)
    clocks = [run.clock(axis) for algorithm in algorithms for run in study.runs_of(algorithm)]
    last = max(LEAST_SPAN * least, *(clock[-1] for clock in clocks))
    first = max(least, min(last / LEAST_SPAN, *(clock[0] for clock in clocks)))
    moments, parts = np.geomspace(first, last, 200), []
    for algorithm in algorithms:
        reached = study.gaps(algorithm, lambda run: run.best_at(axis, moments))
        share = np.mean([(reached <= gap + 1e-9).mean(axis=(0, 1)) for gap in TARGET_GAPS], axis=0)
        columns = {axis.capitalize(): moments, "Targets reached (%)": 100 * share}
        parts.append(pd.DataFrame({"algorithm": algorithm.label, **columns}))
    left_out = [algorithm.label for algorithm in chosen if algorithm not in algorithms]
    figure = new_figure(study, 2.3)
    ax = figure.add_subplot()
    draw_lines(ax, study, pd.concat(parts, ignore_index=True), linewidth=1.3)
    set_logarithmic_x(ax)
    ax.set_ylim(-2, 102)
    add_legend(figure, keys_of(study, algorithms))
    caption = sentences(
        f"Each run on {counted(plan.instances, 'instance')} has five targets: a gap of at most 10, "
        "5, 2, 1 and 0 %. A line stays level once its runs have ended.",
        left_out and f"It leaves out {listed(left_out)}, for want of a comparable count.",
        study.power_note,
    )
    return Drawing(figure, caption)


def ranks(study: Study, item: Item) -> Drawing:
    chosen, rankings = contents.algorithms_in(study.plan, item), _worth_drawing(study)
    rows = [
        [
            (contender, rank)
            for contender, rank in zip(ranking.contenders, ranking.ranks, strict=True)
            if contender.algorithm in (None, *chosen)
        ]
        for ranking in rankings
    ]
    heights = [0.5 + _rows([one.label for one, _ in own], 0.22)[1] for own in rows]
    figure = new_figure(study, sum(heights))
    axes = figure.subplots(len(rows), squeeze=False, height_ratios=heights).flat
    marks = []
    for ax, ranking, own in zip(axes, rankings, rows, strict=True):
        own.sort(key=lambda row: row[1])
        _draw_ranks(ax, study, ranking, own)
        if not ranking.has_quotes:
            marks.append(_mark_tests(ax, study, own))
    caption = sentences(
        f"Algorithms are ranked by their mean {study.label} on each instance. 1 is best.",
        *marks,
        any(ranking.has_quotes for ranking in rankings)
        and "Squares are quoted figures, which are ranked over the instances that have them, "
        "and not tested.",
        len(chosen) < len(study.plan.algorithms) and "Algorithms that are not shown count too.",
    )
    return Drawing(figure, caption)


def _worth_drawing(study: Study) -> list[Ranking]:
    """Each brings in an algorithm that the ones before it lack. The table has them all."""
    found: list[Ranking] = []
    for ranking in scores.rankings(study):
        seen = {contender.label for one in found for contender in one.contenders}
        if not seen.issuperset(contender.label for contender in ranking.contenders):
            found.append(ranking)
    return found[:_MOST_RANKINGS]


def _draw_ranks(
    ax: Axes, study: Study, ranking: Ranking, rows: list[tuple[Contender, float]]
) -> None:
    frame = pd.DataFrame(
        (row, rank, one.label, "measured" if one.algorithm else "quoted")
        for row, (one, rank) in enumerate(rows)
    ).set_axis(["row", "rank", "algorithm", "source"], axis="columns")
    sns.scatterplot(
        frame,
        x="rank",
        y="row",
        hue="algorithm",
        palette={
            one.label: look(study.plan, one.algorithm)["color"] if one.algorithm else _QUOTED
            for one, _ in rows
        },
        style="source",
        markers={"measured": "o", "quoted": "s"},
        linewidth=0,
        legend=False,
        ax=ax,
    )
    for row, (_, rank) in enumerate(rows):
        ax.annotate(f"{rank:.2f}", (rank, row), (7, 0), textcoords="offset points", **_NUMBER)
    count = len(ranking.contenders)
    ax.set_yticks(range(len(rows)), _rows([one.label for one, _ in rows], 0)[0])
    ax.set_xticks(range(1, count + 1, 1 + count // 12))
    over = counted(ranking.instances, "instance")
    by = "\nby the best runs" * (ranking.statistic == "best")
    ax.set(xlabel=f"Mean rank on {over}{by}", ylabel="")
    ax.set(xlim=(0.65, 1.2 * count + 0.2), ylim=(len(rows) - 0.5, -0.5))
    ax.grid(True, axis="x")


def _mark_tests(ax: Axes, study: Study, rows: list[tuple[Contender, float]]) -> str:
    """Shows the tests of the table of pairs, and returns how."""
    plan, control = study.plan, control_of(study.plan)
    if len(plan.algorithms) < 2:
        return ""
    tests = overall(study, study.criterion)
    if any(one.obstacle == "too few" for one in tests.comparisons.values()):
        return "The instances and runs are too few for a test."
    order = [plan.algorithms.index(one.algorithm) for one, _ in rows if one.algorithm]
    if control is None:
        groups = _undistinguished(order, tests)
        for lane, (first, last) in enumerate(groups):
            ax.plot([0.7 - 0.12 * lane] * 2, [first - 0.15, last + 0.15], color="black", lw=2)
        ax.set_xlim(left=0.65 - 0.12 * len(groups))
        return f"A black bar joins algorithms that the tests do not tell apart ({tests.method})."
    for row, (at, (_, rank)) in enumerate(zip(order, rows, strict=True)):
        if at == control:
            ax.axvline(rank, color=_INK, linewidth=0.6, linestyle="--", zorder=0.9)
        elif tests.comparisons[control, at].winner is None:
            ax.plot(rank, row, "o", color="white", markersize=3, markeredgewidth=0)
    return (
        f"The dashed line is the control, {plan.presentation.control}. A filled dot differs "
        f"significantly from it, and a ring is not told apart from it ({tests.method})."
    )


def _rows(labels: Sequence[str], least_inches: float) -> tuple[list[str], float]:
    """Labels that leave most of the width to the axes, and the height of their rows."""
    lines = list(map(wrapped, labels))
    row = max(least_inches, 0.1 + 0.125 * max(map(len, lines)))
    return list(map("\n".join, lines)), row * len(lines)


def _undistinguished(order: list[int], tests: Overall) -> list[tuple[int, int]]:
    """The longest stretches of the ranking within which no pair differs significantly."""
    differ = {frozenset(pair) for pair, one in tests.comparisons.items() if one.winner is not None}
    groups: list[tuple[int, int]] = []
    for first in range(len(order)):
        last = max(
            last
            for last in range(first, len(order))
            if differ.isdisjoint(map(frozenset, combinations(order[first : last + 1], 2)))
        )
        if last > first and (not groups or last > groups[-1][1]):
            groups.append((first, last))
    return groups
