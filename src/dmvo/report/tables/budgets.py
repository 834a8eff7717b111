"""Tables of all algorithms at an equal number of evaluations, and at equal time."""

from dmvo.experiment.plan import PlannedAlgorithm
from dmvo.report.budgets import cut_off
from dmvo.report.labels import capital, listed, sentences
from dmvo.report.study import Axis, Study
from dmvo.report.tables.model import Cell, Table, rounded
from dmvo.search.algorithms import ALGORITHMS


def equal_budget(study: Study) -> Table:
    table = _at_equal(study, "evaluations", "At an equal budget")
    by_meaning: dict[str, list[str]] = {}
    for algorithm in study.plan.algorithms:
        if not study.why_not_compared(algorithm, "evaluations"):
            by_meaning.setdefault(_evaluation(study, algorithm), []).append(algorithm.label)
    meanings = (
        f"For {listed(labels)}, an evaluation is {meaning}."
        for meaning, labels in by_meaning.items()
    )
    table.note = sentences(table.note, *meanings)
    return table


def equal_time(study: Study) -> Table:
    table = _at_equal(study, "seconds", "At equal time")
    table.note += " Times depend on the machine and on its load."
    return table


def evaluations(study: Study) -> Table:
    rows: list[list[Cell]] = []
    for algorithm in study.plan.algorithms:
        reason = study.why_not_compared(algorithm, "evaluations")
        meaning = _evaluation(study, algorithm) if study.counts_evaluations(algorithm) else None
        rows.append([study.shown(algorithm), meaning, f"no: {reason}" if reason else "yes"])
    note = (
        "Evaluations of different kinds cost different times, so see the table at equal time too."
    )
    columns = ["Algorithm", "An evaluation is", "Compared at equal evaluations"]
    return Table("What an evaluation is", note, columns, rows, prose=columns[1:])


def budget_cell(budget: float, axis: Axis) -> Cell:
    return rounded(budget, 3) if axis == "seconds" else round(budget)


def _evaluation(study: Study, algorithm: PlannedAlgorithm) -> str:
    if algorithm.origin != "user":
        return ALGORITHMS[algorithm.name].evaluation
    if any(run.self_counted for run in study.runs_of(algorithm)):
        return "whatever it counts itself, which dmvo cannot check"
    return "one candidate that dmvo decodes or evaluates for it"


def _at_equal(study: Study, axis: Axis, title: str) -> Table:
    """One that cannot be compared keeps its column, which is empty."""
    plan = study.plan
    reasons = {a.label: why for a in plan.algorithms if (why := study.why_not_compared(a, axis))}
    compared = [algorithm for algorithm in plan.algorithms if algorithm.label not in reasons]
    excuses = [f"{label} is not compared: {reason}." for label, reason in reasons.items()]
    columns = ["Instance", axis.capitalize(), *map(study.shown, plan.algorithms)]
    if len(compared) < 2:
        rows: list[list[Cell]] = [
            [study.shown(a), capital(reasons.get(a.label, "no other can be compared with it"))]
            for a in plan.algorithms
        ]
        note = f"Fewer than two algorithms can be compared at equal {axis}."
        return Table(title, note, ["Algorithm", "Not compared"], rows, prose=["Not compared"])

    def spread(cells: list[Cell], otherwise: Cell) -> list[Cell]:
        found = iter(cells)
        return [otherwise if a.label in reasons else next(found) for a in plan.algorithms]

    cut = cut_off(study, compared, axis)
    rows = [
        [
            one.name,
            budget_cell(budget, axis),
            *spread([rounded(x, study.places) for x in row], None),
        ]
        for one, budget, row in zip(
            plan.instances, cut.budgets, cut.values.mean(axis=2).T, strict=True
        )
    ]
    gaps = spread([rounded(gap) for gap in cut.gaps.mean(axis=(1, 2))], "not compared")
    how = (
        f"when every run is cut off at the {axis} of the shortest. An algorithm that paces itself "
        "by its budget is thus seen in its early phase."
    )
    if budget := study.budget_in(axis):
        how = f"under the config's budget of {budget} a run."
    note = sentences(
        f"Mean {study.label} {how}",
        *excuses,
        study.power_note,
        plan.goal.is_front and study.gap_note,
    )
    return Table(title, note, columns, rows, [["Mean gap (%)", "", *gaps]])
