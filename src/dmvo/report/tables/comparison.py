"""The tables that papers usually have: results on each instance, and a row for each family."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from dmvo.catalogue.catalog import MEANS_SOURCE, published_means
from dmvo.experiment.published import whole_families
from dmvo.problem.errors import counted
from dmvo.problem.times import exact
from dmvo.report import contents, scores
from dmvo.report.front_study import FrontStudy
from dmvo.report.labels import capital, listed, sentences
from dmvo.report.scores import Contender, Score
from dmvo.report.significance import by_instance, control_of, correction
from dmvo.report.study import Study, with_best_known
from dmvo.report.tables.model import Cell, Formatted, Table, rounded

# By the winner of a test, in which the control comes first.
_SIGNS = {1: "+", None: "=", 0: "−"}
# For CSV, as a spreadsheet would take a sign for a formula, and 3/10/2 for a date.
_WORDS = {"+": "better", "=": "undecided", "−": "worse"}
IMPOSSIBLE = "†"


class _Block(NamedTuple):
    """Some columns of a table under one heading, with a list of cells for each."""

    heading: str
    columns: dict[str, list[Cell]]
    total: Cell = ""


def comparison(study: Study) -> Table:
    plan, contenders, signs = study.plan, scores.contenders(study), _signs(study)
    lead: dict[str, list[Cell]] = {"Instance": [instance.name for instance in plan.instances]}
    if with_best_known(plan):
        lead["UB"] = [None if i.best_known is None else exact(i.best_known) for i in plan.instances]
    best = {name: _best_of_all(study, contenders, name) for name in scores.STATISTICS}
    printed, plain = [_Block("", lead, "+/=/−")], [_Block("", lead, "Against the control")]
    for one in contenders:
        own = signs.get(one.label, [])
        printed.append(_printed(study, one, best, own))
        plain.append(_plain(study, one, own))
    note = sentences(
        f"Best and mean {study.label} of {counted(plan.seeds, 'run')}"
        + (", with the sample standard deviation." if len(plan.seeds) > 1 else "."),
        len(contenders) > 1 and "The best of each kind in a row is bold.",
        "UB" in lead and f"UB is the best known {study.label}.",
        signs
        and f"+ marks an algorithm that is significantly better than {plan.presentation.control}, "
        "− one that is worse, and = one that is not told apart from it, by Mann-Whitney's test "
        f"at the 5 % level, {correction(plan)}.",
        len(plan.algorithms) > 1 and not signs and _why_no_signs(study),
        quotes_note(study),
        study.scale_note if isinstance(study, FrontStudy) else study.power_note,
    )
    table = _assembled(capital(f"{study.label} on each instance"), note, printed, bool(signs))
    table.plain = _assembled("", "", plain, bool(signs))
    return table


def quotes_note(study: Study) -> str:
    files = dict.fromkeys(quote.file for quote in study.plan.presentation.quotes if quote.instance)
    impossible = [
        f"{one.label} on {instance.name}, whose bound is {study.lower_bound(instance)}"
        for one in scores.quoted(study)
        for instance, score in zip(study.plan.instances, one.scores, strict=True)
        if score.is_impossible
    ]
    return sentences(
        files and f"Quoted figures are from {listed(files)}, and were not measured here.",
        impossible
        and f"A value marked {IMPOSSIBLE} lies below a proved lower bound, so it is wrong or of "
        f"another instance, and counts nowhere: {'; '.join(impossible)}.",
    )


def cell(study: Study, value: object) -> Cell:
    """A value as a table's cell. Only what we have computed is rounded."""
    assert value is None or isinstance(value, int | float | Decimal)
    return rounded(value, study.places) if isinstance(value, float) else value


def _signs(study: Study) -> dict[str, list[str]]:
    """On each instance, for each algorithm but the control."""
    if control_of(study.plan) is None or len(study.plan.algorithms) < 2:
        return {}
    tests = by_instance(study, study.criterion)
    return {
        study.shown(study.plan.algorithms[pair[1]]): [_SIGNS[one[pair].winner] for one in tests]
        for pair, first in tests[0].items()
        if first.obstacle != "too few"
    }


def _why_no_signs(study: Study) -> str:
    if study.plan.presentation.control:
        return "The runs are too few for a test against the control."
    return "With `control: NAME` in the config, the others get +, = or − against that algorithm."


def _best_of_all(study: Study, among: list[Contender], statistic: scores.Statistic) -> list[Cell]:
    """As printed, so that figures which look equal are all bold. None if there is no contest."""
    found: list[Cell] = []
    for row in zip(*(contender.scores for contender in among), strict=True):
        cells = (cell(study, getattr(one, statistic)) for one in row if not one.is_impossible)
        values = [value for value in cells if isinstance(value, int | Decimal)]
        found.append(min(values, key=lambda x: study.direction * x) if len(among) > 1 else None)
    return found


def _printed(
    study: Study, one: Contender, best: dict[scores.Statistic, list[Cell]], signs: list[str]
) -> _Block:
    def formatted(score: Score, statistic: scores.Statistic, winner: Cell) -> Cell:
        if (value := cell(study, getattr(score, statistic))) is None:
            return None
        text = str(value)
        if statistic == "mean" and score.sd is not None:
            text += f" ± {cell(study, score.sd)}"
        if score.is_impossible:
            return Formatted(text + IMPOSSIBLE)
        return Formatted(text, is_bold=value == winner)

    has_sd = any(score.sd is not None for score in one.scores)
    headings: dict[scores.Statistic, str] = {"best": "Best", "mean": "Mean" + " ± SD" * has_sd}
    columns = {
        heading: [formatted(score, name, best[name][at]) for at, score in enumerate(one.scores)]
        for name, heading in headings.items()
        if any(getattr(score, name) is not None for score in one.scores)
    }
    if signs:
        counts = "/".join(str(signs.count(sign)) for sign in _SIGNS.values())
        return _Block(one.label, columns | {"vs": [*map(Formatted, signs)]}, counts)
    is_control = one.algorithm and one.algorithm.label == study.plan.presentation.control
    return _Block(one.label, columns, "control" if is_control else "")


def _plain(study: Study, one: Contender, signs: list[str]) -> _Block:
    columns = {
        heading: [cell(study, getattr(score, heading.lower())) for score in one.scores]
        for heading in ("Best", "Mean", "SD")
    }
    if any(score.is_impossible for score in one.scores):
        columns["Flag"] = ["below a lower bound" * score.is_impossible for score in one.scores]
    if signs:
        columns["Test"] = [_WORDS[sign] for sign in signs]
    counts = ", ".join(f"{signs.count(sign)} {word}" for sign, word in _WORDS.items() if signs)
    return _Block(one.label, columns, counts)


def _assembled(title: str, note: str, blocks: Sequence[_Block], has_totals: bool) -> Table:
    columns = [column for block in blocks for column in block.columns.items()]
    rows = [list(row) for row in zip(*(cells for _, cells in columns), strict=True)]
    lead, *others = blocks
    totals: list[Cell] = [lead.total, *[""] * (len(lead.columns) - 1)]
    totals += [x for block in others for x in (*[""] * (len(block.columns) - 1), block.total)]
    spans = [(block.heading, len(block.columns)) for block in blocks]
    return Table(title, note, [name for name, _ in columns], rows, [totals] * has_totals, spans)


class _Mean(NamedTuple):
    """Over a family."""

    value: Cell = None
    seconds: Cell = None


def families(study: Study) -> Table:
    plan, members = study.plan, contents.families(study.plan)
    means = _means_of_instances(study, members)
    whole, sources = whole_families(plan), []
    for family, label, source, mean in _quoted_means(study):
        if family in whole:
            means.setdefault(label, {})[family] = mean
            sources.append(source)
    lead: dict[str, list[Cell]] = {
        "Family": [*members],
        "Instances": [len(places) for places in members.values()],
    }
    printed, plain = [_Block("", lead)], [_Block("", lead)]
    for label, by_family in means.items():
        own = [by_family.get(family, _Mean()) for family in members]
        columns = {"Mean": [one.value for one in own], "Seconds": [one.seconds for one in own]}
        columns = {k: v for k, v in columns.items() if any(cell is not None for cell in v)}
        if "Mean" in columns:
            plain.append(_Block(label, columns))
            marked = [_marked(means, label, family) for family in members]
            printed.append(_Block(label, columns | {"Mean": marked}))
    note = sentences(
        f"Mean {study.label} over a family's instances and {counted(plan.seeds, 'run')} on each, "
        "and the seconds of a run.",
        len(printed) > 2 and "The best mean is bold.",
        sources
        and f"Quoted means were not measured here, and their seconds are on other hardware. They "
        f"stand only beside a whole family. Source: {'; '.join(dict.fromkeys(sources))}.",
        any(one.label == block.heading for one in scores.quoted(study) for block in plain)
        and quotes_note(study),
        study.power_note,
    )
    table = _assembled("Families", note, printed, has_totals=False)
    table.plain = _assembled("", "", plain, has_totals=False)
    return table


def _means_of_instances(study: Study, members: dict[str, list[int]]) -> dict[str, dict[str, _Mean]]:
    """By algorithm and family. A quoted one needs a mean for each of the family's instances."""
    found: dict[str, dict[str, _Mean]] = {}
    for one in scores.contenders(study):
        values = one.values("mean")
        for family, places in members.items():
            mean = _Mean(rounded(values[places].mean()))
            if one.algorithm:
                runs = (study.runs(study.plan.instances[at], one.algorithm) for at in places)
                seconds = np.mean([run.seconds for own in runs for run in own])
                mean = mean._replace(seconds=rounded(float(seconds)))
            found.setdefault(one.label, {})[family] = mean
    return found


def _quoted_means(study: Study) -> list[tuple[str, str, str, _Mean]]:
    """The family, the label and the source of each. The config's replace the catalogue's."""
    found = [
        (family, scores.quoted_label(name), MEANS_SOURCE, _Mean(*map(rounded, figures)))
        for family, by_name in published_means().items()
        for name, figures in by_name.items()
        if not study.plan.goal.stated
    ]
    for quote in study.plan.presentation.quotes:
        if quote.family and quote.mean:
            mean = _Mean(Decimal(quote.mean), quote.seconds and Decimal(quote.seconds))
            found.append((quote.family, scores.quoted_label(quote.algorithm), quote.file, mean))
    return found


def _marked(means: dict[str, dict[str, _Mean]], label: str, family: str) -> Cell:
    values = {name: own.get(family, _Mean()).value for name, own in means.items()}
    numbers = [value for value in values.values() if isinstance(value, Decimal)]
    if values[label] is None:
        return None
    return Formatted(str(values[label]), len(numbers) > 1 and values[label] == min(numbers))
