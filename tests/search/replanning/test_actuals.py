"""Replanning from what really happened."""

from dataclasses import replace

import pandas as pd
import pytest

from dmvo import DmvoError, Instance, Job, Machine, Operation, Operator, check, solve, solve_front
from dmvo.problem.progress import Actual, Plan

PLAN = [("A", 1, "saw", 0, 4), ("A", 2, "mill", 4, 7), ("B", 1, "saw", 4, 6)]
SHOP = Instance({"A": [{"saw": 4}, {"mill": 3}], "B": [{"saw": 2}]})


def told(job, operation, start=None, end=None, **more):
    return {"job": job, "operation": operation, "start": start, "end": end, **more}


def replanned(now, *actuals, instance=SHOP, **more):
    result = solve(instance, "dmvo", iterations=3, workers=1, now=now, actuals=actuals, **more)
    assert check(instance, result.schedule) == []
    return result


def times(result):
    return [(task.start, task.end) for task in result.schedule]


def test_what_is_not_reported_has_not_begun():
    result = replanned(9, told("A", 1, 1, 6), initial=PLAN)
    assert times(result) == [(1, 6), (9, 12), (9, 11)]
    assert "nothing is reported of job A operation 2 and 1 more" in result.changes.notes[0]
    assert [move.new.job for move in result.changes.moved] == ["A", "B"]
    assert result.optimal


def test_a_running_operation_goes_on_first_without_a_second_setup():
    saw = Machine("saw", setups={(None, "A"): 5, ("A", "B"): 1, (None, "B"): 0, ("B", "A"): 5})
    result = replanned(2, told("A", 1, 1), instance=SHOP.changed(machines=[saw, "mill"]))
    assert times(result) == [(1, 5), (5, 8), (6, 8)]
    assert [task.job for task in result.changes.running] == ["A"]
    assert (result.changes.has_old_plan, result.changes.added) == (False, ())


def test_what_precedes_a_reported_operation_is_done():
    assert times(replanned(9, told("A", 2, 8)))[:2] == [(8, 8), (8, 11)]
    result = replanned(9, told("A", 1, 2), told("A", 2, 8))
    assert times(result)[:2] == [(2, 8), (8, 11)]
    assert "has no end, but is done" in result.changes.notes[0]


@pytest.mark.parametrize(
    ("actuals", "note"),
    [
        ([told("A", 1, 0, 4, machine="mill")], "ran on mill, which its routing does not name"),
        ([told("A", 1, 0, 4, machine="drill")], "ran on drill"),
        ([told("A", 1, 0, 29)], "took 29, where its standard time is 4"),
        ([told("A", 1, 0, 4), told("B", 1, 3, 5)], "while job A operation 1 was on machine saw"),
        ([told("A", 1, 5, 9), told("A", 2, 0, 3)], "before job A operation 1 ended at 9"),
        ([told("A", 1, 0)], "has had its time but has no end"),
        ([told("A", 1, 0, 4), told("A", 7, 0, 4)], "is left out. Unknown operation '7'"),
        ([told("A", 1, 0, 4), told("Z", 1, 0, 4)], "the shop has no such job"),
        ([told("A", 1, 0, 4, scrap=2)], "its job has no quantity"),
    ],
)
def test_a_slip_is_kept_with_a_warning(actuals, note):
    result = replanned(30, *actuals)
    [found] = result.changes.notes
    assert note in found
    assert times(result)[0] == (actuals[0]["start"], actuals[0]["end"] or 30)


def test_a_slip_is_mentioned_once_and_stays_a_fact_in_the_next_plan():
    first = replanned(30, told("A", 1, 0, 29))
    second = replanned(31, told("B", 1, 30), initial=first.schedule)
    assert (times(second), second.changes.notes) == ([(0, 29), (31, 34), (30, 32)], ())


@pytest.mark.parametrize(
    ("actual", "message"),
    [
        (told("A", 1, 4, 2), "row 1: job A operation 1 ends at 2, before its start at 4"),
        (told("A", 1, 4, 12), "ends at 12, which is after now, 9"),
        (told("A", 1, 10), "starts at 10, which is after now"),
        (told("A", 1, 1, scrap=-1), "negative scrap"),
        (told("A", 1, 1, scrapp=1), "Did you mean 'scrap'"),
        ({"job": "A"}, "expected a dict with job, operation"),
    ],
)
def test_the_impossible_is_refused(actual, message):
    with pytest.raises(DmvoError, match=message):
        replanned(9, actual)


def test_bookings_of_parts_add_up_and_may_come_in_a_data_frame():
    frame = pd.DataFrame([told("A", 1, 5, 6), told("A", 1, 1, 4), told("B", 1, 7)])
    result = solve(SHOP, "dmvo", iterations=1, now=8, actuals=frame)
    assert times(result) == [(1, 6), (8, 11), (7, 9)]


def test_a_shop_with_progress_is_never_planned_from_the_beginning():
    instance = SHOP.changed()
    instance.actuals = (Actual("A", 1, start=0, end=4),)
    with pytest.raises(DmvoError, match="say what time it is"):
        solve(instance, "dmvo")
    with pytest.raises(DmvoError, match="can only be replanned"):
        solve_front(instance, "makespan,workload", iterations=1)


def test_running_work_holds_its_operator_and_its_tool_and_an_absent_operator_is_replaced():
    def instance(absence):
        jobs = [
            Job(name, [Operation(1, {name: 6}, tools=["jig"] * (name != "C"))]) for name in "ABC"
        ]
        machines = [Machine("A", operators=["Ann", "Bob"]), "B", Machine("C", operators=["Ann"])]
        return Instance(jobs, machines, operators=[Operator("Ann", down=absence), "Bob"])

    old = [("A", 1, "A", 0, 6, "Ann", "jig")]
    result = replanned(2, told("A", 1, 1), instance=instance([]), initial=old)
    assert times(result) == [(1, 7), (7, 13), (7, 13)]
    result = replanned(2, told("A", 1, 1), instance=instance([(2, 4)]), initial=old)
    assert (result.schedule[0].operator, times(result)) == ("Bob", [(1, 7), (7, 13), (4, 10)])


@pytest.mark.parametrize(
    ("place", "change", "violation"),
    [
        (0, {"start": 0}, "job A operation 1 starts at 0, but began at 1"),
        (0, {"machine": "mill"}, "is on machine mill, but ran on saw"),
        (0, {"end": 5}, "ends at 5, but ended at 6"),
        (2, {"end": 8}, "ends at 8, but cannot be done before 9"),
        (1, {"start": 7, "end": 10}, "starts at 7, but had not begun by 8"),
        (1, {"end": 12}, "lasts 4, but takes 3"),
    ],
)
def test_the_checker_holds_a_plan_to_its_facts_and_the_rest_to_the_rules(place, change, violation):
    plan = replanned(8, told("A", 1, 1, 6), told("B", 1, 7)).schedule
    rows = [replace(task, **change) if p == place else task for p, task in enumerate(plan)]
    actuals = [replace(one, machine="saw") for one in plan.actuals]
    [found] = check(SHOP, Plan(rows, plan.now, actuals))
    assert violation in found
