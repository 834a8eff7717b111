"""Other people's results, from the config's files into the tables and ranks."""

from pathlib import Path

import openpyxl
import pytest

from dmvo import DmvoError
from dmvo.report import contents
from dmvo.report.tables import comparison, results, significance

CLEAN = "instance,algorithm,best,mean\nmk01,HA,40,40.5\nmk02,HA,26,26.25\n"


def flat(instance, algorithm, seed):
    return [(1, 10, 0.1, (instance.best_known or 100) + 1 + seed + (algorithm.name == "mvo"))]


@pytest.fixture
def quoting(made_up):
    def make(text, instances=("mk01", "mk02"), algorithms=("dmvo",), encoding="utf-8"):
        Path("theirs.csv").write_bytes(text.encode(encoding))
        return made_up(flat, instances, algorithms, 2, published=["theirs.csv"])

    return make


def figures(study):
    return [(q.instance, q.algorithm, q.best, q.mean) for q in study.plan.presentation.quotes]


def lines(table):
    return table.csv().decode("utf-8-sig").splitlines()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN.replace("\n", "\r\n"), "utf-16"),
        (
            "Table 3\n\nProblem;Method;Best;Avg.\nMk01;HA;40*;40,5\n\nMK 2;ha;26;26,25\n",
            "utf-8-sig",
        ),
        (
            "Mean\tBest\tAlgorithm\tInstance\n40.5\t40\tHA\tMK01.fjs\n26.25\t26\tHA\tmk_02\n",
            "utf-8",
        ),
        ("algorithm,instance,best,mean,note\nHA,mk01,40,40.5,\n,mk02,26,26.25,new\n", "utf-8"),
        (f"{CLEAN}mk01,HA,40.0,40.50\nmk10,HA,197,199\nmk02,GA,-,n/a\n", "utf-8"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_file_as_people_save_it_gives_the_clean_result(quoting, text, encoding):
    expected = [("mk01", "HA", "40", "40.5"), ("mk02", "HA", "26", "26.25")]
    assert figures(quoting(text, encoding=encoding)) == expected


def test_a_workbook_is_read_too(made_up):
    book = openpyxl.Workbook()
    for row in ["Instance", "Algorithm", "Best", "Mean"], ["Mk01", "HA", 40, 40.5]:
        book.active.append(row)
    book.save("theirs.xlsx")
    study = made_up(flat, ["mk01"], ["dmvo"], 1, published="theirs.xlsx")
    assert figures(study) == [("mk01", "HA", "40", "40.5")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,HA,GA\nmk01,40,41\n", "theirs.csv: .*no column.*algorithm"),
        ("instance,algorithm,time\nmk01,HA,3\n", "no column best or mean"),
        (f"{CLEAN}mk01,GA,forty,41\n", "row 4 .*C4.*'forty' is not a number"),
        (f"{CLEAN}mk01,GA,-40,41\n", "row 4 .*negative"),
        (f"{CLEAN}mk01,,40,41\n", "row 4 .*'algorithm' is empty"),
        (f"{CLEAN}Mk1,HA,41,42\n", "row 4: 'HA' has other figures for mk01"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(quoting, text, message):
    with pytest.raises(DmvoError, match=message):
        quoting(text)


def test_a_missing_file_and_a_front_are_refused(made_up, made_up_fronts):
    with pytest.raises(DmvoError, match=r"published: gone\.csv: cannot be read"):
        made_up(flat, ["mk01"], ["dmvo"], 1, published=["gone.csv"])
    with pytest.raises(DmvoError, match="finds fronts"):
        made_up_fronts(None, [], ("makespan", "workload"), 1, published=["gone.csv"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{CLEAN}mk0l,GA,40,41\n", "'mk0l' are left out.*Did you mean 'mk0"),
        ("instance,algorithm,best\nmk10,HA,197\n", "none of its rows"),
        (f"{CLEAN}mk01,GA,42,41\n", "row 4: the mean, 41, is less than the best"),
    ],
)
def test_a_likely_slip_gets_a_warning(quoting, text, message):
    with pytest.warns(UserWarning, match=message):
        quoting(text)


def test_quoted_figures_enter_tables_and_ranks(quoting):
    study = quoting(f"{CLEAN}mk02,Old,28,\n", algorithms=["dmvo", "mvo"])
    assert comparison.comparison(study).markdown().splitlines()[3] == (
        "| mk02 | 26 | 27 | 27.50 ± 0.71 | 28 | 28.50 ± 0.71 | **26** | **26.25** | 28 |"
    )
    assert lines(results.table1(study))[1].endswith(",40,40.5,0.00,,,")
    assert lines(results.summary(study))[3:] == [
        "HA (quoted),quoted,0.00,2,1.11,,",
        'Old (quoted),"quoted, on 1 of 2",7.69,0,,,',
    ]
    assert lines(significance.mean_ranks(study)) == [
        'Algorithm,By mean,By best,"With quoted 1, by mean","With quoted 1, by best",'
        '"With quoted 2, by best"',
        "dmvo,1.00,1.00,2.00,2.00,2.00",
        "mvo,2.00,2.00,3.00,3.00,3.50",
        "HA (quoted),,,1.00,1.00,1.00",
        "Old (quoted),,,,,3.50",
        "Instances,2,2,2,2,1",
    ]
    assert len(significance.pairs(study).rows) == 1


def test_a_value_below_a_lower_bound_is_flagged_and_wins_nothing(quoting):
    with pytest.warns(UserWarning, match="row 2: 36 is below mk01's lower bound, 40"):
        study = quoting(CLEAN.replace("40,40.5", "36,40.5"))
    table = comparison.comparison(study)
    assert table.markdown().splitlines()[2].endswith("| **41** | **41.50 ± 0.71** | 36† | 40.5† |")
    assert lines(table)[1].endswith("36,40.5,,below a lower bound")
    assert "HA (quoted) on mk01, whose bound is 40" in table.note
    assert lines(results.summary(study))[-1] == 'HA (quoted),"quoted, on 1 of 2",0.00,1,0.96,,'
    assert significance.mean_ranks(study).footer == [["Instances", 1, 1]]


def test_an_edit_to_the_file_renews_the_report_and_keeps_the_runs(quoting):
    before, after = (quoting(text).plan for text in (CLEAN, CLEAN.replace("40.5", "40.6")))
    assert contents.version(before) != contents.version(after)
    assert [b.fingerprint for b in before.batches()] == [b.fingerprint for b in after.batches()]
    assert type(after).load(after.experiment) == after


@pytest.mark.slow
def test_a_whole_family_stands_beside_its_published_means(quoting):
    text = "family\talgorithm\tmean\tseconds\nSong 10x5\tNew\t96.3\t2\nsong_20x5\tNew\t190\t3\n"
    with pytest.warns(UserWarning, match="song_20x5 are left out, as only a part of it runs"):
        study = quoting(text, ["song_10x5", "song_20x5_001", "song_20x5_002"])
    table = comparison.families(study)
    quoted = [f"{name} (quoted)" for name in ("DANIEL", "HGNN", "MWKR", "OR-Tools", "New")]
    assert [name for name, _ in table.groups] == ["", "dmvo", *quoted]
    assert lines(table)[1:] == [
        "song_10x5,100,101.50,0.10,101.67,0.73,105.59,1.11,113.23,0.16,96.32,1744.85,96.3,2",
        "song_20x5,2,101.50,0.10,,,,,,,,,,",
    ]
    assert table.markdown().count("**") == 2
    assert "**96.3**" in table.markdown()
