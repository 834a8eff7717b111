import pytest
from shops import all_values, random_crewed_shop, random_shop
from support import brute_force, random_instance

from dmvo import Instance, Job, Machine, Operation, Operator, read
from dmvo.catalogue.catalog import catalog
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.generator import generate_factory
from dmvo.problem.measures import measure
from dmvo.problem.objectives import parse_objective
from dmvo.search.construction.list_scheduling import list_schedules
from dmvo.search.solver import lower_bound_of


def bound(instance, objective="makespan"):
    return lower_bound_of(instance, parse_objective(objective))


@pytest.mark.parametrize("seed", range(60))
def test_no_schedule_beats_the_bound(seed):
    instance = random_instance(seed, jobs=3, machines=2 + seed % 2, longest=2, zeros=seed % 3 == 0)
    assert bound(instance) <= brute_force(instance)


@pytest.mark.parametrize(
    ("jobs", "expected"),
    [
        pytest.param([[{1: 3}, {2: 4, 3: 9}]], 7, id="the longest job"),
        pytest.param([[{1: 1}, {3: 5}, {1: 2}], [{2: 2}, {3: 5}, {2: 1}]], 12, id="one machine"),
        pytest.param([[{1: 3, 2: 3}]] * 4 + [[{3: 1}]], 6, id="a group of machines"),
        pytest.param([[{1: 1, 2: 3}]] * 12, 9, id="a slow machine"),
    ],
)
def test_each_argument_for_the_bound(jobs, expected):
    assert bound(Instance(jobs)) == expected


@pytest.mark.parametrize("seed", range(60))
def test_no_schedule_beats_the_bound_of_any_objective(seed):
    instance = random_shop(seed, machines=1 + seed % 3)
    values = all_values(instance)
    for name in values[0]:
        assert bound(instance, name) <= min(one[name] for one in values), name


@pytest.mark.parametrize("seed", range(40))
def test_nor_with_operators_tools_ovens_and_outside_work(seed):
    instance = random_crewed_shop(seed, operations=4, machines=1 + seed % 3)
    values = all_values(instance)
    for name in values[0]:
        assert bound(instance, name) <= min(one[name] for one in values), name


def alike(count, options, **job):
    return [Job(number, [Operation(1, options)], **job) for number in range(count)]


CHANGES = {(None, "a"): 2, (None, "b"): 3, ("a", "b"): 4, ("b", "a"): 5}
FAMILIES = [Job(name, [Operation(1, {"A": 1})], family=name[0]) for name in ("a1", "a2", "b1")]


@pytest.mark.parametrize(
    ("jobs", "machines", "objective", "expected"),
    [
        (alike(3, {"A": 2}, release=1), [Machine("A", down=[(2, 12)])], "makespan", 17),
        (alike(4, {"A": 2, "B": 2}), [Machine("A", down=[(2, 12)]), Machine("B")], "makespan", 6),
        (FAMILIES, [Machine("A", setups=CHANGES)], "setup_time", 5),
        (FAMILIES, [Machine("A", setups=CHANGES)], "makespan", 8),
        (alike(3, {"A": 2}, weight=2), None, "flow_time", 24),
        (alike(3, {"A": 2}, due=2), None, "tardiness", 6),
        (alike(3, {"A": 2}, due=2), None, "max_tardiness", 4),
        (alike(3, {"A": 2}, due=2, weight=3), None, "late_jobs", 6),
        (alike(4, {"A": 2, "B": 3}), None, "workload", 8),
        (alike(5, {"A": 2, "B": 3}), None, "max_workload", 6),
        (alike(2, {"A": 2}), [Machine("A", power=5), Machine("B", idle_power=1)], "energy", 24),
    ],
)
def test_each_argument_in_a_wider_shop(jobs, machines, objective, expected):
    assert bound(Instance(jobs, machines), objective) == expected


CREWED = [Machine(name, operators=["Ann"]) for name in "AB"]
FIXTURED = [Job(n, [Operation(1, {"A": 2, "B": 2}, tools=["Jig"])]) for n in range(4)]
TENDED = [Job(n, [Operation(1, {"A": 2, "B": 2}, attended=1)]) for n in range(6)]


@pytest.mark.parametrize(
    ("jobs", "machines", "objective", "expected"),
    [
        (alike(4, {"A": 2, "B": 2}), CREWED, "makespan", 8),
        (alike(4, {"A": 2, "B": 2}), CREWED, "flow_time", 20),
        (TENDED, CREWED, "makespan", 6),
        (alike(12, {"A": {"Ann": 1}, "B": {"Ann": 1, "Bob": 3}}), None, "makespan", 9),
        (FIXTURED, None, "makespan", 8),
        (alike(6, {"A": 6}, family="a", release=1), [Machine("A", capacity=3)], "makespan", 13),
        (alike(6, {"A": 6}, family="a", release=1), [Machine("A", capacity=3)], "workload", 12),
        (alike(6, {"A": 6}), [Machine("A", unlimited=True)], "makespan", 6),
        (alike(6, {"A": 6}), [Machine("A", unlimited=True)], "max_workload", 36),
        (alike(2, {"A": 2}, due=2, wait=3), None, "tardiness", 8),
    ],
)
def test_each_argument_with_more_resources(jobs, machines, objective, expected):
    assert bound(Instance(jobs, machines), objective) == expected


def test_a_queue_stands_still_while_its_operator_is_away():
    away = [Operator("Ann", down=[(2, 12)])]
    shop = Instance(alike(3, {"A": 2, "B": 2}), CREWED, operators=away)
    assert (bound(shop), bound(shop, "flow_time")) == (16, 2 + 14 + 16)


def test_a_queue_that_forms_late_counts_from_then():
    rush = [Job(f"late {n}", [{"A": 2}], release=100, due=102) for n in range(3)]
    assert bound(Instance([*alike(1, {"A": 2}, due=2), *rush]), "tardiness") == 6


@pytest.mark.slow
def test_the_bound_on_an_overloaded_factory_says_something():
    factory = generate_factory(300, 15, seed=1)
    greedy = next(list_schedules(Packing(factory)))
    assert bound(factory, "tardiness") > measure(factory, greedy)["tardiness"] / 8


@pytest.mark.slow
def test_public_instances_have_the_catalogue_sizes_and_valid_bounds(mirror):
    for entry in catalog().values():
        instance = read(mirror / entry.file_name, **entry.read_options)
        sizes = len(instance.jobs), len(instance.machines), len(instance.operations)
        assert sizes == (entry.jobs, entry.machines, entry.operations), entry.name
        if not entry.family.startswith("song"):  # which have no best known values
            assert bound(instance, entry.objective) <= entry.upper_bound, entry.name
