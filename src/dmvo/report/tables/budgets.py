"""Tables of all algorithms at an equal number of evaluations, and at equal time."""

from dmvo.report.budgets import cut_off
from dmvo.report.study import Axis, Study, shown
from dmvo.report.tables.model import Cell, Table, rounded


def equal_budget(study: Study) -> Table:
    table = _cut_off(study, "evaluations", "At an equal budget")
    if table.rows and any(algorithm.name == "dmvo-ts" for algorithm in study.plan.algorithms):
        table.note += (
            " For dmvo-ts an evaluation is one move, which it picks from many estimated ones."
        )
    return table


def equal_time(study: Study) -> Table:
    table = _cut_off(study, "seconds", "At equal time")
    table.note += " Times depend on the machine and on its load." * bool(table.rows)
    return table


def budget_cell(budget: float, axis: Axis) -> Cell:
    return rounded(budget, 3) if axis == "seconds" else round(budget)


def _cut_off(study: Study, axis: Axis, title: str) -> Table:
    plan, columns = study.plan, ["Instance", axis.capitalize()]
    algorithms = [algorithm for algorithm in plan.algorithms if study.follows(algorithm, axis)]
    if len(algorithms) < 2:
        note = f"There is nothing to compare: fewer than two algorithms count {axis}."
        return Table(title, note, columns, [])
    cut = cut_off(study, algorithms, axis)
    rows: list[list[Cell]] = [
        [instance.name, budget_cell(budget, axis), *(rounded(x, study.places) for x in means)]
        for instance, budget, means in zip(
            plan.instances, cut.budgets, cut.values.mean(axis=2).T, strict=True
        )
    ]
    note = (
        f"Mean {study.label} when every run is cut off at the {axis} of the shortest. An algorithm "
        "that paces itself by its budget, as DMVO does, is thus seen in its early phase."
        f"{study.power_note}"
    )
    if plan.goal.is_front:
        note += f" {study.gap_note}"
    footer: list[Cell] = ["Mean gap (%)", "", *map(rounded, cut.gaps.mean(axis=(1, 2)))]
    return Table(title, note, [*columns, *map(shown, algorithms)], rows, [footer])
