"""Made-up records, which push each verdict to each of its values."""

from dataclasses import replace

import pytest
import yaml
from support import ROOT, pdflatex

from dmvo import DmvoError
from dmvo.report import contents, paper
from dmvo.report.claims import judge
from dmvo.report.tables import budgets, claims, results, write_tables
from dmvo.report.tables.latex import latex
from dmvo.workflow.reference import copy_to_reference

pytestmark = pytest.mark.slow

VARIANTS = ["dmvo1", "dmvo2", "dmvo3", "dmvo"]
RIVALS = ["dmvo", "pso", "gwo", "ga-ts"]
READINGS = yaml.safe_load((ROOT / "workflow/configs/readings.yaml").read_text())["algorithms"]


@pytest.fixture(autouse=True)
def _without_committed_readings(tmp_path, monkeypatch):
    monkeypatch.setattr(paper, "workflow_root", lambda: tmp_path)


@pytest.fixture
def study(made_up):
    def make(excess, instances=("paper",), seeds=10, algorithms=VARIANTS):
        """`excess` gives, for an algorithm and a seed, the makespan above UB early and late."""

        def trace(instance, algorithm, seed):
            early, late = (instance.best_known + x for x in excess(algorithm.name, seed))
            cost = 5 if algorithm.name == "dmvo" else 1
            return [(i, i * cost, 0.1, m) for i, m in [(0, early), (150, late), (200, late)]]

        return made_up(trace, instances, algorithms, seeds)

    return make


@pytest.fixture
def verdicts(study):
    return lambda *given, **named: [f.verdict for _, f in judge(study(*given, **named))[:5]]


def as_claimed(name, _):
    return {"dmvo1": (9, 6), "dmvo2": (5, 4), "dmvo3": (5, 3), "dmvo": (5, 0)}[name]


def test_all_hold(verdicts):
    assert verdicts(as_claimed) == ["holds as we read it", *["holds"] * 4]


def test_none_holds(verdicts):
    def reversed_order(name, seed):
        return {"dmvo1": (2, 1), "dmvo2": (5, 2), "dmvo3": (9, 3), "dmvo": (30, 20 + seed)}[name]

    assert verdicts(reversed_order) == ["does not hold"] * 5


def test_equal_variants_are_inconclusive(verdicts):
    assert verdicts(lambda *_: (0, 0)) == ["holds as we read it", *["inconclusive"] * 3, "holds"]


def test_one_instance_is_judged_by_its_seeds_if_there_are_enough(verdicts):
    assert verdicts(as_claimed, ["mk04"]) == ["inconclusive", *["holds"] * 4]
    assert verdicts(as_claimed, ["mk04"], seeds=2) == ["inconclusive"] * 5


def test_table_1_and_the_equal_budget(study):
    made_up = study(lambda _, seed: (9, 3 * seed), ["mk01", "mk04"], seeds=2)
    assert results.table1(made_up).csv().decode("utf-8-sig").splitlines()[1:] == [
        "mk01,10×6,40,40,41.50,0.00",
        "mk04,15×8,60,60,61.50,0.00",
        "MPRD,,,,,0.00",
        "At UB,,,,,2",
    ]
    assert budgets.equal_budget(made_up).rows[0] == ["mk01", 200, 41.5, 41.5, 41.5, 49]
    worse = study(lambda *_: (9, 3), ["mk01", "mk04"], seeds=1)
    assert [row[-1] for row in results.table1(worse).footer] == [6.25, 0]


def test_table_1_quotes_the_paper_beside_its_own_instances(study):
    assert results.table1(study(as_claimed, seeds=1)).csv().decode().splitlines()[-4:] == [
        "MPRD,,,,,0.00",
        "At UB,,,,,15",
        "MPRD in the paper,,,,,2.40",
        "At UB in the paper,,,,,10",
    ]


def needs_five_tries(instance, algorithm, _):
    tries = algorithm.parameters["tries"]
    return [(200, 1000 * tries, 0.1, instance.best_known + (tries < 5))]


def test_claim_1_says_under_which_readings_it_holds(made_up):
    measured = made_up(needs_five_tries, ["paper"], READINGS, 10, "readings")
    verdict, evidence = judge(measured)[0][1]
    assert verdict == "holds as we read it"
    assert "20,000 evaluations a run" in evidence
    holding, failing = evidence.split("in this experiment: ")[1].split("It fails")
    assert holding == (
        "it holds with 5 tries (0.00, 15, 60 for 5,000); "
        "20 tries, euclidean norm, no re-sorting (0.00, 15, 60 for 20,000). "
    )
    assert failing.startswith(" with 1 try (4.09, 0, 61 for 1,000); 1 try, no re-sorting (")
    rows = claims.readings(measured).rows
    assert [(row[0], *row[-2:]) for row in rows[3:7]] == [
        (1, "does not hold", "literal"),
        (2, "does not hold", ""),
        (5, "holds", ""),
        (20, "holds", "ours"),
    ]


def test_the_default_experiment_quotes_the_committed_readings(made_up, tmp_path):
    alone = made_up(needs_five_tries, ["paper"], ["dmvo"], 10)
    assert "readings.yaml measures other readings" in judge(alone)[0][1].evidence
    before = contents.version(alone.plan)

    both = ["dmvo", {"name": "dmvo", "parameters": {"tries": 5}}]
    plan = made_up(needs_five_tries, ["paper"], both, 10, "readings").plan
    write_tables(plan)
    copy_to_reference(plan)
    verdict, evidence = judge(alone)[0][1]
    assert verdict == "holds"
    assert "readings.csv: it holds with 5 tries (0.00, 15, 60 for 5,000)." in evidence
    assert contents.version(alone.plan) != before

    (tmp_path / paper.READINGS_TABLE).write_text("Tries\n1\n")
    with pytest.raises(DmvoError, match=r"readings\.csv: damaged"):
        judge(alone)


def slow_rivals(instance, algorithm, _):
    """They are better in the end, for as many evaluations as DMVO's and twice its time."""
    best = instance.best_known
    if algorithm.name == "dmvo":
        return [(0, 100, 0.01, best + 9), (200, 1000, 1.0, best + 1)]
    return [(0, 100, 0.01, best + 9), (100, 400, 0.8, best + 2), (200, 1000, 2.0, best)]


def test_rivals_are_judged_at_equal_evaluations_and_at_equal_time(made_up):
    study = made_up(slow_rivals, ["paper"], RIVALS, 1)
    by_evaluations, by_time = (finding for _, finding in judge(study)[5:])
    assert (by_evaluations.verdict, by_time.verdict) == ("does not hold", "holds")
    assert by_evaluations.evidence.startswith("Worse than pso: 4.09 % against 0.00 % (p = 0.00018)")
    assert claims.rivals(study).csv().decode().splitlines()[3:5] == [
        "ga-ts (ours),evaluations,1000,100,100,4.09,0.00,0.000183,ga-ts (ours)",
        "pso (ours),seconds,1.000,100,50,4.09,8.17,0.000183,dmvo",
    ]


@pytest.mark.parametrize(
    ("algorithms", "expected"),
    [(RIVALS[:1], "inconclusive"), (RIVALS[1:], "inconclusive"), (RIVALS[:2], "does not hold")],
)
def test_a_missing_rival_is_not_beaten(made_up, algorithms, expected):
    findings = [finding for _, finding in judge(made_up(slow_rivals, ["paper"], algorithms, 1))[5:]]
    assert [finding.verdict for finding in findings] == [expected, "inconclusive"]
    assert all("with the default parameters" in finding.evidence for finding in findings)


def test_table_1_has_the_papers_shape(made_up, tmp_path):
    table = results.table1(made_up(slow_rivals, ["paper"], ["dmvo-ts", *RIVALS], 1))
    labels = ["pso (ours)", "gwo (ours)", "ga-ts (ours)", "dmvo", "dmvo-ts (ours)"]
    assert [name for name, _ in table.groups[1:]] == labels
    assert table.csv().decode().splitlines()[-3:] == [
        "Quoted for,,,,,DAPSO,,,HGWO,,,GATS-HM,,,DMVO,,,",
        "MPRD in the paper,,,,,4.09,,,8.13,,,2.99,,,2.40,,,",
        "At UB in the paper,,,,,7,,,7,,,8,,,10,,,",
    ]
    text = latex(table)
    assert text.count(r"\begin{tabular}") == 1
    assert r"{MPRD} & \multicolumn{2}{c}{0.00}" in text
    assert b"Overfull" not in pdflatex([text], tmp_path)


def test_a_rule_and_a_proof_cut_nobody_short(made_up):
    def trace(instance, algorithm, seed):
        once = algorithm.name in ("dispatch", "pso")
        return [(0, 1, 0.001, 40)] if once else slow_rivals(instance, algorithm, seed)

    study = made_up(trace, ["mk01"], ["dmvo", "dispatch", "pso"], 1)
    runs = study.runs(*study.plan.instances, study.plan.algorithms[-1])
    runs[0] = replace(runs[0], proved=True)
    assert budgets.equal_budget(study).rows == [["mk01", 1000, 41, None, 40]]
    assert budgets.equal_time(study).rows == [["mk01", 1, 41, None, 40]]
