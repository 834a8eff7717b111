import random
from decimal import Decimal

import pytest
from shops import SHOPS, all_values, random_crewed_shop, random_shop, small_shop

from dmvo import DmvoError, Instance, Job, Machine, Operation, Operator, read, solve, solve_front
from dmvo.catalogue.catalog import GENERATED
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.measures import MEASURES
from dmvo.problem.objectives import parse_objective
from dmvo.search.construction.list_scheduling import list_schedules
from dmvo.search.exact.model import operations

EXACT = {"time_limit": 600, "workers": 1}
SMALL = dict(zip(MEASURES, [20, 6, 2, 4, 115, 30, 11, 0, 275], strict=True))
PEERS = {"makespan", "tardiness", "late_jobs", "max_tardiness", "flow_time", "setup_time"}


@pytest.mark.parametrize(("name", "optimum"), SMALL.items())
def test_the_optima_of_the_small_shop(name, optimum):
    result = solve(small_shop(), "cpsat", objective=name, **EXACT)
    assert (result.value, result.lower_bound, result.optimal) == (optimum, optimum, True)


@pytest.mark.parametrize(
    ("name", "optimum"), [("makespan", 24), ("tardiness", 14), ("flow_time", 138)]
)
def test_the_optima_of_the_shop_with_crews(name, optimum):
    result = solve(read(SHOPS / "crews.json"), "cpsat", objective=name, **EXACT)
    assert (result.value, result.lower_bound, result.optimal) == (optimum, optimum, True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25, 57))
def test_sums_priorities_and_fronts_agree_with_exhaustive_search(seed):
    instance = random_shop(seed, machines=2) if seed < 45 else random_crewed_shop(seed, 4, 2)
    rng = random.Random(seed)
    values = all_values(instance)
    a, b, c = rng.sample(sorted(values[0]), 3)
    for stated in {a: 2, b: Decimal("0.5")}, [a, b, c]:
        objective = parse_objective(stated)
        result = solve(instance, "cpsat", objective=stated, **EXACT)
        assert objective.values(result.objectives) == min(map(objective.values, values))
        assert result.optimal
    points = {(one[a], one[b], one[c]) for one in values}
    beaten = {p for p in points for q in points if p != q and all(map(lambda x, y: x <= y, q, p))}
    front = solve_front(instance, [a, b, c], "cpsat", **EXACT)
    assert [tuple(point.objectives.values()) for point in front] == sorted(points - beaten)
    assert front.complete


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_pyjobshop_keeps_every_rule_and_its_bound_is_true(seed):
    instance = random_shop(seed, machines=2)
    values = all_values(instance)
    for name in sorted(PEERS & set(values[0]))[seed % 2 :: 2]:
        result = solve(instance, "pyjobshop", objective=name, **EXACT)
        assert result.lower_bound <= min(one[name] for one in values) <= result.value


@pytest.mark.parametrize(
    ("objective", "reason"),
    [
        ("energy", "the objective energy"),
        (["makespan", "tardiness"], "priorities"),
        ({"max_tardiness": 1, "flow_time": 1}, "max_tardiness beside"),
    ],
)
def test_pyjobshop_says_what_it_cannot_express(objective, reason):
    with pytest.raises(DmvoError, match=f"pyjobshop cannot express {reason}"):
        solve(small_shop(), "pyjobshop", objective=objective)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["makespan", "flow_time", "tardiness"])
def test_pyjobshop_takes_operators_tools_and_outside_work(objective):
    def job(name, first, **more):
        steps = [Operation(1, first, tools=["Jig", "Vice"][:name]), Operation(2, {"Out": 4})]
        return Job(name, steps, due=8, **more)

    instance = Instance(
        [
            job(1, {"A": {"Ann": 2, "Bob": 4}, "B": 3}, wait=2),
            job(2, {"A": {"Ann": 3}, "B": {"Ann": 5, "Bob": 2}}),
            job(3, {"B": 3}),
        ],
        [Machine("A"), Machine("B", operators=["Bob"]), Machine("Out", unlimited=True)],
        operators=[Operator("Ann", down=[(1, 3)]), "Bob"],
    )
    result = solve(instance, "pyjobshop", objective=objective, **EXACT)
    assert result.value == result.lower_bound == min(one[objective] for one in all_values(instance))


@pytest.mark.parametrize(
    ("machine", "attended", "reason"),
    [
        (Machine("A", capacity=2), None, "machines that take loads"),
        (Machine("A", operators=["Ann"]), 1, "operations that are attended only in part"),
    ],
)
def test_pyjobshop_refuses_a_rule_that_it_cannot_keep(machine, attended, reason):
    instance = Instance([[Operation(1, {"A": 3}, attended=attended)]], [machine])
    with pytest.raises(DmvoError, match=f"pyjobshop cannot express {reason}"):
        solve(instance, "pyjobshop")


def test_a_machine_that_is_down_for_good():
    machines = [Machine("A", down=[(4, 10**15)]), Machine("B")]
    jobs = [Job(name, [Operation(1, {"A": 3, "B": 5})]) for name in "xyz"]
    result = solve(Instance(jobs, machines), "cpsat", objective="flow_time", **EXACT)
    assert (result.value, result.optimal) == (18, True)


def test_a_model_that_is_too_large_leaves_the_greedy_schedule(monkeypatch):
    monkeypatch.setattr(operations, "MAX_CONSTRAINTS", 100)
    instance = GENERATED["tuning-mixed"]()
    greedy = min(one.makespan for one in list_schedules(Packing(instance)))
    with pytest.warns(UserWarning, match="too large for CP-SAT|no schedule in time") as caught:
        result = solve(instance, "cpsat", **EXACT)
    assert (len(caught), result.evaluations, result.makespan) == (2, 0, greedy)
