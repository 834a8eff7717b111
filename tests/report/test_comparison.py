"""The control, the usual table, and what a report on someone else's algorithm leaves out."""

import csv
from decimal import Decimal
from pathlib import Path

import pytest
from support import ROOT, RULE, pdflatex

from dmvo import DmvoError
from dmvo.report import contents, paper
from dmvo.report.claims import judge
from dmvo.report.tables import budgets, comparison, results, significance, write_tables
from dmvo.report.tables.latex import latex

NINE = ["dmvo", "dmvo1", "dmvo2", "dmvo3", "mvo", "pso", "gwo", "ga-ts", "dmvo-ts"]
MINE = "mine.py:rule"


@pytest.fixture(autouse=True)
def _with_an_algorithm_of_ones_own(_in_a_scratch_folder):
    Path("mine.py").write_text(RULE.format(on_seed_2="pass"))


def staggered(instance, algorithm, seed):
    """dmvo is between the others on mk01, and level with them on mk02."""
    excess = {"gwo": 0, "dmvo": 4 + seed % 2, "mvo": 9 + seed}.get(algorithm.name, 2)
    return [
        (0, 10, 0.1, 99),
        (9, 100, 1.0, instance.best_known + excess * (instance.name == "mk01")),
    ]


@pytest.mark.slow
def test_the_usual_table(made_up, tmp_path):
    table = comparison.comparison(made_up(staggered, ["mk01", "mk02"], ["gwo", "dmvo", "mvo"], 6))
    assert table.markdown().splitlines()[2:5] == [
        "| mk01 | 40 | **40** | **40.00 ± 0.00** | + | 44 | 44.50 ± 0.55 | 49 | 51.50 ± 1.87 | − |",
        "| mk02 | 26 | **26** | **26.00 ± 0.00** | = | **26** | **26.00 ± 0.00** "
        "| **26** | **26.00 ± 0.00** | = |",
        "| +/=/− |  |  |  | 1/1/0 |  | control |  |  | 0/1/1 |",
    ]
    assert table.csv().decode().splitlines()[1::2] == [
        "mk01,40,40,40.00,0.00,better,44,44.50,0.55,49,51.50,1.87,worse",
        'Against the control,,,,,"1 better, 1 undecided, 0 worse",,,,,,,'
        '"0 better, 1 undecided, 1 worse"',
    ]
    assert r"\textbf{40.00$\pm$0.00} & + & 44" in latex(table)
    assert latex(table).count(r"\begin{tabular}") == 1
    assert b"Overfull" not in pdflatex([latex(table)], tmp_path)


def test_one_run_has_no_deviation_and_no_test(made_up):
    table = comparison.comparison(made_up(staggered, ["mk01"], ["gwo", "dmvo"], 1))
    assert (table.columns, table.footer) == (["Instance", "UB", *["Best", "Mean"] * 2], [])
    assert "too few for a test" in table.note


@pytest.mark.parametrize(
    ("control", "pairs", "adjusted"),
    [
        (None, [("dmvo", "gwo"), ("dmvo", "mvo")], "0.00433"),
        ("MVO", [("mvo", "gwo"), ("mvo", "dmvo")], "0.00433"),
        ("none", [("gwo", "dmvo"), ("gwo", "mvo"), ("dmvo", "mvo")], "0.00649"),
    ],
)
def test_the_correction_is_over_the_comparisons_with_the_control(made_up, control, pairs, adjusted):
    config = {"control": control} if control else {}
    study = made_up(staggered, ["mk01"], ["gwo", "dmvo", "mvo"], 6, **config)
    # Each pair is wholly apart, which 2 of the C(12, 6) = 924 arrangements are.
    for table, first in (significance.pairs(study), 0), (significance.mann_whitney(study), 1):
        rows = [[str(cell).removesuffix(" (ours)") for cell in row[first:]] for row in table.rows]
        assert [tuple(row[:2]) for row in rows] == pairs
        assert {tuple(row[-3:-1]) for row in rows} == {("0.00216", adjusted)}


@pytest.mark.parametrize(
    ("control", "message"),
    [("gow", "control: Unknown algorithm 'gow'. Did you mean 'gwo'"), ("dmvo", "several")],
)
def test_a_control_must_be_one_algorithm(made_up, control, message):
    sweep = {"name": "dmvo", "parameters": {"tries": [1, 2]}}
    with pytest.raises(DmvoError, match=message):
        made_up(staggered, ["mk01"], ["gwo", sweep], 1, control=control)


@pytest.fixture(scope="module")
def reference_makespans():
    with (ROOT / "reports/reference/tables/runs.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    return {(r["instance"], r["algorithm"], int(r["seed"]) - 1): int(r["makespan"]) for r in rows}


@pytest.mark.slow
@pytest.mark.parametrize("control", ["dmvo", "none"])
def test_claims_and_pairs_give_one_answer(made_up, reference_makespans, control):
    def trace(instance, algorithm, seed):
        return [(200, 100, 1.0, reference_makespans[instance.name, algorithm.name, seed])]

    study = made_up(trace, ["paper"], NINE, 1, control=control)
    rows = {frozenset(row[:2]): row for row in significance.pairs(study).rows}
    assert len(rows) == (8 if control == "dmvo" else 36)
    evidence = [finding.evidence for _, finding in judge(study)]
    final, (*_, p, better) = evidence[3].split(").")[0], rows[frozenset(("dmvo", "dmvo3"))]
    if better == "too many ties":
        assert better in final
    else:
        assert float(final.split("p = ")[1]) == pytest.approx(float(p), rel=0.05)
    # All spend the same here, so the claims at equal cost ask what the table of pairs does.
    for rival in paper.RIVALS:
        better = rows[frozenset(("dmvo", f"{rival} (ours)"))][-1]
        outcomes = {"dmvo": "Better than", f"{rival} (ours)": "Worse than"}
        assert f"{outcomes.get(better, 'Not told apart from')} {rival}:" in evidence[5]


def test_ties_are_not_called_insignificant(made_up):
    def trace(instance, algorithm, _):
        worse = algorithm.name == "pso" and instance.name.startswith("kacem")
        return [(1, 10, 0.1, instance.best_known + worse)]

    table = significance.pairs(made_up(trace, ["paper"], ["dmvo-ts", "pso"], 1))
    assert table.rows[0][-3:] == [Decimal("0.0625"), Decimal("0.0625"), "too many ties"]
    assert "leave no outcome" in table.note


@pytest.mark.parametrize(
    ("algorithms", "instances", "config", "claims", "figure4", "marked"),
    [
        (NINE, ["mk04"], {}, [2, 3, 4, 5, 6, 7], True, True),
        (["dmvo", "dmvo3", "dmvo-ts"], ["mk04"], {}, [4, 5], False, True),
        (["dmvo", "dmvo-ts"], ["mk04"], {}, [], False, True),
        (NINE, ["mk11"], {}, [], False, True),
        (NINE, ["mk04"], {"budget": {"evaluations": 100}}, [], False, True),
        (NINE, ["mk04"], {"control": "gwo"}, [], False, False),
        ([*NINE, MINE], ["mk04"], {}, [], False, False),
        (["gwo", "dmvo-ts"], ["mk04"], {}, [], False, False),
    ],
)
def test_the_paper_appears_where_it_makes_sense(
    made_up, algorithms, instances, config, claims, figure4, marked
):
    plan = made_up(staggered, instances, algorithms, 1, **config).plan
    write_tables(plan)
    tables = {path.stem: path.read_text("utf-8") for path in plan.report_folder.glob("*/*.md")}
    assert (paper.claims(plan), "claims" in tables) == (claims, bool(claims))
    assert tables.get("claims", "").count("\n|") == len(claims) + bool(claims)
    assert ("figure4" in {item.name for item in contents.figures(plan)}) == figure4
    assert ("(ours)" in "".join(tables.values())) == marked


def test_the_wormhole_claim_names_its_cost(made_up):
    def trace(instance, algorithm, _):
        best = instance.best_known
        if algorithm.name == "dmvo":
            return [(0, 100, 0.1, best + 9), (20, 20_000, 0.2, best + 6), (200, 272_000, 1.0, best)]
        return [(0, 100, 0.1, best + 9), (50, 5000, 0.1, best + 3), (200, 20_100, 0.2, best + 3)]

    verdict, evidence = judge(made_up(trace, ["mk04"], ["dmvo", "dmvo3"], 4))[3][1]
    assert verdict == "holds"
    assert evidence.endswith(
        "This compares 272,000 evaluations a run with 20,100. At equal cost, with both cut off at "
        "20,100, DMVO is worse: 10.00 % against 5.00 % (Mann-Whitney over 4 seeds, p = 0.029)."
    )


def spending(instance, algorithm, _):
    best = instance.best_known
    if algorithm.origin == "user":
        return [(0, 1, 0.5, best + 2)]
    end = 300 if algorithm.name == "gwo" else 200
    return [(0, 10, 0.1, best + 9), (5, 150, 0.2, best + 4), (9, end, end / 500, best)]


def test_an_algorithm_that_cannot_be_compared_is_named_with_the_reason(made_up):
    study = made_up(spending, ["mk01"], ["dmvo", MINE, "gwo", "cpsat"], 1)
    table = budgets.equal_budget(study)
    assert table.columns[2:] == ["dmvo", "rule", "gwo", "cpsat"]
    assert table.rows == [["mk01", 200, 40, None, 44, None]]
    assert table.footer == [["Mean gap (%)", "", 0, "not compared", 10, "not compared"]]
    assert "rule is not compared: it decodes one schedule at most" in table.note
    assert "cpsat is not compared: " in table.note
    assert "an evaluation is one candidate that is decoded" in table.note
    assert [row[2][:3] for row in budgets.evaluations(study).rows] == ["yes", "no:"] * 2
    assert "rule is not compared: it gives only its final" in budgets.equal_time(study).note
    assert [row[-1] for row in results.summary(study).rows] == [200, None, 300, None]


def test_the_tables_use_the_budget_of_the_config(made_up):
    evaluations = {"evaluations": "5 * jobs * machines"}
    study = made_up(spending, ["mk01", "mk04"], ["dmvo", "gwo"], 1, budget=evaluations)
    assert budgets.equal_budget(study).rows == [["mk01", 300, 40, 40], ["mk04", 600, 60, 60]]
    assert "budget of 5 * jobs * machines evaluations" in budgets.equal_budget(study).note
    study = made_up(spending, ["mk01"], ["dmvo", "gwo", MINE], 1, budget={"seconds": 0.6})
    assert budgets.equal_time(study).rows == [["mk01", Decimal("0.6"), 40, 40, 42]]


def test_a_run_over_the_budget_is_not_compared(made_up):
    study = made_up(
        lambda *_: [(9, 300, 0.1, 50)], ["mk01"], ["dmvo", MINE], 1, budget={"evaluations": 250}
    )
    assert budgets.equal_budget(study).rows == [
        ["dmvo", "No other can be compared with it"],
        ["rule", "It exceeded the budget, with 300 evaluations of 250"],
    ]
