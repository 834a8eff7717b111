"""Writes every table as CSV, Markdown and LaTeX, and hands them on to the page."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dmvo.experiment.plan import Plan
from dmvo.io.atomic import write_atomically
from dmvo.io.exact_json import dumps
from dmvo.report import contents
from dmvo.report.front_study import INDICATORS, study_of
from dmvo.report.tables import (
    budgets,
    claims,
    comparison,
    fronts,
    results,
    runs,
    significance,
    tuning,
)
from dmvo.report.tables.latex import latex
from dmvo.report.tables.model import Table

_Builders = dict[str, Callable[[Any], Table]]
_BUILDERS: _Builders = {
    "claims": claims.claims,
    "readings": claims.readings,
    "rivals": claims.rivals,
    "table1": results.table1,
    "summary": results.summary,
    "comparison": comparison.comparison,
    "families": comparison.families,
    "objectives": runs.objectives,
    "ablation": results.ablation,
    "equal-budget": budgets.equal_budget,
    "evaluations": budgets.evaluations,
    "equal-time": budgets.equal_time,
    "tuned": tuning.chosen,
    "main-effects": tuning.main_effects,
    "trials": tuning.trials,
    "mean-ranks": significance.mean_ranks,
    "pairs": significance.pairs,
    "mann-whitney": significance.mann_whitney,
    "parameters": runs.parameters,
    "versions": runs.versions,
    "runs": runs.runs,
}
_OF_FRONTS: _Builders = {
    **_BUILDERS,
    **{name.replace("_", "-"): partial(fronts.indicator, name=name) for name in INDICATORS},
    "summary": fronts.summary,
    "mutual-coverage": fronts.mutual_coverage,
    "extremes": fronts.extremes,
    "normalisation": fronts.normalisation,
    "points": fronts.points,
    "runs": fronts.runs,
}


def write_tables(plan: Plan) -> None:
    study, folder = study_of(plan), plan.report_folder / "tables"
    builders = _OF_FRONTS if plan.goal.is_front else _BUILDERS
    tables = {item.name: builders[item.kind](study) for item in contents.tables(plan)}
    for name, table in tables.items():
        write_atomically(folder / f"{name}.csv", table.csv())
        write_atomically(folder / f"{name}.md", table.markdown())
        write_atomically(folder / f"{name}.tex", latex(table))
    contents.remove_other_tables(plan)
    stored = {name: table.stored() for name, table in tables.items()}
    write_atomically(plan.folder / "tables.json", dumps(stored))
