from datetime import date, datetime
from graphlib import TopologicalSorter

import pytest
from plotting.plans import CREWED_PLAN, CREWED_SHOP, PLAN, SHOP, replanned
from shops import all_schedules, random_crewed_shop

from dmvo import Instance, Job, Machine, Operation, Operator, Schedule, check
from dmvo.problem.analysis import critical_path, utilisation
from dmvo.problem.clock import Clock
from dmvo.problem.lateness import explain
from dmvo.problem.occupancy import Occupancy
from dmvo.problem.outcome import Outcome
from dmvo.problem.timing import earliest_schedule


def occupancy(shop, rows, now=0):
    return Occupancy(Outcome(shop, Schedule(rows)), now)


def latest(shop, rows):
    assert check(shop, rows) == []
    return next(explain(occupancy(shop, rows)))


def test_a_setup_counts_as_waiting_for_the_machine():
    late = latest(SHOP, PLAN)
    assert (late.job.name, late.late_by, late.work) == ("Bush", 8, 3)
    assert late.why(SHOP) == ["Waits 11 for machine Lathe, 6 for downtime.", "On time if alone."]


def test_material_a_person_and_a_tool_are_told_apart():
    first = Job("first", [Operation(1, {"A": 9}, attended=9, tools=["Vice"])])
    second = Job("second", [Operation(1, {"C": 3})])
    late = Job("late", [Operation(1, {"B": 1}, tools=["Vice"])], release=2, due=3, wait=4)
    machines = ["A", Machine("B", operators=["Ann"]), Machine("C", operators=["Ann"])]
    shop = Instance([first, second, late], machines, operators=[Operator("Ann", down=[(3, 4)])])
    rows = [
        ("first", 1, "A", 0, 9, None, "Vice"),
        ("second", 1, "C", 9, 12, "Ann", None),
        ("late", 1, "B", 12, 13, "Ann", "Vice"),
    ]
    found = latest(shop, rows)
    assert found.waits == {
        ("tool", "Vice"): 6,
        ("routing", None): 4,
        ("operator", "Ann"): 3,
        ("material", None): 2,
        ("downtime", None): 1,
    }
    assert " ".join(found.why(shop, 2)) == (
        "Waits 6 for tool Vice, 4 for the routing's waits and transport, 6 for the rest. "
        "Late even alone: done 7 at best."
    )
    assert [task.job for task in critical_path(Schedule(rows), shop)] == ["second", "late"]


def test_the_end_of_a_shift_that_is_too_short_counts_as_shifts():
    job = Job("A", [Operation(1, {"Oven": 5}, pause=False)], due=6)
    shop = Instance([job], [Machine("Oven", down=[(4, 9)])], clock=Clock(datetime(2027, 1, 7)))
    assert latest(shop, [("A", 1, "Oven", 9, 14)]).waits == {("shifts", None): 9}


def test_alone_it_may_take_another_machine():
    shop = Instance([Job("A", [{"slow": 9, "quick": 2}], due=2)])
    assert latest(shop, [("A", 1, "slow", 0, 9)]).late_alone is False


def test_a_replanned_job_is_explained_from_now_on():
    result = replanned()
    [late] = explain(occupancy(result.instance, result.schedule, 12))
    assert late.waits == {("plan", None): 7, ("machine", "Saw 10"): 2, ("breakdown", "Saw 10"): 2}
    assert (late.late_alone, late.earliest) == (True, 17)
    shares = utilisation(result.instance, result.schedule, 12)
    assert shares == pytest.approx({"Saw 10": 5 / 10, "Saw 2": 4 / 16})


@pytest.mark.parametrize("seed", range(40))
def test_the_account_adds_up_and_the_verdict_agrees_with_exhaustive_search(seed):
    shop = random_crewed_shop(seed, 6)
    order = TopologicalSorter(dict(enumerate(shop.predecessors))).static_order()
    modes = [next(shop.modes(place)) for place in range(len(shop.steps))]
    schedule = earliest_schedule(shop, modes, order)
    path = critical_path(schedule, shop)
    assert [task.start for task in path] == sorted(task.start for task in path)
    for late in explain(occupancy(shop, schedule)):
        assert min(late.waits.values(), default=1) > 0
        assert sum(late.waits.values()) + late.work == late.job.due + late.late_by
        if not late.job.after and late.late_alone is not None:
            alone = Instance(
                [late.job],
                map(shop.machine, shop.machines),
                transport=shop.transport,
                operators=map(shop.operator, shop.operators),
            )
            best = min(one.makespan for one in all_schedules(alone)) + late.job.wait
            assert late.late_alone == (best > late.job.due)
            assert (late.earliest or 0) <= best


def test_a_load_counts_once_and_a_subcontractor_has_no_utilisation():
    assert check(CREWED_SHOP, CREWED_PLAN) == []
    assert utilisation(CREWED_SHOP, CREWED_PLAN) == pytest.approx({"Mill": 8 / 24, "Oven": 6 / 24})
    shares = {one.name: x for one, x in occupancy(CREWED_SHOP, CREWED_PLAN).shares.items()}
    busy = {"Mill": 8 / 22, "Oven": 6 / 24, "Ann": 8 / 22, "Bob": 1 / 24, "Vice": 8 / 22}
    assert shares == pytest.approx(busy)


def test_the_critical_path_enters_a_load_by_the_member_that_came_last():
    path = critical_path(CREWED_PLAN, CREWED_SHOP)
    assert [task.row()[:2] for task in path[:3]] == [
        ("Pin", 1),
        ("Axle", 1),
        ("Axle", 2),
    ]


def test_load_and_capacity_are_summed_by_centre_crew_and_week():
    """From a Friday on, with 8 hours a day. The setup falls on the Friday."""
    nights = [(24 * day + 8, 24 * day + 24) for day in range(20)]
    machines = [
        Machine("L1", down=nights, setups={(None, "A"): 2}, operators=["E1", "E2"]),
        Machine("L2", down=nights),
    ]
    shop = Instance([Job("A", [{"L1": 26}])], machines, clock=Clock(datetime(2027, 1, 8), "h"))
    shop.centres, shop.crews = {"Lathes": ("L1", "L2")}, {"Early": ("E1", "E2")}
    found = occupancy(shop, [("A", 1, "L1", 2, 76, "E1", None)])
    assert found.weeks == [date(2027, 1, 4), date(2027, 1, 11)]
    assert {(group.kind, group.name): loads for group, loads in found.weekly_load()} == {
        ("work centre", "Lathes"): [(24, 48), (4, 112)],
        ("crew", "Early"): [(22, 48), (4, 112)],
    }


def test_a_crews_places_and_like_tools_are_named_together():
    jobs = [Job(name, [Operation(1, {name: 2}, tools=["Vice #1"])], due=2) for name in "AB"]
    jobs.append(Job("C", [{"C": 2}], due=2))
    shop = Instance(jobs, ["A", *(Machine(name, operators=["Early #1"]) for name in "BC")])
    shop.crews, shop.tool_kinds = {"Early": ("Early #1",)}, {"Vice": ("Vice #1",)}
    rows = [
        ("A", 1, "A", 0, 2, None, "Vice #1"),
        ("B", 1, "B", 2, 4, "Early #1", "Vice #1"),
        ("C", 1, "C", 4, 6, "Early #1", None),
    ]
    waits = [late.waits for late in explain(occupancy(shop, rows))]
    assert waits == [{("crew", "Early"): 4}, {("tool", "Vice"): 2}]
