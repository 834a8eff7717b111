import random
from decimal import Decimal

import pytest
from shops import all_values, random_shop, small_shop

from dmvo import DmvoError, Instance, Job, Machine, Operation, solve
from dmvo.catalogue.catalog import GENERATED
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.arrays.unpacked import COLUMNS, Unpacked
from dmvo.problem.measures import MEASURES
from dmvo.problem.objectives import parse_objective
from dmvo.search.exact.greedy import greedy_timelines
from dmvo.search.exact.model import ShopModel, operations
from dmvo.search.exact.model.horizon import horizon_of
from dmvo.search.exact.model.terms import TERMS
from dmvo.search.exact.solving import run_solver
from dmvo.search.solver import solve_front

EXACT = {"time_limit": 600, "workers": 1}
SMALL = dict(zip(MEASURES, [20, 6, 2, 4, 115, 30, 11, 0, 275], strict=True))
PEERS = {"makespan", "tardiness", "late_jobs", "max_tardiness", "flow_time", "setup_time"}


def least_in_model(packing, level=0):
    """With no help from the greedy start or the cheap bounds."""
    plant = Unpacked(packing.shop)
    model = ShopModel(plant, horizon_of(plant), lambda: False)
    cp = model.minimising(level, [0] * level)
    return packing.value(run_solver(cp, lambda: False, num_workers=1).bound)


def test_every_measure_has_a_term():
    assert tuple(TERMS) == COLUMNS


@pytest.mark.parametrize(("name", "optimum"), SMALL.items())
def test_the_optima_of_the_small_shop(name, optimum):
    result = solve(small_shop(), "cpsat", objective=name, **EXACT)
    assert (result.value, result.lower_bound, result.optimal) == (optimum, optimum, True)


@pytest.mark.parametrize("seed", range(25))
def test_the_model_agrees_with_exhaustive_search(seed):
    instance = random_shop(seed, machines=2 + seed % 2)
    values = all_values(instance)
    for name in values[0]:
        packing = Packing(instance, parse_objective(name))
        assert least_in_model(packing) == min(one[name] for one in values), name


@pytest.mark.parametrize("seed", range(25, 45))
def test_sums_priorities_and_fronts_agree_with_exhaustive_search(seed):
    instance, rng = random_shop(seed, machines=2), random.Random(seed)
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


@pytest.mark.parametrize("seed", range(12))
def test_the_peer_keeps_every_rule_and_its_bound_is_true(seed):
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
def test_the_peer_says_what_it_cannot_express(objective, reason):
    with pytest.raises(DmvoError, match=f"pyjobshop cannot express {reason}"):
        solve(small_shop(), "pyjobshop", objective=objective)


def test_a_machine_that_is_down_for_good():
    machines = [Machine("A", down=[(4, 10**15)]), Machine("B")]
    jobs = [Job(name, [Operation(1, {"A": 3, "B": 5})]) for name in "xyz"]
    result = solve(Instance(jobs, machines), "cpsat", objective="flow_time", **EXACT)
    assert (result.value, result.optimal) == (18, True)


def test_a_model_that_is_too_large_leaves_the_greedy_schedule(monkeypatch):
    monkeypatch.setattr(operations, "MAX_CONSTRAINTS", 100)
    instance = GENERATED["tuning-mixed"]()
    greedy = min(one.values() for one in greedy_timelines(Unpacked(Packing(instance).shop)))
    with pytest.warns(UserWarning, match="too large for CP-SAT|no schedule in time") as caught:
        result = solve(instance, "cpsat", **EXACT)
    assert (len(caught), result.evaluations, (result.makespan,)) == (2, 0, greedy)


def test_the_hint_holds_the_times_as_well_as_the_machines():
    plant = Unpacked(Packing(small_shop()).shop)
    model, timeline = (
        ShopModel(plant, horizon_of(plant), lambda: False),
        next(greedy_timelines(plant)),
    )
    cp = model.minimising(0, [])
    model.hint(cp, timeline)
    kept = run_solver(cp, lambda: False, num_workers=1, fix_variables_to_their_hinted_value=True)
    assert kept.bound == max(timeline.ends) > SMALL["makespan"]
