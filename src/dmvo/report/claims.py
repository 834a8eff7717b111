"""Verdicts on the paper's claims, computed from the runs. docs/report.md has the rules."""

from collections.abc import Callable
from functools import cache, partial
from typing import Literal, NamedTuple

import numpy as np

from dmvo.experiment.plan import PlannedAlgorithm
from dmvo.problem.arrays.shop import Array
from dmvo.report import paper
from dmvo.report.budgets import Cut, cut_off
from dmvo.report.readings import measure, outcomes, read_table
from dmvo.report.significance import Overall, compare_overall, overall, pairs_of
from dmvo.report.statistics import Comparison
from dmvo.report.study import Axis, Run, Study

Verdict = Literal["holds", "holds as we read it", "does not hold", "inconclusive"]

_BY_WINNER: dict[int | None, Verdict] = {0: "holds", 1: "does not hold", None: "inconclusive"}
# The paper names no figure for "close"; this one is ours.
_CLOSE_PERCENT = 2
_LEAST_RUNS = 5


class Finding(NamedTuple):
    verdict: Verdict
    evidence: str


class Duel(NamedTuple):
    """DMVO against another algorithm at equal cost. It comes first in the cut and in the test."""

    cut: Cut
    test: Comparison
    method: str


class Undecidable(Exception):
    """The experiment lacks what a claim is about."""


def judge(study: Study) -> list[tuple[str, Finding]]:
    findings = []
    for claim, test in CLAIMS.items():
        try:
            findings.append((claim, test(study)))
        except Undecidable as reason:
            findings.append((claim, Finding("inconclusive", str(reason))))
    return findings


def headline(study: Study) -> Finding:
    plan = study.plan
    if not paper.readings(plan):
        raise Undecidable(f"Needs dmvo with {paper.PAPER_RUNS} seeds on the paper's instances.")
    ours, *others = (measure(study, algorithm) for algorithm in paper.readings(plan))
    source = "in this experiment"
    if not others and (path := paper.committed_readings()):
        others = [other for other in read_table(path) if other.choices != ours.choices]
        source = f"for {paper.READINGS_TABLE}"
    tries, norm, resort = ours.choices
    evidence = (
        f"Best of {paper.PAPER_RUNS}: MPRD {ours.mprd}, {ours.at_ub} of 15 at UB, {ours.mk04} on "
        f"MK04, for {ours.evaluations:,} evaluations a run. That is with our reading of what the "
        f"paper leaves open: {tries} per neighbourhood, the {norm} and {resort}. "
    )
    if others:
        evidence += f"Other readings, as measured {source}: {outcomes(others, ours)}"
    else:
        evidence += "The config workflow/configs/readings.yaml measures other readings."
    if not ours.holds:
        return Finding("does not hold", evidence)
    always = others and all(other.holds for other in others)
    return Finding("holds" if always else "holds as we read it", evidence)


def mixed_population(study: Study) -> Finding:
    def at_the_start(run: Run) -> float:
        return float(run.trace[0, -1])

    def over_the_run(run: Run) -> float:
        return float(run.best_at("iterations", np.arange(run.iterations + 1)).mean())

    both = _needed(study, "dmvo2", "dmvo1")
    return _all_of(
        _tested("Gap at the start", [study.gaps(a, at_the_start) for a in both]),
        _tested("Gap averaged over the iterations", [study.gaps(a, over_the_run) for a in both]),
    )


def white_holes(study: Study) -> Finding:
    return _at_the_end(study, "dmvo3", "dmvo2")


def wormhole(study: Study) -> Finding:
    def halfway(run: Run) -> Array:
        return run.best_at("iterations", run.iterations // 2)

    both = _needed(study, "dmvo", "dmvo3")
    late = [study.gaps(a) - study.gaps(a, halfway) for a in both]
    verdict, evidence = _all_of(
        _at_the_end(study, "dmvo", "dmvo3"), _tested("Change of the gap in the second half", late)
    )
    spent = [np.mean([run.evaluations for run in study.runs_of(a)]) for a in both]
    cut, test, method = duel(study, both[1], "evaluations")
    equal = f"At equal cost, with both cut off at {np.mean(cut.budgets):,.0f}"
    remains = {0: "is still better", 1: "is worse", None: "is not told apart"}[test.winner]
    return Finding(
        verdict,
        f"{evidence} This compares {spent[0]:,.0f} evaluations a run with {spent[1]:,.0f}. "
        + _finding(f"{equal}, DMVO {remains}", list(cut.gaps), test, method).evidence,
    )


def stability(study: Study) -> Finding:
    (dmvo,) = _needed(study, "dmvo")
    if len(study.plan.seeds) < _LEAST_RUNS:
        raise Undecidable(f"Too few runs: needs {_LEAST_RUNS} seeds.")
    samples = {i.name: study.values(i, dmvo) for i in study.plan.instances}
    above = {name: 100 * (x.mean() - x.min()) / (x.min() or 1) for name, x in samples.items()}
    mean, worst = np.mean(list(above.values())), max(above, key=lambda name: above[name])
    return Finding(
        "holds" if round(mean, 2) <= _CLOSE_PERCENT else "does not hold",
        f"Avg lies {mean:.2f} % above Best on average, and at most {above[worst]:.2f} % ({worst}). "
        f"We take up to {_CLOSE_PERCENT} % on average as close.",
    )


def beats_rivals(study: Study, axis: Axis) -> Finding:
    missing = [name for name in ("dmvo", *paper.RIVALS) if not study.plan.as_published(name)]
    needs = f"Needs {', '.join(missing)} with the default parameters."
    if not paper.has_rivals(study.plan):
        raise Undecidable(needs)
    parts = []
    for rival in paper.published(study.plan, *paper.RIVALS):
        cut, test, method = duel(study, rival, axis)
        outcome = {0: "Better than", 1: "Worse than", None: "Not told apart from"}[test.winner]
        parts.append(_finding(f"{outcome} {rival.name}", list(cut.gaps), test))
    verdict, evidence = _all_of(*parts, *[Finding("inconclusive", needs)] * bool(missing))
    return Finding(
        verdict,
        f"{evidence} Mean gaps, by {method}. The rivals are our implementations of these "
        "families, not the programs that the paper quotes.",
    )


def duel(study: Study, other: PlannedAlgorithm, axis: Axis) -> Duel:
    algorithms = [*_needed(study, "dmvo"), other]
    tests = _at_equal_cost(study, axis)
    test = tests.of(*map(study.plan.algorithms.index, algorithms))
    if test is None:
        raise Undecidable("Needs dmvo as the control, or none.")
    return Duel(cut_off(study, algorithms, axis), test, _method(tests))


@cache
def _at_equal_cost(study: Study, axis: Axis) -> Overall:
    """The pairs that the report tests at the end, with the same correction.

    Each has its own budget, so that a cheap third algorithm cuts neither short.
    """
    algorithms = study.plan.algorithms
    comparable = {at for at, a in enumerate(algorithms) if not study.why_not_compared(a, axis)}
    return compare_overall(
        [pair for pair in pairs_of(study.plan) if comparable.issuperset(pair)],
        lambda pair: list(cut_off(study, [algorithms[at] for at in pair], axis).gaps),
    )


def _needed(study: Study, *names: str) -> list[PlannedAlgorithm]:
    found = paper.published(study.plan, *names)
    if len(found) < len(names):
        raise Undecidable(f"Needs {' and '.join(names)} with the default parameters.")
    return found


def _at_the_end(study: Study, new: str, old: str) -> Finding:
    """With the outcome of the table of pairs, where that has one."""
    both, tests = _needed(study, new, old), overall(study, study.criterion)
    gaps = [study.gaps(algorithm) for algorithm in both]
    if test := tests.of(*map(study.plan.algorithms.index, both)):
        return _finding("Final gap", gaps, test, _method(tests))
    return _tested("Final gap", gaps)


def _tested(what: str, gaps: list[Array]) -> Finding:
    """A question that no table asks is tested on its own."""
    tests = compare_overall([(0, 1)], lambda _: gaps)
    return _finding(what, gaps, tests.comparisons[0, 1], tests.method)


def _method(tests: Overall) -> str:
    count = len(tests.comparisons)
    return tests.method + f" with Holm's correction over {count}" * (count > 1)


def _finding(what: str, gaps: list[Array], test: Comparison, method: str = "") -> Finding:
    reasons = {"too few": "too few runs for a test", "too many ties": "too many ties for a test"}
    outcome = f"{method}, p = {test.adjusted_p:.2g}".removeprefix(", ")
    if test.obstacle:
        outcome = reasons.get(test.obstacle, test.obstacle)
    evidence = f"{what}: {gaps[0].mean():.2f} % against {gaps[1].mean():.2f} % ({outcome})."
    return Finding(_BY_WINNER[test.winner], evidence)


def _all_of(*parts: Finding) -> Finding:
    weakest_first: tuple[Verdict, ...] = ("does not hold", "inconclusive", "holds")
    verdict = min((part.verdict for part in parts), key=weakest_first.index)
    return Finding(verdict, " ".join(part.evidence for part in parts))


_RIVALS = "DMVO beats the particle swarm, the grey wolves and the genetic tabu search"
CLAIMS: dict[str, Callable[[Study], Finding]] = {
    "DMVO reaches an MPRD of 2.40, 10 of 15 instances at UB, and 60 on MK04.": headline,
    "The mixed population starts better and converges faster (DMVO2 over DMVO1).": mixed_population,
    "The new white-hole choice improves the result (DMVO3 over DMVO2).": white_holes,
    "The wormhole search escapes local optima late in the run (DMVO over DMVO3).": wormhole,
    "Averages lie close to the best values.": stability,
    f"{_RIVALS}, at equal evaluations.": partial(beats_rivals, axis="evaluations"),
    f"{_RIVALS}, at equal time.": partial(beats_rivals, axis="seconds"),
}
