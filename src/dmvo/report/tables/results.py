"""Tables of the objective's values, by instance and in sum."""

from dataclasses import replace

import numpy as np

from dmvo.experiment.plan import PlannedAlgorithm, PlannedInstance
from dmvo.problem.times import exact
from dmvo.report import contents, paper
from dmvo.report.contents import EXACT_SOLVERS
from dmvo.report.labels import counted
from dmvo.report.paper import QUOTED, RIVALS
from dmvo.report.study import Study, provenance, shown, whose, with_best_known
from dmvo.report.tables.model import Cell, Table, rounded


def table1(study: Study) -> Table:
    plan = study.plan
    in_ablation = [a for a in contents.ablation(plan) if a.name != "dmvo"]
    algorithms = [a for a in plan.algorithms if a not in in_ablation] or plan.algorithms
    rivals = paper.published(plan, *RIVALS) if paper.shares_its_aim(plan) else []
    if rivals:
        first = paper.published(plan, *QUOTED)
        algorithms = first + [a for a in algorithms if a not in first]
    title = "Table 1: " * paper.shares_its_aim(plan) + f"Best and average {study.label}"
    table = _by_instance(study, algorithms, title)
    if rivals:
        families = ", ".join(f"{a.label} after {QUOTED[a.name].name}" for a in rivals)
        table.note += (
            f" The rivals are our own implementations ({families}), and their figures are not "
            "those programs'."
        )
        table.unprinted = [name for name in ["PRD"] if name in table.columns]
    return _with_quotes(study, table, algorithms) if paper.is_its_benchmark(plan) else table


def _with_quotes(study: Study, table: Table, algorithms: list[PlannedAlgorithm]) -> Table:
    beside = paper.published(study.plan, *QUOTED)
    if not beside:
        return table
    headings = ["Quoted for", "MPRD in the paper", "At UB in the paper"]
    quotes = [QUOTED[a.name] if a in beside else ("", "", "") for a in algorithms]
    rows = [_total(table, *row) for row in zip(headings, *quotes, strict=True)]
    if [algorithm.name for algorithm in beside] == ["dmvo"]:
        del rows[0]
    note = f"{table.note} The last {len(rows)} rows are quoted from the paper."
    return replace(table, footer=table.footer + rows, note=note)


def _total(table: Table, heading: Cell, *cells: Cell) -> list[Cell]:
    """A row of the footer, with a cell in the last column of each algorithm."""
    (_, lead), (_, each), *_ = table.groups
    return [heading, *[""] * (lead - 1), *(c for cell in cells for c in (*[""] * (each - 1), cell))]


def ablation(study: Study) -> Table:
    return _by_instance(study, contents.ablation(study.plan), "Ablation")


def _by_instance(study: Study, algorithms: list[PlannedAlgorithm], title: str) -> Table:
    plan, bounded = study.plan, with_best_known(study.plan)
    has_bounds, marked = bool(bounded), any(map(provenance, bounded))
    lead = ["Instance", "Size", *["UB"] * has_bounds, *["UB is"] * marked]
    each = ["Best", "Avg", *["PRD"] * has_bounds]
    rows = []
    for instance in plan.instances:
        row: list[Cell] = [instance.name, f"{instance.jobs}×{instance.machines}"]
        row += [best_known(instance)] * has_bounds
        row += [provenance(instance)] * marked
        for a in algorithms:
            row += [study.best(instance, a), rounded(study.values(instance, a).mean())]
            row += [rounded(_prd(study, instance, a)) if instance.best_known else None] * has_bounds
        rows.append(row)
    note = f"Size is jobs × machines. Best and Avg are over {counted(plan.seeds, 'run')}."
    note += study.power_note
    groups = [("", len(lead)), *((shown(algorithm), len(each)) for algorithm in algorithms)]
    table = Table(title, note, lead + each * len(algorithms), rows, groups=groups)
    if has_bounds:
        table.note += (
            f" UB is the best known {study.label}, PRD = 100 (Best − UB) / UB, and MPRD is its "
            f"mean.{_about_bounds(study)}"
        )
        totals = zip(("MPRD", "At UB"), *(_totals(study, a) for a in algorithms), strict=True)
        table.footer = [_total(table, *row) for row in totals]
    return table


def best_known(instance: PlannedInstance) -> Cell:
    return None if instance.best_known is None else exact(instance.best_known)


def _about_bounds(study: Study) -> str:
    bounded, note = with_best_known(study.plan), ""
    if zeros := sum(instance.best_known == 0 for instance in bounded):
        note += f" A UB of 0 has no PRD, so MPRD leaves out {zeros} of the instances."
    if marks := [mark for mark in map(provenance, bounded) if mark]:
        note += (
            f" For {counted(marks, 'instance')} the UB is only {' or '.join(sorted(set(marks)))} "
            "from the literature, and may be stale: beating it is no record."
        )
    return note


def _prd(study: Study, instance: PlannedInstance, algorithm: PlannedAlgorithm) -> float:
    return float(study.gap(instance, float(study.best(instance, algorithm))))


def _totals(study: Study, algorithm: PlannedAlgorithm) -> tuple[Cell, Cell]:
    """MPRD and the count at UB, over the instances that have a UB."""
    bounded = with_best_known(study.plan)
    prd = [_prd(study, instance, algorithm) for instance in bounded if instance.best_known]
    at_ub = sum(_prd(study, instance, algorithm) <= 0 for instance in bounded)
    return rounded(float(np.mean(prd))) if prd else None, at_ub if bounded else None


def summary(study: Study) -> Table:
    plan = study.plan
    rows: list[list[Cell]] = [
        [
            algorithm.label,
            source(algorithm),
            *_totals(study, algorithm),
            rounded(study.gaps(algorithm).mean()),
            *cost(study, algorithm),
        ]
        for algorithm in plan.algorithms
    ]
    note = f"Means are over all runs. {study.gap_note}"
    if bounded := len(with_best_known(study.plan)):
        note += f" At UB counts the instances, of {bounded}, whose best run reaches or beats it."
    note += _about_bounds(study) + unsolved(study) + study.power_note
    if plan.goal.stated and any(algorithm.origin == "paper" for algorithm in plan.algorithms):
        note += " With this objective, the paper's algorithms go beyond what it describes."
    quoted: list[list[Cell]] = []
    if paper.is_its_benchmark(plan):
        for name, mprd, at_ub in sorted(QUOTED.values(), key=lambda quote: quote.mprd):
            quoted.append([name, "quoted from the paper", mprd, at_ub, None, None, None])
        note += (
            " The paper's own UBs were no lower than today's, so our MPRD is the stricter figure."
        )
    columns = ["Algorithm", "Source", "MPRD", "At UB", "Mean gap (%)", "Seconds", "Evaluations"]
    return Table("Summary", note, columns, rows, quoted)


def source(algorithm: PlannedAlgorithm) -> str:
    return f"measured ({whose(algorithm)})"


def cost(study: Study, algorithm: PlannedAlgorithm) -> tuple[Cell, Cell]:
    """The seconds and the evaluations of a mean run."""
    seconds, evaluations = np.mean(
        [(r.seconds, r.evaluations) for r in study.runs_of(algorithm)], 0
    )
    return rounded(seconds), None if algorithm.name in EXACT_SOLVERS else round(evaluations)


def unsolved(study: Study) -> str:
    solvers = [algorithm for algorithm in study.plan.algorithms if algorithm.name in EXACT_SOLVERS]
    count = sum(run.evaluations == 0 for algorithm in solvers for run in study.runs_of(algorithm))
    return (
        f" CP-SAT found no schedule in time in {count} of its runs, "
        "which count with a fallback: greedy for cpsat, and one job after another for pyjobshop."
    ) * bool(count)
