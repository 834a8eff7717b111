"""The verdicts on the paper's claims, and the measurements behind them."""

import numpy as np

from dmvo.report import paper
from dmvo.report.claims import duel, judge
from dmvo.report.labels import listed, sentences
from dmvo.report.readings import COLUMNS, measure
from dmvo.report.study import COSTS, Study
from dmvo.report.tables.budgets import budget_cell
from dmvo.report.tables.model import Cell, Table, rounded
from dmvo.report.tables.significance import verdict


def claims(study: Study) -> Table:
    judged, findings = paper.claims(study.plan), dict(enumerate(judge(study), start=1))
    rows: list[list[Cell]] = [[findings[n][0], *findings[n][1]] for n in judged]
    others = [str(number) for number in findings if number not in judged]
    note = sentences(
        "Verdicts are computed from this experiment's runs, with two-sided tests at the 5 % level.",
        others and f"It lacks the runs to judge claim{'s' * (len(others) > 1)} {listed(others)}.",
    )
    columns = ["Claim", "Verdict", "Evidence"]
    return Table("Verdicts", note, columns, rows, prose=["Claim", "Evidence"])


def readings(study: Study) -> Table:
    ours, *others = (measure(study, algorithm) for algorithm in paper.readings(study.plan))
    rows: list[list[Cell]] = [
        [
            *reading,
            "holds" if reading.holds else "does not hold",
            "ours" if reading is ours else "literal" * (reading.tries == 1),
        ]
        for reading in sorted([ours, *others], key=lambda reading: reading.tries)
    ]
    quoted = paper.QUOTED["dmvo"]
    footer: list[Cell] = ["", "", "", quoted.mprd, quoted.at_ub, paper.MK04, None, "", "quoted"]
    note = (
        "DMVO under each reading of what the paper leaves open: the tries per neighbourhood in a "
        "wormhole, the norm of the inflation rate, and whether OS is re-sorted by start time. "
        f"MPRD, At UB and MK04 are for the best of {paper.PAPER_RUNS} runs on the paper's "
        "instances, and evaluations are those of a mean run. The last row is quoted from the paper."
    )
    columns = [*COLUMNS, "Claim 1", "Reading"]
    return Table("Claim 1 under each reading", note, columns, rows, [footer], keys=3)


def rivals(study: Study) -> Table:
    dmvo = paper.published(study.plan, "dmvo")[0].label
    rows: list[list[Cell]] = [
        [
            study.shown(rival),
            axis,
            budget_cell(float(np.mean(cut.budgets)), axis),
            *(round(100 * share) for share in cut.shares.mean(axis=(1, 2))),
            *map(rounded, cut.gaps.mean(axis=(1, 2))),
            *verdict(test, [dmvo, study.shown(rival)], "runs")[1:],
        ]
        for axis in COSTS
        for rival in paper.published(study.plan, *paper.RIVALS)
        for cut, test, _ in [duel(study, rival, axis)]
    ]
    note = (
        "On each instance, the runs of DMVO and one rival are cut off at the evaluations or the "
        "seconds of the shortest. Budget is the mean of that, and Used the share of a run that "
        "lies before the cut: well below 100, an algorithm is seen before its late phase. The "
        "rivals are our own implementations. Times depend on the machine and on its load. Holm's "
        "correction is over the same pairs as in the tests of the final results."
    )
    columns = ["Rival", "Equal", "Budget", *["DMVO", "Rival"] * 2, "Holm p", "Better"]
    groups = [("", 3), ("Used (%)", 2), ("Mean gap (%)", 2), ("", 2)]
    return Table("DMVO and its rivals at equal cost", note, columns, rows, groups=groups)
