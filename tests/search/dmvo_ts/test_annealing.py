import csv
from decimal import Decimal

import numpy as np
import pytest
from shops import SHOPS, all_values, random_crewed_shop, random_shop

from dmvo import check, read, solve, solve_front
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.generator import generate, generate_factory
from dmvo.problem.measures import MEASURES, measure
from dmvo.problem.objectives import parse_objective
from dmvo.search.construction.greedy_insertion import GreedyInsertion
from dmvo.search.core.rng import new_rng
from dmvo.search.core.run import Run
from dmvo.search.dmvo_ts import memetic
from dmvo.search.dmvo_ts.annealing.annealing import annealed
from dmvo.search.dmvo_ts.annealing.goal import uncapped
from dmvo.search.dmvo_ts.annealing.network import solution_in
from dmvo.search.dmvo_ts.parameters import TabuParameters

with (SHOPS / "expected.tsv").open() as file:
    OPTIMA = [row for row in csv.DictReader(file, delimiter="\t") if row["file"].endswith("json")]


@pytest.mark.parametrize("objective", ["makespan", "tardiness + energy", "max_tardiness"])
@pytest.mark.parametrize("random_shop", [random_shop, random_crewed_shop])
def test_after_many_moves_its_own_times_and_values_pass_the_checker(objective, random_shop):
    for seed in range(60):
        instance = random_shop(seed, operations=20, unit=Decimal("0.5") if seed % 2 else 1)
        packing, rng = Packing(instance, parse_objective([objective, "flow_time"])), new_rng(seed)
        shop, tick = packing.shop, packing.units.tick
        start = GreedyInsertion(shop, shop.rules).construct(rng, 1, bool)
        goal = uncapped(shop.rules.objective_weights[0])
        net, state = annealed(shop, start, goal, (20, 1), 1000, rng, np.zeros(1, bool))
        nodes = net.nodes[: len(shop.chain)]
        schedule = packing.schedule(solution_in(net))
        assert 0 < state.status["accepted"][0] < 1000
        assert check(instance, schedule) == []
        times = [(int(node["start"]) * tick, int(node["end"]) * tick) for node in nodes]
        assert times == [(task.start, task.end) for task in schedule]
        values = dict(zip(MEASURES, net.values, strict=False))
        for name, value in measure(instance, schedule).items():
            assert int(values[name]) * packing.units.measures[name] == value, (seed, name)


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: f"{row['file']} {row['objective']}")
def test_it_finds_the_optima_of_the_small_shops(row):
    result = solve(read(SHOPS / row["file"]), objective=row["objective"], iterations=3000)
    assert result.value == int(row["optimum"]) >= result.lower_bound


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(("random_shop", "size"), [(random_shop, 6), (random_crewed_shop, 5)])
@pytest.mark.slow
def test_it_matches_exhaustive_search(seed, random_shop, size):
    instance = random_shop(seed, operations=size)
    values = all_values(instance)
    mixed = ["2*makespan + 0.5*energy", "tardiness, workload", "late_jobs, makespan, energy"]
    for objective in map(parse_objective, [*values[0], *mixed]):
        result = solve(instance, objective=objective, iterations=3000, workers=1)
        best = min(map(objective.values, values))
        assert objective.values(result.objectives) == best, objective


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_it_finds_the_whole_front_of_a_shop_with_resources(seed):
    instance, names = random_crewed_shop(seed, operations=5), ["makespan", "energy"]
    points = {tuple(values[name] for name in names) for values in all_values(instance)}
    best = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    front = solve_front(instance, objectives=names, iterations=6000, workers=1)
    assert {tuple(point.objectives[name] for name in names) for point in front} == best


@pytest.mark.parametrize("population", [1, 6])
def test_workers_do_not_change_the_result(population):
    shop = generate_factory(12, 4, seed=1)
    settings = {
        "objective": "tardiness",
        "iterations": 6000,
        "parameters": {"population": population},
    }
    one, three = (solve(shop, workers=workers, **settings) for workers in (1, 3))
    assert (one.schedule, one.evaluations) == (three.schedule, three.evaluations)
    assert one.iterations == 6000
    assert one.trace[0].value > one.trace[-2].value == one.value


@pytest.mark.parametrize(
    ("shop", "objective"),
    [(generate_factory(12, 4, seed=2), "tardiness"), (generate(12, 6, 6, seed=2), "makespan")],
)
def test_a_given_schedule_is_never_made_worse(shop, objective):
    good = solve(shop, objective=objective, iterations=20000)
    assert solve(shop, objective=objective, iterations=5, initial=good.schedule).value <= good.value

    # `solve` falls back on the given schedule, so ask the search itself.
    def searched(initial):
        run = Run(packing, bound=0, seed=1, iteration_limit=5, initial=initial)
        return measure(shop, packing.schedule(memetic.search(run, TabuParameters())))[objective]

    packing = Packing(shop, parse_objective(objective))
    assert searched(packing.encode(good.schedule)) <= good.value < searched(None)
