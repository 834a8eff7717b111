"""Tables of what was run: every run, the parameters, and the code that made them."""

from collections import defaultdict

import numpy as np

from dmvo import __version__
from dmvo.experiment.plan import Plan
from dmvo.problem.measures import MEASURES
from dmvo.report.labels import sentences
from dmvo.report.study import Study
from dmvo.report.tables.model import Cell, Table, rounded
from dmvo.report.tables.results import best_known

_MOST_NAMED = 12


def parameters(study: Study) -> Table:
    """The parameters as the records have them, as another version may have had other defaults."""
    hashes: dict[tuple[str, str], set[str]] = defaultdict(set)
    for algorithm in study.plan.algorithms:
        for run in study.runs_of(algorithm):
            spelt = ", ".join(f"{k}={v}" for k, v in run.parameters.items() if v is not None)
            hashes[study.shown(algorithm), spelt].add(run.source_hash)
    rows: list[list[Cell]] = [[*key, " ".join(sorted(found))] for key, found in hashes.items()]
    note = f"Seeds: {', '.join(map(str, study.plan.seeds))}."
    columns = ["Algorithm", "Parameters", "Source hash"]
    return Table("Parameters", note, columns, rows, prose=["Parameters"])


def versions(study: Study) -> Table:
    plan = study.plan
    rows: list[list[Cell]] = []
    for algorithm in plan.algorithms:
        made: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for instance in plan.instances:
            for run in study.runs(instance, algorithm):
                made[run.version].append((instance.name, run.seed))
        rows += [
            [study.shown(algorithm), v, len(runs), _which(plan, runs)] for v, runs in made.items()
        ]
    note = "The version of dmvo that made the runs. manifest.json names it for each run."
    if set(study.versions()) != {__version__}:
        note += " To solve those of other versions again, add --config other_versions=solve."
    columns = ["Algorithm", "Made by dmvo", "Runs", "Which"]
    return Table("Versions", note, columns, rows, keys=2, prose=["Which"])


def _which(plan: Plan, runs: list[tuple[str, int]]) -> str:
    def named(items: list[object], total: int, noun: str) -> str:
        if len(items) == total:
            return f"every {noun}"
        if len(items) > _MOST_NAMED:
            return f"{len(items)} {noun}s"
        return f"{noun}{'s' * (len(items) > 1)} {', '.join(map(str, items))}"

    instances, seeds = (list(dict.fromkeys(column)) for column in zip(*runs, strict=True))
    where = named(instances, len(plan.instances), "instance")
    some = "some of " * (len(runs) < len(instances) * len(seeds))
    return f"{some}{named(seeds, len(plan.seeds), 'seed')} on {where}"


def objectives(study: Study) -> Table:
    plan, names = study.plan, _objective_names(study)
    rows: list[list[Cell]] = [
        [
            instance.name,
            study.shown(algorithm),
            *(
                rounded(float(np.mean([float(run.scores.get(name, "nan")) for run in runs])))
                for name in names
            ),
        ]
        for instance in plan.instances
        for algorithm in plan.algorithms
        for runs in [study.runs(instance, algorithm)]
    ]
    note = f"Means over the runs, which minimised {plan.goal.text}."
    note += " The power figures are made up." * ("made_up_power" in plan.config)
    return Table("Every objective", note, ["Instance", "Algorithm", *names], rows, keys=2)


def _objective_names(study: Study) -> list[str]:
    """Those of the goal, and then the others that apply to some instance."""
    present = {name for _, _, run in study.every_run() for name in run.scores}
    names = [*study.plan.goal.objective.measures, *(name for name in MEASURES if name in present)]
    return list(dict.fromkeys(names))


def runs(study: Study) -> Table:
    fields = ["lower_bound", "iterations", "evaluations", "stopped_by"]
    name, others = (
        ("value", _objective_names(study)) if study.plan.goal.stated else ("makespan", [])
    )
    rows: list[list[Cell]] = [
        [
            *(instance.name, algorithm.label, run.seed, run.value, best_known(instance)),
            rounded(float(study.gap(instance, float(run.value))), 4),
            rounded(run.seconds, 4),
            *(getattr(run, field) for field in fields),
            *map(run.scores.get, others),
        ]
        for instance, algorithm, run in study.every_run()
    ]
    columns = [
        "instance",
        "algorithm",
        "seed",
        name,
        "best_known",
        "gap",
        "seconds",
        *fields,
        *others,
    ]
    return Table("Every run", sentences(study.gap_note, study.power_note), columns, rows, keys=3)
