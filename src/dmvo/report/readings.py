"""The paper's headline figures, under each reading of what its text leaves open."""

import csv
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dmvo.catalogue.catalog import PAPER
from dmvo.experiment.plan import PlannedAlgorithm
from dmvo.problem.errors import DmvoError
from dmvo.report import paper
from dmvo.report.study import Study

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


def outcomes(others: list[Reading], ours: Reading) -> str:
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


def read_table(path: Path) -> list[Reading]:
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
