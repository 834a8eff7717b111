import subprocess
import sys

import numpy as np
import pytest
from support import assert_is_a_solution, random_instance

from dmvo import Instance, solve
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.arrays.shop import Solution
from dmvo.problem.generator import generate
from dmvo.search.construction.plain_shops import random_dispatch
from dmvo.search.core.rng import new_rng
from dmvo.search.dmvo_ts.tabu.graph import graph_of
from dmvo.search.dmvo_ts.tabu.state import new_state
from dmvo.search.dmvo_ts.tabu.tabu_search import tabu_search
from dmvo.search.dmvo_ts.tabu.window import Window, random_window


@pytest.mark.parametrize("seed", range(30))
def test_after_every_move_a_window_has_the_times_of_the_whole_shop(seed):
    shop = Packing(random_instance(seed, jobs=14, machines=2 + seed % 4, longest=8)).shop
    whole = graph_of(shop, random_dispatch(shop, new_rng(seed)))
    first = seed % 3 * len(whole.order) // 4
    last = first + len(whole.order) // 2
    window, kept = Window(shop, whole, first, last), np.sort(whole.order[first:last])
    state = new_state(window.shop, new_rng(seed), np.zeros(len(window.options), np.int64), True)
    inside = window.graph.nodes[: len(kept)]
    for iteration in range(100):
        tabu_search(window.graph, window.shop, state, iteration, window.bound, np.zeros(1, bool))
        widened = window.widened(Solution(inside["option"], window.graph.order))
        assert_is_a_solution(shop, widened)
        fresh = graph_of(shop, widened).nodes
        assert np.array_equal(fresh[["end", "tail"]][kept], inside[["end", "tail"]])
        assert fresh["end"].max() >= window.bound
    best = window.widened(Solution(state.best_options, state.best_order))
    assert graph_of(shop, best).nodes["end"].max() <= whole.nodes["end"].max()


def test_a_window_that_cannot_help_gives_way_to_the_whole_shop():
    def sizes(instance):
        shop = Packing(instance).shop
        whole = graph_of(shop, random_dispatch(shop, new_rng(1)))
        return {len(random_window(shop, whole, new_rng(seed)).graph.order) for seed in range(20)}

    assert sizes(Instance([[{1: 1}]] * 1000)) == {20, 40, 80}
    assert 1000 in sizes(Instance([[{1: 1}]] * 999 + [[{2: 5000}]]))


@pytest.mark.slow
def test_a_large_shop_keeps_to_its_budget_and_improves_on_any_number_of_workers():
    instance = generate(52, 25, 50, seed=1)
    one, three = (solve(instance, iterations=20_001, workers=n) for n in (1, 3))
    assert one.schedule == three.schedule
    assert one.iterations == three.iterations == 20_001
    assert solve(instance, iterations=5000, initial=one.schedule, seed=2).makespan <= one.makespan
    assert one.makespan < solve(instance, iterations=1).makespan


@pytest.mark.slow
def test_nothing_is_compiled_once_the_clock_of_a_large_shop_runs():
    program = """
import dmvo
from dmvo.problem.generator import generate
from dmvo.search.dmvo_ts.tabu import graph
from dmvo.search.dmvo_ts.tabu.tabu_search import tabu_search
from dmvo.search.construction import simulation

for jobs in 2, 130:
    dmvo.solve(generate(jobs, 20, 20, seed=1), iterations=2000)
    print(*(len(k.signatures) for k in (graph.build, tabu_search, simulation._simulate)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "1 1 1\n" * 2
