"""Which algorithms are tested against which, and how.

Every table, figure and claim asks here, so that a report gives one answer to each question.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from dmvo.experiment.plan import Plan
from dmvo.problem.arrays.shop import Array
from dmvo.report.statistics import ALPHA, Comparison, corrected, mann_whitney, wilcoxon
from dmvo.report.study import Criterion, Study

# The places of two algorithms in the plan.
Pair = tuple[int, int]
Comparisons = dict[Pair, Comparison]


class Overall(NamedTuple):
    """Comparisons over all instances, which are corrected together."""

    comparisons: Comparisons
    method: str

    def of(self, first: int, second: int) -> Comparison | None:
        if (second, first) in self.comparisons:
            return self.comparisons[second, first].reversed()
        return self.comparisons.get((first, second))


def control_of(plan: Plan) -> int | None:
    labels = [algorithm.label for algorithm in plan.algorithms]
    return labels.index(plan.presentation.control) if plan.presentation.control else None


def pairs_of(plan: Plan) -> list[Pair]:
    """The control against each of the others, or else all pairs."""
    places, control = range(len(plan.algorithms)), control_of(plan)
    if control is None:
        return list(combinations(places, 2))
    return [(control, other) for other in places if other != control]


def compare_overall(pairs: Sequence[Pair], samples: Callable[[Pair], Sequence[Array]]) -> Overall:
    """Both samples of a pair have a row for each instance, and a column for each seed."""
    both = [samples(pair) for pair in pairs]
    instances, seeds = both[0][0].shape
    if 2 * 0.5**instances * len(pairs) < ALPHA:
        test, over, method = wilcoxon, 1, f"Wilcoxon over {instances} instances"
    else:
        # No outcome of Wilcoxon's test could be significant.
        test, over, method = mann_whitney, 0, f"Mann-Whitney over {seeds} seeds"
    tests = [test(*(sample.mean(axis=over).round(9) for sample in two)) for two in both]
    return Overall(dict(zip(pairs, corrected(tests), strict=True)), method)


@cache
def overall(study: Study, criterion: Criterion) -> Overall:
    # Of one instance, this is the very test that `by_instance` makes.
    values = criterion.gaps if len(study.plan.instances) > 1 else criterion.order
    return compare_overall(pairs_of(study.plan), lambda pair: [values[:, at] for at in pair])


@cache
def by_instance(study: Study, criterion: Criterion) -> list[Comparisons]:
    pairs = pairs_of(study.plan)
    tests = ([mann_whitney(runs[a], runs[b]) for a, b in pairs] for runs in criterion.order)
    return [dict(zip(pairs, corrected(on_one), strict=True)) for on_one in tests]


def correction(plan: Plan) -> str:
    count = len(pairs_of(plan))
    if count == 1:
        return "with no correction, as there is one comparison"
    if control := plan.presentation.control:
        return f"with Holm's correction over the {count} comparisons with {control}"
    return f"with Holm's correction over all {count} pairs, as there is no control"
