"""One budget binds every algorithm, and users' own through `metered`."""

import itertools
from contextlib import suppress
from unittest import mock

import pytest
from shops import random_shop

from dmvo import DmvoError, Result, decode, solve, solve_front, toolkit
from dmvo.catalogue.catalog import GENERATED
from dmvo.problem.front import undominated
from dmvo.problem.objectives import MAKESPAN, parse_objective
from dmvo.search import metering
from dmvo.search.algorithms import ALGORITHMS
from dmvo.search.metering import arrivals_of, metered

PLAIN, WIDE = GENERATED["tuning-mixed"](), random_shop(3, operations=60, machines=5)
COUNTING = [name for name, one in ALGORITHMS.items() if one.module and not one.incomparable]
FRONTS = [name for name, one in ALGORITHMS.items() if one.front and not one.incomparable]
LOADS = "makespan", "workload"


def in_turn(instance, shift=0):
    """Another schedule for each shift."""
    machines = [list(step.options)[shift % len(step.options)] for step in instance.operations]
    return decode(instance, machines, [job.name for job in instance.jobs for _ in job.operations])


@pytest.mark.parametrize("algorithm", COUNTING)
@pytest.mark.parametrize(("shop", "objective"), [(PLAIN, "makespan"), (WIDE, "flow_time")])
def test_a_budget_of_evaluations_is_spent_exactly(algorithm, shop, objective):
    for budget in 1, 37, 101, 4003:
        result = solve(shop, algorithm, objective=objective, evaluations=budget)
        assert (result.evaluations, result.stopped_by) == (budget, "evaluations")
        assert 1 == result.trace[0].evaluations <= result.trace[-2].evaluations <= budget
        assert result.trace[-2].value >= result.value
        assert shop is WIDE or result.trace[-2].value == result.value


@pytest.mark.parametrize("algorithm", FRONTS)
@pytest.mark.parametrize(("shop", "names"), [(PLAIN, LOADS), (WIDE, ("makespan", "flow_time"))])
def test_so_it_is_for_a_front(algorithm, shop, names):
    for budget in 1, 2, 37, 101, 4003:
        front = solve_front(shop, names, algorithm, evaluations=budget)
        assert (front.evaluations, front.stopped_by) == (budget, "evaluations")


def test_a_budget_of_evaluations_lifts_the_default_one_of_iterations():
    result = solve(PLAIN, "dmvo3", evaluations=700, parameters={"population": 2})
    assert (result.evaluations, result.iterations) == (700, 349)


def test_a_solver_whose_count_means_little_keeps_its_time_limit_and_says_why():
    assert ALGORITHMS["cpsat"].parameters({"evaluations": 5}).time_limit == 10
    assert all(one.evaluation for one in ALGORITHMS.values())
    apart = {name for name, one in ALGORITHMS.items() if one.incomparable}
    assert apart == {"dispatch", "cpsat", "pyjobshop"}


@pytest.mark.parametrize("algorithm", ["dmvo3", "pso"])
def test_each_improvement_is_traced_at_its_own_evaluation(algorithm):
    """These two take the same steps whatever their budget, so a shorter run shows the truth."""
    *_, before, last, _ = solve(PLAIN, algorithm, evaluations=3000).trace
    assert solve(PLAIN, algorithm, evaluations=last.evaluations).value == last.value
    assert solve(PLAIN, algorithm, evaluations=last.evaluations - 1).value == before.value


@pytest.mark.parametrize(("shop", "objective"), [(PLAIN, "makespan"), (WIDE, "flow_time")])
def test_so_it_is_within_one_local_search(shop, objective):
    trace = solve(shop, objective=objective, evaluations=4000).trace
    assert len([point for point in trace if point.evaluations < 200]) > 3


def test_a_front_traces_points_that_the_same_iteration_goes_on_to_beat():
    front = solve_front(PLAIN, LOADS, "nsga2", evaluations=100)
    assert front.trace[0].evaluations == 1
    for budget in 10, 50:
        early = [one.values for one in front.trace if one.evaluations <= budget]
        short = solve_front(PLAIN, LOADS, "nsga2", evaluations=budget)
        assert [early[i] for i in undominated(early)] == [(*p.objectives.values(),) for p in short]


def test_a_loop_over_decode_ends_at_the_budget_with_its_best():
    seen = []
    with metered(PLAIN, MAKESPAN, evaluations=5) as meter:
        for shift in itertools.count():
            with suppress(Exception):
                seen.append(in_turn(PLAIN, shift))
    assert (len(seen), meter.evaluations, meter.stopped_by) == (5, 5, "evaluations")
    best = min(seen, key=lambda one: one.makespan)
    assert meter.schedules == [best]
    assert meter.arrivals[-1][1::2] == (seen.index(best) + 1, (best.makespan,))


def test_it_ends_at_the_time_limit_too_but_not_without_a_schedule():
    ticks = itertools.count()
    clock = mock.Mock(perf_counter=lambda: next(ticks))
    with mock.patch.object(metering, "time", clock), metered(PLAIN, MAKESPAN, time_limit=1) as one:
        while True:
            in_turn(PLAIN)
    assert (one.evaluations, one.stopped_by, len(one.schedules)) == (1, "time", 1)


def test_all_ways_to_evaluate_share_one_budget():
    with metered(PLAIN, MAKESPAN, evaluations=1000) as meter:
        evaluator = toolkit.Evaluator(PLAIN)
        ms, os = toolkit.mixed_start(evaluator.work, 100)
        evaluator(ms, os)
        in_turn(PLAIN)
        toolkit.count(9)
        found = solve(PLAIN, evaluations=840)
        evaluator(ms, os)
        pytest.fail("the budget is spent")
    assert (evaluator.evaluations, meter.evaluations) == (150, 1000)
    assert meter.schedules == [found.schedule]
    assert meter.arrivals[-1].evaluations == 110 + found.trace[-2].evaluations


def test_a_search_inside_gets_what_is_left_and_no_more():
    with metered(PLAIN, MAKESPAN, evaluations=250) as meter:
        spent = [solve(PLAIN, "dmvo", evaluations=200).evaluations for _ in range(2)]
        solve(PLAIN)
        pytest.fail("the budget is spent")
    assert (spent, meter.evaluations) == ([200, 50], 250)


@pytest.mark.parametrize("front", [False, True])
def test_an_evaluator_takes_the_goal_of_the_study_and_hands_over_its_best(front):
    with metered(WIDE, parse_objective("tardiness, makespan"), front, evaluations=30) as meter:
        first, evaluator = toolkit.Evaluator(WIDE), toolkit.Evaluator(WIDE)
        ms, os = toolkit.random_start(evaluator.work, 20)
        with pytest.raises(DmvoError, match="one Evaluator at a time"):
            first(ms, os)
        assert evaluator(ms, os).shape == ((20, 2) if front else (20,))
        evaluator(*toolkit.mixed_start(evaluator.work, 20))
    found = evaluator.result()
    assert meter.evaluations == found.evaluations == 30
    assert meter.schedules == [one.schedule for one in (found if front else [found])]
    assert meter.arrivals[0][1::2] == arrivals_of(found, meter.followed)[0][1::2]


def test_counts_of_ones_own_bind_too():
    schedule = in_turn(PLAIN)
    with metered(PLAIN, MAKESPAN, evaluations=25) as meter:
        toolkit.count(10, best=schedule)
        while True:
            toolkit.count(10)
    assert (meter.evaluations, meter.stopped_by) == (20, "evaluations")
    assert meter.schedules == [schedule]


def test_compiling_is_not_billed():
    import numba

    with metered(PLAIN, MAKESPAN) as meter, mock.patch.object(meter, "pause") as pause:
        numba.njit(lambda: 1)()
    assert pause.call_count == 1


def test_a_result_takes_a_plain_trace():
    schedule = in_turn(PLAIN)
    result = Result(schedule=schedule, evaluations=8, seconds=2, trace=[(4, 9.5), [1, 8, 2, 9]])
    assert result.trace == ((0, 4, 1, 9.5), (1, 8, 2, 9))
    assert [one.values for one in arrivals_of(result, parse_objective("energy"))] == [(9.5,), (9,)]
    with pytest.raises(DmvoError, match="A row of a trace is"):
        Result(schedule=schedule, trace=[9])


def test_a_renamed_parameter_works_under_both_names():
    old, new = (
        solve(PLAIN, iterations=300, parameters={name: 2}) for name in ("thrift", "workload_weight")
    )
    assert old.schedule == new.schedule != solve(PLAIN, iterations=300).schedule
    assert old.parameters["thrift"] == old.parameters["workload_weight"] == 2
    assert "thrift" in old.parameters
    assert (old.parameters.get("thrift"), old.parameters.get("thirst", 5)) == (2, 5)
    again = solve(PLAIN, parameters={**old.parameters, "thrift": 1})
    assert again.parameters["workload_weight"] == 1
    assert "thrift" not in solve(PLAIN, "dmvo", iterations=1).parameters
