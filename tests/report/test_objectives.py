"""Studies of other objectives than the makespan, on one machine with two jobs."""

import html
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from dmvo.experiment.instances import plan_instances
from dmvo.problem.measures import MEASURES, Measure
from dmvo.report import contents
from dmvo.report.study import credits
from dmvo.report.tables import results, runs, significance
from dmvo.tracking.links import charts_link


def shop(name, due, best_known):
    """Job a takes 2 and is due at `due`. Job b takes 4, and is never late."""
    jobs = [{"name": "a", "due": due}, {"name": "b"}]
    for job, duration in zip(jobs, (2, 4), strict=True):
        job["operations"] = [{"name": 1, "options": {"m": duration}}]
    Path(f"{name}.json").write_text(json.dumps({"machines": [{"name": "m"}], "jobs": jobs}))
    return replace(*plan_instances([f"{name}.json"]), best_known=best_known)


def rows(_, algorithm, seed):
    """dmvo-ts starts a at once, and dmvo after b, or with seed 1 later still."""
    a, b = (0, 2) if algorithm.name == "dmvo-ts" else (4 + 4 * (seed == 1), 0)
    return [("a", 1, "m", a, a + 2), ("b", 1, "m", b, b + 4)]


def lines(table):
    return table.csv().decode("utf-8-sig").splitlines()


def test_an_optimum_of_zero(made_up_schedules):
    study = made_up_schedules(rows, [shop("zero", 2, 0), shop("tight", 1, 1)], "tardiness", 2)
    # On zero, dmvo is late by 4 and 8, and on tight by 5 and 9.
    assert study.gaps(study.plan.algorithms[0]).tolist() == [[50, 100], [400, 800]]
    table = results.table1(study)
    assert lines(table)[1:] == [
        "zero,2×1,0,4,6.00,,0,0.00,",
        "tight,2×1,1,5,7.00,400.00,1,1.00,0.00",
        "MPRD,,,,,400.00,,,0.00",
        "At UB,,,,,0,,,2",
    ]
    assert "MPRD leaves out 1 of" in table.note
    assert "as on 1 of the instances" in results.summary(study).note


def test_all_runs_at_zero_have_no_gap(made_up_schedules):
    study = made_up_schedules(rows, [shop("easy", 99, None)], "tardiness", 2)
    assert study.all_gaps().tolist() == [[[0, 0], [0, 0]]]
    assert study.gap(study.plan.instances[0], 7) == 100


def test_later_priorities_break_ties(made_up_schedules):
    study = made_up_schedules(rows, [shop("easy", 99, None)], ["tardiness", "flow_time"], 5)
    assert lines(significance.mann_whitney(study))[1].endswith("0.00794,dmvo-ts (ours)")
    assert "by dmvo-ts" in study.best_schedule(*study.plan.instances, study.plan.algorithms)[1]
    assert lines(runs.objectives(study))[0].startswith("Instance,Algorithm,tardiness,flow_time,")


@pytest.mark.slow
def test_a_new_objective_needs_nothing_of_the_report(made_up_schedules, whole_report, monkeypatch):
    last_start = Measure("last start", ("time",), lambda o: max(t.start for t in o.schedule))
    monkeypatch.setitem(MEASURES, "last_start", last_start)
    plan = made_up_schedules(rows, [shop("tight", 1, None)], "last_start", 2).plan
    page = whole_report(plan)
    assert "tight: last start 2 by dmvo-ts" in page
    assert "Best last start" in page
    assert "late" in page.split('<svg class="gantt"')[1]
    # Only the table of every objective has it.
    assert len(re.findall("(?i)makespan", re.sub('"data:[^"]*"', "", page))) == 1
    assert "go beyond what it describes" in page
    assert f'href="{html.escape(charts_link(plan, *plan.instances))}"' in page
    manifest = json.loads((plan.report_folder / "manifest.json").read_text())
    assert [(run["value"], run["makespan"]) for run in manifest["runs"][:2]] == [(4, 6), (8, 10)]


@pytest.mark.parametrize("objective", ["2*tardiness + makespan", "makespan, tardiness"])
def test_only_the_makespan_is_held_against_the_paper(made_up_schedules, objective):
    mk04 = replace(shop("tight", 1, None), catalog_name="mk04")
    plan = made_up_schedules(rows, [mk04], objective, 1).plan
    names = {item.name for item in contents.tables(plan) + contents.figures(plan)}
    assert names.isdisjoint({"claims", "figure4", "figure5"})


def test_bounds_are_marked_and_credited(made_up):
    names = ["mk01", "kacem02", "dafjs01", "yfjs01"]
    study = made_up(lambda *_: [(1, 10, 0.1, 900)], names, ["dmvo"], 1)
    study.plan.instances[-1] = replace(study.plan.instances[-1], best_known=800)
    table = results.table1(study)
    assert [row[table.columns.index("UB is")] for row in table.rows] == ["", "", "compiled", ""]
    assert "For 1 instance the UB is only compiled" in results.summary(study).note
    credited = {names[0]: source for source, names in credits(study.plan).items()}
    assert (credited["mk01"][:7], credited["yfjs01"]) == ("FJSPLib", "the config")
