"""Tables of fronts: their indicators, and the scale that these are measured on."""

from collections.abc import Iterable
from decimal import Decimal

from dmvo.problem.errors import counted
from dmvo.problem.measures import MEASURES
from dmvo.report.front_study import INDICATORS, FrontStudy, Vector
from dmvo.report.labels import capital, sentences
from dmvo.report.tables.model import Cell, Table, rounded
from dmvo.report.tables.results import cost, source, unsolved


def summary(study: FrontStudy) -> Table:
    rows: list[list[Cell]] = [
        [
            algorithm.label,
            source(study, algorithm),
            *(
                rounded(study.scores(name)[:, at].mean(), one.places)
                for name, one in INDICATORS.items()
            ),
            rounded(study.gaps(algorithm).mean()),
            *cost(study, algorithm),
        ]
        for at, algorithm in enumerate(study.plan.algorithms)
    ]
    note = (
        "Means are over all runs. A larger hypervolume and coverage are better, and a smaller "
        f"IGD+. Size counts a front's points. {study.gap_note} {study.scale_note}"
    )
    names = [capital(one.label) for one in INDICATORS.values()]
    columns = ["Algorithm", "Source", *names, "Mean gap (%)", "Seconds", "Evaluations"]
    return Table("Summary", sentences(note, unsolved(study)), columns, rows)


def indicator(study: FrontStudy, name: str) -> Table:
    plan, scores, (label, places, larger) = study.plan, study.scores(name), INDICATORS[name]
    rows: list[list[Cell]] = []
    for instance, by_algorithm in zip(plan.instances, scores, strict=True):
        rows.append([instance.name])
        for runs in by_algorithm:
            spread = rounded(runs.std(ddof=1), places) if len(runs) > 1 else None
            rows[-1] += [rounded(runs.mean(), places), spread]
    footer: list[Cell] = ["Mean"]
    for mean in scores.mean(axis=(0, 2)):
        footer += [rounded(mean, places), ""]
    note = f"Mean and standard deviation of {counted(plan.seeds, 'run')}. "
    note += f"{'Larger' if larger else 'Smaller'} is better."
    groups = [("", 1), *((study.shown(algorithm), 2) for algorithm in plan.algorithms)]
    columns = ["Instance", *["Mean", "SD"] * len(plan.algorithms)]
    return Table(capital(label), f"{note} {study.scale_note}", columns, rows, [footer], groups)


def mutual_coverage(study: FrontStudy) -> Table:
    algorithms = study.plan.algorithms
    rows: list[list[Cell]] = [
        [study.shown(a), *(None if a == b else rounded(study.covers(a, b), 3) for b in algorithms)]
        for a in algorithms
    ]
    note = (
        "The share of the column's points that the row's front matches or dominates: C(A, B), "
        f"as a mean over all pairs of runs with the same instance and seed. {study.power_note}"
    )
    return Table("Coverage of each other", note, ["Algorithm", *map(study.shown, algorithms)], rows)


def _columns(points: Iterable[Vector]) -> list[Vector]:
    return list(zip(*points, strict=True))


def extremes(study: FrontStudy) -> Table:
    plan = study.plan
    rows: list[list[Cell]] = [
        [
            instance.name,
            *(min(x) for a in plan.algorithms for x in _columns(study.points(instance, a))),
        ]
        for instance in plan.instances
    ]
    names = list(plan.goal.front)
    groups = [("", 1), *((study.shown(algorithm), len(names)) for algorithm in plan.algorithms)]
    note = f"The least value of each objective in any run's front. {study.power_note}"
    columns = ["Instance", *names * len(plan.algorithms)]
    return Table("The ends of the fronts", note, columns, rows, groups=groups)


def normalisation(study: FrontStudy) -> Table:
    plan = study.plan
    rows: list[list[Cell]] = []
    for instance in plan.instances:
        every = _columns(point for a in plan.algorithms for point in study.points(instance, a))
        ends = (end for values in every for end in (min(values), max(values)))
        size = len(study.normalisers[instance.name].reference_front)
        rows.append([instance.name, *ends, size, rounded(study.known(instance), study.places)])
    labels = [MEASURES[name].label for name in plan.goal.front]
    groups = [("", 1), *((capital(label), 2) for label in labels), ("Reference front", 2)]
    columns = ["Instance", *["At 0", "At 1"] * len(labels), "Size", "Hypervolume"]
    return Table("Normalisation", study.scale_note, columns, rows, groups=groups)


def points(study: FrontStudy) -> Table:
    rows: list[list[Cell]] = [
        [instance.name, *point, ", ".join(map(study.shown, finders))]
        for instance in study.plan.instances
        for point, finders in study.finders(instance)
    ]
    note = f"The points that no run of this experiment dominates. {study.power_note}"
    return Table("Reference fronts", note, ["instance", *study.plan.goal.front, "found_by"], rows)


def runs(study: FrontStudy) -> Table:
    fields = ["iterations", "evaluations", "stopped_by"]
    rows: list[list[Cell]] = [
        [
            *(instance.name, algorithm.label, run.seed),
            *(Decimal(f"{run.scores[name]:.6g}") for name in INDICATORS),
            rounded(float(study.gap(instance, run.value)), 4),
            rounded(run.seconds, 4),
            *(getattr(run, name) for name in fields),
        ]
        for instance, algorithm, run in study.every_run()
    ]
    columns = ["instance", "algorithm", "seed", *INDICATORS, "gap", "seconds", *fields]
    return Table("Every run", f"{study.gap_note} {study.scale_note}", columns, rows, keys=3)
