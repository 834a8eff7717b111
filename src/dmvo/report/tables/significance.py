"""Tables of statistical tests and of mean ranks."""

from collections.abc import Sequence

from dmvo.problem.errors import counted
from dmvo.report import scores
from dmvo.report.labels import sentences
from dmvo.report.significance import by_instance, correction, overall
from dmvo.report.statistics import Comparison, friedman
from dmvo.report.study import Study
from dmvo.report.tables.model import Cell, Table, p_value, rounded

_TIES = '"Too many ties" means that they leave no outcome that could be significant.'
# Permutations do not tell a smaller p from this one.
_LEAST_SAMPLED_P = 1e-4


def verdict(comparison: Comparison, labels: Sequence[str], units: str) -> list[Cell]:
    """p before and after the correction, and which of the two is better."""
    if comparison.obstacle == "too few":
        return [None, None, f"too few {units}"]
    winner = comparison.winner
    better = (comparison.obstacle or "not significant") if winner is None else labels[winner]
    return [p_value(comparison.p), p_value(comparison.adjusted_p), better]


def mann_whitney(study: Study) -> Table:
    plan = study.plan
    labels = list(map(study.shown, plan.algorithms))
    rows: list[list[Cell]] = [
        [
            *(criterion.name, instance.name, labels[a], labels[b]),
            rounded(comparison.effect),
            *verdict(comparison, (labels[a], labels[b]), "runs"),
        ]
        for criterion in study.criteria
        for instance, comparisons in zip(plan.instances, by_instance(study, criterion), strict=True)
        for (a, b), comparison in comparisons.items()
    ]
    note = (
        f"Mann-Whitney tests of the runs on each instance, {correction(plan)}. The effect size is "
        "Vargha and Delaney's A12: the chance that a run of A beats one of B, with a tie as half."
    )
    columns = ["Instance", "A", "B", "A12", "p", "Holm p", "Better"]
    return _table(study, "Tests on each instance", note, columns, rows)


def pairs(study: Study) -> Table:
    rows: list[list[Cell]] = []
    for criterion in study.criteria:
        for pair, comparison in overall(study, criterion).comparisons.items():
            labels = [study.shown(study.plan.algorithms[at]) for at in pair]
            singly = [comparisons[pair] for comparisons in by_instance(study, criterion)]
            wins: list[Cell] = [sum(one.winner == side for one in singly) for side in (0, 1)]
            if singly[0].obstacle == "too few":
                wins = [None, None]
            rows.append([criterion.name, *labels, *wins, *verdict(comparison, labels, "instances")])
    means = "gap" if len(study.criteria) == 1 else "value, for the hypervolume as a gap"
    test = f"Wilcoxon's signed-rank test on each instance's mean {means}"
    if not overall(study, study.criterion).method.startswith("Wilcoxon"):
        test = (
            f"Mann-Whitney's test on each seed's mean {means}, which speaks of these instances "
            "alone, as they are too few for Wilcoxon's test"
        )
    note = sentences(
        _friedman(study),
        f"The p-values are of {test}, {correction(study.plan)}.",
        "Wins count the instances on which the Mann-Whitney test finds one side better.",
    )
    columns = ["A", "B", "A wins", "B wins", "p", "Holm p", "Better"]
    return _table(study, "Tests across instances", note, columns, rows)


def _table(
    study: Study, title: str, note: str, columns: list[str], rows: list[list[Cell]]
) -> Table:
    """The rows start with their criterion, which goes without saying if there is only one."""
    keys = columns.index("B") + 1
    note = sentences(note, any(row[-1] == "too many ties" for row in rows) and _TIES)
    if len(study.criteria) == 1:
        return Table(title, note, columns, [row[1:] for row in rows], keys=keys)
    note += " Each indicator is corrected on its own. A larger front counts as better in size."
    return Table(title, note, ["Indicator", *columns], rows, keys=keys + 1)


def _friedman(study: Study) -> str:
    if len(study.plan.algorithms) < 3 or len(study.plan.instances) < 2:
        return ""
    outcomes = []
    for criterion in study.criteria:
        statistic, p, is_exact = friedman(criterion.gaps.mean(axis=2).round(9))
        stated = f"p = {p:.2g}" if is_exact or p >= _LEAST_SAMPLED_P else f"p < {_LEAST_SAMPLED_P}"
        outcomes.append(
            f"chi-squared {statistic:.1f}, {stated} "
            + ("(exact)" if is_exact else "(by seeded permutations)")
            + f" for {criterion.name}" * (len(study.criteria) > 1)
        )
    return f"Friedman's test of all measured algorithms: {'; '.join(outcomes)}."


def mean_ranks(study: Study) -> Table:
    rankings = scores.rankings(study)
    found = [
        dict(zip((one.label for one in ranking.contenders), ranking.ranks, strict=True))
        for ranking in rankings
    ]
    rows: list[list[Cell]] = [
        [one.label, *(rounded(ranks[one.label]) if one.label in ranks else None for ranks in found)]
        for one in scores.contenders(study)
    ]
    sets = list(dict.fromkeys(one.instances for one in rankings if one.has_quotes))

    def heading(ranking: scores.Ranking) -> str:
        if not ranking.has_quotes:
            return f"By {ranking.statistic}"
        number = f" {sets.index(ranking.instances) + 1}" * (len(sets) > 1)
        return f"With quoted{number}, by {ranking.statistic}"

    footer: list[Cell] = ["Instances", *(len(one.instances) for one in rankings)]
    note = sentences(
        f"Algorithms are ranked on each instance by their mean or best {study.label} of "
        f"{counted(study.plan.seeds, 'run')}, and the ranks are averaged. 1 is best.",
        scores.quoted(study)
        and "Quoted figures are ranked over the instances that have them, in a column for each "
        "such set. One below a lower bound counts as missing.",
    )
    return Table("Mean ranks", note, ["Algorithm", *map(heading, rankings)], rows, [footer])
