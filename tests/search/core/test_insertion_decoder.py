import random
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest
from shops import random_crewed_shop, random_shop, small_shop
from support import random_encoding

from dmvo import Schedule, check, decode, solve
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.arrays.shop import INDEX
from dmvo.problem.measures import MEASURES, measure
from dmvo.problem.objectives import parse_objective
from dmvo.search.core import decoder, objective_values


def test_the_kernel_knows_every_measure():
    assert [getattr(objective_values, name.upper()) for name in MEASURES] == list(
        range(objective_values.OVERRUN)
    )


@pytest.mark.parametrize("unit", [1, Decimal("0.25")])
def test_the_decoders_own_times_and_values_pass_the_checker(unit):
    for seed in range(150):
        instance = random_shop(seed, operations=14, unit=unit)
        packing = Packing(instance, parse_objective("flow_time"))
        shop, units = packing.shop, packing.units
        machines, _ = random_encoding(instance, seed)
        os = np.array(random.Random(seed).sample(list(shop.chain), len(shop.chain)), INDEX)
        table = decoder.new_timetable(shop)
        decoder.decode(shop, packing.options(machines), os, table)
        names = [(job.name, step.name) for job in instance.jobs for step in job.operations]
        times = zip(table.start.tolist(), table.end.tolist(), strict=True)
        rows = [
            (*name, machine, start * units.tick, end * units.tick)
            for name, machine, (start, end) in zip(names, machines, times, strict=True)
        ]
        assert check(instance, rows) == []
        values = dict(zip(MEASURES, table.book.values, strict=False))
        for name, value in measure(instance, Schedule(rows)).items():
            assert int(values[name]) * units.measures[name] == value, (seed, name)


def test_with_resources_its_own_times_and_values_pass_the_checker():
    loads = 0
    for seed in range(150):
        instance, rng = random_crewed_shop(seed, operations=14), random.Random(seed)
        packing = Packing(instance, parse_objective("flow_time"))
        shop, units = packing.shop, packing.units
        ms = np.array([rng.randrange(*pair) for pair in pairwise(shop.first_option)], INDEX)
        os = np.array(rng.sample(list(shop.chain), len(shop.chain)), INDEX)
        table = decoder.new_timetable(shop)
        decoder.decode(shop, ms, os, table)
        solution = decoder.decoded(shop, ms, os)._replace(starts=table.start)
        schedule = packing.schedule(solution)
        assert check(instance, schedule) == []
        assert [task.end for task in schedule] == [end * units.tick for end in table.end.tolist()]
        values = dict(zip(MEASURES, table.book.values, strict=False))
        for name, value in measure(instance, schedule).items():
            assert int(values[name]) * units.measures[name] == value, (seed, name)
        loads += table.book.slots["joins"].sum()
    assert loads > 50


@pytest.mark.parametrize("random_shop", [random_shop, random_crewed_shop])
def test_decode_keeps_every_rule(random_shop):
    for seed in range(40):
        instance = random_shop(seed, operations=12)
        assert check(instance, decode(instance, *random_encoding(instance, seed))) == []


@pytest.mark.parametrize("algorithm", ["dmvo", "mvo"])
@pytest.mark.parametrize(("objective", "optimum"), [("tardiness", 6), ("energy", 275)])
def test_the_papers_algorithms_follow_the_objective(algorithm, objective, optimum):
    result = solve(small_shop(), algorithm, objective=objective, iterations=60)
    assert result.value == result.objectives[objective] == result.trace[-2].value == optimum
