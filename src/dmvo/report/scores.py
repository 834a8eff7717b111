"""Best and mean values on each instance, measured or quoted, and the mean ranks that they give."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from dmvo.experiment.plan import PlannedAlgorithm
from dmvo.problem.arrays.shop import Array
from dmvo.problem.times import Time
from dmvo.report.statistics import mean_ranks
from dmvo.report.study import Study

Statistic = Literal["mean", "best"]
STATISTICS: tuple[Statistic, ...] = ("mean", "best")


class Score(NamedTuple):
    """A float is ours and still to be rounded. A quoted figure is not."""

    best: Time | float | None = None
    mean: Decimal | float | None = None
    sd: Decimal | float | None = None
    # A quoted value lies below a proved lower bound.
    is_impossible: bool = False


class Contender(NamedTuple):
    label: str
    # None where the figures are quoted.
    algorithm: PlannedAlgorithm | None
    # One for each instance.
    scores: list[Score]

    def values(self, statistic: Statistic) -> Array:
        """NaN where there is none, or none to believe."""
        found = [None if one.is_impossible else getattr(one, statistic) for one in self.scores]
        return np.array(found, dtype=float).round(9)


class Ranking(NamedTuple):
    contenders: list[Contender]
    # The places of the instances in the plan.
    instances: tuple[int, ...]
    statistic: Statistic
    ranks: Array

    @property
    def has_quotes(self) -> bool:
        return any(contender.algorithm is None for contender in self.contenders)


def measured(study: Study, algorithms: Sequence[PlannedAlgorithm]) -> list[Contender]:
    return [_measured(study)[algorithm.label] for algorithm in algorithms]


@cache
def _measured(study: Study) -> dict[str, Contender]:
    found = {}
    for algorithm in study.plan.algorithms:
        scores = []
        for instance in study.plan.instances:
            values = study.values(instance, algorithm)
            sd = float(values.std(ddof=1)) if len(values) > 1 else None
            scores.append(Score(study.best(instance, algorithm), float(values.mean()), sd))
        found[algorithm.label] = Contender(study.shown(algorithm), algorithm, scores)
    return found


@cache
def quoted(study: Study) -> list[Contender]:
    """The algorithms in the config's `published` that have figures for single instances."""
    instances = {instance.name: instance for instance in study.plan.instances}
    found: dict[str, dict[str, Score]] = {}
    for quote in study.plan.presentation.quotes:
        if quote.instance:
            best, mean, sd = (Decimal(x) if x else None for x in (quote.best, quote.mean, quote.sd))
            least = min(value for value in (best, mean) if value is not None)
            is_impossible = least < study.lower_bound(instances[quote.instance])
            score = Score(best, mean, sd, is_impossible)
            found.setdefault(quote.algorithm, {})[quote.instance] = score
    return [
        Contender(quoted_label(name), None, [scores.get(one, Score()) for one in instances])
        for name, scores in found.items()
    ]


def quoted_label(name: str) -> str:
    return f"{name} (quoted)"


def contenders(study: Study) -> list[Contender]:
    return [*measured(study, study.plan.algorithms), *quoted(study)]


def rankings(study: Study) -> list[Ranking]:
    """First of the measured algorithms alone, and then with the quoted ones.

    Papers cover different instances, so there is a ranking for each set that one covers.
    """
    ours, everywhere = measured(study, study.plan.algorithms), range(len(study.plan.instances))
    found = [_ranking(study, ours, tuple(everywhere), statistic) for statistic in STATISTICS]
    covered = {
        (tuple(np.flatnonzero(~np.isnan(one.values(statistic))).tolist()), statistic): None
        for one in quoted(study)
        for statistic in STATISTICS
    }
    for places, statistic in sorted(covered, key=lambda key: (-len(key[0]), key[0])):
        if places:
            theirs = [c for c in quoted(study) if not np.isnan(c.values(statistic)[[places]]).any()]
            found.append(_ranking(study, ours + theirs, places, statistic))
    return [ranking for ranking in found if len(ranking.contenders) > 1] or found


def _ranking(
    study: Study, among: list[Contender], places: tuple[int, ...], statistic: Statistic
) -> Ranking:
    values = np.array([contender.values(statistic) for contender in among]).T[list(places)]
    return Ranking(among, places, statistic, mean_ranks(study.direction * values))
