import numpy as np
import pytest
from shops import all_values, random_shop
from support import brute_force, random_instance

from dmvo import Instance, solve
from dmvo.catalogue.catalog import GENERATED
from dmvo.problem.arrays.packing import Packing
from dmvo.search.core.rng import new_rng
from dmvo.search.core.run import Run
from dmvo.search.encoding.keys import KEY_RANGE, keys_of, read_keys
from dmvo.search.rivals import evolution, gwo, tabu_walk
from dmvo.search.rivals.ga_ts import elites

RIVALS = ["pso", "gwo", "ga-ts"]
HARD = GENERATED["tuning-mixed"]()


def started(size):
    run = Run(Packing(HARD), bound=0, seed=1)
    return run.shop, *evolution.start(run, size)


@pytest.mark.parametrize("algorithm", RIVALS)
def test_tiny_plain_shops_are_solved_to_their_optimum(algorithm):
    for seed in range(10):
        instance = random_instance(seed, jobs=3, machines=3, longest=2, zeros=seed % 2)
        assert solve(instance, algorithm, iterations=8).makespan == brute_force(instance)


@pytest.mark.parametrize("seed", range(6))
def test_tiny_wide_shops_are_solved_to_their_optimum_in_any_objective(seed):
    instance = random_shop(seed)
    values = all_values(instance)
    for algorithm in RIVALS:
        for name in ("makespan", "tardiness", "flow_time", "workload"):
            result = solve(instance, algorithm, objective=name, iterations=8)
            assert result.value == min(one[name] for one in values), (algorithm, name)


@pytest.mark.slow
def test_they_spend_about_as_many_evaluations_as_dmvo():
    paper = solve(HARD, "dmvo")
    for rival in (solve(HARD, algorithm) for algorithm in RIVALS):
        assert 0.6 < rival.evaluations / paper.evaluations < 1.4


@pytest.mark.parametrize("algorithm", RIVALS)
def test_they_stop_at_a_proved_optimum(algorithm):
    result = solve(Instance([[{1: 2}]]), algorithm)
    assert (result.stopped_by, result.iterations) == ("lower bound", 0)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", RIVALS)
def test_the_search_itself_starts_from_the_initial_schedule(algorithm):
    good = solve(HARD, "dmvo", iterations=40)
    result = solve(HARD, algorithm, iterations=1, initial=good.schedule)
    assert result.trace[0].value <= good.makespan


def test_keys_stand_for_their_solutions():
    shop, population, _ = started(6)
    ms, os = read_keys(shop, keys_of(shop, population.ms, population.os))
    assert np.array_equal(ms, population.ms)
    assert np.array_equal(os, population.os)


def test_wolves_scatter_around_their_leaders_mean_and_end_on_it():
    leaders = np.array([[4], [5], [9]]) * KEY_RANGE // 16
    early, late = np.zeros((2, 4000, 1), np.int64)
    gwo._hunt(early, leaders, gwo._ONE, new_rng(1))
    gwo._hunt(late, leaders, 0, new_rng(1))
    assert np.all(late == leaders.mean())
    assert early.mean() == pytest.approx(leaders.mean(), rel=0.02)
    assert early.std() > KEY_RANGE / 20


@pytest.mark.parametrize(("clusters", "expected"), [(1, [3]), (2, [3, 1]), (9, [3, 0, 1, 2])])
def test_each_cluster_sends_its_best(clusters, expected):
    genes = np.array([[0, 0, 0, 0], [0, 0, 0, 1], [2, 2, 2, 3], [2, 2, 2, 2], [2, 2, 2, 2]])
    population = evolution.Population(genes, genes, np.array([8.0, 7, 9, 5, 6]))
    assert sorted(elites(population, clusters)) == sorted(expected)


def test_the_tabu_search_also_goes_uphill_and_keeps_its_best():
    shop, population, work = started(2)
    walk, costs = tabu_walk.new_walk(shop, population, 0), []
    for _ in range(300):
        tabu_walk.walk_on(work, walk, population, 1, 5, 3)
        costs.append(walk.places.cost[0])
    assert max(np.diff(costs)) > 0
    assert population.cost[0] == min(costs) < costs[0]
