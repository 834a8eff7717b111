import subprocess
import sys
from itertools import pairwise

import pytest
from shops import random_crewed_shop
from support import brute_force, random_instance

from dmvo import DmvoError, Instance, check, solve, solve_front, toolkit
from dmvo.catalogue.catalog import GENERATED
from dmvo.problem.measures import measure
from dmvo.search.algorithms import ALGORITHMS

# Without a budget, dispatch is no search.
SINGLE = [name for name, one in ALGORITHMS.items() if one.module and one.budget]
OURS = [name for name in SINGLE if ALGORITHMS[name].origin != "peer"]
HARD = GENERATED["tuning-mixed"]()


@pytest.mark.parametrize("seed", range(20))
def test_tiny_instances_are_solved_to_their_optimum(seed):
    instance = random_instance(seed, jobs=3, machines=3, longest=2, zeros=seed % 2)
    optimum = brute_force(instance)
    assert solve(instance, "dmvo", iterations=20).makespan == optimum
    assert solve(instance, "dmvo-ts", iterations=2000).makespan == optimum
    exact = solve(instance, "cpsat", time_limit=60, workers=1)
    assert exact.makespan == exact.lower_bound == optimum


@pytest.mark.parametrize("algorithm", ["cpsat", "pyjobshop"])
def test_an_exact_solver_says_when_it_has_found_nothing(algorithm):
    with pytest.warns(UserWarning, match="no schedule in time"):
        result = solve(HARD, algorithm, time_limit=0.001)
    assert result.evaluations == 0


@pytest.mark.parametrize("algorithm", OURS)
def test_the_seed_decides_the_schedule(algorithm):
    first, again, other = (solve(HARD, algorithm, seed=seed, iterations=4) for seed in (1, 1, 2))
    assert first.schedule == again.schedule != other.schedule
    assert first.evaluations == again.evaluations


@pytest.mark.parametrize("algorithm", OURS)
def test_the_trace_falls_to_the_makespan(algorithm):
    result = solve(HARD, algorithm, iterations=20)
    assert result.trace[0].makespan > result.trace[-2].makespan == result.makespan
    assert all(
        a.makespan >= b.makespan and a.evaluations <= b.evaluations
        for a, b in pairwise(result.trace)
    )


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", SINGLE)
def test_a_time_limit_stops_every_algorithm_and_the_initial_schedule_is_kept(algorithm):
    good = solve(HARD, iterations=20_000)
    result = solve(HARD, algorithm, time_limit=0.2, initial=good.to_dataframe())
    assert result.stopped_by == "time"
    assert result.makespan <= good.makespan
    assert check(HARD, result.schedule) == []


@pytest.mark.parametrize("algorithm", SINGLE)
def test_ctrl_c_returns_the_best_so_far(algorithm):
    def interrupt(_):
        raise KeyboardInterrupt

    result = solve(HARD, algorithm, time_limit=600, progress=interrupt)
    assert result.stopped_by == "interrupt"
    assert check(HARD, result.schedule) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithm": "dmvo-st"}, "Did you mean 'dmvo-ts'"),
        ({"parameters": {"populaton": 3}}, "Did you mean 'population'"),
        ({"parameters": {"population": 2.5}}, "population must be a whole number"),
        ({"algorithm": "dmvo", "parameters": {"white_hole": "best"}}, "Did you mean 'better'"),
        ({"time_limit": float("nan")}, "time_limit must be a number"),
        ({"iterations": 0}, "iterations must be a whole number of at least 1"),
        ({"initial": []}, "initial schedule is infeasible: job 1 operation 1 is missing"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(DmvoError, match=message):
        solve(HARD, **arguments)


@pytest.mark.slow
def test_solving_imports_no_heavy_library():
    program = """
import sys, dmvo
assert "numba" not in sys.modules
dmvo.solve(dmvo.Instance([[{1: 2}]])), dmvo.read, dmvo.check
print([name for name in ("mlflow", "snakemake", "matplotlib", "pandas") if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


def test_parameters_that_are_no_dict_are_refused():
    with pytest.raises(DmvoError, match="parameters must be a dict"):
        solve(Instance([[{1: 1}]]), parameters=["population=3"])


# The others evaluate through the same kernel, and each would take long to compile.
@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["dmvo", "ga-ts"])
def test_searches_by_the_decoder_keep_operators_tools_and_loads(algorithm):
    for seed in range(12):
        shop = random_crewed_shop(seed, operations=12)
        result = solve(shop, algorithm, objective="flow_time", evaluations=400)
        assert check(shop, result.schedule) == []
        assert result.value == result.trace[-2].value, "the search saw what the checker sees"


@pytest.mark.slow
def test_so_do_fronts_and_the_evaluator():
    names = "makespan", "flow_time"
    for seed in range(12):
        shop = random_crewed_shop(seed, operations=12)
        front = solve_front(shop, names, "nsga2", evaluations=300)
        traced = {arrival.values for arrival in front.trace if arrival.seconds < front.seconds}
        for objectives, schedule in front:
            assert check(shop, schedule) == []
            assert tuple(objectives.values()) in traced, "the search saw what the checker sees"
        evaluator = toolkit.Evaluator(shop, objective="flow_time")
        for ms, os in zip(*toolkit.random_start(evaluator.work, 5), strict=True):
            schedule = evaluator.schedule(ms, os)
            assert check(shop, schedule) == []
            assert evaluator(ms, os) == float(measure(shop, schedule)["flow_time"])
