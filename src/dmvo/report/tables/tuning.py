"""Tables of the tuning: the chosen values, the main effects, and every trial."""

import json
from typing import Any

from dmvo.experiment.plan import Plan
from dmvo.experiment.tuning import planning, space
from dmvo.problem.errors import counted
from dmvo.report.labels import listed, sentences
from dmvo.report.significance import overall
from dmvo.report.study import Study
from dmvo.report.tables.model import Cell, Formatted, Table, p_value, rounded

_MOST_NAMED = 8


def chosen(study: Study) -> Table:
    plan = study.plan
    tuning, outcome = planning.tuning_of(plan), planning.read_outcome(plan)
    untuned = planning.untuned_of(plan).parameters
    winner = untuned | outcome.trials[outcome.winner].values
    rows: list[list[Cell]] = [
        [
            name,
            str(domain) if isinstance(domain, space.Range) else ", ".join(map(shown, domain)),
            shown(untuned.get(name)),
            shown(winner.get(name)),
            rounded(100 * outcome.importances[name], 1) if outcome.importances else None,
        ]
        for name, domain in planning.domains(plan).items()
    ]
    score = outcome.trials[outcome.winner].score
    note = sentences(
        _method(plan),
        f"There the winner's score is {score:+.2f}, which flatters it, as it was chosen there."
        if outcome.winner
        else "No trial beat the untuned values, so they stay.",
        _verdict(study),
        tuning.overlap
        and f"Training and test are not independent: both have {_named(tuning.overlap)}.",
        not plan.budget and "There is no common budget, so costlier values have an advantage.",
        score_note(plan),
        importance_note(plan),
    )
    columns = ["Parameter", "Searched", "Untuned", "Chosen", "Importance (%)"]
    return Table(f"The tuned parameters of {tuning.untuned}", note, columns, rows)


def main_effects(study: Study) -> Table:
    effects = effects_of(study.plan)
    spans = {
        n: round(max(e.mean for e in own) - min(e.mean for e in own), 9)
        for n, own in effects.items()
    }
    most = max(map(len, effects.values()))
    rows: list[list[Cell]] = []
    plain: list[list[Cell]] = []
    for name, own in effects.items():
        best = min(own, key=lambda effect: effect.mean)
        cells: list[Cell] = [
            Formatted(f"{rounded(e.mean)} ({shown(e.level)})", e is best) for e in own
        ]
        summary: list[Cell] = [
            rounded(spans[name]),
            1 + sum(s > spans[name] for s in spans.values()),
        ]
        rows.append([name, *cells, *[None] * (most - len(own)), *summary])
        plain += [
            [name, at, shown(e.level), rounded(e.mean, 4), *summary] for at, e in enumerate(own, 1)
        ]
    note = sentences(
        "The mean score of the array's rows at each level, whose value is in brackets. The best is",
        "bold. Delta is the largest mean less the smallest, and ranks the parameters.",
        score_note(study.plan),
    )
    columns = ["Parameter", *(f"Level {at + 1}" for at in range(most)), "Delta", "Rank"]
    tidy = Table("", "", ["Parameter", "Level", "Value", "Mean score", "Delta", "Rank"], plain)
    return Table("Main effects", note, columns, rows, plain=tidy)


def trials(study: Study) -> Table:
    plan = study.plan
    tuning, outcome = planning.tuning_of(plan), planning.read_outcome(plan)
    untuned, names = planning.untuned_of(plan).parameters, list(planning.domains(plan))
    labels = ["untuned", *map(str, range(1, tuning.trials + 1)), "best levels"]
    rows: list[list[Cell]] = [
        [
            label + " (winner)" * (at == outcome.winner),
            *(shown((untuned | trial.values).get(name)) for name in names),
            *(rounded(trial.score), round(trial.evaluations), rounded(trial.seconds)),
        ]
        for at, (label, trial) in enumerate(zip(labels, outcome.trials, strict=False))
    ]
    note = sentences(_method(plan), score_note(plan), "The costs are means over a trial's runs.")
    title = "Every trial" if tuning.method == planning.OPTUNA else f"The array {tuning.method}"
    return Table(title, note, ["Trial", *names, "Score", "Evaluations", "Seconds"], rows)


def effects_of(plan: Plan) -> dict[str, list[space.Effect]]:
    scores = [trial.score for trial in planning.read_outcome(plan).trials[1:-1]]
    return space.main_effects(planning.levels(plan), planning.tuning_of(plan).method, scores)


def shown(value: Any) -> str:
    """A value as a config would spell it."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def score_note(plan: Plan) -> str:
    change = (
        "hypervolume is below" if plan.goal.is_front else f"{plan.goal.objective.label} is above"
    )
    return (
        f"A score is the percentage by which the mean {change} the untuned algorithm's, averaged "
        "over the training instances, so lower is better."
    )


def importance_note(plan: Plan) -> str:
    if not planning.read_outcome(plan).importances:
        return "The trials do not differ in score, so no importance can be told."
    if planning.tuning_of(plan).method == planning.OPTUNA:
        return (
            "Importances are fANOVA's estimates of each parameter's share of the scores' variance."
        )
    return "An importance is the main effect's share of the scores' sum of squares."


def _method(plan: Plan) -> str:
    tuning = planning.tuning_of(plan)
    search = f"The orthogonal array {tuning.method} gave {tuning.trials} trials"
    if tuning.method == planning.OPTUNA:
        search = f"Optuna's TPE sampler made {counted(range(tuning.trials), 'trial')}"
    names = _named([instance.name for instance in tuning.instances])
    return f"{search}, each with {counted(tuning.seeds, 'seed')} on {names}."


def _named(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return listed([*names[:_MOST_NAMED], f"{more} more"] if more > 1 else names)


def _verdict(study: Study) -> str:
    """On the test instances, by the very test that the other tables show."""
    plan, tuning = study.plan, planning.tuning_of(study.plan)
    labels = [algorithm.label for algorithm in plan.algorithms]
    pair = [labels.index(label) for label in (tuning.tuned, tuning.untuned)]
    tuned, untuned = (study.criterion.gaps[:, at].mean() for at in pair)
    test = f"{counted(plan.instances, 'test instance')} with {counted(plan.seeds, 'seed')}"
    said = f"On {test}, its mean gap is {tuned:.2f} %, and the untuned one's is {untuned:.2f} %"
    tests = overall(study, study.criterion)
    comparison = tests.of(*pair)
    if comparison is None:
        return f"{said}. To test the difference, make one of the two the control."
    if comparison.obstacle == "too few":
        return f"{said}. The runs are too few for a test."
    verdicts = {0: "significantly better", 1: "significantly worse", None: "not significant"}
    p = p_value(comparison.adjusted_p)
    return f"{said}: {verdicts[comparison.winner]} ({tests.method}, p = {p})."
