import pytest
from shops import random_shop

from dmvo import Instance, Job, Machine, Operation, check, solve
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.commitments import Commitments
from dmvo.problem.objectives import parse_objective
from dmvo.search.algorithms import ALGORITHMS
from dmvo.search.core.run import Run
from dmvo.search.rivals import dispatch
from dmvo.search.rivals.parameters import DispatchParameters
from dmvo.search.solver import search


def job(name, duration, **details):
    return Job(name, [Operation(1, {"M": duration})], **details)


def sequence(instance, rule, **parameters):
    schedule = solve(instance, "dispatch", parameters={"rule": rule, **parameters}).schedule
    return "".join(task.job for task in sorted(schedule, key=lambda task: task.start))


# While X runs, the others join the queue.
QUEUE = Instance(
    [
        job("A", 4, release=3, due=12),
        job("B", 2, release=2, due=90),
        job("C", 6, release=4, due=14, weight=9),
        job("D", 5, release=1),
        job("X", 10),
    ]
)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("spt", "XBADC"), ("mwkr", "XCDAB"), ("fifo", "XDBAC"), ("edd", "XACBD"), ("atc", "XCABD")],
)
def test_each_rule_orders_a_queue_its_way(rule, expected):
    assert sequence(QUEUE, rule) == expected


def test_a_long_lookahead_makes_atc_forget_the_slack():
    assert sequence(QUEUE, "atc", lookahead=1000) == "XCBAD"


def test_due_dates_count_in_a_plain_shop_whatever_the_objective():
    assert sequence(Instance([job("A", 1, due=9), job("B", 2, due=3)]), "edd") == "BA"


def test_a_part_is_as_urgent_as_its_assembly():
    jobs = [job("A", 1, due=9), job("P", 1), job("W", 1, due=3, after=["P"])]
    assert sequence(Instance(jobs), "edd") == "PWA"


def test_a_setup_does_not_hide_an_urgent_job():
    jobs = [job("A", 1, due=9, family="a"), job("B", 1, due=3, family="b")]
    machine = Machine("M", setups={(None, "b"): 2, ("a", "b"): 2})
    assert sequence(Instance(jobs, [machine]), "edd") == "BA"


def test_an_operation_goes_to_the_machine_that_finishes_it_first():
    assert solve(Instance([[{1: 2, 2: 3}]] * 5), "dispatch").makespan == 6


@pytest.mark.parametrize("seed", range(20))
def test_by_default_it_keeps_the_best_rule_for_the_objective(seed):
    instance = random_shop(seed, operations=30)
    values = [
        solve(instance, "dispatch", objective="tardiness", parameters={"rule": rule}).value
        for rule in dispatch.RULES
    ]
    result = solve(instance, "dispatch", objective="tardiness")
    assert (result.value, result.evaluations) == (min(values), 5)


@pytest.mark.parametrize("algorithm", ["dispatch", "pso", "gwo", "ga-ts"])
def test_a_fixed_operation_keeps_its_start(algorithm):
    instance = Instance([job("A", 4, due=4), job("B", 2), job("C", 3, due=5)])
    packing = Packing(instance, parse_objective("tardiness"), Commitments(1, {1: ("M", 3)}))
    settings = ALGORITHMS[algorithm].parameters({"iterations": 4})
    starts = {task.job: task.start for task in search(packing, algorithm, settings, 1).schedule}
    assert starts["B"] == 3
    assert min(starts["A"], starts["C"]) == 5


def test_a_stopped_run_still_places_everything():
    instance = random_shop(1, operations=30)
    packing = Packing(instance, parse_objective("tardiness"))
    run = Run(packing, bound=0, seed=1)
    run.stop()
    schedule = packing.schedule(dispatch.search(run, DispatchParameters()))
    assert (check(instance, schedule), run.evaluations) == ([], 1)
