"""Figures of the tuning: importances, the course of the search, and main effects."""

import pandas as pd
import seaborn as sns
from matplotlib.ticker import MaxNLocator

from dmvo.experiment.tuning import planning
from dmvo.report.contents import Item
from dmvo.report.figures.frame import Drawing, new_figure
from dmvo.report.labels import sentences, wrapped
from dmvo.report.study import Study
from dmvo.report.tables.tuning import effects_of, importance_note, score_note, shown

_COLOUR, _WINNER, _INK = "#0072B2", "#D55E00", "#444444"
_SCORE = "Score (% above untuned)"


def importances(study: Study, item: Item) -> Drawing:
    found, names = planning.read_outcome(study.plan).importances, planning.domains(study.plan)
    shares = pd.DataFrame({"name": list(names), "share": [100 * found.get(n, 0) for n in names]})
    shares = shares.sort_values("share", ascending=False, kind="stable")
    figure = new_figure(study, 0.5 + 0.25 * len(shares))
    ax = sns.barplot(shares, x="share", y="name", color=_COLOUR, ax=figure.add_subplot())
    for row, share in enumerate(shares.share if found else []):
        ax.annotate(f"{share:.0f}", (share, row), (3, 0), textcoords="offset points", va="center")
    ax.set_yticks(range(len(shares)), ["\n".join(wrapped(name)) for name in shares.name])
    ax.set(xlabel="Importance (%)", ylabel="", xlim=(0, 1.15 * shares.share.max() or 100))
    caption = "How much each parameter matters within the values that were searched."
    return Drawing(figure, sentences(caption, importance_note(study.plan)))


def course(study: Study, item: Item) -> Drawing:
    outcome = planning.read_outcome(study.plan)
    scores = pd.DataFrame({"score": [trial.score for trial in outcome.trials]})
    scores = scores.assign(trial=scores.index, best=scores.score.cummin())
    figure = new_figure(study, 2)
    ax = sns.scatterplot(
        scores[1:], x="trial", y="score", color=_COLOUR, s=14, ax=figure.add_subplot()
    )
    sns.lineplot(scores, x="trial", y="best", color=_WINNER, drawstyle="steps-post", ax=ax)
    ax.axhline(0, color=_INK, lw=0.7, ls="--")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="Trial", ylabel=_SCORE)
    caption = "Each trial's score, and as a line the best so far. The untuned algorithm is dashed."
    return Drawing(figure, sentences(caption, score_note(study.plan)))


def main_effects(study: Study, item: Item) -> Drawing:
    effects = effects_of(study.plan)
    columns = 1 if len(effects) == 1 else 2
    rows = -(-len(effects) // columns)
    figure = new_figure(study, 0.1 + 1.25 * rows)
    axes = figure.subplots(rows, columns, sharey=True, squeeze=False).flatten()
    for ax, (name, own) in zip(axes, effects.items(), strict=False):
        means = pd.DataFrame({"level": range(len(own)), "mean": [effect.mean for effect in own]})
        sns.lineplot(means, x="level", y="mean", color=_COLOUR, marker="o", ax=ax)
        best = means.nsmallest(1, "mean")
        sns.scatterplot(best, x="level", y="mean", color=_WINNER, marker="D", s=36, zorder=3, ax=ax)
        overall = sum(e.mean * e.rows for e in own) / sum(e.rows for e in own)
        ax.axhline(overall, color=_INK, lw=0.7, ls="--")
        labels = [shown(effect.level) for effect in own]
        turned = {"rotation": 30, "ha": "right"} if len(own) * max(map(len, labels)) > 22 else {}
        ax.margins(y=0.12)
        ax.set_xticks(range(len(own)), labels, **turned)
        ax.set(xlabel="\n".join(wrapped(name)), ylabel="Mean score", xlim=(-0.4, len(own) - 0.6))
    for ax in axes[len(effects) :]:
        ax.remove()
    caption = "The mean score at each level. Diamonds are chosen, and the overall mean is dashed."
    return Drawing(figure, sentences(caption, score_note(study.plan)))
