from dataclasses import replace
from datetime import datetime

import pytest

from dmvo import DmvoError, Instance, Job, Machine, Operation, Schedule, check, solve
from dmvo.problem.clock import Clock
from dmvo.problem.commitments import Commitments, Prepared
from dmvo.problem.generator import generate
from dmvo.search.replanning.pins import breaches

PLAN = [
    ("A", 1, "saw", 0, 4),
    ("A", 2, "mill", 4, 7),
    ("B", 1, "saw", 4, 6),
    ("C", 1, "lathe", 3, 5),
]


def shop(down=(), pause=True, release=0, **more):
    jobs = [
        Job("A", [Operation(1, {"saw": 4}, pause=pause), {"mill": 3}]),
        Job("B", [{"saw": 2}], release=release),
        Job("C", [{"lathe": 2, "mill": 2}]),
    ]
    return Instance(jobs, [Machine("saw", down=down), "mill", "lathe"], **more)


def replanned(instance, plan=PLAN, algorithm="dmvo", **more):
    return solve(instance, algorithm, iterations=3, workers=1, initial=plan, **more)


def rows(result):
    return [task.row() for task in result.schedule]


def test_work_under_way_pauses_and_what_need_not_move_does_not():
    result = replanned(shop(down=[(2, 5)]), now=2)
    assert rows(result) == [
        ("A", 1, "saw", 0, 7),
        ("A", 2, "mill", 7, 10),
        ("B", 1, "saw", 7, 9),
        ("C", 1, "lathe", 3, 5),
    ]
    changes = result.changes
    assert [move.old.row() for move in changes.moved] == PLAN[1:3]
    assert [(move.old.end, move.new.end) for move in changes.resized] == [(4, 7)]
    assert (changes.before, changes.repaired, changes.after) == ((7,), (10,), (10,))
    assert result.trace[-1].value == result.value == 10
    assert result.optimal


def test_work_that_may_not_pause_starts_again():
    result = replanned(shop(down=[(2, 5)], pause=False), now=2)
    assert rows(result)[0] == ("A", 1, "saw", 5, 9)
    assert result.changes.notes == (
        "job A operation 1 was to begin at 0, but it may not pause, and machine saw is down "
        "from 2 to 5, so it is planned again",
    )


def test_a_breakdown_that_is_reported_late_undoes_only_what_it_held_up():
    result = replanned(shop(down=[(3, 6)]), now=5)
    assert [task.start for task in result.schedule] == [0, 7, 7, 3]
    assert "it follows job A operation 1, which lets it start only at 7" in result.changes.notes[0]
    assert "begin at 4, but machine saw is down from 3 to 6" in result.changes.notes[1]


def test_orders_come_and_go():
    plan = [*PLAN[:3], ("Z", 1, "lathe", 0, 9)]
    changes = replanned(shop(), plan, now=1, fixed=[("Z", 1), ("B", "1")]).changes
    assert [(task.job, task.start) for task in changes.added] == [("C", 1)]
    assert [task.row() for task in changes.dropped] == plan[3:]
    assert (changes.moved, changes.fixed, changes.before) == ((), (("B", 1),), (7,))
    assert changes.notes == ("job Z operation 1 was fixed, but is no longer in the shop",)


def test_an_empty_plan_is_completed_from_now():
    result = replanned(shop(), [], now=2.5)
    assert (result.makespan, result.changes.before, len(result.changes.added)) == (9.5, None, 4)


def test_a_row_on_a_machine_that_is_gone_moves():
    result = replanned(shop(), [*PLAN[:3], ("C", 1, "press", 3, 5)], now=0)
    assert [move.old.machine for move in result.changes.moved] == ["press"]


def test_a_fixed_row_stays_though_it_costs():
    plan = [*PLAN[:2], ("B", 1, "saw", 1, 3), PLAN[3]]
    assert [t.start for t in replanned(shop(), plan, fixed=[("B", 1)]).schedule] == [3, 7, 1, 3]


def test_without_now_a_schedule_that_cannot_be_beaten_is_returned_as_it_is():
    result = replanned(shop())
    assert (rows(result), result.changes) == (PLAN, None)


OVEN = Machine("oven", setups={("A", "B"): 5, ("A", "C"): 5, ("B", "C"): 1, ("C", "B"): 1})


@pytest.mark.parametrize(
    ("later", "now", "start"),
    [
        ([("B", 1, "oven", 7, 9)], 6, 7),  # the setup is under way
        ([("B", 1, "oven", 10, 12)], 6, 10),  # and is not done sooner for being planned again
        ([("B", 1, "oven", 30, 32)], 6, 11),  # it has not begun
        ([], 6, 11),  # the order is new
        ([("Z", 1, "oven", 7, 8), ("B", 1, "oven", 8, 10)], 6, 11),  # it was for a cancelled one
    ],
)
def test_a_setup_lies_in_the_past_only_as_far_as_the_old_plan_had_it(later, now, start):
    instance = Instance({"A": [{"oven": 2}], "B": [{"oven": 2}]}, [OVEN])
    assert replanned(instance, [("A", 1, "oven", 0, 2), *later], now=now).schedule[1].start == start


def moved(place, **changes):
    return [
        replace(task, **changes) if p == place else task for p, task in enumerate(Schedule(PLAN))
    ]


@pytest.mark.parametrize(
    ("instance", "plan", "arguments", "message"),
    [
        (shop(), None, {"fixed": [("A", 1)]}, "needs the old plan as initial"),
        (shop(), None, {"now": 1, "freeze": 2}, "needs the old plan as initial"),
        (shop(), PLAN, {"freeze": "soon"}, "freeze 'soon' is not a number"),
        (shop(), PLAN, {"now": datetime(2027, 1, 7)}, "the shop has no dates"),
        (shop(), PLAN, {"just_in_time": 0}, "needs due dates"),
        (shop(), PLAN, {"now": -1}, "negative now -1"),
        (shop(), PLAN, {"now": "soon"}, "now 'soon' is not a number"),
        (shop(), PLAN, {"fixed": [("Bb", 1)]}, "fixed: Unknown job 'Bb'. Did you mean 'B'"),
        (shop(), PLAN, {"fixed": [("B", 7)]}, "Unknown operation of job B '7'"),
        (shop(), PLAN, {"fixed": ["B1"]}, r"expected \(job, operation\) pairs"),
        (shop(), PLAN + PLAN[:1], {"now": 0}, "has job A operation 1 twice"),
        (shop(), [("Z", 1, "saw", 0, 1)], {"now": 0}, "another shop's"),
        (shop(), PLAN[1:], {"now": 5}, "began at 4, but it follows .* which the old plan lacks"),
        (shop(), moved(0, machine="mill"), {"now": 1}, "machine mill cannot run it"),
        (shop(), moved(2, start=3), {"now": 9}, "saw is busy with job A operation 1 until 4"),
        (shop(), moved(1, start=3), {"now": 9}, "began at 3, .* start only at 4"),
        (shop(release=5), PLAN, {"now": 9}, "released only at 5"),
        (shop(release=5), PLAN, {"fixed": [("B", 1)]}, "fixed at 4 on machine saw, .* only at 5"),
        (shop(down=[(4, 5)]), PLAN, {"fixed": [("B", 1)]}, "but the machine is down from 4 to 5"),
        (shop([(2, 3)], False), PLAN, {"fixed": [("A", 1)]}, "but it may not pause, and"),
        (shop([(2, 3)], False), PLAN, {"now": 2, "fixed": [("A", 1)]}, "is fixed .* may not pause"),
        (shop([(2, 3)]), PLAN, {"now": 2, "fixed": [("A", 2)]}, "no earlier than 5"),
        (shop([(2, 3)]), PLAN, {"now": 2, "fixed": [("B", 1)]}, "has begun, and holds .* until 5"),
        (shop(), moved(2, start=1), {"fixed": [("A", 1), ("B", 1)]}, "is fixed too"),
        (shop(), moved(3, machine="saw"), {"fixed": [("C", 1)]}, "that machine cannot run it"),
        (
            shop(),
            moved(2, start=1),
            {"fixed": [("A", 2), ("B", 1)]},
            "no plan was found that keeps it there. The nearest starts it at .* for otherwise job",
        ),
        (
            shop([(60, 90)], release=70, clock=Clock(datetime(2027, 1, 7, 6))),
            PLAN,
            {"fixed": [("B", 1)]},
            "fixed at Thu 2027-01-07 06:04 on .* released only at Thu 2027-01-07 07:10",
        ),
    ],
)
def test_what_cannot_be_kept_is_explained(instance, plan, arguments, message):
    with pytest.raises(DmvoError, match=message):
        replanned(instance, plan, **arguments)


def test_a_past_that_needed_a_cancelled_order_stays_as_it_was():
    instance = Instance({"A": [{"oven": 2}], "B": [{"oven": 2}]}, [OVEN])
    plan = [("A", 1, "oven", 0, 2), ("Z", 1, "oven", 2, 3), ("B", 1, "oven", 3, 5)]
    result = replanned(instance, plan, now=4)
    assert rows(result) == [plan[0], plan[2]]
    assert check(instance, result.schedule) == []


def test_times_that_the_search_has_to_round_stay_exact():
    instance = Instance([[{"M": 10**15}], [{"M": 1}]])
    plan = [(1, 1, "M", 1, 10**15 + 1), (2, 1, "M", 0, 1)]
    for more in {"now": 5 * 10**14}, {"now": 1}, {"fixed": [(1, 1), (2, 1)]}, {"freeze": "all"}:
        assert rows(replanned(instance, plan, **more)) == plan


def test_longer_times_leave_finished_work_alone_and_lengthen_what_is_running():
    jobs = [Job("A", [{"saw": 9}, {"mill": 5}]), Job("B", [{"saw": 1}]), Job("C", [{"lathe": 7}])]
    result = replanned(Instance(jobs), now=6)
    assert rows(result) == [PLAN[0], ("A", 2, "mill", 4, 9), *PLAN[2:]]
    assert (result.changes.notes, result.objectives["workload"]) == ((), 13)
    assert check(Instance(jobs), result.schedule) == []


def with_shifts(gaps):
    instance = Instance({"A": [{"saw": 10}, {"saw": 2}]}, [Machine("saw", down=gaps)])
    instance.breakdowns = {}
    return instance


@pytest.mark.parametrize(
    ("gaps", "now", "ends"),
    [
        ([(8, 10), (16, 20)], 21, [22, 24]),  # a shift is added in the past
        ([(4, 20)], 21, [22, 24]),  # one is shorter
        ([(0, 30)], 23, [22, 31]),  # all of them are gone
        ([(8, 10), (16, 20)], 6, [12, 14]),  # a shift is added in the future
        ([(7, 20)], 6, [23, 25]),  # one will be shorter
    ],
)
def test_other_shifts_change_only_the_future(gaps, now, ends):
    plan = [("A", 1, "saw", 0, 22), ("A", 2, "saw", 22, 24)]
    assert check(with_shifts([(8, 20)]), plan) == []
    result = replanned(with_shifts(gaps), plan, now=now)
    assert [task.end for task in result.schedule] == ends
    assert result.schedule[0].start == 0
    assert check(with_shifts(gaps), result.schedule) == []


@pytest.mark.parametrize(
    ("kept", "breach"),
    [
        (Commitments(1), "job A operation 1 starts before 1"),
        (Commitments(0, {0: ("oven", 1)}), "job A operation 1 has left its machine or its start"),
        (Commitments(3, {0: ("oven", 0)}), "would have had to begin before 3"),
        (Commitments(4, {0: ("oven", 0)}, {"oven": Prepared("B", 3)}), "to begin before 3"),
        (Commitments(4, {0: ("oven", 0)}, {"oven": Prepared("C", 2)}), "to begin before 4"),
    ],
)
def test_each_broken_commitment_is_noticed(kept, breach):
    instance = Instance({"A": [{"oven": 2}], "B": [{"oven": 2}]}, [OVEN])
    (found,) = breaches(instance, kept, Schedule([("A", 1, "oven", 0, 2), ("B", 1, "oven", 7, 9)]))
    assert found.endswith(breach)


def test_a_gain_in_one_place_leaves_a_large_plan_alone_elsewhere():
    instance = generate(30, 10, 10, seed=1)
    *plan, last = solve(instance, iterations=20_000, workers=1).schedule
    end = max(task.end for task in [*plan, last])
    dawdling = replace(last, start=last.start + end, end=last.end + end)
    jobs = [replace(job, due=end) for job in instance.jobs]
    result = replanned(Instance(jobs), [*plan, dawdling], objective="tardiness", now=0)
    assert result.value == 0
    assert [move.old for move in result.changes.moved] == [dawdling]
