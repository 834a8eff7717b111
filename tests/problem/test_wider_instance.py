import pickle
import tracemalloc
from dataclasses import replace
from decimal import Decimal

import pytest
from shops import small_shop

from dmvo import DmvoError, Instance, Job, Machine, Operation, check, solve
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.errors import LIMITS

STEP = [{"M": 1}]


def test_parts_may_be_given_as_plain_lists_or_named_by_a_dict():
    stated = Instance(
        [Job("A", [Operation(1, {"M": 2}), Operation(2, {"M": 0.1}, wait=1)], due=3)],
        [Machine("M", power=2)],
    )
    named = Instance(
        {"A": Job("x", {1: {"M": 2}, 2: Operation("y", {"M": "0.1"}, wait=1)}, due=3.0)},
        {"M": Machine("z", power=2)},
    )
    assert stated == named == pickle.loads(pickle.dumps(stated))
    assert stated.operations[1].options == {"M": Decimal("0.1")}


def test_windows_that_overlap_or_touch_are_merged():
    assert Machine(1, down=[(7, 9), (1, 3), (2, 5), (5, 6), (12, 12)]).down == ((1, 6), (7, 9))


def test_working_forwards_and_backwards_around_downtime():
    machine = Machine(1, down=[(2, 4), (6, 9)])
    assert [machine.worked(1, work) for work in range(5)] == [1, 2, 5, 6, 10]
    assert [machine.begun(10, work) for work in range(1, 7)] == [9, 5, 4, 1, 0, 0]


def test_a_shop_names_its_rules():
    assert len(small_shop().rules) == 6
    assert Instance([Job(1, STEP, due=1)], [Machine("M", power=1)]).rules == ()


def test_a_plain_shop_keeps_the_digest_of_release_0_1_0():
    routes = {"A": {10: {"saw": 3, 2: 4.5}, "b": {2: 0}}, 7: [{"saw": 1}]}
    assert (
        Instance(routes, ["saw", 2, "idle"]).digest
        == "f09b151783d0b6c6c9e2cf0a8c2c6de30c81a7bb3ef6875d7cf49f32318ab4a5"
    )


def test_everything_that_a_shop_states_changes_its_digest():
    step, job, machine = Operation(2, {"M": 1}), Job("A", STEP), Machine("M")

    def digest(step=step, job=job, machine=machine, **more):
        jobs = [replace(job, operations=[*STEP, step]), Job("B", STEP)]
        return Instance(jobs, [machine], **more).digest

    fields = {
        "step": {"after": [], "wait": 1, "pause": False, "family": "x", "power": {"M": 0}},
        "job": {"release": 1, "due": 0, "weight": 0, "family": "x", "after": "B"},
        "machine": {"down": [(0, 1)], "setups": {(None, "A"): 1}, "power": 1, "idle_power": 1},
    }
    digests = [digest(), digest(transport={("M", "M"): 1})] + [
        digest(**{kind: replace(part, **{key: value})})
        for kind, part in zip(fields, (step, job, machine), strict=True)
        for key, value in fields[kind].items()
    ]
    assert len(set(digests)) == 16


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Job("A", STEP, due="Friday"), "job A: due: 'Friday' is not a number"),
        (lambda: Job("A", STEP, weight=-1), "job A: negative weight -1"),
        (lambda: Instance([Job("A", STEP, due=-1)]), "job A: negative due -1"),
        (lambda: Operation(1, {"M": 1}, pause="no"), "pause must be true or false"),
        (lambda: Operation(1, {"Mill": 1}, power={"mil": 1}), "Did you mean 'Mill'"),
        (lambda: Machine("M", down=(1, 2)), "machine M: expected windows"),
        (lambda: Machine("M", down=[(2, 1)]), "ends before it starts"),
        (lambda: Machine("M", setups={"ab": 1}), r"\(from, to\) families"),
        (lambda: Machine("M", setups={(1, 2): 1, ("1", 2): 3}), "two times for the setup"),
        (lambda: Instance([STEP], 5), "machines must be a list"),
        (lambda: Instance([[{"1": 1}]], [1, 2]), r"not among the machines. Did you mean 1\?"),
        (lambda: Instance([STEP], transport={("M", "N"): 1}), "transport: Unknown machine 'N'"),
        (lambda: Instance([Job("A", STEP, after="A")]), "the jobs form a cycle: A after A"),
        (lambda: Instance([Job("A", STEP, release=10**27 + 1), [{"M": 0.5}]]), "28 digits"),
    ],
)
def test_bad_values_are_named(build, message):
    with pytest.raises(DmvoError, match=message):
        build()


def test_too_many_precedences_are_refused_before_they_are_all_made():
    part = Job("part", [Operation(step, {1: 1}, after=[]) for step in range(2000)])
    with pytest.raises(DmvoError, match=f"2,002,000 precedences .* {LIMITS['precedences']:,}"):
        Instance([part, *(Job(job, [{1: 1}], after="part") for job in range(5000))])


def test_few_setups_among_many_jobs_and_machines_take_little_memory():
    machines = [Machine(number, setups={(number, number + 1): 3}) for number in range(500)]
    shop = Instance([[{job % 500: 2}] for job in range(2000)], machines)
    tracemalloc.start()
    Packing(shop)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 5e6


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "flow_time", "energy"])
@pytest.mark.parametrize(
    ("short", "long", "due", "weight", "back_up"),
    [
        ("0.1", "0.2", "0.3", "0.1", "0.7"),
        ("1e-20", 10**6, 5, 1, 9),
        ("0.001", 1, 10**27, 10**27, 2),
        (1, 10**25, 3, "1e-27", 2),
        (1, 2, 3, 1, 10**26),
    ],
)
def test_very_fine_and_huge_numbers_give_exact_schedules_and_true_bounds(
    objective, short, long, due, weight, back_up
):
    jobs = [Job(1, [{1: short}, {2: long}], due=due, weight=weight), Job(2, [{1: long}], due=0)]
    machines = [Machine(1, down=[(short, back_up)], idle_power=weight), Machine(2, power=long)]
    shop = Instance(jobs, machines)
    result = solve(shop, "dmvo", objective=objective, iterations=2)
    assert check(shop, result.schedule) == []
    assert 0 <= result.lower_bound <= result.value
