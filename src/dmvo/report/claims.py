"""Verdicts on the paper's claims, computed from the runs. docs/report.md has the rules."""

import csv
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from dmvo.catalogue.catalog import PAPER
from dmvo.experiment.plan import PlannedAlgorithm
from dmvo.problem.arrays.shop import Array
from dmvo.problem.errors import DmvoError
from dmvo.report import paper
from dmvo.report.budgets import Cut, cut_off
from dmvo.report.paper import RIVALS, published
from dmvo.report.statistics import Comparison, compare_instances, compare_runs, holm
from dmvo.report.study import Axis, Run, Study

Verdict = Literal["holds", "holds as we read it", "does not hold", "inconclusive"]

_LEAST_INSTANCES = 6
_BY_WINNER: dict[int | None, Verdict] = {0: "holds", 1: "does not hold", None: "inconclusive"}


class Finding(NamedTuple):
    verdict: Verdict
    evidence: str


class Undecidable(Exception):
    """The experiment lacks what a claim is about."""


def needed(study: Study, *names: str) -> list[PlannedAlgorithm]:
    found = published(study.plan, *names)
    if len(found) < len(names):
        raise Undecidable(f"Needs {' and '.join(names)} with the default parameters.")
    return found


def compare_gaps(first: Array, second: Array) -> tuple[Comparison, str]:
    """The outcome and the method. Both have a row per instance and a column per seed."""
    if len(first) >= _LEAST_INSTANCES:
        (result,) = compare_instances(np.column_stack((first.mean(axis=1), second.mean(axis=1))))
        return result, f"Wilcoxon over {len(first)} instances"
    (result,) = compare_runs([first.mean(axis=0).round(9), second.mean(axis=0).round(9)])
    return result, f"Mann-Whitney over {first.shape[1]} seeds"


def first_wins(comparison: Comparison) -> Verdict:
    return _BY_WINNER[comparison.winner]


def all_of(*parts: Finding) -> Finding:
    weakest_first: tuple[Verdict, ...] = ("does not hold", "inconclusive", "holds")
    verdict = min((part.verdict for part in parts), key=weakest_first.index)
    return Finding(verdict, " ".join(part.evidence for part in parts))


COLUMNS = ["Tries", "Norm", "Re-sort", "MPRD", "At UB", "MK04", "Evaluations"]


class Reading(NamedTuple):
    """A row of the table of readings."""

    tries: int
    normalisation: str
    resort: str
    mprd: Decimal
    at_ub: int
    mk04: int
    evaluations: int

    @property
    def holds(self) -> bool:
        quoted = paper.QUOTED["dmvo"]
        return self.mprd <= quoted.mprd and self.at_ub >= quoted.at_ub and self.mk04 <= paper.MK04

    @property
    def choices(self) -> tuple[str, str, str]:
        return (
            f"{self.tries} {'try' if self.tries == 1 else 'tries'}",
            f"{self.normalisation} norm",
            "re-sorting" if self.resort == "yes" else "no re-sorting",
        )


def measure(study: Study, algorithm: PlannedAlgorithm) -> Reading:
    """Over the paper's instances, and as many seeds as it has runs."""
    instances = {name: i for name in PAPER if (i := study.plan.benchmark(name))}
    runs = {name: study.runs(i, algorithm)[: paper.PAPER_RUNS] for name, i in instances.items()}
    best = {name: min(float(run.value) for run in runs[name]) for name in PAPER}
    prd = np.array([study.gap(instances[name], best[name]) for name in PAPER])
    tries, normalisation, resort = (algorithm.parameters[key] for key in paper.OPEN_POINTS)
    return Reading(
        tries,
        normalisation,
        "yes" if resort else "no",
        Decimal(f"{prd.mean():z.2f}"),
        int((prd <= 0).sum()),
        int(best["mk04"]),
        round(np.mean([run.evaluations for own in runs.values() for run in own])),
    )


def headline(study: Study) -> Finding:
    plan = study.plan
    needed(study, "dmvo")
    if not paper.readings(plan):
        present = sum(bool(plan.benchmark(name)) for name in PAPER)
        raise Undecidable(
            f"Needs {paper.PAPER_RUNS} seeds on the paper's {len(PAPER)} instances; "
            f"this experiment has {len(plan.seeds)} on {present} of them."
        )
    ours, *others = (measure(study, algorithm) for algorithm in paper.readings(plan))
    source = "in this experiment"
    if not others and (path := paper.committed_readings()):
        others = [other for other in _read(path) if other.choices != ours.choices]
        source = f"for {paper.READINGS_TABLE}"
    tries, norm, resort = ours.choices
    evidence = (
        f"Best of {paper.PAPER_RUNS}: MPRD {ours.mprd}, {ours.at_ub} of 15 at UB, {ours.mk04} on "
        f"MK04, for {ours.evaluations:,} evaluations a run. That is with our reading of what the "
        f"paper leaves open: {tries} per neighbourhood, the {norm} and {resort}. "
    )
    if others:
        evidence += f"Other readings, as measured {source}: {_outcomes(others, ours)}"
    else:
        evidence += "The config workflow/configs/readings.yaml measures other readings."
    if not ours.holds:
        return Finding("does not hold", evidence)
    always = others and all(other.holds for other in others)
    return Finding("holds" if always else "holds as we read it", evidence)


def _outcomes(others: list[Reading], ours: Reading) -> str:
    def described(reading: Reading) -> str:
        tries, *rest = reading.choices
        choices = ", ".join([tries, *(choice for choice in rest if choice not in ours.choices)])
        figures = f"{reading.mprd}, {reading.at_ub}, {reading.mk04}"
        return f"{choices} ({figures} for {reading.evaluations:,})"

    holding, failing = (
        "; ".join(described(other) for other in others if other.holds == outcome) or "none"
        for outcome in (True, False)
    )
    literal = " One try is the literal reading." * any(other.tries == 1 for other in others)
    return f"it holds with {holding}. It fails with {failing}.{literal}"


def _read(path: Path) -> list[Reading]:
    kinds = Reading.__annotations__.values()
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return [
                Reading(*(kind(row[name]) for kind, name in zip(kinds, COLUMNS, strict=True)))
                for row in csv.DictReader(file)
                if row["Reading"] != "quoted"
            ]
    except (KeyError, ValueError, TypeError, ArithmeticError):
        raise DmvoError(f"{path}: damaged, or not written by dmvo. Restore or delete it.") from None


# The paper names no figure for "close"; this one is ours.
_CLOSE_PERCENT = 2
_LEAST_RUNS = 5


def start(study: Study) -> Finding:
    def over_the_run(run: Run) -> float:
        return float(run.best_at("iterations", np.arange(run.iterations + 1)).mean())

    return all_of(
        _contest(study, "dmvo2", "dmvo1", "Gap at the start", lambda run: run.trace[0, -1]),
        _contest(study, "dmvo2", "dmvo1", "Gap averaged over the iterations", over_the_run),
    )


def white_holes(study: Study) -> Finding:
    return _contest(study, "dmvo3", "dmvo2", "Final gap", lambda run: run.value)


def wormhole(study: Study) -> Finding:
    late = [
        study.gaps(a) - study.gaps(a, lambda run: run.best_at("iterations", run.iterations // 2))
        for a in needed(study, "dmvo", "dmvo3")
    ]
    return all_of(
        _contest(study, "dmvo", "dmvo3", "Final gap", lambda run: run.value),
        _test("Change of the gap in the second half", *late),
    )


def stability(study: Study) -> Finding:
    (dmvo,) = needed(study, "dmvo")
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


def _contest(study: Study, new: str, old: str, what: str, of: Callable[[Run], object]) -> Finding:
    return _test(what, *(study.gaps(algorithm, of) for algorithm in needed(study, new, old)))


def _test(what: str, new: Array, old: Array) -> Finding:
    result, method = compare_gaps(new, old)
    test = f"{method}, p = {result.p:.2g}" if result.enough_data else "too few runs for a test"
    evidence = f"{what}: {new.mean():.2f} % against {old.mean():.2f} % ({test})."
    return Finding(first_wins(result), evidence)


class Duel(NamedTuple):
    """DMVO comes first in the cut and in the test."""

    rival: PlannedAlgorithm
    cut: Cut
    test: Comparison
    method: str


def duels(study: Study, axis: Axis) -> list[Duel]:
    """Each pair has its own budget, so that a cheap third algorithm cuts neither short."""
    (dmvo,), rivals = needed(study, "dmvo"), published(study.plan, *RIVALS)
    cuts = [cut_off(study, [dmvo, rival], axis) for rival in rivals]
    tests = [compare_gaps(*cut.gaps) for cut in cuts]
    adjusted = holm([test.p for test, _ in tests])
    return [
        Duel(rival, cut, test._replace(adjusted_p=p), method)
        for rival, cut, (test, method), p in zip(rivals, cuts, tests, adjusted, strict=True)
    ]


def beats_rivals(study: Study, axis: Axis) -> Finding:
    missing = [name for name in ("dmvo", *RIVALS) if not study.plan.as_published(name)]
    needs = f"Needs {', '.join(missing)} with the default parameters."
    if "dmvo" in missing or len(missing) == len(RIVALS):
        raise Undecidable(needs)
    fought = duels(study, axis)
    parts = [*map(_outcome, fought), *[Finding("inconclusive", needs)] * bool(missing)]
    verdict, outcomes = all_of(*parts)
    return Finding(
        verdict,
        f"{outcomes} Mean gaps, by {fought[0].method} with Holm's correction. The rivals are our "
        "implementations of these families, not the programs that the paper quotes.",
    )


def _outcome(duel: Duel) -> Finding:
    outcome = {0: "Better than", 1: "Worse than", None: "Not told apart from"}[duel.test.winner]
    ours, theirs = np.mean(duel.cut.gaps, axis=(1, 2))
    test = f"p = {duel.test.adjusted_p:.2g}" if duel.test.enough_data else "too few runs for a test"
    return Finding(
        first_wins(duel.test),
        f"{outcome} {duel.rival.name}: {ours:.2f} % against {theirs:.2f} % ({test}).",
    )


_RIVALS = "DMVO beats the particle swarm, the grey wolves and the genetic tabu search"
_CLAIMS: dict[str, Callable[[Study], Finding]] = {
    "DMVO reaches an MPRD of 2.40, 10 of 15 instances at UB, and 60 on MK04.": headline,
    "The mixed population starts better and converges faster (DMVO2 over DMVO1).": start,
    "The new white-hole choice improves the result (DMVO3 over DMVO2).": white_holes,
    "The wormhole search escapes local optima late in the run (DMVO over DMVO3).": wormhole,
    "Averages lie close to the best values.": stability,
    f"{_RIVALS}, at equal evaluations.": partial(beats_rivals, axis="evaluations"),
    f"{_RIVALS}, at equal time.": partial(beats_rivals, axis="seconds"),
}


def judge(study: Study) -> list[tuple[str, Finding]]:
    findings = []
    for claim, test in _CLAIMS.items():
        try:
            findings.append((claim, test(study)))
        except Undecidable as reason:
            findings.append((claim, Finding("inconclusive", str(reason))))
    return findings
