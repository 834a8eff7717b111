import numpy as np
import pytest

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.arrays.shop import owners
from dmvo.problem.generator import generate
from dmvo.problem.objectives import MAKESPAN
from dmvo.search.core.rng import new_rng
from dmvo.search.encoding import operators

SHOP = Packing(generate(9, 5, 4, seed=3), MAKESPAN).shop
FIRST, LAST = SHOP.first_option[:-1], SHOP.first_option[1:] - 1

# Called from Python, the random numbers wrap around with a warning.
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")


def test_uniform_crossover_takes_each_machine_about_half_of_the_time():
    rng, children = new_rng(1), np.zeros((200, 70), int)
    for child in children:
        operators.uniform_crossover(child, np.ones(70, int), rng)
    assert np.all(abs(children.mean(axis=0) - 0.5) < 0.15)


def test_two_point_crossover_takes_one_stretch():
    rng, children = new_rng(1), np.zeros((100, 6), int)
    for child in children:
        operators.two_point_crossover(child, np.ones(6, int), rng)
        assert np.ptp(np.flatnonzero(child)) + 1 == child.sum()
    assert children.any(axis=0).all()


@pytest.mark.parametrize("seed", range(10))
def test_job_crossover_keeps_some_jobs_in_place_and_orders_the_rest_as_the_other(seed):
    one, other = (np.random.default_rng([seed, k]).permutation(SHOP.chain) for k in range(2))
    child, moved = one.copy(), np.zeros(9, int)
    operators.job_crossover(child, other, new_rng(seed), moved, one.copy())
    stays = moved[one] == 0
    assert list(child[stays]) == list(one[stays])
    assert list(child[~stays]) == list(other[moved[other] == 1])


@pytest.mark.parametrize("mutation", [operators.swap_mutation, operators.insert_mutation])
def test_a_mutation_of_os_only_reorders(mutation):
    os, rng = SHOP.chain.copy(), new_rng(1)
    for _ in range(20):
        mutation(os, rng)
    assert sorted(os) == list(SHOP.chain) != list(os)


def test_machine_mutation_reaches_every_option_and_no_foreign_one():
    ms, rng, seen = FIRST.copy(), new_rng(1), set(FIRST)
    for _ in range(1500):
        operators.machine_mutation(SHOP, ms, rng)
        assert np.all((ms >= FIRST) & (ms <= LAST))
        seen.update(ms)
    assert len(seen) == len(owners(SHOP))
