"""The model alone, with no help from the greedy start or the cheap bounds."""

import math
import random
from itertools import pairwise

import pytest
from shops import all_schedules, all_values, random_crewed_shop, random_shop, small_shop

from dmvo import Instance, Job, Machine, Operation, check
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.commitments import Commitments
from dmvo.problem.measures import MEASURES, measure
from dmvo.problem.objectives import parse_objective
from dmvo.search.construction.list_scheduling import list_schedules
from dmvo.search.exact.model import ShopModel
from dmvo.search.exact.model.calendars import occupations_of, uptime_until
from dmvo.search.exact.model.grid import Grid
from dmvo.search.exact.model.operations import Operations
from dmvo.search.exact.model.terms import TERMS
from dmvo.search.exact.solving import run_solver


def never():
    return False


def model_of(packing):
    return ShopModel(packing, Grid(packing, 0), never)


def assert_optima(instance, values, kept=None):
    """The model's least values, and those of the schedules that are read from it."""
    kept, names = kept or Commitments(), list(values[0])
    model = model_of(Packing(instance, parse_objective(names), kept))
    caps = [0] * bool(kept.fixed)
    for level, name in enumerate(names, start=len(caps)):
        verdict = run_solver(model.minimising(level, caps), never, num_workers=1)
        schedule, least = model.read(verdict.best), min(one[name] for one in values)
        assert model.levels[level].value(verdict.bound) == least, name
        assert check(instance, schedule) == []
        assert (measure(instance, schedule)[name], kept.overrun(schedule)) == (least, 0), name


def test_every_measure_has_a_term():
    assert tuple(TERMS) == (*MEASURES, "overrun")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_it_agrees_with_exhaustive_search(seed):
    instance = random_shop(seed, machines=2 + seed % 2)
    assert_optima(instance, all_values(instance))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_so_it_does_with_operators_tools_ovens_and_outside_work(seed):
    instance = random_crewed_shop(seed, operations=4, machines=1 + seed % 3)
    assert_optima(instance, all_values(instance))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30, 42))
def test_so_it_does_under_commitments(seed):
    instance, rng = random_crewed_shop(seed, operations=4, machines=2), random.Random(seed)
    old = rng.choice(all_schedules(instance))
    now = rng.randint(1, max(1, old.makespan // 2))
    begun = {place: (t.machine, t.start) for place, t in enumerate(old) if t.start < now}
    kept = Commitments(now, begun)
    assert_optima(instance, [measure(instance, one) for one in all_schedules(instance, kept)], kept)


def test_a_load_is_kept_apart_if_that_saves_energy():
    def job(name, power, release):
        return Job(
            name, [Operation(1, {"Oven": 5}, power={"Oven": power})], release=release, family=1
        )

    instance = Instance(
        [job("a", 1, 0), job("b", 9, 0), job("c", 9, 7)], [Machine("Oven", capacity=2)]
    )
    assert_optima(instance, all_values(instance))


def test_the_hint_holds_the_times_as_well_as_the_machines():
    packing = Packing(small_shop())
    model, schedule = model_of(packing), next(list_schedules(packing))
    cp = model.minimising(0, [])
    model.hint(cp, schedule)
    kept = run_solver(cp, never, num_workers=1, fix_variables_to_their_hinted_value=True)
    assert kept.bound == schedule.makespan > 20


@pytest.mark.parametrize("seed", range(10))
def test_a_greedy_schedule_is_a_solution_of_the_model(seed):
    packing = Packing(random_crewed_shop(seed, operations=12))
    model, schedule = model_of(packing), next(list_schedules(packing))
    assert check(packing.instance, schedule) == []
    cp = model.minimising(0, [])
    model.hint(cp, schedule)
    kept = run_solver(cp, never, num_workers=1, fix_variables_to_their_hinted_value=True)
    assert kept.bound < math.inf
    assert model.levels[0].value(kept.bound) == schedule.makespan


def test_a_model_can_be_given_up_in_the_middle_of_a_long_calendar():
    machine = Machine("M", down=[(at, at + 1) for at in range(1, 400, 2)])
    packing = Packing(Instance([[{"M": 200}]], [machine]))
    operations, sizes = None, [0]

    def abandoned():
        sizes.append(len(operations.cp.proto.constraints) if operations else 0)
        return False

    operations = Operations(packing, Grid(packing, 0), abandoned)
    occupations_of(operations, 0)
    uptime_until(operations, operations.grid.calendar(machine), operations.ends[0])
    abandoned()
    assert sizes[-1] > 1000
    assert max(later - earlier for earlier, later in pairwise(sizes)) < 50
