"""Operators, tools, ovens and unlimited machines, in the model, the timing and the checker."""

import random
import tracemalloc
from dataclasses import astuple, replace
from datetime import datetime
from itertools import product

import pandas as pd
import pytest
from shops import all_schedules, random_crewed_shop

from dmvo import DmvoError, Instance, Job, Machine, Operation, Operator, Schedule, check
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.clock import Clock
from dmvo.problem.measures import measure
from dmvo.problem.precedence import in_order
from dmvo.problem.timing import earliest_schedule, earliest_span, latest_start


def fired(name, size=1, **more):
    more = {"family": "harden", "attended": 1} | more
    return Job(name, [Operation(1, {"Oven": 6}, **more)], size=size)


SHOP = Instance(
    [
        Job("A", [Operation(1, {"Lathe": {"Early": 4, "Late": 6}}, tools=["Chuck"])]),
        Job("B", [Operation(1, {"Mill": 5}, attended=2, tools=["Chuck", "Vice"], pause=False)]),
        fired("C", 2, power={"Oven": 9}),
        fired("D"),
        fired("E", family="anneal"),
        Job("F", [{"Plater": 7}], due=8, wait=3),
        Job("G", [{"Plater": 7}]),
    ],
    [
        Machine("Lathe", down=[(30, 32)]),
        Machine("Mill", operators=["Early"]),
        Machine("Oven", capacity=3, operators=["Early", "Late"], power=2, idle_power=1),
        Machine("Plater", unlimited=True),
    ],
    operators=[Operator("Early", down=[(2, 5), (20, 22)]), "Late"],
)
PLAN = {
    "A": ("Lathe", 0, 7, "Early", "Chuck"),
    "B": ("Mill", 7, 12, "Early", "Chuck"),
    "C": ("Oven", 0, 6, "Late", None),
    "D": ("Oven", 0, 6, "Late", None),
    "E": ("Oven", 9, 15, "Early", None),
    "F": ("Plater", 0, 7, None, None),
    "G": ("Plater", 1, 8, None, None),
}


def plan(**changes):
    return Schedule((job, 1, *row) for job, row in (PLAN | changes).items())


def test_a_load_counts_once_at_its_highest_power_and_a_job_completes_after_its_wait():
    assert check(SHOP, plan()) == []
    values = measure(SHOP, plan())
    assert values["workload"] == 4 + 5 + 6 + 6 + 7 + 7
    assert values["energy"] == 6 * 9 + 6 * 2 + (15 - 12) * 1
    assert (values["makespan"], values["tardiness"]) == (15, 2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"A": ("Lathe", 0, 7, None, "Chuck")},
            "no operator, but on machine Lathe it needs one of",
        ),
        (
            {"B": ("Mill", 7, 12, "Late", "Chuck")},
            "has operator Late, but on machine Mill it needs",
        ),
        ({"F": ("Plater", 0, 7, "Late", None)}, "on machine Plater it needs none"),
        ({"B": ("Mill", 7, 12, "Early", None)}, "has no tool, but it needs one of Chuck, Vice"),
        ({"A": ("Lathe", 1, 5, "Late", "Chuck")}, "takes 6 on machine Lathe with operator Late"),
        ({"A": ("Lathe", 0, 4, "Early", "Chuck")}, "Early from 2 to 5 it is not done before 7"),
        ({"A": ("Lathe", 21, 26, "Early", "Chuck")}, "starts at 21, in the absence of operator"),
        ({"B": ("Mill", 19, 26, "Early", "Vice")}, "may not pause, but runs into the absence of"),
        ({"B": ("Mill", 6, 11, "Early", "Vice")}, "both need operator Early from 6 to 7"),
        ({"A": ("Lathe", 10, 14, "Early", "Chuck")}, "both hold tool Chuck from 10 to 12"),
        ({"D": ("Oven", 1, 7, "Late", None)}, "overlap on machine Oven from 1 to 6"),
        ({"D": ("Oven", 9, 15, "Early", None)}, "whose family differs: harden and anneal"),
        ({"D": ("Oven", 0, 6, "Early", None)}, "whose operator differs: Late and Early"),
    ],
)
def test_the_checker_names_the_person_tool_or_load_that_breaks_a_rule(changes, message):
    [violation] = check(SHOP, plan(**changes))
    assert message in violation


def test_the_checker_names_a_load_that_is_too_large():
    shop = Instance([fired("A", 2), fired("B", 2)], [Machine("Oven", capacity=3)])
    [violation] = check(shop, [(job, 1, "Oven", 0, 6) for job in "AB"])
    assert "the load of machine Oven at 0 has a size of 4, above its capacity of 3" in violation


@pytest.mark.parametrize(
    ("operator", "tool", "violations"),
    [
        (None, None, []),
        ("Early", "Chuck", []),
        (None, "Vice", ["job A operation 1 has tool Vice, but it needs none"]),
        ("Erly", None, ["job A operation 1 has operator Erly, but on machine 1 it needs none"]),
    ],
)
def test_an_operation_without_duration_names_only_its_own_resources(operator, tool, violations):
    jobs = [Job("A", [Operation(1, {1: 0, 2: 3}, tools="Chuck")])]
    shop = Instance(jobs, [Machine(1, operators="Early"), 2], tools=["Chuck", "Vice"])
    assert check(shop, [("A", 1, 1, 0, 0, operator, tool)]) == violations


def test_rows_gain_two_columns_only_in_a_shop_with_operators_or_tools():
    schedule = plan()
    assert schedule[0].row() == ("A", 1, "Lathe", 0, 7)
    assert list(schedule.to_dataframe())[5:] == ["operator", "tool"]
    assert Schedule(schedule.to_dataframe()) == schedule
    plain = Instance([[{1: 2}]])
    assert astuple(earliest_schedule(plain, [1], [0])[0]) == (1, 1, 1, 0, 2)
    assert check(plain, Schedule([(1, 1, 1, 0, 2)]).to_dataframe().assign(operator="Anyone")) == []


def test_numbered_operators_survive_a_data_frame_with_blanks():
    frame = pd.DataFrame([(1, 1, 1, 0, 2, 7), (2, 1, 2, 0, 2, None)], columns=plan().columns[:6])
    assert [task.operator for task in Schedule(frame)] == [7, None]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: Instance([[{1: 2}]], [Machine(1, operators=["Erly"])], operators=["Early"]),
            "machine 1: Unknown operator 'Erly'. Did you mean 'Early'",
        ),
        (
            lambda: Instance([[{1: {"Late": 2}}]], operators=[]),
            "job 1, operation 1: Unknown operator 'Late'. The shop lists no operators",
        ),
        (
            lambda: Instance([[Operation(1, {1: 2}, tools="Chuk")]], tools=["Chuck"]),
            "job 1, operation 1: Unknown tool 'Chuk'. Did you mean 'Chuck'",
        ),
        (
            lambda: Instance([fired("A", 4)], [Machine("Oven", capacity=3)]),
            "job A, operation 1: its size of 4 exceeds the capacity of every machine",
        ),
        (
            lambda: Machine(1, unlimited=True, setups={(1, 2): 3}),
            "unlimited, so it can have no set",
        ),
        (lambda: Machine(1, unlimited=True, capacity=2), "unlimited, so it can have no capacity"),
        (
            lambda: Instance([[{1: {"A": 2}}]], [Machine(1, unlimited=True)]),
            "can have no operators",
        ),
        (lambda: Instance([[{1: {"7": 2}}]], operators=[7]), "the operator '7' is listed as 7"),
        (lambda: Instance([[Operation(1, {1: 2}, tools=[1, "1"])]]), "two tools are named '1'"),
        (lambda: Machine(1, capacity=0), "machine 1: a capacity must be above 0"),
        (lambda: Instance([[{1: {}}]]), "job 1, operation 1: machine 1: no operator can run"),
        (lambda: Instance([[{1: 2}]], operators=[1, "1"]), "two operators are named '1'"),
        (
            lambda: Instance(
                [[Operation(1, {1: {"Early": 9}}, pause=False)]],
                operators=[Operator("Early", down=[(8, 24), (32, 48)])],
                clock=Clock(datetime(2027, 1, 4), "h", until=48),
            ),
            r"job 1, operation 1: it may not pause, .* fits the hours of none .* \(Early\)",
        ),
    ],
)
def test_bad_input_gets_its_place_and_cause(build, message):
    with pytest.raises(DmvoError, match=message):
        build()


def test_replacing_an_option_drops_its_durations_by_operator_and_keeps_the_others():
    step = Operation(1, {1: {"A": 3, "B": 5}, 2: {"A": 4}})
    assert replace(step, wait=1).by_operator == step.by_operator
    assert replace(step, options={1: 3, 2: 9}).by_operator == {1: {"A": 3, "B": 5}}


def test_every_new_part_counts_in_the_digest():
    shops = [
        Instance([[{1: 2}]]),
        Instance([[{1: {"A": 2}}]]),
        Instance([[{1: {"A": 2}}]], operators=[Operator("A", down=[(1, 2)])]),
        Instance([[{1: 2}]], [Machine(1, operators=["A"])]),
        Instance([[{1: 2}]], [Machine(1, capacity=2)]),
        Instance([[{1: 2}]], [Machine(1, unlimited=True)]),
        Instance([[Operation(1, {1: 2}, tools=["A"])]]),
        Instance([Job(1, [{1: 2}], size=2)]),
    ]
    assert len({shop.digest for shop in shops}) == len(shops)


def test_operators_that_a_machine_only_lists_take_no_memory_by_operation():
    machines = [Machine(number, operators=range(400)) for number in range(10)]
    tracemalloc.start()
    Packing(Instance([[dict.fromkeys(range(10), 2)]] * 500, machines))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 4e6  # for 2 million modes


@pytest.mark.parametrize("seed", range(40))
def test_the_earliest_schedules_pass_and_are_among_those_of_exhaustive_search(seed):
    shop, rng = random_crewed_shop(seed, 4), random.Random(seed)
    every = set(all_schedules(shop))
    assert all(check(shop, schedule) == [] for schedule in sorted(every, key=repr)[:50])
    for _ in range(10):
        modes = [rng.choice(list(shop.modes(operation))) for operation in range(4)]
        order = in_order(shop.predecessors, [rng.random() for _ in range(4)])
        schedule = earliest_schedule(shop, modes, order)
        assert schedule in every
        packing = Packing(shop)
        assert packing.schedule(packing.encode(schedule, delays=True)) == schedule


@pytest.mark.parametrize("seed", range(20))
def test_the_latest_start_is_the_last_from_which_an_operation_ends_in_time(seed):
    shop = random_crewed_shop(seed)
    for operation, end in product(range(5), range(0, 30, 3)):
        for mode in shop.modes(operation):
            spans = (earliest_span(shop, operation, mode, time) for time in range(end + 1))
            last = max((span.start for span in spans if span.end <= end), default=-1)
            assert max(-1, latest_start(shop, operation, mode, end)) == last
